import dataclasses
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from support import HOSTILE, MEASURES, rows, tables

import epiwidgets as epi

STONES = {"small": (81, 6, 234, 36), "large": (192, 71, 55, 25)}


def numbers(result):
    return dataclasses.astuple(result)[:3]


def all_results(table):
    methods = ["mh", "woolf", "standardized"]
    return [
        *(getattr(table, measure)(method=method) for measure in MEASURES for method in methods),
        *(table.homogeneity(measure=measure) for measure in MEASURES),
        table.test(),
    ]


def assert_same_results(first, second):
    for one, other in zip(all_results(first), all_results(second), strict=True):
        assert numbers(one) == pytest.approx(numbers(other), rel=1e-7, abs=1e-7, nan_ok=True)


@given(tables)
def test_order_of_strata_and_an_empty_one_change_nothing(strata):
    assert_same_results(epi.Stratified(strata), epi.Stratified([[0, 0, 0, 0], *strata[::-1]]))


@given(tables)
def test_every_number_that_is_not_finite_has_a_reason(strata):
    table = epi.Stratified(strata)
    for result in [*all_results(table), *(getattr(table.crude, m)() for m in MEASURES)]:
        if not np.isfinite(numbers(result)).all():
            assert any("undefined:" in note or "no interval:" in note for note in result.notes)
        assert not any(note.endswith(("are .", "have .", "strata .")) for note in result.notes)
    assert "nan" not in repr(table).replace("prevalence", "")


@given(rows)
def test_one_stratum_is_the_plain_table(row):
    for measure in MEASURES:
        plain = numbers(getattr(epi.TwoByTwo(*row), measure)())
        for method in ("mh", "standardized"):
            pooled = numbers(getattr(epi.Stratified([row]), measure)(method=method))
            assert pooled == pytest.approx(plain, rel=1e-7, abs=1e-7, nan_ok=True)


def test_breslow_day_keeps_its_digits_when_a_fitted_cell_is_tiny():
    strata = np.array([[1, 8000, 606724, 0], [23269, 0, 0, 2], [1518, 0, 0, 11994], [9, 51, 58, 0]])
    as_given, swapped = (epi.Stratified(s).homogeneity() for s in (strata, strata[:, [1, 0, 3, 2]]))
    assert swapped.statistic == pytest.approx(as_given.statistic, rel=1e-12)


def test_large_32_bit_counts_do_not_overflow():
    counts = np.array(list(STONES.values()), dtype=np.int32)
    large = epi.Stratified(counts * 100_000).odds_ratio().value
    assert large == pytest.approx(epi.Stratified(counts).odds_ratio().value)


def test_decomposition_of_a_table_with_no_confounding():
    parts = epi.Stratified([[100, 200, 60, 240], [200, 100, 150, 150]]).decompose()
    assert (parts.conditional, parts.confounding) == pytest.approx((2, 1))
    assert parts.crude == pytest.approx(300 * 390 / (300 * 210))
    assert parts.noncollapsibility == pytest.approx(parts.crude / 2)


def test_decomposition_multiplies_back():
    parts = epi.datasets.whickham().decompose()
    assert parts.conditional * parts.noncollapsibility * parts.confounding == pytest.approx(
        139 * 502 / (443 * 230)
    )


def test_standardized_odds_ratio_interval_covers_the_truth():
    risks, size = np.array([[0.5, 0.2], [0.8, 0.5]]), np.array([[300, 100], [100, 300]])
    truth, random = (0.65 / 0.35) ** 2, np.random.default_rng(1)
    covered = []
    for cases in random.binomial(size, risks, (1500, 2, 2)):
        strata = np.stack([cases, size - cases], axis=-1).reshape(2, 4)
        result = epi.Stratified(strata).odds_ratio(method="standardized", weights=[1, 1])
        covered.append(result.lower < truth < result.upper)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.015)


def test_inverse_variance_risk_measures_by_hand():
    table = epi.Stratified([[20, 80, 10, 90], [60, 40, 20, 80]])
    low, high = 0.16 / 100 + 0.09 / 100, 0.24 / 100 + 0.16 / 100
    mean = (0.1 / low + 0.4 / high) / (1 / low + 1 / high)
    assert table.risk_difference(method="woolf").value == pytest.approx(mean)
    q = table.homogeneity(measure="risk_difference")
    assert (q.statistic, q.df) == pytest.approx((0.3**2 / (low + high), 1))
    variances = (1 / 20 + 1 / 10 - 2 / 100) + (1 / 60 + 1 / 20 - 2 / 100)
    q = table.homogeneity(measure="risk_ratio")
    assert q.statistic == pytest.approx(math.log(3 / 2) ** 2 / variances)


def test_woolf_test_agrees_with_its_interval():
    table = epi.Stratified(STONES)
    level = 1 - table.test(method="woolf").p_value
    assert table.odds_ratio(method="woolf", level=level).lower == pytest.approx(1)


