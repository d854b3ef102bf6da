"""Crude against adjusted rates, for the groups in a result of `standardize`."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING, Any

from epiwidgets.charts import alt, theme
from epiwidgets.charts.offline import offline
from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.formats import ratio_text
from epiwidgets.core.labels import readable

if TYPE_CHECKING:
    import pandas as pd


#: With more groups than this, rows with names would not fit a page, so each becomes a point.
MOST_ROWS = 60
_NEEDED = ("crude_rate", "adjusted_rate", "lower", "upper")
_RATIOS = ("ratio", "ratio_lower", "ratio_upper")
_COLORS = theme.LIGHT
_WIDTH = 440
_NAMED_POINTS = 3
_FEWEST_YEARS = 4
#: For the lines of a few groups, which also differ in the shape of their points.
_HUES = ("adjusted", "odds", "marginal", "crude", "stratum", "ink")
_YEAR = re.compile(r"(19|20)\d\d")


def rate_comparison(frame: pd.DataFrame) -> alt.LayerChart:
    """Lines for years, a row for each other group, or for many groups a scatter plot."""
    if "annual_change" in frame.columns and "series" in frame.attrs:
        return _trends(frame)
    if absent := [name for name in _NEEDED if name not in frame.columns]:
        raise InputError(
            f"To be plotted, a data frame must come from epi.standardize, but this one lacks "
            f"{shown(absent)}. For other data, make a calculator with epi.tabulate."
        )
    if frame.empty:
        raise InputError("The frame has no rows to plot. Check how it was filtered.")
    rows = _rows(frame)
    unit = f" per {frame.attrs['per']:,.15g}" if "per" in frame.attrs else ""
    lacking = sum(row["adjusted_rate"] is None for row in rows)
    level = f"{frame.attrs['level'] * 100:g}% " if "level" in frame.attrs else ""
    if len(rows) >= _FEWEST_YEARS and all(_YEAR.fullmatch(row["group"]) for row in rows):
        chart, key = _timeline(rows, unit), f"The band is the {level}confidence interval."
    elif lines := _lines_by_year(frame, rows):
        chart, key = _lines(lines, unit), f"Bands are {level}confidence intervals."
        return _finished(chart, frame, "Age-adjusted rates", key, unit)
    elif len(rows) <= MOST_ROWS:
        chart = _dumbbells(rows, unit)
        key = f"Lines through the adjusted rates are {level}confidence intervals."
        if "compare" in frame.attrs and {*_RATIOS} <= {*frame.columns}:
            chart += _ratio_column(frame)
    else:
        chart = _scatter(rows, unit)
        key = f"A point for each of {len(rows) - lacking:,} groups."
        key += f" {lacking:,} more have no adjusted rate." if lacking else ""
    return _finished(chart, frame, "Crude and age-adjusted rates", key, unit)


def _finished(
    chart: alt.LayerChart, frame: pd.DataFrame, text: str, key: str, unit: str
) -> alt.LayerChart:
    title = alt.Title(
        text,
        subtitle=[*filter(None, [frame.attrs.get("adjustment")]), key],
        anchor="start",
        frame="bounds",
        color=_COLORS["ink"],
        subtitleColor=_COLORS["muted"],
        offset=10,
    )
    by = " and ".join(map(readable, frame.attrs.get("headings", [])))
    description = f"{text}{unit}{by and ', by '}{by}."
    return offline(
        chart.properties(title=title, description=description, config=theme.config(_COLORS))
    )


def _rows(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Labels go into the data under a fixed name, so none is ever read as a field or a formula."""
    names = list(frame.columns)
    by = frame.attrs.get("by", names[: names.index("events")] if "events" in names else [])
    columns = [frame[name] for name in by if name in names]
    if not columns and any(frame.index.names):
        columns = [column for _, column in frame.index.to_frame().items()]
    labels = [", ".join(map(str, parts)) for parts in zip(*columns, strict=True)]
    numbers = frame[list(_NEEDED)].astype(float)
    records = numbers.astype(object).where(numbers.abs() < float("inf"), None).to_dict("records")
    return [
        {"row": row, "group": labels[row] if labels else "All", **record}  # type: ignore[dict-item]
        for row, record in enumerate(records)
    ]


