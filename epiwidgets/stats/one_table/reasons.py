"""Why a table's number is zero, infinite or undefined. Calculators and widgets share these."""

import numpy as np

from epiwidgets.core.citations import Provenance
from epiwidgets.core.formats import fill, when
from epiwidgets.core.labels import Group, Words
from epiwidgets.core.measures import Interval
from epiwidgets.core.primitives import contains, either, first_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells

NO_INFORMATIVE_STRATUM = "no stratum has both exposure groups, cases and non-cases"
UNDER_TWO_PEOPLE = "the fractional counts of a stratum add up to one person or less"
PLAIN_WORDS = Provenance().words()


def lacking(cells: Cells, measure: Array, words: Words) -> Array:
    """Who is missing from a table, among those that the measure and its interval need."""
    odds, ratio = measure == "odds_ratio", measure != "risk_difference"
    who = first_of(
        (cells.total == 0, "people"),
        (cells.exposed == 0, _anyone(words, "exposed")),
        (cells.unexposed == 0, _anyone(words, "unexposed")),
        (ratio & (cells.cases == 0), "cases"),
        (odds & (cells.noncases == 0), "non-cases"),
        (ratio & (cells.a == 0), words.people("cases", "exposed")),
        (ratio & (cells.c == 0), words.people("cases", "unexposed")),
        (odds & (cells.b == 0), words.people("non-cases", "exposed")),
        (odds & (cells.d == 0), words.people("non-cases", "unexposed")),
        otherwise="",
    )
    return when(who != "", fill("no {who}", who=who))


def _anyone(words: Words, group: Group) -> Array:
    named = fill("data on {group}", group=getattr(words, group))
    return either(words.has_named_groups, named, f"{group} people")


def why_no_interval(
    cells: Cells, measure: Array, estimate: Interval, words: Words, *, is_narrow: bool = False
) -> Array:
    """A few words to print in place of a table's interval; empty if it has a usable one."""
    has_none = np.isnan(estimate.lower)
    needed = np.where(has_none, measure, "odds_ratio")
    is_word = (words.counted != "") & ~contains(words.counted, " ")
    everyone = either(is_word, fill("all {counted}", counted=words.counted), "all are cases")
    why = np.where(
        cells.has_both_groups & (cells.noncases == 0),
        everyone,
        lacking(cells, needed, PLAIN_WORDS if is_narrow else words),
    )
    return when(has_none | (estimate.lower == estimate.upper), why)


def table_cause(cells: Cells, measure: Array, words: Words = PLAIN_WORDS) -> Array:
    return fill("there are {nobody}", nobody=lacking(cells, measure, words))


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
