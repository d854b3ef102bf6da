"""The sentence and the notes of `Standardization`."""

from types import SimpleNamespace

import numpy as np

from epiwidgets.core.formats import fill, list_text, when
from epiwidgets.core.labels import Words
from epiwidgets.core.primitives import first_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.person_time.formulas import FEW_EVENTS
from epiwidgets.stats.phrases import in_a_row
from epiwidgets.stats.standardization.formulas import (
    counted_events,
    one_event_would_double,
)
from epiwidgets.stats.standardization.interpret import Compared, Side, comparison
from epiwidgets.widgets.standardization.analysis import Comparison, Population


def finding(s: SimpleNamespace, result: Comparison, standard: Array) -> Array:
    first, second = (Side(p.name, p.events, p.sizes) for p in (result.first, result.second))
    compared = Compared(first, second, s.ages, s.standard, result.direct_ratio, result.smr)
    return in_a_row(*comparison(compared, standard, Words.traced(s)))


def gaps(s: SimpleNamespace, result: Comparison) -> list[Array]:
    """Why a readout is undefined, has no interval, or rests on little."""
    first, second = result.first, result.second
    unknown = (first.sizes > 0) & (second.sizes == 0)
    words = {"first": first.name, "second": second.name, "ages": list_text(s.ages, unknown)}
    smr = first_of(
        (unknown.any(), fill("The SMR is undefined: {second} has no rate at {ages}.", **words)),
        (
            result.expected == 0,
            fill(
                "The SMR is undefined: the rates of {second} lead one to expect no events.", **words
            ),
        ),
        otherwise="",
    )
    is_too_wide = np.isfinite(np.log(result.direct_ratio.value)) & np.isnan(
        result.direct_ratio.lower
    )
    too_wide = when(
        is_too_wide, "A fraction of an event is too little to give a ratio an interval."
    )
    weightless = s.standard == 0
    left_out = fill("The standard gives no weight to {ages}.", ages=list_text(s.ages, weightless))
    return [
        when(weightless.any(), left_out),
        _direct_gap(s, first),
        _direct_gap(s, second),
        too_wide,
        smr,
    ]


def _direct_gap(s: SimpleNamespace, population: Population) -> Array:
    empty = (s.standard > 0) & (population.sizes == 0)
    counted = counted_events(population.events, s.standard)
    is_tiny = one_event_would_double(population.events, population.sizes, s.standard)
    unseen = is_tiny & (population.events == 0)
    words = {"name": population.name, "ages": list_text(s.ages, empty)}
    return first_of(
        (
            empty.any(),
            fill(
                "The direct rate of {name} is undefined: the standard gives weight to {ages}, "
                "where it has no people.",
                **words,
            ),
        ),
        (
            counted == 0,
            fill(
                "With no events to weight, the direct rate of {name} is 0. Neither it nor the "
                "direct ratio has an interval.",
                **words,
            ),
        ),
        (
            counted < FEW_EVENTS,
            fill(
                f"The direct rate of {{name}} rests on under {FEW_EVENTS} events, so it is "
                "unreliable.",
                **words,
            ),
        ),
        (
            unseen.any(),
            fill(
                "The direct intervals may be too narrow: {name} has no events and very few people "
                "at {unseen}, where one event would change much.",
                unseen=list_text(s.ages, unseen),
                **words,
            ),
        ),
        (
            population.direct.lower == 0,
            fill("The lower limit for {name} was cut off at 0.", **words),
        ),
        otherwise="",
    )
