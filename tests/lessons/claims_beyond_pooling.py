"""What the lessons on trends, standardized rates, causal diagrams and sparse data say."""

import math

import numpy as np
import pytest
from lessons.student import claims, risks, shares, sizes

import epiwidgets as epi


def width(estimate):
    return estimate.upper / estimate.lower


@claims(8, "predict")
def crude_parity(s):
    s.reads(*s.data.births.odds_ratios(method="crude").values())


@claims(8, "try")
def shapes(s):
    s.reads(*s.widget.table.odds_ratios().values())
    s.press("Confounding only")
    s.unfolds(s["crude_trend_p_value"], s["adjusted_trend_p_value"])
    s.press("Steady rise")
    assert (np.diff(np.divide(s.widget.cases, s.widget.noncases)) > 0).all()
    s.unfolds(s["adjusted_trend_p_value"])
    s.press("Peak")
    middle, last = (ratio.value for ratio in s.widget.table.odds_ratios().values())
    assert middle > max(1, last)
    s.unfolds(s["adjusted_trend_p_value"])
    s.press("Reset")
    before = s.widget.values
    s.set("Score of level 4-9", 5)
    s.unfolds(before["adjusted_trend_p_value"], s["adjusted_trend_p_value"])
    assert all(s[ratio] == before[ratio] for ratio in ("crude", "adjusted", "srr"))


@claims(8, "reading")
def sums_of_scores(s):
    trend = s.data.births.trend()
    s.reads(sum(trend.observed), sum(trend.expected))
    assert trend.statistic < 1


@claims(8, "esoph")
def alcohol(s):
    s.reads(*s.data.alcohol.odds_ratios().values())


@claims(8, "malformations")
def drinking_in_pregnancy(s):
    drinks = s.data.drinks
    s.reads(drinks.trend(scores=[0, 1, *s.given(3)]).p_value)


@claims(8, "exercise-1")
def the_choice_of_scores(s):
    s.unfolds(s.data.drinks.trend().p_value, s.runs().p_value)
    assert list(np.ravel(s.data.drinks.cases)[-2:]) == [1, 1]


@claims(8, "exercise-2")
def rescaled_scores(s):
    s.unfolds(s.data.drinks.trend(scores=s.given(5)).p_value)


@claims(8, "exercise-3")
def a_threshold(s):
    people, *cases = s.given(4)
    s.reads(epi.DoseResponse(cases, [people - count for count in cases]).trend().p_value)
    assert cases[0] == cases[1]


@claims(9, "predict")
def two_towns(s):
    s.reads(s["first_crude_rate"], s["second_crude_rate"])


@claims(9, "try")
def direct_and_indirect(s):
    assert all(newtown > seaside for newtown, seaside in s.widget.rates)
    s.reads(s["crude_ratio"], s["direct_ratio"])
    s.press("Same rates")
    assert s["smr"] == pytest.approx(s["direct_ratio"])
    s.unfolds(s["crude_ratio"], s["direct_ratio"])
    s.press("Tiny band")
    newtown, seaside = s.widget.table.values()
    s.unfolds(newtown.events[-1])
    smr = newtown.smr(seaside, method="byar")
    assert width(newtown.ratio(seaside, s.widget.standard)) > 4 * width(smr)
    s.press("Rates cross")
    before = s["direct_ratio"]
    s.choose("Standard", "European Standard Population 2013")
    s.unfolds(before, s["direct_ratio"])


@claims(9, "michigan")
def birth_order(s):
    s.reads(s.data.first.crude(), s.data.fifth.crude())


@claims(9, "reading")
def the_direct_method(s):
    first, fifth, standard = s.data.first, s.data.fifth, s.data.all_births
    s.uses("michigan-widget")
    s.reads(fifth.direct(standard), first.direct(standard), s["crude_ratio"], s["direct_ratio"])
    assert fifth.population[0] < sum(fifth.population) / 1000


@claims(9, "indirect")
def expected_cases(s):
    first, fifth = s.data.first, s.data.fifth
    s.reads(fifth.expected(first), sum(fifth.events), fifth.smr(first))


@claims(9, "workers")
def healthy_workers(s):
    smr = s.data.factory.smr(s.data.nation)
    s.reads(smr.observed, smr.expected, smr, smr.lower, smr.upper)


def city(old_share, young_rate=5, old_rate=50):
    people = np.array([1 - old_share, old_share]) * 1000
    return epi.Rates(people * (young_rate, old_rate) / 1000, people, per=1000)


@claims(9, "exercise-1")
def two_cities(s):
    s.reads(5, 50, 0.2, 0.4)
    s.unfolds(city(0.2).crude(), city(0.4).crude(), city(0.2).direct([1, 1]))
    assert city(0.2).direct([1, 1]).value == pytest.approx(city(0.4).direct([1, 1]).value)


@claims(9, "exercise-2")
def two_standards(s):
    newtown, seaside = s.widget.table.values()
    s.reads(newtown.direct("who-2000-2025"), seaside.direct("european-2013"))
    s.unfolds(newtown.direct("european-2013"))


