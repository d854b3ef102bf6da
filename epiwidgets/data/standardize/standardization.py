"""From a table of events and population by age to adjusted rates."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from epiwidgets.core.alerts import Alert, alerts_among, warn_of
from epiwidgets.core.checks import check_level, check_per
from epiwidgets.core.citations import Provenance
from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.formats import rate_text
from epiwidgets.core.labels import Labels, LabelsArgument, heading, read_labels, readable
from epiwidgets.core.tracing import quietly
from epiwidgets.data.grouping import Codes, Mask, Numbers
from epiwidgets.data.read.request import FileOptions
from epiwidgets.data.rows.rows import Selection
from epiwidgets.data.sources import Source, open_source
from epiwidgets.data.spelling import column_names
from epiwidgets.data.standardize.adjusting import (
    Adjustment,
    Cautions,
    Direct,
    Indirect,
    each_pattern,
)
from epiwidgets.data.standardize.age_table import AgeTable
from epiwidgets.data.standardize.rate_frame import COLUMNS, INDIRECT_COLUMNS, RateFrame
from epiwidgets.stats.person_time.formulas import rate
from epiwidgets.stats.standardization.age_matching import age_range
from epiwidgets.stats.standardization.calculator import Rates, Standard
from epiwidgets.stats.standardization.standards import StandardWeights

_MOST_DECIMALS = 9
_EXCESS = (
    "Check the population: it is smaller than the events at {}. It may be in thousands, or the "
    "columns may be swapped."
)


def standardize(
    data: object,
    *,
    age: str,
    events: str,
    population: str,
    standard: Standard | None = None,
    by: str | Sequence[str] | None = None,
    per: float = 100_000,
    method: Literal["gamma", "tiwari", "dobson", "exact", "byar", "midp"] | None = None,
    round_rates: int | None = None,
    reference: object = None,
    level: float = 0.95,
    age_labels: Mapping[Any, str | None] | None = None,
    where: Mapping[str, object] | None = None,
    same_people: str | Sequence[str] | None = None,
    labels: LabelsArgument = None,
    **file_options: Unpack[FileOptions],
) -> pd.DataFrame:
    """Age-adjusted rates for each group of a table.

    Rows that are totals of other rows are found by their numbers, and counted only once. `plot`
    compares the crude and adjusted rates.

    Parameters
    ----------
    data : data frame or path
        A pandas, Polars, PyArrow, DuckDB, Dask or PySpark frame, or any file that `read` takes.
    age, events, population : str
        Column names. The rows may be in any order.
    standard : str, dict or list
        For the direct method: a name such as "who-2000-2025", "total" for all groups together,
        ``{age label: weight}``, or a weight for each band from the youngest to the oldest.
    by : str or list of str, optional
        The columns that make the groups. Rows that differ only in other columns are added up.
    per : float
        The rates are per this many people.
    method : str, optional
        The interval: "gamma", "tiwari" or "dobson"; with `reference`, "exact", "byar" or "midp".
    round_rates : int, optional
        Round age-specific rates to this many decimals before weighting. CDC WONDER uses 1.
    reference : Rates, data frame or path, optional
        For the indirect method, in place of `standard`. A table needs the same three columns.
    level : float
        The confidence level.
    age_labels : dict, optional
        What codes in the age column mean, as in ``{1: "0-4", 2: "5-9", 99: "unknown"}``. It can
        also mend single labels, or call one a "total".
    where : dict, optional
        The rows to keep, such as ``{"sex": "F", "year": [2019, 2020]}``.
    same_people : str or list of str, optional
        Rows that differ only in these columns, such as the month or the cause, share one
        population, which is counted once. ``[]`` says that no rows do.
    labels : dict, optional
        The study's own words. "outcome" says what is counted, "by" heads the groups, and "strata"
        names them. By default they come from the columns' names or variable labels.
    **file_options
        `sheet`, `header`, `encoding`, `separator`, `decimal`, `names` and `zero`, as for `read`.

    Returns
    -------
    pandas.DataFrame
        The `by` columns, then events, population, crude_rate, adjusted_rate, lower, upper, method
        and note. The indirect method adds expected, smr, smr_lower and smr_upper. ``attrs`` holds
        the notes and the citation.

    Warns
    -----
    DataWarning
        If a value may be a total, rows that were added up repeat one population, or the ages look
        like codes.

    Notes
    -----
    A band with 0 events counts as a rate of 0. A group with no events has a rate of 0, and an upper
    limit by every method but Dobson's. A group with a suppressed count, a missing row, or no
    population in a band that has weight gets NaN, and its ``note`` says why.

    References
    ----------
    Fay MP, Feuer EJ (1997). Statistics in Medicine 16:791-801, for the gamma limits.
    Breslow NE, Day NE (1987). Statistical Methods in Cancer Research, volume II.

    Examples
    --------
    >>> town = pd.DataFrame(
    ...     {"age": ["0-44", "45-64", "65+"], "n": [12, 85, 410], "pop": [52e3, 26e3, 15e3]}
    ... )
    >>> rates = standardize(town, age="age", events="n", population="pop", standard="us-2000")
    >>> rates[["crude_rate", "adjusted_rate"]].round(1).to_numpy().tolist()
    [[545.2, 433.1]]
    """
    per, level = check_per(per), check_level(level)
    _check_method(standard, reference, round_rates)
    given = {"age": age, "events": events, "population": population}
    names = [name for key, value in given.items() for name in column_names(key, value or "")]
    factors = column_names("by", by, many=True)
    words, selection = read_labels(labels), Selection(where, same_people)
    columns_used = [*names, *factors, *selection.columns([age, *factors])]
    texts = [age, *selection.columns([age, *factors])]
    source = open_source(data, columns_used, file_options, labels=texts, only_columns=False)
    added = [*COLUMNS, *(() if reference is None else INDIRECT_COLUMNS)]
    if clashes := [name for name in factors if name in added]:
        raise InputError(f"The result has its own column {clashes[0]!r}. Rename that one in by.")
    table = AgeTable(source, age, events, population, factors, selection, age_labels)
    weights = (
        _own_standard(table) if isinstance(standard, str) and standard == "total" else standard
    )
    pooled = (
        None if reference is None else _reference_rates(reference, names, selection, age_labels)
    )

    numbers = {name: np.full(table.size, np.nan) for name in added if name not in COLUMNS[-2:]}
    adjustments: list[Adjustment] = []
    for groups, places in table.blocks():
        ages = table.ages.ages(places)
        with np.errstate(all="ignore"):
            adjustments.append(
                Direct(ages, weights, method, per, round_rates)
                if pooled is None
                else Indirect(ages, pooled, method, per)
            )
        for name, values in _adjust(table, groups, places, adjustments[-1], per, level).items():
            numbers[name][groups] = values

    notes = [""] * table.size
    for group, remarks in table.remarks.items():
        notes[group] = " ".join(sorted(remarks, key=lambda text: not text.startswith("No rate")))
    columns = {**numbers, "method": adjustments[0].label, "note": notes}
    frame = RateFrame({**_group_names(table, words), **{name: columns[name] for name in added}})
    frame.attrs.update(_facts(frame, source, table, adjustments, per, events, words), level=level)
    warn_of(frame.attrs["notes"])
    return frame


def _group_names(table: AgeTable, words: Labels) -> dict[str, list[object]]:
    if words.strata and len(table.labels) != 1:
        raise InputError("labels['strata'] names the groups of one column, so give by= just one.")
    return {name: list(words.named_strata(values)) for name, values in table.labels.items()}


def _check_method(standard: object, reference: object, decimals: object) -> None:
    if (standard is None) == (reference is None):
        raise InputError(
            "Give either standard=, such as 'who-2000-2025' or 'us-2000', for the direct method, "
            "or reference= for the indirect one."
        )
    if decimals is None:
        return
    if reference is not None:
        raise InputError("round_rates= is for the direct method. Leave it out with reference=.")
    is_whole = isinstance(decimals, Integral) and not isinstance(decimals, bool)
    if not is_whole or decimals not in range(_MOST_DECIMALS + 1):
        raise InputError(
            f"round_rates must be a number of decimals from 0 to {_MOST_DECIMALS}, but got "
            f"{shown(decimals)}. CDC WONDER uses round_rates=1."
        )


def _own_standard(table: AgeTable) -> StandardWeights:
    population = table.population[:, table.finest]
    is_known = ~np.isnan(population).any(axis=1)
    if not np.any(is_known):
        raise InputError(
            "standard='total' needs a group whose population is known at every age, and there is "
            "none. Name a standard, such as 'who-2000-2025', to see what each group lacks."
        )
    known = population[is_known]
    whose = "all groups" if len(known) == table.size else f"the {len(known):,} complete groups"
    return StandardWeights(
        table.ages.ages(table.finest), known.sum(axis=0), f"population of {whose} together"
    )


def _reference_rates(
    reference: object, names: list[str], selection: Selection, age_labels: object
) -> Rates:
    if isinstance(reference, Rates):
        return reference
    try:
        age, events, population = names
        source = open_source(reference, names, {}, labels=[age], only_columns=False)
        table = AgeTable(
            source, age, events, population, [], selection.for_reference(source), age_labels
        )
    except InputError as error:
        raise InputError(f"reference must be a Rates, or a table like the data. {error}") from None
    ((_, places),) = table.blocks()
    counts = table.events[0, places], table.population[0, places]
    labels = [table.ages.labels[place] for place in places]
    if lacking := [age for age, n in zip(labels, np.add(*counts), strict=True) if np.isnan(n)]:
        raise InputError(
            f"The reference has a suppressed or missing number at ages {shown(lacking)}, so it has "
            "no rate there. Use a larger population as the reference."
        )
    alerts = map(Alert, (f"In the reference: {note}" for note in alerts_among(table.notes)))
    notes = (*alerts, *(f"In the reference: {note}" for note in table.remarks[0]))
    return Rates(*counts, labels)._described_by(Provenance(notes=notes, citation=source.citation))


@quietly
def _adjust(
    table: AgeTable,
    groups: Codes,
    places: list[int],
    adjustment: Adjustment,
    per: float,
    level: float,
) -> dict[str, Numbers]:
    """The numbers of some groups. Their notes are added to the table's remarks."""
    cells = np.ix_(groups, np.array(places))
    events, population = table.events[cells], table.population[cells]
    labels = [table.ages.labels[place] for place in places]
    absent, suppressed = table.absent[cells], table.suppressed[cells]
    fewest, most = table.fewest[cells], table.most[cells]
    gaps = {
        _absence(table): absent,
        "the events are suppressed": suppressed & ~absent,
        "the events are missing": np.isnan(fewest) & ~absent,
        "the population is missing": np.isnan(population) & ~absent,
        "there are events but no population": (population == 0) & (fewest > 0),
    }

    def remark(among: Codes, cautions: Cautions) -> None:
        for which, text in cautions:
            for group in among[which].tolist():
                table.remarks[group].append(text)

    for cause, marked in gaps.items():
        patterns = each_pattern(marked, labels)
        remark(groups, ((which, f"No rate: {cause} at {ages}.") for which, ages in patterns))
    problems = sum(marked.any(axis=1).astype(int) for marked in gaps.values())
    is_bounded = suppressed.any(axis=1) & (problems == 1) & ~absent.any(axis=1)
    if is_bounded.any():
        ends = [(end[is_bounded], population[is_bounded]) for end in (fewest, most)]
        for group, text in zip(groups[is_bounded].tolist(), _ranges(adjustment, ends), strict=True):
            table.remarks[group] += filter(None, [text])

    is_whole: Mask = np.asarray(problems == 0)
    whole = events[is_whole], population[is_whole]
    excess = each_pattern(whole[0] > whole[1], labels)
    remark(groups[is_whole], ((which, _EXCESS.format(ages)) for which, ages in excess))
    remark(groups[is_whole], adjustment.cautions(*whole))
    totals = events.sum(axis=1), population.sum(axis=1)
    columns = {"events": totals[0], "population": totals[1]}
    columns["crude_rate"] = np.where(is_whole, rate(*totals).value * per, np.nan)
    for name, values in adjustment.columns(*whole, level).items():
        columns[name] = np.full(len(groups), np.nan)
        columns[name][is_whole] = values
    return columns


