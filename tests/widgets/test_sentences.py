"""A sentence agrees with the numbers as they are printed, and claims no more than they show."""

import pytest
from support import sentence

import epiwidgets as epi

RISK_RATIO, ODDS_RATIO = {"measure": "risk_ratio"}, {"measure": "odds_ratio"}


def check(widget, said, unsaid):
    assert said in sentence(widget)
    assert unsaid not in sentence(widget)


@pytest.mark.parametrize(
    ("settings", "said", "unsaid"),
    [
        # The crude ratio is 0.998, and then the true one is 1.002.
        (
            {"exposed_shares": [0.734, 0.266]},
            "toward the null: the crude risk ratio is 1.00",
            "Rev",
        ),
        ({"effect": 1.002}, "away from the null", "Reversal"),
        ({"exposed_shares": [0.5001, 0.4999], "base_risks": [0.05, 0.304]}, "strata.", "against"),
        ({"effect": [1, 1.02]}, "Slight effect modification", "misleads"),
        ({"effect": [1, 1.05]}, "misleads", "Slight"),
    ],
)
def test_confounding(settings, said, unsaid):
    check(epi.Confounding(**settings, **RISK_RATIO), said, unsaid)


@pytest.mark.parametrize(
    ("table", "settings", "said", "unsaid"),
    [
        ([(2e6, 8e6, 1e6, 9e6), (2.05e6, 7.95e6, 1e6, 9e6)], {}, "only slightly", "separately"),
        (
            [(1e8, 9e8, 1e8, 9e8), (1.003e8, 8.997e8, 1e8, 9e8)],
            {},
            "leaves it at 1.00",
            "separately",
        ),
        ([(5, 5, 0, 10), (3, 0, 4, 6)], ODDS_RATIO, "∞, which comes from empty cells", "prefer"),
        # Both strata and the crude table have an odds ratio of 4, but the marginal one is 3.45.
        ([(200, 200, 100, 400), (400, 100, 200, 200)], ODDS_RATIO, "value is 3.45", "moves"),
        ([(20, 80, 10, 90), (40, 60, 20, 80)], {}, "leaves it at 2.00", "rule out"),
    ],
)
def test_stratified_explorer(table, settings, said, unsaid):
    check(epi.StratifiedExplorer(table, **settings), said, unsaid)


def test_matched_sets_are_kept_whether_or_not_they_confound():
    counts = epi.datasets.endometrial_pairs().counts
    pairs = epi.StratifiedExplorer(epi.Stratified(counts, design="case-control"))
    assert "are matched sets, only the adjusted value" in sentence(pairs)


def test_an_odds_ratio_that_doubles_a_small_effect_is_not_called_close():
    check(epi.TwoByTwoExplorer([495, 505, 450, 550]), "1.20, is further from 1", "within 10%")


def test_adding_a_half_does_not_cross_from_a_ratio_that_prints_as_one():
    widget = epi.TwoByTwoExplorer([1, 100, 10, 999], haldane=True)
    check(widget, "also 1.00. Adding 0.5 to each cell makes the odds ratio 1.42", "other side")


def test_sparse_data_is_not_biased_past_a_truth_that_prints_as_one():
    widget = epi.SparseData(exposed_size=200, exposed_risk=0.01002, base_risk=0.01)
    check(widget, "the truth is 1.00: bias makes an effect out of none", "past 1")


@pytest.mark.parametrize("settings", [{"bands": 20}, {"bands": 1, "exposure_link": 1.001}])
def test_a_ratio_that_prints_as_the_truth_is_not_called_too_high(settings):
    check(epi.ResidualConfounding(**settings), "rounds to the true 1.00", "too high")


@pytest.mark.parametrize("adjust", [False, True])
@pytest.mark.parametrize(
    ("role", "right"), [("confounder", "adjusted"), ("mediator", "crude"), ("collider", "crude")]
)
def test_weak_arrows_do_not_set_a_number_against_itself(role, right, adjust):
    widget = epi.CausalRoles(role=role, adjust=adjust, exposure_link=0.01, outcome_link=0.01)
    assert sentence(widget).count("0.100") == 1
    assert f"only the {right} one" in sentence(widget)
    assert widget.values[right] == pytest.approx(widget.values["total_effect"])


def test_no_trend_is_said_to_hold_within_strata_that_disagree():
    table = epi.DoseResponse([[100, 300, 500], [50, 30, 10]], [[900, 700, 500], [50, 70, 90]])
    check(epi.DoseResponseExplorer(table), "all of them (p < 0.001) hides that", "the same holds")


def test_scores_that_follow_a_peak_do_describe_it():
    widget = epi.DoseResponseExplorer(epi.DoseResponse([10, 50, 12], [90, 50, 88]))
    assert "a trend test does not describe" in sentence(widget)
    widget.scores = [0, 5, 1]
    check(widget, "tends to rise with the score", "does not describe")
