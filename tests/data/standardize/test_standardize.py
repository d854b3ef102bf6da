import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
import vl_convert
from support import HOSTILE

import epiwidgets as epi
from epiwidgets.charts.rate_comparison import rate_comparison
from epiwidgets.core.citations import METHODS_MIME_TYPE

AGES = ["0", "1-4", "5-9", "10-14", "15-89", "90+"]
EVENTS, PEOPLE = [30, 25, 22, 40, 900, 300], [5e3, 2e4, 25e3, 26e3, 3e5, 5e3]
TOWN = epi.Rates(EVENTS, PEOPLE, AGES)
STANDARD = "european-2013"
RATE = TOWN.direct(STANDARD).value
COLUMNS = [
    "events",
    "population",
    "crude_rate",
    "adjusted_rate",
    "lower",
    "upper",
    "method",
    "note",
]


def town(name="A", ages=AGES, events=EVENTS, people=PEOPLE, more=()):
    rows = [*zip(ages, events, people, strict=True), *more]
    return pd.DataFrame(rows, columns=["age", "n", "pop"]).assign(town=name)


def standardize(*tables, **options):
    data = pd.concat(tables).sample(frac=1, random_state=1)
    options = {"by": "town", "standard": None if "reference" in options else STANDARD, **options}
    return epi.standardize(data, age="age", events="n", population="pop", **options)


def notes(frame):
    return " ".join(frame.attrs["notes"])


@pytest.mark.parametrize("method", ["gamma", "tiwari", "dobson"])
def test_each_group_gets_what_rates_gives(method):
    frame = standardize(town("B", events=EVENTS[::-1]), town(), method=method, per=1000, level=0.9)
    assert list(frame.columns) == ["town", *COLUMNS]
    for row, events in zip(frame.itertuples(), (EVENTS, EVENTS[::-1]), strict=True):
        rates = epi.Rates(events, PEOPLE, AGES, per=1000)
        direct = rates.direct(STANDARD, method=method, level=0.9)
        assert row[2:8] == pytest.approx(
            (
                sum(events),
                sum(PEOPLE),
                rates.crude().value,
                direct.value,
                direct.lower,
                direct.upper,
            )
        )


@pytest.mark.parametrize("method", ["exact", "byar", "midp"])
@pytest.mark.parametrize("reference", [TOWN, town()], ids=["Rates", "table"])
def test_indirect(method, reference):
    events = [0, 1, 0, 2, 30, 4]
    lacking = town("B", people=[None, *PEOPLE[1:]])
    frame = standardize(town(events=events), lacking, reference=reference, method=method)
    assert list(frame.columns) == ["town", *COLUMNS, "expected", "smr", "smr_lower", "smr_upper"]
    rates, row = epi.Rates(events, PEOPLE, AGES), frame.iloc[0]
    for names, estimate in [
        (["smr", "smr_lower", "smr_upper"], rates.smr(TOWN, method=method)),
        (["adjusted_rate", "lower", "upper"], rates.indirect(TOWN, method=method)),
    ]:
        assert list(row[names]) == pytest.approx([estimate.value, estimate.lower, estimate.upper])
    assert np.isnan(frame["smr"][1])


def dated(*parts):
    return datetime.datetime(*parts)


@pytest.mark.parametrize(
    ("ages", "is_repaired"),
    [
        (["< 1 year", "1-4 years", "05-09", "Aged 10 to 14 ", "[15,90)", "90 and over"], False),
        (["Y_LT1", "Y1-4", "Y5-9", "Y10-14", "Y15-89", "Y_GE90"], False),
        (["0~", "1~", "5~", "10~", "15~", "90~"], False),
        (["<1岁", "1~4岁", "\uff15\uff5e\uff19岁", "10~14岁", "15~89岁", "90岁及以上"], False),
        ([0, 1, 5, 10, 15, 90], False),
        (["<1", "01-Apr", "05-Sep", "Oct-14", "15-89", "? 90"], True),
        (["<1", "4-Jan", "9-May", "14-Oct", "15-89", "90+"], True),
        (["<1", "1月4日", "5月9日", "10月14日", "15-89", "90+"], True),
        (["<1", "1/4/2024", "09.05.2024", "41913", "15-89", "90+"], True),
        ([0, dated(2024, 4, 1), dated(2024, 5, 9), dated(2014, 10, 1), "15-89", "90+"], True),
    ],
)
def test_age_spellings(ages, is_repaired, tmp_path):
    town(ages=ages).to_excel(path := tmp_path / "a.xlsx", index=False)
    from_file = epi.standardize(path, age="age", events="n", population="pop", standard=STANDARD)
    for frame in (standardize(town(ages=ages)), from_file):
        assert frame["adjusted_rate"][0] == pytest.approx(RATE)
        assert ("Repaired" in notes(frame)) == is_repaired


