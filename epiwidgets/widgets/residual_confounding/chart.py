"""What more and narrower bands of a confounder gain, and what they cost."""

import numpy as np

from epiwidgets.charts import theme
from epiwidgets.charts.captions import share_label
from epiwidgets.charts.marks import Band, Drawing, drawing_panel, shape_or_upright_arrow
from epiwidgets.charts.panel import Content
from epiwidgets.charts.scales import effect_axis
from epiwidgets.core.formats import fill, number_text, percent_text, ratio_text
from epiwidgets.core.labels import Words
from epiwidgets.core.primitives import fixed, positions
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.widgets.residual_confounding.formulas import (
    MOST_BANDS,
    OLDEST,
    YOUNGEST,
    exposed_share_at,
)

BANDS = drawing_panel("bands", width=270, height=296, left=40, right=14)
TRADE_OFF = drawing_panel("trade_off", width=270, height=296, left=40, right=10)

BAND_COUNTS = np.arange(1, MOST_BANDS + 1)

_UPPER, _LOWER = Band(26, 170), Band(208, 256)
_SHARES, _SHARE_LABELS = np.array([0, 0.5, 1]), np.array(["0%", "50%", "100%"])
_SMOOTH = np.linspace(0, 1, 33)
_AGES = np.arange(YOUNGEST, OLDEST + 1, 10)
_COUNT_TICKS = np.array([1, 5, 10, 15, 20])


def _frame(drawing: Drawing, upper: Array, lower: str, across: Array) -> None:
    drawing.text(0, 8, upper, dx=-36, bold=True)
    drawing.text(0, _LOWER.top - 16, lower, dx=-36, bold=True)
    drawing.text(0.5, 288, across, align="center")
    drawing.box((0, 1), _LOWER, "wash")
    drawing.axis_beside(_LOWER, _SHARES, _SHARE_LABELS)


def age_bands(shares: Cells, chances: Array, exposure_link: Array, words: Words) -> Content:
    """The steps are what the bands can tell of exposure; the curve is how it truly varies."""
    bands = np.size(chances)
    drawing = Drawing(BANDS, layout=bands)
    _frame(drawing, share_label(words), "Chance that a band has only one group", words.by_heading)
    sides = positions(chances) / bands + 0.004, (positions(chances) + 1) / bands - 0.004
    exposed = shares.exposed / shares.total
    drawing.box(sides, _UPPER, "wash")
    drawing.box(sides, (_UPPER.at(exposed), _UPPER.bottom), "adjusted", opacity=0.45)
    drawing.box(sides, (_LOWER.at(chances), _LOWER.bottom), "stratum")
    drawing.line(_SMOOTH, _UPPER.at(exposed_share_at(_SMOOTH, exposure_link)), "ink")
    drawing.axis_beside(_UPPER, _SHARES, _SHARE_LABELS)
    drawing.axis_below(_LOWER.bottom, (_AGES - YOUNGEST) / (OLDEST - YOUNGEST), fixed(_AGES, 0))
    middle, are_unseen = sum(_LOWER) / 2, chances.max() < 0.00999
    drawing.text(0.5, middle, "Under 1% in every band", "muted", align="center", shown=are_unseen)
    rising = exposure_link >= 1
    for y, label, role in ((11, "Line: the truth", "ink"), (27, "Bars: by band", "adjusted")):
        x, align = np.where(rising, 0.03, 0.97), np.where(rising, "left", "right")
        drawing.text(x, _UPPER.top + y, label, role, align=align)
    return drawing.content(
        fill(
            "Exposure by {by}. The share exposed is {first} in the first band and {last} in the "
            "last. The highest chance that a band lacks exposed or unexposed people is {worst}.",
            by=words.by,
            first=percent_text(exposed[0]),
            last=percent_text(exposed[-1]),
            worst=number_text(100 * chances.max(), 0, "%"),
        ),
        fill(
            "The share exposed by {by}, as it truly varies (line) and in bands (bars), and under "
            "it the chance that a band has only one group.",
            by=words.by,
        ),
    )


def trade_off(ratios: Array, lacking: Array, bands: Array, truth: Array, name: Array) -> Content:
    """`ratios` and `lacking`, the share of bands with one group, have an item per band count."""
    drawing = Drawing(TRADE_OFF)
    _frame(
        drawing,
        fill("Adjusted {ratio} (log scale)", ratio=name),
        "Share of bands with one group",
        "Number of bands",
    )
    axis = effect_axis(
        np.hstack([ratios[0] * 1.1, ratios[0] / 1.1, truth * 1.3, truth / 1.3]), True
    )

    def across(count: Array) -> Array:
        return (count - 0.5) / MOST_BANDS

    x, now = across(BAND_COUNTS), across(bands)
    drawing.ratio_axis(_UPPER, axis)
    drawing.axis_below(_LOWER.bottom, across(_COUNT_TICKS), fixed(_COUNT_TICKS, 0))
    opacity = np.where(bands == BAND_COUNTS, 1, 0.35)
    drawing.box(
        (x - 0.02, x + 0.02), (_LOWER.at(lacking), _LOWER.bottom), "stratum", opacity=opacity
    )
    for band in (_UPPER, _LOWER):
        drawing.rule((now, now), band, "muted", dashed=True)

    true_y = _UPPER.at(axis.fraction(truth))
    drawing.rule((0, 1), (true_y, true_y), "marginal", width=2, dashed=True)
    drawing.line(x, _UPPER.at(axis.fraction(ratios)), "adjusted")
    # The curve comes at the truth from the crude side, which leaves the other side free.
    above = np.where(ratios[0] >= truth * (1 - 1e-9), 1, -1)
    label = fill("True {value}", value=ratio_text(truth))
    drawing.text(0.94, true_y + 12 * above, label, "marginal", align="right", bold=True, halo=True)
    for role, place, value in (("crude", x[0], ratios[0]), ("adjusted", now, ratios[bands - 1])):
        fraction = axis.fraction(value)
        shape = shape_or_upright_arrow(fraction, theme.SHAPES[role])
        drawing.point(place, _UPPER.at(fraction), role, shape, 170)
    crude_y = _UPPER.at(axis.fraction(ratios[0])) - 8 * above
    drawing.text(x[0], crude_y, "Crude", "crude", dx=10, bold=True, halo=True)
    return drawing.content(
        fill(
            "The adjusted risk ratio goes from {crude} with one band to {finest} with {most}; the "
            "truth is {truth}. With {most} bands, {lacking} are expected to be one-group bands.",
            crude=ratio_text(ratios[0]),
            finest=ratio_text(ratios[-1]),
            most=str(MOST_BANDS),
            truth=ratio_text(truth),
            lacking=number_text(100 * lacking[-1], 0, "%"),
        ),
        "What more bands gain, in a ratio nearer the truth, and what they cost, in bands with only "
        "one group.",
    )
