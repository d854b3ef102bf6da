"""The explorers' tables of counts: how they fit, and editing them in the page."""

import numpy as np
import pytest
from harness import SMALLEST_CHART_TYPE, number_box, paste, press, readout, slider
from parity import check
from playwright.sync_api import expect
from support import HOSTILE

import epiwidgets as epi
from epiwidgets.report.exporters import EpiHTMLExporter

RANDOM = np.random.default_rng(13)
AGES_AND_DOSES = [(age, dose) for age in ("25-34", "35-44", "45-54") for dose in range(0, 80, 20)]
AWKWARD = {
    "rare": [[3 + i % 4, 40_000 + 900 * i, 1 + i % 3, 52_000] for i in range(12)],
    "near 95%": [[950 + i, 50 - i, 940 - 2 * i, 55 + i] for i in range(12)],
    "long names": {
        f"Referred by general practice {i}, in winter": [9, 30, i, 41] for i in range(12)
    },
    "zero cells": RANDOM.integers(0, 3, (12, 4)).tolist(),
    "two stratifiers": {
        f"{age}, {dose}-{dose + 19} g/day": RANDOM.integers(1, 90, 4)
        for age, dose in AGES_AND_DOSES
    },
}
# Each piece of text as it shows, clipped by whatever cuts it short. A halo is not a second label.
COVERED = """(root) => {
    const boxes = [...root.querySelectorAll("svg text:not([stroke]), .epi-forest input")]
        .filter((each) => each.value ?? each.textContent)
        .map((each) => [each.value ?? each.textContent, each.getBoundingClientRect()]);
    for (const part of root.querySelectorAll(".epi-forest :is(th, .epi-estimate, .epi-count)")) {
        const texts = document.createTreeWalker(part, NodeFilter.SHOW_TEXT);
        while (texts.nextNode()) {
            const range = new Range();
            range.selectNode(texts.currentNode);
            const holder = texts.currentNode.parentElement;
            const isCut = getComputedStyle(holder).overflow === "hidden";
            boxes.push([range.toString(), (isCut ? holder : range).getBoundingClientRect()]);
        }
    }
    const shared = (a, b, start, end) => Math.min(a[end], b[end]) - Math.max(a[start], b[start]);
    return boxes.flatMap(([text, a], index) => boxes.slice(index + 1)
        .filter(([, b]) => shared(a, b, "left", "right") > 1 && shared(a, b, "top", "bottom") > 2)
        .map(([other]) => [text, other]));
}"""
IS_SETTLED = """() => [...document.querySelectorAll(".epi-layers")].every((layers) =>
    !layers.clientWidth ||
    Math.abs(layers.querySelector("svg").clientWidth - layers.clientWidth) < 2)"""


def counts_in(widget):
    return [float(box.input_value()) for box in widget.locator(".epi-table input").all()]


@pytest.mark.parametrize("name", AWKWARD)
def test_twelve_awkward_strata_fit_and_no_label_covers_another(live, name):
    widget = live(epi.StratifiedExplorer(AWKWARD[name]))
    for measure in "risk_ratio", "risk_difference":
        widget.locator('select[name="measure"]').select_option(measure)
        widget.page.wait_for_function(IS_SETTLED)
        assert widget.evaluate(COVERED) == []
        assert widget.bounding_box()["height"] < 600
        expect(widget.locator(".epi-scrolling")).to_have_count(0)
    press(widget, "Full screen")
    expect(widget).to_contain_class("epi-full")
    widget.page.wait_for_function(IS_SETTLED)
    assert widget.evaluate(COVERED) == []
    assert widget.evaluate(SMALLEST_CHART_TYPE) >= 16
    assert widget.evaluate("root => root.scrollHeight <= root.clientHeight + 1")


def test_past_twelve_strata_the_rows_scroll_over_the_pooled_ones(live):
    widget = live(epi.StratifiedExplorer([[5 + i, 9, 4, 11] for i in range(30)]))
    first, last = (number_box(widget, f"counts[{row}][0]") for row in (0, 29))
    for box, other in (last, first), (first, last):
        box.focus()
        expect(box).to_be_in_viewport()
        expect(other).not_to_be_in_viewport()
        expect(readout(widget, "crude")).to_be_in_viewport()
    row, mark = (
        widget.locator(selector).last.bounding_box()
        for selector in ("tbody tr", "tbody .mark-symbol > path")
    )
    assert mark["y"] + mark["height"] / 2 == pytest.approx(row["y"] + row["height"] / 2, abs=1.5)


def test_a_stratum_lights_up_everywhere_and_gets_the_sliders_when_chosen(live):
    widget = live(epi.StratifiedExplorer(epi.datasets.whickham()))
    dark_point = widget.locator('[data-chart="rothman"] path[stroke="var(--epi-ink)"]')
    start = dark_point.get_attribute("transform")
    widget.locator("tbody tr").nth(4).hover()
    expect(dark_point).not_to_have_attribute("transform", start)
    expect(slider(widget, "counts[4][0]")).to_be_hidden()

    widget.locator('[data-chart="rothman"] path[fill-opacity="0.6"]').nth(5).click(force=True)
    expect(widget.locator("tr.epi-lit th")).to_have_text("65-74")
    assert slider(widget, "counts[5][0]").bounding_box()["width"] > 150
    slider(widget, "counts[5][0]").press("ArrowRight")
    expect(number_box(widget, "counts[5][0]")).to_have_value("30")


