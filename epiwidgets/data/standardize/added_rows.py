"""Signs that the rows added up for a group are not separate parts of its population."""

import numpy as np

from epiwidgets.data.grouping import Mask, Numbers
from epiwidgets.data.standardize.adjusting import Cautions, each_pattern
from epiwidgets.data.totals import POPULATION_TOLERANCE


def added_row_cautions(
    rows: Numbers, population: Numbers, least: Numbers, most: Numbers, labels: list[str]
) -> Cautions:
    """Each matrix has a row for each group and a column for each age band.

    `least` and `most` are the smallest and the largest population among a cell's `rows`.
    """
    is_added = (rows > 1) & (population > 0)

    def throughout(holds: Mask) -> Mask:
        return np.asarray(is_added.any(axis=1) & (holds | ~is_added).all(axis=1))

    yield (
        throughout(least == most),
        "Check the population: rows that were added up all have the same one. If they are the "
        "same people, as in rows for several causes, add that column to by=.",
    )
    is_half = np.abs(2 * most - population) <= POPULATION_TOLERANCE * most
    yield (
        throughout((rows > 2) & is_half),
        "Check the rows that were added up: at each age, one has the population of all the others "
        "together. If it is their total, everyone is counted twice, so remove it.",
    )
    usual = rows.max(axis=1, keepdims=True)
    is_regular = 2 * (rows == usual).sum(axis=1, keepdims=True) > len(labels)
    for which, ages in each_pattern(is_regular & (rows > 0) & (rows < usual), labels):
        yield which, f"Check {ages}: fewer rows were added up than at the other ages."
