"""The explorers on person-time, in a study's own words, and with other strata."""

import json

import pytest
from support import sentence
from table_widgets import assert_survives_copying_and_saving

import epiwidgets as epi

DOCTORS = epi.datasets.british_doctors()
LABELS = {"exposed": "divers", "unexposed": "swimmers", "outcome": "earache", "by": "pool"}


@pytest.mark.parametrize("measure", ["rate_ratio", "rate_difference"])
def test_person_time_gives_the_calculators_numbers(measure):
    widget = epi.StratifiedExplorer(DOCTORS, measure=measure)
    crude, adjusted = (getattr(table, measure)() for table in (DOCTORS.crude, DOCTORS))
    found = [widget.values[name] for name in ("crude", "adjusted", "cmh_p_value")]
    assert found == pytest.approx([crude.value, adjusted.value, DOCTORS.test().p_value], rel=1e-12)
    limits = widget._current_scene()["readouts"][1]["detail"]
    assert limits in repr(adjusted)
    assert_survives_copying_and_saving(widget)


def test_one_table_of_person_time():
    table = DOCTORS.crude
    widget = epi.TwoByTwoExplorer(table)
    assert widget.values == pytest.approx(
        {
            "rate_difference": table.rate_difference().value,
            "rate_ratio": table.rate_ratio().value,
            "exposed_rate": table.rate().value,
            "unexposed_rate": table.rate(group="unexposed").value,
            "p_value": table.test().p_value,
        },
        rel=1e-9,
    )
    widget.counts[0] = 700
    assert (widget.table.counts[0], widget.table.per) == (700, table.per)
    assert_survives_copying_and_saving(widget)
    assert epi.StratifiedExplorer(table).values["crude"] == table.rate_ratio().value


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("StratifiedExplorer", {"table": DOCTORS, "measure": "odds_ratio"}, "rate_ratio"),
        ("StratifiedExplorer", {"table": DOCTORS, "weighting": "woolf"}, "for person-time"),
        ("StratifiedExplorer", {"table": DOCTORS.crude, "counts": [[1, 0, 1, 9]]}, "person-time"),
        ("StratifiedExplorer", {"measure": "rate_ratio"}, "counts of people"),
        ("StratifiedExplorer", {"strata": ["a", "a"]}, "same name"),
        ("StratifiedExplorer", {"strata": ["a"]}, r"update\(counts="),
        ("StratifiedExplorer", {"table": epi.datasets.parity()}, "epi.explore"),
        ("TwoByTwoExplorer", {"table": DOCTORS}, "table.crude"),
        ("TwoByTwoExplorer", {"table": DOCTORS.crude, "haldane": True}, "gives none"),
        ("TwoByTwoExplorer", {"table": DOCTORS.crude, "design": "cohort"}, "person-time"),
    ],
)
def test_what_does_not_fit_is_refused(kind, options, message):
    with pytest.raises(epi.InputError, match=message):
        getattr(epi, kind)(**options)


@pytest.mark.parametrize(
    ("kind", "table"),
    [
        (epi.StratifiedExplorer, epi.Stratified([[9, 20, 4, 30], [20, 9, 11, 12]])),
        (epi.StratifiedExplorer, epi.StratifiedPersonTime([[9, 200, 4, 300], [20, 90, 11, 120]])),
        (epi.TwoByTwoExplorer, epi.TwoByTwo(9, 20, 4, 30)),
        (epi.TwoByTwoExplorer, epi.PersonTime(9, 200, 4, 300)),
    ],
)
def test_labels_reach_everything_and_leave_the_table_alone(kind, table):
    widget = kind(table, labels=LABELS)
    scene = widget._current_scene()
    assert "divers" in sentence(widget)
    for part in scene["controls"], scene["charts"], widget._python_data():
        assert "swimmers" in json.dumps(part).lower()
    assert (widget.table.labels, table.labels) == (LABELS, {})
    assert_survives_copying_and_saving(widget)


def test_strata_are_named_added_and_brought_back():
    widget = epi.StratifiedExplorer(
        [[9, 20, 4, 30], [20, 9, 11, 12]], labels={"strata": ["Y", "O"]}
    )
    widget.strata[0] = "Young"
    assert "Edited" not in sentence(widget)
    widget.update(strata=[*widget.strata, "Unknown"], counts=[*widget.counts, [1, 2, 3, 4]])
    assert list(widget.table.strata) == ["Young", "O", "Unknown"]
    assert widget.values["adjusted"] == pytest.approx(widget.table.risk_ratio().value)
    assert sentence(widget).startswith("Edited")
    assert_survives_copying_and_saving(widget)
    widget.reset()
    assert widget.strata == ["Y", "O"]


def test_matched_sets_show_only_the_matched_ratio():
    table = epi.datasets.endometrial_pairs()
    widget = epi.explore(table)
    shown = widget._current_scene()
    assert widget.values["crude"] == table.crude.odds_ratio().value
    texts = [shown["sentence"], shown["charts"], [part["text"] for part in shown["readouts"]]]
    assert "9.67" in shown["sentence"]
    assert not [text for text in ("undefined", "8.80") if text in str(texts)]
    widget.update(**shown["presets"][0]["settings"])
    assert widget.values["adjusted"] == pytest.approx(28 / 4)
    assert widget.table.matched
    assert "matched=True" in widget._python_data()[0]
