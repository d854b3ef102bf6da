"""Each line of `explain()`, worked out as a student would, gives the result printed beside it."""

import math
import re
from functools import partial

import pytest
from bs4 import BeautifulSoup
from reference_values import FAMILIES, calls, reference
from support import HOSTILE

import epiwidgets as epi
from epiwidgets.core import working
from epiwidgets.core.citations import METHODS, METHODS_MIME_TYPE

NOTATION = {"×": "*", "−": "-", "²": "**2", "³": "**3", "√": "sqrt", "ln": "log"}
SYMBOL = r"…|(?<![^\W\d])(?!(exp|ln|max|min)\()[^\W\d]"
LAYOUTS = {"mfrac": "(({}) / ({}))", "msup": "({}) ** ({})", "msqrt": "√({})"}


def by_hand(numbers):
    code = re.sub("|".join(NOTATION), lambda match: NOTATION[match[0]], numbers)
    return eval(re.sub(r"\|([^|]*)\|", r"abs(\1)", code), dict(vars(math)))


def steps(text):
    return re.findall(r"^ +(?:= (.*) )?= (\S+)$", text, flags=re.MULTILINE)


def as_seen(element):
    """MathML as a line of arithmetic, going by how it is laid out."""
    if element.get("style") == "display:none":
        return ""
    parts = [as_seen(child) for child in element.find_all(recursive=False)]
    if element.name in LAYOUTS:
        return LAYOUTS[element.name].format(*parts)
    return "".join(parts) if parts else element.text


def as_untrusted(element):
    """What JupyterLab leaves of MathML in a notebook that is not trusted."""
    return element.text.replace("^", "**")


def assert_the_mathematics_says_the_same(text):
    """Each step's numbers and result are in its typeset lines, and come to the same."""
    cells = BeautifulSoup(text._repr_html_(), "html.parser").select("td:has(> div)")
    for read in as_seen, as_untrusted:
        sides = ["=".join(map(read, cell.find_all("math"))).split("=") for cell in cells]
        sides = [[side for side in each if not re.search(SYMBOL, side)] for each in sides]
        typeset = [[by_hand(side.strip()) for side in each] for each in sides]
        worked = [values for values in typeset if len(values) > 1]
        printed = [float(result) for numbers, result in steps(text) if numbers]
        assert [values[-2] for values in worked] == pytest.approx(printed, rel=1e-9)
        assert [values[-1] for values in worked] == pytest.approx(printed, rel=1e-12)


def results_with_no_reference():
    table, doctors = epi.datasets.kidney_stones(), epi.datasets.british_doctors()
    scan, paired = epi.datasets.ultrasound(), epi.TwoByTwo(80, 50, 20, 50, design="case-control")
    town = epi.Rates([12, 85, 410], [52_000, 26_000, 15_000], ages=["0-44", "45-64", "65+"])
    other = epi.Rates([20, 60, 300], [60_000, 30_000, 9_000], ages=town.ages)
    joint = epi.Stratified([(30, 170, 12, 388), (66, 84, 25, 275)])
    sampled = epi.Stratified(joint.counts, design="case-control")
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
        *(
            partial(getattr(each, f"{kind}_fraction"), among=among)
            for each in (table, table.crude, paired, sampled, doctors, doctors.crude)
            for kind in ("attributable", "prevented")
            for among in ("exposed", "population")
        ),
        *(
            partial(each.interaction, measure=measure)
            for each in (joint, sampled)
            for measure in ("reri", "attributable_proportion", "synergy", "multiplicative")
        ),
        *(table.number_needed, table.e_value, partial(doctors.rate_ratio, method="standardized")),
        *(partial(each.test, method="midp") for each in (paired, doctors.crude)),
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
    monkeypatch.setattr(working, "_WIDEST", math.inf)


def assert_adds_up(result):
    lines = steps(result.explain())
    assert lines
    assert_the_mathematics_says_the_same(result.explain())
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
                text = call().explain()
                assert not re.search(r"\b(nan|inf)\b", text), case["id"]
                # A formula that could not be read would be one run of text.
                assert not re.search(r"<mtext>[^<]*[ (]", text._repr_html_()), case["id"]


def test_the_rounded_numbers_are_enough_for_a_pocket_calculator():
    for numbers, printed in steps(epi.datasets.oral_contraceptives().explain()):
        if numbers:
            assert by_hand(numbers) == pytest.approx(float(printed), rel=2e-4)


def test_an_odds_ratio_by_hand():
    working = epi.TwoByTwo(43, 11, 3, 18).explain()
    assert "OR = (a × d) / (b × c)\n      = (43 × 18) / (11 × 3) = 23.455" in working
    assert repr(working) == working


@pytest.mark.usefixtures("all_digits")
def test_tiny_and_negative_numbers_are_typeset_truly():
    assert_adds_up(epi.TwoByTwo(1, 4e7, 30, 4e7).risk_difference(method="newcombe"))
    assert_adds_up(epi.Stratified([[1, 4e7, 30, 4e7], [2, 9e7, 9, 3e7]]).risk_difference())


def test_a_line_too_long_for_any_page_is_text_that_can_wrap():
    text = epi.Stratified([[7658605, 5739915, 4610005, 2442684]]).risk_difference().explain()
    assert "<div>P = ((7658605 + 5739915)² × 4610005 − " in text._repr_html_()


def test_the_estimate_is_worked_out_before_any_variance():
    table, doctors = epi.datasets.kidney_stones(), epi.datasets.british_doctors()
    town = epi.Rates([12, 85, 410], [52_000, 26_000, 15_000], ages=["0-44", "45-64", "65+"])
    for result in (
        *(table.odds_ratio(method=m) for m in ("mh", "mh-hauck", "standardized")),
        *(table.risk_ratio(), doctors.rate_ratio(), town.direct("us-2000")),
    ):
        text = result.explain()
        assert text.index(f"= {working.figure(result.value)}\n") < text.index(": V = ")


def test_the_working_uses_the_studys_words_and_keeps_them_out_of_the_mathematics():
    labels = {"exposed": "`x` $y$ <i>eaters", "cases": "ill", "by": "Ward `7`"}
    text = epi.Stratified([[9, 2, 3, 4], [1, 20, 30, 4]], labels=labels).explain()
    page = BeautifulSoup(text._repr_html_(), "html.parser")
    for shown in text, page.text:
        assert "a: `x` $y$ <i>eaters, ill;" in shown
        assert "Ward `7`" in shown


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
