"""What the lessons on matching, bias analysis and several confounders say."""

import math

import numpy as np
import pytest
from lessons.student import cases_and_noncases, claims, limits, risks, sizes

import epiwidgets as epi


@claims(14, "study")
def the_pairs(s):
    s.reads(sum(s.data.pairs.counts))


@claims(14, "predict")
def concordant_pairs(s):
    s.reads(s.data.pairs.counts[0])


@claims(14, "try")
def one_pair(s):
    s.unfolds(*s.data.pairs.counts[1:3], s["adjusted"])
    s.press("Move one exposure from a case to a control")
    s.unfolds(s["adjusted"])


@claims(14, "formula")
def mcnemar(s):
    pairs, test = s.data.pairs, s.data.pairs.test()
    s.reads(*pairs.counts[1:3], test.statistic, test.p_value)
    s.reads(*limits(pairs.odds_ratio(method="exact")))
    assert test.statistic == pytest.approx(s.data.study.test().statistic)


@claims(14, "keep")
def ignoring_the_pairs(s):
    s.uses("ignoring-widget")
    s.reads(s.data.study.crude.odds_ratio(), s.data.study.odds_ratio(), s["matched"])


@claims(14, "try-ignoring")
def the_matching_factor(s):
    s.uses("ignoring-widget")
    s.unfolds(s["unmatched"])
    s.set("Use in old controls", 0.1)
    s.unfolds(s["unmatched"])
    s.set("Use in old controls", 0.98)
    s.set("Use in young controls", 0.02)
    s.unfolds(s["discordant pairs"], s["unmatched"])


@claims(14, "exercise-1")
def pairs_by_hand(s):
    pairs = epi.MatchedPairs(*s.given(4))
    s.unfolds(pairs.odds_ratio(), pairs.test().statistic, pairs.test().p_value)


@claims(15, "story")
def the_cohort(s):
    s.reads(*risks(s.widget.table), s["observed"])


@claims(15, "predict")
def the_errors(s):
    s.reads(s.widget.sensitivity, s.widget.specificity, s["observed"])


@claims(15, "try")
def misclassification(s):
    s.reads(s["corrected"])
    s.press("Differential")
    s.set("Sensitivity in cases", 1)
    s.unfolds(s["corrected"])
    s.press("Reset")
    s.switch("Exposure errors", "Outcome errors")
    s.set("Specificity", 1)
    s.unfolds(s["corrected"])
    s.widget.measure = "risk_difference"
    assert s["observed"] < s["corrected"]


@claims(15, "try-selection")
def selection(s):
    s.uses("selection-widget")
    assert np.argmax(s.widget.chances) == 0
    s.reads(s["corrected"])
    s.press("By exposure")
    s.unfolds(s["corrected"])
    s.press("By outcome")
    s.unfolds(s["corrected"])
    s.switch("Risk ratio", "Odds ratio")
    assert s["corrected"] == pytest.approx(s["observed"])
    s.unfolds(s["corrected"])
    s.press("By both")
    s.unfolds(s["corrected"])


@claims(15, "confounder")
def shift_work(s):
    s.uses("confounder-widget")
    s.reads(s.widget.effect, s.widget.among_exposed, s.widget.among_unexposed)


@claims(15, "try-confounder")
def the_tipping_point(s):
    s.uses("confounder-widget")
    s.reads(s["corrected"])
    s.set("Confounder's risk ratio", 6)
    s.unfolds(s["corrected"])
    s.press("Equally common")
    s.unfolds(s["corrected"])


@claims(15, "e-value")
def the_e_value(s):
    whickham = s.data.whickham
    s.reads(whickham.risk_ratio(), whickham.e_value(), whickham.e_value().lower)


@claims(15, "exercise-1")
def false_positives(s):
    *true_risks, flagged = s.given(3)
    exposed, unexposed = (risk + (1 - risk) * flagged for risk in true_risks)
    s.unfolds(exposed, unexposed, exposed / unexposed)


@claims(16, "study")
def joint_strata(s):
    s.reads(*(len(table.strata) for table in (s.data.age, s.data.tobacco, s.data.both)))


@claims(16, "reading")
def empty_margins(s):
    strata = s.data.both.strata.values()
    empty = sum(0 in (*sizes(table), *cases_and_noncases(table)) for table in strata)
    s.reads(s.data.both.odds_ratio(), empty, len(strata))


@claims(16, "predict")
def the_made_up_men(s):
    s.reads(s.widget.men, s.widget.share)


@claims(16, "try")
def strata_run_out(s):
    s.set("Confounders", 10)
    s.unfolds(s["men compared"], s["strata"])
    s.set("Men in the study", 10_000)
    s.unfolds(s["men compared"])
    s.set("Confounders", 14)
    s.unfolds(s["men compared"])


@claims(16, "regression")
def the_logistic_model(s):
    s.reads(s.runs_listing(), s.data.both.odds_ratio())


@claims(16, "exercise-1")
def counting_strata(s):
    *levels, people = s.given(4)
    strata = 2 * math.prod(levels)
    s.unfolds(strata, people / strata)
