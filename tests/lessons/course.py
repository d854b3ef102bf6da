"""The notebooks of the course, and the data that their cells define."""

import ast
from functools import cache

import nbformat
from support import ROOT

FOLDER = ROOT / "notebooks"
NOTEBOOKS = {
    path.stem: nbformat.read(path, as_version=4) for path in sorted(FOLDER.glob("[0-9]*.ipynb"))
}
INDEX, *LESSONS = NOTEBOOKS


def number_of(name):
    return int(name.partition("-")[0])


def cells_of(name):
    return {cell.id: cell for cell in NOTEBOOKS[name].cells}


def passages_of(name):
    """The prose by id. A passage goes on in `id_2` and so on, where part of it is for a slide."""
    passages = {}
    for cell in NOTEBOOKS[name].cells:
        if cell.cell_type == "markdown":
            passages.setdefault(cell.id.partition("_")[0], []).append(cell.source)
    return {passage: "\n\n".join(parts) for passage, parts in passages.items()}


@cache
def variables_of(name):
    """What the lesson imports and assigns. What it only displays is not run."""
    variables = {}
    for cell in NOTEBOOKS[name].cells:
        if cell.cell_type == "code":
            body = [line for line in ast.parse(cell.source).body if not isinstance(line, ast.Expr)]
            exec(compile(ast.Module(body, []), name, "exec"), variables)
    return variables


def shown_by(name, cell_id):
    """The value that a code cell displays, made afresh."""
    last = ast.parse(cells_of(name)[cell_id].source).body[-1]
    return eval(ast.unparse(last), variables_of(name))
