"""A population confounded by age, which is continuous, and the same population cut into bands."""

from typing import NamedTuple

import numpy as np

from epiwidgets.core.primitives import arange
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells

YOUNGEST, OLDEST = 40, 80
MOST_BANDS = 20
#: The risk in the unexposed, at whichever end of the ages it is highest.
HIGHEST_BASE_RISK = 0.2

_DECADES = (OLDEST - YOUNGEST) / 10
# The edges of 1 band, then those of 2, and so on, as fractions of the range of ages.
_ALL_EDGES = np.hstack([np.arange(k + 1) / k for k in range(1, MOST_BANDS + 1)])
_EDGES, _EDGE_INDEX = np.unique(_ALL_EDGES, return_inverse=True)
# The cells have no closed form. Between neighboring edges, Gauss's rule gives over ten digits.
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(4)


def exposed_share_at(fraction: Array, exposure_link: Array) -> Array:
    """At a fraction of the way from the youngest age to the oldest."""
    return 1 / (1 + np.exp(_DECADES * (0.5 - fraction) * np.log(exposure_link)))


class AgedPopulation(NamedTuple):
    """The share of the population that is in each cell and below each of `_ALL_EDGES`."""

    below: Cells

    @classmethod
    def of(cls, effect: Array, exposure_link: Array, outcome_link: Array) -> "AgedPopulation":
        # The size is 1. It ties the nodes to an input, so a program works them out, not lists them.
        edges = _EDGES * np.size(exposure_link)
        widths = (edges[1:] - edges[:-1])[:, None]
        ages = edges[:-1][:, None] + widths * (_NODES + 1) / 2
        weights = widths * _NODE_WEIGHTS / 2
        slope = _DECADES * np.log(outcome_link)
        risks = HIGHEST_BASE_RISK * np.exp(slope * ages - np.maximum(slope, 0))
        exposed = weights * exposed_share_at(ages, exposure_link)
        unexposed = weights - exposed

        def below(terms: Array) -> Array:
            return np.hstack([0, np.cumsum(terms.sum(axis=-1))])[_EDGE_INDEX]

        a, c = effect * below(exposed * risks), below(unexposed * risks)
        return cls(Cells(a, below(exposed) - a, c, below(unexposed) - c))

    def in_bands(self, bands: Array) -> Cells:
        """The share of the population in each cell of each of this many equal bands."""
        starts = (bands - 1) * (bands + 2) // 2 + arange(bands)
        return Cells(*(cell[starts + 1] - cell[starts] for cell in self.below))


def one_group_chances(shares: Cells, people: Array) -> Array:
    """The chance, for each band, that a random sample has no exposed or no unexposed there."""

    def none_in(share: Array) -> Array:
        return np.maximum(1 - share, 0) ** people

    return none_in(shares.exposed) + none_in(shares.unexposed) - none_in(shares.total)


def unmatched_share(shares: Cells, people: Array) -> Array:
    """The expected share of a sample whose band holds no one from the other exposure group."""
    one, zero = shares.exposed, shares.unexposed
    return (one * (1 - zero) ** (people - 1) + zero * (1 - one) ** (people - 1)).sum()
