"""Draw Vega and Vega-Lite charts as SVG, in another process.

Drawing takes as long as rebuilding the widgets does, and vl-convert lets no other thread run
meanwhile. Apart, the two overlap, and an export does not freeze JupyterLab's server.
"""

import atexit
import json
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

from epiwidgets.cache import kept
from epiwidgets.core.printable import printable

#: While one chart has its turn with the process, the next ones are made ready.
_QUEUE, _TURN = ThreadPoolExecutor(max_workers=3), threading.Lock()


def draw(spec: dict[str, Any]) -> Future[str | None]:
    """The result is None for a chart that is invalid, or whose data is not inside it."""
    return _QUEUE.submit(_drawn, spec)


def draw_panel(spec: dict[str, Any]) -> Future[str | None]:
    """Like `draw`, but quicker, for one of a panel's `static_specs`."""
    return _QUEUE.submit(_drawn_panel, spec)


def warm_up() -> None:
    """Start Vega, which takes a second, before the first chart is ready for it."""
    draw({"mark": "point"})


@cache
def _process() -> subprocess.Popen[str]:
    # -P keeps the program's folder off the path, where our html.py would hide Python's.
    command = [sys.executable, "-P", str(Path(__file__).with_name("drawing_process.py"))]
    pipe = subprocess.PIPE
    process = subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, encoding="utf-8"
    )
    atexit.register(process.communicate)
    return process


def _drawn(spec: dict[str, Any]) -> str | None:
    return None if _loads_data(spec) else _ask("svg", spec)


def _drawn_panel(spec: dict[str, Any]) -> str | None:
    """What a panel compiles to does not depend on its numbers, and so is kept without them."""
    tables, params = spec["datasets"], {param["name"]: param["value"] for param in spec["params"]}
    empty = {
        **spec,
        "datasets": {name: [] for name in tables},
        "params": [{"name": name, "value": 1} for name in params],
    }
    made = ""

    def make() -> str:
        nonlocal made
        made = _ask("vega", empty) or ""
        return made

    text = kept(json.dumps([_compiler(), empty]), make, may_write=lambda: bool(made))
    if not text:
        return None
    vega = json.loads(text)
    for key, filling, field in (("data", tables, "values"), ("signals", params, "value")):
        for part in vega.get(key, []):
            if part["name"] in filling:
                part[field] = filling[part["name"]]
    return _ask("svg", vega)


@cache
def _compiler() -> str:
    return version("vl-convert-python")


def _ask(wanted: Literal["svg", "vega"], spec: dict[str, Any]) -> str | None:
    request = json.dumps([wanted, printable(spec)])
    with _TURN:
        if _process().poll() is not None:
            _process.cache_clear()
        process = _process()
        print(f"{request}\n", end="", file=process.stdin, flush=True)
        for line in process.stdout or []:
            if line.startswith("="):
                answer: str | None = json.loads(line[1:])
                return answer
        process.wait()  # The chart crashed it.
        return None


def _loads_data(part: object, is_data: bool = False) -> bool:
    """Vega would draw such a chart with no marks, and no complaint."""
    if isinstance(part, list):
        return any(_loads_data(item, is_data) for item in part)
    return isinstance(part, dict) and (
        (is_data and "url" in part)
        or any(
            _loads_data(value, key == "data")
            for key, value in part.items()
            if key not in ("datasets", "values")
        )
    )
