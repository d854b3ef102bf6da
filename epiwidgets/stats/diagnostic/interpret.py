"""A diagnostic table in words."""

import math
from collections.abc import Mapping

from epiwidgets.core.formats import share_text
from epiwidgets.core.labels import Labels
from epiwidgets.core.results import Estimate, estimate_text, estimate_texts
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.phrases import Reading, amount_text, counted_share


def reading(
    cells: Cells,
    labels: Labels,
    accuracy: tuple[Estimate, Estimate],
    likelihood_ratios: Mapping[str, Estimate],
) -> Reading:
    """`accuracy` is the sensitivity and the specificity."""
    if not (cells.cases and cells.noncases):
        return Reading([note for estimate in accuracy for note in estimate.notes], accuracy)
    a, b, c, d = cells
    condition = labels.outcome or "the condition"
    sensitivity, specificity = (
        f"{share_text(e.value)} ({e.level * 100:.12g}% CI {share_text(e.lower)} to "
        f"{share_text(e.upper)})"
        for e in accuracy
    )
    said = [
        f"The result of {labels.exposure or 'the test'} was positive in {amount_text(a)} of "
        f"{amount_text(a + c)} people with {condition}, a sensitivity of {sensitivity}, and "
        f"negative in {amount_text(d)} of {amount_text(b + d)} without it, a specificity of "
        f"{specificity}."
    ]
    for result, right, wrong in ("positive", a, b), ("negative", d, c):
        if right + wrong:
            said.append(
                f"Of the {result} results, {counted_share(right, right + wrong)} were right, which "
                f"is the {result} predictive value."
            )
    said.append(
        "Predictive values hold only where the prevalence is as in this sample, "
        f"{share_text(cells.cases / cells.total)}."
    )
    for result, ratio in likelihood_ratios.items():
        if 0 < ratio.value < math.inf:
            said.append(
                f"A {result} result multiplies the odds of {condition} by {estimate_text(ratio)}, "
                "its likelihood ratio."
            )
        elif not math.isnan(ratio.value):
            value, interval = estimate_texts(ratio)
            said.append(
                f"An empty cell makes the likelihood ratio of a {result} result {value}; its "
                f"{ratio.level * 100:.12g}% CI is {interval}."
            )
    return Reading(said, [*accuracy, *likelihood_ratios.values()])
