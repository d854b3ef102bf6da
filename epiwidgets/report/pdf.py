"""What the Typst template needs, and the typesetting itself."""

import base64
import json
import re
import tempfile
from pathlib import Path
from typing import Any

import typst
from bs4 import BeautifulSoup

from epiwidgets.charts.theme import LIGHT
from epiwidgets.report.document import Document
from epiwidgets.report.outputs import chart_svg
from epiwidgets.report.pandoc import convert_each
from epiwidgets.report.printed_settings import settings_in_print
from epiwidgets.report.saved_widgets import Figure
from epiwidgets.stats.errors import InputError

_FOREST_ROWS_PER_FIGURE = 22


class _Files(dict[str, bytes]):
    """The only files that Typst can read."""

    def add(self, content: bytes, extension: str) -> str:
        name = f"file{len(self)}.{extension}"
        self[name] = content
        return name


def typst_report(document: Document) -> dict[str, Any]:
    """Text from the notebook reaches Typst only as JSON, or escaped by pandoc."""
    files = _Files()
    pages = [_for_print(block, files) for block in document.blocks if isinstance(block, str)]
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


def _for_print(html: str, files: _Files) -> str:
    """HTML with its images in files and its folds open."""
    page = BeautifulSoup(html, "html.parser")
    for image in page.find_all("img"):
        header, _, body = str(image["src"]).partition(",")
        extension = re.split("[/+;]", header)[1]
        image["src"] = files.add(base64.b64decode(body), extension)
    for fold in page.find_all("details"):
        fold.name = "blockquote"
    for summary in page.find_all("summary"):
        summary.name = "strong"
        summary.wrap(page.new_tag("div", attrs={"typst:sticky": "true"}))
    for small in page.select("p > small:only-child"):
        small.name = "span"
        small["typst:text:size"] = "0.82em"
    for code in page.select("pre.python"):
        code["class"] = "python"
        code.string = code.get_text()
    # Typst stops at a link to a label that does not exist, and paper has no use for the others.
    for link in page.select("a:not([role])"):
        if not re.match("https?:|mailto:", str(link.get("href"))):
            link.unwrap()
    return str(page)
