"""A diagnostic table in words."""

from typing import TYPE_CHECKING, Any

from epiwidgets.core.formats import percent_text
from epiwidgets.core.results import estimate_text
from epiwidgets.stats import phrases
from epiwidgets.stats.one_table.interpret import share

if TYPE_CHECKING:
    from epiwidgets.stats.diagnostic.calculator import Diagnostic


def diagnostic(test: "Diagnostic", level: float) -> tuple[list[str], list[Any]]:
    a, b, c, d = cells = test._cells
    sensitivity, specificity = test.sensitivity(level=level), test.specificity(level=level)
    if not (cells.cases and cells.noncases):
        return [*sensitivity.notes, *specificity.notes], [sensitivity, specificity]
    said = [
        f"The test was positive in {share(a, a + c)} of people with the condition (sensitivity), "
        f"and negative in {share(d, b + d)} of those without it (specificity).",
        f"Of the positive results, {share(a, a + b)} were right." if a + b else "",
        f"Of the negative results, {share(d, c + d)} were right." if c + d else "",
        "Such predictive values hold only where the prevalence is as in this sample, "
        f"{percent_text(cells.cases / cells.total)}; ppv(prevalence=) gives them for another.",
    ]
    method = "score" if cells.has_zero else "wald"
    ratios = {
        result: test.likelihood_ratio(result=result, method=method, level=level)
        for result in ("positive", "negative")
    }
    for result, ratio in ratios.items():
        if not phrases.is_ordinary(ratio):
            said += phrases.ratio_sentences("likelihood ratio", "", ratio, "")
        else:
            said.append(
                f"A {result} result multiplies the odds of the condition by {estimate_text(ratio)}."
            )
    return said, list(ratios.values())
