"""Where small studies' odds ratios fall, and how far they are from the truth."""

import numpy as np

from epiwidgets.charts.marks import Band, Drawing, drawing_panel
from epiwidgets.charts.panel import Content
from epiwidgets.charts.scales import clamp, is_off_scale, round_up
from epiwidgets.core.formats import fill, number_text, percent_text, ratio_text
from epiwidgets.core.measures import SLACK
from epiwidgets.core.primitives import first_of, hold, join
from epiwidgets.core.tracing import Array
from epiwidgets.widgets.sparse_data.formulas import Accuracy, Study

SPREAD = drawing_panel("spread", width=370, height=296, left=8, right=16)
ERRORS = drawing_panel("errors", width=230, height=296, left=10, right=8)

POLICIES = {
    "discard": "Discard if a cell is 0",
    "if-zero": "Add 0.5 if a cell is 0",
    "always": "Add 0.5 always",
}

# Odds ratios from 0.01 to 100. No bin's edge is a rational number, so no table lies on one.
_BINS, _BIN_WIDTH = 25, np.log(10) / 6
_LEFT, _RIGHT = 0.11, 0.76
_EDGES = np.linspace(_LEFT, _RIGHT, _BINS + 1)
_TICKS = np.array([0.01, 0.1, 1, 10, 100])
_TICK_LABELS = np.array(["≤ 0.01", "0.1", "1", "10", "≥ 100"])
_FAILURE_X, _FAILURE_LABELS = np.array([0.03, 0.855, 0.965]), np.array(["0", "∞", "0/0"])
_PLAIN, _CORRECTED = Band(38, 114), Band(176, 256)
_REACHES = np.array([1, 1.5, 2, 3, 5, 10, 20, 50, 100, 200, 500])


def chance_text(chance: Array) -> Array:
    """A chance that is never quite 0 or 1, and so must not be shown as either."""
    return first_of(
        (chance < 0.001 - SLACK, "< 0.1%"),
        (chance > 0.999 + SLACK, "> 99.9%"),
        otherwise=percent_text(chance),
    )


def error_text(value: Array) -> Array:
    """Two decimals, or three for what would otherwise look like no error."""
    return number_text(value, np.where(np.abs(value) < 0.0095, 3, 2))


def _fraction(odds_ratio: Array) -> Array:
    return np.log(odds_ratio) / (_BINS * _BIN_WIDTH) + 0.5


def _across(odds_ratio: Array) -> Array:
    return _LEFT + (_RIGHT - _LEFT) * clamp(_fraction(odds_ratio), 0, 1)


def spread(study: Study, correction: Array, truth: Array) -> Content:
    """Both histograms have one scale. A pile of failures too tall for it ends in an arrow."""
    drawing = Drawing(SPREAD)
    plain, corrected = study.histograms(correction, _BIN_WIDTH, _BINS)
    failures = np.hstack(list(study.failures()))
    tallest = np.hstack([plain, corrected]).max()
    true_x = _across(truth)
    title = np.where(correction == "always", POLICIES["always"], POLICIES["if-zero"])
    for band, lift, chances, name, role in (
        (_PLAIN, 30, plain, "No correction", "stratum"),
        (_CORRECTED, 20, corrected, title, "odds"),
    ):
        drawing.text(0, band.top - lift, name, role, bold=True)
        # Whole pixels, so that a bar that has barely changed is not drawn again.
        tops = np.floor(band.at(chances / tallest) + 0.499)
        drawing.box((_EDGES[:-1] + 0.002, _EDGES[1:] - 0.002), (tops, band.bottom), role)
        drawing.axis_below(band.bottom, _across(_TICKS), _TICK_LABELS)
        upright = (true_x, true_x), (band.top - 8, band.bottom)
        drawing.rule(*upright, "paper", width=3)
        drawing.rule(*upright, "marginal", width=2, dashed=True)

    tops, too_tall = _PLAIN.at(failures / tallest), failures > tallest * (1 + SLACK)
    shafts = tops + np.where(too_tall, 14, 0), _PLAIN.bottom
    drawing.box((_FAILURE_X - 0.015, _FAILURE_X + 0.015), shafts, "ink")
    drawing.point(_FAILURE_X, tops + 9, "ink", "triangle-up", np.where(too_tall, 420, 0))
    drawing.text(_FAILURE_X, _PLAIN.bottom + 13, _FAILURE_LABELS, align="center", bold=True)
    labels = first_of(
        (failures < 0.01 - SLACK, "<1%"),
        (failures > 0.99 + SLACK, ">99%"),
        otherwise=number_text(100 * failures, 0, "%"),
    )
    seen = failures >= 0.001
    drawing.text(_FAILURE_X, tops - 8, labels, align="center", bold=True, shown=seen)

    label = fill(
        "{before}true {value}{after}",
        before=np.where(is_off_scale(_fraction(truth)) & (truth < 1), "← ", ""),
        value=ratio_text(truth),
        after=np.where(is_off_scale(_fraction(truth)) & (truth > 1), " →", ""),
    )
    middle = clamp(true_x, 0.2, 0.7)
    drawing.text(middle, _PLAIN.top - 16, label, "marginal", align="center", bold=True)
    caption = "How often a study gets each odds ratio (log scale)"
    drawing.text(0.5, 288, caption, align="center")
    return drawing.content(
        fill(
            "Two histograms of a study's odds ratio, whose true value is {truth}. With no "
            "correction it is 0 with a chance of {zero}, infinite with a chance of {infinite}, "
            "and undefined with a chance of {undefined}. With the correction it is always finite.",
            truth=ratio_text(truth),
            zero=chance_text(failures[0]),
            infinite=chance_text(failures[1]),
            undefined=chance_text(failures[2]),
        ),
        "How often a study gets each odds ratio, with no correction and with 0.5 added.",
    )


def errors(accuracies: dict[str, Accuracy], correction: Array) -> Content:
    drawing = Drawing(ERRORS)
    names = np.array(list(POLICIES.values()))
    keys = np.array(list(POLICIES))
    chosen = keys == correction
    role = np.where(keys == "discard", "stratum", "odds")
    spoken = []
    for index, (title, zero) in enumerate((("Bias", 0.5), ("Mean squared error", 0))):
        values = np.hstack([accuracies[key][index] for key in POLICIES])
        reach = hold(round_up(1.3 * np.abs(values).max(), _REACHES))
        ends = clamp(zero + (1 - zero) * values / reach, 0, 1)
        top = 10 + 150 * index
        y = top + 23 + 37 * np.arange(3)
        drawing.text(0, top, f"{title} (log OR)", bold=True)
        drawing.text(0, y, names, role, bold=chosen)
        drawing.text(1, y, error_text(values), role, align="right", bold=chosen)
        drawing.box((0, 1), (y + 9, y + 21), "wash")
        opacity = np.where(chosen | (keys == "discard"), 1, 0.4)
        drawing.box((zero, ends), (y + 9, y + 21), role, opacity=opacity)
        drawing.rule((zero, zero), (y + 7, y + 23), "muted")
        beyond = np.where(np.abs(values) > reach, 70, 0)
        arrows = np.where(values < 0, "triangle-left", "triangle-right")
        drawing.point(ends, y + 15, "ink", arrows, beyond)
        each = join(fill("{name}, {value}", name=names, value=error_text(values)), "; ")
        spoken.append(fill("{title} of the log odds ratio: {each}.", title=title, each=each))
    return drawing.content(
        join(np.hstack(spoken), " "),
        "The bias and mean squared error of the log odds ratio, for each way of treating a zero.",
    )
