"""The Rothman diagram (Kenah, arXiv 2310.15131): risk in the exposed against base risk."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from epiwidgets.charts import alt, theme
from epiwidgets.charts.panel import Content, Panel, fixed_rule, source, table
from epiwidgets.charts.scales import as_given, clamp, pixels_taken, round_up
from epiwidgets.core.citations import Provenance
from epiwidgets.core.formats import effect_text, fill, percent_text, rate_effect_text, rate_text
from epiwidgets.core.labels import Words
from epiwidgets.core.measures import SLACK, is_ratio, linearized
from epiwidgets.core.primitives import (
    capitalized,
    chain,
    concatenate,
    first_of,
    fixed,
    hold,
    join,
    positions,
)
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import exposed_risk_under
from epiwidgets.stats.strata.pooling import standardized_risks

# Closer together at the ends, where a contour of an extreme odds ratio turns sharply.
_ALONG = (1 - np.cos(np.linspace(0, np.pi, 37))) / 2
# The odd starting angle keeps two strata from tying for the outermost in any direction.
_AROUND = np.linspace(0, 2 * np.pi, 60, endpoint=False) + 0.0123
_DASHES = ([1, 0], [6, 4])

# In pixels.
_SIDE, _LEFT, _RIGHT = 216, 70, 22
_NARROWEST = 160  # in a page that is short of room
_LINE, _MARK, _LONGEST_NAME = 15.5, 7, 100
# Where a label may go, best first: to which side of its point, and how many lines up.
_SIDES = np.array([1, -1, 1, -1, 0, 0, 1, -1, 1, -1, 1, -1])
_LINES_UP = np.array([0, 0, -0.8, 0.8, -1.1, 1.1, 0.8, -0.8, 1.9, -1.9, -1.9, 1.9])


class Point(NamedTuple):
    """One point, or with arrays a point for each stratum."""

    role: str
    label: Array
    base_risk: Array
    exposed_risk: Array
    people: Array = 1


class Contour(NamedTuple):
    role: str
    label: Array
    effect: Array


class _Boxes(NamedTuple):
    """What takes up room in the plot, by its middle. All are a line high."""

    x: Array
    y: Array
    half_width: Array

    def overlap(self, others: _Boxes) -> Array:
        """A row for each of these and a column for each of those: 0 if clear, 1 if on top."""
        x, y, half_width = (part[:, None] for part in self)
        apart = np.maximum(
            np.abs(x - others.x) / (half_width + others.half_width + 1),
            np.abs(y - others.y) / _LINE,
        )
        return np.where(apart < 1 - SLACK, 1 - apart, 0)

    @property
    def are_inside(self) -> Array:
        left, right = self.x - self.half_width, self.x + self.half_width
        return (
            (left > 2.01)
            & (right < _NARROWEST + _RIGHT - 2.01)
            & (self.y > 7.01)
            & (self.y < _SIDE + 1)
        )

    def plus(self, others: _Boxes) -> _Boxes:
        return _Boxes(*map(np.hstack, zip(self, others, strict=True)))


def _layers(colors: theme.Palette) -> Sequence[alt.Chart]:
    expr = alt.ExprRef
    scale = alt.Scale(domain=[expr("rothman_low"), expr("rothman_top")], nice=False, zero=False)
    x, y = alt.X("x:Q", scale=scale, axis=None), alt.Y("y:Q", scale=scale, axis=None)
    color, muted, rule = theme.color_by_role(colors), colors["muted"], colors["rule"]
    bottom, right, key_line = expr("height"), expr("width"), expr("-31 + 16 * datum.line")
    key, titles, ticks = (source(f"rothman_{name}") for name in ("key", "titles", "ticks"))
    labels = source("rothman_labels").encode(x, y, text="label:N")
    lettering: dict[str, Any] = {
        "dx": expr("datum.dx"),
        "dy": expr("datum.dy"),
        "fontWeight": expr("datum.role == 'stratum' ? 'normal' : 'bold'"),
    }
    strata = source("rothman_strata").encode(x, y, **as_given())
    return [
        titles.mark_text(
            x=expr("min(width / 2, width + 20 - datum.length / 2)"),
            y=expr("height + 29"),
            limit=expr("width + 100"),
        ).encode(text="across:N"),
        titles.mark_text(
            angle=270, x=expr("-datum.aside"), y=expr("height / 2"), limit=expr("height + 60")
        ).encode(text="up:N"),
        fixed_rule(titles, (0, bottom), (right, bottom), color=rule),
        fixed_rule(titles, (0, bottom), (0, 0), color=rule),
        fixed_rule(titles, (0, bottom), (right, 0), color=rule),
        ticks.mark_rule(y=bottom, y2=expr("height + 4"), color=rule).encode(x),
        ticks.mark_rule(x=-4, x2=0, color=rule).encode(y),
        ticks.mark_text(y=expr("height + 13"), color=muted).encode(x, text="label:N"),
        ticks.mark_text(x=-6, dy=-1, align="right", color=muted).encode(y, text="label:N"),
        source("rothman_hull")
        .mark_line(
            interpolate="linear-closed",
            fillOpacity=0.12,
            strokeOpacity=0.15,
            strokeJoin="round",
            strokeWidth=3,
            fill=colors["stratum"],
            stroke=colors["stratum"],
        )
        .encode(x, y, order="order:Q"),
        *(
            layer
            for line, dash in enumerate(_DASHES)
            for layer in (
                source(f"rothman_contour_{line}")
                .mark_line(strokeWidth=1.8, strokeDash=dash)
                .encode(x, y, color, order="order:Q"),
                fixed_rule(
                    key,
                    (expr("min(width - 226, -24)"), key_line),
                    (expr("min(width - 202, 0)"), key_line),
                    strokeWidth=1.8,
                    strokeDash=dash,
                )
                .transform_filter(f"datum.line == {line}")
                .encode(color),
            )
        ),
        key.mark_text(align="left", x=expr("min(width - 196, 6)"), y=key_line).encode(
            color, text="label:N"
        ),
        fixed_rule(titles, (expr("width - 58"), -15), (expr("width - 40"), -15), color=rule),
        titles.mark_text(text="No effect", align="left", x=expr("width - 35"), y=-15, color=muted),
        strata.mark_point(
            color=colors["stratum"], fillOpacity=0.6, stroke=colors["paper"], strokeWidth=1
        ),
        source("rothman_points")
        .mark_point(stroke=colors["paper"], strokeWidth=1)
        .encode(x, y, color, **as_given()),
        strata.transform_filter("datum.stratum == rothman_lit").mark_point(
            color=colors["ink"], fillOpacity=0.85, stroke=colors["ink"], strokeWidth=2
        ),
        labels.mark_text(**lettering, **theme.halo(colors)),
        labels.mark_text(**lettering).encode(color),
    ]


ROTHMAN = Panel(
    "rothman",
    _layers,
    width=_SIDE,
    height=_SIDE,
    padding={"left": _LEFT, "right": _RIGHT, "top": 40, "bottom": 38},
    params=("rothman_low", "rothman_top", "rothman_lit"),
)


class _Axis(NamedTuple):
    """Both axes are this one, so that no effect is the diagonal."""

    low: Array
    top: Array

    def within(self, value: Array) -> Array:
        return clamp(value, self.low, self.top)

    def boxes(self, point: Point, half_width: Array) -> _Boxes:
        x, y = (
            length * (self.within(value) - self.low) / (self.top - self.low)
            for value, length in ((point.base_risk, _NARROWEST), (point.exposed_risk, _SIDE))
        )
        return _Boxes(x, y, half_width + 0 * x)


def rothman(
    strata: Point,
    measure: Array,
    points: Sequence[Point],
    contours: tuple[Contour, Contour],
    words: Words | None = None,
    *,
    of_rates: bool = False,
) -> Content:
    """`measure` is that of the contours. A rate ratio's are those of a risk ratio."""
    words = words or Provenance().words()
    x, y = strata.base_risk, strata.exposed_risk
    axis = _zoomed([strata, *points], np.inf if of_rates else 1)
    ticks, tick_width = _ticks(axis, of_rates)
    across, up = (_title(words, group) for group in (words.in_unexposed, words.in_exposed))
    text, effect = (rate_text, rate_effect_text) if of_rates else (percent_text, effect_text)
    spoken = [
        fill(
            "{label}: {y} {exposed} and {x} {unexposed}.",
            label=point.label,
            x=text(point.base_risk),
            y=text(point.exposed_risk),
            exposed=words.in_exposed,
            unexposed=words.in_the_rest,
        )
        for point in points
    ]
    # In steps too small to see, so that editing one stratum does not redraw all the others.
    share = strata.people / np.maximum(strata.people.max(), SLACK)
    largest = clamp(2400 / np.size(x), 100, 300)
    sizes = 30 + largest * np.floor(20 * share + 0.499) / 20
    caption = fill(
        "The {risk} {exposed} against that {unexposed}, with a circle for each stratum, "
        "sized by its {size}.",
        risk=words.risk_of,
        exposed=words.in_exposed,
        unexposed=words.in_unexposed,
        size="person-time" if of_rates else "people",
    )
    return {
        "tables": {
            "rothman_titles": table(
                across=across,
                length=pixels_taken(across),
                up=up,
                aside=np.minimum(tick_width + 17, 62),
            ),
            "rothman_ticks": ticks,
            "rothman_hull": _hull(axis.within(x), axis.within(y), ~np.isnan(x + y)),
            **{f"rothman_contour_{i}": _contour(c, measure, axis) for i, c in enumerate(contours)},
            "rothman_key": chain(
                *(
                    table(
                        line=line,
                        role=contour.role,
                        label=fill(
                            "{label} {value}",
                            label=contour.label,
                            value=effect(contour.effect, is_ratio(measure)),
                        ),
                    )
                    for line, contour in enumerate(contours)
                )
            ),
            "rothman_strata": table(**_mark(strata, axis), size=sizes, stratum=positions(x)),
            "rothman_points": chain(*(table(**_mark(p, axis), size=130) for p in points)),
            "rothman_labels": _labels(points, strata, np.sqrt(sizes) / 2, axis),
        },
        "params": {"rothman_low": axis.low, "rothman_top": axis.top, "rothman_lit": -1},
        "caption": caption,
        "description": hold(join(np.hstack(["Rothman diagram.", caption, *spoken]), " ")),
    }


