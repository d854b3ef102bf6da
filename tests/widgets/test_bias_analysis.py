import json
import math

import pytest
from support import MEASURES, sentence

import epiwidgets as epi

KINDS = [epi.Misclassification, epi.SelectionBias, epi.UnmeasuredConfounder]
WORDS = {"exposure": "smoking", "exposed": "smokers", "unexposed": "non-smokers"}
TABLE = epi.TwoByTwo(120, 280, 150, 450, labels=WORDS)
PAIRS = {"sensitivity": [0.85, 0.8], "specificity": [0.9, 0.95]}


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(
    ("kind", "inputs"),
    [
        (epi.Misclassification, {"sensitivity": [0.7, 0.7], "specificity": [0.8, 0.8]}),
        (epi.Misclassification, {"of": "outcome", **PAIRS}),
        (epi.SelectionBias, {"chances": [0.6, 0.5, 0.7, 0.5]}),
        (epi.UnmeasuredConfounder, {"effect": 2}),
    ],
)
def test_the_association_vanishes_at_each_tipping_point(kind, inputs, measure):
    widget = kind(TABLE, measure=measure, **inputs)
    points = {name: x for name, x in widget.tipping_points.items() if not math.isnan(x)}
    assert len(points) >= 3
    for name, value in points.items():
        widget.reset()
        exec(f"widget.{name} = value", {"widget": widget, "value": value})
        null = 0 if measure == "risk_difference" else 1
        assert widget.values["corrected"] == pytest.approx(null, abs=1e-9)
        assert "explains all" in sentence(widget)


@pytest.mark.parametrize("measure", MEASURES)
def test_each_correction_undoes_its_bias(measure):
    def assert_recovers(widget, estimate):
        assert widget.values["corrected"] == pytest.approx(estimate.value)

    truth = getattr(epi.TwoByTwo(200, 300, 100, 400), measure)()
    recorded = (200 * 0.85 + 100 * 0.1, 300 * 0.8 + 400 * 0.05)
    seen = (*recorded, 300 - recorded[0], 700 - recorded[1])
    assert_recovers(epi.Misclassification(seen, measure=measure, **PAIRS), truth)
    chances = [0.9, 0.5, 0.4, 0.25]
    assert_recovers(epi.SelectionBias((180, 150, 40, 100), chances=chances, measure=measure), truth)

    if measure == "odds_ratio":
        strata = epi.Stratified([(360, 600, 60, 200), (80, 400, 80, 800)])
        adjusted = strata.odds_ratio()
    else:
        strata = epi.Stratified([(360, 240, 60, 140), (80, 320, 80, 720)])
        adjusted = getattr(strata, measure)(method="standardized", weights="exposed")
    assert_recovers(epi.UnmeasuredConfounder(strata.crude, effect=3, measure=measure), adjusted)


@pytest.mark.parametrize("kind", KINDS)
def test_your_own_table_starts_with_no_bias_and_keeps_its_interval_to_itself(kind):
    widget = kind(TABLE)
    assert widget.values == pytest.approx({"observed": 1.2, "corrected": 1.2})
    observed, corrected = widget._current_scene()["readouts"]
    assert observed["detail"] == "95% CI 0.98 to 1.47"
    assert corrected["detail"].startswith("no interval")
    assert "smokers" in json.dumps(widget._current_scene()["charts"]).lower()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("table", [None, epi.datasets.oral_contraceptives().crude])
def test_it_survives_saving_and_copying(kind, table):
    widget = kind(table, labels={"exposed": "tea drinkers"})
    record = json.loads(json.dumps(widget._record()))
    rebuilt = kind._rebuild(record["settings"], record["data"])
    assert json.dumps(rebuilt._current_scene()) == json.dumps(widget._current_scene())
    source = f"epi.{kind.__name__}({', '.join(widget._python_data())}, **settings)"
    copied = eval(source, {"epi": epi, "settings": widget._settings()})
    assert sentence(copied) == sentence(widget)
    assert copied.table.labels["exposed"] == "tea drinkers"


def test_an_input_may_stand_exactly_at_its_limit():
    widget = epi.Misclassification((30, 70, 10, 90), of="outcome", specificity=0.9)
    assert widget.values["corrected"] == math.inf
    with pytest.raises(epi.InputError, match=r"negative count.*at least 0\.700 and 0\.900"):
        widget.specificity = 0.89
    assert widget.specificity == 0.9


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: epi.Misclassification(sensitivity=80), "For 30%, write 0.3"),
        (lambda: epi.Misclassification(sensitivity=0.4, specificity=0.6), "more than 1"),
        (lambda: epi.Misclassification(sensitivity=[1, 1, 1]), "one number or a pair"),
        (lambda: epi.SelectionBias(chances=[1, 1, 0, 1]), "above 0"),
        (lambda: epi.SelectionBias(chances=[1, 1]), "four numbers"),
        (lambda: epi.UnmeasuredConfounder((80, 20, 50, 50), effect=9), "more cases than people"),
        (lambda: epi.SelectionBias(epi.datasets.ugdp()), "Pass table.crude"),
        (
            lambda: epi.SelectionBias(
                epi.datasets.oral_contraceptives().crude, measure="risk_ratio"
            ),
            "gives no risk ratio",
        ),
    ],
)
def test_bad_input_names_the_cause(make, message):
    with pytest.raises(epi.InputError, match=message):
        make()
