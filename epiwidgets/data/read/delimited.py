"""CSV, TSV and their kin.

Python's csv module reads both ends of a file, where titles and footnotes are. PyArrow reads the
blocks between them, and hands back any block that is not plainly regular.
"""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, count, islice
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from epiwidgets.core.errors import InputError
from epiwidgets.data.read.aligned import Aligned
from epiwidgets.data.read.decoding import find_encoding, utf8_chunks
from epiwidgets.data.read.grid.columns import MISSING, TextTable
from epiwidgets.data.read.grid.footer import find_footer
from epiwidgets.data.read.grid.header import find_header
from epiwidgets.data.read.grid.layout import Layout, Row
from epiwidgets.data.read.request import Request
from epiwidgets.data.spelling import counted

END_BYTES = 1 << 16
MAX_LINE_BYTES = 1 << 23
# In a tie the first wins: commas are common inside values, and the others are not.
_SEPARATORS = "\t;|,"
_SNIFFED_ROWS = 300
_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_EUROSTAT = re.compile(r"(\w+,)+\w+\\\w+\t")
_EUROSTAT_FLAG = re.compile(rb"(?<=[\d:]) [a-z]{1,4}(?=[\t\r\n]|$)")


def read_delimited(path: Path, request: Request) -> pd.DataFrame:
    encoding, notes = find_encoding(path, request.encoding)
    blocks = _blocks(path, encoding)
    text = next(blocks).removeprefix(codecs.BOM_UTF8).decode()
    _refuse_markup(path, text)
    if _EUROSTAT.match(text):
        blocks = _unpacked_eurostat(chain([text.encode()], blocks), notes)
        text = next(blocks).decode()
    separator = request.separator
    if declared := _DECLARED.match(text):
        separator, text = separator or declared[1], text[declared.end() :]
    parser = _Parser(path.name, separator or _sniff(text), text)

    rows = parser.rows(text)
    # Among commas, a value too many is more often a stray comma, unless R's quotes are there.
    could_be_r = parser.separator != "," or text.startswith('"')
    layout = find_header(path.name, rows, request, allow_row_names=could_be_r)
    layout.is_aligned, layout.empty_lines = parser.separator == " ", parser.empty_lines
    table = TextTable(layout, request, parser.separator)
    block = next(blocks, None)
    if block is not None:
        table.add_rows(layout.data(rows))
        for following in blocks:
            parser.add_block(block, table)
            block = following
        text = block.decode()
        rows = parser.rows(text)
    if rows and not text.endswith(("\n", "\r")):
        layout.unfinished = rows[-1].line
    find_footer(layout, rows)
    table.add_rows(layout.data(rows))
    if empty := sum(layout.first <= line < layout.last for line in parser.empty_lines):
        layout.notes.append(f"Skipped {counted(empty, 'empty row')}.")
    return table.frame(notes)


