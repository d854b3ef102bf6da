"""Read a column of age labels as a whole, since many take their meaning from their neighbors."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from epiwidgets.core.alerts import Alert
from epiwidgets.core.errors import InputError, shown
from epiwidgets.stats.standardization.age_dates import repair_labels
from epiwidgets.stats.standardization.age_labels import Band, Reading, read_label

_EXAMPLES = "'<1', '1-4', '5 to 9 years', '[10,15)' or '85+'"
#: A last single year from here on holds everyone older too. 89 may as well be the end of 85-89.
_TOP_CODED = {*range(85, 131)} - {89}
_NUMBERS_OF_CODES = range(4, 26)
_CODE = re.compile(r"(age[ _]?(group)?)?[ _]*[\d.]+", re.IGNORECASE)


def read_bands(
    labels: Sequence[object], name: str = "ages", remedy: str = ""
) -> tuple[list[Band] | None, list[str]]:
    """A band for each label in the order given, and notes on how they were read.

    There are no bands if the labels are names, such as "young" or "Group 1". Bands may overlap or
    leave gaps, which `check_bands` refuses. `remedy` is for labels that cannot be read.
    """
    texts, notes = repair_labels(name, list(map(str, labels)))
    found = list(map(read_label, texts))
    if _are_names(texts, found):
        return None, []
    settled = _settled(found)
    if unread := [label for label, r in zip(labels, settled, strict=True) if r is None]:
        raise InputError(
            f"The labels in {name} must be age bands such as {_EXAMPLES}, but some are "
            f"{shown(unread)}. "
            + (remedy or "Retype those labels, or remove the rows for totals and unknown ages.")
        )
    readings = [reading for reading in settled if reading]
    bands, read_as = _bands(readings)
    inferred = [
        f"{shown(text)} as {band}"
        for text, band, alone, reading in zip(texts, bands, found, readings, strict=True)
        if alone and alone[:2] != reading[:2]
    ]
    if inferred:
        others = f", and {len(inferred) - 3} more alike" if len(inferred) > 3 else ""
        notes.append(f"To fit the neighboring bands, read {', '.join(inferred[:3])}{others}.")
    elif worded := [i for i, reading in enumerate(readings) if reading.words]:
        text, band = texts[worded[0]], bands[worded[0]]
        notes.append(f"Ages were read from their numbers and signs: {shown(text)} as {band}.")
    return bands, [*notes, *read_as]


def _are_names(texts: Sequence[str], found: Sequence[Reading | None]) -> bool:
    """One plain age makes all the labels ages. So do ranges, signs, or a long count from 0."""
    if any(r and not r.words and not r.may_be for r in found):
        return False
    if not all(any(map(str.isalpha, text)) for text in texts):
        return False
    signed = [r for r in found if r and not r.is_bare and r.start is not None]
    is_repeated = len({r[:2] for r in signed}) < len(signed)  # "Men 0-44", "Women 0-44"
    are_like_ages = bool(signed) or (
        len(found) > _NUMBERS_OF_CODES.stop and any(r and r.start == 0 for r in found)
    )
    return not are_like_ages or is_repeated or 2 * found.count(None) > len(found)


def _settled(found: Sequence[Reading | None]) -> list[Reading | None]:
    """Each ambiguous label as its neighbors leave it, or None if they leave it no meaning."""
    lone = [r for r in found if r and r.is_bare]
    # A word beside several lone numbers names their unit. One that stands out says "under" or "+".
    units = {word for word, n in Counter(w for r in lone for w in r.words).items() if n > 1}
    found = [r._replace(may_be=None) if r and r.is_bare and r.words <= units else r for r in found]
    starts = {r.start for r in found if r and r.start is not None}
    ranges = [r for r in found if r and r.may_be == "short"]
    if sum(r.number in starts for r in ranges) > sum(r.end in starts for r in ranges):
        found = [
            r._replace(end=r.number) if r in ranges and r and (r.start or 0) < r.number else r
            for r in found
        ]
    firm = [r for r in found if r and r.may_be in (None, "short") and r.start is not None]
    return [_placed(r, firm) if r and r.may_be not in (None, "short") else r for r in found]


def _placed(reading: Reading, firm: Sequence[Reading]) -> Reading | None:
    youngest = min((r.start or 0 for r in firm), default=0)
    oldest = max((r.end or (r.start or 0) + 1 for r in firm), default=math.inf)
    if reading.may_be != "oldest" and youngest and youngest - reading.number in (0, 1):
        return Reading(0, youngest, words=reading.words)
    if reading.may_be != "youngest" and oldest - reading.number in (0, 1):
        return Reading(oldest, math.inf, words=reading.words)
    return None if reading.start is None else reading


def _bands(readings: Sequence[Reading]) -> tuple[list[Band], list[str]]:
    starts = sorted({reading.start for reading in readings if reading.start is not None})
    following: dict[float, float] = dict(pairwise(starts))
    bare_are_starts = _bare_numbers_are_starts(readings, starts)

    def band(reading: Reading) -> Band:
        if reading.start is None:
            ends = (r.end for r in readings if r.end is not None and math.isfinite(r.end))
            return Band(max(ends, default=0), math.inf)
        if reading.end is None or (reading.is_bare and bare_are_starts):
            return Band(reading.start, following.get(reading.start, math.inf))
        return Band(reading.start, reading.end)

    bands = list(map(band, readings))
    if bare_are_starts:
        note = f"Each age was read as the start of a band, from {min(bands)} to {max(bands)}."
        return bands, [note]
    last = max(bands)
    before = [band for band in bands if band.end == last.start]
    if (
        readings[bands.index(last)].is_bare
        and last.end == max(band.end for band in bands)
        and before
        and (last.start in _TOP_CODED or min(band.end - band.start for band in before) > 1)
    ):
        top = Band(last.start, math.inf)
        note = f"The oldest age, {last}, was taken as {top}."
        return [top if band == last else band for band in bands], [note]
    return bands, []


def _bare_numbers_are_starts(readings: Sequence[Reading], starts: list[float]) -> bool:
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
            missing = Band(younger.end, older.start)
            is_off_by_one = math.isinf(older.end) and missing.end == missing.start + 1
            remedy = f"If {second!r} includes it, write '{missing.start:g}+'." * is_off_by_one
            raise InputError(
                f"There is a gap in {name} between {first!r} and {second!r}: no band holds "
                f"{missing}. {remedy or 'Add it, even if it has no events.'}"
                + hint_of_codes([band for band in bands if band <= younger])
            )


def _could_be_codes(bands: Sequence[Band]) -> bool:
    """Registries number their age groups 1 to 18, 0 to 18, 1 to 21 and so on."""
    first = min(bands).start
    counted = [Band(first + i, first + i + 1) for i in range(len(bands))]
    return first in (0, 1) and len(bands) in _NUMBERS_OF_CODES and sorted(bands) == counted


def hint_of_codes(bands: Sequence[Band]) -> str:
    """A sentence to end a refusal, if codes that were read as years may be its cause."""
    return (
        " If the ages are codes for age groups, give their labels instead; standardize takes "
        "age_labels={1: '0-4', 2: '5-9', ..., 99: 'unknown'}."
    ) * _could_be_codes(bands)


def age_alerts(
    bands: Sequence[Band],
    labels: Sequence[object],
    events: NDArray[np.float64],
    population: NDArray[np.float64],
    remedy: str,
) -> list[Alert]:
    """Where the counts belie the labels. `remedy` says how to name the bands that codes mean."""
    infants = [size for band, size in zip(bands, population, strict=True) if band.end <= 1 and size]
    if len(infants) > 1 and len(set(infants)) == 1:
        return [
            Alert(
                f"The {len(infants)} bands under one year have the same population, so it is "
                "probably counted that many times. Add up their events in one row, '<1'."
            )
        ]
    are_numbers = all(_CODE.fullmatch(str(label).strip()) for label in labels)
    if are_numbers and (sign := _sign_of_codes(bands, events, population)):
        return [
            Alert(
                f"The ages {min(bands)} to {max(bands)} were read as years, but {sign}, so they "
                f"look like codes for age groups. {remedy}"
            )
        ]
    return []


def _sign_of_codes(
    bands: Sequence[Band], events: NDArray[np.float64], population: NDArray[np.float64]
) -> str:
    """What shows that these single years of childhood are codes for all ages, if anything does.

    Children are about as many at each age, and few of their rates rise as steeply as with old age.
    """
    if not _could_be_codes(bands):
        return ""
    rows = [row for row in sorted(range(len(bands)), key=bands.__getitem__) if population[row] > 0]
    if len(rows) < _NUMBERS_OF_CODES.start:
        return ""
    young, old = rows[: len(rows) // 2], rows[-(len(rows) // 3) :]
    if 2 * population[old].min() < np.median(population[young]):
        return "the population thins out as in old age"
    # One event more keeps a few events among the oldest from counting as a steep rise.
    expected = (events[young].sum() + 1) * population[old].sum() / population[young].sum()
    return "the rates rise as in old age" if events[old].sum() > 10 * expected else ""