def _title(words: Words, group: Array) -> Array:
    """As much of "Risk of death in smokers" as fits along an axis."""
    tries = [fill("{risk} {group}", risk=risk, group=group) for risk in (words.risk_of, words.risk)]
    return capitalized(
        first_of(*((pixels_taken(text) < _SIDE + 40, text) for text in tries), otherwise=group)
    )


def _zoomed(points: Sequence[Point], most: float) -> _Axis:
    """Round limits around the points. It starts at zero unless that would waste half the plot."""
    values = np.hstack([value for p in points for value in (p.base_risk, p.exposed_risk)])
    known = np.isfinite(values)
    high = np.where(known, values, 0).max()
    high = np.where(high > 0, high, 1)
    least = np.where(known, values, high).min()
    least = np.where(least > 0.501 * high, least, 0)
    grain = round_up(np.maximum(high - least, high / 50) / 8)
    low = np.maximum(np.floor(least / grain - 0.301), 0) * grain
    return _Axis(hold(low), hold(np.minimum(np.ceil(high / grain + 0.301) * grain, most)))


def _ticks(axis: _Axis, of_rates: bool) -> tuple[Array, Array]:
    """The rows of the ticks, and the width of their widest label."""
    factor, unit = (1, "") if of_rates else (100, "%")
    step = round_up((axis.top - axis.low) / 4.2)
    at = (np.ceil(axis.low / step - 1e-6) + np.arange(5)) * step
    decimals = np.where(at == 0, 0, np.maximum(-np.floor(np.log10(step * factor) + SLACK), 0))
    labels = concatenate(fixed(at * factor, decimals), unit)
    shown = at < axis.top + 1e-6 * step
    widest = np.where(shown, pixels_taken(labels), 0).max()
    has_room = widest + 4.01 < _NARROWEST * step / (axis.top - axis.low)
    shown = shown & (has_room | (np.arange(5) % 2 == 0))
    return table(shown=shown, x=at, y=at, label=labels), widest