def _refuse_markup(path: Path, text: str) -> None:
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|\[\s*\{|\{\s*\")", text, re.IGNORECASE):
        raise InputError(
            f"{path.name} is a web page, XML or JSON, not a table of text. If a download failed, "
            "get it again; otherwise open it in a spreadsheet and save it as CSV."
        )


def _unpacked_eurostat(blocks: Iterator[bytes], notes: list[str]) -> Iterator[bytes]:
    """Eurostat's TSV has all its labels in one column, and letters after some numbers."""
    note = "Removed Eurostat's flags, such as p for provisional, from beside their numbers."
    for block in blocks:
        block, flags = _EUROSTAT_FLAG.subn(b"", re.sub(rb"\\\w+\t", b"\t", block))
        if flags and note not in notes:
            notes.append(note)
        yield block.replace(b",", b"\t")


def _blocks(path: Path, encoding: str) -> Iterator[bytes]:
    """Whole lines. The first and the last block are short, but hold any title and footnotes."""
    held, is_first = b"", True
    for chunk in utf8_chunks(path, encoding):
        held += chunk
        if is_first and len(held) > 4 * END_BYTES and (cut := _line_end(held, END_BYTES)):
            yield held[:cut]
            held, is_first = held[cut:], False
        if len(held) > 4 * END_BYTES and (cut := _line_end(held, len(held) - END_BYTES)):
            yield held[:cut]
            held, is_first = held[cut:], False
        if len(held) > MAX_LINE_BYTES:
            raise InputError(
                f"{path.name} has a line of more than {MAX_LINE_BYTES >> 20} MB, so it is not a "
                "table. Export the data with a line for each row."
            )
    yield held


def _line_end(content: bytes, before: int) -> int:
    """The last end of a line that is outside quotes, or 0 if there is none."""
    returns, feeds = (content.count(ending, 0, 2 * END_BYTES) for ending in (b"\r", b"\n"))
    ending = b"\r" if returns > 2 * feeds else b"\n"
    last = cut = content.rfind(ending, 0, before) + 1
    quotes = content.count(b'"', 0, cut) if b'"' in content else 0
    while quotes % 2 and cut and last - cut < END_BYTES:
        earlier = content.rfind(ending, 0, cut - 1) + 1
        quotes -= content.count(b'"', earlier, cut)
        cut = earlier
    # A lone quote inside a value, as in 5'10", leaves the count odd for good.
    return last if quotes % 2 or not cut else cut


def _sniff(text: str) -> str:
    """The separator that splits the most lines into the same number of values."""

    def agreement(separator: str) -> int:
        widths: Counter[int] = Counter()
        lines = io.StringIO(text, newline="")
        with suppress(csv.Error):
            for cells in islice(csv.reader(lines, delimiter=separator), _SNIFFED_ROWS):
                # A space follows the commas of a sentence, so those count for less.
                widths[len(cells)] += 0 if len(cells) < 2 else 1 if cells[1][:1] == " " else 4
        return max(widths.values(), default=0)

    best = max(_SEPARATORS, key=agreement)
    best = best if agreement(best) else ","
    return " " if Aligned(text).fits_better_than(best) else best


class _Parser:
    def __init__(self, file: str, separator: str, start: str) -> None:
        self._file, self.separator = file, separator
        self._aligned = Aligned(start) if separator == " " else None
        self._lines_read = 0
        self.empty_lines: list[int] = []

    def rows(self, text: str) -> list[Row]:
        """The rows of the next block that are not empty."""
        rows = []
        for row in self._split(text):
            if "".join(row.cells).strip():
                rows.append(row)
            else:
                self.empty_lines.append(row.line)
        return rows

    def _split(self, text: str) -> Iterator[Row]:
        if '" ' in text and not self._aligned:
            text = re.sub(rf'(?<!")" +(?=[{re.escape(self.separator)}\r\n]|$)', '"', text)
        lines = io.StringIO(text, newline="").readlines()
        first = self._lines_read + 1
        self._lines_read += len(lines)
        if self._aligned:
            yield from map(Row, count(first), self._aligned.split(lines))
            return
        padded = f'{self.separator} "' in text
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=padded, strict=True)
        while (start := reader.line_num) < len(lines):
            try:
                yield Row(first + start, next(reader))
            except csv.Error as error:
                fault = (
                    f"Line {first + start} of {self._file} opens a quote that is not closed "
                    f"properly ({error}). If the file was cut off, get it again; otherwise mend "
                    f"that line, or pass separator= if {self.separator!r} is not what stands "
                    "between the values."
                )
                # Agencies leave the quotes inside a footnote undoubled, which harms no data.
                broken = "".join(lines[start : reader.line_num])
                if "end of data" in str(error) or len(broken) > csv.field_size_limit():
                    raise InputError(fault) from None
                yield Row(first + start, [broken.strip()], fault)

    def add_block(self, block: bytes, table: TextTable) -> None:
        columns = self._regular_columns(block, table)
        if columns is None:
            table.add_rows(table.layout.data(self.rows(block.decode())))
        else:
            table.add_columns(columns.columns)
            self._lines_read += columns.num_rows

    def _regular_columns(self, block: bytes, table: TextTable) -> pa.Table | None:
        """The wanted columns, if every line of the block is one row of data."""
        separator, layout = self.separator.encode(), table.layout
        has_quotes = b'"' in block
        if len(separator) > 1 or layout.is_aligned or layout.has_unit_rows:
            return None
        if has_quotes and separator + b' "' in block:
            return None
        labels = pa.dictionary(pa.int32(), pa.string())
        types = {str(i): labels if table.is_coded(i) else pa.string() for i in table.places}
        try:
            columns = pyarrow.csv.read_csv(
                pa.BufferReader(block),
                pyarrow.csv.ReadOptions(
                    column_names=[str(i) for i in range(len(layout.header.cells))]
                ),
                pyarrow.csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=MISSING,
                    # Among labels, the missing are found later, once for each distinct value.
                    strings_can_be_null=not all(map(table.is_coded, table.places)),
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        if has_quotes and columns.num_rows != block.count(b"\n"):
            return None
        return None if _has_stray_rows(block, columns, layout, separator) else columns


def _holds(column: pa.ChunkedArray, *texts: str) -> bool:
    if pa.types.is_dictionary(column.type):
        column = pa.chunked_array([chunk.dictionary for chunk in column.chunks], pa.string())
    return bool(pc.any(pc.is_in(column, pa.array(texts, pa.string()))).as_py())


def _has_stray_rows(block: bytes, columns: pa.Table, layout: Layout, separator: bytes) -> bool:
    """Whether a row is empty or repeats the header, in any order."""
    names = layout.header.cells
    named = (place for place in columns.column_names if names[int(place)] not in MISSING)
    if all(_holds(columns[place], *filter(None, names)) for place in named):
        return True
    if not all(column.null_count or _holds(column, "") for column in columns.columns):
        return False
    empty_line = rb'(\n|\r(?!\n))[ "%b]*[\r\n]' % re.escape(separator)
    return re.search(empty_line, b"\n" + block) is not None
