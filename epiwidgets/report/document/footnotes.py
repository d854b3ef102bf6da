"""Make footnotes work across a notebook, although each cell is converted alone."""

import re
from collections.abc import Iterable

from epiwidgets.report.document.blocks import Block, Warn
from epiwidgets.report.notebook.cells import Cell

_CODE = re.compile(r"(`+|~~~+).*?\1", re.DOTALL)
_DEFINITION = re.compile(
    r"^ {0,3}\[\^([^\]\s]+)\]:.*(?:\n(?!\[\^|#)\S.*|\n+(?: {2,}|\t).*)*", re.MULTILINE
)
_MARK = re.compile(r"\[\^([^\]\s]+)\](?!:)")


def share_notes(cells: Iterable[Cell], warn: Warn) -> None:
    """Give each cell the text of the notes that it marks and another cell defines."""
    prose = {cell: _CODE.sub("", cell.source) for cell in cells if cell.kind == "markdown"}
    defined = {cell: {m[1] for m in _DEFINITION.finditer(text)} for cell, text in prose.items()}
    marked = {cell: set(_MARK.findall(text)) for cell, text in prose.items()}
    texts = {match[1]: match[0] for cell in prose for match in _DEFINITION.finditer(cell.source)}
    used = set().union(*marked.values())
    for cell in prose:
        for name in sorted(defined[cell] - used):
            warn(cell.number, f"the footnote [^{name}] was left out, since no text refers to it.")
        for name in sorted((marked[cell] - defined[cell]) & set(texts)):
            cell.source += f"\n\n{texts[name]}"


def number_notes(blocks: Iterable[Block]) -> None:
    """Count the notes on from cell to cell."""
    pages = [block.page for block in blocks]
    marks = (mark for page in pages for mark in page.select("a[role=doc-noteref] > sup"))
    for number, mark in enumerate(marks, start=1):
        mark.string = str(number)
    count = 0
    for notes in (found for page in pages for found in page.select("[role=doc-endnotes] > ol")):
        notes["start"] = str(count + 1)
        count += len(notes.find_all("li", recursive=False))
