"""Matched sets as a table and in words, for both calculators and for `StratifiedExplorer`."""

from typing import NamedTuple

import numpy as np

from epiwidgets.core.display import MAX_PRINTED_ROWS, Table, table_of
from epiwidgets.core.formats import count_text, fill, when
from epiwidgets.core.labels import Words
from epiwidgets.core.measures import Interval
from epiwidgets.core.primitives import either, first_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.calculator import margins_table
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.phrases import Comparison, amount_text, as_array, in_a_row


class Pairs(NamedTuple):
    """Pairs of a case and a control, by who was exposed."""

    both_exposed: Array
    case_only: Array
    control_only: Array
    neither: Array

    @classmethod
    def among(cls, sets: Cells) -> "Pairs":
        """Those of the sets that have one case and one control."""
        a, b, c, d = sets
        kinds = a * b, a * d, c * b, c * d
        return cls(*((each * is_pair(sets)).sum() for each in kinds))

    @property
    def people(self) -> Cells:
        both, case_only, control_only, neither = self
        return Cells(
            both + case_only, both + control_only, control_only + neither, case_only + neither
        )


def is_pair(sets: Cells) -> Array:
    return (sets.cases == 1) & (sets.noncases == 1) & (sets.a * sets.c + sets.b * sets.d == 0)


def pair_table(pairs: Pairs, words: Words) -> Table:
    groups = words.exposed_heading, words.unexposed_heading
    header = ["Pairs", *(f"Control: {group}" for group in groups)]
    return margins_table(header, [f"Case: {group}" for group in groups], Cells(*pairs))


def sets_table(sets: Cells, words: Words, design: str) -> Table:
    """The pair table if it fits, and otherwise how many sets there are of each make-up."""
    if design == "case-control" and is_pair(sets).all():
        return pair_table(Pairs.among(sets), words)
    counts = np.column_stack(sets)
    kinds, sizes = np.unique(counts, axis=0, return_counts=True)
    order = np.argsort(-sizes, kind="stable")[:MAX_PRINTED_ROWS]
    names = [f"{size:,} with" for size in sizes[order]]
    rows = np.vstack([kinds[order], counts.sum(axis=0)])
    return table_of(
        ["Matched sets", *words.cells],
        [[*names, f"All {len(counts):,}"], *count_text(rows.T)],
        hidden=len(kinds) - MAX_PRINTED_ROWS,
    )


def pairs_that_differ(pairs: Pairs) -> Array:
    differ = as_array(pairs.case_only + pairs.control_only)
    total = amount_text(sum(pairs))
    some = fill(
        "Of {pairs} matched pairs, {differ} {verb} in exposure: only the case was exposed in {b}, "
        "and only the control in {c}.",
        pairs=total,
        differ=amount_text(differ),
        verb=np.where(differ == 1, "differs", "differ"),
        b=amount_text(pairs.case_only),
        c=amount_text(pairs.control_only),
    )
    none = fill("Of {pairs} matched pairs, none differs in exposure.", pairs=total)
    return either(differ == 0, none, some)


def sets_that_differ(sets: Cells, design: str) -> Array:
    of_sets = fill(
        "Of {sets} matched sets, {differ} have members who differ in both exposure and outcome.",
        sets=amount_text(np.size(sets.a)),
        differ=amount_text(np.count_nonzero(sets.is_informative)),
    )
    if design != "case-control":
        return of_sets
    return either(is_pair(sets).all(), pairs_that_differ(Pairs.among(sets)), of_sets)


def matched_finding(comparison: Comparison, estimate: Interval, p_value: Array) -> Array:
    estimate, p_value = Interval(*map(as_array, estimate)), as_array(p_value)
    words = {
        "name": comparison.name,
        "exposed": comparison.words.exposed,
        "value": comparison.quoted(estimate),
    }
    finding = first_of(
        (np.isnan(estimate.value), fill("That gives no matched {name}.", **words)),
        otherwise=fill("The matched {name} for {exposed} is {value}.", **words),
    )
    is_extreme = np.isinf(comparison.size(estimate.value))
    return in_a_row(
        finding,
        when(is_extreme, "It comes from an empty cell, and cannot be taken at face value."),
        when(~np.isnan(estimate.value), comparison.certainty(estimate, p_value)),
    )