def _mark(point: Point, axis: _Axis) -> dict[str, Array]:
    """A point, or an arrow at the edge if it has been dragged off the scale."""
    x, y, slack = point.base_risk, point.exposed_risk, SLACK * axis.top
    beyond = np.where(y > x, "triangle-up", "triangle-right")
    short = np.where(y < x, "triangle-down", "triangle-left")
    shape = np.where(np.minimum(x, y) < axis.low - slack, short, theme.SHAPES[point.role])
    return {
        "shown": ~np.isnan(x + y),
        "role": point.role,
        "x": axis.within(x),
        "y": axis.within(y),
        "shape": np.where(np.maximum(x, y) > axis.top + slack, beyond, shape),
    }


def _hull(x: Array, y: Array, shown: Array) -> Array:
    """The convex hull of the strata: the outermost point in each of many directions."""
    reach = np.cos(_AROUND)[:, None] * x + np.sin(_AROUND)[:, None] * y
    outermost = np.where(shown, reach, -np.inf).argmax(axis=-1)
    order = np.arange(len(_AROUND))
    is_new = outermost != outermost[order - 1]
    return table(shown=is_new, x=x[outermost], y=y[outermost], order=order)


def _contour(contour: Contour, measure: Array, axis: _Axis) -> Array:
    """The part of a contour that is inside the plot. Clipping it would slow every redraw."""
    opposite = np.where(is_ratio(measure), 1 / contour.effect, -contour.effect)
    start = np.maximum(exposed_risk_under(axis.low, opposite, measure), axis.low)
    end = np.minimum(exposed_risk_under(axis.top, opposite, measure), axis.top)
    x = start + (end - start) * _ALONG
    y = exposed_risk_under(x, contour.effect, measure)
    exists = np.isfinite(linearized(contour.effect, is_ratio(measure))) & (start < end)
    return table(shown=exists, x=x, y=y, role=contour.role, order=np.arange(len(_ALONG)))


