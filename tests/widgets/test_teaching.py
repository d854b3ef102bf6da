"""The numbers and sentences of each widget."""

import numpy as np
import pytest
from hypothesis import assume, given
from support import (
    confounding_settings,
    explorer_settings,
    gap_settings,
    non_collapsibility_settings,
    notes,
    sentence,
)

import epiwidgets as epi


def possible(kind, settings):
    try:
        return kind(**settings)
    except epi.InputError:
        assume(False)


def test_confounding_defaults():
    values = epi.Confounding().values
    assert (values["crude"], values["adjusted"]) == pytest.approx((0.4, 2), abs=0.001)


@pytest.mark.parametrize(
    ("settings", "opening", "reason"),
    [
        ({}, "Reversal (Simpson's paradox): the exposure raises", "low-risk strata"),
        ({"exposed_shares": [0.1, 0.9], "effect": 0.5}, "Reversal", "high-risk strata"),
        ({"exposed_shares": [1, 0.1]}, "Reversal", "low-risk strata"),
        ({"exposed_shares": [0.6, 0.4]}, "Bias toward the null", "low-risk strata"),
        ({"exposed_shares": [0.2, 0.8]}, "Bias away from the null", "high-risk strata"),
        ({"effect": 1}, "Bias away from the null", "would be 1.00"),
        # The crude odds ratio is below the adjusted one here, yet biased upward.
        ({"exposed_shares": [0.49, 0.51]}, "Bias away from the null", "would be 1.82"),
        ({"exposed_shares": [0.5001, 0.5]}, "Very little confounding", "low-risk strata"),
        ({"exposed_shares": [0.5, 0.5]}, "No confounding", "non-collapsibility, not bias"),
        ({"exposed_shares": [0.3, 0.3], "measure": "risk_ratio"}, "No confounding", "both 2.00"),
        ({"base_risks": [0.2, 0.2]}, "No confounding", "same base risk"),
        ({"sizes": [0, 100]}, "No confounding", "one stratum"),
        ({"exposed_shares": [0, 0]}, "There is nothing to compare", "no exposed people"),
        (
            {
                "sizes": [100] * 3,
                "exposed_shares": [0.8, 0.2, 0.8],
                "base_risks": [0.1, 0.2, 0.3],
                "measure": "risk_ratio",
            },
            "No confounding",
            "cancel out",
        ),
    ],
)
def test_confounding_verdict(settings, opening, reason):
    text = sentence(epi.Confounding(**settings))
    assert text.startswith(opening)
    assert reason in text


@given(confounding_settings())
def test_adjusting_recovers_the_true_effect_or_says_why_not(settings):
    widget = possible(epi.Confounding, settings)
    values = widget.values
    assert values["adjusted"] == pytest.approx(
        getattr(widget.table, widget.measure)().value, nan_ok=True
    )
    if np.isfinite(values["adjusted"]):
        assert values["adjusted"] == pytest.approx(widget.effect, abs=1e-9)
    else:
        assert "The adjusted" in notes(widget)
    assert "undefined" not in sentence(widget)


@pytest.mark.parametrize(
    ("settings", "opening", "rest"),
    [
        ({"effect": [4, 0.5]}, "Effect modification", "One pooled number misleads"),
        ({"effect": [4, 2]}, "Effect modification", "4.00 in stratum 1 and 2.00 in stratum 2"),
        ({"effect": [4, 2]}, "Effect modification", "is also confounded"),
        ({"effect": [4, 2], "exposed_shares": [0.3, 0.3]}, "Effect modification", "matches"),
        ({"effect": [0, 0.1], "measure": "risk_difference"}, "Effect modification", "0.100 in"),
        ({"effect": [0.5, 0.51]}, "Slight effect modification", "hides little"),
        ({"effect": [2, 2.0001]}, "Very little effect modification", "too little to show"),
        ({"effect": [2, 2]}, "Reversal", "low-risk strata"),
        # An effect means nothing in a stratum with no people, or with no risk to multiply.
        ({"effect": [9, 2], "sizes": [0, 100]}, "No confounding", "one stratum"),
        ({"effect": [9, 2], "base_risks": [0, 0.3]}, "Reversal", "low-risk strata"),
    ],
)
def test_effect_modification_verdict(settings, opening, rest):
    text = sentence(epi.Confounding(**settings))
    assert text.startswith(opening)
    assert rest in text


