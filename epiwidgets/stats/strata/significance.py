"""Chi-square tests of association and of homogeneity."""

import numpy as np

from epiwidgets.core.measures import SLACK, ChiSquare, Fit, chi_square, is_ratio, linearized
from epiwidgets.core.primitives import where
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells, sum_over
from epiwidgets.stats.one_table.formulas import (
    margins_product,
    squared_excess,
    table_fit,
)
from epiwidgets.stats.strata.pooling import (
    Pooled,
    inverse_variance,
    mh_odds_ratio,
    mh_odds_ratio_sums,
    woolf,
)


def hypergeometric_variance(cells: Cells) -> Array:
    n = cells.total
    return margins_product(cells) / (n**2 * (n - 1))


def _cmh_sums(cells: Cells) -> tuple[Array, ...]:
    too_small = cells.is_informative & (cells.total <= 1)
    return cells.sum_informative(hypergeometric_variance(cells)), np.count_nonzero(too_small)


def _total_excess(cells: Cells) -> Array:
    """Σ(ad - bc) / n, from the two sums that the Mantel-Haenszel odds ratio needs anyway."""
    top, bottom = cells.summed(mh_odds_ratio_sums)[:2]
    return top - bottom


def cochran_mantel_haenszel(cells: Cells, *, corrected: bool) -> ChiSquare:
    """With the hypergeometric variance, which needs more than one person in each stratum."""
    variance, too_small = cells.summed(_cmh_sums)
    return chi_square(squared_excess(_total_excess(cells), corrected) / variance, 1, too_small == 0)


def fails_mantel_fleiss(cells: Cells) -> Array:
    """Whether the expected exposed cases are within 5 of a bound (Mantel and Fleiss 1980)."""
    excess = _total_excess(cells)
    down, up = np.minimum(cells.a, cells.d).sum(), np.minimum(cells.b, cells.c).sum()
    # Exactly 5 passes, however it was rounded.
    return np.minimum(down - excess, up + excess) < 5 - SLACK


def woolf_association(cells: Cells) -> ChiSquare:
    pooled = woolf(cells, "odds_ratio")
    return chi_square(np.log(pooled.value) ** 2 / pooled.variance, 1, pooled.used.any())


def squared_gaps(strata: Fit, pooled: Pooled, ratio: bool) -> Array:
    return pooled.weights * (linearized(strata.value, ratio) - linearized(pooled.value, ratio)) ** 2


def inverse_variance_q(strata: Fit, used: Array, ratio: bool) -> ChiSquare:
    gaps = squared_gaps(strata, inverse_variance(strata, used, ratio), ratio)
    df = used.sum() - 1
    return chi_square(sum_over(used, gaps), df, df > 0)


def woolf_homogeneity(cells: Cells, measure: str) -> ChiSquare:
    return inverse_variance_q(table_fit(cells, measure), cells.is_informative, is_ratio(measure))


def breslow_day_terms(cells: Cells, odds_ratio: Array) -> tuple[Array, Array]:
    """Each stratum's exposed cases less those fitted at this odds ratio, and their variance.

    The excess x solves (a - x)(d - x) = odds ratio (b + x)(c + x). The textbook root divides by
    (1 - odds ratio), and finds a fitted cell near zero by subtraction, though that cell decides
    the variance. These forms only add positive terms.
    """
    a, b, c, d = cells
    main, cross = cells.products[0], odds_ratio * cells.products[1]
    main_sum, cross_sum = cells.diagonals[0], odds_ratio * cells.diagonals[1]
    root = np.sqrt(
        (a - d) ** 2
        + (odds_ratio * (b - c)) ** 2
        + 2 * (main_sum * cross_sum + 2 * (odds_ratio * main + cross))
    )
    excess = 2 * (main - cross) / (main_sum + cross_sum + root)
    # The product of either fitted diagonal serves; take that of the one that grew.
    product = np.where(
        excess < 0,
        main - excess * (main_sum - excess),
        cross + excess * (cross_sum + odds_ratio * excess),
    )
    return excess, product / root


def _breslow_day_sums(cells: Cells, odds_ratio: Array) -> tuple[Array, ...]:
    excess, variance = breslow_day_terms(cells, odds_ratio)
    return (cells.sum_informative(excess**2 / variance),)


def breslow_day(cells: Cells, *, tarone: bool) -> ChiSquare:
    """Breslow and Day (1980), at the Mantel-Haenszel odds ratio; Tarone's (1985) correction."""
    odds_ratio = mh_odds_ratio(cells).value
    (statistic,) = cells.summed(_breslow_day_sums, odds_ratio)
    if tarone:
        excess, variance = map(cells.sum_informative, breslow_day_terms(cells, odds_ratio))
        statistic = np.maximum(statistic - excess**2 / variance, 0)
    df = np.count_nonzero(cells.is_informative) - 1
    return chi_square(statistic, df, where(df > 0, np.isfinite(np.log(odds_ratio)), False))


def usual_homogeneity(cells: Cells, measure: str) -> ChiSquare:
    if measure == "odds_ratio":
        return breslow_day(cells, tarone=False)
    return woolf_homogeneity(cells, measure)


def _small_expected_counts(cells: Cells) -> tuple[Array, ...]:
    limit = 5 * cells.total * cells.is_informative
    groups, outcomes = (cells.exposed, cells.unexposed), (cells.cases, cells.noncases)
    return (sum([np.count_nonzero(group * each < limit) for group in groups for each in outcomes]),)


def is_sparse(cells: Cells) -> Array:
    """Whether over a fifth of the expected counts are below 5 (Cochran's rule of thumb)."""
    (small,) = cells.summed(_small_expected_counts)
    return np.greater(5 * small, 4 * np.count_nonzero(cells.is_informative))


def are_tiny(cells: Cells) -> Array:
    """Whether most strata have a margin of 2 or less, as matched sets do.

    Homogeneity tests need large strata. On tiny ones they fail, however many there are.
    """
    used = cells.is_informative
    is_tiny = used & (cells.smallest_margin <= 2)
    return np.greater(2 * np.count_nonzero(is_tiny), np.count_nonzero(used))
