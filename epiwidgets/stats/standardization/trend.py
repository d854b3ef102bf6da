"""The annual percent change: a weighted line through log rates, its working and its words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epiwidgets.core import scipy
from epiwidgets.core.formats import p_clause
from epiwidgets.core.measures import Interval
from epiwidgets.core.results import Estimate
from epiwidgets.core.tracing import Array
from epiwidgets.core.working import Sheet

ONE_PACE = (
    "An annual percent change assumes one steady pace over the whole period, and is no forecast."
)
_FEWEST_YEARS, _FEWEST_TO_BEND = 3, 6
# A bend is worth a caution if chance hardly explains it, and it moves a rate by over 2%.
_BEND_P, _BEND_SIZE = 0.01, 0.02


class Series(NamedTuple):
    years: Array
    rates: Array
    variances: Array

    @property
    def weights(self) -> Array:
        """The inverse of the variance of each log rate."""
        return self.rates**2 / self.variances

    @property
    def middle(self) -> Array:
        return np.average(self.years, weights=self.weights)


class Curve(NamedTuple):
    """A polynomial through the log rates, and its highest coefficient."""

    logs: Array
    coefficient: float
    error: float
    df: int

    @property
    def p_value(self) -> float:
        # An exact fit leaves only rounding, and no scatter to judge the coefficient by.
        size = abs(self.coefficient) / max(self.error, 1e-12) * (abs(self.coefficient) > 1e-12)
        return float(2 * scipy.special.stdtr(self.df, -size))

    def multiplier(self, level: float) -> float:
        return float(scipy.special.stdtrit(self.df, (1 + level) / 2))


class Trend(NamedTuple):
    change: Interval  # in percent
    p_value: float
    fitted: Array
    notes: list[str]


def _curve(series: Series, degree: int) -> Curve:
    times, logs = series.years - series.middle, np.log(series.rates)
    terms, covariance = np.polyfit(times, logs, degree, w=np.sqrt(series.weights), cov=True)
    df = len(times) - degree - 1
    return Curve(np.polyval(terms, times), terms[0], math.sqrt(covariance[0, 0]), df)


def fit(series: Series, level: float) -> Trend:
    years, cause = len(np.unique(series.years)), ""
    if years < _FEWEST_YEARS:
        cause = f"No trend: it needs rates for at least {_FEWEST_YEARS} years."
    elif (is_zero := series.rates == 0).any():
        cause = (
            f"No trend: the rate is 0 in {series.years[is_zero][0]:g}, and 0 has no logarithm. "
            "Group the years into longer periods."
        )
    if cause:
        return Trend(Interval(*[math.nan] * 3), math.nan, series.rates * math.nan, [cause])
    line, notes = _curve(series, 1), []
    margin = line.multiplier(level) * line.error
    if years >= _FEWEST_TO_BEND:
        bent = _curve(series, 2)
        if bent.p_value < _BEND_P and np.abs(bent.logs - line.logs).max() > _BEND_SIZE:
            notes.append(
                "The pace was not steady, so this is only an average, and its interval is "
                "unreliable. Fit shorter periods."
            )
    change = 100 * np.expm1(line.coefficient + np.array([0, -margin, margin]))
    return Trend(Interval(*change), line.p_value, np.exp(line.logs), notes)


def working(sheet: Sheet, result: Estimate, series: Series) -> None:
    line, weights, logs = _curve(series, 1), series.weights, np.log(series.rates)
    times = series.years - series.middle
    sheet.given("x", f"the year, less their weighted mean of {series.middle:.2f}")
    sheet.given("y", "the log of the adjusted rate")
    sheet.given("w", "the square of the rate over its standard error")
    sheet.given("n", "years", len(logs))
    columns = {"x": times, "y": logs, "w": weights}
    columns |= {"P = w × x × y": weights * times * logs, "Q = w × x²": weights * times**2}
    rows = sheet.table("year", [f"{year:g}" for year in series.years], columns)
    sheet.step("Slope", "b = ΣP / ΣQ", line.coefficient)
    sheet.step("Annual percent change", "100 × (exp(b) − 1)", result.value)
    sheet.found(
        "Height of the line",
        "the mean of `y`, weighted by `w`",
        np.average(logs, weights=weights),
        "m",
    )
    sheet.interval_columns(rows, {"S = w × (y − m − b × x)²": weights * (logs - line.logs) ** 2})
    sheet.step("Standard error of b", "SE = √(ΣS / (n − 2) / ΣQ)", line.error)
    how = f"the quantile for {result.level * 100:.12g}% of the t distribution with {line.df} df"
    sheet.found("Multiplier", how, line.multiplier(result.level), "t")
    sheet.limits("100 × (exp(b − t × SE) − 1)", "100 × (exp(b + t × SE) − 1)", result)
    sheet.found(
        "p-value", "the area of that distribution beyond `b / SE`, in both tails", line.p_value
    )


def change_text(percent: float) -> str:
    return "" if math.isnan(percent) else f"{percent:z.2f}%"


def in_words(
    change: Interval, p_value: float, level: float, years: Sequence[float], group: str
) -> str:
    whose = f"In {group}, the adjusted rate" if group else "The adjusted rate"
    if math.isnan(change.value):
        return f"{whose} could not be given a trend."
    is_clear = p_value < 1 - level
    is_fall = is_clear and change.value < 0
    # A fall is quoted by its size, so its limits turn round too.
    size, low, high = map(change_text, -np.array(change)[[0, 2, 1]] if is_fall else change)
    span = f"from {years[0]:g} to {years[-1]:g}"
    sure = f"{level * 100:.12g}% CI {low} to {high}, {p_clause(p_value)}"
    if not is_clear:
        return f"{whose} showed no clear trend {span}, with a change of {size} a year ({sure})."
    return f"{whose} {'fell' if is_fall else 'rose'} by {size} a year {span} ({sure})."
