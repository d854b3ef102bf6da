"""Which rows `tabulate` takes as exposed and as cases, and the words that say so."""

from typing import NamedTuple

import numpy as np

from epiwidgets.core.checks import check_list
from epiwidgets.core.errors import InputError, shown
from epiwidgets.data.grouping import Codes, Mask, Numbers
from epiwidgets.data.levels import (
    as_values,
    is_yes_or_no,
    natural_order,
    split_levels,
    unknown_values_note,
)
from epiwidgets.data.tabulate.tally import Tally

_MAX_LISTED_LEVELS = 12


class Split(NamedTuple):
    is_chosen: Mask
    description: str
    warning: str


def split(tally: Tally, name: str, chosen: object, argument: str) -> Split:
    """The groups that count as exposed, or as cases."""
    present, bands = tally.present(name), tally.bands.get(name, [])
    if chosen is None and len(bands) == 2:
        taken, rest = bands[1:], bands[:1]
    else:
        taken, rest = split_levels(name, present, chosen, argument, tally.source.value_labels(name))
    warning = unknown_values_note(name, taken, rest, argument)
    if not rest and np.any(tally.levels[name].codes < 0):
        warning = (
            f"Check {name}: it is {_either(taken)} or missing in every row. If an empty cell "
            "means no, fill those cells in."
        )
    return Split(
        tally.is_one_of(name, taken),
        f"{name} is {_either(taken)} (against {_either(rest)}).",
        warning,
    )


def ordered_levels(tally: Tally, name: str, levels: object) -> tuple[Codes, list[str]]:
    """The place of each group's exposure among the levels, and a label for each level."""
    present = tally.present(name)
    if levels is None:
        levels = [band for band in tally.bands[name] if band in present]
    items = check_list("levels", levels, "a list of the exposure's values, the reference first")
    places, labels = np.full(len(tally.rows), -1), []
    codes, seen = tally.source.value_labels(name), set[str]()
    for place, item in enumerate(items):
        spellings = [
            split_levels(name, present, [value], "levels", codes)[0]
            for value in as_values(item) or [item]
        ]
        taken = [level for found in spellings for level in found]
        if twice := seen.intersection(taken):
            raise InputError(f"levels names {shown(min(twice))} twice. Give each value once.")
        seen.update(taken)
        places[tally.is_one_of(name, taken)] = place
        labels.append(" or ".join(found[0] for found in spellings))
    if left := sorted(set(present) - seen, key=natural_order):
        raise InputError(
            f"Column {name!r} also has {shown(left)}, which levels does not name. Add those "
            "values to levels, or leave their rows out with missing=."
        )
    if len(labels) < 2:
        raise InputError(f"Column {name!r} needs two or more levels to compare, but has {labels}.")
    return places, labels


def event_counts(tally: Tally, name: str) -> Numbers | None:
    """The events of each group, if an outcome that comes with person-time holds counts of them.

    Codes, such as 1 and 2, are few and repeat. Counts are nearly all different.
    """
    present = tally.present(name)
    if is_yes_or_no(present) or name in tally.bands:
        return None
    whole = [level.removesuffix(".0") for level in present]
    if not all(level.isascii() and level.isdigit() and len(level) < 16 for level in whole):
        return None
    is_varied = len(present) > min(tally.rows[tally.used].sum() / 2, _MAX_LISTED_LEVELS)
    if not is_varied or set(whole) <= {"0", "1", "2"}:
        raise InputError(
            f"Column {name!r} has the values {shown(sorted(present, key=natural_order))}. If they "
            f"are codes, say which is a case with case=. If they count events, write "
            f"cases={name!r} in place of outcome=."
        )
    column, numbers = tally.levels[name], dict(zip(present, map(float, whole), strict=True))
    each = np.array([*(numbers.get(level, 0) for level in column.values), 0])[column.codes]
    return np.asarray(each * tally.rows)


def _either(levels: list[str]) -> str:
    more = len(levels) - _MAX_LISTED_LEVELS
    listed = [*levels[:_MAX_LISTED_LEVELS], *([f"{more} more"] if more > 0 else [])]
    return " or ".join(listed) or "no value in these data"
