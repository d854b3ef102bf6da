"""A notebook saved on Monday and opened on Tuesday, with no cell run."""

import base64
import io
import json
import re
import shutil

import nbformat
import pytest
from harness import jupyter_lab, readout, slide, slider
from nbconvert import HTMLExporter
from PIL import Image
from playwright.sync_api import expect
from support import ROOT

from epiwidgets.report.exporters import EpiHTMLExporter

IMPORT = "import epiwidgets as epi, ipywidgets"
GAP = f"{IMPORT}\nepi.OddsRiskGap()"


@pytest.fixture(scope="module")
def our_lab(browser, tmp_path_factory):
    with jupyter_lab(tmp_path_factory.mktemp("ours"), stock=False) as server:
        yield server


def wait_for_picture(tab, text):
    still = tab.page.locator(".epi-saved-summary", has_text=text)
    expect(still.locator("img")).to_be_attached()
    expect(still).to_be_hidden()


def prepare(tab):
    tab.run_all()
    slide(tab.widget(), "base_risk", 0.4)
    wait_for_picture(tab, "Odds ratio: 6.00")


def expect_only_the_still(page):
    expect(page.locator(".epi-saved-summary img")).to_be_visible()
    expect(page.get_by_text("Odds ratio: 6.00")).to_be_visible()
    text = page.locator("body").inner_text()
    assert text.count("Odds ratio:") == 1
    assert not re.search("model not found|Loading widget|waiting for Python", text)
    expect(page.locator(".epiwidget")).to_be_hidden()


def test_stock_jupyterlab_and_static_viewers_show_the_picture(browser, stock_lab):
    with stock_lab.notebook(browser, "monday.ipynb", GAP) as tab:
        prepare(tab)
        notebook = tab.save()
    assert tab.path.stat().st_size < 60_000
    (picture,) = re.findall(r"base64,([\w+/=]+)", json.dumps(notebook))
    assert len(Image.open(io.BytesIO(base64.b64decode(picture))).getcolors()) > 10

    with stock_lab.notebook(browser, "monday.ipynb") as tab:
        expect(tab.page.get_by_text("model not found")).to_be_attached()
        expect_only_the_still(tab.page)
        # A copy that anyone has changed is not trusted.
        notebook.cells[0].source += "\n"
        nbformat.write(notebook, stock_lab.folder / "untrusted.ipynb")
        tab.command("docmanager:open", path="untrusted.ipynb")
        tab.page.evaluate("[...jupyterapp.shell.widgets()][0].dispose()")
        expect(tab.page.locator(".jp-RenderedHTML:not(.jp-mod-trusted) img")).to_be_attached()
        expect_only_the_still(tab.page)

    stock = HTMLExporter(require_js_url="", mathjax_url="", mermaid_js_url="")
    page = browser.new_page()
    page.set_content(stock.from_notebook_node(notebook)[0])
    expect_only_the_still(page)
    page.close()

    report, _ = EpiHTMLExporter().from_notebook_node(notebook)
    assert picture not in report
    assert report.count('class="epi-still"') == 1


def test_epiwidgets_lab_shows_widgets_live_day_after_day(browser, our_lab, stock_lab):
    cells = [GAP, "ipywidgets.VBox([epi.NonCollapsibility()])"]
    with our_lab.notebook(browser, "week.ipynb", *cells) as tab:
        prepare(tab)
        slide(tab.widget(1), "odds_ratio", 9)
        tab.save()
    assert tab.path.stat().st_size < 500_000  # Vega alone is 900 KB.

    with our_lab.notebook(browser, "week.ipynb") as tab:
        expect(readout(tab.widget(), "odds_ratio")).to_have_text("6.00")
        expect(tab.page.locator(".epi-saved-summary")).to_be_hidden()
        slide(tab.widget(), "base_risk", 0.25)
        expect(tab.widget().locator("svg text", has_text="25 in 100").first).to_be_visible()
        tab.save()
        assert (tab.errors, tab.outside_requests) == ([], [])

    with our_lab.notebook(browser, "week.ipynb") as tab:
        expect(slider(tab.widget(), "base_risk")).to_have_value("0.25")
        expect(readout(tab.widget(1), "conditional_odds_ratio")).to_have_text("9.00")

    # Stock JupyterLab restores the models too, but has no Vega for them.
    shutil.copy(tab.path, stock_lab.folder)
    with stock_lab.notebook(browser, "week.ipynb") as tab:
        tab.page.evaluate("""async () => {
            const { context, model } = jupyterapp.shell.currentWidget;
            for (const cell of model.cells) cell.trusted = true;
            await context.save();
        }""")
        tab.reload()
        expect(tab.page.locator(".epiwidget")).to_have_count(2)
        expect(tab.page.locator(".epiwidget").first).to_be_hidden()
        expect(tab.page.locator(".epi-saved-summary img")).to_be_visible()


def test_a_widget_far_out_of_view_leaves_its_picture_too(browser, stock_lab):
    cells = ["print('\\n' * 400)", f"{IMPORT}\nepi.StratifiedExplorer()"]
    with stock_lab.notebook(browser, "long.ipynb", *cells) as tab:
        tab.page.evaluate("""() => {
            const { content, sessionContext } = jupyterapp.shell.currentWidget;
            for (const cell of content.widgets) cell.constructor.execute(cell, sessionContext);
        }""")
        wait_for_picture(tab, "Crude")
        expect(tab.page.locator(".epiwidget")).not_to_be_in_viewport()


def test_epiwidgets_lab_revives_a_notebook_from_an_earlier_version(browser, our_lab):
    shutil.copy(ROOT / "tests/report/format-1.ipynb", our_lab.folder)
    with our_lab.notebook(browser, "format-1.ipynb") as tab:
        headers = {"Authorization": f"token {our_lab.info['token']}"}
        trust = f"{our_lab.url}/api/contents/format-1.ipynb/trust"
        assert tab.context.request.post(trust, headers=headers).ok
        tab.reload()
        expect(tab.widget().locator("svg text").first).to_be_attached()
