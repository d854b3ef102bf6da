"""Count the rows of a CSV file or a data frame by the values of some columns."""

import csv
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from epiwidgets.stats.errors import InputError, shown, suggestion

_SAVE_AS_CSV = "Save it as 'CSV UTF-8', or read it with pandas and pass the data frame."


@dataclass(frozen=True)
class Groups:
    #: How many rows have each combination of values, in the order of the columns asked for.
    rows: dict[tuple[Any, ...], int]
    #: The levels of those columns that declare an order.
    orders: dict[str, list[Any]] = field(default_factory=dict)
    citation: str = ""


def group_rows(data: object, columns: Sequence[str]) -> Groups:
    if isinstance(data, str | os.PathLike):
        return _group_file(Path(data).expanduser(), columns)
    return _group_frame(data, columns)


def _find_columns(wanted: Sequence[str], present: Sequence[Any]) -> list[int]:
    """Where each wanted column is. Spaces around a name are not part of it."""
    names = [str(name).strip() for name in present]
    for name in wanted:
        matches = names.count(name.strip())
        if matches > 1:
            raise InputError(f"The data have {matches} columns named {name!r}. Rename the others.")
        if not matches:
            hint = suggestion(name, names) or f" The columns are {shown(names)}."
            raise InputError(f"The data have no column {name!r}.{hint}")
    return [names.index(name.strip()) for name in wanted]


def _group_frame(data: Any, columns: Sequence[str]) -> Groups:
    import narwhals as nw

    try:
        frame = nw.from_native(data)
    except TypeError:
        raise InputError(
            f"data must be a data frame or the path of a CSV file, but got {type(data).__name__}. "
            "Make a frame with pandas.DataFrame(data)."
        ) from None
    except nw.exceptions.DuplicateError as error:
        raise InputError(f"The data repeat a column name. Rename the copies. {error}") from None
    present = frame.collect_schema().names()
    # Fresh names cannot clash with the count, whatever the user's columns are called.
    keys = {f"key{i}": present[found] for i, found in enumerate(_find_columns(columns, present))}
    selected = frame.select(**{key: nw.col(name) for key, name in keys.items()})
    try:
        counted = selected.lazy().group_by(*keys).agg(nw.len()).collect()
    except TypeError as error:
        raise InputError(
            f"The columns {shown(columns)} must hold one plain value in each row ({error})."
        ) from None
    schema = selected.collect_schema()
    orders = {
        name: list(dtype.categories)
        for name, key in zip(columns, keys, strict=True)
        if isinstance(dtype := schema[key], nw.Enum)
    }
    # Each library has its own marker for a missing value; None stands for them all.
    values = [
        [None if null else value for value, null in zip(s.to_list(), s.is_null(), strict=True)]
        for s in map(counted.get_column, keys)
    ]
    rows: Counter[tuple[Any, ...]] = Counter()
    for *key, size in zip(*values, counted["len"].to_list(), strict=True):
        rows[tuple(key)] += size
    attributes = getattr(data, "attrs", None)
    citation = attributes.get("citation", "") if isinstance(attributes, dict) else ""
    return Groups(dict(+rows), orders, str(citation))


def _group_file(path: Path, columns: Sequence[str]) -> Groups:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            records = _records(path, csv.reader(file, strict=True))
            found = _find_columns(columns, next(records))
            rows = Counter(tuple(_cell(record[i]) for i in found) for record in records)
    except FileNotFoundError:
        raise InputError(
            f"There is no file {str(path)!r}. Check the name; a relative path starts from "
            f"{str(Path.cwd())!r}."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot read {str(path)!r}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path.name} is not UTF-8 text. {_SAVE_AS_CSV}") from None
    return Groups(dict(rows))


def _cell(text: str) -> str | None:
    """R writes NA for a missing value. Every other word, "None" included, is a level."""
    return None if text.strip() == "NA" else text


def _records(path: Path, reader: Any) -> Iterator[list[str]]:
    """The header and then each row, all of the same length."""
    width = 0
    try:
        for record in filter(lambda record: "".join(record).strip(), reader):
            if not width:
                _check_header(path, record)
                width = len(record)
            if len(record) != width:
                raise InputError(
                    f"Line {reader.line_num} of {path.name} has {len(record)} values, but the "
                    f"header has {width}. Mend that line, or remove it if it is a footnote."
                )
            yield record
    except csv.Error as error:
        raise InputError(
            f"Line {reader.line_num} of {path.name} is not comma-separated text ({error}). "
            + _SAVE_AS_CSV
        ) from None
    if not width:
        raise InputError(f"{path.name} is empty. It needs a header line and rows of data.")


def _check_header(path: Path, header: list[str]) -> None:
    if any("\0" in name for name in header):
        raise InputError(f"{path.name} is not UTF-8 text. {_SAVE_AS_CSV}")
    if sum(bool(name.strip()) for name in header) < 2:
        raise InputError(
            f"{path.name} must start with column names separated by commas, but starts with "
            f"{shown(header[0])}. Remove any title above the header. If semicolons or tabs "
            "separate the values, use pandas.read_csv(path, sep=...) and pass the data frame."
        )
