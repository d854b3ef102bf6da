"""Counts of cases and controls, person-time, ordered levels and bands."""

import numpy as np
import pandas as pd
import pytest
from support import OSWEGO

import epiwidgets as epi

GROUPED = {"cases": "ncases", "controls": "ncontrols"}
DOSES = pd.DataFrame(
    {"x": ["None", "low", "high", "low", "None", "high"], "y": [0, 1, 1, 0, 0, 1], "z": [*"aaabbb"]}
)


def test_cases_and_controls_of_esoph(shared):
    table = epi.tabulate(
        shared / "esoph.csv", exposure="alcgp", exposed=["80-119", "120+"], by="agegp", **GROUPED
    )
    ratio = table.odds_ratio()
    assert [ratio.value, ratio.lower, ratio.upper] == pytest.approx([5.158, 3.562, 7.468], abs=5e-4)
    assert table.design == "case-control"


def test_ordered_levels():
    levels = ["None", "low", "high"]
    table = epi.tabulate(DOSES, exposure="x", outcome="y", levels=levels, by="z")
    assert (table.cases, table.noncases) == ([[0, 1, 1], [0, 0, 1]], [[1, 0, 0], [1, 1, 0]])
    assert "None; low; high. The first is the reference" in table.notes[0]
    merged = epi.tabulate(DOSES, exposure="x", outcome="y", levels=["none", ["low", "high"]])
    assert merged.cases == [[0, 3]]


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        (["None", "low"], r"also has \['high'\]"),
        (["None", "low", "hihg"], "Did you mean 'high'"),
        (["None", "low", ["low", "high"]], "twice"),
        ("low", "must be a list"),
    ],
)
def test_bad_levels(levels, message):
    with pytest.raises(epi.InputError, match=message):
        epi.tabulate(DOSES, exposure="x", outcome="y", levels=levels)


def test_values_named_as_missing():
    table = epi.tabulate(DOSES, exposure="x", outcome="y", exposed="high", missing="LOW")
    assert table.counts == (2, 0, 0, 2)
    assert table.notes[1:] == (
        "Taken as missing in x: low.",
        "2 of 6 rows were left out for missing values (x: 2).",
    )


@pytest.mark.parametrize("load", [str, pd.read_csv, lambda path: pd.read_csv(path, dtype=str)])
def test_bands(load):
    rows = pd.read_csv(OSWEGO)
    ill, band = rows["ill"] == "Y", pd.cut(rows["age"], [0, 15, 52, 200], right=False)
    expected = pd.crosstab(ill, band).to_numpy().tolist()
    options = {"data": load(OSWEGO), "outcome": "ill", "bands": {"AGE": [15, 52]}}
    trend = epi.tabulate(exposure="age", **options)
    assert [*trend.noncases, *trend.cases] == expected
    table = epi.tabulate(exposure="milk", by="age", **options)
    assert list(table.strata) == ["<15", "15 to <52", "≥52"]
    assert [a + c for a, _, c, _ in table.counts] == expected[1]
    halves = epi.tabulate(load(OSWEGO), exposure="age", outcome="ill", bands={"age": 52})
    assert halves.counts[:2] == (expected[1][2], expected[0][2])
    assert halves.notes[0].startswith("Exposed: age is ≥52 (against <52).")


@pytest.mark.parametrize("ages", [[10, 60, 999, np.nan], ["10", "60", "999", "n/a"]])
def test_a_missing_code_is_in_no_band(ages):
    rows = pd.DataFrame({"age": ages, "y": [1, 0, 1, 1]})
    table = epi.tabulate(rows, exposure="age", outcome="y", bands={"age": 50}, missing=999)
    assert table.counts == (0, 1, 1, 0)


def test_person_time_from_a_line_list():
    rows = pd.DataFrame({"x": [1, 1, 0, 0, 1], "y": [1, 0, 1, 1, 1], "t": [2, 3.5, 4, 1, None]})
    table = epi.tabulate(rows, exposure="x", outcome="y", time="t")
    assert isinstance(table, epi.PersonTime)
    assert table.counts == (1, 5.5, 2, 5)
    assert "1 of 5 rows was left out for missing values (t: 1)" in table.notes[1]


