"""The shortcuts that make a report's pictures quick leave them as they were."""

import io

import pytest
from PIL import Image

import epiwidgets as epi
from epiwidgets.charts.theme import LIGHT, config
from epiwidgets.charts.vega import draw
from epiwidgets.report.notebook.pictures import data_url
from epiwidgets.report.word.file import _converted


@pytest.mark.parametrize("kind", [epi.Confounding, epi.StratifiedExplorer, epi.Standardization])
def test_a_panel_compiled_without_its_numbers_draws_the_same(kind):
    widget = kind()
    charts = widget._current_scene()["charts"]
    for panel in widget._panels():
        content = charts[panel.name]
        whole = {
            **panel._drawn(LIGHT).to_dict(validate=False),
            **{key: panel._vega_lite()[key] for key in ("autosize", "padding", "background")},
            **panel._size(content),
            "config": config(LIGHT),
            "datasets": content["tables"],
            "params": [{"name": name, "value": value} for name, value in content["params"].items()],
        }
        (spec,) = panel.static_specs(content, 36)
        assert draw(spec).result().encode() == draw(whole).result().encode()


def test_pictures_of_one_size_each_keep_their_place_in_word():
    pngs = []
    for color in ("red", "blue", "red"):
        Image.new("RGB", (30, 20), color).save(file := io.BytesIO(), "PNG")
        pngs.append(file.getvalue())
    document = _converted("".join(f'<p><img src="{data_url("image/png", p)}"></p>' for p in pngs))
    shown = document.element.body.xpath(".//a:blip/@r:embed")
    assert [document.part.related_parts[name].blob for name in shown] == pngs
