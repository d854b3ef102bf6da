"""TwoByTwoExplorer shows what TwoByTwo computes, and says only what is true of it."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import HOSTILE, notes, rows, sentence
from table_widgets import assert_survives_copying_and_saving, with_preset

import epiwidgets as epi
from epiwidgets.core.citations import Provenance


@settings(max_examples=40)
@given(counts=rows, haldane=st.booleans())
def test_readouts_are_the_calculators(counts, haldane):
    table = epi.TwoByTwo(*counts)
    expected = {
        "risk_difference": table.risk_difference().value,
        "risk_ratio": table.risk_ratio().value,
        "odds_ratio": table.odds_ratio(method="haldane" if haldane else "wald").value,
        "exposed_risk": table.risk().value,
        "unexposed_risk": table.risk(group="unexposed").value,
        "p_value": table.test().p_value,
    }
    found = epi.TwoByTwoExplorer(table, haldane=haldane).values
    assert found == pytest.approx(expected, rel=1e-12, nan_ok=True)


def test_intervals_are_the_calculators():
    table = epi.TwoByTwo(43, 11, 3, 18)
    details = [part["detail"] for part in epi.TwoByTwoExplorer(table)._current_scene()["readouts"]]
    estimates = table.risk_difference(), table.risk_ratio(), table.odds_ratio()
    for detail, estimate in zip(details, estimates, strict=False):
        assert f"({detail})" in repr(estimate)


def test_case_control_counts_give_no_risks():
    widget = epi.TwoByTwoExplorer(design="case-control")
    defined = {name for name, value in widget.values.items() if not math.isnan(value)}
    assert defined == {"odds_ratio", "p_value"}
    assert "isk ratio" not in json.dumps(widget._current_scene()["charts"])
    assert widget.table.design == "case-control"
    assert "wilson" not in widget._methods()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "The odds ratio, 2.67, is further from 1"),
        ({"counts": [20, 980, 10, 990]}, "2.02, is within 10% of that. The interval includes 1"),
        ({"counts": [10, 90, 10, 90]}, "The odds ratio is also 1.00"),
        ({"design": "cross-sectional"}, "do not read it as a prevalence ratio"),
        ({"design": "case-control"}, "67% (40 of 60) of the cases and 43% (60 of 140) of the"),
        ({"counts": [5, 0, 2, 9]}, "An empty cell makes the odds ratio ∞"),
        ({"counts": [0, 10, 1, 999], "haldane": True}, "31.73, on the other side of 1"),
        ({"counts": [5, 0, 2, 9], "haldane": True}, "a number that rests on the 0.5"),
        ({"counts": [0, 0, 0, 0], "haldane": True}, "comes from adding 0.5, not from data"),
        ({"counts": [0, 4, 0, 9]}, "There were no cases"),
        ({"counts": [3, 4, 0, 0]}, "There are no data on the unexposed"),
    ],
)
def test_sentences(options, words):
    assert words in sentence(epi.TwoByTwoExplorer(**options))


def test_the_correction_is_never_silent():
    widget = epi.TwoByTwoExplorer(haldane=True)
    assert "0.5 was added" in notes(widget)
    assert "haldane" in widget._methods()


def test_sampling_controls_keeps_the_odds_ratio_of_the_cohort():
    widget = epi.TwoByTwoExplorer()
    cohort = with_preset(widget, "Common outcome").values["odds_ratio"]
    assert with_preset(widget, "Sample controls").values["odds_ratio"] == pytest.approx(cohort)


def test_edits_to_a_real_table_are_declared():
    table = epi.datasets.oral_contraceptives().crude
    widget = epi.TwoByTwoExplorer(table)
    assert widget.table is table
    widget.counts[0] = 1
    widget.design = "cohort"
    assert sentence(widget).startswith("Edited")
    assert "not true risks" in sentence(widget)
    assert widget.table.notes[0].startswith("Edited")
    assert widget.table.citation == table.citation
    widget.reset()
    assert widget.table is table


@pytest.mark.parametrize("is_own", [True, False])
def test_copied_and_saved(is_own):
    provenance = Provenance(HOSTILE, "illness", "", ("A note.",), "A source.")
    table = epi.TwoByTwo(4, 5, 6, 7, design="cross-sectional")._described_by(provenance)
    widget = epi.TwoByTwoExplorer(table if is_own else None)
    widget.update(counts=[1, 2, 3, 4], haldane=True)
    assert_survives_copying_and_saving(widget)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"table": epi.datasets.whickham()}, "table.crude"),
        ({"table": epi.Diagnostic(1, 2, 3, 4)}, "but got a Diagnostic"),
        ({"table": [1, 2, 3]}, "four counts"),
        ({"counts": [1, 2, 3, -1]}, "unexposed_noncases"),
        ({"design": "cohrt"}, "cohort"),
        ({"haldane": "yes"}, "True or False"),
    ],
)
def test_bad_input_names_the_remedy(options, words):
    with pytest.raises(epi.InputError, match=words):
        epi.TwoByTwoExplorer(**options)
