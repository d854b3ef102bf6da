"""Tell people when the package has newer lessons than the copies that they work in."""

import hashlib
import json
import os
import shlex
from contextlib import suppress
from itertools import count
from pathlib import Path

from epiwidgets.files import shipped_folder, write_atomically

#: The edition of each lesson when it was copied. The copy cannot say, once it has been edited.
_RECORD = ".epiwidgets-editions.json"


def news_of_lessons(folder: Path) -> str:
    """What to tell the user, if anything. Call it after copying, which it takes note of."""
    known = _read_record(folder)
    record = dict(known)
    newer, unknown = [], []
    for lesson in sorted(shipped_folder("notebooks", "share/epiwidgets/notebooks").glob("*.ipynb")):
        edition = _edition(lesson)
        if _edition(folder / lesson.name) == edition:
            record[lesson.name] = edition
        elif lesson.name not in record:
            unknown.append(lesson.name)
        elif record[lesson.name] != edition:
            newer.append(lesson.name)
    if record != known:
        with suppress(OSError):  # A folder that is only to be read can still be opened.
            write_atomically(folder / _RECORD, json.dumps(record, indent=1).encode())
    lines = [
        f"{finding}: {', '.join(names)}."
        for finding, names in (
            ("There are newer versions of these lessons", newer),
            ("These lessons are older than the package's, or you have edited them", unknown),
        )
        if names
    ]
    if not lines:
        return ""
    advice = "Yours were kept. To get the current ones in a folder beside them, run:"
    return "\n".join([*lines, advice, f"    epiwidgets lab {_free_folder_beside(folder)}"])


def _edition(notebook: Path) -> str:
    """A digest of what the cells say, which running and saving do not change."""
    try:
        cells = json.loads(notebook.read_bytes())["cells"]
        sources = [text for cell in cells if (text := "".join(cell["source"]))]
    except (OSError, ValueError, LookupError, TypeError):
        return ""
    return hashlib.sha256(json.dumps(sources).encode()).hexdigest()


def _read_record(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _free_folder_beside(folder: Path) -> str:
    """As it is typed in a terminal."""
    names = (Path(f"{folder.resolve()}-{number}") for number in count(2))
    free = str(next(name for name in names if not name.exists()))
    return f'"{free}"' if os.name == "nt" else shlex.quote(free)
