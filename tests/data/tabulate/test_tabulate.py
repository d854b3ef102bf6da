import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import OSWEGO

import epiwidgets as epi

BY_SEX = [[27, 4, 3, 10], [16, 7, 0, 8]]


def tabulate(**columns):
    options = columns.pop("options", {})
    return epi.tabulate(pd.DataFrame(columns), exposure="x", outcome="y", **options)


@pytest.mark.parametrize(
    "load",
    [
        str,
        lambda path: path,
        pd.read_csv,
        pl.read_csv,
        pl.scan_csv,
        lambda _: epi.datasets.oswego(),
    ],
)
def test_oswego_by_sex(load):
    table = epi.tabulate(load(OSWEGO), exposure="vanilla.ice.cream", outcome="ill", by="sex")
    assert (list(table.strata), table.counts) == (["F", "M"], BY_SEX)
    assert table.notes == (
        "Exposed: vanilla.ice.cream is Y (against N). Case: ill is Y (against N).",
    )


@pytest.mark.parametrize("load", [str, pd.read_csv])
def test_rows_with_a_missing_value_are_counted_in_a_note(load):
    table = epi.tabulate(load(OSWEGO), exposure="chocolate.ice.cream", outcome="ill")
    assert sum(table.counts) == 74
    assert table.notes[1].startswith("1 of 75 rows was left out")


@pytest.mark.parametrize(
    "values",
    [
        ["yes", " YES", "No", None],
        ["是", "是", "否", ""],
        [1, 1, 0, np.nan],
        [True, True, False, None],
        pd.array([True, True, False, pd.NA]),
        pd.array([1, 1, 0, pd.NA]),
        pd.Categorical(["Y", "Y", "N", None], categories=["unused", "N", "Y"]),
        ["1.0", "1", "0", " "],
    ],
)
def test_spellings_of_yes_and_no(values):
    assert tabulate(x=values, y=[1, 0, 0, 1]).counts == (1, 1, 0, 1)


def test_other_codes_must_be_named():
    columns = {"x": [1, 2, 2], "y": ["dead", "dead", "alive"]}
    with pytest.raises(epi.InputError, match="exposed="):
        tabulate(**columns)
    with pytest.raises(epi.InputError, match="Did you mean 'dead'"):
        tabulate(**columns, options={"exposed": 2, "case": "ded"})
    assert tabulate(**columns, options={"exposed": 2, "case": "dead"}).counts == (1, 1, 1, 0)


def test_several_values_can_count_as_exposed():
    table = tabulate(x=["None", "some", "much"], y=[1, 1, 0], options={"exposed": ["some", "much"]})
    assert table.counts == (1, 1, 1, 0)
    assert "x is much or some (against None)" in table.notes[0]


def test_a_stray_value_is_flagged_and_does_not_split_the_spellings_of_yes():
    with pytest.warns(epi.DataWarning, match=r"mixes \['N/A', 'No'\]"):
        table = tabulate(x=["Yes", "Y", "No", "N/A"], y=[1, 1, 1, 1], options={"exposed": "Yes"})
    assert table.counts == (2, 0, 2, 0)


def test_counts_are_added_up():
    table = tabulate(x=[1, 1, 0, None], y=[1, 1, 0, 1], n=[5, 5, 2, 7], options={"count": "n"})
    assert table.counts == (10, 0, 0, 2)
    assert "total count of 7" in table.notes[1]


@pytest.mark.parametrize("count", [-1, None, "many"])
def test_a_bad_count_is_refused(count):
    with pytest.raises(epi.InputError, match="Column 'n' must hold counts"):
        tabulate(x=[1, 0], y=[1, 0], n=[3, count], options={"count": "n"})


@pytest.mark.parametrize(
    ("values", "order"),
    [
        (["10-14", "5-9", "0-4"], ["0-4", "5-9", "10-14"]),
        (["≥65", "5-64", "<5"], ["<5", "5-64", "≥65"]),
        ([0.5, -2, 0.25], ["-2", "0.25", "0.5"]),
        (pd.Categorical(["hi", "lo", "mid"], ["lo", "mid", "hi"], True), ["lo", "mid", "hi"]),
    ],
)
def test_strata_come_in_reading_order(values, order):
    assert list(tabulate(x=[1] * 3, y=[1] * 3, z=values, options={"by": "z"}).strata) == order


def test_strata_of_two_columns_are_never_merged():
    table = tabulate(
        x=[1, 1], y=[1, 0], u=["a, b", "a"], v=["c", "b, c"], options={"by": ["u", "v"]}
    )
    assert len(table.strata) == 2


def test_strata_that_differ_in_letter_case_get_a_note():
    assert "letter case" in tabulate(x=[1, 0], y=[1, 0], z=["f", "F"], options={"by": "z"}).notes[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"x,y\n", "no rows"),
        (b"x,y\n,1\n", "Every row has a missing value"),
        (b"x,y\n1,1\n0\n", "Line 3 .* has 1 value,"),
        (b'x,y\n1,"1\n', "quote that is not closed"),
        (b"x,y,y\n1,1,0\n", "2 columns named 'y'"),
        (b"xx,y\n1,1\n", "Did you mean 'xx'"),
    ],
)
def test_a_bad_file_names_the_cause(tmp_path, content, message):
    (tmp_path / "data.csv").write_bytes(content)
    with pytest.raises(epi.InputError, match=message):
        epi.tabulate(tmp_path / "data.csv", exposure="x", outcome="y")


def test_a_file_as_excel_saves_it(tmp_path):
    (tmp_path / "data.csv").write_bytes("x, y\r\n是,1\r\n,\r\n否,0\r\n".encode("utf-8-sig"))
    assert epi.tabulate(tmp_path / "data.csv", exposure="x", outcome="y").counts == (1, 0, 0, 1)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ("no such file.csv", {}, "There is no file"),
        ([[1, 0]], {}, "must be a data frame"),
        (OSWEGO, {"by": "ill"}, "given twice"),
        (OSWEGO, {"by": [1]}, "by its name"),
    ],
)
def test_bad_arguments(data, options, message):
    with pytest.raises(epi.InputError, match=message):
        epi.tabulate(data, exposure="milk", outcome="ill", **options)


def test_every_data_set_has_a_citation():
    for name in set(epi.datasets.__all__) - {"standard_population"}:
        data = getattr(epi.datasets, name)()
        assert data.attrs["citation"] if hasattr(data, "attrs") else data.citation
