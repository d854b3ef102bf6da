from pathlib import Path

from support import notebook_of, shown

import epiwidgets as epi
from epiwidgets.report.document.model import read_document


def test_a_report_gives_each_standing_caution_once():
    tables = epi.datasets.whickham(), epi.datasets.ugdp(), epi.datasets.oral_contraceptives()
    notebook = notebook_of(*(shown(table.interpret()._repr_mimebundle_()) for table in tables))
    document = read_document(
        notebook, name="report", folder=Path(), layout={}, show_code=False, as_slides=False
    )
    text = " ".join(block.page.get_text() for block in document.blocks)
    assert text.count("Adjusting for age") == 3
    assert text.count("a mediator or a collider") == text.count("counts give no risks") == 1