def test_weights_are_matched_by_label():
    table = epi.Stratified(STONES)
    by_position = table.risk_ratio(method="standardized", weights=[1, 3])
    for weights in ({"large": 3, "small": 1}, pd.Series({"large": 3, "small": 1})):
        assert table.risk_ratio(method="standardized", weights=weights) == by_position


def test_corrections_and_exclusions_are_noted():
    table = epi.Stratified({"a": (0, 5, 3, 4), "b": (4, 4, 2, 6), "c": (0, 0, 1, 1)})
    first, second = table.odds_ratio(method="woolf-haldane").notes
    assert "0.5 was added to every cell of stratum a" in first
    assert second.endswith("stratum c.")
    assert "0.5" in epi.TwoByTwo(1, 2, 3, 4).odds_ratio(method="haldane").notes[0]


def test_design_comes_from_the_tables_and_names_the_measures():
    table = epi.Stratified([epi.TwoByTwo(1, 2, 3, 4, design="cross-sectional")])
    assert table.design == table.crude.design == table.strata[1].design == "cross-sectional"
    assert "prevalence ratio" in repr(table)
    assert "risk" not in repr(table).lower()


@pytest.mark.parametrize(
    "ask",
    [
        lambda table: table.risk_ratio(),
        lambda table: table.risk_difference(),
        lambda table: table.decompose(),
        lambda table: table.odds_ratio(method="standardized"),
        lambda table: table.homogeneity(measure="risk_ratio"),
        lambda table: table.crude.risk(),
        lambda table: table.crude.risk_ratio(),
        lambda table: table.crude.risk_difference(),
    ],
)
def test_case_control_counts_give_no_risks(ask):
    with pytest.raises(epi.InputError, match="Use the odds ratio"):
        ask(epi.datasets.oral_contraceptives())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: epi.TwoByTwo(1, -2, 3, 4), "exposed_noncases must be a count from 0.*-2"),
        (lambda: epi.TwoByTwo(1, 2, "3", 4), "unexposed_cases.*without quotes"),
        (lambda: epi.TwoByTwo(None, 2, 3, 4), "exposed_cases must be a number"),
        (lambda: epi.TwoByTwo(1, 2, 3, math.nan), "missing value"),
        (lambda: epi.TwoByTwo(1, 2, 3, 10**400), "finite"),
        (lambda: epi.TwoByTwo(1, 2, 3, 4, design="case control"), "mean 'case-control'"),
        (lambda: epi.TwoByTwo(1, 2, 3, 4).odds_ratio(level=95), "write level=0.95"),
        (lambda: epi.Stratified([]), "at least one stratum"),
        (lambda: epi.Stratified([1, 2, 3, 4]), "Put each stratum in parentheses"),
        (lambda: epi.Stratified([[1, 2, 3, 4], [1, 2, 3]]), "stratum 2 must have four.*got 3"),
        (lambda: epi.Stratified({"old": [1, 2, 3, -4]}), "unexposed_noncases of stratum 'old'"),
        (lambda: epi.Stratified([[1, 2, True, 4]]), "must be a number"),
        (lambda: epi.Stratified(np.array([[1, 2, 3, np.nan]])), "missing value"),
        (lambda: epi.Stratified(pd.DataFrame(STONES)), "epi.tabulate"),
        (lambda: epi.Stratified(STONES).odds_ratio(method="wolf"), "mean 'woolf'"),
        (lambda: epi.Stratified(STONES).risk_ratio(weights="exposed"), "method='standardized'"),
        (lambda: standardized([1]), "each of the 2 strata"),
        (lambda: standardized([0, 0]), "all 0"),
        (lambda: standardized({"small": 1, "big": 1}), "labels of the strata"),
        (
            lambda: epi.Stratified(STONES).homogeneity(measure="risk_ratio", method="tarone"),
            "must be one of 'woolf'",
        ),
    ],
)
def test_bad_input_names_the_cause(call, message):
    with pytest.raises(epi.InputError, match=message):
        call()


def standardized(weights):
    return epi.Stratified(STONES).risk_ratio(method="standardized", weights=weights)


def test_labels_stay_text_in_html():
    html = epi.Stratified({HOSTILE: (1, 2, 3, 4)})._repr_html_()
    assert "&lt;/script&gt;&lt;b&gt;#1" in html
    assert "<b>" not in html


@pytest.mark.parametrize("fewest", [0, 1])
def test_many_strata_summed_in_blocks_give_the_sums_of_their_parts(fewest):
    few = np.random.default_rng(1).integers(fewest, 9, (7, 4))
    small, large = epi.Stratified(few), epi.Stratified(np.tile(few, (3000, 1)))
    assert large.odds_ratio().value == pytest.approx(small.odds_ratio().value)
    for test in ("test", "homogeneity"):
        expected = 3000 * getattr(small, test)().statistic
        assert getattr(large, test)().statistic == pytest.approx(expected)
    assert "rough" in large.homogeneity().notes[0]
