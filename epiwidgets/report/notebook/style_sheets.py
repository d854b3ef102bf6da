"""Work out which CSS declarations apply to each element, as JupyterLab's page would."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

import cssselect2
import tinycss2
from bs4 import Tag

Style = dict[str, str]

_SHEET = re.compile(r"<!--.*?-->|<style\b([^>]*)>(.*?)(?:</style|\Z)", re.DOTALL | re.IGNORECASE)
# What a browser and JupyterLab's light theme bring.
_BUILT_IN = """
:root {
  --jp-layout-color0: white; --jp-layout-color1: white; --jp-rendermime-table-row-background: white;
  --jp-content-font-color0: black; --jp-content-font-color1: black; --jp-ui-font-color1: black;
}
[hidden], [popover], template, noscript, datalist, rp, dialog:not([open]),
option:not([selected], :first-child), .lm-mod-hidden, .jp-mod-hidden { display: none }
"""
# A sheet may reach an output through the elements that Jupyter puts around it.
_AROUND = (
    ("body", ""),
    ("div", "jp-Notebook"),
    ("div", "jp-Cell jp-CodeCell jp-Notebook-cell"),
    ("div", "jp-OutputArea jp-Cell-outputArea output_area"),
    ("div", "jp-OutputArea-child output_subarea"),
    ("div", "jp-OutputArea-output jp-RenderedHTMLCommon jp-RenderedHTML rendered_html output_html"),
)
_AS_ATTRIBUTE = {"bgcolor": "background-color", "color": "color", "align": "text-align"}
_NOT_A_WIDE_LIGHT_SCREEN = re.compile(r"print|speech|dark|portrait|forced|max-width:\s*\d{1,3}px")
_PIXELS = re.compile(r"(?<![\w.#-])(?:0|[\d.]+(?:[a-z]+|%))(?![\w.])")


class _Declaration(NamedTuple):
    name: str
    value: str
    important: bool


class Styled(NamedTuple):
    """What is declared for an element itself. Nothing in it is inherited."""

    own: Style
    before: Style
    after: Style


def sheets_in(html: str) -> list[str]:
    def applies(attributes: str) -> bool:
        media = re.search(r"""media\s*=\s*["']?([^"']*)""", attributes)
        return media is None or _is_on_screen(media[1])

    return [found[2] for found in _SHEET.finditer(html) if found[2] and applies(found[1])]


class StyleSheets:
    """A notebook is one page, so a sheet in one output holds for all its cells."""

    def __init__(self, sheets: Iterable[str]) -> None:
        self._matcher = cssselect2.Matcher()
        #: Selectors that could not be read, each with its declarations.
        self.unread: list[tuple[str, Style]] = []
        self._add(_BUILT_IN, is_authors=False)
        for sheet in reversed(dict.fromkeys(reversed(list(sheets)))):  # The last copy counts.
            self._add(sheet, is_authors=True)

    def _add(self, sheet: str, *, is_authors: bool) -> None:
        for selector, declarations in _rules(tinycss2.parse_stylesheet(sheet, True, True)):
            try:
                compiled = cssselect2.compile_selector_list(selector)
            except cssselect2.SelectorError:
                self.unread.append((selector, {d.name: d.value for d in declarations}))
                continue
            for one in compiled:
                self._matcher.add_selector(one, (is_authors, declarations))

    def match(self, page: Tag) -> tuple[Style, dict[int, Styled]]:
        """The variables that the page inherits, and the styles of its elements by their `id()`."""
        root = inner = ElementTree.Element("html")
        for name, classes in _AROUND:
            inner = ElementTree.SubElement(inner, name, {"class": classes})
        # cssselect2 reads another kind of tree.
        copies, tags = {id(page): inner}, {}
        for tag in page.find_all(True):
            attributes = {name: " ".join(tag.get_attribute_list(name)) for name in tag.attrs}
            copy = ElementTree.SubElement(copies[id(tag.parent)], tag.name, attributes)
            copy.text = tag.string
            copies[id(tag)], tags[copy] = copy, tag
        variables: Style = {}
        styles = {}
        for element in cssselect2.ElementWrapper.from_html_root(root).iter_subtree():
            styled = self._cascade(element)
            if element.etree_element in tags:
                styles[id(tags[element.etree_element])] = styled
            else:
                variables |= {k: v for k, v in styled.own.items() if k.startswith("--")}
        return variables, styles

    def _cascade(self, element: Any) -> Styled:
        given = element.etree_element.attrib
        hints = {name: given[old].lower() for old, name in _AS_ATTRIBUTE.items() if old in given}
        if element.local_name == "table":
            hints.pop("text-align", None)  # There it places the table, and not its text.
        matched = sorted(self._matcher.match(element), key=lambda match: match[3][0])
        found = [(pseudo, d) for _, _, pseudo, (_, declared) in matched for d in declared]
        if "style" in given:
            found += [(None, d) for d in _declared(tinycss2.parse_blocks_contents(given["style"]))]
        styles: dict[str | None, Style] = {None: hints, "before": {}, "after": {}}
        for pseudo, declaration in sorted(found, key=lambda pair: pair[1].important):
            styles.get(pseudo, {})[declaration.name] = declaration.value
        return Styled(*styles.values())


def _is_on_screen(media: str) -> bool:
    return any(
        query.strip().startswith("not ") == bool(_NOT_A_WIDE_LIGHT_SCREEN.search(query))
        for query in media.lower().split(",")
    )


def _rules(nodes: list[Any], within: str = "") -> Iterator[tuple[str, list[_Declaration]]]:
    if within and (declarations := list(_declared(nodes))):
        yield within, declarations
    for node in nodes:
        if node.type not in ("qualified-rule", "at-rule") or node.content is None:
            continue
        prelude = tinycss2.serialize(node.prelude).strip()
        content = tinycss2.parse_blocks_contents(node.content, True, True)
        if node.type == "qualified-rule":
            nested = (part if "&" in part else f"& {part}" for part in prelude.split(","))
            selector = ",".join(nested).replace("&", f":is({within})") if within else prelude
            yield from _rules(content, selector)
        elif node.lower_at_keyword == "scope":
            yield from _rules(content, prelude.partition(" to ")[0][1:-1] or "html")
        elif node.lower_at_keyword in ("supports", "layer", "container") or (
            node.lower_at_keyword == "media" and _is_on_screen(prelude)
        ):
            yield from _rules(content, within)


def _declared(nodes: list[Any]) -> Iterator[_Declaration]:
    """With the shorthands that bear on a report spelled out."""
    for node in (node for node in nodes if node.type == "declaration"):
        name = node.lower_name.removeprefix("-webkit-")
        value = tinycss2.serialize(t for t in node.value if t.type != "comment").strip()
        value = value if name == "content" else value.lower()
        parts = {name: value}
        if name == "background":
            is_picture = "gradient(" in value or "url(" in value
            parts = {"background-image": value if is_picture else "none"}
            parts["background-color"] = "transparent" if is_picture else value
        elif name == "font" and (size := _PIXELS.search(value)):
            parts = {"font-size": size[0]}
            parts["font-weight"] = "bold" if re.search(r"\b(bold|[6-9]00)\s", value) else "normal"
            parts["font-style"] = "italic" if "italic" in value else "normal"
        elif name == "text-decoration-line":
            parts = {"text-decoration": value}
        yield from (_Declaration(*part, node.important) for part in parts.items())
