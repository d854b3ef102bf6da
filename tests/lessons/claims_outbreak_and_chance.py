"""What the lessons on an outbreak and on chance say."""

import numpy as np
import pandas as pd
import pytest
from lessons.student import cases_and_noncases, claims, given_table, limits, risks, sizes
from scipy import stats

import epiwidgets as epi

MEASLES = epi.TwoByTwo(9, 171, 10, 10)


@claims(12, "supper")
def the_attack_rate(s):
    ill, guests = len(s.data.ill), len(s.data.guests)
    s.reads(ill, guests, ill / guests)


@claims(12, "when")
def the_epidemic_curve(s):
    ill, onset, hour = s.data.ill, s.data.onset, pd.Timedelta(hours=1)
    s.reads(max(onset.between(start, start + 6 * hour).sum() for start in onset), len(onset))
    first = ill.loc[onset.idxmin()]
    assert (first.sex, first.age, first["meal.time"]) == ("M", 8, "11:00 AM")
    meal = pd.to_datetime("1940/4/18 " + ill["meal.time"], format="%Y/%m/%d %I:%M %p")
    incubation = ((onset - meal) / hour).dropna()
    s.reads(len(incubation), incubation.median())


@claims(12, "reading")
def the_foods(s):
    vanilla = s.data.vanilla
    s.reads(*risks(vanilla), vanilla.risk_ratio(), cases_and_noncases(vanilla)[0])
    s.reads(vanilla.counts[0], *risks(s.data.menu.tables["baked.ham"]))


@claims(12, "predict")
def crude_chocolate(s):
    s.reads(s["crude"])


@claims(12, "try")
def chocolate_within_vanilla(s):
    table = s.data.chocolate
    s.reads(s["adjusted"], *np.divide(sizes(table.strata["Vanilla"]), sizes(table.crude)))
    *_, ill, well = table.strata["No vanilla"].counts
    assert ill == 0
    s.switch("Risk ratio", "Risk difference")
    s.unfolds(well, s["crude"], s["adjusted"])


@claims(12, "fractions")
def attributable_fractions(s):
    s.reads(*(s.data.vanilla.attributable_fraction(among=who) for who in ("exposed", "population")))


@claims(12, "prevented")
def prevented_fractions(s):
    assert given_table(s).counts == MEASLES.counts
    s.reads(MEASLES.prevented_fraction(), MEASLES.prevented_fraction(among="population"))


@claims(12, "conclusion")
def the_finding(s):
    ratio = s.data.vanilla.risk_ratio()
    s.reads(ratio, *limits(ratio), s.data.vanilla.counts[2])


@claims(12, "exercise-1")
def vaccinated_cases(s):
    s.reads(MEASLES.counts[0], cases_and_noncases(MEASLES)[0])
    s.unfolds(*risks(MEASLES))


@claims(12, "exercise-2")
def rare_and_common_exposures(s):
    towns = [epi.TwoByTwo(30 * p, 70 * p, 10 * (1 - p), 90 * (1 - p)) for p in s.given(2)]
    s.unfolds(towns[0].attributable_fraction())
    s.unfolds(*(town.attributable_fraction(among="population") for town in towns))


def estimates(s):
    return [study.risk_ratio() for study in s.data.studies.values()]


@claims(13, "repeats")
def the_population(s):
    risk, ratio = s.widget.risk, s.widget.ratio
    s.reads(risk * ratio, risk, ratio, len(s.data.studies), sizes(s.data.studies["Study 1"])[0])


@claims(13, "interval")
def coverage(s):
    ratios = estimates(s)
    s.reads(min(map(float, ratios)), max(map(float, ratios)), 95, 100)
    s.reads(sum(r.lower < s.widget.ratio < r.upper for r in ratios), len(ratios))
    s.reads(stats.norm.ppf(0.975))


@claims(13, "p-value")
def significant_studies(s):
    s.reads(0.05, sum(not r.lower < 1 < r.upper for r in estimates(s)), len(s.data.studies))


@claims(13, "predict")
def the_first_study(s):
    s.reads(s.widget.ratio)


@claims(13, "try")
def size_and_precision(s):
    def interval():
        shown = s["lower limit"], s["upper limit"]
        people, risk, ratio = s.widget.people, s.widget.risk, s.widget.ratio
        table = epi.TwoByTwo(*people * np.array([risk * ratio, 1 - risk * ratio, risk, 1 - risk]))
        assert shown == pytest.approx(limits(table.risk_ratio()))
        return shown

    before, p_value = interval(), s["p-value"]
    s.set("People in each group", 400)
    s.unfolds(*before, *interval(), p_value, s["p-value"])
    s.set("Risk in day workers", 0.02)
    s.unfolds(*interval())
    s.press("Reset")
    s.set("Risk ratio", 1.05)
    s.set("People in each group", 20_000)
    s.unfolds(s["p-value"], *interval())


@claims(13, "power")
def the_usual_target(s):
    s.reads(0.8, s.widget.people)


@claims(13, "try-power")
def size_and_power(s):
    s.uses("power-widget")
    before = s["power"]
    s.set("People in each group", 300)
    enough = s["power"]
    s.unfolds(before, enough)
    s.set("Risk ratio", 1.25)
    s.unfolds(s["power"])
    assert s.data.power(900, 1.25, 0.2)["power"] < enough < s.data.power(1200, 1.25, 0.2)["power"]
    s.set("Risk ratio", 1)
    s.unfolds(s["power"])


@claims(13, "trial")
def tolbutamide(s):
    ratio = s.data.trial.risk_ratio()
    s.reads(ratio, s.data.trial.test().p_value, *limits(ratio))


@claims(13, "exercise-1")
def two_null_results(s):
    small, large = given_table(s), given_table(s)
    assert s.runs().value == small.risk_ratio().value
    s.unfolds(*limits(small.risk_ratio()), *limits(large.risk_ratio()))


@claims(13, "exercise-2")
def many_tests(s):
    tests, alpha = s.given(2)
    s.unfolds(1 - (1 - alpha) ** tests)
