"""From rows of data to a calculator."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Required, TypeAlias, Unpack, overload

import numpy as np

from epiwidgets.core.alerts import Alert, warn_of
from epiwidgets.core.checks import check_choice
from epiwidgets.core.citations import Provenance
from epiwidgets.core.errors import InputError
from epiwidgets.core.labels import DESIGNS, Design, Labels, LabelsArgument, Values, read_labels
from epiwidgets.data.grouping import Codes, Numbers, combinations
from epiwidgets.data.levels import as_values
from epiwidgets.data.read.request import FileOptions
from epiwidgets.data.rows.populations import count_people_once
from epiwidgets.data.rows.rows import Selection
from epiwidgets.data.rows.totals import leave_out_totals
from epiwidgets.data.sources import is_file_over, open_source
from epiwidgets.data.spelling import column_names, matching_columns
from epiwidgets.data.strata import in_reading_order, stratum_label
from epiwidgets.data.tabulate import contrasts
from epiwidgets.data.tabulate.contrasts import Contrast
from epiwidgets.data.tabulate.tally import Side, Tally
from epiwidgets.stats.dose_response.calculator import DoseResponse
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.person_time.calculator import PersonTime
from epiwidgets.stats.person_time.stratified import StratifiedPersonTime
from epiwidgets.stats.strata.calculator import Stratified

Tabulated: TypeAlias = TwoByTwo | Stratified | PersonTime | StratifiedPersonTime | DoseResponse
_Columns: TypeAlias = str | Sequence[str]
_Bands: TypeAlias = Mapping[str, float | Iterable[float]]

# Rows of counts may have totals in any column, but reading every column of a huge file would cost
# far more than counting it.
_MOST_BYTES_TO_SEARCH = 50_000_000
_FEWEST_MATCHED_SETS = 3
_EXCLUSIVE = {
    ("outcome", "cases"): "Use outcome= for a column of yes and no, and cases= for one of counts.",
    ("case", "cases"): "case= picks a value of outcome=, and cases= names a column of counts.",
    ("count", "cases"): "cases= and controls= already hold the counts.",
    ("outcome", "controls"): "Name the column that counts cases with cases=.",
    ("controls", "time"): "Cases are compared with either controls or person-time.",
    ("count", "time"): "Name the column of events with cases=, and each row's total with time=.",
    ("exposed", "levels"): "exposed= makes two groups, and levels= keeps several in order.",
    ("unexposed", "levels"): "unexposed= makes two groups, and levels= keeps several in order.",
    (
        "noncase",
        "cases",
    ): "noncase= picks a value of outcome=, and cases= names a column of counts.",
    ("levels", "time"): "Compare rates two groups at a time, with exposed=.",
}


class _Options(FileOptions, total=False):
    """The arguments that have no bearing on which calculator `tabulate` returns."""

    exposure: Required[str]
    outcome: str | None
    exposed: object
    unexposed: object
    case: object
    noncase: object
    count: str | None
    cases: str | None
    controls: str | None
    missing: object
    where: Mapping[str, object] | None
    same_people: _Columns | None
    design: Design | None
    labels: LabelsArgument


@overload
def tabulate(
    data: object,
    *,
    levels: Iterable[object],
    by: _Columns | None = None,
    bands: _Bands | None = None,
    **options: Unpack[_Options],
) -> DoseResponse: ...
@overload
def tabulate(
    data: object,
    *,
    time: str,
    by: None = None,
    bands: _Bands | None = None,
    **options: Unpack[_Options],
) -> PersonTime: ...
@overload
def tabulate(
    data: object,
    *,
    time: str,
    by: _Columns,
    bands: _Bands | None = None,
    **options: Unpack[_Options],
) -> StratifiedPersonTime: ...
@overload
def tabulate(data: object, *, by: None = None, **options: Unpack[_Options]) -> TwoByTwo: ...
@overload
def tabulate(data: object, *, by: _Columns, **options: Unpack[_Options]) -> Stratified: ...
@overload
def tabulate(
    data: object, *, bands: _Bands, by: None = None, **options: Unpack[_Options]
) -> TwoByTwo | DoseResponse: ...
@overload
def tabulate(
    data: object, *, bands: _Bands, by: _Columns, **options: Unpack[_Options]
) -> Stratified | DoseResponse: ...
@overload
def tabulate(
    data: object,
    *,
    by: _Columns | None = None,
    levels: Iterable[object] | None = None,
    time: str | None = None,
    bands: _Bands | None = None,
    **options: Unpack[_Options],
) -> Tabulated: ...
def tabulate(
    data: object,
    *,
    exposure: str,
    outcome: str | None = None,
    by: _Columns | None = None,
    exposed: object = None,
    unexposed: object = None,
    case: object = None,
    noncase: object = None,
    levels: Iterable[object] | None = None,
    count: str | None = None,
    cases: str | None = None,
    controls: str | None = None,
    time: str | None = None,
    bands: _Bands | None = None,
    missing: object = None,
    where: Mapping[str, object] | None = None,
    same_people: _Columns | None = None,
    design: Design | None = None,
    labels: LabelsArgument = None,
    **file_options: Unpack[FileOptions],
) -> Tabulated:
    """Count rows of data into the calculator that fits them.

    Rows that are totals of other rows are found by their numbers, and counted only once.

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
        Y/N, 1/0, true/false, 是/否 or case/control.
    unexposed, noncase : value or list of values, optional
        The values to compare them with; rows with any other are left out. By default, all other
        values. ``""`` names the empty cells.
    levels : list, optional
        The exposure's values in order, the reference first. A list inside it makes one level.
    count : str, optional
        A column that says how many people each row stands for. Not for survey weights.
    cases, controls : str, optional
        Columns that count each row's cases and non-cases, in place of `outcome`.
    time : str, optional
        A column of person-time. It goes with `outcome`, or with `cases` for counts of events.
    bands : dict, optional
        Where to cut numeric columns: ``{"age": [40, 60]}`` gives <40, 40 to <60 and ≥60. With one
        cut, the upper band is the exposed, or the cases. With more, an exposure gets levels.
    missing : value, list or dict, optional
        Values that mean unknown: in any of `exposure`, `outcome` and `by`, or as a dict by column.
    where : dict, optional
        The rows to keep, such as ``{"sex": "F", "year": [2019, 2020]}``.
    same_people : str or list of str, optional
        With `cases` and `time`: rows that differ only in these columns, such as the cause of
        death, share their person-time, which is counted once. ``[]`` says that no rows do.
    design : {"cohort", "cross-sectional", "case-control"}, optional
        By default "case-control" with `controls`, or if the non-cases are called controls, and
        otherwise "cohort".
    labels : dict, optional
        The study's own words, as for `TwoByTwo`. By default they come from the columns' names or
        variable labels, and their values.
    **file_options
        `sheet`, `header`, `encoding`, `separator`, `decimal`, `names` and `zero`, as for `read`.

    Returns
    -------
    TwoByTwo, Stratified, PersonTime, StratifiedPersonTime or DoseResponse
        A `TwoByTwo`, or with `by` a `Stratified`; with `time` a `PersonTime` or a
        `StratifiedPersonTime`; and with `levels` a `DoseResponse`. Its `notes` say which values
        were taken as exposed and as cases, and which rows were left out.

    Warns
    -----
    DataWarning
        If the comparison group mixes several values, a value may be a total, a population is
        repeated, the counts look like survey weights, or the strata look like matched sets.

    Notes
    -----
    A cell that no row falls in is 0, and nothing is added to it. A stratum with no rows is absent.
    Each of the calculator's methods names its own source, and `citation` that of the data.

    Examples
    --------
    >>> import epiwidgets as epi
    >>> epi.tabulate(epi.datasets.oswego(), exposure="vanilla.ice.cream", outcome="ill").counts
    (43.0, 11.0, 3.0, 18.0)
    """
    columns = {"outcome": outcome, "count": count, "cases": cases, "controls": controls}
    columns["time"] = time
    values = {"exposed": exposed, "unexposed": unexposed, "case": case, "noncase": noncase}
    _check_arguments({**columns, **values, "levels": levels, "same_people": same_people}, design)
    words, selection = read_labels(labels), Selection(where, same_people)
    names = {argument: column_names(argument, name) for argument, name in columns.items()}
    column_names("exposure", "" if exposure is None else exposure)
    factors = column_names("by", by, many=True)
    sides = {key: Side(key, None if v is None else as_values(v)) for key, v in values.items()}
    listed = None if levels is None else contrasts.listed_levels(levels)
    compared = {
        exposure: [sides["exposed"], sides["unexposed"], *(Side("levels", v) for v in listed or ())]
    }

    def tally_of(outcomes: list[str], counts: list[str], missing: object) -> Tally:
        keys = [exposure, *outcomes, *factors]
        keys += selection.columns(keys)
        source = open_source(
            data,
            [*keys, *counts, *names["time"]],
            file_options,
            labels=[name for name in keys if not _is_cut(name, bands)],
            only_columns=not counts or is_file_over(data, _MOST_BYTES_TO_SEARCH),
        )
        named = compared | {name: [sides["case"], sides["noncase"]] for name in outcomes}
        return Tally(source, named, factors, counts, time, selection, bands, missing)

    tally = tally_of(names["outcome"], names["count"] + names["cases"] + names["controls"], missing)
    events = None
    if outcome and time and case is noncase is None:
        events = contrasts.event_counts(tally, outcome)
        if events is not None and tally.may_be_table(outcome):
            # The rows are counts after all, so they may have totals.
            tally = tally_of([], [outcome], _without(missing, outcome))
            cases, outcome, events = outcome, None, None
    if selection.same_people and not tally.counts:
        raise InputError("same_people= is for rows of counts, but these are people. Leave it out.")
    leave_out_totals(tally, tally.named_values, factors, are_strata=True)
    count_people_once(tally)
    tally.leave_out_missing()

    exposure_bands = tally.bands.get(exposure, [])
    if listed is None and exposed is unexposed is None and len(exposure_bands) > 2:
        if time is not None:
            raise InputError(f"With time=, say which bands of {exposure!r} count, with exposed=.")
        listed = [[band] for band in exposure_bands if band in tally.present(exposure)]
    if listed is None:
        groups = contrasts.split(tally, exposure, sides["exposed"], sides["unexposed"])
    else:
        groups = contrasts.ordered_levels(tally, exposure, listed)
    outcomes = None
    if outcome and events is None:
        outcomes = contrasts.split(tally, outcome, sides["case"], sides["noncase"])
    tally.check_numbers()
    tally.warn_of_weights(outcome)

    both, counted = _outcomes(tally, outcomes, events, outcome or cases)
    strata, stratum_labels, strata_notes = _strata(tally, factors)
    cells = np.zeros((len(stratum_labels), len(groups.names) or 2, 2))
    np.add.at(cells, (strata, groups.places[tally.used]), both[tally.used])
    design_note = ""
    if design is None:
        design, design_note = _design(tally, outcomes, cells)
    said = groups.description if groups.names else f"Exposed: {groups.description}"
    notes = [f"{said} {counted}", *groups.notes, *(outcomes.notes if outcomes else ()), design_note]
    notes += [*tally.notes, *strata_notes, *tally.source.notes]
    provenance = Provenance(
        tally.source.title(exposure),
        tally.source.title(outcome or cases or ""),
        " and ".join(map(tally.source.title, factors)),
        tuple(filter(None, notes)),
        tally.source.citation,
        words,
        groups.values,
        outcomes.values if outcomes else Values(),
    )
    stratified = stratum_labels if factors else None
    calculator = _calculator(cells, stratified, groups.names, time, design, words)
    warn_of(notes)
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
    if "same_people" in given and "time" not in given:
        raise InputError("same_people= says which rows share their person-time, so it needs time=.")
    if design is not None:
        check_choice("design", design, DESIGNS)
        if design != "cohort" and "time" in given:
            raise InputError(f"design={design!r} has no person-time. Leave out design= or time=.")


def _is_cut(name: str, bands: object) -> bool:
    return isinstance(bands, Mapping) and bool(matching_columns(name, list(bands)))


def _without(missing: object, name: str) -> object:
    if not isinstance(missing, Mapping):
        return missing
    return {key: v for key, v in missing.items() if not matching_columns(str(key), [name])}


def _outcomes(
    tally: Tally, split: Contrast | None, events: Numbers | None, name: str | None
) -> tuple[Numbers, str]:
    """Each group's cases beside its non-cases or person-time, and a note of what was counted."""
    time = tally.population
    if split is None:
        cases, said = (
            tally.sums(str(name)) if events is None else events,
            f"Cases: counted in {name}.",
        )
        if time is None:
            others, said = tally.sums(tally.counts[1]), f"{said} Non-cases: {tally.counts[1]}."
    else:
        people = tally.sums(tally.counts[0]) if tally.counts else tally.sizes
        cases, others = people * (split.places == 0), people * (split.places == 1)
        said = f"Case: {split.description}"
    if time is not None:
        others, said = tally.sums(time), f"{said} Person-time: {time}."
    return np.stack([cases, others], axis=-1), said


