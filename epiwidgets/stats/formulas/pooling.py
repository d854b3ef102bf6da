"""One estimate from many strata."""

from typing import NamedTuple

import numpy as np

from epiwidgets.stats.formulas.cells import Cells, sum_over
from epiwidgets.stats.formulas.measures import (
    Fit,
    compare_risks,
    is_ratio,
    linearized,
    risk,
    table_fit,
)
from epiwidgets.stats.tracing import Array


class Pooled(NamedTuple):
    value: Array
    variance: Array
    weights: Array  # one per stratum, not scaled to sum to 1
    used: Array  # whether each stratum entered the estimate

    @property
    def fit(self) -> Fit:
        return Fit(self.value, self.variance)


def mantel_haenszel(cells: Cells, measure: str) -> Pooled:
    if measure == "odds_ratio":
        return _mh_odds_ratio(cells)
    return _mh_risk_ratio(cells) if measure == "risk_ratio" else _mh_risk_difference(cells)


def _divisor(cells: Cells) -> Array:
    """Each stratum's size. An empty stratum gets 1, so that its terms are 0 and not 0/0."""
    total = cells.total
    return np.where(total > 0, total, 1)


def _mh_odds_ratio(cells: Cells) -> Pooled:
    """Mantel and Haenszel (1959), with the variance of Robins, Breslow and Greenland (1986)."""
    a, b, c, d = cells
    n = _divisor(cells)
    r, s = a * d / n, b * c / n
    p, q = (a + d) / n, (b + c) / n
    r_sum, s_sum = r.sum(), s.sum()
    variance = (
        (p * r).sum() / r_sum**2
        + (p * s + q * r).sum() / (r_sum * s_sum)
        + (q * s).sum() / s_sum**2
    ) / 2
    return Pooled(r_sum / s_sum, variance, s, cells.is_informative)


def _mh_risk_ratio(cells: Cells) -> Pooled:
    """With the variance of Greenland and Robins (1985), arranged so that nothing is subtracted."""
    a, b, c, d = cells
    n, n1, n0 = _divisor(cells), cells.exposed, cells.unexposed
    r, s = a * n0 / n, c * n1 / n
    variance = ((a * d * n1 + b * c * n0) / n**2).sum() / (r.sum() * s.sum())
    return Pooled(r.sum() / s.sum(), variance, s, cells.has_both_groups)


def _mh_risk_difference(cells: Cells) -> Pooled:
    """With Sato's (1989) variance."""
    a, b, c, d = cells
    n, n1, n0 = _divisor(cells), cells.exposed, cells.unexposed
    weights = n1 * n0 / n
    value = ((a * n0 - c * n1) / n).sum() / weights.sum()
    p = ((n1**2 * c - n0**2 * a + n1 * n0 * (n0 - n1) / 2) / n**2).sum()
    q = ((a * d + b * c) / (2 * n)).sum()
    # The two terms cancel when every risk is 0 or 1, and rounding must not leave a remainder.
    spread = value * p + q
    variance = np.where(spread < 1e-13 * q, 0, spread) / weights.sum() ** 2
    return Pooled(value, variance, weights, cells.has_both_groups)


def woolf(cells: Cells, measure: str) -> Pooled:
    """The inverse-variance mean (Woolf 1955), of logarithms for a ratio.

    It is undefined if a stratum in use has a variance of zero or infinity.
    """
    ratio = is_ratio(measure)
    used = cells.is_informative
    strata = table_fit(cells, measure)
    weights = np.where(used, 1 / strata.variance, 0)
    mean = sum_over(used, weights * linearized(strata.value, ratio)) / weights.sum()
    return Pooled(np.exp(mean) if ratio else mean, 1 / weights.sum(), weights, used)


def weighted_mean(values: Array, weights: Array) -> Array:
    return sum_over(weights > 0, weights * values) / weights.sum()


def standardized_risks(cells: Cells, weights: Array) -> tuple[Fit, Fit]:
    """The risks in the exposed and the unexposed, had both the same mix of strata."""

    def standardize(risks: Fit) -> Fit:
        variance = weighted_mean(weights * risks.variance, weights) / weights.sum()
        return Fit(weighted_mean(risks.value, weights), variance)

    return standardize(risk(cells.a, cells.exposed)), standardize(risk(cells.c, cells.unexposed))


def standardized(cells: Cells, measure: str, weights: Array) -> Pooled:
    """The marginal measure: that of the two standardized risks. The weights count as fixed."""
    fit = compare_risks(*standardized_risks(cells, weights), measure)
    return Pooled(fit.value, fit.variance, weights, weights > 0)


def split_gap(
    crude: Array, marginal: Array, conditional: Array, ratio: Array
) -> tuple[Array, Array]:
    """The steps from marginal to crude (confounding) and from conditional to marginal."""
    return (
        np.where(ratio, crude / marginal, crude - marginal),
        np.where(ratio, marginal / conditional, marginal - conditional),
    )
