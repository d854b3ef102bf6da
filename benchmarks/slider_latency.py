"""Slider to redrawn chart in stock JupyterLab, beside `interact` with matplotlib.

Run `python run.py test` once to install what it needs, then:

    .venv/bin/python benchmarks/slider_latency.py
"""

import math
import os
import platform
import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, expect, sync_playwright

sys.path.insert(0, str(Path(__file__).parent.parent / "tests" / "browser"))
from harness import Server, jupyter_lab, launch, slider

WARM_UP, MOVES, PEER_MOVES = 60, 600, 60

SETUP = """
import numpy as np
import epiwidgets as epi

def table(strata):
    return np.random.default_rng(0).integers(20, 60, (strata, 4))
"""
PEER = """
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
SIX_STRATA = "sizes=[900] * 6, exposed_shares=[0.9, 0.1] * 3, base_risks=np.arange(1, 7) / 20"
# Each case is the code of a widget, the slider to move, and the range to move it over.
CASES = {
    "Confounding": ("epi.Confounding()", "exposed_shares[0]", 0.1, 0.9),
    "Confounding, 6 strata": (f"epi.Confounding({SIX_STRATA})", "effect", 0.5, 4),
    "NonCollapsibility": ("epi.NonCollapsibility()", "odds_ratio", 1.5, 8),
    "OddsRiskGap": ("epi.OddsRiskGap()", "risk_ratio", 0.5, 3),
    "StratifiedExplorer": ("epi.StratifiedExplorer()", "counts[0][0]", 10, 200),
    "StratifiedExplorer, 20 strata": ("epi.StratifiedExplorer(table(20))", "counts[0][0]", 5, 60),
    "StratifiedExplorer, 100 strata": ("epi.StratifiedExplorer(table(100))", "counts[0][0]", 5, 60),
}

DRAG = """(input, values) => timeMoves(input.closest(".epiwidget"), (value) => {
    input.value = value;
    input.dispatchEvent(new Event("input", { bubbles: true }));
}, values)"""
DRAG_PEER = """(slider, values) => timeMoves(
    slider.closest(".jp-Cell").querySelector(".widget-output"),
    (value) => slider.noUiSlider.set(value), values)"""


def sweep(low: float, high: float, moves: int) -> list[float]:
    """Back and forth, never twice in a row to one value."""
    turns = (abs((0.37 + move) / 20 % 2 - 1) for move in range(WARM_UP + moves))
    return [round(low + (high - low) * turn, 3) for turn in turns]


def measure(
    lab: Server, browser: Browser, case: tuple[str, str, float, float] | None
) -> dict[str, list[float]]:
    name = f"case-{len(list(lab.folder.iterdir()))}.ipynb"
    with lab.notebook(browser, name, SETUP, case[0] if case else PEER) as tab:
        tab.page.add_script_tag(path=Path(__file__).with_name("moves.js"))
        tab.run_all()
        if case is None:
            expect(tab.page.locator(".widget-output img")).to_be_visible()
            control, script = tab.page.locator(".noUi-target"), DRAG_PEER
            values = sweep(0.1, 0.9, PEER_MOVES)
            tab.page.locator(".widget-output img").scroll_into_view_if_needed()
        else:
            control, script = slider(tab.widget(), case[1]), DRAG
            values = sweep(case[2], case[3], MOVES)
            tab.widget().scroll_into_view_if_needed()
        moves = control.evaluate(script, values)[WARM_UP:]
        return {end: sorted(move[end] for move in moves) for end in ("drawn", "painted")}


def p95(times: list[float]) -> float:
    return times[math.ceil(0.95 * len(times)) - 1]


def row(name: str, times: dict[str, list[float]], peer: dict[str, list[float]]) -> str:
    """The median and 95th percentile of each time, and the ratio of the last to the peer's."""
    cells = [f"{statistics.median(each):.1f} / {p95(each):.1f}" for each in times.values()]
    return f"| {name} | {' | '.join(cells)} | {p95(peer['painted']) / p95(times['painted']):.0f} |"


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as home,
        jupyter_lab(Path(home), stock=True) as lab,
        sync_playwright() as playwright,
    ):
        browser = launch(playwright)
        print(f"{os.cpu_count()} cores, {platform.machine()}, Chromium {browser.version}\n")
        print("| Case | Drawn, ms | Painted, ms | Times as fast as the peer |")
        print("| --- | --- | --- | --- |")
        peer = measure(lab, browser, None)
        print(row("`interact` and matplotlib", peer, peer))
        for name, case in CASES.items():
            print(row(name, measure(lab, browser, case), peer), flush=True)


if __name__ == "__main__":
    main()
