"""Directly standardized rates and their intervals, expected events, and Kitagawa's split."""

from typing import NamedTuple

import numpy as np

from epiwidgets.core import scipy
from epiwidgets.core.measures import Fit, Interval
from epiwidgets.core.tracing import Array
from epiwidgets.stats.person_time.formulas import FEW_EVENTS, gamma_limits, poisson_interval


def weight_per_event(population: Array, weights: Array) -> Array:
    """How much one event in each band adds to the directly standardized rate."""
    return np.where(weights > 0, weights / weights.sum() / population, 0)


def direct_terms(events: Array, population: Array, weights: Array) -> Fit:
    """Each band's part of the directly standardized rate, and of its variance."""
    step = weight_per_event(population, weights)
    return Fit(step * events, step**2 * events)


def direct_rate(events: Array, population: Array, weights: Array) -> Fit:
    """Undefined if a band with weight has no population."""
    return Fit(*(term.sum(axis=-1) for term in direct_terms(events, population, weights)))


def gamma_interval(
    events: Array, population: Array, weights: Array, level: float, *, tiwari: bool = False
) -> Interval:
    """The limits of Fay and Feuer (1997), or of Tiwari, Clegg and Zou (2006)."""
    fit = direct_rate(events, population, weights)
    extra = gamma_allowance(population, weights, tiwari=tiwari)
    high = Fit(fit.value + extra.value, fit.variance + extra.variance)
    return Interval(fit.value, *gamma_limits(fit, high, level))


def gamma_allowance(population: Array, weights: Array, *, tiwari: bool) -> Fit:
    """The one further event that the upper limit allows for: in the worst band, or a mean one."""
    step = weight_per_event(population, weights)
    if tiwari:
        bands = (weights > 0).sum()
        return Fit(step.sum(axis=-1) / bands, (step**2).sum(axis=-1) / bands)
    return Fit(step.max(axis=-1), step.max(axis=-1) ** 2)


def dobson_interval(fit: Fit, count: Interval) -> Interval:
    """Dobson et al. (1991), from limits for the total count; cut off at zero."""
    slope = np.sqrt(fit.variance / count.value)
    lower, upper = (fit.value + slope * (limit - count.value) for limit in count[1:])
    return Interval(fit.value, np.maximum(lower, 0), upper)


def direct_interval(
    events: Array, population: Array, weights: Array, method: str, level: float
) -> Interval:
    """By "gamma", "tiwari" or "dobson"."""
    if method == "dobson":
        count = poisson_interval(counted_events(events, weights), level)
        return dobson_interval(direct_rate(events, population, weights), count)
    return gamma_interval(events, population, weights, level, tiwari=method == "tiwari")


def counted_events(events: Array, weights: Array) -> Array:
    return np.where(weights > 0, events, 0).sum(axis=-1)


def _each_band(total: Array, bands: Array) -> Array:
    """A total for each population, shaped to divide its row of bands."""
    return total[:, None] if isinstance(bands, np.ndarray) and bands.ndim == 2 else total


def variance_shares(events: Array, population: Array, weights: Array) -> Array:
    terms = direct_terms(events, population, weights).variance
    return terms / _each_band(terms.sum(axis=-1), terms)


def dominates(events: Array, population: Array, weights: Array) -> Array:
    """Whether a band gives most of the variance, on few events or on a small part of them all."""
    share = variance_shares(events, population, weights)
    event_share = events / _each_band(counted_events(events, weights), events)
    on_little = (events < FEW_EVENTS) | (share > 2 * event_share)
    return (share > 0.5 + 1e-9) & on_little & ((weights > 0).sum() > 1)


def one_event_would_double(events: Array, population: Array, weights: Array) -> Array:
    """Whether one more event in a band would more than double the direct rate's variance."""
    variance = _each_band(direct_rate(events, population, weights).variance, population)
    return (weight_per_event(population, weights) ** 2 > variance) & (variance > 0)


def expected_terms(population: Array, reference_events: Array, reference_time: Array) -> Array:
    """The events in each band, had it the reference's rate."""
    return np.where(population > 0, population * reference_events / reference_time, 0)


def expected_events(population: Array, reference_events: Array, reference_time: Array) -> Array:
    return expected_terms(population, reference_events, reference_time).sum(axis=-1)


class Kitagawa(NamedTuple):
    """For each band: both populations' shares and rates, and its parts of their difference."""

    shares: tuple[Array, Array]
    rates: tuple[Array, Array]
    from_ages: Array
    from_rates: Array


def kitagawa_terms(
    events: Array, population: Array, other_events: Array, other_population: Array
) -> Kitagawa:
    """A population with nobody in a band takes the other's rate there."""
    own = np.where(population > 0, events / population, 0)
    second = np.where(other_population > 0, other_events / other_population, own)
    first = np.where(population > 0, own, second)
    share, other_share = population / population.sum(), other_population / other_population.sum()
    return Kitagawa(
        (share, other_share),
        (first, second),
        (share - other_share) * (first + second) / 2,
        (first - second) * (share + other_share) / 2,
    )


def implied_variance(interval: Interval, events: Array, method: str, level: float) -> Array:
    """The variance of adjusted rates, recovered exactly from their limits by this method.

    A table of rates then needs no hidden column, which sorting or filtering could put out of step.
    """
    rate, lower, upper = interval
    if method == "dobson":
        return events * ((upper - rate) / (poisson_interval(events, level).upper - events)) ** 2
    if method not in ("gamma", "tiwari"):  # An indirect rate is a multiple of its count.
        return rate**2 / events
    # The lower limit over the rate rises with the gamma distribution's shape, rate² / variance.
    low, high = np.full(len(rate), -1.0), np.full(len(rate), 35.0)
    for _ in range(50):
        middle = (low + high) / 2
        shape = np.exp(middle)
        is_small = scipy.special.gammainc(shape, shape * lower / rate) > (1 - level) / 2
        low, high = np.where(is_small, middle, low), np.where(is_small, high, middle)
    return rate**2 / np.exp(low)
