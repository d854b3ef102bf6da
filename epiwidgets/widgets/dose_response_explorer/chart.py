"""Ordered levels of exposure: the cases at each, and its ratio against the first."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epiwidgets.charts import theme
from epiwidgets.charts.marks import Band, Drawing, drawing_panel, shape_or_upright_arrow
from epiwidgets.charts.panel import Content
from epiwidgets.charts.scales import clamp, effect_axis, is_off_scale, pixels_taken, risk_axis_top
from epiwidgets.core.formats import count_text, fill, interval_text, percent_text, ratio_text, when
from epiwidgets.core.labels import Words
from epiwidgets.core.measures import SLACK, Interval
from epiwidgets.core.primitives import capitalized, either, join, positions
from epiwidgets.core.tracing import Array

CASE_SHARES = drawing_panel("case_shares", width=152, height=294, left=44, right=92)
LEVEL_RATIOS = drawing_panel("level_ratios", width=250, height=294, left=72, right=8)

_SHARES, _RATIOS = Band(30, 252), Band(30, 216)
_QUARTERS = np.linspace(0, 1, 5)
_LINE_HEIGHT = 14
_MOST_NAMED = 15


class Series(NamedTuple):
    """One method's ratios, with an item for each level after the first."""

    role: str
    name: str
    estimates: Interval


def case_shares(
    strata: Sequence[Array],
    crude: Array,
    scores: Array,
    labels: Array,
    heading: Array,
    words: Words,
) -> Content:
    """`strata` has an array for each level: the share of each stratum who are cases."""
    spread = scores.max() - scores.min()
    x = 0.05 + 0.9 * np.where(spread > 0, (scores - scores.min()) / spread, 0.5)
    columns = [np.hstack([shares, crude[level]]) for level, shares in enumerate(strata)]
    names = np.hstack([labels, "Crude"])
    is_crude = positions(names) == np.size(labels)
    drawn = is_crude | (np.size(labels) > 1)
    role = np.where(is_crude, "crude", "stratum")
    top = risk_axis_top(*columns)
    known = [drawn & ~np.isnan(shares) for shares in columns]
    heights = [np.where(np.isnan(shares), 0, shares / top) for shares in columns]
    y = [_SHARES.at(height) for height in heights]

    drawing = Drawing(CASE_SHARES, layout=join(count_text(scores), " "))
    drawing.text(0, 9, heading, bold=True, dx=-40)
    drawing.axis_beside(_SHARES, _QUARTERS, percent_text(_QUARTERS * top))
    order = positions(scores)
    crowded = (np.abs(x[:, None] - x) < 0.13 - SLACK) & (order < order[:, None])
    drawing.axis_below(_SHARES.bottom, x, when(crowded.sum(axis=-1) == 0, count_text(scores)))
    across = capitalized(fill("{exposure}, by score", **words._asdict()))
    across = np.where(pixels_taken(across) < CASE_SHARES.width + 60, across, "Score of each level")
    drawing.text(0.5, _SHARES.bottom + 31, across, align="center")
    last_y = y[0]
    for level, height in enumerate(heights):
        if level:
            drawing.rule(
                (x[level - 1], x[level]),
                (y[level - 1], y[level]),
                role,
                width=np.where(is_crude, 3, 1.2),
                shown=known[level - 1] & known[level],
            )
        shape = shape_or_upright_arrow(height, np.where(is_crude, theme.SHAPES["crude"], "circle"))
        size = np.where(known[level], np.where(is_crude, 120, 60), 0)
        drawing.point(x[level], y[level], role, shape, size)
        last_y = np.where(known[level], y[level], last_y)

    is_few = np.size(labels) <= _MOST_NAMED
    named = (is_crude | (drawn & is_few)) & (sum(np.where(k, 1, 0) for k in known) > 0)
    label_y = either(is_few, _spread_out(last_y, named), last_y)
    drawing.rule((0.97, 1.03), (last_y, label_y), shown=named)
    drawing.text(1.03, label_y, names, role, dx=3, bold=is_crude, shown=named)
    return drawing.content(
        fill(
            "Line chart. {heading}, by score, with a line for each stratum. Crude: {crude}.",
            heading=heading,
            crude=join(percent_text(crude), ", "),
        ),
        fill("{heading}, at each level of {exposure}.", heading=heading, exposure=words.exposure),
    )


