"""One cohort as risks and as rates. Hypothetical figures from a Chinese-language teaching text."""

import pytest
from reference_values import assert_matches, worked_example


@pytest.mark.parametrize("name", ["disinfectant-cohort-risks", "disinfectant-cohort-rates"])
def test_every_quantity(name):
    example = worked_example(name)
    assert_matches(example["family"], example)
