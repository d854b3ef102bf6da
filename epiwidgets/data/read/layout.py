"""Find the table among the titles, empty rows and footnotes of a text file or a sheet."""

import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import median_high
from typing import NamedTuple

from epiwidgets.core.errors import InputError, shown
from epiwidgets.data.levels import is_yes_or_no
from epiwidgets.data.numerals import is_number, plain_number
from epiwidgets.data.read.request import Request
from epiwidgets.data.spelling import TOTAL_WORDS, counted, folded, tidy

MAX_COLUMNS = 20_000
MAX_LINES_ABOVE = 100
_SAMPLE_ROWS = 200
_REMARK = re.compile(
    r"(data )?(sources?|notes?|footnotes?|quelle|fuente|注|备注|说明|(资料|数据)?来源)\s*[:\uff1a]"
    r"|[*†‡§©#]+\s*[^\W\d]|(\(\w\)|\[\w\]|\w\))\s+[^\W\d]|```|---$|\x1a",
    re.IGNORECASE,
)
_UNIT = re.compile(r"\(\D*\)|\[\D*\]|\(per .*\)|-|%|[kmµc]?[gml]|n|years?|days?|units?|count")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [text for cell in self.cells if (text := cell.strip())]


@dataclass
class Layout:
    """Where the table is. The rows given to it are never empty ones."""

    file: str
    header: Row
    #: The lines that the data start and end on.
    first: int
    last: int = sys.maxsize
    above: list[str] = field(default_factory=list)
    below: list[str] = field(default_factory=list)
    total: Row | None = None
    notes: list[str] = field(default_factory=list)
    repeated_headers: int = 0

    @property
    def names(self) -> list[str]:
        return [" ".join(tidy(cell).splitlines()) for cell in self.header.cells]

    def data(self, rows: Iterable[Row]) -> list[list[str]]:
        """The cells of those rows that are data, each as wide as the header."""
        width, kept = len(self.header.cells), []
        named = max(i for i, name in enumerate(self.names, 1) if name)
        titles = set(self.header.cells)
        for line, cells in rows:
            if not self.first <= line <= self.last:
                continue
            if cells == self.header.cells:
                self.repeated_headers += 1
            elif cells[0] in titles and sorted(cells) == sorted(self.header.cells):
                raise InputError(
                    f"Line {line} of {self.file} repeats the column names in another order, so "
                    "the rows below it would be misread. Give both parts the same order."
                )
            elif len(cells) == width:
                kept.append(cells)
            elif len(cells) >= named and not "".join(cells[width:]).strip():
                kept.append((cells + [""] * width)[:width])
            else:
                raise InputError(self._ragged(line, len(cells)))
        return kept

    def _ragged(self, line: int, values: int) -> str:
        width = len(self.header.cells)
        remedy = (
            "Put quotes around a value that holds the separator."
            if values > width
            else "The file seems cut off: get it again, or remove that line if it is a footnote."
            if line == self.last
            else "Mend that line, or remove it if it is a remark."
        )
        return (
            f"Line {line} of {self.file} has {counted(values, 'value')}, but the header on line "
            f"{self.header.line} has {width}. {remedy} If the header or the separator was "
            "mistaken, pass header= or separator=."
        )


def find_header(file: str, rows: Sequence[Row], request: Request) -> Layout:
    """Start a layout from the first rows."""
    if not rows:
        raise InputError(f"{file} is empty. It needs a header line and rows of data.")
    at = _header_place(file, rows, request)
    header, body = rows[at], rows[at + 1 :]
    if len(header.cells) > MAX_COLUMNS:
        raise InputError(
            f"{file} has {len(header.cells):,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Export only those that you need."
        )
    layout = Layout(file, header, header.line + 1, above=_texts(rows[:at]))
    if at:
        layout.notes.append(
            f"Skipped a title of {counted(at, 'line')}, and took the column names from line "
            f"{header.line}. To take another, pass header=."
        )
    if len(body) > 1 and _holds_units(body[0], body[1:_SAMPLE_ROWS]):
        layout.notes.append(f"Skipped line {body[0].line}, which gives units.")
        layout.above += _texts(body[:1])
        layout.first = body[0].line + 1
    return layout


def find_footer(layout: Layout, rows: Sequence[Row]) -> None:
    """Finish a layout from the last rows."""
    header, body = layout.header, [row for row in rows if row.line >= layout.first]
    end = _footer_place(header, body)
    body, footer = body[:end], body[end:]
    if footer:
        layout.below = _texts(footer)
        layout.notes.append(
            f"Skipped {counted(len(footer), 'line')} of footnotes, from line {footer[0].line} on."
        )
    if len(body) > 2 and len(body[-1].cells) == len(header.cells) and _is_total(body):
        layout.total, body = body[-1], body[:-1]
    layout.last = body[-1].line if body else (rows[0].line if rows else layout.last) - 1


def _texts(rows: Iterable[Row]) -> list[str]:
    return [", ".join(row.filled) for row in rows]


def _header_place(file: str, rows: Sequence[Row], request: Request) -> int:
    if request.header is not None:
        for at, row in enumerate(rows):
            if row.line == request.header and any(map(tidy, row.cells)):
                return at
        raise InputError(
            f"header={request.header}, but that line of {file} is empty or past its end. "
            "Count lines from 1, empty ones too."
        )
    candidates = rows[: MAX_LINES_ABOVE + 1]
    for at, row in enumerate(candidates):
        if len(row.cells) <= MAX_COLUMNS and request.is_met_by(row.cells):
            return at
    for at, row in enumerate(candidates):
        if _could_be_header(row, rows[at + 1 : at + _SAMPLE_ROWS]):
            if all(map(is_number, row.filled)):
                raise InputError(
                    f"{file} has no column names: line {row.line} holds only numbers. Add a line "
                    f"of names above it, or pass header={row.line} if these are the names."
                )
            return at
    raise InputError(
        f"Found no table in {file}, which starts with {shown(rows[0].filled[0])}. It needs a line "
        "that names two or more columns. Say which with header=, and in a text file what stands "
        "between the values with separator=."
    )


