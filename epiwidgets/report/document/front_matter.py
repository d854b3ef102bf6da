"""What a notebook says about its report: title, authors, date, abstract and layout."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.report.document.paper import PAPERS
from epiwidgets.report.notebook.cells import Cell

_YAML = re.compile(r"\s*---\s*\n(.*?)\n---[ \t]*(?:\n|\Z)", re.DOTALL)
# In Markdown, text between two rules is a header only if it has one of these.
_KEYS = {
    *("title", "subtitle", "author", "authors", "date", "abstract", "epiwidgets"),
    *("format", "execute", "jupyter", "output", "bibliography", "toc"),
}
_SWITCH = {"true": True, "yes": True, "false": False, "no": False}
_LAYOUT: dict[str, Mapping[str, object]] = {
    "paper": {name: name for name in PAPERS},
    "contents": _SWITCH,
    "methods": _SWITCH,
    "warnings": _SWITCH,
    "answers": _SWITCH,
}


@dataclass(frozen=True)
class Layout:
    paper: str = "a4"
    #: None leaves it to the report's length.
    contents: bool | None = None
    methods: bool = True
    warnings: bool = False
    answers: bool = True


@dataclass(frozen=True)
class FrontMatter:
    title: str
    subtitle: str
    authors: list[str]
    date: str
    abstract: str  # Markdown
    layout: Layout


def read_front_matter(
    metadata: Mapping[str, Any], cells: list[Cell], asked: Mapping[str, object]
) -> FrontMatter:
    """A YAML header in the first cell wins over the metadata, and `asked` over both."""
    given = {**metadata, **(_take_header(cells[0]) if cells else {})}
    _pass_to_cells(given.get("execute"), cells)
    authors = given.get("author") or given.get("authors") or []
    names = map(_author, authors if isinstance(authors, list) else [authors])
    abstract = given.get("abstract")
    chosen = {name: value for name, value in asked.items() if value is not None}
    return FrontMatter(
        title=_line(given.get("title")),
        subtitle=_line(given.get("subtitle")),
        authors=list(filter(None, names)),
        date=_line(given.get("date")),
        abstract=abstract if isinstance(abstract, str) else "",
        layout=_layout(given.get("epiwidgets") or {}, chosen),
    )


def _pass_to_cells(execute: object, cells: list[Cell]) -> None:
    """Quarto's ``execute`` gives the options of each code cell that does not set its own."""
    for name, value in execute.items() if isinstance(execute, dict) else ():
        for cell in cells:
            if cell.kind == "code" and str(value).lower() in _SWITCH:
                cell.options.setdefault(name, _SWITCH[str(value).lower()])


def _take_header(cell: Cell) -> dict[str, Any]:
    match = _YAML.match(cell.source) if cell.kind != "code" else None
    keys = set(re.findall(r"^([\w-]+):", match[1], re.MULTILINE)) if match else set()
    if match is None or not (keys if cell.kind == "raw" else keys & _KEYS):
        return {}
    import yaml

    try:
        # This loader leaves every value as typed, so a date or "No" stays text.
        header = yaml.load(match[1], yaml.BaseLoader)
    except yaml.YAMLError:
        header = None
    if not isinstance(header, dict):
        raise InputError(
            "The header between the --- lines of cell 1 is not valid YAML. Write one "
            '"name: value" to a line, with quotes around a value that has a colon in it.'
        )
    cell.source = cell.source[match.end() :]
    return header


def _line(value: object) -> str:
    text = str(value) if isinstance(value, str | int | float) else ""
    return " ".join(re.sub(r"[\x00-\x1f]", " ", text).split())


def _author(author: object) -> str:
    if not isinstance(author, dict):
        return _line(author)
    name, place = _line(author.get("name")), _line(author.get("affiliation"))
    return f"{name} ({place})" if name and place else name


def _layout(saved: object, asked: Mapping[str, object]) -> Layout:
    if not isinstance(saved, dict):
        raise InputError(
            f'The notebook\'s "epiwidgets" metadata is {shown(saved)}. Give it names and values, '
            'such as {"paper": "letter"}.'
        )
    chosen: dict[str, Any] = {}
    for name, value in {**saved, **asked}.items():
        if name not in _LAYOUT:
            hint = suggestion(name, _LAYOUT) or f" It takes {', '.join(_LAYOUT)}."
            raise InputError(f'The notebook\'s "epiwidgets" metadata has no option {name!r}.{hint}')
        if str(value).lower() not in _LAYOUT[name]:
            choices = ", ".join(_LAYOUT[name])
            raise InputError(f"The option {name} cannot be {shown(value)}. Choose from {choices}.")
        chosen[name] = _LAYOUT[name][str(value).lower()]
    return Layout(**chosen)
