"""Find the ages and the numbers in a table that does not name them as the call does."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from epiwidgets.core.errors import InputError, shown
from epiwidgets.data.engine import MAX_GROUPS, check_group_count, first_rows
from epiwidgets.data.levels import level_text
from epiwidgets.data.read.wonder import flag_column
from epiwidgets.data.sources import Source, open_source
from epiwidgets.data.spelling import find_columns, folded
from epiwidgets.data.standardize.age_column import is_total_or_unknown
from epiwidgets.stats.standardization.age_labels import read_label

YEAR = "year"
# R puts an X before a name that starts with a digit.
_YEAR = re.compile(r"(?:x|y|yr|year)?[ _]?((?:1[6-9]|2[01])\d\d)")
_GLANCE_ROWS, _MOST_AGES = 100_000, 300


class Layout(NamedTuple):
    """A table with a row for each age and group."""

    source: Source
    age: str
    #: The column of numbers, if there is one.
    amount: str | None
    notes: list[str]


def year_of(label: object) -> int | None:
    match = _YEAR.fullmatch(folded(level_text(label) or ""))
    return int(match[1]) if match else None


def open_table(data: object, amount: str | None, options: Mapping[str, Any]) -> Source:
    """With no more than one of its columns known."""
    if isinstance(data, pd.DataFrame) and any(data.index.names):
        data = data.reset_index([name for name in data.index.names if name and name not in data])
    return open_source(data, [amount] if amount else [], options, labels=[], only_columns=False)


def in_memory(source: Source) -> pd.DataFrame:
    frame = first_rows(source.frame, MAX_GROUPS + 1)
    check_group_count(len(frame), source.schema.names())
    return frame


def as_source(frame: pd.DataFrame, like: Source) -> Source:
    frame.attrs = dict(like.attributes.items())
    return open_source(frame, [], {}, labels=[], only_columns=False)


def long_layout(
    source: Source, age: str | None, amount: str | None, default: str, groups: Sequence[str]
) -> Layout:
    """`default` names the numbers if ages or years head them. `groups` are not the ages."""
    taken = {source.column(name) for name in (*groups, amount) if name and source.has(name)}
    others = [name for name in source.schema.names() if name not in taken]
    notes = []
    if not (age and source.has(age)):
        if amount is None and (headed := _age_headings(others)):
            note = f"The columns {headed[0]} to {headed[-1]} were read as ages."
            long = _melted(source, {name: str(name) for name in headed}, age or "age", default)
            return Layout(long, age or "age", default, [note])
        age = _age_column(source, others, age)
        notes.append(f"The ages were read from {age}.")
    years = {name: year for name in others if (year := year_of(name))}
    if amount is None and years:
        span = f"{min(years.values())} to {max(years.values())}"
        notes.append(f"The columns for {span} were read as values of {YEAR}.")
        return Layout(_melted(source, years, YEAR, default), age, default, notes)
    return Layout(source, age, amount, notes)


def _age_headings(names: Sequence[Any]) -> list[Any]:
    """Those that share their other words, as ICD10 does not with "pop 0-4" and "pop 5-9"."""
    words = {name: reading.words for name in names if (reading := read_label(name))}
    common = [kind for kind, count in Counter(words.values()).items() if count > 1]
    if len(common) != 1:
        return []

    def is_age(name: Any) -> bool:
        # "85 and upward" has a word of its own, but starts with its number.
        return name in words and (words[name] >= common[0] if common[0] else _starts_as_age(name))

    flags = set(map(flag_column, names))
    return [n for n in names if n not in flags and (is_age(n) or is_total_or_unknown(str(n)))]


def _starts_as_age(name: Any) -> bool:
    reading = read_label(name)
    return reading is not None and not (
        reading.is_bare and reading.words and str(name)[0].isalpha()
    )


def _age_column(source: Source, names: Sequence[Any], wanted: str | None) -> str:
    glance = first_rows(source.frame, _GLANCE_ROWS)
    ranks = {}
    for name in names:
        if not isinstance(name, str) or year_of(name) or source.schema[name].is_nested():
            continue
        labels = glance[name].dropna().unique()
        readings = list(map(read_label, labels)) if len(labels) < _MOST_AGES else []
        ages = [reading for reading in readings if reading]
        is_named = bool(re.search(r"(^|[\W_])(age|âge|alter|edad|ålder)|年[龄齢]", folded(name)))
        has_ranges = not all(age.is_bare for age in ages)
        # Plain numbers may as well be counts or codes, unless the column's name says otherwise.
        if 2 * len(ages) > len(readings) and (is_named or has_ranges):
            ranks[name] = has_ranges + is_named
    best = [name for name, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) != 1:
        if wanted:
            find_columns([wanted], source.schema.names(), "Nor is one of them plainly the ages.")
        raise InputError(
            f"It is not plain which of {shown(list(names))} holds the ages. Name it with age=."
        )
    return best[0]


def _melted(source: Source, headings: Mapping[Any, Any], name: str, amount: str) -> Source:
    frame = in_memory(source)
    flags = {column: flag for column in headings if (flag := flag_column(column)) in frame}
    kept = frame.drop(columns=[*headings, *flags.values()])
    for clash in (each for each in (name, amount) if source.has(each)):
        raise InputError(
            f"The columns {shown(list(headings))} look like numbers for each {name}, but there is "
            f"also a column {clash!r}. Name the one column that holds the numbers."
        )
    columns = [
        frame[c].astype(object).fillna(frame[flags[c]].astype(object)) if c in flags else frame[c]
        for c in headings
    ]
    long = pd.concat([kept] * len(headings), ignore_index=True)
    long[name] = pd.Series(list(headings.values())).repeat(len(frame)).to_numpy()
    long[amount] = pd.concat(columns, ignore_index=True)
    return as_source(long, source)
