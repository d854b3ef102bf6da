"""What the templates of the HTML report and the slides need."""

import json
from html import escape
from typing import Any

from epiwidgets.charts import vega
from epiwidgets.charts.theme import css_variables
from epiwidgets.report.document.blocks import Block
from epiwidgets.report.document.markup import fragment, new_tag
from epiwidgets.report.document.model import Document
from epiwidgets.report.document.paper import PAPERS, listing_size, share_that_fits
from epiwidgets.report.document.still import Still, still_of
from epiwidgets.report.notebook.pictures import SVG, data_url


def html_report(document: Document) -> dict[str, Any]:
    blueprints = document.blueprints
    line = PAPERS[document.front.layout.paper].line

    def html_of(block: Block) -> str:
        place = block.page.select_one("[data-widget]")
        if place:
            index = int(str(place["data-widget"]))
            widget = document.widgets[index]
            place.append(fragment(_still_html(still_of(place, document.widgets))))
            inputs = {**widget.inputs, "blueprint": blueprints.index(widget.blueprint)}
            place.attrs = {"data-epiwidget": json.dumps(inputs), "id": f"epi-widget-{index + 1}"}
        for table in block.page.find_all("table"):
            # A wide table scrolls by itself, and the keyboard must be able to scroll it too.
            frame = table.wrap(new_tag("div", tabindex="0", **{"class": "epi-scroll"}))
            # A browser that prints it cannot scroll, and so must shrink it.
            if (fit := share_that_fits(table, line)) < 1:
                frame["style"] = f"--epi-fit: {fit:.2f}"
        for listing in block.page.find_all("pre"):
            listing["style"] = f"font-size: {listing_size(listing.get_text(), line) / 9.2:.2f}em"
        kind = "wide" if place else block.role
        return f'<div class="epi-block epi-block-{kind}">\n{block.page.decode()}\n</div>'

    report = {
        **document.about(),
        "title_html": document.title.decode_contents(),
        "abstract": document.abstract.decode().strip(),
        "colors": css_variables(),
        "blocks": [html_of(block) for block in document.blocks],
    }
    if not blueprints:
        return report

    from epiwidgets.widgets.framework import assets

    return {
        **report,
        "widget_css": assets.stylesheet(),
        "blueprints": f"[{','.join(blueprints)}]".replace("<", "\\u003c"),
        "scripts": [vega.bundle(), assets.script("report.js")],
    }


def _still_html(still: Still) -> str:
    """What stands in the page until the live widget replaces it."""
    numbers = "".join(
        f"<li>{escape(part['label'])}: {escape(part['text'])}"
        + (part["detail"] and f" <small>({escape(part['detail'])})</small>")
        + "</li>"
        for part in still.readouts
    )
    charts = "".join(
        f'<img src="{data_url(SVG, chart.svg)}" alt="{escape(chart.description)}">'
        for chart in still.charts
    )
    title = still.title and f"<p><strong>{escape(still.title)}</strong></p>"
    return (
        f'<div class="epi-still">{title}<p>{escape(still.sentence)}</p><ul>{numbers}</ul>'
        f"<p>{charts}</p>{still.details.decode()}"
        "<p><small>The sliders need JavaScript.</small></p></div>"
    )
