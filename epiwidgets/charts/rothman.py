"""The Rothman diagram (Kenah, arXiv 2310.15131): risk in the exposed against base risk."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from epiwidgets.charts import alt, theme
from epiwidgets.charts.panel import Content, Panel, fixed_rule, source, table
from epiwidgets.charts.scales import as_given, risk_axis_top
from epiwidgets.core.formats import effect_text, fill, percent_text, when
from epiwidgets.core.measures import SLACK, is_ratio, linearized
from epiwidgets.core.primitives import chain, first_of, fixed, join, positions
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import exposed_risk_under
from epiwidgets.stats.strata.pooling import standardized_risks

MAX_NUMBERED = 20

# Closer together at the ends, where a contour of an extreme odds ratio turns sharply.
_ALONG = (1 - np.cos(np.linspace(0, np.pi, 37))) / 2
# The odd starting angle keeps two strata from tying for the outermost in any direction.
_AROUND = np.linspace(0, 2 * np.pi, 60, endpoint=False) + 0.0123
# Where a label may go, in order of preference, as multiples of its half-width and half-height.
_LABEL_X = np.array([1, -1, 0, 0, 0.8, -0.8, 0.8, -0.8])
_LABEL_Y = np.array([0, 0, -1, 1, -0.9, 0.9, 0.9, -0.9])
_LETTER_WIDTH, _LABEL_HEIGHT = 0.034, 0.075  # as fractions of a plot 200 pixels wide
_DASHES = ([1, 0], [6, 4])


class Point(NamedTuple):
    role: str
    label: str
    base_risk: Array
    exposed_risk: Array


class Contour(NamedTuple):
    role: str
    label: Array
    effect: Array


def _layers(colors: theme.Palette) -> Sequence[alt.Chart]:
    scale = alt.Scale(domain=[0, alt.ExprRef("rothman_top")], nice=False)
    axis = alt.Axis(title=None, tickCount=4, format=".2~%", labelFlush=False)
    place: dict[str, Any] = {
        "x": alt.X("x:Q", scale=scale, axis=axis),
        "y": alt.Y("y:Q", scale=scale, axis=axis),
    }
    color = theme.color_by_role(colors)
    height = alt.ExprRef("-29 + 16 * datum.line")
    key, titles = source("rothman_key"), source("rothman_titles")
    labels = source("rothman_labels").encode(text="label:N", **place)
    strata = source("rothman_strata").encode(**place)
    return [
        titles.mark_text(x=alt.ExprRef("width / 2"), y=alt.ExprRef("height + 30")).encode(
            text="across:N"
        ),
        titles.mark_text(angle=270, x=-43, y=alt.ExprRef("height / 2")).encode(text="up:N"),
        fixed_rule(titles, (0, "height"), ("width", 0), color=colors["rule"]),
        titles.mark_text(
            text="no effect",
            x=alt.ExprRef("0.87 * width"),
            y=alt.ExprRef("0.13 * height"),
            dy=9,
            angle=alt.ExprRef("360 - atan2(height, width) * 180 / PI"),
            color=colors["muted"],
        ),
        source("rothman_hull")
        .mark_line(
            interpolate="linear-closed",
            fillOpacity=0.2,
            strokeOpacity=0.2,
            strokeJoin="round",
            strokeWidth=4,
            fill=colors["stratum"],
            stroke=colors["stratum"],
        )
        .encode(order="order:Q", **place),
        *(
            layer
            for line, dash in enumerate(_DASHES)
            for layer in (
                source(f"rothman_contour_{line}")
                .mark_line(strokeWidth=1.8, strokeDash=dash)
                .encode(order="order:Q", color=color, **place),
                fixed_rule(key, (-26, height), (0, height), strokeWidth=1.8, strokeDash=dash)
                .transform_filter(f"datum.line == {line}")
                .encode(color=color),
            )
        ),
        key.mark_text(align="left", x=6, y=height).encode(text="label:N", color=color),
        strata.mark_point(color=colors["stratum"], stroke=colors["paper"], strokeWidth=1).encode(
            **as_given()
        ),
        strata.mark_text(color=colors["paper"], fontWeight="bold", dy=0.5).encode(text="number:N"),
        source("rothman_points")
        .mark_point(stroke=colors["paper"], strokeWidth=1)
        .encode(color=color, **place, **as_given()),
        labels.mark_text(fontWeight="bold", **theme.halo(colors)),
        labels.mark_text(fontWeight="bold").encode(color=color),
    ]


ROTHMAN = Panel(
    "rothman",
    _layers,
    width=230,
    height=215,
    padding={"left": 52, "right": 18, "top": 40, "bottom": 39},
    params=("rothman_top",),
)


def rothman(
    strata: Cells,
    measure: Array,
    points: Sequence[Point],
    contours: tuple[Contour, Contour],
    risk_word: str = "risk",
) -> Content:
    x, y, shown = strata.base_risk, strata.exposed_risk, strata.has_both_groups
    top = risk_axis_top(x, y, *(risk for p in points for risk in (p.base_risk, p.exposed_risk)))
    numbered = np.size(x) <= MAX_NUMBERED
    spoken = [
        fill(
            "The {label} point is at {x} in the unexposed and {y} in the exposed.",
            label=point.label.lower(),
            x=percent_text(point.base_risk),
            y=percent_text(point.exposed_risk),
        )
        for point in points
    ]
    return {
        "tables": {
            "rothman_titles": table(
                across=f"{risk_word.capitalize()} in the unexposed",
                up=f"{risk_word.capitalize()} in the exposed",
            ),
            "rothman_hull": _hull(np.minimum(x, top), np.minimum(y, top), shown),
            **{f"rothman_contour_{i}": _contour(c, measure, top) for i, c in enumerate(contours)},
            "rothman_key": chain(
                *(
                    table(
                        line=line,
                        role=contour.role,
                        label=fill(
                            "{label} {value}",
                            label=contour.label,
                            value=effect_text(contour.effect, is_ratio(measure)),
                        ),
                    )
                    for line, contour in enumerate(contours)
                )
            ),
            "rothman_strata": table(
                **_mark(x, y, top, "stratum"),
                size=np.where(numbered, 280, 50),
                number=when(numbered, fixed(positions(x) + 1, 0)),
            ),
            "rothman_points": chain(
                *(
                    table(**_mark(p.base_risk, p.exposed_risk, top, p.role), size=150, role=p.role)
                    for p in points
                )
            ),
            "rothman_labels": _labels(points, x / top, y / top, top),
        },
        "params": {"rothman_top": top},
        "description": join(
            np.hstack(["Rothman diagram, with a point for each stratum.", *spoken]), " "
        ),
    }


def _mark(x: Array, y: Array, top: Array, role: str) -> dict[str, Array]:
    """A point, or an arrow at the edge if it has been dragged off the scale."""
    arrow = np.where(y > x, "triangle-up", "triangle-right")
    return {
        "shown": ~np.isnan(x + y),
        "x": np.minimum(x, top),
        "y": np.minimum(y, top),
        "shape": np.where(np.maximum(x, y) > top + SLACK, arrow, theme.SHAPES[role]),
    }


def _hull(x: Array, y: Array, shown: Array) -> Array:
    """The convex hull of the strata: the outermost point in each of many directions."""
    reach = np.cos(_AROUND)[:, None] * x + np.sin(_AROUND)[:, None] * y
    outermost = np.where(shown, reach, -np.inf).argmax(axis=-1)
    order = np.arange(len(_AROUND))
    is_new = outermost != outermost[order - 1]
    return table(shown=is_new, x=x[outermost], y=y[outermost], order=order)


def _contour(contour: Contour, measure: Array, top: Array) -> Array:
    """The part of a contour that is inside the plot. Clipping it would slow every redraw."""
    opposite = np.where(is_ratio(measure), 1 / contour.effect, -contour.effect)
    start = np.maximum(exposed_risk_under(0 * top, opposite, measure), 0)
    end = np.minimum(exposed_risk_under(top, opposite, measure), top)
    x = start + (end - start) * _ALONG
    y = exposed_risk_under(x, contour.effect, measure)
    exists = np.isfinite(linearized(contour.effect, is_ratio(measure))) & (start < end)
    return table(shown=exists, x=x, y=y, role=contour.role, order=np.arange(len(_ALONG)))


def _labels(points: Sequence[Point], strata_x: Array, strata_y: Array, top: Array) -> Array:
    """Each point's name, on its first side that is clear. Lengths are fractions of the plot."""
    anchors = [
        (np.minimum(point.base_risk / top, 1), np.minimum(point.exposed_risk / top, 1))
        for point in points
    ]
    taken_x, taken_y = (np.hstack(coordinates) for coordinates in zip(*anchors, strict=True))
    tables = []
    for point, (anchor_x, anchor_y) in zip(points, anchors, strict=True):
        half_width = _LETTER_WIDTH * len(point.label) / 2
        x = anchor_x + _LABEL_X * (half_width + 0.06)
        y = anchor_y + _LABEL_Y * _LABEL_HEIGHT
        # In a crowd, covering a stratum does less harm than covering the other label.
        clearance = _clearance(x, y, half_width, taken_x, taken_y)
        clearance = clearance + 0.3 * _clearance(x, y, half_width, strata_x, strata_y)
        inside = (x > half_width) & (x < 1.07 - half_width) & (y > 0.03) & (y < 1.02)
        best = (clearance + np.where(inside, 2, 0) - 0.0013 * np.arange(len(_LABEL_X))).argmax()
        x, y = x[best], y[best]
        tables.append(
            table(shown=~np.isnan(x + y), x=x * top, y=y * top, label=point.label, role=point.role)
        )
        taken_x = np.hstack([taken_x, x - half_width * 0.7, x + half_width * 0.7])
        taken_y = np.hstack([taken_y, y, y])
    return chain(*tables)


