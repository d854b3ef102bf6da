"""Directly standardized rates and their intervals, and expected events."""

import numpy as np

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
