"""The JavaScript and CSS that widgets need in a page."""

import base64
import re
import zlib
from functools import cache, lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython

from epiwidgets.cache import kept
from epiwidgets.charts.theme import css_variables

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
def notebook_script() -> str:
    """A widget's module. It is compressed, since saved widget state has a copy for each widget."""
    source = f'await unpacked("{packed(script("notebook.js"))}").text()'
    return f"{script('kernel/packing.js')}\nexport default (await moduleOf({source})).default;"


@cache
def stylesheet() -> str:
    """All the style sheets. Like the script, it is saved with each widget, and so kept small."""
    rules = "".join((_FRONTEND / name).read_text(encoding="utf-8") for name in _STYLE_SHEETS)
    rules = re.sub(r"\s+", " ", re.sub(r"/\*.*?\*/", "", rules, flags=re.DOTALL))
    return f".epiwidget{{{css_variables()}}}{rules}"


_vega_was_sent = False


def send_vega_ahead() -> None:
    """Send Vega once to a live notebook, which loads it while Python makes the first widget.

    A front end that offers input is a live one. In a batch run no browser would take Vega out of
    the courier's state, and the notebook would save it.
    """
    global _vega_was_sent
    # Only a kernel's shell has a request that it is serving.
    request: dict[str, Any] = getattr(get_ipython(), "get_parent", dict)()
    if _vega_was_sent or not request.get("content", {}).get("allow_stdin"):
        return
    import anywidget
    import traitlets

    class Courier(anywidget.AnyWidget):
        _esm = script("kernel/courier.js")
        #: The browser takes it and empties the trait.
        _vega = traitlets.Unicode().tag(sync=True)

    Courier(_vega=vega_script())
    _vega_was_sent = True


@cache
def vega_script() -> str:
    """Vega and Vega-Lite, as a module that sets ``globalThis.epiwidgetsEmbed``."""
    entry = "globalThis.epiwidgetsEmbed = vegaEmbed;"

    def bundle() -> str:
        import vl_convert

        return vl_convert.javascript_bundle(entry)

    return kept(f"{entry} {version('vl-convert-python')}", bundle)
