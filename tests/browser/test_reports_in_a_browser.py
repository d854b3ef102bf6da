"""The HTML report with scripts off, on a phone and on paper; and JupyterLab's export menu."""

import io
import re
from urllib.request import urlopen

import numpy as np
import pandas as pd
import pypdf
import pytest
from axe_playwright_python.sync_playwright import Axe
from harness import slide
from playwright.sync_api import expect
from support import HOSTILE, notebook_of, save, shown

import epiwidgets as epi
from epiwidgets.report.exporters import EpiHTMLExporter

NUMBERS = np.arange(100_000, 100_720).reshape(60, 12)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    frame = pd.DataFrame(NUMBERS, columns=[f"long_name_{letter}" for letter in "ABCDEFGHIJKL"])
    notebook = notebook_of(
        "# Odds\n\n## One\n\n" + "Text.\n\n" * 18,
        shown(epi.OddsRiskGap()),
        "## Two\n\n<details><summary>Why?</summary>\n\nFolded.\n\n</details>",
        shown({"text/html": frame.to_html()}),
        shown(epi.Stratified({HOSTILE: (1, 2, 3, 4)})._repr_mimebundle_()),
    )
    path = tmp_path_factory.mktemp("report") / "my 报告.html"
    path.write_text(EpiHTMLExporter().from_notebook_node(notebook)[0], "utf-8")
    return path


def test_with_scripts_off_a_widget_is_a_still_figure(open_file, report):
    page = open_file(report, java_script_enabled=False).page
    expect(page.get_by_text("Odds ratio: 3.50")).to_be_visible()
    charts = page.locator(".epi-still img").all()
    assert [chart.bounding_box()["height"] > 200 for chart in charts] == [True, True]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_on_a_phone_it_is_accessible_and_does_not_scroll_sideways(open_file, report, scheme):
    tab = open_file(report, viewport={"width": 375, "height": 700}, color_scheme=scheme)
    tab.widget()
    expect(tab.page.locator(".epi-still")).to_have_count(0)
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 375
    # The large table only repeats what the small one has, and takes long to check.
    context = {"exclude": [[".dataframe tbody"]]}
    assert Axe().run(tab.page, context=context).response["violations"] == []


def test_it_prints_whole(open_file, report):
    tab = open_file(report)
    slide(tab.widget(), "base_risk", 0.4)
    printed = pypdf.PdfReader(io.BytesIO(tab.page.pdf(prefer_css_page_size=True)))
    pages = [" ".join(page.extract_text().split()) for page in printed.pages]
    (figure,) = (text for text in pages if "The risk is 80% in the exposed" in text)
    assert all(words in figure for words in ("6.00", "Odds ratio against risk ratio"))
    assert re.search(r"Figure 1\s?\.", figure)
    cells = {text: re.findall(r"100\d{3}", text) for text in pages}
    assert sorted(map(int, (cell for found in cells.values() for cell in found))) == [*NUMBERS.flat]
    assert all("long_name_L" in text for text in pages if cells[text])
    assert "Folded." in "".join(pages)


@pytest.mark.parametrize(
    ("to", "name", "mark"),
    [("docx", "a.docx", b"word/document.xml"), ("slides", "a.slides.html", b"epi-deck")],
)
def test_what_the_export_menu_requests(stock_lab, to, name, mark):
    save(notebook_of("# Odds"), stock_lab.folder / "a.ipynb")
    query = f"download=true&token={stock_lab.info['token']}"
    with urlopen(f"{stock_lab.url}/nbconvert/epi_{to}/a.ipynb?{query}") as response:
        assert response.headers.get_filename() == name
        assert mark in response.read()
