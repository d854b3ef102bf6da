"""Three yes-or-no variables whose causes add up, so that every arrow is a risk difference."""

import itertools

import numpy as np

from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells

#: With two arrows this strong into one variable, its probability just stays from 0 to 1.
STRONGEST_ARROW = 0.5

# The eight kinds of person, with "no" as -1/2 and "yes" as 1/2.
_X, _Y, _Z = np.array(list(itertools.product((0.5, -0.5), repeat=3))).T


def population(role: Array, direct: Array, exposure_link: Array, outcome_link: Array) -> Cells:
    """Shares of the population, in the strata with the third variable and without it.

    Each variable is present in half of people. By that symmetry both strata have the same risk
    difference, so the adjusted one does not depend on how they are weighted.
    """

    def chance(value: Array, push: Array) -> Array:
        return 0.5 + 2 * value * push

    causes_exposure, causes_outcome = role == "confounder", role != "collider"
    on_exposure = np.where(causes_exposure, exposure_link * _Z, 0)
    on_outcome = direct * _X + np.where(causes_outcome, outcome_link * _Z, 0)
    on_third = np.where(causes_exposure, 0, exposure_link * _X) + np.where(
        causes_outcome, 0, outcome_link * _Y
    )
    shares = chance(_X, on_exposure) * chance(_Y, on_outcome) * chance(_Z, on_third)
    return Cells(shares[0:2], shares[2:4], shares[4:6], shares[6:8])


def total_effect(role: Array, direct: Array, exposure_link: Array, outcome_link: Array) -> Array:
    """The risk were everyone exposed, less the risk were no one."""
    return direct + np.where(role == "mediator", exposure_link * outcome_link, 0)
