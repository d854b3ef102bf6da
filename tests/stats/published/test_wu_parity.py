"""Parity and breast cancer: table 4 of Wu Guanglin's paper on stratified analysis."""

import pytest
from reference_values import assert_matches, worked_example

import epiwidgets as epi

EXAMPLE = worked_example("parity-breast-cancer")
FIGURES = EXAMPLE["figures"]


def test_every_quantity():
    assert_matches(EXAMPLE["family"], EXAMPLE)


def test_the_ratios():
    table = epi.datasets.parity()
    assert [table.cases, table.noncases] == [EXAMPLE["input"][k] for k in ("cases", "non_cases")]
    for method, name in [("crude", "crude OR"), ("srr", "SRR")]:
        for level, ratio in table.odds_ratios(method=method).items():
            assert ratio.value == pytest.approx(FIGURES[f"{name}, parity {level}"], rel=1e-9)


def test_each_stratums_part_of_the_trend_test():
    table = epi.datasets.parity()
    trend = table.trend()
    for name, terms in {
        "observed score sum": trend.observed,
        "expected score sum": trend.expected,
        "variance": trend.variance,
    }.items():
        printed = [FIGURES[f"{name}, {stratum.lower()}"] for stratum in [*table.strata, "total"]]
        assert [*terms, sum(terms)] == pytest.approx(printed, rel=1e-9)
