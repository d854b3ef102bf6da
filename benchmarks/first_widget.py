"""From running a first cell to its painted picture, in `epiwidgets lab` and in stock JupyterLab.

Each run has a new kernel and a new page. The peer is `interact` with matplotlib, whose font cache
is made beforehand, as our cache is.

    .venv/bin/python benchmarks/first_widget.py [RUNS]
"""

import compileall
import os
import statistics
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import nbformat
from playwright.sync_api import Browser, sync_playwright
from scipy.stats import bootstrap

sys.path.insert(0, str(Path(__file__).parent.parent / "tests" / "browser"))
from harness import Server, jupyter_lab, launch, write_notebook
from slider_latency import add_timers, print_heading, print_row, run_cell

import epiwidgets
from epiwidgets.widgets.prepare import prepare

#: JupyterLab is still loading parts of itself when the kernel is ready.
PAUSE_MS = 1000
PEER = """
import matplotlib.pyplot as plt
from ipywidgets import interact

@interact(effect=(0.5, 4.0))
def forest(effect=2.0):
    _, axes = plt.subplots(figsize=(5, 3))
    axes.errorbar([0.8, effect, 1.9, 2.1], range(4), xerr=0.4, fmt="ko")
    plt.show()
"""
OURS = "import epiwidgets as epi\n"
EXPLORE = """
def screening(sensitivity=epi.Slider(0.9), specificity=epi.Slider(0.95), share=epi.Slider(0.02)):
    found, alarms = sensitivity * share, (1 - specificity) * (1 - share)
    return {"PPV": found / (found + alarms)}

epi.explore(screening, plot=("share", "PPV"))
"""
EMPTY_CACHE = """
import os, tempfile
os.environ["EPIWIDGETS_CACHE_DIR"] = tempfile.mkdtemp(dir=".")
"""
CELLS = {
    "`interact` and matplotlib (the peer)": PEER,
    "`Confounding`": f"{OURS}epi.Confounding()",
    "`StratifiedExplorer` of Whickham": f"{OURS}epi.StratifiedExplorer(epi.datasets.whickham())",
    "`explore` of a function": f"{OURS}{EXPLORE}",
    "`Confounding`, with an empty cache": f"{EMPTY_CACHE}{OURS}epi.Confounding()",
}


def first_cell(lab: Server, browser: Browser, name: str, code: str) -> float:
    """The notebook has some prose, as most do, for which JupyterLab loads MathJax as it opens."""
    path = write_notebook(lab.folder / name, "")
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_markdown_cell("What does the picture show?"))
    nbformat.write(notebook, path)
    with lab.notebook(browser, name) as tab:
        add_timers(tab)
        tab.page.wait_for_timeout(PAUSE_MS)
        return run_cell(tab, code, *([".widget-output img"] if code is PEER else []))


def ratio_with_interval(own: list[float], peer: list[float]) -> str:
    """A shared machine changes speed, so the ratio comes with a bootstrap of the rounds."""

    def ratio(own: list[float], peer: list[float]) -> float:
        return statistics.median(own) / statistics.median(peer)

    resampled = bootstrap((own, peer), ratio, paired=True, method="percentile", rng=0)
    low, high = resampled.confidence_interval
    return f"{ratio(own, peer):.2f} ({low:.2f} to {high:.2f})"


def compare(browser: Browser, runs: int, *, stock: bool) -> None:
    times: dict[str, list[float]] = {name: [] for name in CELLS}
    with tempfile.TemporaryDirectory() as home, jupyter_lab(Path(home), stock=stock) as lab:
        for run in range(runs):
            for index, (name, code) in enumerate(CELLS.items()):
                times[name].append(first_cell(lab, browser, f"first-{run}-{index}.ipynb", code))
    host = "stock JupyterLab" if stock else "`epiwidgets lab`"
    print_heading(f"First cell in {host}", "Median, s", "Times the peer's (95% CI)")
    peer = next(iter(times.values()))
    for name, own in times.items():
        ratio = "" if own is peer else ratio_with_interval(own, peer)
        print_row(name, f"{statistics.median(own) / 1000:.2f}", ratio)


def main(runs: str = "21") -> None:
    prepare()
    compileall.compile_dir(Path(epiwidgets.__file__).parent, quiet=1)  # as pip does on installing
    import_module("matplotlib.font_manager")
    with sync_playwright() as playwright:
        browser = launch(playwright)
        print(f"{os.cpu_count()} cores, Chromium {browser.version}")
        for stock in (False, True):
            compare(browser, int(runs), stock=stock)


if __name__ == "__main__":
    main(*sys.argv[1:])
