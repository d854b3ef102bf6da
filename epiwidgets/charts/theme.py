"""One meaning for each color and shape, in every chart."""

from __future__ import annotations

from typing import Any, TypeAlias

from epiwidgets.charts import alt

Palette: TypeAlias = dict[str, str]

# The hues are Okabe and Ito's, made darker or lighter until they are legible as text.
LIGHT: Palette = {
    "crude": "#b84e00",
    "adjusted": "#0067a6",
    "marginal": "#007a59",
    "odds": "#96408a",
    "stratum": "#555e6b",
    "ink": "#1c222b",
    "muted": "#5b6470",
    "rule": "#c3c9d1",
    "wash": "#f0f2f5",
    "paper": "#ffffff",
}
DARK: Palette = {
    "crude": "#ffa05c",
    "adjusted": "#6cbcf5",
    "marginal": "#45d1a5",
    "odds": "#e5a0dc",
    "stratum": "#b4bcc8",
    "ink": "#eef1f5",
    "muted": "#a8b0bb",
    "rule": "#4c545f",
    "wash": "#262b32",
    "paper": "#171a1f",
}
#: For a chart in a page, whose style sheet picks the light or the dark value.
LIVE: Palette = {name: f"var(--epi-{name})" for name in LIGHT}

SHAPES = {"crude": "square", "adjusted": "diamond", "marginal": "cross", "stratum": "circle"}

#: No chart type is smaller. Slides and full screen enlarge it to 16 pixels or more.
TYPE_SIZE = 12.5

# The last font is built into Typst, so a PDF has chart text even with no fonts installed.
FONT = "Helvetica, Arial, Liberation Sans, DejaVu Sans, sans-serif, Libertinus Serif"


def color_by_role(colors: Palette) -> alt.Color:
    roles = [*SHAPES, "odds", "ink", "muted"]
    scale = alt.Scale(domain=roles, range=[colors[role] for role in roles])
    return alt.Color("role:N", scale=scale, legend=None)


def halo(colors: Palette) -> dict[str, Any]:
    """The style of a copy of some text, drawn under it to mask the lines that cross it."""
    return {"stroke": colors["paper"], "strokeWidth": 4, "strokeJoin": "round"}


def css_variables() -> str:
    return "".join(f"--epi-{name}:light-dark({LIGHT[name]},{DARK[name]});" for name in LIGHT)


def config(colors: Palette) -> dict[str, Any]:
    return {
        "font": FONT,
        # A whole chart gets one description, which says more than a label on every mark.
        "aria": False,
        "view": {"stroke": None},
        "mark": {"invalid": None},
        "tick": {"opacity": 1},
        "point": {"filled": True, "opacity": 1},
        "text": {"color": colors["ink"], "fontSize": TYPE_SIZE},
        "axis": {
            "grid": False,
            "domainColor": colors["rule"],
            "tickColor": colors["rule"],
            "labelColor": colors["muted"],
            "labelFontSize": TYPE_SIZE,
            "titleColor": colors["ink"],
            "titleFontSize": TYPE_SIZE,
            "titleFontWeight": "normal",
        },
    }
