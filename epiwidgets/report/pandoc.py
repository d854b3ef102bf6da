"""Convert many snippets with one run of pandoc, which is slow to start."""

import json
import subprocess
from collections.abc import Sequence
from pathlib import Path

import pypandoc

_SCRIPT = Path(__file__).with_name("convert_each.lua")
_BUNDLED = Path(pypandoc.__file__).with_name("files") / "pandoc"


def convert_each(snippets: Sequence[str], source: str, target: str) -> list[str]:
    """Each snippet is read alone, so an unclosed code fence cannot swallow the next cell."""
    if not snippets:
        return []
    request = {"snippets": snippets, "source": source, "target": target}
    # pypandoc would prefer any newer pandoc on the machine; the bundled one is the one tested.
    finished = subprocess.run(
        [_BUNDLED, "lua", _SCRIPT],
        input=json.dumps(request).encode(),
        capture_output=True,
        check=False,
    )
    if finished.returncode:
        raise RuntimeError(f"pandoc failed: {finished.stderr.decode(errors='replace')}")
    converted: list[str] = json.loads(finished.stdout)
    return converted
