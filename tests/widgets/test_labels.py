"""A lecturer's words reach all that a teaching widget shows, and all that it is rebuilt from."""

import json
import re

import pytest
from every_widget import LABELS, SIMULATIONS
from support import sentence

import epiwidgets as epi


def shown(widget, *parts):
    scene = widget._current_scene()
    return json.dumps([scene[part] for part in parts])


@pytest.mark.parametrize("kind", SIMULATIONS)
def test_labels_change_the_words_and_no_number(kind):
    widget = kind(labels=LABELS)
    assert widget.values == kind().values
    example = "Tea and gout, by weight" if kind._IS_STRATIFIED else "Tea and gout"
    assert widget._current_scene()["title"].endswith(example)
    assert "tea" in shown(widget, "controls", "charts").lower()
    assert not re.search("in the (un)?exposed", shown(widget, "sentence", "controls", "readouts"))
    assert "gout" in widget.table.interpret()
    assert widget._blueprint == kind()._blueprint


@pytest.mark.parametrize("kind", SIMULATIONS)
def test_labels_are_saved_and_copied(kind):
    widget = kind(labels=LABELS)
    record = json.loads(json.dumps(widget._record()))
    rebuilt = kind._rebuild(record["settings"], record["data"])
    copied = eval(f"epi.{kind.__name__}({', '.join(widget._python_data())})")
    assert rebuilt._current_scene() == copied._current_scene() == widget._current_scene()


@pytest.mark.parametrize("kind", SIMULATIONS)
def test_a_good_outcome_is_no_risk(kind):
    widget = kind(labels={"outcome": "cure", "good": True})
    assert "risk" not in sentence(widget).replace("at risk", "")
    assert not re.search(r'"label": "[^"]*[Rr]isk', shown(widget, "controls", "readouts"))


def test_the_strata_are_called_by_name():
    widget = epi.Confounding(labels=LABELS)
    assert "Tea drinkers come more often from low-risk strata (the light)." in sentence(widget)
    widget.exposed_shares = [0.1, 0.9]
    assert "high-risk strata (the heavy)" in sentence(widget)
    widget.effect = [4, 0.5]
    assert "4.00 for the light and 0.50 for the heavy" in sentence(widget)
    with pytest.raises(epi.InputError, match="in tea drinkers 120% for the heavy"):
        widget.update(measure="risk_ratio", effect=4)


def test_an_added_stratum_is_numbered():
    widget = epi.NonCollapsibility(labels=LABELS)
    widget.update(weights=[1, 1, 1], base_risks=[0.1, 0.2, 0.3])
    assert list(widget.table.strata) == ["the light", "the heavy", 3]
    assert '["Light", "Heavy", "Stratum 3"]' in shown(widget, "controls")


def test_one_causal_example_is_not_mixed_with_another():
    widget = epi.CausalRoles(role="mediator", labels={"exposure": "exercise"})
    assert sentence(widget).startswith("Exercise acts on the outcome through the third variable")


def test_another_confounder_than_age_has_no_years():
    widget = epi.ResidualConfounding(labels=LABELS)
    assert "weight is higher on average in tea drinkers" in sentence(widget)
    assert not re.search(r"\b(age|years)\b", shown(widget, "controls", "readouts", "charts"))


@pytest.mark.parametrize(
    ("kind", "labels", "message"),
    [
        (epi.Confounding, {"strata": list("abcdefg")}, "at most 6 strata"),
        (epi.CausalRoles, {"strata": list("abc")}, "strata"),
        (epi.OddsRiskGap, {"exposd": "smokers"}, "'exposed'"),
    ],
)
def test_labels_that_cannot_apply_are_refused(kind, labels, message):
    with pytest.raises(epi.InputError, match=message):
        kind(labels=labels)


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda **more: epi.Standardization(**more), "rate of gout in tea drinkers"),
        (
            lambda **more: epi.Standardization(epi.Standardization().table, **more),
            "times that in abstainers",
        ),
        (lambda **more: epi.DoseResponseExplorer(**more), "gout"),
    ],
)
def test_a_widgets_labels_go_over_its_datas(make, said):
    bands = len(getattr(make(), "sizes", "abc"))
    widget = make(labels={**LABELS, "strata": [f"Size {n}" for n in range(bands)]})
    assert said in sentence(widget)
    assert "Size 2" in shown(widget, "controls")
    assert widget.values == make().values
    record = json.loads(json.dumps(widget._record()))
    rebuilt = type(widget)._rebuild(record["settings"], record["data"])
    assert rebuilt._current_scene() == widget._current_scene()
    copied = eval(f"epi.{widget._KIND}({', '.join(widget._python_data())}, **record['settings'])")
    assert sentence(copied) == sentence(widget)
