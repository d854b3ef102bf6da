"""Exact and score methods away from the reference cases: peers, extremes and limits."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import rows

import epiwidgets as epi

small_rows = st.lists(st.integers(0, 12), min_size=4, max_size=4)


def numbers(result):
    return dataclasses.astuple(result)[:3]


@settings(max_examples=60)
@given(st.lists(st.integers(0, 3000), min_size=4, max_size=4))
def test_fisher_agrees_with_scipy(row):
    expected = stats.fisher_exact(np.reshape(row, (2, 2))).pvalue
    found = epi.TwoByTwo(*row).test(method="fisher").p_value
    assert found == pytest.approx(expected, rel=1e-7, abs=1e-300)


@pytest.mark.parametrize("row", [(460, 540, 2700, 6300), (2, 900, 700, 1), (1, 10**6, 5, 10**6)])
def test_exact_limits_leave_the_stated_tails(row):
    a, b, c, _ = row
    value, lower, upper = numbers(epi.TwoByTwo(*row).odds_ratio(method="exact"))

    def chances(odds):
        counts = np.arange(a + min(b, c) + 1)
        logs = stats.hypergeom.logpmf(counts, sum(row), a + c, a + b) + counts * math.log(odds)
        weights = np.exp(logs - logs.max())
        return weights / weights.sum()

    assert chances(lower)[a:].sum() == pytest.approx(0.025, rel=1e-7)
    assert chances(upper)[: a + 1].sum() == pytest.approx(0.025, rel=1e-7)
    assert chances(value) @ np.arange(a + min(b, c) + 1) == pytest.approx(a, rel=1e-7)


@settings(max_examples=40)
@given(st.lists(small_rows, min_size=1, max_size=5))
def test_swapping_exposure_inverts_exact_results_and_order_does_not_matter(strata):
    table = epi.Stratified(strata)
    swapped = epi.Stratified([[0, 0, 0, 0], *np.array(strata)[::-1, [2, 3, 0, 1]].tolist()])
    with np.errstate(divide="ignore"):
        value, upper, lower = 1 / np.array(numbers(swapped.odds_ratio(method="exact")))
    found = numbers(table.odds_ratio(method="exact"))
    assert found == pytest.approx((value, lower, upper), rel=1e-9, nan_ok=True)
    assert table.test(method="exact").p_value == pytest.approx(swapped.test(method="exact").p_value)


@settings(max_examples=40)
@given(small_rows)
def test_one_stratum_is_the_plain_table(row):
    plain, single = epi.TwoByTwo(*row), epi.Stratified([row])
    expected = numbers(plain.odds_ratio(method="exact"))
    assert numbers(single.odds_ratio(method="exact")) == pytest.approx(expected, nan_ok=True)
    assert single.test(method="exact").p_value == plain.test(method="fisher").p_value


@given(rows, st.sampled_from([0.5, 0.95, 0.999999]))
def test_score_limits_hold_the_estimate_and_mirror_each_other(row, level):
    table, swapped = epi.TwoByTwo(*row), epi.TwoByTwo(*row[2:], *row[:2])
    difference, ratio = (
        numbers(measure(method="score", level=level))
        for measure in (table.risk_difference, table.risk_ratio)
    )
    if not (sum(row[:2]) and sum(row[2:])):
        assert np.isnan([difference, ratio]).all()
        return
    assert -1 <= difference[1] <= difference[0] <= difference[2] <= 1
    assert math.isnan(ratio[0]) or ratio[1] <= ratio[0] <= ratio[2]
    mirrored = swapped.risk_difference(method="score", level=level)
    assert mirrored.upper == pytest.approx(-difference[1], rel=1e-7, abs=1e-10)
    inverse = swapped.risk_ratio(method="score", level=level)
    assert 1 / inverse.upper == pytest.approx(ratio[1], rel=1e-7)


def test_a_hundred_thousand_matched_pairs_are_a_binomial():
    pairs = np.repeat([[1, 0, 0, 1], [0, 1, 1, 0], [1, 1, 0, 0]], [60_000, 30_000, 10_000], axis=0)
    limits = stats.binomtest(60_000, 90_000).proportion_ci()
    expected = [2, *(share / (1 - share) for share in limits)]
    found = numbers(epi.Stratified(pairs).odds_ratio(method="exact"))
    assert found == pytest.approx(expected, rel=1e-7)


def test_a_huge_table_with_a_small_margin_keeps_its_digits():
    exact = epi.TwoByTwo(7, 10**14, 2, 10**14).odds_ratio(method="exact")
    binomial = epi.PersonTime(7, 1, 2, 1).rate_ratio(method="exact")
    assert numbers(exact) == pytest.approx(numbers(binomial), rel=1e-9)


LARGE = [10**6] * 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: epi.TwoByTwo(*LARGE).odds_ratio(method="midp"), "1,000,000.*method='wald'"),
        (lambda: epi.TwoByTwo(*LARGE).test(method="fisher"), "method='pearson'"),
        (lambda: epi.Stratified([LARGE]).odds_ratio(method="exact"), "method='mh'"),
        (lambda: epi.Stratified([LARGE]).test(method="exact"), "method='cmh'"),
        (lambda: epi.TwoByTwo(1.5, 2, 3, 4).odds_ratio(method="exact"), "whole counts.*1.5"),
        (lambda: epi.TwoByTwo(1.5, 2.5, 3, 4).risk(method="exact"), "method='wilson'"),
        (lambda: epi.PersonTime(1.5, 2, 3, 4).rate_ratio(method="exact"), "method='wald'"),
        (lambda: epi.smr(1.5, 2), "method='byar'"),
    ],
)
def test_exact_methods_refuse_and_name_another(call, message):
    with pytest.raises(epi.InputError, match=message):
        call()
