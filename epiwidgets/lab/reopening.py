"""What the server adds so that a saved notebook's widgets are live before any cell is run."""

# The methods that NotebookFiles inherits have no types.
# mypy: disable-error-code="no-untyped-call"

import asyncio
import json
import re
from contextlib import suppress
from typing import Any

from jupyter_server.services.contents.largefilemanager import AsyncLargeFileManager
from tornado import web

from epiwidgets.widgets.framework.record import MIME_TYPE, STATE_MIME_TYPE

Notebook = dict[str, Any]

#: How an output, a box or a link names a model.
_MODEL_ID = re.compile(r'(?:"model_id": "|"IPY_MODEL_)([\w-]+)"')


class NotebookFiles(AsyncLargeFileManager):
    async def get(self, path: str, *arguments: Any, **options: Any) -> Any:
        model = await super().get(path, *arguments, **options)
        if model["type"] == "notebook" and model["content"]:
            try:
                await asyncio.to_thread(revive_widgets, model["content"])
            except Exception:  # However damaged its widgets are, a notebook must open.
                self.log.exception("The widgets of %s could not be restored.", path)
        return model

    async def save(self, model: dict[str, Any], path: str = "") -> Any:
        notebook = model.get("content")
        if model.get("type") == "notebook" and isinstance(notebook, dict):
            with suppress(web.HTTPError):  # It is new, or what is there cannot be read.
                before = await super().get(path, type="notebook")
                keep_shown_models(notebook, before["content"])
        return await super().save(model, path)

    async def trust_notebook(self, path: str) -> None:
        """Sign the notebook as it is in its file, without what `get` adds."""
        notebook = (await super().get(path))["content"]
        self.notary.mark_cells(notebook, True)
        self.check_and_sign(notebook, path)


def revive_widgets(notebook: Notebook) -> None:
    """Give each of our widgets a current model, from its newest record.

    Stock JupyterLab saves no models, and an older epiwidgets saved them with its older script.
    """
    outputs = (output for cell in notebook["cells"] for output in cell.get("outputs", []))
    if not _models(notebook) and not any(_at(output, "data", MIME_TYPE) for output in outputs):
        return
    from epiwidgets.report.notebook.outputs import CannotShow
    from epiwidgets.report.notebook.saved_widgets import SavedWidgets, widget_from
    from epiwidgets.widgets.framework.assets import notebook_script

    saved, revived = _models(notebook), {}
    for record in SavedWidgets(notebook).usable_records():
        old = _at(saved, record["id"], "state")
        if (old.get("_esm"), old.get("_revision")) == (notebook_script(), record["revision"]):
            continue
        # One that cannot be rebuilt keeps its picture, and a report says what is wrong.
        with suppress(CannotShow), widget_from(record) as widget:
            model = widget._get_embed_state()
            state = model["state"]
            state["_epiwidgets"] = {**state["_epiwidgets"], "id": record["id"]}
            state["_revision"] = record["revision"]
            if _at(old, "_initial").keys() == state["_initial"].keys():
                state["_initial"] = old["_initial"]
            if str(old.get("layout")).removeprefix("IPY_MODEL_") in saved:
                state["layout"] = old["layout"]
            else:
                revived[widget.layout.model_id] = widget.layout._get_embed_state(drop_defaults=True)
            revived[record["id"]] = model
    _add_models(notebook, revived)


def keep_shown_models(notebook: Notebook, before: Notebook) -> None:
    """Carry over the models that outputs still show. JupyterLab drops any that have no kernel."""
    if not (earlier := _models(before)):
        return
    models, reached = {**earlier, **_models(notebook)}, set()
    waiting = _MODEL_ID.findall(json.dumps(notebook.get("cells")))
    while waiting:
        if (model_id := waiting.pop()) in models and model_id not in reached:
            reached.add(model_id)
            waiting += _MODEL_ID.findall(json.dumps(models[model_id]))
    _add_models(notebook, {model_id: models[model_id] for model_id in sorted(reached)})


def _at(value: object, *keys: str) -> dict[str, Any]:
    """A nested dictionary, or an empty one where a notebook has something else."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value if isinstance(value, dict) else {}


def _models(notebook: Notebook) -> dict[str, Any]:
    saved = _at(notebook, "metadata", "widgets", STATE_MIME_TYPE)
    # Colab leaves out the "state" level.
    return _at(saved, "state") if "version_major" in saved else saved


def _add_models(notebook: Notebook, models: dict[str, Any]) -> None:
    if models:
        state = {"version_major": 2, "version_minor": 0, "state": {**_models(notebook), **models}}
        notebook["metadata"] = {**_at(notebook, "metadata"), "widgets": {STATE_MIME_TYPE: state}}
