"""The exact behavior of the sample odds ratio, over every table that two binomials can give.

The log odds ratio is a difference of two independent log odds. So its moments come from sums over
each group's counts, and not over every pair of them.
"""

from typing import NamedTuple

import numpy as np

from epiwidgets.core.primitives import arange, choose, extract, tally
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells

# Counts less likely than this are left out of a histogram, in which they could not be seen.
_INVISIBLE = 1e-6


class Binomial(NamedTuple):
    """The number of cases that a group can have, and the chance of each."""

    cases: Array
    noncases: Array
    chances: Array

    @classmethod
    def of(cls, size: Array, risk: Array) -> "Binomial":
        cases = arange(size + 1)
        log_ways = np.cumsum(np.where(cases > 0, np.log((size - cases + 1) / cases), 0))
        log_chances = log_ways + cases * np.log(risk) + (size - cases) * np.log1p(-risk)
        return cls(cases, size - cases, np.exp(log_chances))

    @property
    def has_zero(self) -> Array:
        return (self.cases == 0) | (self.noncases == 0)

    @property
    def chances_without_zero(self) -> Array:
        return np.where(self.has_zero, 0, self.chances)

    @property
    def log_odds(self) -> Array:
        """0 in place of an infinite one, to which no weight may be given."""
        return np.where(self.has_zero, 0, np.log(self.cases / self.noncases))

    @property
    def corrected_log_odds(self) -> Array:
        cells = Cells(self.cases, self.noncases, 0, 0).with_half_added(True)
        return np.log(cells.a / cells.b)

    def visible(self) -> "Binomial":
        return Binomial(*(extract(self.chances > _INVISIBLE, values) for values in self))


class Accuracy(NamedTuple):
    """Of an estimate of the log odds ratio."""

    bias: Array
    mean_squared_error: Array


class Study(NamedTuple):
    exposed: Binomial
    unexposed: Binomial

    @property
    def zero_chance(self) -> Array:
        one, zero = (np.where(group.has_zero, group.chances, 0).sum() for group in self)
        return one + zero - one * zero

    def accuracies(self, true_odds_ratio: Array) -> dict[str, Accuracy]:
        """With tables that have a zero discarded, with those corrected, and with all corrected."""

        def sums(weights: list[Array], log_odds: list[Array]) -> list[Array]:
            """The weighted sums of 1, of the error and of its square, over all tables."""
            (w1, w0), x1, x0 = weights, log_odds[0] - np.log(true_odds_ratio), log_odds[1]
            n1, n0, m1, m0 = w1.sum(), w0.sum(), (w1 * x1).sum(), (w0 * x0).sum()
            squares = (w1 * x1**2).sum() * n0 - 2 * m1 * m0 + (w0 * x0**2).sum() * n1
            return [n1 * n0, m1 * n0 - m0 * n1, squares]

        every, kept = [g.chances for g in self], [g.chances_without_zero for g in self]
        corrected = [group.corrected_log_odds for group in self]
        plain = sums(kept, [group.log_odds for group in self])
        always, needless = sums(every, corrected), sums(kept, corrected)
        return {
            "discard": Accuracy(plain[1] / plain[0], plain[2] / plain[0]),
            "if-zero": Accuracy(*(always[i] - needless[i] + plain[i] for i in (1, 2))),
            "always": Accuracy(always[1], always[2]),
        }

    def failures(self) -> tuple[Array, Array, Array]:
        """The chances that the uncorrected odds ratio is 0, is infinite, and is 0/0."""
        (none1, all1), (none0, all0) = ((g.chances[0], g.chances[-1]) for g in self)
        some1, some0 = (group.chances_without_zero.sum() for group in self)
        return (
            none1 * (some0 + all0) + some1 * all0,
            all1 * (some0 + none0) + some1 * none0,
            none1 * none0 + all1 * all0,
        )

    def histograms(self, correction: Array, width: float, bins: int) -> tuple[Array, Array]:
        """The chances of the finite log odds ratios, uncorrected and corrected.

        The bins are centered on no effect.
        """
        one, zero = (group.visible() for group in self)

        def binned(w1: Array, w0: Array, x1: Array, x0: Array) -> Array:
            return tally((x1 / width + bins / 2)[:, None] - x0 / width, w1[:, None] * w0, bins)

        kept = one.chances_without_zero, zero.chances_without_zero
        corrected = one.corrected_log_odds, zero.corrected_log_odds
        plain = binned(*kept, one.log_odds, zero.log_odds)
        always = binned(one.chances, zero.chances, *corrected)
        if_zero = np.maximum(always - binned(*kept, *corrected), 0) + plain
        return plain, choose(correction, {"always": always, "if-zero": if_zero})
