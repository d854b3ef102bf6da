"""Which rows `tabulate` takes as exposed and as cases, and the words that say so."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epiwidgets.core.alerts import Alert
from epiwidgets.core.checks import check_list
from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.labels import YES_AND_NO, Values, names_categories, readable
from epiwidgets.data.grouping import Codes, Numbers
from epiwidgets.data.levels import (
    as_values,
    distinct_answers,
    either,
    is_yes_or_no,
    natural_order,
    yes_among,
)
from epiwidgets.data.spelling import UNKNOWN_WORDS, counted, folded
from epiwidgets.data.tabulate.tally import Side, Tally

_MOST_CODES = 12
_MOST_IN_A_LABEL = 3
_RANGE = re.compile(r"[<>≤≥]=? ?\d|[(\[][\d.]+, ?[\w.]+[)\]]|[\d.]+ ?(\+|([-–~]|to) ?<?\d)")
# How a study sampled its people leaves no mark in the counts, so only these words can tell.
_CASE = re.compile(r"cases?|cas[oi]?s?|fall|fälle|病例组?|症例|случа[йи]")
_CONTROL = re.compile(
    r"\b(contr[oô]l(s|es?|os?|l[oi])?|ctrls?|kontrol(l|len?|ler|a)?|t[eé]moins?|контроль)\b"
    r"|[对対對]照"
)


class Contrast(NamedTuple):
    """A column's values as the groups to compare."""

    #: Each row's group: 0 for the exposed or the cases and 1 for the rest, or else its level.
    places: Codes
    description: str
    #: The levels, if the column was not split in two.
    names: list[str]
    notes: Sequence[str] = ()
    values: Values = Values()
    has_controls: bool = False
    coding: str = ""  # such as "1 (against 0)"


def split(tally: Tally, name: str, first: Side, second: Side) -> Contrast:
    """The rows that count as exposed, or as cases. Values that neither side has are left out."""
    present = sorted(tally.present(name), key=lambda level: (natural_order(level), level))
    rest = None if second.given is None else tally.named(name, second.given, second.argument)
    if first.given is None:
        chosen = _by_default(tally, name, present, rest, first, second)
    else:
        chosen = tally.named(name, first.given, first.argument)
    taken = set(chosen)
    others, notes = [level for level in present if level not in taken], []
    if rest is None:
        rest = others
        notes.append(_doubt(tally, name, chosen, rest, second.argument))
    elif both := taken & set(rest):
        raise InputError(
            f"{first.argument}= and {second.argument}= both name {shown(min(both))} of column "
            f"{name!r}. Give each value to one of them."
        )
    elif neither := sorted(set(others) - set(rest), key=natural_order):
        is_out = tally.used & tally.is_one_of(name, neither)
        tally.used &= ~is_out
        notes.append(
            f"Left out {counted(tally.sizes[is_out].sum(), 'row')} where {name} is "
            f"{either(neither)}, which is in neither group."
        )
    coding = f"{either(chosen)} (against {either(rest)})"
    return Contrast(
        np.where(tally.is_one_of(name, chosen), 0, 1),
        f"{name} is {coding}.",
        [],
        notes,
        _values(name, chosen, rest),
        has_controls=_has_controls(tally.source.title(name), chosen, rest),
        coding=coding,
    )


def _values(name: str, chosen: list[str], rest: list[str]) -> Values:
    if (
        is_yes_or_no([*chosen, *rest])
        and yes_among(chosen) == chosen
        and not names_categories(name)
    ):
        return YES_AND_NO
    if not (chosen and rest):
        return Values()
    return Values(either(chosen), either(rest) if len(rest) <= _MOST_IN_A_LABEL else "other")


