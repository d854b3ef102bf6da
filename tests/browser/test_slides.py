"""Slides in a browser, from the keyboard."""

import io

import nbformat
import pypdf
import pytest
from axe_playwright_python.sync_playwright import Axe
from every_widget import KINDS
from harness import SMALLEST_CHART_TYPE, readout, slider
from playwright.sync_api import expect
from support import notebook_of, shown

import epiwidgets as epi
from epiwidgets.report.exporters import EpiSlidesExporter


@pytest.fixture(scope="module")
def deck(tmp_path_factory):
    widget = shown(epi.OddsRiskGap(base_risk=0.3))
    widget.source = "#| label: fig-gap"
    cells = [
        ("slide", "# Odds\n\nSee @fig-gap."),
        ("slide", "## A question"),
        ("fragment", "The answer"),
        ("notes", "Wait for hands."),
        ("slide", "## Try it\n\n" + "A line that takes room."),
        ("-", widget),
        ("slide", "## Long\n\n" + "Line.\n\n" * 24 + "The last line."),
        ("slide", "## The end"),
    ]
    notebook = notebook_of(*(cell for _, cell in cells))
    for cell, (kind, _) in zip(notebook.cells, cells, strict=True):
        cell.metadata.slideshow = nbformat.from_dict({"slide_type": kind})
    path = tmp_path_factory.mktemp("slides") / "deck.slides.html"
    path.write_text(EpiSlidesExporter(methods=False).from_notebook_node(notebook)[0], "utf-8")
    return path


def press(page, *keys, to):
    for key in keys:
        page.keyboard.press(key)
    expect(page.locator(".epi-pager [role=status]")).to_have_text(f"{to} / 5")


def test_keys_move_through_slides_fragments_and_notes(open_file, deck):
    page = open_file(deck).page
    press(page, "ArrowLeft", to=1)
    expect(page.get_by_text("A question")).to_be_hidden()
    press(page, "ArrowRight", to=2)
    expect(page.get_by_text("A question")).to_be_visible()
    expect(page.get_by_text("The answer")).to_be_hidden()
    press(page, "Space", to=2)
    expect(page.get_by_text("The answer")).to_be_visible()
    expect(page.get_by_text("Wait for hands.")).to_be_hidden()
    press(page, "n", to=2)
    expect(page.get_by_text("Wait for hands.")).to_be_visible()
    press(page, "End", to=5)
    assert page.url.endswith("#5")
    page.get_by_role("button", name="Back").click()
    press(page, "PageDown", to=4)  # A long slide is read to its end first.
    expect(page.get_by_text("The last line.")).to_be_in_viewport()
    press(page, "PageDown", to=5)
    press(page, "Home", to=1)
    page.get_by_role("link").click()
    press(page, to=3)


def test_arrows_move_a_focused_slider_and_not_the_slide(open_file, deck):
    tab = open_file(deck)
    press(tab.page, *["ArrowRight"] * 3, to=3)
    widget = tab.widget()
    control = slider(widget, "base_risk")
    control.focus()
    press(tab.page, "ArrowRight", to=3)
    moved = control.input_value()
    assert float(moved) > 0.3
    expected = epi.OddsRiskGap(base_risk=float(moved)).values["odds_ratio"]
    expect(readout(widget, "odds_ratio")).to_have_text(f"{expected:.2f}")
    press(tab.page, "PageDown", to=4)
    press(tab.page, "ArrowLeft", to=3)
    control.focus()
    press(tab.page, "Escape", "ArrowRight", to=4)
    expect(control).to_have_value(moved)


@pytest.mark.parametrize("size", [(1280, 720), (1024, 768), (1920, 1080)], ids=str)
def test_a_slide_with_a_widget_fits_the_screen(open_file, deck, size):
    tab = open_file(deck, viewport=dict(zip(("width", "height"), size, strict=True)))
    press(tab.page, *["ArrowRight"] * 3, to=3)
    expect(tab.widget()).to_be_in_viewport(ratio=0.999)
    expect(tab.page.locator("figcaption")).to_be_in_viewport(ratio=0.999)
    assert tab.widget().bounding_box()["width"] > 0.8 * size[0]


@pytest.mark.parametrize("kind", KINDS)
def test_chart_type_can_be_read_from_the_back_row(open_file, tmp_path, kind):
    """Under many words, the widget is a screen of its own."""
    notebook = notebook_of("# Talk", "## Try it\n\n" + "A line.\n\n" * 6, shown(kind()), "## End")
    path = tmp_path / "deck.slides.html"
    path.write_text(EpiSlidesExporter(methods=False).from_notebook_node(notebook)[0], "utf-8")
    tab = open_file(path)
    widget = tab.widget()
    for _ in range(2):
        tab.page.keyboard.press("ArrowRight")
    for _ in "on the slide", "in full screen":
        expect(widget).to_be_in_viewport(ratio=0.999)
        assert widget.bounding_box()["width"] > 1200
        assert widget.evaluate(SMALLEST_CHART_TYPE) >= 16
        assert widget.evaluate("root => root.scrollHeight <= root.clientHeight + 1")
        button = widget.get_by_role("button", name="Full screen")
        was_full = button.get_attribute("aria-pressed")
        button.click()
        expect(button).not_to_have_attribute("aria-pressed", was_full)


def test_slides_are_accessible_and_print_one_to_a_page(open_file, deck):
    tab = open_file(deck)
    press(tab.page, to=1)
    assert Axe().run(tab.page).response["violations"] == []
    pages = [
        page.extract_text()
        for page in pypdf.PdfReader(io.BytesIO(tab.page.pdf(prefer_css_page_size=True))).pages
    ]
    assert [text.split()[0] for text in pages[:4]] == ["Odds", "A", "Try", "Long"]
    assert "The answer" in pages[1]
    assert "Odds ratio" in pages[2]
