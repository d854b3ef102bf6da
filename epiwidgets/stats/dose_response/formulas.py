"""Ordered levels of exposure. Counts have a row for each stratum and a column for each level."""

from typing import NamedTuple

import numpy as np

from epiwidgets.core.measures import ChiSquare, Fit, chi_square
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells, sum_over


class TrendTerms(NamedTuple):
    """For each stratum, the sum of the cases' scores, and its mean and variance with no trend."""

    observed: Array
    expected: Array
    variance: Array
    excess: Array  # observed - expected, with no digits lost to large scores
    used: Array


def trend_terms(cases: Array, noncases: Array, scores: Array) -> TrendTerms:
    people, m0 = cases + noncases, noncases.sum(axis=-1)
    n = people.sum(axis=-1)
    # Fractional counts can add up to one person or less, which leaves no variance.
    return _terms(cases, people, scores, m0 > 0, np.where(n > 1, m0 / (n - 1), np.nan))


def rate_trend_terms(events: Array, time: Array, scores: Array) -> TrendTerms:
    """With no trend, a stratum's events fall among the levels as its person-time does."""
    return _terms(events, time, scores, True, 1)


def _terms(cases: Array, people: Array, scores: Array, varies: Array, shrink: Array) -> TrendTerms:
    """`shrink` is the factor by which drawing cases without replacement lessens the variance."""
    n, m1 = people.sum(axis=-1), cases.sum(axis=-1)
    mean = np.where(n > 0, (people * scores).sum(axis=-1) / n, 0)
    lowest = np.where(people > 0, scores, np.inf).min(axis=-1)
    highest = np.where(people > 0, scores, -np.inf).max(axis=-1)
    used = (m1 > 0) & varies & (highest > lowest)
    centered = scores - mean[:, None]
    spread = (people * centered**2).sum(axis=-1)
    variance = m1 * shrink * spread / n
    return TrendTerms(
        (cases * scores).sum(axis=-1),
        m1 * mean,
        np.where(used, variance, 0),
        np.where(used, (cases * centered).sum(axis=-1), 0),
        used,
    )


def mantel_trend(terms: TrendTerms) -> ChiSquare:
    """Mantel's (1963) extension test."""
    return chi_square(terms.excess.sum() ** 2 / terms.variance.sum(), 1, terms.used.any())


def clear_directions(terms: TrendTerms, alpha: float) -> tuple[Array, Array]:
    """The strata with a rising trend, and with a falling one, allowing for their number."""
    each = chi_square(terms.excess**2 / terms.variance, 1, terms.used).p_value
    is_clear = each * terms.used.sum() < alpha
    return is_clear & (terms.excess > 0), is_clear & (terms.excess < 0)


def level_cells(cases: Array, noncases: Array, column: int) -> Cells:
    """The strata's 2x2 tables of one level against the reference level."""
    return Cells(cases[:, column], noncases[:, column], cases[:, 0], noncases[:, 0])


def standardized_ratio_terms(cells: Cells) -> Fit:
    """The cases to expect at the reference level had it this level's odds, with their variance."""
    a, b, _, d = cells
    expected = a * d / b
    return Fit(expected, expected * (d + expected + a) / b)


def standardized_ratio(cells: Cells) -> Fit:
    """Miettinen's (1972) ratio, with the reference level as the standard.

    It is undefined if a stratum with anyone in it has no non-cases at this level.
    """
    used = cells.total > 0
    expected, variance = (sum_over(used, term) for term in standardized_ratio_terms(cells))
    value = np.where((used & (cells.b == 0)).any(), np.nan, expected / cells.c.sum())
    return Fit(value, variance / expected**2 + 1 / cells.c.sum())
