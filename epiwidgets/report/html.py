"""What the HTML template needs."""

import json
from typing import Any

from epiwidgets.charts.theme import css_variables
from epiwidgets.report.document import Document
from epiwidgets.report.saved_widgets import Figure
from epiwidgets.widgets import assets


def html_report(document: Document) -> dict[str, Any]:
    figures = [block for block in document.blocks if isinstance(block, Figure)]
    # Widgets of one kind share their program, and all share one copy of Vega.
    blueprints = list(dict.fromkeys(figure.blueprint for figure in figures))

    def block_for(block: str | Figure) -> dict[str, Any]:
        if isinstance(block, str):
            return {"html": block}
        inputs = {**block.inputs, "blueprint": blueprints.index(block.blueprint)}
        return {"scene": block.scene, "inputs": json.dumps(inputs)}

    report = {
        "title": document.title,
        "colors": css_variables(),
        "blocks": [block_for(block) for block in document.blocks],
    }
    if not figures:
        return report
    return {
        **report,
        "widget_css": assets.stylesheet(),
        "blueprints": f"[{','.join(blueprints)}]".replace("<", "\\u003c"),
        "scripts": [assets.vega_script(), assets.script("report.js")],
    }