def _labels(points: Sequence[Point], strata: Point, radii: Array, axis: _Axis) -> Array:
    """The names of the few points, each where it covers least, and of the strata that have room."""

    def rows(point: Point, dx: Array, up: Array, shown: Array = True) -> Array:
        x, y = axis.within(point.base_risk), axis.within(point.exposed_risk)
        columns = {"x": x, "y": y, "dx": dx, "dy": -up, "label": point.label, "role": point.role}
        return table(shown=shown & ~np.isnan(x + y), **columns)

    marks = axis.boxes(strata, radii)
    for point in points:
        marks = marks.plus(axis.boxes(point, _MARK))
    written, tables = _Boxes(*np.full((3, 1), -99.0)), []
    for point in points:
        x, y, half_width = axis.boxes(point, pixels_taken(point.label) * 0.53)
        dx, up = _SIDES * (half_width + _MARK + 3), _LINES_UP * _LINE + 0 * half_width
        places = _Boxes(x + dx, y + up, half_width + 0 * dx)
        covers = places.overlap(marks).max(axis=-1)
        is_barred = (places.overlap(written).max(axis=-1) > 0) | ~places.are_inside
        best = (-covers - np.where(is_barred, 2, 0) - 0.0013 * np.arange(len(_SIDES))).argmax()
        tables.append(rows(point, dx[best], up[best]))
        written = written.plus(_Boxes(*(part[best] for part in places)))
    return chain(*tables, rows(strata, *_beside_strata(strata, radii, axis, marks.plus(written))))


def _beside_strata(strata: Point, radii: Array, axis: _Axis, taken: _Boxes) -> list[Array]:
    """Each name's offsets, and whether it is shown. They do not jump about during a drag."""
    x, y, half_width = axis.boxes(strata, pixels_taken(strata.label) / 2)
    dx, up, shown = 0 * radii, 0 * radii, radii < 0
    for side, lines_up in (1, 0), (0, 1.1), (-1, 0):  # The last is the best.
        offsets = side * (half_width + radii + 3), lines_up * _LINE + 0 * radii
        places = _Boxes(x + offsets[0], y + offsets[1], half_width)
        is_clear = places.are_inside & (places.overlap(taken).max(axis=-1) == 0)
        dx, up = np.where(is_clear, offsets[0], dx), np.where(is_clear, offsets[1], up)
        shown = shown | is_clear
    shown = shown & (2 * half_width <= _LONGEST_NAME)
    names, order = _Boxes(x + dx, y + up, half_width), positions(radii)
    covers_earlier = np.where(shown & (order < order[:, None]), names.overlap(names), 0)
    return [hold(dx), hold(up), hold(shown & (covers_earlier.max(axis=-1) == 0))]


def points_of(strata: Cells, names: Array) -> Point:
    return Point("stratum", names, strata.base_risk, strata.exposed_risk, strata.total)


def estimate_contours(crude: Array, adjusted: Array, initials: Array) -> tuple[Contour, Contour]:
    return (
        Contour("adjusted", fill("Adjusted {m}", m=initials), adjusted),
        Contour("crude", fill("Crude {m}", m=initials), crude),
    )


def crude_and_standardized(
    strata: Cells,
    names: Array,
    measure: Array,
    contours: tuple[Contour, Contour],
    words: Words | None = None,
) -> Content:
    """The diagram of a stratified analysis."""
    collapsed = strata.collapsed()
    exposed, base = standardized_risks(strata, strata.total)
    points = [
        Point("crude", "Crude", collapsed.base_risk, collapsed.exposed_risk),
        Point("marginal", "Standardized", base.value, exposed.value),
    ]
    return rothman(points_of(strata, names), measure, points, contours, words)
