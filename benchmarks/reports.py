"""How long a report takes, beside stock `nbconvert --to html`, and how that grows with the cells.

Run `python run.py test` once to install what it needs, then:

    .venv/bin/python benchmarks/reports.py [RUNS]
"""

import compileall
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import nbformat
import pandas as pd

import epiwidgets as epi
from epiwidgets.report.command import write_report

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from every_widget import KINDS
from support import notebook_of, save, shown

FORMATS = ("html", "pdf", "docx", "slides")
PROSE = "## Part {0}\n\nThe odds ratio is $ad / bc + {0}$, with a *wide* interval."


def ten_widgets() -> nbformat.NotebookNode:
    """Each of another kind, so that none reuses the work done for another."""
    parts = ([PROSE.format(n), shown(kind())] for n, kind in enumerate(KINDS[:10]))
    return notebook_of("# Ten widgets", *(cell for part in parts for cell in part))


def mixed(parts: int) -> nbformat.NotebookNode:
    """Four cells to a part: prose, a calculator, a data frame and a widget."""
    cells = []
    for n in range(1, parts + 1):
        frame = pd.DataFrame({"cases": range(n, n + 10), "people": 1000})
        cells += [
            PROSE.format(n),
            shown(epi.TwoByTwo(n, 20, 30, 40)._repr_mimebundle_()),
            shown({"text/html": frame.to_html()}),
            shown(epi.OddsRiskGap(base_risk=n / 200)),
        ]
    return notebook_of("# Many cells", *cells)


def medians(jobs: dict[str, Callable[[], object]], runs: int) -> dict[str, float]:
    """The jobs take turns, so that a busy spell slows them alike. The first round fills caches."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(1 + runs):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(taken[1:]) for name, taken in times.items()}


def against_stock(folder: Path, runs: int) -> None:
    path = save(ten_widgets(), folder / "ten.ipynb")
    run = partial(subprocess.run, check=True, capture_output=True)
    jobs: dict[str, Callable[[], object]] = {
        to: partial(run, [sys.executable, "-m", "nbconvert", "--to", to, path])
        for to in ("html", *(f"epi_{name}" for name in FORMATS))
    }
    seconds = medians(jobs, runs)
    print("| Ten widgets, `nbconvert --to` | Seconds | Times stock HTML |\n| --- | --- | --- |")
    for to, taken in seconds.items():
        print(f"| `{to}` | {taken:.1f} | {taken / seconds['html']:.2f} |", flush=True)


def growth(folder: Path, runs: int) -> None:
    """Within one process, since the time to start Python would flatter the ratio."""
    paths = {f"{4 * parts}": save(mixed(parts), folder / f"{parts}.ipynb") for parts in (5, 50)}
    print(
        "\n| Format | 20 cells, seconds | 200 cells, seconds | Ratio |\n| --- | --- | --- | --- |"
    )
    for to in FORMATS:
        write = partial(write_report, target=folder / "out", to=to, execute=False, show_code=False)
        few, many = medians({n: partial(write, path) for n, path in paths.items()}, runs).values()
        print(f"| {to} | {few:.1f} | {many:.1f} | {many / few:.1f} |", flush=True)


def main() -> None:
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 5
    compileall.compile_dir(Path(epi.__file__).parent, quiet=1)  # as pip does on installing
    with tempfile.TemporaryDirectory() as folder:
        against_stock(Path(folder), runs)
        growth(Path(folder), runs)


if __name__ == "__main__":
    main()
