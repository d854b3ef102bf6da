"""Choose how a report shows an ordinary output of a code cell."""

import json
import re
from collections.abc import Mapping
from html import escape
from typing import Any, NamedTuple

import vl_convert
from nbconvert.filters.ansi import strip_ansi

from epiwidgets.report.markup import data_url

# Where the specification starts in the HTML that Altair displays by default.
_ALTAIR_SPEC = re.compile(r'\}\)\((?=\{")')
_OBJECT_REPR = re.compile(r"<[\w.]+( object)? at 0x[0-9a-fA-F]+>")


class Markup(NamedTuple):
    text: str
    is_markdown: bool = False


class CannotShow(Exception):
    """An output that no report can hold. The message says what it is."""


def preformatted(text: str, kind: str) -> Markup:
    return Markup(f'<pre class="{kind}"><code>{escape(strip_ansi(text).rstrip())}</code></pre>')


def output_markup(output: Mapping[str, Any]) -> Markup:
    if output["output_type"] == "stream":
        return preformatted(output["text"], "epi-printed")
    if output["output_type"] == "error":
        lines = output["traceback"] or [f"{output['ename']}: {output['evalue']}"]
        return preformatted("\n".join(lines), "epi-error")

    data = output["data"]
    if (spec := _vega_lite_spec(data)) is not None:
        return _image(data_url("image/svg+xml", chart_svg(spec).encode()), spec.get("description"))
    if "image/svg+xml" in data:
        return _image(data_url("image/svg+xml", data["image/svg+xml"].encode()))
    html = data.get("text/html", "")
    if html and "<script" not in html.lower():
        return Markup(html)
    for kind in ("image/png", "image/jpeg", "image/gif"):
        if kind in data:
            width = output.get("metadata", {}).get(kind, {}).get("width")
            return _image(f"data:{kind};base64,{data[kind]}", width=width)
    for kind in ("text/markdown", "text/latex"):
        if kind in data:
            return Markup(data[kind], is_markdown=True)
    if html or "application/javascript" in data:
        raise CannotShow("an output that needs a script")
    if "text/plain" not in data or (len(data) > 1 and _OBJECT_REPR.fullmatch(data["text/plain"])):
        raise CannotShow(f"an output of type {', '.join(data) or 'unknown'}")
    return preformatted(data["text/plain"], "epi-printed")


def chart_svg(spec: dict[str, Any]) -> str:
    try:
        return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    except ValueError:
        raise CannotShow("a chart that is invalid or loads its data from elsewhere") from None


def _image(url: str, description: object = None, width: object = None) -> Markup:
    size = f' width="{width}"' if isinstance(width, int) else ""
    return Markup(
        f'<p><img src="{escape(url)}" alt="{escape(str(description or "Figure"))}"{size}></p>'
    )


def _vega_lite_spec(data: Mapping[str, Any]) -> dict[str, Any] | None:
    for kind, value in data.items():
        if kind.startswith("application/vnd.vegalite.") and isinstance(value, dict):
            return value
    html = data.get("text/html", "")
    start = _ALTAIR_SPEC.search(html) if "altair-viz" in html else None
    if start is None:
        return None
    try:
        spec: dict[str, Any] = json.JSONDecoder().raw_decode(html, start.end())[0]
    except ValueError:
        return None
    return spec
