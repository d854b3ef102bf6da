"""Rebuild the widgets of a saved notebook, at the settings where the author left them."""

import re
from collections.abc import Iterator, Mapping
from concurrent.futures import Future
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, NamedTuple

import nbformat

from epiwidgets.charts.vega import draw, expected
from epiwidgets.core.citations import Usage
from epiwidgets.core.errors import InputError, shown
from epiwidgets.report.notebook.outputs import CannotShow
from epiwidgets.widgets.framework.record import FORMAT, STATE_MIME_TYPE, Record

if TYPE_CHECKING:
    from epiwidgets.widgets.framework.base import EpiWidget
    from epiwidgets.widgets.framework.scene import Scene


VIEW_MIME_TYPE = "application/vnd.jupyter.widget-view+json"
_RECORD_MIME_TYPE = re.compile(r"application/vnd\.epiwidgets\.v\d+\+json")
_FOREST_ROWS_PER_CHART = 36
_RUN_AGAIN = "run its cell again and save the notebook"


class Chart(NamedTuple):
    drawing: Future[str | None]
    description: str
    width: float  # in pixels

    @property
    def svg(self) -> bytes:
        return expected(self.drawing).encode()


@dataclass(frozen=True)
class Widget:
    """All that a report needs of one widget."""

    scene: "Scene"
    charts: list[Chart]
    blueprint: str
    inputs: dict[str, Any]
    usage: Usage


class Box(NamedTuple):
    """What a `VBox`, a `Tab` or an `Output` holds."""

    children: list[tuple[str, str]]  # the title, if any, and the model id of each
    outputs: list[Any]


def record_in(data: Mapping[str, Any]) -> Record | None:
    """The record in an output's data, whatever its format version."""
    return next((value for key, value in data.items() if _RECORD_MIME_TYPE.fullmatch(key)), None)


class SavedWidgets:
    """The newest record of each widget, from the outputs and from saved widget state."""

    def __init__(self, notebook: Mapping[str, Any]) -> None:
        saved = _dict(_dict(notebook["metadata"].get("widgets")).get(STATE_MIME_TYPE))
        # Colab leaves out the "state" level.
        models = _dict(saved.get("state", saved))
        self._states = {key: _dict(_dict(model).get("state")) for key, model in models.items()}
        outputs = (output for cell in notebook["cells"] for output in cell.get("outputs", []))
        from_outputs = filter(None, (record_in(output.get("data", {})) for output in outputs))
        self._records: dict[str, Record] = {}
        self._unusable: dict[str, str] = {}
        # Widget state comes last and wins a tie, since it is taken at the moment of saving.
        for record in [*from_outputs, *self._records_in_state()]:
            if flaw := flaw_in(record):
                # It may be the newest copy, so an older one must not stand in for it.
                self._unusable[str(_dict(record).get("id"))] = flaw
                continue
            known = self._records.setdefault(record["id"], record)
            if record["revision"] >= known["revision"]:
                self._records[record["id"]] = record

    def usable_records(self) -> list[Record]:
        return [record for key, record in self._records.items() if key not in self._unusable]

    def _records_in_state(self) -> Iterator[Any]:
        for state in self._states.values():
            if isinstance(fixed := state.get("_epiwidgets"), dict):
                settings = {name: state.get(name) for name in _dict(state.get("_initial"))}
                yield {**fixed, "revision": state.get("_revision", 0), "settings": settings}

    def rebuilt(self, model_id: str) -> Widget | None:
        """None for a widget that is not ours."""
        if model_id in self._unusable:
            raise CannotShow(self._unusable[model_id])
        if model_id not in self._records:
            return None
        with widget_from(self._records[model_id]) as widget:
            return _for_report(widget)

    def box(self, model_id: str) -> Box | None:
        """None for a widget that holds no others, or whose state was not saved."""
        state = self._states.get(model_id, {})
        if isinstance(outputs := state.get("outputs"), list):
            cell = {**nbformat.v4.new_code_cell(), "outputs": outputs}
            errors = nbformat.validator.iter_validate(cell, "code_cell", 4, relax_add_props=True)
            if any(errors):
                return None
            joined = nbformat.v4.rwbase.rejoin_lines(nbformat.from_dict({"cells": [cell]}))
            return Box([], joined.cells[0].outputs)
        if not isinstance(children := state.get("children"), list):
            return None
        titles = state.get("titles")
        if not isinstance(titles, list):  # Version 7 of ipywidgets keeps them by position.
            titles = [_dict(state.get("_titles")).get(str(i)) for i in range(len(children))]
        pairs = zip_longest(titles[: len(children)], children)
        return Box([(str(t or ""), str(c).removeprefix("IPY_MODEL_")) for t, c in pairs], [])


def _dict(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def is_orphan(record: object) -> bool:
    """Whether it is so damaged that no one can tell which widget's it is."""
    return not isinstance(_dict(record).get("id"), str)


def flaw_in(record: object) -> str:
    """What a record is, for a placeholder, if it cannot be used."""
    saved = _dict(record)
    if saved.get("format", FORMAT) != FORMAT:
        return f"a widget saved in format {shown(saved['format'])}, which needs a newer epiwidgets"
    fields = {"kind": str, "id": str, "revision": int, "settings": dict, "data": dict}
    is_whole = all(isinstance(saved.get(name), kind) for name, kind in fields.items())
    return "" if is_whole else f"a damaged widget; {_RUN_AGAIN}"


@contextmanager
def widget_from(record: Record) -> Iterator["EpiWidget"]:
    from epiwidgets.widgets.framework.kinds import widget_kind

    if (kind := widget_kind(record["kind"])) is None:
        raise CannotShow(
            f"a widget of the unknown kind {shown(record['kind'])}, which needs a newer epiwidgets"
        )
    try:
        widget = kind._rebuild(dict(record["settings"]), record["data"])
        with closing(widget):
            yield widget
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        cause = (
            str(error).rstrip(".")
            if isinstance(error, InputError)
            else "a part is missing or wrong"
        )
        raise CannotShow(f"a damaged {kind._KIND} widget ({cause}); {_RUN_AGAIN}") from None


def _for_report(widget: "EpiWidget") -> Widget:
    inputs = {
        "settings": widget._settings(),
        "constants": widget._constants,
        "initial": widget._initial,
    }
    scene = widget._current_scene()
    charts = [
        Chart(
            draw(spec),
            content["description"],
            spec["width"] + panel.padding["left"] + panel.padding["right"],
        )
        for panel in widget._panels()
        for content in [scene["charts"][panel.name]]
        for spec in panel.static_specs(content, _FOREST_ROWS_PER_CHART)
    ]
    return Widget(scene, charts, widget._blueprint, inputs, widget._usage(scene))
