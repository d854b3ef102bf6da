"""Attributable and prevented fractions, for counts and person-time, crude or adjusted.

Both restate one ratio R: the cases observed, over those expected with no exposure. The attributable
fraction is 1 - 1 / R, and the prevented fraction 1 - R. Among the exposed, R is the risk, rate or
odds ratio itself. Each function here that returns an R gives it a working that defines R, L and U.
"""

import math
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import numpy as np

from epiwidgets.core.checks import check_choice
from epiwidgets.core.formats import share_text
from epiwidgets.core.labels import Words
from epiwidgets.core.measures import Fit, Interval, wald_interval
from epiwidgets.core.results import Estimate, interval_of, make_estimate, needs_note
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.core.working import Sheet
from epiwidgets.stats.one_table import explain, formulas, reasons
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.impact import IF_CAUSAL

Among: TypeAlias = Literal["exposed", "population"]
Kind: TypeAlias = Literal["attributable", "prevented"]

_OBSERVED_OVER_EXPECTED = "Cases over those expected with no exposure"
_AS_IN_THE_TABLE = "It applies where as many are exposed as in this table."
_FROM_ODDS = (
    "The odds ratio stands in for the rate or risk ratio, which is right if controls were sampled "
    "as the cases arose or the outcome is rare."
)


def is_population(among: object) -> bool:
    return check_choice("among", among, ("exposed", "population")) == "population"


@quietly
def fraction(kind: Kind, among: Among, ratio: Estimate, words: Words, design: str) -> Estimate:
    """From a `ratio` that one of the functions below has returned."""
    value, lower, upper = np.array(interval_of(ratio))
    if kind == "attributable":
        interval = Interval(1 - 1 / value, 1 - 1 / lower, 1 - 1 / upper)
    else:
        interval = Interval(1 - value, 1 - upper, 1 - lower)
    notes = [*ratio.notes, _meaning(kind, among, interval.value, words)]
    notes += [_FROM_ODDS * (design == "case-control"), IF_CAUSAL]
    origin = ratio._origin
    methods = (*origin.methods, f"{kind}-exposed") if among == "exposed" else origin.methods
    if among == "population" and kind == "prevented":
        methods += ("prevented-population",)
    origin = origin._replace(methods=methods, working=_explain_fraction, inputs=(kind, ratio))
    return make_estimate(interval, ratio.level, ratio.method, notes, "difference", origin)


def _meaning(kind: Kind, among: Among, share: float, words: Words) -> str:
    if math.isnan(share):
        return ""
    if share < 0:
        more, other = ("fewer", "prevented") if kind == "attributable" else ("more", "attributable")
        call = f"{other}_fraction({'' if among == 'exposed' else f'among={among!r}'})"
        return (
            f"The fraction is negative because there are {more} cases than expected "
            f"{words.in_exposed}. The measure for that is {call}."
        )
    cases = f"cases of {words.outcome}" if words.outcome else "cases"
    where = words.in_exposed if among == "exposed" else "in the whole population"
    if kind == "attributable":
        return f"Of the {cases} {where}, {share_text(share)} are attributable to {words.exposure}."
    return (
        f"Of the {cases} that would otherwise have arisen {where}, {share_text(share)} were "
        f"prevented by {words.exposure}."
    )


def _explain_fraction(sheet: Sheet, result: Estimate, kind: Kind, ratio: Estimate) -> None:
    if working := ratio._origin.working:
        working(sheet, ratio, *ratio._origin.inputs)
    if kind == "attributable":
        sheet.step("Attributable fraction", "1 − 1 / R", result.value)
        sheet.limits("1 − 1 / L", "1 − 1 / U", result)
    else:
        sheet.step("Prevented fraction", "1 − R", result.value)
        sheet.limits("1 − U", "1 − L", result)


def _ratio(
    interval: Interval,
    source: Estimate,
    label: str,
    notes: list[str],
    methods: tuple[str, ...],
    working: Callable[..., None],
    *inputs: Any,
) -> Estimate:
    origin = source._origin._replace(methods=methods, working=working, inputs=inputs)
    return make_estimate(interval, source.level, label, notes, "ratio", origin)


def _explain_log_limits(sheet: Sheet, ratio: Estimate, spread: str, variance: Array) -> None:
    sheet.step("Standard error of ln(R)", f"SE = √({spread})", np.sqrt(variance))
    sheet.quantile(ratio.level)
    sheet.step("Lower limit of R", "L = R / exp(z × SE)", ratio.lower)
    sheet.step("Upper limit of R", "U = R × exp(z × SE)", ratio.upper)


def among_the_exposed(ratio: Estimate, name: str, limits: str) -> Estimate:
    label = f"Among the exposed, from the {limits} limits of the {name}"
    methods, notes = ratio._origin.methods, list(ratio.notes)
    return _ratio(interval_of(ratio), ratio, label, notes, methods, _explain_given, name)


def _explain_given(sheet: Sheet, ratio: Estimate, name: str) -> None:
    explain.give_estimate(sheet, "R", name, ratio)


def _table_fit(cells: Cells, design: str) -> Fit:
    a, b, c, d = cells
    if design == "case-control":
        # The share of controls who are unexposed, over that of cases.
        return formulas.risk_ratio(Cells(d, b, c, a))
    # Fleiss's (b + fraction * (a + d)) / (n * c), arranged so that nothing is subtracted.
    spread = (a * d * (a + d) + b * (a * d + c**2)) / (cells.cases * cells.unexposed)
    return Fit(cells.cases * cells.unexposed / (cells.total * c), spread / (cells.total * c))


