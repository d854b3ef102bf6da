"""The odds ratio as base risk rises, beside the risk ratio that stays put."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from epiwidgets.charts import alt, theme
from epiwidgets.charts.panel import Content, Panel, fixed_rule, source, table
from epiwidgets.charts.scales import EffectAxis, as_given, clamp, effect_axis, is_off_scale
from epiwidgets.core.formats import fill, percent_text, ratio_text
from epiwidgets.core.labels import Words
from epiwidgets.core.measures import SLACK
from epiwidgets.core.primitives import capitalized, chain, first_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.formulas import (
    CLOSE,
    close_until,
    first_order_odds_ratio,
    odds_ratio_at,
)

# Both ends are left out, where the odds ratio is 0/0 or infinite. The steps shorten toward
# the far end, where the curve is steep.
_ALONG = np.clip(np.sin(np.linspace(0, np.pi / 2, 60)), 1e-6, 1 - 1e-6)
_HEADROOM = 4


def _layers(colors: theme.Palette) -> Sequence[alt.Chart]:
    unit = alt.Scale(domain=[0, 1])
    axis = alt.Axis(title=None, tickCount=5, format="%")
    x, y = alt.X("x:Q", scale=unit, axis=axis), alt.Y("y:Q", scale=unit, axis=None)
    color = theme.color_by_role(colors)
    ticks, frame = source("gap_ticks").encode(y=y), source("gap_frame")
    close, impossible = source("gap_close").encode(x=x), source("gap_impossible").encode(x=x)
    dashes = {"gap_risk": [1, 0], "gap_approximation": [5, 4], "gap_odds": [1, 0]}
    labels = source("gap_labels").encode(x=x, y=y, text="label:N")
    lettering: dict[str, Any] = {"align": alt.ExprRef("datum.align"), "fontWeight": "bold"}
    return [
        close.mark_rect(x2=0, y=-4, y2="height", color=colors["odds"], fillOpacity=0.13),
        close.mark_text(align="left", color=colors["odds"], y=-13).encode(
            x=alt.value(0), text="label:N"
        ),
        impossible.mark_rect(x2="width", y=0, y2="height", color=colors["wash"]),
        impossible.mark_text(
            y=alt.ExprRef("height - 26"), color=colors["muted"], lineBreak="\n"
        ).encode(x=alt.X("middle:Q", scale=unit, axis=axis), text="label:N"),
        frame.mark_text(
            x=alt.ExprRef("width / 2"), y=alt.ExprRef("height + 31"), limit=alt.ExprRef("width")
        ).encode(text="across:N"),
        frame.mark_text(text="Ratio (log scale)", angle=270, x=-41, y=alt.ExprRef("height / 2")),
        fixed_rule(frame, (0, 0), (0, "height"), color=colors["rule"]),
        frame.mark_rule(x=0, x2="width", color=colors["muted"], strokeDash=[1, 3]).encode(y=y),
        ticks.mark_rule(x=-4, x2=0, color=colors["rule"]),
        ticks.mark_text(x=-7, align="right", color=colors["muted"]).encode(text="label:N"),
        *(
            source(name).mark_line(strokeWidth=2.2, strokeDash=dash).encode(x=x, y=y, color=color)
            for name, dash in dashes.items()
        ),
        source("gap_now").mark_rule(color=colors["odds"]).encode(x=x, y=y, y2="y2:Q"),
        source("gap_points")
        .mark_point(stroke=colors["paper"], strokeWidth=1)
        .encode(x=x, y=y, color=color, **as_given()),
        labels.mark_text(**lettering, **theme.halo(colors)),
        labels.mark_text(**lettering).encode(color=color),
    ]


GAP_CURVE = Panel(
    "gap",
    _layers,
    width=340,
    height=235,
    padding={"left": 50, "right": 16, "top": 22, "bottom": 39},
)


def ratio_axis(risk_ratio: Array) -> EffectAxis:
    furthest = np.where(risk_ratio >= 1, risk_ratio * _HEADROOM, risk_ratio / _HEADROOM)
    return effect_axis(np.hstack([furthest]), True)


def gap_curve(base_risk: Array, risk_ratio: Array, words: Words) -> Content:
    rising = risk_ratio >= 1
    axis = ratio_axis(risk_ratio)
    end = np.minimum(1 / risk_ratio, 1)
    risks = end * _ALONG
    odds_now, risk_y = (
        axis.fraction(odds_ratio_at(base_risk, risk_ratio)),
        axis.fraction(risk_ratio),
    )
    odds_y = axis.fraction(odds_ratio_at(risks, risk_ratio))
    approximate_y = axis.fraction(first_order_odds_ratio(risks, risk_ratio))
    close = fill(
        f"Gap under {CLOSE:.0%} up to a base {{risk}} of {{limit}}",
        risk=words.risk,
        limit=percent_text(close_until(risk_ratio)),
    )

    across = capitalized(fill("{risk_of} {in_unexposed} (base {risk})", **words._asdict()))

    def curve(y: Array, role: str) -> Array:
        # It ends at its first point outside the plot. Clipping it would slow every redraw.
        return table(shown=np.cumsum(is_off_scale(y)) <= 1, x=risks, y=clamp(y, 0, 1), role=role)

    def point(y: Array, role: str) -> Array:
        shape = first_of(
            (y > 1 + SLACK, "triangle-up"), (y < -SLACK, "triangle-down"), otherwise="circle"
        )
        return table(
            shown=~np.isnan(y), x=base_risk, y=clamp(y, 0, 1), role=role, shape=shape, size=130
        )

    return {
        "tables": {
            "gap_frame": table(y=axis.fraction(1), across=across),
            "gap_ticks": table(shown=axis.has_tick, y=axis.fraction(axis.ticks), label=axis.labels),
            "gap_close": table(x=close_until(risk_ratio), label=close),
            "gap_impossible": table(
                shown=end < 1,
                x=end,
                middle=(end + 1) / 2,
                label=np.where(end < 0.605, "Impossible:\nover 100%", ""),
            ),
            "gap_risk": table(
                shown=~is_off_scale(risk_y), x=end * np.array([0, 1]), y=risk_y, role="ink"
            ),
            "gap_approximation": curve(approximate_y, "muted"),
            "gap_odds": curve(odds_y, "odds"),
            "gap_now": table(
                shown=~np.isnan(odds_now),
                x=base_risk,
                y=clamp(odds_now, 0, 1),
                y2=clamp(risk_y, 0, 1),
            ),
            "gap_points": chain(point(risk_y, "ink"), point(odds_now, "odds")),
            "gap_labels": _labels(rising, risks, risk_y, approximate_y, odds_y, words),
        },
        "params": {},
        "caption": fill(
            "The odds ratio that goes with one {risk} ratio, against the {risk_of} {in_unexposed}.",
            **words._asdict(),
        ),
        "description": fill(
            "The odds ratio starts at the risk ratio of {ratio} and moves away from 1 as the base "
            "risk rises. {close}.",
            ratio=ratio_text(risk_ratio),
            close=close,
        ),
    }


def _labels(
    rising: Array, risks: Array, risk_y: Array, approximate_y: Array, odds_y: Array, words: Words
) -> Array:
    """Each line's name near its far end, stacked away from the risk ratio so that none collide."""
    away, spacing = np.where(rising, 1, -1), 0.075
    end = risks[-1]
    has_room = end < 0.605
    x, align = np.where(has_room, end + 0.03, end - 0.02), np.where(has_room, "left", "right")
    first = clamp(risk_y - np.where(has_room, 0, away * 0.05), 0.04, 0.96)
    first = np.where(rising, np.minimum(first, 0.8), np.maximum(first, 0.2))
    reach = away * (approximate_y[-1] - first) + np.where(has_room, 0, 0.045)
    second = first + away * np.maximum(reach, spacing)
    second = np.where(rising, np.minimum(second, 0.88), np.maximum(second, 0.12))
    third = np.where(rising, 0.96, 0.04)
    # Where the curve is last inside the plot.
    leaves_at = np.where((odds_y > 0.04) & (odds_y < 0.96), risks, 0).max()
    return chain(
        table(
            x=x, y=first, align=align, role="ink", label=capitalized(words.measure("risk_ratio"))
        ),
        table(x=x, y=second, align=align, role="muted", label="Approximation"),
        table(
            x=leaves_at + np.where(leaves_at > 0.3, -0.03, 0.03),
            y=np.where(away * (odds_y[-1] - third) > 0, third, second + away * spacing),
            align=np.where(leaves_at > 0.3, "right", "left"),
            role="odds",
            label="Odds ratio",
        ),
    )
