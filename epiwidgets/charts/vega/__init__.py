"""Run Vega and Vega-Lite, in another process.

vl-convert lets no other thread run while it works. Apart, its work overlaps with importing Altair
and rebuilding widgets, and an export does not freeze JupyterLab's server.
"""

import threading
from concurrent.futures import Future
from functools import cache
from importlib.metadata import version
from typing import Any

from epiwidgets.cache import kept
from epiwidgets.charts.vega.process import Process
from epiwidgets.core.errors import InputError

_PROCESS = Process()
_BUNDLE_ENTRY = "globalThis.epiwidgetsEmbed = vegaEmbed;"
_ONE_BUNDLER = threading.Lock()


def draw(spec: dict[str, Any]) -> Future[str | None]:
    """SVG, or None for a chart that is invalid, or whose data is not inside it."""
    return _PROCESS.ask("svg", None if _loads_data(spec) else spec)


def from_vega_lite(spec: dict[str, Any]) -> str:
    """What one of our own charts compiles to, as JSON."""
    return expected(_PROCESS.ask("vega", spec))


def bundle() -> str:
    """Vega for a page, as a module that sets ``globalThis.epiwidgetsEmbed``."""
    with _ONE_BUNDLER:
        return _bundled()


def warm_up() -> None:
    """Start Vega, which takes a second, before the first chart is ready for it."""
    draw({"$schema": "/vega/"})


def expected(asked: Future[str | None]) -> str:
    """The answer to a request that only a broken installation can fail."""
    if (answer := asked.result()) is None:
        raise InputError("A widget's chart could not be drawn. Reinstall vl-convert-python.")
    return answer


@cache
def _bundled() -> str:
    key = f"{_BUNDLE_ENTRY} {version('vl-convert-python')}"
    return kept(key, lambda: expected(_PROCESS.ask("bundle", _BUNDLE_ENTRY)))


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
