"""The lecturer's tools, on every widget."""

import re
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest
from every_widget import KINDS
from harness import press, readout, slide, slider
from PIL import Image
from playwright.sync_api import expect
from support import HOSTILE

import epiwidgets as epi

CLIPBOARD = {"permissions": ["clipboard-read", "clipboard-write"]}
CRUDE_SQUARE = '.mark-symbol > path[fill="var(--epi-crude)"]'


def run(code):
    """The value of a cell."""
    imports, call = code.split("\n\n")
    names = {}
    exec(imports, names)
    return eval(call, names)


def copied(widget):
    press(widget, "Copy the settings as Python")
    expect(widget.locator(".epi-code-card")).to_contain_text("Copied")
    code = widget.page.evaluate("navigator.clipboard.readText()")
    widget.page.keyboard.press("Escape")
    expect(widget.locator(".epi-code-card")).to_have_count(0)
    return run(code)


def saved(widget, file_type):
    with widget.page.expect_download() as download:
        press(widget, f"Save the charts as {file_type}")
    return download.value


def texts_of(widget):
    return [part["text"] for part in widget._current_scene()["readouts"]]


def shown_texts(widget, model):
    return [readout(widget, name).text_content() for name in model.values]


@pytest.mark.parametrize("kind", KINDS)
def test_a_lecture(live, kind):
    model = kind()
    widget = live(model, **CLIPBOARD)
    scene = model._current_scene()

    press(widget, "Pin")
    for chart in widget.locator(".epi-chart.epi-answer").all():
        expect(chart.locator(".epi-pinned .role-mark > *").first).to_be_attached()
    first = widget.locator('input[type="range"]').first
    first.press("ArrowRight")
    pinned = widget.locator(".epi-was").all_text_contents()
    assert sorted(text.split(": ")[-1] for text in pinned) == sorted(texts_of(model))

    remade = copied(widget)
    assert remade._settings() != model._settings()
    assert shown_texts(widget, model) == texts_of(remade)

    download = saved(widget, "SVG")
    assert download.suggested_filename == f"{kind.__name__}.svg"
    source = download.path().read_text(encoding="utf-8")
    assert "var(" not in source
    texts = ElementTree.fromstring(source).findall(".//{*}text")
    wanted = widget.locator(
        "svg text, .epi-forest :is(tbody th, .epi-estimate)"
    ).all_text_contents()
    # A heading that wraps loses the space at its break.
    found = Counter("".join(t.itertext()).replace(" ", "") for t in texts)
    assert not Counter(text.replace(" ", "") for text in wanted if text) - found

    press(widget, "Reset")
    press(widget, "Hide")
    expect(widget.locator("output")).to_have_text(["?"] * len(model.values))
    for seen in (widget.inner_text(), widget.aria_snapshot()):
        answers = [scene["charts"][p.name]["description"] for p in model._panels() if p.is_answer]
        for answer in filter(None, [scene["sentence"], *scene["notes"], *answers]):
            assert answer[:40] not in seen
    expect(widget.locator(".epi-answer svg:visible")).to_have_count(0)
    press(widget, "Reveal")
    expect(widget.locator(".epi-sentence")).to_have_text(scene["sentence"])
    assert shown_texts(widget, model) == texts_of(model)

    presets = widget.locator(".epi-drop-down:has-text('Presets') button:enabled").all()
    assert bool(presets) == bool(scene["presets"])
    for preset in presets:
        widget.get_by_text("Presets").click()
        preset.click()
        expect(widget.get_by_role("alert")).to_have_count(0)


def test_copied_python_keeps_a_users_table(live):
    strata = {HOSTILE: (1, 2.5, 3, 4), "it's\\ 25~29岁\n": (4, 3, 2, 1)}
    widget = live(
        epi.StratifiedExplorer(epi.Stratified(strata, design="case-control")), **CLIPBOARD
    )
    slide(widget, "counts[1][0]", 7)
    remade = copied(widget)
    assert (list(remade.table.strata), remade.table.design) == (list(strata), "case-control")
    assert remade.counts == [[1, 2.5, 3, 4], [7, 3, 2, 1]]
    remade.reset()
    assert remade.counts[1][0] == 4


def town(*deaths):
    return epi.Rates(deaths, [9000, 7000, 1234], ages=["0-39", "40-64", "65+"], per=1000)


