"""What holds for all calculators, on any input: they display, explain, and never warn."""

import dataclasses
import math
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import HOSTILE, counts, rows, tables

import epiwidgets as epi

SWAP = [2, 3, 0, 1]


def with_time(row):
    return [row[0], row[1] + 2.5 * row[0], row[2], row[3] + row[2]]


fractional_rows = st.lists(st.integers(0, 30).map(lambda n: n / 10), min_size=4, max_size=4)
any_rows = rows | fractional_rows
any_tables = st.lists(any_rows, min_size=1, max_size=4)
designs = st.sampled_from(["cohort", "cross-sectional", "case-control"])
six_counts = st.lists(st.lists(counts, min_size=6, max_size=6), min_size=1, max_size=4).map(
    np.array
)
calculators = {
    "TwoByTwo": st.builds(lambda row, design: epi.TwoByTwo(*row, design=design), any_rows, designs),
    "Stratified": st.builds(epi.Stratified, any_tables, design=designs),
    "Diagnostic": any_rows.map(lambda row: epi.Diagnostic(*row)),
    "PersonTime": any_rows.map(lambda row: epi.PersonTime(*with_time(row))),
    "StratifiedPersonTime": any_tables.map(lambda t: epi.StratifiedPersonTime(map(with_time, t))),
    "DoseResponse": six_counts.map(lambda t: epi.DoseResponse(t[:, :3], t[:, 3:])),
    "DoseResponseRates": six_counts.map(
        lambda t: epi.DoseResponseRates(t[:, :3], t[:, :3] + t[:, 3:])
    ),
    "MatchedPairs": any_rows.map(lambda row: epi.MatchedPairs(*row)),
    "matched sets": st.builds(epi.Stratified, any_tables, design=designs, matched=st.just(True)),
    "ExposureTable": st.builds(
        lambda rows, design: epi.ExposureTable(
            {f"x{i}": epi.TwoByTwo(*row, design=design) for i, row in enumerate(rows)}
        ),
        any_tables,
        designs,
    ),
    "Rates": any_tables.map(np.array).map(lambda t: epi.Rates(t[:, 0], t[:, 0] + t[:, 1])),
}


def numbers(result):
    return dataclasses.astuple(result)[:3]


def assert_same(first, second):
    assert numbers(first) == pytest.approx(numbers(second), rel=1e-7, abs=1e-9, nan_ok=True)


def assert_inverse(first, second):
    with np.errstate(divide="ignore"):
        value, upper, lower = 1 / np.array(numbers(second))
    assert numbers(first) == pytest.approx((value, lower, upper), rel=1e-7, nan_ok=True)


@pytest.mark.parametrize("kind", calculators)
@settings(max_examples=40)
@given(data=st.data())
def test_any_table_displays_and_says_why_a_number_is_missing(kind, data):
    table = data.draw(calculators[kind])
    for text in repr(table), table.explain(), table.interpret():
        assert text
        assert not re.search(r"\b(nan|inf)\b| \.|are ,|-∞ to", text)
    frame = table.to_frame()
    missing = frame.p_value.isna() & ~np.isfinite(frame[["value", "lower", "upper"]]).all(axis=1)
    assert frame.note[missing].str.len().all()
    assert pickle.loads(pickle.dumps(table)).interpret() == table.interpret()


@given(any_rows)
def test_derived_measures_say_why_a_number_is_missing(row):
    table, test = epi.TwoByTwo(*row), epi.Diagnostic(*row)
    for result in (
        *(table.attributable_fraction(among=group) for group in ("exposed", "population")),
        *(table.number_needed(), table.e_value(), table.risk_difference(method="score")),
        *(test.ppv(prevalence=0.2), test.npv(prevalence=0.2, method="score")),
    ):
        if not np.isfinite(numbers(result)).all():
            assert re.search("undefined|∞|no (score )?interval", " ".join(result.notes))
        assert not result.lower > result.value + 1e-9
        assert not result.upper < result.value - 1e-9
        assert pickle.loads(pickle.dumps(result)).explain() == result.explain()


