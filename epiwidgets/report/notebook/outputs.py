"""Choose how a report shows an ordinary output of a code cell."""

import json
import re
from collections.abc import Mapping
from html import escape
from typing import Any, NamedTuple

from epiwidgets.charts.vega import draw
from epiwidgets.core.citations import METHODS_MIME_TYPE
from epiwidgets.core.display import paragraph, warning_line, warning_paragraph
from epiwidgets.core.errors import shown
from epiwidgets.report.notebook.pictures import SVG, data_url
from epiwidgets.report.notebook.printed import (
    preformatted,
    printed_html,
    without_repeats,
    without_warnings,
)

Output = Mapping[str, Any]

# Where the specification starts in the HTML that Altair displays by default.
_ALTAIR_SPEC = re.compile(r'\}\)\((?=\{")')
_AS_PICTURE = "Save it as a PNG or SVG file, and show that instead."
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

    def __init__(self, what: str, remedy: str = "") -> None:
        super().__init__(what)
        self.remedy = remedy


def worth_showing(outputs: list[Output], *, warnings: bool | None) -> list[Output]:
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
        data = output.get("data", {})
        is_text = set(data) == {"text/plain"}
        if is_text and has_figure and _PLOTTING_LEFTOVER.fullmatch(data["text/plain"]):
            continue
        if output["output_type"] == "stream" and kept and kept[-1].get("name") == output["name"]:
            kept[-1] = {**output, "text": kept[-1]["text"] + output["text"]}
        elif data or "data" not in output:
            kept.append(output)
    for place, output in enumerate(kept):
        if output["output_type"] == "stream":
            is_error = output["name"] == "stderr"
            text = without_warnings(output["text"], is_error_stream=is_error, wanted=warnings)
            kept[place] = {**output, "text": without_repeats(text, displayed)}
    return kept


def output_markup(output: Output) -> Markup:
    if output["output_type"] == "stream":
        return Markup(printed_html(output["text"]))
    if output["output_type"] == "error":
        lines = output["traceback"] or [f"{output['ename']}: {output['evalue']}"]
        return Markup(preformatted("\n".join(lines), "epi-error"))
    if output["output_type"] not in ("display_data", "execute_result"):
        raise CannotShow(
            f"an output of the unknown type {shown(output['output_type'])}",
            "Upgrade epiwidgets, or add --execute.",
        )

    data = output["data"]
    if (spec := _chart_spec(data)) is not None:
        if (svg := draw(spec).result()) is None:
            raise CannotShow(
                "a chart that is invalid or loads its data from elsewhere",
                "Give the chart a data frame, not an address.",
            )
        return _image(data_url(SVG, svg.encode()), {"alt": spec.get("description")})
    metadata = output.get("metadata", {})
    if SVG in data:
        return _image(data_url(SVG, data[SVG].encode()), metadata.get(SVG))
    # xarray and scikit-learn fold their HTML into a grid of panels, and say to use text without it.
    html = "" if "text-repr-fallback" in data.get("text/html", "") else data.get("text/html", "")
    if html and "<script" not in html.lower():
        return Markup(html)
    for kind in _BITMAPS:
        if kind in data:
            return _image(f"data:{kind};base64,{data[kind]}", metadata.get(kind))
    if "colab-df-" in html:  # Colab sets buttons beside each data frame.
        return Markup(re.sub(r"<(script|button)\b.*?</\1>", "", html, flags=re.DOTALL))
    if any("plotly" in kind for kind in data) or "Plotly" in html:
        raise CannotShow(
            "a Plotly chart",
            'For a still picture, run pip install kaleido, and show it with figure.show("png").',
        )
    if "text/vnd.mermaid" in data:
        raise CannotShow("a Mermaid diagram", _AS_PICTURE)
    # Another form of a table would hold what the HTML hides.
    if "<table" in html:
        raise CannotShow("a table that needs a script", "Display it as a plain data frame.")
    if "text/markdown" in data:
        return Markup(data["text/markdown"], is_markdown=True)
    if "text/latex" in data:
        return Markup(paragraph(data["text/latex"]))
    if html or "application/javascript" in data:
        raise CannotShow("an output that needs a script", _AS_PICTURE)
    if "application/json" in data:
        text = json.dumps(data["application/json"], indent=2, ensure_ascii=False)
        return Markup(preformatted(text))
    text = data.get("text/plain", "")
    if METHODS_MIME_TYPE in data:  # An estimate or a test, which reads as a sentence.
        warnings = {warning_line(w): warning_paragraph(w) for w in _warnings_of(output)}
        lines = "".join(warnings.get(line) or paragraph(line) for line in text.splitlines())
        return Markup(f'<div class="epi-summary">{lines}</div>')
    if _LOST_FIGURE.fullmatch(text.strip()):
        raise CannotShow(
            "a figure that was saved without its picture", "Run the cell again and save."
        )
    if (others := set(data) - {"text/plain", *_BOOKKEEPING}) and _REPR.fullmatch(text.strip()):
        raise CannotShow(f"an output of type {', '.join(sorted(others))}", _AS_PICTURE)
    return Markup(preformatted(text))


def _warnings_of(output: Output) -> list[str]:
    match output.get("data", {}).get(METHODS_MIME_TYPE):
        case {"warnings": list(warnings)}:
            return [text for text in warnings if isinstance(text, str)]
    return []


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
