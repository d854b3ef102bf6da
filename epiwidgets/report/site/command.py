"""Build the site of some notebooks, or of the course."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from epiwidgets.core.errors import InputError
from epiwidgets.files import shipped_folder
from epiwidgets.report.command import failure_message, run_notebook
from epiwidgets.report.document.model import NO_ANSWERS_FOUND
from epiwidgets.report.notebook.file import read_notebook
from epiwidgets.report.site.folder import SiteFolder
from epiwidgets.report.site.links import CALCULATOR, HOME, name_pages
from epiwidgets.report.site.pages import Site

_WELCOME = (
    "In each lesson you make a prediction, test it on a live picture, and then follow the working "
    "on published data. There is nothing to install. For a table of your own, use the "
    f"[calculator]({CALCULATOR.file}). Where a page asks you to run Python or to load a file, that "
    "step needs JupyterLab."
)


def write_site(
    notebooks: Sequence[Path],
    output: Path,
    *,
    execute: bool,
    show_code: bool,
    timeout: int,
    template: Path | None,
    progress: Callable[[str], None],
    complain: Callable[[str], None],
    **layout: Any,
) -> Path:
    """Returns the index. No notebooks means the course. If any fails, nothing is written."""
    is_course = not notebooks
    if is_course:
        course = shipped_folder("notebooks", "share/epiwidgets/notebooks")
        notebooks = sorted(course.glob("*.ipynb"))
    pages = name_pages(list(dict.fromkeys(notebooks)))
    lessons = [page for page in pages.values() if page != HOME]
    folder = SiteFolder(output)
    folder.check([HOME.file, CALCULATOR.file, *(f for p in lessons for f in (p.file, p.slides))])
    site = Site(pages, output, template, exclude_input=not show_code, **layout)

    def add(path: Path) -> list[str]:
        notebook = read_notebook(path)
        if is_course and pages[path] == HOME:
            notebook = _course_index(notebook)
        elif (execute or is_course) and any(cell.cell_type == "code" for cell in notebook.cells):
            run_notebook(notebook, path.parent, timeout)
        return (site.add_index if pages[path] == HOME else site.add_lesson)(path, notebook)

    failed, without_answers = 0, 0
    # The index comes last, since it lists the others by their titles.
    for number, path in enumerate(sorted(pages, key=lambda path: pages[path] == HOME), start=1):
        name = path.name if is_course else path
        progress(f"[{number}/{len(pages) + 1}] {name}")
        try:
            warnings = dict.fromkeys(add(path))
        except Exception as error:  # The rest get their turn, so that one run shows every fault.
            complain(f"{name}: {failure_message(error)}")
            failed += 1
            continue
        without_answers += NO_ANSWERS_FOUND in warnings
        for warning in warnings:
            if warning != NO_ANSWERS_FOUND:  # An index or a glossary has none.
                complain(f"{name}: warning: {warning}")
    if failed:
        raise InputError(
            f"The site was not written, since {failed} of {len(pages)} notebooks failed. Mend "
            "them, or leave them out."
        )
    if without_answers == len(pages):
        complain(f"warning: {NO_ANSWERS_FOUND}")
    progress(f"[{len(pages) + 1}/{len(pages) + 1}] The calculator")
    site.add_calculator()
    if HOME not in pages.values():
        site.add_index(Path(HOME.name), new_notebook(cells=[new_markdown_cell("# Contents")]))
    folder.write(site.finished())
    return output / HOME.file


def _course_index(index: NotebookNode) -> NotebookNode:
    """Its title and its lists of notebooks. The rest of it is about working in JupyterLab."""
    first, *rest = (cell for cell in index.cells if cell.cell_type == "markdown")
    title = first.source.partition("\n")[0]
    lists = [new_markdown_cell(cell.source) for cell in rest if ".ipynb)" in cell.source]
    notebook: NotebookNode = new_notebook(
        cells=[new_markdown_cell(f"{title}\n\n{_WELCOME}"), *lists]
    )
    return notebook
