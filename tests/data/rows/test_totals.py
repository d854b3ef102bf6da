"""Totals are found by their numbers, under any name and in any column."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import epiwidgets as epi

HERE = Path(__file__).parent
AGES = ["0-24", "25-44", "45-64", "65+"]
RATES = {"cases": "n", "time": "pop"}
TOWN = {"exposure": "area", "exposed": "town", **RATES}
ADJUST = {"age": "age", "events": "n", "population": "pop", "standard": "us-2000"}


def table(seed=0, mean=0.004, **columns):
    """Events and population for every combination of the columns' values."""
    random = np.random.default_rng(seed)
    columns = {"area": ["town", "country"], "age": AGES, **columns}
    rows = pd.DataFrame(product(*columns.values()), columns=list(columns))
    rows["pop"] = random.integers(3000, 40_000, len(rows))
    return rows.assign(n=random.poisson(rows["pop"] * mean))


def summed(rows, column, label, of=None):
    """The rows of a total over a column, or over the values `of` it."""
    parts = rows if of is None else rows[rows[column].isin(of)]
    others = [name for name in rows if name not in (column, "n", "pop")]
    sums = parts.groupby(others, dropna=False, sort=False)[["n", "pop"]].sum().reset_index()
    return sums.assign(**{column: label})


def with_total(rows, column, label, of=None):
    return pd.concat([rows, summed(rows, column, label, of)], ignore_index=True)


def assert_same(messy, clean, by=None):
    """Both calls give what they give for the clean rows, and neither warns."""
    strata = ["age", *filter(None, [by])]
    assert (
        epi.tabulate(messy, by=strata, **TOWN).counts
        == epi.tabulate(clean, by=strata, **TOWN).counts
    )
    ours, right = (epi.standardize(rows, by=by, **ADJUST) for rows in (messy, clean))
    if by:  # A total among the groups keeps its row, and says what it is.
        is_part = ours[by].isin(right[by])
        assert ours["note"].str.contains("total of other groups").tolist() == (~is_part).tolist()
        ours = ours[is_part]
    for name in ("events", "population", "adjusted_rate"):
        assert sorted(ours[name]) == pytest.approx(sorted(right[name]))


SEXES = table(sex=["m", "w"])


@pytest.mark.parametrize("events", ["cases", "outcome"])
def test_a_total_is_no_comparison_group(events):
    options = {"exposure": "sex", "exposed": "Male", "time": "population", events: "deaths"}
    rows = epi.read(HERE / "total_as_exposure.csv")
    for data in (HERE / "total_as_exposure.csv", rows.replace("Both sexes", "Ensemble")):
        assert epi.tabulate(data, by="age", **options).rate_ratio().value == pytest.approx(2)


def test_a_total_in_a_column_that_the_call_never_names():
    options = {"exposure": "area", "exposed": "town", "cases": "deaths", "time": "population"}
    result = epi.tabulate(HERE / "unlisted_total.csv", **options)
    assert result.counts == (50, 20000, 32, 20000)
    assert "Removed 2 rows where sex is Male and female" in result.notes[1]


def test_men_against_women_in_seer(shared, warned):
    path = shared / "seer_stomach.sas7bdat"
    options = {"exposure": "Sex", "exposed": "Male", "cases": "Count", "time": "Population"}
    ratio = epi.tabulate(path, by=["Age_recode_10yr", "stomach"], **options).rate_ratio()
    assert [ratio.value, ratio.lower, ratio.upper] == pytest.approx([1.95, 1.85, 2.07], abs=0.005)
    _, advice = warned(epi.tabulate, path, **options)
    assert epi.tabulate(path, **options, **advice[0]).counts == (3262, 31554387, 1979, 33018138)


@pytest.mark.parametrize("by", [None, "sex"])
@pytest.mark.parametrize("label", ["Beide", "男女", "_T"])
def test_any_name(label, by):
    assert_same(with_total(SEXES, "sex", label), SEXES, by)


