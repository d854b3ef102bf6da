"""What the lessons on strata say: confounding, pooling, modification and non-collapsibility."""

import math
from statistics import mean

import numpy as np
import pytest
from lessons.student import cases_and_noncases, claims, given_table, risks, sizes

import epiwidgets as epi


def odds_ratios(table):
    return [stratum.odds_ratio().value for stratum in table.strata.values()]


@claims(4, "try")
def making_confounding_vanish(s):
    s.reads(s["crude"])
    s.set("Share who are smokers", 0.1, stratum=1)
    assert s["crude"] == pytest.approx(s.widget.effect)
    s.unfolds(s["crude"])
    s.press("Reset")
    s.set("Risk in non-smokers", 0.05, stratum=2)
    s.unfolds(s["crude"])
    s.press("Reset")
    s.set("True effect", 1)
    s.unfolds(s["crude"])
    s.press("Reset")
    s.press("Randomize")
    s.unfolds(s["crude"])


@claims(4, "stones")
def successes(s):
    stones = s.data.stones
    assert all(table.risk_ratio().value > 1 for table in stones.strata.values())
    assert stones.crude.risk_ratio().value < 1
    s.reads(*np.divide(sizes(stones.strata["Large stones"]), sizes(stones.crude)))


@claims(4, "reading")
def standardizing_by_hand(s):
    stones = s.data.stones
    mix = np.sum(stones.counts, axis=1) / np.sum(stones.counts)
    s.reads(*mix)
    by_treatment = np.transpose([risks(table) for table in stones.strata.values()])
    for small, large in by_treatment:
        s.reads(mix[0], small, mix[1], large, mix @ (small, large))
    standardized = stones.risk_ratio(method="standardized")
    s.reads(stones.crude.risk_ratio(), standardized)
    assert standardized.lower < 1 < standardized.upper


@claims(4, "exercise-1")
def exaggeration(s):
    s.press("Reset")
    slider = s.finds("Share who are smokers")
    s.slide(slider, 0.1, stratum=1)
    s.slide(slider, 0.9, stratum=2)
    s.unfolds(s["crude"], s.widget.effect)


@claims(4, "exercise-2")
def a_larger_study(s):
    s.press("Reset")
    before = s.widget.table.crude.risk_ratio()
    s.set("Size", 5000)
    after = s.widget.table.crude.risk_ratio()
    s.unfolds(s["crude"])
    assert before.lower < after.lower < after.upper < before.upper


@claims(4, "exercise-3")
def the_factory(s):
    young, old = given_table(s), given_table(s)
    s.unfolds(young.risk_ratio(), old.risk_ratio())
    s.unfolds(epi.Stratified({"young": young, "old": old}).crude.risk_ratio())


@claims(5, "predict")
def shapiro(s):
    s.reads(*cases_and_noncases(s.data.pills.crude), s["crude"])


@claims(5, "try")
def a_zero_cell(s):
    s.reads(s["adjusted"])
    s.switch("Mantel-Haenszel", "Woolf")
    s.unfolds(s["adjusted"])
    s.set("Non-users, cases", 0, stratum=list(s.data.pills.strata).index("25-29") + 1)
    assert math.isnan(s["adjusted"])
    s.switch("Woolf", "Mantel-Haenszel")
    s.unfolds(s["adjusted"])


def mantel_haenszel_terms(table):
    a, b, c, d = np.transpose(table.counts)
    return a * d / (a + b + c + d), b * c / (a + b + c + d)


@claims(5, "mantel-haenszel")
def its_two_sums(s):
    s.reads(*map(sum, mantel_haenszel_terms(s.data.pills)), s.data.pills.odds_ratio())


@claims(5, "woolf")
def its_weights(s):
    youngest = s.data.pills.strata["25-29"].counts
    weights = 1 / np.sum(1 / np.array(s.data.pills.counts), axis=1)
    s.reads(sum(youngest), youngest[2], weights[0] / sum(weights))


@claims(5, "exercise-1")
def pooling_by_hand(s):
    s.unfolds(*np.concatenate(mantel_haenszel_terms(s.data.stones)), s.runs())


@claims(5, "exercise-2")
def the_plain_mean(s):
    s.unfolds(mean(odds_ratios(s.data.pills)))


@claims(5, "exercise-3")
def matched_pairs(s):
    pairs = epi.datasets.endometrial_pairs()
    rows = list(map(tuple, pairs.counts))
    discordant = rows.count((1, 0, 0, 1)), rows.count((0, 1, 1, 0))
    s.reads(len(rows), *discordant)
    s.unfolds(*discordant, pairs.odds_ratio())
    assert math.isnan(pairs.odds_ratio(method="woolf").value)


