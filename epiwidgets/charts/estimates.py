"""Static figures of shares and rates."""

import textwrap

import numpy as np

from epiwidgets.charts import theme
from epiwidgets.charts.marks import Band, Drawing, drawing_panel, shape_or_upright_arrow
from epiwidgets.charts.panel import Content, Panel
from epiwidgets.charts.scales import pixels_taken, round_up
from epiwidgets.core.formats import percent_text, rate_text
from epiwidgets.core.labels import heading
from epiwidgets.core.results import Estimate, interval_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.diagnostic.calculator import Diagnostic
from epiwidgets.stats.one_table.formulas import chance_after
from epiwidgets.stats.standardization.calculator import Rates

# In pixels. A row is as high as one of a short forest plot, which may stand beside it.
_ROW_HEIGHT, _LINE_HEIGHT, _FOR_MARKS, _GUTTER = 38, 14, 150, 20
_LETTERS_IN_A_NAME = 22
#: Shares below this are given per 100,000.
_RARE = 0.002
_MAX_AGE_LABELS = 12
_STEPS = np.array([float(f"{m}e{e}") for e in range(-16, 22) for m in (1, 2, 5)])


def _ticks(values: Array, steps: int = 5, start: float = 0) -> Array:
    """Round numbers from `start` or before, to past the largest value."""
    largest = np.max(np.nan_to_num(values)) or 1
    step = round_up((largest - start or largest) / steps, _STEPS)
    first = min(np.floor(start / step + 1e-9), np.ceil(largest / step - 1e-9) - 1)
    return step * np.arange(first, np.ceil(largest / step - 1e-9) + 1)


def _tick_labels(ticks: Array, unit: str = "") -> Array:
    return np.array([f"{tick:,.10g}{unit}" for tick in ticks])


def estimate_rows(
    title: str, estimates: dict[str, Estimate], *, is_share: bool
) -> tuple[Panel, Content]:
    """A row for each estimate, with names, marks and numbers in columns, as in the forest plot."""
    numbers = np.array(list(map(interval_of, estimates.values())))
    if is_share and 0 < np.nan_to_num(numbers).max() < _RARE:
        title, numbers, is_share = f"{title} per 100,000", 100_000 * numbers, False
    (value, lower, upper), text = numbers.T, percent_text if is_share else rate_text
    known = ~np.isnan(value)
    texts = np.array(
        [
            f"{text(at)} ({text(low)} to {text(high)})" if is_known else "undefined"
            for (at, low, high), is_known in zip(numbers, known, strict=True)
        ]
    )
    # Shares that are all high would be crowded into the end of an axis that started at zero.
    least = lower[known].min() if is_share and known.any() else 0
    ticks = _ticks(upper, 3, least if least > 0.7 else 0)
    at_tick, value, lower, upper = (
        (part - ticks[0]) / (ticks[-1] - ticks[0]) for part in (ticks, value, lower, upper)
    )
    names = [
        textwrap.wrap(name, _LETTERS_IN_A_NAME, max_lines=2, placeholder="…") for name in estimates
    ]
    left = pixels_taken(np.hstack(names)).max() + _GUTTER
    right = pixels_taken(texts).max() + _GUTTER
    y, bottom = _ROW_HEIGHT * (np.arange(len(names)) + 0.5), _ROW_HEIGHT * len(names)

    panel = drawing_panel("rows", width=_FOR_MARKS, height=bottom, left=int(left), right=int(right))
    drawing = Drawing(panel)
    room = (left + _FOR_MARKS + right) / pixels_taken(title) * len(title)
    for up, line in enumerate(reversed(textwrap.wrap(f"{title} (95%\xa0CI)", int(0.9 * room)))):
        drawing.text(0, -12 - _LINE_HEIGHT * up, line.replace("\xa0", " "), dx=-left, bold=True)
    drawing.rule((-left / _FOR_MARKS, 1 + right / _FOR_MARKS), (0, 0), "muted")
    drawing.rule((at_tick, at_tick), (0, bottom), "wash")
    labels = _tick_labels(100 * ticks, "%") if is_share else _tick_labels(ticks)
    is_roomy = pixels_taken(labels).max() + 6 < _FOR_MARKS / (len(ticks) - 1)
    drawing.axis_below(bottom, at_tick, labels, is_roomy | (at_tick % 1 == 0))
    drawing.rule((lower, upper), (y, y), "stratum", width=1.6, shown=known)
    drawing.point(value[known], y[known], "stratum")
    for middle, lines in zip(y, names, strict=True):
        offsets = np.arange(len(lines)) - (len(lines) - 1) / 2
        drawing.text(0, middle + _LINE_HEIGHT * offsets, np.array(lines), dx=-left)
    drawing.text(1, y, texts, align="right", dx=right)
    spoken = "; ".join(f"{name} {said}" for name, said in zip(estimates, texts, strict=True))
    return panel, drawing.content(f"{title}: {spoken}.", f"{title}, with 95% confidence intervals.")


