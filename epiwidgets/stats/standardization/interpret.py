"""Crude and standardized rates, in words."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from epiwidgets.core.formats import count_text, rate_text
from epiwidgets.core.results import Estimate, estimate_text
from epiwidgets.stats import phrases

if TYPE_CHECKING:
    from epiwidgets.stats.standardization.calculator import Rates
    from epiwidgets.stats.standardization.indirect import Smr


def _quoted(rate: Estimate, per: float) -> str:
    return f"{rate_text(rate.value)} per {per:,.15g}{phrases.limits(rate)}"


def crude(rates: "Rates", level: float) -> tuple[list[str], list[Any]]:
    rate = rates.crude(level=level)
    if math.isnan(rate.value):
        return list(rate.notes), [rate]
    said = [f"The crude rate is {_quoted(rate, rates.per)}."]
    by_band = rates._events / rates._population * rates.per
    low, high = int(np.nanargmin(by_band)), int(np.nanargmax(by_band))
    if rate_text(by_band[low]) != rate_text(by_band[high]):
        labels = rates._ages.labels
        said.append(
            f"The bands' rates run from {rate_text(by_band[low])} ({labels[low]}) to "
            f"{rate_text(by_band[high])} ({labels[high]}). The crude rate is their mean, weighted "
            "by population, so it reflects this population's ages as well as its rates."
        )
    return said, [rate]


def direct(rate: Estimate, standard: str, per: float) -> list[str]:
    if math.isnan(rate.value):
        return list(rate.notes)
    return [
        f"Standardized to the {standard}, the rate is {_quoted(rate, per)}.",
        "That is an index for comparison, not a real burden, and can be compared only with rates "
        "adjusted to the same standard.",
        *rate.notes,
    ]


def indirect(ratio: "Smr") -> list[str]:
    if math.isnan(ratio.value):
        return list(ratio.notes)
    return [
        f"Events observed: {count_text(ratio.observed)}. Expected at the reference's rates: "
        f"{count_text(ratio.expected)}. That is an SMR of {estimate_text(ratio)}.",
        phrases.precision(ratio).replace("no association", "no difference from the reference"),
        "An SMR is weighted by its own population's ages, so two SMRs are not directly comparable.",
        *ratio.notes,
    ]
