"""From rows of data to a calculator."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Unpack

import numpy as np

from epiwidgets.core.checks import check_choice
from epiwidgets.core.citations import Provenance
from epiwidgets.core.errors import InputError
from epiwidgets.core.labels import DESIGNS
from epiwidgets.data.grouping import Coded, Codes, Numbers, combinations
from epiwidgets.data.read.request import FileOptions
from epiwidgets.data.sources import is_file_over, open_source
from epiwidgets.data.spelling import column_names, matching_columns
from epiwidgets.data.strata import in_reading_order, stratum_label
from epiwidgets.data.tabulate import contrasts
from epiwidgets.data.tabulate.tally import Tally
from epiwidgets.data.totals import other_columns_with_totals
from epiwidgets.stats.dose_response.calculator import DoseResponse
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.person_time.calculator import PersonTime
from epiwidgets.stats.person_time.stratified import StratifiedPersonTime
from epiwidgets.stats.strata.calculator import Stratified

# Rows of counts may have totals marked in any column. Published tables are small, and searching
# every column of a huge one would cost more than counting it.
_TOTALS_ROWS, _TOTALS_BYTES = 100_000, 10_000_000
_EXCLUSIVE = {
    ("outcome", "cases"): "Use outcome= for a column of yes and no, and cases= for one of counts.",
    ("case", "cases"): "case= picks a value of outcome=, and cases= names a column of counts.",
    ("count", "cases"): "cases= and controls= already hold the counts.",
    ("outcome", "controls"): "Name the column that counts cases with cases=.",
    ("controls", "time"): "Cases are compared with either controls or person-time.",
    ("count", "time"): "Name the column of events with cases=, and each row's total with time=.",
    ("exposed", "levels"): "exposed= makes two groups, and levels= keeps several in order.",
    ("levels", "time"): "Compare rates two groups at a time, with exposed=.",
}


def tabulate(
    data: object,
    *,
    exposure: str,
    outcome: str | None = None,
    by: str | Sequence[str] | None = None,
    exposed: object = None,
    case: object = None,
    levels: Iterable[object] | None = None,
    count: str | None = None,
    cases: str | None = None,
    controls: str | None = None,
    time: str | None = None,
    bands: Mapping[str, float | Iterable[float]] | None = None,
    missing: object = None,
    design: str | None = None,
    **file_options: Unpack[FileOptions],
) -> Any:
    """Count rows of data into the calculator that fits them.

    That is a `TwoByTwo`, or with `by` a `Stratified`; with `time` a `PersonTime` or a
    `StratifiedPersonTime`; and with `levels` a `DoseResponse`. Its `notes` say which values were
    taken as exposed and as cases, and how many rows were left out for missing values.

    Parameters
    ----------
    data : data frame or path
        A pandas, Polars, PyArrow, DuckDB, Dask or PySpark frame, or any file that `read` takes.
    exposure, outcome : str
        Column names.
    by : str or list of str, optional
        The columns to stratify by.
    exposed, case : value or list of values, optional
        The values that count as exposed, and as a case. Needed unless the column holds yes/no,
        Y/N, 1/0, true/false or 是/否. All other values form the comparison group.
    levels : list, optional
        The exposure's values in order, the reference first. A list inside it makes one level.
    count : str, optional
        A column that says how many people each row stands for.
    cases, controls : str, optional
        Columns that count each row's cases and non-cases, in place of `outcome`.
    time : str, optional
        A column of person-time. It goes with `outcome`, or with `cases` for counts of events.
    bands : dict, optional
        Where to cut numeric columns: ``{"age": [40, 60]}`` gives <40, 40 to <60 and ≥60. With one
        cut, the upper band is the exposed, or the cases. With more, an exposure gets levels.
    missing : value, list or dict, optional
        Values that mean unknown: in any of `exposure`, `outcome` and `by`, or as a dict by column.
    design : {"cohort", "cross-sectional", "case-control"}, optional
        By default "case-control" with `controls`, and otherwise "cohort".
    **file_options
        `sheet`, `header`, `encoding`, `separator`, `decimal`, `names` and `zero`, as for `read`.

    Examples
    --------
    >>> import epiwidgets as epi
    >>> epi.tabulate(epi.datasets.oswego(), exposure="vanilla.ice.cream", outcome="ill").counts
    (43.0, 11.0, 3.0, 18.0)
    """
    columns = {"outcome": outcome, "count": count, "cases": cases, "controls": controls}
    columns["time"] = time
    _check_arguments({**columns, "exposed": exposed, "case": case, "levels": levels}, design)
    if design is None:
        design = "cohort" if controls is None else "case-control"
    named = {argument: column_names(argument, name) for argument, name in columns.items()}
    keys = [*column_names("exposure", "" if exposure is None else exposure), *named["outcome"]]
    factors = column_names("by", by, many=True)
    counts = [*named["count"], *named["cases"], *named["controls"]]
    amounts = [*counts, *named["time"]]
    labels = [name for name in (*keys, *factors) if not _is_cut(name, bands)]
    wanted = [*keys, *factors, *amounts]
    only_wanted = not counts or is_file_over(data, _TOTALS_BYTES)
    source = open_source(data, wanted, file_options, labels=labels, only_columns=only_wanted)
    unnamed = other_columns_with_totals(source, wanted, _TOTALS_ROWS) if counts else []
    tally = Tally(source, keys, factors, amounts, bands, missing, unnamed)
    tally.leave_out_missing(counts, time)
    tally.leave_out_totals(amounts)

    names = None
    if levels is not None or (exposed is None and len(tally.bands.get(exposure, [])) > 2):
        if time is not None:
            raise InputError(f"With time=, say which bands of {exposure!r} count, with exposed=.")
        places, names = contrasts.ordered_levels(tally, exposure, levels)
        said, warning = f"Levels of {exposure}: {'; '.join(names)}. The first is the reference.", ""
    else:
        is_exposed, description, warning = contrasts.split(tally, exposure, exposed, "exposed")
        places, said = np.where(is_exposed, 0, 1), f"Exposed: {description}"
    events, others, outcome_notes = _outcomes(tally, case, **columns)
    strata, stratum_labels, strata_notes = _strata(tally, factors)

    cells = np.zeros((len(stratum_labels), 2 if names is None else len(names), 2))
    both = np.stack([events, others], axis=-1)
    np.add.at(cells, (strata, places[tally.used]), both[tally.used])
    notes = [
        f"{said} {outcome_notes[0]}",
        *(warning, *outcome_notes[1:], *tally.notes, *strata_notes, *source.notes),
    ]
    provenance = Provenance(
        exposure,
        outcome or cases or "",
        " and ".join(factors),
        tuple(filter(None, notes)),
        source.citation,
    )
    calculator = _calculator(cells, stratum_labels if factors else None, names, time, design)
    return calculator._described_by(provenance)


def _check_arguments(arguments: dict[str, object], design: str | None) -> None:
    given = {name for name, value in arguments.items() if value is not None}
    for (first, second), remedy in _EXCLUSIVE.items():
        if {first, second} <= given:
            raise InputError(f"{first}= and {second}= cannot be used together. {remedy}")
    if "outcome" not in given and not ("cases" in given and given & {"controls", "time"}):
        raise InputError(
            "Name the column that tells cases from non-cases with outcome=. For rows of counts, "
            "give cases= and either controls= or time=."
        )
    if design is not None:
        check_choice("design", design, DESIGNS)
        if design != "cohort" and "time" in given:
            raise InputError(f"design={design!r} has no person-time. Leave out design= or time=.")


def _is_cut(name: str, bands: object) -> bool:
    return isinstance(bands, Mapping) and bool(matching_columns(name, list(bands)))


def _outcomes(
    tally: Tally,
    case: object,
    *,
    outcome: str | None,
    count: str | None,
    cases: str | None,
    controls: str | None,
    time: str | None,
) -> tuple[Numbers, Numbers, list[str]]:
    """Each group's cases, its non-cases or person-time, and notes that say what was counted."""
    if outcome is None:
        against = f"Person-time: {time}." if controls is None else f"Non-cases: {controls}."
        notes = [f"Cases: counted in {cases}. {against}"]
        return tally.sums(str(cases)), tally.sums(str(controls or time)), notes
    if time is not None and case is None:
        events = contrasts.event_counts(tally, outcome)
        if events is not None:
            return events, tally.sums(time), [f"Cases: counted in {outcome}. Person-time: {time}."]
    is_case, description, warning = contrasts.split(tally, outcome, case, "case")
    people = tally.rows if count is None else tally.sums(count)
    if time is None:
        return people * is_case, people * ~is_case, [f"Case: {description}", warning]
    return (
        people * is_case,
        tally.sums(time),
        [f"Case: {description} Person-time: {time}.", warning],
    )


