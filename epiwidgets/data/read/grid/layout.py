"""Rows of cells, and where among them the table is."""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from epiwidgets.core.errors import InputError, shown
from epiwidgets.data.numerals import is_number
from epiwidgets.data.spelling import UNKNOWN_WORDS, counted, folded, tidy

SAMPLE_ROWS = 200
_PROFILED_ROWS = 30


class Row(NamedTuple):
    line: int
    cells: list[str]
    #: Why the cells cannot be trusted, which does not matter in a title or a footnote.
    fault: str = ""

    @property
    def filled(self) -> list[str]:
        return [text for cell in self.cells if (text := cell.strip())]

    def cell(self, place: int) -> str:
        return self.cells[place].strip() if place < len(self.cells) else ""

    @property
    def is_sentence(self) -> bool:
        """Commas split a sentence that has no quotes around it, and a space follows each."""
        rest = [cell for cell in self.cells[1:] if cell]
        return bool(rest) and all(cell.startswith(" ") for cell in rest)


def column(rows: Iterable[Row], place: int) -> list[str]:
    return [text for row in rows if (text := row.cell(place))]


def texts(rows: Iterable[Row]) -> list[str]:
    return [", ".join(row.filled) for row in rows]


def number_columns(rows: Sequence[Row]) -> list[int]:
    """The columns of numbers, going by the first rows. A footnote's own number is no evidence."""
    sample = rows[:_PROFILED_ROWS]
    numbers: Counter[int] = Counter()
    words: defaultdict[int, set[str]] = defaultdict(set)
    for row in [row for row in sample if any(map(is_number, row.filled[1:]))] or sample:
        for place, cell in enumerate(row.cells):
            if is_number(cell):
                numbers[place] += 1
            elif any(map(str.isalnum, cell)):
                words[place].add(cell)
    return sorted(place for place, count in numbers.items() if count >= len(words[place]))


def odd_words(row: Row, places: Iterable[int], others: Sequence[Row]) -> list[str]:
    """The row's words in these columns of numbers, but for those that stand in for a number."""
    return [
        text
        for place in places
        if (text := row.cell(place))
        and any(char.isalpha() or char == "%" for char in text)
        and not is_number(text)
        and folded(text) not in UNKNOWN_WORDS
        and not any(other.cell(place) == text for other in others if other.cells != row.cells)
    ]


def numbered(names: Sequence[str]) -> list[str]:
    """Number every copy of a name, so that none is taken for the only column of that name."""
    while len(uses := Counter(names)) < len(names):
        names = [
            f"{name} (column {i})" if uses[name] > 1 else name for i, name in enumerate(names, 1)
        ]
    return list(names)


