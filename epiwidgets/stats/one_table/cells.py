"""The four counts of a 2x2 table, and its margins."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from epiwidgets.core.tracing import Array

# The arrays of this many strata stay in the processor's cache, where arithmetic is several times
# as fast as in main memory. With longer ones, BLAS would also start threads for a dot product.
_BLOCK = 8192


class _kept:
    """`functools.cached_property` without the lock that in Python 3.11 costs more than a margin."""

    def __init__(self, compute: Callable[[Any], Array]) -> None:
        self._compute, self._name, self.__doc__ = compute, compute.__name__, compute.__doc__

    def __get__(self, cells: Any, _owner: object) -> Array:
        if cells is None:
            return self
        value = cells.__dict__[self._name] = self._compute(cells)
        return value


class _Counts(NamedTuple):
    a: Array  # exposed cases
    b: Array  # exposed non-cases
    c: Array  # unexposed cases
    d: Array  # unexposed non-cases


class Cells(_Counts):
    """One table if the fields are numbers, or one table per stratum if they are arrays."""

    @classmethod
    def from_rows(cls, rows: Array) -> "Cells":
        return cls(rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3])

    @classmethod
    def from_risks(
        cls, exposed_risk: Array, base_risk: Array, exposed: Array = 1.0, unexposed: Array = 1.0
    ) -> "Cells":
        """The counts expected in groups of the given sizes."""
        return cls(
            exposed * exposed_risk,
            exposed * (1 - exposed_risk),
            unexposed * base_risk,
            unexposed * (1 - base_risk),
        )

    @_kept
    def exposed(self) -> Array:
        return self.a + self.b

    @_kept
    def unexposed(self) -> Array:
        return self.c + self.d

    @_kept
    def cases(self) -> Array:
        return self.a + self.c

    @_kept
    def noncases(self) -> Array:
        return self.b + self.d

    @_kept
    def total(self) -> Array:
        return self.exposed + self.unexposed

    @_kept
    def products(self) -> Array:
        """a d and b c."""
        return self.a * self.d, self.b * self.c

    @_kept
    def diagonals(self) -> Array:
        """a + d and b + c."""
        return self.a + self.d, self.b + self.c

    @_kept
    def smallest_margin(self) -> Array:
        return np.minimum(self.a, self.d) + np.minimum(self.b, self.c)

    @_kept
    def exposed_risk(self) -> Array:
        return self.a / self.exposed

    @_kept
    def base_risk(self) -> Array:
        return self.c / self.unexposed

    @_kept
    def divisor(self) -> Array:
        """The total, but 1 for an empty stratum, so that its terms are 0 and not 0/0."""
        return self.total + (self.total == 0)

    @_kept
    def has_both_groups(self) -> Array:
        return (self.exposed > 0) & (self.unexposed > 0)

    @_kept
    def is_informative(self) -> Array:
        """No margin is zero, which is so just when one diagonal has no zero."""
        return ((self.a > 0) & (self.d > 0)) | ((self.b > 0) & (self.c > 0))

    @_kept
    def has_zero(self) -> Array:
        return (self.a == 0) | (self.b == 0) | (self.c == 0) | (self.d == 0)

    @_kept
    def _known_sums(self) -> dict[object, tuple[Array, ...]]:
        return {}

    def summed(self, sums: Callable[..., tuple[Array, ...]], *inputs: Array) -> tuple[Array, ...]:
        """``sums(self, *inputs)``, for a function whose results add up over strata."""
        known: dict[object, tuple[Array, ...]] = self._known_sums
        if sums in known:
            return known[sums]
        if not isinstance(self.a, np.ndarray) or len(self.a) <= _BLOCK:
            totals = sums(self, *inputs)
        else:
            blocks = (self._block(slice(i, i + _BLOCK)) for i in range(0, len(self.a), _BLOCK))
            totals = tuple(np.sum([sums(block, *inputs) for block in blocks], axis=0))
        if not inputs:
            known[sums] = totals
        return totals

    def _block(self, strata: slice) -> "Cells":
        return Cells(*(cell[strata] for cell in self))

    def sum_informative(self, terms: Array) -> Array:
        return sum_over(self.is_informative, terms)

    def collapsed(self) -> "Cells":
        """The crude table: all strata added together."""
        return Cells(*(cell.sum() for cell in self))

    def with_half_added(self, where: Array) -> "Cells":
        """Haldane's correction, on the chosen tables."""
        return Cells(*(cell + np.where(where, 0.5, 0) for cell in self))


def sum_over(used: Array, terms: Array) -> Array:
    """The sum over the strata in use, whose terms alone are sure to be defined."""
    return np.where(used, terms, 0).sum()
