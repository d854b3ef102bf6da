"""The working of measures and tests in one 2x2 table."""

from epiwidgets.core import measures
from epiwidgets.core.labels import Words, heading, measure_initials
from epiwidgets.core.results import Estimate, HypothesisTest
from epiwidgets.core.tracing import Array
from epiwidgets.core.working import Sheet
from epiwidgets.stats.one_table import formulas
from epiwidgets.stats.one_table.cells import Cells

#: Each measure's formula, and that of its variance (of the logarithm, for a ratio).
FORMULAS = {
    "odds_ratio": ("(a × d) / (b × c)", "1/a + 1/b + 1/c + 1/d"),
    "risk_ratio": ("(a / (a + b)) / (c / (c + d))", "1/a − 1/(a + b) + 1/c − 1/(c + d)"),
    "risk_difference": ("a / (a + b) − c / (c + d)", "a × b / (a + b)³ + c × d / (c + d)³"),
}


def give_cells(sheet: Sheet, cells: Cells, names: list[str]) -> None:
    for symbol, name, count in zip("abcd", names, cells, strict=True):
        sheet.given(symbol, name, count)


def proportion(
    sheet: Sheet, result: Estimate, counts: dict[str, Array], name: str, method: str
) -> None:
    """`counts` holds the numerator and then the denominator, each under its meaning."""
    for symbol, (meaning, count) in zip("xn", counts.items(), strict=True):
        sheet.given(symbol, meaning, count)
    sheet.step(name, "p = x / n", result.value)
    if method == "exact":
        sheet.found_limits(
            "the `p` at which `x` or more of `n` has a binomial chance of {tail}",
            "the `p` at which `x` or fewer of `n` has a binomial chance of {tail}",
            result,
        )
        return
    sheet.quantile(result.level)
    middle, half = (result.upper + result.lower) / 2, (result.upper - result.lower) / 2
    sheet.step("Center", "C = (x + z² / 2) / (n + z²)", middle)
    sheet.step("Half-width", "H = z × √(n × p × (1 − p) + z² / 4) / (n + z²)", half)
    sheet.limits("C − H", "C + H", result)


def effect(
    sheet: Sheet, result: Estimate, cells: Cells, design: str, measure: str, method: str
) -> None:
    words = sheet.words(design)
    names, symbol = words.cells, measure_initials(measure, design)
    if method == "haldane":
        cells, names = cells.with_half_added(True), [f"{name}, plus 0.5" for name in names]
    give_cells(sheet, cells, names)
    if method in ("exact", "midp"):
        conditional_odds_ratio(sheet, result, "a", midp=method == "midp")
        return
    formula, spread = FORMULAS[measure]
    sheet.step(heading(words.measure(measure)), f"{symbol} = {formula}", result.value)
    if method == "score":
        score_limits(sheet, result, symbol)
    elif method == "newcombe":
        _newcombe(sheet, result, cells, symbol, words)
    else:
        variance = formulas.table_fit(cells, measure).variance
        sheet.wald_limits(symbol, spread, variance, result, ratio=measures.is_ratio(measure))


def score_limits(sheet: Sheet, result: Estimate, symbol: str) -> None:
    sheet.quantile(result.level)
    how = "the value {} `{}` at which the score statistic equals `z²`, found by search"
    sheet.found_limits(how.format("below", symbol), how.format("above", symbol), result)


def _newcombe(sheet: Sheet, result: Estimate, cells: Cells, symbol: str, words: Words) -> None:
    groups = [
        ("₁", words.in_exposed, "a / (a + b)", cells.a, cells.exposed),
        ("₀", words.in_unexposed, "c / (c + d)", cells.c, cells.unexposed),
    ]
    for mark, in_group, formula, cases, people in groups:
        wilson = formulas.wilson_interval(cases, people, result.level)
        name = heading(f"{words.risk} {in_group}")
        sheet.step(name, f"p{mark} = {formula}", wilson.value)
        sheet.found("Its lower limit", "by Wilson's method", wilson.lower, f"L{mark}")
        sheet.found("Its upper limit", "by Wilson's method", wilson.upper, f"U{mark}")
    sheet.limits(
        f"{symbol} − √((p₁ − L₁)² + (U₀ − p₀)²)", f"{symbol} + √((U₁ − p₁)² + (p₀ − L₀)²)", result
    )


