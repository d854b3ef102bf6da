"""Run Vega and Vega-Lite, in another process.

vl-convert lets no other thread run while it works. Apart, its work overlaps with importing Altair
and rebuilding widgets, and an export does not freeze JupyterLab's server.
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
from epiwidgets.core.errors import InputError
from epiwidgets.core.printable import printable

#: Requests wait here, so that an interrupt cannot part one from its answer.
_QUEUE, _TURN = ThreadPoolExecutor(max_workers=3), threading.Lock()
_BUNDLE_ENTRY = "globalThis.epiwidgetsEmbed = vegaEmbed;"


def draw(spec: dict[str, Any]) -> Future[str | None]:
    """SVG, or None for a chart that is invalid, or whose data is not inside it."""
    return _QUEUE.submit(lambda: None if _loads_data(spec) else _ask("svg", spec))


def from_vega_lite(spec: dict[str, Any]) -> str:
    """What one of our own charts compiles to, as JSON."""
    return expected(_QUEUE.submit(_ask, "vega", spec).result())


def bundle() -> Future[str]:
    """Vega for a page, as a module that sets ``globalThis.epiwidgetsEmbed``."""
    if _bundling.cache_info().currsize and _bundling().done() and _bundling().exception():
        _bundling.cache_clear()
    return _bundling()


def warm_up() -> None:
    """Start Vega, which takes a second, before the first chart is ready for it."""
    draw({"$schema": "/vega/"})


def expected(answer: str | None) -> str:
    """The answer to a request that only a broken installation can fail."""
    if answer is None:
        raise InputError("A widget's chart could not be drawn. Reinstall vl-convert-python.")
    return answer


@cache
def _bundling() -> Future[str]:
    key = f"{_BUNDLE_ENTRY} {version('vl-convert-python')}"
    return _QUEUE.submit(kept, key, lambda: expected(_ask("bundle", _BUNDLE_ENTRY)))


@cache
def _process() -> subprocess.Popen[str]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("program.py"))]
    pipe = subprocess.PIPE
    process = subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, encoding="utf-8"
    )
    # Closing its input would not end it, if a process forked from this one held that open too.
    atexit.register(process.communicate)
    atexit.register(process.kill)
    return process


def _ask(wanted: Literal["svg", "vega", "bundle"], source: object) -> str | None:
    request = json.dumps([wanted, printable(source)])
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
