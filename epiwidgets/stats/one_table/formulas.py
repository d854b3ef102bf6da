"""Measures of association and impact in one table, and their large-sample intervals and tests."""

import numpy as np

from epiwidgets.core.measures import (
    MEASURES,
    ChiSquare,
    Fit,
    Interval,
    chi_square,
    normal_quantile,
)
from epiwidgets.core.primitives import choose
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells


def odds_ratio(cells: Cells) -> Fit:
    """The cross-product ratio, with Woolf's (1955) variance."""
    a, b, c, d = cells
    return Fit(a * d / (b * c), 1 / a + 1 / b + 1 / c + 1 / d)


def risk_ratio(cells: Cells) -> Fit:
    """With the variance of Katz et al. (1978)."""
    a, b, c, d = cells
    variance = b / (a * cells.exposed) + d / (c * cells.unexposed)
    return Fit(cells.exposed_risk / cells.base_risk, variance)


def risk_difference(cells: Cells) -> Fit:
    variance = risk(cells.a, cells.exposed).variance + risk(cells.c, cells.unexposed).variance
    return Fit(cells.exposed_risk - cells.base_risk, variance)


def table_fit(cells: Cells, measure: str) -> Fit:
    if measure == "odds_ratio":
        return odds_ratio(cells)
    return risk_ratio(cells) if measure == "risk_ratio" else risk_difference(cells)


def risk(cases: Array, people: Array) -> Fit:
    share = cases / people
    return Fit(share, share * (1 - share) / people)


def compare_risks(exposed: Fit, base: Fit, measure: str) -> Fit:
    """A measure of two independent risks, with its variance by the delta method."""

    def slope(share: Array) -> Array:
        return {
            "odds_ratio": 1 / (share * (1 - share)),
            "risk_ratio": 1 / share,
            "risk_difference": 1,
        }[measure]

    variance = exposed.variance * slope(exposed.value) ** 2 + base.variance * slope(base.value) ** 2
    return Fit(table_fit(Cells.from_risks(exposed.value, base.value), measure).value, variance)


def exposed_risk_at(base_risk: Array, effect: Array, measure: str) -> Array:
    """The risk in the exposed that an effect implies. It is not kept between 0 and 1."""
    if measure == "odds_ratio":
        return effect * base_risk / (1 - base_risk + effect * base_risk)
    implied = base_risk * effect if measure == "risk_ratio" else base_risk + effect
    # Decimals whose product or sum is exactly 1 can miss it by a bit in floating point.
    return np.where(np.abs(implied - 1) < 1e-15, 1, implied)


def exposed_risk_under(base_risk: Array, effect: Array, measure: Array) -> Array:
    """`exposed_risk_at`, for a measure that is picked from a menu."""
    return choose(measure, {name: exposed_risk_at(base_risk, effect, name) for name in MEASURES})


def wilson_interval(cases: Array, people: Array, level: float) -> Interval:
    """Wilson's (1927) score limits for a proportion."""
    z = normal_quantile(level)
    share, variance = risk(cases, people)
    center = share + z**2 / (2 * people)
    margin = z * np.sqrt(variance + z**2 / (4 * people**2))
    shrinkage = 1 + z**2 / people
    # At the two ends the limit is exactly the proportion; rounding would leave it just off.
    lower = np.where(cases == 0, share, (center - margin) / shrinkage)
    upper = np.where(cases == people, share, (center + margin) / shrinkage)
    return Interval(share, lower, upper)


def newcombe_interval(cells: Cells, level: float) -> Interval:
    """Newcombe's (1998) method 10 for a risk difference."""
    exposed = wilson_interval(cells.a, cells.exposed, level)
    base = wilson_interval(cells.c, cells.unexposed, level)
    value = risk_difference(cells).value
    down = np.sqrt((exposed.value - exposed.lower) ** 2 + (base.upper - base.value) ** 2)
    up = np.sqrt((exposed.upper - exposed.value) ** 2 + (base.value - base.lower) ** 2)
    return Interval(value, value - down, value + up)


def excess_cases(cells: Cells) -> Array:
    """Exposed cases observed, less those expected with no association."""
    ad, bc = cells.products
    return (ad - bc) / cells.divisor


def expected_cases(cells: Cells) -> Array:
    return cells.exposed * cells.cases / cells.total


def margins_product(cells: Cells) -> Array:
    return cells.exposed * cells.unexposed * cells.cases * cells.noncases


def squared_excess(excess: Array, corrected: bool) -> Array:
    """The continuity correction stops at zero, where it would otherwise overshoot."""
    return (np.maximum(np.abs(excess) - 0.5, 0) if corrected else excess) ** 2


def pearson(cells: Cells, *, corrected: bool) -> ChiSquare:
    variance = margins_product(cells) / cells.total**3
    statistic = squared_excess(excess_cases(cells), corrected) / variance
    return chi_square(statistic, 1, cells.is_informative)


def smallest_expected(cells: Cells) -> Array:
    """The smallest of the four counts expected with no association."""
    smaller_group = np.minimum(cells.exposed, cells.unexposed)
    return smaller_group * np.minimum(cells.cases, cells.noncases) / cells.total


#: The relative gap below which the two ratios count as close.
CLOSE = 0.1


def odds_ratio_at(base_risk: Array, risk_ratio: Array) -> Array:
    exposed_risk = exposed_risk_at(base_risk, risk_ratio, "risk_ratio")
    return odds_ratio(Cells.from_risks(exposed_risk, base_risk)).value


def first_order_odds_ratio(base_risk: Array, risk_ratio: Array) -> Array:
    """The tangent to the odds ratio at a base risk of zero."""
    return risk_ratio + base_risk * risk_ratio * (risk_ratio - 1)


def close_until(risk_ratio: Array) -> Array:
    """The base risk at which odds ratio / risk ratio first leaves 1 ± `CLOSE`."""
    gap = np.where(risk_ratio >= 1, CLOSE, -CLOSE)
    return np.minimum(gap / ((1 + gap) * risk_ratio - 1), 1)


def _distances(interval: Interval) -> Interval:
    """The same interval as distances from zero. It reaches zero if it spans it."""
    value, lower, upper = interval
    nearest = np.maximum(np.maximum(lower, -upper), 0)
    return Interval(*np.abs([value, nearest, np.maximum(upper, -lower)]))  # Never minus zero.


def number_needed(difference: Interval) -> Interval:
    """1 / |difference|. If its interval spans zero, these are the limits on the estimate's side."""
    value, lower, upper = difference
    size = _distances(difference)
    farthest = np.where(value < 0, -lower, np.where(value > 0, upper, size.upper))
    return Interval(1 / size.value, 1 / farthest, 1 / size.lower)


def e_value(risk_ratio: Interval) -> Interval:
    """VanderWeele and Ding (2017). The lower limit is the E-value of the limit nearest to 1."""

    def of(log_ratio: Array) -> Array:
        ratio = np.exp(log_ratio)
        return ratio + np.sqrt(ratio * np.expm1(log_ratio))

    return Interval(*map(of, _distances(Interval(*np.log(risk_ratio)))))


def chance_after(prevalence: Array, likelihood_ratio: Array) -> Array:
    """Bayes' rule: the chance of the condition, after a result with this likelihood ratio."""
    return 1 / (1 + (1 - prevalence) / (prevalence * np.asarray(likelihood_ratio)))
