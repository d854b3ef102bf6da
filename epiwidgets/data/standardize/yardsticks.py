"""The standard population or the reference rates that `standardize` adjusts to."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from epiwidgets.core.alerts import Alert, alerts_among
from epiwidgets.core.errors import InputError, shown
from epiwidgets.data.grouping import Numbers
from epiwidgets.data.rows.rows import Selection
from epiwidgets.data.sources import Source, open_source
from epiwidgets.data.spelling import folded
from epiwidgets.data.standardize.adjusting import Reference
from epiwidgets.data.standardize.age_column import code_of
from epiwidgets.data.standardize.age_table import AgeTable
from epiwidgets.data.standardize.denominators import Request
from epiwidgets.data.standardize.layouts import long_layout, open_table
from epiwidgets.stats.standardization.age_matching import Ages
from epiwidgets.stats.standardization.calculator import Rates
from epiwidgets.stats.standardization.standards import StandardWeights

_WEIGHTS = ("weight", "weights", "population", "pop", "standard")


class _Read(NamedTuple):
    ages: Ages
    #: A row for each of the data's strata, if the table has them.
    events: Numbers
    population: Numbers
    notes: list[str]


def chosen_standard(
    standard: object, table: AgeTable, request: Request
) -> tuple[object, list[str]]:
    """Weights from the data or another table, with notes; any other standard as it was given."""
    if isinstance(standard, str) and standard == "total":
        return _own_standard(table), []
    is_file = isinstance(standard, os.PathLike) or (
        isinstance(standard, str) and Path(standard).suffix[1:2].isalpha()
    )
    if not is_file and not hasattr(standard, "columns"):
        return standard, []
    try:
        source = open_table(standard, None, {})
        strata = [name for name in request.adjust if source.has(name)]
        if strata and strata != request.adjust:
            raise InputError(f"It needs all of the columns {shown(request.adjust)}, or none.")
        layout = long_layout(source, request.age, _weight_column(source, request), "weight", strata)
        if layout.amount is None:
            raise InputError("It is not plain which column holds the weights. Call it 'weight'.")
        given = AgeTable(layout.source, layout.age, None, layout.amount, strata, Selection())
        read = _by_stratum(given, table, "standard")
        if given.added_over:
            read.notes.append(f"The standard was added up over {', '.join(given.added_over)}.")
    except InputError as error:
        raise InputError(f"In the standard: {error}") from None
    name = f"standard in {Path(str(standard)).name}" if is_file else "given weights"
    weights = read.population if strata else read.population[0]
    notes = [f"In the standard: {note}" for note in layout.notes]
    return StandardWeights(read.ages, weights, name, source.citation), [*notes, *read.notes]


def _weight_column(source: Source, request: Request) -> str | None:
    for name in (request.population, *_WEIGHTS):
        if name and source.has(name):
            return name
    labels = {folded(name) for name in (request.age or "age", *request.adjust)}
    numeric = [
        name
        for name, kind in source.schema.items()
        if kind.is_numeric() and folded(str(name)) not in labels
    ]
    return str(numeric[0]) if len(numeric) == 1 else None


def _own_standard(table: AgeTable) -> StandardWeights:
    population = table.population[:, table.columns(table.finest)]
    is_part = ~table.is_total(list(table.labels))
    is_known = ~np.isnan(population).any(axis=1)
    # Where the parts all lack a number, a total is the only population there is.
    is_used = is_known & is_part if (is_known & is_part).any() else is_known
    if not np.any(is_used):
        raise InputError(
            "standard='total' needs a group whose population is known at every age, and there is "
            "none. Name a standard, such as 'who-2000-2025', to see what each group lacks."
        )
    known = population[is_used]
    is_all = (is_used == is_part).all()
    whose = "all groups" if is_all else f"the {len(known):,} complete groups"
    weights = known.sum(axis=0)
    return StandardWeights(
        table.ages.ages(table.finest),
        weights.reshape(len(table.strata), -1) if table.strata else weights,
        f"population of {whose} together",
    )


def chosen_reference(reference: object, table: AgeTable, request: Request) -> Reference:
    if isinstance(reference, Rates):
        if request.adjust:
            raise InputError(
                f"A Rates has no {request.adjust[0]}, so with adjust= the reference must be a "
                "table like the data."
            )
        counts = reference._counts
        return Reference(*counts[:3], reference.citation, list(reference.notes))
    age, events = request.age or "age", request.events or "events"
    population = request.population or "population"
    try:
        names = [age, events, population, *request.adjust]
        source = open_source(reference, names, {}, labels=[age], only_columns=False)
        selection = request.selection.for_reference(source)
        given = AgeTable(
            source,
            age,
            events,
            population,
            [],
            selection,
            request.age_labels,
            adjust=request.adjust,
        )
    except InputError as error:
        raise InputError(f"reference must be a Rates, or a table like the data. {error}") from None
    read = _by_stratum(given, table, "reference")
    if (impossible := ((read.events > 0) & (read.population == 0)).any(axis=0)).any():
        raise InputError(
            f"The reference has events but no population at ages {_marked(read.ages, impossible)}. "
            "Fill in the population, or merge the band with its neighbor."
        )
    events_by_band, sizes = read.events.ravel(), read.population.ravel()
    return Reference(events_by_band, sizes, read.ages, source.citation, read.notes)


def _marked(ages: Ages, marks: Sequence[bool]) -> str:
    return shown([age for age, is_marked in zip(ages.labels, marks, strict=True) if is_marked])


def _by_stratum(given: AgeTable, table: AgeTable, noun: str) -> _Read:
    rows = [0]
    if given.labels:
        row_of = {tuple(map(code_of, key)): row for row, key in enumerate(given.keys())}
        rows = [row_of.get(tuple(map(code_of, key)), -1) for key in table.strata]
        if -1 in rows:
            lacking = ", ".join(map(str, table.strata[rows.index(-1)]))
            raise InputError(
                f"The {noun} has no rows for {lacking!r}. Add them, or spell it as the data do."
            )
    blocks = list(given.blocks())
    places = blocks[0][1] if len(blocks) == 1 else given.finest
    ages = given.ages.ages(places)
    events, population = (
        counts[np.ix_(rows, places)] for counts in (given.events, given.population)
    )
    if (lacking_ages := np.isnan(events + population).any(axis=0)).any():
        raise InputError(
            f"The {noun} has a suppressed or missing number at ages {_marked(ages, lacking_ages)}. "
            f"Use a larger population as the {noun}."
        )
    notes: list[str] = [Alert(f"In the {noun}: {note}") for note in alerts_among(given.notes)]
    notes += [f"In the {noun}: {note}" for row in rows for note in given.remarks[row]]
    return _Read(ages, events, population, notes)
