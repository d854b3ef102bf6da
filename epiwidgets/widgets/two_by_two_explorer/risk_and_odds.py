"""Two groups' risks and odds on one scale, and the ratio of each pair."""

from typing import NamedTuple

import numpy as np

from epiwidgets.charts.marks import Drawing, drawing_panel
from epiwidgets.charts.panel import Content
from epiwidgets.charts.scales import (
    EffectAxis,
    clamp,
    effect_axis,
    is_off_scale,
    round_up,
    shape_or_arrow,
)
from epiwidgets.core.formats import count_text, fill, ratio_text, when
from epiwidgets.core.measures import SLACK, Interval
from epiwidgets.core.primitives import first_of, hold, join
from epiwidgets.core.tracing import Array

RISK_AND_ODDS = drawing_panel("risk_and_odds", width=290, height=288, left=14, right=16)

# In pixels from the top.
_RISKS, _ODDS, _RATIOS, _AXIS = 9, 97, 185, 266
_ROWS = np.array([20, 52])
_NO_RISKS = np.array(
    ["Not known: the investigator chose how", "many cases and controls to sample."]
)


class Pair(NamedTuple):
    """The same fraction in two groups, and their ratio."""

    heading: Array
    groups: Array
    numerators: Array
    denominators: Array
    ratio_name: Array
    ratio: Interval

    @property
    def values(self) -> Array:
        return self.numerators / self.denominators

    @property
    def working(self) -> Array:
        return fill(
            "{top} / {bottom} = {value}",
            top=count_text(self.numerators),
            bottom=count_text(self.denominators),
            value=ratio_text(self.values),
        )

    @property
    def ratio_label(self) -> Array:
        return fill("{name} {value}", name=self.ratio_name, value=ratio_text(self.ratio.value))

    @property
    def spoken(self) -> Array:
        groups = join(fill("{group} {working}", group=self.groups, working=self.working), "; ")
        return fill(
            "{of}: {groups}. {ratio}.", of=self.heading, groups=groups, ratio=self.ratio_label
        )


def risk_and_odds(risks: Pair, odds: Pair, has_risks: Array) -> Content:
    values = np.hstack([np.where(has_risks, risks.values, 0), odds.values])
    largest = np.where(np.isfinite(values), values, 0).max()
    longest = hold(np.where(largest > 0, round_up(largest), 1))
    axis = effect_axis(np.hstack([*risks.ratio, *odds.ratio]), True)

    drawing = Drawing(RISK_AND_ODDS, layout=has_risks)
    drawing.text(0, _RATIOS, "Ratios, with 95% CI", bold=True)
    drawing.rule((axis.null, axis.null), (_RATIOS + 11, _AXIS), "muted")
    for pair, role, shown, bars_y, ratio_y in (
        (risks, "ink", has_risks, _RISKS, _RATIOS + 35),
        (odds, "odds", True, _ODDS, _RATIOS + 67),
    ):
        drawing.text(0, bars_y, pair.heading, role, bold=True)
        _draw_bars(drawing, pair, longest, bars_y + _ROWS, role, shown)
        draw_ratio(drawing, pair.ratio, pair.ratio_label, axis, ratio_y, role, shown)
    drawing.text(0, _RISKS + np.array([22, 38]), _NO_RISKS, "muted", shown=~has_risks)
    drawing.axis_below(_AXIS, axis.fraction(axis.ticks), axis.labels, axis.has_tick)
    spoken = np.hstack(["Bar chart.", when(has_risks, risks.spoken), odds.spoken])
    return drawing.content(join(spoken, " "), "The two groups side by side, and their ratios.")


def _draw_bars(
    drawing: Drawing, pair: Pair, longest: Array, y: Array, role: str, shown: Array
) -> None:
    length = np.where(shown & ~np.isnan(pair.values), pair.values / longest, 0)
    drawing.text(0, y, pair.groups, shown=shown)
    drawing.text(1, y, pair.working, align="right", shown=shown)
    drawing.rule((0, 0), (y + 8, y + 19), shown=shown)
    drawing.box((0, np.minimum(length, 1)), (y + 8, y + 19), role)
    drawing.point(1.01, y + 13.5, role, "triangle-right", np.where(length > 1 + SLACK, 220, 0))


def draw_ratio(
    drawing: Drawing,
    ratio: Interval,
    label: Array,
    axis: EffectAxis,
    y: int,
    role: str,
    shown: Array,
) -> None:
    places = axis.fraction(np.hstack(list(ratio)))
    known = ~np.isnan(places)
    x = np.where(known, clamp(places, 0, 1), 0)
    drawing.rule((x[1], x[2]), (y, y), role, width=2, shown=known[1])
    # A limit is marked only when it is off the scale.
    size = np.where(is_off_scale(places), np.array([150, 80, 80]), np.array([150, 0, 0]))
    drawing.point(x, y, role, shape_or_arrow(places, "circle"), np.where(known, size, 0))
    align = first_of((x[0] < 0.26, "left"), (x[0] > 0.74, "right"), otherwise="center")
    drawing.text(x[0], y - 14, label, role, align=align, halo=True, shown=shown)
