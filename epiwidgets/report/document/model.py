"""A notebook as a list of blocks that any format can lay out."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from bs4 import Tag

from epiwidgets.report.document.answers import is_answer_cell, remove_folded_answers
from epiwidgets.report.document.blocks import Block
from epiwidgets.report.document.equations import Equations
from epiwidgets.report.document.footnotes import number_notes, share_notes
from epiwidgets.report.document.front_matter import FrontMatter, read_front_matter
from epiwidgets.report.document.headings import (
    Entry,
    arrange_headings,
    demote_output_headings,
    take_title,
)
from epiwidgets.report.document.markup import fragment, markdown_to_html, plain_text, self_contained
from epiwidgets.report.document.methods_section import methods_section
from epiwidgets.report.document.numbering import KINDS, Given, Numbering
from epiwidgets.report.document.paper import PAPERS, rough_page_count
from epiwidgets.report.notebook.appearance import may_hide
from epiwidgets.report.notebook.cells import Cell, Item, never_run
from epiwidgets.report.notebook.outputs import CannotShow, Markup
from epiwidgets.report.notebook.saved_widgets import SavedWidgets, Widget
from epiwidgets.report.notebook.style_sheets import StyleSheets, sheets_in

_FEWEST_SECTIONS_FOR_CONTENTS, _FEWEST_PAGES_FOR_CONTENTS = 3, 6
NO_ANSWERS_FOUND = (
    "No answers were found to leave out. Fold each in <details>, or tag its cell answer."
)
_MERMAID = re.compile(r"^\s*(```+|~~~+)\s*\{?mermaid", re.MULTILINE)


@dataclass(frozen=True)
class Document:
    front: FrontMatter
    title: Tag
    #: The cell whose heading became the title, or 0.
    title_cell: int
    abstract: Tag
    contents: list[Entry]
    blocks: list[Block]
    widgets: list[Widget]
    #: By the number of the cell.
    slide_types: dict[int, str]
    warnings: list[str]

    @property
    def blueprints(self) -> list[str]:
        """Widgets of one kind share theirs."""
        return list(dict.fromkeys(widget.blueprint for widget in self.widgets))

    def about(self) -> dict[str, Any]:
        """The plain text that every template gets."""
        front = self.front
        return {
            "title": plain_text(self.title),
            "subtitle": front.subtitle,
            "authors": front.authors,
            "date": front.date,
            "paper": front.layout.paper,
            "contents": self.contents,
        }


def read_document(
    notebook: Mapping[str, Any],
    *,
    name: str,
    folder: Path,
    layout: Mapping[str, object],
    show_code: bool,
    as_slides: bool,
) -> Document:
    cells = [Cell(number, saved) for number, saved in enumerate(notebook["cells"], start=1)]
    front = read_front_matter(notebook["metadata"], cells, layout)
    reader = _Reader(SavedWidgets(notebook), folder, never_run(cells))
    share_notes(cells, reader.warn)
    code = _language(notebook["metadata"]) if show_code else None
    withheld = [] if front.layout.answers else [*filter(is_answer_cell, cells)]
    for cell in cells:
        is_shown = not cell.removes("cell") and not (as_slides and cell.slide_type == "skip")
        is_shown = is_shown and cell not in withheld
        reader.read(cell, is_shown=is_shown, code=code, warnings=front.layout.warnings)
    abstract, blocks, given = reader.converted(front.abstract)
    if not front.layout.answers and not remove_folded_answers([abstract, *blocks]) + len(withheld):
        reader.warnings.append(NO_ANSWERS_FOUND)

    demote_output_headings(blocks)
    _say_standing_cautions_once(blocks)
    title_cell, heading = take_title(blocks, front.title)
    title = Block(title_cell, "prose", heading or fragment(escape(front.title or name)))
    numbering = Numbering(given, reader.warn)
    for block in blocks:
        numbering.add(block)
    numbering.finish([abstract, *blocks])
    reader.equations.typeset([title, abstract, *blocks])
    number_notes([title, abstract, *blocks])
    pages = rough_page_count([block.page for block in blocks], PAPERS[front.layout.paper])
    if front.layout.methods:
        blocks += methods_section(blocks, reader.widgets, reader.warn, as_slides=as_slides)
    entries = arrange_headings([title, abstract, *blocks])
    contents = [entry for entry in entries if entry.level <= 2 and entry.text]
    is_long = pages >= _FEWEST_PAGES_FOR_CONTENTS and len(contents) >= _FEWEST_SECTIONS_FOR_CONTENTS
    has_contents = is_long if front.layout.contents is None else front.layout.contents
    return Document(
        front,
        title.page,
        title_cell,
        abstract.page,
        contents if has_contents else [],
        [block for block in blocks if block.page.find(True) or block.page.get_text().strip()],
        reader.widgets,
        {cell.number: cell.slide_type for cell in cells},
        reader.warnings,
    )


def _say_standing_cautions_once(blocks: list[Block]) -> None:
    said = set()
    for caution in (tag for block in blocks for tag in block.page.select(".epi-standing")):
        if (text := plain_text(caution)) in said:
            caution.decompose()
        said.add(text)


def _language(metadata: Mapping[str, Any]) -> str:
    match metadata:
        case {"language_info": {"name": str(name)}} | {"kernelspec": {"language": str(name)}}:
            return re.sub(r"\W", "", name).lower()
    return "python"


class _Reader:
    """Gathers the Markdown of all cells first, since pandoc is slow to start."""

    def __init__(self, saved: SavedWidgets, folder: Path, warnings: list[str]) -> None:
        self._saved, self._folder, self.warnings = saved, folder, warnings
        self.widgets: list[Widget] = []
        self.equations = Equations(self.warn)
        self._sheets: list[str] = []
        self._markdown: list[str] = []
        # The numbers in these two are places in that list.
        self._items: list[tuple[Cell, Item, int | None]] = []
        self._captions: dict[Cell, dict[str, list[int]]] = {}

    def warn(self, cell: int, message: str) -> None:
        self.warnings.append(f"Cell {cell}: {message}" if cell else f"Abstract: {message}")

    def _queue(self, markdown: str) -> int:
        self._markdown.append(self.equations.set_aside(markdown))
        return len(self._markdown) - 1

    def read(self, cell: Cell, *, is_shown: bool, code: str | None, warnings: bool) -> None:
        self._learn_from_outputs(cell)
        if not is_shown:
            if cell.kind == "markdown":
                self.equations.set_aside(cell.source)  # Its macros still hold.
            return
        for item in cell.items(self._saved, code=code, warnings=warnings):
            content, place = item.content, None
            if isinstance(content, Markup) and content.is_markdown:
                place = self._queue(content.text)
                if item.role != "code" and _MERMAID.search(content.text):
                    self.warn(
                        cell.number,
                        "a Mermaid diagram is shown as its source. Save it as a PNG or SVG file "
                        "and show that, or draw a causal diagram with epi.Dag.",
                    )
            elif isinstance(content, Markup):  # That of a box is in no cell's outputs.
                self._sheets += sheets_in(content.text)
            self._items.append((cell, item, place))
        self._captions[cell] = {
            kind: [] if cell.removes("output") else [*map(self._queue, cell.texts(f"{kind}-cap"))]
            for kind in KINDS
        }

    def _learn_from_outputs(self, cell: Cell) -> None:
        """Style sheets and macros hold for other cells, even where their own is left out."""
        for output in cell.outputs:
            for kind in ("text/html", "text/markdown", "text/latex"):
                text = str(output.get("data", {}).get(kind, ""))
                self._sheets += (sheets := sheets_in(text))
                for selector, style in StyleSheets(sheets).unread if sheets else []:
                    if may_hide(style):
                        self.warn(
                            cell.number,
                            f"the report may show what the style for {selector} hides. Remove "
                            "that from the data instead.",
                        )
                if re.search(r"\\(newcommand|def|DeclareMathOperator)", text):
                    self.equations.set_aside(text, is_markdown=False)

    def converted(self, abstract: str) -> tuple[Block, list[Block], dict[int, Given]]:
        abstract_place = self._queue(abstract)
        html = markdown_to_html(self._markdown)
        shared = StyleSheets(self._sheets)

        def clean(cell: Cell, text: str, *, was_markdown: bool = True) -> Tag:
            own = sheets_in(text) if was_markdown else []
            sheets = StyleSheets([*self._sheets, *own]) if own else shared
            warn = partial(self.warn, cell.number)
            page = self_contained(text, sheets, self._folder, cell.attachments, warn)
            self.equations.set_aside_in(page, was_markdown=was_markdown)
            return page

        def caption(cell: Cell, place: int) -> str:
            page = clean(cell, html[place])
            for paragraph in page.find_all("p", recursive=False):
                paragraph.unwrap()
            return page.decode_contents()

        blocks = []
        for cell, (content, role, usage), place in self._items:
            if isinstance(content, Markup):
                page = clean(
                    cell,
                    content.text if place is None else html[place],
                    was_markdown=content.is_markdown,
                )
                # A program's Markdown is prose like any other.
                role = "prose" if content.is_markdown and role == "output" else role
            else:
                page = self._stand_in(cell, content)
            blocks.append(Block(cell.number, role, page, usage))
        given = {
            cell.number: Given(
                "".join(cell.texts("label")[:1]),
                {kind: [caption(cell, at) for at in places] for kind, places in queued.items()},
            )
            for cell, queued in self._captions.items()
        }
        page = self_contained(html[abstract_place], shared, self._folder, {}, partial(self.warn, 0))
        return Block(0, "prose", page), blocks, given

    def _stand_in(self, cell: Cell, content: Widget | CannotShow) -> Tag:
        if isinstance(content, CannotShow):
            self.warn(cell.number, f"the report cannot show {content}. {content.remedy}".strip())
            return fragment(f"<p><em>[Not shown here: {escape(str(content))}.]</em></p>")
        self.widgets.append(content)
        title = escape(content.scene["title"])
        return fragment(f'<div data-widget="{len(self.widgets) - 1}" data-title="{title}"></div>')
