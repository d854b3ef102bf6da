import pickle
import re

import numpy as np
import pytest
from hypothesis import given, settings
from support import HOSTILE, rows

import epiwidgets as epi

MEASURES = ("reri", "attributable_proportion", "synergy", "multiplicative")
WORDS = {"exposed": "smokers", "unexposed": "non-smokers", "outcome": "cancer", "by": "alcohol"}
TABLE = epi.Stratified({"no": (30, 170, 12, 388), "yes": (66, 84, 25, 275)}, labels=WORDS)


def test_the_joint_effects_have_one_reference():
    effects = TABLE.interaction().joint_effects
    assert {name: each.value for name, each in effects.items()} == pytest.approx(
        {
            "Smokers, alcohol = no": 5,
            "Non-smokers, alcohol = yes": 25 / 9,
            "Smokers, alcohol = yes": 44 / 3,
        }
    )
    assert effects["Smokers, alcohol = yes"] == epi.TwoByTwo(66, 84, 12, 388).risk_ratio()
    assert len(TABLE.interaction().to_frame()) == 7


def test_it_reads_on_both_scales():
    said = TABLE.interaction().interpret()
    assert "added, the last would be 6.78; it is more than that (RERI 7.89" in said
    assert "multiplied, the last would be 13.89, which the data do not rule out" in said
    assert "protective" not in said


def test_a_protective_factor_gets_a_caution_that_names_the_right_reference():
    backward = epi.Stratified(dict(reversed(TABLE.strata.items())), labels=WORDS)
    assert "“Non-smokers, alcohol = no” is below 1" in backward.interaction().notes[0]
    assert not backward.interaction(measure="multiplicative").notes


def test_the_multiplicative_interval_covers():
    random, people = np.random.default_rng(4), np.array([200, 400, 150, 300])
    hits = []
    for cases in random.binomial(people, [0.2, 0.05, 0.45, 0.1], (600, 4)):
        table = epi.Stratified(np.column_stack([cases, people - cases]).reshape(2, 4))
        found = table.interaction(measure="multiplicative")
        hits.append(found.lower < 4.5 / 4 < found.upper)
    assert 0.925 < np.mean(hits) < 0.975


@pytest.mark.parametrize("design", ["cohort", "case-control"])
@settings(max_examples=25)
@given(first=rows, second=rows)
def test_any_table_displays_and_says_why_a_number_is_missing(design, first, second):
    table = epi.Stratified({HOSTILE: first, "b": second}, design=design)
    for result in (table.interaction(measure=measure) for measure in MEASURES):
        if not np.isfinite([result.value, result.lower, result.upper]).all():
            assert "no interval" in result.notes[0]
        assert not re.search(r"\b(nan|inf)\b", result.explain())
    assert not re.search(r"\b(nan|inf)\b", repr(result) + result.interpret())
    assert "<b>" not in result._repr_html_() + result.explain()._repr_html_()
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@pytest.mark.parametrize("table", [TABLE, epi.Stratified([(3, 7, 0, 9), (0, 0, 2, 2)])])
def test_it_plots(table):
    assert "Reference: " in epi.plot(table.interaction()).to_dict()["title"]["subtitle"]
