"""What a column's texts mean, whatever stands beside it and however the file is handed over."""

import re
from contextlib import suppress
from functools import partial

import openpyxl
import pandas as pd
import pytest

import epiwidgets as epi

RATES = {"age": "age", "events": "deaths", "population": "population", "standard": "us-2000"}
NEIGHBORS = [["1,2", "3", "2,3"], ["1.2", "3", "2.3"], ["0,25", "1,5", "7"], ["1,10", "1,1", "4"]]


def written(saved, separator, **columns):
    return saved(pd.DataFrame(columns).to_csv(sep=separator, index=False))


@pytest.mark.parametrize("neighbor", NEIGHBORS)
def test_a_neighbor_does_not_turn_thousands_into_decimals(saved, neighbor):
    people = ["52,000", "26,000", "15,000"]
    ages = ["0-44", "45-64", "65+"]
    path = written(saved, ",", age=ages, deaths=[3, 20, 12], population=people, marks=neighbor)
    assert epi.standardize(path, **RATES)["adjusted_rate"][0] == pytest.approx(30.95, abs=0.005)


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("value", ["52,125", "52.125"])
def test_a_column_has_one_reading_or_none_whatever_its_neighbor(saved, separator, value):
    readings = set()
    for neighbor in (["a", "b", "c"], *NEIGHBORS):
        path = written(saved, separator, n=[value] * 3, other=neighbor)
        try:
            readings.add(epi.read(path)["n"][0])
        except epi.InputError as error:
            for mark, meant in re.findall(r"decimal='(.)' if it means ([\d.]*\d)", str(error)):
                assert epi.read(path, decimal=mark)["n"][0] == float(meant)
    assert len(readings) == 1


@pytest.mark.parametrize(
    ("separator", "codes"),
    [
        *((mark, ["1,10", "1,1", "3"]) for mark in ",;\t"),
        *((mark, ["1,2,3", "1,2", "3"]) for mark in ",;"),
        (",", ["1,2", "3", "2,3"]),
        (",", ["12,45", "3", "7,31"]),
        (",", ["1.10", "1.1", "2.3"]),
    ],
)
def test_codes_stay_text(saved, separator, codes):
    assert (
        epi.read(written(saved, separator, foods=codes, ill=[1, 0, 1]))["foods"].tolist() == codes
    )


@pytest.mark.parametrize("texts", [["36,5", "37,2"], ["0,5", "1,5"], ["1.50", "1.5"]])
def test_measurements_are_numbers(saved, texts):
    numbers = [float(text.replace(",", ".")) for text in texts]
    assert epi.read(written(saved, ",", x=texts, y=[0, 1]))["x"].tolist() == numbers


def test_what_may_be_a_list_is_numbers_on_request(saved):
    path = written(saved, ",", dose=["1,5", "2,5"], y=[0, 1])
    assert "decimal=','" in epi.read(path).attrs["notes"][0]
    assert epi.read(path, decimal=",")["dose"].tolist() == [1.5, 2.5]


@pytest.mark.parametrize("dash", ["-", "–", "\uff0d"])
def test_a_dash_for_zero_by_following_the_note(saved, tmp_path, dash):
    text = "age;deaths;population\n0-14;{};5200\n15-64;20;26000\n65+;90;1500\n"
    right = epi.standardize(saved(text.format(0)), **RATES)["adjusted_rate"][0]
    path = saved(text.format(dash))
    epi.read(path).to_parquet(typed := tmp_path / "a.parquet")
    for data in (path, epi.read(path), typed):
        assert "zero='-'" in epi.standardize(data, **RATES)["note"][0]
        assert epi.standardize(data, zero="-", **RATES)["adjusted_rate"][0] == right


def test_a_dash_among_counts_by_following_the_refusal(saved):
    path = saved("x,ill,well\n1,5,7\n0,-,9\n")
    options = {"exposure": "x", "cases": "ill", "controls": "well"}
    with pytest.raises(epi.InputError, match="zero='-'"):
        epi.tabulate(path, **options)
    assert epi.tabulate(path, zero="-", **options).counts == (5, 7, 0, 9)


def test_zero_leaves_words_alone(saved):
    frame = epi.read(saved("test,n,m,k\n+,-,-,nil\n-,3,-,x\n+,n/a,-,2\n"), zero=["-", "nil"])
    assert frame.fillna(9).to_dict("list") == {
        "test": ["+", "-", "+"],
        **{"n": [0, 3, 9], "m": [0, 0, 0], "k": ["0", "x", "2"]},
    }
    for wrong in (0, "", "5", [None]):
        with pytest.raises(epi.InputError, match="zero must"):
            epi.read(saved("a,b\n1,2\n"), zero=wrong)


