"""What the Word template needs: HTML, with the name of a Word style on each kind of paragraph."""

import re
from html import escape
from typing import Any

from bs4 import Tag

from epiwidgets.charts.theme import LIGHT
from epiwidgets.report.document.formulas import word_math
from epiwidgets.report.document.markup import fragment, new_tag
from epiwidgets.report.document.model import Document
from epiwidgets.report.document.paper import (
    PAPERS,
    SIZE,
    Cell,
    Paper,
    fit_table,
    flatten_layout_tables,
)
from epiwidgets.report.document.still import Still, still_of
from epiwidgets.report.document.tables import alignment
from epiwidgets.report.notebook.appearance import look_of
from epiwidgets.report.notebook.pictures import POINTS_PER_PIXEL, SVG, data_url, printed_width
from epiwidgets.report.notebook.saved_widgets import Chart
from epiwidgets.report.word.file import MOST_ROWS_KEPT_TOGETHER, WIDTH_MARK
from epiwidgets.report.word.looks import style_name

_STYLE = "data-custom-style"
_VEGA_SIZE = re.compile(rb'height="([\d.]+)" (viewBox="0 0 [\d.]+) [\d.]+"')


def word_report(document: Document) -> dict[str, Any]:
    paper = PAPERS[document.front.layout.paper]

    def adapted(page: Tag) -> str:
        _fit_images(page, paper)
        for place in page.select("[data-widget]"):
            place.append(fragment(_still_html(still_of(place, document.widgets), paper.line)))
        _name_looks(page)
        flatten_layout_tables(page)
        for table in page.find_all("table"):
            _fit(table, paper.line)
        _name_styles(page)
        for math in page.find_all("math"):
            math.replace_with(fragment(word_math(math)))
        return page.decode_contents().strip()

    return {
        **document.about(),
        "colors": {role: color.removeprefix("#") for role, color in LIGHT.items()},
        "title_html": adapted(document.title),
        "abstract": adapted(document.abstract),
        "blocks": [adapted(block.page) for block in document.blocks],
    }


def _fit_images(page: Tag, paper: Paper) -> None:
    for image in page.find_all("img"):
        room = (paper.line / 3, paper.height) if image.find_parent("table") else paper.picture_room
        image["width"] = str(max(1, int(printed_width(image, room) / POINTS_PER_PIXEL)))
        del image["height"]
        # pandoc shrinks a picture to a narrower page than ours, and this lets it be restored.
        image["title"] = f"{WIDTH_MARK}{image['width']}"


def _name_looks(page: Tag) -> None:
    for tag in page.find_all(style=True):
        look, is_cell = look_of(tag), tag.name in ("td", "th")
        if is_cell and look.background:  # It may have no text to carry its color.
            tag.append("\N{ZERO WIDTH SPACE}" * (not tag.find(string=True, recursive=False)))
        for text in tag.find_all(string=True, recursive=False) if any(look) else []:
            text.wrap(new_tag("span", **{_STYLE: style_name(look, is_cell=is_cell)}))


def _styled(style: str, html: str) -> str:
    return f'<div {_STYLE}="{style}"><p>{html}</p></div>'


def _still_html(still: Still, line: float) -> str:
    """Paragraphs, not a grid: LibreOffice cannot keep a run of tables on one page."""
    tab = f'<span {_STYLE}="Tab">:</span>'

    def readouts(*, minor: bool) -> str:
        rows = (
            f"<strong>{escape(part['label'])}</strong>{tab}"
            f'<span {_STYLE}="{"Minor " * minor}Readout {part["role"].title()}">'
            f"{escape(part['text'])}</span>{tab}"
            f'<span {_STYLE}="Aside">{escape(part["detail"])}</span>'
            for part in still.readouts
            if part["minor"] == minor
        )
        return "".join(_styled("Readout", row) for row in rows)

    def charts(row: list[tuple[Chart, float]]) -> str:
        images = (
            f'<img src="{data_url(SVG, svg)}" alt="{escape(chart.description)}" '
            f'width="{int(width / POINTS_PER_PIXEL)}">'
            for (chart, width), svg in zip(row, _equally_tall([c.svg for c, _ in row]), strict=True)
        )
        return _styled("Figure", "".join(images))

    title = still.title and f"<strong>{escape(still.title)}</strong><br>"
    return (
        _styled("Finding", title + escape(still.sentence))
        + readouts(minor=False)
        + "".join(map(charts, still.chart_rows(line - 4)))
        + readouts(minor=True)
        + still.details.decode()
    )


