"""Make the Word file: pandoc writes the text, and python-docx adds what pandoc cannot."""

import io
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

import docx
from docx.document import Document
from docx.oxml import parse_xml
from docx.oxml.ns import qn
from docx.shape import InlineShape
from docx.shared import Emu, Pt
from PIL import Image, PngImagePlugin

from epiwidgets.report.document.paper import PAPERS, Paper, listing_size
from epiwidgets.report.notebook.pictures import POINTS_PER_PIXEL, data_url, from_data_url
from epiwidgets.report.pandoc import html_to_word
from epiwidgets.report.pdf.typesetting import Typesetter
from epiwidgets.report.word.contents import element, finish_contents
from epiwidgets.report.word.looks import apply_looks

_DRAWING = re.compile(r'(<img\b[^>]*?\bsrc=")(data:image/svg\+xml;[^"]*)("[^>]*?\bwidth="(\d+)")')
_PNG = re.compile(r'(<img\b[^>]*?\ssrc=")(data:image/png;base64,[^"]*)')
_MOST_BLANK_PIXELS = 30_000_000
WIDTH_MARK = "Width in pixels: "
_STYLES_END = "</w:styles>"
MOST_ROWS_KEPT_TOGETHER, _MOST_LETTERS_KEPT_TOGETHER = 15, 500


def word_file(rendered: str, report: Mapping[str, Any], warnings: list[str]) -> bytes:
    """`rendered` is the template's output: Word's styles as XML, and then the text as HTML."""
    styles, _, html = rendered.partition(_STYLES_END)
    document = _converted(_with_bitmaps(html, warnings))
    paper = PAPERS[report["paper"]]
    _replace_styles(document, parse_xml(styles.strip() + _STYLES_END))
    _set_up_pages(document, paper)
    apply_looks(document)
    _finish_tables(document.element.body, paper)
    _fit_listings_and_pictures(document, paper)
    _add_fields(document.element.body)
    for tab in document.element.body.xpath(".//w:r[w:rPr/w:rStyle/@w:val='Tab']"):
        tab.text = "\t"  # HTML cannot carry one.
    finish_contents(document, paper)
    # Word allows a property 255 characters.
    document.core_properties.title = report["title"][:255]
    document.core_properties.author = "; ".join(report["authors"])[:255]
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _converted(html: str) -> Document:
    """pandoc takes a second to read a megabyte of pictures, so it is given blanks of their size."""
    originals: dict[bytes, bytes] = {}

    @cache
    def stand_in(url: str) -> str:
        try:
            _, png = from_data_url(url)
            picture = PngImagePlugin.PngImageFile(io.BytesIO(png))
        except (OSError, SyntaxError, ValueError):  # Pillow raises SyntaxError for another format.
            return url
        if picture.width * picture.height > _MOST_BLANK_PIXELS:
            return url
        blank, label = io.BytesIO(), PngImagePlugin.PngInfo()
        label.add_text("Stand-in", str(len(originals)))
        Image.new("1", picture.size).save(blank, "PNG", pnginfo=label, dpi=picture.info.get("dpi"))
        originals[blank.getvalue()] = png
        return data_url("image/png", blank.getvalue())

    word = html_to_word(_PNG.sub(lambda image: image[1] + stand_in(image[2]), html))
    document = docx.Document(io.BytesIO(word))
    for part in document.part.package.iter_parts():
        if part.content_type == "image/png":
            part._blob = originals.get(part.blob, part.blob)
    return document


def _with_bitmaps(html: str, warnings: list[str]) -> str:
    """Many programs that open Word files cannot draw SVG."""
    typesetter = Typesetter()
    drawings = [(match[2], int(match[4]) * POINTS_PER_PIXEL) for match in _DRAWING.finditer(html)]
    bitmaps = iter(typesetter.bitmaps(drawings))
    warnings.extend(typesetter.font_warnings())
    return _DRAWING.sub(lambda m: m[1] + data_url("image/png", next(bitmaps)) + m[3], html)


def _replace_styles(document: Document, ours: Any) -> None:
    styles = document.styles.element
    for style in ours.xpath("w:docDefaults | w:style"):
        key = (style.tag, style.get(qn("w:styleId")))
        old = next((old for old in styles if (old.tag, old.get(qn("w:styleId"))) == key), None)
        if old is None:
            styles.append(style)
        else:
            styles.replace(old, style)


