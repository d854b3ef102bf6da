"""`where`, and populations that several rows repeat."""

from pathlib import Path

import pandas as pd
import pytest

import epiwidgets as epi

HERE = Path(__file__).parent
SITES = epi.read(HERE / "repeated_population.csv")
TOWN = {"exposure": "area", "exposed": "town", "cases": "cases", "time": "population"}
ADJUST = {"age": "age", "events": "deaths", "population": "population", "standard": "us-2000"}


def test_a_population_for_each_site(warned):
    path = HERE / "repeated_population.csv"
    doubled, advice = warned(epi.tabulate, path, **TOWN)
    assert advice == [{"same_people": "site"}, {"same_people": []}]
    assert epi.tabulate(path, **TOWN, **advice[0]).counts == (40, 10000, 20, 10000)
    assert epi.tabulate(path, **TOWN, **advice[1]).counts == doubled.counts
    assert epi.tabulate(path, **TOWN, where={"site": "colon"}).counts == (30, 10000, 15, 10000)
    assert len(epi.tabulate(path, **TOWN, by="site").counts) == 2


def test_a_population_for_each_month(warned):
    rates, advice = warned(epi.standardize, HERE / "monthly.csv", **ADJUST)
    assert rates["note"][0].count("the total row says") == 1
    rates = epi.standardize(HERE / "monthly.csv", **ADJUST, **advice[0])
    assert rates["adjusted_rate"][0] == pytest.approx(510.2, abs=0.05)


def test_a_reference_that_repeats_its_population(warned):
    path, columns = HERE / "monthly.csv", {**ADJUST, "standard": None}
    one_month = epi.read(path).query("month == 1")
    _, advice = warned(epi.standardize, one_month, reference=path, **columns)
    smr = epi.standardize(one_month, reference=path, **columns, **advice[0])["smr"][0]
    assert smr == pytest.approx(1 / 12)


def test_other_columns_still_add_people_and_rows_may_be_absent(warned):
    rows = pd.concat(
        SITES.assign(quarter=q, name=f"Q{q}", sex=sex, population=people)
        for q in (1, 2)
        for sex, people in (("F", 900), ("M", 800))
    )[1:]
    _, advice = warned(epi.tabulate, rows, **TOWN)
    assert epi.tabulate(rows, **TOWN, **advice[0]).counts == (130, 1700, 80, 1700)


def test_populations_that_differ_cannot_be_the_same_people():
    with pytest.raises(epi.InputError, match="9,000 in one of them and 10,000 in another"):
        epi.tabulate(SITES.assign(population=[9000, 1e4, 1e4, 1e4]), **TOWN, same_people="site")


def test_repeats_that_no_column_explains(warned):
    rows = SITES.drop(columns="site").assign(population=[900, 900, 700, 700])
    _, advice = warned(epi.tabulate, rows, **TOWN)
    assert epi.tabulate(rows, **TOWN, **advice[0]).counts == (40, 1800, 20, 1400)


def test_people_with_equal_follow_up_are_no_repeated_population():
    rows = pd.DataFrame(
        {"area": ["town", "country"] * 4, "cases": [0, 1, 1, 0] * 2, "id": range(8)}
    )
    assert epi.tabulate(rows.assign(population=5), **TOWN).counts == (2, 20, 2, 20)


def test_where_matches_as_other_options_do_and_spares_the_rows_left_out():
    rows = pd.concat(
        [SITES.assign(year=2020.0), SITES.assign(year=None, cases=-1, population="?!")]
    )
    table = epi.tabulate(rows, **TOWN, where={"YEAR": 2020, "site": [" Colon"]})
    assert table.counts == (30, 10000, 15, 10000)
    assert "Kept 4 of 8 rows, where YEAR is 2020." in table.notes
    young = epi.standardize(HERE / "monthly.csv", **ADJUST, where={"age": "0-64", "month": 1})
    assert young["adjusted_rate"][0] == pytest.approx(12.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "site"}, "where must give"),
        ({"where": {"sight": "colon"}}, "Did you mean 'site'"),
        ({"where": {"site": "colin"}}, "Did you mean 'colon'"),
        ({"where": {"site": []}}, "not a value"),
        ({"where": {"site": None}}, "not a value"),
        ({"where": {"cases": 5}}, "given twice"),
        ({"same_people": True}, "by its name"),
        ({"same_people": "site", "time": None, "controls": "population"}, "needs time="),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(epi.InputError, match=message):
        epi.tabulate(SITES, **TOWN | options)
