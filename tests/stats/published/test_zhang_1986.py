"""An outbreak of Escherichia coli in Beijing, November 1986, reported by Zhang Zhiguo et al."""

from reference_values import assert_matches, worked_example

import epiwidgets as epi

EXAMPLE = worked_example("boxed-meal-outbreak")


def test_every_quantity():
    assert_matches(EXAMPLE["family"], EXAMPLE)


def test_two_zero_cells_still_give_a_usable_summary():
    summary = repr(epi.TwoByTwo(76, 0, 0, 4))
    for name in ("or_exact", "rr_koopman"):
        assert f"{EXAMPLE['expected'][name]['lower']:.2f} to ∞" in summary
