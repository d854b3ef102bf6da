"""The working of the matched odds ratio and of McNemar's tests."""

from epiwidgets.core.results import Estimate, HypothesisTest
from epiwidgets.core.working import Sheet
from epiwidgets.stats.matched.formulas import discordant
from epiwidgets.stats.person_time.formulas import compare_rates
from epiwidgets.stats.strata.matched_sets import Pairs

_HALF = ", counting half the chance of `b` itself"


def _give(sheet: Sheet, pairs: Pairs) -> None:
    sheet.given("b", "pairs in which only the case was exposed", pairs.case_only)
    sheet.given("c", "pairs in which only the control was exposed", pairs.control_only)


def odds_ratio(sheet: Sheet, result: Estimate, pairs: Pairs, method: str) -> None:
    _give(sheet, pairs)
    sheet.step("Matched odds ratio", "OR = b / c", result.value)
    if method == "wald":
        variance = compare_rates(discordant(pairs), "rate_ratio").variance
        sheet.wald_limits("OR", "1/b + 1/c", variance, result, ratio=True)
        return
    how = "the odds at which `b` or {} of the `b + c` pairs has a binomial chance of {{tail}}"
    how += _HALF * (method == "midp")
    sheet.found_limits(how.format("more"), how.format("fewer"), result)


def mcnemar(sheet: Sheet, result: HypothesisTest, pairs: Pairs, method: str) -> None:
    _give(sheet, pairs)
    if method == "mcnemar":
        sheet.chi_square("(b − c)² / (b + c)", result)
    elif method == "mcnemar-corrected":
        sheet.chi_square("max(|b − c| − 1, 0)² / (b + c)", result)
    else:
        how = "twice the smaller tail from `b`, if each of the `b + c` pairs has an even chance"
        sheet.found("p-value", how + _HALF * (method == "midp"), result.p_value)