@claims(6, "predict")
def opposite_effects(s):
    for stratum in s.widget.table.strata.values():
        s.reads(*reversed(risks(stratum)))


@claims(6, "try")
def two_scales(s):
    def differences():
        return [stratum.risk_difference().value for stratum in s.widget.table.strata.values()]

    s.reads(s["crude"])
    assert s["adjusted"] == pytest.approx(s["crude"])
    s.set("Size", 4000, stratum=1)
    s.unfolds(s["adjusted"])
    s.press("Reset")
    s.set("True effect", 2, stratum=2)
    assert s.widget.effect[0] == s.widget.effect[1]
    s.unfolds(*differences())
    s.set("True effect", 1.5, stratum=2)
    first, second = differences()
    assert first == pytest.approx(second)
    s.unfolds(first)


@claims(6, "doctors")
def doctors_by_age(s):
    s.reads(s.data.doctors.crude.rate_ratio())
    strata = s.data.doctors.strata.values()
    assert (np.diff([stratum.rate_ratio().value for stratum in strata]) < 0).all()
    *younger, oldest = (stratum.rate_difference() for stratum in strata)
    assert (np.diff([difference.value for difference in younger]) > 0).all()
    assert oldest.lower < 0 < oldest.upper


@claims(6, "joint")
def alcohol_and_tobacco(s):
    joint = s.data.joint
    (drinker, neither), (both, smoker) = ((a / b, c / d) for a, b, c, d in joint.counts)
    alcohol, tobacco, observed = drinker / neither, smoker / neither, both / neither
    added, multiplied = alcohol + tobacco - 1, alcohol * tobacco
    s.reads(alcohol, tobacco, alcohol, tobacco, added, alcohol, tobacco, multiplied, observed)
    reri, ratio = joint.interaction(), joint.interaction(measure="multiplicative")
    s.reads(observed, added, reri, observed, multiplied, ratio)
    assert reri.lower < 0 < reri.upper
    assert ratio.lower < 1 < ratio.upper


@claims(6, "reading")
def homogeneity(s):
    p_value = s.data.doctors.homogeneity().p_value
    s.reads(p_value, 1 / p_value, s.data.doctors.rate_ratio())


@claims(6, "exercise-1")
def no_proof_of_agreement(s):
    by_age = odds_ratios(epi.datasets.oral_contraceptives())
    s.unfolds(s.runs().p_value, min(by_age), max(by_age))


@claims(6, "exercise-2")
def whom_to_help(s):
    s.unfolds(*(s.data.doctors.strata[age].rate_difference() for age in ("55-64", "35-44")))


@claims(6, "exercise-3")
def comparing_p_values(s):
    men, women = given_table(s), given_table(s)
    s.reads(men.test().p_value, women.test().p_value)
    assert men.risk_ratio().value == pytest.approx(women.risk_ratio().value)
    s.unfolds(men.risk_ratio())


@claims(7, "predict")
def a_perfect_trial(s):
    s.reads(*odds_ratios(s.widget.table))


@claims(7, "try")
def the_marginal_odds_ratio(s):
    s.reads(s["marginal_odds_ratio"])
    for preset in ("Far apart", "Rare outcome", "Same base risk"):
        s.press(preset)
        s.unfolds(s["marginal_odds_ratio"])
    s.press("Reset")
    s.set("Weight", 0.1, stratum=1)
    within = [stratum.risk_ratio().value for stratum in s.widget.table.strata.values()]
    s.unfolds(s["marginal_risk_ratio"], *sorted(within))


@claims(7, "why")
def risks_average(s):
    for table in (*s.widget.table.strata.values(), s.widget.table.crude):
        s.reads(*reversed(risks(table)), table.odds_ratio())


@claims(7, "whickham")
def whickham(s):
    parts = s.data.whickham.decompose()
    s.reads(np.sum(s.data.whickham.counts), parts.crude, parts.conditional)


@claims(7, "reading")
def two_steps(s):
    parts = s.data.whickham.decompose()
    s.reads(parts.crude, parts.marginal, parts.conditional)


@claims(7, "exercise-1")
def the_change_in_estimate_rule(s):
    marginal, conditional = s["marginal_odds_ratio"], s["conditional_odds_ratio"]
    s.unfolds(marginal, conditional, conditional / marginal - 1)


@claims(7, "exercise-2")
def a_broad_mix(s):
    narrow, broad = (epi.NonCollapsibility(base_risks=r) for r in ([0.3, 0.4], [0.1, 0.6]))
    assert 1 < broad.values["marginal_odds_ratio"] < narrow.values["marginal_odds_ratio"]


@claims(7, "exercise-3")
def two_weighted_means(s):
    s.reads(s.runs(), s.data.whickham.risk_ratio(method="standardized"))
