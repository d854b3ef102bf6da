"""The frame that `standardize` returns, which shows its standard, unit and notes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

import pandas as pd

from epiwidgets.core.citations import Usage, usage
from epiwidgets.core.display import Table, Text, prose, rich_text
from epiwidgets.core.errors import InputError
from epiwidgets.core.formats import rate_text, ratio_text
from epiwidgets.core.summary import report
from epiwidgets.core.tracing import quietly
from epiwidgets.stats.standardization.interpret import ONLY_AN_INDEX, OWN_WEIGHTS

#: A heading and its cells.
Column = tuple[str, list[str]]

COLUMNS = (
    "events",
    "population",
    "crude_rate",
    "adjusted_rate",
    "lower",
    "upper",
    "method",
    "note",
)
INDIRECT_COLUMNS = ("expected", "smr", "smr_lower", "smr_upper")
RATIO_COLUMNS = ("ratio", "ratio_lower", "ratio_upper")
#: A paragraph about more groups than this would not be read.
MOST_IN_WORDS = 8


class DescribedFrame(pd.DataFrame):
    """A pandas frame in all but its display, which sorting and filtering keep."""

    #: The columns that may follow the groups, and those of them that always hold numbers.
    _LAYOUTS: ClassVar[Sequence[Sequence[str]]]
    _NUMBERS: ClassVar[Sequence[str]]

    @property
    def _constructor(self) -> type[Self]:
        return type(self)

    def _cells(self, rows: pd.DataFrame) -> list[Column]:
        """The table's columns of numbers."""
        raise NotImplementedError

    def _usage(self) -> Usage:
        return usage(self.attrs["methods"], self.attrs["notes"], self.attrs["sources"])

    def _is_whole(self) -> bool:
        layouts = ([*self.attrs["by"], *layout] for layout in self._LAYOUTS)
        return list(self.columns) in layouts and all(
            self[name].dtype.kind in "if" for name in self._NUMBERS
        )

    def _rows_in_words(self) -> tuple[list[tuple[str, dict[Any, Any]]], list[str]]:
        """The first groups' names and rows, and a sentence on any others."""
        if not (self._is_described() and self._is_whole()):
            raise InputError(
                "This frame's columns or attrs have been changed, so it cannot be put into words. "
                "Select rows of the original, and keep its columns."
            )
        rows = pd.DataFrame(self).head(MOST_IN_WORDS).to_dict("records")
        named = [(group_name(self.attrs, row), row) for row in rows]
        more = f"The table has {len(self) - len(rows):,} more."
        return named, [more] * (len(self) > len(rows))

    def _shown(self) -> Text:
        facts, plain = self.attrs, pd.DataFrame(self)
        notes = [*facts["notes"], *(f"Source: {text}" for text in facts["sources"])]
        used = self._usage()
        if not self._is_whole():
            # Once the columns have been changed, only pandas can lay them out.
            caption = report(facts["title"], [], notes, used)
            html = _pandas_html(plain) + caption._repr_html_()
            return rich_text(f"{plain!r}\n\n{caption}", html, used)
        rows = plain.iloc[: pd.get_option("display.max_rows") or len(self)]
        by = dict(zip(facts["by"], facts["headings"], strict=True))
        table, footnotes = _table(rows, by, self._cells(rows))
        if len(rows) < len(self):
            footnotes.insert(0, f"Showing the first {len(rows)} of {len(self):,} groups.")
        intervals = [f"Method: {method}." for method in dict.fromkeys(rows.get("method", ()))]
        return report(facts["title"], [table], [*footnotes, *intervals, *notes], used)

    def __repr__(self) -> str:
        return str(self._shown()) if self._is_described() else super().__repr__()

    def _repr_html_(self) -> str:
        return self._shown()._repr_html_() if self._is_described() else _pandas_html(self)

    def _repr_mimebundle_(self, **_options: object) -> dict[str, Any]:
        return self._shown()._repr_mimebundle_() if self._is_described() else {}

    def _is_described(self) -> bool:
        """pandas drops `attrs` when it joins results of different standards."""
        return "title" in self.attrs