@claims(9, "exercise-3")
def two_smrs(s):
    nation = city(0.5, *s.given(2))
    s.unfolds(city(0.2).smr(nation), city(0.4).smr(nation))


@claims(10, "try")
def three_roles(s):
    bias = s["bias"]
    s.tick("Adjust for smoking")
    s.unfolds(bias)
    assert s["bias"] == pytest.approx(0)
    confounded = s["crude"], s["adjusted"]
    s.choose("Role", "Mediator")
    assert (s["crude"], s["adjusted"]) == pytest.approx(confounded)
    assert s["crude"] == pytest.approx(s["total_effect"])
    s.unfolds(*confounded)
    s.press("Berkson's bias")
    assert s["total_effect"] == pytest.approx(0)
    s.unfolds(s["adjusted"])
    s.set("Diabetes → Admission", 0)
    assert s["bias"] == pytest.approx(0)


@claims(10, "berkeley")
def admissions(s):
    department_a, *others = s.data.berkeley.strata.values()
    s.reads(*risks(s.data.berkeley.crude), *risks(department_a))
    gaps = [100 * department.risk_difference().value for department in others]
    s.reads(math.ceil(max(np.abs(gaps))))
    assert min(gaps) < 0 < max(gaps)
    assert not s.output("verdict").valid


@claims(10, "exercise-1")
def age_alone(s):
    assert s.runs() == [{"Age"}]


@claims(10, "exercise-3")
def unrecorded_grades(s):
    grades, roles = "Department <- Grades -> Admission", {"exposure": "Sex", "outcome": "Admission"}
    total = epi.Dag(f"Sex -> Department -> Admission; Sex -> Admission; {grades}", **roles)
    assert total.check(adjust=[]).valid
    only_through_grades = epi.Dag(f"Sex -> Department; {grades}", **roles)
    assert "collider" in only_through_grades.check(adjust=["Department"]).reason


@claims(11, "predict")
def two_bands(s):
    (youngest, split), (_, oldest) = (map(int, age.split(" to ")) for age in s.widget.table.strata)
    s.reads(youngest, oldest, s["crude"], split)
    assert s.widget.effect == 1


@claims(11, "try")
def more_bands(s):
    s.reads(s["adjusted"])
    slider = s.finds("Age bands")
    for bands in (5, 20):
        s.slide(slider, bands)
        s.unfolds(s["adjusted"])
    s.press("Too many bands")
    s.unfolds(s["one_group_bands"], s.widget.bands, s["unmatched_share"])


@claims(11, "predict-zeros")
def a_small_study(s):
    s.uses("zeros-widget")
    assert s.widget.exposed_size == s.widget.unexposed_size
    s.reads(s.widget.exposed_size, s.widget.exposed_risk, s.widget.base_risk)


@claims(11, "try-zeros")
def adding_a_half(s):
    s.uses("zeros-widget")
    s.reads(s["zero_chance"])
    s.press("Large study")
    assert max(s["zero_chance"], abs(s["bias"])) < 0.001
    for preset in ("Rare outcome", "Unequal groups"):
        s.press(preset)
        s.unfolds(s["odds_ratio"] * math.exp(s["bias"]), s["odds_ratio"])


@claims(11, "catheters")
def catheters(s):
    trials = s.data.trials
    treated, _, standard, _ = np.transpose(trials.counts)
    s.reads(len(treated), sum(treated == 0))
    assert sum(treated + standard == 0) == 1
    s.reads(*(trials.odds_ratio(method=method) for method in ("mh", "exact", "woolf-haldane")))


@claims(11, "reading")
def the_fourth_trial(s):
    trial = s.data.trials.strata[4]
    s.reads(*shares(trial), trial.odds_ratio(method="exact").upper)
    made_up, *others = 1 / np.add(trial.counts, 0.5)
    assert made_up > sum(others)


@claims(11, "exercise-1")
def whickham_in_two_bands(s):
    whickham = epi.datasets.whickham()
    rows = np.array(whickham.counts)
    older, oldest = (epi.Stratified(part).crude for part in (rows[3:], rows[5:]))
    s.reads(whickham.risk_ratio())
    s.unfolds(s.runs(), whickham.crude.risk_ratio(), *np.divide(sizes(oldest), sizes(older)))


@claims(11, "exercise-2")
def past_the_null(s):
    exposed, unexposed = s.given(2)
    s.unfolds(epi.TwoByTwo(0, exposed, 1, unexposed - 1).odds_ratio(method="haldane"))


@claims(11, "exercise-3")
def the_boxed_meal(s):
    ill, well = s.given(2)
    counts = np.array([ill, 0, 0, well])
    assert s.runs().lower == epi.TwoByTwo(*counts).odds_ratio(method="exact").lower
    s.unfolds(s.runs().lower, *(epi.TwoByTwo(*counts + added).odds_ratio() for added in (0.5, 0.1)))
