"""The sentence of the `Confounding` widget."""

from types import SimpleNamespace

import numpy as np

from epiwidgets.core.formats import fill, percent_text, when
from epiwidgets.core.labels import Words
from epiwidgets.core.measures import are_alike, is_ratio, linearized
from epiwidgets.core.primitives import capitalized, first_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table import reasons
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.strata.pooling import weighted_mean
from epiwidgets.widgets.framework.analysis import Analysis, direction, printed_side
from epiwidgets.widgets.framework.population import Names, all_equal


def is_modified(s: SimpleNamespace) -> Array:
    """Whether the true effect differs between the strata in which it means anything."""
    return ~all_equal(s.effect + 0 * s.sizes, _has_effect(s))


def _has_effect(s: SimpleNamespace) -> Array:
    """No ratio changes a risk of 0, and no odds ratio a risk of 1."""
    is_stuck = (is_ratio(s.measure) & (s.base_risks == 0)) | (
        (s.measure == "odds_ratio") & (s.base_risks == 1)
    )
    return (s.sizes > 0) & ~is_stuck


def verdict(s: SimpleNamespace, exposed_risks: Array, result: Analysis) -> Array:
    """Whether the crude measure is confounded, which way, and why.

    The yardstick is the marginal effect, not the adjusted one: a gap between those two is
    non-collapsibility. It is taken from the true risks, which are known even in a stratum where
    no one is exposed.
    """
    whole = Cells.from_risks(
        weighted_mean(exposed_risks, s.sizes), weighted_mean(s.base_risks, s.sizes)
    )
    crude, truth = result.crude.value, result.interval_of(whole).value
    crude_size, true_size = linearized(crude, result.ratio), linearized(truth, result.ratio)
    bias = direction(crude_size - true_size)
    study = Words.traced(s)
    words = {
        "name": result.by_measure(study.measure),
        "exposure": study.exposure,
        "risk_of": study.risk_of,
        "crude": result.text(crude),
        "truth": result.text(truth),
        "adjusted": result.text(result.adjusted.value),
        "why": _why_confounded(s, result.cells, bias),
    }
    gap = "the crude {name} is {crude}, and without confounding it would be {truth}. {why}"
    return first_of(
        (
            np.isnan(crude),
            fill(
                "There is nothing to compare: {cause}.",
                cause=reasons.table_cause(result.cells.collapsed(), s.measure),
            ),
        ),
        (is_modified(s), _modified(s, result, words)),
        (bias == 0, _unconfounded(s, result, words)),
        (
            words["crude"] == words["truth"],
            fill(
                "Very little confounding: the crude {name} of {crude} is biased, but by too "
                "little to show in these decimals. {why}",
                **words,
            ),
        ),
        (
            printed_side(crude, result.ratio) * printed_side(truth, result.ratio) < 0,
            np.where(
                true_size > 0,
                fill(
                    "Reversal (Simpson's paradox): {exposure} raises the {risk_of} within strata, "
                    "yet the crude {name} is {crude}. {why}",
                    **words,
                ),
                fill(
                    "Reversal (Simpson's paradox): {exposure} lowers the {risk_of} within strata, "
                    "yet the crude {name} is {crude}. {why}",
                    **words,
                ),
            ),
        ),
        (np.abs(crude_size) < np.abs(true_size), fill("Bias toward the null: " + gap, **words)),
        otherwise=fill("Bias away from the null: " + gap, **words),
    )


def _modified(s: SimpleNamespace, result: Analysis, words: dict[str, Array]) -> Array:
    """The strata come first, since no one number describes them."""
    effects, counts = s.effect + 0 * s.sizes, _has_effect(s)
    low, high = (np.where(counts, sign * effects, -np.inf).argmax() for sign in (-1, 1))
    where = Names.of(s, effects).phrase
    first, second = (
        fill("{effect} {where}", effect=result.text(effects[at]), where=where[at])
        for at in (np.minimum(low, high), np.maximum(low, high))
    )
    span = fill("the true {name} is {a} and {b}", name=words["name"], a=first, b=second)
    lead = first_of(
        (
            result.text(effects[low]) == result.text(effects[high]),
            "Very little effect modification: the strata's effects differ by too little to show.",
        ),
        (
            are_alike(effects[low], effects[high], result.ratio),
            fill("Slight effect modification: {span}, so pooling hides little.", span=span),
        ),
        otherwise=fill(
            "Effect modification: {span}. One pooled number misleads, so report each stratum.",
            span=span,
        ),
    )
    sequel = np.where(
        words["crude"] == words["truth"],
        fill("The crude {crude} matches the effect in the whole population.", **words),
        fill("The crude {crude} is also confounded: the whole population's is {truth}.", **words),
    )
    return fill("{lead} {sequel}", lead=lead, sequel=sequel)


def _base_risks_of_groups(s: SimpleNamespace, cells: Cells) -> list[Array]:
    return [weighted_mean(s.base_risks, group) for group in (cells.exposed, cells.unexposed)]


def unequal_starts(s: SimpleNamespace, cells: Cells) -> Array:
    """The confounding itself: how the groups would differ if no one were exposed."""
    first, second = map(percent_text, _base_risks_of_groups(s, cells))
    return when(
        (first != second) & (cells.exposed.sum() > 0) & (cells.unexposed.sum() > 0),
        fill(
            "If no one were exposed, the {risk_of} would be {first} {in_exposed} and {second} "
            "{in_the_rest}.",
            first=first,
            second=second,
            **Words.traced(s)._asdict(),
        ),
    )


def _why_confounded(s: SimpleNamespace, cells: Cells, bias: Array) -> Array:
    study, (in_exposed, in_unexposed) = Words.traced(s), _base_risks_of_groups(s, cells)
    surplus = cells.exposed / cells.exposed.sum() - cells.unexposed / cells.unexposed.sum()
    # Of two strata, the one with more than its share of the exposed is the one described.
    name = Names.of(s, s.sizes).given[(surplus > 0).argmax()]
    words = {
        "Exposed": capitalized(study.exposed),
        "unexposed": study.unexposed,
        "risk": study.risk,
        "named": when((np.size(s.sizes) == 2) & (name != ""), fill(" ({name})", name=name)),
    }
    return first_of(
        (
            direction(in_exposed - in_unexposed) != bias,
            fill("{Exposed} and {unexposed} are different mixes of the strata.", **words),
        ),
        (bias > 0, fill("{Exposed} come more often from high-{risk} strata{named}.", **words)),
        otherwise=fill("{Exposed} come more often from low-{risk} strata{named}.", **words),
    )


def _unconfounded(s: SimpleNamespace, result: Analysis, words: dict[str, Array]) -> Array:
    peopled = s.sizes > 0
    why = first_of(
        (peopled.sum() == 1, "everyone is in one stratum"),
        (all_equal(s.exposed_shares, peopled), "every stratum has the same share exposed"),
        (
            all_equal(s.base_risks, peopled),
            fill("every stratum has the same base {risk}", risk=s.word_risk),
        ),
        otherwise="the imbalances between the strata cancel out",
    )
    sequel = np.where(
        words["crude"] == words["adjusted"],
        fill(" The crude and the adjusted {name} are both {crude}.", **words),
        fill(
            " The crude {name} of {crude} still differs from the adjusted {adjusted}. "
            "That is non-collapsibility, not bias.",
            **words,
        ),
    )
    known = np.isfinite(result.adjusted.value)
    return fill("No confounding: {why}.{sequel}", why=why, sequel=when(known, sequel))
