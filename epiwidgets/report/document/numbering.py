"""Number the figures and tables, caption them, and fill in the references to them."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from html import escape
from typing import NamedTuple

from bs4.element import NavigableString, Tag

from epiwidgets.report.document.blocks import Block, Warn
from epiwidgets.report.document.markup import fragment, new_tag, plain_text
from epiwidgets.report.notebook.pictures import NO_ALT

KINDS = {"fig": "Figure", "tbl": "Table"}
_NAME = r"(?:fig|tbl)-[\w-]*[^\W_]"
_LABEL = re.compile(rf"\s*\{{#({_NAME})[^{{}}]*\}}\s*$")
_REFERENCE = re.compile(rf"(\[)?(?<![\w@])@({_NAME})(?(1)\])")
_TABLE_CAPTION = re.compile(r"\s*(?:Table)?:\s+")
_OWN_CAPTION = "figure[data-kind]:not([data-automatic]) > figcaption"


class Given(NamedTuple):
    """What the author wrote for a code cell's outputs."""

    label: str
    #: The HTML of each caption, by kind.
    captions: dict[str, list[str]]


class Numbering:
    """Takes a report's blocks in order."""

    def __init__(self, given: Mapping[int, Given], warn: Warn) -> None:
        self._given, self._warn = given, warn
        self._counts: Counter[str] = Counter()
        self._links: dict[str, str] = {}
        self._labeled_cells: set[int] = set()

    def add(self, block: Block) -> None:
        if block.role == "prose":
            for kind, target, caption, label in list(_captioned_in_prose(block.page)):
                self._number(block.cell, kind, target, caption, label)
        elif block.role == "output":
            self._add_output(block)

    def _add_output(self, block: Block) -> None:
        page, (label, captions) = block.page, self._given[block.cell]
        wants_table = bool(captions["tbl"]) or label.startswith("tbl-")
        if page.find("table") and (wants_table or not page.find(class_="epi-working")):
            kind = "tbl"
        elif page.select_one("[data-widget]") or (page.find("img") and not plain_text(page)):
            kind = "fig"
        else:
            return
        is_labeled = label.startswith(kind) and block.cell not in self._labeled_cells
        if is_labeled:
            self._labeled_cells.add(block.cell)
        is_asked_for = is_labeled or bool(captions[kind])
        caption = captions[kind].pop(0) if captions[kind] else _take_own_title(page)
        whole = new_tag("div")
        whole.extend(list(page.contents))
        page.append(whole)
        block.name = self._number(block.cell, kind, whole, caption, label if is_labeled else "")
        if not is_asked_for and whole.parent is not None:
            whole.parent["data-automatic"] = ""

    def _number(self, cell: int, kind: str, target: Tag, caption: str, label: str) -> str:
        self._counts[kind] += 1
        word, number = KINDS[kind], self._counts[kind]
        anchor = f"epi-{kind}-{number}"
        figure = target.wrap(new_tag("figure", id=anchor, **{"data-kind": kind}))
        name = f'{word} <span data-style="{word} Number">{number}</span>{"." if caption else ""}'
        written = fragment(f"<figcaption><strong>{name}</strong> {caption}</figcaption>")
        figure.insert(0 if kind == "tbl" else 1, written)
        if label in self._links:
            self._warn(cell, f"the label {label} is already in use. References go to the first.")
        elif label:
            self._links[label] = f'<a href="#{anchor}">{word}&nbsp;{number}</a>'
        return f"{word} {number}"

    def finish(self, blocks: list[Block]) -> None:
        for cell, (_, captions) in self._given.items():
            for kind in filter(captions.get, KINDS):
                self._warn(cell, f"a {kind}-cap has no {KINDS[kind].lower()} to go with.")
        for block in blocks:
            # A result's own text, such as a stratum's name, is never read as a reference.
            authored = [block.page] if block.role == "prose" else block.page.select(_OWN_CAPTION)
            for text in [text for part in authored for text in part.find_all(string=_REFERENCE)]:
                if not text.find_parent(["code", "pre", "a", "math"]):
                    self._refer(block.cell, text)

    def _refer(self, cell: int, text: NavigableString) -> None:
        def link(match: re.Match[str]) -> str:
            if match[2] not in self._links:
                self._warn(cell, f"@{match[2]} refers to no figure or table of the report.")
            return self._links.get(match[2], match[0])

        text.replace_with(fragment(_REFERENCE.sub(link, escape(text))))


def _take_own_title(page: Tag) -> str:
    """An output's own title, or else a chart's description, to serve as its caption."""
    if widget := page.select_one("[data-widget]"):
        return escape(str(widget.attrs.pop("data-title")))
    first = "p:nth-child(1 of :not(.epi-warning))"
    if title := page.select_one(f".epi-summary > {first} > strong:only-child, caption"):
        (title.parent if title.name == "strong" and title.parent else title).extract()
        return title.decode_contents()
    described = page.select_one(f"p:only-child > img:only-child:not([alt='{NO_ALT}'])")
    return escape(str(described.attrs.pop("title", described["alt"]))) if described else ""


def _captioned_in_prose(page: Tag) -> Iterator[tuple[str, Tag, str, str]]:
    """The kind, element, caption and label of each image or table that its author captioned."""
    for tag in page.find_all(["img", "table"]):
        if tag.name == "img":
            paragraph = tag.parent
            if paragraph is None or paragraph.name != "p" or len(paragraph.find_all(True)) > 1:
                continue
            label = _LABEL.fullmatch(paragraph.get_text())
            if label or (tag.has_attr("title") and not plain_text(paragraph)):
                paragraph.clear()
                paragraph.append(tag)
                caption = str(tag.attrs.pop("title", "" if tag["alt"] == NO_ALT else tag["alt"]))
                yield "fig", paragraph, escape(caption), label[1] if label else ""
        elif (after := tag.find_next_sibling()) and _is_table_caption(after):
            caption = _TABLE_CAPTION.sub("", after.extract().decode_contents(), count=1)
            label = _LABEL.search(caption)
            yield "tbl", tag, _LABEL.sub("", caption), label[1] if label else ""
        elif own := tag.find("caption", recursive=False):
            yield "tbl", tag, own.extract().decode_contents(), ""


def _is_table_caption(tag: Tag) -> bool:
    return tag.name == "p" and bool(_TABLE_CAPTION.match(tag.decode_contents()))
