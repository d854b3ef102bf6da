"""The numbers behind `Standardization`."""

from types import SimpleNamespace

import numpy as np

from epiwidgets.core.measures import Fit, Interval, wald_interval
from epiwidgets.core.tracing import Array
from epiwidgets.stats.person_time.formulas import byar_interval, per_unit, rate, ratio_of, scaled
from epiwidgets.stats.standardization.formulas import (
    counted_events,
    direct_rate,
    dobson_interval,
    expected_events,
    kitagawa_terms,
)
from epiwidgets.widgets.framework.analysis import LEVEL

#: Of a log ratio. Whole counts never give over 2, but sliders can leave a band a sliver of an
#: event, and then its limits would run to dozens of digits.
_LARGEST_VARIANCE = 12.5


def events_of(s: SimpleNamespace) -> Array:
    """A band that was not edited keeps its count, which rate × size can miss by rounding."""
    is_original = (s.sizes == s.original_sizes) & (s.rates == s.original_rates)
    return np.where(is_original, s.original_events, s.rates * s.sizes / s.per)


class Population:
    """One column of the settings. Its rates and their limits are per `s.per` people."""

    def __init__(self, s: SimpleNamespace, column: int) -> None:
        self.name = s.names[column]
        self.sizes, self.events = s.sizes[:, column], events_of(s)[:, column]
        self.shares = self.sizes / self.sizes.sum()
        self.rates = np.where(self.sizes > 0, s.rates[:, column], np.nan)
        self.count = byar_interval(self.events.sum(), LEVEL)
        self.crude_fit = rate(self.events.sum(), self.sizes.sum())
        self.crude = scaled(per_unit(self.count, self.sizes.sum()), s.per)
        self.direct_fit = direct_rate(self.events, self.sizes, s.standard)
        counted = byar_interval(counted_events(self.events, s.standard), LEVEL)
        self.direct = scaled(dobson_interval(self.direct_fit, counted), s.per)


class Comparison:
    """The first population against the second."""

    def __init__(self, s: SimpleNamespace) -> None:
        self.first, self.second = first, second = Population(s, 0), Population(s, 1)
        self.crude_ratio = _ratio(first.crude_fit, second.crude_fit)
        self.direct_ratio = _ratio(first.direct_fit, second.direct_fit)
        self.band_ratios = _ratio(*(rate(side.events, side.sizes) for side in (first, second)))
        self.expected = expected_events(first.sizes, second.events, second.sizes)
        self.smr = per_unit(first.count, self.expected)
        parts = kitagawa_terms(first.events, first.sizes, second.events, second.sizes)
        self.from_ages = parts.from_ages.sum() * s.per
        self.from_rates = parts.from_rates.sum() * s.per


def _ratio(first: Fit, second: Fit) -> Interval:
    value, variance = ratio_of(first, second)
    usable = np.where(variance < _LARGEST_VARIANCE, variance, np.nan)
    return wald_interval(Fit(value, usable), True, LEVEL)
