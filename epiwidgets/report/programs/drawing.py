"""Draw Vega and Vega-Lite charts as SVG, in another process.

Drawing takes as long as rebuilding the widgets does, and vl-convert lets no other thread run
meanwhile. Apart, the two overlap, and an export does not freeze JupyterLab's server.
"""

import atexit
import json
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

from epiwidgets.core.printable import printable

_QUEUE = ThreadPoolExecutor(max_workers=1)


def draw(spec: dict[str, Any]) -> Future[str | None]:
    """The result is None for a chart that is invalid, or whose data is not inside it."""
    return _QUEUE.submit(_ask, spec)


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


def _ask(spec: dict[str, Any]) -> str | None:
    if _loads_data(spec):
        return None
    if _process().poll() is not None:
        _process.cache_clear()
    process = _process()
    print(json.dumps(printable(spec)), file=process.stdin, flush=True)
    for line in process.stdout or []:
        if line.startswith("="):
            svg: str | None = json.loads(line[1:])
            return svg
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
