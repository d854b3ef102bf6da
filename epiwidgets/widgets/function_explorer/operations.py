"""The fixed table of operations that a recorded function is made of, under numpy's names.

Each takes and gives floats, with 1 and 0 for true and false, and can be traced. Notebooks save
these names, so an entry is never removed and never changes its meaning.
"""

import math
from collections.abc import Callable

import numpy as np

from epiwidgets.core import scipy
from epiwidgets.core.tracing import Array

Operation = Callable[..., Array]


def _truth(condition: Array) -> Array:
    return np.where(condition, 1.0, 0.0)


def _wraps_around(left: Array, divisor: Array) -> Array:
    return (left != 0) & ((left < 0) != (divisor < 0))


def _remainder(a: Array, b: Array) -> Array:
    left = np.fmod(a, b)
    return np.where(_wraps_around(left, b), left + b, left)


def _floor_divide(a: Array, b: Array) -> Array:
    """From the exact remainder, as numpy does it: 1 // 0.1 is 9."""
    left = np.fmod(a, b)
    return np.where(b == 0, a / b, _rint((a - left) / b) - _truth(_wraps_around(left, b)))


def _rint(x: Array) -> Array:
    """A half goes to the even neighbor."""
    below = np.floor(x)
    return below + _truth((x - below > 0.5) | ((x - below == 0.5) & (np.fmod(below, 2) != 0)))


def _log_add_exp(a: Array, b: Array) -> Array:
    return np.maximum(a, b) + np.log1p(np.exp(np.where(a == b, 0, -np.abs(a - b))))


def _is_negative(x: Array) -> Array:
    return (x < 0) | (1 / x < 0)


#: Those that give true or false. The logical ones take any number but 0 as true.
CONDITIONS: dict[str, Operation] = {
    "less": lambda a, b: _truth(a < b),
    "less_equal": lambda a, b: _truth(a <= b),
    "greater": lambda a, b: _truth(a > b),
    "greater_equal": lambda a, b: _truth(a >= b),
    "equal": lambda a, b: _truth(a == b),
    "not_equal": lambda a, b: _truth(a != b),
    "logical_and": lambda a, b: _truth((a != 0) & (b != 0)),
    "logical_or": lambda a, b: _truth((a != 0) | (b != 0)),
    "logical_xor": lambda a, b: _truth((a != 0) != (b != 0)),
    "logical_not": lambda x: _truth(x == 0),
    "isnan": lambda x: _truth(np.isnan(x)),
    "isinf": lambda x: _truth(np.isinf(x)),
    "isfinite": lambda x: _truth(np.isfinite(x)),
    "signbit": lambda x: _truth(_is_negative(x)),
}

_AS_THEY_ARE = [
    *(np.add, np.subtract, np.multiply, np.divide, np.negative, np.absolute, np.fmod),
    *(np.float_power, np.sqrt, np.cbrt, np.hypot, np.floor, np.ceil),
    *(np.exp, np.expm1, np.log, np.log1p, np.log2, np.log10),
    *(np.sin, np.cos, np.tan, np.arcsin, np.arccos, np.arctan, np.arctan2),
    *(np.sinh, np.cosh, np.tanh, np.arcsinh, np.arccosh, np.arctanh),
]

OPERATIONS: dict[str, Operation] = {
    **CONDITIONS,
    **{ufunc.__name__: ufunc for ufunc in _AS_THEY_ARE},
    "where": lambda condition, a, b: np.where(condition != 0, a, b),
    # np.power takes short cuts that differ from a browser's result at zero and infinity.
    "power": np.float_power,
    "positive": lambda x: x,
    "fabs": np.absolute,
    "square": lambda x: x * x,
    "reciprocal": lambda x: 1 / x,
    "exp2": lambda x: np.float_power(2.0, x),
    "logaddexp": _log_add_exp,
    "logaddexp2": lambda a, b: _log_add_exp(a * math.log(2), b * math.log(2)) / math.log(2),
    # Adding zero turns -0 into 0, on which numpy and a browser disagree here.
    "sign": lambda x: np.sign(x) + 0.0,
    "minimum": lambda a, b: np.minimum(a, b) + 0.0,
    "maximum": lambda a, b: np.maximum(a, b) + 0.0,
    "fmin": lambda a, b: np.where((a < b) | np.isnan(b), a, b),
    "fmax": lambda a, b: np.where((a > b) | np.isnan(b), a, b),
    "copysign": lambda a, b: np.where(_is_negative(b), -np.abs(a), np.abs(a)),
    "heaviside": lambda x, at_zero: np.where(x == 0, at_zero, np.maximum(np.sign(x), 0)),
    "remainder": _remainder,
    "floor_divide": _floor_divide,
    "rint": _rint,
    "trunc": lambda x: np.where(x < 0, np.ceil(x), np.floor(x)),
    **dict.fromkeys(["radians", "deg2rad"], lambda x: x * (math.pi / 180)),
    **dict.fromkeys(["degrees", "rad2deg"], lambda x: x * (180 / math.pi)),
    # From scipy.special
    "ndtr": lambda x: scipy.special.ndtr(x),
    "ndtri": lambda p: scipy.special.ndtri(p),
    "erf": lambda x: 2 * scipy.special.ndtr(x * math.sqrt(2)) - 1,
    "erfc": lambda x: 2 * scipy.special.ndtr(-x * math.sqrt(2)),
    "erfinv": lambda x: scipy.special.ndtri((1 + x) / 2) / math.sqrt(2),
    "expit": lambda x: 1 / (1 + np.exp(-x)),
    "logit": lambda p: np.log(p / (1 - p)),
    "xlogy": lambda a, b: np.where((a == 0) & ~np.isnan(b), 0, a * np.log(b)),
}


def operand_count(name: str) -> int:
    operation = OPERATIONS[name]
    return operation.nin if isinstance(operation, np.ufunc) else operation.__code__.co_argcount
