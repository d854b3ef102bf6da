"""The traits that hold a widget's settings."""

import copy
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any, SupportsIndex

import numpy as np
from traitlets import TraitError, TraitType

from epiwidgets.core.checks import check_choice, check_list, check_number
from epiwidgets.core.errors import InputError, shown
from epiwidgets.stats.strata.arguments import read_row


class SettingError(InputError, TraitError):
    """Being a `TraitError` too makes traitlets undo the other changes of a refused batch."""


@contextmanager
def as_setting_error() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise SettingError(*error.args) from None


class Setting(TraitType[Any, Any]):
    """A trait that is kept in step with the browser. `read` checks a value and makes it plain."""

    def __init__(self, read: Callable[[str, Any], Any]) -> None:
        super().__init__()
        self.read = read
        self.metadata.update(sync=True, setting=True)

    def validate(self, obj: Any, value: Any) -> Any:
        with as_setting_error():
            return self.read(str(self.name), value)

    def get(self, obj: Any, cls: Any = None) -> Any:
        value = super().get(obj, cls)
        if not isinstance(value, list):
            return value
        return _LinkedList(value, lambda changed: self.set(obj, changed))


class _LinkedList(list[Any]):
    """A copy of a list setting that assigns itself back when edited.

    With a plain list, ``widget.base_risks[0] = 0.1`` would skip the checks and the browser.
    """

    def __init__(self, items: list[Any], commit: Callable[[list[Any]], None]) -> None:
        super().__init__(
            _LinkedList(item, self._committer(index)) if isinstance(item, list) else item
            for index, item in enumerate(items)
        )
        self._commit = commit

    def _committer(self, index: int) -> Callable[[list[Any]], None]:
        return lambda row: self._commit([*self[:index], row, *self[index + 1 :]])

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return list, (list(self),)


def _committing(name: str) -> Callable[..., Any]:
    def edit(self: _LinkedList, *args: Any, **options: Any) -> Any:
        trial = copy.deepcopy(self)
        getattr(trial, name)(*args, **options)
        self._commit(trial)
        return getattr(list, name)(self, *args, **options)

    return edit


for _name in (
    *("__setitem__", "__delitem__", "append", "clear", "extend"),
    *("insert", "pop", "remove", "reverse", "sort"),
):
    setattr(_LinkedList, _name, _committing(_name))


def number() -> Setting:
    return Setting(check_number)


def flag() -> Setting:
    def read(name: str, value: object) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be True or False, but got {shown(value)}.")
        return bool(value)

    return Setting(read)


def numbers(each: str = "stratum") -> Setting:
    expected = f"a list with a number for each {each}"
    return Setting(lambda name, value: _read_numbers(name, value, expected))


def number_or_numbers() -> Setting:
    """One number for all strata, or a list with a number for each."""

    def read(name: str, value: object) -> float | list[float]:
        if isinstance(value, str) or not np.iterable(value):
            return check_number(name, value)
        return _read_numbers(name, value, "a number, or a list with a number for each stratum")

    return Setting(read)


def number_rows() -> Setting:
    """Rows of equal length. The widget's `_check_shapes` says how many, and how long."""

    def read(name: str, value: object) -> list[list[float]]:
        rows = [
            _read_numbers(f"{name}[{index}]", row, "a row of numbers, such as [10, 20]")
            for index, row in enumerate(check_list(name, value, "a list of rows of numbers"))
        ]
        if len({len(row) for row in rows}) > 1:
            lengths = ", ".join(str(len(row)) for row in rows)
            raise InputError(f"The rows of {name} must be of one length, but have {lengths} items.")
        return rows

    return Setting(read)


def _read_numbers(name: str, value: object, expected: str) -> list[float]:
    items = check_list(name, value, expected)
    return [check_number(f"{name}[{index}]", item) for index, item in enumerate(items)]


def count_rows() -> Setting:
    def read(name: str, value: object) -> list[list[float]]:
        rows = check_list(name, value, "a list with four counts for each stratum")
        return [read_row(f"{name}[{index}]", row) for index, row in enumerate(rows)]

    return Setting(read)


def one_of(choices: Collection[str]) -> Setting:
    return Setting(lambda name, value: check_choice(name, value, choices))


def whole_number() -> Setting:
    """An int. A fraction is left for `whole_rule` to refuse, as it does in the browser."""

    def read(name: str, value: object) -> float:
        number = check_number(name, value)
        return int(number) if number.is_integer() and abs(number) < 2**53 else number

    return Setting(read)
