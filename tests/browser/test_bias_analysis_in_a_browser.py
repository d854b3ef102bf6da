"""The bias analyses compute in the browser what they compute in Python, and stop where it does."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from parity import check
from playwright.sync_api import expect
from support import HOSTILE, MEASURES, per_stratum, ratios, rows, shares

import epiwidgets as epi

ACCURACY = st.integers(60, 100).map(lambda n: n / 100)
EITHER = ACCURACY | per_stratum(2, ACCURACY)
INPUTS = {
    "Misclassification": {
        "of": st.sampled_from(["exposure", "outcome"]),
        "sensitivity": EITHER,
        "specificity": EITHER,
    },
    "SelectionBias": {"chances": per_stratum(4, shares)},
    "UnmeasuredConfounder": {"effect": ratios, "among_exposed": shares, "among_unexposed": shares},
}


@pytest.mark.parametrize("kind", INPUTS)
@settings(max_examples=25)
@given(data=st.data(), measure=st.sampled_from(MEASURES), table=rows)
def test_parity(runner_page, kind, data, measure, table):
    inputs, kind = data.draw(st.fixed_dictionaries(INPUTS[kind])), getattr(epi, kind)
    check(runner_page, kind, {"measure": measure, **inputs})
    check(runner_page, kind, {"table": table, "measure": measure, "labels": {"exposed": HOSTILE}})


@pytest.mark.parametrize("kind", INPUTS)
def test_parity_in_a_case_control_study(runner_page, kind):
    check(runner_page, getattr(epi, kind), {"table": epi.datasets.oral_contraceptives().crude})


def test_a_slider_stops_before_a_count_goes_negative(live):
    widget = live(epi.Misclassification((30, 70, 10, 90), of="outcome"))
    widget.locator('input[type="range"][name="specificity"]').fill("0.5")
    expect(widget.locator('input[type="number"][name="specificity"]')).to_have_value("0.9")
    expect(widget).to_contain_text("That implies a negative count.")
