"""Divide a report's blocks into slides."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from epiwidgets.report.document.model import Document
from epiwidgets.report.html import html_report

_STARTS = ("slide", "subslide")


class Slide(NamedTuple):
    #: The blocks that come at first, and those that each further key press adds.
    steps: list[list[str]]
    notes: list[str]


def slides_report(document: Document) -> dict[str, Any]:
    """The first slide is the one with the title."""
    has_metadata = any(kind in _STARTS for kind in document.slide_types.values())
    kinds = list(_from_metadata(document) if has_metadata else _from_headings(document))
    report = html_report(document)
    slides = [Slide([[]], [])]
    for block, kind, html in zip(document.blocks, kinds, report["blocks"], strict=True):
        if block.role == "methods" or (kind == "slide" and block.cell > document.title_cell):
            slides.append(Slide([[]], []))
        elif kind == "fragment":
            slides[-1].steps.append([])
        is_note = document.slide_types.get(block.cell) == "notes"
        (slides[-1].notes if is_note else slides[-1].steps[-1]).append(html)
    return {**report, "slides": slides}


def _from_metadata(document: Document) -> Iterator[str]:
    """What each block starts. A cell that shows nothing passes its start on to the next."""
    done = document.title_cell
    for block in document.blocks:
        if document.slide_types.get(block.cell) == "notes":
            yield ""
            continue
        passed = {document.slide_types[cell] for cell in range(done + 1, block.cell + 1)}
        if done == 0 or passed & set(_STARTS):
            yield "slide"
        else:
            yield "fragment" if "fragment" in passed else ""
        done = max(done, block.cell)


def _from_headings(document: Document) -> Iterator[str]:
    """With no slide metadata, a slide starts at a heading and ends with a figure or a table."""
    is_full = True
    for block in document.blocks:
        first = block.page.find(True)
        yield "slide" if is_full or (first and first.name in ("h2", "h3")) else ""
        is_full = bool(block.name) or block.cell == document.title_cell
