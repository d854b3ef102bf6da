"""Limits that have no closed form: exact binomial limits, and score limits for two risks."""

import math

from epiwidgets.core import scipy
from epiwidgets.core.measures import Interval, normal_quantile, root_of
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import risk_difference, risk_ratio


def clopper_pearson(cases: float, people: float, level: float) -> Interval:
    if people == 0:
        return Interval(math.nan, math.nan, math.nan)
    tail, others = (1 - level) / 2, people - cases
    lower = scipy.special.betaincinv(cases, others + 1, tail) if cases else 0
    upper = scipy.special.betainccinv(cases + 1, others, tail) if others else 1
    return Interval(cases / people, lower, upper)


def _pulled_risk(cases: float, others: float, pull: float) -> float:
    """The risk at which a binomial log likelihood has the slope `pull`: a quadratic's root."""
    linear = pull + cases + others
    root = math.sqrt((pull + others - cases) ** 2 + 4 * cases * others)
    return 2 * cases / (linear + root) if linear > 0 else (linear - root) / (2 * pull)


def miettinen_nurminen(cells: Cells, level: float) -> Interval:
    """Score limits for a risk difference, with the factor N / (N - 1).

    The likeliest risks with a given difference have equal and opposite slopes, and the score
    statistic is that slope squared times the variance. Searching over the slope avoids the usual
    cubic, which fails next to a zero cell.
    """
    value = risk_difference(cells).value
    if not cells.has_both_groups or cells.total <= 1:
        return Interval(value, math.nan, math.nan)
    a, b, c, d = map(float, cells)
    target = normal_quantile(level) ** 2 * cells.total / (cells.total - 1)

    def limit(sign: int) -> float:
        def statistic(log_slope: float) -> float:
            slope = sign * math.exp(log_slope)
            exposed = _pulled_risk(a, b, slope) * _pulled_risk(b, a, -slope) / (a + b)
            base = _pulled_risk(c, d, -slope) * _pulled_risk(d, c, slope) / (c + d)
            return float(slope**2 * (exposed + base) - target)

        if value == -sign:
            return value  # type: ignore[no-any-return]
        slope = sign * math.exp(root_of(statistic))
        return _pulled_risk(a, b, slope) - _pulled_risk(c, d, -slope)

    return Interval(value, limit(1), limit(-1))


def koopman(cells: Cells, level: float) -> Interval:
    """Score limits for a risk ratio."""
    value = risk_ratio(cells).value
    if not cells.has_both_groups:
        return Interval(value, math.nan, math.nan)
    a, b, c, d = map(float, cells)
    z = normal_quantile(level)

    def score(log_ratio: float) -> float:
        """Rises with the ratio, and is zero at the estimate."""
        ratio = math.exp(log_ratio)
        first, second = ratio * (a + b + c), a + c + d
        root = math.hypot(first - second, 2 * math.sqrt(ratio * b * d))
        base = 2 * (a + c) / (first + second + root)
        exposed = ratio * base
        variance = exposed * (max(1 - exposed, 0) / (a + b) + ratio * max(1 - base, 0) / (c + d))
        return (ratio * c / (c + d) - a / (a + b)) / math.sqrt(variance) if variance else 0

    lower = math.exp(root_of(lambda log: score(log) + z)) if a else 0
    upper = math.exp(root_of(lambda log: score(log) - z)) if c else math.inf
    return Interval(value, lower, upper)
