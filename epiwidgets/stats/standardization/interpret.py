"""Crude and standardized rates in words. `Standardization` shares `comparison`, which is traced."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from epiwidgets.core.formats import count_text, fill, percent_text, rate_text, ratio_text, when
from epiwidgets.core.labels import PERSON_TIME, Labels, Words
from epiwidgets.core.measures import SLACK, Interval, extremes
from epiwidgets.core.primitives import first_of
from epiwidgets.core.results import Estimate, estimate_text, estimate_texts, interval_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.person_time.formulas import FEW_EVENTS
from epiwidgets.stats.phrases import SMALL, WIDE, amount_text, includes, limits_text, reverses
from epiwidgets.stats.standardization import formulas

ONLY_AN_INDEX = (
    "An adjusted rate is an index for comparison, not a real burden, and can be compared only with "
    "rates adjusted to the same standard."
)
OWN_WEIGHTS = (
    "An SMR is weighted by its own population's ages, so two SMRs are not directly comparable."
)
ONLY_ARITHMETIC = (
    "Kitagawa's split is arithmetic: it has no interval, and does not say why the rates differ. "
    "Differences in age within a band count as rates."
)


def side_names(given: Labels) -> tuple[str, str]:
    return given.exposed or "this population", given.unexposed or "the reference"


def _quoted(rate: Estimate, per: float) -> str:
    value, interval = estimate_texts(rate)
    limits = f" ({rate.level * 100:.12g}% CI {interval})" if interval else ""
    return f"{value} per {per:,.15g}{limits}"


def crude(
    rate: Estimate, by_band: Array, ages: Sequence[Hashable], per: float, words: Words
) -> list[str]:
    if math.isnan(rate.value):
        return list(rate.notes)
    said = [f"The crude {words.risk_of} was {_quoted(rate, per)}."]
    low, high = int(np.nanargmin(by_band)), int(np.nanargmax(by_band))
    if rate_text(by_band[low]) != rate_text(by_band[high]):
        said.append(
            f"The bands' rates ran from {rate_text(by_band[low])} ({ages[low]}) to "
            f"{rate_text(by_band[high])} ({ages[high]}), so the crude rate reflects this "
            "population's ages as well as its rates."
        )
    return said


def direct(rate: Estimate, standard: str, per: float) -> list[str]:
    if math.isnan(rate.value):
        return list(rate.notes)
    return [f"Standardized to the {standard}, the rate is {_quoted(rate, per)}.", *rate.notes]


def indirect(ratio: Estimate, observed: float, expected: float) -> list[str]:
    if math.isnan(ratio.value):
        return list(ratio.notes)
    provenance = ratio._origin.provenance
    counted, group = provenance.words(PERSON_TIME).cases_heading, provenance.labels.exposed
    return [
        f"{counted}{f' in {group}' if group else ''}: {amount_text(observed)} observed, against "
        f"{amount_text(expected)} expected at the reference's rates, an SMR (standardized "
        f"mortality or morbidity ratio) of {estimate_text(ratio)}.",
        _doubt(Interval(*np.array(interval_of(ratio)))),
        *ratio.notes,
    ]


def split(
    from_ages: float, from_rates: float, per: float, first: str, second: str, risk_of: str
) -> list[str]:
    """Kitagawa's parts. As shares they would mislead where they pull in opposite directions."""
    gap = from_ages + from_rates
    if math.isnan(gap):
        return []
    noise = SLACK * max(abs(from_ages), abs(from_rates))
    size, ages, rates = (rate_text(abs(part)) for part in (gap, from_ages, from_rates))
    lead = (
        f"The crude {risk_of} was the same in {first} as in {second}."
        if abs(gap) <= noise
        else f"The crude {risk_of} was {size} per {per:,.15g} {'higher' if gap > 0 else 'lower'} "
        f"in {first} than in {second}."
    )
    if not noise:
        return [lead]
    if from_ages * from_rates < 0 and min(abs(from_ages), abs(from_rates)) > noise:
        ways = ("higher", "lower") if from_ages > 0 else ("lower", "higher")
        return [
            lead,
            f"The two parts pull in opposite directions: age structure alone would make it {ages} "
            f"{ways[0]}, and the age-specific rates alone {rates} {ways[1]}.",
        ]
    shares = [percent_text(abs(part / gap)) for part in (from_ages, from_rates)]
    return [
        lead,
        f"Of that, {ages} ({shares[0]}) comes from their age structures, and {rates} "
        f"({shares[1]}) from their age-specific rates.",
    ]


