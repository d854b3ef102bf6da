"""Fill the cache, so that a first widget need not. `epiwidgets lab` runs this beside the server."""

import inspect
import json
import os
import pkgutil
from contextlib import closing
from importlib import import_module
from pathlib import Path

import epiwidgets
from epiwidgets.cache import compiled
from epiwidgets.charts import vega
from epiwidgets.charts.panel import Panel
from epiwidgets.widgets.framework import assets
from epiwidgets.widgets.framework.kinds import widget_kind


def prepare() -> None:
    """Keep Vega, every panel that a widget's module names, and each widget's default program."""
    vega.bundle()
    for module in pkgutil.walk_packages([str(Path(__file__).parent)], f"{__package__}."):
        for value in list(vars(import_module(module.name)).values()):
            if isinstance(value, Panel):
                value.live_spec  # noqa: B018
    for kind in filter(None, map(widget_kind, epiwidgets.__all__)):
        try:
            inspect.signature(kind.__init__).bind(kind)
        except TypeError:  # It needs the user's table.
            continue
        kind().close()  # type: ignore[call-arg]
    compiled(assets.SAMPLE, _sample)


def _sample() -> str:
    """The widget that uses the most of the page's code, as `preload.js` takes it."""
    with closing(epiwidgets.StratifiedExplorer()) as widget:
        parts = {"constants": widget._constants, "initial": widget._initial, "css": widget._css}
        return json.dumps({**parts, "blueprint": json.loads(widget._blueprint)})


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)  # The server and the browser come first.
    prepare()
