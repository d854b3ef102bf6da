"""Matched pairs and sets, against Stata's mcci and against the same pairs as strata."""

import math

import numpy as np
import pytest
from scipy.stats import binom

import epiwidgets as epi

STATA = epi.MatchedPairs(84, 17, 3, 166)


def test_statas_mcci():
    assert STATA.test().statistic == pytest.approx(9.80, abs=5e-3)
    assert STATA.test().p_value == pytest.approx(0.0017, abs=5e-5)
    assert STATA.test(method="exact").p_value == pytest.approx(0.0026, abs=5e-5)
    exact = STATA.odds_ratio(method="exact")
    assert (exact.value, exact.lower) == pytest.approx((5.666667, 1.639032), abs=5e-7)
    assert exact.upper == pytest.approx(30.18088, abs=5e-6)


def test_pairs_agree_with_the_same_pairs_as_strata():
    pairs, strata = epi.MatchedPairs(27, 29, 3, 4), epi.datasets.endometrial_pairs()
    assert pairs.odds_ratio().lower == pytest.approx(strata.odds_ratio().lower)
    corrected = strata.test(method="cmh-corrected").statistic
    assert pairs.test(method="mcnemar-corrected").statistic == pytest.approx(corrected)


def test_mid_p_limits_and_test():
    ratio = STATA.odds_ratio(method="midp")
    low, high = (odds / (1 + odds) for odds in (ratio.lower, ratio.upper))
    assert binom.sf([16, 17], 20, low).mean() == pytest.approx(0.025)
    assert binom.cdf([16, 17], 20, high).mean() == pytest.approx(0.025)
    assert STATA.test(method="midp").p_value == pytest.approx(binom.sf([16, 17], 20, 0.5).sum())


@pytest.mark.parametrize("method", ["wald", "midp"])
def test_coverage(method):
    seen, times = np.unique(np.random.default_rng(1).binomial(60, 0.75, 4000), return_counts=True)
    ratios = [epi.MatchedPairs(0, b, 60 - b, 0).odds_ratio(method=method) for b in seen]
    assert 0.93 < np.average([r.lower < 3 < r.upper for r in ratios], weights=times) < 0.975


@pytest.mark.parametrize("method", ["exact", "midp"])
def test_zeros(method):
    one_sided = epi.MatchedPairs(5, 8, 0, 2).odds_ratio(method=method)
    assert one_sided.value == one_sided.upper == math.inf > one_sided.lower > 1
    nothing = epi.MatchedPairs(5, 0, 0, 2)
    assert math.isnan(nothing.odds_ratio(method=method).value)
    assert nothing.test(method=method).p_value == 1
    assert "b = 8" in one_sided.explain()
    assert "p-value" in STATA.test(method=method).explain()


def test_matched_strata_never_offer_the_unmatched_ratio():
    pairs = epi.datasets.endometrial_pairs()
    crude = f"{pairs.crude.odds_ratio():.2f}"
    for text in repr(pairs), pairs.interpret(), epi.plot(pairs).to_json():
        assert "9.67" in text
        assert crude not in text
    assert "undefined" not in repr(pairs)
    assert "ignore the matching" in repr(pairs.crude.odds_ratio())
    assert pairs.to_frame().value.dropna().tolist() == [pairs.odds_ratio().value]


@pytest.mark.parametrize(
    "table",
    [
        epi.Stratified([[1, 2, 3, 4]] * 150),
        epi.Stratified([[1, 0, 0, 1], [1, 1, 0, 0]] * 15),
        epi.StratifiedPersonTime([[1, 2, 3, 4]] * 150),
        epi.DoseResponse([[1, 2]] * 150, [[3, 4]] * 150),
    ],
    ids=["many", "tiny", "rates", "levels"],
)
def test_very_many_strata_are_summed(table):
    assert len(repr(table).splitlines()) < 30
    assert f"{len(table.strata)}" in repr(table)
