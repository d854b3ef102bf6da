"""A file or any engine's data frame, behind one interface."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import narwhals as nw
import pandas as pd

from epiwidgets.core.errors import InputError
from epiwidgets.data.read.grid.values import check_marks, with_zeros
from epiwidgets.data.read.reading import expanded, load
from epiwidgets.data.read.request import Request, check_file_options
from epiwidgets.data.spelling import find_columns, matching_columns

# A survey's labels are often whole questions, which no sentence or table heading can hold.
_LONGEST_TITLE = 50


@dataclass(frozen=True)
class Source:
    frame: "nw.DataFrame[Any] | nw.LazyFrame[Any]"
    schema: nw.Schema
    #: What `read` or a bundled data set put in a pandas frame's `attrs`.
    attributes: dict[str, Any]

    def has(self, name: str) -> bool:
        return len(matching_columns(name, self.schema.names())) == 1

    def column(self, name: str) -> Any:
        """The column that a user's name means, as the frame spells it."""
        names = self.schema.names()
        return names[find_columns([name], names)[0]]

    def select(self, aliases: Mapping[str, str]) -> Any:
        """The frame with just these columns, each under its alias."""
        frame, names = self.frame, self.schema.names()
        columns = {alias: self.column(name) for name, alias in aliases.items()}
        if frame.implementation.is_spark_like():
            # Spark would read "ice.cream" as the field cream of a column ice.
            frame = nw.from_native(frame.to_native().toDF(*map(str, range(len(names)))))
            columns = {alias: str(names.index(name)) for alias, name in columns.items()}
        if frame.implementation.is_dask():
            # Given expressions, Dask hashes all the data that it holds in memory.
            return frame.select(*columns.values()).rename({n: a for a, n in columns.items()})
        selected = frame.select(**{alias: nw.col(name) for alias, name in columns.items()})
        if frame.implementation.is_pyarrow():
            # PyArrow cannot group chunks whose categories differ.
            return nw.from_native(selected.to_native().unify_dictionaries())
        return selected

    def dtype(self, name: str) -> Any:
        return self.schema[self.column(name)]

    def order(self, name: str) -> list[Any]:
        """The levels of a column that declares an order."""
        dtype = self.dtype(name)
        return list(dtype.categories) if isinstance(dtype, nw.Enum) else []

    def value_labels(self, name: str) -> dict[str, str]:
        """The label of each code, for a column from Stata, SPSS or SAS."""
        labels = self.attributes.get("value_labels")
        return dict(labels.get(self.column(name), {})) if isinstance(labels, dict) else {}

    def title(self, name: str) -> str:
        """A column's variable label from Stata, SPSS or SAS, if it has a short one, or its name."""
        labels = self.attributes.get("variable_labels")
        label = labels.get(self.column(name)) if isinstance(labels, dict) else None
        return label if isinstance(label, str) and 0 < len(label) <= _LONGEST_TITLE else name

    @property
    def notes(self) -> list[str]:
        notes = self.attributes.get("notes")
        given = notes if isinstance(notes, list | tuple) else []
        return [note for note in given if isinstance(note, str)]

    @property
    def citation(self) -> str:
        return str(self.attributes.get("citation", ""))


def is_file_over(data: object, size: int) -> bool:
    try:
        return isinstance(data, str | os.PathLike) and expanded(data).stat().st_size > size
    except (OSError, ValueError):
        return False  # Reading it will say what is wrong.


def _with_index_as_columns(data: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """pandas' groupby leaves the columns that it grouped by in the index."""
    levels = [name for name in data.index.names if name is not None and name not in data.columns]
    is_needed = any(
        matching_columns(name, levels) and not matching_columns(name, list(data.columns))
        for name in columns
    )
    return data.reset_index(levels) if is_needed else data


def open_source(
    data: object,
    columns: Sequence[str],
    options: Mapping[str, Any],
    *,
    labels: Sequence[str],
    only_columns: bool,
) -> Source:
    """Check that the columns are there. The keywords are as in `Request`."""
    check_file_options(options)
    if isinstance(data, str | os.PathLike):
        request = Request(**options, columns=columns, labels=labels, only_columns=only_columns)
        data = load(data, request)
    else:
        given = {name: value for name, value in options.items() if value is not None}
        if "zero" in given and isinstance(data, pd.DataFrame):
            data = with_zeros(data, Request(zero=given.pop("zero")))
        for name in given:
            raise InputError(f"{name}= is for reading a file, but data is a frame. Leave it out.")
    if isinstance(data, pd.DataFrame):
        data = _with_index_as_columns(data, columns)
        check_marks(data, [name for name in columns if name not in labels])
    try:
        frame = nw.from_native(data)  # type: ignore[call-overload]
    except TypeError:
        raise InputError(
            f"data must be a data frame or the path of a file, but got {type(data).__name__}. "
            "Make a frame with pandas.DataFrame(data)."
        ) from None
    except nw.exceptions.DuplicateError as error:
        raise InputError(f"The data repeat a column name. Rename the copies. {error}") from None
    schema = frame.collect_schema()
    find_columns(columns, schema.names())
    # Other engines would look for a column named attrs.
    attributes = getattr(data, "attrs", {}) if frame.implementation.is_pandas() else {}
    return Source(frame, schema, attributes)
