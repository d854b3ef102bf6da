"""Sort a column of ages into bands, totals and unknown ages."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from epiwidgets.core.alerts import Alert
from epiwidgets.core.errors import InputError, shown
from epiwidgets.data.grouping import Coded, Mask, Numbers
from epiwidgets.data.spelling import TOTAL_WORDS, UNKNOWN_WORDS, folded
from epiwidgets.stats.standardization.age_bands import age_alerts, check_bands, read_bands
from epiwidgets.stats.standardization.age_labels import Band, read_label
from epiwidgets.stats.standardization.age_matching import Ages, age_range

# These are looked for in labels with no number, such as "Age at time of death, all ages".
_TOTAL = re.compile(
    r"\b(tota+l|all( ages?( groups)?)?$|alle\b|tous\b|tod[ao]s\b|tutt[ei]\b|(ins)?gesamt|zusammen|"
    r"ensemble|i alt|samtliga|yhteensä|ogółem|razem|celkem|összesen|всего|итого)"
    r"|[合总總][计計]|[総總总][数數]|全部|全年[龄齢齡]|계$|전체"
)
_UNKNOWN = re.compile(
    r"\b(ns$|unknown|not (stated|known|specified|reported)|unspecified|unbekannt|ohne angabe|"
    r"inconnu|non (précisé|déclaré|indicat)|descon[oh]|no consta|no especificad|ignorad|"
    r"sconosciut|onbekend|okänd|uoplyst|ukjent|tuntematon|nieznan|nezjiš|ismeretlen|"
    r"неизвест|не указан)|不[详詳明]|未知|미상"
)


@dataclass(frozen=True)
class AgeColumn:
    #: Each row's place among `labels`, or -1 for a total or an unknown age.
    column: Coded
    #: Youngest first, and perhaps overlapping. None where the labels are words such as "young".
    bands: list[Band] | None
    is_total: Mask
    notes: list[str]
    #: How the data spell each band, for messages.
    spellings: dict[Band, str] = field(default_factory=dict)

    @property
    def labels(self) -> list[str]:
        return self.column.values

    def ages(self, places: Sequence[int]) -> Ages:
        bands = None if self.bands is None else [self.bands[place] for place in places]
        return Ages([self.labels[place] for place in places], bands)

    def alerts(self, places: list[int], events: Numbers, population: Numbers) -> list[Alert]:
        """From the counts of all groups together, in the bands at these places."""
        if self.bands is None:
            return []
        bands = [self.bands[place] for place in places]
        labels = [self.spellings.get(band, band) for band in bands]
        counts = (np.nansum(matrix[:, places], axis=0) for matrix in (events, population))
        first = bands[0].start
        remedy = (
            f"Name the groups with age_labels={{{first}: '0-4', {first + 1}: '5-9', ..., 99: "
            "'unknown'}, or confirm the years with age_labels={1: '1 year'}."
        )
        return age_alerts(bands, labels, next(counts), next(counts), remedy)

    def cover(self, usable: Collection[int]) -> list[int] | None:
        """The most bands, from those usable, that hold every age exactly once."""
        if self.bands is None:
            return list(usable) if len(usable) == len(self.labels) else None
        whole = Band(self.bands[0].start, max(band.end for band in self.bands))
        reaching: dict[float, list[int]] = {whole.start: []}
        for place in sorted(usable):
            start, end = self.bands[place]
            if start in reaching and len(reaching[start]) >= len(reaching.get(end, [])):
                reaching[end] = [*reaching[start], place]
        return reaching.get(whole.end)


def _is_among(label: str, words: Collection[str], pattern: re.Pattern[str]) -> bool:
    text = folded(label)
    return text in words or (not any(map(str.isdigit, text)) and bool(pattern.search(text)))


def is_total_or_unknown(label: str) -> bool:
    return _is_among(label, TOTAL_WORDS, _TOTAL) or _is_among(label, UNKNOWN_WORDS, _UNKNOWN)


def code_of(value: object) -> str:
    """1, 1.0, "1" and "01" are one code."""
    return re.sub(r"^0+(?=\d+$)", "", folded(str(value)))


def _relabeled(column: Coded, age_labels: object) -> Coded:
    if not hasattr(age_labels, "items") or hasattr(age_labels, "columns"):
        raise InputError(
            "age_labels must be a dict such as {1: '0-4', 2: '5-9', 99: 'unknown'}, but got "
            f"{shown(age_labels)}."
        )
    labels = {
        code_of(code): str(label) if label is not None else None
        for code, label in age_labels.items()
    }
    return column.recoded([labels.get(code_of(text), text) for text in column.values])


def read_age_column(
    name: str, column: Coded, age_labels: object, sums: Collection[str], *, of_people: bool = False
) -> AgeColumn:
    """`column` holds the labels as text. The numbers showed that those in `sums` are totals.

    With `of_people`, a plain number is one person's age, however far it is from the next.
    """
    if age_labels is not None:
        column = _relabeled(column, age_labels)
    column = column.recoded(["total" if text in sums else text for text in column.values])
    column = column.recoded(
        [None if _is_among(text, UNKNOWN_WORDS, _UNKNOWN) else text for text in column.values]
    )
    totals = [_is_among(text, TOTAL_WORDS, _TOTAL) for text in column.values]
    is_total = column.where(totals)
    column = column.recoded([None if t else v for t, v in zip(totals, column.values, strict=True)])
    if not (labels := column.values):
        raise InputError(f"Column {name!r} has no ages, only totals or missing values.")
    remedy = "Say what each means with age_labels={label: '5-9', 'total' or 'unknown'}."
    found: list[Band] | None
    if of_people and any(ages := [re.fullmatch(r"(\d\d?|1[0-2]\d)(\.\d+)?", a) for a in labels]):
        others = [label for label, age in zip(labels, ages, strict=True) if not age]
        read, notes = read_bands(others, f"column {name!r}", remedy) if others else ([], [])
        if read is None:
            raise InputError(f"Column {name!r} has ages, but also {shown(others)}. {remedy}")
        rest = iter(read)
        found = [Band(int(age[1]), int(age[1]) + 1) if age else next(rest) for age in ages]
    else:
        found, notes = read_bands(labels, f"column {name!r}", remedy)
    if found is None:
        return AgeColumn(column.in_order(sorted(labels)), None, is_total, notes)
    bands = sorted(set(found))
    codes = column.recoded(found).in_order(bands).codes
    banded, spellings = Coded(codes, list(map(str, bands))), dict(zip(found, labels, strict=True))
    return AgeColumn(banded, bands, is_total, notes, spellings)


def finest_cover(name: str, ages: AgeColumn) -> list[int]:
    """The bands to use where all have data. Any other must be a sum of these."""
    places = ages.cover(range(len(ages.labels)))
    if ages.bands is None:
        return places or []
    edges = {edge for place in places or [] for edge in ages.bands[place]}
    if places is None or not all(edges.issuperset(band) for band in ages.bands):
        spelled = [ages.spellings.get(band, band) for band in ages.bands]
        check_bands(ages.bands, spelled, f"column {name!r}")
    return places or []


def with_absent_bands(ages: AgeColumn, queried: Band, cuts: Collection[float] = ()) -> AgeColumn:
    """Add bands, divided at `cuts`, for each stretch of the queried ages that no row holds."""
    if ages.bands is None:
        return ages
    absent, reached = [], float(queried.start)
    for band in ages.bands:
        if band.start > reached:
            absent.append(Band(reached, band.start))
        reached = max(reached, band.end)
    if reached < queried.end:
        absent.append(Band(reached, queried.end))
    edges = ([start, *sorted(c for c in cuts if start < c < end), end] for start, end in absent)
    bands = sorted([*ages.bands, *(Band(*pair) for each in edges for pair in pairwise(each))])
    codes = Coded(ages.column.codes, ages.bands).in_order(bands).codes
    return replace(ages, column=Coded(codes, list(map(str, bands))), bands=bands)


def with_bands_of(ages: AgeColumn, other: Ages, *, keeps_range: bool) -> AgeColumn:
    """Add the bands of another table that no row holds, or only those between its own."""
    if ages.bands is None or other.bands is None:
        if ages.bands or keeps_range:
            return ages
        labels = sorted({*ages.labels, *map(str, other.labels)})
        return replace(ages, column=ages.column.in_order(labels))
    whole = age_range(ages.bands if keeps_range else other.bands)
    return with_absent_bands(ages, whole, [band.start for band in other.bands])


def queried_ages(query: dict[str, str]) -> Band:
    """The ages that a CDC WONDER query asked for."""
    labels = [label for key, value in query.items() if "Age" in key for label in value.split(";")]
    ages = [label for label in labels if (reading := read_label(label)) and not reading.words]
    bands = read_bands(ages)[0] if ages else None
    return age_range(bands) if bands else Band(0, float("inf"))
