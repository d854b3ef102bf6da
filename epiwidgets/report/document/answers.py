"""Tell a lesson's answers from the rest, so that a student's copy can be made without them."""

import re

from bs4 import Tag

from epiwidgets.report.document.blocks import Block
from epiwidgets.report.notebook.cells import Cell

_ANSWER = re.compile(r"\b(answer|solution)s?\b", re.IGNORECASE)
_HINT = re.compile(r"\W*hints?\b", re.IGNORECASE)


def is_answer_cell(cell: Cell) -> bool:
    grading = cell.options.get("nbgrader")
    is_graded = isinstance(grading, dict) and grading.get("solution") is True
    return is_graded or any(map(_ANSWER.fullmatch, cell.texts("tags")))


def remove_folded_answers(blocks: list[Block]) -> int:
    """Returns how many there were."""
    count = 0
    answering = set()
    for block in blocks:
        for fold in block.page.find_all("details"):
            if not fold.decomposed and _is_answer(fold, block.role):
                fold.decompose()
                answering.add(block.cell)
                count += 1
    for block in blocks:
        if block.cell in answering and block.role == "code":
            block.page.clear()  # Code that displays an answer spells it out.
        elif block.cell in answering:
            _remove_unmarked_notes(block.page)
    return count


def _is_answer(fold: Tag, role: str) -> bool:
    """An author's fold is one whatever its language, since a leak is the worse mistake.

    Libraries fold their own output too, so there the label must say so.
    """
    summary = fold.find("summary")
    label = summary.get_text() if summary else ""
    if "keep" in fold.get_attribute_list("class"):
        return False
    return bool(_ANSWER.search(label)) or (role == "prose" and not _HINT.match(label))


def _remove_unmarked_notes(page: Tag) -> None:
    """The footnote of an answer stands outside its fold."""
    marked = {mark.get("href") for mark in page.select("a[role=doc-noteref]")}
    for notes in page.select("[role=doc-endnotes]"):
        for note in notes.select(":scope > ol > li"):
            if f"#{note.get('id')}" not in marked:
                note.decompose()
        if not notes.find("li"):
            notes.decompose()