def _absence(table: AgeTable) -> str:
    if not table.hidden:
        return "there is no row"
    kinds = " or ".join(kind.removesuffix(" values") for kind in table.hidden)
    return f"rows with {kinds} counts are hidden, and so is their population,"


def _ranges(adjustment: Adjustment, ends: list[tuple[Numbers, Numbers]]) -> list[str]:
    """What the events and the adjusted rate must lie between, where that is known."""
    fewest, most = (events.sum(axis=1) for events, _ in ends)
    lowest, highest = (adjustment.rate(*end) for end in ends)
    texts = zip(fewest, most, rate_text(lowest), rate_text(highest), highest, strict=True)
    return [
        f"There are {a:,.15g} to {b:,.15g} events, so the adjusted rate is from {low} to {high}."
        if np.isfinite(top)
        else ""
        for a, b, low, high, top in texts
    ]


def _facts(
    frame: pd.DataFrame,
    source: Source,
    table: AgeTable,
    adjustments: list[Adjustment],
    per: float,
    events: str,
    words: Labels,
) -> dict[str, object]:
    first = adjustments[0]
    notes = [note for adjustment in adjustments for note in adjustment.notes]
    if lacking := frame["adjusted_rate"].isna().sum():
        notes.insert(
            0, f"No adjusted rate for {lacking:,} of {len(frame):,} groups: see the notes."
        )
    if len(adjustments) > 1:
        notes.append("The groups do not all have the same age bands, so compare them with care.")
    if table.hidden:
        notes.append("To get every rate, export again with zero and suppressed values shown.")
    counted = heading(words.outcome or readable(source.title(events))) or "Events"
    headings = [heading(readable(source.title(name))) for name in table.labels]
    span = age_range(table.ages.bands) if table.ages.bands else None
    ages = "" if span in (None, (0, np.inf)) else f" at ages {span}"
    facts: dict[str, object] = {
        "title": f"{counted} per {per:,.15g}{ages}, adjusted for age to {first.target}",
        "adjustment": f"{counted}{ages}, adjusted to {first.target}.",
        "counted": counted,
        "per": per,
        "by": list(table.labels),
        "headings": [heading(words.by)] if words.by and len(headings) == 1 else headings,
        "labels": words.as_dict(),
        "methods": [first.key],
        "notes": list(dict.fromkeys(filter(None, [*notes, *table.notes, *source.notes]))),
        "citation": source.citation,
        "sources": list(dict.fromkeys(filter(None, [source.citation, first.source]))),
    }
    if "query" in source.attributes:
        facts["query"] = source.attributes["query"]
    return facts
