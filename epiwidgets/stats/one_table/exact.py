"""Exact inference on an odds ratio given the margins, which one table and many strata share."""

import math
from functools import reduce
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epiwidgets.core.checks import are_whole, require_whole
from epiwidgets.core.errors import InputError
from epiwidgets.core.measures import ChiSquare, Interval, root_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table import reasons
from epiwidgets.stats.one_table.cells import Cells

_Floats: TypeAlias = NDArray[np.float64]

# A peak this high can be squared without overflow, and leaves room for tails of 1e-320 of it.
_PEAK, _FLOOR = 1e150, 1e-170
_TIE = 1e-7


def possible_values(cells: Cells) -> float:
    """How far the total of exposed cases can range: the sum of each stratum's smallest margin."""
    return float(np.sum(cells.smallest_margin))


class _Spread(NamedTuple):
    """Relative chances of the counts from `start` on, without the tails that underflow."""

    start: int
    chances: _Floats

    def trimmed(self) -> "_Spread":
        chances = self.chances / self.chances.max() * _PEAK
        kept = np.flatnonzero(chances > _FLOOR)
        return _Spread(self.start + int(kept[0]), chances[kept[0] : kept[-1] + 1])

    def plus(self, other: "_Spread") -> "_Spread":
        return _Spread(self.start + other.start, np.convolve(self.chances, other.chances)).trimmed()

    def times(self, copies: int) -> "_Spread":
        if copies == 1:
            return self
        doubled = self.plus(self).times(copies // 2)
        return doubled.plus(self) if copies % 2 else doubled


class Conditional:
    """Counts are measured from the fewest exposed cases that the margins allow."""

    def __init__(self, cells: Cells) -> None:
        a, b, c, d = (np.rint(np.atleast_1d(cell)) for cell in cells)
        above, below = np.minimum(a, d), np.minimum(b, c)
        self._observed, self._most = int(above.sum()), int(possible_values(Cells(a, b, c, d)))
        # Matched sets repeat a few shapes many times, so each shape is worked out once.
        shapes = np.column_stack([above + below, np.abs(a - d), np.abs(b - c)])[above + below > 0]
        shapes, self._copies = np.unique(shapes, axis=0, return_counts=True)
        self._logs = [_log_weights(*shape) for shape in shapes]

    def odds_ratio(self, level: float, *, midp: bool) -> Interval:
        """The conditional maximum likelihood estimate, or with `midp` the median-unbiased one."""
        if not self._most:
            return Interval(math.nan, 0, math.inf)
        center = self._likeliest()
        start, chances = self._total(center)
        logs, gaps = np.log(chances / _PEAK**0.5), np.arange(len(chances)) + start - self._observed
        own = np.where(gaps == 0, 0.5 if midp else 1, 0)
        step = 1 / math.sqrt(np.average(gaps**2, weights=chances))

        def where_tail_is(chance: float, side: int) -> float:
            tail = own + (side * gaps > 0)

            def excess(shift: float) -> float:
                tilted = logs + shift * gaps
                return side * float(
                    np.average(tail, weights=np.exp(tilted - tilted.max())) - chance
                )

            return math.exp(center + root_of(excess, step=step))

        at_least, at_most = self._observed == 0, self._observed == self._most
        if at_least or at_most:
            value = 0 if at_least else math.inf
        else:
            value = where_tail_is(0.5, 1) if midp else math.exp(center)
        lower = 0 if at_least else where_tail_is((1 - level) / 2, 1)
        return Interval(value, lower, math.inf if at_most else where_tail_is((1 - level) / 2, -1))

    def p_value(self, *, midp: bool = False) -> float:
        """The chance, with no association, of a total no more probable than the observed one.

        The mid-p value doubles the smaller tail instead, so that it agrees with mid-p limits.
        """
        if not self._most:
            return 1
        start, chances = self._total(0)
        if not 0 <= self._observed - start < len(chances):
            return 0
        if midp:
            seen, shares = self._observed - start, chances / chances.sum()
            return doubled_tail(
                shares[:seen].sum(), shares[seen], shares[seen + 1 :].sum(), midp=True
            )
        as_rare = chances <= chances[self._observed - start] * (1 + _TIE)
        return min(float(chances[as_rare].sum() / chances.sum()), 1)

    def _likeliest(self) -> float:
        """The log odds ratio whose mean is the observed total, or just short of it at an end."""
        target = min(max(self._observed, 0.5), self._most - 0.5)
        sizes = np.array([len(logs) for logs in self._logs])
        starts = np.cumsum(sizes) - sizes
        logs = np.concatenate(self._logs)
        counts = np.arange(len(logs)) - np.repeat(starts, sizes)

        def excess(log_ratio: float) -> float:
            tilted = logs + log_ratio * counts
            tilted -= np.repeat(np.maximum.reduceat(tilted, starts), sizes)
            chances = np.exp(np.maximum(tilted, -700))  # An underflow is slow.
            means = np.add.reduceat(chances * counts, starts) / np.add.reduceat(chances, starts)
            return float(means @ self._copies - target)

        return root_of(excess)

    def _total(self, log_ratio: float) -> _Spread:
        spreads = []
        for logs, copies in zip(self._logs, self._copies, strict=True):
            tilted = logs + log_ratio * np.arange(len(logs))
            one = _Spread(0, np.exp(tilted - tilted.max() + math.log(_PEAK))).trimmed()
            spreads.append(one.times(int(copies)))
        # Adding in pairs keeps most of the arrays short.
        while len(spreads) > 1:
            spreads = [reduce(_Spread.plus, spreads[i : i + 2]) for i in range(0, len(spreads), 2)]
        return spreads[0]


def doubled_tail(below: float, at: float, above: float, *, midp: bool) -> float:
    """Twice the smaller tail, from the chances of a count below, at and above the one observed."""
    return min(2 * float(min(below, above) + (at / 2 if midp else at)), 1)


def _log_weights(width: float, main_gap: float, cross_gap: float) -> _Floats:
    """Of the tables with these margins, from ratios of neighbors: factorials would lose digits."""
    rising = np.arange(1, width + 1)
    falling = width + 1 - rising
    ratios = falling * (falling + cross_gap) / (rising * (rising + main_gap))
    return np.concatenate([[0], np.cumsum(np.log(ratios))])


#: Time grows with the smallest margin, added over strata. At this size it is a few seconds.
MAX_SIZE = 1_000_000

NO_STATISTIC = (
    "An exact test has no statistic or degrees of freedom: its p-value adds up the chances of "
    "all results no more probable than the one observed."
)
DOUBLED_TAIL = "This test has no statistic: its p-value is twice the smaller tail."


def is_quick(cells: Cells) -> bool:
    """Whether exact results can go into a summary unasked."""
    return are_whole(cells) and possible_values(cells) <= MAX_SIZE / 100


def _conditional(cells: Cells, method: str, instead: str) -> Conditional:
    require_whole(cells, method, instead)
    if (size := possible_values(cells)) > MAX_SIZE:
        raise InputError(
            f"method={method!r} is limited to tables whose smallest margin (added over strata) is "
            f"{MAX_SIZE:,}, but here it is {size:,.0f}. With counts this large, use the "
            f"large-sample method={instead!r}."
        )
    return Conditional(cells)


def odds_ratio(cells: Cells, method: str, instead: str, level: float) -> tuple[Interval, str]:
    """The interval, and the name of its method."""
    midp = method == "midp"
    name = "Median-unbiased, mid-p" if midp else "Conditional maximum likelihood, exact"
    return _conditional(cells, method, instead).odds_ratio(level, midp=midp), f"{name} interval"


def test(cells: Cells, method: str, instead: str) -> ChiSquare:
    p_value = _conditional(cells, method, instead).p_value(midp=method == "midp")
    return ChiSquare(math.nan, math.nan, p_value)


def end_note(name: str, interval: Interval, cause: Array) -> Array:
    """Why an estimate with exact or score limits is 0, infinite or undefined."""
    if math.isnan(interval.lower) or 0 < interval.value < math.inf:
        return reasons.estimate_note(name, interval, cause)
    if math.isnan(interval.value):
        return f"The {name} is undefined: {cause}. No value is ruled out."
    state, limit = ("∞", "lower") if interval.value else ("0", "upper")
    return f"The {name} is {state}: {cause}. Only its {limit} limit is informative."
