"""Turn the text of a table's cells into a typed frame."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from epiwidgets.core.errors import InputError, shown
from epiwidgets.data.engine import check_group_count
from epiwidgets.data.numerals import Numerals, plain_number
from epiwidgets.data.read import wonder
from epiwidgets.data.read.layout import Layout
from epiwidgets.data.read.request import Request
from epiwidgets.data.spelling import (
    UNKNOWN_WORDS,
    counted,
    find_columns,
    folded,
    matching_columns,
    tidy,
)

#: R writes NA for a missing value. Every other word, "None" included, is a level.
MISSING = ("", "NA")
# As numbers, codes would lose their leading zeros or their last digits.
_CODE = re.compile(r"0\d|\d{16,}$")
_TWO_CAPITALS = re.compile("[A-Z]{2}")
_SAMPLE_ROWS = 500


class TextTable:
    """Collects the cells of the wanted columns, a block of rows at a time."""

    def __init__(self, layout: Layout, request: Request, separator: str | None) -> None:
        """A workbook has no `separator`."""
        self.layout, self._request, self._separator = layout, request, separator
        self._names = layout.names
        self._is_wonder = wonder.is_export(self._names)
        self.places = request.places(self._names, layout.notes)
        if self._is_wonder:
            self.places = list(range(len(self._names)))
        self._labels = set(find_columns(request.labels, self._names))
        if request.columns and not self._is_wonder:
            self._labels |= set(self.places) - set(find_columns(request.columns, self._names))
        self._chunks: dict[int, list[Any]] = {place: [] for place in self.places}
        self._has_na: set[int] = set()
        self._sample: list[list[str]] = []
        self._notes: dict[str, list[str]] = {}

    def is_label(self, place: int) -> bool:
        """Whether a column stays text. One that nobody asked for is not worth an error."""
        return place in self._labels

    def add_rows(self, rows: Sequence[list[str]]) -> None:
        self._sample += rows[: _SAMPLE_ROWS - len(self._sample)]
        for place, chunks in self._chunks.items():
            cells = [row[place] for row in rows]
            if "NA" in cells:
                self._has_na.add(place)
            array = pa.array([None if cell in MISSING else cell for cell in cells], pa.string())
            chunks.append(array.dictionary_encode() if self.is_label(place) else array)

    def add_columns(self, columns: Sequence[Any]) -> None:
        for chunks, column in zip(self._chunks.values(), columns, strict=True):
            chunks += column.chunks

    def frame(self, notes: Sequence[str]) -> pd.DataFrame:
        layout = self.layout
        file_mark = self._request.decimal or self._sampled_mark()
        columns = {}
        for place in self.places:
            column = self._typed(place, pa.chunked_array(self._chunks.pop(place)), file_mark)
            if self._names[place] or column.notna().any():
                columns[place] = column
        frame = pd.DataFrame(columns, copy=False)
        total_notes = self._total_notes(frame, file_mark)
        frame.columns = pd.Index([self._names[i] or f"column {i + 1}" for i in columns])
        repeats = counted(layout.repeated_headers, "line")
        found = [
            *([f"Skipped {repeats} that repeated the header."] if layout.repeated_headers else []),
            *total_notes,
            *(note.format(shown(names)) for note, names in self._notes.items()),
        ]
        if self._is_wonder:
            return wonder.as_export(frame, layout, [*notes, *found])
        frame.attrs["notes"] = [*notes, *layout.notes, *found]
        if layout.above or layout.below:
            frame.attrs["skipped"] = [*layout.above, *layout.below]
        return frame

    def _sampled_mark(self) -> str | None:
        """The decimal mark that the first rows agree on, in any column."""
        columns = (Numerals(set(cells) - {*MISSING}) for cells in zip(*self._sample, strict=True))
        marks = {mark for column in columns if column.mostly_numbers for mark in column.marks}
        return marks.pop() if len(marks) == 1 else "." if self._separator == "," else None

    def _typed(self, place: int, cells: Any, file_mark: str | None) -> "pd.Series[Any]":
        is_label = self.is_label(place)
        if not is_label and (numbers := _plain_numbers(cells, file_mark == ".")) is not None:
            return numbers
        encoded = (cells if is_label else cells.dictionary_encode()).combine_chunks()
        if is_label and self._request.only_columns:
            check_group_count(len(encoded.dictionary), [self._names[place]])
        codes = (
            encoded.indices.fill_null(-1) if encoded.null_count else encoded.indices
        ).to_numpy()
        texts = [tidy(text) for text in encoded.dictionary.to_pylist()]
        values: list[Any] = [None if text in MISSING else text for text in texts]
        if place in self._has_na or "NA" in texts:
            self._note_na_among_codes(self._names[place], values)
        if not is_label:
            values = self._as_numbers(self._names[place], values, file_mark)
        distinct = pd.Series([*values, None] if encoded.null_count else values)
        if is_label:
            places, labels = distinct.factorize()
            small = places.astype(np.min_scalar_type(-len(labels) - 1))
            return pd.Series(
                pd.Categorical.from_codes(small[codes], pd.Index(labels), validate=False)
            )
        return distinct.take(codes).reset_index(drop=True)

    def _note_na_among_codes(self, name: str, texts: list[str | None]) -> None:
        asked = self._request.columns
        is_used = not asked or bool(matching_columns(name, asked))
        if is_used and any(texts) and all(map(_TWO_CAPITALS.fullmatch, filter(None, texts))):
            self._note(
                "Check {}: NA was taken as missing. If it is a code, as for Namibia or North "
                "America, respell it in the file.",
                name,
            )

    def _as_numbers(self, name: str, texts: list[str | None], file_mark: str | None) -> list[Any]:
        """Numbers if all are. Among words such as "Suppressed", they stay text, spelled plainly."""
        present = [text for text in texts if text is not None]
        numerals = Numerals(present)
        if not numerals.mostly_numbers or any(map(_CODE.match, present)):
            return texts
        mark = self._mark(name, numerals, file_mark)
        if mark is None:
            return texts
        plain = [None if text is None else plain_number(text, mark) for text in texts]
        words = [text for text, number in zip(texts, plain, strict=True) if text and not number]
        if numerals.marks - {mark} or (words and self._is_wonder):
            return texts
        if mark == "," and (numerals.marks or numerals.ambiguous):
            self._note("Read the numbers in {} with a decimal comma.", name)
        if any(folded(word) not in UNKNOWN_WORDS for word in words):
            return [number or text for text, number in zip(texts, plain, strict=True)]
        if words:
            self._note("Words for unknown, such as n/a, became missing values in {}.", name)
        return [
            np.nan if number is None else int(number) if _is_whole(number) else float(number)
            for number in plain
        ]

    def _mark(self, name: str, numerals: Numerals, file_mark: str | None) -> str | None:
        if self._request.decimal or numerals.marks:
            return self._request.decimal or numerals.mark
        if numerals.ambiguous is None or file_mark:
            return file_mark or "."
        # 1,234 is thousands except among semicolons. 1.234 is too common in TSV files to refuse
        # them all, but as a count or a population it could be out by a factor of 1,000.
        is_point = "." in numerals.ambiguous
        is_doubtful = self._separator is None or bool(self._request.columns)
        if self._separator == ";" or (is_point and is_doubtful):
            point, comma = (plain_number(numerals.ambiguous, mark) for mark in ".,")
            raise InputError(
                f"Column {name!r} of {self.layout.file} has {numerals.ambiguous!r}, and no other "
                f"value shows which mark is the decimal one. Pass decimal='.' if it means {point}, "
                f"or decimal=',' if it means {comma}."
            )
        self._note(
            "In {}, a comma was taken to separate thousands and a point to start decimals. If it "
            "is the other way round, pass decimal=','.",
            name,
        )
        return "."

    def _note(self, template: str, column: str) -> None:
        self._notes.setdefault(template, []).append(column)

    def _total_notes(self, frame: pd.DataFrame, mark: str | None) -> list[str]:
        total = self.layout.total
        if total is None:
            return []
        notes = [f"Removed the total row on line {total.line}."]
        for place in map(int, frame.columns):
            column, text = frame[place], total.cells[place]
            stated = plain_number(text, mark or self._request.decimal or ".")
            # Only counts add up: a rate has decimals, and a year is the same in every row.
            if stated and column.dtype.kind in "if" and (column.dropna() % 1 == 0).all():
                added = column.sum()
                if added != float(stated) and float(stated) > column.max():
                    notes.append(
                        f"Check {self._names[place]}: the total row says {text.strip()}, but the "
                        f"rows add up to {added:.15g}."
                    )
        return notes


def _is_whole(number: str) -> bool:
    return number.lstrip("+-").isdigit() and len(number) < 17


def _plain_numbers(cells: Any, allow_points: bool) -> "pd.Series[Any] | None":
    """The quick way for a column that needs no thought."""
    with suppress(pa.ArrowInvalid):
        numbers = cells.cast(pa.float64())
        zeros = cells.filter(pc.starts_with(cells, "0")).unique()
        if pc.any(pc.match_substring_regex(zeros, r"^0\d")).as_py():
            return None
        has_points = pc.any(pc.match_substring(cells, ".")).as_py()
        if pc.all(pc.less(pc.abs(numbers), 1e15)).as_py() and (allow_points or not has_points):
            if not has_points:
                with suppress(pa.ArrowInvalid):
                    numbers = numbers.cast(pa.int64())
            return pd.Series(numbers.to_numpy(), copy=False).copy()
    return None