@pytest.mark.parametrize("label", [0, 9, None])
def test_a_code_or_an_empty_cell_beside_rates_and_a_second_spelling(label):
    clean = table(sex=[1, 2])
    rows = with_total(clean, "sex", label)
    rows["rate"] = (rows["n"] / rows["pop"] * 1000).round()
    rows["flag"] = np.where(rows["n"] < 50, "Unreliable", None)
    assert_same(rows.assign(sex_code=rows["sex"] * 10), clean)


@pytest.mark.parametrize("label", ["Tous âges", "999", "0-99"])
def test_a_total_among_ages(label):
    assert_same(with_total(SEXES, "age", label), SEXES)


def test_a_total_among_outcomes():
    rows = with_total(table(ill=["ja", "nein"]), "ill", "zusammen")
    options = {"exposure": "area", "exposed": "town", "outcome": "ill", "case": "ja", "count": "n"}
    assert sum(epi.tabulate(rows, **options).counts) == rows["n"].sum() / 2


def test_totals_in_several_columns_whole_or_only_as_margins():
    clean = table(sex=["m", "w"], race=list("abc"))
    whole = with_total(with_total(clean, "sex", "S"), "race", "R")
    assert_same(with_total(whole, "age", "Alle"), clean)
    assert_same(whole[(whole["sex"] == "S") | (whole["race"] == "R")], clean)
    assert_same(whole[(whole["sex"] == "S") | (whole["race"] != "R")], clean)


@pytest.mark.parametrize("by", [None, "place"])
@pytest.mark.parametrize("has_grand_total", [False, True])
@pytest.mark.parametrize(("regions", "each"), [(2, 2), (2, 3), (4, 6)])
def test_nested_subtotals(regions, each, has_grand_total, by):
    families = {f"R{r}": [f"d{r}{d}" for d in range(each)] for r in range(regions)}
    clean = table(place=[name for names in families.values() for name in names])
    parts = [with_total(clean[clean["place"].isin(v)], "place", k) for k, v in families.items()]
    rows = pd.concat([summed(clean, "place", "Land")] * has_grand_total + parts)
    assert_same(pl.from_pandas(rows) if has_grand_total else rows, clean, by)


def test_subtotals_under_a_column_of_regions():
    clean = table(place=list("abcde"))
    clean["region"] = np.where(clean["place"] < "c", "North", "South")
    assert_same(with_total(clean, "place", "Summe"), clean)


