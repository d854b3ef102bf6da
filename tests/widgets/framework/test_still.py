"""The picture and numbers that a notebook saves after a widget."""

import base64
import io
import json

import numpy as np
import pytest
from bs4 import BeautifulSoup
from PIL import Image, PngImagePlugin
from support import HOSTILE

import epiwidgets as epi


def file_of(image, kind="PNG", **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


PLAIN = file_of(Image.new("RGB", (200, 100), "white"))


def still_after(widget, content, settings=None):
    widget._answer(widget, {"picture_of": settings or widget._settings()}, [memoryview(content)])
    return still_of(widget)


def still_of(widget):
    return BeautifulSoup(widget._still_output()["text/html"], "html.parser")


def picture_in(still):
    return base64.b64decode(still.img["src"].removeprefix("data:image/png;base64,"))


def test_a_picture_is_kept_only_beside_its_own_numbers():
    widget = epi.OddsRiskGap()
    before = widget._settings()
    assert still_after(widget, PLAIN).img["width"] == "100"
    widget.base_risk = 0.4
    assert "Odds ratio: 6.00" in still_of(widget).get_text()
    assert still_of(widget).img is None
    assert still_after(widget, PLAIN, before).img is None


@pytest.mark.parametrize(
    "content",
    [b"", b"<svg><script/></svg>", PLAIN[:60], file_of(Image.new("RGB", (2, 2)), "GIF")],
    ids=["empty", "svg", "cut short", "gif"],
)
def test_what_is_not_a_png_is_left_out(content):
    assert still_after(epi.OddsRiskGap(), content).img is None


def test_only_the_pixels_are_kept_and_pale_fills_stay_apart():
    image, notes = Image.new("RGB", (200, 100), "white"), PngImagePlugin.PngInfo()
    image.paste((243, 244, 246), (0, 0, 50, 50))
    notes.add_text("Comment", HOSTILE)
    kept = picture_in(still_after(epi.OddsRiskGap(), file_of(image, pnginfo=notes) + b"<script>"))
    assert b"script" not in kept
    assert Image.open(io.BytesIO(kept)).convert("RGB").tobytes() == image.tobytes()


def test_the_busiest_picture_of_the_longest_table_fits_in_60_kb():
    noise = np.random.default_rng(1).integers(0, 256, (400, 600, 3), dtype="uint8")
    widget = epi.StratifiedExplorer({f"{HOSTILE} {n}": (1, 2, 3, 4) for n in range(100)})
    still = still_after(widget, file_of(Image.fromarray(noise)))
    assert HOSTILE in still.img["alt"]
    assert still.find(["script", "b"]) is None
    assert len(json.dumps(widget._still_output()["text/html"])) < 60_000


def test_a_viewer_of_plain_text_gets_the_current_numbers():
    widget = epi.OddsRiskGap()
    widget.base_risk = 0.4
    assert "Odds ratio: 6.00" in widget._still_output()["text/plain"]
