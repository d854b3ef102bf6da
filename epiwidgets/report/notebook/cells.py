"""What each cell of a notebook contributes to a report."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from html import escape
from typing import Any, NamedTuple

from epiwidgets.core.citations import METHODS_MIME_TYPE
from epiwidgets.report.notebook.file import NeverRunError
from epiwidgets.report.notebook.outputs import (
    CannotShow,
    Markup,
    Output,
    output_markup,
    worth_showing,
)
from epiwidgets.report.notebook.saved_widgets import (
    VIEW_MIME_TYPE,
    SavedWidgets,
    Widget,
    flaw_in,
    is_orphan,
    record_in,
)

# Quarto's way to give a cell options.
_OPTION_LINES = re.compile(r"\s*(?:#\s?\|.*(?:\n|\Z))+")
_OPTION = re.compile(r"^#\s?\|\s*([\w-]+):[ \t]*(.*?)\s*$", re.MULTILINE)
_EXPAND = "Expand it and save, or tag the cell remove-cell."
_QUARTO_SWITCHES = {"cell": "include", "input": "echo", "output": "output"}


class Item(NamedTuple):
    content: Markup | Widget | CannotShow
    #: "prose", "code" or "output"
    role: str = "output"
    #: What the result saved about its methods, in whatever shape the notebook has it.
    usage: object = None


class Cell:
    def __init__(self, number: int, saved: Mapping[str, Any]) -> None:
        self.number, self.kind = number, saved["cell_type"]
        self.source: str = saved.get("source", "")
        self.outputs: list[Output] = saved.get("outputs", [])
        self.attachments = saved.get("attachments", {})
        self.was_run = saved.get("execution_count") is not None or bool(self.outputs)
        self.options = dict(saved["metadata"])
        if self.kind == "code" and (lines := _OPTION_LINES.match(self.source)):
            self.source = self.source[lines.end() :].lstrip("\n")
            self.options |= {key: _value(text) for key, text in _OPTION.findall(lines[0].strip())}

    def texts(self, option: str) -> list[str]:
        """The option's text, or its several texts."""
        value = self.options.get(option)
        values = value if isinstance(value, list) else [value]
        return [str(text) for text in values if isinstance(text, str | int | float) and text]

    @property
    def slide_type(self) -> str:
        slideshow = self.options.get("slideshow")
        return str(slideshow.get("slide_type") or "") if isinstance(slideshow, dict) else ""

    def _is_collapsed(self, part: str) -> bool:
        """Whether the author folded its "source" or its "outputs" away in JupyterLab."""
        folded = self.options.get("jupyter")
        is_hidden = isinstance(folded, dict) and folded.get(f"{part}_hidden") is True
        return is_hidden or (part == "outputs" and self.options.get("collapsed") is True)

    def removes(self, part: str) -> bool:
        """Whether the "cell", its "input" or its "output" is to be left out."""
        tags = {tag.replace("_", "-") for tag in self.texts("tags")}
        # nbconvert's own preprocessor, given other tags to look for, leaves this mark.
        marked = part == "input" and self.options.get("transient") == {"remove_source": True}
        return (
            marked or f"remove-{part}" in tags or self.options.get(_QUARTO_SWITCHES[part]) is False
        )

    def items(self, saved: SavedWidgets, *, code: str | None, warnings: bool) -> Iterator[Item]:
        """`code` is the notebook's language, or None to leave the code out."""
        if self.kind == "markdown" and self._is_collapsed("source"):
            yield Item(CannotShow("text that is collapsed in the notebook", _EXPAND))
        elif self.kind == "markdown":
            yield Item(Markup(self.source, is_markdown=True), "prose")
        elif self.kind == "code":
            if code is not None and self.source.strip() and not self.removes("input"):
                yield self._listing(code)
            if not self.removes("output"):
                yield from self._results(saved, warnings=warnings)
        elif self.source.strip():
            what = "a raw cell" if self.kind == "raw" else "a cell of an unknown type"
            yield Item(CannotShow(what, "Make it a Markdown cell, or tag it remove-cell."))

    def _listing(self, language: str) -> Item:
        if self._is_collapsed("source"):
            return Item(CannotShow("code that is collapsed in the notebook", _EXPAND))
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", self.source))])
        return Item(Markup(f"{fence}{language}\n{self.source}\n{fence}", True), "code")

    def _results(self, saved: SavedWidgets, *, warnings: bool) -> Iterator[Item]:
        asked = self.options.get("warning", warnings or None)
        wanted = asked if isinstance(asked, bool) else None
        if self.outputs and self._is_collapsed("outputs"):
            yield Item(CannotShow("an output that is collapsed in the notebook", _EXPAND))
        else:
            yield from _output_items(worth_showing(self.outputs, warnings=wanted), saved)


def _value(text: str) -> object:
    with suppress(ValueError):
        if (switch := text.partition(" #")[0].strip().lower()) in ("true", "false"):
            return switch == "true"
        return json.loads(text)
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def never_run(cells: list[Cell]) -> list[str]:
    """Refuse a notebook with no results, and warn of one with only some."""
    code = [cell for cell in cells if cell.kind == "code" and cell.source.strip()]
    if code and not any(cell.was_run for cell in code):
        raise NeverRunError(
            "This notebook was never run, so it has no results to report. In JupyterLab, choose "
            "Run > Run All Cells, save, and export again."
        )
    missed = [
        str(c.number) for c in code if not (c.was_run or any(map(c.removes, ("cell", "output"))))
    ]
    return (
        [f"These cells were never run: {', '.join(missed)}. Run them and save, or add --execute."]
        if missed
        else []
    )


def _output_items(
    outputs: list[Output], saved: SavedWidgets, within: tuple[str, ...] = ()
) -> Iterator[Item]:
    for output in outputs:
        data = output.get("data", {})
        if VIEW_MIME_TYPE in data:
            view = data[VIEW_MIME_TYPE]
            model_id = view.get("model_id") if isinstance(view, dict) else None
            yield from _widget_items(str(model_id), saved, within)
        elif (record := record_in(data)) is not None:
            if is_orphan(record):
                yield Item(CannotShow(flaw_in(record)))
        else:
            try:
                yield Item(output_markup(output), usage=data.get(METHODS_MIME_TYPE))
            except CannotShow as reason:
                yield Item(reason)


def _widget_items(model_id: str, saved: SavedWidgets, within: tuple[str, ...]) -> Iterator[Item]:
    """Our widget, or all that a box holds, one below another."""
    try:
        if widget := saved.rebuilt(model_id):
            yield Item(widget, usage=widget.usage)
            return
    except CannotShow as reason:
        yield Item(reason)
        return
    box = None if model_id in within else saved.box(model_id)
    if box is None:
        what = "a widget from another package, or a box of widgets whose state was not saved"
        yield Item(CannotShow(what, "Display its result outside the widget too."))
        return
    within = (*within, model_id)
    yield from _output_items(worth_showing(box.outputs, warnings=None), saved, within)
    for title, child in box.children:
        if title:
            yield Item(Markup(f"<h4>{escape(title)}</h4>"))
        yield from _widget_items(child, saved, within)
