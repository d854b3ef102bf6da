"""Open the lessons in JupyterLab."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from epiwidgets.core.errors import InputError
from epiwidgets.files import shipped_folder


def copy_lessons(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy the lessons that are not yet there. Returns those copied and those left alone."""
    copied: list[Path] = []
    kept: list[Path] = []
    lessons = shipped_folder("notebooks", "share/epiwidgets/notebooks")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for lesson in sorted(lessons.glob("*.ipynb")):
            target = folder / lesson.name
            try:
                with target.open("xb") as file:
                    file.write(lesson.read_bytes())
                copied.append(target)
            except FileExistsError:
                kept.append(target)
    except OSError as error:
        raise InputError(
            f"Cannot copy the lessons to {folder}: {error.strerror}. Choose another folder."
        ) from None
    return copied, kept


def lab_environment() -> dict[str, str]:
    """The environment in which JupyterLab saves widget state, with no user's setting changed."""
    ours = str(Path(__file__).with_name("config"))
    paths = filter(None, [os.environ.get("JUPYTER_CONFIG_PATH"), ours])
    return {**os.environ, "JUPYTER_CONFIG_PATH": os.pathsep.join(paths)}


@contextmanager
def _preparing_widgets() -> Iterator[None]:
    """Fill the cache meanwhile, in a process that gives its memory back when it is done."""
    command = [sys.executable, "-P", "-m", "epiwidgets.widgets.prepare"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.terminate()


def run_lab(folder: Path, jupyter_options: Sequence[str]) -> int:
    """Run JupyterLab in a folder until it is stopped, and return its exit status."""
    # -P keeps a student's own "random.py" in that folder from being imported by the server.
    command = [sys.executable, "-P", "-m", "epiwidgets.lab.server", *jupyter_options]
    with subprocess.Popen(command, cwd=folder, env=lab_environment()) as server:
        signal.signal(signal.SIGTERM, lambda *_: server.terminate())
        # Ctrl+C reaches the server too, which asks before it shuts down.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        with _preparing_widgets():
            return server.wait()