@pytest.mark.parametrize("argument", ["cases", "outcome"])
def test_person_time_from_counts(saved, argument):
    path = saved(
        "age;x;deaths;years\n35;Y;32;52 407\n35;N;2;18 790\n45;Y;104;43 248\n45;N;12;1,5\n"
    )
    table = epi.tabulate(path, exposure="x", time="years", by="age", **{argument: "deaths"})
    assert isinstance(table, epi.StratifiedPersonTime)
    assert table.counts == [[32, 52407, 2, 18790], [104, 43248, 12, 1.5]]


@pytest.mark.parametrize("codes", [[1, 2], [0, 1, 9] * 3])
def test_status_codes_are_not_taken_for_counts(codes):
    rows = pd.DataFrame({"y": codes, "x": 1, "t": 1})
    with pytest.raises(epi.InputError, match=r"case=.*cases='y'"):
        epi.tabulate(rows, exposure="x", outcome="y", time="t")


def test_total_rows_are_removed_only_if_they_are_the_sum():
    rows = pd.DataFrame({"z": ["a", "b", "Total"], "x": 1, "y": 1, "n": [2, 3, 5]})
    options = {"exposure": "x", "outcome": "y", "by": "z", "count": "n"}
    assert list(epi.tabulate(rows, **options).strata) == ["a", "b"]
    with pytest.warns(epi.DataWarning, match="where="):
        kept = epi.tabulate(rows.assign(n=[2, 3, 4]), **options)
    assert list(kept.strata) == ["a", "b", "Total"]
    assert "is not the sum" in kept.notes[1]


def test_letter_case_makes_no_stratum_unless_it_is_all_there_is():
    rows = pd.DataFrame({"x": 1, "y": 1, "z": ["north ", "North", "NORTH", "South"]})
    table = epi.tabulate(rows, exposure=" X", outcome="y", by="Z")
    assert dict(zip(table.strata, table.counts, strict=True)) == {
        "North": [3, 0, 0, 0],
        "South": [1, 0, 0, 0],
    }
    assert "taken as one" in table.notes[1]
    genes = pd.DataFrame({"x": ["AA", "Aa", "aa"], "y": 1})
    assert epi.tabulate(genes, exposure="x", outcome="y", exposed="aa", unexposed="AA").counts == (
        1,
        0,
        1,
        0,
    )


def test_labels_keep_their_spelling_and_the_notes_of_the_file(saved):
    path = saved("Title\nx,y,z\n1,1,01\n0,1,1.50\n")
    table = epi.tabulate(path, exposure="x", outcome="y", by="z")
    assert list(table.strata) == ["01", "1.50"]
    assert "Skipped a title" in table.notes[-1]


def test_an_id_is_refused_but_matched_pairs_are_not():
    with pytest.raises(epi.InputError, match="75 different values in 75 rows"):
        epi.tabulate(OSWEGO, exposure="milk", outcome="ill", by=["sex", "id"])
    pairs = pd.DataFrame({"pair": np.arange(200) // 2, "x": 1, "y": [0, 1] * 100})
    assert (
        len(epi.tabulate(pairs, exposure="x", outcome="y", by="pair", design="case-control").counts)
        == 100
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "outcome="),
        ({"cases": "age"}, "controls= or time="),
        ({"outcome": "ill", "time": "age", "count": "id"}, "cannot be used together"),
        ({"outcome": "ill", "time": "age", "design": "case-control"}, "no person-time"),
        ({"outcome": "ill", "bands": [40]}, "cut points"),
        ({"outcome": "ill", "by": "age", "bands": {"age": [60, 40]}}, "must rise"),
        ({"outcome": "ill", "bands": {"age": [40]}}, "not the exposure"),
        ({"outcome": "ill", "by": "sex", "bands": {"sex": [40]}}, "must hold numbers"),
        ({"outcome": "ill", "sep": ";"}, "Did you mean 'separator'"),
    ],
)
def test_arguments_that_do_not_fit(options, message):
    with pytest.raises(epi.InputError, match=message):
        epi.tabulate(OSWEGO, exposure="milk", **options)
