"""Age bands, their matching, and the cautions on standardized rates."""

import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epiwidgets as epi
from epiwidgets.stats.standardization.age_bands import read_bands

TOWN = epi.Rates([120, 850, 4100], [52_000, 26_000, 15_000], ages=["0-44", "45-64", "65+"])


def rates(ages):
    return epi.Rates([30] * len(ages), [1000] * len(ages), ages=ages)


@pytest.mark.parametrize(
    "labels",
    [
        ["< 1 year", "1-4 years", "5-84 years ", "85+ years"],
        ["00 years", "01-04", "05–84", "85 and over"],
        ["Under 1", "Aged 1 to 4", "5 — 84", "≥85"],
        ["Less than 1 year", "From 1 to 4 years", "5 through 84", "85 years or over"],
        ["[0,1)", "[1, 5)", "[5,85)", "[85,Inf]"],
        ["(-inf, 0.0]", "(0.0, 4.0]", "(4.0, 84.0]", "(84.0, inf]"],
        ["Y_LT1", "Y1-4", "Y5-84", "Y_GE85"],
        ["Y_LT1", "Y1-4", "Y5-84", "Y_OPEN"],
        ["0~", "1~", "5~", "85~"],
        ["<1岁", "1~4岁", "５～８４岁", "85岁及以上"],  # noqa: RUF001
        ["不满1岁", "1至4岁", "5-84岁", "85岁以上"],
        [0, 1.0, 5, 85],
        ["<1", 1, 5, 85],
        ["age_0", "age_1_4", "Y5T84", "85_plus"],
    ],
)
def test_spellings_in_any_order(labels):
    bands, _ = read_bands(labels[::-1])
    assert list(map(str, bands)) == ["85+", "5-84", "1-4", "0"]


def test_lone_numbers_are_single_years_or_with_a_note_the_starts_of_bands():
    bands, notes = read_bands([40, 41, "42+"])
    assert (list(map(str, bands)), notes) == (["40", "41", "42+"], [])
    assert "start of a band, from 0-44 to 65+" in rates([0, 45, 65]).direct("us-2000").notes[0]


@given(st.lists(st.text("0123456789-~+<>=≥[](),. YTo_岁", max_size=9), min_size=1, max_size=5))
def test_any_labels_give_bands_or_an_input_error(labels):
    try:
        bands, _ = read_bands(labels)
    except epi.InputError:
        return
    assert bands is None or len(bands) == len(labels)
    assert all(0 <= band.start < band.end for band in bands or [])


def test_bands_are_matched_by_age_and_not_by_row():
    backward = epi.Rates(TOWN.events[::-1], TOWN.population[::-1], ages=TOWN.ages[::-1])
    weights = {"65 and over": 1, "Under 45": 6, "45 to 64": 3}
    by_hand = 1e5 * (0.6 * 120 / 52_000 + 0.3 * 850 / 26_000 + 0.1 * 4100 / 15_000)
    for result in TOWN.direct(weights), backward.direct(pd.Series(weights)), TOWN.direct([6, 3, 1]):
        assert (result.value, result.notes) == (pytest.approx(by_hand), ())
    assert TOWN.smr(backward).value == pytest.approx(1)
    assert TOWN.ratio(backward, "segi-1960").value == pytest.approx(1)


def test_each_side_is_merged_where_it_is_finer():
    fine = epi.Rates(
        [120, 850, 3000, 1100], [52_000, 26_000, 12_000, 3000], [*TOWN.ages[:2], "65-79", "80+"]
    )
    result = fine.direct({"0-19": 2, "20-44": 4, "45-64": 3, "65+": 1})
    assert result.value == pytest.approx(TOWN.direct([6, 3, 1]).value)
    assert result.notes == (
        "Bands of the data were merged to fit: 65+.",
        "Bands of the standard were merged to fit: 0-44.",
    )
    assert fine.expected(TOWN) == pytest.approx(5070)
    assert "merged" in fine.expected(TOWN).notes[0]
    assert "merged" in epi.smr(10, TOWN.expected(fine)).notes[0]


def test_a_standard_is_cut_to_the_ages_of_the_data_with_a_note():
    adults = epi.Rates([30, 90], [1000, 1000], ages=["25-29", "30-34"], per=1000)
    result = adults.direct("segi-1960")
    assert result.value == pytest.approx((8 * 30 + 6 * 90) / 14)
    assert "Only ages 25-34 of the standard" in result.notes[0]
    assert "Segi M (1960)" in result.explain()


