"""What is an age label, for `Rates` and `standardize` alike."""

# ruff: noqa: RUF001

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epiwidgets as epi
from epiwidgets.stats.standardization.age_bands import read_bands

pytestmark = pytest.mark.filterwarnings("error::epiwidgets.DataWarning")

KNOWN = [
    "unter 1 Jahr|1 bis unter 5 Jahre|5 bis 84 Jahre|85 Jahre und mehr",
    "0-Jährige|1- bis 4-Jährige|5 - 84 Jahre|ab 85",
    "Menores de 1 año|De 1 a 4 años|De 5 a 84 años|85 y más años",
    "Moins de 1 an|1 à 4 ans|De 5 à moins de 85 ans|85 ans et plus",
    "Menos de 1 ano|1 a 4 anos|5 a 84 anos|85 anos ou mais",
    "0 anni|da 1 a 4 anni|5-84 anni|85 anni e più",
    "jonger dan 1 jaar|1 t/m 4 jaar|5 tot en met 84 jaar|85 jaar of ouder",
    "0 år|1-4 år|5–84 år|85+ år",
    "0 lat|1-4 lata|5-84 lat|85 lat i więcej",
    "1歳未満|1～4歳|5歳以上85歳未満|85歳以上",
    "0세|1~4세|5세 - 84세|85세 이상",
    "1岁以下|1－4周岁|5到84岁|８５＋",
    "(0)|(1-4)|[5-84]|(85+)",
    "[0-1)|[1-5)|[5;85[|[85-Inf)",
    "age<1|1≤age<5|≥5 to <85|>84",
    "01: <1|02: 1-4|03: 5..84|04: 85-",
]
INFERRED = [
    "Moins d'un an|1-4|5-84|85-999",
    "0 лет|1-4 года|от 5 до 84 лет|85 лет и старше",
    "Y_LT1|T1-4|T5-84|T85+",
    "Age at time of death, under 1 year|Age at time of death, 1 to 4 years|"
    "Age at time of death, 5 to 84 years|Age at time of death, 85 years and over",
    "0 jaar|1 tot 5 jaar|5 tot 85 jaar|85 jaar of ouder",
    "до 1 года|1-4|5-84|plus de 85 ans",
    "1 yaş altı|1-4 yaş|5-84 yaş|85 ve üzeri",
    "κάτω του 1|1 έως 4|5 έως 84|άνω των 84",
    "0歳以下|1-4|5-84|85<",
    "Infants (<1)|Toddlers (1-4)|Others (5-84)|Oldest (85+)",
    "<1|01-Apr|5-84|? 85",
    "0|1-4|5-84|85",
]


def bands_of(labels):
    bands, notes = read_bands(labels)
    return bands and list(map(str, bands)), notes


def standardized(ages, events, population, standard="segi-1960", **options):
    rows = pd.DataFrame({"age": ages, "n": events, "of": population})
    names = {"age": "age", "events": "n", "population": "of"}
    return epi.standardize(rows, **names, standard=standard, **options)


def both(ages, events, population, standard):
    rate = epi.Rates(events, population, ages).direct(standard).value
    assert standardized(ages, events, population, standard).adjusted_rate[0] == pytest.approx(rate)
    return rate


@pytest.mark.parametrize("column", KNOWN + INFERRED)
def test_other_languages_and_a_note_where_the_neighbors_had_a_say(column):
    labels = column.split("|")[::-1]
    bands, notes = bands_of(labels)
    assert (bands, len(notes)) == (["85+", "5-84", "1-4", "0"], column in INFERRED)
    weights = {"0": 4, "1-4": 3, "5-84": 2, "85+": 1}
    assert both(labels, [10, 20, 30, 40], [1e5] * 4, weights) == pytest.approx(30)


@pytest.mark.parametrize(
    ("column", "bands"),
    [
        ("0 godina|1 godina|2 godine|3 godine|4 godine+", "0|1|2|3|4+"),
        ("-14|15-64|65-", "0-14|15-64|65+"),
        ("14歳以下|15歳以上", "0-14|15+"),
        ("15岁以下|15岁以上", "0-14|15+"),
        ("< 1 day|1-6 days|7-27 days|28-364 days|1+", "0 days|1-6 days|7-27 days|1-11 months|1+"),
        ("<1 hour|1-23 hours|1 day to 3 weeks", "0 hours|1-23 hours|1-27 days"),
        ("0-5 mois|6 mois à 4 ans|5 ans et plus", "0-5 months|6-59 months|5+"),
        ("0-11m|12 to 23 months|2-4y", "0|1|2-4"),
        ("[0, 1) months|[1, 6) months|[6, Inf) months", "0-27 days|1-5 months|6+ months"),
        ("87|88|89", "87|88|89"),
        ("15|16|17", "15|16|17"),
    ],
)
def test_the_column_is_read_as_a_whole(column, bands):
    assert bands_of(column.split("|"))[0] == bands.split("|")
    assert bands_of(bands.split("|")) == (bands.split("|"), [])


@pytest.mark.parametrize(
    "names", [["Group 1", "Group 2"], ["Q1", "Q2"], ["D1", "D2"], ["Men 0-44", "Women 0-44"]]
)
def test_names_with_numbers_are_still_names(names):
    assert both(names, [20, 40], [1e5] * 2, dict(zip(names, [3, 1], strict=True))) == 25
    assert bands_of(names) == (None, [])


