"""Simpson's paradox among workers. Hypothetical figures from a Chinese-language teaching text."""

import pytest
from reference_values import assert_matches, worked_example

import epiwidgets as epi

EXAMPLE = worked_example("simpson-chemical-workers")
FIGURES = EXAMPLE["figures"]


def test_every_quantity():
    assert_matches(EXAMPLE["family"], EXAMPLE)


def test_risks_and_their_ratios():
    table = epi.Stratified(EXAMPLE["input"]["strata"])
    found = [
        estimate.value
        for each in (*table.strata.values(), table.crude)
        for estimate in (each.risk(), each.risk(group="unexposed"), each.risk_ratio())
    ]
    assert found == pytest.approx(list(FIGURES.values()), rel=1e-9)
