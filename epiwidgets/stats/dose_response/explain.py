"""The working of the trend tests and of Miettinen's standardized ratio."""

from collections.abc import Sequence
from typing import Any

from epiwidgets.core.results import Estimate, HypothesisTest
from epiwidgets.core.tracing import Array
from epiwidgets.core.working import Sheet, figure
from epiwidgets.stats.dose_response import formulas
from epiwidgets.stats.strata.explain import Strata


def mantel_trend(
    sheet: Sheet,
    result: HypothesisTest,
    cases: Array,
    noncases: Array,
    scores: Array,
    labels: Sequence[Any],
) -> None:
    sheet.given("Scores", ", ".join(map(figure, scores)))
    sheet.given("m", "cases")
    sheet.given("n", "everyone in the stratum")
    sheet.given("O", "the sum of the cases' scores")
    sheet.given("S", "the sum of everyone's scores")
    sheet.given("T", "the sum of everyone's squared scores")
    terms, people = formulas.trend_terms(cases, noncases, scores), cases + noncases
    columns = {
        "m": cases.sum(axis=1),
        "n": people.sum(axis=1),
        "S": people @ scores,
        "T": people @ scores**2,
        "O": terms.observed,
        "E = m × S / n": terms.expected,
        "V = m × (n − m) × (n × T − S²) / (n² × (n − 1))": terms.variance,
    }
    sheet.table("stratum", labels, columns, terms.used)
    sheet.chi_square("(ΣO − ΣE)² / ΣV", result)


def rate_trend(
    sheet: Sheet,
    result: HypothesisTest,
    events: Array,
    time: Array,
    scores: Array,
    labels: Sequence[Any],
) -> None:
    sheet.given("Scores", ", ".join(map(figure, scores)))
    sheet.given("m", "events")
    sheet.given("n", "person-time in the stratum")
    sheet.given("O", "the sum of the events' scores")
    sheet.given("S", "the sum of person-time times score")
    sheet.given("T", "the sum of person-time times squared score")
    terms = formulas.rate_trend_terms(events, time, scores)
    columns = {
        "m": events.sum(axis=1),
        "n": time.sum(axis=1),
        "S": time @ scores,
        "T": time @ scores**2,
        "O": terms.observed,
        "E = m × S / n": terms.expected,
        "V = m × (n × T − S²) / n²": terms.variance,
    }
    sheet.table("stratum", labels, columns, terms.used)
    sheet.chi_square("(ΣO − ΣE)² / ΣV", result)


def standardized_ratio(sheet: Sheet, result: Estimate, strata: Strata) -> None:
    terms, variances = formulas.standardized_ratio_terms(strata.cells)
    rows = strata.lay_out(sheet, {"T = a × d / b": terms}, strata.cells.total > 0)
    sheet.step("Standardized ratio", "SRR = ΣT / Σc", result.value)
    sheet.interval_columns(rows, {"V = T × (a + d + T) / b": variances})
    variance = formulas.standardized_ratio(strata.cells).variance
    sheet.wald_limits("SRR", "ΣV / (ΣT)² + 1 / Σc", variance, result, ratio=True)
