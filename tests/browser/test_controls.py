"""Using the widgets with a mouse and a keyboard."""

import pytest
from harness import number_box, press, readout, slide, slider
from playwright.sync_api import expect
from support import HOSTILE

import epiwidgets as epi


def grab(widget, name):
    """Hold a slider's thumb. Returns a function that drags it to a fraction of its track."""
    control, mouse = slider(widget, name), widget.page.mouse
    box = control.bounding_box()

    def move(fraction):
        mouse.move(box["x"] + 8 + fraction * (box["width"] - 16), box["y"] + box["height"] / 2)

    move(control.evaluate("input => (input.value - input.min) / (input.max - input.min)"))
    mouse.down()
    return move


def svg_texts(widget, chart):
    return widget.locator(f'[data-chart="{chart}"] svg text')


def test_a_drag_stops_at_a_risk_of_one_with_a_sentence(live):
    widget = live(epi.OddsRiskGap())
    grab(widget, "risk_ratio")(1)
    widget.page.mouse.up()
    expect(slider(widget, "risk_ratio")).to_have_value("3.3")
    expect(widget.get_by_role("alert")).to_contain_text("102%, and a risk cannot be above 100%")
    slider(widget, "risk_ratio").press("ArrowLeft")
    expect(readout(widget, "risk_ratio")).to_have_text("3.20")
    expect(widget.get_by_role("alert")).to_have_count(0)


def test_a_refused_number_leaves_no_digits_behind(live):
    widget = live(epi.OddsRiskGap())
    box = number_box(widget, "risk_ratio")
    box.select_text()
    box.press_sequentially("15")
    box.press("Enter")
    expect(widget.get_by_role("alert")).to_contain_text("450%")
    expect(box).to_have_value("2")
    expect(readout(widget, "odds_ratio")).to_have_text("3.50")


def test_a_number_can_be_typed_through_states_that_cannot_exist(live):
    widget = live(epi.OddsRiskGap())
    box = number_box(widget, "risk_ratio")
    box.select_text()
    box.press_sequentially("0.05")
    expect(slider(widget, "risk_ratio")).to_have_value("0.05")
    expect(widget.get_by_role("alert")).to_have_count(0)


def test_controls_hold_the_exact_number_set_in_python(live):
    widget = live(epi.Confounding(sizes=[123456, 7], base_risks=[0.0123, 0.3]))
    expect(slider(widget, "sizes[0]")).to_have_value("123456")
    expect(slider(widget, "base_risks[0]")).to_have_value("0.0123")


def test_charts_update_in_place_and_axes_hold_still_during_a_drag(live):
    widget = live(epi.Confounding())
    widget.evaluate("root => { globalThis.before = [...root.querySelectorAll('svg, svg text')]; }")
    top_tick = svg_texts(widget, "rothman").filter(has_text="100%")
    grab(widget, "base_risks[1]")(0.9)
    expect(readout(widget, "crude")).not_to_have_text("0.40")
    assert widget.page.evaluate("before.every(node => node.isConnected)")
    expect(top_tick).to_have_count(0)
    widget.page.mouse.up()
    expect(top_tick).to_have_count(2)


@pytest.mark.parametrize(
    ("preset", "opening"),
    [
        ("Toward the null", "Bias toward"),
        ("Away from the null", "Bias away"),
        ("Simpson's paradox", "Reversal"),
        ("Effect modification", "One pooled number misleads"),
        ("Randomize", "No confounding"),
    ],
)
def test_presets_tell_their_story(live, preset, opening):
    widget = live(epi.Confounding(exposed_shares=[0.3, 0.35], effect=1.1))
    press(widget, preset)
    expect(widget.locator(".epi-sentence")).to_contain_text(opening)


def test_strata_can_be_added_and_removed_without_python(live):
    widget = live(epi.Confounding())
    for _ in range(4):
        press(widget, "Add stratum")
    expect(widget.get_by_role("button", name="Add stratum")).to_be_disabled()
    expect(svg_texts(widget, "forest").filter(has_text="Stratum 6")).to_be_visible()
    expect(readout(widget, "adjusted")).to_have_text("2.00")
    press(widget, "Remove stratum")
    expect(slider(widget, "sizes[5]")).to_have_count(0)
    expect(svg_texts(widget, "forest").filter(has_text="Stratum 6")).to_have_count(0)


def test_each_stratum_can_have_its_own_effect(live):
    widget = live(epi.Confounding(effect=3))
    expect(slider(widget, "effect[0]")).to_have_count(0)
    press(widget, "Separate effects")
    expect(slider(widget, "effect")).to_have_count(0)
    slide(widget, "effect[1]", 0.5)
    expect(widget.locator(".epi-sentence")).to_contain_text("3.00 in stratum 1 and 0.50 in")
    press(widget, "Add stratum")
    expect(slider(widget, "effect[2]")).to_have_value("1")
    press(widget, "One effect")
    expect(slider(widget, "effect")).to_have_value("3")
    expect(readout(widget, "adjusted")).to_have_text("3.00")


def test_changing_the_measure_says_when_the_effect_changes_too(live):
    widget = live(epi.Confounding(effect=3))
    widget.locator("select").select_option("risk_ratio")
    expect(readout(widget, "adjusted")).to_have_text("3.00")
    widget.locator("select").select_option("risk_difference")
    expect(readout(widget, "adjusted")).to_have_text("0.100")
    expect(widget.get_by_role("alert")).to_contain_text("The true effect is now 0.100")


def test_zero_cells_are_shown_with_their_reason(live):
    widget = live(epi.StratifiedExplorer([[5, 5, 0, 9], [0, 0, 0, 0]]))
    expect(readout(widget, "adjusted")).to_have_text("∞")
    expect(widget.locator(".epi-notes").first).to_contain_text("have no unexposed cases")
    expect(widget.locator(".epi-estimate", has_text="no people")).to_be_visible()


def test_the_last_of_100_strata_can_be_edited_and_reset(live):
    table = epi.StratifiedExplorer([[5, 9, 4, 11]] * 100, measure="odds_ratio")
    widget = live(table)
    number_box(widget, "counts[99][0]").fill("900")
    widget.locator('select[name="weighting"]').select_option("woolf")
    table.counts[99][0], table.weighting = 900, "woolf"
    expect(readout(widget, "adjusted")).to_have_text(f"{table.values['adjusted']:.2f}")
    slide(widget, "counts[99][1]", 0)
    expect(readout(widget, "adjusted")).to_have_text("undefined")
    press(widget, "Reset")
    expect(number_box(widget, "counts[99][0]")).to_have_value("5")


def test_labels_stay_text(live):
    widget = live(epi.StratifiedExplorer({HOSTILE: (1, 2, 3, 4), "25~29岁": (4, 3, 2, 1)}))
    expect(widget.locator("tbody th")).to_have_text([HOSTILE, "25~29岁"])
    expect(svg_texts(widget, "rothman").filter(has_text="25~29岁")).not_to_have_count(0)
    expect(widget.page.locator("b")).to_have_count(0)


def test_the_standard_is_chosen_by_name(live):
    widget = live(epi.Standardization())
    menu = widget.get_by_role("combobox", name="Standard")
    menu.select_option(label="European Standard Population 2013")
    expect(widget.locator(".epi-sentence")).to_contain_text("European Standard Population 2013")
    menu.select_option(label="Your own weights")
    expect(menu).to_have_value("european-2013")
    slide(widget, "standard[0]", "0")
    expect(menu).to_have_value("own")
