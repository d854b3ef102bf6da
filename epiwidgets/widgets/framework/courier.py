"""Bring Vega and the widgets' script to a live notebook, ahead of a kernel's first widget.

The page loads them while Python is importing numpy and ipywidgets. So the courier, a widget that
is never shown, cannot wait for ipywidgets, and speaks the widget protocol itself.
"""

import os
from concurrent.futures import Future, ThreadPoolExecutor, wait
from importlib.metadata import version
from typing import Any

import comm

from epiwidgets.charts import vega
from epiwidgets.widgets.framework import assets

#: Set for the kernels of a server whose pages load all this by themselves.
NOT_NEEDED = "EPIWIDGETS_PAGE_IS_PRELOADED"
#: Time enough to read Vega from the cache. If it must be made, the imports go on meanwhile.
_MOST_SECONDS = 0.1

_was_sent = False


def send_ahead() -> None:
    """A front end that offers input is a live one. A batch run would save Vega in the notebook."""
    from IPython.core.getipython import get_ipython

    global _was_sent
    # Only a kernel's shell has a request that it is serving.
    request: dict[str, Any] = getattr(get_ipython(), "get_parent", dict)()
    if _was_sent or NOT_NEEDED in os.environ or not request.get("content", {}).get("allow_stdin"):
        return
    _was_sent = True
    bundle = ThreadPoolExecutor(1).submit(vega.bundle)
    wait([bundle], _MOST_SECONDS)
    bundle.add_done_callback(_send)


def _send(bundle: Future[str]) -> None:
    if bundle.exception():  # The widget asks for itself, and reports the failure.
        return
    release = version("anywidget")
    model = {
        "_model_module": "anywidget",
        "_model_module_version": release,
        "_model_name": "AnyModel",
        "_anywidget_id": "epiwidgets.courier",
        "_esm": f"{assets.shared_module()}\nexport default shared.courier;",
    }
    courier = comm.create_comm(
        target_name="jupyter.widget",
        data={"state": model, "buffer_paths": [["_vega"]]},
        buffers=[bundle.result().encode()],
        metadata={"version": "2.1.0"},
    )

    def answer(message: dict[str, Any]) -> None:
        # A page that restores its widgets one by one waits until each has answered.
        if message["content"]["data"].get("method") == "request_state":
            courier.send({"method": "update", "state": model, "buffer_paths": []})
        else:
            courier.close()

    courier.on_msg(answer)
