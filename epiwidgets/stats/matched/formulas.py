"""Pairs of a case and a control.

Given their total, the two kinds of discordant pair are binomial, just as the events of two groups
with equal person-time are. So those formulas serve here too.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from epiwidgets.core.measures import Interval, root_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.person_time.formulas import Followed


class Pairs(NamedTuple):
    both_exposed: Array
    case_only: Array
    control_only: Array
    neither: Array

    @classmethod
    def among(cls, sets: Cells) -> "Pairs":
        """Those of the sets that have one case and one control."""
        a, b, c, d = sets
        both = a * b, a * d, c * b, c * d
        return cls(*(np.float64((each * is_pair(sets)).sum()) for each in both))

    @property
    def discordant(self) -> Followed:
        return Followed(self.case_only, np.float64(1), self.control_only, np.float64(1))

    @property
    def people(self) -> Cells:
        both, case_only, control_only, neither = self
        return Cells(
            both + case_only, both + control_only, control_only + neither, case_only + neither
        )


def is_pair(sets: Cells) -> Array:
    return (sets.cases == 1) & (sets.noncases == 1) & (sets.a * sets.c + sets.b * sets.d == 0)


def midp_odds_ratio(pairs: Pairs, level: float) -> Interval:
    b, c = np.rint([pairs.case_only, pairs.control_only])
    return Interval(b / c, _midp_lower(b, c, level), np.divide(1, _midp_lower(c, b, level)))


def _midp_lower(count: float, others: float, level: float) -> float:
    def excess(log_odds: float) -> float:
        tails = scipy.stats.binom.sf(
            [count - 1, count], count + others, scipy.special.expit(log_odds)
        )
        return float(np.mean(tails) - (1 - level) / 2)

    return math.exp(root_of(excess)) if count else 0
