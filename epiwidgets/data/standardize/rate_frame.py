"""The frame that `standardize` returns, which shows its standard, unit and notes."""

import math
from typing import Any

import pandas as pd

from epiwidgets.core.citations import usage
from epiwidgets.core.display import Table, Text, rich_text
from epiwidgets.core.formats import rate_text
from epiwidgets.core.summary import report
from epiwidgets.core.tracing import quietly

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


class RateFrame(pd.DataFrame):
    """A pandas frame in all but its display, which sorting and filtering keep."""

    @property
    def _constructor(self) -> type["RateFrame"]:
        return RateFrame

    def _shown(self) -> Text:
        facts, plain = self.attrs, pd.DataFrame(self)
        by, names = facts["by"], list(self.columns)
        notes = [*facts["notes"], *(f"Source: {text}" for text in facts["sources"])]
        used = usage(facts["methods"], facts["notes"], facts["sources"])
        is_whole = names in ([*by, *COLUMNS], [*by, *COLUMNS, *INDIRECT_COLUMNS])
        if not is_whole or any(self[name].dtype.kind not in "if" for name in COLUMNS[:6]):
            # Once the columns have been changed, only pandas can lay them out.
            caption = report(facts["title"], [], notes, used)
            html = _pandas_html(plain) + caption._repr_html_()
            return rich_text(f"{plain!r}\n\n{caption}", html, used)
        rows = plain.iloc[: pd.get_option("display.max_rows") or len(self)]
        table, footnotes = _table(
            rows, dict(zip(by, facts["headings"], strict=True)), facts["counted"], facts["level"]
        )
        if len(rows) < len(self):
            footnotes.insert(0, f"Showing the first {len(rows)} of {len(self):,} groups.")
        intervals = [f"Method: {method}." for method in rows["method"].unique()]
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


def _pandas_html(frame: pd.DataFrame) -> str:
    return str(pd.DataFrame._repr_html_(frame) or frame.to_html())  # type: ignore[attr-defined]


@quietly
def _rate_text(value: float) -> str:
    return "" if math.isnan(value) else str(rate_text(value))


def _count_text(value: float) -> str:
    return "" if math.isnan(value) else f"{value:,.0f}" if value % 1 == 0 else f"{value:,.1f}"


def _table(
    frame: pd.DataFrame, by: dict[str, str], counted: str, level: float
) -> tuple[Table, list[str]]:
    """The groups' notes are long and often alike, so they go below the table, by number."""

    def limits(lower: str, upper: str) -> list[str]:
        pairs = zip(frame[lower], frame[upper], strict=True)
        return [" to ".join(filter(None, map(_rate_text, pair))) for pair in pairs]

    interval = f"{level * 100:g}% CI"
    numbers = [
        (counted, list(map(_count_text, frame["events"]))),
        ("Population", list(map(_count_text, frame["population"]))),
        ("Crude rate", list(map(_rate_text, frame["crude_rate"]))),
        ("Adjusted rate", [_rate_text(rate) or "none" for rate in frame["adjusted_rate"]]),
        (interval, limits("lower", "upper")),
    ]
    if "smr" in frame:
        numbers.append(("Expected", list(map(_count_text, frame["expected"]))))
        numbers.append(("SMR", list(map(_rate_text, frame["smr"]))))
        numbers.append((interval, limits("smr_lower", "smr_upper")))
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
