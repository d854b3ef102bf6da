"""From a table of events and population by age to adjusted rates."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from os import PathLike
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from epiwidgets.core.alerts import warn_of
from epiwidgets.core.checks import check_choice, check_level, check_per
from epiwidgets.core.errors import InputError, WrongCall, shown
from epiwidgets.core.formats import rate_text
from epiwidgets.core.labels import Labels, LabelsArgument, heading, read_labels, readable
from epiwidgets.core.measures import Fit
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
from epiwidgets.data.standardize.comparing import compare_groups
from epiwidgets.data.standardize.denominators import Request, join
from epiwidgets.data.standardize.layouts import open_table, year_of
from epiwidgets.data.standardize.rate_frame import (
    COLUMNS,
    INDIRECT_COLUMNS,
    RATIO_COLUMNS,
    RateFrame,
)
from epiwidgets.data.standardize.yardsticks import chosen_reference, chosen_standard
from epiwidgets.stats.person_time.formulas import rate
from epiwidgets.stats.standardization.age_matching import age_range
from epiwidgets.stats.standardization.calculator import Standard

_MOST_DECIMALS, _VERY_OLD = 9, 95
_EXCESS = (
    "Check the population: it is smaller than the events at {}. It may be in thousands, or the "
    "columns may be swapped."
)


def standardize(
    data: object,
    *,
    age: str | None = None,
    events: str | None = None,
    population: str | None = None,
    standard: Standard | PathLike[str] | None = None,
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
    denominators: object = None,
    rename: Mapping[str, str | Mapping[Any, Any]] | None = None,
    absent: Literal["unknown", "zero"] = "unknown",
    adjust: str | Sequence[str] | None = None,
    compare: object = None,
    **file_options: Unpack[FileOptions],
) -> RateFrame:
    """Age-adjusted rates for each group of a table.

    Rows that are totals of other rows are found by their numbers, and counted only once. `plot`
    compares the crude and adjusted rates.

    Parameters
    ----------
    data : data frame or path
        A pandas, Polars, PyArrow, DuckDB, Dask or PySpark frame, or any file that `read` takes.
    age, events, population : str
        Column names. The rows may be in any order. With `denominators`, `population` is a column of
        that table; leave out `events` or `population` where ages or years head a table's columns,
        and `events` where each row is one case.
    standard : str, dict, list, data frame or path
        For the direct method: a name such as "who-2000-2025", "total" for all groups together,
        ``{age label: weight}``, a weight for each band from the youngest to the oldest, or a table
        of ages and weights.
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
    denominators : data frame or path, optional
        The populations, if `data` has only events. The two are matched by ages and by the columns
        that they share, and the finer bands are merged. Years across the columns become "year".
    rename : dict, optional
        The data's names for the denominators' columns or values, as in ``{"gender": "sex"}`` or
        ``{"sex": {"M": "Men"}}``.
    absent : {"unknown", "zero"}
        With `denominators`, what the events are where a table of counts has no row.
    adjust : str or list of str, optional
        Columns to adjust for besides age. A standard that has only ages weights their values
        equally.
    compare : optional
        A value of `by`, or ``{column: value}``: the group that each adjusted rate is divided by,
        within the other columns of `by`.
    **file_options
        `sheet`, `header`, `encoding`, `separator`, `decimal`, `names` and `zero`, as for `read`.

    Returns
    -------
    pandas.DataFrame
        The `by` columns, then events, population, crude_rate, adjusted_rate, lower, upper, method
        and note. The indirect method adds expected, smr, smr_lower and smr_upper, and `compare`
        adds ratio, ratio_lower and ratio_upper. ``attrs`` holds the notes and the citation.

    Warns
    -----
    DataWarning
        If a value may be a total, rows that were added up repeat one population, the ages look
        like codes, or some events have no denominator.

    Notes
    -----
    A band with 0 events counts as a rate of 0. A group with no events has a rate of 0, and an upper
    limit by every method but Dobson's. A group with a suppressed count, a missing row, or no
    population in a band that has weight gets NaN, and its ``note`` says why. A ratio of 0 or
    infinity has no interval.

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
    _check_method(standard, reference, round_rates, compare)
    for key, value in {"age": age, "events": events, "population": population}.items():
        column_names(key, value)
    factors, strata = column_names("by", by, many=True), column_names("adjust", adjust, many=True)
    words, selection = read_labels(labels), Selection(where, same_people)
    request = Request(age, events, population, factors, strata, selection, age_labels)
    added = [*COLUMNS, *(() if reference is None else INDIRECT_COLUMNS)]
    added += () if compare is None else RATIO_COLUMNS
    if clashes := [name for name in factors if name in added]:
        raise InputError(f"The result has its own column {clashes[0]!r}. Rename that one in by.")
    is_zero = check_choice("absent", absent, ("unknown", "zero")) == "zero"
    if denominators is None:
        if rename is not None or is_zero:
            raise InputError("rename= and absent= are for use with denominators=. Leave them out.")
        table, sources = _one_table(data, request, file_options)
    else:
        source = open_table(data, events, file_options)
        table, counts, sizes = join(source, denominators, request, rename, is_zero)
        sources = [counts.source, sizes]
        events = events or ("events" if counts.amount else "cases")
    if strata:
        table.spread(strata)
    weights, notes_on_standard = chosen_standard(standard, table, request)
    pooled = None if reference is None else chosen_reference(reference, table, request)
    table.notes += notes_on_standard

    numbers = {name: np.full(table.size, np.nan) for name in (*added, "variance")}
    adjustments: list[Adjustment] = []
    for groups, places in table.blocks():
        ages = table.ages.ages(places)
        with np.errstate(all="ignore"):
            adjustments.append(
                Direct(ages, table.stratum_names, weights, method, per, round_rates)
                if pooled is None
                else Indirect(ages, table.stratum_names, pooled, method, per)
            )
        for name, values in _adjust(table, groups, places, adjustments[-1], per, level).items():
            numbers[name][groups] = values

    names = _group_names(table, words)
    fit = Fit(numbers["adjusted_rate"], numbers["variance"])
    compared = None if compare is None else compare_groups(compare, table, names, fit, level)
    numbers |= compared.columns if compared else {}
    columns = {**numbers, "method": adjustments[0].label, "note": _group_notes(table)}
    frame = RateFrame({**names, **{name: columns[name] for name in added}})
    facts = _facts(frame, sources, table, adjustments, per, events or "", strata, words)
    frame.attrs.update(facts, level=level)
    if compared:
        frame.attrs.update(compare=compared.reference, methods=[adjustments[0].key, "direct-ratio"])
    warn_of(frame.attrs["notes"])
    return frame


