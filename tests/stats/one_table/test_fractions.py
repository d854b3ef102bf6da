"""Attributable and prevented fractions, in every design."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from support import tables

import epiwidgets as epi

AMONG = ("exposed", "population")


def numbers(estimate):
    return estimate.value, estimate.lower, estimate.upper


def test_a_vaccine_keeps_its_attributable_fraction_and_points_to_the_prevented_one():
    words = {"exposure": "the vaccine", "exposed": "the vaccinated", "outcome": "COVID-19"}
    trial = epi.TwoByTwo(8, 18190, 162, 18163, labels=words)
    assert trial.attributable_fraction().value == pytest.approx(-19.1, abs=0.05)
    assert "prevented_fraction()" in repr(trial.attributable_fraction())
    ratio, efficacy = trial.risk_ratio(), trial.prevented_fraction()
    assert numbers(efficacy) == (1 - ratio.value, 1 - ratio.upper, 1 - ratio.lower)
    assert "arisen in the vaccinated, 95% were prevented by the vaccine." in efficacy.notes[0]
    overall = trial.prevented_fraction(among="population")
    assert overall.value == pytest.approx(efficacy.value * 18198 / 36523)


@pytest.mark.parametrize(
    "trial",
    [
        epi.TwoByTwo(0, 1000, 16, 984),
        epi.TwoByTwo(0, 100, 16, 84, design="case-control"),
        epi.PersonTime(0, 1000, 16, 1000),
    ],
)
def test_a_vaccine_with_no_failures_has_a_lower_limit(trial):
    value, lower, upper = numbers(trial.prevented_fraction())
    assert 0.7 < lower < value == upper == 1


@pytest.mark.parametrize("design", ["cohort", "case-control"])
@pytest.mark.parametrize("among", AMONG)
def test_one_stratum_is_one_table(design, among):
    table = epi.TwoByTwo(43, 11, 3, 18, design=design)
    assert numbers(epi.Stratified([table]).attributable_fraction(among=among)) == pytest.approx(
        numbers(table.attributable_fraction(among=among))
    )


@settings(max_examples=25)
@given(tables)
def test_any_table_says_why_a_number_is_missing(rows):
    followed = [(a, a + b, c, c + d) for a, b, c, d in rows]
    studies = [epi.Stratified(rows), epi.Stratified(rows, design="case-control")]
    studies.append(epi.StratifiedPersonTime(followed))
    for study in *studies, *(each.crude for each in studies):
        for call in study.attributable_fraction, study.prevented_fraction:
            for result in (call(among=among) for among in AMONG):
                if not np.isfinite(numbers(result)).all():
                    assert re.search("undefined|∞|is 0|no interval", " ".join(result.notes))
                assert not result.lower > result.value + 1e-9
                assert not result.upper < result.value - 1e-9
                assert not re.search(r"\b(nan|inf)\b", result.explain())


# Two strata, confounded, with a ratio of 2.5 in each. The outcome is common.
SHARES, BASE, RATIO = np.array([[0.1, 0.4], [0.3, 0.2]]), np.array([0.1, 0.3]), 2.5
CASES = SHARES * np.column_stack([RATIO * BASE, BASE])
TRUTH = 1 - SHARES.sum(axis=1) @ BASE / CASES.sum()


def interleaved(cases, others):
    return np.stack([np.reshape(cases, (2, 2)), np.reshape(others, (2, 2))], axis=2).reshape(2, 4)


def cohort(random):
    counts = random.multinomial(800, interleaved(CASES, SHARES - CASES).ravel())
    return epi.Stratified(counts.reshape(2, 4))


def case_control(random):
    cases = random.multinomial(250, CASES.ravel() / CASES.sum())
    controls = random.multinomial(250, SHARES.ravel())
    return epi.Stratified(interleaved(cases, controls), design="case-control")


def follow_up(random):
    return epi.StratifiedPersonTime(interleaved(random.poisson(500 * CASES), 500 * SHARES))


def matched_pairs(random):
    strata = random.choice(2, 200, p=CASES.sum(axis=1) / CASES.sum())
    a, b = (random.random(200) < (x[:, 0] / x.sum(axis=1))[strata] for x in (CASES, SHARES))
    return epi.Stratified(np.column_stack([a, b, ~a, ~b]).astype(int), design="case-control")


def coverage(estimates, truth):
    return np.mean([each.lower < truth < each.upper for each in estimates])


@pytest.mark.parametrize("study", [cohort, case_control, follow_up, matched_pairs])
def test_the_adjusted_population_fraction_covers(study):
    random = np.random.default_rng(1)
    found = [study(random).attributable_fraction(among="population") for _ in range(600)]
    assert 0.925 < coverage(found, TRUTH) < 0.975


@pytest.mark.parametrize(("study", "most"), [(case_control, 0.975), (follow_up, 0.985)])
def test_the_crude_population_fraction_covers(study, most):
    random, truth = np.random.default_rng(2), 1 - CASES[:, 1].sum() / CASES.sum() / 0.6
    found = [study(random).crude.attributable_fraction(among="population") for _ in range(600)]
    assert 0.925 < coverage(found, truth) < most


def test_the_standardized_rate_ratio_covers():
    random = np.random.default_rng(3)
    found = [follow_up(random).rate_ratio(method="standardized") for _ in range(600)]
    assert 0.925 < coverage(found, RATIO) < 0.975
