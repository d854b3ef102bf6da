"""The sentence of the `Confounding` widget."""

from types import SimpleNamespace

import numpy as np

from epiwidgets.core.formats import fill, percent_text, when
from epiwidgets.core.measures import are_alike, is_ratio, linearized
from epiwidgets.core.primitives import first_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table import reasons
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.strata.pooling import weighted_mean
from epiwidgets.widgets.framework.analysis import Analysis, direction, printed_side
from epiwidgets.widgets.framework.population import all_equal, stratum_numbers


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
    words = {
        "name": result.name,
        "crude": result.text(crude),
        "truth": result.text(truth),
        "adjusted": result.text(result.adjusted.value),
        "why": _why_confounded(s, result.cells, bias),
        "acts": np.where(true_size > 0, "raises", "lowers"),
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
            fill(
                "Reversal (Simpson's paradox): exposure {acts} the risk within strata, yet the "
                "crude {name} is {crude}. {why}",
                **words,
            ),
        ),
        (np.abs(crude_size) < np.abs(true_size), fill("Bias toward the null: " + gap, **words)),
        otherwise=fill("Bias away from the null: " + gap, **words),
    )


def _modified(s: SimpleNamespace, result: Analysis, words: dict[str, Array]) -> Array:
    """The strata come first, since no one number describes them."""
    effects, counts = s.effect + 0 * s.sizes, _has_effect(s)
    low, high = (np.where(counts, sign * effects, -np.inf).argmax() for sign in (-1, 1))
    numbers = stratum_numbers(effects)
    first, second = (
        fill("{effect} in stratum {n}", effect=result.text(effects[at]), n=numbers[at])
        for at in (np.minimum(low, high), np.maximum(low, high))
    )
    span = fill("the true {name} is {a} and {b}", name=result.name, a=first, b=second)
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


def _why_confounded(s: SimpleNamespace, cells: Cells, bias: Array) -> Array:
    in_exposed = weighted_mean(s.base_risks, cells.exposed)
    in_unexposed = weighted_mean(s.base_risks, cells.unexposed)
    exposed, unexposed = percent_text(in_exposed), percent_text(in_unexposed)
    risks = fill(
        ": with no exposure their risk would be {exposed}, against {unexposed} in the unexposed",
        exposed=exposed,
        unexposed=unexposed,
    )
    return np.where(
        direction(in_exposed - in_unexposed) == bias,
        fill(
            "The exposed come more often from {level}-risk strata{risks}.",
            level=np.where(bias > 0, "high", "low"),
            risks=when(exposed != unexposed, risks),
        ),
        "The exposed and the unexposed are different mixes of the strata.",
    )


def _unconfounded(s: SimpleNamespace, result: Analysis, words: dict[str, Array]) -> Array:
    peopled = s.sizes > 0
    why = first_of(
        (peopled.sum() == 1, "everyone is in one stratum"),
        (all_equal(s.exposed_shares, peopled), "every stratum has the same share exposed"),
        (all_equal(s.base_risks, peopled), "every stratum has the same base risk"),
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