@given(tables)
def test_swapping_exposure_inverts_ratios(strata):
    table, swapped = epi.Stratified(strata), epi.Stratified(np.array(strata)[:, SWAP])
    for method in ("mh", "mh-hauck", "woolf", "woolf-haldane", "standardized"):
        if method != "mh-hauck" or len(strata) == 1:  # Hauck's variance is not symmetric.
            assert_inverse(table.odds_ratio(method=method), swapped.odds_ratio(method=method))
    assert_inverse(table.risk_ratio(), swapped.risk_ratio())
    followed = np.array(list(map(with_time, strata)))
    table, swapped = (epi.StratifiedPersonTime(t) for t in (followed, followed[:, SWAP]))
    assert_inverse(table.rate_ratio(), swapped.rate_ratio())
    assert_inverse(table.crude.rate_ratio(method="exact"), swapped.crude.rate_ratio(method="exact"))


@given(tables)
def test_person_time_ignores_order_and_an_empty_stratum(strata):
    followed = list(map(with_time, strata))
    table, other = (epi.StratifiedPersonTime(t) for t in (followed, [[0] * 4, *followed[::-1]]))
    single, plain = epi.StratifiedPersonTime(followed[:1]), epi.PersonTime(*followed[0])
    for name in ("rate_ratio", "rate_difference", "test"):
        assert_same(getattr(table, name)(), getattr(other, name)())
        assert_same(getattr(single, name)(), getattr(plain, name)())
    assert_same(table.homogeneity(), other.homogeneity())


@given(six_counts)
def test_dose_response_ignores_order_an_empty_stratum_and_the_scale_of_scores(both):
    padded = np.vstack([both[::-1], np.zeros(6)])
    table, other = (epi.DoseResponse(t[:, :3], t[:, 3:]) for t in (both, padded))
    assert_same(table.trend(), other.trend(scores=[1990, 1980, 1970]))
    for method in ("mh", "crude", "srr"):
        assert_same(table.odds_ratios(method=method)[2], other.odds_ratios(method=method)[2])


@given(tables)
def test_two_levels_are_a_stratified_table(strata):
    a, b, c, d = np.array(strata).T
    levels = epi.DoseResponse(np.column_stack([c, a]), np.column_stack([d, b]))
    assert_same(levels.trend(), epi.Stratified(strata).test())
    assert_same(levels.odds_ratios()[1], epi.Stratified(strata).odds_ratio())


def test_large_32_bit_counts_do_not_overflow():
    small = np.array([[81, 600, 234, 3600], [192, 7100, 55, 2500]], dtype=np.int32)
    for estimate in (
        lambda t: epi.TwoByTwo(*t[0]).risk_ratio(method="score"),
        lambda t: epi.StratifiedPersonTime(t).rate_ratio(),
        lambda t: epi.DoseResponse(t[:, ::2], t[:, 1::2]).odds_ratios(method="srr")[1],
        lambda t: epi.Diagnostic(*t[0]).likelihood_ratio(),
        lambda t: epi.Rates(t[:, 0], t[:, 1]).direct(t[:, 3]),
    ):
        assert estimate(small * 100_000).value == pytest.approx(estimate(small).value)


def test_a_frame_holds_the_strata_the_crude_and_the_adjusted_results():
    table = epi.datasets.kidney_stones()
    frame = table.to_frame(level=0.9)
    by_stratum = frame[frame.measure == "Odds ratio"].set_index("stratum")
    assert (
        by_stratum.lower["Small stones"] == table.strata["Small stones"].odds_ratio(level=0.9).lower
    )
    overall = frame[frame.stratum.isna()].set_index("measure")
    assert overall.value["Crude risk ratio"] == table.crude.risk_ratio().value
    assert overall.upper["Adjusted risk ratio"] == table.risk_ratio(level=0.9).upper
    assert overall.p_value["No association within strata"] == table.test().p_value
    assert frame.attrs["citation"] == table.citation


def test_a_difference_with_no_usable_interval_says_so():
    assert "no width" in epi.TwoByTwo(0, 10, 0, 10).risk_difference().notes[0]
    assert epi.TwoByTwo(0, 10, 0, 10).number_needed().lower == math.inf
    assert "impossible" in epi.TwoByTwo(9, 1, 1, 9).risk_difference().notes[0]


def test_scores_are_matched_by_label():
    table = epi.DoseResponse([5, 6, 19], [30, 20, 15], levels=["none", "low", "high"])
    assert table.trend(pd.Series({"high": 10, "low": 1, "none": 0})) == table.trend([0, 1, 10])


def test_labels_stay_text_in_every_display():
    for table in (
        epi.StratifiedPersonTime({HOSTILE: (1, 2, 3, 4), "b": (1, 2, 3, 4)}),
        epi.DoseResponse([1, 2], [3, 4], levels=["a", HOSTILE]),
        epi.DoseResponse([1, 2], [3, 4], levels=["a", HOSTILE]).odds_ratios(),
    ):
        assert "&lt;b&gt;" in table._repr_html_()
        assert "<b>" not in table._repr_html_() + table.explain()._repr_html_()


