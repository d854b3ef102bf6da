"""Decide which values of a column mean "yes"."""

import math
import re
from collections.abc import Iterable
from numbers import Real

from epiwidgets.stats.errors import InputError, shown, suggestion

_YES = {"yes", "y", "1", "true", "是"}
_NO = {"no", "n", "0", "false", "否"}


def level_text(value: object) -> str | None:
    """A value as text, the same from a file as from a frame; None if it is missing."""
    if isinstance(value, Real) and not isinstance(value, int):
        number = float(value)
        if math.isnan(number):
            return None
        return str(int(number)) if number.is_integer() else str(number)
    return None if value is None else str(value).strip() or None


def _folded(level: str) -> str:
    """Letter case and a trailing ".0" do not make another level."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", level).casefold()


def natural_order(level: str) -> tuple[float, list[tuple[str, int]]]:
    """A sort key that puts "5-9" before "10-14", and -2 before 0.25 before 0.5."""
    number = float(level) if re.fullmatch(r"-?\d+(\.\d+)?", level) else math.inf
    parts = re.findall(r"(\D*)(\d{0,18})", level.casefold())
    return number, [(text, int(digits or -1)) for text, digits in parts]


def split_levels(
    column: str, levels: Iterable[str], chosen: object, argument: str
) -> tuple[list[str], list[str]]:
    """The levels that count as exposed (or as cases), and the rest.

    `chosen` is what the user passed as `argument`: a value, a list of values, or None.
    """
    present = sorted(set(levels), key=natural_order)
    folded = set(map(_folded, present))
    if chosen is None:
        if not folded <= _YES | _NO:
            raise InputError(
                f"Column {column!r} has the values {shown(present)}, which are not yes and no. "
                f"Say which value counts with {argument}=. Every other value joins the "
                "comparison group, so first blank out any that means unknown."
            )
        wanted = _YES
    else:
        is_list = isinstance(chosen, Iterable) and not isinstance(chosen, str)
        values = list(chosen) if is_list else [chosen]  # type: ignore[call-overload]
        wanted = set()
        for value in values or [chosen]:
            spellings = _spellings(_folded(level_text(value) or ""), folded)
            if not spellings & folded:
                raise InputError(
                    f"{argument}={shown(value)} is not a value of column {column!r} in the rows "
                    f"used, which have {shown(present)}.{suggestion(value, present)}"
                )
            wanted |= spellings
    return (
        [level for level in present if _folded(level) in wanted],
        [level for level in present if _folded(level) not in wanted],
    )


def _spellings(level: str, present: set[str]) -> set[str]:
    """In a column of nothing but yes and no, every spelling of one answer is that answer."""
    if present <= _YES | _NO:
        for answer in (_YES, _NO):
            if level in answer:
                return answer
    return {level}
