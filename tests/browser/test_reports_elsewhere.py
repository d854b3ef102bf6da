"""The HTML report in Firefox, and on a site with a stricter security policy than its own."""

import os
import shutil

import pytest
from every_widget import KINDS
from harness import Tab, press, readout, slide
from playwright.sync_api import expect
from support import notebook_of, shown

import epiwidgets as epi
from epiwidgets.report.exporters import EpiHTMLExporter
from epiwidgets.widgets.framework.assets import vega_script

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
    return widget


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
    broken.write_text(report.read_text("utf-8").replace(vega_script(), ""), "utf-8")
    page = open_file(broken).page
    expect(page.locator(".epi-still")).to_have_count(len(KINDS))
    expect(page.locator(".epi-still img").first).to_be_visible()


def test_firefox(playwright, report):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No Firefox on PATH.")
    # This channel drives an ordinary Firefox, through WebDriver BiDi.
    with playwright.firefox.launch(channel="moz-firefox", executable_path=program) as firefox:
        # It cannot pretend to have other media features, which Playwright does by default.
        features = ("color_scheme", "contrast", "forced_colors", "reduced_motion")
        tab = Tab(firefox, **dict.fromkeys(features, "null"))
        tab.page.goto(report.as_uri())
        widget = use(tab)
        press(widget, "Pin")
        expect(widget.locator(".epi-pinned svg").first).to_be_attached()
        press(widget, "Hide")
        expect(readout(widget, "odds_ratio")).to_have_text("?")
        assert (tab.errors, tab.outside_requests) == ([], [])