def _one_table(
    data: object, request: Request, file_options: Mapping[str, Any]
) -> tuple[AgeTable, list[Source]]:
    age, events, population, by, adjust, selection, age_labels = request
    if age is None or events is None or population is None:
        raise WrongCall(
            "standardize needs the names of three columns: age=, events= and population=. If the "
            "population is in another table, give that as denominators=."
        )
    chosen = selection.columns([age, *by, *adjust])
    used = [age, events, population, *by, *adjust, *chosen]
    source = open_source(data, used, file_options, labels=[age, *chosen], only_columns=False)
    return AgeTable(source, age, events, population, by, selection, age_labels, adjust=adjust), [
        source
    ]


def _group_notes(table: AgeTable) -> list[str]:
    for group in np.flatnonzero(table.is_total(list(table.labels))).tolist():
        table.remarks[group].append("This is a total of other groups, so do not add it to them.")
    notes = [""] * table.size
    for group, remarks in table.remarks.items():
        notes[group] = " ".join(sorted(remarks, key=lambda text: not text.startswith("No rate")))
    return notes


def _group_names(table: AgeTable, words: Labels) -> dict[str, list[object]]:
    if words.strata and len(table.labels) != 1:
        raise InputError("labels['strata'] names the groups of one column, so give by= just one.")
    return {name: list(words.named_strata(values)) for name, values in table.labels.items()}