def _by_default(
    tally: Tally, name: str, present: list[str], rest: list[str] | None, first: Side, second: Side
) -> list[str]:
    others = [level for level in present if level not in (rest or ())]
    if rest is not None and distinct_answers(others, present) == 1:
        return others
    if rest is None:
        if len(bands := tally.bands.get(name, [])) == 2:
            return bands[1:]
        if is_yes_or_no(present):
            return yes_among(present)
        cases = [level for level in present if _CASE.fullmatch(folded(level))]
        if first.argument == "case" and cases and {*cases, *_controls(present)} == set(present):
            return cases
    raise InputError(
        f"Column {name!r} has the values {shown(present)}, which are not yes and no. Say which "
        f"value counts with {first.argument}=, and which it is compared with, with "
        f"{second.argument}=. Any other value, such as a code for unknown, is then left out."
    )


def _has_controls(name: str, chosen: list[str], rest: list[str]) -> bool:
    """Whether the non-cases are called controls, by their value or in a name like case_control."""
    words = re.findall(r"[^\W_]+", folded(readable(name)))
    names_both = any(map(_CASE.fullmatch, words)) and bool(_controls(words))
    return names_both or (bool(rest) and _controls([*chosen, *rest]) == rest)


def _controls(levels: list[str]) -> list[str]:
    return [level for level in levels if _CONTROL.search(folded(level).replace("_", " "))]


def _doubt(tally: Tally, name: str, chosen: list[str], rest: list[str], argument: str) -> str:
    """An alert if the comparison group, which the call did not name, may not be the one meant."""
    if not rest and np.any(tally.levels[name].codes < 0):
        return Alert(
            f"Check {name}: it is {either(chosen)} or missing in every row. If an empty cell means "
            f"no, pass {argument}=''."
        )
    is_scale = name in tally.bands or _is_cut_scale(chosen, rest)
    if not is_scale and distinct_answers(rest, [*chosen, *rest]) > 1:
        column, is_rest = tally.levels[name], tally.used & tally.is_one_of(name, rest)
        commonest = column.values[np.bincount(column.codes[is_rest], tally.sizes[is_rest]).argmax()]
        return Alert(
            f"Check {name}: the comparison group mixes {shown(rest)}. Name the values that belong "
            f"in it, as in {argument}={commonest!r}, or list them all. Any others are left out."
        )
    if rest and folded(rest[0]) in UNKNOWN_WORDS:
        return Alert(
            f"Check {name}: the comparison group is {rest[0]!r}, which may mean unknown. If it is "
            f"the group you meant, pass {argument}={rest[0]!r}."
        )
    return ""


def _is_cut_scale(chosen: list[str], rest: list[str]) -> bool:
    """Whether ranges of a measurement were split at one point. No code for unknown hides there."""
    ordered = sorted([*chosen, *rest], key=natural_order)
    is_one_end = rest in (ordered[: len(rest)], ordered[-len(rest) :])
    return is_one_end and all(_RANGE.match(folded(level)) for level in ordered)


def listed_levels(levels: object) -> list[list[object]]:
    """The values in each level of ``levels=``."""
    items = check_list("levels", levels, "a list of the exposure's values, the reference first")
    return [as_values(item) or [item] for item in items]


def ordered_levels(tally: Tally, name: str, levels: list[list[object]]) -> Contrast:
    present = tally.present(name)
    places, labels, seen = np.full(len(tally.sizes), -1), [], set[str]()
    for place, values in enumerate(levels):
        spellings = [tally.named(name, [value], "levels") for value in values]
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
    description = f"Levels of {name}: {'; '.join(labels)}. The first is the reference."
    return Contrast(places, description, labels)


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
    is_varied = len(present) > min(tally.sizes[tally.used].sum() / 2, _MOST_CODES)
    if not is_varied or set(whole) <= {"0", "1", "2"}:
        raise InputError(
            f"Column {name!r} has the values {shown(sorted(present, key=natural_order))}. If they "
            f"are codes, say which is a case with case=. If they count events, write "
            f"cases={name!r} in place of outcome=."
        )
    column, numbers = tally.levels[name], dict(zip(present, map(float, whole), strict=True))
    each = np.array([*(numbers.get(level, 0) for level in column.values), 0])[column.codes]
    return np.asarray(each * tally.sizes)