@pytest.mark.parametrize("measure", ["odds_ratio", "risk_ratio", "risk_difference"])
def test_each_stratum_has_its_own_effect(measure):
    widget = epi.Confounding(effect=np.array([0.6, 0.1]), measure=measure)
    widget.effect[1] = 0.2
    found = [getattr(table, measure)().value for table in widget.table.strata.values()]
    assert found == pytest.approx([0.6, 0.2])
    widget.effect = 0.3
    assert widget.values["adjusted"] == pytest.approx(0.3)


def test_non_collapsibility_defaults():
    assert epi.NonCollapsibility().values == pytest.approx(
        {
            "conditional_odds_ratio": 4,
            "marginal_odds_ratio": (0.65 / 0.35) ** 2,
            "marginal_risk_ratio": 0.65 / 0.35,
            "marginal_risk_difference": 0.3,
        }
    )


@given(non_collapsibility_settings)
def test_only_the_odds_ratio_leaves_its_strata(settings):
    widget = possible(epi.NonCollapsibility, settings)
    values, strata = widget.values, [t for t in widget.table.strata.values() if sum(t.counts)]
    assume(np.isfinite(values["conditional_odds_ratio"]))
    low, high = sorted([1, widget.odds_ratio])
    assert low - 1e-9 <= values["marginal_odds_ratio"] <= high + 1e-9
    assert widget.table.decompose().confounding == pytest.approx(1)
    differences = [table.risk_difference().value for table in strata]
    by_size = np.average(differences, weights=[sum(table.counts) for table in strata])
    assert values["marginal_risk_difference"] == pytest.approx(by_size, abs=1e-9)
    strata = [table for table in strata if table.counts[2]]
    ratios = [table.risk_ratio().value for table in strata]
    by_cases = np.average(ratios, weights=[table.counts[2] for table in strata])
    assert values["marginal_risk_ratio"] == pytest.approx(by_cases)


def test_gap_defaults():
    assert epi.OddsRiskGap().values == pytest.approx(
        {
            "risk_ratio": 2,
            "odds_ratio": 3.5,
            "overstatement": 75,
            "exposed_risk": 0.6,
            "approximation": 2.6,
            "close_until": 1 / 12,
        }
    )


@pytest.mark.parametrize(("risk_ratio", "gap"), [(0.2, -10), (0.9, -10), (1.1, 10), (8, 10)])
def test_the_close_range_ends_at_a_gap_of_ten_percent(risk_ratio, gap):
    widget = epi.OddsRiskGap(base_risk=0.01, risk_ratio=risk_ratio)
    widget.base_risk = widget.values["close_until"]
    assert widget.values["overstatement"] == pytest.approx(gap)
    assert "would overstate" in sentence(widget)


@given(gap_settings)
def test_gap_matches_its_table_and_explains_the_extremes(settings):
    widget = possible(epi.OddsRiskGap, settings)
    odds_ratio = widget.values["odds_ratio"]
    assert odds_ratio == pytest.approx(widget.table.odds_ratio().value, nan_ok=True)
    if not 0 < odds_ratio < np.inf:
        assert "case" in sentence(widget)


@given(explorer_settings)
def test_explorer_shows_the_calculators_numbers(settings):
    widget = epi.StratifiedExplorer(**settings)
    table, measure, values = widget.table, widget.measure, widget.values
    expected = {
        "crude": getattr(table.crude, measure)().value,
        "adjusted": getattr(table, measure)(method=widget.weighting).value,
        "marginal": getattr(table, measure)(method="standardized").value,
        "cmh_p_value": table.test().p_value,
        "homogeneity_p_value": table.homogeneity(measure=measure).p_value,
    }
    if measure == "odds_ratio":
        parts = table.decompose()
        expected |= {"confounding": parts.confounding, "noncollapsibility": parts.noncollapsibility}
    assert {name: values[name] for name in expected} == pytest.approx(expected, nan_ok=True)


