"""What a caller asks of a file."""

import codecs
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypedDict

from epiwidgets.core.checks import check_choice
from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.data.levels import as_values
from epiwidgets.data.numerals import MARKS, is_number
from epiwidgets.data.spelling import find_columns, matching_columns, tidy


class FileOptions(TypedDict, total=False):
    """The options of `read`, which `tabulate` and `standardize` also take."""

    sheet: str | int | None
    header: int | None
    encoding: str | None
    separator: str | None
    decimal: str | None
    names: Sequence[str] | None
    zero: str | Sequence[str] | None


@dataclass(frozen=True)
class Request:
    sheet: str | int | None = None
    header: int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    names: Sequence[str] | None = None
    zero: str | Sequence[str] | None = None
    #: The columns that must be there.
    columns: Sequence[str] = ()
    #: Those of them that hold labels, which may come as categories. Their values are the same.
    labels: Sequence[str] = ()
    #: Whether the other columns may be left unread.
    only_columns: bool = False

    def __post_init__(self) -> None:
        if not (self.sheet is None or isinstance(self.sheet, str) or _is_position(self.sheet)):
            raise InputError(
                "sheet must be a sheet's name, or its position counting from 1, but got "
                f"{shown(self.sheet)}."
            )
        if not (self.header is None or _is_position(self.header)):
            raise InputError(
                "header must be the number of the line that names the columns, counting from 1, "
                f"but got {shown(self.header)}."
            )
        if self.decimal is not None:
            check_choice("decimal", self.decimal, MARKS)
        if not (self.separator is None or _is_separator(self.separator)):
            raise InputError(
                f"separator must be one character, such as ';' or '\\t', but got "
                f"{shown(self.separator)}."
            )
        if self.names is not None:
            _check_names(self.names)
        if not all(isinstance(m, str) and m.strip() and not is_number(m) for m in self.zeros):
            raise InputError(
                "zero must be the mark that stands for 0, such as '-', or a list of such marks, "
                f"but got {shown(self.zero)}."
            )
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
                codecs.getincrementaldecoder(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    "encoding must name a text encoding, such as 'utf-8', 'cp1252' or 'gbk', but "
                    f"got {shown(self.encoding)}."
                ) from None

    @property
    def zeros(self) -> list[str]:
        return [] if self.zero is None else list(as_values(self.zero))  # type: ignore[arg-type]

    def is_met_by(self, names: Sequence[object]) -> bool:
        """Whether columns were asked for, and these names include them all."""
        return bool(self.columns) and all(matching_columns(name, names) for name in self.columns)

    def places(self, names: Sequence[object], notes: Sequence[str] = ()) -> list[int]:
        """Where the columns to read are. The notes so far may explain why one is absent."""
        found = find_columns(self.columns, names, " ".join(notes))
        return found if self.only_columns else list(range(len(names)))


def check_file_options(options: Mapping[str, Any]) -> None:
    for name in options:
        if name not in FileOptions.__annotations__:
            hint = suggestion(name, FileOptions.__annotations__)
            if name in ("sep", "delimiter"):
                hint = " Did you mean 'separator'?"
            raise InputError(f"There is no option {name!r}.{hint or ' Check its spelling.'}")


def _check_names(names: object) -> None:
    is_list = isinstance(names, Collection) and not isinstance(names, str | set | Mapping)
    given = as_values(names) if is_list else []
    usable = {tidy(name) for name in given if isinstance(name, str)} - {""}
    if not given or len(usable) < len(given):
        raise InputError(
            "names must be a list with a different name for each column, such as "
            f"['age', 'deaths'], but got {shown(names)}."
        )


def _is_position(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 1


def _is_separator(value: object) -> bool:
    return isinstance(value, str) and len(value) == 1 and value not in '"\r\n\0'
