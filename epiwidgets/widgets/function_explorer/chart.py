"""A function's results against one of its controls, with the current point on each curve."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epiwidgets.charts.marks import Band, Drawing, drawing_panel, shape_or_upright_arrow
from epiwidgets.charts.panel import Content
from epiwidgets.charts.scales import is_off_scale
from epiwidgets.core.formats import when
from epiwidgets.core.measures import SLACK, extremes
from epiwidgets.core.primitives import concatenate, hold
from epiwidgets.core.tracing import Array
from epiwidgets.widgets.framework.own_data import shortened
from epiwidgets.widgets.function_explorer.parameters import Parameter, Slider, option_text
from epiwidgets.widgets.function_explorer.texts import figures_text

CURVES = drawing_panel("curves", width=560, height=300, left=64, right=28)

_PLOT = Band(top=30, bottom=256)
_POINTS = 201
_TICKS = np.arange(13)
_ROLES = ("adjusted", "crude", "marginal", "odds")
_SHAPES = ("circle", "square", "diamond", "cross")
#: Where a curve runs on beyond this, toward a pole, its axis stops.
_FARTHEST = 1e150


class Curve(NamedTuple):
    role: str
    label: str
    along: Array
    now: Array


class Axis(NamedTuple):
    is_log: Array
    start: Array
    end: Array
    ticks: Array
    has_tick: Array

    def fraction(self, value: Array) -> Array:
        along = np.where(self.is_log, np.log10(np.maximum(value, 0)), value)
        return (along - self.start) / (self.end - self.start)

    def labels(self, style: str) -> Array:
        if style == "yes_no":
            return concatenate(when(self.ticks == 0, "no"), when(self.ticks == 1, "yes"))
        factor, unit = (100, "%") if style == "percent" else (1, "")
        return concatenate(figures_text(factor * self.ticks, 8, trimmed=True), unit)


def _round_step(span: Array) -> Array:
    """1, 2 or 5 times a power of ten, and at least this."""
    power = 10.0 ** np.floor(np.log10(span) + SLACK)
    digit = span / power * (1 - SLACK)
    return power * np.where(digit <= 1, 1, np.where(digit <= 2, 2, np.where(digit <= 5, 5, 10)))


def _axis(low: Array, high: Array, is_log: Array, *, widened: bool) -> Axis:
    """With round ticks. If `widened`, it goes on to a tick at each end."""
    start: Array = np.where(is_log, np.log10(low), low)
    end: Array = np.where(is_log, np.log10(high), high)
    # On a log axis ticks are counted in thirds of a decade (1, 2, 5) or, past three, in decades.
    in_thirds = is_log & (end - start <= 3)
    step: Array = _round_step((end - start) / 6)
    step = np.where(is_log, np.maximum(step, 1), step)
    first = np.floor(start / step + SLACK)
    decades = np.floor(_TICKS / 3)
    digits = np.array([1, 2, 5] * 5)[: len(_TICKS)]
    even = (first + _TICKS) * step
    places = np.where(in_thirds, first + decades + np.log10(digits), even)
    if widened:
        start = np.where(places <= start + SLACK * step, places, -np.inf).max()
        end = np.where(places >= end - SLACK * step, places, np.inf).min()
    inside = (places >= start - SLACK * step) & (places <= end + SLACK * step)
    ticks = np.where(is_log, 10.0**places, places)
    return Axis(is_log, start, end, ticks, inside)


def _upright_axis(values: Array, style: str) -> Axis:
    """A ratio's is logarithmic and takes in 1. Any other takes in 0."""
    usable = np.abs(values) < _FARTHEST
    low, high = extremes(np.where(usable, values, np.nan))
    is_log = hold((low >= 0) & (high > 0)) if style == "ratio" else np.False_
    least, _ = extremes(np.where(usable & (values > 1 / _FARTHEST), values, np.nan))
    low, high = np.where(low < -1 / _FARTHEST, low, 0), np.where(high > 1 / _FARTHEST, high, 0)
    if style == "percent":
        high = np.where((high > 0.5) & (high < 1), 1, high)
    high = np.where((high == 0) & (low == 0), 1, high)
    low = np.where(is_log, np.where(least < 1, least, 1), low)
    high = np.where(is_log, np.maximum(high, np.where(low < 1, 1, 2)), high)
    return _axis(hold(low), hold(high), is_log, widened=True)


