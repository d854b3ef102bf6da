"""What the lessons on one table say: its measures, its odds ratio and its controls."""

import math

import pytest
from lessons.student import cases_and_noncases, claims, risks, shares

import epiwidgets as epi


@claims(1, "predict")
def two_exposures(s):
    s.reads(s["unexposed_risk"], s["exposed_risk"])
    (rare,) = (p for p in s.widget._current_scene()["presets"] if p["label"] == "Rare outcome")
    s.widget.update(**rare["settings"])
    s.reads(s["unexposed_risk"], s["exposed_risk"])


@claims(1, "try")
def ratio_difference_and_interval(s):
    first = s.widget.table
    s.press("Rare outcome")
    assert (s["risk_ratio"], s["risk_difference"]) == pytest.approx(
        (first.risk_ratio().value, 1 / 100)
    )
    s.unfolds(s["risk_ratio"], first.risk_difference(), s["risk_difference"])
    s.unfolds(100 * first.risk_difference().value)
    s.press("Reset")
    s.set("Smokers, ill", 15)
    assert (s["risk_ratio"], s["risk_difference"]) == pytest.approx((1, 0))
    s.widget.counts = s.given(4)
    assert [10 * count for count in s.widget.counts] == list(first.counts)
    before, after = first.risk_ratio(), s.widget.table.risk_ratio()
    s.unfolds(s["risk_ratio"], before.lower, before.upper, after.lower, after.upper)


@claims(1, "trial")
def tolbutamide(s):
    died, treated, died_on_placebo, on_placebo = shares(s.data.trial)
    s.reads(treated, died, on_placebo, died_on_placebo)
    ratio = s.data.trial.risk_ratio()
    s.reads(ratio, ratio.lower, ratio.upper)


@claims(1, "rate")
def coronary_deaths(s):
    doctors = s.data.doctors
    s.reads(doctors.rate(group="exposed"), doctors.rate(group="unexposed"), doctors.rate_ratio())


@claims(1, "prevalence")
def ultrasound(s):
    found, false_alarms, missed, cleared = s.data.scan.counts
    everyone = found + false_alarms + missed + cleared
    s.reads(everyone, (found + missed) / everyone, found, found + missed)
    s.reads(cleared, cleared + false_alarms, found, found + false_alarms)


@claims(1, "exercise-1")
def risk_against_rate(s):
    a, exposed, exposed_time, unexposed, c, unexposed_time = s.given(6)
    s.unfolds(epi.TwoByTwo(a, exposed - a, c, unexposed - c).risk_ratio())
    s.unfolds(epi.PersonTime(a, exposed_time, c, unexposed_time).rate_ratio())
    assert exposed_time / exposed < unexposed_time / unexposed


@claims(1, "exercise-3")
def screening(s):
    (prevalence,) = s.given(1)
    assert s.runs().value == s.data.scan.ppv(prevalence=prevalence).value
    s.unfolds(s.runs(), s.data.scan.ppv())
    assert s.data.scan.counts[1] == 1


@claims(2, "predict")
def risk_and_odds(s):
    base, exposed = 100 * s.widget.base_risk, 100 * s["exposed_risk"]
    s.reads(base, 100, base, 100 - base, base, 100, exposed, 100)


@claims(2, "try")
def the_gap(s):
    s.reads(s["odds_ratio"])
    s.set("Risk in non-swimmers", 0.05)
    assert s.widget.base_risk < s["close_until"]
    s.unfolds(s["odds_ratio"], s["risk_ratio"])
    s.set("Risk ratio", 8)
    s.unfolds(s["odds_ratio"])
    s.press("Reset")
    step = s.finds("Risk in non-swimmers")["step"]
    s.widget.base_risk = 0.5
    s.unfolds(s.widget.base_risk)
    assert s["odds_ratio"] == math.inf
    with pytest.raises(epi.InputError):
        s.widget.base_risk += step
    s.press("Protective")
    s.unfolds(s["odds_ratio"], s["risk_ratio"])


@claims(2, "oswego")
def the_guests(s):
    s.reads(len(s.data.guests), cases_and_noncases(s.data.vanilla)[0])


@claims(2, "reading")
def vanilla(s):
    table = s.data.vanilla
    s.reads(table.risk_ratio(), table.odds_ratio(), table.odds_ratio())


@claims(2, "exercise-1")
def the_newspaper(s):
    table = epi.TwoByTwo(2, 1, 1, 1)
    s.reads(table.odds_ratio(), risks(table)[1])
    s.unfolds(table.odds_ratio(), table.risk_ratio())


@claims(2, "exercise-2")
def how_rare(s):
    risk_ratios = s.given(2)
    s.press("Rare outcome")
    setting = s.finds("Risk ratio")["setting"]
    for risk_ratio in risk_ratios:
        setattr(s.widget, setting, risk_ratio)
        s.unfolds(s["close_until"])


@claims(2, "exercise-3")
def staying_well(s):
    ill, well = s.data.vanilla, s.runs()
    assert well.odds_ratio().value == pytest.approx(1 / ill.odds_ratio().value)
    s.unfolds(well.odds_ratio(), ill.odds_ratio(), well.risk_ratio(), ill.risk_ratio())
    s.unfolds(1 / ill.risk_ratio().value)


@claims(3, "try")
def three_samples(s):
    s.reads(s["case_control_odds_ratio"])
    assert s["case_control_odds_ratio"] == pytest.approx(s["odds_ratio"])
    menu = s.finds("Sampling")
    for option, recovered in [("Case-cohort", "risk_ratio"), ("Density", "rate_ratio")]:
        s.pick(menu, option)
        s.unfolds(s["case_control_odds_ratio"])
        assert s["case_control_odds_ratio"] == pytest.approx(s[recovered])
    before = s["case_control_odds_ratio"]
    s.set("Follow-up, years", 25)
    assert s["case_control_odds_ratio"] == pytest.approx(before)
    s.unfolds(s["risk_ratio"], s["odds_ratio"])
    s.press("Rare disease")
    assert s["risk_ratio"] < s["rate_ratio"] < s["odds_ratio"]
    s.unfolds(s["risk_ratio"], s["odds_ratio"])


@claims(3, "esoph")
def tuyns(s):
    s.reads(*cases_and_noncases(s.data.drinkers))
    (grams,) = s.given(1)
    heavy = {"exposure": "alcgp", "exposed": [f"{grams:g}-119", "120+"]}
    published = epi.tabulate(epi.datasets.esoph(), **heavy, cases="ncases", controls="ncontrols")
    assert s.data.drinkers.counts == published.counts


@claims(3, "reading")
def heavy_drinking(s):
    s.reads(s.data.drinkers.odds_ratio())


@claims(3, "exercise-1")
def more_controls(s):
    a, b, c, d = s.data.drinkers.counts
    s.reads(a, a + b, a / (a + b))
    larger = epi.TwoByTwo(a, 10 * b, c, 10 * d)
    s.unfolds(larger.risk(), larger.odds_ratio())


@claims(3, "exercise-2")
def the_liver_clinic(s):
    a, b, c, d = s.data.drinkers.counts
    s.unfolds(s.data.drinkers.odds_ratio(), epi.TwoByTwo(a, 2 * b, c, d).odds_ratio())
