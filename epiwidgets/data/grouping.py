"""Count and add up rows by the values of some columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from operator import add
from typing import Any, NamedTuple, TypeAlias

import narwhals as nw
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epiwidgets.core.checks import MAX_COUNT
from epiwidgets.core.errors import InputError, shown
from epiwidgets.data.engine import MAX_GROUPS, aggregate, aggregate_each, first_rows, is_absent
from epiwidgets.data.levels import level_text
from epiwidgets.data.numerals import MARKS, Numerals, plain_number
from epiwidgets.data.read.wonder import flag_column
from epiwidgets.data.sources import Source
from epiwidgets.data.spelling import UNKNOWN_WORDS, folded

Codes: TypeAlias = NDArray[np.intp]
Numbers: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

_FEW_ROWS, _MOST_TO_CONVERT = 1000, 100_000
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_NOTHING = re.compile(r"none$|under \d|less than \d|< ?\d")


class Coded(NamedTuple):
    """A column as its distinct values, and which of them each group has: -1 for none."""

    codes: Codes
    values: list[Any]

    def where(self, chosen: Sequence[bool], *, missing: bool = False) -> Mask:
        """Which groups have one of the chosen values."""
        return np.array([*chosen, missing], dtype=bool)[self.codes]

    def recoded(self, values: Sequence[Any]) -> "Coded":
        """With a new value for each old one. Equal ones merge, and None means missing."""
        kept = [value for value in dict.fromkeys(values) if value is not None]
        places = {value: place for place, value in enumerate(kept)}
        return Coded(np.array([*(places.get(v, -1) for v in values), -1])[self.codes], kept)

    def in_order(self, values: Sequence[Any]) -> "Coded":
        """With its values in this order. There may be further ones."""
        places = {value: place for place, value in enumerate(values)}
        return Coded(np.array([*(places[v] for v in self.values), -1])[self.codes], list(values))

    def only(self, kept: Mask) -> "Coded":
        """For some of the groups, with just the values that they have."""
        codes = self.codes[kept]
        found = np.flatnonzero(np.bincount(codes + 1, minlength=1)[1:])
        places = np.full(len(self.values) + 1, -1)
        places[found] = np.arange(len(found))
        return Coded(places[codes], [self.values[code] for code in found])

    def present(self, among: Mask) -> list[Any]:
        used = np.bincount(self.codes[among] + 1, minlength=1)[1:]
        return [self.values[code] for code in np.flatnonzero(used)]


class Amount(NamedTuple):
    """A column of counts or time, added up for each group."""

    #: NaN where the group's rows have no number.
    sums: Numbers
    #: What those rows have instead, such as "Suppressed".
    words: Coded
    #: The smallest number among the group's rows.
    least: Numbers
    #: The largest, which `group_rows` finds only with `is_table`.
    most: Numbers

    def only(self, kept: Mask) -> "Amount":
        return Amount(self.sums[kept], self.words.only(kept), self.least[kept], self.most[kept])


class Cuts(NamedTuple):
    """Where to cut a column of numbers, and the values in it that mean missing."""

    points: Sequence[float]
    blanks: Sequence[str]

    @property
    def labels(self) -> list[str]:
        """Each band starts at its cut point. "40-59" would misstate where 59.5 belongs."""
        texts = [f"{cut:.15g}" for cut in self.points]
        inner = (f"{low} to <{high}" for low, high in pairwise(texts))
        return [f"<{texts[0]}", *inner, f"≥{texts[-1]}"]


@dataclass(frozen=True)
class Groups:
    """Each item has an entry for every combination of the keys' values."""

    rows: Numbers
    keys: dict[str, Coded]
    amounts: dict[str, Amount]
    notes: list[str]


def group_rows(
    source: Source,
    keys: Sequence[str],
    amounts: Sequence[str] = (),
    cuts: Mapping[str, Cuts] | None = None,
    *,
    is_table: bool = False,
) -> Groups:
    """Group by `keys`. For a key with `cuts`, the value is how many of them it reaches.

    With `is_table`, a small frame that is in memory comes back as it is. Grouping it again would
    cost more than all the rest, and lose the order that shows its subtotals.
    """
    columns = _Columns(source, keys, amounts, cuts or {})
    frame, alias, numeric = columns.frame, columns.alias, columns.numeric
    summed = [alias[name] for name in amounts if name in numeric]
    grouping = [column for column in alias.values() if column not in summed]
    if is_table and _is_grouped_in_memory(frame, grouping):
        table = first_rows(frame, len(frame)).assign(rows=1)
        parts = ("sum", "min", "max")
        table = table.assign(**{f"{c}_{part}": table[c] for c in summed for part in parts})
    else:
        table = aggregate(frame, grouping, summed, keys, with_max=is_table)
    return columns.groups(table, keys)


