"""The working of rates and their comparison."""

from collections.abc import Sequence
from typing import Any

from epiwidgets.core.labels import PERSON_TIME
from epiwidgets.core.measures import Interval, linearized
from epiwidgets.core.results import Estimate, HypothesisTest
from epiwidgets.core.tracing import Array
from epiwidgets.core.working import Rows, Sheet
from epiwidgets.stats.one_table.explain import doubled_tail
from epiwidgets.stats.person_time.formulas import (
    Followed,
    compare_rates,
    fitted_exposed_events,
    mantel_haenszel_rates,
    mantel_haenszel_terms,
    ratio_of,
    standardized_rates,
)
from epiwidgets.stats.strata import pooling
from epiwidgets.stats.strata.explain import squared_gaps

_FOLLOWED = ("a", "t₁", "c", "t₀")
COMPARISONS = {"rate_ratio": ("Rate ratio", "IRR"), "rate_difference": ("Rate difference", "IRD")}


def unit_of(sheet: Sheet, per: float) -> str:
    """What a formula for a rate ends with."""
    if per == 1:
        return ""
    sheet.given("k", "the rate is per this many", per)
    return " × k"


def count_limits(sheet: Sheet, count: Interval, level: float, method: str) -> None:
    """Define L and U, the limits for the mean of the count O."""
    if method == "byar":
        sheet.quantile(level)
        lower = "L = O × max(1 − 1 / (9 × O) − z / (3 × √(O)), 0)³" if count.value else "L = 0"
        upper = "U = (O + 1) × (1 − 1 / (9 × (O + 1)) + z / (3 × √(O + 1)))³"
        sheet.step("Lower limit of O", lower, count.lower)
        sheet.step("Upper limit of O", upper, count.upper)
        return
    half = ", counting half the chance of `O` itself" if method == "midp" else ""
    how = f"the Poisson mean at which `O` or {{}} has a chance of {(1 - level) / 2:.10g}{half}"
    sheet.found("Lower limit of O", how.format("more"), count.lower, "L")
    sheet.found("Upper limit of O", how.format("fewer"), count.upper, "U")


def rate(sheet: Sheet, result: Estimate, count: Interval, time: float, per: float) -> None:
    sheet.given("O", "events", count.value)
    sheet.given("T", "person-time", time)
    unit = unit_of(sheet, per)
    sheet.step("Rate", f"O / T{unit}", result.value)
    count_limits(sheet, count, result.level, "exact")
    sheet.limits(f"L / T{unit}", f"U / T{unit}", result)


def _give(sheet: Sheet, table: Followed) -> None:
    meanings = sheet.words(PERSON_TIME).cells
    for symbol, meaning, value in zip(_FOLLOWED, meanings, table, strict=True):
        sheet.given(symbol, meaning, value)


def exact_test(sheet: Sheet, result: HypothesisTest, table: Followed, midp: bool) -> None:
    _give(sheet, table)
    sheet.step("Share of time exposed", "p = t₁ / (t₁ + t₀)", table.t1 / table.time)
    given = "if each of the `a + c` events is exposed with chance `p`"
    doubled_tail(sheet, result, "`a`", given, midp=midp)


def compared(
    sheet: Sheet, result: Estimate, table: Followed, measure: str, method: str, per: float
) -> None:
    _give(sheet, table)
    name, symbol = COMPARISONS[measure]
    variance = compare_rates(table, measure).variance
    if measure == "rate_difference":
        unit = unit_of(sheet, per)
        sheet.step(name, f"{symbol} = (a / t₁ − c / t₀){unit}", result.value)
        spread = f"(a / t₁² + c / t₀²){unit and ' × k²'}"
        sheet.wald_limits(symbol, spread, variance * per**2, result, ratio=False)
        return
    sheet.step(name, f"{symbol} = (a / t₁) / (c / t₀)", result.value)
    if method == "wald":
        sheet.wald_limits(symbol, "1/a + 1/c", variance, result, ratio=True)
    else:
        how = "the rate ratio at which `a` or {} of the `a + c` events has a binomial chance of "
        sheet.found_limits(how.format("more") + "{tail}", how.format("fewer") + "{tail}", result)


def _lay_out(
    sheet: Sheet, table: Followed, labels: Sequence[Any], terms: dict[str, Array], used: Array
) -> Rows:
    for symbol, meaning in zip(_FOLLOWED, sheet.words(PERSON_TIME).cells, strict=True):
        sheet.given(symbol, meaning)
    return sheet.table("stratum", labels, dict(zip(_FOLLOWED, table, strict=True)) | terms, used)


