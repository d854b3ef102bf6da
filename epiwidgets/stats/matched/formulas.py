"""Pairs of a case and a control.

Given their total, the two kinds of discordant pair are binomial, just as the events of two groups
with equal person-time are. So those formulas serve here too.
"""

import math

import numpy as np

from epiwidgets.core import scipy
from epiwidgets.core.measures import Interval, root_of
from epiwidgets.stats.person_time.formulas import Followed
from epiwidgets.stats.strata.matched_sets import Pairs


def discordant(pairs: Pairs) -> Followed:
    return Followed(pairs.case_only, np.float64(1), pairs.control_only, np.float64(1))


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
