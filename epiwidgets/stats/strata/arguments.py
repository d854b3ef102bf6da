"""Check the strata and the weights that a user hands to `Stratified`."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epiwidgets.core.checks import MAX_COUNT, check_choice, check_count, check_list
from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.labels import CELL_ARGUMENTS
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.one_table.cells import Cells

Weights: TypeAlias = (
    Literal["total", "exposed", "unexposed"] | Iterable[float] | Mapping[Any, float] | None
)


def _four(columns: Sequence[str]) -> str:
    return f"four {'counts' if columns == CELL_ARGUMENTS else 'numbers'} ({', '.join(columns)})"


def read_strata(
    strata: Any, table: type = TwoByTwo, columns: Sequence[str] = CELL_ARGUMENTS
) -> tuple[Sequence[Hashable], NDArray[np.float64], list[Any]]:
    """The labels, a row of four numbers for each, and any rows that were given as a `table`."""
    if hasattr(strata, "columns"):
        raise InputError(
            "strata must be counts, but got a data frame. Use epi.tabulate(frame, ...) to count "
            "its rows, or pass frame.to_numpy() if each row already holds four counts."
        )
    rows: Any
    labels: Sequence[Hashable]
    if isinstance(strata, Mapping):
        labels, rows = list(strata), list(strata.values())
    elif type(strata) is np.ndarray and strata.ndim == 2:
        labels, rows = range(1, len(strata) + 1), strata
    else:
        rows = check_list(
            "strata", strata, f"a dict or a list with {_four(columns)} for each stratum"
        )
        labels = range(1, len(rows) + 1)
    if not labels:
        raise InputError(f"strata is empty. Give at least one stratum of {_four(columns)}.")

    if isinstance(rows, list) and isinstance(rows[0], Real):
        raise InputError(
            f"Stratum {labels[0]!r} is just {rows[0]}, but must have {_four(columns)}. "
            "Put each stratum in parentheses, as in [(4, 62, 2, 224), (9, 33, 12, 390)]."
        )
    counts = _plain_counts(rows)
    if counts is not None:
        return labels, counts, []
    checked = [
        read_row(f"stratum {label!r}", row, table, columns)
        for label, row in zip(labels, rows, strict=True)
    ]
    return labels, np.array(checked), [row for row in rows if isinstance(row, table)]


def _plain_counts(rows: Any) -> NDArray[np.float64] | None:
    """The quick way for rows that are plainly in order; None sends them to be checked singly."""
    if isinstance(rows, np.ndarray):
        if rows.dtype.kind not in "iuf":
            return None
    elif not (
        set(map(type, rows)) <= {list, tuple}
        and set(map(type, chain.from_iterable(rows))) <= {int, float}
    ):
        return None
    try:
        counts = np.array(rows, dtype=float, order="F")  # Formulas work on columns.
    except (ValueError, OverflowError):
        return None
    in_order = counts.shape[1] == 4 and counts.min() >= 0 and counts.max() <= MAX_COUNT
    return counts if in_order else None


def read_row(
    name: str, row: Any, table: type = TwoByTwo, columns: Sequence[str] = CELL_ARGUMENTS
) -> list[float]:
    counts = check_list(
        name, row.counts if issubclass(type(row), table) else row, f"a list of {_four(columns)}"
    )
    if len(counts) != 4:
        raise InputError(
            f"{name} must have {_four(columns)}, but got {len(counts)}: {shown(counts)}. "
            + (
                "Flatten each table to one row."
                if len(counts) == 2
                else "Write 0 for an empty cell."
            )
        )
    return [
        check_count(f"{cell} of {name}", count) for cell, count in zip(columns, counts, strict=True)
    ]


def refuse_weights(weights: object, method: str) -> None:
    if weights is not None:
        raise InputError(
            f"weights={shown(weights)} has no effect on method={method!r}, which has its own "
            "weights. Add method='standardized', or leave weights out."
        )


def read_weights(
    weights: object, cells: Cells, labels: Sequence[Hashable]
) -> tuple[NDArray[np.float64], str]:
    """A weight for each stratum, and the name of that standard."""
    if weights is None or isinstance(weights, str):
        standards = {
            "total": (cells.total, "the whole sample"),
            "exposed": (cells.exposed, "the exposed"),
            "unexposed": (cells.unexposed, "the unexposed"),
        }
        return standards[
            check_choice("weights", "total" if weights is None else weights, standards)
        ]
    if hasattr(weights, "items"):  # A dict, or a pandas Series: matched by label, not by position.
        by_label = dict(weights.items())
        if set(by_label) != set(labels):
            raise InputError(
                f"weights must have the labels of the strata, {shown(list(labels))}, but got "
                f"{shown(list(by_label))}. Or give a list, in the order of the strata."
            )
        weights = [by_label[label] for label in labels]
    items = check_list("weights", weights, "'total', 'exposed', 'unexposed' or a list of numbers")
    if len(items) != len(labels):
        raise InputError(
            f"weights must have one number for each of the {len(labels)} strata, "
            f"but got {len(items)}: {shown(items)}."
        )
    numbers = np.array([check_count(f"weights[{i}]", item) for i, item in enumerate(items)])
    if not numbers.any():
        raise InputError("weights are all 0. Give at least one stratum a positive weight.")
    return numbers, "the given weights"
