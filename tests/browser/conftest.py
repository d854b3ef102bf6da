import os

import pytest
from harness import Tab, find_chromium, jupyter_lab, launch
from parity import open_runner
from playwright.sync_api import sync_playwright
from support import notebook_of, shown

from epiwidgets.report.exporters import EpiHTMLExporter


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("No Chromium on PATH. Install it, or set EPIWIDGETS_CHROMIUM to a Chrome program.")
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="module")
def runner_page(browser):
    page = open_runner(browser)
    yield page
    page.close()


@pytest.fixture(scope="session")
def stock_lab(browser, tmp_path_factory):
    with jupyter_lab(tmp_path_factory.mktemp("stock"), stock=True) as server:
        yield server


@pytest.fixture
def open_file(browser):
    """Open an HTML file offline. It may make no other request, and raise no error."""
    tabs = []

    def open_(path, **options):
        tab = Tab(browser, offline=True, **options)
        tabs.append((tab, path))
        tab.page.goto(path.as_uri())
        return tab

    yield open_
    for tab, path in tabs:
        tab.context.close()
        assert (tab.errors, tab.requests) == ([], [path.as_uri()])


@pytest.fixture
def live(open_file, tmp_path):
    """A widget in an HTML report, which runs the same view as a notebook and opens faster."""

    def show(widget, **options):
        html, _ = EpiHTMLExporter().from_notebook_node(notebook_of(shown(widget)))
        (tmp_path / "report.html").write_text(html, encoding="utf-8")
        return open_file(tmp_path / "report.html", **options).widget()

    return show
