"""Choose how a report shows an ordinary output of a code cell."""

import json
import re
from collections.abc import Mapping
from html import escape
from typing import Any, NamedTuple

from nbconvert.filters.ansi import strip_ansi

from epiwidgets.core.alerts import DataWarning
from epiwidgets.core.citations import METHODS_MIME_TYPE
from epiwidgets.core.display import paragraph, warning_line, warning_paragraph
from epiwidgets.report.notebook.pictures import SVG, data_url
from epiwidgets.report.programs.drawing import draw

Output = Mapping[str, Any]

# Where the specification starts in the HTML that Altair displays by default.
_ALTAIR_SPEC = re.compile(r'\}\)\((?=\{")')
_RAISED = re.compile(rf"^{DataWarning.__name__}: (.+)\n?", re.MULTILINE)
_BITMAPS = ("image/png", "image/jpeg", "image/gif", "image/webp")
_BOOKKEEPING = {METHODS_MIME_TYPE, "application/vnd.google.colaboratory.intrinsic+json"}
_LOST_FIGURE = re.compile(r"<Figure size .*>|alt\.\w*Chart\(\.\.\.\)|<VegaLite \d+ object>.*", re.S)
_REPR = re.compile(r"<.*>|[\w.]+\(.*\)|", re.DOTALL)
# What the last line of a plotting cell returns, such as "[<matplotlib.lines.Line2D at 0x7f>]".
_PLOTTING_LEFTOVER = re.compile(
    r"(array)?[\[({\s]*('\w+': \[)?<(matplotlib\.|seaborn\.|Axes|\w+Container object).*"
    r"|\(array\(.*<(\w+Container object|a list of).*|\[?Text\(.*|<Figure size .* with 0 Axes>",
    re.DOTALL,
)


class Markup(NamedTuple):
    text: str
    is_markdown: bool = False


class CannotShow(Exception):
    """An output that no report can hold. The message says what it is."""


def worth_showing(outputs: list[Output]) -> list[Output]:
    """A cell's outputs with printed text joined up, and without what plotting leaves behind."""
    kept: list[Output] = []
    has_figure = any({SVG, *_BITMAPS} & set(output.get("data", {})) for output in outputs)
    displayed = {
        text
        for output in outputs
        if "text/html" in output.get("data", {})
        for text in _warnings_of(output)
    }
    for output in outputs:
        if displayed and output["output_type"] == "stream":
            once = _RAISED.sub(lambda m: "" if m[1] in displayed else m[0], output["text"])
            output = {**output, "text": once}
        data = output.get("data", {})
        is_text = set(data) == {"text/plain"}
        if is_text and has_figure and _PLOTTING_LEFTOVER.fullmatch(data["text/plain"]):
            continue
        if output["output_type"] == "stream" and kept and kept[-1].get("name") == output["name"]:
            kept[-1] = {**output, "text": kept[-1]["text"] + output["text"]}
        elif data or "data" not in output:
            kept.append(output)
    return kept


def output_markup(output: Output) -> Markup:
    if output["output_type"] == "stream":
        return _printed(output["text"])
    if output["output_type"] == "error":
        lines = output["traceback"] or [f"{output['ename']}: {output['evalue']}"]
        return _preformatted("\n".join(lines), "epi-error")

    data = output["data"]
    if (spec := _chart_spec(data)) is not None:
        if (svg := draw(spec).result()) is None:
            raise CannotShow("a chart that is invalid or loads its data from elsewhere")
        return _image(data_url(SVG, svg.encode()), {"alt": spec.get("description")})
    metadata = output.get("metadata", {})
    if SVG in data:
        return _image(data_url(SVG, data[SVG].encode()), metadata.get(SVG))
    html = data.get("text/html", "")
    if html and "<script" not in html.lower():
        return Markup(html)
    for kind in _BITMAPS:
        if kind in data:
            return _image(f"data:{kind};base64,{data[kind]}", metadata.get(kind))
    if "colab-df-" in html:  # Colab sets buttons beside each data frame.
        return Markup(re.sub(r"<(script|button)\b.*?</\1>", "", html, flags=re.DOTALL))
    for kind in ("text/markdown", "text/latex"):
        if kind in data:
            return Markup(data[kind], is_markdown=True)
    if html or "application/javascript" in data:
        raise CannotShow("an output that needs a script")
    if "application/json" in data:
        text = json.dumps(data["application/json"], indent=2, ensure_ascii=False)
        return _preformatted(text, "epi-printed")
    text = data.get("text/plain", "")
    if METHODS_MIME_TYPE in data:  # An estimate or a test, which reads as a sentence.
        warnings = {warning_line(w): warning_paragraph(w) for w in _warnings_of(output)}
        lines = "".join(warnings.get(line) or paragraph(line) for line in text.splitlines())
        return Markup(f'<div class="epi-summary">{lines}</div>')
    if _LOST_FIGURE.fullmatch(text.strip()):
        raise CannotShow("a figure that was saved without its picture")
    if (others := set(data) - {"text/plain", *_BOOKKEEPING}) and _REPR.fullmatch(text.strip()):
        raise CannotShow(f"an output of type {', '.join(sorted(others))}")
    return _preformatted(text, "epi-printed")


def _warnings_of(output: Output) -> list[str]:
    match output.get("data", {}).get(METHODS_MIME_TYPE):
        case {"warnings": list(warnings)}:
            return [text for text in warnings if isinstance(text, str)]
    return []


def _printed(text: str) -> Markup:
    """Printed text, where a `DataWarning` stands out."""
    pieces = _RAISED.split(text)
    return Markup(
        "".join(
            warning_paragraph(piece) if place % 2 else _preformatted(piece, "epi-printed").text
            for place, piece in enumerate(pieces)
        )
    )


def _preformatted(text: str, kind: str) -> Markup:
    # A progress bar goes back to the start of its line, and only its last state is seen.
    lines = (line.rstrip("\r").rpartition("\r")[2] for line in strip_ansi(text).split("\n"))
    seen = "\n".join(lines).rstrip()
    return Markup(f'<pre class="{kind}"><code>{escape(seen)}</code></pre>' if seen else "")


def _image(url: str, metadata: object) -> Markup:
    given = metadata if isinstance(metadata, dict) else {}
    attributes = {
        "src": url,
        **{name: given.get(name) for name in ("alt", "title", "width", "height")},
    }
    written = (f'{name}="{escape(str(value))}"' for name, value in attributes.items() if value)
    return Markup(f"<p><img {' '.join(written)}></p>")


def _chart_spec(data: Mapping[str, Any]) -> dict[str, Any] | None:
    for kind, value in data.items():
        if re.match(r"application/vnd\.vega(lite)?\.", kind) and isinstance(value, dict):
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
