"""Estrogen and endometrial cancer in 63 matched pairs: Mack et al. (1976)."""

import pytest
from reference_values import reference
from scipy.stats import binomtest

import epiwidgets as epi

PAIRS = epi.datasets.endometrial_pairs()


def test_the_bundled_pairs_are_those_of_the_reference():
    cases = {case["id"]: case["input"] for case in reference("stratified")["cases"]}
    assert sorted(PAIRS.counts) == sorted(cases["endometrial-pairs"]["strata"])


def test_pairs_as_strata_give_the_classic_matched_analysis():
    assert PAIRS.odds_ratio().value == pytest.approx(29 / 3)
    assert PAIRS.test().statistic == pytest.approx((29 - 3) ** 2 / (29 + 3))  # McNemar's
    binomial, exact = binomtest(29, 32), PAIRS.odds_ratio(method="exact")
    assert PAIRS.test(method="exact").p_value == pytest.approx(binomial.pvalue)
    limits = [share / (1 - share) for share in binomial.proportion_ci()]
    assert [exact.lower, exact.upper] == pytest.approx(limits, rel=1e-7)


def test_the_reading_does_not_compare_pairs():
    assert "only the case was exposed in 29" in PAIRS.interpret()
    assert "∞" not in PAIRS.interpret()