@pytest.mark.parametrize(
    "ages", [["<1", "1-4", "05-Aug", "10-14"], ["0-4", "2020-10-01", "15-19"], ["05-Sep"]]
)
def test_a_date_that_the_neighbors_do_not_settle_is_refused(ages):
    with pytest.raises(epi.InputError, match="Excel"):
        standardize(town(ages=ages, events=[1] * len(ages), people=[9] * len(ages)))


@pytest.mark.parametrize(
    ("total", "unknown"), [("TOTAL", "UNK"), ("合计", "不详"), ("All ages", None)]
)
def test_totals_are_a_check_and_unknown_ages_are_counted(total, unknown):
    def with_total(name, events):
        return town(name, more=[(unknown, 3, None), (total, events, sum(PEOPLE))])

    frame = standardize(with_total("A", 1320), with_total("B", 1400))
    assert frame["adjusted_rate"].tolist() == pytest.approx([RATE, RATE])
    assert frame["note"][0] == "Leaves out 3 events of unknown age."
    assert "the total row says 1,400, but its parts add up to 1,320" in frame["note"][1]
    assert "Not all totals match" in notes(frame)


@pytest.mark.parametrize("by", ["town", None])
def test_totals_of_groups_are_not_counted_twice(by):
    both = town("Total", events=np.multiply(EVENTS, 2), people=np.multiply(PEOPLE, 2))
    frame = standardize(town("A"), town("B"), both, by=by)
    assert frame["events"].sum() == 2 * sum(EVENTS)
    assert "Removed 6 rows where town is Total; the other rows add up" in notes(frame)


def test_overlapping_bands_count_each_age_once():
    wide = [("Y_LT5", 55, 25e3), ("Y_GE15", 1200, 305e3), ("TOTAL", 1317, sum(PEOPLE))]
    coarse = town("B", events=[*EVENTS[:4], ":", ":"], more=wide)
    wrong = town("C", more=[("Y_LT5", 56, 25e3)])
    frame = standardize(town(more=wide), coarse, wrong)
    merged = epi.Rates([*EVENTS[:4], 1200], [*PEOPLE[:4], 305e3], [*AGES[:4], "15+"])
    expected = [RATE, merged.direct(STANDARD).value, RATE]
    assert frame["adjusted_rate"].tolist() == pytest.approx(expected)
    assert frame["note"][0] == ""
    assert "the 0-4 row says 56" in frame["note"][2]


def test_zero_suppressed_and_missing_stay_distinct():
    def first(name, events=0, people=PEOPLE[0]):
        return town(name, events=[events, *EVENTS[1:]], people=[people, *PEOPLE[1:]])

    frame = standardize(
        first("a"), first("b", "<5"), first("c", "Suppressed"), first("d", None),
        first("e", people="Not Applicable"), town("f")[1:], first("g", 2, 0), first("h", 0, 0),
    )  # fmt: skip
    low, high = (epi.Rates([n, *EVENTS[1:]], PEOPLE, AGES).direct(STANDARD).value for n in (0, 4))
    assert frame["adjusted_rate"][0] == pytest.approx(low)
    assert frame[["adjusted_rate", "lower", "upper"]][1:].isna().all(axis=None)
    assert frame["note"].tolist() == [
        "",
        "No rate: the events are suppressed at age 0. There are 1,287 to 1,291 events, so the "
        f"adjusted rate is from {low:.1f} to {high:.1f}.",
        "No rate: the events are suppressed at age 0.",
        "No rate: the events are missing at age 0.",
        "No rate: the population is missing at age 0.",
        "No rate: there is no row at age 0.",
        "No rate: there are events but no population at age 0.",
        "No rate: the standard gives weight to age 0, where the population is 0.",
    ]


def test_few_events_are_flagged():
    assert "fewer than 20" in standardize(town(events=[0, 0, 0, 0, 19, 0]))["note"][0]


