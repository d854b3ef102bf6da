"""What calculators return."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from epiwidgets.stats.formulas.measures import Interval
from epiwidgets.stats.formulas.significance import ChiSquare
from epiwidgets.stats.text import effect_text, interval_text, number_text, p_clause, ratio_text
from epiwidgets.stats.tracing import Array, quietly


@dataclass(frozen=True, repr=False)
class Estimate:
    """A value with its confidence limits.

    An undefined number is NaN and an infinite one is ``inf``; `notes` says why.
    """

    value: float
    lower: float
    upper: float
    level: float
    method: str
    notes: tuple[str, ...] = ()

    # Decides only how many decimals are printed, so it is not a field.
    _is_ratio: ClassVar[bool] = True

    def __repr__(self) -> str:
        value, interval = estimate_texts(self)
        limits = f" ({self.level * 100:g}% CI {interval})" if interval else ""
        return _with_notes(f"{value}{limits}; {self.method}", self.notes)


@dataclass(frozen=True, repr=False)
class HypothesisTest:
    """A test statistic, its degrees of freedom and its p-value. All are NaN if undefined."""

    statistic: float
    df: float
    p_value: float
    method: str
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return _with_notes(f"{chi_square_text(self)}; {self.method}", self.notes)


@dataclass(frozen=True, repr=False)
class Decomposition:
    """Odds ratios for which ``crude == conditional * noncollapsibility * confounding``."""

    crude: float
    marginal: float
    conditional: float
    confounding: float
    noncollapsibility: float
    notes: tuple[str, ...] = ()

    @quietly
    def __repr__(self) -> str:
        lines = {
            "Crude odds ratio": self.crude,
            "Marginal odds ratio (standardized to the whole sample)": self.marginal,
            "Conditional odds ratio (Mantel-Haenszel)": self.conditional,
            "Confounding (crude / marginal)": self.confounding,
            "Non-collapsibility (marginal / conditional)": self.noncollapsibility,
        }
        width = max(map(len, lines))
        text = "\n".join(f"{name:{width}}  {ratio_text(value)}" for name, value in lines.items())
        return _with_notes(text, self.notes)


def _with_notes(text: str, notes: tuple[str, ...]) -> str:
    return "\n".join([text, *(f"Note: {note}" for note in notes)])


def sentences(notes: Iterable[Array]) -> tuple[str, ...]:
    """The notes that are not empty, each once, as plain strings."""
    return tuple(dict.fromkeys(filter(None, map(str, notes))))


def make_estimate(
    interval: Interval, level: float, method: str, notes: Iterable[Array], *, ratio: bool
) -> Estimate:
    value, lower, upper = map(float, interval)
    estimate = Estimate(value, lower, upper, level, method, sentences(notes))
    object.__setattr__(estimate, "_is_ratio", ratio)
    return estimate


def make_test(result: ChiSquare, method: str, notes: Iterable[Array]) -> HypothesisTest:
    statistic, df, p_value = map(float, result)
    whole_df = df if math.isnan(df) else int(df)
    return HypothesisTest(statistic, whole_df, p_value, method, sentences(notes))


def needs_note(interval: Interval) -> bool:
    """Whether the interval is absent or has no width. Composing a note is slow; most need none."""
    return not interval.lower < interval.upper


@quietly
def estimate_texts(estimate: Estimate) -> tuple[str, str]:
    """The value and the interval, as printed."""
    lower, upper, ratio = np.float64(estimate.lower), np.float64(estimate.upper), estimate._is_ratio
    return str(effect_text(estimate.value, ratio)), str(interval_text(lower, upper, ratio))


@quietly
def chi_square_text(test: HypothesisTest) -> str:
    if math.isnan(test.p_value):
        return "undefined"
    return f"χ² = {number_text(test.statistic, 2)}, {test.df} df, {p_clause(test.p_value)}"
