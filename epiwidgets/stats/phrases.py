"""Sentences that several calculators need."""

import math

from epiwidgets.core.formats import ratio_text
from epiwidgets.core.results import Estimate, estimate_text, estimate_texts

#: Below this homogeneity p-value, strata are said to disagree.
DISAGREEMENT = 0.05

ONLY_AN_ASSOCIATION = (
    "This table adjusts for nothing, so whether the exposure is a cause depends on how the study "
    "was done."
)
IF_CONFOUNDERS = (
    "If the strata are confounders, prefer the adjusted value. If they are mediators or colliders, "
    "adjusting misleads, and the numbers cannot tell which they are."
)


def is_ordinary(ratio: Estimate) -> bool:
    return 0 < ratio.value < math.inf


def limits(estimate: Estimate) -> str:
    """Such as " (95% CI 1.94 to 16.03)"; empty if there are none."""
    interval = estimate_texts(estimate)[1]
    return f" ({estimate.level * 100:.12g}% CI {interval})" if interval else ""


def times(subject: str, ratio: Estimate, comparison: str) -> str:
    """Such as "The risk in the exposed was 2.00 times that in the unexposed (95% CI ...)."."""
    return f"{subject} {estimate_texts(ratio)[0]} times {comparison}{limits(ratio)}."


def precision(ratio: Estimate) -> str:
    """What the interval of a ratio does and does not show."""
    if not ratio.lower < ratio.upper:
        return ""
    if ratio.lower <= 1 <= ratio.upper:
        return (
            "The interval includes 1: the data are compatible with no association, but do not show "
            "that there is none."
        )
    side, nearest = ("above", ratio.lower) if ratio.lower > 1 else ("below", ratio.upper)
    rounded = ", though a limit rounds to 1.00" if ratio_text(nearest) == "1.00" else ""
    return f"The whole interval lies {side} 1{rounded}."


def ratio_sentences(name: str, subject: str, ratio: Estimate, comparison: str) -> list[str]:
    """The ratio in words, or why it is 0, infinite or undefined."""
    if is_ordinary(ratio):
        return [times(subject, ratio, comparison), *ratio.notes, precision(ratio)]
    interval = estimate_texts(ratio)[1]
    if not interval or math.isnan(ratio.value):
        return list(ratio.notes)
    return [*ratio.notes, f"The {ratio.level * 100:.12g}% interval of the {name} is {interval}."]


def exact_result(odds_ratio: Estimate) -> str:
    return (
        "With counts this small the exact method is safer, and its odds ratio is "
        f"{estimate_text(odds_ratio)}."
    )