def predictive_curves(test: Diagnostic) -> tuple[Panel, Content]:
    """The chance of the condition after each result, at every prevalence."""
    panel, band = drawing_panel("curves", width=190, height=152, left=44, right=14), Band(6, 152)
    drawing, quarters = Drawing(panel), np.linspace(0, 1, 5)
    labels = test._provenance.labels
    condition, name = labels.outcome or "the condition", labels.exposure or "the test"
    title = f"Chance of {condition}, after {name}"
    for up, line in enumerate(reversed(textwrap.wrap(title, 42))):
        drawing.text(0, -12 - _LINE_HEIGHT * up, line, dx=-36, bold=True)
    drawing.axis_beside(band, quarters, percent_text(quarters))
    drawing.axis_below(band.bottom, quarters, percent_text(quarters))
    drawing.text(0.5, band.bottom + 32, "Prevalence", align="center")
    drawing.rule((0, 1), (band.bottom, band.top), dashed=True)
    # Closer together near the ends, where the curves of a good test turn sharply.
    prevalence = (1 - np.cos(np.linspace(0.001, np.pi - 0.001, 101))) / 2
    for result, role, at in ("positive", "ink", 0.3), ("negative", "stratum", 0.7):
        ratio = test._ratios(0.95)[result].value
        if not np.isnan(ratio):
            drawing.line(prevalence, band.at(chance_after(prevalence, ratio)), role)
            y = band.at(chance_after(at, ratio)) + (13 if result == "positive" else -13)
            side = "left" if result == "positive" else "right"
            drawing.text(at, y, result.capitalize(), role, align=side, bold=True, halo=True)
    return panel, drawing.content(f"{title}, for each result and at every prevalence.")


def age_curve(population: Rates) -> tuple[Panel, Content]:
    """Each band's rate and interval, youngest first, with the crude rate across them."""
    ages, by_band = population._ages, population.age_specific()
    order = sorted(range(len(by_band)), key=lambda row: ages.bands[row] if ages.bands else (row, 0))
    labels = np.array([str(ages.labels[row]) for row in order])
    value, lower, upper = np.array(list(map(interval_of, by_band.values())))[order].T
    x, known = (np.arange(len(order)) + 0.5) / len(order), ~np.isnan(value)
    # One tiny band's interval must not flatten the curve: it gets an arrow instead.
    ticks = _ticks(np.minimum(upper, 2 * np.max(np.nan_to_num(value)) or np.inf))
    top, crude = ticks[-1], population.crude().value

    panel, band = drawing_panel("ages", width=520, height=272, left=64, right=90), Band(28, 230)
    drawing = Drawing(panel)
    title = f"{heading(population._words.risk_of)} per {population.per:,.15g}"
    by = population._provenance.labels.by or ("age" if ages.bands else "band")
    drawing.text(0, 9, f"{title} (95% CI)", dx=-36, bold=True)
    drawing.axis_beside(band, ticks / top, _tick_labels(ticks))
    room = min(_MAX_AGE_LABELS, max(panel.width // (7 * max(map(len, labels)) + 6), 1))
    is_labeled = np.arange(len(order)) % -(-len(order) // room) == 0
    drawing.axis_below(band.bottom, x, labels, is_labeled)
    drawing.text(0.5, band.bottom + 32, heading(by), align="center")
    if known.any():
        x, value, lower, upper = x[known], *(part[known] / top for part in (value, lower, upper))
        drawing.rule((0, 1), (band.at(crude / top),) * 2, "crude", dashed=True, width=1.5)
        drawing.text(1, band.at(crude / top), f"Crude {rate_text(crude)}", "crude", dx=6, bold=True)
        drawing.line(x, band.at(value), "stratum", width=1)
        drawing.rule((x, x), (band.at(lower), band.at(upper)), "stratum", width=2)
        is_cut = upper > 1
        drawing.point(x[is_cut], band.top, "stratum", shape_or_upright_arrow(upper[is_cut], ""), 70)
        drawing.point(x, band.at(value), "stratum", theme.SHAPES["stratum"], 90)
    caption = f"{title}, by {by}, with 95% confidence intervals. The dashed line is the crude rate."
    return panel, drawing.content(f"{caption} It is {rate_text(crude)}.", caption)


def parts_of_gap(parts: dict[str, float]) -> tuple[Panel, Content]:
    """Two bars, the second from the end of the first, and a third for their sum."""
    values = np.array(list(parts.values()))
    first, _, whole = np.nan_to_num(values)
    starts, ends = np.array([0, first, 0]), np.array([first, whole, whole])
    low, span = min(ends.min(), 0), (max(ends.max(), 0) - min(ends.min(), 0)) or 1
    y = 16 + _ROW_HEIGHT * np.arange(3)
    panel = drawing_panel("parts", width=300, height=int(y[-1]) + 34, left=170, right=80)
    drawing, roles = Drawing(panel), np.array(["stratum", "adjusted", "crude"])
    drawing.box(((starts - low) / span, (ends - low) / span), (y - 10, y + 10), roles)
    drawing.rule((-low / span,) * 2, (0, y[-1] + 16), "ink")
    drawing.text(-low / span, y[-1] + 26, "0", "muted", align="center")
    drawing.text(0, y, np.array(list(parts)), align="right", dx=-12)
    drawing.text(1, y, rate_text(values), roles, align="right", dx=70, bold=True)
    spoken = "; ".join(f"{name} {rate_text(value)}" for name, value in parts.items())
    return panel, drawing.content(f"Bar chart of a difference between crude rates. {spoken}.")
