"""Turn a notebook's Markdown and HTML into HTML that runs nothing and fetches nothing.

Every format is made from this HTML, so no raw Typst or script can reach a report.
"""

import base64
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from urllib.parse import unquote

import nh3
from bs4 import BeautifulSoup

from epiwidgets.report.pandoc import convert_each
from epiwidgets.report.tex import normalize_math

# GitHub's dialect, which has tables, footnotes and math, is the nearest to Jupyter's.
_MARKDOWN = "gfm-gfm_auto_identifiers-yaml_metadata_block-emoji-task_lists"
_MATHML_TAGS = {
    *("math", "semantics", "annotation", "mrow", "mi", "mn", "mo", "mtext", "mspace", "mfrac"),
    *("msqrt", "mroot", "msub", "msup", "msubsup", "munder", "mover", "munderover", "mtable"),
    *("mtr", "mtd", "mstyle", "mpadded", "mphantom", "menclose"),
}
_MATHML_ATTRIBUTES = {
    *("display", "encoding", "stretchy", "form", "accent", "mathvariant", "columnalign"),
    *("linethickness", "displaystyle", "minsize", "maxsize", "notation", "width", "xmlns"),
}
_CLEANER = nh3.Cleaner(
    tags=nh3.ALLOWED_TAGS | _MATHML_TAGS | {"section", "tfoot"},
    attributes={
        **nh3.ALLOWED_ATTRIBUTES,
        **dict.fromkeys(_MATHML_TAGS, _MATHML_ATTRIBUTES),
        "*": {"class", "style", "role"},
        "a": {"href", "id"},
        "li": {"id"},
    },
    filter_style_properties={"text-align"},
    url_schemes={"http", "https", "mailto", "data", "attachment"},
)

_SIGNATURES = {
    "image/png": re.compile(rb"\x89PNG\r\n"),
    "image/jpeg": re.compile(rb"\xff\xd8\xff"),
    "image/gif": re.compile(rb"GIF8[79]a"),
    "image/webp": re.compile(rb"RIFF....WEBP", re.DOTALL),
    "image/svg+xml": re.compile(rb"(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<svg[\s>]"),
}


def markdown_to_html(sources: Sequence[str]) -> list[str]:
    return convert_each(list(map(normalize_math, sources)), _MARKDOWN, "html")


def data_url(mime_type: str, content: bytes) -> str:
    return f"data:{mime_type};base64,{base64.b64encode(content).decode()}"


def image_type(content: bytes) -> str | None:
    return next((kind for kind, start in _SIGNATURES.items() if start.match(content)), None)


def self_contained(
    html: str,
    folder: Path,
    attachments: Mapping[str, Mapping[str, str]],
    warn: Callable[[str], None],
) -> str:
    """Clean HTML with its images inside it."""
    if re.search(r"<(script|iframe|video|audio|object|embed|svg)\b", html, re.IGNORECASE):
        warn("a script, inline drawing or embedded page was left out.")
    page = BeautifulSoup(_CLEANER.clean(html), "html.parser")
    for image in page.find_all("img"):
        source = str(image.get("src", ""))
        content = _image_content(source, folder, attachments)
        if mime_type := image_type(content):
            image["src"] = data_url(mime_type, content)
        else:
            name = "embedded" if source.startswith("data:") else source
            warn(f"the image {name!r} was left out: it is not an image file on this computer.")
            image.replace_with(f"[Image not included: {image.get('alt') or name}]")
    for link in page.select('a[href^="data:" i]'):
        link.unwrap()
    if page.select("span.math"):
        warn("some math could not be read, and is shown as typed.")
    return str(page)


def _image_content(
    source: str, folder: Path, attachments: Mapping[str, Mapping[str, str]]
) -> bytes:
    """The bytes that an image's address stands for; none if it is remote or cannot be read."""
    try:
        if source.startswith("data:"):
            header, _, body = source.partition(",")
            return base64.b64decode(body) if header.endswith("base64") else unquote(body).encode()
        if source.startswith("attachment:"):
            bundle = attachments.get(unquote(source.removeprefix("attachment:")), {})
            body = next(iter(bundle.values()), "")
            return body.encode() if "<svg" in body else base64.b64decode(body)
        # A leading pair of slashes names another machine, also as a Windows path.
        if re.match(r"https?:|[/\\]{2}", unquote(source), re.IGNORECASE):
            return b""
        path = folder / unquote(source)
        return path.read_bytes() if path.is_file() else b""
    except (OSError, ValueError):
        return b""
