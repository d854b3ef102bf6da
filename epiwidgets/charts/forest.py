"""The forest plot: an estimate and its interval on each row."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epiwidgets.charts import alt, theme
from epiwidgets.charts.panel import Content, Panel, source, table
from epiwidgets.charts.scales import (
    across,
    as_given,
    clamp,
    effect_axis,
    is_off_scale,
    shape_or_arrow,
)
from epiwidgets.core.formats import effect_text, fill, interval_text, number_text, when
from epiwidgets.core.measures import SLACK, Interval
from epiwidgets.core.primitives import chain, either, hold, join, positions
from epiwidgets.core.tracing import Array

_ROW_HEIGHT = 33
_TEXT_OFFSET, _BAR_OFFSET = -7, 8
_WEIGHT_COLUMN = 42


class Line(NamedTuple):
    """One row of the plot, or with arrays a row for each stratum."""

    role: str
    label: Array
    estimate: Interval
    why_no_interval: Array = ""


def _layers(colors: theme.Palette) -> Sequence[alt.Chart]:
    row = alt.Y("row:O", axis=None, scale=alt.Scale(type="point", padding=0.5))
    color = theme.color_by_role(colors)
    lines = source("forest_rows").encode(y=row)
    bar = lines.transform_filter("datum.has_bar")
    weight = alt.ExprRef("datum.role == 'stratum' ? 'normal' : 'bold'")
    heading = source("forest_heading")
    ticks = source("forest_ticks").encode(x=across("x"))
    estimate_end = alt.ExprRef("width - forest_weight_room")
    return [
        heading.mark_text(align="left", x=0, y=-27).encode(text="title:N"),
        heading.mark_text(align="right", x="width", y=-27).encode(text="weight:N"),
        ticks.mark_text(y=-11, color=colors["muted"]).encode(text="label:N"),
        ticks.mark_rule(y=-4, y2=0, color=colors["rule"]),
        lines.mark_rule(
            x=0, x2="width", yOffset=_BAR_OFFSET, color=colors["rule"], strokeOpacity=0.45
        ),
        lines.mark_tick(
            orient="vertical", size=15, thickness=1.2, yOffset=_BAR_OFFSET, color=colors["muted"]
        ).encode(x=across("null")),
        bar.mark_rule(yOffset=_BAR_OFFSET, strokeWidth=2).encode(
            x=across("lower"), x2="upper:Q", color=color
        ),
        *(
            bar.transform_filter(f"datum.{end}_cut")
            .mark_point(shape=f"triangle-{side}", size=60, yOffset=_BAR_OFFSET)
            .encode(x=across(end), color=color)
            for end, side in (("lower", "left"), ("upper", "right"))
        ),
        # Where there is no interval, the reason takes its place.
        *(
            lines.transform_filter("datum.why")
            .mark_text(
                x=alt.ExprRef("width - 12"),
                align="right",
                dy=_BAR_OFFSET,
                fontStyle="italic",
                **style,
            )
            .encode(text="why:N")
            for style in (theme.halo(colors), {"color": colors["muted"]})
        ),
        lines.mark_point(yOffset=_BAR_OFFSET).encode(x=across("x"), color=color, **as_given()),
        lines.mark_text(
            align="left",
            x=0,
            dy=_TEXT_OFFSET,
            fontWeight=weight,
            limit=alt.ExprRef("max(30, width - forest_weight_room - 6 * length(datum.text) - 6)"),
        ).encode(text="label:N", color=color),
        lines.mark_text(align="right", x=estimate_end, dy=_TEXT_OFFSET).encode(text="text:N"),
        lines.mark_text(align="right", x="width", dy=_TEXT_OFFSET, color=colors["muted"]).encode(
            text="weight:N"
        ),
    ]


FOREST = Panel(
    "forest",
    _layers,
    width=330,
    height=_ROW_HEIGHT,
    padding={"left": 14, "right": 14, "top": 36, "bottom": 4},
    params=("forest_weight_room",),
    row_table="forest_rows",
)


def forest(
    title: Array,
    ratio: Array,
    summaries: Sequence[Line],
    strata: Line,
    weights: Array | None = None,
) -> Content:
    """The summaries come first, so that they stay in view above a long list of strata."""
    # One sparse stratum's interval must not squeeze all the others: it gets an arrow instead.
    limits = np.hstack([strata.estimate.lower, strata.estimate.upper])
    values = [np.hstack(list(line.estimate)) for line in summaries]
    axis = effect_axis(
        np.hstack(
            [*values, strata.estimate.value, np.where(ratio, clamp(limits, 0.1, 20), limits)]
        ),
        ratio,
    )

    def text_of(line: Line) -> Array:
        value, lower, upper = line.estimate
        limits = interval_text(lower, upper, ratio)
        aside: Array = np.where(line.why_no_interval == "", limits, line.why_no_interval)
        return fill(
            "{value}{aside}",
            value=effect_text(value, ratio),
            aside=when(aside != "", fill(" ({aside})", aside=aside)),
        )

    def rows_of(line: Line, row: Array, size: Array, weight: Array = "") -> Array:
        x, lower, upper = map(axis.fraction, line.estimate)
        has_bar = ~np.isnan(lower) & (line.why_no_interval == "")
        return table(
            row=row,
            role=line.role,
            label=line.label,
            text=either(
                line.why_no_interval == "", text_of(line), effect_text(line.estimate.value, ratio)
            ),
            why=line.why_no_interval,
            weight=weight,
            null=axis.null,
            x=np.where(np.isnan(x), 0, clamp(x, 0, 1)),
            shape=shape_or_arrow(x, theme.SHAPES[line.role]),
            size=np.where(np.isnan(x), 0, np.where(is_off_scale(x), 130, size)),
            has_bar=has_bar,
            lower=np.where(has_bar, clamp(lower, 0, 1), 0),
            upper=np.where(has_bar, clamp(upper, 0, 1), 0),
            lower_cut=lower < -SLACK,
            upper_cut=upper > 1 + SLACK,
        )

    size: Array = 90
    weight_texts = ""
    if weights is not None:
        share = weights / weights.sum()
        known = np.isfinite(weights.sum()) & (weights.sum() > 0)
        # In steps too small to see, so that editing one stratum does not redraw all the others.
        size = np.where(known, 25 + 5 * np.floor(27 * weights / weights.max() + 0.499), size)
        decimals = np.where((share > 0) & (share < 0.0995 - SLACK), 1, 0)
        weight_texts = when(known, number_text(100 * share, decimals, "%"))

    spoken = [fill("{label} {text}", label=line.label, text=text_of(line)) for line in summaries]
    return {
        "tables": {
            "forest_rows": chain(
                *(rows_of(line, row, 150) for row, line in enumerate(summaries)),
                rows_of(strata, positions(strata.label) + len(summaries), size, weight_texts),
            ),
            "forest_ticks": table(
                shown=axis.has_tick, x=axis.fraction(axis.ticks), label=axis.labels
            ),
            "forest_heading": table(
                title=fill("{title} (95% CI)", title=title),
                weight="" if weights is None else "Weight",
            ),
        },
        "params": {"forest_weight_room": 0 if weights is None else _WEIGHT_COLUMN},
        "description": hold(
            fill(
                "Forest plot. {title}: {summaries}; {strata}.",
                title=title,
                summaries=join(np.hstack(spoken), "; "),
                strata=join(
                    fill("{label}: {text}", label=strata.label, text=text_of(strata)), "; "
                ),
            )
        ),
    }
