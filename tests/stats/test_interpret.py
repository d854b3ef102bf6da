"""What `interpret()` says must be true."""

import numpy as np
import pytest

import epiwidgets as epi

HOMEWORK = epi.Stratified([(4, 62, 2, 224), (9, 33, 12, 390)], design="case-control")
NO_CONFOUNDING = [[100, 200, 60, 240], [200, 100, 150, 150]]


@pytest.mark.parametrize(
    ("table", "said", "not_said"),
    [
        (epi.TwoByTwo(43, 11, 3, 18), "23.45, lies further from 1", "23.45 times"),
        (epi.TwoByTwo(43, 11, 3, 18, design="cross-sectional"), "prevalence was 79.6%", "risk"),
        (epi.TwoByTwo(43, 11, 3, 18, design="case-control"), "give no risks", "risk was"),
        (epi.TwoByTwo(12, 88, 10, 90), "do not show that there is none", "odds ratio"),
        (epi.TwoByTwo(7, 18, 0, 25), "2.02 to ∞", "∞ times"),
        (epi.datasets.kidney_stones(), "does not prove that they agree", "disagree"),
        (epi.datasets.whickham(), "If the strata are confounders", "is confounded"),
        (epi.Stratified([[60, 40, 20, 80], [20, 80, 60, 40]]), "Report them separately", "prefer"),
        (epi.Stratified(NO_CONFOUNDING, design="case-control"), "not collapsible", "risk"),
        (epi.Stratified([[43, 11, 3, 18]]), "nothing is adjusted for", "Adjusted"),
        (
            epi.Stratified([[1, 0, 0, 1]] * 30 + [[0, 1, 1, 0]] * 10, design="case-control"),
            "too small",
            "disagree",
        ),
        (
            epi.Stratified([[60, 40, 10, 90], [0, 100, 50, 50]]),
            "and 0.00 in stratum 2. Zero",
            "thin",
        ),
        (epi.Diagnostic(70, 0, 7, 142), "34.51 to ∞", "∞ times"),
        (epi.DoseResponse([0, 5, 10], [30, 20, 15]), "there are no unexposed cases", "Adjusted"),
        (epi.TwoByTwo(100_000, 900_000, 101_000, 899_000), "a limit rounds to 1.00", "includes"),
        (HOMEWORK, "Mantel-Haenszel odds ratio is 8.34", "is 8.34 (95% CI 3.36"),
        (HOMEWORK, "exact method is safer, and its odds ratio is 8.39", "risk"),
        (HOMEWORK.strata[1], "were 7.23 times", "risk was"),
        (
            epi.Stratified(np.array([[40, 60, 20, 80], [41, 59, 20, 80]]) * 1e5),
            "only slightly",
            "Report",
        ),
        (
            epi.DoseResponse([[10, 30, 50], [50, 30, 10]], [[90, 70, 50], [50, 70, 90]]),
            "rise with the score in stratum 1 and fall in stratum 2",
            "rising",
        ),
        (epi.datasets.parity(), "no clear trend (p = 0.387)", "rising"),
        (epi.DoseResponse([40, 20, 10], [60, 80, 90]), "odds falling with the level", "Adjusted"),
        (epi.datasets.ultrasound(), "only where the prevalence is as in this sample, 35%", "risk"),
        (epi.PersonTime(40, 180, 20, 210), "2.33 times", "risk"),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_reading(table, said, not_said):
    assert said in table.interpret()
    assert not_said not in table.interpret()