BUILDERS = [
    lambda bad: epi.TwoByTwo(1, bad, 3, 4),
    lambda bad: epi.Stratified([[1, bad, 3, 4]]),
    lambda bad: epi.Diagnostic(1, bad, 3, 4),
    lambda bad: epi.PersonTime(1, bad, 3, 4),
    lambda bad: epi.StratifiedPersonTime({"a": [1, bad, 3, 4]}),
    lambda bad: epi.DoseResponse([[1, bad]], [[3, 4]]),
    lambda bad: epi.Rates([1, bad], [3, 4]),
    lambda bad: epi.Rates([1, 2], [3, 4]).direct([1, bad]),
    lambda bad: epi.smr(1, bad),
]


@pytest.mark.parametrize("build", BUILDERS)
@pytest.mark.parametrize(
    ("bad", "remedy"),
    [(-1, "typing error"), (math.nan, "Fill in"), (None, "Give a number"), ("2", "quotes")],
)
def test_a_bad_count_gets_a_remedy(build, bad, remedy):
    with pytest.raises(epi.InputError, match=remedy):
        build(bad)


def calls_with_options():
    table, scan = epi.TwoByTwo(1, 2, 3, 4), epi.datasets.ultrasound()
    rates = epi.Rates([1, 2], [3, 4])
    return [
        *(table.risk, table.risk_ratio, table.odds_ratio, table.number_needed),
        *(scan.sensitivity, scan.npv, scan.likelihood_ratio, epi.PersonTime(1, 2, 3, 4).rate_ratio),
        *(epi.datasets.parity().odds_ratios, epi.datasets.ugdp().odds_ratio),
        lambda **options: rates.direct([1, 1], **options),
        lambda **options: rates.smr(rates, **options),
        lambda **options: epi.smr(1, 2, **options),
    ]


@pytest.mark.parametrize("call", calls_with_options())
def test_a_bad_option_gets_a_remedy(call):
    with pytest.raises(epi.InputError, match=r"write level=0\.95"):
        call(level=95)
    with pytest.raises(epi.InputError, match="method must be one of"):
        call(method="exakt")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: epi.PersonTime(5, 0, 3, 4), "exposed_time is 0, but there are exposed events"),
        (lambda: epi.StratifiedPersonTime({"a": [1, 2, 3, 0]}), "unexposed_time is 0 in stratum a"),
        (lambda: epi.StratifiedPersonTime([[1, 2, 3]]), "four numbers.*got 3"),
        (lambda: epi.StratifiedPersonTime([epi.TwoByTwo(1, 2, 3, 4)]), "list of four numbers"),
        (lambda: epi.DoseResponse([[1, 2], [1]], [[1, 2], [1, 2]]), "Write 0 for an empty cell"),
        (lambda: epi.DoseResponse([1, 2, 3], [1, 2]), "same shape"),
        (lambda: epi.DoseResponse([1], [1]), "two or more"),
        (lambda: epi.DoseResponse([1, 2], [1, 2], levels=["a", "a"]), "each given once"),
        (lambda: epi.DoseResponse([1, 2], [1, 2], strata=["a", "b"]), "must have 1 labels"),
        (lambda: epi.datasets.parity().trend(scores=[1, 2]), "each of the 3 levels"),
        (lambda: epi.datasets.parity().trend(scores=[1, 1, 1]), "not all the same"),
        (lambda: epi.datasets.ultrasound().ppv(prevalence=5), "write 0.05"),
        (lambda: epi.smr(3, 0), "expected must be above 0"),
        (lambda: epi.datasets.oral_contraceptives().crude.number_needed(), "Use the odds ratio"),
        (lambda: epi.datasets.oral_contraceptives().number_needed(), "Use the odds ratio"),
        (lambda: epi.datasets.oral_contraceptives().interaction(), "two strata, but there are 5"),
        (lambda: epi.datasets.british_doctors().rate_ratio(weights="exposed"), "Add method="),
        (lambda: epi.PersonTime(1.5, 2, 3, 4).test(method="midp"), "use method='score'"),
    ],
)
def test_bad_input_names_the_cause(call, message):
    with pytest.raises(epi.InputError, match=message):
        call()