def _design(tally: Tally, outcomes: Contrast | None, cells: Numbers) -> tuple[Design, str]:
    """The design where the call gives none, and a note if that took a judgment."""
    if tally.population is not None:
        return "cohort", ""
    if outcomes is None:
        return "case-control", ""
    if outcomes.has_controls:
        return "case-control", (
            "Taken as a case-control study, since the non-cases are called controls, so it gives "
            "odds ratios and no risks. If it is not one, pass design=."
        )
    # A few sets lose their case or their controls to missing values.
    cases, others = cells.sum(axis=1).T
    is_set = (cases == 1) & (others > 0)
    if cases.max() == 1 and is_set.sum() >= max(_FEWEST_MATCHED_SETS, 0.8 * len(cells)):
        return "cohort", Alert(
            "Check the design: each stratum has one case, as matched sets do, but risks were "
            "worked out. Pass design='case-control', or design='cohort' if it is a cohort."
        )
    return "cohort", ""


def _strata(tally: Tally, factors: Sequence[str]) -> tuple[Codes, list[str], list[str]]:
    """The stratum of each group that is used, the strata's labels, and notes."""
    columns, notes, rows = [], [], tally.sizes[tally.used]
    for name in factors:
        used = tally.levels[name].only(tally.used)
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
    levels: list[str],
    time: str | None,
    design: Design,
    labels: Labels,
) -> Tabulated:
    """`cells` has an axis for strata, one for exposure, and one for cases and the rest."""
    if levels:
        cases, noncases = np.moveaxis(cells if strata else cells[0], -1, 0).tolist()
        return DoseResponse(cases, noncases, levels, strata, design=design, labels=labels)
    rows = cells.reshape(-1, 4).tolist()
    if time is not None:
        if strata is None:
            return PersonTime(*rows[0], labels=labels)
        return StratifiedPersonTime(dict(zip(strata, rows, strict=True)), labels=labels)
    if strata is None:
        return TwoByTwo(*rows[0], design=design, labels=labels)
    return Stratified(dict(zip(strata, rows, strict=True)), design=design, labels=labels)
