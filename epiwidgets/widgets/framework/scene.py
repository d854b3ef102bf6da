"""The parts from which a widget declares what it shows.

A widget's `_scene` builds these from its settings. Given numbers, that is the widget's current
state in Python. Given symbols, it is the program that the browser runs.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, NotRequired, TypeAlias, TypedDict

import numpy as np

from epiwidgets.charts.panel import Content, table
from epiwidgets.core.labels import Words
from epiwidgets.core.primitives import chain, hold
from epiwidgets.core.tracing import Array

#: A plain dict, since it crosses to the browser as JSON. `frontend/types.js` gives the fields.
Part: TypeAlias = dict[str, Any]

MAX_RATIO = 1e6
MAX_PEOPLE = 1e10


class Scene(TypedDict):
    title: Array
    sentence: Array
    readouts: list[Part]
    charts: dict[str, Content]
    controls: list[Part]
    presets: list[Part]
    warning: NotRequired[Array]  # about the user's data, shown above the results
    notes: list[Array]  # the most pressing first: a page shows one line until it is unfolded
    fine_print: list[Array]  # methods and sources
    handles: NotRequired[Part]
    counts: NotRequired[Part]  # those that the settings imply, a click away


class Grab(NamedTuple):
    """Which of the `handles` is being dragged, and to where, in the units of its chart's axes."""

    handle: Array
    x: Array
    y: Array


class Rule(NamedTuple):
    """A limit on the settings. The browser stops at it, and Python raises `InputError`."""

    settings: tuple[str, ...]
    broken: Array
    message: Array


def outside(setting: str, value: Array, low: float, high: float, message: str) -> Rule:
    return Rule((setting,), ((value < low) | (value > high)).any(), message)


def risk_rule(setting: str, value: Array, what: str = "A risk") -> Rule:
    return outside(setting, value, 0, 1, f"{what} must be from 0 to 1. For 30%, write 0.3.")


def people_rule(setting: str, value: Array, what: str) -> Rule:
    return outside(setting, value, 0, MAX_PEOPLE, f"{what} must be from 0 to {MAX_PEOPLE:,.0f}.")


def ratio_rule(setting: str, value: Array, applies: Array = True) -> Rule:
    return Rule(
        (setting,),
        applies & ((value < 1 / MAX_RATIO) | (value > MAX_RATIO)).any(),
        f"A ratio must be positive, from {1 / MAX_RATIO:f} to {MAX_RATIO:,.0f}. No effect is 1.",
    )


def readout(
    name: str,
    label: Array,
    value: Array,
    text: Array,
    detail: Array = "",
    *,
    role: str = "ink",
    minor: bool = False,
) -> Part:
    """A number on display. `role` picks its color; minor ones are a click away."""
    return {
        "name": name,
        "label": label,
        "value": value,
        "text": text,
        "detail": detail,
        "role": role,
        "minor": minor,
    }


def slider(
    setting: str,
    label: Array,
    value: Array,
    limits: tuple[Array, Array],
    step: Array,
    *,
    column: int | None = None,
    log: bool = False,
    origin: float = 0,
    shown: Array = True,
) -> Part:
    """A slider with a number box. Its limits widen to take in a value set beyond them.

    Like any control, it is on the page only while `shown` holds. In a grid, that is its column.
    Steps are counted from `origin`. On a `log` scale, a step of 0 means two significant figures.
    """
    return {
        "type": "slider",
        "shown": shown,
        "setting": setting,
        "column": column,
        "label": label,
        "value": value,
        "min": np.minimum(hold(np.minimum(limits[0], value)), value),
        "max": np.maximum(hold(np.maximum(limits[1], value)), value),
        "step": step,
        "log": log,
        "origin": origin,
    }


def strata_grid(
    labels: Array,
    sliders: Sequence[Part],
    buttons: Sequence[Part] = (),
    *,
    shown: Array = True,
) -> Part:
    """The same sliders for each stratum. Their values are arrays, with an item per label."""
    return {
        "type": "grid",
        "shown": shown,
        "labels": labels,
        "sliders": sliders,
        "buttons": buttons,
    }


