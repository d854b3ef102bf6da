"""The operations that traced code needs and numpy lacks. `operations.js` has a twin of each."""

import functools
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from epiwidgets.core.tracing import Array, Symbol


def primitive(function: Callable[..., Array]) -> Callable[..., Array]:
    """Mark a function that numpy lacks and that `operations.js` provides under the same name."""

    @functools.wraps(function)
    def call(*operands: Array) -> Array:
        if any(isinstance(operand, Symbol) for operand in operands):
            return Symbol(function.__name__, *operands)
        return function(*operands)

    return call


@primitive
def positions(values: Array) -> Array:
    """0, 1, 2, ... for the items of an array."""
    return np.arange(len(values))


@primitive
def arange(count: Array) -> Array:
    """0, 1, 2, ... up to but not including `count`."""
    return np.arange(int(count))


@primitive
def extract(wanted: Array, values: Array) -> Array:
    """The items for which `wanted` holds."""
    return values[wanted]


@primitive
def tally(places: Array, weights: Array, bins: int) -> Array:
    """The total weight in each of the bins [0, 1), [1, 2), ... The end bins take what is beyond."""
    indices = np.clip(np.floor(places), 0, bins - 1).astype(int)
    return np.bincount(indices.ravel(), weights.ravel(), bins).astype(float)


@primitive
def either(condition: Array, if_true: Array, if_false: Array) -> Array:
    """Like `np.where`, but given one condition a browser computes only the branch it needs."""
    if np.ndim(condition):
        return np.where(condition, if_true, if_false)
    return np.asarray(if_true if condition else if_false)


def where(condition: Array, if_true: Array, if_false: Array) -> Array:
    """`np.where` for formulas that often get plain numbers, on which that is slow."""
    if condition is True or condition is np.True_:
        return if_true
    if condition is False or condition is np.False_:
        return if_false
    return np.where(condition, if_true, if_false)


def first_of(*cases: tuple[Array, Array], otherwise: Array) -> Array:
    """The value of the first (condition, value) pair whose condition holds."""
    result = otherwise
    for condition, value in reversed(cases):
        result = either(condition, value, result)
    return result


def choose(key: Array, options: dict[str, Any]) -> Any:
    """The option that `key` names. Options are arrays, or named tuples of arrays."""
    *others, last = options.items()
    if isinstance(last[1], tuple):
        fields = zip(*options.values(), strict=True)
        return type(last[1])(*(choose(key, dict(zip(options, f, strict=True))) for f in fields))
    return first_of(*((key == name, value) for name, value in others), otherwise=last[1])


@primitive
def fixed(value: Array, decimals: Array) -> Array:
    """Numbers with a set count of decimals; empty for those that are not finite."""

    def one(number: float, places: float) -> str:
        return f"{number:z.{int(places)}f}" if math.isfinite(number) else ""

    return np.vectorize(one, otypes=[str])(value, decimals)


@primitive
def concatenate(*parts: Array) -> Array:
    """Strings joined end to end, item by item."""
    result = np.asarray("")
    for part in parts:
        result = np.strings.add(result, part)
    return result


@primitive
def capitalized(text: Array) -> Array:
    """With a capital first letter, unless the second is one, as in "mRNA"."""

    def one(item: str) -> str:
        return item if item[1:2] != item[1:2].lower() else item[:1].upper() + item[1:]

    return one(text) if isinstance(text, str) else np.vectorize(one, otypes=[str])(text)


@primitive
def with_commas(number: Array) -> Array:
    """A number's text, with commas between its thousands."""

    def one(text: str) -> str:
        return re.sub(r"^\d+", lambda whole: f"{int(whole[0]):,}", text)

    return np.vectorize(one, otypes=[str])(number)


@primitive
def contains(text: Array, part: str) -> Array:
    return np.strings.find(text, part) >= 0


@primitive
def text_width(text: Array) -> Array:
    """About how wide strings are set, in hundredths of the type's size."""

    def of_letter(letter: str) -> int:
        if ord(letter) >= 0x2E80 or letter in "%@MWmw∞≥≤—":  # Such as 岁.
            return 100
        return 32 if letter in " .,:;()-/fijlrt" else 73 if "A" <= letter <= "Z" else 58

    return np.vectorize(lambda one: sum(map(of_letter, one)), otypes=[float])(text)


@primitive
def join(items: Array, separator: str) -> Array:
    """The strings that are not empty, as one string."""
    return np.asarray(separator.join(item for item in items if item))


@primitive
def rows(names: list[str], shown: Array, *columns: Array) -> Array:
    keep, *flat = (array.ravel() for array in np.broadcast_arrays(shown, *columns))
    kept = zip(*(column[keep].tolist() for column in flat), strict=True)
    return [dict(zip(names, values, strict=True)) for values in kept]


@primitive
def chain(*tables: Array) -> Array:
    """The rows of several tables, as one."""
    return [row for rows_ in tables for row in rows_]


@primitive
def hold(value: Array) -> Array:
    """The value itself, except that a browser keeps the old one until a drag ends."""
    return value
