"""The browser computes what Python computes: every number, sentence and chart row."""

import json

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import (
    confounding_settings,
    explorer_settings,
    gap_settings,
    non_collapsibility_settings,
    rows,
    tables,
)

import epiwidgets as epi
from epiwidgets.widgets import assets

# One runner serves all examples, as it does all moves, so a stale cached step would show.
RUN = """([blueprint, inputs]) => {
    const runner = (runners[blueprint] ??= new Runner(JSON.parse(blueprint).program, {}));
    const problem = runner.problem(JSON.parse(inputs));
    const scene = problem ? null : runner.scene(JSON.parse(inputs), false);
    const spelled = (_, x) => (typeof x === "number" && !Number.isFinite(x) ? `<${x}>` : x);
    return JSON.stringify({ problem, scene }, spelled).replace(/"<(-?Infinity|NaN)>"/g, "$1");
}"""


@pytest.fixture(scope="module")
def page(browser):
    page = browser.new_page()
    code = assets.script("program.js") + "\nObject.assign(globalThis, { Runner, runners: {} });"
    page.add_script_tag(content=code, type="module")
    page.wait_for_function("globalThis.runners")
    yield page
    page.close()


def assert_same(found, expected, path=""):
    if isinstance(expected, dict):
        assert found.keys() == expected.keys(), path
        for key in expected:
            assert_same(found[key], expected[key], f"{path}.{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), path
        for index, pair in enumerate(zip(found, expected, strict=True)):
            assert_same(*pair, f"{path}[{index}]")
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-11, nan_ok=True), path
    else:
        assert found == expected, path


def check(page, kind, options):
    def in_browser(widget, inputs):
        return json.loads(page.evaluate(RUN, [widget._blueprint, json.dumps(inputs)]))

    try:
        widget = kind(**options)
    except epi.InputError as error:
        refusal = str(error)
    else:
        result = in_browser(widget, {**widget._constants, **widget._settings()})
        assert_same(result, {"problem": "", "scene": widget._current_scene()})
        json.dumps(result["scene"]["charts"], allow_nan=False)  # No NaN may reach a chart.
        return
    problem = in_browser(kind(), options)["problem"]
    assert problem
    assert refusal.endswith(problem)


@settings(max_examples=150)
@given(options=confounding_settings())
def test_confounding(page, options):
    check(page, epi.Confounding, options)


@settings(max_examples=100)
@given(options=non_collapsibility_settings)
def test_non_collapsibility(page, options):
    check(page, epi.NonCollapsibility, options)


@settings(max_examples=100)
@given(options=gap_settings)
def test_odds_risk_gap(page, options):
    check(page, epi.OddsRiskGap, options)


@settings(max_examples=200)
@given(options=explorer_settings)
@example(options={"table": [[0, 0, 0, 0]] * 2})
@example(options={"table": [[0.2, 0.1, 0.3, 0.2], [2.5, 1, 4, 0]], "measure": "odds_ratio"})
def test_explorer(page, options):
    check(page, epi.StratifiedExplorer, options)


@settings(max_examples=30)
@given(
    strata=tables | st.lists(rows, min_size=19, max_size=100),
    design=st.sampled_from(["case-control", "cross-sectional"]),
)
@example(strata=[[5 + i % 7, 9, 4 + i % 3, 11] for i in range(100)], design="case-control")
def test_explorer_with_other_designs_and_many_strata(page, strata, design):
    check(page, epi.StratifiedExplorer, {"table": epi.Stratified(strata, design=design)})
