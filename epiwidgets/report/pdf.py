"""What the Typst template needs, and the typesetting itself."""

import json
import tempfile
from pathlib import Path
from typing import Any

import typst

from epiwidgets.charts.theme import LIGHT
from epiwidgets.report.document import Document
from epiwidgets.report.outputs import chart_svg
from epiwidgets.report.pandoc import convert_each
from epiwidgets.report.print_markup import for_print
from epiwidgets.report.printed_settings import settings_in_print
from epiwidgets.report.saved_widgets import Figure
from epiwidgets.stats.errors import InputError

_FOREST_ROWS_PER_FIGURE = 14


class _Files(dict[str, bytes]):
    """The only files that Typst can read."""

    def add(self, content: bytes, extension: str) -> str:
        name = f"file{len(self)}.{extension}"
        self[name] = content
        return name


def typst_report(document: Document) -> dict[str, Any]:
    """Text from the notebook reaches Typst only as JSON, or escaped by pandoc."""
    files = _Files()
    pages = [for_print(block, files.add) for block in document.blocks if isinstance(block, str)]
    converted = iter(convert_each(pages, "html-auto_identifiers", "typst-citations-smart"))
    blocks = [
        {"typst": next(converted)}
        if isinstance(block, str)
        else {"widget": files.add(json.dumps(_figure(block, files)).encode(), "json")}
        for block in document.blocks
    ]
    about = files.add(json.dumps({"title": document.title}).encode(), "json")
    return {"about": about, "blocks": blocks, "files": files}


def typeset(source: str, report: dict[str, Any]) -> bytes:
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        for file, content in {**report["files"], "report.typ": source.encode()}.items():
            (root / file).write_bytes(content)
        try:
            return typst.compile(str(root / "report.typ"), root=name, format="pdf")
        except typst.TypstError as error:
            raise InputError(
                f"The PDF could not be typeset: {error}. Check the notebook's math and images, "
                "or make an HTML report instead."
            ) from None


def _figure(figure: Figure, files: _Files) -> dict[str, Any]:
    scene = figure.scene
    charts = [
        {
            "file": files.add(chart_svg(spec).encode(), "svg"),
            "alt": content["description"],
            "width": panel.width + panel.padding["left"] + panel.padding["right"],
        }
        for panel in figure.panels
        for content in [scene["charts"][panel.name]]
        for spec in panel.static_specs(content, _FOREST_ROWS_PER_FIGURE)
    ]
    return {
        "title": scene["title"],
        "sentence": scene["sentence"],
        "readouts": [
            {key: readout[key] for key in ("label", "text", "detail", "role", "minor")}
            for readout in scene["readouts"]
        ],
        "colors": LIGHT,
        "charts": charts,
        **settings_in_print(scene["controls"]),
        "notes": " ".join(filter(None, [*scene["notes"], *scene["fine_print"]])),
    }