def conditional_odds_ratio(sheet: Sheet, result: Estimate, count: str, *, midp: bool) -> None:
    where, count = "the odds ratio at which, given the margins,", f"`{count}`"
    half = f", counting half the chance of {count} itself" if midp else ""
    estimate = f"{count} is the median" if midp else f"{count} is the expected count"
    sheet.found("Odds ratio", f"{where} {estimate}", result.value)
    sheet.found_limits(
        f"{where} {count} or more has a chance of {{tail}}{half}",
        f"{where} {count} or fewer has a chance of {{tail}}{half}",
        result,
    )


def exact_p_value(sheet: Sheet, result: HypothesisTest, count: str) -> None:
    how = (
        "the total chance, given the margins and no association, of all counts no more probable "
        f"than `{count}`"
    )
    sheet.found("p-value", how, result.p_value)


def doubled_tail(
    sheet: Sheet, result: HypothesisTest, count: str, given: str, *, midp: bool
) -> None:
    half = f", counting half the chance of {count} itself" if midp else ""
    how = f"twice the smaller of the chances, {given}, of {count} or more and {count} or fewer"
    sheet.found("p-value", how + half, result.p_value)


def association(
    sheet: Sheet, result: HypothesisTest, cells: Cells, design: str, method: str
) -> None:
    give_cells(sheet, cells, sheet.words(design).cells)
    if method == "fisher":
        exact_p_value(sheet, result, "a")
        return
    if method == "midp":
        doubled_tail(sheet, result, "`a`", "given the margins and no association", midp=True)
        return
    sheet.step("Total", "n = a + b + c + d", cells.total)
    gap = "max(|a × d − b × c| − n / 2, 0)" if method == "yates" else "(a × d − b × c)"
    sheet.chi_square(f"n × {gap}² / ((a + b) × (c + d) × (a + c) × (b + d))", result)


def give_estimate(sheet: Sheet, symbol: str, name: str, estimate: Estimate) -> None:
    sheet.given(symbol, name, estimate.value)
    sheet.given("L", "its lower limit", estimate.lower)
    sheet.given("U", "its upper limit", estimate.upper)


def number_needed(sheet: Sheet, result: Estimate, difference: Estimate, name: str) -> None:
    give_estimate(sheet, "D", name, difference)
    sheet.step("Number needed", "1 / |D|", result.value)
    far, near = "LU" if difference.value < 0 else "UL"
    if difference.value == 0:
        sheet.step("Lower limit", "1 / max(|L|, |U|)", result.lower)
    else:
        sheet.step("Lower limit", f"1 / |{far}|", result.lower)
    if difference.lower <= 0 <= difference.upper:
        sheet.found("Upper limit", "since the interval of `D` includes 0", result.upper)
    else:
        sheet.step("Upper limit", f"1 / |{near}|", result.upper)


def e_value(sheet: Sheet, result: Estimate, ratio: Estimate, name: str) -> None:
    give_estimate(sheet, "R", name, ratio)

    def step(title: str, symbol: str, value: float, answer: float) -> None:
        away = symbol if value >= 1 else f"1 / {symbol}"
        sheet.step(title, f"{away} + √({away} × ({away} − 1))", answer)

    step("E-value", "R", ratio.value, result.value)
    limits = ("L", ratio.lower), ("U", ratio.upper)
    near, far = limits if ratio.lower * ratio.upper >= 1 else limits[::-1]
    if ratio.lower <= 1 <= ratio.upper:
        sheet.found("For the nearer limit", "since the interval includes 1", result.lower)
    else:
        step("For the nearer limit", *near, result.lower)
    step("For the farther limit", *far, result.upper)
