"""Two populations' ages, and under each its overall rate as a weighted mean."""

from typing import NamedTuple

import numpy as np

from epiwidgets.charts.marks import Band, Drawing, drawing_panel
from epiwidgets.charts.panel import Content
from epiwidgets.charts.scales import round_up
from epiwidgets.core.formats import count_text, fill, percent_text, rate_text
from epiwidgets.core.measures import SLACK
from epiwidgets.core.primitives import hold, join, positions
from epiwidgets.core.tracing import Array

PYRAMIDS = drawing_panel("pyramids", width=320, height=294, left=42, right=12)

_AGES, _RATES = Band(20, 126), Band(178, 276)
#: The share of the width that each population takes. The age labels go between them.
_SIDE = 0.42
_ROUND_NUMBERS = np.array(
    [float(f"{m}e{e}") for e in range(-9, 13) for m in (1, 1.5, 2, 3, 4, 5, 6, 8)]
)


class Side(NamedTuple):
    name: Array
    shares: Array  # of its people, by band
    rates: Array  # by band; NaN where it has no people
    weights: Array  # the shares that give `mean`
    mean: Array


def pyramids(
    sides: tuple[Side, Side], standard: Array, labels: Array, is_direct: Array, unit: Array
) -> Content:
    """`standard` is each band's share of the standard population."""
    drawing = Drawing(PYRAMIDS)
    # A band has the same shade in both plots.
    shade = 0.15 + 0.5 * (positions(labels) + 1) / np.size(labels)
    _draw_ages(drawing, sides, standard, labels, shade)
    kind = np.where(is_direct, "Direct", "Crude")
    heading = fill(
        "Height: rate {unit}. Width: {whose}",
        unit=unit,
        whose=np.where(is_direct, "standard weight", "share of people"),
    )
    drawing.text(0, _RATES.top - 17, heading, dx=-38)
    _draw_means(drawing, sides, labels, shade, kind, np.where(is_direct, "marginal", "crude"))
    spoken = [
        fill(
            "{name}: {shares}. {kind} rate {mean} {unit}.",
            name=side.name,
            shares=join(fill("{age} {share}", age=labels, share=percent_text(side.shares)), ", "),
            kind=kind,
            mean=rate_text(side.mean),
            unit=unit,
        )
        for side in sides
    ]
    intro = "Age pyramids, and each overall rate as a weighted mean of the age-specific rates."
    return drawing.content(hold(join(np.hstack([intro, *spoken]), " ")), intro)


def _draw_ages(
    drawing: Drawing, sides: tuple[Side, Side], standard: Array, labels: Array, shade: Array
) -> None:
    count, place = np.size(labels), positions(labels)
    low, high = _AGES.at(place / count), _AGES.at((place + 1) / count)
    gap = np.minimum(8 / count, 1.5)
    widest = np.hstack([standard, *(side.shares for side in sides)]).max()
    reach = hold(round_up(widest, _ROUND_NUMBERS))
    for side, outward in zip(sides, (-1, 1), strict=True):
        base = 0.5 + outward * (0.5 - _SIDE)
        own, outline = (
            base + outward * _SIDE * np.minimum(shares / reach, 1)
            for shares in (side.shares, standard)
        )
        drawing.text(base + outward * _SIDE / 2, 9, side.name, align="center", bold=True)
        drawing.box((base, own), (low - gap / 2, high + gap / 2), "stratum", opacity=shade)
        arrow = np.where(side.shares > reach * (1 + SLACK), 110, 0)
        pointing = "triangle-left" if outward < 0 else "triangle-right"
        drawing.point(own + outward * 0.015, (low + high) / 2, "ink", pointing, arrow)
        drawing.rule((outline, outline), (low, high), "marginal", width=2)
        drawing.rule((outline[:-1], outline[1:]), (low[1:], low[1:]), "marginal", width=1.2)
        end, y = base + outward * _SIDE, _AGES.bottom + 2
        drawing.rule((base, end), (y, y))
        drawing.rule((end, end), (y, y + 4))
        outer = "left" if outward < 0 else "right"
        drawing.text(end, y + 12, percent_text(reach), "muted", align=outer)
    drawing.text(0.5, _AGES.bottom + 14, "Line: the standard", "marginal", align="center")
    every = np.ceil(count / 8)
    from_oldest = (count - 1 - place) / every
    has_room = from_oldest == np.floor(from_oldest)
    drawing.text(0.5, (low + high) / 2, labels, "muted", align="center", shown=has_room)


def _draw_means(
    drawing: Drawing,
    sides: tuple[Side, Side],
    labels: Array,
    shade: Array,
    kind: Array,
    role: Array,
) -> None:
    """Bars as wide as their weights, so that leveling them would give the mean."""
    rates = [np.where(np.isnan(side.rates), 0, side.rates) for side in sides]
    highest = np.hstack(rates).max()
    top = hold(np.where(highest > 0, round_up(highest, _ROUND_NUMBERS), 1))
    ticks = np.array([0, 1])
    drawing.axis_beside(_RATES, ticks, count_text(ticks * top))
    for side, own_rates, start in zip(sides, rates, (0.015, 1 - _SIDE), strict=True):
        right = start + _SIDE * np.cumsum(side.weights)
        left = right - _SIDE * side.weights
        middle, height = (left + right) / 2, own_rates / top
        drawing.box((left, right), (_RATES.bottom, _RATES.at(height)), "stratum", opacity=shade)
        arrow = np.where(height > 1 + SLACK, 110, 0)
        drawing.point(middle, _RATES.top - 4, "ink", "triangle-up", arrow)
        drawing.rule((start, start + _SIDE), (_RATES.bottom, _RATES.bottom))
        for x, label, align in ((start, labels[0], "left"), (start + _SIDE, labels[-1], "right")):
            drawing.text(x, _RATES.bottom + 11, label, "muted", align=align)
        is_known = ~np.isnan(side.mean)
        y = _RATES.at(np.where(is_known, side.mean / top, 0))
        drawing.rule((start, start + _SIDE), (y, y), role, width=2.5, shown=is_known)
        label = fill("{kind} {mean}", kind=kind, mean=rate_text(side.mean))
        label_y = np.where(y < _RATES.top + 12.5, y + 12, y - 10)
        drawing.text(start, label_y, label, role, dx=2, bold=True, halo=True)
