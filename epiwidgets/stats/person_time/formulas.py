"""Rates, their intervals and their comparison."""

import math
from typing import NamedTuple

import numpy as np

from epiwidgets.core import scipy
from epiwidgets.core.measures import ChiSquare, Fit, Interval, chi_square, normal_quantile, root_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import sum_over
from epiwidgets.stats.one_table.exact import doubled_tail
from epiwidgets.stats.one_table.formulas import squared_excess
from epiwidgets.stats.one_table.score_limits import clopper_pearson
from epiwidgets.stats.strata.pooling import standardized_mean
from epiwidgets.stats.strata.significance import inverse_variance_q

#: Below this many events, the US National Center for Health Statistics calls a rate unreliable.
FEW_EVENTS = 20
RATE_MEASURES = ("rate_ratio", "rate_difference")


class Followed(NamedTuple):
    """Events and person-time in two groups: one table, or with arrays one for each stratum."""

    a: Array  # exposed events
    t1: Array  # exposed time
    c: Array  # unexposed events
    t0: Array  # unexposed time

    @property
    def events(self) -> Array:
        return self.a + self.c

    @property
    def time(self) -> Array:
        return self.t1 + self.t0

    @property
    def has_both_groups(self) -> Array:
        return (self.t1 > 0) & (self.t0 > 0)

    @property
    def is_informative(self) -> Array:
        return self.has_both_groups & (self.events > 0)


def scaled(interval: Interval, factor: Array) -> Interval:
    return Interval(*(part * factor for part in interval))


def gamma_limits(low: Fit, high: Fit, level: float) -> tuple[Array, Array]:
    """The lower quantile of one gamma distribution and the upper of another."""
    tail = (1 - level) / 2
    lower = scipy.special.gammaincinv(low.value**2 / low.variance, tail) * low.variance / low.value
    upper = (
        scipy.special.gammainccinv(high.value**2 / high.variance, tail) * high.variance / high.value
    )
    return np.where(low.value == 0, 0, lower), upper


def poisson_interval(count: Array, level: float) -> Interval:
    """Garwood's (1936) exact limits for the mean of a count."""
    return Interval(count, *gamma_limits(Fit(count, count), Fit(count + 1, count + 1), level))


def byar_interval(count: Array, level: float) -> Interval:
    """Byar's approximation to them, as Breslow and Day (1987) give it, and not below zero."""
    z = normal_quantile(level)

    def limit(mean: Array, step: float) -> Array:
        return mean * np.maximum(1 - 1 / (9 * mean) + step / (3 * np.sqrt(mean)), 0) ** 3

    return Interval(count, np.where(count > 0, limit(count, -z), 0), limit(count + 1, z))


def per_unit(count: Interval, time: Array) -> Interval:
    """A count and its limits over person-time or expected events; undefined if that is zero."""
    return scaled(count, np.where(time > 0, 1 / time, np.nan))


def rate(events: Array, time: Array) -> Fit:
    return Fit(events / time, events / time**2)


def ratio_of(first: Fit, second: Fit) -> Fit:
    """The ratio of two independent rates, with the variance of its logarithm."""
    variance = first.variance / first.value**2 + second.variance / second.value**2
    return Fit(first.value / second.value, variance)


def difference_of(first: Fit, second: Fit) -> Fit:
    return Fit(first.value - second.value, first.variance + second.variance)


def compare_rates(table: Followed, measure: str) -> Fit:
    compare = ratio_of if measure == "rate_ratio" else difference_of
    return compare(rate(table.a, table.t1), rate(table.c, table.t0))


def mantel_haenszel_terms(table: Followed, measure: str) -> tuple[Array, Array, Array]:
    """Each stratum's part of the numerator, the denominator and the variance."""
    a, t1, c, t0 = table
    if measure == "rate_ratio":
        return a * t0 / table.time, c * t1 / table.time, table.events * t1 * t0 / table.time**2
    spread = (a * t0**2 + c * t1**2) / table.time**2
    return (a * t0 - c * t1) / table.time, t1 * t0 / table.time, spread


def mantel_haenszel_rates(table: Followed, measure: str) -> Fit:
    """With the variances of Greenland and Robins (1985)."""
    terms = mantel_haenszel_terms(table, measure)
    top, bottom, spread = (sum_over(table.has_both_groups, term) for term in terms)
    return Fit(top / bottom, spread / (bottom * (top if measure == "rate_ratio" else bottom)))


def fitted_exposed_events(table: Followed, rate_ratio: Array) -> Fit:
    """The exposed events to expect at this rate ratio, given each stratum's total."""
    time = rate_ratio * table.t1 + table.t0
    expected = table.events * rate_ratio * table.t1 / time
    return Fit(expected, expected * table.t0 / time)


