"""Write the report of one notebook file."""

import logging
import subprocess
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import NoSuchKernel
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

from epiwidgets.core.errors import InputError
from epiwidgets.files import write_atomically
from epiwidgets.report import exporters
from epiwidgets.report.notebook.file import for_command_line, read_notebook

_EXPORTERS: dict[str, Any] = {
    "html": exporters.EpiHTMLExporter,
    "pdf": exporters.EpiPDFExporter,
    "docx": exporters.EpiDocxExporter,
    "slides": exporters.EpiSlidesExporter,
}
# The exporters and nbclient log for nbconvert's command; ours prints its own messages.
UNHEARD = logging.Logger(__name__, logging.CRITICAL)


def write_report(
    notebook: Path,
    target: Path,
    *,
    to: str,
    execute: bool,
    show_code: bool,
    timeout: int = 0,
    template: Path | None = None,
    **layout: object,
) -> list[str]:
    """Returns the warnings. `timeout` is in seconds for each cell, and 0 sets no limit."""
    content = read_notebook(notebook)
    if target.suffix.lower() == ".ipynb" or (target.exists() and target.samefile(notebook)):
        raise InputError(
            f"The report cannot be written to {target}, over a notebook. Give -o another name."
        )
    if execute:
        run_notebook(content, notebook.parent, timeout)
    chosen = {"template_name": str(template.resolve())} if template else {}
    exporter = _EXPORTERS[to](exclude_input=not show_code, log=UNHEARD, **chosen, **layout)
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


def failure_message(error: Exception) -> str:
    if isinstance(error, InputError):
        return for_command_line(error)
    return f"It could not be exported ({type(error).__name__}: {error})."


def run_notebook(notebook: nbformat.NotebookNode, folder: Path, timeout: int) -> None:
    started: list[int] = []
    client = NotebookClient(
        notebook,
        timeout=timeout or None,
        log=UNHEARD,
        resources={"metadata": {"path": str(folder)}},
        on_cell_start=lambda cell, cell_index: started.append(cell_index + 1),
    )
    try:
        # The kernel's own log is not about the notebook; a cell's error arrives as an exception.
        client.execute(stderr=subprocess.DEVNULL)
    except CellExecutionError as error:
        raise InputError(f"Cell {started[-1]} failed with {error.ename}: {error.evalue}") from None
    except CellTimeoutError:
        raise InputError(
            f"Cell {started[-1]} was stopped at the time limit of {timeout} s. Raise the limit "
            "with --timeout SECONDS, or remove it with --timeout 0."
        ) from None
    except NoSuchKernel as error:
        raise InputError(
            f"The notebook's kernel, {error.name!r}, is not installed. Open the notebook in "
            "JupyterLab, choose another kernel, and save."
        ) from None
    except DeadKernelError:
        raise InputError(f"Python stopped while running cell {started[-1]}.") from None
