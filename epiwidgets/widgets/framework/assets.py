"""The JavaScript and CSS that widgets need in a page."""

import base64
import hashlib
import re
import zlib
from functools import cache, lru_cache
from pathlib import Path

from epiwidgets.cache import compiled
from epiwidgets.charts.theme import css_variables

#: The key under which `prepare` keeps a widget for pages to rehearse with.
SAMPLE = "sample widget"

_FRONTEND = Path(__file__).with_name("frontend")
_STYLE_SHEETS = ("widget.css", "controls/controls.css", "counts/counts.css", "toolbar/toolbar.css")
_IMPORT = re.compile(r'import \{[^}]*\} from "([\w./]+\.js)";\n')


@cache
def script(entry: str) -> str:
    """A front-end module and those it imports, as one module.

    anywidget takes a single module, and installing must not need Node. Joining the files is
    enough, provided that they import only by name and share no top-level names.
    """
    sources: dict[Path, str] = {}

    def include(path: Path) -> None:
        if path not in sources:
            source = path.read_text(encoding="utf-8")
            for imported in _IMPORT.findall(source):
                include((path.parent / imported).resolve())
            sources[path] = _IMPORT.sub("", source)

    include(_FRONTEND / entry)
    # A notebook may save a copy for every widget, so comments and indents are left behind.
    code = re.sub(r"/\*\*.*?\*/", "", "".join(sources.values()), flags=re.DOTALL)
    lines = (line.strip() for line in code.splitlines())
    return "\n".join(line for line in lines if line and not line.startswith("//"))


@lru_cache(maxsize=16)
def packed(text: str) -> str:
    """Compressed, for `kernel/packing.js` to unpack."""
    return base64.b64encode(zlib.compress(text.encode(), 3)).decode()


@cache
def shared_module() -> str:
    """Code that names the exports of notebook.js ``shared``.

    It is compressed, since saved widget state has a copy for each widget.
    """
    code = compiled("notebook.js", lambda: packed(script("notebook.js")))
    name = hashlib.sha256(code.encode()).hexdigest()
    return f'{script("kernel/packing.js")}\nconst shared = await sharedModule("{name}", "{code}");'


def notebook_script() -> str:
    return f"{shared_module()}\nexport default shared.widget;"


@cache
def stylesheet() -> str:
    """All the style sheets. Like the script, it is saved with each widget, and so kept small."""
    rules = "".join((_FRONTEND / name).read_text(encoding="utf-8") for name in _STYLE_SHEETS)
    rules = re.sub(r"\s+", " ", re.sub(r"/\*.*?\*/", "", rules, flags=re.DOTALL))
    return f".epiwidget{{{css_variables()}}}{rules}"
