"""What Stata, OpenEpi, epiR and episensr print, to one unit in the last digit.

Stata's figures come from its web pages and from logs that its users posted.
"""

import pytest
from support import assert_as_printed

import epiwidgets as epi

JOINT = [(30, 170, 12, 388), (66, 84, 25, 275)]


def test_stata_iri():
    table = epi.PersonTime(41, 28010, 15, 19017)
    assert_as_printed(table.attributable_fraction(), ".4611368 .0056519 .722938")
    assert_as_printed(table.attributable_fraction(among="population"), ".337618")
    assert_as_printed(table.test(method="midp").p_value, "0.0355")


def test_stata_ir():
    assert_as_printed(epi.PersonTime(6, 1119.57, 349, 37324.05).prevented_fraction(), ".4268566")


def test_stata_cci():
    table = epi.TwoByTwo(12, 55, 16, 125, design="case-control")
    assert_as_printed(table.attributable_fraction(), ".4133333")
    assert_as_printed(table.attributable_fraction(among="population"), ".1771429")


def test_epir_2by2():
    needed = epi.Stratified([(19, 33, 4, 40), (6, 4, 5, 11), (5, 7, 20, 35)]).number_needed()
    assert round(needed) == 5
    assert_as_printed(1 / needed.value, "0.2217")


@pytest.mark.parametrize(
    ("design", "measure", "printed"),
    [
        ("cohort", "reri", "7.888889 2.833652 12.944126"),
        ("cohort", "attributable_proportion", ".537879 .376305 .699453"),
        ("cohort", "synergy", "2.365385 1.557240 3.592923"),
        ("cohort", "multiplicative", "1.056"),
        ("case-control", "reri", "17.759486 4.870348 30.648623"),
        ("case-control", "attributable_proportion", ".699061 .558464 .839658"),
        ("case-control", "synergy", "3.672498 2.165951 6.226936"),
        ("case-control", "multiplicative", "1.514728"),
    ],
)
def test_epir_interaction(design, measure, printed):
    assert_as_printed(epi.Stratified(JOINT, design=design).interaction(measure=measure), printed)


@pytest.mark.parametrize(
    ("kind", "counts", "inputs", "ratios"),
    [
        (
            "Misclassification",
            (215, 668, 1449, 4296),
            {"sensitivity": 0.78, "specificity": 0.99},
            ("0.9614", "0.9491"),
        ),
        (
            "Misclassification",
            (4558, 46305, 3428, 46085),
            {"of": "outcome", "sensitivity": 0.53, "specificity": 0.99},
            ("1.3440", "1.4062"),
        ),
        (
            "SelectionBias",
            (136, 297, 107, 165),
            {"chances": (0.94, 0.64, 0.85, 0.25)},
            ("1.4838", "1.6346"),
        ),
        (
            "UnmeasuredConfounder",
            (105, 527, 85, 93),
            {"effect": 0.63, "among_exposed": 0.8, "among_unexposed": 0.05},
            ("0.4851", "0.3039"),
        ),
    ],
)
def test_episensr(kind, counts, inputs, ratios):
    for measure, printed in zip(("risk_ratio", "odds_ratio"), ratios, strict=True):
        widget = getattr(epi, kind)(epi.TwoByTwo(*counts), measure=measure, **inputs)
        assert_as_printed(widget.values["corrected"], printed)


def test_openepi_smr():
    assert_as_printed(epi.smr(4, 3.3).test().p_value, "0.8393")
    assert_as_printed(epi.smr(4, 3.3).test(method="midp").p_value, "0.6571")


def test_epir_indirectadj():
    town = epi.Rates(58, [550, 450], ["young", "old"], per=1)
    assert_as_printed(town.smr({"old": 0.085, "young": 0.025}).value, "1.1153846")
