"""The group-by that runs in the user's own engine, so that only the totals come back."""

import math
from collections.abc import Sequence
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd

from epiwidgets.core.errors import InputError, shown

MAX_GROUPS = 1_000_000
_GLANCE_ROWS = 1000


class TooManyGroups(InputError):
    pass


def is_absent(column: str) -> nw.Expr:
    return nw.col(column).is_null() | nw.col(column).is_nan().fill_null(True)


def aggregate(
    frame: Any, keys: list[str], summed: list[str], names: Sequence[str], *, with_max: bool
) -> pd.DataFrame:
    """A row for each combination of `keys`, which messages call `names`."""
    parts = {"rows": nw.len()}
    for column in summed:
        parts[f"{column}_sum"] = nw.col(column).sum()
        parts[f"{column}_min"] = nw.col(column).min()
        parts[f"{column}_count"] = nw.col(column).count()
        if with_max:
            parts[f"{column}_max"] = nw.col(column).max()
    if not summed and (counts := _count_categories(frame)) is not None:
        return counts
    _refuse_ids_early(frame, keys, names)
    table = _collect(frame, keys, parts, names)
    # Most data are complete, so rows that lack a number are only set apart once some are seen.
    gaps = {
        f"{column}_absent": is_absent(column)
        for column in summed
        if not ((table[f"{column}_count"] == table["rows"]) & table[f"{column}_sum"].notna()).all()
    }
    return _collect(frame.with_columns(**gaps), [*keys, *gaps], parts, names) if gaps else table


def aggregate_each(
    frame: Any, varied: list[str], shared: list[str], names: Sequence[str]
) -> dict[str, pd.DataFrame]:
    """For each of `varied`, the rows of each combination of it and `shared`, in one pass.

    Grouping by all of them at once could give a group for every row, so they are stacked instead.
    That takes one type, text, and no nulls, which some engines drop.
    """
    schema = frame.collect_schema()
    texts = frame.with_columns(nw.col(*varied).cast(nw.String).fill_null(""))
    stacked = texts.unpivot(on=varied, index=shared, variable_name="which", value_name="text")
    table = _collect(stacked, ["which", "text", *shared], {"rows": nw.len()}, names)
    tables = {}
    for column in varied:
        own = table[table["which"] == column]
        values = own["text"].astype(object).where(own["text"] != "")
        if schema[column].is_numeric():
            values = pd.to_numeric(values, errors="coerce")
        elif schema[column] == nw.Boolean:
            values = values.map({"true": True, "True": True, "false": False, "False": False})
        tables[column] = own.assign(**{column: values})
    return tables


def _count_categories(frame: Any) -> pd.DataFrame | None:
    """Files arrive as pandas categories, whose codes are far quicker to count than to group."""
    table = frame.to_native()
    if not isinstance(table, pd.DataFrame) or not (table.dtypes == "category").all():
        return None
    shape = [len(kind.categories) + 1 for kind in table.dtypes]
    if math.prod(shape) > MAX_GROUPS:
        return None
    cells = np.zeros(len(table), dtype=np.int32)
    for name, size in zip(table.columns, shape, strict=True):
        cells *= size
        cells += table[name].cat.codes.to_numpy()
        cells += 1
    rows = np.bincount(cells)
    found = zip(table.columns, np.unravel_index(np.flatnonzero(rows), shape), strict=True)
    keys = {n: pd.Categorical.from_codes(codes - 1, table[n].cat.categories) for n, codes in found}
    return pd.DataFrame({**keys, "rows": rows[rows > 0]})


def _refuse_ids_early(frame: Any, keys: list[str], names: Sequence[str]) -> None:
    """Grouping millions of IDs takes seconds, and the first rows may already pass the limit."""
    if isinstance(frame, nw.DataFrame) and len(frame) > 2 * MAX_GROUPS:
        count = {"rows": nw.len()}
        if len(_collect(frame.head(_GLANCE_ROWS), keys, count, names)) == _GLANCE_ROWS:
            _collect(frame.head(MAX_GROUPS + 1), keys, count, names)


def _collect(
    frame: Any, keys: list[str], parts: dict[str, nw.Expr], names: Sequence[str]
) -> pd.DataFrame:
    try:
        grouped = frame.group_by(*keys).agg(**parts)
        if isinstance(grouped, nw.LazyFrame):
            grouped = grouped.head(MAX_GROUPS + 1).collect()
    except TypeError as error:
        raise InputError(
            f"The columns {shown(list(names))} must hold one plain value in each row ({error})."
        ) from None
    check_group_count(len(grouped), names)
    table = _as_pandas(grouped)
    return table if table["rows"].all() else table[table["rows"] > 0]


def first_rows(frame: Any, count: int) -> pd.DataFrame:
    head = frame.head(count)
    return _as_pandas(head.collect() if isinstance(head, nw.LazyFrame) else head)


def _as_pandas(frame: Any) -> pd.DataFrame:
    is_pandas = frame.implementation.is_pandas()
    table: pd.DataFrame = (
        frame.to_native() if is_pandas else frame.to_arrow().to_pandas(integer_object_nulls=True)
    )
    return table


def check_group_count(count: int, names: Sequence[str]) -> None:
    if count > MAX_GROUPS:
        raise TooManyGroups(
            f"There are more than {MAX_GROUPS:,} combinations of values in {shown(list(names))}. "
            "Leave out any column that is an ID, and cut a measurement into bands."
        )