def mantel_haenszel(
    sheet: Sheet, result: Estimate, table: Followed, labels: Sequence[Any], measure: str, per: float
) -> None:
    ratio = measure == "rate_ratio"
    if ratio:
        formulas = ["a × t₀ / (t₁ + t₀)", "c × t₁ / (t₁ + t₀)", "(a + c) × t₁ × t₀ / (t₁ + t₀)²"]
    else:
        formulas = [
            "(a × t₀ − c × t₁) / (t₁ + t₀)",
            "t₁ × t₀ / (t₁ + t₀)",
            "(a × t₀² + c × t₁²) / (t₁ + t₀)²",
        ]
    heads = (f"{symbol} = {formula}" for symbol, formula in zip("RSV", formulas, strict=True))
    terms = list(zip(heads, mantel_haenszel_terms(table, measure), strict=True))
    rows = _lay_out(sheet, table, labels, dict(terms[:2]), table.has_both_groups)
    (name, symbol), scale = COMPARISONS[measure], 1 if ratio else per
    unit = unit_of(sheet, scale)
    sheet.step(name, f"{symbol} = ΣR / ΣS{unit}", result.value)
    sheet.interval_columns(rows, dict(terms[2:]))
    spread = "ΣV / (ΣR × ΣS)" if ratio else f"ΣV / (ΣS)²{unit and ' × k²'}"
    variance = mantel_haenszel_rates(table, measure).variance * scale**2
    sheet.wald_limits(symbol, spread, variance, result, ratio=ratio)


def standardized(
    sheet: Sheet, result: Estimate, table: Followed, labels: Sequence[Any], weights: Array
) -> None:
    (a, t1, c, t0), share, words = table, weights / weights.sum(), sheet.words(PERSON_TIME)
    terms = {"w": share, "E = w × a / t₁": share * a / t1, "U = w × c / t₀": share * c / t0}
    rows = _lay_out(sheet, table, labels, terms, weights > 0)
    sheet.given("w", "the stratum's share of the standard")
    exposed, base = standardized_rates(table, weights)
    sheet.step(f"Standardized rate {words.in_exposed}", "R₁ = ΣE", exposed.value)
    sheet.step(f"Standardized rate {words.in_unexposed}", "R₀ = ΣU", base.value)
    sheet.step("Rate ratio", "IRR = R₁ / R₀", result.value)
    variances = {
        "V = w² × a / t₁²": share**2 * a / t1**2,
        "W = w² × c / t₀²": share**2 * c / t0**2,
    }
    sheet.interval_columns(rows, variances)
    variance = ratio_of(exposed, base).variance
    sheet.wald_limits("IRR", "ΣV / R₁² + ΣW / R₀²", variance, result, ratio=True)


def equal_rates(
    sheet: Sheet, result: HypothesisTest, table: Followed, labels: Sequence[Any]
) -> None:
    heads = ["E = (a + c) × t₁ / (t₁ + t₀)", "V = E × t₀ / (t₁ + t₀)"]
    terms = dict(zip(heads, fitted_exposed_events(table, 1), strict=True))
    _lay_out(sheet, table, labels, terms, table.is_informative)
    sheet.chi_square("(Σa − ΣE)² / ΣV", result)


def equal_ratios(
    sheet: Sheet, result: HypothesisTest, table: Followed, labels: Sequence[Any], ratio: float
) -> None:
    sheet.found("Common rate ratio", "the one at which `ΣE = Σa`", ratio, "IRR")
    expected, variance = fitted_exposed_events(table, ratio)
    terms = {
        "E = (a + c) × IRR × t₁ / (IRR × t₁ + t₀)": expected,
        "V = E × t₀ / (IRR × t₁ + t₀)": variance,
        "Q = (a − E)² / V": (table.a - expected) ** 2 / variance,
    }
    _lay_out(sheet, table, labels, terms, table.is_informative)
    sheet.chi_square("ΣQ", result)


def woolf_homogeneity(
    sheet: Sheet, result: HypothesisTest, table: Followed, labels: Sequence[Any]
) -> None:
    fit = compare_rates(table, "rate_ratio")
    pooled = pooling.inverse_variance(fit, table.is_informative, True)
    logs = linearized(fit.value, True)
    terms = {
        "y = ln((a / t₁) / (c / t₀))": logs,
        "w = 1 / (1/a + 1/c)": pooled.weights,
        "T = w × y": pooled.weights * logs,
    }
    _lay_out(sheet, table, labels, terms, pooled.used)
    sheet.step("Weighted mean", "m = ΣT / Σw", linearized(pooled.value, True))
    squared_gaps(sheet, result, labels, fit, pooled, True)
