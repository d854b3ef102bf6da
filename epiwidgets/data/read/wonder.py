"""Exports of CDC WONDER: Total rows among the data, words among the numbers, and a footer."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from epiwidgets.core.errors import InputError
from epiwidgets.data.numerals import plain_number
from epiwidgets.data.read.grid.layout import Layout
from epiwidgets.data.spelling import counted, folded

_RULE = "---"
_FLAGS = ("suppressed", "unreliable", "not applicable", "missing", "not available")
_COUNTS = ("deaths", "count", "births", "cases")
# By the database's name. The cancer statistics come first, since they have a "Mortality" too.
_SUPPRESSED = {"cancer statistics": (0, 15), "cause of death": (1, 9), "mortality": (1, 9)}
_UNSAID = ("Show ", "Calculate Rates", "Rate Options", "Help")
# WONDER wraps its footer at about 130 characters, so a shorter line is the end of its entry.
_WRAPPED_LENGTH = 100
_ENTRY = re.compile(r"([A-Z][^:;()]{0,60}):(?: (.*))?")


def flag_column(name: str) -> str:
    """The column that holds the word which stood in place of a number."""
    return f"{name} Flag"


def is_flag(text: str) -> bool:
    return folded(text) in _FLAGS


def is_export(names: Sequence[str]) -> bool:
    """WONDER starts with Notes, and gives each grouping as a label and a code."""
    words = [folded(name) for name in names]
    return words[0] == "notes" and (
        any(f"{word} code" in words for word in words) or {"deaths", "crude rate"} <= set(words)
    )


def hides(attributes: dict[str, Any], kind: str) -> bool:
    """Whether the query left out the rows of this kind: "Zero Values" or "Suppressed"."""
    query = attributes.get("query")
    return isinstance(query, dict) and query.get(f"Show {kind}") in ("False", "Disabled")


def suppressed_range(attributes: dict[str, Any]) -> tuple[float, float]:
    """What a suppressed count lies between. Each of WONDER's databases has its own rule."""
    query = attributes.get("query")
    dataset = folded(str(query.get("Dataset", ""))) if isinstance(query, dict) else ""
    found = (bounds for name, bounds in _SUPPRESSED.items() if name in dataset)
    return next(found, (0, math.inf))


def as_export(frame: pd.DataFrame, layout: Layout, notes: list[str]) -> pd.DataFrame:
    """The rows of data alone, with numbers as numbers and the footer in `attrs`."""
    if _RULE not in layout.below:
        raise InputError(
            f"{layout.file} looks like a CDC WONDER export, but lacks the footer that ends one, "
            "so it may be cut off. Download it again. If the footer was removed on purpose, also "
            "remove the Total rows and then the Notes column."
        )
    is_total = frame.iloc[:, 0].astype(object).eq("Total")
    frame, flag_notes = _with_flags(frame)
    rows = frame[~is_total].reset_index(drop=True)
    for name in rows.columns:
        column = rows[name]
        if column.dtype.kind == "f" and len(column) and (column.abs() % 1 == 0).all():
            rows[name] = column.astype("int64") if column.abs().max() < 1e15 else column

    query, citation, remarks = _footer(layout.below)
    attributes: dict[str, Any] = {"query": query, "citation": citation, "caveats": remarks}
    hidden = [kind.lower() for kind in ("Zero Values", "Suppressed") if hides(attributes, kind)]
    entries = "; ".join(
        f"{key}: {value}" for key, value in query.items() if not key.startswith(_UNSAID)
    )
    attributes["notes"] = [
        f"CDC WONDER query. {entries}.",
        *notes,
        *_total_notes(rows, frame[is_total]),
        *flag_notes,
        *(
            f"The query hid the rows with {kind.removesuffix(' values')} counts, so they are "
            "absent from the export."
            for kind in hidden
        ),
    ]
    rows.attrs.update(attributes)
    return rows


