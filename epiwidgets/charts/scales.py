"""Axes that fit the numbers but hold still while a slider is dragged."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from epiwidgets.charts import alt
from epiwidgets.core.measures import SLACK, linearized
from epiwidgets.core.primitives import either, first_of, fixed, hold
from epiwidgets.core.tracing import Array

_ONE_TWO_FIVE = np.array([float(f"{m}e{e}") for e in range(-6, 14) for m in (1, 2, 5)])
_RATIO_TICKS = _ONE_TWO_FIVE[9:28]  # 0.001 to 1000
_RATIO_LABELS = np.array([f"{tick:g}" for tick in _RATIO_TICKS])
_IS_DECADE = np.arange(len(_RATIO_TICKS)) % 3 == 0
_STEP_COUNTS = np.arange(len(_RATIO_TICKS)) - 9
_RISK_TOPS = np.array([0.0001, 0.0004, 0.001, 0.004, 0.01, 0.02, 0.04, 0.1, 0.2, 0.4, 0.6, 1])


def clamp(value: Array, low: Array, high: Array) -> Array:
    return np.minimum(np.maximum(value, low), high)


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

    def fraction(self, value: Array) -> Array:
        """How far along the axis a value lies. Outside 0 to 1, it is off the scale."""
        return (linearized(value, self.ratio) - self.start) / (self.end - self.start)

    @property
    def null(self) -> Array:
        return self.start / (self.start - self.end)


def effect_axis(values: Array, ratio: Array) -> EffectAxis:
    """An axis for these values, up to ratios of 1000 and differences of 1."""
    linear = linearized(values, ratio)
    linear = np.where(np.isfinite(linear), linear, 0)
    low, high = hold(np.minimum(linear.min(), 0)), hold(np.maximum(linear.max(), 0))

    smallest = 1 / round_up(np.maximum(np.exp(-low), 2), _RATIO_TICKS)
    largest = round_up(np.maximum(np.exp(high), 2), _RATIO_TICKS)
    crowded = largest / smallest > 210

    spread = np.minimum(high, 1) - np.maximum(low, -1)
    step = round_up(np.where(spread > 1e-9, spread, 0.2) / 4)
    first = np.minimum(np.floor(np.maximum(low, -1) / step + SLACK), -1) * step
    last = np.maximum(np.ceil(np.minimum(high, 1) / step - SLACK), 1) * step
    decimals = np.where(_STEP_COUNTS == 0, 0, np.maximum(-np.floor(np.log10(step) + SLACK), 0))

    start, end = np.where(ratio, np.log(smallest), first), np.where(ratio, np.log(largest), last)
    ticks = np.where(ratio, _RATIO_TICKS, _STEP_COUNTS * step)
    position = linearized(ticks, ratio)
    inside = (position > start - SLACK) & (position < end + SLACK)
    labels = either(ratio, _RATIO_LABELS, fixed(ticks, decimals))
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