def _clearance(x: Array, y: Array, half_width: float, other_x: Array, other_y: Array) -> Array:
    """For each place of a label, from 0 if it is on top of something to 1 if it is clear."""
    gaps = np.maximum(
        np.abs(x[:, None] - other_x) / (half_width + 0.045),
        np.abs(y[:, None] - other_y) / (0.85 * _LABEL_HEIGHT),
    )
    return np.where(gaps < 1, gaps, 1).min(axis=-1)


def row_labels(labels: Array, has_diagram: bool) -> Array:
    """The strata's names in a forest plot, with numbers that tie them to the diagram's points."""
    numbers = fixed(positions(labels) + 1, 0)
    numbered = fill("{n} · {label}", n=numbers, label=labels)
    return first_of(
        (labels == numbers, fill("Stratum {label}", label=labels)),
        (has_diagram & (np.size(labels) <= MAX_NUMBERED), numbered),
        otherwise=labels,
    )


def crude_and_standardized(
    strata: Cells, measure: Array, crude: Array, adjusted: Array, initials: Array, risk_word: str
) -> Content:
    """The diagram of a stratified analysis, with the contours of its two estimates."""
    collapsed = strata.collapsed()
    exposed, base = standardized_risks(strata, strata.total)
    points = [
        Point("crude", "Crude", collapsed.base_risk, collapsed.exposed_risk),
        Point("marginal", "Standardized", base.value, exposed.value),
    ]
    contours = (
        Contour("adjusted", fill("Adjusted {m}", m=initials), adjusted),
        Contour("crude", fill("Crude {m}", m=initials), crude),
    )
    return rothman(strata, measure, points, contours, risk_word)