class RateFrame(DescribedFrame):
    """What `standardize` returns."""

    _LAYOUTS = COLUMNS, COLUMNS + INDIRECT_COLUMNS, COLUMNS + RATIO_COLUMNS
    _NUMBERS = COLUMNS[:6]

    def interpret(self) -> str:
        """The first groups' adjusted rates, and any ratios or SMRs, as a paragraph."""
        rows, more = self._rows_in_words()
        facts, said = self.attrs, []
        for name, row in rows:
            rate = self._quoted(row, ("adjusted_rate", "lower", "upper"), _rate_text)
            text = rate or "no rate"
            if self._is_reference(row):
                text += ", the reference"
            elif "ratio" in row and (ratio := self._quoted(row, RATIO_COLUMNS, _ratio_text)):
                text += f", a ratio of {ratio} to {self._reference}"
            elif "smr" in row and (ratio := self._quoted(row, INDIRECT_COLUMNS[1:], _ratio_text)):
                text += f", an SMR of {ratio}"
            said += [f"{name or 'Overall'}: {text}.", row["note"]]
        standing = OWN_WEIGHTS if "smr" in self else ONLY_AN_INDEX
        return prose([f"{facts['title']}.", *said, *more], self._usage(), [standing])

    @property
    def _reference(self) -> str:
        return ", ".join(self.attrs.get("compare", {}).values())

    def _is_reference(self, row: Mapping[Any, Any]) -> bool:
        named = self.attrs.get("compare", {})
        return bool(named) and all(str(row[name]) == value for name, value in named.items())

    def _quoted(self, row: Mapping[Any, Any], names: Sequence[str], text: Any) -> str:
        value, lower, upper = (text(row[name]) for name in names)
        return f"{value} ({interval_heading(self.attrs)} {lower} to {upper})" if upper else value

    def _cells(self, rows: pd.DataFrame) -> list[Column]:
        def limits(lower: str, upper: str, text: Any = _rate_text) -> Column:
            pairs = zip(rows[lower], rows[upper], strict=True)
            texts = [" to ".join(filter(None, map(text, pair))) for pair in pairs]
            return interval_heading(self.attrs), texts

        numbers = [
            (self.attrs["counted"], list(map(_count_text, rows["events"]))),
            ("Population", list(map(_count_text, rows["population"]))),
            ("Crude rate", list(map(_rate_text, rows["crude_rate"]))),
            ("Adjusted rate", [_rate_text(rate) or "none" for rate in rows["adjusted_rate"]]),
            limits("lower", "upper"),
        ]
        if "smr" in rows:
            numbers.append(("Expected", list(map(_count_text, rows["expected"]))))
            numbers.append(("SMR", list(map(_rate_text, rows["smr"]))))
            numbers.append(limits("smr_lower", "smr_upper"))
        if "ratio" in rows:
            ratios = [
                "reference" if self._is_reference(row) else _ratio_text(row["ratio"])
                for row in rows.to_dict("records")
            ]
            numbers.append((f"Ratio to {self._reference}", ratios))
            numbers.append(limits("ratio_lower", "ratio_upper", _ratio_text))
        return numbers


def interval_heading(facts: Mapping[Any, Any]) -> str:
    return f"{facts['level'] * 100:g}% CI"


def group_name(facts: Mapping[Any, Any], row: Mapping[Any, Any]) -> str:
    return ", ".join(str(row[name]) for name in facts["by"])


@quietly
def _ratio_text(value: float) -> str:
    return "" if math.isnan(value) else str(ratio_text(value))


def _pandas_html(frame: pd.DataFrame) -> str:
    return str(pd.DataFrame._repr_html_(frame) or frame.to_html())  # type: ignore[attr-defined]


@quietly
def _rate_text(value: float) -> str:
    return "" if math.isnan(value) else str(rate_text(value))


def _count_text(value: float) -> str:
    return "" if math.isnan(value) else f"{value:,.0f}" if value % 1 == 0 else f"{value:,.1f}"


def _table(
    frame: pd.DataFrame, by: dict[str, str], numbers: list[Column]
) -> tuple[Table, list[str]]:
    """The groups' notes are long and often alike, so they go below the table, by number."""
    notes = frame["note"].fillna("").tolist()
    marks = {note: f"[{i}]" for i, note in enumerate(dict.fromkeys(filter(None, notes)), 1)}
    columns = [
        *((title, list(map(str, frame[name]))) for name, title in by.items()),
        *numbers,
        *([("Note", [marks.get(note, "") for note in notes])] if marks else []),
    ]
    rows = list(zip(*(cells for _, cells in columns), strict=True))
    table = Table([name for name, _ in columns], rows, range(len(by), len(by) + len(numbers)))
    return table, [f"{mark} {note}" for note, mark in marks.items()]
