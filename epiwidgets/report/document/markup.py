"""Turn a notebook's Markdown and HTML into HTML that runs nothing and fetches nothing.

Every format is made from this HTML, so no raw Typst or script can reach a report. Cleaning also
drops all ``data-`` attributes and ids that start with ``epi-``, so later steps can trust those.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from html import escape
from pathlib import Path

import nh3
from bs4 import BeautifulSoup, Tag

from epiwidgets.core.printable import printable
from epiwidgets.report.document.tables import tidy_table
from epiwidgets.report.notebook.appearance import KEPT_PROPERTIES, URL_SCHEMES, as_seen
from epiwidgets.report.notebook.pictures import drawings_as_images, embed, find_picture
from epiwidgets.report.notebook.style_sheets import StyleSheets
from epiwidgets.report.pandoc import convert_each

# GitHub's dialect, which has tables and footnotes, is the nearest to Jupyter's.
_MARKDOWN = "gfm-gfm_auto_identifiers-yaml_metadata_block-emoji-task_lists-tex_math_dollars"
_MATHML_TAGS = {
    *("math", "semantics", "annotation", "mrow", "mi", "mn", "mo", "mtext", "mspace", "mfrac"),
    *("msqrt", "mroot", "msub", "msup", "msubsup", "munder", "mover", "munderover", "mtable"),
    *("mtr", "mtd", "mstyle", "mpadded", "mphantom", "menclose"),
}
_MATHML_ATTRIBUTES = {
    *("display", "encoding", "stretchy", "form", "accent", "mathvariant", "columnalign"),
    *("linethickness", "displaystyle", "minsize", "maxsize", "notation", "width", "xmlns"),
}
_KEPT_TAGS = nh3.ALLOWED_TAGS | _MATHML_TAGS | {"section", "tfoot"}
_ACTIVE_TAGS = {"script", "iframe", "video", "audio", "object", "embed", "canvas"}
_CLEANER = nh3.Cleaner(
    tags=_KEPT_TAGS,
    clean_content_tags={"style", "title", *_ACTIVE_TAGS},
    attributes={
        **nh3.ALLOWED_ATTRIBUTES,
        **dict.fromkeys(_MATHML_TAGS, _MATHML_ATTRIBUTES),
        **{name: {"colspan", "rowspan", "scope"} for name in ("td", "th")},
        **{name: {"span", "hidden"} for name in ("col", "colgroup")},
        "*": {"class", "style", "role", "id"},
        "a": {"href", "name"},
        "details": {"open"},
        "img": {"src", "alt", "title", "width", "height"},
    },
    attribute_filter=lambda _tag, name, value: (
        None if name in ("id", "name") and value.startswith("epi-") else value
    ),
    filter_style_properties=KEPT_PROPERTIES,
    url_schemes=URL_SCHEMES,
)

_TAG = re.compile(r"""<(/?)([a-zA-Z][^\s/<>]*)((?:"[^"]*"|'[^']*'|[^<>"'])*)>|<(?=[a-zA-Z])""")
_VALUED_ATTRIBUTE = re.compile(r"""[\w:.-]+\s*=\s*(?:"[^"]*"|'[^']*'|[^\s"']+)""")
_BARE_ATTRIBUTES = {
    *("/", "open", "hidden", "controls", "autoplay", "loop", "muted", "allowfullscreen"),
    *("async", "defer", "scoped", "nowrap", "border", "reversed", "markdown", "download"),
}
_KNOWN_TAGS = {
    *_KEPT_TAGS,
    *_ACTIVE_TAGS,
    *("style", "font", "big", "source", "picture", "label", "button", "form", "input", "option"),
    *("html", "head", "body", "main", "meta", "link", "title", "address"),
}
_OFTEN_UNCLOSED = {
    *("br", "hr", "wbr", "p", "li", "dt", "dd", "div", "center", "details", "option", "col"),
    *("thead", "tbody", "tfoot", "tr", "td", "th"),
}


def fragment(html: str) -> Tag:
    """Trusted HTML as a tree."""
    return BeautifulSoup(html, "html.parser")


def new_tag(name: str, **attributes: str) -> Tag:
    return BeautifulSoup("", "html.parser").new_tag(name, attrs=attributes)


def plain_text(tag: Tag) -> str:
    """The words of an element, without the TeX source of its math or the marks of its notes."""
    unseen = {id(s) for t in tag.select("annotation, [role=doc-noteref]") for s in t.strings}
    return " ".join("".join(s for s in tag.strings if id(s) not in unseen).split())


def markdown_to_html(sources: Sequence[str]) -> list[str]:
    # Without a final line break, pandoc takes a closing rule for three hyphens.
    converted = convert_each([source and f"{source}\n" for source in sources], _MARKDOWN, "html")
    return [_with_brackets_as_text(drawings_as_images(html)) for html in converted]


def _with_brackets_as_text(html: str) -> str:
    """Markdown takes ``a<b and c>d`` or ``<name>`` for a tag, which would then vanish."""
    unclosed: dict[str, list[int]] = defaultdict(list)
    paired: set[int] = set()
    for match in _TAG.finditer(html):
        starts = unclosed[(match[2] or "").lower()]
        if not match[1]:
            starts.append(match.start())
        elif starts:
            paired |= {starts.pop(), match.start()}

    def as_meant(match: re.Match[str]) -> str:
        name, attributes = (match[2] or "").lower(), match[3] or ""
        bare = set(_VALUED_ATTRIBUTE.sub("", attributes).lower().split())
        is_whole = (
            attributes.strip() or name in _OFTEN_UNCLOSED or match.start() not in unclosed[name]
        )
        is_tag = name in _KNOWN_TAGS and bare <= _BARE_ATTRIBUTES and is_whole
        return match[0] if is_tag or match.start() in paired else escape(match[0], quote=False)

    return _TAG.sub(as_meant, html)


def self_contained(
    html: str,
    sheets: StyleSheets,
    folder: Path,
    attachments: Mapping[str, Mapping[str, str]],
    warn: Callable[[str], None],
) -> Tag:
    """Clean HTML with its images inside it, and without what its styles hide."""
    html = as_seen(drawings_as_images(html), sheets, warn)
    if active := re.search(rf"<({'|'.join(sorted(_ACTIVE_TAGS))})\b", html, re.IGNORECASE):
        warn(
            f"a script or embedded page ({active[1].lower()}) was left out. Put a picture or a "
            "link in its place."
        )
        html += "<p><em>[Not shown here: a script or embedded page.]</em></p>"
    page = fragment(printable(_CLEANER.clean(html)))  # Cleaning spells out entities such as &#26;.
    for image in page.find_all("img"):
        source = str(image.get("src", ""))
        if picture := find_picture(source, folder, attachments):
            embed(image, picture)
        elif source.startswith("data:"):
            warn("an image was left out: it is damaged, or needs other files.")
            image.replace_with(f"[Image not included: {image.get('alt') or 'embedded'}]")
        else:
            warn(
                f"the image {source!r} was left out: it is not an image file on this computer. "
                "Save a copy beside the notebook, and link to that."
            )
            image.replace_with(f"[Image not included: {image.get('alt') or source}]")
    for link in page.find_all("a"):
        if link.find_parent("pre") or str(link.get("href")).lower().startswith("data:"):
            link.unwrap()
    for table in page.find_all("table"):
        tidy_table(table)
    return page
