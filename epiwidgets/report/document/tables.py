"""Read an HTML table as a grid, and set it as a careful author would."""

import re
from typing import NamedTuple

from bs4 import Tag

_NUMBER = re.compile(r"[-+−<>≤≥$€£]?\s?(\d[\d,]*\.?\d*|\.\d+)(e[-+]?\d+)?%?|-?(inf|∞)")
_BLANKS = {"", "NaN", "nan", "None", "null", "<NA>", "...", "…", "-", "–", "—"}
_MAX_SPAN = 1000

#: A cell that spans several places is in each of them. A short row ends in None.
Row = list[Tag | None]


class Grid(NamedTuple):
    header: list[Row]
    body: list[Row]


def grid_of(table: Tag) -> Grid:
    rows = [row for row in table.find_all("tr") if row.find_parent("table") is table]
    places: list[dict[int, Tag]] = [{} for _ in rows]
    for y, row in enumerate(rows):
        x = 0
        for cell in row.find_all(["th", "td"], recursive=False):
            while x in places[y]:
                x += 1
            for below in places[y : y + _span(cell, "rowspan")]:
                below.update(dict.fromkeys(range(x, x + _span(cell, "colspan")), cell))
    width = max((max(row) + 1 for row in places if row), default=0)
    grid: list[Row] = [[row.get(x) for x in range(width)] for row in places]
    headers = next((y for y, row in enumerate(rows) if not _is_header(row, y)), len(rows))
    return Grid(grid[:headers], grid[headers:])


def _span(cell: Tag, name: str) -> int:
    value = str(cell.get(name, ""))
    return min(max(int(value), 1), _MAX_SPAN) if value.isdecimal() else 1


def _is_header(row: Tag, index: int) -> bool:
    in_head = row.parent is not None and row.parent.name == "thead"
    return in_head or (index == 0 and row.find("td") is None)


def alignment(cell: Tag | None) -> str:
    """What the cell itself asks for, or nothing."""
    asked = f"{cell.get('style', '')} {cell.get('align', '')}" if cell else ""
    match = re.search("left|right|center", asked)
    return match[0] if match else ""


def tidy_table(table: Tag) -> None:
    """Set numbers flush right and words flush left, wherever the author did not choose."""
    table.attrs.pop("border", None)
    _raise_index_names(table)
    header, body = grid_of(table)
    for column in zip(*header, *body, strict=True):
        texts = {cell.get_text().strip() for cell in column[len(header) :] if cell} - _BLANKS
        is_data = any(cell and cell.name == "td" for cell in column)
        side = "right" if is_data and all(map(_NUMBER.fullmatch, texts)) else "left"
        for cell in column:
            if cell is not None and not alignment(cell):
                spans = cell.name == "th" and _span(cell, "colspan") > 1
                cell["style"] = f"text-align: {'center' if spans else side}"
    # An empty corner heads nothing, and a screen reader would announce it.
    for cell in (cell for row in header for cell in row):
        if cell is not None and not cell.get_text().strip() and not cell.find(True):
            cell.name = "td"


def _raise_index_names(table: Tag) -> None:
    """pandas gives the names of the index a header row of their own, which is otherwise empty."""
    rows = table.select(":scope > thead > tr")
    if len(rows) < 2 or "dataframe" not in table.get_attribute_list("class"):
        return
    labels, names = (row.find_all("th") for row in rows[-2:])
    if len(labels) != len(names):
        return
    pairs = [pair for pair in zip(labels, names, strict=True) if pair[1].get_text().strip()]
    if not any(label.get_text().strip() for label, _ in pairs):
        for label, name in pairs:
            label.replace_with(name)
        rows[-1].decompose()
