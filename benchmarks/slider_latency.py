"""Slider to redrawn chart, in stock JupyterLab.

The peers are `interact` with matplotlib, and Altair's `JupyterChart` with the same chart.
Run `python run.py test` once to install what it needs, then:

    .venv/bin/python benchmarks/slider_latency.py [WORD]

With a word, only the cases that have it in their name are run.
"""

import math
import os
import platform
import statistics
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import altair as alt
from playwright.sync_api import Browser, Locator, expect, sync_playwright

sys.path.insert(0, str(Path(__file__).parent.parent / "tests" / "browser"))
from harness import NotebookTab, Server, jupyter_lab, launch, slider

from epiwidgets.widgets.prepare import prepare

WARM_UP, MOVES = 40, 200
PEER_WARM_UP, PEER_MOVES = 2, 10


class Case(NamedTuple):
    code: str
    slider: str
    low: float
    high: float
    decimals: int = 3
    has_peer: bool = True


SIX_STRATA = "sizes=[900] * 6, exposed_shares=[0.9, 0.1] * 3, base_risks=np.arange(1, 7) / 20"
CASES = {
    "CaseControlSampling": Case("CaseControlSampling()", "rate_ratio", 1.5, 4),
    "CausalRoles": Case("CausalRoles()", "exposure_link", 0.05, 0.45),
    "Confounding": Case("Confounding()", "exposed_shares[0]", 0.1, 0.9),
    "DoseResponseExplorer": Case("DoseResponseExplorer()", "scores[1]", 0.2, 1.8),
    "FunctionExplorer": Case("FunctionExplorer()", "specificity", 0.5, 0.99),
    "Misclassification": Case("Misclassification()", "sensitivity", 0.7, 0.99),
    "NonCollapsibility": Case("NonCollapsibility()", "odds_ratio", 1.5, 8),
    "OddsRiskGap": Case("OddsRiskGap()", "risk_ratio", 0.5, 3),
    "ResidualConfounding": Case("ResidualConfounding()", "exposure_link", 1.5, 8),
    "SparseData": Case("SparseData()", "exposed_risk", 0.05, 0.5),
    "Standardization": Case("Standardization()", "sizes[3][0]", 1000, 20000, 0),
    "StratifiedExplorer": Case("StratifiedExplorer()", "counts[0][0]", 10, 200, 0),
    "TwoByTwoExplorer": Case("TwoByTwoExplorer()", "counts[0]", 10, 150, 0),
    "Confounding, 6 strata": Case(f"Confounding({SIX_STRATA})", "effect", 0.5, 4, has_peer=False),
    **{
        f"StratifiedExplorer, {n} strata": Case(
            f"StratifiedExplorer(table({n}))", "counts[0][0]", 5, 60, 0, has_peer=False
        )
        for n in (20, 100)
    },
}

# Offline, JupyterChart takes seconds to bundle Vega in each kernel. It is spared that here, and
# reads a bundle made beforehand, as our widgets do.
ALTAIR = """
import altair as alt, pathlib
alt.JupyterChart._esm = pathlib.Path("peer.js").read_text(encoding="utf-8")
"""
SETUP = f"""{ALTAIR}
import ipywidgets, numpy as np
import epiwidgets as epi

def table(strata):
    return np.random.default_rng(0).integers(20, 60, (strata, 4))
"""
MATPLOTLIB = """
import matplotlib.pyplot as plt
from ipywidgets import interact

@interact(share=(0.0, 1.0, 0.001))
def forest(share=0.9):
    sizes, risks = np.array([1000, 1000]), np.array([0.05, 0.3])
    exposed, raised = sizes * np.array([share, 0.1]), 2 * risks / (1 + risks)
    rest = sizes - exposed
    cells = [exposed * raised, exposed * (1 - raised), rest * risks, rest * (1 - risks)]
    strata = epi.Stratified(np.column_stack(cells))
    rows = [t.odds_ratio() for t in (strata.crude, strata, *strata.strata.values())]
    _, axes = plt.subplots(figsize=(5, 3))
    for y, row in enumerate(rows):
        axes.plot([row.lower, row.upper], [y, y], "k-", row.value, y, "ko")
    axes.set(xscale="log", xlim=(0.1, 10))
    plt.show()
"""
JUPYTER_CHART = """
model = epi.{case.code}
control = ipywidgets.FloatSlider({case.low}, min={case.low}, max={case.high}, step=0.001)
chart = alt.JupyterChart(model.chart, embed_options={{"renderer": "svg"}})

def redraw(change):
    model.{case.slider} = change.new
    chart.chart = model.chart

control.observe(redraw, "value")
ipywidgets.VBox([control, chart])
"""

