"""The widgets that take a table compute in the browser what they compute in Python."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from parity import check
from support import HOSTILE, counts, per_stratum, rows

import epiwidgets as epi

DESIGNS = st.sampled_from(["cohort", "cross-sectional", "case-control"])
NINETEEN_BANDS = ["<1", "1-4", *(f"{age}-{age + 4}" for age in range(5, 85, 5)), "85+"]


@st.composite
def dose_response_settings(draw):
    strata, levels = draw(st.sampled_from([1, 2, 4, 16])), draw(st.sampled_from([2, 4, 7]))
    cases, noncases = (draw(per_stratum(strata, per_stratum(levels, counts))) for _ in range(2))
    scores = per_stratum(levels, st.integers(-4, 20).map(lambda n: n / 2))
    return {
        "table": epi.DoseResponse(cases, noncases),
        "scores": draw(scores.filter(lambda numbers: len(set(numbers)) > 1)),
    }


def pairs(bands, values):
    return per_stratum(bands, per_stratum(2, values))


made_up_towns = st.fixed_dictionaries(
    {
        "sizes": pairs(4, st.integers(1, 40_000) | counts),
        "rates": pairs(4, st.integers(0, 5) | st.integers(0, 2000).map(lambda n: n / 10)),
        "standard": per_stratum(4, st.integers(0, 100)).filter(any) | st.just("european-2013"),
        "editing": st.sampled_from(["sizes", "rates", "standard"]),
    }
)


@settings(max_examples=30)
@given(table=rows, design=DESIGNS, haldane=st.booleans())
@example(table=[0, 10, 1, 999], design="cohort", haldane=True)
@example(table=[0.5, 2.25, 1, 0], design="case-control", haldane=False)
def test_two_by_two(runner_page, table, design, haldane):
    options = {"table": table, "design": design, "haldane": haldane}
    check(runner_page, epi.TwoByTwoExplorer, options)


@settings(max_examples=30)
@given(options=dose_response_settings())
@example(options={})
@example(options={"table": epi.DoseResponse([10, 60, 12], [90, 40, 88], [HOSTILE, "b", "c"])})
def test_dose_response(runner_page, options):
    check(runner_page, epi.DoseResponseExplorer, options)


@settings(max_examples=30)
@given(options=made_up_towns)
@example(options={})
def test_standardization(runner_page, options):
    check(runner_page, epi.Standardization, options)


@settings(max_examples=5)
@given(events=per_stratum(2, per_stratum(19, st.integers(0, 900))))
def test_standardization_of_nineteen_bands(runner_page, events):
    people = [90_000 - 4_321 * band for band in range(19)]
    populations = {
        name: epi.Rates(row, people, NINETEEN_BANDS)
        for name, row in zip((HOSTILE, "South"), events, strict=True)
    }
    check(runner_page, epi.Standardization, {"populations": populations, "standard": "us-2000"})


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("TwoByTwoExplorer", {"counts": [1e11, 1, 1, 1]}),
        ("DoseResponseExplorer", {"cases": [[-1, 1, 1]] * 3}),
        ("Standardization", {"sizes": [[0, 1]] * 4}),
        ("Standardization", {"rates": [[-1, 1]] * 4}),
    ],
)
def test_both_refuse_the_same(runner_page, kind, options):
    with pytest.raises(epi.InputError):
        getattr(epi, kind)(**options)
    check(runner_page, getattr(epi, kind), options)


@settings(max_examples=5)
@given(table=st.builds(epi.Stratified, per_stratum(3, rows), design=DESIGNS, matched=st.just(True)))
@example(table=epi.datasets.endometrial_pairs())
def test_matched_sets(runner_page, table):
    check(runner_page, epi.StratifiedExplorer, {"table": table})
