"""Events and populations in two tables must give the rates of the one table that they make."""

import pandas as pd
import pytest

import epiwidgets as epi

AGES = ["0-44", "45-64", "65+"]
WHOLE = pd.DataFrame(
    [
        (sex, year, age, 2 + 7 * a * a + 3 * s + y, 9000 - 2500 * a + 310 * s * a + 170 * y)
        for s, sex in enumerate(["F", "M"])
        for y, year in enumerate([2020, 2021])
        for a, age in enumerate(AGES)
    ],
    columns=["sex", "year", "age", "n", "pop"],
)
DEATHS, PEOPLE = WHOLE.drop(columns="pop"), WHOLE.drop(columns="n")
CASES = DEATHS.loc[DEATHS.index.repeat(DEATHS["n"]), ["sex", "year", "age"]].reset_index(drop=True)
NUMBERS = ["events", "population", "adjusted_rate", "upper"]
pytestmark = pytest.mark.filterwarnings("error::epiwidgets.DataWarning")


def rates(data=DEATHS, people=PEOPLE, **options):
    given = {"age": "age", "events": "n", "population": "pop", "standard": "us-2000"}
    return epi.standardize(data, denominators=people, **given | options)


def assert_same(result, whole=WHOLE, by=None):
    expected = rates(whole, None, by=by)
    assert result[NUMBERS].to_numpy() == pytest.approx(expected[NUMBERS].to_numpy())


def notes(result):
    return " ".join(result.attrs["notes"])


def test_ages_across_the_columns_with_another_top_band(saved):
    deaths = saved("age,deaths\n0-4,3\n5-64,40\n65-84,200\n85+,150\n")
    people = saved(
        "area,0-4,5-44,45-64,65-84,85-89,90+\nX,5000,45000,25000,12000,1200,600\n", "p.csv"
    )
    result = rates(deaths, people, events="deaths", population=None, standard="european-2013")
    assert result["adjusted_rate"][0] == pytest.approx(537.81, abs=0.005)


def test_the_handbook(shared):
    files = shared / "handbook_deaths.csv", shared / "handbook_population.csv"
    result = rates(*files, age="AgeCat", events="Male", population="m", standard="segi-1960")
    assert result["adjusted_rate"][0] == pytest.approx(26.3171, abs=5e-5)


def test_sweden(shared):
    files = shared / "sweden_deaths.csv", shared / "sweden_population.csv"
    options = {"by": "gender", "where": {"year": 2019}, "standard": "european-2013"}
    result = rates(*files, events=None, population=None, **options)
    assert result["adjusted_rate"][1] == pytest.approx(719.7674, abs=5e-5)
    assert result["events"][1] == 44_740


@pytest.mark.parametrize("by", [None, ["sex", "year"]])
@pytest.mark.parametrize("across", ["age", "year"])
def test_either_table_may_be_wide(across, by):
    index = [name for name in ("sex", "year", "age") if name != across]
    deaths, people = (WHOLE.pivot(index=index, columns=across, values=v) for v in ("n", "pop"))
    if across == "age":
        people["Total"] = people.sum(axis=1)
    assert_same(rates(deaths, events=None, by=by), by=by)
    assert_same(rates(people=people, population=None, by=by), by=by)


def test_polars():
    polars = pytest.importorskip("polars")
    cases, people = (polars.DataFrame(t.to_dict("list")).lazy() for t in (CASES, PEOPLE))
    assert_same(rates(cases, people, events=None, by="sex"), by="sex")


def test_other_names_and_spellings():
    people = PEOPLE.rename(columns={"sex": "gender", "age": "band"}).replace({"F": 2, "M": 1})
    with pytest.raises(epi.InputError, match="rename="):
        rates(people=people, by="sex")
    with pytest.raises(epi.InputError, match="No group of the data"):
        rates(people=people, by="sex", rename={"gender": "sex"})
    rename = {"sex": {1: "M", 2: "F"}, "gender": "sex"}
    assert_same(rates(people=people, by="sex", rename=rename), by="sex")


def test_years_with_no_events_add_no_population():
    result = rates(DEATHS.query("year == 2021"))
    assert_same(result, WHOLE.query("year == 2021"))
    assert "2020" in notes(result)
    assert_same(rates(CASES.query("year == 2021"), events=None), WHOLE.query("year == 2021"))


