"""A journal's forest plot: names, marks and numbers in columns, and pooled diamonds beneath."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from epiwidgets.charts import alt, theme
from epiwidgets.charts.panel import Content, Panel, fixed_rule, source, table
from epiwidgets.charts.scales import clamp, effect_axis, is_off_scale, pixels_taken, shape_or_arrow
from epiwidgets.core.formats import effect_text, fill, number_text, rate_effect_text, when
from epiwidgets.core.measures import SLACK, Interval
from epiwidgets.core.primitives import chain, first_of, hold, join, positions
from epiwidgets.core.tracing import Array

# In pixels.
_TYPE_SIZE = 13
_GUTTER, _WEIGHT_COLUMN, _WIDEST_NAME = 14, 54, 330
_LEAST_FOR_MARKS, _USUAL_FOR_MARKS = 90, 150
_LOWEST_ROW = 20

# Where the marks start and end. On a narrow page the names give way.
_END = "(width - forest_numbers - forest_weights)"
_START = f"max(min(forest_names, {_END} - {_LEAST_FOR_MARKS}), min(forest_names, 70))"
_SPAN = f"({_END} - {_START})"

_ENDS = ("lower", "upper")
_POOLED_ROLES = ("crude", "adjusted", "marginal")


class Line(NamedTuple):
    """One row of the plot, or with arrays a row for each stratum."""

    role: str
    label: Array
    estimate: Interval
    why_no_interval: Array = ""


NO_STRATA = Line("stratum", np.array([], dtype=str), Interval(*np.empty((3, 0))))


def _layers(colors: theme.Palette) -> Sequence[alt.Chart]:
    """With no room for names, it has no text but the axis: a table in the page supplies it."""
    expr, has_text = alt.ExprRef, "forest_names > 0"

    def at(field: str) -> alt.X:
        scale = alt.Scale(domain=[0, 1], range=[expr(_START), expr(_END)])
        return alt.X(f"{field}:Q", scale=scale, axis=None)

    color = theme.color_by_role(colors)
    row = alt.Y("row:O", axis=None, scale=alt.Scale(type="point", padding=0.5))
    lines = source("forest_rows").encode(y=row)
    bars = lines.transform_filter("datum.has_bar && !datum.is_diamond")
    texts = lines.transform_filter(has_text)
    frame = source("forest_frame")
    heading = frame.transform_filter(has_text)
    axis = source("forest_axis")
    ticks = source("forest_ticks").transform_filter(f"datum.least_span <= {_SPAN}")
    # A symbol of size 4 is drawn in pixels. Whole ones, since Vega keeps each path that it sees.
    left, right = (f"max(round(abs(datum.{end} - datum.x) * {_SPAN}), 2)" for end in _ENDS)
    diamond = f"'M-' + {left} + ',0L0,-7L' + {right} + ',0L0,7Z'"
    lettering: dict[str, Any] = {
        "fontSize": _TYPE_SIZE,
        "fontWeight": expr("datum.role == 'stratum' ? 'normal' : 'bold'"),
        "color": expr(
            " : ".join(f"datum.role == '{role}' ? '{colors[role]}'" for role in _POOLED_ROLES)
            + f" : '{colors['ink']}'"
        ),
    }
    above: dict[str, Any] = {"y": -12, "fontWeight": "bold"}
    name: dict[str, Any] = {"align": "left", "x": 0, "limit": expr(f"{_START} - {_GUTTER - 4}")}
    number: dict[str, Any] = {"align": "right", "x": expr("width - forest_weights")}
    across: dict[str, Any] = {"x": 0, "x2": expr("width")}
    return [
        texts.mark_rule(
            **across,
            color=colors["wash"],
            strokeWidth=expr("forest_row"),
            strokeOpacity=expr("datum.stratum == forest_lit ? 1 : 0"),
        ),
        fixed_rule(heading, (0, 0), (expr("width"), 0), color=colors["muted"]),
        texts.transform_filter("datum.is_under_rule").mark_rule(
            **across, yOffset=expr("-forest_row / 2"), color=colors["rule"]
        ),
        heading.mark_text(**name, **above).encode(text="names:N"),
        heading.mark_text(
            **number, **above, limit=expr(f"width - forest_weights - {_START}")
        ).encode(text="title:N"),
        heading.mark_text(align="right", x="width", **above).encode(text="weight:N"),
        frame.mark_rule(y=0, y2=expr("height"), color=colors["muted"]).encode(x=at("null")),
        fixed_rule(
            axis, (expr(_START), expr("height")), (expr(_END), expr("height")), color=colors["rule"]
        ),
        ticks.mark_rule(y=expr("height"), y2=expr("height + 4"), color=colors["rule"]).encode(
            x=at("x")
        ),
        ticks.mark_text(y=expr("height + 12"), color=colors["muted"]).encode(
            x=at("x"), text="label:N"
        ),
        axis.mark_text(
            align="left",
            y=expr("height + 27"),
            color=colors["muted"],
            # Where the null is far to the right, the words start before it.
            x=expr(f"max(min({_START} + datum.null * {_SPAN}, width - datum.length), 0)"),
            limit=expr(f"{has_text} ? width : width + 120"),
        ).encode(text="higher:N"),
        bars.mark_rule(strokeWidth=1.6).encode(x=at("lower"), x2="upper:Q", color=color),
        *(
            lines.transform_filter(f"datum.has_bar && datum.{end}_cut")
            .mark_point(shape=f"triangle-{side}", size=70)
            .encode(x=at(end), color=color)
            for end, side in zip(_ENDS, ("left", "right"), strict=True)
        ),
        lines.mark_point(
            shape=expr(f"datum.is_diamond ? {diamond} : datum.shape"),
            size=expr("datum.is_diamond ? 4 : datum.size"),
        ).encode(x=at("x"), color=color),
        texts.mark_text(**name, **lettering).encode(text="label:N"),
        texts.mark_text(**number, **lettering).encode(text="text:N"),
        texts.mark_text(align="right", x="width", color=colors["muted"]).encode(text="weight:N"),
    ]


FOREST = Panel(
    "forest",
    _layers,
    width=420,
    height=200,
    padding={"left": 4, "right": 4, "top": 24, "bottom": 36},
    params=tuple(f"forest_{name}" for name in ("names", "numbers", "weights", "row", "lit")),
    row_table="forest_rows",
)


def forest(
    title: Array,
    ratio: Array,
    summaries: Sequence[Line],
    strata: Line,
    weights: Array | None = None,
    *,
    heading: Array = "",
    higher: Array = "",
    room: int = 230,
    of_rates: bool = False,
    is_brief: bool = False,
    reach: tuple[float, float] = (0.1, 10),
) -> Content:
    """The strata, and under them the summaries.

    `heading` stands over the names, and `higher` says what the right of the null means. The rows
    share `room` pixels, until there are so many that the plot must grow. The strata's limits
    widen a ratio's axis only as far as `reach`.
    """
    # One sparse stratum's interval must not squeeze all the others: it gets an arrow instead.
    limits = np.hstack([strata.estimate.lower, strata.estimate.upper])
    values = [np.hstack(list(line.estimate)) for line in summaries]
    shown = [*values, strata.estimate.value, np.where(ratio, clamp(limits, *reach), limits)]
    axis = effect_axis(np.hstack(shown), ratio, np.inf if of_rates else 1, zooms=True)
    count = np.size(strata.label)
    row_height = clamp(room // (count + len(summaries)), _LOWEST_ROW, room // 6)

    def text(value: Array) -> Array:
        return rate_effect_text(value, ratio) if of_rates else effect_text(value, ratio)

    def aside_of(line: Line) -> Array:
        _, lower, upper = line.estimate
        limits = when(~np.isnan(lower), fill("{low} to {high}", low=text(lower), high=text(upper)))
        aside: Array = np.where(line.why_no_interval == "", limits, line.why_no_interval)
        return when(aside != "", fill(" ({aside})", aside=aside))

    def text_of(line: Line) -> Array:
        value = text(line.estimate.value)
        return fill("{value}{aside}", value=value, aside=aside_of(line))

    def printed(line: Line) -> Array:
        """If `is_brief`, the limits are drawn and described, but take up no column."""
        return text(line.estimate.value) if is_brief else text_of(line)

    def rows_of(line: Line, row: Array, size: Array, weight: Array = "") -> Array:
        x, lower, upper = map(axis.fraction, line.estimate)
        has_bar = ~np.isnan(lower) & (line.why_no_interval == "")
        is_pooled = line is not strata
        return table(
            row=row,
            stratum=-2 if is_pooled else row,
            role=line.role,
            label=line.label,
            text=printed(line),
            aside=aside_of(line),
            weight=weight,
            x=np.where(np.isnan(x), 0, clamp(x, 0, 1)),
            shape=shape_or_arrow(x, "square"),
            size=np.where(np.isnan(x), 0, np.where(is_off_scale(x), 130, size)),
            has_bar=has_bar,
            is_diamond=is_pooled & (count > 0) & has_bar & ~is_off_scale(x),
            is_under_rule=(count > 0) & (row == count),
            lower=np.where(has_bar, clamp(lower, 0, 1), 0),
            upper=np.where(has_bar, clamp(upper, 0, 1), 0),
            lower_cut=lower < -SLACK,
            upper_cut=upper > 1 + SLACK,
        )

    size: Array = 70
    weight_texts = ""
    if weights is not None:
        share = weights / weights.sum()
        known = np.isfinite(weights.sum()) & (weights.sum() > 0)
        # In steps too small to see, so that editing one stratum does not redraw all the others.
        size = np.where(known, 14 + 8 * np.floor(24 * weights / weights.max() + 0.499), size)
        decimals = np.where((share > 0) & (share < 0.0995 - SLACK), 1, 0)
        weight_texts = when(known, number_text(100 * share, decimals, "%"))

    def widest(*texts: Array) -> Array:
        # Bold type, and a digit or two more during a drag, need the gutter's second half.
        return hold(pixels_taken(np.hstack(texts), _TYPE_SIZE).max()) + _GUTTER + 4

    lines = [strata, *summaries]
    names = np.minimum(widest(heading, *(line.label for line in lines)), _WIDEST_NAME)
    numbers, weight_room = widest(*map(printed, lines)), 0 if weights is None else _WEIGHT_COLUMN
    full_title = title if is_brief else fill("{title} (95% CI)", title=title)
    beside_names = np.maximum(numbers + _USUAL_FOR_MARKS, pixels_taken(full_title, _TYPE_SIZE + 1))
    label_room = hold(np.where(axis.has_tick, pixels_taken(axis.labels), 0).max()) + 6
    arrow = when(higher != "", fill("{higher} →", higher=higher))
    spoken = np.hstack([fill("{name}: {text}", name=one.label, text=text_of(one)) for one in lines])
    return {
        "tables": {
            "forest_rows": chain(
                rows_of(strata, positions(strata.label), size, weight_texts),
                *(rows_of(line, count + row, 90) for row, line in enumerate(summaries)),
            ),
            "forest_ticks": table(
                shown=axis.has_tick,
                x=axis.fraction(axis.ticks),
                label=axis.labels,
                least_span=label_room / axis.tick_room,
            ),
            "forest_axis": table(null=axis.null, higher=arrow, length=pixels_taken(arrow)),
            "forest_frame": table(
                null=axis.null,
                strata=count,
                names=heading,
                title=full_title,
                weight="" if weights is None else "Weight",
            ),
        },
        "params": {
            "forest_names": names,
            "forest_numbers": numbers,
            "forest_weights": weight_room,
            "forest_row": row_height,
            "forest_lit": -1,
        },
        "width": names + beside_names + weight_room,
        "height": row_height * (count + len(summaries)),
        "caption": first_of(
            (count == 0, fill("{title}, with 95% confidence intervals.", title=title)),
            otherwise=fill(
                "{title} in each stratum (squares{sized}) and overall (diamonds), with 95% "
                "confidence intervals.",
                title=title,
                sized="" if weights is None else ", sized by weight",
            ),
        ),
        "description": hold(
            fill("Forest plot. {title}. {all}.", title=title, all=join(spoken, "; "))
        ),
    }
