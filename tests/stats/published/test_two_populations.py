"""Crude rates as weighted means. Hypothetical figures from a Chinese-language teaching text."""

import numpy as np
import pytest
from reference_values import worked_example

import epiwidgets as epi


@pytest.mark.parametrize(
    "name", ["crude-rate-two-towns", "dsr-two-cities", "simpson-two-districts"]
)
def test_crude_and_standardized_rates(name):
    example, found = worked_example(name), {}
    given = example["input"]
    for row, (rates, shares) in enumerate(zip(given["rates"], given["shares"], strict=True)):
        population = epi.Rates(np.multiply(rates, shares), shares, per=1)
        found[f"crude_rate[{row}]"] = population.crude().value
        if "standard" in given:
            found[f"dsr[{row}]"] = population.direct(given["standard"]).value
    expected = {key: value["estimate"] for key, value in example["expected"].items()}
    assert found == pytest.approx(expected, rel=1e-9)