def test_words_are_matched_by_name():
    town = epi.Rates([20, 200], [1000, 1000], ages=["young", "old"], per=1000)
    assert town.direct({"old": 1, "young": 3}).value == pytest.approx(65)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rates(["0-4", "10-14"]), "gap in ages.*no band holds 5-9"),
        (lambda: rates([40, 41, 43]), "no band holds 42"),
        (lambda: rates(["0-5", "5-10"]), "overlap"),
        (lambda: rates(["0-4", "5+", "Total"]), r"\['Total'\]"),
        (lambda: rates(["0-64", ">65"]), r"write '65\+'"),
        (lambda: rates(["0-64", "65-99"]).direct("us-2000"), r"everyone older, write '65\+'"),
        (lambda: rates(["Group 1", "Group 2"]).direct("us-2000"), "label both with ages"),
        (lambda: epi.Rates(pd.Series({"a": 1, "b": 2}), pd.Series({"b": 9, "a": 8})), "one order"),
        (lambda: epi.Rates(pd.Series({"a": 1, "b": 2}), [8, 9], ["b", "a"]), "one order"),
        (lambda: rates(["9-5"]), "must be age bands"),
        (lambda: epi.Rates([1, 2], [3]), "events has 2 numbers and population has 1"),
        (lambda: epi.Rates([1, 2], [3, 4], ages=["0+"]), "must have 2 labels"),
        (lambda: epi.Rates([1, 2], [3, 0], ages=["0", "1+"]), r"population is 0.*band 1\+"),
        (lambda: epi.Rates([1], [3], per=0), "per must be positive"),
        (
            lambda: rates(["0-17", "18+"]).direct("us-2000"),
            "15-19 of the standard.*split at age 18",
        ),
        (lambda: rates(["0-84", "85-89"]).direct("us-2000"), r"85\+ of the standard.*age 90"),
        (lambda: TOWN.direct({"45-64": 1, "65+": 1}), r"only 45\+ in the standard"),
        (lambda: TOWN.direct([1, 2]), "each of the 3 age bands"),
        (lambda: TOWN.direct([0, 0, 0]), "all 0"),
        (lambda: TOWN.direct("us2000"), "mean 'us-2000'"),
        (lambda: epi.Rates([1] * 19, [9] * 19).direct("us-2000"), "no ages for the data"),
        (lambda: rates(["young", "old"]).direct("us-2000"), "label both with ages"),
        (lambda: TOWN.smr(epi.Rates([1] * 3, [9] * 3)), "no ages for the reference"),
        (lambda: epi.Rates([1], [9]).smr(epi.Rates([1, 1], [9, 9])), "1 bands in the data and 2"),
        (lambda: TOWN.ratio(rates(["45-64", "65+"]), "us-2000"), "over the same ages"),
        (lambda: TOWN.smr("us-2000"), "reference must be a Rates"),
    ],
)
def test_bands_that_do_not_fit_are_refused(call, message):
    with pytest.raises(epi.InputError, match=message):
        call()


def test_a_tiny_band_that_dominates_is_named():
    town = epi.Rates([30, 60, 1], [9000, 4000, 5], ages=TOWN.ages)
    variances = [30 * (5 / 9000) ** 2, 60 * (3 / 4000) ** 2, (2 / 5) ** 2]
    shares = town.variance_shares([5, 3, 2])
    assert list(shares.values()) == pytest.approx([v / sum(variances) for v in variances])
    (note,) = town.direct([5, 3, 2]).notes
    assert note.startswith("Band 65+ dominates: it gives 100.0% of the variance, with 1 of")
    assert note.endswith("The indirect method (an SMR) is safer.")


def test_a_tiny_band_with_no_events_and_too_few_events_are_noted():
    assert "one more event" in epi.Rates([30, 60, 0], [9000, 4000, 5]).direct([5, 3, 2]).notes[0]
    assert "fewer than 20 events" in epi.Rates([3, 3, 3], [900] * 3).direct([1, 1, 1]).notes[0]


def test_a_band_with_nobody_has_no_direct_rate_but_an_smr():
    town = epi.Rates([120, 850, 0], [52_000, 26_000, 0], ages=TOWN.ages)
    for method in ("gamma", "tiwari", "dobson"):
        result = town.direct("us-2000", method=method)
        assert all(map(math.isnan, (result.value, result.lower, result.upper)))
        assert "no population (65+)" in result.notes[-1]
    assert town.smr(TOWN).value == pytest.approx(1)
    assert math.isnan(TOWN.smr(town).value)
    assert "no population" in TOWN.smr(town).notes[0]


def test_a_standard_and_a_reference_reach_the_frame_and_the_reading():
    frame = TOWN.to_frame("us-2000", reference=TOWN).set_index("measure")
    assert frame.value["Directly adjusted rate"] == TOWN.direct("us-2000").value
    assert frame.value["Indirectly adjusted rate"] == pytest.approx(TOWN.crude().value)
    reading = TOWN.interpret("us-2000", reference=TOWN)._repr_html_()
    assert "not a real burden" in reading
    assert "two SMRs are not directly comparable" in reading


def test_a_series_is_matched_by_its_ages_even_if_pandas_keeps_them_as_a_range():
    weights = pd.Series([3, 2, 1], index=pd.RangeIndex(0, 15, 5))
    town = epi.Rates([50, 20, 30], [50, 200, 100], ages=["10+", "5-9", "0-4"], per=100)
    assert town.direct(weights).value == pytest.approx(35)


def test_bands_with_no_weight_leave_the_limits_alone():
    for method in ("gamma", "tiwari", "dobson"):
        padded = epi.Rates([3, 9, 0], [1000] * 3).direct([1, 0, 0], method=method)
        assert padded.upper == pytest.approx(epi.Rates([3], [1000]).crude().upper)


def test_many_events_get_no_advice_to_change_method():
    town = epi.Rates([30_000, 60_000], [1e6, 2e6], ages=["0-44", "45+"])
    assert "safer" not in repr(town.direct("who-2000-2025"))


def test_an_smr_from_two_totals_reads_and_tabulates():
    ratio = epi.smr(23, 17.83)
    assert "Events: 23 observed, against 17.8 expected" in ratio.interpret()
    assert ratio.to_frame().upper.item() == ratio.upper
