"""Two groups of 100 people, with the cases filled in."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np

from epiwidgets.charts import theme
from epiwidgets.charts.panel import Content, Panel, chain, source, table
from epiwidgets.charts.scales import SLACK
from epiwidgets.stats.text import count_text, fill, join
from epiwidgets.stats.tracing import Array

_PEOPLE = np.arange(100)
_PITCH, _GROUP_HEIGHT = 11.5, 150


def _layers(colors: theme.Palette) -> Sequence[alt.Chart]:
    pixels: dict[str, Any] = {"x": alt.X("x:Q", scale=None), "y": alt.Y("y:Q", scale=None)}
    icon: dict[str, Any] = {"shape": "circle", "size": 85}
    captions = source("icons_captions").encode(**pixels)
    return [
        source("icons_noncases")
        .mark_point(filled=False, stroke=colors["rule"], strokeWidth=1.2, **icon)
        .encode(**pixels),
        source("icons_cases").mark_point(color=colors["ink"], **icon).encode(**pixels),
        captions.mark_text(align="left", fontWeight="bold").encode(text="risk:N"),
        captions.mark_text(align="left", dy=15, fontSize=12, color=colors["muted"]).encode(
            text="odds:N"
        ),
    ]


ICON_ARRAY = Panel(
    "icons",
    _layers,
    width=150,
    height=2 * _GROUP_HEIGHT - 10,
    padding={"left": 10, "right": 6, "top": 8, "bottom": 2},
)


def icon_array(base_risk: Array, exposed_risk: Array) -> Content:
    """The captions are exact; the icons are rounded to whole people."""
    cases, noncases, captions, spoken = [], [], [], []
    for group, (name, risk) in enumerate((("Unexposed", base_risk), ("Exposed", exposed_risk))):
        top = group * _GROUP_HEIGHT
        place = {"x": 5 + _PEOPLE % 10 * _PITCH, "y": top + 30 + _PEOPLE // 10 * _PITCH}
        cases.append(table(shown=100 * risk + SLACK >= _PEOPLE + 0.5, **place))
        # Every person has a ring, which a case's disc covers.
        noncases.append(table(**place))
        ill, well = count_text(100 * risk), count_text(100 * (1 - risk))
        spoken.append(fill("{name}: {ill} in 100", name=name, ill=ill))
        odds = fill("odds of {ill} to {well}", ill=ill, well=well)
        captions.append(table(x=0, y=top, risk=spoken[-1], odds=odds))
    return {
        "tables": {
            "icons_cases": chain(*cases),
            "icons_noncases": chain(*noncases),
            "icons_captions": chain(*captions),
        },
        "params": {},
        "description": fill("Icon array of cases. {both}.", both=join(np.hstack(spoken), "; ")),
    }