DRAG = """(input, values) => timeMoves(input.closest(".epiwidget"), (value) => {
    input.value = value;
    input.dispatchEvent(new Event("input", { bubbles: true }));
}, values)"""
DRAG_PEER = """(slider, values) => timeMoves(
    slider.closest(".jp-Cell"), (value) => slider.noUiSlider.set(value), values)"""

Times = dict[str, list[float]]


def run_cell(tab: NotebookTab, code: str, picture: str = "svg.marks .role-mark > *") -> float:
    """Run this in the notebook's one cell. Returns the milliseconds until it shows a picture."""
    return float(tab.page.evaluate("([code, picture]) => timeCell(code, picture)", [code, picture]))


def drag(control: Locator, script: str, case: Case, warm_up: int, moves: int) -> Times:
    """Back and forth, never twice in a row to one value."""
    turns = (abs((1.37 + move) / 20 % 2 - 1) for move in range(warm_up + moves))
    values = [round(case.low + (case.high - case.low) * turn, case.decimals) for turn in turns]
    timed = control.evaluate(script, values)[warm_up:]
    return {end: sorted(move[end] for move in timed) for end in ("drawn", "painted")}


def drag_peer(tab: NotebookTab, case: Case) -> Times:
    expect(tab.page.locator("#jp-main-statusbar")).to_contain_text("Idle")
    return drag(tab.page.locator(".noUi-target"), DRAG_PEER, case, PEER_WARM_UP, PEER_MOVES)


def p95(times: list[float]) -> float:
    return times[math.ceil(0.95 * len(times)) - 1]


def spread(times: list[float]) -> str:
    return f"{statistics.median(times):.1f} / {p95(times):.1f}"


def speedup(peer: Times, ours: Times) -> str:
    """By medians, since a peer is too slow for enough moves to give a 95th percentile."""
    return f"{statistics.median(peer['painted']) / statistics.median(ours['painted']):.0f}"


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def print_heading(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def add_timers(tab: NotebookTab) -> None:
    tab.page.add_script_tag(path=Path(__file__).with_name("moves.js"))


def sliders(lab: Server, browser: Browser, cases: dict[str, Case]) -> None:
    with lab.notebook(browser, "sliders.ipynb", SETUP) as tab:
        add_timers(tab)
        tab.run_all()
        run_cell(tab, MATPLOTLIB, ".widget-output img")
        matplotlib = drag_peer(tab, CASES["Confounding"])
        print(f"\n`interact` and matplotlib: painted in {spread(matplotlib['painted'])} ms")
        print_heading(
            *("Case", "Cell to widget, ms", "Drawn, ms", "Painted, ms", "`JupyterChart`, ms"),
            *("Times as fast as `JupyterChart`", "Times as fast as matplotlib"),
        )
        for name, case in cases.items():
            shown = run_cell(tab, f"epi.{case.code}")
            ours = drag(slider(tab.widget(), case.slider), DRAG, case, WARM_UP, MOVES)
            versus = ["", ""]
            if case.has_peer:
                run_cell(tab, JUPYTER_CHART.format(case=case))
                peer = drag_peer(tab, case)
                versus = [f"{statistics.median(peer['painted']):.0f}", speedup(peer, ours)]
            times = map(spread, ours.values())
            print_row(name, f"{shown:.0f}", *times, *versus, speedup(matplotlib, ours))


def main(word: str = "") -> None:
    prepare()
    alt.JupyterChart.enable_offline()
    with (
        tempfile.TemporaryDirectory() as home,
        jupyter_lab(Path(home), stock=True) as lab,
        sync_playwright() as playwright,
    ):
        (lab.folder / "peer.js").write_text(str(alt.JupyterChart._esm), encoding="utf-8")
        browser = launch(playwright)
        print(f"{os.cpu_count()} cores, {platform.machine()}, Chromium {browser.version}")
        if cases := {name: case for name, case in CASES.items() if word in name}:
            sliders(lab, browser, cases)


if __name__ == "__main__":
    main(*sys.argv[1:])