def _equally_tall(drawings: list[bytes]) -> list[bytes]:
    """Pictures stand on the line, so the shorter of two charts gets blank space beneath it."""
    tallest = max(float(size[1]) for svg in drawings for size in _VEGA_SIZE.finditer(svg))
    return [_VEGA_SIZE.sub(rb'height="%g" \2 %g"' % (tallest, tallest), svg) for svg in drawings]


def _fit(table: Tag, line: float) -> None:
    def rows(cells: list[list[Cell]], name: str) -> str:
        return "".join(f"<tr>{''.join(cell(c, name) for c in row)}</tr>" for row in cells)

    def cell(place: Cell, name: str) -> str:
        html = place.content.decode_contents() if place.content else ""
        # Word alone knows where its pages end, so in a long table each row has its group's label.
        if place.again and name == "td" and len(table.find_all("tr")) > MOST_ROWS_KEPT_TOGETHER:
            html = f'<span {_STYLE}="Aside">{place.again.decode_contents()}</span>'
        if place.content and place.content.name == "th" and not place.content.find(["p", "div"]):
            html = f"<strong>{html}</strong>"
        return f'<{name} colspan="{place.columns}" align="{place.align}">{html}</{name}>'

    caption = table.find("caption", recursive=False)
    parts = [_styled("Subhead", caption.decode_contents())] if caption else []
    for part in fit_table(table, line):
        parts.append(part.remark and _styled("Remark", part.remark))
        columns = "".join(f'<col style="width: {width / line:.2%}">' for width in part.widths)
        parts.append(
            f'<table {_STYLE}="{"Table" if part.size == SIZE else "Small Table"}">'
            f"<colgroup>{columns}</colgroup>"
            f"<thead>{rows(part.header, 'th')}</thead>"
            f"<tbody>{rows(part.body, 'td')}</tbody></table>"
        )
    table.replace_with(fragment("".join(parts)))


def _name_styles(page: Tag) -> None:
    def restyle(tag: Tag, style: str) -> None:
        tag.name = "p"
        tag.wrap(new_tag("div", **{_STYLE: style}))

    for figure in page.find_all("figure"):
        figure.name = "div"
        is_table = figure.get("data-kind") == "tbl"
        for caption in figure.find_all("figcaption", recursive=False):
            restyle(caption, "Table Caption" if is_table else "Image Caption")
        for image in [] if is_table else figure.select("p:has(> img)"):
            restyle(image, "Figure")
    for tag in page.select("[data-style]"):
        if tag.name == "p":
            restyle(tag, str(tag["data-style"]))
        else:
            tag[_STYLE] = tag["data-style"]
    for warning in page.select("p.epi-warning"):
        restyle(warning, "Warning")
    for centered in page.select("center, p[style], div[style]"):
        if centered.name == "center" or alignment(centered) == "center":
            centered.wrap(new_tag("div", **{_STYLE: "Centered"}))
    for summary in page.find_all("summary"):
        restyle(summary, "Fold Title")
    for fold in page.select("details, div.alert"):
        fold.name = "blockquote"
    for small in page.find_all("small"):
        if small.parent and small.parent.name == "p" and len(small.parent.contents) == 1:
            restyle(small.parent, "Note")
            small.unwrap()
        else:
            small.name, small.attrs = "span", {_STYLE: "Aside"}
    for result in page.select(":is(.epi-summary, .epi-working) > p"):
        restyle(result, "Result")
    for code in page.select("pre.sourceCode"):
        code["class"] = code.get_attribute_list("class")[-1]
        code.string = code.get_text()
    for link in page.select("a:not([role])"):
        if not re.match("https?:|mailto:|#epi-", str(link.get("href"))):
            link.unwrap()