@pytest.mark.parametrize("odd", ["-9", "999", "2.5", "5 9", "2020", "Median age", "1-4 or 5-9"])
def test_what_is_no_age_is_refused_and_the_advice_works(odd):
    given = ["0-44", "45+", odd], [20, 40, 5], [1e5] * 3
    with pytest.raises(epi.InputError, match="must be age bands"):
        epi.Rates(*given[1:], given[0])
    with pytest.raises(epi.InputError, match=r"must be age bands.*age_labels="):
        standardized(*given, [3, 1])
    assert standardized(*given, [3, 1], age_labels={odd: "unknown"}).adjusted_rate[0] == 25


PIECES = [*"0159-+<>[)(], ", "10", "85", "unter", "mehr", "xx", "days", "mois", "以下", "y_open"]


@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=4).map("".join), min_size=1, max_size=4))
def test_any_words_give_bands_or_names_or_an_input_error(labels):
    try:
        bands, _ = read_bands(labels)
    except epi.InputError:
        return
    assert all(0 <= band.start < band.end and str(band) for band in bands or [])


def test_a_long_count_is_of_years_in_any_language():
    bands, (note,) = bands_of([*(f"{age} yaşında" for age in range(70)), "70 ve üzeri"])
    assert bands == [*map(str, range(70)), "70+"]
    assert "'70 ve üzeri' as 70+" in note


def test_ranges_in_brackets():
    given = ["(0-44)", "(45-64)", "(65+)"], [12, 85, 410], [52_000, 26_000, 15_000]
    assert round(both(*given, "us-2000"), 1) == 433.1


def test_the_last_single_year_holds_everyone_older():
    given = range(101), [10] * 101, [1000] * 101, "european-2013"
    assert both(*given) == pytest.approx(1000)
    assert "The oldest age, 100, was taken as 100+." in standardized(*given).attrs["notes"]


def test_the_parts_of_the_first_year_are_counted_once():
    ages, weights = ["0-27 days", "1-11 months", "1+"], {"0": 1, "1+": 3}
    assert both(ages, [30, 10, 20], [8e3, 92e3, 1e5], weights) == pytest.approx(25)
    with_whole = standardized([*ages, "<1"], [30, 10, 20, 40], [None, None, 1e5, 1e5], weights)
    assert with_whole.adjusted_rate[0] == pytest.approx(25)
    with pytest.warns(epi.DataWarning, match="same population"):
        standardized(ages, [30, 10, 20], [1e5] * 3, weights)


@pytest.mark.parametrize(
    ("total", "unknown"),
    [("Insgesamt", "Alter unbekannt"), ("総数", "年齢不詳"), ("Age, all ages", "Age, not stated")],
)
def test_totals_and_unknown_ages(total, unknown):
    rates = standardized(
        ["0-44", "45+", unknown, total], [20, 40, 5, 65], [1e5, 1e5, 0, 2e5], [3, 1]
    )
    assert (rates.adjusted_rate[0], rates.events[0]) == (25, 60)
    assert rates.note[0].startswith("Leaves out 5 events of unknown age.")


CASES = [0, 0, 0, 0, 0, 1, 1, 2, 3, 5, 8, 12, 18, 26, 34, 40, 44, 46, 0]
YEARS = [50_000] * 12 + [40_000, 30_000, 25_000, 20_000, 12_000, 8000, 0]
GROUPS = [*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+", "unknown"]


@pytest.mark.parametrize("spelled", [int, float, "{:02}".format])
def test_codes_are_warned_of_and_age_labels_settles_them(spelled):
    codes = list(map(spelled, range(1, 20)))
    with pytest.warns(epi.DataWarning, match=r"look like codes.*age_labels") as raised:
        rates = standardized(codes, CASES, YEARS)
    assert [str(warning.message) in rates.attrs["notes"] for warning in raised] == [True]
    named = standardized(codes, CASES, YEARS, age_labels=dict(enumerate(GROUPS, 1)))
    assert round(named.adjusted_rate[0], 2) == 17.07
    assert "ages 1-19" in standardized(codes, CASES, YEARS, age_labels={1: "1 year"}).attrs["title"]


def test_a_reference_has_the_same_codes():
    reference = pd.DataFrame({"age": range(1, 20), "n": CASES, "of": YEARS})
    options = {"reference": reference, "age_labels": dict(enumerate(GROUPS, 1))}
    assert standardized(range(1, 20), CASES, YEARS, None, **options).smr[0] == pytest.approx(1)


@pytest.mark.parametrize("codes", [range(18), range(19), range(1, 12), range(1, 19), range(1, 22)])
def test_other_schemes_of_codes_and_true_years_of_childhood(codes):
    size = len(codes)
    rising, falling = [1.6**i for i in range(size)], [1000 * (size - i) for i in range(size)]
    for counts in ((rising, [1e5] * size), ([30] * size, falling)):
        with pytest.warns(epi.DataWarning, match="look like codes"):
            epi.Rates(*counts, codes)
    deaths = [550, 40, 25, 20, 15, *[12] * 7, 16, 20, 26, 35, 48, 60, 80, 90, 95, 100]
    children = [1e5 + 1500 * age for age in codes]
    assert standardized(codes, [deaths[age] for age in codes], children, "total").events[0] > 0


@pytest.mark.parametrize("codes", [range(1, 19), [*range(17), 99]])
def test_a_refusal_that_codes_cause_points_to_age_labels(codes):
    with pytest.raises(epi.InputError, match=r"codes for age groups.*age_labels"):
        standardized(codes, CASES[:18], YEARS[:18])