def _could_be_header(row: Row, later: Sequence[Row]) -> bool:
    names = [name for name in map(tidy, row.cells) if name]
    # pandas and R leave the first column, of row names, without a name.
    if len(names) + (len(row.cells) == 2 and not row.cells[0]) < 2:
        return False
    if not later:
        return True
    if names[0].endswith((":", "\uff1a")) or (_REMARK.match(names[0]) and ":" in names[0]):
        return False
    widths = [width for other in later if (width := len(other.filled)) > 1] or [0]
    if 2 * len(names) < median_high(widths):
        return False
    is_odd = _is_sentence(row) or _has_numbers([row]) or later[0].line > row.line + 1
    if is_odd and len(names) == len(later[0].filled) and _heads_answers(later[0], later[1:20]):
        return False
    # Details of the export, or names of groups of columns, have a fuller line of names below.
    for at, other in enumerate(later[:10]):
        following = other.filled
        if len(following) > len(set(names)):
            is_names = len(set(following)) == len(following) and not any(map(is_number, following))
            is_apart = other.line > row.line + at + 1 or len(other.cells) > len(row.cells)
            return not (is_names and (is_apart or _has_numbers(later[at + 1 : at + 4])))
        if len(following) > 2:
            break
    return True


def _heads_answers(row: Row, later: Sequence[Row]) -> bool:
    """Whether a row of two or three words stands over columns of numbers, or of yes and no."""

    def is_answer(text: str) -> bool:
        return is_number(text) or is_yes_or_no([text])

    columns = [_column(later, i) for i in range(len(row.cells))] if len(row.cells) <= 3 else []
    is_names = not all(map(is_answer, row.filled)) and not _has_numbers([row])
    return is_names and bool(columns) and all(c and all(map(is_answer, c)) for c in columns)


def _has_numbers(rows: Sequence[Row]) -> bool:
    return any(is_number(cell) for row in rows for cell in row.cells)


def _holds_units(row: Row, later: Sequence[Row]) -> bool:
    """Whether all its cells name units, and one of them stands over a column of numbers."""
    cells = row.filled
    if not all(_UNIT.fullmatch(cell.casefold()) for cell in cells):
        return False
    return any(
        all(is_number(text) for text in column)
        for i, cell in enumerate(row.cells)
        if cell.strip() and (column := _column(later[:20], i))
    )


def _column(rows: Iterable[Row], i: int) -> list[str]:
    return [text for row in rows if i < len(row.cells) and (text := row.cells[i].strip())]


def _footer_place(header: Row, body: Sequence[Row]) -> int:
    """Where the footnotes start. A last line that only lacks values is not one of them."""
    width = len(header.filled)
    start = len(body)
    while start and _could_be_footnote(body[start - 1], width):
        start -= 1
    above = body[max(start - _SAMPLE_ROWS, 0) : start]
    for at in range(start, len(body)):
        row = body[at]
        text = row.filled[0]
        if _REMARK.match(text):
            return at
        place = next(i for i, cell in enumerate(row.cells) if cell.strip())
        labels = _column(above, place)
        fits = len(row.filled) > 1 and len(row.cells) == len(header.cells)
        if not above or (fits and any(map(_is_sentence, above))):
            continue
        longest = max((len(label.split()) for label in labels), default=0)
        is_prose = _words(text) > max(longest + 1, 2, *map(_words, labels))
        is_apart = row.line > body[at - 1].line + 1 and text not in labels
        if is_prose or (is_apart and len(row.cells) < width and not is_number(text)):
            return at
    return len(body)


def _words(text: str) -> int:
    """Chinese has no spaces, and about two characters to a word."""
    return len(text.split()) + len(re.findall("[\u4e00-\u9fff]", text)) // 2


def _could_be_footnote(row: Row, width: int) -> bool:
    first, *rest = row.filled
    if not rest:
        return True
    if _REMARK.match(first):
        return ":" in first or len(row.filled) < width or _words(first) > 2
    return _words(first) > 2 and _is_sentence(row)


def _is_sentence(row: Row) -> bool:
    """Commas split a sentence that has no quotes around it, and a space follows each."""
    rest = [cell for cell in row.cells[1:] if cell]
    return bool(rest) and all(cell.startswith(" ") for cell in rest)


def _is_total(body: Sequence[Row]) -> bool:
    """Whether the last row is the only Total, and has a number above all others in its column."""
    last, rest = body[-1], body[:-1]
    words = [i for i, cell in enumerate(last.cells) if cell.strip() and not is_number(cell)]
    if not words or any(folded(last.cells[i]) not in TOTAL_WORDS for i in words):
        return False
    if any(folded(text) in TOTAL_WORDS for i in words for text in set(_column(rest, i))):
        return False
    return any(
        sizes and _size(cell) > max(sizes)
        for i, cell in enumerate(last.cells)
        if is_number(cell)
        for sizes in [[_size(text) for text in _column(rest[-_SAMPLE_ROWS:], i) if is_number(text)]]
    )


def _size(text: str) -> float:
    return max(float(plain_number(text, mark) or "-inf") for mark in ".,")