def equal_rates(table: Followed, *, corrected: bool = False) -> ChiSquare:
    """The score test of no association within strata."""
    used, (expected, variance) = table.is_informative, fitted_exposed_events(table, 1)
    statistic = squared_excess(sum_over(used, table.a - expected), corrected) / sum_over(
        used, variance
    )
    return chi_square(statistic, 1, used.any())


def equal_rate_ratios(table: Followed, rate_ratio: Array) -> ChiSquare:
    """Pearson's chi-square for the fit of a common rate ratio (Breslow and Day 1987)."""
    used, (expected, variance) = table.is_informative, fitted_exposed_events(table, rate_ratio)
    df = used.sum() - 1
    return chi_square(sum_over(used, (table.a - expected) ** 2 / variance), df, df > 0)


def exact_rate_ratio(table: Followed, level: float) -> Interval:
    """Given their total, the exposed events are binomial."""
    value = compare_rates(table, "rate_ratio").value
    if not table.is_informative:
        return Interval(value, *((0, math.inf) if table.has_both_groups else (math.nan,) * 2))
    # Each share is found in its own right, since 1 minus a share near 1 has lost its digits.
    exposed, unexposed = (clopper_pearson(n, table.events, level) for n in (table.a, table.c))
    odds = np.divide([exposed.lower, exposed.upper], [unexposed.upper, unexposed.lower])
    return Interval(value, *(odds * table.t0 / table.t1))


def exact_p_value(table: Followed, *, midp: bool) -> float:
    """With equal rates, the events fall between the groups as their time does."""
    if not table.is_informative:
        return 1
    (a, c), binomial = np.rint([table.a, table.c]), scipy.stats.binom
    share = table.t1 / table.time
    below, above = binomial.cdf(a - 1, a + c, share), binomial.sf(a, a + c, share)
    return doubled_tail(below, binomial.pmf(a, a + c, share), above, midp=midp)


def standardized_rates(table: Followed, weights: Array) -> tuple[Fit, Fit]:
    """The rates in the exposed and the unexposed, had both the same mix of strata."""
    exposed, base = rate(table.a, table.t1), rate(table.c, table.t0)
    return standardized_mean(exposed, weights), standardized_mean(base, weights)


def likeliest_rate_ratio(strata: Followed) -> float:
    """The common rate ratio at which the fitted exposed events add up to those observed."""
    used = Followed(*(column[strata.is_informative] for column in strata))
    if not (used.a.any() and used.c.any()):
        return math.nan

    def excess(log_ratio: float) -> float:
        return float((fitted_exposed_events(used, np.exp(log_ratio)).value - used.a).sum())

    return math.exp(root_of(excess))


def nearly_likeliest_rate_ratio(strata: Followed) -> Array:
    """`likeliest_rate_ratio` for a browser: a few of Newton's steps, from Mantel-Haenszel's."""
    ratio, used = mantel_haenszel_rates(strata, "rate_ratio").value, strata.is_informative
    for _ in range(8):
        expected, variance = fitted_exposed_events(strata, ratio)
        step = sum_over(used, strata.a - expected) / sum_over(used, variance)
        ratio = ratio * np.exp(np.minimum(np.maximum(step, -1), 1))
    return ratio


def usual_homogeneity(strata: Followed, measure: str) -> ChiSquare:
    """Breslow and Day's test for the rate ratio, and Woolf's for the difference."""
    if measure == "rate_ratio":
        return equal_rate_ratios(strata, nearly_likeliest_rate_ratio(strata))
    return inverse_variance_q(compare_rates(strata, measure), strata.is_informative, False)


def is_sparse(strata: Followed, rate_ratio: Array) -> Array:
    """Whether over a fifth of the events expected at this common ratio are below 5."""
    used, fitted = strata.is_informative, fitted_exposed_events(strata, rate_ratio).value
    small = sum(np.count_nonzero(used & (each < 5)) for each in (fitted, strata.events - fitted))
    return np.greater(5 * small, 2 * used.sum())


def are_tiny(strata: Followed) -> Array:
    """Whether most strata have two events or fewer."""
    used = strata.is_informative
    return 2 * (used & (strata.events <= 2)).sum() > used.sum()


def midp_poisson(count: float, level: float) -> Interval:
    """The means at which the tail beyond the count, plus half its own chance, is alpha / 2."""
    tail, start = (1 - level) / 2, math.log(count + 0.5)

    def above(log_mean: float) -> float:
        return float(scipy.special.pdtrc([count - 1, count], math.exp(log_mean)).mean() - tail)

    def below(log_mean: float) -> float:
        mean = math.exp(log_mean)
        return float(
            tail
            - (
                scipy.special.pdtr(count, mean)
                + (scipy.special.pdtr(count - 1, mean) if count else 0)
            )
            / 2
        )

    lower = math.exp(root_of(above, start)) if count else 0
    return Interval(count, lower, math.exp(root_of(below, start)))