def count_grid(
    setting: str,
    row_labels: Array,
    column_labels: Array,
    values: Array,
    *,
    label: Array = "",
    totals: Array = (),
    shown: Array = True,
) -> Part:
    """A table of number boxes for a list of rows, or, given one row label, for a flat list.

    `totals` has a text to go under each column.
    """
    return {
        "type": "counts",
        "shown": shown,
        "setting": setting,
        "label": label,
        "rows": row_labels,
        "columns": column_labels,
        "totals": totals,
        "value": values,
    }


def fourfold_table(
    sliders: Sequence[Part], rows: Sequence[Array], columns: Sequence[Array], margins: Array
) -> Part:
    """The 2×2 table, with a box in each cell and the four sliders under the charts.

    `rows` and `columns` have three headings each. `margins` has five texts: those at the right,
    from the top, and then the two beneath the counts.
    """
    return {
        "type": "fourfold",
        "shown": True,
        "sliders": sliders,
        "rows": rows,
        "columns": columns,
        "margins": margins,
    }


def strata_table(
    names_setting: str, names: Array, sliders: Sequence[Part], totals: Array, words: Words
) -> Part:
    """Four counts in each row of the forest plot, and their sliders for the chosen stratum.

    Strata can be added, removed and renamed. The plot's last rows must be the adjusted and the
    crude estimate, which stand in for the readouts of those names.
    """
    return {
        "type": "strata",
        "shown": True,
        "chart": "forest",
        "names_setting": names_setting,
        "names": names,
        "heading": words.by_heading,
        "groups": [words.exposed_heading, words.unexposed_heading],
        "outcomes": [words.cases_heading, words.noncases_heading],
        "totals": totals,
        "sliders": sliders,
    }


def switch(
    setting: str, label: Array, value: Array, *, shown: Array = True, in_header: bool = False
) -> Part:
    """A checkbox."""
    return {
        "type": "switch",
        "shown": shown,
        "in_header": in_header,
        "setting": setting,
        "label": label,
        "value": value,
    }


def choice(
    setting: str,
    label: str,
    value: Array,
    options: Mapping[Any, str],
    carrying: Mapping[str, Part] | None = None,
    *,
    shown: Array = True,
    in_header: bool = False,
) -> Part:
    """A menu. Picking an option also makes the changes of its `carrying` entry.

    If that names `setting` itself, the option is only a name for the value carried.

    One whose options need no label, such as the measures, can go beside the title.
    """
    return {
        "type": "choice",
        "in_header": in_header,
        "shown": shown,
        "setting": setting,
        "label": label,
        "value": value,
        "options": [
            {"value": key, "label": text, "carries": (carrying or {}).get(key)}
            for key, text in options.items()
        ],
    }


def handle(
    number: Array, x: Array, y: Array, hint: Array, *, stratum: Array = -1, shown: Array = True
) -> Array:
    """A point that can be dragged, or with arrays several. A `Grab` has its `number`."""
    columns = {"handle": number, "stratum": stratum, "x": x, "y": y, "hint": hint}
    return table(shown=shown & np.isfinite(x + y), **columns)


def handles(chart: str, across: Sequence[Array], up: Sequence[Array], *points: Array) -> Part:
    """`across` and `up` are the ends of the chart's axes. A log axis is given in logarithms."""
    return {"chart": chart, "across": across, "up": up, "points": chain(*points)}


def counts_behind(
    caption: Array,
    rows: Array,
    columns: Sequence[tuple[Array, Array]],
    groups: Sequence[Array] = (),
) -> Part:
    """A table to read, whose last row is the total. Each column is its heading and its texts."""
    headings, texts = zip(*columns, strict=True)
    return {
        "caption": caption,
        "groups": groups,
        "headings": headings,
        "rows": rows,
        "columns": texts,
    }


def carried(notice: Array, **settings: Array) -> Part:
    """Settings that must change with a menu, and the sentence that says so."""
    return {"settings": settings, "notice": notice}


def button(label: Array, *, enabled: Array = True, **settings: Array) -> Part:
    return {"label": label, "enabled": enabled, "settings": settings}


def whole_rule(setting: str, value: Array, low: int, high: int, what: str) -> Rule:
    return Rule(
        (setting,),
        (value < low) | (value > high) | (value != np.floor(value)),
        f"{what} must be a whole number from {low} to {high:,}.",
    )
