"""What a user's function gets in place of its sliders: values that record what is done to them.

`tracing.Symbol` records whole arrays, for code that is written to suit it. This records single
numbers, so an array is a numpy array of stand-ins, with all of numpy's indexing and broadcasting.
No step has a shape, which makes saved steps easy to check and to replay along a curve.
"""

from collections.abc import Callable
from functools import partial, reduce
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from epiwidgets.core.errors import shown
from epiwidgets.widgets.function_explorer.operations import CONDITIONS, OPERATIONS
from epiwidgets.widgets.function_explorer.steps import MAX_STEPS

_LOGICAL = {
    "bitwise_and": "logical_and",
    "bitwise_or": "logical_or",
    "bitwise_xor": "logical_xor",
    "invert": "logical_not",
}
#: numpy's own code for these only rearranges items and calls operations that are recorded.
_BUILT_FROM_OPERATIONS = {
    *(np.sum, np.prod, np.mean, np.cumsum, np.cumprod, np.diff, np.dot, np.inner, np.outer),
    *(np.min, np.max, np.amin, np.amax, np.any, np.all, np.trapezoid),
    *(np.stack, np.hstack, np.vstack, np.concatenate, np.append, np.atleast_1d),
    *(np.ravel, np.reshape, np.transpose, np.flip, np.copy, np.shape, np.size, np.ndim),
}

NO_BRANCH = (
    "Python cannot decide on a slider's value with if, while, and, or, not, min, max or a < x < b, "
    "because the page has no Python to ask. Write np.where(condition, if_true, if_false), join "
    "conditions as (a < x) & (x < b), and use np.minimum and np.maximum. To compare sliders that "
    "are in an array, make it with np.stack([a, b])."
)
NO_PLAIN_NUMBER = (
    "A slider has no single value to give to the math module, float() or int(). Use numpy's "
    "functions, such as np.log, np.sqrt and np.floor, and make an array of sliders with "
    "np.stack([a, b])."
)
NO_COUNT = (
    "A slider cannot set a loop's length, an array's size or an index. Take a fixed array and "
    "keep a part of it, as in k = np.arange(100); np.where(k < n, terms, 0).sum(), or offer a few "
    "sizes with epi.Choice(5, 10, 20)."
)
NO_TEXT = (
    "A slider cannot be put in an f-string, str() or print(), because the text would not follow "
    'it. Return numbers, and write the sentence as say="The risk is {risk}.", with no f before it.'
)
NO_LOOKUP = (
    "A slider cannot be a key of a dict or a set. For a few fixed values, use epi.Choice(1, 2, 3)."
)
_NOT_CONDITIONS = (
    "&, | and ~ work on conditions, not on numbers. Put each comparison in parentheses, as in "
    "(a > 0) & (b < 1). For a power, write ** and not ^."
)


class Unrecordable(Exception):
    """Its text gives the cause and the remedy."""


class Recorder:
    def __init__(self) -> None:
        #: Each distinct step, and its place.
        self.steps: dict[tuple[Any, ...], int] = {}
        #: The first one is kept, since numpy or the user's own `except` may swallow it.
        self.refusal: Unrecordable | None = None

    def refuse(self, reason: str) -> NoReturn:
        error = Unrecordable(reason)
        self.refusal = self.refusal or error
        raise error

    def _add(self, *step: Any, is_condition: bool = False) -> "StandIn":
        place = self.steps.setdefault(step, len(self.steps))
        if place >= MAX_STEPS:
            self.refuse(
                f"The function takes more than {MAX_STEPS:,} steps of arithmetic, which a page "
                "could not redo as a slider moves. Use shorter arrays and loops, or fewer options."
            )
        return StandIn(self, place, is_condition)

    def parameter(self, place: int) -> "StandIn":
        return self._add("parameter", place)

    def number(self, value: object) -> "StandIn":
        if isinstance(value, StandIn):
            if value.recorder is not self:
                self.refuse("The function uses a slider left from another call. Pass it in.")
            return value
        if not isinstance(value, Real | np.bool_):
            self.refuse(
                f"A slider can only be combined with numbers, but met {shown(value)}. Words go in "
                "say=, and a menu of words is an epi.Choice."
            )
        is_condition = isinstance(value, bool | np.bool_)
        return self._add("number", repr(float(value)), is_condition=is_condition)

    def apply(self, name: str, *values: object) -> "StandIn":
        operands = [self.number(value) for value in values]
        if name in _LOGICAL:
            if not all(operand.is_condition for operand in operands):
                self.refuse(_NOT_CONDITIONS)
            name = _LOGICAL[name]
        is_condition = name in CONDITIONS or (
            name == "where" and operands[1].is_condition and operands[2].is_condition
        )
        return self._add(name, *(each.place for each in operands), is_condition=is_condition)


def _as_arrays(value: Any, kind: type[np.ndarray] = np.ndarray) -> Any:
    """The value, with each stand-in or array of them as an array of this kind."""
    if isinstance(value, list | tuple):
        return type(value)(_as_arrays(item, kind) for item in value)
    if isinstance(value, StandIn | StandIns):
        return np.asarray(value, dtype=object).view(kind)
    return value


def _recording(result: Any) -> Any:
    if not isinstance(result, np.ndarray) or result.dtype != object:
        return result
    return result.view(StandIns) if result.ndim else result.item()


def _recorder_in(value: Any) -> Recorder | None:
    if isinstance(value, StandIn):
        return value.recorder
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = np.asarray(value).ravel().tolist()
    if isinstance(value, list | tuple):
        return next(filter(None, map(_recorder_in, value)), None)
    return None


