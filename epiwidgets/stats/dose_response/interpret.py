"""A trend in words. The calculator and the widget share its notes."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from epiwidgets.core.formats import fill, p_clause, strata_text, when
from epiwidgets.core.results import estimate_text
from epiwidgets.core.tracing import Array
from epiwidgets.stats import phrases
from epiwidgets.stats.dose_response import formulas
from epiwidgets.stats.one_table import reasons
from epiwidgets.stats.one_table.cells import sum_over
from epiwidgets.stats.phrases import DISAGREEMENT

if TYPE_CHECKING:
    from epiwidgets.stats.dose_response.calculator import DoseResponse


def trend_notes(
    name: str, cases: Array, noncases: Array, terms: formulas.TrendTerms, labels: Array
) -> list[Array]:
    used, statistic = terms.used, formulas.mantel_trend(terms).statistic
    cause = np.where(
        used.any(),
        reasons.UNDER_TWO_PEOPLE,
        "no stratum has cases, non-cases and two different scores",
    )
    fewest = np.minimum(*(sum_over(used, counts.sum(axis=-1)) for counts in (cases, noncases)))
    left_out = "Left out of the trend test, for lacking cases, non-cases or a second score: {s}."
    return [
        reasons.undefined_test_note(name, statistic, cause),
        when(
            used.any() & ~used.all(),
            fill(left_out, s=strata_text(labels, ~used)),
        ),
        when(
            ~np.isnan(statistic) & (fewest < 10),
            "With under 10 cases or non-cases, the p-value is rough.",
        ),
    ]


def opposite_trends(terms: formulas.TrendTerms, labels: Array) -> Array:
    """They can cancel in one test, so they must be said first. Empty if there are none."""
    rising, falling = formulas.clear_directions(terms, DISAGREEMENT)
    return when(
        rising.any() & falling.any(),
        fill(
            "The strata disagree, so report them separately: the odds rise with the score in "
            "{rising} and fall in {falling}.",
            rising=strata_text(labels, rising),
            falling=strata_text(labels, falling),
        ),
    )


def dose_response(table: "DoseResponse", level: float) -> tuple[list[str], list[Any]]:
    is_stratified = len(table.strata) > 1
    ratios = table.odds_ratios(method="mh" if is_stratified else "crude", level=level)
    trend, crude = table.trend(), table.crude.trend()
    lead = f"Adjusted for {table._provenance.words().by} and" if is_stratified else ""
    quoted = "; ".join(f"{estimate_text(e)} at level {label}" for label, e in ratios.items())
    said = [
        f"{lead} {'compared' if lead else 'Compared'} with level {table.levels[0]}, the odds ratio "
        f"is {quoted}.".strip(),
        *(ratio.notes[0] for ratio in ratios.values() if not phrases.is_ordinary(ratio)),
    ]
    if math.isnan(trend.p_value):
        return [*said, *trend.notes], [*ratios.values(), trend]

    def finding(test: Any) -> str:
        if test.p_value >= 1 - level:
            return f"no clear trend ({p_clause(test.p_value)})"
        way = "rising" if sum(test.observed) > sum(test.expected) else "falling"
        return f"odds {way} with the level ({p_clause(test.p_value)})"

    said.append(f"With evenly spaced scores, the test finds {finding(trend)}.")
    if trend.p_value < 1 - level:
        said.append(
            "That describes the overall slope: it need not hold from each level to the next."
        )
    else:
        said.append("That does not show that there is none, nor rule out a rise and fall.")
    if is_stratified:
        said += [f"Without the strata it finds {finding(crude)}.", phrases.IF_CONFOUNDERS]
    else:
        said.append(phrases.ONLY_AN_ASSOCIATION)
    return [*said, *trend.notes], [*ratios.values(), trend]