def _spread_out(y: Array, shown: Array) -> Array:
    """Heights near these, in the same order, with room for a line of text at each."""
    key = np.floor(y + 0.499) * 1000 + positions(y)
    rank = (shown & (key < key[:, None])).sum(axis=-1)
    lifted = y - (rank - rank[:, None]) * _LINE_HEIGHT
    highest = np.where(shown & (key >= key[:, None]), lifted, _SHARES.bottom).min(axis=-1)
    return np.maximum(highest, _SHARES.top + rank * _LINE_HEIGHT)


def level_ratios(
    series: Sequence[Series], levels: Array, short_levels: Array, words: Words, measure: str
) -> Content:
    """The table of numbers under the plot is also its key."""
    count = np.size(levels)
    # The reference level has one mark, so it needs less room than the others.
    x = (positions(levels) + 0.3) / (count - 0.2)
    values = [line.estimates.value for line in series]
    limits = np.hstack([limit for line in series for limit in line.estimates[1:]])
    axis = effect_axis(np.hstack([*values, clamp(limits, 0.1, 100)]), True)

    drawing, ratio = Drawing(LEVEL_RATIOS), words.measure(measure)
    drawing.text(
        0,
        9,
        fill("{name} against the first level (95% CI)", name=capitalized(ratio)),
        bold=True,
        dx=-68,
    )
    drawing.ratio_axis(_RATIOS, axis)
    drawing.point(x[0], _RATIOS.at(axis.null), "ink", size=90)
    drawing.text(x, _RATIOS.bottom + 16, short_levels, align="center")
    for row, (role, name, estimates) in enumerate(series):
        across = x[1:] + (row - (len(series) - 1) / 2) * np.minimum(0.07, 0.27 / count)
        value, lower, upper = map(axis.fraction, estimates)
        ends = [_RATIOS.at(np.where(np.isnan(limit), 0, limit)) for limit in (lower, upper)]
        drawing.rule((across, across), (ends[0], ends[1]), role, width=2, shown=~np.isnan(lower))
        for limit, end in zip((lower, upper), ends, strict=True):
            arrow = shape_or_upright_arrow(limit, "circle")
            drawing.point(across, end, role, arrow, np.where(is_off_scale(limit), 80, 0))
        drawing.point(
            across,
            _RATIOS.at(np.where(np.isnan(value), 0, value)),
            role,
            shape_or_upright_arrow(value, theme.SHAPES[role]),
            np.where(np.isnan(value), 0, 150),
        )
        y = _RATIOS.bottom + 35 + 17 * row
        texts = np.where(np.isnan(estimates.value), "n/a", ratio_text(estimates.value))
        drawing.text(0, y, name, role, dx=-68, bold=True)
        drawing.point(x[0], y - 0.5, role, theme.SHAPES[role], 110)
        drawing.text(x[1:], y, texts, role, align="center")
    spoken = [_spoken(line, levels) for line in series]
    return drawing.content(
        fill(
            "{name}s against level {first}. {series}",
            name=capitalized(ratio),
            first=levels[0],
            series=join(np.hstack(spoken), " "),
        ),
        fill(
            "The {ratio} at each level of {exposure} against the first ({first}), crude and "
            "adjusted for {by}, with 95% confidence intervals.",
            first=levels[0],
            ratio=ratio,
            **words._asdict(),
        ),
    )


def _spoken(line: Series, levels: Array) -> Array:
    value, lower, upper = line.estimates
    limits = interval_text(lower, upper, True)
    each = fill(
        "{level}: {value}{limits}",
        level=levels[1:],
        value=ratio_text(value),
        limits=when(limits != "", fill(" ({limits})", limits=limits)),
    )
    return fill("{name}, {each}.", name=line.name, each=join(each, "; "))