@dataclass
class Layout:
    """Where the table is. The rows given to it are never empty ones."""

    file: str
    header: Row
    #: The lines that the data start and end on.
    first: int
    last: int = sys.maxsize
    #: The first rows below the header.
    sample: Sequence[Row] = ()
    #: Names to use in place of the header's cells.
    own_names: list[str] | None = None
    above: list[str] = field(default_factory=list)
    below: list[str] = field(default_factory=list)
    total: Row | None = None
    notes: list[str] = field(default_factory=list)
    #: Whether rows such as ``,Persons,,`` say what the rows below them are measured in.
    has_unit_rows: bool = False
    #: Where only spaces part the values, a short row could lack any of them.
    is_aligned: bool = False
    empty_lines: Sequence[int] = ()
    #: The last line, if no line break ends it.
    unfinished: int | None = None
    _repeats: int = 0
    _unit_rows: list[Row] = field(default_factory=list)
    _short_rows: int = 0
    _first_short: Row | None = None

    @cached_property
    def names(self) -> list[str]:
        return [" ".join(tidy(cell).splitlines()) for cell in self.own_names or self.header.cells]

    @cached_property
    def columns(self) -> list[str]:
        """The names as the frame has them, with none empty or repeated."""
        return numbered([name or f"column {i}" for i, name in enumerate(self.names, 1)])

    @cached_property
    def numbers(self) -> list[int]:
        return number_columns(self.sample)

    @cached_property
    def _names_are_values(self) -> bool:
        """Under ``exposed,ill``, a row that says the same may be someone exposed and ill."""
        others = [row for row in self.sample if row.cells != self.header.cells]
        return all(name in column(others, i) for i, name in enumerate(self.names) if name)

    def data(self, rows: Iterable[Row]) -> list[list[str]]:
        """The cells of those rows that are data, each as wide as the header."""
        width, kept = len(self.header.cells), []
        named = max(i for i, name in enumerate(self.names, 1) if name)
        titles = set(self.header.cells)
        for row in rows:
            line, cells, fault = row
            if not self.first <= line <= self.last:
                continue
            if fault:
                raise InputError(fault)
            if cells[0] in titles and self._repeats_header(row):
                self._repeats += 1
            elif self.has_unit_rows and self._gives_units(row):
                self._unit_rows.append(row)
            elif len(cells) == width:
                kept.append(cells)
            elif len(cells) >= named and not "".join(cells[width:]).strip():
                kept.append((cells + [""] * width)[:width])
            elif len(cells) < width and self._only_stops_short(row):
                self._short_rows += 1
                self._first_short = self._first_short or row
                kept.append(cells + [""] * (width - len(cells)))
            else:
                raise InputError(self._ragged(row))
        return kept

    def finish(self) -> list[str]:
        """Notes on the names, and on the rows that `data` has seen."""
        notes = []
        if copies := [name for name, uses in Counter(self.names).items() if name and uses > 1]:
            notes.append(f"Numbered the columns that share a name: {shown(copies)}.")
        if self._repeats:
            notes.append(f"Skipped {counted(self._repeats, 'line')} that repeated the header.")
        for row in self._unit_rows:
            notes.append(f"Check the rows below line {row.line}, which gives them other units.")
        self.above += texts(self._unit_rows)
        if short := self._first_short:
            # Programs that leave out empty cells do so throughout; one short line may be damage.
            if self._short_rows == 1 and (len(short.cells) == 1 or short.line == self.unfinished):
                raise InputError(self._ragged(short))
            notes.append(
                f"Took the last cells as empty in {counted(self._short_rows, 'row')} with fewer "
                f"values than the header, first on line {short.line}."
            )
        return notes

    def _repeats_header(self, row: Row) -> bool:
        if sorted(row.cells) != sorted(self.header.cells) or self._names_are_values:
            return False
        if row.cells != self.header.cells:
            raise InputError(
                f"Line {row.line} of {self.file} repeats the column names in another order, so "
                "the rows below it would be misread. Give both parts the same order."
            )
        return True

    def _gives_units(self, row: Row) -> bool:
        return not row.cell(0) and len(row.filled) == len(odd_words(row, self.numbers, ()))

    def _only_stops_short(self, row: Row) -> bool:
        """Whether a short row is like the others as far as it goes, and so no remark."""
        if self.is_aligned or odd_words(row, self.numbers, self.sample):
            return False
        if not self._short_rows and row.line - 1 in self.empty_lines:
            return False
        if len(row.cells) > 1:
            return True
        labels = column((other for other in self.sample if len(other.cells) > 1), 0)
        most_words = max((len(label.split()) for label in labels), default=0)
        return any(map(str.isalnum, row.cell(0))) and len(row.cell(0).split()) <= most_words + 1

    def _ragged(self, row: Row) -> str:
        width = len(self.header.cells)
        if self.is_aligned:
            remedy = "Write NA for an empty cell, and put quotes around a value that has spaces."
        elif len(row.cells) > width:
            remedy = "Put quotes around a value that holds the separator."
        elif row.line == self.unfinished:
            remedy = (
                "The file seems cut off: get it again. If it is whole, add separators for that "
                "line's empty cells, or remove the line if it is a footnote."
            )
        else:
            remedy = "Add separators for that line's empty cells, or remove it if it is a remark."
        return (
            f"Line {row.line} of {self.file} has {counted(len(row.cells), 'value')}, but the table "
            f"has {counted(width, 'column')}. {remedy} If the header or the separator was "
            "mistaken, pass header= or separator=."
        )
