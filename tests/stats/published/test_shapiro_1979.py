"""Oral contraceptives and myocardial infarction: Shapiro et al. (1979), analyzed by Wu Guanglin."""

import pytest
from reference_values import assert_matches, worked_example

import epiwidgets as epi

EXAMPLE = worked_example("shapiro-oc-mi")
FIGURES = EXAMPLE["figures"]


def test_every_quantity():
    assert_matches(EXAMPLE["family"], EXAMPLE)


def test_the_figures_of_the_analysis():
    table = epi.datasets.oral_contraceptives()
    assert table.counts == EXAMPLE["input"]["strata"]
    hauck, woolf = table.odds_ratio(method="mh-hauck"), table.odds_ratio(method="woolf")
    found = [
        *(woolf.value, woolf.lower, woolf.upper, table.test(method="woolf").statistic),
        *(hauck.value, hauck.lower, hauck.upper, table.test().statistic),
    ]
    assert found == pytest.approx(list(FIGURES.values()), rel=1e-9)
    assert repr(hauck).startswith("3.97 (95% CI 2.28 to 6.93)")
