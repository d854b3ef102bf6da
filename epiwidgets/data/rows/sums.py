"""Find the values of a column whose rows repeat other rows, by their numbers and not their names.

A table is cut into cells by its other columns. A value is a total if in every cell it holds the sum
of the rest, as nearly as rounding and suppression allow, and chance is no good explanation of that.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtr

from epiwidgets.data.grouping import Codes, Mask, Numbers, combinations

#: Agencies round populations, often to the nearest hundred, so that these seldom add up exactly.
TOLERANCE = 0.005
# A total may include events, such as those of unknown sex, that have no row of their own.
_UNLISTED_SHARE = 0.1
# Below these chances of so close a match, a value is taken for a total, or is worth a warning.
_SURE, _DOUBTFUL = 0.001, 0.01
# Even by design, two different populations seldom come closer to each other than this.
_POPULATION_SPREAD = 0.05
_ROUNDING_STEPS = (1000, 100, 10, 5, 3)
_FEWEST_TO_SHOW_ROUNDING = 8
_MOST_FOR_EVERY_SUBSET, _MOST_FOR_RUNS, _MOST_TRIED = 12, 1000, 300


class Numbered(NamedTuple):
    """The rows to search, with an entry for each."""

    levels: Codes
    cells: Codes
    #: How many rows of the data each stands for.
    rows: Numbers
    #: A column for each kind of count, and last for any population. NaN where there is no number.
    amounts: Numbers
    has_population: bool

    def only(self, kept: Mask) -> "Numbered":
        return Numbered(
            self.levels[kept],
            self.cells[kept],
            self.rows[kept],
            self.amounts[kept],
            self.has_population,
        )


class Total(NamedTuple):
    level: int
    is_sure: bool
    #: Its population is that of each part, as for all causes of death, and not their sum.
    shares_people: bool
    #: The cells that have parts too, and those where only the total has all the numbers.
    divided: Codes
    incomplete: Codes
    #: The largest difference beyond rounding: which amount, the total's, and the parts' sum.
    difference: tuple[int, float, float] | None


class _Match(NamedTuple):
    """One level beside the sum of the others, with a row for each cell and a column per amount."""

    stated: Numbers
    added: Numbers
    agrees: Mask
    #: For each amount, whether every cell agrees or has a gap that explains why not.
    fits: Mask
    shares_people: bool
    #: For each cell, whether the parts lack numbers that the total has.
    lacks_some: Mask


class Comparison:
    """Each level in each cell, beside the sum of the other levels in that cell."""

    def __init__(self, table: Numbered) -> None:
        self._table = table
        pairs, examples = combinations([table.levels, table.cells], len(table.rows))
        self._levels, self._cells = table.levels[examples], table.cells[examples]
        self._own = _sums(pairs, np.nan_to_num(table.amounts))
        self._unknown = _sums(pairs, np.isnan(table.amounts)) > 0
        self._rows = _sums(pairs, table.rows)
        self._added, self._other_rows = self._others(self._own), self._others(self._rows)
        self._counts = slice(-1 if table.has_population else None)

    def _others(self, values: Numbers | Mask) -> Numbers:
        return np.asarray(_sums(self._cells, values)[self._cells] - values)

    @cached_property
    def _details(self) -> tuple[Numbers, Mask, Numbers]:
        """How many other levels there are, whether any lacks a number, and their sum of squares."""
        parts = self._others(np.ones(len(self._cells)))
        return parts, self._others(self._unknown) > 0, self._others(self._own**2)

    def candidates(self) -> list[int]:
        """The levels that come near the sum of the others wherever there are others."""
        is_large = (self._own >= 0.7 * self._added) | self._unknown
        is_tested = self._other_rows > 0
        is_near = is_large & (self._own <= 1.5 * self._added) & (self._own > 0)
        near, small = (
            np.bincount(self._levels, is_tested & which) > 0
            for which in (is_near.any(axis=1), ~is_large.any(axis=1))
        )
        return list(np.flatnonzero(near & ~small).tolist())

    def _places(self, level: int) -> Codes:
        """Where this level shares a cell with others."""
        places = np.arange(*np.searchsorted(self._levels, [level, level + 1]))
        return places[self._other_rows[places] > 0]

    def repeats(self) -> Total | None:
        """The largest level, if the others hold it several times over, as nested areas do."""
        sizes = np.bincount(self._levels, self._own[:, 0])
        level, (second, largest) = int(sizes.argmax()), np.sort([0, *sizes])[-2:]
        places = self._places(level)
        if largest < 1.1 * second or not self._own[places, 0].any():
            return None
        times = round(self._added[places, 0].sum() / self._own[places, 0].sum())
        total = self.judge(level, times=times, tries=len(sizes)) if times > 1 else None
        return total._replace(incomplete=total.divided) if total and total.is_sure else None

    def judge(
        self, level: int, *, is_named: bool = False, times: int = 1, tries: int = 1
    ) -> Total | None:
        """Whether a level is the others' total.

        `is_named` if it is called one. `tries` is how many guesses this one was picked from.
        """
        at = self._places(level)
        if not len(at):
            return None
        if len(at) < self._sizes[0]:
            tries = max(tries, self._sizes[1])  # Any level might match in a few cells.
        match = self._match(at, times)
        if is_named:
            is_sure = True if match.fits.all() else None
        else:
            is_sure = self._weigh(at, match, times, tries)
        if is_sure is None:
            return None
        cells = self._cells[at]
        is_complete = ~self._unknown[at].any(axis=1)
        incomplete = cells[is_complete & (match.shares_people | match.lacks_some)]
        return Total(level, is_sure, match.shares_people, cells, incomplete, self._worst(match))

    def _match(self, at: Codes, times: int) -> _Match:
        parts, lacking = self._details[0][at], self._details[1][at]
        stated, added, known = self._own[at], self._added[at] / times, ~self._unknown[at]
        has_gap = lacking | (parts < parts.max())[:, None]
        excess = stated - added
        is_exact = (np.isclose(stated, added, rtol=1e-9) | has_gap | ~known).all(axis=0)

        # Where one amount adds up exactly, a wider gap in another is still put down to rounding.
        noise = np.sqrt(parts + 1)[:, None]
        share = _POPULATION_SPREAD if is_exact.any() else TOLERANCE
        rounding = np.maximum(np.minimum(noise, stated / 20), self._steps * noise)
        slack = np.maximum(share * stated, rounding)
        room = np.zeros_like(stated)
        room[:, self._counts] = _UNLISTED_SHARE * stated[:, self._counts]
        agrees = known & (excess >= -slack) & (excess <= slack + np.where(has_gap, 0, room))
        agrees &= ~has_gap | (excess <= np.maximum(TOLERANCE * stated, rounding))
        fits = agrees | ~known | (has_gap & (excess > 0))

        shares_people = self._table.has_population and not fits[:, -1].all()
        if shares_people:
            each = self._added[at, -1] / parts
            is_same = np.abs(stated[:, -1] - each) <= TOLERANCE * each
            fits[:, -1], agrees[:, -1] = is_same | ~known[:, -1] | lacking[:, -1], False
        lacks_some = (has_gap & ~agrees).any(axis=1) | lacking[:, self._counts].any(axis=1)
        return _Match(stated, added, agrees, fits.all(axis=0), bool(shares_people), lacks_some)

    def _weigh(self, at: Codes, match: _Match, times: int, tries: int) -> bool | None:
        """True for a match beyond chance, False for one worth a warning, and otherwise None."""
        parts, squares = self._details[0][at], self._details[2][at]
        other_rows, sums = self._other_rows[at], times * match.added
        # A sum says something only if two or more rows went into it.
        telling = match.agrees & match.fits & (match.stated > 0) & (other_rows > 1)[:, None]
        is_spread = (squares < sums**2 * (1 - 1e-9)).any(axis=1)
        has_parts = np.where(parts > 1, is_spread, other_rows > self._rows[at])
        if not (telling.any(axis=1) & has_parts).any():
            return None
        chance, is_exact = self._chance(match.stated, match.added, telling)
        # Made-up and modeled tables scale one column of numbers, so that 1 + 2 = 3 throughout.
        first = int(telling.any(axis=0).argmax())
        shapes = (
            squares[telling[:, first], first]
            / np.maximum(sums[telling[:, first], first], 1e-9) ** 2
        )
        is_scaled = parts.max() > 1 and np.ptp(shapes) < 1e-9
        if not match.fits.all():
            # Events or population add up, and the other does not.
            return False if chance * tries < _SURE**2 and not is_scaled else None
        is_plain = is_exact and tries == 1 and (parts.max() > 2 or not match.shares_people)
        if chance * tries < _SURE and (is_plain or not is_scaled):
            return True
        sums_people = self._table.has_population and telling[:, -1].any()
        is_whole = tries == 1 and 2 * match.agrees[:, 0].sum() >= len(at)
        is_doubtful = chance * tries < _DOUBTFUL or (is_whole and (is_exact or sums_people))
        return False if is_doubtful else None

    def _worst(self, match: _Match) -> tuple[int, float, float] | None:
        shares = np.abs(match.stated - match.added) / np.maximum(match.stated, 1) * match.agrees
        if self._table.has_population:
            shares[shares[:, -1] <= TOLERANCE, -1] = 0
        row, column = np.unravel_index(shares.argmax(), shares.shape)
        worst = int(column), float(match.stated[row, column]), float(match.added[row, column])
        return worst if shares.max() > 1e-9 else None

    @cached_property
    def _sizes(self) -> tuple[int, int]:
        """How many cells and levels there are."""
        return len(np.unique(self._cells)), len(np.unique(self._levels))

    @cached_property
    def _steps(self) -> Numbers:
        """What each amount was rounded to, if enough different numbers show it."""
        steps = []
        for column in self._own.T:
            values = np.unique(column)
            found = (step for step in _ROUNDING_STEPS if not (values % step).any())
            steps.append(next(found, 0) if len(values) >= _FEWEST_TO_SHOW_ROUNDING else 0)
        return np.array(steps, dtype=float)

    def _chance(self, stated: Numbers, added: Numbers, telling: Mask) -> tuple[float, bool]:
        """How likely so close a match is for a separate group that is as large as all the others.

        Also whether the match is exact.
        """
        is_exact = bool(np.allclose(stated[telling], added[telling], rtol=1e-9))
        has_several = telling.any(axis=1).sum() > 1
        chance = 1.0
        for place, chosen in enumerate(telling.T):
            if not chosen.any():
                continue
            # The same numbers again, as for each month, are no further evidence.
            totals, sums = np.unique([stated[chosen, place], added[chosen, place]], axis=1)
            # Round numbers meet more easily, which only an exact match in several cells outweighs.
            step = 1 if is_exact and has_several else _roundness(totals, sums)
            spread = np.sqrt(totals + sums)
            if self._table.has_population and place == telling.shape[1] - 1:
                spread = np.maximum(spread, _POPULATION_SPREAD * totals)
            if np.allclose(totals, sums, rtol=1e-9):
                chance *= np.minimum(1, step / (np.sqrt(2 * np.pi) * spread)).prod()
            else:
                distances = (np.abs(totals - sums) + step / 2) / spread
                chance *= chdtr(len(totals), (distances**2).sum())
        return float(chance), is_exact


def _sums(groups: Codes, values: Numbers | Mask) -> Numbers:
    if values.ndim == 1:
        return np.bincount(groups, values).astype(float)
    return np.stack([np.bincount(groups, column) for column in values.T], axis=1).astype(float)


def _roundness(totals: Numbers, sums: Numbers) -> Numbers:
    """The largest power of ten that divides both."""
    powers = 10.0 ** np.arange(10)[:, None]
    return np.asarray(
        np.where((totals % powers == 0) & (sums % powers == 0), powers, 1).max(axis=0)
    )


def subtotals(table: Numbered) -> Iterator[Total]:
    """The levels that are the sum of only some of the others, as a region is of its districts."""
    levels, places = np.unique(table.levels, return_inverse=True)
    if not 3 < len(levels) <= _MOST_FOR_RUNS:
        return
    is_few = len(levels) <= _MOST_FOR_EVERY_SUBSET
    tries = len(levels) * (2 ** (len(levels) - 1) if is_few else len(levels) ** 2 // 2)
    # Cells where a number is withheld cannot show which levels belong together.
    has_gap = _sums(table.cells, np.isnan(table.amounts))[table.cells] > 0
    amounts = np.where(has_gap, 0, table.amounts)
    found: set[int] = set()
    guesses = (_close_subsets if is_few else _equal_runs)(places, table.cells, amounts)
    for _, (place, parts) in zip(range(_MOST_TRIED), guesses, strict=False):
        if place not in found:
            family = table.only(np.isin(places, [place, *parts]))
            if total := Comparison(family).judge(int(levels[place]), tries=tries):
                found.add(place)
                yield total._replace(incomplete=total.incomplete[:0])  # It cannot stand for all.


def _close_subsets(levels: Codes, cells: Codes, amounts: Numbers) -> Iterator[tuple[int, Codes]]:
    """Each level with the sets of others that come nearest to its events, the best first."""
    count = levels.max() + 1
    subsets = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
    subsets = subsets[subsets.sum(axis=1) > 1]
    # Three stretches of the table tell subsets apart far better than its margin does.
    events = amounts[:, 0] if amounts[:, 0].any() else amounts[:, -1]
    sizes = np.bincount(levels * 3 + cells % 3, events, count * 3).reshape(count, 3)
    errors = np.abs((subsets @ sizes)[:, None] - sizes).sum(axis=2) / np.maximum(sizes.sum(1), 1)
    errors[(subsets == 1) | (sizes.sum(axis=1) == 0)] = np.inf
    close = np.argwhere(errors < 0.03)
    for subset, level in close[np.argsort(errors[tuple(close.T)], kind="stable")].tolist():
        yield level, np.flatnonzero(subsets[subset])


def _equal_runs(levels: Codes, cells: Codes, amounts: Numbers) -> Iterator[tuple[int, Codes]]:
    """Each level with a run of neighbors that add up to it, as published tables order them."""
    count = levels.max() + 1
    starts, ends = np.triu_indices(count + 1, 2)
    # With a random weight for each cell, one wrapping sum stands for a level's whole column.
    weights = np.random.default_rng(0).integers(2**63, size=cells.max() + 1, dtype=np.uint64)
    for column in amounts.T:
        prints = np.zeros(count, dtype=np.uint64)
        np.add.at(prints, levels, weights[cells] * np.rint(column).astype(np.uint64))
        reached = np.concatenate([np.zeros(1, dtype=np.uint64), prints.cumsum()])
        runs = reached[ends] - reached[starts]
        for run in np.flatnonzero(pd.Index(runs).isin(prints[prints > 0]))[:_MOST_TRIED]:
            for level in np.flatnonzero(prints == runs[run]).tolist():
                if not starts[run] <= level < ends[run]:
                    yield level, np.arange(starts[run], ends[run])
