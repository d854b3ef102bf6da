"""The working of likelihood ratios and predictive values."""

from epiwidgets.core.results import Estimate
from epiwidgets.core.tracing import Array
from epiwidgets.core.working import Sheet
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.explain import give_cells, give_estimate, score_limits

DIAGNOSTIC_CELLS = ["True positives", "False positives", "False negatives", "True negatives"]


def likelihood_ratio(
    sheet: Sheet, result: Estimate, cells: Cells, variance: Array, positive: bool, method: str
) -> None:
    give_cells(sheet, cells, DIAGNOSTIC_CELLS)
    ill, well = "ab" if positive else "cd"
    sheet.step("Likelihood ratio", f"LR = ({ill} / (a + c)) / ({well} / (b + d))", result.value)
    if method == "score":
        score_limits(sheet, result, "LR")
    else:
        spread = f"1/{ill} − 1/(a + c) + 1/{well} − 1/(b + d)"
        sheet.wald_limits("LR", spread, variance, result, ratio=True)


def predictive_value(
    sheet: Sheet, result: Estimate, ratio: Estimate, prevalence: float, positive: bool
) -> None:
    sheet.given("p", "prevalence", prevalence)
    kind = "positive" if positive else "negative"
    give_estimate(sheet, "LR", f"likelihood ratio of a {kind} result", ratio)
    formula = "p × {0} / (p × {0} + 1 − p)" if positive else "(1 − p) / (p × {0} + 1 − p)"
    sheet.step("Predictive value", formula.format("LR"), result.value)
    lower, upper = map(formula.format, "LU" if positive else "UL")
    sheet.limits(lower, upper, result)
