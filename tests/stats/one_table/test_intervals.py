"""Methods with no reference value: by coverage, or by what must be true of them."""

import math

import numpy as np
import pytest

import epiwidgets as epi

DRAWS = 1500


def coverage(estimates, truth):
    return np.mean([each.lower <= truth <= each.upper for each in estimates])


def test_mantel_haenszel_rate_difference_covers():
    time = np.array([[900, 2000], [2500, 700]])
    events = np.random.default_rng(1).poisson(time * [[0.03, 0.02], [0.07, 0.06]], (DRAWS, 2, 2))
    tables = (np.stack([draw, time], axis=-1).reshape(2, 4) for draw in events)
    estimates = [epi.StratifiedPersonTime(table, per=100).rate_difference() for table in tables]
    assert coverage(estimates, 1) == pytest.approx(0.95, abs=0.015)


def test_difference_of_adjusted_rates_covers():
    people, rates = np.array([[9000, 1000], [3000, 5000]]), np.array([[0.01, 0.08], [0.01, 0.05]])
    estimates = [
        epi.Rates(first, people[0], per=1000).difference(epi.Rates(second, people[1]), [3, 1])
        for first, second in np.random.default_rng(2).poisson(people * rates, (DRAWS, 2, 2))
    ]
    assert coverage(estimates, 1000 * 0.03 / 4) == pytest.approx(0.95, abs=0.015)


def test_predictive_values_at_a_prevalence_cover():
    draws = np.random.default_rng(3).binomial([200, 300], [0.8, 0.1], (DRAWS, 2))
    tests = [epi.Diagnostic(true, false, 200 - true, 300 - false) for true, false in draws]
    for name, truth in ("ppv", 0.04 / (0.04 + 0.095)), ("npv", 0.855 / (0.855 + 0.01)):
        estimates = [getattr(test, name)(prevalence=0.05) for test in tests]
        assert coverage(estimates, truth) == pytest.approx(0.95, abs=0.015)


def test_predictive_values_at_the_samples_prevalence_are_the_samples():
    test = epi.datasets.ultrasound()
    for value in test.ppv, test.npv:
        assert value(prevalence=77 / 220).value == pytest.approx(value().value)


def test_a_perfect_test_has_a_score_interval_at_any_prevalence():
    test = epi.Diagnostic(20, 0, 0, 30)
    assert "method='score'" in test.ppv(prevalence=0.1).notes[-1]
    for value in test.ppv, test.npv:
        result = value(prevalence=0.1, method="score")
        assert 0 < result.lower < result.value == result.upper == 1


def test_woolfs_test_of_rate_ratios_by_hand():
    test = epi.StratifiedPersonTime([[20, 10, 10, 10], [60, 10, 10, 10]]).homogeneity(
        method="woolf"
    )
    assert test.statistic == pytest.approx(math.log(3) ** 2 / (1 / 20 + 1 / 60 + 2 / 10))


@pytest.mark.parametrize(
    ("counts", "kind"), [((30, 70, 10, 90), "harm"), ((10, 90, 30, 70), "treat")]
)
def test_number_needed_inverts_the_difference(counts, kind):
    table = epi.TwoByTwo(*counts)
    needed, difference = table.number_needed(), table.risk_difference()
    limits = sorted(1 / abs(limit) for limit in (difference.lower, difference.upper))
    assert [needed.value, needed.lower, needed.upper] == pytest.approx([5, *limits])
    assert needed.method.startswith(f"Number needed to {kind},")


def test_number_needed_runs_through_infinity_when_the_difference_spans_zero():
    table = epi.TwoByTwo(10, 90, 15, 85)
    needed, difference = table.number_needed(), table.risk_difference()
    assert [needed.value, needed.lower] == pytest.approx([20, -1 / difference.lower])
    assert needed.upper == math.inf
    assert f"needed to harm of {1 / difference.upper:.1f}, through no effect" in needed.notes[1]
    assert epi.TwoByTwo(10, 90, 10, 90).number_needed().value == math.inf


def test_breslow_day_at_an_odds_ratio_of_exactly_1():
    table = epi.Stratified([[20, 10, 10, 20], [10, 20, 20, 10]])
    assert table.odds_ratio().value == 1
    assert table.homogeneity().statistic == pytest.approx(2 * 5**2 * 4 / 15)
