"""Fit a table to a page, for PDF and Word alike."""

import re
import unicodedata
from functools import cache
from itertools import groupby
from typing import NamedTuple

from bs4 import Tag

from epiwidgets.report.document.tables import Grid, Row, alignment, grid_of, lines_of
from epiwidgets.report.notebook.pictures import printed_width

#: The size of a table's type in points, and the smaller one for a table that would not fit.
SIZE, SMALL_SIZE = 8.5, 7
# In ems: a cell's two margins, the least width for running text, and the longest unbroken word.
_PADDING, _NARROWEST_TEXT, _LONGEST_WORD = 1.4, 9, 22
_ALL_THE_ROOM = 1000
_LETTERS_PER_LINE, _LINE_HEIGHT, _WIDGET_HEIGHT = 100, 14, 420
_WORD = re.compile(r"[^\s\u2e80-\ua4cf]+|\S")  # A line may break after any Chinese character.


class Paper(NamedTuple):
    """In points."""

    width: float
    height: float
    margin: float = 62

    @property
    def line(self) -> float:
        return self.width - 2 * self.margin

    @property
    def picture_room(self) -> tuple[float, float]:
        """The largest picture that leaves room for a heading and a caption."""
        return self.line, self.height - 2 * self.margin - 110


PAPERS = {"a4": Paper(595.28, 841.89), "letter": Paper(612, 792)}


class Cell(NamedTuple):
    content: Tag | None
    columns: int
    align: str
    #: The label of a group, in the rows after its first, for a page that starts with one of those.
    again: Tag | None = None


class PrintedTable(NamedTuple):
    size: float
    widths: list[float]
    header: list[list[Cell]]
    body: list[list[Cell]]
    #: Said above a table that holds further columns of the one before.
    remark: str


def fit_table(table: Tag, line: float) -> list[PrintedTable]:
    """One table if its columns fit on a line, or else several that each repeat the row labels."""
    grid = grid_of(table)
    least, most = _column_widths(grid)
    if not least:
        return []
    size = SIZE if sum(least) * SIZE <= line else SMALL_SIZE
    parts = [list(range(len(least)))]
    if sum(least) * size > line:
        size, parts = SIZE, _split(grid, least, line / SIZE)

    def printed(columns: list[int]) -> PrintedTable:
        widths = _share([least[x] for x in columns], [most[x] for x in columns], line / size)
        header, body = (_cells(rows, columns) for rows in grid)
        remark = "" if columns is parts[0] else "Continued: further columns of the same rows."
        return PrintedTable(size, [width * size for width in widths], header, body, remark)

    return list(map(printed, parts))


def listing_size(text: str, line: float) -> float:
    """Printed text shrinks a little before it wraps, since wrapping spoils its columns."""
    fitting = ((line - 16) / (0.603 * max(len(row), 1)) for row in text.split("\n"))
    return min([8, *(int(2 * size) / 2 for size in fitting if size >= 6)])


def rough_page_count(parts: list[Tag], paper: Paper) -> float:
    lines = points = 0.0
    for part in parts:
        for block in part.find_all(["p", "li", "pre", "tr", "figcaption", "h1", "h2", "h3", "h4"]):
            if block.name == "pre":
                lines += 1 + 0.7 * block.get_text().count("\n")
            elif not block.find_parent(["tr", "li"]):
                lines += 1.3 + len(" ".join(block.get_text().split())) // _LETTERS_PER_LINE
        points += _WIDGET_HEIGHT * len(part.select("[data-widget]"))
        for image in part.find_all("img"):
            shape = int(str(image["height"])) / int(str(image["width"]))
            points += printed_width(image, paper.picture_room) * shape
    return (lines * _LINE_HEIGHT + points) / (paper.height - 2 * paper.margin)


def share_that_fits(table: Tag, line: float) -> float:
    """The factor by which a table's type must shrink for all its columns to fit on a line."""
    return line / max(line, SIZE * sum(_column_widths(grid_of(table))[0]))


