"""The closing section: the methods, notes and data behind the results that a report shows."""

import platform
import re
from collections.abc import Iterable, Iterator
from html import escape
from importlib.metadata import version

from epiwidgets import __version__
from epiwidgets.core.citations import Usage
from epiwidgets.report.document.blocks import Block, Warn
from epiwidgets.report.document.markup import fragment, plain_text

_PACKAGES = {"numpy": "NumPy", "scipy": "SciPy", "pandas": "pandas", "altair": "Altair"}
_UNLISTED = "Results that were only printed as text, or copied elsewhere, are not listed."

#: For each thing to say, the places that it applies to. Dicts serve as ordered sets.
Places = dict[str, dict[str, None]]


def methods_section(blocks: list[Block], warn: Warn) -> list[Block]:
    """A block for each part of the section; none if no result left a record."""
    methods: Places = {}
    notes: Places = {}
    sources: Places = {}
    warnings: Places = {}
    references: dict[str, int] = {}
    for place, used in _usages(blocks, warn):
        for method in used["methods"]:
            cited = {references.setdefault(c, len(references) + 1) for c in method["citations"]}
            numbers = f" [{', '.join(map(str, sorted(cited)))}]" if cited else ""
            methods.setdefault(f"{method['name']}{numbers}.", {})[place] = None
        for listed, texts in ((notes, used["notes"]), (sources, used["sources"])):
            for text in texts:
                kind = warnings if text in used.get("warnings", []) else listed
                kind.setdefault(text, {})[place] = None
    if not (methods or notes or sources or warnings):
        return []
    has_widgets = any(block.page.select_one("[data-widget]") for block in blocks)
    saved = ", with widgets at their saved settings" if has_widgets else ""
    scope = f"These are the methods of the epiwidgets results displayed above{saved}. {_UNLISTED}"
    parts = [
        f"<h2>Methods and sources</h2><p>{scope}</p>"
        + _part("Warnings about the data", "ul", _placed(warnings))
        + _part("Statistical methods", "ul", _placed(methods)),
        _part("Corrections, exclusions and cautions", "ul", _placed(notes)),
        _part("Data", "ul", _placed(sources)) + f"<h3>Software</h3><p>{escape(_software())}</p>",
        _part("References", "ol", map(escape, references)),
    ]
    return [Block(0, "methods", fragment(part)) for part in parts if part]


def _usages(blocks: list[Block], warn: Warn) -> Iterator[tuple[str, Usage]]:
    """Each record, with the words by which a reader can find its result."""
    section = "at the start"
    for block in blocks:
        if headings := block.page.find_all(re.compile("^h[1-6]$")):
            section = f"under “{plain_text(headings[-1])}”"
        if block.usage is None:
            continue
        if (used := _checked(block.usage)) is None:
            warn(block.cell, "a result's record of its methods is damaged, so they are not listed.")
        else:
            yield block.name or section, used


def _checked(saved: object) -> Usage | None:
    def are_texts(values: object) -> bool:
        return isinstance(values, list) and all(isinstance(value, str) for value in values)

    match saved:
        case {"methods": list(methods), "notes": notes, "sources": sources} if (
            are_texts(notes)
            and are_texts(sources)
            and all(
                isinstance(method, dict)
                and isinstance(method.get("name"), str)
                and are_texts(method.get("citations"))
                for method in methods
            )
        ):
            used: Usage = {"methods": methods, "notes": notes, "sources": sources}
            warnings = saved.get("warnings")  # type: ignore[attr-defined]
            return {**used, "warnings": warnings} if are_texts(warnings) else used
    return None


def _placed(listed: Places) -> Iterator[str]:
    for text, places in listed.items():
        names = (re.sub(r"^(Figure|Table) ", "\\1\N{NO-BREAK SPACE}", place) for place in places)
        yield f"{escape(text)} <small>({escape('; '.join(names))})</small>"


def _part(heading: str, kind: str, items: Iterable[str]) -> str:
    written = "".join(f"<li>{item}</li>" for item in items)
    return written and f"<h3>{heading}</h3><{kind}>{written}</{kind}>"


def _software() -> str:
    packages = ", ".join(f"{title} {version(name)}" for name, title in _PACKAGES.items())
    return (
        f"This report was exported with epiwidgets {__version__}, {packages} and Python "
        f"{platform.python_version()}. If the notebook was last run on another computer, that "
        "run may have used other versions."
    )