def test_explorer_leads_with_strata_that_disagree():
    widget = epi.StratifiedExplorer([[20, 10, 10, 20], [10, 20, 20, 10]], measure="odds_ratio")
    assert sentence(widget).startswith("The odds ratio for the exposed differs between the strata")
    assert "4.00 (95% CI 1.37 to 11.70) for stratum 1 and 0.25" in sentence(widget)


@pytest.mark.parametrize(
    ("table", "measure", "said", "unsaid"),
    [
        ([(60, 40, 10, 90), (0, 100, 40, 60)], "risk_ratio", "and 0.00 for stratum 2", "Adjusting"),
        ([(10, 20, 0, 25), (5, 10, 0, 10)], "risk_ratio", "gives ∞", "interval"),
        (
            [(30, 70, 10, 90), (0, 99, 0, 99), (5, 95, 1, 99)],
            "risk_difference",
            "on small counts",
            "Adjusting",
        ),
        ([(100, 900, 100, 900), (50, 50, 499, 500)], "risk_ratio", "association: 1.00", "revers"),
        ([(50, 50, 20, 80), (80, 20, 50, 50)], "odds_ratio", "not confounding", "prefer"),
    ],
)
def test_explorer_does_not_overclaim(table, measure, said, unsaid):
    text = sentence(epi.StratifiedExplorer(table, measure=measure))
    assert said in text
    assert unsaid not in text


def test_a_close_odds_ratio_can_still_double_a_small_effect():
    assert "rise of 10% into one of 19.8%" in sentence(
        epi.OddsRiskGap(base_risk=0.45, risk_ratio=1.1)
    )


def test_explorer_does_not_claim_confounding_or_agreement():
    widget = epi.StratifiedExplorer()
    assert "seems to reverse it" in sentence(widget)
    assert "confound" not in sentence(widget)
    assert "does not show that the strata agree" in notes(widget)


def test_explorer_never_calls_the_risk_ratio_non_collapsible():
    assert epi.StratifiedExplorer(epi.datasets.whickham()).values["noncollapsibility"] == 1


def test_explorer_keeps_to_odds_ratios_for_case_control_data():
    widget = epi.StratifiedExplorer(epi.datasets.oral_contraceptives())
    assert widget.measure == "odds_ratio"
    assert set(widget.values) == {"crude", "adjusted", "cmh_p_value", "homogeneity_p_value"}
    for change in ({"measure": "risk_ratio"}, {"weighting": "standardized"}):
        with pytest.raises(epi.InputError, match="case-control"):
            widget.update(**change)


def test_edited_counts_are_marked_and_the_original_is_kept():
    table = epi.datasets.ugdp()
    widget = epi.StratifiedExplorer(table)
    widget.counts[0][0] = 9
    assert sentence(widget).startswith("Edited")
    assert widget.table.notes[0].startswith("Edited")
    assert table.counts[0][0] == 8
    widget.reset()
    assert widget.table.counts == table.counts


def test_matched_pairs_are_not_said_to_disagree():
    pairs = epi.Stratified([[1, 0, 0, 1]] * 30 + [[0, 1, 1, 0]] * 10, design="case-control")
    widget = epi.StratifiedExplorer(pairs)
    assert widget.values["homogeneity_p_value"] < 0.05
    assert "disagree" not in sentence(widget)
    assert "not valid" in notes(widget)


def test_a_table_at_a_certain_risk_gives_no_numpy_warning():
    widget = epi.Confounding(base_risks=[0, 1], effect=0, measure="risk_difference")
    assert widget.table.risk_difference().value == 0
