"""Repair age labels that a spreadsheet turned into dates, or whose ≥ it could not write."""

import calendar
import datetime
import re
from collections.abc import Sequence
from itertools import product

from epiwidgets.core.errors import InputError, shown
from epiwidgets.stats.standardization.age_labels import Band, read_label

_MONTHS = {
    name: number
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "jan feb mär apr mai jun jul aug sep okt nov dez",
        "ene feb mar abr may jun jul ago set out nov dic",
    )
    for number, name in enumerate(names.split(), 1)
}
# Excel counts days from here. Serial numbers in this range are the years 1982 to 2064.
_DAY_ZERO = datetime.date(1899, 12, 30)
_SERIALS = range(30_000, 60_000)
_MOST_DAMAGED = 12


def repair_labels(name: str, labels: Sequence[str]) -> tuple[list[str], list[str]]:
    """The labels, mended where the bands beside them leave one reading, and a note that says so."""
    readings = {label: found for label in labels if (found := _readings(label))}
    if not readings:
        return list(labels), []
    sound = [
        Band(reading.start, reading.end or reading.start + 1)
        for label in labels
        if label not in readings and (reading := read_label(label)) and reading.start is not None
    ]
    fits = set()
    if len(readings) <= _MOST_DAMAGED:
        fits = {bands for bands in product(*readings.values()) if _fit(set(bands), sound)}
    if len(fits) != 1:
        raise InputError(
            f"{shown(list(readings))} in {name} look like age bands that Excel turned into dates "
            "or question marks, and the bands beside them do not settle what they were. "
            "Format the column as text, and retype them as in '5-9' or '90+'."
        )
    mended = dict(zip(readings, map(str, fits.pop()), strict=True))
    changes = ", ".join(
        f"{label.removesuffix(' 00:00:00')!r} as {band}" for label, band in mended.items()
    )
    return [mended.get(label, label) for label in labels], [
        f"Repaired labels of {name} that Excel had damaged, such as by making them dates: read "
        f"{changes}, which alone fit the neighboring bands."
    ]


def _fit(mended: set[Band], sound: list[Band]) -> bool:
    """Whether each mended band joins its neighbors, with no gap and no overlap."""
    bands = mended | set(sound)
    starts, ends = {band.start for band in bands}, {band.end for band in bands}
    return len(bands) > 1 and all(
        (band.start in ends or band.start == min(starts))
        and (band.end in starts or band.end == max(ends))
        # A band that holds others whole, such as 0-14, may be a subtotal.
        and not any(_cross(band, other, other in mended) for other in bands - {band})
        for band in mended
    )


def _cross(band: Band, other: Band, is_mended: bool) -> bool:
    is_inside = other.start <= band.start and band.end <= other.end
    return band.start < other.end and other.start < band.end and (is_mended or not is_inside)


def _readings(label: str) -> list[Band]:
    """Every band that could have been damaged into this label."""
    text = label.casefold().removesuffix(" 00:00:00").removesuffix(" 0:00")
    if match := re.fullmatch(r"[?\ufffd=]\s*(\d{1,3})(\s*(years?|yrs?|岁))?", text):
        age = int(match[1])
        return [Band(age, float("inf")), Band(0, age + 1)]
    return sorted({Band(min(pair), max(pair) + 1) for pair in _pairs(text) if pair[0] != pair[1]})


def _pairs(text: str) -> list[tuple[int, int]]:
    """The two numbers that may have been typed: a month with a day, or with a short year."""
    if text.isascii() and text.isdigit() and len(text) == 5 and int(text) in _SERIALS:
        text = str(_DAY_ZERO + datetime.timedelta(int(text)))
    for word in re.findall(r"[a-zä]{3,9}", text):
        if word[:3] in _MONTHS and _is_month(word):
            text = text.replace(word, f"{_MONTHS[word[:3]]}月")
    if not re.fullmatch(r"[\d\s./年月日-]{3,20}", text):
        return []
    parts = re.findall(r"\d+", text)
    numbers = list(map(int, parts))
    if len(parts) == 2 and "月" in text:
        return [(numbers[0] % 100, numbers[1] % 100)]
    if len(parts) != 3:
        return []
    year, first, second = numbers if len(parts[0]) == 4 else (numbers[2], *numbers[:2])
    # "10-14" may become the first of October 2014.
    by_year = [(month, year % 100) for month, day in ((first, second), (second, first)) if day == 1]
    return [(first, second), *by_year]


def _is_month(word: str) -> bool:
    return len(word) == 3 or any(name.lower().startswith(word) for name in calendar.month_name)