def test_one_total_over_two_classifications():
    clean = table(group=["White", "Black"])
    whole = summed(clean, "group", "Everyone")
    some = whole.assign(group="Hispanic", n=whole["n"] // 5, pop=whole["pop"] // 4)
    rest = whole.assign(group="Not", n=whole["n"] - some["n"], pop=whole["pop"] - some["pop"])
    assert_same(pd.concat([clean, some, rest, whole]), clean)


@pytest.mark.parametrize(("events", "people"), [(1, 100), (1, 1000), (5, 10), (3, 1)])
def test_rounded_totals(events, people):
    def rounded(rows):
        return rows.assign(
            n=(rows["n"] / events).round() * events, pop=(rows["pop"] / people).round() * people
        )

    assert_same(rounded(with_total(SEXES, "sex", "Zusammen")), rounded(SEXES))


def test_a_small_table_whose_events_add_up_and_whose_populations_are_rounded():
    rows = epi.read(HERE / "unlisted_total.csv").rename(columns={"deaths": "n"})
    rows["pop"] = [10_040, 9_980, 20_200, 10_120, 9_850, 19_800]
    assert epi.tabulate(rows, **TOWN).counts == (50, 20_020, 32, 19_970)


@pytest.mark.parametrize("larger", ["n", "pop"])
def test_a_value_that_adds_up_in_one_column_only(larger, warned):
    rows = with_total(SEXES, "sex", "Zusammen")
    rows[larger] *= np.where(rows["sex"] == "Zusammen", 1.25, 1)
    _, advice = warned(epi.standardize, rows, **ADJUST)
    assert epi.standardize(rows, **ADJUST, **advice[0])["events"][0] == SEXES["n"].sum()


def test_a_total_that_includes_a_few_events_with_no_row():
    whole = summed(SEXES, "sex", "Zusammen")
    rows = pd.concat([SEXES, whole.assign(n=whole["n"] + 2)])
    assert_same(rows, SEXES)
    assert "nearly add up" in epi.tabulate(rows, **TOWN).notes[1]


def test_a_total_stands_in_for_suppressed_or_absent_parts():
    rows = with_total(SEXES, "sex", "Zusammen").astype({"n": object})
    rows.loc[[0, 5, len(rows) - 1], "n"] = "Suppressed"
    assert_same(rows.drop(8), SEXES)


def test_all_causes_has_the_population_of_each():
    causes = table(cause=list("abc"))
    causes["pop"] = causes.groupby(["area", "age"])["pop"].transform("first")
    whole = summed(causes, "cause", "A00-Y89")
    whole["pop"] //= 3
    assert_same(pd.concat([causes, whole]), whole)


def test_where_keeps_a_total_that_is_asked_for():
    rows = with_total(SEXES, "sex", "Zusammen")
    assert_same(rows, SEXES)
    rates = epi.standardize(rows, by="sex", where={"sex": ["m", "w", "Zusammen"]}, **ADJUST)
    assert rates["events"].sum() == 2 * SEXES["n"].sum()
    assert epi.standardize(rows, where={"sex": "zusammen"}, **ADJUST)["events"][0] == sum(
        SEXES["n"]
    )
    against = epi.tabulate(rows, exposure="sex", exposed="m", unexposed="Zusammen", **RATES)
    assert against.counts[2] == SEXES["n"].sum()


@pytest.mark.parametrize("by", [None, "ward"])
def test_a_match_that_may_be_chance_is_kept_with_a_warning(by, warned):
    rows = pd.DataFrame({"x": 1, "y": [1] * 3 + [0] * 3, "ward": [*"abc"] * 2})
    rows["n"] = [2, 3, 5, 1, 3, 4]
    options = {"exposure": "x", "outcome": "y", "count": "n", "by": by}
    kept, advice = warned(epi.tabulate, rows, **options)
    assert np.sum(kept.counts) == 18
    assert np.sum(epi.tabulate(rows, **options, **advice[0]).counts) == 9
    assert np.sum(epi.tabulate(rows, **options, where={"ward": [*"abc"]}).counts) == 18


def test_a_named_total_that_is_more_than_its_parts(warned):
    clean = table(race=list("abc"))
    rows = with_total(clean, "race", "All races").query("race != 'c'")
    rates, advice = warned(epi.standardize, rows, **ADJUST)
    assert rates["events"][0] == clean["n"].sum()
    assert epi.standardize(rows, **ADJUST, **advice[0])["events"][0] == clean["n"].sum()


@pytest.mark.parametrize("seed", range(12))
def test_clean_tables_stay_whole_and_quiet(seed):
    rows = table(seed, [0.00005, 0.0003, 0.01][seed % 3], place=list(range(3 + seed)))
    # The hardest case: one place is by design about as large as two others.
    rows.loc[rows["place"] == 0, ["n", "pop"]] *= 2
    for by in (None, "place"):
        assert epi.standardize(rows, by=by, **ADJUST)["events"].sum() == rows["n"].sum()
        counted = epi.tabulate(rows, by=by, **TOWN).counts
        assert np.reshape(counted, (-1, 2))[:, 0].sum() == rows["n"].sum()


def test_bands_that_do_not_overlap_are_no_totals():
    rows = pd.DataFrame({"age": ["0-44", "45-64", "65+"], "n": [11, 23, 34]})
    rows["pop"] = [1013, 2041, 3054]
    assert epi.standardize(rows, **ADJUST)["events"][0] == 68


def test_a_long_table_that_is_sorted_by_the_column_with_the_total(monkeypatch):
    monkeypatch.setattr("epiwidgets.data.rows.dimensions._GLANCE_ROWS", 6)
    rows = with_total(SEXES, "sex", "Zusammen").sort_values("sex")
    assert_same(pl.from_pandas(rows).lazy(), SEXES)
