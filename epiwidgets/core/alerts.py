"""Notes which say that a result is probably not what was meant, and the warning that they raise.

Put an `Alert` among a result's notes, and pass the notes to `warn_of` as the public call returns.
"""

import inspect
import warnings
from collections.abc import Iterable
from typing import Any

from epiwidgets.core.errors import is_notebook_cell


class DataWarning(UserWarning):
    """The result is probably not what was meant. The message names the option that settles it.

    The same text is among the result's notes. To stop a script at the first one, call
    ``warnings.simplefilter("error", epi.DataWarning)``.
    """

    __module__ = "epiwidgets"


class Alert(str):
    """A note that is also a `DataWarning`. Any operation on its text gives a plain note."""


def alerts_among(notes: Iterable[object]) -> list[Alert]:
    return list(dict.fromkeys(note for note in notes if isinstance(note, Alert)))


def warn_of(notes: Iterable[object]) -> None:
    """Raise each alert once, at the line that called the package."""
    for alert in alerts_among(notes):
        file, line, module = _users_line()
        usual = warnings.formatwarning
        if is_notebook_cell(file):
            warnings.formatwarning = _without_path
        try:
            # With no registry, Python does not hide the warning when a cell is run again.
            warnings.warn_explicit(str(alert), DataWarning, file, line, module)
        finally:
            warnings.formatwarning = usual


def _users_line() -> tuple[str, int, str]:
    frame = inspect.currentframe()
    while frame is not None:
        module = str(frame.f_globals.get("__name__"))
        if module.partition(".")[0] not in ("epiwidgets", "contextlib"):
            return frame.f_code.co_filename, frame.f_lineno, module
        frame = frame.f_back
    return "<unknown>", 0, "epiwidgets"


def _without_path(message: object, *_where: Any, **_more: Any) -> str:
    """A cell's file is a temporary one, whose path tells a student nothing."""
    return f"{DataWarning.__name__}: {message}\n"
