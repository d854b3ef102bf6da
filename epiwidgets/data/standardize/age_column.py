"""Sort a column of ages into bands, totals and unknown ages."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from epiwidgets.core.errors import InputError
from epiwidgets.data.grouping import Coded, Mask
from epiwidgets.data.spelling import TOTAL_WORDS, UNKNOWN_WORDS, folded
from epiwidgets.data.standardize.age_dates import repair_labels
from epiwidgets.stats.standardization.age_labels import Band, check_bands, read_bands, read_label
from epiwidgets.stats.standardization.age_matching import Ages, age_range

_TOTALS = TOTAL_WORDS | {"all", "all ages", "all age groups", "total, all ages", "全部", "全年龄"}
_UNKNOWN = UNKNOWN_WORDS | {
    "ns",
    "unknown age",
    "age unknown",
    "age not stated",
    "年龄不详",
    "未知",
}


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


def read_age_column(name: str, column: Coded) -> AgeColumn:
    """`column` holds the labels as text."""
    is_total = column.where([folded(text) in _TOTALS for text in column.values])
    column = column.recoded(
        [
            None if folded(text) in _TOTALS or folded(text) in _UNKNOWN else text
            for text in column.values
        ]
    )
    if not column.values:
        raise InputError(f"Column {name!r} has no ages, only totals or missing values.")
    labels, notes = repair_labels(name, column.values)
    if not any(read_label(label) or any(map(str.isdigit, label)) for label in labels):
        return AgeColumn(column.in_order(sorted(labels)), None, is_total, notes)
    found, read_as = read_bands(labels, f"Column {name!r}")
    bands = sorted(set(found))
    codes = column.recoded(found).in_order(bands).codes
    banded, spellings = Coded(codes, list(map(str, bands))), dict(zip(found, labels, strict=True))
    return AgeColumn(banded, bands, is_total, [*notes, *read_as], spellings)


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


def with_absent_bands(ages: AgeColumn, queried: Band) -> AgeColumn:
    """Add a band for each stretch of the queried ages that no row holds."""
    if ages.bands is None:
        return ages
    absent, reached = [], float(queried.start)
    for band in ages.bands:
        if band.start > reached:
            absent.append(Band(int(reached), band.start))
        reached = max(reached, band.end)
    if reached < queried.end:
        absent.append(Band(int(reached), queried.end))
    bands = sorted([*ages.bands, *absent])
    codes = Coded(ages.column.codes, ages.bands).in_order(bands).codes
    return replace(ages, column=Coded(codes, list(map(str, bands))), bands=bands)


def queried_ages(query: dict[str, str]) -> Band:
    """The ages that a CDC WONDER query asked for."""
    labels = [label for key, value in query.items() if "Age" in key for label in value.split(";")]
    bands = [label for label in labels if read_label(label)]
    return age_range(read_bands(bands)[0]) if bands else Band(0, float("inf"))
