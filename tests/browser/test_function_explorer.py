"""A user's function gives the same numbers in a page as in Python."""

import inspect
import itertools
import json
import math

import numpy as np
import pytest
from formulas_to_explore import AWKWARD, SCREENING_OPTIONS, function_of, power, screening, trees
from harness import number_box, readout, slide, slider
from hypothesis import given, settings
from hypothesis import strategies as st
from parity import RUN, assert_same, check
from playwright.sync_api import expect
from report.read_back import Report

import epiwidgets as epi
from epiwidgets.core.tracing import Symbol, compile_program
from epiwidgets.widgets.function_explorer.operations import OPERATIONS, operand_count
from epiwidgets.widgets.function_explorer.texts import FORMATS


def in_browser(page, symbol):
    blueprint = json.dumps({"program": compile_program({"problem": "", "scene": symbol})})
    return json.loads(page.evaluate(RUN, [blueprint, "{}"]))["scene"]


def as_symbol(values):
    return Symbol("hstack", *values)


@pytest.mark.parametrize("name", OPERATIONS)
@np.errstate(all="ignore")
def test_each_operation(runner_page, name):
    values = [*AWKWARD, -0.0, math.inf, -math.inf, math.nan]
    columns = np.array(list(itertools.product(values, repeat=operand_count(name)))).T
    found = in_browser(runner_page, OPERATIONS[name](*map(as_symbol, columns)))
    assert_same(found, OPERATIONS[name](*columns).tolist())


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("ndtr", np.linspace(-37, 9, 500)),
        ("ndtri", np.hstack([np.geomspace(1e-300, 0.4, 300), np.linspace(0.0005, 0.9995, 400)])),
    ],
)
def test_the_normal_distribution_keeps_its_digits_in_the_tails(runner_page, name, values):
    found = in_browser(runner_page, OPERATIONS[name](as_symbol(values)))
    assert found == pytest.approx(OPERATIONS[name](values), rel=1e-11, abs=0)


@settings(max_examples=150)
@given(
    tree=trees,
    x=st.sampled_from(AWKWARD) | st.integers(-5000, 5000).map(lambda n: n / 100),
    y=st.sampled_from(AWKWARD),
    style=st.sampled_from(list(FORMATS)),
)
def test_random_formulas(runner_page, tree, x, y, style):
    options = {"function": function_of(tree), "x": x, "y": y, "formats": {"result": style}}
    check(runner_page, epi.FunctionExplorer, options)


@pytest.mark.parametrize("across", ["n", "risk_ratio", "base", "two_sided"])
def test_menus_and_checkboxes(runner_page, across):
    options = {"function": power, "plot": (across, ["power", "enough"]), "alpha": 0.01}
    check(runner_page, epi.FunctionExplorer, options)


def test_the_longest_chain_of_steps(runner_page):
    def loop(x=epi.Slider(0.5)):
        for _ in range(3990):
            x = x // 1e-9 if _ % 2 else x % 1
        return x

    check(runner_page, epi.FunctionExplorer, {"function": loop})


def test_every_control_works_with_no_kernel(live):
    def expect_power(*arguments):
        expect(readout(widget, "power")).to_have_text(f"{power(*arguments)['power']:.1%}")

    widget = live(epi.explore(power, formats={"power": "percent"}))
    widget.locator('select[name="alpha"]').select_option("0.01")
    widget.locator('input[name="two_sided"]').uncheck()
    expect_power(200, 1.5, 0.01, "common", False)
    widget.locator('select[name="base"]').select_option("rare")
    slide(widget, "n", 3)  # A log slider holds the logarithm.
    expect(number_box(widget, "n")).to_have_value("1000")
    expect_power(1000, 1.5, 0.01, "rare", False)
    for key, value in [
        ("ArrowLeft", "990"),
        ("ArrowRight", "1000"),
        ("ArrowRight", "1100"),
        ("End", "10000"),
    ]:
        slider(widget, "n").press(key)
        expect(number_box(widget, "n")).to_have_value(value)


def test_steps_are_counted_from_the_sliders_start(live):
    widget = live(epi.explore(lambda n=epi.Slider(3, min=1, max=9, step=2): n))
    slider(widget, "n").press("ArrowRight")
    expect(readout(widget, "result")).to_have_text("5")


def test_from_jupyterlab_to_every_format_with_the_source_erased(
    browser, stock_lab, open_file, tmp_path
):
    source = f"import epiwidgets as epi\n{inspect.getsource(screening)}"
    source += f"widget = epi.explore(screening, **{SCREENING_OPTIONS})\nwidget"
    with stock_lab.notebook(browser, "screening.ipynb", source) as tab:
        tab.run_all()
        slide(tab.widget(), "prevalence", 0.5)
        tab.wait_for_python("widget.prevalence == 0.5")
        tab.wait_until_recorded(prevalence=0.5)
        notebook = tab.save()
    notebook.cells[0].source = ""
    for to in ("pdf", "docx", "slides", "html"):
        report = Report(to, notebook, methods=False)
        assert (report.lacks("94.7% of positive results are right."), report.warnings) == ([], [])
        if to in ("slides", "html"):
            (path := tmp_path / f"{to}.html").write_text(report.content, encoding="utf-8")
            page = open_file(path)
            page.page.keyboard.press("End")
            slide(page.widget(), "prevalence", 0.1)
            expect(readout(page.widget(), "PPV")).to_have_text("66.7%")
