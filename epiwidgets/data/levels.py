"""Decide which values of a column mean "yes"."""

import datetime
import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.data.spelling import TOTAL_WORDS, UNKNOWN_WORDS, folded, tidy

_YES = {"yes", "y", "1", "true", "是"}
_NO = {"no", "n", "0", "false", "否"}
_NOT_ANSWERS = (
    UNKNOWN_WORDS
    | TOTAL_WORDS
    | {"-", "don't know", "don\u2019t know", "do not know", "dk", "not known", "not sure", "unsure"}
    | {"refused", "declined", "no answer", "not recorded", "未知"}
)
_UNKNOWN_CODE = re.compile(r"-?9{1,4}|-1|9{1,3}[78]|7{2,4}|8{2,4}")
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


def split_levels(
    column: str, levels: Iterable[str], chosen: object, argument: str, codes: Mapping[str, str]
) -> tuple[list[str], list[str]]:
    """The levels that count as exposed (or as cases), and the rest.

    `chosen` is what the user passed as `argument`: a value, a list of values, or None. `codes`
    has the value labels of a Stata, SPSS or SAS column, so that either form can be named.
    """
    present = sorted(set(levels), key=lambda level: (natural_order(level), level))
    form = tidy if case_matters(present) else folded
    forms = set(map(form, present))
    if chosen is None:
        if not is_yes_or_no(present):
            raise InputError(
                f"Column {column!r} has the values {shown(present)}, which are not yes and no. "
                f"Say which value counts with {argument}=. Every other value joins the "
                "comparison group, so name any that means unknown in missing=."
            )
        wanted = _YES
    else:
        wanted = set()
        for value in as_values(chosen) or [chosen]:
            text = level_text(value) or ""
            spellings = _spellings(form(text if text in present else codes.get(text, text)), forms)
            if not spellings & forms:
                raise InputError(
                    f"{argument}={shown(value)} is not a value of column {column!r} in the rows "
                    f"used, which have {shown(present)}.{suggestion(value, present)}"
                )
            wanted |= spellings
    return (
        [level for level in present if form(level) in wanted],
        [level for level in present if form(level) not in wanted],
    )


def _spellings(level: str, present: set[str]) -> set[str]:
    """Every spelling of yes is yes. So is 1, unless other codes show that it is one of many."""
    digits = set() if present <= _YES | _NO else {"0", "1"}
    for answer in (_YES - digits, _NO - digits):
        if level in answer:
            return answer
    return {level}


def unknown_values_note(column: str, taken: list[str], compared: list[str], argument: str) -> str:
    """A warning for values in the comparison group that do not look like answers."""
    words = {level: folded(level) for level in compared}
    answers = {w for w in (*map(folded, taken), *words.values()) if not _UNKNOWN_CODE.fullmatch(w)}

    def is_stray_code(word: str) -> bool:
        """9 is a code beside 1 and 2, but not at the end of a scale."""
        return word not in answers and len(words) > 1 and str(int(word) - 1) not in answers

    suspect = [
        level for level, word in words.items() if word in _NOT_ANSWERS or is_stray_code(word)
    ]
    if not suspect:
        return ""
    return (
        f"Check {column}: {shown(suspect)} may mean unknown or a total, but joined the comparison "
        f"group for not being named in {argument}=. To leave out such rows, name those values in "
        "missing=."
    )
