import pandas as pd
import pytest

import epiwidgets as epi

AGES = ["0-49", "50+"]
NORTH, SOUTH = epi.Rates([1, 9], [500, 300], AGES), epi.Rates([2, 30], [400, 700], AGES)


@pytest.mark.parametrize(
    ("subject", "kind"),
    [
        (epi.TwoByTwo(43, 11, 3, 18), epi.TwoByTwoExplorer),
        (epi.datasets.oral_contraceptives(), epi.StratifiedExplorer),
        (epi.DoseResponse([[5, 9, 20]], [[95, 91, 80]]), epi.DoseResponseExplorer),
        ({"North": NORTH, "South": SOUTH}, epi.Standardization),
        ([NORTH, SOUTH], epi.Standardization),
    ],
)
def test_a_calculator_gets_the_widget_that_fits(subject, kind):
    widget = epi.explore(subject)
    assert isinstance(widget, kind)
    assert widget.values == pytest.approx(kind(subject).values, nan_ok=True)


def test_options_reach_the_widget():
    table = epi.Stratified([(4, 62, 2, 224), (9, 33, 12, 390)])
    assert epi.explore(table, measure="risk_difference").measure == "risk_difference"


@pytest.mark.parametrize(
    ("subject", "advice"),
    [
        (NORTH, "two populations"),
        (epi.Diagnostic(90, 10, 5, 95), "epi.plot"),
        (epi.Dag("dag { X -> Y }", exposure="X", outcome="Y"), "CausalRoles"),
        (pd.DataFrame({"ill": [1]}), "epi.tabulate"),
        (epi.TwoByTwo, "Give a calculator"),
        ({"PPV": 0.3}, "no parentheses"),
    ],
)
def test_where_none_fits_it_says_what_to_use(subject, advice):
    with pytest.raises(epi.InputError, match=advice):
        epi.explore(subject)
