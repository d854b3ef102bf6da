"""Direct and indirect adjustment of many groups at once, with a row for each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from epiwidgets.core.checks import check_choice
from epiwidgets.core.errors import InputError
from epiwidgets.core.formats import list_text
from epiwidgets.core.measures import Interval
from epiwidgets.data.grouping import Codes, Mask, Numbers
from epiwidgets.stats.person_time.formulas import FEW_EVENTS, per_unit, rate, scaled
from epiwidgets.stats.standardization.age_matching import Ages, match_ages
from epiwidgets.stats.standardization.direct import INTERVALS, find_doubts, matched_weights
from epiwidgets.stats.standardization.formulas import (
    counted_events,
    direct_interval,
    direct_rate,
    expected_events,
)
from epiwidgets.stats.standardization.indirect import LABELS, observed_interval
from epiwidgets.stats.standardization.standards import StandardWeights, read_standard

Columns = dict[str, Numbers]
#: Which groups a note is about, and the note.
Cautions = Iterator[tuple[Mask | Codes, str]]


class Reference(NamedTuple):
    """Its counts by band, for one stratum after another."""

    events: Numbers
    population: Numbers
    ages: Ages
    source: str
    notes: list[str]


class Adjustment(Protocol):
    """A method fitted to one set of age bands. Its arrays have a column for each, by stratum."""

    #: The method's key in `stats.methods`, its name, and what the rates are adjusted to.
    key: str
    label: str
    target: str
    source: str
    notes: list[str]

    def rate(self, events: Numbers, population: Numbers) -> Numbers: ...
    def columns(self, events: Numbers, population: Numbers, level: float) -> Columns: ...
    def cautions(self, events: Numbers, population: Numbers) -> Cautions: ...


class Direct:
    def __init__(
        self,
        ages: Ages,
        strata: Sequence[str],
        standard: object,
        method: str | None,
        per: float,
        decimals: int | None,
    ) -> None:
        self.key = check_choice("method", "gamma" if method is None else method, INTERVALS)
        chosen = (
            standard if isinstance(standard, StandardWeights) else read_standard(standard, ages)
        )
        self._matching = match_ages({"the data": ages, "the standard": chosen.ages}).within(strata)
        weights = np.broadcast_to(chosen.weights, (len(strata) or 1, len(chosen.ages.labels)))
        self._weights, weight_notes = matched_weights(
            self._matching, chosen._replace(weights=weights.ravel())
        )
        if strata and chosen.weights.ndim == 1:
            weight_notes.append(
                "The standard gives only ages, so at each age these had equal weight: "
                f"{list_text(np.array(strata), np.full(len(strata), True))}."
            )
        self._per, self._decimals = per, decimals
        self.label = f"Direct, {INTERVALS[self.key]} interval"
        self.target, self.source = f"the {chosen.name}", chosen.source
        self.notes = list(self._matching.notes)
        if chosen.ages is ages:
            if ages.bands is None:
                raise InputError(
                    "The ages have no order, so a list of weights cannot be matched to them. Give "
                    "standard as {label: weight}."
                )
            self.notes.append("The weights were matched to the age bands, youngest first.")
        self.notes += weight_notes
        if decimals is not None:
            self.notes.append(
                f"Each age-specific rate was rounded to the nearest {10.0**-decimals:.{decimals}f} "
                "before it was weighted."
            )

    def _arrays(self, events: Numbers, population: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        return self._matching.merged(0, events), self._matching.merged(0, population), self._weights

    def _rounded(self, events: Numbers, population: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        """With the events that give the rounded rates, so that the limits fit the estimate."""
        events, population, weights = self._arrays(events, population)
        if self._decimals is not None:
            steps = self._per * 10**self._decimals
            rounded = np.floor(rate(events * steps, population).value + 0.5)
            events = np.where(population > 0, rounded * population / steps, events)
        return events, population, weights

    def rate(self, events: Numbers, population: Numbers) -> Numbers:
        return np.asarray(direct_rate(*self._rounded(events, population)).value * self._per)

    def columns(self, events: Numbers, population: Numbers, level: float) -> Columns:
        arrays = self._rounded(events, population)
        interval = scaled(direct_interval(*arrays, self.key, level), self._per)
        return {**_rate_columns(interval), "variance": direct_rate(*arrays).variance * self._per**2}

    def cautions(self, events: Numbers, population: Numbers) -> Cautions:
        events, population, weights = arrays = self._arrays(events, population)
        empty = (population == 0) & (weights > 0)
        for which, bands in each_pattern(empty, self._matching.labels):
            yield (
                which,
                f"No rate: the standard gives weight to {bands}, where the population is 0.",
            )
        doubts = find_doubts(*arrays)
        for which, band in each_pattern(doubts.dominant, self._matching.labels):
            yield which, f"Most of the variance comes from {band}."
        for which, band in each_pattern(doubts.tiny, self._matching.labels):
            yield which, f"One more event at {band} would more than double the variance."
        yield (
            doubts.has_few_events,
            f"With fewer than {FEW_EVENTS} events, a directly adjusted rate is unreliable.",
        )
        yield doubts.is_indirect_safer, "The indirect method (an SMR against a reference) is safer."
        if self.key == "dobson":
            has_none = doubts.has_few_events & (counted_events(events, weights) == 0)
            yield has_none, "With no events, Dobson's method gives no interval."


class Indirect:
    def __init__(
        self,
        ages: Ages,
        strata: Sequence[str],
        reference: Reference,
        method: str | None,
        per: float,
    ) -> None:
        self._method = check_choice("method", "exact" if method is None else method, LABELS)
        self._matching = match_ages({"the data": ages, "the reference": reference.ages}).within(
            strata
        )
        events, population = (
            self._matching.merged(1, counts) for counts in (reference.events, reference.population)
        )
        self._reference = events, population
        self._crude = rate(events.sum(), population.sum() / per).value
        self.key, self.label = f"smr-{self._method}", f"Indirect, {LABELS[self._method]} interval"
        self.target, self.source = "the reference's rates", reference.source
        self.notes = [
            *self._matching.notes,
            *reference.notes,
            "Each adjusted rate is the group's SMR times the crude rate of the reference. Compare "
            "it with the reference, not with other groups, whose ages weight it differently.",
        ]

    def _expected(self, population: Numbers) -> Numbers:
        merged = self._matching.merged(0, population)
        expected = expected_events(merged, *self._reference)
        return np.where(np.isnan(merged).any(axis=1), np.nan, expected)

    def rate(self, events: Numbers, population: Numbers) -> Numbers:
        observed = events.sum(axis=1)
        ratio = per_unit(Interval(observed, observed, observed), self._expected(population))
        return np.asarray(ratio.value * self._crude)

    def columns(self, events: Numbers, population: Numbers, level: float) -> Columns:
        counts, places = np.unique(events.sum(axis=1), return_inverse=True)
        limits = [observed_interval(count, self._method, level) for count in counts]
        observed = Interval(*np.array(limits, dtype=float).reshape(-1, 3)[places].T)
        expected = self._expected(population)
        ratio = per_unit(observed, expected)
        return {
            **_rate_columns(scaled(ratio, self._crude)),
            "expected": expected,
            **dict(zip(("smr", "smr_lower", "smr_upper"), ratio, strict=True)),
        }

    def cautions(self, events: Numbers, population: Numbers) -> Cautions:
        unknown = (self._matching.merged(0, population) > 0) & (self._reference[1] == 0)
        for which, bands in each_pattern(unknown, self._matching.labels):
            yield which, f"No rate: the reference has no population at {bands}."
        yield self._expected(population) == 0, "No rate: no events are expected."


def _rate_columns(interval: Interval) -> Columns:
    return dict(zip(("adjusted_rate", "lower", "upper"), interval, strict=True))


def each_pattern(marked: Mask, labels: list[str]) -> Cautions:
    """For each set of bands that some groups have marked: those groups, and the bands in words."""
    alike: defaultdict[bytes, list[int]] = defaultdict(list)
    for group in np.flatnonzero(marked.any(axis=1)).tolist():
        alike[marked[group].tobytes()].append(group)
    for groups in alike.values():
        pattern = marked[groups[0]]
        noun = "age" if pattern.sum() == 1 else "ages"
        yield np.array(groups), f"{noun} {list_text(np.array(labels), pattern)}"
