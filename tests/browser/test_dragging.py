"""What a slider moves can be dragged in the picture, and stops where the slider would."""

import pytest
from harness import number_box, readout
from playwright.sync_api import expect

import epiwidgets as epi


def middle(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def rings(widget):
    widget.scroll_into_view_if_needed()
    return widget.locator(".epi-handles > div")


def hold(widget, index, dx, dy):
    """Drag a point by some pixels, and do not let go."""
    x, y = middle(rings(widget).nth(index))
    widget.page.mouse.move(x, y)
    widget.page.mouse.down()
    widget.page.mouse.move(x + dx, y + dy, steps=3)


def drag(widget, index, dx, dy):
    hold(widget, index, dx, dy)
    widget.page.mouse.up()


def value(widget, name):
    return float(number_box(widget, name).input_value())


def test_a_stratum_slides_along_the_true_effect_on_axes_that_hold_still(live):
    widget = live(epi.Confounding())
    plot = widget.locator("[data-chart=rothman]")
    ticks = plot.locator("text", has_text="%")
    before, place = ticks.all_text_contents(), middle(rings(widget).nth(1))
    marks = plot.locator(".mark-symbol > path").all()
    assert any(middle(mark) == pytest.approx(place, abs=2) for mark in marks)
    hold(widget, 1, -70, 100)
    assert 0.05 < value(widget, "base_risks[1]") < 0.2
    assert ticks.all_text_contents() == before
    widget.page.mouse.up()
    expect(ticks).not_to_have_text(before)
    assert (value(widget, "base_risks[0]"), value(widget, "effect")) == (0.05, 2)


def test_the_crude_point_dragged_to_the_standardized_one_ends_the_confounding(live):
    widget = live(epi.Confounding())
    standardized = widget.locator("[data-chart=rothman] .mark-symbol > path[fill*=marginal]")
    (x, y), (to_x, to_y) = middle(rings(widget).last), middle(standardized)
    drag(widget, 2, to_x - x, to_y - y)
    assert [value(widget, f"exposed_shares[{row}]") for row in (0, 1)] == [0.5, 0.5]
    expect(widget.locator(".epi-sentence")).to_contain_text("No confounding")


def test_a_stratum_with_its_own_effect_moves_freely(live):
    widget = live(epi.Confounding(effect=[2.345, 2], base_risks=[0.123, 0.3]))
    drag(widget, 1, 0, 110)
    assert value(widget, "effect[1]") < 1
    unmoved = ("effect[0]", "base_risks[0]", "base_risks[1]")
    assert [value(widget, name) for name in unmoved] == [2.345, 0.123, 0.3]


def test_a_point_stops_at_a_rule_and_says_why(live):
    widget = live(epi.OddsRiskGap())
    drag(widget, 0, 300, 0)
    assert (value(widget, "base_risk"), value(widget, "risk_ratio")) == (0.5, 2)
    expect(widget.get_by_role("alert")).to_contain_text("cannot be above 100%")
    drag(widget, 1, 0, 300)
    assert value(widget, "risk_ratio") == 0.1


def test_a_finger_moves_the_marginal_point_to_one_stratum(live):
    widget = live(epi.NonCollapsibility(), has_touch=True)
    (x, y), screen = middle(rings(widget).last), widget.page.context.new_cdp_session(widget.page)
    for kind, points in (
        ("touchStart", [{"x": x, "y": y}]),
        ("touchMove", [{"x": x + 20, "y": y - 20}]),
        ("touchMove", [{"x": x + 90, "y": y - 90}]),
        ("touchEnd", []),
    ):
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(readout(widget, "marginal_odds_ratio")).to_have_text("4.00")
    assert [value(widget, f"weights[{row}]") for row in (0, 1)] == [0, 1]


def test_the_counts_are_a_click_away_and_follow_a_drag(live):
    widget = live(epi.OddsRiskGap(labels={"exposed": "smokers"}))
    widget.get_by_text("Counts", exact=True).click()
    cells = widget.get_by_role("row", name="Smokers").get_by_role("cell")
    expect(cells).to_have_text(["600", "400", "1000", "60%", "1.50"])
    drag(widget, 0, 300, 0)
    expect(cells).to_have_text(["1000", "0", "1000", "100%", "∞"])


def test_python_and_the_saved_notebook_follow(stock_lab, browser):
    cell = "import epiwidgets as epi\nw = epi.OddsRiskGap()\nw"
    with stock_lab.notebook(browser, "dragging.ipynb", cell) as tab:
        tab.run_all()
        drag(tab.widget(), 0, 300, 0)
        tab.wait_for_python("w.base_risk == 0.5")
        tab.wait_until_recorded(base_risk=0.5)
