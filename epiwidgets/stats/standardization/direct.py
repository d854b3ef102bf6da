"""Direct standardization, and when its rate should not be trusted."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiwidgets.core.checks import check_choice, check_level
from epiwidgets.core.citations import Provenance
from epiwidgets.core.errors import InputError
from epiwidgets.core.formats import count_text, list_text, percent_text
from epiwidgets.core.measures import wald_interval
from epiwidgets.core.results import Estimate, Origin, make_estimate
from epiwidgets.core.tracing import quietly
from epiwidgets.stats.one_table import reasons
from epiwidgets.stats.person_time.calculator import NO_WIDTH
from epiwidgets.stats.person_time.formulas import FEW_EVENTS, difference_of, ratio_of
from epiwidgets.stats.standardization import explain, formulas
from epiwidgets.stats.standardization.age_matching import Ages, Matching, age_range, match_ages
from epiwidgets.stats.standardization.explain import Weighted
from epiwidgets.stats.standardization.standards import StandardWeights, read_standard

_ENOUGH_EVENTS = 100  # With this many, a band's rate is known to about a tenth.


class AgeCounts(NamedTuple):
    """What a `Rates` holds."""

    events: NDArray[np.float64]
    population: NDArray[np.float64]
    ages: Ages
    per: float
    provenance: Provenance


class Doubts(NamedTuple):
    """What weakens some direct rates. Each array has a row for each population."""

    #: The band, if any, that gives most of the variance.
    dominant: NDArray[np.bool_]
    #: Otherwise the band, if any, where one more event would more than double the variance.
    tiny: NDArray[np.bool_]
    has_few_events: NDArray[np.bool_]
    is_indirect_safer: NDArray[np.bool_]


def find_doubts(
    events: NDArray[np.float64], population: NDArray[np.float64], weights: NDArray[np.float64]
) -> Doubts:
    """There are none about a rate that is undefined."""
    is_defined = ~((weights > 0) & (population == 0)).any(axis=1)
    dominant = formulas.dominates(events, population, weights) & is_defined[:, None]
    step = formulas.weight_per_event(population, weights)
    is_tiny = formulas.one_event_would_double(events, population, weights)
    has_tiny = is_defined & ~dominant.any(axis=1) & is_tiny.any(axis=1)
    tiny = has_tiny[:, None] & (np.arange(len(weights)) == step.argmax(axis=1)[:, None])
    has_few = is_defined & (formulas.counted_events(events, weights) < FEW_EVENTS)
    is_shaky = has_few | has_tiny | (dominant & (events < _ENOUGH_EVENTS)).any(axis=1)
    return Doubts(dominant, tiny, has_few, is_shaky & (len(weights) > 1))


def direct_cautions(bands: Weighted) -> list[str]:
    labels, (events, population, weights) = bands.labels, bands.arrays
    if (empty := (weights > 0) & (population == 0)).any():
        return [
            "The adjusted rate is undefined: the standard gives weight to ages with no population "
            f"({list_text(np.array(labels), empty)}). Merge those bands with their neighbors, or "
            "use the indirect method (an SMR)."
        ]
    notes, doubts = [], find_doubts(events[None], population[None], weights)
    if doubts.dominant.any():
        band = int(doubts.dominant.argmax())
        share = percent_text(formulas.variance_shares(events, population, weights)[band])
        notes.append(
            f"Band {labels[band]} dominates: it gives {share} of the variance, with "
            f"{count_text(events[band])} of the events ({count_text(events.sum())} in all)."
        )
    if doubts.tiny.any():
        notes.append(
            f"Band {labels[int(doubts.tiny.argmax())]} is so small that one more event there would "
            "more than double the variance."
        )
    if doubts.has_few_events.any():
        total = count_text(formulas.counted_events(events, weights))
        notes.append(
            f"With fewer than {FEW_EVENTS} events ({total}), a directly adjusted rate is "
            "unreliable."
        )
    if doubts.is_indirect_safer.any():
        notes[-1] += " The indirect method (an SMR) is safer."
    return notes


INTERVALS = {"gamma": "gamma", "tiwari": "Tiwari's gamma", "dobson": "Dobson's"}


def matched_weights(
    matching: Matching, standard: StandardWeights
) -> tuple[NDArray[np.float64], list[str]]:
    """The weights of the common bands, and a note on any that has none.

    The standard is the last table of the matching.
    """
    weights = matching.merged(-1, standard.weights)
    if not weights.any():
        raise InputError("The standard gives no weight to the ages of the data. Choose another.")
    if weights.all():
        return weights, []
    unweighted = list_text(np.array(matching.labels), weights == 0)
    return weights, [f"The standard gives no weight to: {unweighted}."]


def _spans(populations: Sequence[AgeCounts]) -> list[str]:
    return [str(age_range(each.ages.bands)) for each in populations if each.ages.bands]


def share_ages(populations: Sequence[AgeCounts]) -> bool:
    return len(set(_spans(populations))) < 2


def require_same_ages(populations: Sequence[AgeCounts]) -> None:
    if not share_ages(populations):
        spans = _spans(populations)
        raise InputError(
            f"This population has ages {spans[0]} and the other has {spans[1]}. "
            "Compare them over the same ages."
        )


def on_common_bands(
    populations: Sequence[AgeCounts], standard: object
) -> tuple[list[Weighted], StandardWeights, list[str]]:
    """One or two populations on the bands that they share with the standard, and the notes."""
    first = populations[0]
    chosen = read_standard(standard, first.ages)
    names = ["the data"] if len(populations) == 1 else ["this population", "the other population"]
    tables = {name: each.ages for name, each in zip(names, populations, strict=True)}
    require_same_ages(populations)
    matching = match_ages({**tables, "the standard": chosen.ages})
    weights, weight_notes = matched_weights(matching, chosen)
    bands = [
        Weighted(
            matching.labels,
            matching.merged(index, each.events),
            matching.merged(index, each.population),
            weights,
            first.per,
        )
        for index, each in enumerate(populations)
    ]
    return bands, chosen, [*matching.notes, *weight_notes]


@quietly
def adjusted_rate(population: AgeCounts, standard: object, method: str, level: float) -> Estimate:
    level, method = check_level(level), check_choice("method", method, INTERVALS)
    (bands,), chosen, notes = on_common_bands([population], standard)
    interval = formulas.direct_interval(*bands.arrays, method, level)
    if interval.value == 0 and method == "dobson":
        notes.append("With no events, Dobson's method gives no interval; method='gamma' does.")
    elif interval.lower == 0 and method == "dobson":
        notes.append("Dobson's lower limit fell below 0 and was cut off there.")
    label = (
        f"Standardized to the {chosen.name}, {INTERVALS[method]} interval, per {bands.per:,.15g}"
    )
    origin = Origin(
        (method,), explain.direct, (bands, method), population.provenance, chosen.source
    )
    return make_estimate(interval, level, label, notes + direct_cautions(bands), "rate", origin)


@quietly
def compared(
    population: AgeCounts, other: AgeCounts, standard: object, ratio: bool, level: float
) -> Estimate:
    level = check_level(level)
    (first, second), chosen, notes = on_common_bands([population, other], standard)
    fits = [formulas.direct_rate(*bands.arrays) for bands in (first, second)]
    fit = (ratio_of if ratio else difference_of)(*fits)
    interval = wald_interval(fit, ratio, level)
    eventless = [name for name, f in zip(("this", "the other"), fits, strict=True) if f.value == 0]
    if ratio and eventless:
        cause = f"there are no events in {' or '.join(eventless)} population"
        notes.append(str(reasons.estimate_note("ratio", interval, cause)))
    elif len(eventless) == 2:
        notes.append(NO_WIDTH)
    for whose, bands in ("This population", first), ("The other population", second):
        notes += [f"{whose}: {note[0].lower()}{note[1:]}" for note in direct_cautions(bands)]
    kind, limits = ("ratio", "log interval") if ratio else ("difference", "Wald interval")
    label = f"{kind.capitalize()} of rates standardized to the {chosen.name}, {limits}"
    label += "" if ratio else f", per {first.per:,.15g}"
    inputs = (first, second, ratio, fit.variance)
    origin = Origin(
        (f"direct-{kind}",),
        explain.direct_comparison,
        inputs,
        population.provenance,
        chosen.source,
    )
    return make_estimate(interval, level, label, notes, "ratio" if ratio else "rate", origin)
