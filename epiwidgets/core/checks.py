"""Checks of the arguments that calculators and widgets share."""

import math
import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Set
from decimal import Decimal
from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epiwidgets.core.errors import InputError, shown, suggestion

# Above this a float no longer holds every whole number.
MAX_COUNT = 1e15


def check_number(name: str, value: object) -> float:
    """A finite number, as a float."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        is_quoted = isinstance(value, str) and re.fullmatch(r"\s*-?\d+(\.\d+)?\s*", value)
        remedy = "Write it without quotes." if is_quoted else "Give a number."
        raise InputError(f"{name} must be a number, but got {shown(value)}. {remedy}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(
            f"{name} must be a finite number, but got {number}. Fill in the missing value."
        )
    return number


def check_count(name: str, value: object) -> float:
    """A count, which may be fractional (expected or weighted)."""
    count = check_number(name, value)
    if not 0 <= count <= MAX_COUNT:
        raise InputError(
            f"{name} must be a count from 0 to {MAX_COUNT:.0e}, but got {count:g}. "
            "Check it for a typing error or a missing-value code."
        )
    return count


def check_list(name: str, value: object, expected: str) -> list[object]:
    """The items of an ordered collection."""
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set):
        try:
            return list(value)
        except TypeError:  # A zero-dimensional numpy array only claims to be iterable.
            pass
    raise InputError(f"{name} must be {expected}, but got {shown(value)}.")


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    """One of a fixed set of words."""
    if not isinstance(value, str) or value not in choices:
        initials = "".join(re.findall(r"\b[a-z]", str(value).lower()))  # "Mantel-Haenszel" is "mh".
        raise InputError(
            f"{name} must be one of {', '.join(map(repr, choices))}, but got {shown(value)}."
            + suggestion(initials if initials in choices else value, choices)
        )
    return str(value)


def check_level(value: object) -> float:
    """A two-sided confidence level."""
    level = value if type(value) is float and 0 < value < 1 else check_number("level", value)
    if not 0 < level < 1:
        example = level if 1 < level < 100 else 95
        raise InputError(
            f"level must be between 0 and 1, but got {level:g}. "
            f"For a {example:g}% interval, write level={example / 100:g}."
        )
    return level


def check_counts(
    name: str, value: object, expected: str = "a list of numbers"
) -> NDArray[np.float64]:
    """A list of one or more counts, as an array."""
    items = check_list(name, value, expected)
    if not items:
        raise InputError(f"{name} is empty. It must be {expected}.")
    return np.array([check_count(f"{name}[{index}]", item) for index, item in enumerate(items)])


def labels_of(value: Any) -> list[Any] | None:
    """The keys of a dict or the index of a pandas Series; None if that merely counts the rows."""
    if isinstance(value, Mapping):
        return list(value)
    index = getattr(value, "index", None)
    if not hasattr(index, "name"):
        return None
    labels = list(value.index)
    return None if value.index.name is None and labels == list(range(len(labels))) else labels


def check_same_order(columns: Mapping[str, object], labels: object = None) -> None:
    """Refuse pandas Series that would pair up differently by label than by position."""
    orders = {name: labels_of(column) for name, column in columns.items()}
    orders["the labels given"] = labels if isinstance(labels, list) else None
    known = [(name, list(map(str, order))) for name, order in orders.items() if order]
    for (first, one), (second, other) in combinations(known, 2):
        if one != other and set(one) == set(other):
            raise InputError(
                f"The order of {first} is {shown(one)}, but that of {second} is {shown(other)}. "
                "Put them in one order, for example with .reindex()."
            )


def check_labels(name: str, value: object, size: int) -> list[Hashable]:
    """Distinct labels, one for each of `size` rows or columns."""
    labels = [
        item.item() if isinstance(item, np.generic) else item
        for item in check_list(name, value, "a list of labels")
    ]
    if len(labels) != size:
        raise InputError(
            f"{name} must have {size} labels, to match the counts, but has {len(labels)}: "
            f"{shown(labels)}."
        )
    if (
        not all(isinstance(label, Hashable) for label in labels)
        or len(set(map(str, labels))) < size
    ):
        raise InputError(
            f"{name} must be words or numbers, each given once, but got {shown(labels)}."
        )
    return labels


def check_per(value: object) -> float:
    """The population that rates are quoted for."""
    per = check_number("per", value)
    if per <= 0:
        raise InputError(f"per must be positive, but got {per:g}. For example, write per=1000.")
    return per


def are_whole(counts: ArrayLike) -> bool:
    """A product such as 0.07 * 100 counts as whole, though floating point leaves it a bit off."""
    return bool(np.allclose(counts, np.rint(counts), rtol=1e-14, atol=0))


def require_whole(counts: ArrayLike, method: str, instead: str) -> None:
    if not are_whole(counts):
        example = next(count for count in np.ravel(counts) if not are_whole(count))
        raise InputError(
            f"method={method!r} needs whole counts, but got {example:.15g}. "
            f"For expected or weighted counts, use method={instead!r}."
        )
