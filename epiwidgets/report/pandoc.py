"""Run the pandoc that came with pypandoc, or where that cannot run, one on PATH."""

import json
import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from functools import cache
from itertools import chain
from pathlib import Path

import pypandoc

from epiwidgets.core.errors import InputError

_SCRIPT = Path(__file__).with_name("convert_each.lua")
# pypandoc would prefer any newer pandoc on the machine; the bundled one is the one tested.
_BUNDLED = Path(pypandoc.__file__).with_name("files") / "pandoc"
_OLDEST = (3, 8, 2)  # 3.5 cannot write our Typst math or Word footnotes.


def _version(program: str) -> tuple[int, ...]:
    """Empty for a program that cannot run, such as an Intel one on Apple silicon."""
    try:
        asked = subprocess.run([program, "--version"], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return ()
    found = re.match(rb"pandoc\S* (\d+(?:\.\d+)*)", asked.stdout)
    return tuple(map(int, found[1].split(b"."))) if found else ()


@cache
def _program() -> str:
    on_path = (shutil.which("pandoc", path=folder) for folder in os.get_exec_path())
    others = "there is no other on PATH"
    for program in chain([str(_BUNDLED)], filter(None, on_path)):
        if (version := _version(program)) >= _OLDEST:
            return program
        if version:
            others = f"{program} is only version {'.'.join(map(str, version))}"
    raise InputError(
        f"Reports need pandoc. The one that came with epiwidgets cannot run on this computer, and "
        f"{others}. Install pandoc {'.'.join(map(str, _OLDEST))} or later from pandoc.org (on a "
        "Mac, 'brew install pandoc' does it), and export again."
    )


def _run(text: str, *arguments: str | Path) -> bytes:
    finished = subprocess.run(
        [_program(), *arguments], input=text.encode(), capture_output=True, check=False
    )
    if finished.returncode:
        raise RuntimeError(f"pandoc failed: {finished.stderr.decode(errors='replace')}")
    return finished.stdout


def convert_each(snippets: Sequence[str], source: str, target: str) -> list[str]:
    """Convert many snippets in one run, since pandoc is slow to start.

    Each is read alone, so an unclosed code fence cannot swallow the next cell.
    """
    if not any(snippets):
        return list(snippets)
    request = {"snippets": snippets, "source": source, "target": target}
    converted: list[str] = json.loads(_run(json.dumps(request), "lua", _SCRIPT))
    return converted


def html_to_word(html: str) -> bytes:
    """In its sandbox, pandoc reads no file and no address that the text names."""
    options = ("--sandbox", "--shift-heading-level-by=-1", "--output=-")
    return _run(html, "--from=html-auto_identifiers", "--to=docx", *options)
