"""The closing section: the methods, notes and data behind the results that a report shows."""

import platform
import re
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.metadata import version
from urllib.parse import quote

from epiwidgets import __version__
from epiwidgets.core.citations import METHODS, Usage
from epiwidgets.report.document.blocks import Block, Warn
from epiwidgets.report.document.markup import fragment, plain_text
from epiwidgets.report.notebook.saved_widgets import Widget

_PACKAGES = {"numpy": "NumPy", "scipy": "SciPy", "pandas": "pandas", "altair": "Altair"}
_WORKS = list(dict.fromkeys(work for _, *works in METHODS.values() for work in works))
# A method that starts with a person's name keeps its capital within a sentence.
_NAMES = {"Wald", "Poisson", "Byar", "Cochran", "Bayes", "Rothman", "Taylor", "E"} | {
    name for work in _WORKS for name in re.findall(r"\w+", work.partition("(")[0])
}
_NO_BREAK = "\N{NO-BREAK SPACE}"

#: For each thing to say, the places that it applies to. Dicts serve as ordered sets.
Places = dict[str, dict[str, None]]


def methods_section(
    blocks: list[Block], widgets: Sequence[Widget], warn: Warn, *, as_slides: bool
) -> list[Block]:
    """A block for each part of the section; none if no result left a record.

    Nothing is said twice: a note stays with its result, and a source is moved here.
    """
    methods: Places = {}
    notes: Places = {}
    sources: Places = {}
    printed: list[str] = []
    warned: dict[str, None] = {}
    references: dict[str, int] = {}
    for block, place, used in _usages(blocks, warn):
        for method in used["methods"]:
            works = map(_in_full, method["citations"])
            cited = sorted({references.setdefault(work, len(references) + 1) for work in works})
            numbers = f"{_NO_BREAK}[{', '.join(map(str, cited))}]" if cited else ""
            methods.setdefault(_within_sentence(method["name"]) + numbers, {})[place] = None
        shown = [
            widgets[int(str(tag["data-widget"]))] for tag in block.page.select("[data-widget]")
        ]
        for source in used["sources"]:
            sources.setdefault(source, {})[place] = None
            if not as_slides:  # A slide is seen without the rest.
                _take_source(source, block, shown)
        printed.append(_words_of(block, shown))
        for note in used["notes"]:
            notes.setdefault(note, {})[place] = None
        if used.get("warnings"):
            warned[place] = None
    if not (methods or notes or sources):
        return []
    unsaid = {
        note: places
        for note, places in notes.items()
        if not any(" ".join(note.split()) in words for words in printed)
    }
    analysis = [
        _methods_sentence(methods),
        "Widgets are described at their saved settings." * bool(widgets),
        "Any corrections and exclusions are noted with each result." * (unsaid != notes),
        f"Warnings about the data apply to {_named(warned)}." if warned else "",
    ]
    paragraphs = [
        " ".join(filter(None, analysis)),
        *(f"Notes on {_named(at)}: {_sentences(texts)}" for at, texts in _by_places(unsaid)),
        *(f"Data for {_named(at)}: {_sentences(texts)}" for at, texts in _by_places(sources)),
        _software(),
    ]
    written = "".join(f"<p>{escape(text)}</p>" for text in paragraphs if text)
    listed = "".join(f"<li>{_linked(work)}</li>" for work in references)
    parts = [
        f"<h2>Methods and sources</h2>{written}",
        listed
        and f'<p data-style="Subhead">References</p><ol class="epi-references">{listed}</ol>',
    ]
    return [Block(0, "methods", fragment(part)) for part in parts if part]


def _usages(blocks: list[Block], warn: Warn) -> Iterator[tuple[Block, str, Usage]]:
    """Each record, with the words by which a reader can find its result."""
    section = "the opening"
    for block in blocks:
        if headings := block.page.find_all(re.compile("^h[1-6]$")):
            section = f"“{plain_text(headings[-1])}”"
        if block.usage is None:
            continue
        if (used := _checked(block.usage)) is None:
            warn(block.cell, "a result's record of its methods is damaged, so they are not listed.")
        else:
            yield block, block.name or section, used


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


def _take_source(source: str, block: Block, widgets: list[Widget]) -> None:
    def is_its_line(text: str) -> bool:
        return source.split() in (text.split(), text.split()[1:])  # It may follow "Source:".

    for paragraph in block.page.find_all("p"):
        if is_its_line(paragraph.get_text()):
            paragraph.extract()
    for scene in (widget.scene for widget in widgets):
        scene["fine_print"] = [line for line in scene["fine_print"] if not is_its_line(line)]


def _words_of(block: Block, widgets: list[Widget]) -> str:
    scenes = (widget.scene for widget in widgets)
    lines = (line for s in scenes for line in [s.get("warning", ""), *s["notes"], *s["fine_print"]])
    return " ".join(" ".join([block.page.get_text(), *lines]).split())


def _in_full(citation: str) -> str:
    """An older notebook saved its citations without titles."""
    authors, _, rest = citation.partition("). ")
    return next((w for w in _WORKS if w.startswith(f"{authors}). ") and rest in w), citation)


def _linked(work: str) -> str:
    text, _, doi = work.partition(" doi:")
    link = f' <a href="https://doi.org/{quote(doi)}">doi:{escape(doi)}</a>'
    return escape(text) + (link if doi else "")


def _within_sentence(name: str) -> str:
    first = re.split(r"[\s-]", name)[0]
    if first.endswith("'s"):
        return name
    is_proper = first in _NAMES or not first[1:].islower()
    return f"the {name if is_proper else name[0].lower() + name[1:]}"


def _by_places(listed: Places) -> Iterable[tuple[tuple[str, ...], list[str]]]:
    grouped: dict[tuple[str, ...], list[str]] = {}
    for text, places in listed.items():
        grouped.setdefault(tuple(places), []).append(text)
    return grouped.items()


def _methods_sentence(methods: Places) -> str:
    groups = list(_by_places(methods))
    if len(groups) < 2:
        return "".join(f"The analysis uses {_series(names)}." for _, names in groups)
    *others, last = (f"{_series(names)} ({_named(places)})" for places, names in groups)
    return f"The analysis uses {'; '.join(others)}; and {last}."


def _sentences(texts: list[str]) -> str:
    return " ".join(text if text.endswith((".", "?", "!")) else f"{text}." for text in texts)


def _named(places: Iterable[str]) -> str:
    """Such as "Tables 1 and 2, and Figure 3"."""
    numbers: dict[str, list[str]] = {}
    for place in places:
        word, _, number = place.partition(" ")
        numbers.setdefault(word if number.isdigit() else place, []).append(number)
    return _series(
        [
            f"{word}{'s' * (len(found) > 1)}{_NO_BREAK}{_series(found)}"
            if found[0].isdigit()
            else word
            for word, found in numbers.items()
        ]
    )


def _series(items: list[str]) -> str:
    *others, last = items
    if any(re.search(r", [a-z]", item) for item in others):
        return f"{'; '.join(others)}; and {last}"
    comma = "," * any(" and " in item for item in others)
    return f"{', '.join(others)}{comma} and {last}" if others else last


def _software() -> str:
    packages = ", ".join(f"{title} {version(name)}" for name, title in _PACKAGES.items())
    return (
        f"This report was exported with epiwidgets {__version__} (Python "
        f"{platform.python_version()}, {packages}); a notebook last run on another computer may "
        "have used other versions. Results that were only printed as text are not described here."
    )
