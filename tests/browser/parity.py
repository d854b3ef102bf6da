"""Compare the browser's scene with Python's. `check` takes the `runner_page` fixture."""

import json

import pytest

import epiwidgets as epi
from epiwidgets.widgets.framework import assets

# One runner serves all examples, as it does all moves, so a stale cached step would show.
RUN = """([blueprint, inputs]) => {
    const runner = (runners[blueprint] ??= new Runner(JSON.parse(blueprint).program, {}));
    const problem = runner.problem(JSON.parse(inputs));
    const scene = problem ? null : runner.scene(JSON.parse(inputs), false);
    const spelled = (_, x) => (typeof x === "number" && !Number.isFinite(x) ? `<${x}>` : x);
    return JSON.stringify({ problem, scene }, spelled).replace(/"<(-?Infinity|NaN)>"/g, "$1");
}"""


def open_runner(browser):
    """A blank page that can run a widget's program."""
    page = browser.new_page()
    code = assets.script("program.js") + "\nObject.assign(globalThis, { Runner, runners: {} });"
    page.add_script_tag(content=code, type="module")
    page.wait_for_function("globalThis.runners")
    return page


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
    default = kind()
    problem = in_browser(default, {**default._constants, **default._settings(), **options})[
        "problem"
    ]
    assert problem
    assert refusal.endswith(problem)