def _chart(rows: list[dict[str, Any]]) -> alt.Chart:
    # A plain dict is not checked row by row against Vega-Lite's schema, which is slow.
    return alt.Chart({"values": rows})


def _rate_scale(rows: list[dict[str, Any]]) -> alt.Scale:
    values = [row[name] for row in rows for name in _NEEDED if row[name] is not None] or [0]
    low, top = min(values), max(values) or 1
    # Starting at zero would crowd rates that are all alike into one corner.
    start = 0 if low < top / 2 else low - (top - low or top) / 10
    return alt.Scale(domain=[start, top], nice=True, zero=False)


def _points(rows: list[dict[str, Any]]) -> alt.Chart:
    """Both rates of each group, told apart by color and shape."""
    points = [
        {**row, "kind": role.capitalize(), "rate": row[f"{role}_rate"]}
        for role in ("crude", "adjusted")
        for row in rows
        if row[f"{role}_rate"] is not None
    ]
    kinds, legend = ["Crude", "Adjusted"], alt.Legend(title=None, orient="top", labelFontSize=12.5)
    colors = alt.Scale(domain=kinds, range=[_COLORS[kind.lower()] for kind in kinds])
    shapes = alt.Scale(domain=kinds, range=[theme.SHAPES[kind.lower()] for kind in kinds])
    chart: alt.Chart = (
        _chart(points)
        .mark_point()
        .encode(
            color=alt.Color("kind:N", scale=colors, legend=legend),
            shape=alt.Shape("kind:N", scale=shapes, legend=legend),
            size=alt.when(alt.datum.kind == "Crude").then(alt.value(55)).otherwise(alt.value(110)),
        )
    )
    return chart