def test_events_with_no_population_are_counted_in_a_warning():
    people, lost = PEOPLE.query("year == 2021"), DEATHS.query("year == 2020")["n"].sum()
    with pytest.warns(epi.DataWarning, match=f"2020.*{lost} events, were left out"):
        assert_same(rates(people=people), WHOLE.query("year == 2021"))
    with pytest.warns(epi.DataWarning, match=f"2020.*{lost} events, have no rate"):
        result = rates(people=people, by="year")
    assert result["adjusted_rate"].isna().tolist() == [True, False]


def test_years_in_only_one_table_warn():
    with pytest.warns(epi.DataWarning, match="not annual"):
        rates(CASES, PEOPLE.query("year == 2021").drop(columns="year"), events=None)
    with pytest.warns(epi.DataWarning, match="not annual"):
        rates(DEATHS.query("year == 2021").drop(columns="year"))


def test_the_oldest_are_never_lost():
    with pytest.raises(epi.InputError, match="only 0-64 in the denominators"):
        rates(people=PEOPLE[PEOPLE["age"] != "65+"])


def test_totals_in_either_table_are_counted_once():
    both = WHOLE.groupby(["year", "age"], as_index=False).sum().assign(sex="Total")
    full = pd.concat([WHOLE, both], ignore_index=True)
    for deaths in (full, WHOLE, both):
        assert_same(rates(deaths.drop(columns="pop"), full.drop(columns="n")))
    assert_same(rates(CASES, full.drop(columns="n"), events=None))


def test_causes_share_their_population():
    causes = pd.concat([DEATHS.assign(cause="a"), DEATHS.assign(cause="b", n=DEATHS["n"] + 1)])
    assert_same(rates(causes, by="cause", same_people="cause")[:1])
    assert_same(rates(causes), WHOLE.assign(n=2 * WHOLE["n"] + 1))


def test_exact_ages_of_cases_with_gaps_and_unknowns():
    ages, sexes = [0.4, 44.9, 70, 103, 70, None], ["F", "F", "M", None, "M", "M"]
    result = rates(
        pd.DataFrame({"age": ages, "sex": sexes}), PEOPLE[PEOPLE["year"] == 2020], events=None
    )
    people = PEOPLE[PEOPLE["year"] == 2020].groupby("age")["pop"].sum().tolist()
    expected = epi.Rates([2, 0, 3], people, AGES).direct("us-2000")
    assert result["upper"][0] == pytest.approx(expected.upper)
    assert "1 event of unknown age" in result["note"][0]


def test_a_group_with_no_cases_has_a_rate_of_zero():
    women = CASES.query("sex == 'F'")
    result = rates(women, events=None, by="sex")
    assert result[["sex", "events"]].to_numpy().tolist() == [["F", len(women)], ["M", 0]]
    with pytest.warns(epi.DataWarning, match="Check sex"):
        rates(women, events=None)
    assert_same(rates(women, events=None, where={"sex": "F"}), WHOLE.query("sex == 'F'"))


def test_counts_taken_for_cases_warn():
    with pytest.warns(epi.DataWarning, match="events="):
        rates(events=None)


def test_an_absent_row_is_zero_only_on_request():
    assert rates(DEATHS[1:], by="sex")["adjusted_rate"].isna().tolist() == [True, False]
    whole = WHOLE.assign(n=[0, *WHOLE["n"][1:]])
    assert_same(rates(DEATHS[1:], by="sex", absent="zero"), whole, "sex")


def test_a_suppressed_count_keeps_its_range():
    result = rates(DEATHS.assign(n=["<5", *DEATHS["n"][1:]]), by="sex")
    rest = DEATHS.query("sex == 'F'")["n"][1:].sum()
    assert f"{rest} to {rest + 4} events" in result["note"][0]


def test_adjusting_for_sex_from_a_list_of_cases():
    options = {"by": "year", "adjust": "sex", "standard": "total"}
    joined, whole = rates(CASES, events=None, **options), rates(WHOLE, None, **options)
    assert joined["upper"].tolist() == pytest.approx(whole["upper"].tolist())


def test_counts_of_unknown_sex_stay_in_the_rate_for_both():
    unknown = pd.DataFrame({"sex": [None], "year": 2020, "age": "0-44", "n": 1})
    result = rates(pd.concat([DEATHS, unknown], ignore_index=True))
    assert_same(result, WHOLE.assign(n=[WHOLE["n"][0] + 1, *WHOLE["n"][1:]]))


def test_a_few_cases_are_not_taken_for_counts():
    cases = pd.DataFrame({"age": [3, 55, 61, 90], "year": 2020})
    assert rates(cases, events=None)["events"][0] == 4


def test_a_misspelled_age_column_is_refused():
    with pytest.raises(epi.InputError, match="no column 'agee'"):
        rates(age="agee")