def _unknown(name: str) -> str:
    return (
        f"A page cannot work out {name} of a slider. Write it with arithmetic, comparisons, "
        "numpy's elementwise functions, np.where, np.clip and sums, or ndtr and ndtri from "
        "scipy.special."
    )


def _on_ufunc(
    ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], options: dict[str, Any]
) -> Any:
    name, (target, *_) = ufunc.__name__, options.pop("out", [None])
    recorder = _recorder_in(inputs)
    if recorder is None:  # Such as an empty slice, or the plain numbers in an array of both.
        plain = (np.asarray(x, dtype=float) if isinstance(x, StandIns) else x for x in inputs)
        result = getattr(ufunc, method)(*plain, **options)
    elif options.pop("where", True) is not True:
        recorder.refuse(f"where= would leave gaps in {name}. Write np.where(condition, a, b).")
    elif name == "matmul":
        result = np.matmul(*(np.asarray(each, dtype=object) for each in inputs))
    elif name == "clip":
        result = _clip(*inputs)
    elif (name in OPERATIONS or name in _LOGICAL) and method != "at":
        options.pop("dtype", None)
        result = getattr(_itemwise(recorder, name, ufunc.nin), method)(
            *_as_arrays(inputs), **options
        )
    else:
        recorder.refuse(_unknown(name))
    if isinstance(target, StandIns):
        target[...] = result
        return target
    # A plain array cannot hold stand-ins, but `total += x` takes the result under its own name.
    return _recording(result)


def _itemwise(recorder: Recorder, name: str, operands: int) -> np.ufunc:
    # With an identity, even None, numpy agrees to reduce over several axes at once.
    return np.frompyfunc(partial(recorder.apply, name), operands, 1, identity=None)


def _where(condition: Any, if_true: Any, if_false: Any) -> Any:
    operands = (condition, if_true, if_false)
    if (recorder := _recorder_in(operands)) is None:
        return np.where(*(np.asarray(each, dtype=float) for each in operands))
    return _itemwise(recorder, "where", 3)(*_as_arrays(operands))


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for ends, limited in (((a_min, min), np.maximum), ((a_max, max), np.minimum)):
        a = reduce(limited, (end for end in ends if end is not None), a)
    return a


def _round(a: Any, decimals: int = 0) -> Any:
    scale = 10.0 ** abs(range(-20, 21)[decimals + 20])
    return np.rint(a * scale) / scale if decimals >= 0 else np.rint(a / scale) * scale


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    cases = reversed(list(zip(condlist, choicelist, strict=True)))
    return reduce(lambda otherwise, case: _where(case[0], case[1], otherwise), cases, default)


def _average(a: Any, *, weights: Any = 1) -> Any:
    weights = _recording(np.broadcast_to(np.asarray(weights, dtype=object), np.shape(a)))
    return np.sum(weights * a) / np.sum(weights)


_REWRITTEN: dict[Callable[..., Any], Callable[..., Any]] = {
    np.where: _where,
    np.clip: _clip,
    np.round: _round,
    np.around: _round,
    np.select: _select,
    np.average: _average,
}


def _on_function(function: Callable[..., Any], values: Any, options: dict[str, Any]) -> Any:
    if function in _REWRITTEN:
        return _recording(_REWRITTEN[function](*values, **options))
    recorder = _recorder_in([values, list(options.values())])
    if recorder and function not in _BUILT_FROM_OPERATIONS:
        recorder.refuse(_unknown(f"np.{function.__name__}"))
    own = np.empty(0).__array_function__
    return _recording(own(function, [np.ndarray], _as_arrays(values, StandIns), options))


class _Recorded:
    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return _on_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        return _on_function(function, args, dict(kwargs))

    def round(self, decimals: int = 0) -> Any:
        return _round(self, decimals)

    def clip(self, min: Any = None, max: Any = None) -> Any:
        return _clip(self, min, max)


class StandIns(_Recorded, np.ndarray):  # type: ignore[misc]
    """An array of stand-ins. A plain array of them could do arithmetic, but not compare."""


def _refusing(reason: str) -> Callable[..., Any]:
    return lambda self, *_: self.recorder.refuse(reason)


class StandIn(_Recorded, NDArrayOperatorsMixin):
    """One number that depends on a slider: the result of the step at `place`."""

    def __init__(self, recorder: Recorder, place: int, is_condition: bool) -> None:
        self.recorder, self.place, self.is_condition = recorder, place, is_condition

    __bool__ = _refusing(NO_BRANCH)
    __float__ = __int__ = __complex__ = _refusing(NO_PLAIN_NUMBER)
    __index__ = _refusing(NO_COUNT)
    __format__ = __str__ = __repr__ = _refusing(NO_TEXT)
    __hash__ = _refusing(NO_LOOKUP)

    def __round__(self, decimals: int = 0) -> Any:
        return _round(self, decimals)

    def __floor__(self) -> Any:
        return np.floor(self)

    def __ceil__(self) -> Any:
        return np.ceil(self)

    def __getattr__(self, name: str) -> Any:
        # For a plain array of objects, np.exp calls each one's method of that name.
        if name in OPERATIONS:
            return partial(self.recorder.apply, name, self)
        if name in ("sum", "prod", "mean", "min", "max"):  # As numpy's own single numbers allow.
            return lambda: self
        raise AttributeError(f"A slider's value is one number, and has no {name!r}.")