@pytest.mark.parametrize(
    "make",
    [
        lambda: epi.TwoByTwoExplorer(
            epi.TwoByTwo(0, 9, 4, 11, design="case-control"), haldane=True
        ),
        lambda: epi.DoseResponseExplorer(epi.DoseResponse([[3, 9, 12]], [[40, 31, 22]])),
        lambda: epi.Standardization({HOSTILE: town(3, 20, 70), "B": town(9, 31, 50)}, "us-2000"),
    ],
)
def test_copied_python_keeps_other_kinds_of_data(live, make):
    model = make()
    remade = copied(live(model, **CLIPBOARD))
    assert remade._settings() == model._settings()
    assert texts_of(remade) == texts_of(model)


def test_code_is_offered_where_there_is_no_clipboard(live):
    widget = live(epi.OddsRiskGap(base_risk=1e-7))
    widget.page.evaluate("delete Navigator.prototype.clipboard")
    press(widget, "Copy")
    expect(widget.locator(".epi-code-card")).to_contain_text("Ctrl+C")
    assert run(widget.get_by_label("Python code").input_value()).base_risk == 1e-7


def test_a_png_holds_the_charts_in_their_colors(live):
    image = Image.open(saved(live(epi.Confounding()), "PNG").path())
    pixels = np.asarray(image.convert("RGBA"))
    assert image.width > 1500
    assert pixels[0, 0].tolist() == [255, 255, 255, 255]
    assert (pixels == [0xB8, 0x4E, 0x00, 255]).all(axis=-1).sum() > 1000  # the crude color


def test_pictures_open_whatever_a_label_holds(live):
    widget = live(
        epi.StratifiedExplorer(epi.Stratified(dict.fromkeys(["young", "old"], (9, 5, 4, 8))))
    )
    # A report has stand-ins for such characters already, but a notebook's page does not.
    widget.locator(".epi-chart text").first.evaluate(
        r"text => { text.textContent = 'a\x0bb\x1ac\ud800d\uffffe😀'; }"
    )
    assert "a b c d e😀" in ElementTree.parse(saved(widget, "SVG").path()).getroot().itertext()
    assert Image.open(saved(widget, "PNG").path()).width > 1000


def test_a_pinned_state_is_drawn_on_the_live_axes(live):
    widget = live(epi.Confounding(effect=1, exposed_shares=[0.5, 0.5]))
    forest = widget.locator('[data-chart="forest"]')
    pinned = forest.locator(f".epi-pinned {CRUDE_SQUARE}")
    press(widget, "Pin")
    before = pinned.get_attribute("transform")
    slide(widget, "effect", 9)
    expect(pinned).not_to_have_attribute("transform", before)
    square = pinned.bounding_box()
    null = forest.locator("svg text", has_text=re.compile("^1$")).bounding_box()
    middles = [box["x"] + box["width"] / 2 for box in (square, null)]
    assert middles[0] == pytest.approx(middles[1], abs=1)

    widget.locator("select").select_option("risk_difference")
    expect(pinned).to_be_hidden()
    expect(widget.locator(".epi-was").first).to_have_text("pinned Crude OR: 1.00")
    press(widget, "Pin")
    expect(widget.locator(".epi-pinned:visible, .epi-was:visible")).to_have_count(0)


@pytest.mark.parametrize("is_allowed", [True, False])
def test_full_screen_enlarges_the_type_and_still_fits(live, is_allowed):
    widget = live(epi.Confounding(), viewport={"width": 1920, "height": 1080})
    if not is_allowed:
        widget.page.evaluate("delete Element.prototype.requestFullscreen")
    button = widget.get_by_role("button", name="Full screen")
    small = readout(widget, "crude").bounding_box()["height"]
    button.click()
    expect(button).to_have_attribute("aria-pressed", "true")
    assert readout(widget, "crude").bounding_box()["height"] > 1.7 * small
    assert widget.evaluate("root => root.scrollHeight <= root.clientHeight")
    slider(widget, "effect").press("ArrowRight")
    expect(readout(widget, "adjusted")).to_have_text("2.10")
    button.click()
    expect(button).to_have_attribute("aria-pressed", "false")
    assert readout(widget, "crude").bounding_box()["height"] == pytest.approx(small)
