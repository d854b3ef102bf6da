"""Excel and OpenDocument workbooks."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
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
from epiwidgets.data.numerals import MARKS
from epiwidgets.data.read.columns import TextTable
from epiwidgets.data.read.layout import Layout, Row, find_footer, find_header
from epiwidgets.data.read.request import Request
from epiwidgets.data.spelling import counted, matching_columns

MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 20_000_000
_AS_CSV = "Save the sheet as CSV, which has no such limit."
# A cell that has content. One that is only formatted closes itself.
_XLSX_CELL = re.compile(rb"""\sr=["']([A-Z]{1,7})(\d{1,10})["'][^<>]{0,200}(?<!/)>""")
_ODS_PART = re.compile(rb"<table:(table-row|table-cell|covered-table-cell|table)([\s/>][^<]*)")
_ODS_REPEATS = re.compile(rb'-repeated="(\d{1,18})"')


def read_workbook(path: Path, request: Request) -> pd.DataFrame:
    with _as_input_error(path):
        if zipfile.is_zipfile(path):
            _check_size(path)
        # Given a path, calamine would go by its extension, which is often wrong.
        book = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
    with book:
        names = _candidates(path, book, request.sheet)
        tables, errors = [], []
        for name in names:
            with _as_input_error(path):
                sheet = _Sheet(book.get_sheet_by_name(name), request.decimal or ".")
            file = f"sheet {name!r} of {path.name}" if len(book.sheet_names) > 1 else path.name
            try:
                layout = find_header(file, sheet.rows, request)
            except InputError as error:
                errors.append(error)
                continue
            find_footer(layout, sheet.rows)
            tables.append((sheet, layout))
            if request.is_met_by(layout.names) or (not request.columns and len(layout.names) > 2):
                break
        else:
            tables = [max(tables, key=lambda table: len(table[0].rows))] if tables else []
    if not tables:
        raise errors[0]
    sheet, layout = tables[-1]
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


def _check_size(path: Path) -> None:
    """A small file can describe a huge sheet, and calamine sets aside memory for every cell."""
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

    def __init__(self, sheet: CalamineSheet, mark: str) -> None:
        self.name = sheet.name
        self._cells = sheet.to_python(skip_empty_area=False) if sheet.height else []
        self._merged = 0
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
            # A label merged down several rows belongs to each. A number would be counted twice.
            rows = self._cells[top : bottom + 1]
            if len(rows) > 1 and left < len(rows[0]) and _is_label(rows[0][left]):
                self._merged += 1
                for row in rows[1:]:
                    row[left] = rows[0][left]
        texts = ([_text(cell, mark) for cell in row] for row in self._cells)
        self.rows = [Row(line, row) for line, row in enumerate(texts, 1) if "".join(row).strip()]

    def frame(self, layout: Layout, request: Request) -> pd.DataFrame:
        table = TextTable(layout, request, separator=None)
        self._mark_decimals([place for place in table.places if not table.is_label(place)])
        table.add_rows(layout.data(self.rows))
        lines = [row.line for row in self.rows if layout.first <= row.line <= layout.last]
        if lines and (empty := lines[-1] - layout.first + 1 - len(lines)):
            layout.notes.append(f"Skipped {counted(empty, 'empty row')}.")
        if self._merged:
            layout.notes.append(
                f"Repeated the label of {counted(self._merged, 'merged cell')} in each of its rows."
            )
        frame = table.frame([])
        for place, name in enumerate(layout.names):
            kinds = {type(self._cells[line - 1][place]) for line in lines[:1000]} - {str}
            is_dated = kinds and kinds <= {datetime.date, datetime.datetime}
            if is_dated and not request.columns and list(frame.columns).count(name) == 1:
                dates = pd.to_datetime(frame[name], format="ISO8601", errors="coerce")
                if dates.count() == frame[name].count():
                    frame[name] = dates
        return frame

    def _mark_decimals(self, places: list[int]) -> None:
        """As text, the number 1.234 could pass for thousands, and 1.2340 cannot."""
        for line, texts in self.rows:
            cells = self._cells[line - 1]
            for place in places:
                if isinstance(cells[place], float) and texts[place][-4:-3] in MARKS:
                    texts[place] += "0"


def _is_label(cell: object) -> bool:
    return isinstance(cell, str) and bool(cell.strip())


def _text(cell: Any, mark: str) -> str:
    if not isinstance(cell, float):
        return str(cell)
    # Excel keeps 15 digits; those after them are noise from binary arithmetic.
    return f"{cell:.15g}".replace(".", mark)
