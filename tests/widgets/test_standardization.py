"""Standardization shows what Rates computes, and says only what is true of it."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import HOSTILE, notes, per_stratum, sentence
from table_widgets import assert_survives_copying_and_saving, with_preset

import epiwidgets as epi
from epiwidgets.core.tracing import quietly
from epiwidgets.widgets.standardization.analysis import Comparison

AGES = ["0-44", "45-64", "65+"]
NINETEEN = ["< 1 year", "1-4 years", *(f"{a}-{a + 4} years" for a in range(5, 85, 5)), "85+ years"]
NORTH = epi.Rates([12, 85, 410], [52_000, 26_000, 15_000], AGES)
SOUTH = epi.Rates([30, 90, 150], [81_000, 21_000, 4_700], AGES)
FINE = {
    "North": epi.Rates(
        [3 + n**3 for n in range(19)], [70_001 - 977 * n for n in range(19)], NINETEEN
    ),
    "South": epi.Rates(
        [5 + n**2 for n in range(19)], [61_003 - 3001 * n for n in range(19)], NINETEEN
    ),
}


def from_the_calculators(first, second, standard):
    return {
        "crude_ratio": first.crude().value / second.crude().value,
        "direct_ratio": first.ratio(second, standard).value,
        "smr": first.smr(second, method="byar").value,
        "first_crude_rate": first.crude().value,
        "second_crude_rate": second.crude().value,
        "first_direct_rate": first.direct(standard).value,
        "second_direct_rate": second.direct(standard).value,
        "from_ages": first.decompose(second).from_ages,
        "from_rates": first.decompose(second).from_rates,
    }


@quietly
def comparison(widget):
    return Comparison(widget._as_arrays(widget._settings()))


def standards_offered(widget):
    return [option["value"] for option in widget._current_scene()["controls"][0]["options"][:-1]]


@pytest.mark.parametrize(
    "standard", ["us-2000", [5, 3, 2], {"65+": 1, "20-44": 2, "0-19": 3, "45-64": 4}]
)
def test_readouts_are_the_calculators(standard):
    widget = epi.Standardization((NORTH, SOUTH), standard)
    assert widget.values == pytest.approx(from_the_calculators(NORTH, SOUTH, standard), rel=1e-12)


@settings(max_examples=15)
@given(
    sizes=per_stratum(4, per_stratum(2, st.integers(1, 10**6))),
    rates=per_stratum(4, per_stratum(2, st.floats(0.01, 200))),
)
def test_edited_readouts_are_those_of_the_table(sizes, rates):
    widget = epi.Standardization(sizes=sizes, rates=rates)
    expected = from_the_calculators(*widget.table.values(), widget.standard)
    assert widget.values == pytest.approx(expected, rel=1e-12)


def test_intervals_are_the_calculators():
    result = comparison(epi.Standardization((NORTH, SOUTH), "us-2000"))
    for found, estimate, tolerance in (
        (result.direct_ratio, NORTH.ratio(SOUTH, "us-2000"), 1e-12),
        (result.smr, NORTH.smr(SOUTH, method="byar"), 1e-12),
        # The calculator starts from exact Poisson limits, which Byar's approximate.
        (result.first.direct, NORTH.direct("us-2000", method="dobson"), 1e-5),
        (result.first.crude, NORTH.crude(), 1e-5),
    ):
        expected = estimate.value, estimate.lower, estimate.upper
        assert tuple(found) == pytest.approx(expected, rel=tolerance)


def test_the_default_reverses():
    widget = epi.Standardization()
    assert widget.values["crude_ratio"] < 1 < widget.values["direct_ratio"]
    assert "WHO World Standard 2000-2025 reverses the order: 1.28" in sentence(widget)
    assert "The rate in Newtown is higher in every band" in sentence(widget)


def test_a_tiny_band_widens_the_direct_interval_far_more_than_the_smrs():
    def widths(widget):
        result = comparison(widget)
        return [math.log(each.upper / each.lower) for each in (result.direct_ratio, result.smr)]

    tiny = with_preset(epi.Standardization(), "Tiny band")
    (direct, smr), (direct_before, smr_before) = widths(tiny), widths(epi.Standardization())
    assert direct > 5 * direct_before
    assert smr < 2 * smr_before
    assert "at 65+ give 99.6% of the variance of the direct rate in Newtown" in sentence(tiny)


def test_when_rates_cross_the_standard_decides():
    widget = with_preset(epi.Standardization(), "Rates cross")
    assert "another standard could change the order" in sentence(widget)
    young = widget.values["direct_ratio"]
    widget.standard = "european-2013"
    assert widget.values["direct_ratio"] < 1 < young
    assert "European Standard Population 2013" in sentence(widget)
    assert "Eurostat" in " ".join(widget._sources())


@pytest.mark.parametrize(
    ("preset", "words"),
    [("Same ages", "age does not confound"), ("Same rates", "the crude gap comes from age alone")],
)
def test_presets_make_their_point(preset, words):
    assert words in sentence(with_preset(epi.Standardization(), preset))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rates": [[1, 2], [2, 4], [30, 60], [45, 90]]}, "the standard does not matter"),
        (
            {"rates": [[90, 1], [90, 2], [60, 30], [50, 50]]},
            "at least as high in every band, so no",
        ),
        ({"rates": [[0, 0]] * 4}, "Neither population has any events"),
        ({"rates": [[9, 0]] * 4}, "no events in Seaside, so the crude ratio is ∞"),
        ({"standard": [1, 1, 1, 1]}, "Standardizing to the given weights"),
        ({"sizes": [[900, 900]] * 4}, "The interval includes 1"),
    ],
)
def test_sentences(options, words):
    assert words in sentence(epi.Standardization(**options))


def test_a_band_with_no_people_has_no_rate():
    widget = epi.Standardization()
    widget.sizes[3][0] = 0
    assert math.isnan(widget.values["direct_ratio"])
    assert widget.values["smr"] == pytest.approx(126 / 93.8)
    assert "gives weight to 65+, where it has no people" in notes(widget)
    widget.standard[3] = 0
    assert widget.values["direct_ratio"] > 1
    assert "gives no weight to 65+" in notes(widget)
    widget.sizes[0][1] = 0
    assert "The SMR is undefined: Seaside has no rate at 0-14" in notes(widget)


def test_a_sliver_of_an_event_gets_no_interval():
    widget = epi.Standardization()
    widget.sizes[3][0] = 0.1
    assert math.isnan(comparison(widget).direct_ratio.upper)
    assert "A fraction of an event" in notes(widget)
    assert (
        "65+: 1.25 (too few events)" in widget._current_scene()["charts"]["forest"]["description"]
    )


def test_nineteen_bands_keep_their_labels_and_whole_counts():
    widget = epi.Standardization(FINE, "us-2000")
    assert widget.table["South"].ages == NINETEEN
    assert widget.table["South"].events == FINE["South"].events
    assert "us-2000" in standards_offered(widget)
    assert "who-2000-2025" not in standards_offered(widget)
    with pytest.raises(epi.InputError, match="merges the bands to fit"):
        widget.standard = "who-2000-2025"


def test_bands_are_merged_for_a_coarser_standard_with_a_note():
    widget = epi.Standardization(FINE, "who-2000-2025")
    assert "19 age bands were merged into 18" in notes(widget)
    expected = FINE["North"].ratio(FINE["South"], "who-2000-2025").value
    assert widget.values["direct_ratio"] == pytest.approx(expected, rel=1e-12)


def test_rows_are_matched_by_age_and_units_are_made_alike():
    backward = epi.Rates(NORTH.events[::-1], NORTH.population[::-1], AGES[::-1])
    per_thousand = epi.Rates(SOUTH.events, SOUTH.population, AGES, per=1000)
    found = epi.Standardization((backward, per_thousand), [2, 3, 5]).values
    assert found == pytest.approx(epi.Standardization((NORTH, SOUTH), [5, 3, 2]).values)


def test_with_no_standard_the_populations_are_pooled():
    unlabeled = [epi.Rates(table.events, table.population) for table in (NORTH, SOUTH)]
    widget = epi.Standardization(unlabeled)
    assert widget.standard == [133_000, 47_000, 19_700]
    assert standards_offered(widget) == ["pooled"]
    assert "populations pooled" in sentence(widget)


def test_a_limited_age_range_is_declared():
    older = [epi.Rates(t.events[1:], t.population[1:], AGES[1:]) for t in (NORTH, SOUTH)]
    assert "cover ages 45+ only" in notes(epi.Standardization(older, "us-2000"))


@pytest.mark.parametrize("populations", [None, {HOSTILE: FINE["North"], 2020: FINE["South"]}])
def test_copied_and_saved(populations):
    widget = epi.Standardization(populations, "who-2000-2025")
    widget.sizes[1][0] = 77
    widget.update(standard="segi-1960", editing="rates")
    assert sentence(widget).startswith("Edited") == (populations is not None)
    assert_survives_copying_and_saving(widget)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"populations": NORTH}, "two Rates with different names, but got a Rates"),
        ({"populations": {1: NORTH, "1": SOUTH}}, "different names"),
        ({"populations": (NORTH, epi.Rates([0] * 3, [0] * 3, AGES))}, "no people in"),
        ({"standard": "who"}, "who-2000-2025"),
        ({"standard": [1, 2]}, "each of the 4 age bands"),
        ({"sizes": [[1, 2]]}, r"\(4 by 2\), but has 1 by 2"),
    ],
)
def test_bad_input_names_the_remedy(options, words):
    with pytest.raises(epi.InputError, match=words):
        epi.Standardization(**options)


def test_a_tiny_band_with_no_events_is_said_to_make_the_interval_too_narrow():
    thin = epi.Rates([0, 85, 410], [20, 26_000, 15_000], AGES)
    widget = epi.Standardization({"Thin": thin, "South": SOUTH}, "us-2000")
    assert comparison(widget).first.direct.upper < thin.direct("us-2000").upper / 2
    assert "may be too narrow: Thin has no events and very few people at 0-44" in notes(widget)


def test_the_menu_names_the_standard_in_use():
    def in_use():
        menu = widget._current_scene()["controls"][0]
        return next(each["label"] for each in menu["options"] if each["value"] == menu["value"])

    widget = epi.Standardization()
    assert in_use() == "WHO World Standard 2000-2025"
    widget.standard = "us-2000"
    assert in_use() == "US 2000 standard population"
    widget.standard[0] = 1
    assert in_use() == "Your own weights"
