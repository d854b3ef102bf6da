"""Axes that fit the numbers but hold still while a slider is dragged."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from epiwidgets.charts import alt
from epiwidgets.charts.theme import TYPE_SIZE
from epiwidgets.core.measures import SLACK, linearized
from epiwidgets.core.primitives import either, first_of, fixed, hold, text_width
from epiwidgets.core.tracing import Array

_ONE_TWO_FIVE = np.array([float(f"{m}e{e}") for e in range(-6, 14) for m in (1, 2, 5)])
_RATIO_TICKS = _ONE_TWO_FIVE[9:28]  # 0.001 to 1000
_RATIO_LABELS = np.array([f"{tick:g}" for tick in _RATIO_TICKS])
_IS_DECADE = np.arange(len(_RATIO_TICKS)) % 3 == 0
_STEP_COUNTS = np.arange(len(_RATIO_TICKS)) - 9
_NEAR = 1.5
_NEAR_TICKS = _NEAR**_STEP_COUNTS
_NEAR_LABELS = np.array([f"{tick:.2g}" for tick in _NEAR_TICKS])
_RISK_TOPS = np.array([0.0001, 0.0004, 0.001, 0.004, 0.01, 0.02, 0.04, 0.1, 0.2, 0.4, 0.6, 1])


def clamp(value: Array, low: Array, high: Array) -> Array:
    return np.minimum(np.maximum(value, low), high)


def pixels_taken(text: Array, size: float = TYPE_SIZE) -> Array:
    return np.ceil(text_width(text) * size / 100)


def round_up(value: Array, rungs: Array = _ONE_TWO_FIVE) -> Array:
    """The first rung at or above a number (or each in a column of them), or else the last."""
    return np.where(rungs >= value * (1 - SLACK), rungs, rungs.max()).min(axis=-1)


def risk_axis_top(*risks: Array) -> Array:
    """The end of an axis that shows these risks with a little room to spare."""
    values = np.hstack(risks)
    largest = np.where(np.isnan(values), 0, values).max()
    return hold(np.where(largest > 0, round_up(largest * 1.1, _RISK_TOPS), 1))


class EffectAxis(NamedTuple):
    """An axis that includes the null: logarithmic for a ratio, linear for a difference."""

    ratio: Array
    start: Array
    end: Array
    ticks: Array
    labels: Array
    has_tick: Array

    @property
    def tick_room(self) -> Array:
        """The share of the axis that each tick has to itself, once lesser ticks have given way."""
        step, first, last = self.ticks[10] - self.ticks[9], self.start - SLACK, self.end + SLACK
        # With no 0.1 or 10 beyond them, 0.2 and 5 have only the null for a neighbor.
        is_outermost = ((_RATIO_TICKS == 0.2) & (first > np.log(0.1))) | (
            (_RATIO_TICKS == 5) & (last < np.log(10))
        )
        factor = np.where(_IS_DECADE, np.where(_STEP_COUNTS % 6, 10, 100), 2 + 3 * is_outermost)
        room = np.where(self.ratio, np.log(factor), step * np.where(_STEP_COUNTS % 2, 1, 2))
        return np.where(_STEP_COUNTS == 0, 1, room / (self.end - self.start))

    def fraction(self, value: Array) -> Array:
        """How far along the axis a value lies. Outside 0 to 1, it is off the scale."""
        return (linearized(value, self.ratio) - self.start) / (self.end - self.start)

    @property
    def null(self) -> Array:
        return self.start / (self.start - self.end)


def effect_axis(values: Array, ratio: Array, most: float = 1, *, zooms: bool = False) -> EffectAxis:
    """An axis for these values, up to ratios of 1000 and differences of `most`.

    Ratios run at least from 0.5 to 2, or, if it `zooms`, from 0.67 to 1.5.
    """
    linear = linearized(values, ratio)
    linear = np.where(np.isfinite(linear), linear, 0)
    low, high = hold(np.minimum(linear.min(), 0)), hold(np.maximum(linear.max(), 0))

    is_near = zooms & (np.maximum(-low, high) < np.log(_NEAR) - SLACK)
    smallest = 1 / np.where(is_near, _NEAR, round_up(np.maximum(np.exp(-low), 2), _RATIO_TICKS))
    largest = np.where(is_near, _NEAR, round_up(np.maximum(np.exp(high), 2), _RATIO_TICKS))
    crowded = largest / smallest > 210

    spread = np.minimum(high, most) - np.maximum(low, -most)
    step = round_up(np.where(spread > 1e-9, spread, 0.2) / 4)
    first = np.minimum(np.floor(np.maximum(low, -most) / step + SLACK), -1) * step
    last = np.maximum(np.ceil(np.minimum(high, most) / step - SLACK), 1) * step
    decimals = np.where(_STEP_COUNTS == 0, 0, np.maximum(-np.floor(np.log10(step) + SLACK), 0))

    start, end = np.where(ratio, np.log(smallest), first), np.where(ratio, np.log(largest), last)
    ticks = np.where(ratio, either(is_near, _NEAR_TICKS, _RATIO_TICKS), _STEP_COUNTS * step)
    position = linearized(ticks, ratio)
    inside = (position > start - SLACK) & (position < end + SLACK)
    labels = either(ratio, either(is_near, _NEAR_LABELS, _RATIO_LABELS), fixed(ticks, decimals))
    return EffectAxis(ratio, start, end, ticks, labels, inside & (_IS_DECADE | ~(ratio & crowded)))


def is_off_scale(fraction: Array) -> Array:
    return (fraction < -SLACK) | (fraction > 1 + SLACK)


def shape_or_arrow(fraction: Array, shape: Array) -> Array:
    """A mark's shape on a horizontal axis, or an arrow if the value is off the scale."""
    return first_of(
        (fraction < -SLACK, "triangle-left"),
        (fraction > 1 + SLACK, "triangle-right"),
        otherwise=shape,
    )


def across(field: str) -> alt.X:
    """A horizontal position given as a fraction of the width."""
    return alt.X(f"{field}:Q", scale=alt.Scale(domain=[0, 1]), axis=None)


def as_given() -> dict[str, Any]:
    """Each mark's shape and area, straight from its row."""
    return {"shape": alt.Shape("shape:N", scale=None), "size": alt.Size("size:Q", scale=None)}