def test_a_dot_is_missing_from_a_path_too(saved):
    rows = ["1,1"] * 6 + ["1,0"] * 4 + ["0,1"] * 2 + ["0,0"] * 8 + [".,1"] * 4
    path = saved("\n".join(["smoker,ill", *rows]))
    assert epi.tabulate(path, exposure="smoker", outcome="ill", exposed=1).counts == (6, 4, 2, 8)


SPELLINGS = [
    *(["1", "0", odd] for odd in (".", "..", ":", "n/a", "unknown", "#DIV/0!", "NaN", "1.0", " 1")),
    *(["1", "0", odd] for odd in ("-", "x", "9", "+1", "1e0", "", "NA", "01", "\uff11", "1,0")),
    *(["yes", "no", odd] for odd in (".", "#N/A", "Yes", "NA")),
    *(
        ["1.50", "2.25", "1.5"],
        ["1,5", "0,5", "1,50"],
        ["1,200", "1200", "3"],
        ["1.1", "1.10", "2"],
    ),
    ["1.234", "2.345", "5"],
]


def outcome(function, data, **options):
    try:
        result = function(data, **options)
    except epi.InputError:
        return "refused"
    return result.to_csv() if isinstance(result, pd.DataFrame) else result.to_frame().to_csv()


@pytest.mark.filterwarnings("ignore::epiwidgets.DataWarning")
@pytest.mark.parametrize(
    ("kind", "values"),
    [
        *((",", values) for values in SPELLINGS),
        *(
            (kind, values)
            for kind in ("\t", "xlsx")
            for values in [*SPELLINGS[:1], *SPELLINGS[-5:]]
        ),
    ],
    ids=str,
)
def test_a_path_gives_what_its_frame_gives(saved, tmp_path, kind, values):
    columns = {
        "odd": [value for value in values for _ in range(4)],
        "x": [1, 1, 0, 0] * 3,
        "y": [1, 0] * 6,
        "age": ["0-44", "45+"] * 6,
        "n": [3, 17, 8, 41, 5, 23, 11, 37, 2, 19, 13, 59],
    }
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for row in [list(columns), *zip(*columns.values(), strict=True)]:
            book.active.append(row)
        book.save(path := tmp_path / "a.xlsx")
    else:
        path = written(saved, kind, **columns)
    rates = {"age": "age", "population": "n", "standard": [1, 1]}
    results, frame = [], None
    with suppress(epi.InputError):
        frame = epi.read(path)
    for function, options in [
        (epi.tabulate, {"exposure": "odd", "outcome": "y", "exposed": values[1]}),
        (epi.tabulate, {"exposure": "x", "outcome": "y", "by": "odd"}),
        (epi.tabulate, {"exposure": "x", "outcome": "y", "count": "odd"}),
        (epi.standardize, {"events": "y", "by": "odd", **rates}),
    ]:
        results.append(outcome(function, path, **options))
        assert frame is None or results[-1] == outcome(function, frame, **options)
    assert set(results) != {"refused"} or frame is None


@pytest.mark.filterwarnings("ignore::epiwidgets.DataWarning")
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("oswego.csv", {"exposure": "chocolate.ice.cream", "outcome": "ill", "by": "sex"}),
        ("stegen.csv", {"exposure": "salmon", "outcome": "ill", "exposed": 1, "missing": 9}),
        ("stegen.rda", {"exposure": "tportion", "outcome": "ill", "levels": [0, 1, 2, 3]}),
        (
            "seer_stomach.sas7bdat",
            {"exposure": "Sex", "exposed": "Male", "cases": "Count", "time": "Population"},
        ),
        ("sweden_deaths.csv", {"age": "age", "events": "2019", "population": "2018"}),
        ("destatis_deaths.csv", {"age": "column 2", "events": "2017", "population": "2018"}),
    ],
)
def test_a_real_path_gives_what_its_frame_gives(shared, name, options):
    function = partial(epi.standardize, standard="total") if "age" in options else epi.tabulate
    found = [
        outcome(function, data, **options) for data in (shared / name, epi.read(shared / name))
    ]
    assert found[0] == found[1] != "refused"