@cache
def _letter_width(letter: str) -> float:
    """In ems, a little more than in Helvetica and Arial."""
    if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW%@∞—":
        return 1
    if letter in " iIjlft.,:;'|!()[]/":
        return 0.32
    return 0.75 if letter.isupper() else 0.58


def _text_widths(cell: Tag, *, in_header: bool) -> tuple[float, float]:
    """The least width of a cell's content, and its width on one line."""
    source = sum(len(tex.get_text()) for tex in cell.find_all("annotation"))
    text = " ".join(cell.get_text().split())
    weight = 1.08 if cell.name == "th" or cell.find(["b", "strong"]) else 1

    def width(words: str) -> float:
        return weight * sum(map(_letter_width, words))

    if not source and cell.find("math", display="block"):
        # A line of working cannot wrap, and LibreOffice cuts off what does not fit.
        return _LONGEST_WORD, _ALL_THE_ROOM
    if source:
        whole = max(width(text) - 0.4 * source, 2)
        return min(whole, _LONGEST_WORD), whole
    lines = lines_of(cell)
    whole = max(map(width, lines)) + _NARROWEST_TEXT * len(cell.find_all("img"))
    word = min(max(map(width, _WORD.findall(" ".join(lines))), default=0), _LONGEST_WORD)
    return (word if in_header else max(word, min(whole, _NARROWEST_TEXT))), whole


def _column_widths(grid: Grid) -> tuple[list[float], list[float]]:
    """In ems, the least width of each column and the most that it could use."""
    rows = [*grid.header, *grid.body]
    least = [1 + _PADDING] * (len(rows[0]) if rows else 0)
    most = least.copy()
    for y, row in enumerate(rows):
        for _, run in groupby(enumerate(row), key=lambda place: id(place[1])):
            places = list(run)
            if (cell := places[0][1]) is None:
                continue
            low, high = _text_widths(cell, in_header=y < len(grid.header))
            for x, _ in places:
                least[x] = max(least[x], low / len(places) + _PADDING)
                most[x] = max(most[x], high / len(places) + _PADDING)
    return least, most


def _share(least: list[float], most: list[float], room: float) -> list[float]:
    """Share out the room as a browser does. A table with room to spare gets wider gutters."""
    if sum(most) <= room:
        gutter = min(1, (room - sum(most)) / len(most))
        return [width + gutter for width in most]
    if sum(least) >= room:
        return [width * room / sum(least) for width in least]
    share = (room - sum(least)) / (sum(most) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, most, strict=True)]


def _split(grid: Grid, widths: list[float], room: float) -> list[list[int]]:
    first = grid.body[0] if grid.body else []
    labels = next((x for x, cell in enumerate(first) if cell and cell.name == "td"), 1) or 1
    if sum(widths[:labels]) > room / 2:
        labels = 1
    parts = [list(range(labels))]
    for x in range(labels, len(widths)):
        if len(parts[-1]) > labels and sum(widths[i] for i in [*parts[-1], x]) > room:
            parts.append(list(range(labels)))
        parts[-1].append(x)
    return parts


def _cells(rows: list[Row], columns: list[int]) -> list[list[Cell]]:
    """A cell that spans rows is printed in the first, so that a page may end after any row."""
    printed = []
    for y, row in enumerate(rows):
        cells = []
        for _, run in groupby(columns, key=[id(cell) for cell in row].__getitem__):
            x, *others = run
            content = None if y and rows[y - 1][x] is row[x] else row[x]
            again = row[x] if content is None else None
            cells.append(Cell(content, 1 + len(others), alignment(row[x]) or "left", again))
        printed.append(cells)
    return printed


def flatten_layout_tables(page: Tag) -> None:
    """A table that holds tables only sets them side by side, for which paper has no room."""
    for table in page.select("table:has(table)"):
        for part in table.find_all(["thead", "tbody", "tfoot", "tr", "th", "td", "caption"]):
            if part.find_parent("table") is table:
                part.name = "div"
        table.name = "div"
