"""A causal diagram, drawn with causes to the left of their effects."""

from __future__ import annotations

import math
from statistics import fmean
from typing import Any

import networkx as nx
import numpy as np

from epiwidgets.charts import alt, theme
from epiwidgets.charts.offline import offline
from epiwidgets.stats.dag.calculator import Dag
from epiwidgets.stats.dag.graph import CausalGraph

_ROW, _GAP, _HALF_HEIGHT, _SWEEPS = 62, 64, 14, 4
_COLORS = theme.LIGHT


def _half_width(node: Any) -> float:
    name = node if isinstance(node, str) else "?"
    return 11 + sum(6.5 if ord(letter) > 0x2E7F else 3.9 for letter in name)


def _layout(graph: CausalGraph) -> tuple[dict[Any, tuple[float, float]], dict[Any, list[Any]]]:
    """Where each node goes, and the nodes along each arrow.

    An arrow that skips a column gets a waypoint there, so that it passes between the boxes.
    """
    arrows = graph.arrows
    column = {n: i for i, layer in enumerate(nx.topological_generations(arrows)) for n in layer}
    for node in arrows:
        if not arrows.in_degree(node) and arrows.out_degree(node):
            column[node] = min(column[effect] for effect in arrows[node]) - 1
    routes = {}
    linked: nx.Graph[Any] = nx.Graph()
    linked.add_nodes_from(arrows)
    for cause, effect in arrows.edges:
        waypoints = {(cause, effect, i): i for i in range(column[cause] + 1, column[effect])}
        routes[cause, effect] = [cause, *waypoints, effect]
        column |= waypoints  # type: ignore[arg-type]
        nx.add_path(linked, routes[cause, effect])
    layers = [[n for n in linked if column[n] == i] for i in range(max(column.values()) + 1)]

    # Sorting each column by the mean height of its neighbors undoes most crossings.
    height = {n: i - (len(layer) - 1) / 2 for layer in layers for i, n in enumerate(layer)}
    for layer in (layers + layers[::-1]) * _SWEEPS:
        layer.sort(key=lambda n: fmean([height[other] for other in linked[n]] or [height[n]]))
        height |= {n: i - (len(layer) - 1) / 2 for i, n in enumerate(layer)}

    places: dict[Any, tuple[float, float]] = {}
    left, top = 2.0, min(height.values())
    for layer in filter(None, layers):
        half = max(map(_half_width, layer))
        places |= {n: (left + half, (height[n] - top) * _ROW + _HALF_HEIGHT + 2) for n in layer}
        left += 2 * half + _GAP
    return places, routes


def _edge_of(
    node: Any, center: tuple[float, float], toward: tuple[float, float]
) -> tuple[float, float]:
    """Where a line from the middle of a box leaves it, with a little air."""
    step = np.subtract(toward, center)
    reach = np.min(np.array([_half_width(node) + 5, _HALF_HEIGHT + 6]) / np.abs(step))
    return center[0] + reach * step[0], center[1] + reach * step[1]


def diagram(dag: Dag) -> alt.LayerChart:
    graph = dag._graph
    places, routes = _layout(graph)
    causal = graph.on_causal_paths | {graph.exposure}
    points, heads = [], []
    for index, ((cause, effect), route) in enumerate(routes.items()):
        line = [places[node] for node in route]
        line[0], line[-1] = _edge_of(cause, *line[:2]), _edge_of(effect, line[-1], line[-2])
        is_causal = cause in causal and effect in graph.on_causal_paths
        style = {"role": "ink" if is_causal else "muted", "width": 2.6 if is_causal else 1.4}
        points += [{"arrow": index, "x": x, "y": y, **style} for x, y in line]
        (x0, y0), (x, y) = line[-2:]
        heads.append({"x": x, "y": y, "angle": math.degrees(math.atan2(y - y0, x - x0)), **style})
    boxes = [
        {
            "x": places[node][0],
            "y": places[node][1],
            "half": _half_width(node),
            "name": node if isinstance(node, str) else "?",
            "is_end": node in (graph.exposure, graph.outcome),
            "is_observed": node in graph.observed,
        }
        for node in graph.arrows
    ]

    def marks(rows: list[dict[str, Any]]) -> alt.Chart:
        return alt.Chart(alt.Data(values=rows)).encode(  # type: ignore[no-untyped-call]
            x=alt.X("x:Q", scale=None), y=alt.Y("y:Q", scale=None)
        )

    color = theme.color_by_role(_COLORS)
    layers = [
        marks(points)
        .mark_line(strokeJoin="round", strokeWidth=alt.ExprRef("datum.width"))
        .encode(detail="arrow:N", color=color),
        marks(heads)
        .mark_point(shape="M0.5,0L-1.5,0.8L-1.5,-0.8Z", size=110, angle=alt.ExprRef("datum.angle"))
        .encode(color=color),
        marks(boxes).mark_rect(
            width=alt.ExprRef("2 * datum.half"),
            height=2 * _HALF_HEIGHT,
            cornerRadius=7,
            fill=alt.ExprRef(f"datum.is_observed ? '{_COLORS['wash']}' : '{_COLORS['paper']}'"),
            stroke=_COLORS["muted"],
            strokeWidth=alt.ExprRef("datum.is_end ? 2 : 1"),
            strokeDash=alt.ExprRef("datum.is_observed ? [1, 0] : [4, 3]"),
        ),
        marks(boxes)
        .mark_text(fontSize=13, fontWeight=alt.ExprRef("datum.is_end ? 'bold' : 'normal'"))
        .encode(text="name:N"),
    ]
    key = ["Bold arrows carry the effect."] * bool(graph.on_causal_paths)
    key += ["A dashed box is unobserved."] * (len(graph.observed) < len(graph.arrows))
    key += [f"Selected on {', '.join(sorted(map(str, graph.selected)))}."] * bool(graph.selected)
    title = alt.Title(
        f"The effect of {graph.exposure} on {graph.outcome}",
        subtitle=" ".join(key) or alt.Undefined,
        anchor="start",
        offset=14,
        color=_COLORS["ink"],
        subtitleColor=_COLORS["muted"],
    )
    chart = alt.LayerChart(
        layer=layers,
        width=max(x + _half_width(node) for node, (x, _) in places.items()) + 2,
        height=max(y for _, y in places.values()) + _HALF_HEIGHT + 2,
        title=title,
        description=f"Causal diagram: {'; '.join(map(graph.spelled, dag._diagram.arrows))}.",
        config=theme.config(_COLORS),
    )
    return offline(chart)
