"""Make the contents Word's own, with page numbers that are there before Word renews them.

Only Word knows where its pages end. So the numbers are worked out from the sizes of the paragraphs,
which serves a preview, and the file asks Word to renew them as it opens.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from docx.document import Document
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu

from epiwidgets.report.document.paper import Paper

# In ems: the average letter with its share of a ragged margin, and the height of a line.
_SERIF_LETTER, _SANS_LETTER, _LINE = 0.42, 0.47, 1.15


class _Box(NamedTuple):
    """A paragraph or a table's row, in points."""

    height: float
    before: float = 0
    after: float = 0
    stays_with_next: bool = False
    may_split: bool = False
    bookmarks: tuple[str, ...] = ()


def element(name: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def finish_contents(document: Document, paper: Paper) -> None:
    entries = document.element.body.xpath("w:p[w:pPr/w:pStyle[@w:val='TOC1' or @w:val='TOC2']]")
    if not entries:
        return
    pages = dict(_pages_of_bookmarks(document, paper))
    for entry in entries:
        entry.pPr.get_or_add_tabs().append(
            element("tab", val="right", leader="dot", pos=str(int(20 * paper.line)))
        )
        for link in entry.xpath("w:hyperlink"):
            anchor, number = link.get(qn("w:anchor")), element("r")
            number.text = str(pages.get(anchor, ""))
            field = _field_start(rf"PAGEREF {anchor} \h")
            link.extend([_in_run(element("tab")), *field, number, _mark("end")])
    for part in reversed(_field_start(r'TOC \o "1-2" \h')):
        entries[0].pPr.addnext(part)
    entries[-1].append(_mark("end"))
    document.settings.element.insert_element_before(
        element("updateFields", val="true"), "w:footnotePr", "w:compat", "w:rsids", "m:mathPr"
    )


def _field_start(instruction: str) -> list[Any]:
    text = element("instrText")
    text.text = instruction
    return [_mark("begin"), _in_run(text), _mark("separate")]


def _mark(kind: str) -> Any:
    return _in_run(element("fldChar", fldCharType=kind))


def _in_run(content: Any) -> Any:
    run = element("r")
    run.append(content)
    return run


def _pages_of_bookmarks(document: Document, paper: Paper) -> Iterator[tuple[str, int]]:
    room, boxes = paper.height - 2 * paper.margin, list(_boxes(document, paper.line))
    above = [0.0, *(box.after for box in boxes)]
    heights = [max(gap, box.before) + box.height for gap, box in zip(above, boxes, strict=False)]
    page, used = 1, 0.0
    for at, box in enumerate(boxes):
        end = next((n for n in range(at, len(boxes)) if not boxes[n].stays_with_next), at)
        last = min(heights[end], 32) if boxes[end].may_split else heights[end]  # two lines
        needed = sum(heights[at:end]) + last
        if used + (needed if needed < room else box.height) > room:
            page, used = page + 1, 0
        yield from ((name, page) for name in box.bookmarks)
        full, used = divmod(used + heights[at], room)
        page += int(full)


def _boxes(document: Document, line: float) -> Iterator[_Box]:
    styles = {style.styleId: style for style in document.styles.element.style_lst}
    bookmarks: list[str] = []
    for part in document.element.body:
        if part.tag == qn("w:bookmarkStart"):
            bookmarks.append(part.get(qn("w:name")))
        elif part.tag == qn("w:p"):
            names = (*bookmarks, *part.xpath("w:bookmarkStart/@w:name"))
            yield _paragraph(part, styles, line)._replace(bookmarks=names)
            bookmarks = []
        elif part.tag == qn("w:tbl"):
            widths = [Emu(column.w).pt for column in part.tblGrid.gridCol_lst]
            for row in part.tr_lst:
                cells = [
                    [_paragraph(p, styles, width * cell.grid_span - 10) for p in cell.p_lst]
                    for cell, width in zip(row.tc_lst, widths, strict=False)
                ]
                heights = (sum(b.before + b.height + b.after for b in cell) for cell in cells)
                stays = any(box.stays_with_next for cell in cells for box in cell)
                yield _Box(max(heights, default=0), stays_with_next=stays)


def _paragraph(paragraph: Any, styles: dict[str, Any], width: float) -> _Box:
    style = styles.get(paragraph.style, styles["BodyText"])

    def setting(path: str, usual: float) -> float:
        return float(next(iter(style.xpath(path)), usual))

    size = setting("w:rPr/w:sz/@w:val", 22) / 2
    letter = size * (_SANS_LETTER if style.xpath("w:rPr/w:rFonts") else _SERIF_LETTER)
    rows = (paragraph.text + "".join(paragraph.xpath("m:oMath//m:t/text()"))).split("\n")
    lines = sum(max(1, math.ceil(len(row) * letter / max(width, size))) for row in rows)
    lines += len(paragraph.xpath("m:oMathPara//m:f[1] | m:oMathPara//m:eqArr/m:e | .//m:mr"))
    text = lines * size * _LINE * setting("w:pPr/w:spacing/@w:line", 240) / 240
    pictures = [Emu(int(height)).pt for height in paragraph.xpath(".//wp:extent/@cy")]
    own = paragraph.pPr.keepNext_val if paragraph.pPr is not None else None
    return _Box(
        max([text, *pictures]),
        setting("w:pPr/w:spacing/@w:before", 0) / 20,
        setting("w:pPr/w:spacing/@w:after", 0) / 20,
        bool(style.xpath("w:pPr/w:keepNext")) if own is None else own,
        may_split=not pictures,
    )
