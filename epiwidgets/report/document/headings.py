"""A report's title, its contents, and the links to its headings."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from bs4 import Tag

from epiwidgets.report.document.blocks import Block
from epiwidgets.report.document.markup import plain_text

_HEADING = re.compile("^h[1-6]$")


class Entry(NamedTuple):
    level: int  # 1 for a section
    text: str
    anchor: str


def demote_output_headings(blocks: list[Block]) -> None:
    """A heading within a result, such as a worked calculation, is no section of the report."""
    for block in blocks:
        if block.role == "output":
            bold = block.page.select(".epi-working > p:has(> strong:only-child)")
            for heading in [*bold, *block.page.find_all(_HEADING)]:
                heading.name, heading.attrs = "p", {"data-style": "Subhead"}


def take_title(blocks: list[Block], given: str) -> tuple[int, Tag | None]:
    """Take out the first heading, unless the title is another. Returns its cell, and itself."""
    for block in blocks:
        if heading := block.page.find(_HEADING):
            if given and plain_text(heading).casefold() != given.casefold():
                break
            return block.cell, heading.extract()
    return 0, None


def arrange_headings(blocks: list[Block]) -> list[Entry]:
    """Put the author's highest headings just under the title, and give each heading an anchor."""
    found = [(block, tag) for block in blocks for tag in block.page.find_all(_HEADING)]
    ranks = sorted({tag.name for block, tag in found if block.role != "methods"})
    entries = []
    anchors: dict[str, str] = {}
    for number, (block, tag) in enumerate(found, start=1):
        if block.role != "methods":
            tag.name = f"h{min(ranks.index(tag.name) + 2, 6)}"
        entry = Entry(int(tag.name[1]) - 1, plain_text(tag), f"epi-section-{number}")
        for name in (entry.text, str(tag.get("id", ""))):
            anchors.setdefault(slug(name), entry.anchor)
        tag["id"] = entry.anchor
        entries.append(entry)
    _point_links(blocks, anchors)
    return entries


def slug(text: str) -> str:
    """The same for a heading, and for the names that Jupyter and GitHub give it."""
    return re.sub(r"[\W_]+", "", unquote(text)).casefold()


def _point_links(blocks: list[Block], headings: dict[str, str]) -> None:
    """Send links to the headings that they name, and unlink those that lead nowhere."""
    tags = [tag for block in blocks for tag in block.page.find_all(True)]
    targets = {str(tag[key]) for tag in tags for key in ("id", "name") if tag.has_attr(key)}
    for link in tags:
        address = str(link.get("href", ""))
        if not address.startswith("#") or unquote(address[1:]) in targets:
            continue
        # pandoc starts each link with the prefix that keeps the footnotes of cells apart.
        name = re.sub(r"^#(n\d+-)?", "", address)
        if unquote(name) in targets:
            link["href"] = f"#{name}"
        elif slug(name) and slug(name) in headings:
            link["href"] = f"#{headings[slug(name)]}"
        else:
            link.unwrap()
