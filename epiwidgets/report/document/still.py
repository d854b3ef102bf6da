"""A widget as a still figure, for paper and for a page with scripts off."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

from bs4 import Tag

from epiwidgets.core.display import warning_paragraph
from epiwidgets.report.document.markup import fragment
from epiwidgets.report.document.tables import tidy_table
from epiwidgets.report.notebook.saved_widgets import Chart, Widget

if TYPE_CHECKING:
    from epiwidgets.widgets.framework.scene import Part


#: On paper, in points, unless that would make a pair of charts wider than the line.
_PRINTED_PIXEL, _LEAST_PIXEL = 0.7, 0.54


class Still(NamedTuple):
    #: Empty if the caption already gives it.
    title: str
    sentence: str
    readouts: "list[Part]"
    charts: list[Chart]
    #: Any warning, the settings and the notes.
    details: Tag

    def chart_rows(self, line: float) -> list[list[tuple[Chart, float]]]:
        """The charts, in pairs where those stay legible, each with its printed width."""
        rows: list[list[Chart]] = [[]]
        for chart in self.charts:
            beside = rows[-1]
            if len(beside) == 2 or (
                beside and (beside[0].width + chart.width) * _LEAST_PIXEL > line
            ):
                rows.append([])
            rows[-1].append(chart)
        scale = min([_PRINTED_PIXEL, *(line / sum(c.width for c in row) for row in rows if row)])
        return [[(chart, chart.width * scale) for chart in row] for row in rows if row]


def still_of(place: Tag, widgets: Sequence[Widget]) -> Still:
    """`place` is the widget's ``div`` in a block."""
    widget = widgets[int(str(place["data-widget"]))]
    scene = widget.scene
    notes = " ".join(filter(None, [*scene["notes"], *scene["fine_print"]]))
    warning = scene.get("warning", "")
    details = fragment(
        (warning and warning_paragraph(warning))
        + _settings(scene["controls"])
        + (notes and f"<p><small>{escape(notes)}</small></p>")
    )
    for table in details.find_all("table"):
        tidy_table(table)
    title = str(place.get("data-title", ""))
    return Still(title, scene["sentence"], scene["readouts"], widget.charts, details)


def _settings(controls: "list[Part]") -> str:
    """A line for the single settings, and then a table for each set of strata or counts."""
    parts = [part for control in controls for part in control.get("sliders", [control])]
    on_page = {part["setting"] for part in parts if part["shown"] and part["type"] != "choice"}

    def is_printed(part: "Part") -> bool:
        """Paper has no menu to bring up a hidden control, so all are printed but the repeats."""
        return bool(part["shown"]) or part.get("setting") not in on_page

    singles, tables = [], []
    for control in filter(is_printed, controls):
        value = control.get("value")
        match control["type"]:
            case "grid":
                sliders = list(filter(is_printed, control["sliders"]))
                header = ["", *(slider["label"] for slider in sliders)]
                rows = zip(*(slider["value"] for slider in sliders), strict=True)
                tables.append(_table(header, control["labels"], rows))
            case "counts":
                counts: Any = value if isinstance(control["value"][0], list) else [value]
                header = [control["label"], *control["columns"]]
                tables.append(_table(header, control["rows"], counts))
            case "strata":
                sliders = control["sliders"]
                header = [control["heading"], *(slider["label"] for slider in sliders)]
                rows = zip(*(slider["value"] for slider in sliders), strict=True)
                tables.append(
                    _table(header, [*control["names"], "Total"], [*rows, control["totals"]])
                )
            case "fourfold":
                (a, b, c, d), margins = (
                    (each["value"] for each in control["sliders"]),
                    control["margins"],
                )
                cells = [[a, b, margins[0]], [c, d, margins[1]], [*margins[3:], margins[2]]]
                tables.append(_table(["", *control["columns"]], control["rows"], cells))
            case "choice":
                labels = {option["value"]: option["label"] for option in control["options"]}
                singles.append(f"{control['label']}: {labels[value]}")
            case "switch":
                singles.append(f"{control['label']}: {'yes' if value else 'no'}")
            case _:
                singles.append(f"{control['label']}: {_number(control['value'])}")
    line = escape("; ".join(singles))
    written = line and f'<p data-style="Settings"><strong>Settings.</strong> {line}</p>'
    return written + "".join(tables)


def _number(value: float | str) -> str:
    """Six figures, or more if the whole part has more."""
    if isinstance(value, str):
        return escape(value)
    return f"{value:.0f}" if abs(value) >= 1e5 else f"{value:.6g}"


def _table(header: Iterable[str], labels: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    head = "".join(f"<th>{escape(text)}</th>" for text in header)
    body = "".join(
        f"<tr><td>{escape(label)}</td>{''.join(f'<td>{_number(n)}</td>' for n in row)}</tr>"
        for label, row in zip(labels, rows, strict=True)
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
