"""Carry the colors and emphasis of text into Word. pandoc passes on only the name of a style."""

import re

from docx.document import Document
from docx.oxml.ns import qn
from docx.shared import RGBColor
from docx.text.font import Font

from epiwidgets.report.notebook.appearance import Look
from epiwidgets.report.word.contents import element

_NAME = re.compile(r"Look-(\w*)-(\w*)-([01]{5})")
# Word refuses a file whose properties are out of order. These are the ones that follow shading.
_AFTER_SHADING = ("w:noWrap", "w:tcMar", "w:vAlign", "w:vertAlign", "w:rtl", "w:lang")


def style_name(look: Look, *, is_cell: bool) -> str:
    switches = (look.bold, look.italic, look.underline, look.struck, is_cell)
    return f"Look-{look.color[1:]}-{look.background[1:]}-{''.join(str(int(s)) for s in switches)}"


def apply_looks(document: Document) -> None:
    """Replace each style that `style_name` named with the formatting that it stands for."""
    for run in document.element.body.xpath(".//w:r[starts-with(w:rPr/w:rStyle/@w:val, 'Look-')]"):
        if not (named := _NAME.fullmatch(run.style)):
            continue
        color, background, switches = named.groups()
        *marks, is_cell = (switch == "1" for switch in switches)
        run.style, font = None, Font(run)
        for name, is_on in zip(("bold", "italic", "underline", "strike"), marks, strict=True):
            if is_on:
                setattr(font, name, True)
        if color:
            font.color.rgb = RGBColor.from_string(color.upper())
        cells = run.xpath("ancestor::w:tc[1]") if is_cell else []
        properties = cells[0].get_or_add_tcPr() if cells else run.get_or_add_rPr()
        if background and properties.find(qn("w:shd")) is None:
            shading = element("shd", val="clear", color="auto", fill=background.upper())
            properties.insert_element_before(shading, *_AFTER_SHADING)
    for style in document.styles.element.xpath("w:style[starts-with(@w:styleId, 'Look-')]"):
        style.getparent().remove(style)
