"""One estimate from many strata."""

from typing import NamedTuple

import numpy as np

from epiwidgets.core.measures import Fit, is_ratio, linearized
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells, sum_over
from epiwidgets.stats.one_table.formulas import compare_risks, risk, table_fit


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


def mh_odds_ratio_terms(cells: Cells) -> tuple[Array, ...]:
    """Each stratum's part of the numerator and the denominator, and its two diagonals' shares."""
    (ad, bc), (main, cross), n = cells.products, cells.diagonals, cells.divisor
    return ad / n, bc / n, main / n, cross / n


def mh_odds_ratio_sums(cells: Cells) -> tuple[Array, ...]:
    r, s, p, q = mh_odds_ratio_terms(cells)
    return r.sum(), s.sum(), p @ r, p @ s + q @ r, q @ s


def mh_odds_ratio(cells: Cells) -> Fit:
    """Mantel and Haenszel (1959), with the variance of Robins, Breslow and Greenland (1986)."""
    r, s, u, v, w = cells.summed(mh_odds_ratio_sums)
    return Fit(r / s, (u / r**2 + v / (r * s) + w / s**2) / 2)


def _mh_odds_ratio(cells: Cells) -> Pooled:
    return Pooled(*mh_odds_ratio(cells), mh_odds_ratio_terms(cells)[1], cells.is_informative)


def hauck_terms(cells: Cells, weights: Array) -> Array:
    return weights**2 * table_fit(cells, "odds_ratio").variance


def hauck(cells: Cells) -> Pooled:
    """The Mantel-Haenszel odds ratio with Hauck's (1979) variance, which a zero cell spoils."""
    pooled = _mh_odds_ratio(cells)
    spread = sum_over(pooled.used, hauck_terms(cells, pooled.weights))
    return pooled._replace(variance=spread / pooled.weights.sum() ** 2)


def mh_risk_ratio_terms(cells: Cells) -> tuple[Array, ...]:
    """Numerator, denominator and variance, the last arranged so that nothing is subtracted."""
    a, b, c, d = cells
    n, n1, n0 = cells.divisor, cells.exposed, cells.unexposed
    return a * n0 / n, c * n1 / n, (a * d * n1 + b * c * n0) / n**2


def _mh_risk_ratio(cells: Cells) -> Pooled:
    """With the variance of Greenland and Robins (1985)."""
    terms = mh_risk_ratio_terms(cells)
    r, s, v = (term.sum() for term in terms)
    return Pooled(r / s, v / (r * s), terms[1], cells.has_both_groups)


def mh_overlap(cells: Cells) -> Array:
    """The risk in the unexposed, averaged over the terms of the risk ratio's numerator."""
    return (cells.a * cells.c / cells.divisor).sum() / mh_risk_ratio_terms(cells)[0].sum()


def mh_risk_difference_terms(cells: Cells) -> tuple[Array, ...]:
    """Numerator, weight, and the two sums of the variance."""
    a, b, c, d = cells
    n, n1, n0 = cells.divisor, cells.exposed, cells.unexposed
    p = (n1**2 * c - n0**2 * a + n1 * n0 * (n0 - n1) / 2) / n**2
    return (a * n0 - c * n1) / n, n1 * n0 / n, p, (a * d + b * c) / (2 * n)


def _mh_risk_difference(cells: Cells) -> Pooled:
    """With Sato's (1989) variance."""
    terms = mh_risk_difference_terms(cells)
    r, w, p, q = (term.sum() for term in terms)
    # The two terms cancel when every risk is 0 or 1, and rounding must not leave a remainder.
    spread = r / w * p + q
    variance = np.where(spread < 1e-13 * q, 0, spread) / w**2
    return Pooled(r / w, variance, terms[1], cells.has_both_groups)


def woolf(cells: Cells, measure: str) -> Pooled:
    return inverse_variance(table_fit(cells, measure), cells.is_informative, is_ratio(measure))


def inverse_variance(strata: Fit, used: Array, ratio: bool) -> Pooled:
    """Woolf's (1955) mean, of logarithms for a ratio.

    It is undefined if a stratum in use has a variance of zero or infinity.
    """
    weights = np.where(used, 1 / strata.variance, 0)
    mean = sum_over(used, weights * linearized(strata.value, ratio)) / weights.sum()
    return Pooled(np.exp(mean) if ratio else mean, 1 / weights.sum(), weights, used)


def weighted_mean(values: Array, weights: Array) -> Array:
    return sum_over(weights > 0, weights * values) / weights.sum()


def standardized_mean(strata: Fit, weights: Array) -> Fit:
    """The weighted mean of the strata's risks or rates. The weights count as fixed."""
    variance = weighted_mean(weights * strata.variance, weights) / weights.sum()
    return Fit(weighted_mean(strata.value, weights), variance)


def standardized_risks(cells: Cells, weights: Array) -> tuple[Fit, Fit]:
    """The risks in the exposed and the unexposed, had both the same mix of strata."""
    exposed, base = risk(cells.a, cells.exposed), risk(cells.c, cells.unexposed)
    return standardized_mean(exposed, weights), standardized_mean(base, weights)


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
