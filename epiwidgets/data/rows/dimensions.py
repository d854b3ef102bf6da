"""Which of the columns that a call does not name tell the rows of a table of counts apart.

Those are the ones that may hide totals or repeated populations. Rates, limits and a second spelling
of another column are not among them.
"""

import math
from collections.abc import Sequence

import narwhals as nw

from epiwidgets.core.errors import InputError
from epiwidgets.data.engine import first_rows
from epiwidgets.data.grouping import Coded, Codes, coded, combinations
from epiwidgets.data.read.wonder import flag_column
from epiwidgets.data.sources import Source

_GLANCE_ROWS, _FEWEST_IDS = 100_000, 500
# Past that many rows, grouping by every column would cost far more than the counting itself.
_MOST_LEVELS, _MOST_COMBINATIONS = 30, 5000
_TEXT = nw.String | nw.Categorical | nw.Enum | nw.Object
_PLAIN = _TEXT | nw.Boolean | nw.Date | nw.Datetime


def unnamed_dimensions(source: Source, keys: Sequence[str], amounts: Sequence[str]) -> list[str]:
    taken = {source.column(name) for name in (*keys, *amounts)}
    taken |= {flag_column(name) for name in source.schema}
    names = [
        name
        for name, dtype in source.schema.items()
        if isinstance(name, str)
        and name not in taken
        and (isinstance(dtype, _PLAIN) or dtype.is_integer() or dtype.is_float())
        and source.has(name)
    ]
    if not names:
        return []
    aliases = {name: f"column{i}" for i, name in enumerate([*keys, *names])}
    glance = first_rows(source.select(aliases), _GLANCE_ROWS + 1)
    columns: dict[str, Coded] = {}
    for name, alias in aliases.items():
        column = glance[alias]
        if name in keys or not (column.dtype.kind == "f" and (column.dropna() % 1 != 0).any()):
            try:
                columns[name] = coded(column)
            except InputError:
                continue  # A column of lists labels nothing.

    def likelier_label(name: str) -> tuple[int, bool]:
        return len(columns[name].values), not isinstance(source.dtype(name), _TEXT)

    names = sorted((name for name in names if name in columns), key=likelier_label)
    cells = cells_of([columns[name].codes for name in keys if name in columns], len(glance))
    is_whole = len(glance) <= _GLANCE_ROWS
    found = []
    for name in names:
        size = len(columns[name].values) + bool((columns[name].codes < 0).any())
        if size <= 1:
            # A long table may be sorted by this column, which then changes only further down.
            found += [] if is_whole else [name]
            continue
        if cells.max() + 1 == len(glance):
            break
        if size > max(len(glance) / 2, _FEWEST_IDS):
            return []  # Rows that only an ID tells apart are people, not cells of a table.
        finer = cells_of([cells, columns[name].codes], len(glance))
        if finer.max() > cells.max():
            found.append(name)
            cells = finer
    if is_whole:
        return found
    if 2 * cells.max() < len(glance):
        return []  # So are rows that nothing tells apart.
    sizes = [max(len(columns[name].values), 2) for name in found]
    return [
        name
        for i, name in enumerate(found)
        if sizes[i] <= _MOST_LEVELS and math.prod(sizes[: i + 1]) <= _MOST_COMBINATIONS
    ]


def cells_of(columns: Sequence[Codes], size: int) -> Codes:
    return combinations(columns, size)[0]
