"""No confounding, yet two odds ratios: a table built to fit the figures of a teaching text."""

import pytest
from reference_values import assert_matches, worked_example

import epiwidgets as epi

EXAMPLE = worked_example("non-collapsibility")
FIGURES = EXAMPLE["figures"]


def test_every_quantity():
    assert_matches(EXAMPLE["family"], EXAMPLE)


def test_the_odds_ratio_does_not_collapse_and_the_risk_ratio_does():
    table = epi.Stratified(EXAMPLE["input"]["strata"])
    parts = table.decompose()
    assert [parts.conditional, parts.crude] == pytest.approx(list(FIGURES.values()), rel=1e-9)
    assert parts.confounding == pytest.approx(1)
    standardized = table.risk_ratio(method="standardized")
    assert standardized.value == pytest.approx(table.crude.risk_ratio().value)
