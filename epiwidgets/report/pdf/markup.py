"""Write clean HTML as Typst.

All text goes into strings. pandoc's own writer leaves it as markup, where a table cell that
holds "- 2" turns into a list, and "--" into a dash. The functions called are in ``parts.typ``.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import count, starmap
from typing import Any

from bs4.element import NavigableString, PageElement, Tag

from epiwidgets.report.document.paper import Cell, Paper, PrintedTable, fit_table, listing_size
from epiwidgets.report.document.still import still_of
from epiwidgets.report.document.tables import alignment
from epiwidgets.report.notebook.appearance import Look, look_of
from epiwidgets.report.notebook.pictures import printed_width
from epiwidgets.report.notebook.saved_widgets import Chart, Widget
from epiwidgets.report.pdf.typesetting import Typesetter, string

_FUNCTIONS = {
    **dict.fromkeys(("b", "strong"), "strong"),
    **dict.fromkeys(("i", "em", "cite", "dfn", "var"), "emph"),
    **dict.fromkeys(("s", "del", "strike"), "strike"),
    **dict.fromkeys(("u", "ins"), "underline"),
    **dict.fromkeys(("summary", "dt", "caption"), "subhead"),
    "sub": "sub",
    "sup": "super",
    "mark": "highlight",
    "small": "small",
    "dd": "pad(left: 1.5em)",
    "center": "align(center)",
}
_PARAGRAPHS = {"p", "div", "section", "article", "aside", "header", "footer", "figcaption", "li"}
_MOST_LETTERS_KEPT_TOGETHER = 200
_READOUT_TEXTS = ("label", "text", "detail", "role")
_STYLES = {"Subhead": "subhead", "Settings": "settings"}


class TypstWriter:
    def __init__(
        self,
        typesetter: Typesetter,
        paper: Paper,
        math: Mapping[str, str],
        widgets: Sequence[Widget],
    ) -> None:
        self._typesetter, self._math, self._widgets = typesetter, math, widgets
        self._line, self._height = paper.picture_room
        self._notes: dict[str, Tag] = {}
        self._marks = count()
        #: All that was written, for the check of fonts.
        self.text: list[str] = []

    def write(self, pages: Sequence[Tag]) -> list[str]:
        for notes in (found for page in pages for found in page.select("[role=doc-endnotes]")):
            self._notes |= {f"#{note['id']}": note for note in notes.extract().select("li[id]")}
        return [self._inside(page) for page in pages]

    def string(self, text: str) -> str:
        self.text.append(text)
        return string(text)

    def _inside(self, tag: Tag | None, inset: float = 0) -> str:
        self._line -= inset
        written = "".join(map(self._node, tag.contents if tag else []))
        self._line += inset
        return written

    def _node(self, node: PageElement) -> str:
        if isinstance(node, Tag):
            return self._element(node)
        text = re.sub(r"[ \t\r\n]+", " ", node if isinstance(node, NavigableString) else "")
        words = text.strip(" ")
        # Spaces at the ends stay outside the string, where Typst drops those it does not need.
        if not words:
            return text
        return text.replace(
            words, _styled(f"#{self.string(words)};", look_of(node.parent), node.parent)
        )

    def _element(self, tag: Tag) -> str:
        name, classes = tag.name, tag.get_attribute_list("class")
        if tag.has_attr("data-widget"):
            return self._widget(tag)
        if tag.has_attr("data-kind"):
            return self._figure(tag)
        if style := _STYLES.get(str(tag.get("data-style"))):
            return f"#{style}[{self._inside(tag)}];"
        if "epi-warning" in classes:
            return f"#warning[{self._inside(tag, inset=18)}];"
        if {"epi-summary", "epi-working"} & set(classes):
            return f"#result[{self._inside(tag)}];"
        if "epi-references" in classes:
            return f"#references[{self._list(tag)}];"
        if name in ("blockquote", "details") or "alert" in classes:
            return f"#aside[{self._inside(tag, inset=12)}];"
        if name == "p" and tag.contents == [tag.small]:
            # Such as the meanings of the symbols, which must not end a page before their table.
            leads = getattr(tag.find_next_sibling(), "name", "") == "table"
            return f"#note(sticky: {_bool(leads)})[{self._inside(tag.small)}];"
        if str(tag.get("id")).startswith("epi-eq-"):
            return f"#metadata(none)<{tag['id']}>{self._inside(tag)}"
        if name in _PARAGRAPHS and alignment(tag) in ("center", "right"):
            return f"#align({alignment(tag)})[{self._inside(tag)}];"
        if name in _PARAGRAPHS:
            return f"\n\n{self._inside(tag)}\n\n"
        if function := _FUNCTIONS.get(name):
            return f"#{function}[{self._inside(tag)}];"
        return self._special(tag)

    def _special(self, tag: Tag) -> str:
        match tag.name:
            case "h2" | "h3" | "h4" | "h5" | "h6":
                return (
                    f"#heading(level: {int(tag.name[1]) - 1})[{self._inside(tag)}]<{tag['id']}>\n"
                )
            case "ul" | "ol":
                return self._list(tag)
            case "pre":
                return self._listing(tag.get_text().expandtabs(), tag.get_attribute_list("class"))
            case "code" | "kbd" | "samp" | "tt":
                return f"#raw({self.string(' '.join(tag.get_text().splitlines()))});"
            case "a":
                return self._link(tag)
            case "img":
                width = printed_width(tag, (self._line, self._height))
                file = self._typesetter.add_image(str(tag["src"]))
                return f"#box({_image(file, width, str(tag['alt']))});"
            case "table":
                caption = tag.find("caption", recursive=False)
                tables = map(self._table, fit_table(tag, self._line))
                return (self._element(caption) if caption else "") + "".join(tables)
            case "math":
                self.text.append(tag.get_text())
                return f"#formula({string(self._math[str(tag)])});"
            case "br":
                return "#linebreak();"
            case "hr":
                return "#divider;"
        return self._inside(tag)

    def _list(self, tag: Tag) -> str:
        items = [
            f"[{self._inside(item, inset=18) if isinstance(item, Tag) else self._node(item)}]"
            for item in tag.contents
            if str(item).strip()
        ]
        if tag.name == "ul":
            return f"#list{_array(items)};"
        start = str(tag.get("start", ""))
        return f"#enum{_array([f'start: {int(start) if start.isdecimal() else 1}', *items])};"

    def _listing(self, text: str, classes: list[str]) -> str:
        language = string(classes[-1]) if "sourceCode" in classes else "none"
        size, failed = listing_size(text, self._line), _bool("epi-error" in classes)
        return f"#listing({self.string(text)}, {size}pt, lang: {language}, failed: {failed});"

    def _link(self, link: Tag) -> str:
        address = str(link.get("href", ""))
        if note := self._notes.pop(address, None):
            return f"#footnote[{self._inside(note).strip()}];"
        if link.get("role") == "doc-backlink":
            return ""
        if re.fullmatch(r"#epi-[a-z]+-\d+", address):
            return f"#link(<{address[1:]}>)[{self._inside(link)}];"
        if re.match("https?:|mailto:", address):
            return f"#link({string(address)})[{self._inside(link)}];"
        return self._inside(link)

    def _figure(self, figure: Tag) -> str:
        caption = figure.find("figcaption", recursive=False)
        written = self._inside(caption.extract() if caption else None)
        function = "numbered-table" if figure["data-kind"] == "tbl" else "numbered-figure"
        function = "numbered-widget" if figure.select_one("[data-widget]") else function
        return f"#{function}(<{figure['id']}>, [{written}])[{self._inside(figure)}];"

    def _table(self, table: PrintedTable) -> str:
        repeated = {id(place.again) for row in table.body for place in row if place.again}
        last_marks: dict[int, str] = {}

        def cell(place: Cell, in_header: bool) -> str:
            source = place.content if in_header else place.content or place.again
            room = sum(table.widths) / len(table.widths) * place.columns
            content = self._inside(source, inset=self._line - room)
            if source and source.name == "th" and not in_header:
                content = f"#strong[{content}]"
            if id(source) in repeated:
                above, mark = last_marks.get(id(source)), f"<epi-row-{next(self._marks)}>"
                last_marks[id(source)] = mark
                content = f"#again({above or mark})[{content}]" if place.again else content
                content = f"#metadata(none){mark}{content}"
            row = source.parent if source else None
            align = place.align + " + horizon" * bool(row and row.find("math", display="block"))
            options = f"colspan: {place.columns}, align: {align}"
            if fill := look_of(source).background:
                options += f', fill: rgb("{fill}")'
            if source and len(source.get_text()) < _MOST_LETTERS_KEPT_TOGETHER:
                options += ", breakable: false" * bool(source.find("br"))
            return f"table.cell({options})[{content}]"

        arguments = [
            f"{table.size}pt",
            _array(f"{width:.2f}pt" for width in table.widths),
            str(len(table.header)),
            _array(cell(place, True) for row in table.header for place in row),
            _array(cell(place, False) for row in table.body for place in row),
        ]
        remark = table.remark and f"#note(sticky: true, {string(table.remark)});"
        return f"{remark}#ruled{_array(arguments)};"

    def _widget(self, place: Tag) -> str:
        def picture(chart: Chart, width: float) -> str:
            return _image(self._typesetter.add(chart.svg, "svg"), width, chart.description)

        def readout(part: Mapping[str, Any]) -> str:
            texts = (f"{key}: {self.string(part[key])}" for key in _READOUT_TEXTS)
            return _array([*texts, f"minor: {_bool(part['minor'])}"])

        still, frame, gutter = still_of(place, self._widgets), 20, 8
        rows = still.chart_rows(self._line - frame - gutter)
        arguments = [
            self.string(still.title),
            self.string(still.sentence),
            _array(map(readout, still.readouts)),
            _array(_array(starmap(picture, row)) for row in rows),
        ]
        return f"#widget{_array(arguments)}[{self._inside(still.details, frame)}];"


def _styled(content: str, look: Look, holder: Tag | None) -> str:
    is_cell = holder is not None and holder.name in ("td", "th")
    functions = {
        f'text(fill: rgb("{look.color}"))': look.color,
        f'highlight(fill: rgb("{look.background}"))': look.background and not is_cell,
        'text(weight: "bold")': look.bold,
        'text(style: "italic")': look.italic,
        "underline": look.underline,
        "strike": look.struck,
    }
    for function in filter(functions.get, functions):
        content = f"#{function}[{content}];"
    return content


def _array(items: Iterable[str]) -> str:
    return f"({''.join(f'{item},' for item in items)})"


def _image(file: str, width: float, description: str) -> str:
    return f'image("{file}", width: {width:.2f}pt, alt: {string(description)})'


def _bool(value: bool) -> str:
    return "true" if value else "false"
