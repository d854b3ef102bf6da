"""Collect the cells of a table's columns, and make a frame of them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from epiwidgets.data.engine import check_group_count
from epiwidgets.data.numerals import MARKS, plain_number
from epiwidgets.data.read import wonder
from epiwidgets.data.read.grid.layout import Layout
from epiwidgets.data.read.grid.values import ValueReader
from epiwidgets.data.read.request import Request
from epiwidgets.data.spelling import find_columns, matching_columns, tidy

#: R writes NA for a missing value. Every other word, "None" included, is a level.
MISSING = ("", "NA")
_TWO_CAPITALS = re.compile("[A-Z]{2}")
_SAMPLE_ROWS = 500


class TextTable:
    """Collects the cells of the wanted columns, a block of rows at a time."""

    def __init__(
        self,
        layout: Layout,
        request: Request,
        separator: str | None,
        stored: Mapping[int, set[str]] | None = None,
    ) -> None:
        """A workbook has no `separator`, but has the texts that it `stored` as numbers."""
        self.layout, self._request, self._stored = layout, request, stored or {}
        self._names = layout.columns
        self._is_wonder = wonder.is_export(self._names)
        for name in request.columns:
            if len(matching_columns(name, layout.names)) > 1:
                find_columns([name], layout.names)  # It says that the name is repeated.
        self.places = request.places(self._names, layout.notes)
        if self._is_wonder:
            self.places = list(range(len(self._names)))
        is_coded = request.only_columns and not self._is_wonder
        self._coded = set(find_columns(request.labels, self._names) if is_coded else ())
        self._chunks: dict[int, list[Any]] = {place: [] for place in self.places}
        self._has_na: set[int] = set()
        self._sample: list[list[str]] = []
        self._reader = ValueReader(layout.file, request, separator, self._sampled_texts)

    def is_coded(self, place: int) -> bool:
        """Whether a column is kept as categories, which are far quicker to count."""
        return place in self._coded

    def add_rows(self, rows: Sequence[list[str]]) -> None:
        self._sample += rows[: _SAMPLE_ROWS - len(self._sample)]
        for place, chunks in self._chunks.items():
            cells = [row[place] for row in rows]
            if "NA" in cells:
                self._has_na.add(place)
            array = pa.array([None if cell in MISSING else cell for cell in cells], pa.string())
            chunks.append(array.dictionary_encode() if self.is_coded(place) else array)

    def add_columns(self, columns: Sequence[Any]) -> None:
        for chunks, column in zip(self._chunks.values(), columns, strict=True):
            chunks += column.chunks

    def frame(self, notes: Sequence[str]) -> pd.DataFrame:
        layout = self.layout
        row_notes = layout.finish()
        columns = {}
        for place in self.places:
            column = self._typed(place, pa.chunked_array(self._chunks.pop(place)))
            if layout.names[place] or column.notna().any():
                columns[place] = column
        frame = pd.DataFrame(columns, copy=False)
        found = [*row_notes, *self._total_notes(frame), *self._reader.notes]
        frame.columns = pd.Index([self._names[place] for place in columns])
        if self._is_wonder:
            frame = wonder.as_export(frame, layout, [*notes, *found])
        else:
            frame.attrs["notes"] = [*notes, *layout.notes, *found]
            if layout.above or layout.below:
                frame.attrs["skipped"] = [*layout.above, *layout.below]
        if self._reader.unsettled:
            frame.attrs["unsettled"] = self._reader.unsettled
        return frame

    def _sampled_texts(self) -> Iterator[set[str]]:
        for place, cells in enumerate(zip(*self._sample, strict=True)):
            yield set(map(tidy, cells)).difference(MISSING, self._stored.get(place, ()))

    def _typed(self, place: int, cells: Any) -> "pd.Series[Any]":
        if not self.is_coded(place):
            if (numbers := self._plain_numbers(place, cells)) is not None:
                return numbers
            cells = cells.dictionary_encode()
        encoded = cells.combine_chunks()
        if self.is_coded(place):
            check_group_count(len(encoded.dictionary), [self._names[place]])
        distinct = self._distinct(place, encoded.dictionary, has_nulls=encoded.null_count > 0)
        indices = encoded.indices.fill_null(-1) if encoded.null_count else encoded.indices
        if not self.is_coded(place):
            return distinct.take(indices.to_numpy()).reset_index(drop=True)
        places, labels = distinct.factorize()
        codes = places.astype(np.min_scalar_type(-len(labels) - 1))[indices.to_numpy()]
        return pd.Series(pd.Categorical.from_codes(codes, pd.Index(labels), validate=False))

    def _plain_numbers(self, place: int, cells: Any) -> "pd.Series[Any] | None":
        stored = self._stored.get(place)
        are_stored = bool(stored and stored >= set(cells.drop_null().to_pylist()))
        numbers = self._reader.plain_numbers(cells, are_stored=are_stored)
        return None if numbers is None else pd.Series(numbers.to_numpy(), copy=False).copy()

    def _distinct(self, place: int, cells: Any, *, has_nulls: bool) -> "pd.Series[Any]":
        """The value of each distinct cell, and last of all that of an empty one."""
        texts = [tidy(text) for text in cells.to_pylist()]
        values: list[Any] = [None if text in MISSING else text for text in texts]
        name = self._names[place]
        if place in self._has_na or "NA" in texts:
            self._note_na_among_codes(name, values)
        # WONDER's words for unknown are kept, in a column of their own.
        if not (self._is_wonder and any(map(wonder.is_flag, texts))):
            values = self._reader.values(name, values, self._stored.get(place, ()))
        return pd.Series([*values, None] if has_nulls else values)

    def _note_na_among_codes(self, name: str, texts: list[str | None]) -> None:
        asked = self._request.columns
        is_used = not asked or bool(matching_columns(name, asked))
        if is_used and any(texts) and all(map(_TWO_CAPITALS.fullmatch, filter(None, texts))):
            self._reader.note(
                "Check {}: NA was taken as missing. If it is a code, as for Namibia or North "
                "America, respell it in the file.",
                name,
            )

    def _total_notes(self, frame: pd.DataFrame) -> list[str]:
        total = self.layout.total
        if total is None:
            return []
        notes = [f"Removed the total row on line {total.line}."]
        for place in map(int, frame.columns):
            column, text = frame[place], total.cells[place]
            readings = [plain_number(text, mark) for mark in self._request.decimal or MARKS]
            stated = [float(number) for number in readings if number]
            # Only counts add up: a rate has decimals, and a year is the same in every row.
            if stated and column.dtype.kind in "if" and (column.dropna() % 1 == 0).all():
                added = column.sum()
                if added not in stated and max(stated) > column.max():
                    notes.append(
                        f"Check {self._names[place]}: the total row says {text.strip()}, but the "
                        f"rows add up to {added:.15g}."
                    )
        return notes
