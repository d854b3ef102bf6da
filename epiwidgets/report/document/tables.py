"""Read an HTML table as a grid, and set it as a careful author would."""

import re
from typing import NamedTuple

from bs4 import Tag

# With the stars and brackets of a regression table.
_NUMBER = re.compile(
    r"[(\[]?[-+−<>≤≥$€£]?\s?(\d[\d,]*\.?\d*|\.\d+)(e[-+]?\d+)?%?[)\]]?\**|-?(inf|∞)"
)
_BREAKS = ("br", "p", "div", "li", "tr")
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
    if in_head or index:
        return in_head
    # statsmodels leaves the corner as an empty td.
    cells = row.find_all(["th", "td"], recursive=False)
    return all(c.name == "th" or (x == 0 and not c.get_text().strip()) for x, c in enumerate(cells))


def alignment(cell: Tag | None) -> str:
    """What the cell itself asks for, or nothing."""
    match = re.search("left|right|center", str(cell.get("style", "")) if cell else "")
    return match[0] if match else ""


def lines_of(cell: Tag) -> list[str]:
    parts = (
        "\0" * (part.name in _BREAKS) if isinstance(part, Tag) else str(part)
        for part in cell.descendants
    )
    return [" ".join(line.split()) for line in "".join(parts).split("\0")]


def tidy_table(table: Tag) -> None:
    """Set numbers flush right and words flush left, wherever the author did not choose."""
    table.attrs.pop("border", None)
    for after in list(table.next_siblings):  # A report has its own space under a table.
        if getattr(after, "name", "") != "br" and str(after).strip():
            break
        after.extract()
    _drop_collapsed_columns(table)
    _raise_index_names(table)
    header, body = grid_of(table)
    for column in zip(*header, *body, strict=True):
        cells = [cell for cell in column[len(header) :] if cell and _span(cell, "colspan") == 1]
        texts = {line for cell in cells for line in lines_of(cell)} - _BLANKS
        is_data = any(cell.name == "td" for cell in cells)
        side = "right" if is_data and all(map(_NUMBER.fullmatch, texts)) else "left"
        if len(asked := {alignment(cell) for cell in cells}) == 1:
            side = asked.pop() or side
        for cell in column:
            if cell is not None and not alignment(cell):
                spans = cell.name == "th" and _span(cell, "colspan") > 1
                kept = str(cell.get("style", "")).strip("; ")
                style = f"text-align: {'center' if spans else side}"
                cell["style"] = f"{kept}; {style}" if kept else style
    # An empty corner heads nothing, and a screen reader would announce it.
    for cell in (cell for row in header for cell in row):
        if cell is not None and not cell.get_text().strip() and not cell.find(True):
            cell.name = "td"


def _drop_collapsed_columns(table: Tag) -> None:
    groups = table.find_all("colgroup", recursive=False)
    collapsed = [
        group.has_attr("hidden") or column.has_attr("hidden")
        for group in groups
        for column in group.find_all("col") or [group]
        for _ in range(_span(column, "span"))
    ]
    for group in groups:
        group.decompose()
    if not any(collapsed):
        return
    header, body = grid_of(table)
    for column, is_collapsed in zip(zip(*header, *body, strict=True), collapsed, strict=False):
        for cell in {id(cell): cell for cell in column if cell and is_collapsed}.values():
            if (span := _span(cell, "colspan")) > 1:
                cell["colspan"] = str(span - 1)
            else:
                cell.extract()


def _raise_index_names(table: Tag) -> None:
    """pandas gives the names of the index a header row of their own, which is otherwise empty."""
    rows = table.select(":scope > thead > tr")
    is_from_pandas = "dataframe" in table.get_attribute_list("class")
    if len(rows) < 2 or not (is_from_pandas or rows[-1].find(class_="index_name")):
        return
    labels, names = (row.find_all("th") for row in rows[-2:])
    if len(labels) != len(names):
        return
    pairs = [pair for pair in zip(labels, names, strict=True) if pair[1].get_text().strip()]
    if not any(label.get_text().strip() for label, _ in pairs):
        for label, name in pairs:
            label.replace_with(name)
        rows[-1].decompose()