def test_a_block_is_pasted_or_refused_with_the_reason(live):
    widget = live(epi.StratifiedExplorer([[1, 2, 3, 4], [5, 6, 7, 8]]))
    for text, reason in {
        "1\t2\t3\t4\t10\n5\t6\t7\t8\t26": "Leave out any totals",
        "1\t\t3\t4": "is empty",
        "1\t2,5\t3\t4": "“2,5” is not a count",
        "1\t-2\t3\t4": "A count must be from 0",
        "a\t1\t2\t3\t4\na\t1\t2\t3\t4": "same name",
        "a\t1\t2\t3\t4\nTotal\t1\t2\t3\t4": "is a total",
    }.items():
        paste(widget, "counts[0][0]", text)
        expect(widget.get_by_role("alert")).to_contain_text(reason)
    assert counts_in(widget) == [1, 2, 3, 4, 5, 6, 7, 8]

    paste(widget, "counts[1][2]", "70\t1,080\r\n9\t10\r\n")
    assert counts_in(widget) == [1, 2, 3, 4, 5, 6, 70, 1080, 0, 0, 9, 10]
    paste(widget, "counts[0][0]", "Age\ta\tb\tc\td\nYoung\t4\t3\t2\t1\nOld\t8\t7\t6\t5")
    expect(widget.locator("tbody th")).to_have_text(["Young", "Old"])
    assert counts_in(widget) == [4, 3, 2, 1, 8, 7, 6, 5]


def test_the_two_by_two_table_has_margins_and_takes_a_block(live):
    widget = live(epi.TwoByTwoExplorer(labels={"exposed": "smokers", "cases": "died"}))
    paste(widget, "counts[0]", "\tIll\tWell\nAte\t43\t11\nDid not\t3\t18")
    expect(widget.locator(".epi-margin")).to_have_text(["54", "21", "46", "29", "75"])
    expect(readout(widget, "risk_ratio")).to_have_text("5.57")
    expect(widget.get_by_role("rowheader").first).to_have_text("Smokers")
    paste(widget, "counts[0]", "1\t2\t3\n4\t5\t9\n5\t7\t12")
    expect(widget.get_by_role("alert")).to_contain_text("Leave out any totals")
    assert counts_in(widget) == [43, 11, 3, 18]


def test_strata_edited_in_the_page_reach_python_and_a_report(stock_lab, browser):
    cell = "import epiwidgets as epi\nw = epi.StratifiedExplorer(epi.datasets.british_doctors())\nw"
    with stock_lab.notebook(browser, "strata.ipynb", cell) as tab:
        tab.run_all()
        widget = tab.widget()
        for _ in range(2):
            press(widget, "Remove stratum")
        press(widget, "Add stratum")
        name = widget.get_by_label("Name of the chosen stratum")
        name.fill(HOSTILE)
        name.press("Enter")
        paste(widget, "counts[3][0]", "7\t900\t3\t800")
        names = ["55-64", "65-74", "75-84", HOSTILE]
        tab.wait_for_python(f"w.strata == {names} and w.table.counts[3] == [7, 900, 3, 800]")
        adjusted = tab.python("round(w.table.rate_ratio().value, 2)")
        assert float(readout(widget, "adjusted").inner_text()) == float(adjusted)

        press(widget, "Copy the settings as Python")
        code = widget.get_by_label("Python code").input_value()
        assert eval(code.split("\n\n")[1], {"epi": epi}).strata == names
        tab.wait_until_recorded(strata=names, counts=eval(tab.python("w.table.counts")))
        html, _ = EpiHTMLExporter().from_notebook_node(tab.save())
        assert ">75-84</t" in html
        assert ">35-44</t" not in html
        press(widget, "Reset")
        tab.wait_for_python("w.table.counts == epi.datasets.british_doctors().counts")


@pytest.mark.parametrize("measure", ["rate_ratio", "rate_difference"])
@pytest.mark.parametrize(
    "table",
    [
        epi.datasets.british_doctors(),
        epi.StratifiedPersonTime([[0, 0, 0, 0]]),
        epi.StratifiedPersonTime([[3, 10.5, 0, 7], [0, 0, 2, 9], [0, 4, 0, 4]], per=100),
    ],
    ids=["doctors", "empty", "zeros"],
)
def test_the_browser_agrees_with_python_on_person_time(runner_page, table, measure):
    check(runner_page, epi.StratifiedExplorer, {"table": table, "measure": measure})
    for stratum in table.strata.values():
        check(runner_page, epi.TwoByTwoExplorer, {"table": stratum})
