"""Every engine gives the same counts, and keeps the rows to itself."""

import os

import dask.dataframe
import duckdb
import narwhals as nw
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import epiwidgets as epi
from epiwidgets.data import grouping

ROWS = pa.table(
    {
        "ice.cream": ["Y", "y ", "N", "N", None, "Y"],
        "is ill": [True, False, True, False, True, True],
        "len": [1, 1, 2, 2, 1, None],
        "age": [10.0, 50.0, 49.5, float("nan"), None, 70.0],
        "n": pa.array([2_000_000_000, 2, 3, 4, 5, 2_000_000_000], pa.int32()),
    }
)
AGES = pa.table(
    {
        "town": ["B", "B", "A", "A", "A", "A", "A"],
        "sex": ["F", "F", "F", "M", "Total", "F", "F"],
        "age.band": ["50+", "0-49", "0-49", "0-49", "0-49", "50+", "Unknown"],
        "deaths": ["Suppressed", "1", "10", "20", "30", "60", "2"],
        "people": [100, 100, 1000, 2000, 3000, 1000, None],
    }
)
PAIR = {"exposure": "ice.cream", "outcome": "is ill"}


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    if os.environ.get("EPIWIDGETS_TEST_SPARK") != "1":
        pytest.skip("set EPIWIDGETS_TEST_SPARK=1 to test Spark, which needs Java")
    from pyspark.sql import SparkSession

    settings = {
        "spark.master": "local[1]",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.sql.shuffle.partitions": "1",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("spark")),
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        with SparkSession.builder.config(map=settings).getOrCreate() as session:
            yield session


ENGINES = {
    "pandas": lambda table: table.to_pandas(),
    "pandas nullable": lambda table: table.to_pandas().convert_dtypes(),
    "polars": pl.from_arrow,
    "polars lazy": lambda table: pl.from_arrow(table).lazy(),
    "pyarrow": lambda table: pa.concat_tables([table[:2], table[2:]]),
    "duckdb": duckdb.from_arrow,
    "dask": lambda table: dask.dataframe.from_pandas(table.to_pandas(), npartitions=2),
}


@pytest.fixture(params=[*ENGINES, "spark"])
def engine(request):
    if request.param == "spark":
        return request.getfixturevalue("spark").createDataFrame
    return ENGINES[request.param]


def test_line_list(engine):
    table = epi.tabulate(engine(ROWS), **PAIR, by="len")
    assert (list(table.strata), table.counts) == (["1", "2"], [[1, 1, 0, 0], [0, 0, 1, 1]])
    assert "2 of 6 rows were left out for missing values (ice.cream: 1, len: 1)" in table.notes[1]


def test_counts_time_and_bands(engine):
    data = engine(ROWS)
    assert epi.tabulate(data, **PAIR, count="n").counts == (4e9, 2, 3, 4)
    assert epi.tabulate(data, **PAIR, time="age").counts == (2, 130, 1, 49.5)
    banded = epi.tabulate(data, **PAIR, by="age", bands={"age": [50]})
    assert banded.counts == [[1, 0, 1, 0], [1, 1, 0, 0]]


def test_standardize(engine):
    rates = epi.standardize(
        engine(AGES), age="age.band", events="deaths", population="people", by="town",
        standard={"0-49": 3, "50+": 1}, per=1000,
    )  # fmt: skip
    assert isinstance(rates, pd.DataFrame)
    assert rates["town"].tolist() == ["A", "B"]
    np.testing.assert_allclose(rates["adjusted_rate"], [0.75 * 10 + 0.25 * 60, np.nan])
    assert "suppressed" in rates["note"][1]


def test_only_counts_leave_the_engine(engine, monkeypatch):
    sizes, collect = [], nw.LazyFrame.collect

    def watched(*arguments):
        sizes.append(len(result := collect(*arguments)))
        return result

    def coded(column, original=grouping.coded):
        sizes.append(len(column))
        return original(column)

    monkeypatch.setattr(nw.LazyFrame, "collect", watched)
    monkeypatch.setattr(grouping, "coded", coded)
    many = pa.table({"x": [0, 1] * 500, "y": [1] * 1000, "t": np.arange(1000.0)})
    table = epi.tabulate(engine(many), exposure="x", outcome="y", time="t")
    assert table.counts == (500, 250_000, 500, 249_500)
    assert set(sizes) == {2}


def test_arrow_chunks_with_different_categories():
    chunks = [pa.array(values).dictionary_encode() for values in (["Y", "N"], ["N", None])]
    data = pa.table({"x": pa.chunked_array(chunks), "y": [1, 0, 1, 0]})
    assert epi.tabulate(data, exposure="x", outcome="y").counts == (1, 0, 1, 1)


def test_too_many_groups_and_none(engine, monkeypatch):
    monkeypatch.setattr("epiwidgets.data.engine.MAX_GROUPS", 2)
    with pytest.raises(epi.InputError, match="more than 2 combinations"):
        epi.tabulate(engine(ROWS), **PAIR, by="age")
    with pytest.raises(epi.InputError, match="no rows"):
        epi.tabulate(engine(ROWS[:0]), **PAIR)


def test_totals_among_rows_of_counts(engine):
    rows = pa.table({"x": [1] * 3, "y": [1] * 3, "n": [2, 3, 5], "the.sex": ["F", "M", "Total"]})
    table = epi.tabulate(engine(rows), exposure="x", outcome="y", count="n")
    assert table.counts == (5, 0, 0, 0)


def test_where_shared_people_and_totals_under_any_name(engine):
    rows = pa.table(
        {
            "year": [2020] * 12 + [2021],
            "x": [1] * 6 + [0] * 6 + [1],
            "the.site": (["colon"] * 3 + ["rectum"] * 3) * 2 + ["colon"],
            "sex": [1, 2, 0] * 4 + [None],
            "n": [31, 22, 53, 9, 8, 17, 14, 12, 26, 5, 6, 11, 7],
            "people": [910, 820, 1730] * 2 + [750, 640, 1390] * 2 + [5],
            "rate": np.linspace(0.1, 0.9, 13),
        }
    )
    options = {"where": {"year": 2020}, "same_people": "the.site"}
    table = epi.tabulate(engine(rows), exposure="x", cases="n", time="people", **options)
    assert table.counts == (70, 1730, 37, 1390)


def test_several_exposures_take_one_query(engine, monkeypatch):
    rows = ROWS.append_column("ate", pa.array([1.0, 0.0, 9.0, 1.0, None, 0.0]))
    rows = rows.append_column("drank", pa.array([True, None, False, True, False, False]))
    options = {"outcome": "is ill", "bands": {"age": 50}, "exposed": {"len": 2}}
    options["exposure"] = ["ice.cream", "ate", "drank", "age", "len"]
    expected = epi.tabulate(rows, **options).to_frame()
    queries, collect = [], nw.LazyFrame.collect
    monkeypatch.setattr(nw.LazyFrame, "collect", lambda self: queries.append(1) or collect(self))
    pd.testing.assert_frame_equal(epi.tabulate(engine(rows), **options).to_frame(), expected)
    assert len(queries) <= 1
