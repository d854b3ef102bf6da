"""The toolbar's Link restores a page's settings, and takes nothing else from an address."""

import json
from urllib.parse import quote, unquote

import pytest
from every_widget import KINDS
from harness import Tab, link_of, number_box, numbers_in, press, slide
from playwright.sync_api import expect
from support import HOSTILE, notebook_of, shown

import epiwidgets as epi
from epiwidgets.report.exporters import EpiHTMLExporter, EpiSlidesExporter

#: Works each preset, button and menu in turn, and follows the Link of each state back.
ROUND_TRIPS = """(widget) => {
    const numbers = () => [...widget.querySelectorAll("output")].map((o) => o.textContent).join();
    const tool = (name) =>
        [...widget.querySelectorAll("button")].find((each) => each.textContent === name);
    const acts = [
        ...[...widget.querySelectorAll(".epi-buttons button:not(.epi-tool), .epi-chosen button")]
            .map((button) => () => button.click()),
        ...[...widget.querySelectorAll("option")].map((option) => () => {
            option.selected = true;
            option.parentElement.dispatchEvent(new Event("change"));
        }),
    ];
    return acts.flatMap((act) => {
        act();
        const before = numbers();
        tool("Link").click();
        history.replaceState(null, "", widget.querySelector("textarea").value);
        tool("Reset").click();
        dispatchEvent(new Event("hashchange"));
        const message = widget.querySelector(".epi-message")?.textContent;
        return message || numbers() !== before ? [message ?? "other numbers"] : [];
    });
}"""


def export(exporter, path, *cells):
    path.write_text(exporter().from_notebook_node(notebook_of(*cells))[0], encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    cells = shown(epi.Confounding()), shown(epi.StratifiedExplorer())
    return export(EpiHTMLExporter, tmp_path_factory.mktemp("links") / "report.html", *cells)


def test_whatever_the_controls_can_make_a_link_restores(open_file, tmp_path):
    kinds = [kind for kind in KINDS if kind.__name__ != "FunctionExplorer"]
    tab = open_file(export(EpiHTMLExporter, tmp_path / "all.html", *(shown(k()) for k in kinds)))
    faults = {k.__name__: tab.widget(i).evaluate(ROUND_TRIPS) for i, k in enumerate(kinds)}
    assert {name: found for name, found in faults.items() if found} == {}


def test_an_address_is_checked_and_stays_text(open_file, report):
    tab = open_file(report)
    widget = tab.widget(1)
    before = numbers_in(widget)
    start, _, text = link_of(widget).partition("&")
    ((place, state),) = json.loads(unquote(text)).items()

    def follow(**changes):
        changed = {place: {**state, "settings": {**state["settings"], **changes}}}
        tab.page.goto(f"{start}&{quote(json.dumps(changed))}")

    message = widget.locator(".epi-message")
    rows = [[1, 2, 3, 4], [5, 6, 7, 8]]
    for wrong in (
        {"counts": [[-1, 2, 3, 4], rows[1]]},
        {"counts": [["1", 2, 3, 4], rows[1]]},
        {"counts": [[1, 2, 3], rows[1]]},
        {"counts": rows[:1]},
        {"counts": [], "strata": []},
        {"counts": rows, "measure": "rate_ratio"},
        {"counts": rows, "strata": ["a", "a"]},
        {"counts": rows, "title": "Another"},
    ):
        follow(**wrong)
        expect(message).to_be_visible()
        assert numbers_in(widget) == before, wrong
        press(widget, "Reset")
        expect(message).to_have_count(0)
    tab.page.goto(f"{start}&{text[:-20]}")
    expect(message).to_be_visible()
    follow(counts=rows, strata=[HOSTILE, "b"])
    expect(widget.locator('input[name="strata[0]"]')).to_have_value(HOSTILE)
    assert widget.locator("b", has_text="#1").count() == 0


def test_a_link_opens_slides_at_its_widget(browser, open_file, tmp_path):
    cells = "# Title", "## One", "## Two", shown(epi.TwoByTwoExplorer())
    first = open_file(export(EpiSlidesExporter, tmp_path / "deck.html", *cells))
    widget = first.widget()
    first.page.evaluate("location.hash = 'epi-widget-1'")
    slide(widget, "counts[0]", 7)
    second = Tab(browser, offline=True)
    second.page.goto(link_of(widget))
    expect(number_box(second.widget(), "counts[0]")).to_be_visible()
    expect(number_box(second.widget(), "counts[0]")).to_have_value("7")
    second.context.close()
