"""An SMR from one total and published rates, its test, and Kitagawa's split."""

import math

import pytest

import epiwidgets as epi
from epiwidgets.core.citations import METHODS_MIME_TYPE

AGES = ["0-44", "45-64", "65+"]
TOWN = epi.Rates([12, 85, 410], [52_000, 26_000, 15_000], AGES)
NATION = epi.Rates([300, 1500, 4000], [1e6, 4e5, 2e5], AGES)
TOTAL = epi.Rates(507, TOWN.population, AGES)
PUBLISHED = {"65+": 2000, "0-44": 30, "45-64": 375}


def test_a_total_and_published_rates_give_the_smr_of_the_full_counts():
    assert TOTAL.smr(PUBLISHED).upper == pytest.approx(TOWN.smr(NATION).upper)
    assert TOTAL.indirect(NATION) == TOWN.indirect(NATION)
    assert TOTAL.crude() == TOWN.crude()
    assert "1.23" in TOTAL.interpret(reference=PUBLISHED)
    assert TOTAL.to_frame(reference=PUBLISHED)["measure"].tolist() == ["Crude rate", "SMR"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: TOTAL.direct("us-2000"), "only their total"),
        (lambda: TOWN.smr(TOTAL), "only their total"),
        (lambda: epi.Standardization([TOTAL, NATION]), "only their total"),
        (lambda: TOTAL.indirect(PUBLISHED), "crude rate"),
        (lambda: TOTAL.smr({"0-44": 1, "45-64": 2, "65-74": 3, "75+": 4}), r"within 65\+"),
        (lambda: epi.smr(2.5, 3, method="byar").test(), "whole number"),
    ],
)
def test_what_cannot_be_worked_out_is_refused(call, words):
    with pytest.raises(epi.InputError, match=words):
        call()


def test_rates_in_another_unit_get_a_note():
    assert "per 100,000" in TOTAL.smr({age: r / 1e5 for age, r in PUBLISHED.items()}).notes[0]
    assert not TOTAL.smr(PUBLISHED).notes


@pytest.mark.parametrize("method", ["exact", "midp"])
@pytest.mark.parametrize("observed", [0, 1, 23])
def test_the_test_agrees_with_its_interval(observed, method):
    upper = epi.smr(observed, 1, method=method).upper
    assert epi.smr(observed, upper).test(method=method).p_value == pytest.approx(0.05)


def test_no_test_where_no_events_are_expected():
    assert math.isnan(TOTAL.smr(dict.fromkeys(AGES, 0)).test().p_value)


def test_the_rate_part_is_the_difference_at_the_mean_age_structure():
    parts = TOWN.decompose(NATION)
    mean = [a / 93_000 + b / 1.6e6 for a, b in zip(TOWN.population, NATION.population, strict=True)]
    assert parts.difference == pytest.approx(TOWN.crude().value - NATION.crude().value)
    assert parts.from_rates == pytest.approx(TOWN.difference(NATION, mean).value)
    assert NATION.decompose(TOWN).from_ages == pytest.approx(-parts.from_ages)
    assert parts.to_frame()["from_ages"].sum() == pytest.approx(parts.from_ages)
    for record in (parts._repr_mimebundle_(), epi.plot(parts).usermeta):
        assert "Kitagawa" in record[METHODS_MIME_TYPE]["methods"][0]["citations"][0]


def test_a_band_with_nobody_counts_as_age_structure():
    young = epi.Rates([300, 1500, 0], [1e6, 4e5, 0], AGES, labels={"exposed": "recruits"})
    parts = young.decompose(NATION)
    assert parts.from_rates == 0
    assert parts.from_ages == pytest.approx(young.crude().value - NATION.crude().value)
    assert "lower in recruits" in parts.interpret()
    assert "65+" in parts.notes[0]


def test_opposite_parts_are_not_given_as_shares():
    healthier = epi.Rates([10, 80, 280], TOWN.population, AGES).decompose(NATION)
    assert healthier.from_ages > 0 > healthier.from_rates
    assert "%" not in healthier.interpret()
