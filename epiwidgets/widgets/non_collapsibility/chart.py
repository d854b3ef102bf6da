"""A strip for each measure, showing whether the marginal value lies among the strata's."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from epiwidgets.charts import alt, theme
from epiwidgets.charts.panel import Content, Panel, fixed_rule, source, table
from epiwidgets.charts.scales import (
    across,
    as_given,
    clamp,
    effect_axis,
    pixels_taken,
    shape_or_arrow,
)
from epiwidgets.core.formats import effect_text, fill
from epiwidgets.core.labels import Words
from epiwidgets.core.measures import MEASURES, extremes, is_ratio
from epiwidgets.core.primitives import capitalized, chain, join
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import table_fit

_STRIP_HEIGHT = 94
_HEADROOM = 1.1
#: In pixels, for a strip's heading on a narrow page.
_ROOM = 235


def _layers(colors: theme.Palette) -> Sequence[alt.Chart]:
    def at(offset: int) -> alt.ExprRef:
        return alt.ExprRef(f"datum.strip * {_STRIP_HEIGHT} + {offset}")

    strips, ticks = source("strips"), source("strips_ticks").encode(x=across("x"))
    return [
        strips.mark_text(align="left", x=0, y=at(4), fontWeight="bold").encode(text="title:N"),
        strips.mark_text(align="right", x="width", y=at(4)).encode(text="strata:N"),
        strips.mark_rule(y=at(15), y2=at(58), color=colors["muted"]).encode(x=across("null")),
        fixed_rule(strips, (0, at(58)), ("width", at(58)), color=colors["rule"]),
        ticks.mark_rule(y=at(58), y2=at(62), color=colors["rule"]),
        ticks.mark_text(y=at(70), color=colors["muted"]).encode(text="label:N"),
        source("strips_span")
        .mark_rect(y=at(26), y2=at(58), color=colors["stratum"], fillOpacity=0.2)
        .encode(x=across("low"), x2="high:Q"),
        source("strips_strata")
        .mark_rule(y=at(26), y2=at(58), color=colors["stratum"], strokeOpacity=0.5)
        .encode(x=across("x")),
        source("strips_strata")
        .mark_point(y=at(26), color=colors["stratum"], stroke=colors["paper"], strokeWidth=1)
        .encode(x=across("x"), **as_given()),
        source("strips_marginal")
        .mark_point(y=at(46), color=colors["marginal"], stroke=colors["paper"], strokeWidth=1)
        .encode(x=across("x"), **as_given()),
        *(
            source("strips_marginal")
            .mark_text(
                y=at(46),
                fontWeight="bold",
                align=alt.ExprRef("datum.x > 0.62 ? 'right' : 'left'"),
                dx=alt.ExprRef("datum.x > 0.62 ? -10 : 10"),
                **style,
            )
            .encode(x=across("x"), text="label:N")
            for style in (theme.halo(colors), {"color": colors["marginal"]})
        ),
    ]


STRIPS = Panel(
    "strips",
    _layers,
    width=300,
    height=_STRIP_HEIGHT * len(MEASURES) - 14,
    padding={"left": 14, "right": 14, "top": 8, "bottom": 2},
)


def strips(strata: Cells, words: Words) -> Content:
    """The marginal values are the crude ones, so exposure must be independent of stratum."""
    parts = [_strip(strata, strip, measure, words) for strip, measure in enumerate(MEASURES)]
    return {
        "tables": {name: chain(*(tables[name] for tables, _ in parts)) for name in parts[0][0]},
        "params": {},
        "caption": "Three measures, each in the strata (circles) and in everyone together (cross).",
        "description": join(np.hstack([spoken for _, spoken in parts]), " "),
    }


def _strip(strata: Cells, strip: int, measure: str, words: Words) -> tuple[dict[str, Array], Array]:
    ratio, title = is_ratio(measure), capitalized(words.measure(measure))
    values, marginal = (table_fit(cells, measure).value for cells in (strata, strata.collapsed()))
    axis = effect_axis(np.hstack([values, marginal, _HEADROOM * values]), ratio)
    low, high = extremes(values)
    low_text, high_text = effect_text(low, ratio), effect_text(high, ratio)
    values_text = np.where(
        low_text == high_text, low_text, fill("{low} to {high}", low=low_text, high=high_text)
    )
    span = fill("strata {values}", values=values_text)
    beside_title = np.where(pixels_taken(title) + pixels_taken(span) < _ROOM, span, values_text)
    label = fill("Marginal {value}", value=effect_text(marginal, ratio))

    def marks(value: Array, role: str, **more: Array) -> Array:
        x = axis.fraction(value)
        shape = shape_or_arrow(x, theme.SHAPES[role])
        return table(
            shown=~np.isnan(x), strip=strip, x=clamp(x, 0, 1), shape=shape, size=150, **more
        )

    tables = {
        "strips": table(strip=strip, title=title, strata=beside_title, null=axis.null),
        "strips_ticks": table(
            shown=axis.has_tick, strip=strip, x=axis.fraction(axis.ticks), label=axis.labels
        ),
        "strips_span": table(
            shown=~np.isnan(low),
            strip=strip,
            low=clamp(axis.fraction(low), 0, 1),
            high=clamp(axis.fraction(high), 0, 1),
        ),
        "strips_strata": marks(values, "stratum"),
        "strips_marginal": marks(marginal, "marginal", label=label),
    }
    return tables, fill("{title}: {span}. {label}.", title=title, span=span, label=label)