def group_each(
    source: Source, varied: Sequence[str], shared: Sequence[str], cuts: Mapping[str, Cuts]
) -> dict[str, Groups]:
    """What `group_rows` gives for each of `varied` together with `shared`, from one query."""
    columns = _Columns(source, [*varied, *shared], (), cuts)
    aliases = ([columns.alias[name] for name in names] for names in (varied, shared))
    tables = aggregate_each(columns.frame, next(aliases), next(aliases), [*varied, *shared])
    return {name: columns.groups(tables[columns.alias[name]], [name, *shared]) for name in varied}


class _Columns:
    """The columns that a group-by needs, in the engine, and how to read what comes back."""

    def __init__(
        self, source: Source, keys: Sequence[str], amounts: Sequence[str], cuts: Mapping[str, Cuts]
    ) -> None:
        for name in (*keys, *amounts):
            if source.dtype(name).is_nested():
                raise InputError(
                    f"Column {name!r} must hold one plain value in each row, not lists."
                )
        flags = {name: flag for name in amounts if source.has(flag := flag_column(name))}
        # Fresh names cannot clash with one another, whatever the user's columns are called.
        alias = {name: f"column{i}" for i, name in enumerate([*keys, *amounts, *flags.values()])}
        numeric = {name for name in (*amounts, *cuts) if source.dtype(name).is_numeric()}
        frame = source.select(alias)
        if numeric:
            frame = frame.with_columns(nw.col(*(alias[name] for name in numeric)).cast(nw.Float64))
        if banded := {
            alias[n]: _band(alias[n], cuts[n], source.dtype(n)) for n in numeric & {*cuts}
        }:
            frame = frame.with_columns(**banded)
        self.frame, self.alias, self.numeric = frame, alias, numeric
        self._source, self._amounts, self._cuts, self._flags = source, amounts, cuts, flags

    def groups(self, table: pd.DataFrame, keys: Sequence[str]) -> Groups:
        source, amounts, flags = self._source, self._amounts, self._flags
        alias, numeric = self.alias, self.numeric
        cuts = {name: cut for name, cut in self._cuts.items() if name in keys}
        rows = table["rows"].to_numpy(float)
        grouped = [*keys, *flags.values(), *(name for name in amounts if name not in numeric)]
        columns = {name: coded(table[alias[name]]) for name in grouped}
        notes = []
        for name in (name for name in (*amounts, *cuts) if name not in numeric):
            columns[name] = _labels_as_numbers(columns[name], source.value_labels(name))
            notes += _doubtful_marks(name, columns[name])
        for name in cuts.keys() - numeric:
            columns[name] = _text_bands(name, columns[name], cuts[name])
        totals = {
            name: _summed(table, alias[name])
            if name in numeric
            else _parsed(name, columns[name], rows)
            for name in amounts
        }
        for name in flags.keys() & numeric:
            totals[name] = totals[name]._replace(
                words=_words_of_gaps(columns[flags[name]], totals[name])
            )
        return Groups(rows, {name: columns[name] for name in keys}, totals, notes)


def _is_grouped_in_memory(frame: Any, keys: list[str]) -> bool:
    if not isinstance(frame, nw.DataFrame):
        return False
    most = MAX_GROUPS if frame.implementation.is_pandas() else _MOST_TO_CONVERT
    if len(frame) <= _FEW_ROWS or len(frame) > most:
        return len(frame) <= _FEW_ROWS
    return not first_rows(frame.select(keys), _FEW_ROWS).duplicated().any()


def _band(column: str, cuts: Cuts, dtype: object) -> nw.Expr:
    def as_stored(number: float | str) -> float:
        """In single precision, 24.9 is a little less than the cut point 24.9."""
        return float(np.float32(number) if dtype == nw.Float32 else number)

    points = map(as_stored, cuts.points)
    reached = ((nw.col(column) >= cut).fill_null(False).cast(nw.Int32) for cut in points)
    absent = is_absent(column)
    for number in filter(None, (plain_number(text, ".") for text in cuts.blanks)):
        absent |= (nw.col(column) == as_stored(number)).fill_null(False)
    return nw.when(~absent).then(reduce(add, reached))


def coded(column: "pd.Series[Any]") -> Coded:
    try:
        codes, values = column.factorize()
    except TypeError as error:
        raise InputError(f"A column must hold one plain value in each row ({error}).") from None
    stored = np.asarray(values)
    if stored.dtype == np.float32:
        # Widened bit for bit, 99.9 would become 99.90000153, which nobody can name.
        return Coded(codes, stored.astype(str).astype(float).tolist())
    return Coded(codes, values.tolist())


