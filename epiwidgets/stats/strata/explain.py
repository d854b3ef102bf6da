"""The working of results that combine 2x2 tables."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from epiwidgets.core import measures
from epiwidgets.core.labels import heading, measure_initials
from epiwidgets.core.measures import is_ratio, linearized
from epiwidgets.core.results import Decomposition, Estimate, HypothesisTest
from epiwidgets.core.tracing import Array
from epiwidgets.core.working import Rows, Sheet
from epiwidgets.stats.one_table import formulas
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.explain import FORMULAS, conditional_odds_ratio, exact_p_value
from epiwidgets.stats.one_table.formulas import compare_risks, expected_cases, table_fit
from epiwidgets.stats.strata import pooling, significance


class Strata(NamedTuple):
    cells: Cells
    labels: Sequence[Any]
    design: str

    def lay_out(self, sheet: Sheet, terms: dict[str, Array], used: Array) -> Rows:
        for symbol, name in zip("abcd", sheet.words(self.design).cells, strict=True):
            sheet.given(symbol, name)
        sheet.given("n", "everyone in the stratum")
        counts = dict(zip("abcdn", [*self.cells, self.cells.total], strict=True))
        return sheet.table("stratum", self.labels, counts | terms, used)

    def estimate(self, sheet: Sheet, measure: str, formula: str, result: Estimate) -> str:
        """The step that gives the estimate. Returns its symbol."""
        name = heading(sheet.words(self.design).measure(measure))
        symbol = measure_initials(measure, self.design)
        sheet.step(name, f"{symbol} = {formula}", result.value)
        return symbol


def _odds_ratio_columns(cells: Cells) -> tuple[Array, ...]:
    r, s, p, q = pooling.mh_odds_ratio_terms(cells)
    return r, s, p * r, p * s + q * r, q * s


_MANTEL_HAENSZEL = {
    "odds_ratio": (
        _odds_ratio_columns,
        [
            "R = a × d / n",
            "S = b × c / n",
            "U = (a + d) × R / n",
            "V = ((a + d) × S + (b + c) × R) / n",
            "W = (b + c) × S / n",
        ],
        "ΣU / (2 × (ΣR)²) + ΣV / (2 × ΣR × ΣS) + ΣW / (2 × (ΣS)²)",
    ),
    "risk_ratio": (
        pooling.mh_risk_ratio_terms,
        [
            "R = a × (c + d) / n",
            "S = c × (a + b) / n",
            "V = ((a + b) × (c + d) × (a + c) − a × c × n) / n²",
        ],
        "ΣV / (ΣR × ΣS)",
    ),
    "risk_difference": (
        pooling.mh_risk_difference_terms,
        [
            "R = (a × d − b × c) / n",
            "S = (a + b) × (c + d) / n",
            "P = ((a + b)² × c − (c + d)² × a + S × n × (c + d − a − b) / 2) / n²",
            "Q = (a × d + b × c) / (2 × n)",
        ],
        "(ΣR / ΣS × ΣP + ΣQ) / (ΣS)²",
    ),
}


def mantel_haenszel(sheet: Sheet, result: Estimate, strata: Strata, measure: str) -> None:
    terms_of, heads, spread = _MANTEL_HAENSZEL[measure]
    pooled = pooling.mantel_haenszel(strata.cells, measure)
    terms = list(zip(heads, terms_of(strata.cells), strict=True))
    rows = strata.lay_out(sheet, dict(terms[:2]), pooled.used)
    symbol = strata.estimate(sheet, measure, "ΣR / ΣS", result)
    sheet.interval_columns(rows, dict(terms[2:]))
    sheet.wald_limits(symbol, spread, pooled.variance, result, ratio=is_ratio(measure))


def hauck(sheet: Sheet, result: Estimate, strata: Strata) -> None:
    pooled = pooling.hauck(strata.cells)
    heads = _MANTEL_HAENSZEL["odds_ratio"][1][:2]
    terms = dict(zip(heads, pooling.mh_odds_ratio_terms(strata.cells), strict=False))
    rows = strata.lay_out(sheet, terms, pooled.used)
    sheet.step("Odds ratio", "OR = ΣR / ΣS", result.value)
    variances = pooling.hauck_terms(strata.cells, pooled.weights)
    sheet.interval_columns(rows, {"V = S² × (1/a + 1/b + 1/c + 1/d)": variances})
    sheet.wald_limits("OR", "ΣV / (ΣS)²", pooled.variance, result, ratio=True)


def _inverse_variance(sheet: Sheet, strata: Strata, measure: str) -> pooling.Pooled:
    pooled, ratio = pooling.woolf(strata.cells, measure), is_ratio(measure)
    formula, spread = FORMULAS[measure]
    effects = linearized(table_fit(strata.cells, measure).value, ratio)
    terms = {
        f"y = ln({formula})" if ratio else f"y = {formula}": effects,
        f"w = 1 / ({spread})": pooled.weights,
        "T = w × y": pooled.weights * effects,
    }
    strata.lay_out(sheet, terms, pooled.used)
    sheet.step("Weighted mean", "m = ΣT / Σw", linearized(pooled.value, ratio))
    return pooled


def woolf(sheet: Sheet, result: Estimate, strata: Strata, measure: str) -> None:
    pooled = _inverse_variance(sheet, strata, measure)
    symbol = strata.estimate(sheet, measure, "exp(m)" if is_ratio(measure) else "m", result)
    sheet.wald_limits(symbol, "1 / Σw", pooled.variance, result, ratio=is_ratio(measure))


def woolf_association(sheet: Sheet, result: HypothesisTest, strata: Strata) -> None:
    _inverse_variance(sheet, strata, "odds_ratio")
    sheet.chi_square("m² × Σw", result)


def woolf_homogeneity(sheet: Sheet, result: HypothesisTest, strata: Strata, measure: str) -> None:
    pooled = _inverse_variance(sheet, strata, measure)
    fit = table_fit(strata.cells, measure)
    squared_gaps(sheet, result, strata.labels, fit, pooled, is_ratio(measure))


def squared_gaps(
    sheet: Sheet,
    result: HypothesisTest,
    labels: Sequence[Any],
    strata: measures.Fit,
    pooled: pooling.Pooled,
    ratio: bool,
) -> None:
    terms = {
        "y": linearized(strata.value, ratio),
        "w": pooled.weights,
        "Q = w × (y − m)²": significance.squared_gaps(strata, pooled, ratio),
    }
    sheet.table("stratum", labels, terms, pooled.used)
    sheet.chi_square("ΣQ", result)


def standardized(
    sheet: Sheet, result: Estimate, strata: Strata, measure: str, weights: Array
) -> None:
    cells, share = strata.cells, weights / weights.sum()
    exposed, base = formulas.risk(cells.a, cells.exposed), formulas.risk(cells.c, cells.unexposed)
    terms = {
        "w": share,
        "E = w × a / (a + b)": share * exposed.value,
        "U = w × c / (c + d)": share * base.value,
    }
    variances = {
        "V = w² × a × b / (a + b)³": share**2 * exposed.variance,
        "W = w² × c × d / (c + d)³": share**2 * base.variance,
    }
    rows = strata.lay_out(sheet, terms, weights > 0)
    sheet.given("w", "the stratum's share of the standard")
    risks = pooling.standardized_risks(cells, weights)
    words = sheet.words(strata.design)
    sheet.step(f"Standardized {words.risk} {words.in_exposed}", "R₁ = ΣE", risks[0].value)
    sheet.step(f"Standardized {words.risk} {words.in_unexposed}", "R₀ = ΣU", risks[1].value)
    formula, spread = {
        "odds_ratio": (
            "(R₁ / (1 − R₁)) / (R₀ / (1 − R₀))",
            "ΣV / (R₁ × (1 − R₁))² + ΣW / (R₀ × (1 − R₀))²",
        ),
        "risk_ratio": ("R₁ / R₀", "ΣV / R₁² + ΣW / R₀²"),
        "risk_difference": ("R₁ − R₀", "ΣV + ΣW"),
    }[measure]
    symbol = strata.estimate(sheet, measure, formula, result)
    sheet.interval_columns(rows, variances)
    variance = compare_risks(*risks, measure).variance
    sheet.wald_limits(symbol, spread, variance, result, ratio=is_ratio(measure))


def exact(sheet: Sheet, result: Estimate | HypothesisTest, strata: Strata) -> None:
    strata.lay_out(sheet, {}, strata.cells.is_informative)
    if isinstance(result, Estimate):
        conditional_odds_ratio(sheet, result, "Σa", midp=False)
    else:
        exact_p_value(sheet, result, "Σa")


def cochran_mantel_haenszel(
    sheet: Sheet, result: HypothesisTest, strata: Strata, corrected: bool
) -> None:
    cells = strata.cells
    variance = "V = (a + b) × (c + d) × (a + c) × (b + d) / (n² × (n − 1))"
    terms = {
        "E = (a + b) × (a + c) / n": expected_cases(cells),
        variance: significance.hypergeometric_variance(cells),
    }
    strata.lay_out(sheet, terms, cells.is_informative)
    sheet.chi_square("max(|Σa − ΣE| − 0.5, 0)² / ΣV" if corrected else "(Σa − ΣE)² / ΣV", result)


def breslow_day(sheet: Sheet, result: HypothesisTest, strata: Strata, tarone: bool) -> None:
    cells, pooled = strata.cells, pooling.mantel_haenszel(strata.cells, "odds_ratio")
    excess, variance = significance.breslow_day_terms(cells, pooled.value)
    terms = {
        "D": excess,
        "V = 1 / (1/(a − D) + 1/(b + D) + 1/(c + D) + 1/(d − D))": variance,
        "Q = D² / V": excess**2 / variance,
    }
    fitted = "(a − D) × (d − D) / ((b + D) × (c + D)) = OR"
    sheet.found("In each stratum", f"the excess of cases at which `{fitted}`", symbol="D")
    strata.lay_out(sheet, terms, pooled.used)
    sheet.given("OR", "Mantel-Haenszel odds ratio", pooled.value)
    sheet.chi_square("ΣQ − (ΣD)² / ΣV" if tarone else "ΣQ", result)


def decomposition(sheet: Sheet, result: Decomposition) -> None:
    sheet.given("C", "crude odds ratio", result.crude)
    sheet.given("M", "marginal odds ratio", result.marginal)
    sheet.given("MH", "Mantel-Haenszel odds ratio", result.conditional)
    sheet.step("Confounding", "C / M", result.confounding)
    sheet.step("Non-collapsibility", "M / MH", result.noncollapsibility)
