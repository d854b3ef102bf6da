"""Why a pooled number is zero, infinite or undefined. Calculators and widgets share these."""

import numpy as np

from epiwidgets.core.formats import fill, strata_text, when
from epiwidgets.core.labels import Words
from epiwidgets.core.primitives import first_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.reasons import NO_INFORMATIVE_STRATUM, UNDER_TWO_PEOPLE, lacking
from epiwidgets.stats.strata.pooling import Pooled, standardized_risks


def mantel_haenszel_cause(pooled: Pooled, measure: Array, words: Words) -> Array:
    odds = measure == "odds_ratio"
    a, c = words.people("cases", "exposed"), words.people("cases", "unexposed")
    b, d = words.people("non-cases", "exposed"), words.people("non-cases", "unexposed")
    no_pair = "no stratum has both {first} and {second}"
    none = "the strata with both exposure groups have no {people}"
    return first_of(
        (odds & ~pooled.used.any(), NO_INFORMATIVE_STRATUM),
        (odds & (pooled.value == 0), fill(no_pair, first=a, second=d)),
        (odds, fill(no_pair, first=b, second=c)),
        (~pooled.used.any(), "no stratum has both exposed and unexposed people"),
        (np.isnan(pooled.value), fill(none, people="cases")),
        (pooled.value == 0, fill(none, people=a)),
        otherwise=fill(none, people=c),
    )


def woolf_cause(pooled: Pooled, labels: Array) -> Array:
    blocking = pooled.used & ((pooled.weights == 0) | np.isinf(pooled.weights))
    return np.where(
        pooled.used.any(),
        fill("there is a zero cell in {strata}", strata=strata_text(labels, blocking)),
        NO_INFORMATIVE_STRATUM,
    )


def standardized_cause(
    cells: Cells, weights: Array, measure: Array, labels: Array, words: Words
) -> Array:
    one_sided = (weights > 0) & ~cells.has_both_groups
    exposed, base = standardized_risks(cells, weights)
    missing = lacking(Cells.from_risks(exposed.value, base.value), measure, words)
    return first_of(
        (weights.sum() == 0, "the standard population has no people"),
        (
            one_sided.any(),
            fill(
                "an exposure group is empty in {strata}",
                strata=strata_text(labels, one_sided),
            ),
        ),
        otherwise=fill("the weighted strata have {nobody}", nobody=missing),
    )


def cmh_cause(cells: Cells) -> Array:
    return np.where(cells.is_informative.any(), UNDER_TWO_PEOPLE, NO_INFORMATIVE_STRATUM)


def homogeneity_cause(cells: Cells, otherwise: Array) -> Array:
    return np.where(
        cells.is_informative.sum() < 2,
        "it needs two strata that have both exposure groups, cases and non-cases",
        otherwise,
    )


BRESLOW_DAY_CAUSE = "the Mantel-Haenszel odds ratio is 0 or ∞"
SPARSE_CMH = (
    "The counts are too small for the Cochran-Mantel-Haenszel p-value to be reliable "
    "(Mantel-Fleiss criterion below 5)."
)
TINY_STRATA = "Most strata are tiny, as matched sets are, so the homogeneity p-value is not valid."
SPARSE_HOMOGENEITY = "Many expected counts are below 5, so the homogeneity p-value is rough."


CONCORDANT = (
    "In {sets:,} of the {of:,} matched sets, all members have the same exposure or the same "
    "outcome. They say nothing of the odds ratio."
)
LEFT_OUT = "Left out of {what}, for having an empty row or column: {strata}."


def left_out_note(what: str, used: Array, labels: Array) -> Array:
    return when(~used.all(), fill(LEFT_OUT, what=what, strata=strata_text(labels, ~used)))