@quietly
def in_one_table(cells: Cells, design: str, ratio: Estimate) -> Estimate:
    """R for the population that a table's people, or its cases and controls, come from."""
    interval = wald_interval(_table_fit(cells, design), True, ratio.level)
    is_sampled = design == "case-control"
    notes = [
        "The controls must show how common the exposure is." if is_sampled else _AS_IN_THE_TABLE
    ]
    if math.isnan(interval.lower):
        lacking = {
            "cases": cells.cases,
            "controls" if is_sampled else "unexposed people": (
                cells.noncases if is_sampled else cells.unexposed
            ),
            "unexposed cases": cells.c,
            "unexposed controls": cells.d,
        }
        cause = next(name for name, count in lacking.items() if not count)
        state = "is undefined" if math.isnan(interval.value) else "has no interval"
        notes.insert(0, f"The fraction in the population {state}: there are no {cause}.")
    elif needs_note(interval):
        cause = str(reasons.table_cause(cells, "odds_ratio"))
        notes.insert(0, f"The interval has no width, because {cause}.")
    key = "attributable-cases" if is_sampled else "attributable-population"
    label = "In the population, log interval"
    return _ratio(interval, ratio, label, notes, (key,), _explain_table, cells, design)


def _explain_table(sheet: Sheet, ratio: Estimate, cells: Cells, design: str) -> None:
    explain.give_cells(sheet, cells, sheet.words(design).cells)
    if design == "case-control":
        formula, spread = "(d / (b + d)) / (c / (a + c))", "a / (c × (a + c)) + b / (d × (b + d))"
    else:
        formula = "((a + c) / (a + b + c + d)) / (c / (c + d))"
        spread = "(b + (1 − 1 / R) × (a + d)) / ((a + b + c + d) × c)"
    sheet.step(_OBSERVED_OVER_EXPECTED, f"R = {formula}", ratio.value)
    _explain_log_limits(sheet, ratio, spread, _table_fit(cells, design).variance)


@quietly
def in_person_time(share: float, ratio: Estimate, limits: str) -> Estimate:
    """R for a population with this share of exposed time, which has no sampling error."""
    interval = Interval(*(1 + share * (np.array(interval_of(ratio)) - 1)))
    label = f"In the population, from the {limits} limits of the rate ratio"
    notes, methods = [*ratio.notes, _AS_IN_THE_TABLE], (*ratio._origin.methods, "attributable-time")
    return _ratio(interval, ratio, label, notes, methods, _explain_person_time, share, ratio)


def _explain_person_time(sheet: Sheet, ratio: Estimate, share: float, rates: Estimate) -> None:
    sheet.given("p", "the share of person-time that is exposed", share)
    sheet.given("IRR", "rate ratio", rates.value)
    sheet.given("L₁", "its lower limit", rates.lower)
    sheet.given("U₁", "its upper limit", rates.upper)
    sheet.step(_OBSERVED_OVER_EXPECTED, "R = 1 + p × (IRR − 1)", ratio.value)
    sheet.step("Lower limit of R", "L = 1 + p × (L₁ − 1)", ratio.lower)
    sheet.step("Upper limit of R", "U = 1 + p × (U₁ − 1)", ratio.upper)


def _strata_fit(adjusted: Fit, a: Array, c: Array, overlap: Array) -> Fit:
    ratio, cases = adjusted.value, a + c
    covariance = (c * (1 - ratio * overlap) + a * (1 - overlap)) / cases
    spread = a**2 * adjusted.variance + 2 * a * (ratio - 1) * covariance
    spread += (ratio - 1) ** 2 * a * c / cases
    return Fit(cases / (c + a / ratio), spread / (a + ratio * c) ** 2)


@quietly
def in_strata(
    ratio: Estimate, name: str, variance: Array, a: Array, c: Array, overlap: Array = 0
) -> Estimate:
    """R for the population, from a Mantel-Haenszel ratio and the exposed and unexposed cases.

    The variance is Greenland's (1987), in which the ratio and the cases' exposure are correlated.
    Where people are counted, a case is also in its own denominator, which weakens the correlation:
    `overlap` allows for that, so that one stratum gives Fleiss's limits.
    """
    adjusted = Fit(np.float64(ratio.value), variance)
    interval = wald_interval(_strata_fit(adjusted, a, c, overlap), True, ratio.level)
    notes = [*ratio.notes, f"It takes the {name} to hold in every stratum."]
    if ratio.value == 0:
        notes.append("The fraction in the population is undefined, since that ratio is 0.")
    label = f"In the population, from the {name}, log interval"
    methods, inputs = (*ratio._origin.methods, "attributable-cases"), (adjusted, a, c, overlap)
    return _ratio(interval, ratio, label, notes, methods, _explain_strata, name, *inputs)


def _explain_strata(
    sheet: Sheet, ratio: Estimate, name: str, adjusted: Fit, a: Array, c: Array, overlap: Array
) -> None:
    sheet.given("M", name, adjusted.value)
    sheet.given("V", "the variance of its logarithm", adjusted.variance)
    sheet.given("A", "exposed cases in all strata", a)
    sheet.given("C", "unexposed cases in all strata", c)
    sheet.step(_OBSERVED_OVER_EXPECTED, "R = (A + C) / (A / M + C)", ratio.value)
    shared = "2 × A"
    if overlap:
        sheet.given("K", "Σ(a × c / n) / Σ(a × (c + d) / n), over the strata", overlap)
        shared += " × (1 − K × (A + M × C) / (A + C))"
    spread = f"(A² × V + (M − 1) × {shared} + (M − 1)² × A × C / (A + C)) / (A + M × C)²"
    _explain_log_limits(sheet, ratio, spread, _strata_fit(adjusted, a, c, overlap).variance)
