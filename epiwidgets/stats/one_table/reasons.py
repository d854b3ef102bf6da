"""Why a table's number is zero, infinite or undefined. Calculators and widgets share these."""

import numpy as np

from epiwidgets.core.formats import fill, when
from epiwidgets.core.measures import Interval
from epiwidgets.core.primitives import first_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells

NO_INFORMATIVE_STRATUM = "no stratum has both exposure groups, cases and non-cases"
UNDER_TWO_PEOPLE = "the fractional counts of a stratum add up to one person or less"


def lacking(cells: Cells, measure: Array) -> Array:
    """Who is missing from a table, among those that the measure and its interval need."""
    odds, ratio = measure == "odds_ratio", measure != "risk_difference"
    return first_of(
        (cells.total == 0, "no people"),
        (cells.exposed == 0, "no exposed people"),
        (cells.unexposed == 0, "no unexposed people"),
        (ratio & (cells.cases == 0), "no cases"),
        (odds & (cells.noncases == 0), "no non-cases"),
        (ratio & (cells.a == 0), "no exposed cases"),
        (ratio & (cells.c == 0), "no unexposed cases"),
        (odds & (cells.b == 0), "no exposed non-cases"),
        (odds & (cells.d == 0), "no unexposed non-cases"),
        otherwise="",
    )


def why_no_interval(cells: Cells, measure: Array, estimate: Interval) -> Array:
    """A few words to print in place of a table's interval; empty if it has a usable one."""
    return first_of(
        (np.isnan(estimate.lower), lacking(cells, measure)),
        (estimate.lower == estimate.upper, lacking(cells, "odds_ratio")),
        otherwise="",
    )


def table_cause(cells: Cells, measure: Array) -> Array:
    return fill("there are {nobody}", nobody=lacking(cells, measure))


def estimate_note(name: Array, estimate: Interval, cause: Array) -> Array:
    """A sentence on an estimate with no usable interval; empty for an ordinary one."""
    state = first_of(
        (np.isnan(estimate.value), "undefined"),
        (np.isinf(estimate.value), "∞ and has no interval"),
        otherwise="0 and has no interval",
    )
    return first_of(
        (
            np.isnan(estimate.lower),
            fill("The {name} is {state}: {cause}.", name=name, state=state, cause=cause),
        ),
        (
            estimate.lower == estimate.upper,
            fill(
                "The interval of the {name} has no width, because every risk is 0 or 1. "
                "It understates the uncertainty.",
                name=name,
            ),
        ),
        otherwise="",
    )


def undefined_test_note(name: Array, statistic: Array, cause: Array) -> Array:
    return when(
        np.isnan(statistic), fill("The {name} test is undefined: {cause}.", name=name, cause=cause)
    )