def _timeline(rows: list[dict[str, Any]], unit: str) -> alt.LayerChart:
    years = sorted(({**row, "year": int(row["group"])} for row in rows), key=lambda r: r["year"])
    span = alt.Scale(zero=False, nice=False, padding=14)
    x = alt.X("year:Q", scale=span, axis=alt.Axis(title=None, format="d", tickMinStep=1))
    axis = alt.Axis(title=f"Rate{unit}", grid=True, gridColor=_COLORS["wash"], tickCount=6)

    def y(field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", axis=axis, scale=_rate_scale(rows))

    # A year with no rate breaks the line, which would otherwise suggest one.
    gaps: dict[str, Any] = {"invalid": "break-paths-filter-domains"}
    line = _chart(years).encode(x=x)
    layers = [
        line.mark_area(color=_COLORS["adjusted"], opacity=0.18, **gaps).encode(
            y=y("lower"), y2="upper:Q"
        ),
        *(
            line.mark_line(color=_COLORS[role], strokeWidth=1.5, **gaps).encode(y=y(f"{role}_rate"))
            for role in ("crude", "adjusted")
        ),
        _points(years).encode(x=x, y=y("rate")),
    ]
    return alt.LayerChart(layer=layers, width=_WIDTH + 80, height=260)


def _lines_by_year(frame: pd.DataFrame, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The rows with their years set apart, if a few groups each have many."""
    by = [name for name in frame.attrs.get("by", []) if name in frame.columns]
    for name in by:
        years = list(map(str, frame[name]))
        others = [frame[other].astype(str) for other in by if other != name]
        groups = list(map(", ".join, zip(*others, strict=True)))
        is_time = len(set(years)) >= _FEWEST_YEARS and all(map(_YEAR.fullmatch, years))
        if is_time and 0 < len(set(groups)) <= len(_HUES):
            named = zip(rows, groups, years, strict=True)
            return [{**row, "group": group, "year": int(year)} for row, group, year in named]
    return []


def _trends(frame: pd.DataFrame) -> alt.LayerChart:
    """A result of `annual_change`: each group's rates, and the line that was fitted to them."""
    rows, drawn = [], 0
    for row in frame.head(len(_HUES)).to_dict("records"):
        name = ", ".join(str(row[column]) for column in frame.attrs["by"] if column in row)
        change = row["annual_change"]
        pace = f"{change:+.2f}% a year" if change == change else "no trend"
        series = frame.attrs["series"].get(name, {})
        drawn += bool(series.get("year"))
        for values in zip(*series.values(), strict=True):
            point = dict(zip(series, values, strict=True))
            rows.append({**point, "crude_rate": None, "group": f"{name}{name and ': '}{pace}"})
    if not drawn:
        raise InputError("The frame has no rates to plot. Check how it was filtered.")
    unit, key = f" per {frame.attrs['per']:,.15g}", "Dashed lines are the fitted trends."
    if len(frame) > len(_HUES):
        key += f" These are the first {len(_HUES)} of {len(frame):,} groups."
    return _finished(_lines(rows, unit), frame, "Trend in age-adjusted rates", key, unit)


def _lines(rows: list[dict[str, Any]], unit: str) -> alt.LayerChart:
    span = alt.Scale(zero=False, nice=False, padding=14)
    x = alt.X("year:Q", scale=span, axis=alt.Axis(title=None, format="d", tickMinStep=1))
    axis = alt.Axis(title=f"Adjusted rate{unit}", grid=True, gridColor=_COLORS["wash"], tickCount=6)
    scale = _rate_scale([{**row, "crude_rate": row.get("fitted")} for row in rows])

    def y(field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", axis=axis, scale=scale)

    groups = list(dict.fromkeys(row["group"] for row in rows))
    legend = alt.Legend(title=None, orient="top", labelFontSize=12.5, columns=3, labelLimit=220)
    hues = alt.Scale(domain=groups, range=[_COLORS[hue] for hue in _HUES])
    color = alt.Color("group:N", scale=hues, legend=legend)
    gaps: dict[str, Any] = {"invalid": "break-paths-filter-domains"}
    line = _chart(rows).encode(x=x, color=color.legend(None))
    shape = alt.Shape("group:N", scale=alt.Scale(domain=groups), legend=legend)
    layers = [
        line.mark_area(opacity=0.18, **gaps).encode(y=y("lower"), y2="upper:Q"),
        line.mark_line(strokeWidth=1.5, strokeDash=[5, 3]).encode(y=y("fitted"))
        if "fitted" in rows[0]
        else line.mark_line(strokeWidth=1.5, **gaps).encode(y=y("adjusted_rate")),
        line.mark_point(size=28).encode(y=y("adjusted_rate"), color=color, shape=shape),
    ]
    apart = {"scale": {"color": "independent", "shape": "independent"}}
    return alt.LayerChart(layer=layers, width=_WIDTH + 80, height=260, resolve=apart)


def _dumbbells(rows: list[dict[str, Any]], unit: str) -> alt.LayerChart:
    y = alt.Y("row:O", axis=None)
    step = 30 if len(rows) <= 12 else 22 if len(rows) <= 30 else 15
    axis = alt.Axis(title=f"Rate{unit}", grid=True, gridColor=_COLORS["wash"], tickCount=6)
    scale = _rate_scale(rows)

    def x(field: str) -> alt.X:
        return alt.X(f"{field}:Q", axis=axis, scale=scale)

    rated = _chart([row for row in rows if row["adjusted_rate"] is not None]).encode(y=y)
    limited = _chart([row for row in rows if row["upper"] is not None]).encode(y=y)
    unrated = _chart([row for row in rows if row["adjusted_rate"] is None]).encode(y=y)
    layers = [
        _chart(rows)
        .mark_text(align="right", dx=-10, limit=300)
        .encode(y=y, x=alt.value(0), text="group:N"),
        rated.mark_rule(color=_COLORS["rule"], strokeDash=[2, 2]).encode(
            x=x("crude_rate"), x2="adjusted_rate:Q"
        ),
        limited.mark_rule(color=_COLORS["adjusted"], strokeWidth=2).encode(
            x=x("lower"), x2="upper:Q"
        ),
        _points(rows).encode(x=x("rate"), y=y),
        unrated.mark_text(align="left", dx=8, color=_COLORS["muted"], fontStyle="italic").encode(
            x=alt.value(0), text=alt.value("no adjusted rate")
        ),
    ]
    return alt.LayerChart(layer=layers, width=_WIDTH, height=step * len(rows))


def _ratio_column(frame: pd.DataFrame) -> alt.LayerChart:
    """To the right of the rows, as in a forest plot."""
    rows = []
    for row, (ratio, lower, upper) in enumerate(frame[list(_RATIOS)].to_numpy(float)):
        limits = "" if math.isnan(lower) else f" ({ratio_text(lower)} to {ratio_text(upper)})"
        rows.append(
            {"row": row, "text": "" if math.isnan(ratio) else f"{ratio_text(ratio)}{limits}"}
        )
    title = [{"text": f"Ratio to {', '.join(frame.attrs['compare'].values())}"}]
    x = alt.value(_WIDTH + 16)
    style: dict[str, Any] = {"align": "left", "limit": 180}
    cells = _chart(rows).mark_text(**style).encode(x=x, y=alt.Y("row:O", axis=None), text="text:N")
    head = _chart(title).mark_text(**style, fontWeight="bold")
    return alt.LayerChart(layer=[cells, head.encode(x=x, y=alt.value(-8), text="text:N")])


def _scatter(rows: list[dict[str, Any]], unit: str) -> alt.LayerChart:
    points = [
        {"group": row["group"], "crude": row["crude_rate"], "adjusted": row["adjusted_rate"]}
        for row in rows
        if row["crude_rate"] is not None and row["adjusted_rate"] is not None
    ]
    top = 1.05 * max((max(p["crude"], p["adjusted"]) for p in points), default=0) or 1
    scale = alt.Scale(domain=[0, top], nice=False)
    x = alt.X("crude:Q", scale=scale, axis=alt.Axis(title=f"Crude rate{unit}", tickCount=6))
    y = alt.Y("adjusted:Q", scale=scale, axis=alt.Axis(title=f"Adjusted rate{unit}", tickCount=6))
    ends = [{"crude": end, "adjusted": end} for end in (0, top)]
    is_dense = len(points) > 500
    named = _chart(_most_changed(points, top)).encode(x=x, y=y, text="group:N")
    style: dict[str, Any] = {"align": "left", "dx": 7, "limit": 140}
    layers = [
        _chart(points)
        .mark_point(
            shape=theme.SHAPES["adjusted"],
            color=_COLORS["adjusted"],
            size=22 if is_dense else 50,
            opacity=0.35 if is_dense else 0.7,
        )
        .encode(x=x, y=y, tooltip="group:N"),
        _chart(ends).mark_line(color=_COLORS["muted"], strokeWidth=1).encode(x=x, y=y),
        _chart(ends[1:])
        .mark_text(align="left", dx=5, color=_COLORS["muted"], text="No change")
        .encode(x=x, y=y),
        named.mark_point(shape=theme.SHAPES["adjusted"], color=_COLORS["ink"], size=50),
        named.mark_text(**style, **theme.halo(_COLORS)),
        named.mark_text(**style),
    ]
    return alt.LayerChart(layer=layers, width=_WIDTH, height=_WIDTH)


def _most_changed(points: list[dict[str, Any]], top: float) -> list[dict[str, Any]]:
    """Those that adjustment moves furthest, skipping any whose name would lie on another's."""
    chosen: list[dict[str, Any]] = []
    for point in sorted(points, key=lambda p: -abs(p["adjusted"] - p["crude"]))[
        : 3 * _NAMED_POINTS
    ]:
        if all(abs(point["adjusted"] - other["adjusted"]) > top / 25 for other in chosen):
            chosen.append(point)
    return chosen[:_NAMED_POINTS]