def _check_method(standard: object, reference: object, decimals: object, compare: object) -> None:
    if (standard is None) == (reference is None):
        raise InputError(
            "Give either standard=, such as 'who-2000-2025' or 'us-2000', for the direct method, "
            "or reference= for the indirect one."
        )
    if compare is not None and reference is not None:
        raise InputError(
            "compare= needs standard=, since two SMRs are not directly comparable. Each SMR "
            "already compares its group with the reference."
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
    cells = np.ix_(groups, table.columns(places))
    events, population = table.events[cells], table.population[cells]
    labels = table.column_names(places)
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
    excess = each_pattern(whole[0] > whole[1] * _highest_rates(table, places), labels)
    remark(groups[is_whole], ((which, _EXCESS.format(ages)) for which, ages in excess))
    remark(groups[is_whole], adjustment.cautions(*whole))
    totals = events.sum(axis=1), population.sum(axis=1)
    columns = {"events": totals[0], "population": totals[1]}
    columns["crude_rate"] = np.where(is_whole, rate(*totals).value * per, np.nan)
    for name, values in adjustment.columns(*whole, level).items():
        columns[name] = np.full(len(groups), np.nan)
        columns[name][is_whole] = values
    return columns


def _highest_rates(table: AgeTable, places: list[int]) -> Numbers:
    """Among the very old, a year's deaths can outnumber those alive at its end."""
    bands = table.ages.bands
    limits = [2.0 if bands and bands[place].start >= _VERY_OLD else 1.0 for place in places]
    return np.tile(limits, len(table.strata) or 1)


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
    sources: list[Source],
    table: AgeTable,
    adjustments: list[Adjustment],
    per: float,
    events: str,
    strata: list[str],
    words: Labels,
) -> dict[str, object]:
    first, source = adjustments[0], sources[0]
    *others, last = ["age", *(readable(source.title(name)) for name in strata)]
    factors = f"{', '.join(others)} and {last}" if others else last
    citations = [each.citation for each in sources]
    notes = [note for adjustment in adjustments for note in adjustment.notes]
    if lacking := frame["adjusted_rate"].isna().sum():
        notes.insert(
            0, f"No adjusted rate for {lacking:,} of {len(frame):,} groups: see the notes."
        )
    if len(adjustments) > 1:
        notes.append("The groups do not all have the same age bands, so compare them with care.")
    if table.hidden:
        notes.append("To get every rate, export again with zero and suppressed values shown.")
    title = source.title(events) if source.has(events) else events
    # A column of counts may be named for its year, which is not what is counted.
    counted = heading(words.outcome or readable(title * (not year_of(title)))) or "Events"
    headings = [heading(readable(source.title(name))) for name in table.labels]
    span = age_range(table.ages.bands) if table.ages.bands else None
    ages = "" if span in (None, (0, np.inf)) else f" at ages {span}"
    adjusted = f"adjusted for {factors}" if strata else "adjusted"
    facts: dict[str, object] = {
        "title": f"{counted} per {per:,.15g}{ages}, adjusted for {factors} to {first.target}",
        "adjustment": f"{counted}{ages}, {adjusted} to {first.target}.",
        "counted": counted,
        "per": per,
        "by": list(table.labels),
        "headings": [heading(words.by)] if words.by and len(headings) == 1 else headings,
        "labels": words.as_dict(),
        "methods": [first.key],
        "notes": list(dict.fromkeys(filter(None, [*notes, *table.notes, *source.notes]))),
        "citation": source.citation,
        "sources": list(dict.fromkeys(filter(None, [*citations, first.source]))),
    }
    if "query" in source.attributes:
        facts["query"] = source.attributes["query"]
    return facts
