"""Count a population once where several rows, as for causes or months, each repeat it."""

import numpy as np

from epiwidgets.core.alerts import Alert
from epiwidgets.core.errors import InputError
from epiwidgets.data.grouping import Codes, Numbers, combinations
from epiwidgets.data.rows.rows import Rows

_MOST_CELLS = 0.8


def count_people_once(rows: Rows) -> None:
    """Apply ``same_people=``, and warn of a population that is still added to itself."""
    name = rows.population
    if name is None or not rows.counts or not rows.used.any():
        return
    if shared := [column for column in rows.same_people if column in rows.pooled]:
        _share(rows, name, shared)
    if rows.all_differ or _is_line_list(rows):
        return
    people = np.nan_to_num(rows.sums(name)[rows.used])
    repeated = [
        column
        for column in rows.pooled
        if column not in {*shared, *rows.distinct}
        and any(
            _is_repeated(rows.levels[column].codes[rows.used], cells, people)
            for cells in rows.cuttings(column, shared)
        )
    ]
    if repeated:
        columns = [*rows.same_people, *repeated]
        rows.notes.append(
            Alert(
                f"Check {name}: it is the same for each {' and '.join(repeated)}, and was added "
                "up. If those rows are the same people, pass same_people="
                f"{columns[0] if len(columns) == 1 else columns!r}; if not, same_people=[]."
            )
        )
    elif _are_copies(rows, name):
        rows.notes.append(
            Alert(
                f"Check {name}: it is the same in rows that no column tells apart, and was added "
                "up. If those are the same people, merge the rows; if not, pass same_people=[]."
            )
        )


def _is_line_list(rows: Rows) -> bool:
    """People who were each followed to the end of a study have the same time, and 0 or 1 events."""
    events = rows.amounts[rows.counts[0]].only(rows.used)
    return bool((events.most <= 1).all() and (events.least == 0).any())


def _is_repeated(levels: Codes, cells: Codes, people: Numbers) -> bool:
    """Whether most levels have the same population in most cells. A cause of one sex has less."""
    levels, cells, people = levels[people > 0], cells[people > 0], people[people > 0]
    pairs, examples = combinations([cells, levels], len(cells))
    sums, owners = np.bincount(pairs, people).astype(float), cells[examples]
    sizes, (_, most) = np.bincount(owners), extremes(owners, sums, sums)
    alike = np.bincount(owners, np.isclose(sums, most[owners], rtol=1e-9))
    return bool((sizes > 1).any() and (2 * alike > sizes)[sizes > 1].mean() >= _MOST_CELLS)


def _are_copies(rows: Rows, name: str) -> bool:
    cells, amount = rows.cells(rows.levels), rows.amounts[name].only(rows.used)
    is_added = np.bincount(cells, rows.sizes[rows.used]) > 1
    if not is_added.any():
        return False
    least, most = extremes(cells, amount.least, amount.most)
    is_added &= most > 0
    return bool((least == most)[is_added].all() and len(np.unique(most[is_added])) > 1)


def extremes(
    groups: Codes, lows: Numbers, highs: Numbers, size: int = 0
) -> tuple[Numbers, Numbers]:
    """The least of `lows` and the greatest of `highs` in each group, of `size` or more."""
    least, most = np.full((2, groups.max(initial=size - 1) + 1), np.nan)
    np.fmin.at(least, groups, lows)
    np.fmax.at(most, groups, highs)
    return least, most


def _share(rows: Rows, name: str, shared: list[str]) -> None:
    """Leave each population on the first of the rows that share it."""
    sets, which = rows.cells([*rows.keys, *rows.needed()]), " or ".join(shared)
    pairs, examples = combinations([sets, rows.cells(shared)], len(sets))
    people = np.bincount(pairs, rows.sums(name)[rows.used]).astype(float)
    least, most = extremes(sets[examples], np.where(people > 0, people, np.nan), people)
    for place in np.flatnonzero(most - least > 1e-9 * most)[:1]:
        raise InputError(
            f"same_people says that rows which differ only in {which} share one population, but "
            f"{name!r} is {least[place]:,.15g} in one of them and {most[place]:,.15g} in another. "
            "Give them the same number, or keep them apart with by=, or keep one with where=."
        )
    once = np.where(np.isnan(most[sets]), np.nan, 0)
    once[np.unique(sets, return_index=True)[1]] = most
    sums = rows.sums(name).copy()
    sums[rows.used] = once
    rows.amounts[name] = rows.amounts[name]._replace(sums=sums)
    rows.notes.append(
        f"Rows that differ only in {which} are the same people, so {name} was counted once."
    )