def places_along(parameter: Parameter) -> Array:
    """The values at which the curves are worked out: all that the control can take, if few."""
    slider = parameter.control
    if not isinstance(slider, Slider):
        return np.arange(float(len(parameter.options)))
    if slider.step and (steps := (slider.max - slider.min) / slider.step) < _POINTS:
        stops = slider.min + slider.step * np.arange(math.ceil(steps - SLACK))
        return np.append(stops, slider.max)
    return (np.geomspace if slider.log else np.linspace)(slider.min, slider.max, _POINTS)


def _axis_below(drawing: Drawing, parameter: Parameter, style: str) -> Axis:
    if isinstance(slider := parameter.control, Slider):
        axis = _axis(slider.min, slider.max, slider.log, widened=False)
        if axis.has_tick.sum() < 3:  # A short stretch of a log scale is marked like an even one.
            even = _axis(slider.min, slider.max, False, widened=False)
            axis = axis._replace(ticks=even.ticks, has_tick=even.has_tick)
        labels = axis.labels(style)
    else:
        count = len(parameter.options)
        places = np.arange(count)
        axis = Axis(False, -0.5, count - 0.5, places, places % math.ceil(count / 8) == 0)
        labels = np.array(shortened([*map(option_text, parameter.options)], 72 // min(count, 8)))
    drawing.axis_below(_PLOT.bottom, axis.fraction(axis.ticks), labels, axis.has_tick)
    drawing.text(0.5, _PLOT.bottom + 33, shortened([parameter.label], 60)[0], align="center")
    return axis


def roles_of(names: Sequence[str]) -> list[str]:
    """A result called "crude" or "adjusted" has the color that it has in every other chart."""
    named = [next((role for role in _ROLES if role in name.casefold()), "") for name in names]
    spare = (role for role in _ROLES if role not in named)
    return [role if role and role not in named[:n] else next(spare) for n, role in enumerate(named)]


def curves_chart(
    parameter: Parameter,
    now: Array,
    curves: Sequence[Curve],
    styles: tuple[str, str],
    description: Array,
) -> Content:
    """`styles` are the formats of the axis below and of the one beside."""
    places = places_along(parameter)
    ones = np.ones(len(places))  # A result that the control does not move is a single number.
    upright = _upright_axis(np.hstack([v for c in curves for v in (c.along, c.now)]), styles[1])
    drawing = Drawing(CURVES, layout=upright.is_log)
    below = _axis_below(drawing, parameter, styles[0])
    heights = np.where(upright.has_tick, upright.fraction(upright.ticks), 0)
    drawing.rule((0, 1), (_PLOT.at(heights), _PLOT.at(heights)), "wash", shown=upright.has_tick)
    null = _PLOT.at(upright.fraction(np.where(upright.is_log, 1, 0)))
    drawing.rule((0, 1), (null, null))
    drawing.axis_beside(_PLOT, heights, upright.labels(styles[1]), upright.has_tick)
    x, here = below.fraction(places), below.fraction(now)
    drawing.rule((here, here), _PLOT, dashed=True)

    names = shortened([curve.label for curve in curves], 60 // len(curves))
    for number, (curve, name) in enumerate(zip(curves, names, strict=True)):
        role, shape, dashed = curve.role, _SHAPES[number], number % 2 == 1
        up, point = upright.fraction(curve.along * ones), upright.fraction(curve.now)
        if parameter.options:
            drawing.point(
                x, _PLOT.at(up), role, shape_or_upright_arrow(up, shape), 45, shown=~np.isnan(up)
            )
        else:
            drawing.line(x, _PLOT.at(up), role, width=2.5, dashed=dashed, shown=_in_view(up))
        y, is_defined = _PLOT.at(point), ~np.isnan(point)
        drawing.point(here, y, role, shape_or_upright_arrow(point, shape), 170, shown=is_defined)
        key = number / len(curves)
        if len(curves) > 1:
            drawing.rule((key, key + 0.05), (9, 9), role, width=2.5, dashed=dashed)
            drawing.point(key + 0.025, 9, role, shape, 70)
            drawing.text(key + 0.05, 9, name, role, dx=6, bold=True)
        else:
            drawing.text(0, 9, name, role, bold=True)
    return drawing.content(description)


def _in_view(up: Array) -> Array:
    """The points on the scale, and those next to them, which carry a curve to the plot's edge."""
    on = np.isfinite(up) & ~is_off_scale(up)
    return np.isfinite(up) & (on | np.hstack([on[1:], False]) | np.hstack([False, on[:-1]]))