def _field(instruction: str, shown: Any) -> None:
    """A value that Word works out, around the run that it shows until then."""
    field = element("fldSimple", instr=instruction)
    shown.addprevious(field)
    field.append(shown)


def _set_up_pages(document: Document, paper: Paper) -> None:
    section = document.sections[0]
    section.page_width, section.page_height = Pt(paper.width), Pt(paper.height)
    section.left_margin = section.right_margin = Pt(paper.margin)
    section.top_margin = section.bottom_margin = Pt(paper.margin)
    section.header_distance = section.footer_distance = Pt(paper.margin / 2)
    section.gutter = Pt(0)
    _field("PAGE", section.footer.paragraphs[0].add_run("1").element)


def _finish_tables(body: Any, paper: Paper) -> None:
    for table in body.xpath(".//w:tbl"):
        style = f"{table.tblStyle_val}Text"
        # pandoc gives the columns in proportion to a line of 5.5 inches.
        for column in table.tblGrid.gridCol_lst:
            column.w = int(column.w * paper.line / 396)
        rows, goes_on = table.tr_lst, _is_followed_by_more_of_it(table)
        for index, row in enumerate(rows):
            # Word cuts off a row that may not split and is taller than the page.
            if not row.xpath(f"w:tc[string-length() > {_MOST_LETTERS_KEPT_TOGETHER}]"):
                row.get_or_add_trPr().insert(0, element("cantSplit"))
            stays_with_next = index == 0 or len(rows) <= MOST_ROWS_KEPT_TOGETHER
            is_last = index == len(rows) - 1 and not goes_on
            for paragraph in row.xpath(".//w:p"):
                if not paragraph.xpath("w:pPr/w:numPr"):
                    paragraph.style = style
                paragraph.get_or_add_pPr().keepNext_val = stays_with_next and not is_last
        for side in table.xpath(".//m:oMathParaPr/m:jc"):  # pandoc centers a formula in any cell.
            side.set(qn("m:val"), "left")
        for note in table.xpath("preceding-sibling::*[1][w:pPr/w:pStyle/@w:val='Note']"):
            note.pPr.keepNext_val = True  # Such as the meanings of the table's symbols.
        # Word would join two tables that touch, and set the next text hard against this one.
        after = table.getnext()
        if after is not None and after.tag == qn("w:p") and len(after) == 0:
            after.getparent().remove(after)
        gap = element("p")
        gap.style = "AfterTable"
        gap.pPr.keepNext_val = goes_on
        table.addnext(gap)
    for caption in body.xpath("w:p[w:pPr/w:pStyle/@w:val='ImageCaption']"):
        for previous in caption.xpath("preceding-sibling::w:p[1]"):
            previous.get_or_add_pPr().keepNext_val = True
    # A widget may take most of a page, so what is under its charts may go on to the next.
    for charts in body.xpath("w:p[w:pPr/w:pStyle/@w:val='Figure']"):
        if not charts.xpath("following-sibling::w:p[1][w:pPr/w:pStyle/@w:val='ImageCaption']"):
            charts.pPr.keepNext_val = False


def _fit_listings_and_pictures(document: Document, paper: Paper) -> None:
    for listing in document.element.body.xpath("w:p[w:pPr/w:pStyle/@w:val='SourceCode']"):
        size = Pt(listing_size(listing.text, paper.line))
        for run in listing.r_lst:
            run.get_or_add_rPr().sz_val = size
    for inline in document.element.body.xpath(".//wp:inline"):
        # LibreOffice would otherwise add margins, and a picture would not fit its place.
        inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
        if inline.docPr.get("title", "").startswith(WIDTH_MARK):
            pixels = int(inline.docPr.attrib.pop("title").removeprefix(WIDTH_MARK))
            picture, width = InlineShape(inline), Pt(pixels * POINTS_PER_PIXEL)
            picture.height, picture.width = Emu(picture.height * width // picture.width), width


def _is_followed_by_more_of_it(table: Any) -> bool:
    """Whether the figure or the result that the table is part of goes on."""
    styles = table.xpath("following-sibling::w:p[w:r][1]/w:pPr/w:pStyle/@w:val")
    return bool({"Note", "ImageCaption"} & set(styles))


def _add_fields(body: Any) -> None:
    """Make the numbers Word's own, so that it can renew them after an edit."""
    for word in ("Figure", "Table"):
        for number in body.xpath(f".//w:r[w:rPr/w:rStyle/@w:val='{word}Number']"):
            _field(rf"SEQ {word} \* ARABIC", number)
