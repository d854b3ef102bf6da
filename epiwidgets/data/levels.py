"""The values of a column: which mean "yes", which a user means, and how to list them."""

import datetime
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.data.spelling import folded, tidy

_YES = {"yes", "y", "1", "true", "是"}
_NO = {"no", "n", "0", "false", "否"}
_MOST_LISTED = 12
_LEADING_NUMBER = re.compile(r"(?P<below>[<≤]|under)?[\s=>≥(\[]*(?P<number>-?\d+(\.\d+)?)")
_DIGITS = re.compile(r"(\d{1,18})")


def level_text(value: object) -> str | None:
    """A value as text, the same from a file as from a frame; None if it is missing."""
    if isinstance(value, str):
        return tidy(value) or None
    if not isinstance(value, int) and isinstance(value, Real):
        number = float(value)
        if math.isnan(number):
            return None
        return str(int(number)) if number.is_integer() else str(number)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return None if value is None else str(value).strip() or None


def natural_order(level: str) -> tuple[float, list[Any]]:
    """A sort key that puts "<5" before "5-9" before "10-14", and -2 before 0.25 before 0.5."""
    level = level.casefold()
    start = _LEADING_NUMBER.match(level)
    number = math.inf if start is None else -math.inf if start["below"] else float(start["number"])
    parts: list[Any] = _DIGITS.split(level)
    parts[1::2] = map(int, parts[1::2])
    return number, parts


def is_yes_or_no(levels: Iterable[str]) -> bool:
    return set(map(folded, levels)) <= _YES | _NO


def case_matters(levels: Iterable[str]) -> bool:
    """Whether letter case is all that tells the levels apart, as with genotypes AA, Aa and aa."""
    distinct = set(levels)
    return len(set(map(folded, distinct))) == 1 < len(distinct) and not is_yes_or_no(distinct)


def as_values(chosen: object) -> list[object]:
    """What a user gave as one value or as a list of them."""
    is_list = isinstance(chosen, Iterable) and not isinstance(chosen, str)
    return list(chosen) if is_list else [chosen]  # type: ignore[call-overload]


def yes_among(levels: Iterable[str]) -> list[str]:
    return [level for level in levels if folded(level) in _YES]


def named_levels(
    column: str,
    levels: Iterable[str],
    values: list[object],
    argument: str,
    codes: Mapping[str, str],
) -> list[str]:
    """The levels that `values` mean, which the user passed as `argument`.

    `codes` has the value labels of a Stata, SPSS or SAS column, so that either form can be named.
    """
    present = sorted(set(levels), key=lambda level: (natural_order(level), level))
    form = tidy if case_matters(present) else folded
    forms, wanted = set(map(form, present)), set()
    for value in values or [values]:
        text = level_text(value) or ""
        spellings = _spellings(form(text if text in present else codes.get(text, text)), forms)
        if not spellings & forms:
            raise InputError(
                f"{argument} names {shown(value)}, which is not a value of column {column!r} in "
                f"the rows used. They have {shown(present)}.{suggestion(value, present)}"
            )
        wanted |= spellings
    return [level for level in present if form(level) in wanted]


def distinct_answers(levels: Iterable[str], present: Sequence[str]) -> int:
    """How many different things some levels say. "No", "no" and "N" say one."""
    form = tidy if case_matters(present) else folded
    forms = set(map(form, present))
    return len({min(_spellings(form(level), forms)) for level in levels})


def _spellings(level: str, present: set[str]) -> set[str]:
    """Every spelling of yes is yes. So is 1, unless other codes show that it is one of many."""
    digits = set() if present <= _YES | _NO else {"0", "1"}
    for answer in (_YES - digits, _NO - digits):
        if level in answer:
            return answer
    return {level}


def either(levels: Sequence[str]) -> str:
    more = len(levels) - _MOST_LISTED
    listed = [*levels[:_MOST_LISTED], *([f"{more} more"] if more > 0 else [])]
    return " or ".join(listed) or "no value in these data"
