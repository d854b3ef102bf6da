"""The E-value's first example: a risk ratio of 3.9 (1.8 to 8.7) has the E-values 7.26 and 3.0."""

import pytest

import epiwidgets as epi
from epiwidgets.core.measures import Interval
from epiwidgets.stats.one_table.formulas import e_value


@pytest.mark.parametrize("ratio", [(3.9, 1.8, 8.7), (1 / 3.9, 1 / 8.7, 1 / 1.8)])
def test_the_example_and_its_inverse(ratio):
    assert e_value(Interval(*ratio))[:2] == pytest.approx((7.26, 3.0), abs=0.005)


def test_a_confounder_of_that_strength_is_just_enough():
    table = epi.TwoByTwo(43, 11, 3, 18)
    strength, ratio = table.e_value(), table.risk_ratio()
    for needed, observed in (strength.value, ratio.value), (strength.lower, ratio.lower):
        assert needed**2 / (2 * needed - 1) == pytest.approx(observed)  # The bounding factor.


def test_an_interval_that_includes_1_needs_no_confounding():
    assert epi.TwoByTwo(12, 88, 10, 90).e_value().lower == 1


def test_an_odds_ratio_stands_in_only_when_told_how():
    table = epi.TwoByTwo(80, 50, 20, 50, design="case-control")
    assert table.e_value(outcome="rare").value == pytest.approx(4 + 12**0.5)
    assert table.e_value(outcome="common").value == pytest.approx(2 + 2**0.5)
    with pytest.raises(epi.InputError, match="outcome='rare'"):
        table.e_value()
