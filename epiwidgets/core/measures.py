"""What every measure and test shares: its scale, its normal limits, the chi-square tail."""

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from epiwidgets.core import scipy
from epiwidgets.core.primitives import primitive, where
from epiwidgets.core.tracing import UNDEFINED, Array

_NORMAL = NormalDist()
Measure: TypeAlias = Literal["odds_ratio", "risk_ratio", "risk_difference"]
MEASURES: tuple[str, ...] = get_args(Measure)

# A value that lands on a round number must be treated alike whichever way it was rounded.
SLACK = 1e-9
# Effects on one side of the null, the weaker at least this share of the stronger, are alike.
_ALIKE = 0.9
# So are two ratios within this factor, which near 1 the first rule would miss.
_NEAR = 1.05
_MOST_SUMMED = 100


class Fit(NamedTuple):
    """An estimate and its variance. For a ratio, the variance is that of its logarithm."""

    value: Array
    variance: Array


class Interval(NamedTuple):
    value: Array
    lower: Array
    upper: Array


def is_ratio(measure: Array) -> Array:
    return measure != "risk_difference"


def null_value(measure: Array) -> Array:
    return np.where(is_ratio(measure), 1.0, 0.0)


def linearized(value: Array, ratio: Array) -> Array:
    """An effect on the scale where it is additive and the null is zero."""
    return where(ratio, np.log(value), value)


def are_alike(first: Array, second: Array, ratio: Array) -> Array:
    """Whether two effects differ by too little to matter."""
    least, most = (linearized(end(first, second), ratio) for end in (np.minimum, np.maximum))
    return (
        (least >= _ALIKE * most + SLACK)
        | (most <= _ALIKE * least - SLACK)
        | (ratio & (most - least < np.log(_NEAR) - SLACK))
    )


def extremes(values: Array) -> tuple[Array, Array]:
    """The lowest and the highest of the values that are defined; NaN if none is."""
    known = ~np.isnan(values)
    low, high = np.where(known, values, np.inf).min(), np.where(known, values, -np.inf).max()
    return np.where(known.any(), low, np.nan), np.where(known.any(), high, np.nan)


def normal_quantile(level: float) -> float:
    return -_NORMAL.inv_cdf((1 - level) / 2)


def wald_interval(fit: Fit, ratio: Array, level: float) -> Interval:
    """Normal limits, on the log scale for a ratio. A ratio of 0 or infinity has none."""
    value, margin = fit.value, normal_quantile(level) * np.sqrt(fit.variance)
    factor = np.exp(margin)
    exists = np.isfinite(linearized(value, ratio) + margin)
    lower = where(exists, where(ratio, value / factor, value - margin), UNDEFINED)
    upper = where(exists, where(ratio, value * factor, value + margin), UNDEFINED)
    return Interval(value, lower, upper)


class ChiSquare(NamedTuple):
    statistic: Array
    df: Array
    p_value: Array


def chi_square(statistic: Array, df: Array, defined: Array) -> ChiSquare:
    statistic = where(defined, statistic, UNDEFINED)
    defined = np.isfinite(statistic)
    statistic, df = where(defined, statistic, UNDEFINED), where(defined, df, UNDEFINED)
    return ChiSquare(statistic, df, chdtrc(df, statistic))


@primitive
def chdtrc(df: Array, statistic: Array) -> Array:
    """The chi-square tail, for whole degrees of freedom.

    For one test with few of them it is a short sum (Abramowitz and Stegun, 26.4.4 and 26.4.5),
    which spares a first widget or result the import of scipy.
    """
    if np.ndim(statistic):
        return np.vectorize(chdtrc, otypes=[float])(df, statistic)
    df, half = float(df), float(statistic) / 2
    if math.isnan(df + half):
        return UNDEFINED
    if not (1 <= df <= _MOST_SUMMED and half >= 0):
        return scipy.special.chdtrc(df, statistic)
    if half == 0:
        return np.float64(1)
    powers = (df / 2 - k for k in range(1, int(df) // 2 + 1))
    terms = sum(math.exp(p * math.log(half) - half - math.lgamma(p + 1)) for p in powers)
    return np.float64(min(terms + df % 2 * math.erfc(math.sqrt(half)), 1))


_WIDEST_LOG = 256


def root_of(rising: Callable[[float], float], start: float = 0, step: float = 1) -> float:
    """Where a rising function of a logarithm crosses zero; infinite if it never does."""
    direction = 1 if rising(start) < 0 else -1
    near, far = start, start + direction * step
    while rising(far) * direction < 0:
        if abs(far) > _WIDEST_LOG:
            return direction * math.inf
        near, far = far, far + 2 * (far - near)
    return float(scipy.optimize.brentq(rising, near, far, xtol=1e-14, maxiter=500))
