"""Run the pandoc that came with pypandoc."""

import json
import subprocess
from collections.abc import Sequence
from pathlib import Path

import pypandoc

_SCRIPT = Path(__file__).with_name("convert_each.lua")
# pypandoc would prefer any newer pandoc on the machine; the bundled one is the one tested.
_BUNDLED = Path(pypandoc.__file__).with_name("files") / "pandoc"


def _run(text: str, *arguments: str | Path) -> bytes:
    finished = subprocess.run(
        [_BUNDLED, *arguments], input=text.encode(), capture_output=True, check=False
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
