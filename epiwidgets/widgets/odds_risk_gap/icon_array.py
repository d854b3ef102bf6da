"""Two groups of 100 people, with the cases filled in."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from epiwidgets.charts import alt, theme
from epiwidgets.charts.panel import Content, Panel, source, table
from epiwidgets.core.formats import count_text, fill
from epiwidgets.core.labels import Words
from epiwidgets.core.measures import SLACK
from epiwidgets.core.primitives import chain, join
from epiwidgets.core.tracing import Array

_ROWS = np.arange(10)
_PITCH, _GROUP_HEIGHT = 11.5, 150
_DOTS = [0.01, _PITCH - 0.01]


def _layers(colors: theme.Palette) -> Sequence[alt.Chart]:
    pixels: dict[str, Any] = {"x": alt.X("x:Q", scale=None), "y": alt.Y("y:Q", scale=None)}
    captions = source("icons_captions").encode(**pixels)
    return [
        # A row of people is one dotted line. Hundreds of separate marks would slow every redraw.
        *(
            source(name)
            .mark_rule(color=color, strokeWidth=width, strokeCap="round", strokeDash=_DOTS)
            .encode(x2="end:Q", **pixels)
            for name, color, width in (
                ("icons_people", colors["rule"], 10.4),
                ("icons_people", colors["paper"], 8),
                ("icons_cases", colors["ink"], 10),
            )
        ),
        captions.mark_text(align="left", fontWeight="bold").encode(text="name:N"),
        captions.mark_text(align="left", dy=15, color=colors["muted"]).encode(text="numbers:N"),
    ]


ICON_ARRAY = Panel(
    "icons",
    _layers,
    width=180,
    height=2 * _GROUP_HEIGHT - 10,
    padding={"left": 10, "right": 6, "top": 8, "bottom": 2},
)


def icon_array(base_risk: Array, exposed_risk: Array, groups: Array, words: Words) -> Content:
    """The captions are exact; the icons are rounded to whole people."""
    cases, people, captions, spoken = [], [], [], []
    for group, (name, risk) in enumerate(((groups[0], exposed_risk), (groups[1], base_risk))):
        top = group * _GROUP_HEIGHT
        place = {"x": 5, "y": top + 30 + _ROWS * _PITCH}
        in_row = np.minimum(np.floor(100 * risk + 0.5 + SLACK) - 10 * _ROWS, 10)
        cases.append(table(shown=in_row > 0, end=_row_end(in_row), **place))
        # Every person has a ring, which a case's disc covers.
        people.append(table(end=_row_end(10), **place))
        ill, well = count_text(100 * risk), count_text(100 * (1 - risk))
        spoken.append(fill("{name}: {ill} in 100", name=name, ill=ill))
        numbers = fill("{ill} in 100; odds {ill} to {well}", ill=ill, well=well)
        captions.append(table(x=0, y=top, name=name, numbers=numbers))
    return {
        "tables": {
            "icons_cases": chain(*cases),
            "icons_people": chain(*people),
            "icons_captions": chain(*captions),
        },
        "params": {},
        "caption": fill(
            "The {risk} in each group, as filled circles among 100.", risk=words.risk_of
        ),
        "description": fill("Icon array of cases. {both}.", both=join(np.hstack(spoken), "; ")),
    }


def _row_end(dots: Array) -> Array:
    return 5 + (dots - 0.5) * _PITCH
