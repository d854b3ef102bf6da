"""Simpson's paradox by risk group. Hypothetical figures from a Chinese-language teaching text."""

from reference_values import assert_matches, worked_example

import epiwidgets as epi

EXAMPLE = worked_example("simpson-risk-groups")
FIGURES = EXAMPLE["figures"]


def test_every_quantity():
    assert_matches(EXAMPLE["family"], EXAMPLE)


def test_the_reading_says_that_the_association_reverses():
    reading = epi.Stratified(EXAMPLE["input"]["strata"]).interpret()
    assert f"a risk ratio of {FIGURES['risk ratio, crude']:.2f}." in reading
    assert "seems to reverse it" in reading
