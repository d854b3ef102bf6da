"""A panel of plain marks, for diagrams and for charts with several small plots in them.

Across, a position is a fraction of the width, so that a drawing fits any page. Down, it is in
pixels from the top. A `role` is the name of a color in the theme. Every argument may be an array,
which makes a mark for each item.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from epiwidgets.charts import alt, theme
from epiwidgets.charts.panel import Content, Panel, source, table
from epiwidgets.charts.scales import EffectAxis, across, as_given, clamp
from epiwidgets.core.measures import SLACK
from epiwidgets.core.primitives import chain, first_of, positions
from epiwidgets.core.tracing import Array

#: From the back of a drawing to its front.
_KINDS = ("shapes", "boxes", "rules", "lines", "points", "halos", "texts")


def drawing_panel(
    name: str, *, width: int, height: int, left: int, right: int, is_answer: bool = True
) -> Panel:
    padding = {"left": left, "right": right, "top": 2, "bottom": 2}
    layers, params = partial(_layers, name, height), (f"{name}_layout",)
    return Panel(name, layers, width, height, padding, params, is_answer=is_answer)


def _layers(name: str, height: int, colors: theme.Palette) -> Sequence[alt.Chart]:
    def own(*properties: str) -> dict[str, Any]:
        return {key: alt.ExprRef(f"datum.{key}") for key in properties}

    down = alt.Scale(domain=[0, height], reverse=True, nice=False)
    shapes, boxes, rules, lines, points, halos, texts = (
        source(f"{name}_{kind}").encode(x=across("x"), y=alt.Y("y:Q", scale=down, axis=None))
        for kind in _KINDS
    )
    palette = alt.Scale(domain=list(colors), range=list(colors.values()))
    color = alt.Color("role:N", scale=palette, legend=None)
    fill = alt.Fill("role:N", scale=palette, legend=None)
    edge = alt.Stroke("edge:N", scale=palette, legend=None)
    path: dict[str, Any] = {"detail": "path:N", "order": "step:Q"}
    corner: dict[str, Any] = {"x2": "x2:Q", "y2": "y2:Q"}
    stroke = {**own("strokeWidth"), "strokeDash": alt.ExprRef("datum.dashed ? [5, 4] : [1, 0]")}
    lettering = own("align", "dx", "fontSize", "fontWeight")
    return [
        shapes.mark_line(interpolate="linear-closed", strokeWidth=0, **own("fillOpacity")).encode(
            fill=fill, **path
        ),
        boxes.mark_rect(**own("fillOpacity", "strokeWidth", "cornerRadius")).encode(
            fill=fill, stroke=edge, **corner
        ),
        rules.mark_rule(**stroke).encode(color=color, **corner),
        lines.mark_line(strokeJoin="round", **stroke).encode(color=color, **path),
        points.mark_point(stroke=colors["paper"], strokeWidth=1).encode(color=color, **as_given()),
        halos.mark_text(**lettering, **theme.halo(colors)).encode(text="text:N"),
        texts.mark_text(**lettering).encode(text="text:N", color=color),
    ]


class Band(NamedTuple):
    """The rows of pixels that one plot takes up."""

    top: float
    bottom: float

    def at(self, fraction: Array) -> Array:
        """The height of a value given as a fraction of the way up, kept inside the plot."""
        return self.bottom + clamp(fraction, 0, 1) * (self.top - self.bottom)


class Drawing:
    """Collects the marks of a `drawing_panel`.

    A pinned state is laid over the present one only if both have the same `layout`.
    """

    def __init__(self, panel: Panel, layout: Array = 0) -> None:
        self._name = panel.name
        self._params = {f"{panel.name}_layout": layout}
        self._marks: dict[str, list[Array]] = {kind: [] for kind in _KINDS}

    def content(self, description: Array, caption: Array = None) -> Content:
        tables = {f"{self._name}_{kind}": chain(*marks) for kind, marks in self._marks.items()}
        content: Content = {"tables": tables, "params": self._params, "description": description}
        return {**content, "caption": caption} if caption is not None else content

    def _add(self, kind: str, **columns: Array) -> None:
        self._marks[kind].append(table(**columns))

    def _add_path(self, kind: str, x: Array, piece: Array = 0, **columns: Array) -> None:
        self._add(kind, path=len(self._marks[kind]) + piece, step=positions(x), x=x, **columns)

    def shape(self, x: Array, y: Array, role: Array, *, opacity: Array = 1) -> None:
        """A filled polygon."""
        self._add_path("shapes", x, y=y, role=role, fillOpacity=opacity)

    def line(
        self,
        x: Array,
        y: Array,
        role: Array,
        *,
        width: Array = 2,
        dashed: Array = False,
        shown: Array = True,
    ) -> None:
        """It breaks at the points that are not shown."""
        piece = 0 if shown is True else np.cumsum(~shown) / (np.size(shown) + 1)
        self._add_path(
            "lines", x, piece, shown=shown, y=y, role=role, strokeWidth=width, dashed=dashed
        )

    def box(
        self,
        x: tuple[Array, Array],
        y: tuple[Array, Array],
        role: Array,
        *,
        opacity: Array = 1,
        edge: Array = "paper",
        edge_width: Array = 0,
        radius: Array = 0,
    ) -> None:
        style = {"fillOpacity": opacity, "strokeWidth": edge_width, "cornerRadius": radius}
        self._add("boxes", x=x[0], x2=x[1], y=y[0], y2=y[1], role=role, edge=edge, **style)

    def rule(
        self,
        x: tuple[Array, Array],
        y: tuple[Array, Array],
        role: Array = "rule",
        *,
        width: Array = 1,
        dashed: bool = False,
        shown: Array = True,
    ) -> None:
        style = {"role": role, "strokeWidth": width, "dashed": dashed}
        self._add("rules", shown=shown, x=x[0], x2=x[1], y=y[0], y2=y[1], **style)

    def point(
        self,
        x: Array,
        y: Array,
        role: Array,
        shape: Array = "circle",
        size: Array = 130,
        *,
        shown: Array = True,
    ) -> None:
        self._add("points", shown=shown, x=x, y=y, role=role, shape=shape, size=size)

    def text(
        self,
        x: Array,
        y: Array,
        text: Array,
        role: Array = "ink",
        *,
        align: Array = "left",
        dx: Array = 0,
        size: Array = theme.TYPE_SIZE,
        bold: Array = False,
        halo: bool = False,
        shown: Array = True,
    ) -> None:
        weight = np.where(bold, "bold", "normal")
        style = {"role": role, "align": align, "dx": dx, "fontSize": size, "fontWeight": weight}
        for kind in ("halos", "texts") if halo else ("texts",):
            self._add(kind, shown=shown, x=x, y=y, text=text, **style)

    def axis_below(self, y: float, ticks: Array, labels: Array, shown: Array = True) -> None:
        self.rule((0, 1), (y, y))
        self.rule((ticks, ticks), (y, y + 4), shown=shown)
        self.text(ticks, y + 13, labels, "muted", align="center", shown=shown)

    def axis_beside(self, band: Band, ticks: Array, labels: Array, shown: Array = True) -> None:
        y = band.at(ticks)
        self.rule((0, 0), band)
        self.rule((-0.015, 0), (y, y), shown=shown)
        self.text(0, y, labels, "muted", align="right", dx=-7, shown=shown)

    def ratio_axis(self, band: Band, axis: EffectAxis) -> None:
        """An upright axis, with the null marked across the plot."""
        null = band.at(axis.null)
        self.rule((0, 1), (null, null))
        self.axis_beside(band, axis.fraction(axis.ticks), axis.labels, axis.has_tick)


def shape_or_upright_arrow(fraction: Array, shape: Array) -> Array:
    """A mark's shape on an upright axis, or an arrow if the value is off the scale."""
    return first_of(
        (fraction < -SLACK, "triangle-down"), (fraction > 1 + SLACK, "triangle-up"), otherwise=shape
    )
