"""The estimate and the counts before and after a correction, and each input's tipping point."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from epiwidgets.charts import theme
from epiwidgets.charts.marks import Drawing, drawing_panel
from epiwidgets.charts.panel import Content
from epiwidgets.charts.scales import clamp, effect_axis, shape_or_arrow
from epiwidgets.core.formats import count_text, effect_text, fill, ratio_text, share_text
from epiwidgets.core.measures import SLACK, Interval
from epiwidgets.core.primitives import join, with_commas
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells

CORRECTION = drawing_panel("correction", width=280, height=312, left=14, right=16)
TIPPING = drawing_panel("tipping", width=270, height=312, left=14, right=14)

#: A ratio's track runs from 1 over this to this.
WIDEST_RATIO = 20

_AXIS, _TABLES, _BOTTOM = 66, 110, 316
_COLUMNS = np.array([0.68, 1])


class Headings(NamedTuple):
    measure: Array
    groups: Array
    columns: Array


class Track(NamedTuple):
    """One input, the values that the counts allow it, and where the association vanishes."""

    label: Array
    value: Array
    lowest: Array
    highest: Array
    tipping_point: Array  # NaN if there is none
    is_ratio: bool

    def place(self, value: Array) -> Array:
        return 0.5 + np.log(value) / (2 * np.log(WIDEST_RATIO)) if self.is_ratio else value

    def text(self, value: Array) -> Array:
        return ratio_text(value) if self.is_ratio else share_text(value, 1)


def value_at(place: Array, is_ratio: bool) -> Array:
    return WIDEST_RATIO ** (2.0 * place - 1) if is_ratio else place


def correction(
    observed: Interval,
    corrected: Array,
    ratio: Array,
    cells: Cells,
    implied: Mapping[str, Cells],
    headings: Headings,
) -> Content:
    drawing = Drawing(CORRECTION)
    drawing.text(0, 8, headings.measure, bold=True)
    axis = effect_axis(np.hstack([*observed, corrected]), ratio, zooms=True)
    drawing.axis_below(_AXIS, axis.fraction(axis.ticks), axis.labels, axis.has_tick)
    drawing.rule((axis.null, axis.null), (20, _AXIS), "muted")
    lower, upper = (clamp(axis.fraction(limit), 0, 1) for limit in observed[1:])
    drawing.rule((lower, upper), (31, 31), "crude", width=2, shown=~np.isnan(lower))
    for label, role, value, ends, y in (
        ("Observed", "crude", observed.value, (lower, upper), 31),
        ("Corrected", "adjusted", corrected, (np.nan, np.nan), 52),
    ):
        place = axis.fraction(value)
        x, known = clamp(place, 0, 1), ~np.isnan(place)
        drawing.point(x, y, role, shape_or_arrow(place, theme.SHAPES[role]), 170, shown=known)
        start, end = (np.where(np.isnan(each), x, each) for each in ends)
        is_left = np.where(x < axis.null - SLACK, start > 0.25, end > 0.75)  # Off the null line.
        style: dict[str, Array] = {
            "align": np.where(is_left, "right", "left"),
            "dx": np.where(is_left, -11, 11),
        }
        # With no room beside a wide interval, the name goes over its end.
        beside = clamp(np.where(is_left, start, end), 0.25 * is_left, 0.75 + 0.25 * is_left)
        drawing.text(beside, y, label, role, bold=True, halo=True, shown=known, **style)

    tables = {"Observed": cells, **implied}
    line = min((_BOTTOM - _TABLES) / (3.25 * len(tables)), 31)
    for index, (name, table) in enumerate(tables.items()):
        top, role = _TABLES + 3.3 * line * index, "adjusted" if index else "crude"
        drawing.box((0, 1), (top - line / 2, top + line / 2), "wash")
        drawing.text(0, top, name, role, bold=True, dx=5)
        drawing.text(_COLUMNS, top, headings.columns, "muted", align="right", dx=-5)
        for row in 0, 1:
            down, counts = top + line * (row + 1), np.hstack(table[2 * row : 2 * row + 2])
            drawing.text(0, down, headings.groups[row], dx=5)
            drawing.text(_COLUMNS, down, with_commas(count_text(counts)), align="right", dx=-5)
    return drawing.content(
        fill(
            "{measure}: {observed} observed, and {corrected} corrected.",
            measure=headings.measure,
            observed=effect_text(observed.value, ratio),
            corrected=effect_text(corrected, ratio),
        ),
        "The observed estimate with its 95% confidence interval, the corrected one, and the counts "
        "behind them.",
    )


def tipping(tracks: Sequence[Track]) -> Content:
    drawing, said = Drawing(TIPPING), []
    drawing.text(0, 8, "Where the association would vanish", bold=True)
    step = 264 / len(tracks)
    for index, track in enumerate(tracks):
        top = 34 + step * index
        y, exists = top + 17, ~np.isnan(track.tipping_point)
        low, high, now, tip = (
            clamp(track.place(value), 0, 1)
            for value in (track.lowest, track.highest, track.value, track.tipping_point)
        )
        drawing.text(0, top, track.label)
        drawing.text(1, top, track.text(track.value), "adjusted", align="right", bold=True)
        drawing.rule((0, 1), (y, y), "muted", dashed=True)
        drawing.box((low, high), (y - 5, y + 5), "rule", radius=3)
        drawing.rule((low, high), (y, y), "rule", width=4)
        drawing.rule((tip, tip), (y - 9, y + 9), "ink", width=3, shown=exists)
        drawing.point(now, y, "adjusted", theme.SHAPES["adjusted"], 230)
        outcome = np.where(
            exists, fill("vanishes at {x}", x=track.text(track.tipping_point)), "never vanishes"
        )
        x = np.where(exists, clamp(tip, 0.2, 0.8), 0.5)
        role = np.where(exists, "ink", "muted")
        drawing.text(x, y + 18, outcome, role, align="center", bold=exists)
        said.append(fill("{label}: {outcome}", label=track.label, outcome=outcome))
    drawing.text(0, 303, "One input at a time. Dashed: impossible.", "muted")
    return drawing.content(
        fill("Tipping points. {all}.", all=join(np.hstack(said), "; ")),
        "Each input's assumed value (diamond), and the value that would leave no association if "
        "the others stayed as they are (bar).",
    )
