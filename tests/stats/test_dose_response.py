"""Risks and rates at ordered levels."""

import numpy as np
import pytest

import epiwidgets as epi

COHORT = epi.DoseResponse([5, 60, 90], [95, 40, 10])


def test_a_cohort_leads_with_risks():
    assert [risk.value for risk in COHORT.risks().values()] == pytest.approx([0.05, 0.6, 0.9])
    assert [ratio.value for ratio in COHORT.risk_ratios().values()] == pytest.approx([12, 18])
    for text in repr(COHORT), COHORT.interpret(), epi.plot(COHORT).to_json():
        assert "18.00" in text
        assert "171.00" not in text  # the odds ratio
    assert {"Risk", "Crude risk ratio", "Crude odds ratio"} < set(COHORT.to_frame().measure)


def test_case_control_data_have_no_risks():
    for call in epi.datasets.parity().risks, epi.datasets.parity().risk_ratios:
        with pytest.raises(epi.InputError, match="Use the odds ratio"):
            call()


def test_two_levels_are_a_stratified_table():
    stones, doctors = epi.datasets.kidney_stones(), epi.datasets.british_doctors()
    a, b, c, d = np.array(stones.counts).T
    levels = epi.DoseResponse(np.column_stack([c, a]), np.column_stack([d, b]))
    assert levels.risk_ratios()[1] == stones.risk_ratio()
    assert levels.risk_ratios(method="crude")[1] == stones.crude.risk_ratio()
    a, t1, c, t0 = np.array(doctors.counts).T
    rates = epi.DoseResponseRates(np.column_stack([c, a]), np.column_stack([t0, t1]), per=10_000)
    assert rates.rate_ratios()[1] == doctors.rate_ratio()
    assert rates.rate_ratios(method="crude")[1] == doctors.crude.rate_ratio()
    assert rates.rates()[1] == doctors.crude.rate()
    assert rates.trend().statistic == pytest.approx(doctors.test().statistic)


def test_the_trend_in_rates_is_the_limit_of_that_in_risks():
    events, time = [[10, 20, 30], [4, 3, 9]], np.array([[2, 2, 1.5], [1, 3, 1]])
    expected = epi.DoseResponse(events, time * 1e10).trend([0, 1, 5]).statistic
    assert epi.DoseResponseRates(events, time).trend([0, 1, 5]).statistic == pytest.approx(expected)


def test_coverage_of_adjusted_ratios():
    random, people = np.random.default_rng(2), np.array([[400, 200, 100], [100, 200, 400]])
    risks = np.outer([0.05, 0.2], [1, 2, 3])
    covered = []
    for _ in range(300):
        cases, events = random.binomial(people, risks), random.poisson(people * risks)
        of_risks = epi.DoseResponse(cases, people - cases).risk_ratios()[2]
        of_rates = epi.DoseResponseRates(events, people).rate_ratios()[2]
        covered.append([ratio.lower < 3 < ratio.upper for ratio in (of_risks, of_rates)])
    assert np.mean(covered, axis=0) == pytest.approx([0.95, 0.95], abs=0.03)


def test_events_need_time():
    with pytest.raises(epi.InputError, match="time is 0 at level 1"):
        epi.DoseResponseRates([1, 2], [5, 0])
