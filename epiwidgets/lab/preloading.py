"""Load Vega and the widgets' script with JupyterLab's page, so that no widget waits for them."""

import asyncio
import os
import re
from collections.abc import Callable

import jinja2.ext
from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.serverapp import ServerApp
from jupyter_server.utils import url_path_join
from tornado import web

from epiwidgets.cache import already_compiled
from epiwidgets.charts import vega
from epiwidgets.widgets.framework import assets, courier

_LOADER = '<script type="module" src="{{ page_config.epiwidgetsPreloadUrl }}"></script>'


class _Script(JupyterHandler):
    def initialize(self, make: Callable[[], str]) -> None:
        self._make = make

    @web.authenticated
    async def get(self) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        await self.finish(await asyncio.to_thread(self._make))


class _WithLoader(jinja2.ext.Extension):
    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        return source.replace("</body>", f"{_LOADER}</body>") if name == "index.html" else source


def _preloading_script() -> str:
    """Making the sample would keep the server busy, so until it is prepared a page goes without."""
    sample = already_compiled(assets.SAMPLE) or "null"
    return f"{assets.shared_module()}\nshared.preload({sample});"


def serve_scripts(server: ServerApp) -> None:
    """Call it once the server has loaded JupyterLab, and before it starts a kernel."""
    settings = server.web_app.settings
    for key, name, make in (
        ("epiwidgetsVegaUrl", "vega.js", vega.bundle),
        ("epiwidgetsPreloadUrl", "preload.js", _preloading_script),
    ):
        url = url_path_join(server.base_url, "epiwidgets", name)
        server.web_app.add_handlers(".*", [(re.escape(url), _Script, {"make": make})])
        settings.setdefault("page_config_data", {})[key] = url
    settings["lab_jinja2_env"].add_extension(_WithLoader)
    os.environ[courier.NOT_NEEDED] = "1"
