"""Excel and OpenDocument workbooks."""

import datetime
import io
import re
import struct
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.data.read.grid.columns import TextTable
from epiwidgets.data.read.grid.footer import find_footer
from epiwidgets.data.read.grid.header import find_header
from epiwidgets.data.read.grid.layout import Layout, Row
from epiwidgets.data.read.request import Request
from epiwidgets.data.spelling import counted, matching_columns

MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 20_000_000
_AS_CSV = "Save the sheet as CSV, which has no such limit."
# A cell that has content. One that is only formatted closes itself.
_XLSX_CELL = re.compile(rb"""\sr=["']([A-Z]{1,7})(\d{1,10})["'][^<>]{0,200}(?<!/)>""")
_ODS_PART = re.compile(rb"<table:(table-row|table-cell|covered-table-cell|table)([\s/>][^<]*)")
_ODS_REPEATS = re.compile(rb'-repeated="(\d{1,18})"')
_STRAY_ROWS, _STRAY_COLUMNS = 1000, 100
# calamine gives an error as an empty cell. These find errors, to be passed on as text.
_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]{0,200}?\bt=["'])e(?=["'])""")
_ODS_ERROR = re.compile(rb'(office:string-value="" )?calcext:value-type="error"')
# In xls: the start of a sheet, then an error that was typed, and one that a formula gave.
_XLS_RECORD = re.compile(
    rb"\x09\x08\x10\0\0\x06[\x10\x20\x40]\0|\x05\x02\x08\0(.{4})..[\0\x07\x0f\x17\x1d$*]\x01"
    rb"|\x06\0..(.{4})..\x02.[\0\x07\x0f\x17\x1d$*]...\xff\xff",
    re.DOTALL,
)

Cell = tuple[int, int]


def read_workbook(path: Path, request: Request) -> pd.DataFrame:
    with _as_input_error(path):
        is_zip = zipfile.is_zipfile(path)
        content = _checked_archive(path) if is_zip else path.read_bytes()
        # Given a path, calamine would go by its extension, which is often wrong.
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    error_cells = dict(zip(book.sheet_names, () if is_zip else _xls_errors(content), strict=False))
    with book:
        names = _candidates(path, book, request.sheet)
        tables, errors = [], []
        for name in names:
            with _as_input_error(path):
                sheet = _Sheet(book.get_sheet_by_name(name), error_cells.get(name, []))
            file = f"sheet {name!r} of {path.name}" if len(book.sheet_names) > 1 else path.name
            try:
                layout = find_header(file, sheet.rows, request)
            except InputError as error:
                errors.append((len(sheet.rows), error))
                continue
            find_footer(layout, sheet.rows)
            tables.append((sheet, layout))
            wide = [table for table in tables if len(table[1].names) > 2]
            fitting = [table for table in tables if request.is_met_by(table[1].columns)]
            if wide and (fitting or not request.columns):
                break
    if not tables:
        raise max(errors, key=lambda error: error[0])[1]
    # The columns that a caller asks for only help where `read` would not find them.
    usual = wide[0] if wide else max(tables, key=lambda table: len(table[0].rows))
    sheet, layout = fitting[0] if fitting and usual not in fitting else usual
    if len(names) > 1:
        others = [name for name in names if name != sheet.name]
        layout.notes.insert(
            0, f"Read sheet {sheet.name!r}. The workbook also has {shown(others)}: see sheet=."
        )
    return sheet.frame(layout, request)


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except PasswordError:
        raise InputError(f"{path.name} has a password. Save a copy without one.") from None
    except BaseException as error:
        damage = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
        # A panic in Rust arrives as an exception that cannot be imported.
        if not isinstance(error, (*damage, ValueError)) and "Panic" not in type(error).__name__:
            raise
        raise InputError(
            f"{path.name} is damaged or cut off, or is not a workbook ({error}). Get the file "
            "again, or open it in a spreadsheet and save it as xlsx or CSV."
        ) from None


def _checked_archive(path: Path) -> bytes:
    """The workbook with its error cells as text, unless it is too large.

    A small file can describe a huge sheet, and calamine sets aside memory for every cell.
    """
    changed = {}
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
        if (size := sum(part.file_size for part in parts)) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path.name} unpacks to {size / 1e6:,.0f} MB, and the limit is "
                f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB. {_AS_CSV}"
            )
        names = {part.filename.lower() for part in parts}
        if not names & {"xl/workbook.xml", "content.xml"}:
            raise InputError(
                f"{path.name} is a zip archive, but not an xlsx or ods workbook. Unpack it, or "
                "save the data as xlsx or CSV."
            )
        for part in parts:
            # Reading also checks that the part is no larger than the archive says.
            with archive.open(part) as file:
                content = file.read(part.file_size + 1)
            extent = _ods_extent if part.filename == "content.xml" else _xlsx_extent
            rows, columns = extent(content)
            if rows * columns > MAX_CELLS:
                raise InputError(
                    f"A sheet of {path.name} spans {rows:,} rows and {columns:,} columns, and the "
                    f"limit is {MAX_CELLS:,} cells. Delete any stray cell far from the table. "
                    + _AS_CSV
                )
            if rows and any(sign in content for sign in (b'"e"', b"'e'", b'"error"')):
                changed[part.filename] = _ODS_ERROR.sub(b"", _XLSX_ERROR.sub(rb"\1str", content))
        if not changed:
            return path.read_bytes()
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
            for part in parts:
                target.writestr(part.filename, changed.get(part.filename) or archive.read(part))
    return copy.getvalue()