def test_ages_that_are_words():
    table = town(ages=["young", "old"], events=[10, 90], people=[1000, 1000])
    frame = standardize(table, standard={"old": 1, "young": 3}, per=1000)
    assert frame["adjusted_rate"][0] == pytest.approx(30)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (town(), {"standard": None}, "either standard="),
        (town(), {"standard": "us2000"}, "Did you mean 'us-2000'"),
        (town(), {"method": "exact"}, "method must be"),
        (town(), {"round_rates": True}, "round_rates"),
        (town(), {"by": "age"}, "given twice"),
        (town().assign(note=1), {"by": "note"}, "its own column"),
        (town(), {"reference": town(events=["*", *EVENTS[1:]])}, "reference has a suppressed"),
        (town(), {"reference": 5}, "reference must be"),
        (town()[:0], {}, "no rows"),
        (town().drop(2), {}, "gap"),
        (town(more=[("3-7", 1, 1)]), {}, "overlap"),
        (town(more=[("adults", 1, 1)]), {}, "'adults'"),
        (town(events=[-1, *EVENTS[1:]]), {}, "0 or more"),
        (town(events=["about 3", *EVENTS[1:]]), {}, "'about 3'"),
        (town(people=[None] * 6), {}, "no denominators"),
        (pd.concat([town()] * 4).assign(town=range(24)), {}, "looks like an ID"),
    ],
)
def test_bad_input(table, options, message):
    with pytest.raises(epi.InputError, match=message):
        standardize(table, **options)


def test_the_display_names_the_standard_the_unit_and_the_method():
    frame = standardize(town(HOSTILE), town("=cmd", events=[None, *EVENTS[1:]]))
    views = [frame, frame.sort_values("events"), frame[["town", "adjusted_rate"]]]
    for view in [*views, pickle.loads(pickle.dumps(frame))]:
        bundle = view._repr_mimebundle_()
        for text in (bundle["text/plain"], bundle["text/html"]):
            assert "per 100,000, adjusted for age to the European Standard Population 2013" in text
            assert "No adjusted rate for 1 of 2 groups" in text
            assert "=cmd" in text
        assert "<b>" not in bundle["text/html"]
        assert "gamma" in bundle[METHODS_MIME_TYPE]["methods"][0]["name"]
    mixed = pd.concat([frame, standardize(town(), standard="who-2000-2025")])
    assert "European" not in repr(mixed) + mixed._repr_html_()


@pytest.mark.parametrize("groups", [2, 200])
def test_the_chart_shows_every_rate_and_keeps_labels_as_text(groups):
    towns = [town(f"t{i}", events=np.add(EVENTS, i % 9)) for i in range(groups - 1)]
    frame = standardize(town(HOSTILE, people=np.divide(PEOPLE, 9)), *towns)
    spec = rate_comparison(frame).to_dict()
    svg = vl_convert.vegalite_to_svg(spec)
    assert "&lt;/script&gt;" in svg
    assert "European Standard Population 2013" in svg
    assert all(repr(rate) in str(spec) for rate in frame["adjusted_rate"])


def test_the_chart_needs_a_result_of_standardize():
    with pytest.raises(epi.InputError, match=r"epi\.standardize"):
        rate_comparison(town())


def test_the_groups_together_as_the_standard():
    frame = standardize(town(), town("B", people=PEOPLE[::-1]), standard="total")
    assert frame["adjusted_rate"][0] == pytest.approx(
        TOWN.direct(np.add(PEOPLE, PEOPLE[::-1])).value
    )
    assert "population of all groups together" in repr(frame)


def test_a_population_that_is_repeated_for_each_cause_is_flagged():
    frame = standardize(town("A"), town("A"), town("B"), town("B", people=np.add(PEOPLE, 1)))
    assert frame["note"].str.contains("Check the population").tolist() == [True, False]
    assert "were added up" in notes(frame)


def test_labels_name_what_is_counted_and_the_groups():
    labels = {"outcome": "strokes", "by": "home town", "strata": ["Ash", "Birch"]}
    frame = standardize(town(), town("B"), labels=labels)
    assert frame["town"].tolist() == ["Ash", "Birch"]
    assert repr(frame).startswith("Strokes per 100,000")
    assert "Home town" in repr(frame)
    with pytest.raises(epi.InputError, match="strata"):
        standardize(town(), labels=labels)
