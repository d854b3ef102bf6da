"""Observed against expected events: the SMR, and indirect standardization."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from epiwidgets.core import scipy
from epiwidgets.core.checks import (
    are_whole,
    check_choice,
    check_count,
    check_level,
    require_whole,
)
from epiwidgets.core.citations import Provenance
from epiwidgets.core.errors import InputError
from epiwidgets.core.formats import list_text
from epiwidgets.core.labels import LabelsArgument, read_labels
from epiwidgets.core.measures import Interval
from epiwidgets.core.results import (
    Estimate,
    HypothesisTest,
    Origin,
    Result,
    interval_of,
    make_estimate,
    make_test,
    sentences,
)
from epiwidgets.core.summary import result_rows, results_frame
from epiwidgets.core.tracing import quietly
from epiwidgets.stats.one_table.exact import doubled_tail
from epiwidgets.stats.person_time.formulas import (
    byar_interval,
    midp_poisson,
    per_unit,
    poisson_interval,
    rate,
    scaled,
)
from epiwidgets.stats.phrases import Reading
from epiwidgets.stats.standardization import explain, formulas, interpret
from epiwidgets.stats.standardization.age_matching import match_ages
from epiwidgets.stats.standardization.direct import AgeCounts
from epiwidgets.stats.standardization.explain import AtRates, Compared
from epiwidgets.stats.standardization.standards import numbers_by_age

if TYPE_CHECKING:
    import pandas as pd


SmrMethod: TypeAlias = Literal["exact", "byar", "midp"]
LABELS = {"exact": "exact Poisson", "byar": "Byar's", "midp": "mid-p"}
_UNLIKELY_SMR = 50  # Rates in the wrong unit are off by a factor of 100 or more.


class ReferenceRates(AgeCounts):
    """Published rates, which stand as events in a population of `per`."""


def reference_rates(given: object, population: AgeCounts) -> ReferenceRates:
    kinds = "a Rates, or its rates as {age label: rate}"
    ages, rates = numbers_by_age("reference", given, population.ages, "rate", kinds)
    per = population.per
    return ReferenceRates(rates, np.full(len(rates), per), ages, per, Provenance())


class Expected(Result, float):
    """A number of expected events. It is a float that also has the fields of an `Estimate`."""

    lower = upper = level = math.nan  # The reference's rates count as known.
    method = "Expected at the reference's rates"

    @property
    def value(self) -> float:
        return float(self)

    def _headline(self) -> str:
        return f"{float(self):.6g}"

    def __str__(self) -> str:
        return str(float(self))


@dataclass(frozen=True, repr=False)
class Smr(Estimate):
    """An `Estimate` that also holds the two counts, and reads and tabulates like a calculator."""

    observed: float = math.nan
    expected: float = math.nan

    @quietly
    def interpret(self) -> str:
        """What the ratio says, in a few plain sentences."""
        sentences = interpret.indirect(self, self.observed, self.expected)
        return Reading(sentences, [self], [interpret.OWN_WEIGHTS]).as_text()

    def test(self, *, method: Literal["exact", "midp"] = "exact") -> HypothesisTest:
        """Whether the SMR differs from 1: twice the smaller Poisson tail of the observed count.

        Returns a `HypothesisTest` (Breslow and Day 1987). It holds at 0 observed, and is NaN if no
        events are expected.

        Parameters
        ----------
        method : {"exact", "midp"}
            Mid-p counts half the chance of the observed count itself. Each agrees with the
            interval of the same name.

        Examples
        --------
        >>> round(smr(4, 3.3).test().p_value, 4)
        0.8393
        """
        midp = check_choice("method", method, ("exact", "midp")) == "midp"
        if not are_whole(self.observed):
            raise InputError(
                f"The test needs a whole number of events, but got {self.observed:g}. See whether "
                "the interval includes 1 instead."
            )
        count, poisson = round(self.observed), scipy.stats.poisson(self.expected)
        p_value = math.nan
        if self.expected > 0:
            tails = poisson.cdf(count - 1), poisson.pmf(count), poisson.sf(count)
            p_value = doubled_tail(*tails, midp=midp)
        origin = self._origin._replace(
            methods=(f"smr-test-{method}",),
            working=explain.smr_test,
            inputs=(count, self.expected, midp),
        )
        label = f"{'Mid-p' if midp else 'Exact'} Poisson test of SMR = 1"
        return make_test((math.nan, math.nan, p_value), label, self.notes, origin)

    def to_frame(self) -> "pd.DataFrame":
        """The ratio as one row of a pandas frame."""
        return results_frame(result_rows({"SMR": self}))


def make_smr(
    count: Interval, mean: float, method: str, level: float, notes: Iterable[str], origin: Origin
) -> Smr:
    value, lower, upper = map(float, per_unit(count, np.float64(mean)))
    label = f"SMR, {LABELS[method]} interval"
    ratio = Smr(
        value, lower, upper, level, label, sentences(notes), float(count.value), float(mean)
    )
    return ratio._coming_from(origin)


@quietly
def smr(
    observed: float,
    expected: float,
    *,
    method: SmrMethod = "exact",
    level: float = 0.95,
    labels: LabelsArgument = None,
) -> Smr:
    """The standardized mortality (or morbidity) ratio: observed over expected events.

    Parameters
    ----------
    observed, expected : float
        The expected count is taken as known without error.
    method : {"exact", "byar", "midp"}
        Exact Poisson limits, Byar's approximation to them (Breslow and Day 1987), or mid-p limits.
    level : float
    labels : dict, optional
        The study's own words, such as ``{"cases": "deaths", "exposed": "miners"}``.

    Returns
    -------
    Smr
        With none observed it is 0, and still has an upper limit.

    Examples
    --------
    >>> smr(23, 17.83)
    1.29 (95% CI 0.82 to 1.94); SMR, exact Poisson interval
    """
    count, level = check_count("observed", observed), check_level(level)
    if not (mean := check_count("expected", expected)):
        raise InputError(
            "expected must be above 0, but got 0. It is the sum over age bands of your population "
            "times the reference's rate; Rates.expected works it out."
        )
    limits = observed_interval(count, method, level)
    provenance = Provenance(labels=read_labels(labels))
    origin = Origin((f"smr-{method}",), explain.indirect, (limits, method, mean, None), provenance)
    notes = expected.notes if isinstance(expected, Expected) else ()
    return make_smr(limits, mean, method, level, notes, origin)


def observed_interval(count: Any, method: str, level: float) -> Interval:
    if check_choice("method", method, LABELS) == "byar":
        return byar_interval(np.float64(count), level)
    require_whole([count], method, "byar")
    count = np.rint(count)
    return midp_poisson(count, level) if method == "midp" else poisson_interval(count, level)


def _on_common_bands(population: AgeCounts, reference: AgeCounts) -> tuple[Compared, list[str]]:
    matching = match_ages({"the data": population.ages, "the reference": reference.ages})
    bands = (AtRates if isinstance(reference, ReferenceRates) else Compared)(
        matching.labels,
        matching.merged(0, population.population),
        matching.merged(1, reference.events),
        matching.merged(1, reference.population),
    )
    notes = list(matching.notes)
    if isinstance(bands, AtRates):
        if (finer := bands.reference_population > reference.per).any():
            raise InputError(
                f"The reference has several rates within {list_text(np.array(bands.labels), finer)}"
                ", and rates cannot be merged without their populations. Split your population "
                "into the reference's bands, or give the reference as a Rates with its counts."
            )
        events, mean = population.events.sum(), formulas.expected_events(*bands[1:])
        if mean and (events > _UNLIKELY_SMR * mean or mean > _UNLIKELY_SMR * max(events, 1)):
            notes.append(
                f"Check the unit: the reference's rates were taken as per {reference.per:,.15g}. "
                "If they are not, give Rates their per=."
            )
    if (unknown := (bands.population > 0) & (bands.reference_population == 0)).any():
        notes.append(
            "The expected events are undefined: the reference has no population, and so no rate, "
            f"in band {list_text(np.array(bands.labels), unknown)}."
        )
    return bands, notes


@quietly
def expected(population: AgeCounts, reference: AgeCounts) -> Expected:
    bands, notes = _on_common_bands(population, reference)
    result = Expected(formulas.expected_events(*bands[1:]))
    result.notes = tuple(notes)
    origin = Origin(
        (), explain.expected, (bands,), population.provenance, reference.provenance.citation
    )
    return result._coming_from(origin)


@quietly
def ratio(population: AgeCounts, reference: AgeCounts, method: str, level: float) -> Smr:
    level = check_level(level)
    bands, notes = _on_common_bands(population, reference)
    count = observed_interval(population.events.sum(), method, level)
    mean = formulas.expected_events(*bands[1:])
    if mean == 0:
        notes.append("The SMR is undefined: at the reference's rates, no events are expected.")
    inputs = (count, method, bands, None)
    origin = Origin(
        (f"smr-{method}",),
        explain.indirect,
        inputs,
        population.provenance,
        reference.provenance.citation,
    )
    return make_smr(count, mean, method, level, notes, origin)


@quietly
def adjusted_rate(
    population: AgeCounts, reference: AgeCounts, method: str, level: float
) -> Estimate:
    if isinstance(reference, ReferenceRates):
        raise InputError(
            "The indirect rate needs the reference's crude rate, which its rates by age do not "
            "give. Multiply .smr(reference).value by it, or give the reference as a Rates."
        )
    smr, per = ratio(population, reference, method, level), population.per
    count, _, bands, _ = smr._origin.inputs
    crude = rate(bands.reference_events.sum(), bands.reference_population.sum() / per)
    interval = scaled(interval_of(smr), crude.value)
    label = f"Indirectly standardized, {LABELS[method]} interval, per {per:,.15g}"
    origin = smr._origin._replace(inputs=(count, method, bands, per))
    return make_estimate(interval, smr.level, label, smr.notes, "rate", origin)
