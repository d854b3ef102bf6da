"""The sentence and the notes of `Standardization`."""

from types import SimpleNamespace

import numpy as np

from epiwidgets.core.formats import count_text, fill, list_text, percent_text, ratio_text, when
from epiwidgets.core.measures import Interval, extremes
from epiwidgets.core.primitives import first_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.person_time.formulas import FEW_EVENTS
from epiwidgets.stats.standardization import formulas
from epiwidgets.stats.standardization.formulas import (
    counted_events,
    one_event_would_double,
    variance_shares,
)
from epiwidgets.widgets.framework.analysis import direction, printed_side
from epiwidgets.widgets.standardization.analysis import Comparison, Population


def finding(s: SimpleNamespace, result: Comparison, standard: Array) -> Array:
    crude, (direct, lower, upper) = result.crude_ratio.value, result.direct_ratio
    words = {
        "first": result.first.name,
        "second": result.second.name,
        "crude": ratio_text(crude),
        "direct": ratio_text(direct),
        "standard": standard,
    }
    reverses, why = printed_side(crude) * printed_side(direct) < 0, _why(s, result)
    opening = first_of(
        (np.isnan(crude), "Neither population has any events."),
        (
            np.isinf(crude),
            fill("There are no events in {second}, so the crude ratio is ∞.", **words),
        ),
        otherwise=fill("The crude rate in {first} is {crude} times that in {second}.", **words),
    )
    standardized = fill(
        "Standardized to the {standard}, the ratio is {direct}{turn}{doubt}.{why}",
        turn=when(reverses, ": the order reverses"),
        doubt=when(
            (lower <= 1) & (upper >= 1) & (printed_side(direct) != 0),
            ", but the interval includes 1",
        ),
        why=when(why != "", fill(" {why}", why=why)),
        **words,
    )
    return fill(
        "{opening} {rest}",
        opening=opening,
        rest=first_of(
            (np.isnan(crude), "There is nothing to compare."),
            (np.isnan(direct), "The direct ratio is undefined, for the reason given below."),
            otherwise=standardized,
        ),
    )


def _why(s: SimpleNamespace, result: Comparison) -> Array:
    first, second = result.first, result.second
    low, high = extremes(result.band_ratios.value)
    lowest, highest = direction(np.log(low)), direction(np.log(high))
    has_all_rates = ((first.sizes > 0) & (second.sizes > 0)).all()
    side = np.sign(lowest + highest)
    words = {
        "higher": np.where(side > 0, first.name, second.name),
        "how": np.where((first.rates == second.rates).any(), "at least as high", "higher"),
    }
    crude_side = printed_side(result.crude_ratio.value)
    return first_of(
        (_is_shaky(s, first), _shaky_band(s, first, result)),
        (_is_shaky(s, second), _shaky_band(s, second)),
        (
            lowest * highest < 0,
            "Each has the higher rate at some ages, so another standard could change the order.",
        ),
        (~has_all_rates, ""),
        (
            (lowest == 0) & (highest == 0) & (crude_side != 0),
            "The rates are equal in every band, so the crude gap comes from age alone.",
        ),
        (
            side * crude_side < 0,
            fill(
                "The rate in {higher} is {how} in every band; only its age structure makes its "
                "crude rate lower.",
                **words,
            ),
        ),
        (
            (np.abs(first.shares - second.shares) < 1e-12).all(),
            "The two have the same age structure, so age does not confound the crude ratio.",
        ),
        (
            ratio_text(low) == ratio_text(high),
            "The ratio is the same in every band, so the standard does not matter.",
        ),
        otherwise=fill(
            "The rate in {higher} is {how} in every band, so no standard can reverse the order, "
            "but the ratio depends on the standard.",
            **words,
        ),
    )


def _is_shaky(s: SimpleNamespace, population: Population) -> Array:
    """Whether one band, on few events, gives most of the direct rate's variance."""
    events = population.events
    dominates = formulas.dominates(events, population.sizes, s.standard)
    return (dominates & (events < FEW_EVENTS)).any()


def _shaky_band(
    s: SimpleNamespace, population: Population, result: Comparison | None = None
) -> Array:
    """`result` is given for the first population only: the SMR ignores chance in the second."""

    def width(estimate: Interval) -> Array:
        return np.log(estimate.upper / estimate.lower)

    shares = variance_shares(population.events, population.sizes, s.standard)
    band = shares.argmax()
    count = count_text(population.events[band])
    holds = False if result is None else 1.5 * width(result.smr) < width(result.direct_ratio)
    return fill(
        "Just {count} {events} at {ages} {give} {share} of the variance of the direct rate in "
        "{name}.{smr}",
        count=count,
        events=np.where(count == "1", "event", "events"),
        give=np.where(count == "1", "gives", "give"),
        ages=s.ages[band],
        name=population.name,
        share=percent_text(shares[band]),
        smr=when(holds, " The SMR, which pools the events, has a narrower interval."),
    )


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