def _doubt(ratio: Interval) -> Array:
    low, high = np.log(ratio.lower), np.log(ratio.upper)
    return first_of(
        (~includes(ratio, 1), ""),
        (
            np.maximum(-low, high) < SMALL,
            "The interval includes 1 and is narrow, so any difference is small.",
        ),
        (high - low > WIDE, "The interval is too wide to tell whether the rates differ."),
        otherwise="The interval includes 1, so chance could explain the difference.",
    )


class Side(NamedTuple):
    """One of two populations on common age bands."""

    name: Array
    events: Array
    sizes: Array

    @property
    def rates(self) -> Array:
        return self.events / self.sizes

    @property
    def crude(self) -> Array:
        return self.events.sum() / self.sizes.sum()


class Compared(NamedTuple):
    first: Side
    second: Side
    ages: Array
    weights: Array
    direct_ratio: Interval
    smr: Interval  # of the first, at the rates of the second


def comparison(
    compared: Compared, standard: Array, words: Words, level: float = 0.95
) -> list[Array]:
    """The crude ratio, the standardized one, and why they differ or how sure the second is."""
    crude, direct = compared.first.crude / compared.second.crude, compared.direct_ratio
    value, lower, upper = map(ratio_text, direct)
    parts = {
        "first": compared.first.name,
        "second": compared.second.name,
        "rate": words.risk_of,
        "crude": ratio_text(crude),
        "direct": value,
        "limits": limits_text(lower, upper, level, direct.lower < direct.upper),
        "standard": standard,
    }
    opening = first_of(
        (np.isnan(crude), "Neither population has any events, so there is nothing to compare."),
        (
            np.isinf(crude),
            fill("There are no events in {second}, so the crude ratio is ∞.", **parts),
        ),
        otherwise=fill("The crude {rate} in {first} is {crude} times that in {second}.", **parts),
    )
    standardized = first_of(
        (np.isnan(crude), ""),
        (np.isnan(direct.value), "Empty bands leave no standardized ratio."),
        (
            reverses(np.log(crude), np.log(direct.value), ~includes(direct, 1)),
            fill("Standardizing to the {standard} reverses the order: {direct}{limits}.", **parts),
        ),
        otherwise=fill("Standardized to the {standard}, the ratio is {direct}{limits}.", **parts),
    )
    has_ratio = ~np.isnan(direct.value)
    doubt = when(value != "1.00", _doubt(direct))
    return [opening, standardized, when(has_ratio, doubt), when(has_ratio, _why(compared, crude))]


def _why(compared: Compared, crude: Array) -> Array:
    first, second = compared.first, compared.second
    low, high = extremes(first.rates / second.rates)
    lowest, highest = (
        np.where(np.abs(end - 1) > SLACK, np.sign(end - 1), 0) for end in (low, high)
    )
    side = np.sign(lowest + highest)
    is_tied = np.abs(first.rates - second.rates) <= SLACK * second.rates
    words = {
        "higher": np.where(side > 0, first.name, second.name),
        "how": np.where(is_tied.any(), "at least as high", "higher"),
    }
    crude_side = np.where(ratio_text(crude) == "1.00", 0, np.sign(crude - 1))
    shares = [each.sizes / each.sizes.sum() for each in (first, second)]
    # The SMR ignores chance in the second population, so it is offered for the first only.
    widths = [np.log(each.upper / each.lower) for each in (compared.smr, compared.direct_ratio)]
    return first_of(
        _shaky_band(compared, first, 1.5 * widths[0] < widths[1]),
        _shaky_band(compared, second, False),
        (
            lowest * highest < 0,
            "Each has the higher rate at some ages, so another standard could change the order.",
        ),
        (~((first.sizes > 0) & (second.sizes > 0)).all(), ""),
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
            (np.abs(shares[0] - shares[1]) < 1e-12).all(),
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


def _shaky_band(compared: Compared, side: Side, is_smr_narrower: Array) -> tuple[Array, Array]:
    """Whether one band, on few events, gives most of the direct rate's variance; and the words."""
    counts = side.events, side.sizes, compared.weights
    shares = formulas.variance_shares(*counts)
    band = shares.argmax()
    count = count_text(side.events[band])
    return (formulas.dominates(*counts) & (side.events < FEW_EVENTS)).any(), fill(
        "Just {count} {events} at {ages} {give} {share} of the variance of the direct rate in "
        "{name}.{smr}",
        count=count,
        events=np.where(count == "1", "event", "events"),
        give=np.where(count == "1", "gives", "give"),
        ages=compared.ages[band],
        name=side.name,
        share=percent_text(shares[band]),
        smr=when(is_smr_narrower, " The SMR, which pools the events, has a narrower interval."),
    )
