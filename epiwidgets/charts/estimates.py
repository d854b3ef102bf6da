"""Static figures of shares and rates, on axes that start at zero."""

import numpy as np

from epiwidgets.charts import theme
from epiwidgets.charts.marks import Band, Drawing, drawing_panel, shape_or_upright_arrow
from epiwidgets.charts.panel import Content, Panel
from epiwidgets.charts.scales import round_up
from epiwidgets.core.formats import percent_text, rate_text
from epiwidgets.core.results import Estimate, interval_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.diagnostic.calculator import Diagnostic
from epiwidgets.stats.one_table.formulas import chance_after
from epiwidgets.stats.standardization.calculator import Rates

_ROW_HEIGHT = 33
_MAX_AGE_LABELS = 12
_STEPS = np.array([float(f"{m}e{e}") for e in range(-16, 22) for m in (1, 2, 5)])


def _ticks(values: Array, is_share: bool = False) -> tuple[Array, Array]:
    """Round numbers from zero to past the largest value, and their labels."""
    largest = np.max(np.nan_to_num(values)) or 1
    step = round_up(largest / 5, _STEPS)
    ticks = step * np.arange(np.ceil(largest / step - 1e-9) + 1)
    return ticks, np.array([f"{t * 100:.6g}%" if is_share else f"{t:,.10g}" for t in ticks])


def estimate_rows(
    heading: str, estimates: dict[str, Estimate], *, is_share: bool
) -> tuple[Panel, Content]:
    """A row for each estimate, laid out like those of the forest plot."""
    value, lower, upper = np.array(list(map(interval_of, estimates.values()))).T
    ticks, labels = _ticks(upper, is_share)
    top, known, text = ticks[-1], ~np.isnan(value), percent_text if is_share else rate_text
    texts = [
        f"{text(e.value)} ({text(e.lower)} to {text(e.upper)})" if is_known else "undefined"
        for e, is_known in zip(estimates.values(), known, strict=True)
    ]
    y = 61 + _ROW_HEIGHT * np.arange(len(estimates))
    panel = drawing_panel("rows", width=300, height=int(y[-1]) + 9, left=14, right=14)
    drawing = Drawing(panel)
    drawing.text(0, 9, f"{heading} (95% CI)")
    drawing.text(ticks / top, 25, labels, "muted", align="center")
    drawing.rule((ticks / top,) * 2, (32, 36))
    drawing.rule((0, 1), (y, y), "wash")
    drawing.rule((lower / top, upper / top), (y, y), "stratum", width=2, shown=known)
    drawing.point(value[known] / top, y[known], "stratum")
    drawing.text(0, y - 15, np.array(list(estimates)))
    drawing.text(1, y - 15, np.array(texts), align="right")
    spoken = "; ".join(f"{name} {said}" for name, said in zip(estimates, texts, strict=True))
    return panel, drawing.content(
        f"{heading}: {spoken}.", f"{heading}, with 95% confidence intervals."
    )


def predictive_curves(test: Diagnostic) -> tuple[Panel, Content]:
    """The chance of the condition after each result, at every prevalence."""
    panel, band = drawing_panel("curves", width=220, height=230, left=44, right=14), Band(28, 188)
    drawing, quarters = Drawing(panel), np.linspace(0, 1, 5)
    drawing.text(0, 9, "Chance of the condition, after the test", dx=-36)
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
    return panel, drawing.content("Line chart of the chance of the condition against prevalence.")


def age_curve(population: Rates) -> tuple[Panel, Content]:
    """Each band's rate and interval, youngest first, with the crude rate across them."""
    ages, by_band = population._ages, population.age_specific()
    order = sorted(range(len(by_band)), key=lambda row: ages.bands[row] if ages.bands else (row, 0))
    labels = np.array([str(ages.labels[row]) for row in order])
    value, lower, upper = np.array(list(map(interval_of, by_band.values())))[order].T
    x, known = (np.arange(len(order)) + 0.5) / len(order), ~np.isnan(value)
    # One tiny band's interval must not flatten the curve: it gets an arrow instead.
    ticks, tick_labels = _ticks(np.minimum(upper, 2 * np.max(np.nan_to_num(value)) or np.inf))
    top, crude = ticks[-1], population.crude().value

    panel, band = drawing_panel("ages", width=520, height=272, left=64, right=90), Band(28, 230)
    drawing = Drawing(panel)
    drawing.text(0, 9, f"Rate per {population.per:,.15g} (95% CI)", dx=-36)
    drawing.axis_beside(band, ticks / top, tick_labels)
    room = min(_MAX_AGE_LABELS, max(panel.width // (7 * max(map(len, labels)) + 6), 1))
    is_labeled = np.arange(len(order)) % -(-len(order) // room) == 0
    drawing.axis_below(band.bottom, x, labels, is_labeled)
    drawing.text(0.5, band.bottom + 32, "Age" if ages.bands else "Band", align="center")
    if known.any():
        x, value, lower, upper = x[known], *(part[known] / top for part in (value, lower, upper))
        drawing.rule((0, 1), (band.at(crude / top),) * 2, "crude", dashed=True, width=1.5)
        drawing.text(1, band.at(crude / top), f"Crude {rate_text(crude)}", "crude", dx=6, bold=True)
        drawing.line(x, band.at(value), "stratum", width=1)
        drawing.rule((x, x), (band.at(lower), band.at(upper)), "stratum", width=2)
        is_cut = upper > 1
        drawing.point(x[is_cut], band.top, "stratum", shape_or_upright_arrow(upper[is_cut], ""), 70)
        drawing.point(x, band.at(value), "stratum", theme.SHAPES["stratum"], 90)
    return panel, drawing.content(f"Line chart of rates by age. Crude rate: {rate_text(crude)}.")
