"""Stratified tables, in words."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from epiwidgets.core import measures
from epiwidgets.core.formats import p_clause, ratio_text
from epiwidgets.core.labels import measure_name
from epiwidgets.core.results import Estimate, HypothesisTest, estimate_text
from epiwidgets.core.tracing import Array
from epiwidgets.stats import phrases
from epiwidgets.stats.one_table.formulas import table_fit
from epiwidgets.stats.one_table.interpret import PREVALENCE
from epiwidgets.stats.strata import reasons, significance

if TYPE_CHECKING:
    from epiwidgets.stats.person_time.stratified import StratifiedPersonTime
    from epiwidgets.stats.strata.calculator import Stratified


_MAX_QUOTED = 6


def _strata_values(name: str, labels: Any, values: Array) -> str:
    known = np.flatnonzero(~np.isnan(values))
    if len(known) > _MAX_QUOTED:
        low, high = ratio_text(np.array(measures.extremes(values)))
        return f"{name}s run from {low} to {high}"
    *others, last = (f"{ratio_text(values[row])} in stratum {labels[row]}" for row in known)
    return f"{name}s are {', '.join(others)} and {last}" if others else f"only {name} is {last}"


def adjustment(
    table: "Stratified | StratifiedPersonTime",
    name: str,
    values: Array,
    estimates: tuple[Estimate, Estimate],
    homogeneity: HypothesisTest,
    other_cause: str,
    *,
    are_tiny: bool = False,
) -> list[str]:
    """`other_cause` says what but confounding may lie behind a change."""
    crude, adjusted = estimates
    if math.isnan(adjusted.value):
        return list(adjusted.notes)
    by, p = table._provenance.words().by, homogeneity.p_value
    spread = _strata_values(name, table._labels, values)
    is_rough = reasons.SPARSE_HOMOGENEITY in homogeneity.notes
    differ = p < phrases.DISAGREEMENT and not are_tiny
    least, most = measures.extremes(values)
    if differ and not measures.are_alike(least, most, True):
        verdict = "seem to disagree, though counts are small" if is_rough else "disagree"
        return [
            f"The strata {verdict}: their {spread} (homogeneity {p_clause(p)}).",
            f"Report them separately. The adjusted {name}, {estimate_text(adjusted)}, is an "
            f"average that hides the difference; the crude one is {ratio_text(crude.value)}.",
            "Adjusting is right if the strata are confounders, and misleads if they are mediators "
            "or colliders. The numbers cannot tell which they are.",
        ]

    before, after = ratio_text(crude.value), ratio_text(adjusted.value)
    said = [
        f"Adjusted for {by}, the Mantel-Haenszel {name} is {estimate_text(adjusted)}.",
        *adjusted.notes,
        phrases.precision(adjusted),
    ]
    if before == after:
        said.append("The crude value is the same.")
    else:
        reverses = (crude.value - 1) * (adjusted.value - 1) < 0 and "1.00" not in (before, after)
        turn = ", on the other side of 1" if reverses else ""
        said += [f"The crude value is {before}{turn}.", other_cause, phrases.IF_CONFOUNDERS]
    if differ:  # With enough people, the test finds differences that are too small to matter.
        return [*said, f"The strata differ ({p_clause(p)}), but only slightly: their {spread}."]
    if are_tiny:
        return [*said, "Most strata are too small to be compared with each other."]
    if math.isnan(p):
        if len(set(ratio_text(values[~np.isnan(values)]))) < 2:
            return said
        return [
            f"The strata's {spread}. Zero counts leave no test of whether they agree, so look at "
            "them before relying on one average.",
            *said,
        ]
    return [
        *said,
        f"The strata's {spread}. The test finds no clear difference between them "
        f"({p_clause(p)}{', on small counts' * is_rough}), which does not prove that they agree.",
    ]


def stratified(table: "Stratified", level: float) -> tuple[list[str], list[Any]]:
    if len(table._labels) == 1:
        said, cited = table.crude._reading(level)
        return ["With one stratum, nothing is adjusted for.", *said], cited
    measure = table._main_measure
    crude, adjusted = (getattr(t, measure)(level=level) for t in (table.crude, table))
    homogeneity = table.homogeneity(measure=measure)
    if table.design == "case-control":
        other_cause = (
            "Odds ratios are not collapsible, so some change can come without confounding, "
            "unless the outcome is rare."
        )
    elif ratio_text(table.risk_ratio(method="standardized").value) == ratio_text(crude.value):
        other_cause = (
            "The gap comes from how the strata are weighted, not from confounding: the crude and "
            "the standardized value agree."
        )
    else:
        other_cause = ""
    values = table_fit(table._cells, measure).value
    name = measure_name(measure, table.design)
    estimates, are_tiny = (crude, adjusted), significance.are_tiny(table._cells)
    said = adjustment(table, name, values, estimates, homogeneity, other_cause, are_tiny=are_tiny)
    if "not from confounding" in other_cause and phrases.IF_CONFOUNDERS in said:
        said.remove(phrases.IF_CONFOUNDERS)
    said.append(PREVALENCE if table.design == "cross-sectional" else "")
    if table.design == "case-control" and table._analysis.needs_exact:
        exact = table.odds_ratio(method="exact", level=level)
        return [*said, phrases.exact_result(exact)], [adjusted, homogeneity, exact]
    return said, [adjusted, homogeneity]
