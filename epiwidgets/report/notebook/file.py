"""Read a notebook file, of any version, without changing it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import nbformat

from epiwidgets.core.errors import InputError, shown


class NeverRunError(InputError):
    """Its message must make sense in JupyterLab's menu, which has no options."""


def for_command_line(error: InputError) -> str:
    return f"{error} Or add --execute." if isinstance(error, NeverRunError) else str(error)


@contextmanager
def refusing_damage(*kinds: type[Exception]) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (nbformat.ValidationError, *kinds) as error:
        cause = str(error).partition("\n")[0][:120]
        raise InputError(f"This is not a notebook, or it is damaged ({cause}).") from None


def read_notebook(path: Path) -> nbformat.NotebookNode:
    try:
        with refusing_damage(UnicodeError):
            return parse_notebook(path.read_text(encoding="utf-8"))
    except OSError as error:
        raise InputError(f"Cannot read it: {error.strerror}.") from None


def parse_notebook(text: str) -> nbformat.NotebookNode:
    text = text.removeprefix("\ufeff")
    with refusing_damage(ValueError, AttributeError, KeyError, TypeError):
        version = nbformat.reader.parse_json(text).get("nbformat", 1)
        if version not in nbformat.versions:
            raise InputError(
                f"The notebook is in version {shown(version)} of Jupyter's format, and this "
                f"installation reads up to version {nbformat.current_nbformat}. Upgrade nbformat."
            )
        notebook = nbformat.convert(nbformat.reader.reads(text), 4)
        if isinstance(notebook.metadata.get("authors"), str):  # The format wants a list.
            notebook.metadata.authors = [notebook.metadata.authors]
        normalized: nbformat.NotebookNode = nbformat.validator.normalize(notebook)[1]
        nbformat.validate(normalized, relax_add_props=True)
    return normalized
