"""From running a first cell to its painted picture, in stock JupyterLab.

Each run has a new kernel and a new page, so it pays for the imports and for Vega. The peer is
`interact` with matplotlib, whose font cache is made beforehand, as our cache is.

    .venv/bin/python benchmarks/first_widget.py [RUNS]
"""

import compileall
import os
import statistics
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parent.parent / "tests" / "browser"))
from harness import jupyter_lab, launch
from slider_latency import add_timers, print_heading, print_row, run_cell

import epiwidgets
from epiwidgets.widgets.prepare import prepare

PEER = """
import matplotlib.pyplot as plt
from ipywidgets import interact

@interact(effect=(0.5, 4.0))
def forest(effect=2.0):
    _, axes = plt.subplots(figsize=(5, 3))
    axes.errorbar([0.8, effect, 1.9, 2.1], range(4), xerr=0.4, fmt="ko")
    plt.show()
"""
OURS = "import epiwidgets as epi\nepi."
EMPTY_CACHE = """
import os, tempfile
os.environ["EPIWIDGETS_CACHE_DIR"] = tempfile.mkdtemp(dir=".")
"""
CELLS = {
    "`interact` and matplotlib (the peer)": PEER,
    "`Confounding`": f"{OURS}Confounding()",
    "`StratifiedExplorer` of Whickham": f"{OURS}StratifiedExplorer(epi.datasets.whickham())",
    "`Confounding`, with an empty cache": f"{EMPTY_CACHE}{OURS}Confounding()",
}


def main(runs: str = "5") -> None:
    prepare()
    compileall.compile_dir(Path(epiwidgets.__file__).parent, quiet=1)  # as pip does on installing
    import_module("matplotlib.font_manager")
    times: dict[str, list[float]] = {name: [] for name in CELLS}
    with (
        tempfile.TemporaryDirectory() as home,
        jupyter_lab(Path(home), stock=True) as lab,
        sync_playwright() as playwright,
    ):
        browser = launch(playwright)
        print(f"{os.cpu_count()} cores, Chromium {browser.version}")
        for run in range(int(runs)):
            for index, (name, code) in enumerate(CELLS.items()):
                with lab.notebook(browser, f"first-{run}-{index}.ipynb", "") as tab:
                    add_timers(tab)
                    picture = [".widget-output img"] if code is PEER else []
                    times[name].append(run_cell(tab, code, *picture))
    print_heading("First cell", "Median, s", "Times the peer's")
    medians = [statistics.median(each) for each in times.values()]
    for name, median in zip(times, medians, strict=True):
        print_row(name, f"{median / 1000:.2f}", f"{median / medians[0]:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
