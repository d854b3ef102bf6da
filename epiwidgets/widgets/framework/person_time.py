"""What the two explorers share when their table is of events and person-time."""

import numpy as np

from epiwidgets.core.formats import count_text, fill, rate_effect_text, when
from epiwidgets.core.measures import Fit, Interval, wald_interval
from epiwidgets.core.primitives import first_of, with_commas
from epiwidgets.core.tracing import Array
from epiwidgets.stats.person_time.formulas import Followed, scaled
from epiwidgets.widgets.framework import scene
from epiwidgets.widgets.framework.analysis import LEVEL


def rate_interval(fit: Fit, ratio: Array, per: Array) -> Interval:
    """A difference is quoted for `per` units of time."""
    return scaled(wald_interval(fit, ratio, LEVEL), np.where(ratio, 1, per))


def per_text(per: Array) -> Array:
    """Such as " per 1,000", to follow the name of a rate."""
    return when(per != 1, fill(" per {per}", per=with_commas(count_text(per))))


def lacking(table: Followed, ratio: Array) -> Array:
    """What a table lacks for an interval; empty if nothing."""
    return first_of(
        (table.time == 0, "no person-time"),
        (table.t1 == 0, "no exposed time"),
        (table.t0 == 0, "no unexposed time"),
        (table.events == 0, "no events"),
        (ratio & (table.a == 0), "no exposed events"),
        (ratio & (table.c == 0), "no unexposed events"),
        otherwise="",
    )


def rate_readout(
    name: str, label: Array, estimate: Interval, ratio: Array, role: str = "ink"
) -> scene.Part:
    value, lower, upper = (rate_effect_text(part, ratio) for part in estimate)
    limits = fill("95% CI {lower} to {upper}", lower=lower, upper=upper)
    detail = np.where(estimate.lower < estimate.upper, limits, "no interval")
    return scene.readout(name, label, estimate.value, value, detail, role=role)


def time_rule(table: Followed) -> scene.Rule:
    lacks_time = ((table.a > 0) & (table.t1 == 0)) | ((table.c > 0) & (table.t0 == 0))
    message = "A group with events must have some person-time."
    return scene.Rule(("counts",), lacks_time.any(), message)
