"""What the texts of one column mean: numbers, codes, words, zeros or nothing."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from epiwidgets.core.errors import InputError, shown
from epiwidgets.data.numerals import Numerals, plain_number
from epiwidgets.data.read.request import Request
from epiwidgets.data.spelling import UNKNOWN_WORDS, folded, matching_columns

# As numbers, codes would lose their leading zeros or their last digits.
_CODE = re.compile(r"0\d|\d{16,}$")
_LIST = re.compile(r"\d{1,2}(, ?\d{1,2})+")
_TWO_PARTS = re.compile(r"(\d+)[.,](\d+)")
#: The largest part of a code such as 1.10 or a list such as 2,3. Decimals soon pass it.
_LARGEST_PART = 30
_DECIMAL = r"\.(3[1-9]|[4-9]\d|\d{4,})$|^-?(0|\d{4,})\.\d{3}$"
# A spreadsheet spells its errors in its own language: #VALUE!, #WERT!, #¡VALOR!, #ЗНАЧ!.
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/. ]{1,14}[!?]|#(N/[ABDV]|NV|Н/Д)")  # noqa: RUF001
_DOTS = re.compile(r"[.…:]+")
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212", "-"))


class ValueReader:
    """Reads each column by its own values, so that no other column can change a number."""

    def __init__(
        self,
        file: str,
        request: Request,
        separator: str | None,
        sample: Callable[[], Iterable[Collection[str]]] = tuple,
    ) -> None:
        """A workbook has no `separator`. `sample` gives the first texts of every column."""
        self._file, self._request, self._separator, self._sample = file, request, separator, sample
        self._zeros = set(map(_as_mark, request.zeros))
        self._notes: defaultdict[str, list[str]] = defaultdict(list)
        #: For each column whose decimal point may separate thousands, such a value.
        self.unsettled: dict[str, str] = {}

    @property
    def notes(self) -> list[str]:
        return [note.format(shown(names)) for note, names in self._notes.items()]

    def note(self, template: str, column: str) -> None:
        self._notes[template].append(column)

    def is_zero(self, text: str) -> bool:
        return bool(self._zeros) and _as_mark(text) in self._zeros

    def plain_numbers(self, cells: Any, *, are_stored: bool) -> Any:
        """The quick way for a column that needs no thought, or None."""
        with suppress(pa.ArrowInvalid):
            numbers = cells.cast(pa.float64())
            zeros = cells.filter(pc.starts_with(cells, "0")).unique()
            if _any_match(zeros, r"^0\d") or not pc.all(pc.less(pc.abs(numbers), 1e15)).as_py():
                return None
            if not pc.any(pc.match_substring(cells, ".")).as_py():
                with suppress(pa.ArrowInvalid):
                    return numbers.cast(pa.int64())
                return numbers
            if are_stored or self._has_decimal_points(cells[:1000]):
                return numbers
        return None

    def _has_decimal_points(self, cells: Any) -> bool:
        if self._request.decimal == ",":
            return False
        if _any_match(cells, _DECIMAL):
            return True
        is_usual = self._separator == "," and _any_match(cells, r"\.\d{3}$")
        return is_usual and "," not in self._marks_elsewhere

    def values(self, name: str, texts: list[str | None], stored: Collection[str] = ()) -> list[Any]:
        """Numbers if all are. Among words such as "Suppressed", they stay text, spelled plainly.

        `stored` are the texts that came from a sheet's number cells, which have only one meaning.
        """
        if any(text and text[0] == "#" and _ERROR.fullmatch(text) for text in texts):
            self.note("Spreadsheet errors, such as #DIV/0!, became missing values in {}.", name)
            texts = [None if text and _ERROR.fullmatch(text) else text for text in texts]
        zeros = {text for text in texts if text and self.is_zero(text)}
        present = [text for text in texts if text and text not in zeros]
        numerals = Numerals(present)
        if not (numerals.mostly_numbers or (zeros and not present)):
            return texts
        typed = [text for text in present if text not in stored]
        if stored:
            numerals = Numerals(typed)
        mark = None if self._are_codes(name, typed) else self._mark(name, numerals)
        if mark is None or numerals.marks - {mark}:
            return texts
        if mark == "," and (numerals.marks or numerals.ambiguous):
            self.note("Read the numbers in {} with a decimal comma.", name)
        if zeros:
            self.note("The marks named in zero= became 0 in {}.", name)
        plain = [
            "0" if text in zeros else text and plain_number(text, "." if text in stored else mark)
            for text in texts
        ]
        words = [text for text, number in zip(texts, plain, strict=True) if text and not number]
        if not all(map(self._means_unknown, words)):
            return [number or text for text, number in zip(texts, plain, strict=True)]
        if words:
            self.note("Words for unknown, such as n/a, became missing values in {}.", name)
        return [
            np.nan if number is None else int(number) if _is_whole(number) else float(number)
            for number in plain
        ]

    def _means_unknown(self, word: str) -> bool:
        return folded(word) in UNKNOWN_WORDS or bool(_DOTS.fullmatch(word))

    def _are_codes(self, name: str, texts: Sequence[str]) -> bool:
        if any(map(_CODE.match, texts)):
            return True
        if any(_LIST.fullmatch(text) and not _TWO_PARTS.fullmatch(text) for text in texts):
            return True
        pairs = [found.groups() for text in texts if (found := _TWO_PARTS.fullmatch(text))]
        if all(len(part) < 3 and int(part) <= _LARGEST_PART for _, part in pairs):
            parts = {(whole, part) for whole, part in pairs if int(part)}
            if len({(whole, part.rstrip("0")) for whole, part in parts}) < len(parts):
                self.note("Kept {} as text: values like 1.1 and 1.10 would be one number.", name)
                return True
        if self._separator == "," and not self._request.decimal and _could_be_lists(texts):
            self.note(
                "Kept {} as text, since values like 1,2 may be lists of codes. If they are "
                "numbers, pass decimal=','.",
                name,
            )
            return True
        return False

    @cached_property
    def _marks_elsewhere(self) -> set[str]:
        columns = (Numerals(texts) for texts in self._sample() if not _could_be_lists(texts))
        return {mark for column in columns if column.mostly_numbers for mark in column.marks}

    def _mark(self, name: str, numerals: Numerals) -> str | None:
        """The decimal mark. Where 1.234 or 1,234 leaves it open, the separator's custom decides.

        Other columns can bear that custom out or cast doubt on it, but never choose the mark.
        """
        if self._request.decimal or numerals.marks:
            return self._request.decimal or numerals.mark
        value = numerals.ambiguous
        if value is None:
            return "."
        custom = "," if self._separator == ";" else "."
        is_doubted = bool(self._marks_elsewhere - {custom})
        if not is_doubted and (self._marks_elsewhere or self._separator == ","):
            return custom
        is_point = "." in value
        is_thousands = self._separator == "," and not is_point
        if (is_doubted and not is_thousands) or custom == "," or (is_point and not self._separator):
            if self._request.columns and not matching_columns(name, self._request.columns):
                return None  # A column that nobody asked for is not worth an error.
            raise _unsettled_mark(f"Column {name!r} of {self._file}", value)
        if is_point:
            self.unsettled[name] = value
        self.note(
            "In {}, a comma was taken to separate thousands and a point to start decimals. If it "
            "is the other way round, pass decimal=','.",
            name,
        )
        return "."


def zero_advice(word: str) -> str:
    """What to say of a word that stands where a count should, if it is a dash."""
    return "If a dash means 0, pass zero='-'." if _as_mark(word) == "-" else ""


def check_marks(frame: pd.DataFrame, amounts: Sequence[str]) -> None:
    """`read` lets 1.234 pass with a note, but as a count it could be out by a factor of 1,000."""
    for name, value in frame.attrs.get("unsettled", {}).items():
        is_used = name in frame and matching_columns(name, amounts)
        if is_used and frame[name].isin([value, float(plain_number(value, ".") or "nan")]).any():
            raise _unsettled_mark(f"Column {name!r}", value)


def _unsettled_mark(column: str, value: str) -> InputError:
    point, comma = (plain_number(value, mark) for mark in ".,")
    return InputError(
        f"{column} has {value!r}, and none of its other values shows which mark is the decimal "
        f"one. Read the file with decimal='.' if it means {point}, or decimal=',' if it means "
        f"{comma}."
    )


def with_zeros(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Apply zero= to a frame that came with its own types. Its text columns may hold numbers."""
    reader, frame = ValueReader("the data", request, ","), frame.copy(deep=False)
    for place, name in enumerate(frame.columns):
        if frame.dtypes.iloc[place].kind in "OU":
            with suppress(TypeError):  # Lists have no distinct values.
                codes, distinct = frame.iloc[:, place].factorize()
                texts: list[str | None] = [str(value).strip() or None for value in distinct]
                if any(text and reader.is_zero(text) for text in texts):
                    values = reader.values(str(name), texts)
                    column = pd.Series([*values, None] if (codes < 0).any() else values).take(codes)
                    frame.isetitem(place, column.array)
    frame.attrs["notes"] = [*frame.attrs.get("notes", []), *reader.notes]
    return frame


def _could_be_lists(texts: Iterable[str]) -> bool:
    """Whether each comma could part two codes, as when several foods or footnotes share a cell."""
    pairs = [text.split(",") for text in texts if "," in text and plain_number(text, ",")]
    if not pairs or not all(re.fullmatch(r"[1-9]\d?", part) for pair in pairs for part in pair):
        return False
    codes = [(int(first), int(second)) for first, second in pairs]
    return all(a < b for a, b in codes) or max(map(max, codes)) <= _LARGEST_PART


def _as_mark(text: str) -> str:
    return folded(text).translate(_DASHES)


def _any_match(cells: Any, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(cells, pattern)).as_py())


def _is_whole(number: str) -> bool:
    return number.lstrip("+-").isdigit() and len(number) < 17
