"""Every lesson and starter exports to every format, with all its numbers."""

import re

import pytest
from bs4 import BeautifulSoup
from report.read_back import EXPORTERS, Report
from support import ROOT

from epiwidgets.core.citations import METHODS_MIME_TYPE
from epiwidgets.report.notebook.saved_widgets import VIEW_MIME_TYPE, SavedWidgets


def results(cell, saved):
    """What the cell showed in Jupyter: its widgets' readouts, and each number of its results."""
    for data in (output.get("data", {}) for output in cell.get("outputs", [])):
        if VIEW_MIME_TYPE in data:
            widget = saved.rebuilt(data[VIEW_MIME_TYPE]["model_id"])
            for part in widget.scene["readouts"] if widget else []:
                yield part["label"] + part["text"]
        elif "<table" in data.get("text/html", ""):
            for entry in BeautifulSoup(data["text/html"], "html.parser").find_all("td"):
                yield from re.findall(r"\d[\d,.]*\d", entry.text)
        elif METHODS_MIME_TYPE in data:
            # A chart's plain text is its description, which has numbers that it does not print.
            drawn = data.get("image/svg+xml")
            printed = BeautifulSoup(drawn, "html.parser").text if drawn else data["text/plain"]
            yield from (n for n in re.findall(r"\d+\.\d+", data["text/plain"]) if n in printed)


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda p: p.stem)
def test_a_notebook_exports_with_its_numbers(path, executed):
    notebook = executed(path)
    saved = SavedWidgets(notebook)
    shown = [
        (cell.metadata.get("slideshow", {}).get("slide_type"), result)
        for cell in notebook.cells
        if not {"remove-cell", "remove-output"} & set(cell.metadata.get("tags", []))
        for result in results(cell, saved)
    ]
    assert shown
    for to in EXPORTERS:
        report = Report(to, notebook, path.parent)
        assert report.warnings == [], to
        wanted = [result for kind, result in shown if (to, kind) != ("slides", "skip")]
        # A page with scripts off sets a colon after a readout's label.
        report.text = report.text.replace(":", "")
        assert not report.lacks(*(result.replace(":", "") for result in wanted)), to
        assert "Methods and sources" in report.text, to
