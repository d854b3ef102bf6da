"""The number needed and the E-value, with what each one assumes."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from epiwidgets.core.checks import check_choice
from epiwidgets.core.errors import InputError
from epiwidgets.core.formats import rate_text
from epiwidgets.core.labels import Words, measure_name
from epiwidgets.core.measures import Interval
from epiwidgets.core.results import Estimate, Origin, interval_of, make_estimate
from epiwidgets.core.tracing import quietly
from epiwidgets.stats.one_table import explain, formulas

IF_CAUSAL = "This holds only if the association is causal, with no confounding or other bias."


def _derived(source: Estimate, key: str, work: Callable[..., None], *inputs: Any) -> Origin:
    origin = source._origin
    return origin._replace(methods=(*origin.methods, key), working=work, inputs=inputs)


@quietly
def number_needed(difference: Estimate, words: Words) -> Estimate:
    interval = formulas.number_needed(Interval(*np.array(interval_of(difference))))
    name, lowers = words.measure("risk_difference"), difference.value < 0
    kind, other = ("treat", "harm") if lowers != words.is_good else ("harm", "treat")
    notes = list(difference.notes)
    if difference.value == 0:
        kind = "treat or harm"
        notes.append(f"The number needed is ∞: the {words.risk} is the same in both groups.")
    elif not math.isnan(difference.value):
        case = f"case of {words.outcome}" if words.outcome and not words.is_good else words.outcome
        change, people = "fewer" if lowers else "more", rate_text(interval.value)
        notes.append(f"One {change} {case or 'case'} for every {people} people exposed.")
        if not words.is_good:
            notes[-1] += f" If a case is a good outcome, this is the number needed to {other}."
    if difference.lower < 0 < difference.upper:
        more, fewer = rate_text(1 / np.abs([difference.upper, difference.lower]))
        harm, treat = (fewer, more) if words.is_good else (more, fewer)
        notes.append(
            f"The interval of the {name} includes 0, so this one runs through ∞: from a number "
            f"needed to harm of {harm}, through no effect, to a number needed to treat of {treat}."
        )
    elif math.isinf(interval.upper) and difference.value:
        notes.append(f"The upper limit is ∞, because a limit of the {name} is 0.")
    label = f"Number needed to {kind}, {difference.method.removesuffix(' interval')} interval"
    origin = _derived(difference, "number-needed", explain.number_needed, difference, name)
    return make_estimate(interval, difference.level, label, [*notes, IF_CAUSAL], "rate", origin)


def check_outcome(outcome: object, design: str) -> None:
    if outcome is None and design == "case-control":
        raise InputError(
            "An E-value needs a risk ratio, which design='case-control' does not give. Say how the "
            "odds ratio stands in for it: outcome='rare' (under about 15% of the population) or "
            "outcome='common'."
        )
    if outcome is not None:
        check_choice("outcome", outcome, ("rare", "common"))
        if design != "case-control":
            raise InputError(
                f"outcome={outcome!r} is for a case-control study. This table gives a "
                f"{measure_name('risk_ratio', design)} itself, so leave outcome out."
            )


@quietly
def e_value(ratio: Estimate, outcome: str | None, words: Words, prefix: str = "") -> Estimate:
    """`prefix` stands before the name of the ratio, as "adjusted " does."""
    name = prefix + (words.measure("risk_ratio") if outcome is None else "odds ratio")
    source = ratio
    if outcome == "common":
        name = f"square root of the {name}"
        value, lower, upper = map(math.sqrt, interval_of(ratio))
        ratio = Estimate(value, lower, upper, ratio.level, ratio.method)
    interval = formulas.e_value(interval_of(ratio))
    notes = list(source.notes)
    if outcome:
        notes.append(f"The {name} stands in for the risk ratio, as the outcome is {outcome}.")
    if not math.isnan(interval.value):
        notes.append(
            "To explain the association away, a confounder needs risk ratios this large with both "
            "exposure and outcome; if one is weaker, the other must be stronger. The lower limit "
            "is what it takes to move the confidence interval to 1."
        )
    origin = _derived(source, "e-value", explain.e_value, ratio, name)
    return make_estimate(interval, ratio.level, f"E-value of the {name}", notes, "ratio", origin)
