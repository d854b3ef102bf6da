import numpy as np
import pytest

import epiwidgets as epi

AGE = "Ten-Year Age Groups"
EXPORT = """\
"Notes"\t"State"\t"State Code"\t"Ten-Year Age Groups"\t"Ten-Year Age Groups Code"\t\
Deaths\tPopulation
\t"North"\t"01"\t"< 1 year"\t"1"\t0\t1000
\t"North"\t"01"\t"1-4 years "\t"1-4"\t40\t4000
"Total"\t"North"\t"01"\t\t\t40\t5000
\t"South"\t"02"\t"< 1 year"\t"1"\tSuppressed\t1000
\t"South"\t"02"\t"1-4 years "\t"1-4"\t20\t4000
\t"South"\t"02"\t"Not Stated"\t"NS"\t0\tNot Applicable
"---"
"Dataset: Underlying Cause of Death"
"Query Parameters:"
"Ten-Year Age Groups: < 1 year; 1-4 years"
"Show Zero Values: True"
"Show Suppressed: True"
"---"
"Suggested Citation: Nobody, in"
"two lines."
"---"
Caveats:
"1. Age ""Not Stated"" is left out."
"""


def standardize(data, age=AGE, standard="us-2000", **options):
    return epi.standardize(
        data, age=age, events="Deaths", population="Population", standard=standard, **options
    )


@pytest.mark.parametrize("separator", ["\t", ","])
def test_reading(saved, separator):
    frame = epi.read(saved(EXPORT.replace("\t", separator), "export.xls"))
    np.testing.assert_array_equal(frame["Deaths"], [0, 40, np.nan, 20, 0])
    assert frame["Deaths Flag"].dropna().to_dict() == {2: "Suppressed"}
    assert frame["State Code"][0] == "01"
    assert frame.attrs["citation"] == "Nobody, in two lines."
    assert frame.attrs["query"]["Dataset"] == "Underlying Cause of Death"
    assert frame.attrs["caveats"] == ['Age "Not Stated" is left out.']


@pytest.mark.parametrize("load", [str, epi.read])
@pytest.mark.parametrize("age", [AGE, f"{AGE} Code"])
def test_a_suppressed_count_gives_a_range(saved, load, age):
    frame = standardize(load(saved(EXPORT)), age, [1, 1], by="State", per=1000)
    assert frame["adjusted_rate"][0] == pytest.approx(5)
    assert "21 to 29 events, so the adjusted rate is from 3.0" in frame["note"][1]
    assert frame.attrs["citation"] == "Nobody, in two lines."


@pytest.mark.parametrize(
    ("dataset", "events"),
    [
        ("Provisional Mortality Statistics, 2018 through Last Week", "21 to 29 events"),
        ("Multiple Cause of Death, 1999-2020", "21 to 29 events"),
        ("United States and Puerto Rico Cancer Statistics, 1999-2022 Incidence", "20 to 35 events"),
        ("United States Cancer Statistics, 1999-2021 Mortality", "20 to 35 events"),
        ("Online Tuberculosis Information System", None),
    ],
)
def test_each_database_has_its_own_rule_for_suppression(saved, dataset, events):
    path = saved(EXPORT.replace("Underlying Cause of Death", dataset))
    note = standardize(path, standard=[1, 1], by="State")["note"][1]
    assert "events are suppressed" in note
    assert events in note if events else "rate is from" not in note


def test_a_population_is_not_assumed_to_have_three_decimals(saved):
    path = saved(EXPORT.replace("000\n", ".000\n").replace("Not Applicable", "0"))
    with pytest.raises(epi.InputError, match="decimal="):
        standardize(path, by="State")


def test_a_total_that_is_wrong_is_noted(saved):
    frame = epi.read(saved(EXPORT.replace("40\t5000", "41\t5000")))
    assert "says 41, and its rows add up to 40" in " ".join(frame.attrs["notes"])


def test_an_export_with_no_footer_is_taken_for_cut_off(saved):
    with pytest.raises(epi.InputError, match="cut off"):
        epi.read(saved(EXPORT.partition('"---"')[0]))


@pytest.mark.parametrize("by", ["State", None])
def test_hidden_rows_give_no_rate(saved, by):
    lines = EXPORT.replace("Suppressed: True", "Suppressed: False").splitlines(keepends=True)
    path = saved("".join(line for line in lines if "\tSupp" not in line))
    frame = standardize(path, by=by, same_people=[])
    assert frame["adjusted_rate"].notna().tolist() == ([True, False] if by else [False])
    assert "suppressed counts are hidden" in frame["note"].iloc[-1]


@pytest.mark.parametrize("word", ["False", "Disabled"])
def test_an_age_hidden_in_every_group_does_not_narrow_the_standard(saved, word):
    lines = EXPORT.replace("Values: True", f"Values: {word}").splitlines(keepends=True)
    frame = standardize(saved("".join(line for line in lines if '\t"< 1' not in line)), by="State")
    assert frame["adjusted_rate"].isna().all()


@pytest.mark.parametrize("load", [str, epi.read])
def test_the_published_pancreas_rates(shared, load):
    published = epi.read(shared / "wonder_pancreas_published_aar.txt")
    frame = standardize(load(shared / "wonder_pancreas_by_age_year.txt"), by="Year", round_rates=1)
    assert frame["Year"].tolist() == list(range(1999, 2021))
    assert frame["events"].sum() == 810_425
    for ours, theirs in [("adjusted_rate", "Age Adjusted Rate"), ("crude_rate", "Crude Rate")]:
        np.testing.assert_allclose(frame[ours], published[theirs], rtol=0, atol=1e-8)
    assert "C25.9" in frame.attrs["query"]["ICD-10 Codes"]
    assert frame.attrs["citation"].endswith("on Jun 4, 2025 1:32:37 PM")


def test_no_silent_rate_where_the_old_have_no_population(shared):
    path = shared / "wonder_cancer_1999_suppressed_unreliable.txt"
    options = {"age": "Five-Year Age Groups", "by": ["Gender", "Hispanic Origin", "Race"]}
    frame = standardize(path, **options)
    assert len(frame) == 24
    assert frame[["crude_rate", "adjusted_rate"]].isna().all(axis=None)
    assert frame["note"].str.contains("population is missing").all()
    rows = epi.read(path)
    younger = standardize(rows[rows["Population"].notna()], **options)
    assert 0 < younger["adjusted_rate"].count() < len(younger)
    assert younger["adjusted_rate"].isna().equals(younger["note"].str.contains("rate is from"))


def test_an_export_with_no_denominators_reads_but_gives_no_rates(shared):
    path = shared / "wonder_provisional_csv_hidden_rows.csv"
    assert "hid the rows" in epi.read(path).attrs["notes"][-1]
    with pytest.raises(epi.InputError, match=r"no denominators.*'Not Applicable'"):
        standardize(path, by="Year")