def _summed(table: pd.DataFrame, column: str) -> Amount:
    sums = table[f"{column}_sum"].to_numpy(float, na_value=np.nan)
    least = table[f"{column}_min"].to_numpy(float, na_value=np.nan)
    if f"{column}_absent" in table:
        sums = np.where(table[f"{column}_absent"].to_numpy(bool), np.nan, sums)
    most = np.full(len(sums), np.nan)
    if f"{column}_max" in table:
        most = table[f"{column}_max"].to_numpy(float, na_value=np.nan)
    return Amount(sums, Coded(np.full(len(sums), -1), []), least, most)


def _words_of_gaps(flags: Coded, amount: Amount) -> Coded:
    """The words that `read` moved out of a column, for the groups that lack a number."""
    gaps = np.isnan(amount.sums)
    found = flags.present(gaps)
    kept = Coded(np.where(gaps, flags.codes, -1), flags.values)
    return kept.recoded([level_text(word) if word in found else None for word in flags.values])


def check_range(name: str, amount: Amount) -> None:
    least, sums = amount.least, amount.sums
    if len(wrong := [*least[least < 0][:1], *sums[sums > MAX_COUNT][:1]]):
        raise InputError(
            f"Column {name!r} must hold counts or time of 0 or more, up to {MAX_COUNT:.0e}, but "
            f"has {wrong[0]:g}. If that is a code for a missing value, blank it out."
        )


def _labels_as_numbers(column: Coded, labels: Mapping[str, str]) -> Coded:
    """A label such as "90 or more" describes its number. One such as "Refused" replaces it."""
    numbers = {
        label: code
        for code, label in labels.items()
        if code in _NUMBER.findall(label) or (code == "0" and _NOTHING.match(folded(label)))
    }
    return column.recoded([numbers.get(v, v) for v in column.values]) if numbers else column


def _doubtful_marks(name: str, column: Coded) -> list[str]:
    texts = [value for value in column.values if isinstance(value, str)]
    if not any(text.rstrip()[-4:-3] in MARKS for text in texts):
        return []
    numerals = Numerals(texts)
    if numerals.marks or numerals.ambiguous is None:
        return []
    return [
        f"Check {name}: the text {numerals.ambiguous!r} was read as "
        f"{float(plain_number(numerals.ambiguous, '.') or 'nan'):.15g}, taking a comma to separate "
        "thousands and a point to start decimals."
    ]


def _numbers(name: str, column: Coded) -> tuple[Numbers, Coded]:
    """The number that each value stands for, or NaN; and the words that stand for none."""
    texts = [level_text(value) for value in column.values]
    numerals = Numerals(filter(None, texts))
    has_fractions = any(isinstance(value, float) and value % 1 for value in column.values)
    if len(numerals.marks) > 1 or (has_fractions and numerals.mark == ","):
        raise InputError(
            f"Column {name!r} has some numbers with a decimal point and some with a decimal "
            "comma. Write them all one way."
        )
    plain = [text and plain_number(text, numerals.mark or ".") for text in texts]
    words = [None if number else text for text, number in zip(texts, plain, strict=True)]
    return np.array([*(float(number or "nan") for number in plain), np.nan]), column.recoded(words)


def _parsed(name: str, column: Coded, rows: Numbers) -> Amount:
    numbers, words = _numbers(name, column)
    sums = numbers[column.codes] * rows
    return Amount(sums, words, numbers[column.codes], numbers[column.codes])


def _text_bands(name: str, column: Coded, cuts: Cuts) -> Coded:
    blanks = set(map(folded, cuts.blanks))
    column = column.recoded(
        [None if folded(level_text(value) or "") in blanks else value for value in column.values]
    )
    numbers, words = _numbers(name, column)
    if strays := [word for word in words.values if folded(word) not in UNKNOWN_WORDS]:
        raise InputError(
            f"Column {name!r} must hold numbers to be cut into bands, but has {shown(strays)}. "
            "Retype those values, or name them in missing=."
        )
    reached = np.searchsorted(cuts.points, numbers[:-1], side="right")
    return column.recoded(np.where(np.isnan(numbers[:-1]), None, reached).tolist())  # type: ignore[call-overload]


def combinations(columns: Sequence[Codes], size: int) -> tuple[Codes, Codes]:
    """Number the distinct combinations of codes in their sorted order, and find one of each."""
    joined = np.zeros(size, dtype=np.intp)
    for codes in columns:
        joined = joined * (codes.max(initial=0) + 2) + codes + 1
        if joined.max(initial=0) < 4 * size:  # Counting is far quicker than hashing and sorting.
            joined = np.cumsum(np.bincount(joined) > 0)[joined] - 1
        else:
            joined = pd.factorize(joined, sort=True)[0]
    examples = np.zeros(joined.max(initial=-1) + 1, dtype=np.intp)
    examples[joined] = np.arange(size)
    return joined, examples
