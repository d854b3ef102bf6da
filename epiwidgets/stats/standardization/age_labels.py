"""Age bands, and the many ways that people spell them."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import pairwise
from numbers import Real
from typing import NamedTuple

from epiwidgets.core.errors import InputError, shown

_OLDEST = 130
_EXAMPLES = "'<1', '1-4', '5 to 9 years', '[10,15)' or '85+'"


class Band(NamedTuple):
    """The ages from `start` up to but not including `end`, which may be infinite."""

    start: int
    end: float

    def __str__(self) -> str:
        if math.isinf(self.end):
            return f"{self.start}+"
        return str(self.start) if self.end == self.start + 1 else f"{self.start}-{self.end - 1:.0f}"


class Reading(NamedTuple):
    """What one label says. The rest of the column settles an end or a start that is None."""

    start: int | None
    end: float | None
    is_bare: bool = False  # A lone number: a single year, or the start of a band.


_NOISE = re.compile(
    r"\bage[ _]?group_?|\bage_|\b(?:ages?|aged|from|of|old)\b|years?|yrs?|(?<=\d)y\b|周?岁|组|\s"
)
_N = r"(\d{1,3})(?:\.0+)?"
_OLDER = r"\+|_?plus|(?:and|or|&)(?:over|older|above|more|up)|[及或]?以上|-\+"
_YOUNGER = r"(?:and|or|&)(?:under|younger|below|less)|[及或]以下"
_SPELLINGS: list[tuple[str, Callable[..., Reading]]] = [
    (rf"y?{_N}", lambda n: Reading(n, n + 1, True)),
    (rf"y?{_N}(?:-|to?|through|_|_to_|至|到){_N}", lambda low, high: Reading(low, high + 1)),
    (rf"{_N}(?:-|to)(?:<|under|lessthan){_N}", lambda low, high: Reading(low, high)),
    (rf"(?:<|under|below|lessthan|youngerthan|y_lt|不满|小于){_N}", lambda n: Reading(0, n)),
    (rf"{_N}以下", lambda n: Reading(0, n)),
    (rf"(?:<=|≤|≦|y_le){_N}|{_N}(?:{_YOUNGER})", lambda n: Reading(0, n + 1)),
    (rf"(?:>=|≥|≧|y_ge){_N}|y?{_N}(?:{_OLDER})", lambda n: Reading(n, math.inf)),
    (rf"(?:>|over|above|olderthan|y_gt|大于){_N}", lambda n: Reading(n + 1, math.inf)),
    (rf"{_N}-", lambda n: Reading(n, None)),
    ("y_open", lambda: Reading(None, math.inf)),
    (rf"\[{_N},{_N}\)", lambda low, high: Reading(low, high)),
    (rf"\[{_N},{_N}\]", lambda low, high: Reading(low, high + 1)),
    (rf"\({_N},{_N}\]", lambda low, high: Reading(low + 1, high + 1)),
    (rf"\[{_N},\+?(?:inf|∞)[)\]]", lambda n: Reading(n, math.inf)),
    (rf"\({_N},\+?(?:inf|∞)[)\]]", lambda n: Reading(n + 1, math.inf)),
    (rf"[(\[]-(?:inf|1|0\.001),{_N}\]", lambda n: Reading(0, n + 1)),
    (rf"[(\[]-inf,{_N}\)", lambda n: Reading(0, n)),
]


def read_label(label: object) -> Reading | None:
    """What a label says on its own; None if it is not an age."""
    if isinstance(label, Real) and not isinstance(label, bool):
        label = f"{float(label):g}"
    text = unicodedata.normalize("NFKC", str(label)).casefold()
    text = "".join("-" if unicodedata.category(c) == "Pd" or c in "~−" else c for c in text)
    # Spaces go, so two numbers with nothing else between them would run together.
    if re.search(r"\d\s+\d", text):
        return None
    text = _NOISE.sub("", text)
    for pattern, meaning in _SPELLINGS:
        if match := re.fullmatch(pattern, text):
            reading = meaning(*(int(n) for n in match.groups() if n))
            start, end = reading.start or 0, math.inf if reading.end is None else reading.end
            return reading if start < end and start <= _OLDEST else None
    return None


def read_bands(labels: Sequence[object], name: str = "ages") -> tuple[list[Band], list[str]]:
    """A band for each label, in the order given, and notes on how they were read.

    The column is read as a whole, since some labels take their end from a neighbor. The bands may
    overlap or leave gaps; `check_bands` refuses that.
    """
    found = [read_label(label) for label in labels]
    if unread := [label for label, reading in zip(labels, found, strict=True) if reading is None]:
        raise InputError(
            f"{name} must be age bands such as {_EXAMPLES}, but has {shown(unread)}. "
            "Retype those labels, or remove the rows for totals and unknown ages."
        )
    readings = [reading for reading in found if reading is not None]
    starts = sorted({reading.start for reading in readings if reading.start is not None})
    following: dict[int, float] = dict(pairwise(starts))
    bare_are_starts = _bare_numbers_are_starts(readings, starts)

    def band(reading: Reading) -> Band:
        if reading.start is None:
            ends = (r.end for r in readings if r.end is not None and math.isfinite(r.end))
            return Band(int(max(ends, default=0)), math.inf)
        if reading.end is None or (reading.is_bare and bare_are_starts):
            return Band(reading.start, following.get(reading.start, math.inf))
        return Band(reading.start, reading.end)

    bands = list(map(band, readings))
    if not bare_are_starts:
        return bands, []
    note = f"Each age was read as the start of a band, from {min(bands)} to {max(bands)}."
    return bands, [note]


def _bare_numbers_are_starts(readings: list[Reading], starts: list[int]) -> bool:
    """0, 1, 5, 10 are starts. 40, 41, 43 are single years with one missing."""
    only_starts = all(r.is_bare or r.end in (1, math.inf) for r in readings)
    steps = [high - low for low, high in pairwise(starts) if (low, high) != (0, 1)]
    return only_starts and any(r.is_bare for r in readings) and bool(steps) and min(steps) > 1


def check_bands(bands: Sequence[Band], labels: Sequence[object], name: str = "ages") -> None:
    """Refuse bands that overlap or leave a gap."""
    ordered = sorted(zip(bands, map(str, labels), strict=True))
    for (younger, first), (older, second) in pairwise(ordered):
        if younger.end > older.start:
            raise InputError(
                f"The bands {first!r} and {second!r} of {name} overlap. Give each age once: "
                "the band after 0-4 is 5-9, and the band after [0,5) is [5,10)."
            )
        if younger.end < older.start:
            missing = Band(int(younger.end), older.start)
            is_off_by_one = math.isinf(older.end) and missing.end == missing.start + 1
            remedy = f"If {second!r} includes it, write '{missing.start}+'." * is_off_by_one
            raise InputError(
                f"There is a gap in {name} between {first!r} and {second!r}: no band holds "
                f"{missing}. {remedy or 'Add it, even if it has no events.'}"
            )
