"""A chart with no numbers in it yet, and the ways to fill it."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NotRequired, TypedDict

from epiwidgets.cache import compiled
from epiwidgets.charts import alt, theme, vega
from epiwidgets.charts.offline import offline
from epiwidgets.core.primitives import rows
from epiwidgets.core.tracing import Array

_COLOR = re.compile(r"var\(--epi-(\w+)\)")
_SIZE = re.compile(r"(?<!\.)\b(width|height)\b")


class Content(TypedDict):
    """What a panel shows for one state of a widget.

    A pinned state is drawn only while its axes match the live ones: its `params`, and its tables
    whose names end in ``_ticks``, ``_heading``, ``_titles``, ``_axis`` or ``_frame``. No layer
    need draw such a table.

    A parameter whose name ends in ``_lit`` is set by the page to the stratum being pointed at, and
    pointing at a mark whose row has a ``stratum`` lights that one.
    """

    tables: dict[str, Array]
    params: dict[str, Array]
    description: Array  # with its numbers, for those who cannot see it
    caption: NotRequired[Array]  # what it shows, if the description says more than that
    #: In place of the panel's own. A page chooses the width itself.
    width: NotRequired[Array]
    height: NotRequired[Array]


@dataclass(frozen=True)
class Panel:
    """Its specification is kept on disk if `layers` is a top-level function or a partial of one."""

    name: str
    layers: Callable[[theme.Palette], Sequence[alt.Chart]]
    width: int  # of a static figure; in a page, its share of the room
    height: int
    padding: dict[str, int]
    params: tuple[str, ...] = ()
    #: The table that is split between figures if it has more rows than fit on a page.
    row_table: str | None = None
    #: False for a chart of the settings alone, which is neither hidden from a class nor pinned.
    is_answer: bool = True

    def _drawn(self, colors: theme.Palette) -> Any:
        from altair.utils.schemapi import debug_mode  # noqa: TID251

        # Checking each object against the schema as it is made would take several times as long.
        with debug_mode(False):
            return alt.LayerChart(layer=self.layers(colors), width=self.width, height=self.height)

    def _size(self, content: Content) -> dict[str, Any]:
        width, height = content.get("width", self.width), content.get("height", self.height)
        return {"width": int(width), "height": int(height)}

    def _static_chart(self, content: Content) -> Any:
        size = self._size(content)
        key = tuple(size.values())
        if key not in self._static_charts:
            chart = self._drawn(theme.LIGHT).copy(deep=True)
            chart.width, chart.height = key
            _write_in_sizes(chart, size)
            self._static_charts.clear()
            self._static_charts[key] = chart
        return self._static_charts[key].copy()

    @cached_property
    def _static_charts(self) -> dict[tuple[int, ...], Any]:
        """The last one made, by its size."""
        return {}

    @cached_property
    def _static_spec(self) -> dict[str, Any]:
        """The live specification in the light colors, which is quicker than building another."""
        text = _COLOR.sub(lambda color: theme.LIGHT[color[1]], json.dumps(self.live_spec))
        spec: dict[str, Any] = json.loads(text)
        return spec

    @cached_property
    def live_spec(self) -> dict[str, Any]:
        """The Vega that the browser fills. Its fixed margins keep the axes still."""
        key = [getattr(self, field.name) for field in fields(self)]
        spec: dict[str, Any] = json.loads(compiled(key, self._compile))
        return spec

    def _compile(self) -> str:
        return vega.from_vega_lite(self._vega_lite())

    def _vega_lite(self) -> dict[str, Any]:
        # A theme or a data transformer that the user has turned on must not get into the cache.
        with alt.theme.enable("none"), alt.data_transformers.enable("default"):
            spec = self._drawn(theme.LIVE).to_dict(validate=False)
        return {
            **spec,
            "autosize": "none",
            "padding": self.padding,
            "background": "transparent",
            "config": theme.config(theme.LIVE),
            "params": [{"name": name, "value": 1} for name in self.params],
        }

    def static_specs(self, content: Content, rows_per_figure: int) -> list[dict[str, Any]]:
        """Filled specifications: one, or several if the rows would not fit on a page."""
        if not self.row_table:
            return [self._filled(content)]
        rows = content["tables"][self.row_table]
        # Parts of one length, so that the pooled rows are not left on a figure of their own.
        length = math.ceil(len(rows) / math.ceil(len(rows) / rows_per_figure))
        return [
            self._filled(
                {
                    **content,
                    "height": self._size(content)["height"] * len(part) // len(rows),
                    "tables": {**content["tables"], self.row_table: part},
                }
            )
            for part in (rows[start : start + length] for start in range(0, len(rows), length))
        ]

    def _filled(self, content: Content) -> dict[str, Any]:
        spec = {**self._static_spec, **self._size(content)}
        for parts, field, given in (
            ("data", "values", content["tables"]),
            ("signals", "value", content["params"]),
        ):
            spec[parts] = [
                {**part, field: given[part["name"]]} if part["name"] in given else part
                for part in spec.get(parts, [])
            ]
        return spec


def _write_in_sizes(node: Any, sizes: dict[str, Any]) -> None:
    """Beside another chart, "width" and "height" in an expression would not be the panel's own."""
    if isinstance(node, alt.ExprRef | alt.FilterTransform):
        key = "expr" if isinstance(node, alt.ExprRef) else "filter"
        if isinstance(node[key], str):
            node[key] = _SIZE.sub(lambda name: str(sizes[name[0]]), node[key])
    elif isinstance(node, alt.SchemaBase | list):
        for child in node if isinstance(node, list) else node._kwds.values():
            _write_in_sizes(child, sizes)


def static_chart(panels: Sequence[Panel], contents: dict[str, Content]) -> alt.HConcatChart:
    """The panels side by side."""
    chart = alt.HConcatChart(
        hconcat=[panel._static_chart(contents[panel.name]) for panel in panels],
        datasets={name: rows for c in contents.values() for name, rows in c["tables"].items()},
        params=[
            alt.VariableParameter(name=name, value=value)
            for content in contents.values()
            for name, value in content["params"].items()
        ],
        description=" ".join(content["description"] for content in contents.values()),
        usermeta={"caption": caption_of(contents.values())},
        config=theme.config(theme.LIGHT),
        spacing=30,
    )
    return offline(chart)


def caption_of(contents: Iterable[Content]) -> str:
    return " ".join(content.get("caption", content["description"]) for content in contents)


def source(name: str) -> alt.Chart:
    """A chart of the table with this name."""
    # Vega-Lite fails on a layer with no encoding at all, so each starts with an empty one.
    return alt.Chart(alt.NamedData(name=name), encoding=alt.FacetedEncoding())


def fixed_rule(
    chart: alt.Chart, start: tuple[Any, Any], end: tuple[Any, Any], **style: Any
) -> alt.Chart:
    """A rule between two points given in pixels, which Vega-Lite draws only from encodings."""
    # Given `alt.value`, Altair would search all its classes for each of these.
    channels: list[Any] = [alt.XValue, alt.YValue, alt.X2Value, alt.Y2Value]
    ends = [channel(at) for channel, at in zip(channels, (*start, *end), strict=True)]
    rule: alt.Chart = chart.mark_rule(**style).encode(*ends)
    return rule


def table(*, shown: Array = True, **columns: Array) -> Array:
    """The shown rows of a table, as dicts. The columns are broadcast against each other."""
    return rows(list(columns), shown, *columns.values())