def _with_flags(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Move each word in a column of numbers to a column of its own."""
    names = [folded(name) for name in frame.columns]
    first = 1 + max((i for i, name in enumerate(names) if name.endswith(" code")), default=0)
    notes = []
    for name in frame.columns[first:]:
        if frame[name].dtype.kind in "if" or flag_column(name) in frame:
            continue
        texts = frame[name].astype(object)
        cells = {text: _number_and_flag(str(text)) for text in texts.dropna().unique()}
        if any(cell == (None, None) for cell in cells.values()):
            continue
        flags = texts.map({text: flag for text, (_, flag) in cells.items()})
        frame[name] = texts.map({text: n for text, (n, _) in cells.items()}).astype(float)
        if flags.notna().any():
            frame[flag_column(name)] = flags
            if "rate" not in folded(name):
                uses = Counter(flags.dropna())
                words = ", ".join(f"{word} in {counted(n, 'row')}" for word, n in uses.items())
                notes.append(f"{name} is {words}.")
    return frame, notes


def _number_and_flag(text: str) -> tuple[float | None, str | None]:
    """Some databases write both, as in "1.2 (Unreliable)"."""
    if is_flag(text):
        return None, text
    digits, _, flag = text.removesuffix(")").partition(" (")
    number = plain_number(digits, ".")
    return (None, None) if number is None else (float(number), flag or None)


def _total_notes(rows: pd.DataFrame, totals: pd.DataFrame) -> list[str]:
    if totals.empty:
        return []
    removed = f"Removed {counted(len(totals), 'Total row')}"
    name = next((name for name in rows.columns if folded(name) in _COUNTS), None)
    if name is None or rows[name].dtype.kind not in "if":
        return [f"{removed}."]
    groupings = list(rows.columns[1 : rows.columns.get_loc(name)])
    checked, wrong = 0, []
    given = totals[groupings].notna().sum(axis=1)
    for depth, alike in totals.groupby(given):
        keys = groupings[: int(str(depth))]
        labels = [_joined(table, keys) for table in (rows, alike)]
        has_gap = rows[name].isna().groupby(labels[0]).any()
        added = labels[1].map(rows[name].groupby(labels[0]).sum().mask(has_gap))
        known = added.notna() & alike[name].notna()
        checked += known.sum()
        wrong += list(zip(alike[name][known], added[known], strict=True))
    wrong = [(stated, added) for stated, added in wrong if stated != added]
    if wrong:
        return [
            f"{removed}. Check {name}: {len(wrong)} of them differ from the sum of their rows. "
            f"The first says {wrong[0][0]:,.0f}, and its rows add up to {wrong[0][1]:,.0f}."
        ]
    return [f"{removed}{f'; the {name} in the other rows add up to them' if checked else ''}."]


def _joined(table: pd.DataFrame, keys: list[str]) -> "pd.Series[str]":
    labels = ["\t".join(folded(str(cell)) for cell in row) for row in table[keys].to_numpy(object)]
    return pd.Series(labels, index=table.index, dtype=object)


def _footer(lines: Sequence[str]) -> tuple[dict[str, str], str, list[str]]:
    """The query, the citation, and the messages and caveats."""
    query: dict[str, str] = {}
    citation, remarks = "", []
    for section in "\n".join(lines).split(f"{_RULE}\n"):
        if section.startswith("Suggested Citation:"):
            citation = " ".join(section.partition(":")[2].removesuffix(_RULE).split())
        elif section.startswith(("Caveats:", "Messages:", "Footnotes:")):
            items = re.split(r"\n\d+\. ", section)[1:]
            remarks += [" ".join(item.split()) for item in items]
        else:
            key, previous = "", ""
            for line in section.splitlines():
                entry = _ENTRY.fullmatch(line)
                if entry:
                    key = entry[1]
                    query[key] = entry[2] or ""
                elif key and len(previous) > _WRAPPED_LENGTH:
                    query[key] += f" {line}"
                previous = line
    return {key: value for key, value in query.items() if value}, citation, remarks
