"""A notebook as a list of blocks that any format can lay out."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from html import escape, unescape
from pathlib import Path
from typing import Any

from epiwidgets.report.markup import markdown_to_html, self_contained
from epiwidgets.report.outputs import CannotShow, Markup, output_markup
from epiwidgets.report.saved_widgets import VIEW_MIME_TYPE, Figure, SavedWidgets, record_in
from epiwidgets.stats.errors import InputError

Cell = Mapping[str, Any]


@dataclass(frozen=True)
class Document:
    title: str
    #: Each is clean, self-contained HTML, or a widget.
    blocks: list[str | Figure]
    warnings: list[str]


def read_document(
    notebook: Mapping[str, Any], *, name: str, folder: str, show_code: bool
) -> Document:
    cells = notebook["cells"]
    warnings = _check_was_run(cells)
    saved = SavedWidgets(notebook)

    def warn(number: int, message: str) -> None:
        warnings.append(f"Cell {number}: {message}")

    items: list[tuple[int, Markup | Figure]] = []
    for number, cell in enumerate(cells, start=1):
        for item in _cell_items(cell, saved, show_code):
            if isinstance(item, CannotShow):
                warn(number, f"the report cannot show {item}.")
                note = f"<p><em>[Not shown here: {escape(str(item))}.]</em></p>"
                items.append((number, Markup(note)))
            else:
                items.append((number, item))

    markdown = [item.text for _, item in items if isinstance(item, Markup) and item.is_markdown]
    converted = iter(markdown_to_html(markdown))
    blocks = [
        self_contained(
            next(converted) if item.is_markdown else item.text,
            Path(folder),
            cells[number - 1].get("attachments", {}),
            partial(warn, number),
        )
        if isinstance(item, Markup)
        else item
        for number, item in items
    ]
    title = notebook["metadata"].get("title") or _first_heading(blocks) or name
    return Document(str(title), blocks, warnings)


def _check_was_run(cells: list[Cell]) -> list[str]:
    """Refuse a notebook with no results, and warn of one with only some."""
    was_run = {
        number: cell.get("execution_count") is not None or bool(cell["outputs"])
        for number, cell in enumerate(cells, start=1)
        if cell["cell_type"] == "code" and cell["source"].strip()
    }
    if was_run and not any(was_run.values()):
        raise InputError(
            "This notebook was never run, so it has no results to report. Add --execute to run "
            "it first, or run and save it in JupyterLab."
        )
    skipped = ", ".join(str(number) for number, ran in was_run.items() if not ran)
    return [f"These cells were never run: {skipped}. Add --execute to run them."] if skipped else []


def _cell_items(
    cell: Cell, saved: SavedWidgets, show_code: bool
) -> Iterator[Markup | Figure | CannotShow]:
    source = cell["source"]
    if cell["cell_type"] == "markdown":
        yield Markup(source, is_markdown=True)
    elif cell["cell_type"] == "code":
        hidden = cell["metadata"].get("transient", {}).get("remove_source")
        if show_code and source.strip() and not hidden:
            fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", source))])
            yield Markup(f"{fence}python\n{source}\n{fence}", is_markdown=True)
        for output in cell["outputs"]:
            yield from _output_items(output, saved)
    elif source.strip():
        yield CannotShow("a raw cell")


def _output_items(output: Cell, saved: SavedWidgets) -> Iterator[Markup | Figure | CannotShow]:
    data = output.get("data", {})
    if VIEW_MIME_TYPE in data:
        for figure in saved.figures(data[VIEW_MIME_TYPE].get("model_id")):
            yield figure or CannotShow(
                "a widget from another package, or a box of widgets whose state was not saved"
            )
    elif record_in(data) is None:
        try:
            yield output_markup(output)
        except CannotShow as reason:
            yield reason


def _first_heading(blocks: list[str | Figure]) -> str:
    for block in blocks:
        if isinstance(block, str) and (heading := re.search(r"<h1\b.*?</h1>", block, re.DOTALL)):
            return unescape(re.sub(r"<annotation.*?</annotation>|<[^>]*>", "", heading[0]))
    return ""