def _strata(tally: Tally, factors: Sequence[str]) -> tuple[Codes, list[str], list[str]]:
    """The stratum of each group that is used, the strata's labels, and notes."""
    columns, notes, rows = [], [], tally.rows[tally.used]
    for name in factors:
        column, present = tally.levels[name], set(tally.present(name))
        used = Coded(column.codes[tally.used], column.values)
        used = used.recoded([level if level in present else None for level in used.values])
        declared = tally.bands.get(name) or tally.source.order(name)
        ordered, note = in_reading_order(name, used, rows, declared)
        columns.append(ordered)
        notes.append(note)
    strata, examples = combinations([column.codes for column in columns], len(rows))
    labels = [stratum_label([c.values[c.codes[i]] for c in columns]) for i in examples]
    return strata, labels, notes


def _calculator(
    cells: Numbers,
    strata: list[str] | None,
    levels: list[str] | None,
    time: str | None,
    design: str,
) -> Any:
    """`cells` has an axis for strata, one for exposure, and one for cases and the rest."""
    if levels is not None:
        cases, noncases = np.moveaxis(cells if strata else cells[0], -1, 0).tolist()
        return DoseResponse(cases, noncases, levels=levels, strata=strata, design=design)
    rows = cells.reshape(-1, 4).tolist()
    if time is not None:
        if strata is None:
            return PersonTime(*rows[0])
        return StratifiedPersonTime(dict(zip(strata, rows, strict=True)))
    if strata is None:
        return TwoByTwo(*rows[0], design=design)
    return Stratified(dict(zip(strata, rows, strict=True)), design=design)
