"""The pages of a site, and the links between them."""

from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote, urlsplit

from bs4 import Tag

from epiwidgets.report.document.headings import slug
from epiwidgets.report.document.markup import new_tag, plain_text
from epiwidgets.report.document.model import Document


class Page(NamedTuple):
    name: str

    @property
    def file(self) -> str:
        return f"{self.name}.html"

    @property
    def slides(self) -> str:
        return f"{self.name}.slides.html"


HOME, CALCULATOR = Page("index"), Page("calculator")


def name_pages(notebooks: Sequence[Path]) -> dict[Path, Page]:
    """Each is named as its notebook, with a number where two would be one file on some disk."""
    pages: dict[Path, Page] = {}
    taken = {HOME.file, CALCULATOR.file}
    for notebook in notebooks:
        if notebook.stem.lstrip("0-_ ").casefold() == HOME.name and HOME not in pages.values():
            pages[notebook] = HOME
            continue
        for number in count(1):
            page = Page(notebook.stem if number == 1 else f"{notebook.stem}-{number}")
            if taken.isdisjoint(files := {page.file.casefold(), page.slides.casefold()}):
                break
        pages[notebook] = page
        taken |= files
    return pages


def relink(
    document: Document, notebook: Path, pages: dict[Path, Page], folder: Path
) -> list[tuple[Tag, Page]]:
    """Send links to notebooks to their pages, and return those links."""
    by_place = {path.resolve(): page for path, page in pages.items()}
    found = []
    for cell, link in _links(document):
        try:
            address = urlsplit(str(link["href"]))
        except ValueError:  # Only the name of a host can be malformed.
            continue
        path = unquote(address.path)
        if address.scheme or address.netloc or not path:
            continue
        if page := by_place.get((notebook.parent / path).resolve()):
            place = f"#{quote(_alias(address.fragment))}" if address.fragment else ""
            link["href"] = quote(page.file) + place
            found.append((link, page))
        elif (folder / path).exists() or _is_page(path, pages):
            continue
        elif path.lower().endswith(".ipynb"):
            link.unwrap()
            document.warnings.append(
                f"Cell {cell}: the link to {path} became plain text. Name that notebook in the "
                "command too."
            )
        else:
            document.warnings.append(
                f"Cell {cell}: the link to {path} leads nowhere until you copy that file into "
                f"{folder}."
            )
    _add_aliases(document)
    return found


def _is_page(path: str, pages: dict[Path, Page]) -> bool:
    return any(path in (page.file, page.slides) for page in (HOME, CALCULATOR, *pages.values()))


def _links(document: Document) -> Iterator[tuple[int, Tag]]:
    for cell, part in (1, document.abstract), *((b.cell, b.page) for b in document.blocks):
        yield from ((cell, link) for link in part.select("a[href]"))


def _alias(name: str) -> str:
    return f"epi-at-{slug(name)}"


def _add_aliases(document: Document) -> None:
    """Another page knows a place only by its name in Jupyter, so each is marked with that."""
    seen = set()
    for block in document.blocks:
        for tag in block.page.select("h2, h3, h4, h5, h6, [id], a[name]"):
            is_heading = str(tag.get("id")).startswith("epi-section-")
            alias = _alias(plain_text(tag) if is_heading else str(tag.get("id") or tag.get("name")))
            if alias not in seen and tag.name not in ("table", "thead", "tbody", "tr"):
                seen.add(alias)
                tag.insert(0, new_tag("span", id=alias))
