"""What makes a first widget quick. How quick it is, is for the benchmarks to say."""

import pytest
from harness import jupyter_lab

from epiwidgets.widgets.prepare import prepare

IMPORT = "import epiwidgets as epi\n"
LARGEST_MESSAGE = """() => {
    const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
    globalThis.largest = 0;
    kernel.anyMessage.connect((_, { msg }) => {
        const size = JSON.stringify(msg.content).length + (msg.buffers?.[0]?.byteLength ?? 0);
        globalThis.largest = Math.max(globalThis.largest, size);
    });
}"""
WIDTHS_SHOWN = """() => {
    globalThis.widths = new Map();
    const look = () => {
        for (const svg of document.querySelectorAll("svg.marks"))
            widths.set(svg, new Set(widths.get(svg)).add(svg.getAttribute("width")));
        requestAnimationFrame(look);
    };
    look();
}"""


def test_epiwidgets_lab_has_vega_before_any_cell_runs_and_no_kernel_sends_it(browser, tmp_path):
    prepare()
    with (
        jupyter_lab(tmp_path, stock=False) as lab,
        lab.notebook(browser, "first.ipynb", f"{IMPORT}epi.Confounding()") as tab,
    ):
        tab.page.wait_for_function("Boolean(globalThis.epiwidgetsEmbed)")
        script = tab.context.request.get(f"{lab.url}/epiwidgets/preload.js").text()
        assert '"blueprint"' in script
        tab.page.evaluate(LARGEST_MESSAGE)
        tab.run_all()
        tab.widget()
        assert tab.page.locator(".epiwidget").count() == 1
        assert 0 < tab.page.evaluate("largest") < 300_000  # Vega is 900 KB.
        assert (tab.errors, tab.outside_requests) == ([], [])


def test_the_courier_leaves_nothing_behind_and_widgets_share_one_script(browser, stock_lab):
    cell = f"{IMPORT}display(epi.OddsRiskGap(), epi.Confounding())"
    with stock_lab.notebook(browser, "courier.ipynb", cell) as tab:
        tab.run_all()
        tab.widget(1)
        assert tab.page.evaluate("Object.keys(epiwidgetsModules).length") == 1
        # Each widget has one, and so has its layout.
        comms = "get_ipython().kernel.comm_manager.comms.values()"
        tab.wait_for_python(f"sum(c.target_name == 'jupyter.widget' for c in {comms}) == 4")
        assert tab.errors == []


@pytest.mark.parametrize("kind", ["Confounding", "StratifiedExplorer"])
def test_a_chart_is_first_shown_at_its_own_width(browser, stock_lab, kind):
    with stock_lab.notebook(browser, f"{kind}.ipynb", f"{IMPORT}epi.{kind}()") as tab:
        tab.page.evaluate(WIDTHS_SHOWN)
        tab.run_all()
        tab.page.locator(".epi-saved-summary img").wait_for(state="attached")
        widths = tab.page.evaluate("[...widths.values()].map((seen) => [...seen])")
        assert {len(seen) for seen in widths} == {1}, widths
