"""The four counts of a 2x2 table, and its margins."""

from typing import NamedTuple

import numpy as np

from epiwidgets.stats.tracing import Array


class Cells(NamedTuple):
    """One table if the fields are numbers, or one table per stratum if they are arrays."""

    a: Array  # exposed cases
    b: Array  # exposed non-cases
    c: Array  # unexposed cases
    d: Array  # unexposed non-cases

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

    @property
    def exposed(self) -> Array:
        return self.a + self.b

    @property
    def unexposed(self) -> Array:
        return self.c + self.d

    @property
    def cases(self) -> Array:
        return self.a + self.c

    @property
    def noncases(self) -> Array:
        return self.b + self.d

    @property
    def total(self) -> Array:
        return self.exposed + self.unexposed

    @property
    def exposed_risk(self) -> Array:
        return self.a / self.exposed

    @property
    def base_risk(self) -> Array:
        return self.c / self.unexposed

    @property
    def has_both_groups(self) -> Array:
        return (self.exposed > 0) & (self.unexposed > 0)

    @property
    def is_informative(self) -> Array:
        """No margin is zero."""
        return self.has_both_groups & (self.cases > 0) & (self.noncases > 0)

    @property
    def has_zero(self) -> Array:
        return (self.a == 0) | (self.b == 0) | (self.c == 0) | (self.d == 0)

    def collapsed(self) -> "Cells":
        """The crude table: all strata added together."""
        return Cells(*(cell.sum() for cell in self))

    def with_half_added(self, where: Array) -> "Cells":
        """Haldane's correction, on the chosen tables."""
        return Cells(*(cell + np.where(where, 0.5, 0) for cell in self))


def sum_over(used: Array, terms: Array) -> Array:
    """The sum over the strata in use, whose terms alone are sure to be defined."""
    return np.where(used, terms, 0).sum()
