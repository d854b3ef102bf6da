"""Write the report of one notebook file."""

import logging
import subprocess
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import NoSuchKernel
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError

from epiwidgets.files import write_atomically
from epiwidgets.report.exporters import EpiHTMLExporter, EpiPDFExporter
from epiwidgets.stats.errors import InputError

_EXPORTERS: dict[str, Any] = {"html": EpiHTMLExporter, "pdf": EpiPDFExporter}
# The exporters log their warnings for nbconvert's command; ours prints them itself.
_UNHEARD = logging.Logger(__name__, logging.CRITICAL)


def write_report(
    notebook: Path, target: Path, *, to: str, execute: bool, show_code: bool
) -> list[str]:
    """Returns the warnings."""
    if target.suffix == ".ipynb" or (target.exists() and target.samefile(notebook)):
        raise InputError(
            f"The report cannot be written to {target}. Give -o a name ending in .{to}."
        )
    content = _read(notebook)
    if execute:
        _execute(content, notebook.parent)
    exporter = _EXPORTERS[to](exclude_input=not show_code, log=_UNHEARD)
    resources: dict[str, Any] = {"metadata": {"name": notebook.stem, "path": str(notebook.parent)}}
    report, resources = exporter.from_notebook_node(content, resources)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(target, report.encode() if isinstance(report, str) else report)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Close it if it is open, or choose another "
            "place with -o."
        ) from None
    return list(resources["report_warnings"])


def _read(path: Path) -> nbformat.NotebookNode:
    try:
        text = path.read_text(encoding="utf-8-sig")
        upgraded = nbformat.convert(nbformat.reader.reads(text), 4)
        notebook: nbformat.NotebookNode = nbformat.validator.normalize(upgraded)[1]
        nbformat.validate(notebook, relax_add_props=True)
    except OSError as error:
        raise InputError(f"Cannot read it: {error.strerror}.") from None
    except (ValueError, AttributeError, KeyError, TypeError, nbformat.ValidationError) as error:
        cause = str(error).partition("\n")[0][:120]
        raise InputError(f"This is not a notebook, or it is damaged ({cause}).") from None
    return notebook


def _execute(notebook: nbformat.NotebookNode, folder: Path) -> None:
    started: list[int] = []
    client = NotebookClient(
        notebook,
        resources={"metadata": {"path": str(folder)}},
        on_cell_start=lambda cell, cell_index: started.append(cell_index + 1),
    )
    try:
        # The kernel's own log is not about the notebook; a cell's error arrives as an exception.
        client.execute(stderr=subprocess.DEVNULL)
    except CellExecutionError as error:
        raise InputError(f"Cell {started[-1]} failed with {error.ename}: {error.evalue}") from None
    except NoSuchKernel as error:
        raise InputError(
            f"The notebook's kernel, {error.name!r}, is not installed. Open the notebook in "
            "JupyterLab, choose another kernel, and save."
        ) from None
    except DeadKernelError:
        raise InputError("Python stopped while running the notebook.") from None
