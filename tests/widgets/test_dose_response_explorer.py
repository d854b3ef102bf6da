"""DoseResponseExplorer shows what DoseResponse computes, and says only what is true of it."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import HOSTILE, counts, notes, per_stratum, sentence
from table_widgets import assert_survives_copying_and_saving, with_preset

import epiwidgets as epi

grids = per_stratum(2, per_stratum(3, counts))


def explorer(cases, noncases, **options):
    return epi.DoseResponseExplorer(epi.DoseResponse(cases, noncases), **options)


@settings(max_examples=25)
@given(cases=grids, noncases=grids, last_score=st.integers(-5, 50))
def test_readouts_and_chart_are_the_calculators(cases, noncases, last_score):
    table, scores = epi.DoseResponse(cases, noncases), [0, 1, last_score]
    ratios = {
        name: table.odds_ratios(method=method)
        for name, method in {"crude": "crude", "adjusted": "mh", "srr": "srr"}.items()
    }
    of_risks = {
        f"{name}_risk_ratio": table.risk_ratios(method=method)
        for name, method in {"crude": "crude", "adjusted": "mh"}.items()
    }
    expected = {
        "crude_trend_p_value": table.crude.trend(scores).p_value,
        "adjusted_trend_p_value": table.trend(scores).p_value,
        **{name: by_level[2].value for name, by_level in (ratios | of_risks).items()},
    }
    widget = epi.DoseResponseExplorer(table, scores=scores)
    assert widget.values == pytest.approx(expected, rel=1e-12, nan_ok=True)
    spoken = widget._current_scene()["charts"]["level_ratios"]["description"]
    for by_level in of_risks.values():
        for level, estimate in by_level.items():
            printed = repr(estimate).split(";")[0].replace("95% CI ", "")
            assert f"{level}: {printed}" in spoken


def test_the_default_is_the_parity_study():
    widget = epi.DoseResponseExplorer(scores={"1": 1, "2-3": 2.5, "4-9": 6.5})
    assert widget.values["adjusted_trend_p_value"] == pytest.approx(0.306461506167115)
    assert widget._sources() == [epi.datasets.parity().citation]
    assert "not a risk" in json.dumps(widget._current_scene()["charts"])


@pytest.mark.parametrize(
    ("preset", "words"),
    [
        ("Confounding only", "first birth, no clear trend is left"),
        ("Confounding only", "The odds of breast cancer tend to rise"),
        ("Steady rise", "(p < 0.001). The same holds after adjusting"),
        ("Peak", "parity 2-3 lies above both ends"),
    ],
)
def test_presets_make_their_point(preset, words):
    said = sentence(with_preset(epi.DoseResponseExplorer(), preset))
    assert said.startswith("Edited")
    assert words in said


def test_the_direction_follows_the_scores():
    widget = explorer([10, 30, 60], [90, 70, 40])
    assert sentence(widget).startswith("The risk tends to rise")
    widget.scores = [2, 1, 0]
    assert "tends to fall" in sentence(widget)


def test_opposite_trends_lead_the_sentence():
    said = sentence(explorer([[10, 30, 60], [60, 30, 10]], [[90, 70, 40], [40, 70, 90]]))
    assert said.startswith("The strata disagree")
    assert "rises with the score in stratum 1 and falls in stratum 2" in said


def test_long_labels_stay_distinct_on_the_chart():
    table = epi.DoseResponse([1, 2, 3], [4, 5, 6], [f"Quintile number {n}" for n in (1, 2, 3)])
    labels = epi.DoseResponseExplorer(table)._constants["short_levels"]
    assert labels == ["…le number 1", "…le number 2", "…le number 3"]


def test_a_dip_is_not_passed_off_as_no_association():
    said = sentence(explorer([60, 10, 60], [40, 90, 40]))
    assert "no clear trend" in said
    assert "level 1 lies below both ends" in said


@pytest.mark.parametrize(
    ("cases", "noncases", "words"),
    [
        ([[0, 0], [0, 0]], [[0, 0], [0, 0]], "trend test is undefined: no stratum has cases"),
        ([[0, 0], [9, 20]], [[5, 5], [30, 20]], "a second score: stratum 1."),
        ([[1, 2]], [[30, 40]], "under 10 cases"),
        ([[5, 0, 9]], [[30, 40, 9]], "with no interval, at level 1."),
        ([[5, 3], [5, 9]], [[30, 0], [9, 9]], "Miettinen's ratio is undefined at level 1"),
        ([[5, 3], [5, 9]], [[0, 9], [9, 9]], "Miettinen's ratio may be too low"),
    ],
)
def test_gaps_are_explained(cases, noncases, words):
    assert words in notes(explorer(cases, noncases))


def test_edits_reach_the_table_and_reset_undoes_them():
    table = epi.datasets.parity()
    widget = epi.DoseResponseExplorer(table)
    widget.cases[0][2] = 40
    assert widget.table.cases[0][2] == 40
    assert widget.table.notes[0].startswith("Edited")
    assert (widget.table.design, widget.table.levels) == (table.design, table.levels)
    widget.reset()
    assert widget.table is table


def test_copied_and_saved():
    table = epi.DoseResponse([[1, 2], [3, 4]], [[5, 6], [7, 8]], [HOSTILE, 2], ["岁" * 30, "b"])
    widget = epi.DoseResponseExplorer(table._described_by(epi.datasets.parity()._provenance))
    widget.update(scores=[1, 5], noncases=[[9, 9], [9, 9]])
    assert_survives_copying_and_saving(widget)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"table": epi.TwoByTwo(1, 2, 3, 4)}, "but got a TwoByTwo"),
        ({"table": epi.DoseResponse([1] * 13, [1] * 13)}, "13 levels"),
        ({"cases": [[1, 2, 3]]}, r"\(3 by 3\), but has 1 by 3"),
        ({"scores": [1, 2]}, "each of the 3 levels"),
    ],
)
def test_bad_input_names_the_remedy(options, words):
    with pytest.raises(epi.InputError, match=words):
        epi.DoseResponseExplorer(**options)


def test_scores_cannot_all_be_equal():
    with pytest.raises(epi.InputError, match="two different scores"):
        epi.DoseResponseExplorer().scores = [1, 1, 1]
