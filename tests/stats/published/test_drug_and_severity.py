"""Simpson's paradox in a drug trial. Hypothetical figures from a Chinese-language teaching text."""

import pytest
from reference_values import assert_matches, worked_example

import epiwidgets as epi

EXAMPLE = worked_example("simpson-drug-severity")
FIGURES = EXAMPLE["figures"]


def test_every_quantity():
    assert_matches(EXAMPLE["family"], EXAMPLE)


def test_the_association_reverses():
    table = epi.Stratified(EXAMPLE["input"]["strata"])
    found = [each.odds_ratio().value for each in (table.crude, *table.strata.values(), table)]
    names = ["crude OR", "OR, severe", "OR, mild", "Mantel-Haenszel OR"]
    assert found == pytest.approx([FIGURES[name] for name in names], rel=1e-9)


def test_the_working_has_the_terms_of_the_hand_calculation():
    working = epi.Stratified(EXAMPLE["input"]["strata"]).odds_ratio().explain()
    assert f"= {FIGURES['sum of ad/n']} / {FIGURES['sum of bc/n']} =" in working
