"""Each line of `explain()`, worked out as a student would, gives the result printed beside it."""

import math
import re
from functools import partial

import pytest
from reference_values import FAMILIES, calls, reference
from support import HOSTILE

import epiwidgets as epi
from epiwidgets.core import working
from epiwidgets.core.citations import METHODS, METHODS_MIME_TYPE

NOTATION = {"×": "*", "−": "-", "²": "**2", "³": "**3", "√": "sqrt", "ln": "log"}


def by_hand(numbers):
    code = re.sub("|".join(NOTATION), lambda match: NOTATION[match[0]], numbers)
    return eval(re.sub(r"\|([^|]*)\|", r"abs(\1)", code), dict(vars(math)))


def steps(text):
    return re.findall(r"^ +(?:= (.*) )?= (\S+)$", text, flags=re.MULTILINE)


def results_with_no_reference():
    table, doctors = epi.datasets.kidney_stones(), epi.datasets.british_doctors()
    scan, paired = epi.datasets.ultrasound(), epi.TwoByTwo(80, 50, 20, 50, design="case-control")
    town = epi.Rates([12, 85, 410], [52_000, 26_000, 15_000], ages=["0-44", "45-64", "65+"])
    other = epi.Rates([20, 60, 300], [60_000, 30_000, 9_000], ages=town.ages)
    return [
        *(partial(table.odds_ratio, method=m) for m in ("mh-hauck", "standardized")),
        *(partial(each, method="woolf") for each in (table.risk_ratio, table.risk_difference)),
        *(partial(table.homogeneity, measure=m) for m in ("risk_ratio", "risk_difference")),
        *(partial(table.test, method="woolf"), table.decompose),
        *(
            getattr(epi.TwoByTwo(*counts), name)
            for counts in [(43, 11, 3, 18), (3, 18, 43, 11), (12, 88, 10, 90), (10, 90, 12, 88)]
            for name in ("number_needed", "e_value")
        ),
        partial(paired.e_value, outcome="common"),
        *(doctors.rate_difference, doctors.test, doctors.homogeneity, doctors.crude.test),
        *(partial(doctors.homogeneity, method="woolf"), doctors.crude.rate_difference),
        *(partial(each, prevalence=0.1) for each in (scan.ppv, scan.npv)),
        *(town.crude, partial(town.difference, other, "us-2000"), partial(town.indirect, other)),
        partial(epi.smr, 23, 17.83, method="byar"),
    ]


@pytest.fixture
def all_digits(monkeypatch):
    """So that a slip in a formula cannot hide behind rounding."""
    monkeypatch.setattr(working, "figure", lambda value: repr(float(value)))


def assert_adds_up(result):
    lines = steps(result.explain())
    assert lines
    for numbers, printed in lines:
        if numbers:
            assert by_hand(numbers) == pytest.approx(float(printed), rel=1e-9), numbers
    printed = [float(text) for _, text in lines]
    for field in ("value", "lower", "upper", "statistic", "p_value", "confounding"):
        if not math.isnan(number := getattr(result, field, math.nan)):
            assert pytest.approx(number, rel=1e-12) in printed, field
    assert result._repr_mimebundle_()[METHODS_MIME_TYPE]["methods"] or isinstance(result, float)


@pytest.mark.usefixtures("all_digits")
@pytest.mark.parametrize("family", FAMILIES)
def test_the_working_of_every_reference_quantity_adds_up(family):
    name = "parity-breast-cancer" if family == "dose_response" else None
    cases = reference("worked_examples" if name else family)["cases"]
    case = next(case for case in cases if name in (None, case["id"]))
    for call in calls(family, case["input"]).values():
        assert_adds_up(call())


@pytest.mark.usefixtures("all_digits")
def test_the_working_of_every_other_result_adds_up():
    for call in results_with_no_reference():
        assert_adds_up(call())


@pytest.mark.parametrize("family", FAMILIES)
def test_awkward_tables_have_a_working_too(family):
    for case in reference(family)["cases"]:
        if not case["id"].startswith("random"):
            for call in calls(family, case["input"]).values():
                assert not re.search(r"\b(nan|inf)\b", call().explain()), case["id"]


def test_the_rounded_numbers_are_enough_for_a_pocket_calculator():
    for numbers, printed in steps(epi.datasets.oral_contraceptives().explain()):
        if numbers:
            assert by_hand(numbers) == pytest.approx(float(printed), rel=2e-4)


def test_an_odds_ratio_by_hand():
    working = epi.TwoByTwo(43, 11, 3, 18).explain()
    assert "OR = (a × d) / (b × c)\n      = (43 × 18) / (11 × 3) = 23.455" in working
    assert repr(working) == working


def test_labels_stay_text():
    table = epi.Stratified({HOSTILE: (9, 2, 3, 4), "{b}": (1, 20, 30, 4)})
    for text in table.explain(), table.interpret():
        assert HOSTILE in text
        assert "<b>" not in text._repr_html_()


def test_a_shown_result_records_its_methods_notes_and_source():
    used = epi.datasets.whickham().odds_ratio()._repr_mimebundle_()[METHODS_MIME_TYPE]
    assert [method["name"] for method in used["methods"]] == [METHODS["mh-odds_ratio"][0]]
    assert used["notes"][0].endswith("stratum 75+.")
    assert used["sources"][0].startswith("Appleton")
