"""The HTML report in Firefox, and on a site with a stricter security policy than its own."""

import pytest
from every_widget import KINDS
from firefox import firefox
from harness import SET_VALUE, readout, slide
from playwright.sync_api import expect
from support import notebook_of, shown

import epiwidgets as epi
from epiwidgets.charts import vega
from epiwidgets.report.exporters import EpiHTMLExporter

CHARTS = """() => [...document.querySelectorAll(".epi-canvas svg")].map(
    (svg) => svg.outerHTML.replace(/clip\\d+/g, ""))"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    kinds = dict.fromkeys([epi.OddsRiskGap, *KINDS])
    html, _ = EpiHTMLExporter().from_notebook_node(notebook_of(*(shown(k()) for k in kinds)))
    path = tmp_path_factory.mktemp("elsewhere") / "report.html"
    path.write_text(html, "utf-8")
    return path


def use(tab):
    for index in range(len(KINDS)):
        tab.widget(index)
    widget = tab.widget()
    slide(widget, "base_risk", 0.4)
    expect(readout(widget, "odds_ratio")).to_have_text("6.00")
    expect(widget.locator("svg text", has_text="80 in 100")).to_have_count(1)


def test_where_eval_is_forbidden_every_chart_is_drawn_the_same(open_file, report):
    strict = report.with_name("strict.html")
    html = report.read_text("utf-8")
    assert " 'unsafe-eval'" in html
    strict.write_text(html.replace(" 'unsafe-eval'", ""), "utf-8")
    usual, forbidden = open_file(report), open_file(strict)
    use(usual)
    use(forbidden)
    assert forbidden.page.evaluate(CHARTS) == usual.page.evaluate(CHARTS)


def test_where_vega_cannot_run_the_still_pictures_stay(open_file, report):
    broken = report.with_name("broken.html")
    broken.write_text(report.read_text("utf-8").replace(vega.bundle(), ""), "utf-8")
    page = open_file(broken).page
    expect(page.locator(".epi-still")).to_have_count(len(KINDS))
    expect(page.locator(".epi-still img").first).to_be_visible()


def test_firefox(report, tmp_path):
    first = "document.querySelector('.epiwidget')"
    with firefox(tmp_path) as tab:
        tab.open(report)
        tab.wait_for(f"{first} && !document.querySelector('.epi-waiting')")
        drawn = "document.querySelectorAll('.epiwidget:has(.epi-canvas svg text)').length"
        assert tab.evaluate(drawn) == len(KINDS)

        tab.evaluate(f"{first}.querySelector('button[title^=Pin]').click()")
        tab.evaluate(f"({SET_VALUE})({first}.querySelector('[type=range][name=base_risk]'), 0.4)")
        tab.wait_for(f"{first}.querySelector('.epi-charts').textContent.includes('80 in 100')")
        tab.wait_for(f"{first}.querySelector('.epi-pinned svg')")
        odds_ratio = f"{first}.querySelector('output[name=odds_ratio]').value"
        assert tab.evaluate(odds_ratio) == "6.00"
        tab.evaluate(f"{first}.querySelector('button[title^=Hide]').click()")
        assert tab.evaluate(odds_ratio) == "?"
        assert tab.errors == []
