"""A closed cohort with constant rates, and the three places in it from which controls can come."""

from typing import NamedTuple

import numpy as np

from epiwidgets.core.primitives import choose
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells


class Group(NamedTuple):
    """The exposed or the unexposed. What it counts, it counts per member of the whole cohort."""

    share: Array
    rate: Array

    def cases(self, years: Array) -> Array:
        return -self.share * np.expm1(-self.rate * years)

    def noncases(self, years: Array) -> Array:
        return self.share * np.exp(-self.rate * years)

    def person_time(self, years: Array) -> Array:
        return self.cases(years) / self.rate

    def source_of_controls(self, years: Array, sampling: Array) -> Array:
        sources = {
            "cumulative": self.noncases(years),
            "case-cohort": self.share,
            "density": self.person_time(years),
        }
        return choose(sampling, sources)


class Cohort(NamedTuple):
    exposed: Group
    unexposed: Group

    @classmethod
    def from_rates(cls, exposed_share: Array, base_rate: Array, rate_ratio: Array) -> "Cohort":
        return cls(
            Group(exposed_share, base_rate * rate_ratio), Group(1 - exposed_share, base_rate)
        )

    def table(self, years: Array) -> Cells:
        """The whole cohort at the end of follow-up."""
        one, zero = self
        return Cells(one.cases(years), one.noncases(years), zero.cases(years), zero.noncases(years))

    def case_control_table(self, years: Array, sampling: Array) -> Cells:
        """Every case, and as many controls."""
        cases = self.table(years)
        exposed, unexposed = (group.source_of_controls(years, sampling) for group in self)
        sampled = cases.cases / (exposed + unexposed)
        return Cells(cases.a, sampled * exposed, cases.c, sampled * unexposed)
