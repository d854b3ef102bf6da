"""The comparison groups, the design, survey weights, and the words taken from the columns."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import epiwidgets as epi

HERE = Path(__file__).parent
PAIR = {"exposure": "x", "outcome": "y"}


def test_a_word_for_unknown_in_the_comparison_group(warned):
    path, options = HERE / "unknown_word.csv", {"exposure": "stage", "outcome": "died"}
    _, advice = warned(epi.tabulate, path, exposed="late", **options)
    assert advice == [{"unexposed": "early"}]
    table = epi.tabulate(path, exposed="late", **options, **advice[0])
    assert table.counts == (6, 4, 2, 8)
    assert table.notes[1] == "Left out 5 rows where stage is unkn, which is in neither group."


@pytest.mark.parametrize(
    "values",
    [
        [1, 2, 9],
        [1, 0, -99],
        ["oui", "non", "NSP"],
        ["1-Yes", "2-No", "9-Unknown"],
        ["40+", "0-39", "999"],
        ["40-59", "0-39", "60+"],
    ],
)
@pytest.mark.parametrize(("column", "argument"), [("x", "exposed"), ("y", "case")])
def test_any_mixture_warns_until_it_is_named(values, column, argument, warned):
    rows = pd.DataFrame({"x": 1, "y": 1, column: [*values, values[1]]})
    options = {**PAIR, argument: values[0]}
    mixed, (advice,) = warned(epi.tabulate, rows, **options)
    assert sum(epi.tabulate(rows, **options, **advice).counts) == 3
    assert epi.tabulate(rows, **options, **dict.fromkeys(advice, values[1:])).counts == mixed.counts


@pytest.mark.parametrize("values", [["Yes", "No", "n", "NO "], ["≥10", "<5", "5-9", "5-9"]])
def test_spellings_of_one_answer_and_one_end_of_a_scale_are_no_mixture(values):
    rows = pd.DataFrame({"x": values, "y": 1})
    assert epi.tabulate(rows, exposed=values[0], **PAIR).counts == (1, 0, 3, 0)


@pytest.mark.parametrize("other", [None, "Unknown"])
def test_a_comparison_group_that_may_be_unknown(other, warned):
    rows = pd.DataFrame({"x": ["Y", "Y", other], "y": [1, 0, 1]})
    _, advice = warned(epi.tabulate, rows, exposed="Y", **PAIR)
    assert epi.tabulate(rows, **PAIR, **advice[0]).counts == (1, 1, 1, 0)


def test_the_nines_of_stegen(shared, warned):
    path, options = shared / "stegen.csv", {"exposure": "salmon", "outcome": "ill"}
    with pytest.raises(epi.InputError, match="unexposed="):
        epi.tabulate(path, **options)
    _, advice = warned(epi.tabulate, path, exposed=1, **options)
    rows = pd.read_csv(path)
    right = pd.crosstab(rows["salmon"], rows["ill"]).loc[[1, 0], [1, 0]].to_numpy().ravel()
    for settled in (advice[0], {"missing": 9}):
        assert epi.tabulate(path, exposed=1, **options, **settled).counts == tuple(right)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exposed": 1, "unexposed": [1, 2]}, "both name '1'"),
        ({"unexposed": 1}, "exposed="),
        ({"unexposed": 1, "levels": [1, 2, 3]}, "cannot be used together"),
        ({"exposed": 1, "unexposed": 4}, "unexposed names 4"),
    ],
)
def test_groups_that_do_not_fit(options, message):
    with pytest.raises(epi.InputError, match=message):
        epi.tabulate(pd.DataFrame({"x": [1, 2, 3], "y": 1}), **PAIR, **options)


def test_a_suppressed_count_in_a_row_that_is_left_out():
    path = HERE / "suppressed_unknown_age.csv"
    options = {"exposure": "race", "exposed": "A", "cases": "deaths", "time": "population"}
    table = epi.tabulate(path, by="age", missing="Not Stated", **options)
    assert table.rate_ratio().value == pytest.approx(1.5)
    assert "with a total count of at least 12," in " ".join(table.notes)
    rows = pd.DataFrame({"race": [*"ABC"], "deaths": [9, 4, "*"], "population": [90, 80, "x"]})
    assert epi.tabulate(rows, unexposed="B", **options).counts == (9, 90, 4, 80)
    with pytest.raises(epi.InputError, match=r"but has '\*'"):
        epi.tabulate(rows, unexposed="C", **options)


@pytest.mark.parametrize(
    ("values", "case"),
    [
        (["Case", "control"], None),
        (["cas", "témoin"], None),
        (["Fall", "Kontrolle"], "Fall"),
        (["病例", "对照"], None),
        (["MI", "Hospital control"], "MI"),
    ],
)
def test_cases_against_controls_give_no_risks(values, case):
    rows = pd.DataFrame({"x": [1, 1, 0, 0], "y": values * 2})
    table = epi.tabulate(rows, case=case, **PAIR)
    assert (table.design, table.counts) == ("case-control", (1, 1, 1, 1))
    assert "Taken as a case-control study" in table.notes[1]
    cohort = epi.tabulate(rows, case=case, design="cohort", **PAIR)
    assert (cohort.design, len(cohort.notes)) == ("cohort", 1)


@pytest.mark.parametrize("values", [["poor control", "good control"], ["not", "controlled"]])
def test_control_of_a_disease_is_no_design(values):
    rows = pd.DataFrame({"x": [1, 1, 0, 0], "y": values * 2})
    assert epi.tabulate(rows, case=values[0], **PAIR).design == "cohort"


@pytest.mark.parametrize(
    ("name", "design"),
    [
        ("case_control", "case-control"),
        ("CaseControl", "case-control"),
        ("case", "cohort"),
        ("bp_control", "cohort"),
    ],
)
def test_a_column_named_for_cases_and_controls(name, design):
    rows = pd.DataFrame({"x": [1, 1, 0, 0], name: [1, 0] * 2})
    assert epi.tabulate(rows, exposure="x", outcome=name).design == design


def test_one_case_in_each_stratum(warned):
    rows = pd.DataFrame({"set": np.arange(30) // 3, "x": [1, 0] * 15, "y": [1, 0, 0] * 10})
    _, advice = warned(epi.tabulate, rows[1:], by="set", **PAIR)
    designs = [epi.tabulate(rows, by="set", **PAIR, **option).design for option in advice]
    assert designs == ["case-control", "cohort"]


@pytest.mark.parametrize("are_whole", [False, True])
@pytest.mark.parametrize("more", [{}, {"id": range(20)}, {"age": [*range(30, 46), 31, 33, 35, 37]}])
def test_survey_weights(are_whole, more, warned):
    rows = epi.read(HERE / "survey_weights.csv").assign(**more)
    options = {"exposure": "smoker", "outcome": "ill"}
    table, _ = warned(epi.tabulate, rows.round() if are_whole else rows, count="weight", **options)
    assert "20 rows counted as" in table.notes[1]
    assert "Leave out count=" in table.notes[1]
    assert epi.tabulate(rows, **options).counts == (6, 4, 2, 8)


def test_large_counts_by_place_are_no_weights():
    rows = pd.DataFrame({"x": [1, 1, 0, 0] * 5, "y": [1, 0] * 10, "place": np.arange(20) // 4})
    rows["n"] = np.random.default_rng(0).integers(500, 9000, 20)
    for data in (rows, rows[1:], rows.drop(columns="place")):
        assert sum(epi.tabulate(data, count="n", **PAIR).counts) == data["n"].sum()


def test_words_come_from_the_columns_unless_they_are_given():
    options = {"exposure": "vanilla.ice.cream", "outcome": "ill", "by": "sex"}
    text = repr(epi.tabulate(epi.datasets.oswego(), **options))
    assert "Vanilla ice cream and illness, by sex" in text
    assert "No vanilla ice cream, not ill" in text
    labels = {"exposed": "eaters", "outcome": "illness", "strata": ["Women", "Men"]}
    table = epi.tabulate(epi.datasets.oswego(), labels=labels, **options)
    assert (table.labels, list(table.strata)) == (labels, ["Women", "Men"])
    assert "Eaters, illness" in repr(table)


@pytest.mark.parametrize("kind", ["dta", "sav", "xport"])
def test_words_come_from_variable_labels(kind, tmp_path):
    rows = pd.DataFrame({"x": [1, 1, 0, 0], "y": [1, 0, 1, 0], "age": ["0-64", "65+"] * 2})
    rows["n"], rows["pop"] = [3, 9, 2, 8], [500, 400, 300, 200]
    titles = ["Raw milk", "Diarrhea", "Age group", "Admissions", "People"]
    getattr(pyreadstat, f"write_{kind}")(rows, str(path := tmp_path / "a"), column_labels=titles)
    for data in (path, epi.read(path)):
        assert "Raw milk and diarrhea, by age group" in repr(epi.tabulate(data, by="age", **PAIR))
    rates = epi.standardize(path, age="age", events="n", population="pop", by="x", standard=[1, 1])
    assert repr(rates).startswith("Admissions per 100,000")
    assert "Raw milk" in repr(rates)


def test_strata_of_two_columns_do_not_run_together():
    options = {"exposure": "alcgp", "exposed": "120+", "cases": "ncases", "controls": "ncontrols"}
    table = epi.tabulate(epi.datasets.esoph(), by=["agegp", "tobgp"], **options)
    assert "strata “25-34, 0-9g/day”, “25-34, 20-29”," in " ".join(table.odds_ratio().notes)
