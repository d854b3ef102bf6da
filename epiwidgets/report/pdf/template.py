"""What the Typst template needs."""

import json
from typing import Any

from epiwidgets.charts.theme import LIGHT
from epiwidgets.report.document.formulas import typst_math
from epiwidgets.report.document.model import Document
from epiwidgets.report.document.paper import PAPERS, flatten_layout_tables
from epiwidgets.report.pdf.markup import TypstWriter
from epiwidgets.report.pdf.typesetting import Typesetter


def typst_report(document: Document) -> dict[str, Any]:
    """Text from the notebook reaches Typst only as strings, as JSON or as pandoc's math."""
    typesetter, paper = Typesetter(), PAPERS[document.front.layout.paper]
    pages = [document.title, document.abstract, *(block.page for block in document.blocks)]
    math = typst_math(formula for page in pages for formula in page.find_all("math"))
    writer = TypstWriter(typesetter, paper, math, document.widgets)
    for page in pages:
        flatten_layout_tables(page)
    title, abstract, *blocks = writer.write(pages)
    about = json.dumps({**document.about(), **paper._asdict(), "colors": LIGHT}, ensure_ascii=False)
    document.warnings.extend(typesetter.font_warnings("".join([about, *writer.text])))
    return {
        "typesetter": typesetter,
        "about": typesetter.add(about.encode(), "json"),
        "title": title,
        "abstract": abstract.strip(),
        "blocks": blocks,
    }