def _xls_errors(content: bytes) -> list[list[Cell]]:
    """The row and column of each error, for each sheet."""
    sheets: list[list[Cell]] = []
    for record in _XLS_RECORD.finditer(content):
        if record.lastindex is None:
            sheets.append([])
        elif sheets:
            sheets[-1].append(struct.unpack("<HH", record[record.lastindex]))
    return sheets


def _xlsx_extent(content: bytes) -> tuple[int, int]:
    rows, last = 0, b""
    for cell in _XLSX_CELL.finditer(content):
        letters, digits = cell.groups()
        rows = max(rows, int(digits))
        if (len(letters), letters) > (len(last), last):
            last = letters
    return rows, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))


def _ods_extent(content: bytes) -> tuple[int, int]:
    row = column = rows = columns = 0
    for part in _ODS_PART.finditer(content):
        kind, attributes = part.groups()
        repeats = _ODS_REPEATS.search(attributes)
        step = int(repeats[1]) if repeats else 1
        if kind == b"table":
            row = 0
        elif kind == b"table-row":
            row, column = row + step, 0
        else:
            column += step
            if b"office:value" in attributes:
                rows, columns = max(rows, row), max(columns, column)
    return rows, columns


def _candidates(path: Path, book: CalamineWorkbook, chosen: str | int | None) -> list[str]:
    names = book.sheet_names
    if chosen is None:
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        visible = [sheet for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if not sheets:
            raise InputError(f"{path.name} has no sheet of cells. It needs a table of data.")
        return [sheet.name for sheet in visible or sheets]
    if not isinstance(chosen, str) and chosen <= len(names):
        return [names[chosen - 1]]
    if found := matching_columns(str(chosen), names):
        return [names[found[0]]]
    raise InputError(
        f"{path.name} has no sheet {chosen!r}. Its sheets are {shown(names)}."
        + suggestion(chosen, names)
    )


class _Sheet:
    """A sheet's cells as the text that a CSV file would hold."""

    def __init__(self, sheet: CalamineSheet, errors: list[Cell]) -> None:
        self.name = sheet.name
        left = sheet.start[1] if sheet.start else 0
        #: The rows that are not empty, by their line. A stray cell can make millions that are.
        self._cells: dict[int, list[Any]] = {
            line: [""] * left + row
            for line, row in enumerate(sheet.iter_rows() if sheet.height else (), 1)
            if row.count("") < len(row)
        }
        self._notes = self._leave_out_strays()
        for row, place in errors:
            if self._cells.get(row + 1, [])[place : place + 1] == [""]:
                self._cells[row + 1][place] = "#N/A"
        if merged := sum(self._spread(*cells) for cells in sheet.merged_cell_ranges or []):
            self._notes.append(
                f"Repeated the label of {counted(merged, 'merged cell')} in each of its rows."
            )
        rows = (Row(line, list(map(_text, row))) for line, row in self._cells.items())
        self.rows = [row for row in rows if "".join(row.cells).strip()]

    def _leave_out_strays(self) -> list[str]:
        """Drop the cells that lie alone, far below the table or far to its right."""
        cells, used = self._cells, set[int]()
        for row in cells.values():
            if len(row) - row.count("") > sum(row[place] != "" for place in used):
                used.update(place for place, cell in enumerate(row) if cell != "")
        width = _before_gap(sorted(used), _STRAY_COLUMNS) + 1
        last = _before_gap(list(cells), _STRAY_ROWS)
        far = [place for place in used if place >= width]
        strays = [
            (line, place)
            for line, row in cells.items()
            for place in (used if line > last else far)
            if row[place] != ""
        ]
        if not strays or len(strays) > 3:
            return []
        self._cells = {line: row[:width] for line, row in cells.items() if line <= last}
        names = ", ".join(f"{_letters(place)}{line}" for line, place in strays)
        return [f"Left out {counted(len(strays), 'stray cell')} far from the table: {names}."]

    def _spread(self, start: Cell, end: Cell) -> bool:
        """A label merged down several rows belongs to each. A number would be counted twice."""
        (top, left), first = start, self._cells.get(start[0] + 1, [])
        if end[0] == top or left >= len(first) or not _is_label(first[left]):
            return False
        for line in range(top + 2, min(end[0] + 1, next(reversed(self._cells))) + 1):
            if line in self._cells:
                self._cells[line][left] = first[left]
        return True

    def frame(self, layout: Layout, request: Request) -> pd.DataFrame:
        rows = [row for row in self.rows if layout.first <= row.line <= layout.last]
        stored: defaultdict[int, set[str]] = defaultdict(set)
        for line, texts, _ in rows:
            for place, cell in enumerate(self._cells[line]):
                if isinstance(cell, float):
                    stored[place].add(texts[place])
        table = TextTable(layout, request, None, stored)
        table.add_rows(layout.data(rows))
        if rows and (empty := rows[-1].line - layout.first + 1 - len(rows)):
            layout.notes.append(f"Skipped {counted(empty, 'empty row')}.")
        layout.notes += self._notes
        frame = table.frame([])
        for place, name in enumerate(layout.columns):
            kinds = {type(self._cells[row.line][place]) for row in rows[:1000]} - {str}
            is_dated = kinds and kinds <= {datetime.date, datetime.datetime}
            if is_dated and name in frame:
                cells = frame[name].astype(object)
                dates = pd.to_datetime(cells, format="ISO8601", errors="coerce")
                if dates.count() == cells.count():
                    frame[name] = dates
        return frame


def _before_gap(places: list[int], gap: int) -> int:
    """The last of these places before more than `gap` empty ones."""
    ends = (place for place, following in pairwise(places) if following - place > gap)
    return next(ends, places[-1] if places else 0)


def _letters(place: int) -> str:
    """A column's name in a spreadsheet: A for 0, and AA for 26."""
    return (_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def _is_label(cell: object) -> bool:
    return isinstance(cell, str) and bool(cell.strip())


def _text(cell: Any) -> str:
    if not isinstance(cell, float):
        return str(cell)
    # Excel keeps 15 digits; those after them are noise from binary arithmetic.
    return f"{cell:.15g}"
