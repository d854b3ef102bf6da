"""From rows of data to a calculator."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias, Unpack, overload

import pandas as pd

from epiwidgets.core.alerts import warn_of
from epiwidgets.core.checks import check_choice
from epiwidgets.core.errors import InputError
from epiwidgets.core.labels import DESIGNS, Design, LabelsArgument, read_labels
from epiwidgets.data.read.request import FileOptions
from epiwidgets.data.rows.rows import Selection
from epiwidgets.data.spelling import column_names, matching_columns
from epiwidgets.data.tabulate import contrasts, counting, several
from epiwidgets.data.tabulate.counting import Question, Tabulated
from epiwidgets.stats.dose_response.calculator import DoseResponse
from epiwidgets.stats.dose_response.rates import DoseResponseRates
from epiwidgets.stats.exposures.calculator import ExposureTable
from epiwidgets.stats.matched.calculator import MatchedPairs
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.person_time.calculator import PersonTime
from epiwidgets.stats.person_time.stratified import StratifiedPersonTime
from epiwidgets.stats.strata.calculator import Stratified

_Columns: TypeAlias = str | Sequence[str]
# Not a Sequence, which a single name is too.
_Exposures: TypeAlias = list[str] | tuple[str, ...] | Mapping[str, str]
_Bands: TypeAlias = Mapping[str, float | Iterable[float]]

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
    ("matched", "by"): "If the sets are numbered within groups, list both columns in matched=. "
    "For one group, use where=.",
    ("matched", "time"): "For rates within matched sets, name the column with by=.",
}


class _Options(FileOptions, total=False):
    """The arguments that have no bearing on which calculator `tabulate` returns."""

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
    exposure: _Exposures,
    by: _Columns | None = None,
    matched: _Columns | None = None,
    bands: _Bands | None = None,
    **options: Unpack[_Options],
) -> ExposureTable: ...
@overload
def tabulate(
    data: object,
    *,
    exposure: str,
    levels: Iterable[object],
    time: str,
    by: _Columns | None = None,
    bands: _Bands | None = None,
    **options: Unpack[_Options],
) -> DoseResponseRates: ...
@overload
def tabulate(
    data: object, *, exposure: str, matched: _Columns, **options: Unpack[_Options]
) -> MatchedPairs | Stratified: ...
@overload
def tabulate(
    data: object,
    *,
    exposure: str,
    levels: Iterable[object],
    by: _Columns | None = None,
    matched: _Columns | None = None,
    bands: _Bands | None = None,
    **options: Unpack[_Options],
) -> DoseResponse: ...
@overload
def tabulate(
    data: object,
    *,
    exposure: str,
    time: str,
    by: None = None,
    bands: _Bands | None = None,
    **options: Unpack[_Options],
) -> PersonTime: ...
@overload
def tabulate(
    data: object,
    *,
    exposure: str,
    time: str,
    by: _Columns,
    bands: _Bands | None = None,
    **options: Unpack[_Options],
) -> StratifiedPersonTime: ...
@overload
def tabulate(
    data: object, *, exposure: str, by: None = None, **options: Unpack[_Options]
) -> TwoByTwo: ...
@overload
def tabulate(
    data: object, *, exposure: str, by: _Columns, **options: Unpack[_Options]
) -> Stratified: ...
@overload
def tabulate(
    data: object, *, exposure: str, bands: _Bands, by: None = None, **options: Unpack[_Options]
) -> TwoByTwo | DoseResponse: ...
@overload
def tabulate(
    data: object, *, exposure: str, bands: _Bands, by: _Columns, **options: Unpack[_Options]
) -> Stratified | DoseResponse: ...
@overload
def tabulate(
    data: object,
    *,
    exposure: str,
    by: _Columns | None = None,
    matched: _Columns | None = None,
    levels: Iterable[object] | None = None,
    time: str | None = None,
    bands: _Bands | None = None,
    **options: Unpack[_Options],
) -> Tabulated: ...
def tabulate(
    data: object,
    *,
    exposure: str | _Exposures,
    outcome: str | None = None,
    by: _Columns | None = None,
    matched: _Columns | None = None,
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
) -> Tabulated | ExposureTable:
    """Count rows of data into the calculator that fits them.

    Rows that are totals of other rows are found by their numbers, and counted only once.

    Parameters
    ----------
    data : data frame or path
        A pandas, Polars, PyArrow, DuckDB, Dask or PySpark frame, or any file that `read` takes.
    exposure : str, or list or dict of str
        A column's name. A list gives a row for each column, as does a dict from each column to
        what it should be called.
    outcome : str
        A column's name.
    by : str or list of str, optional
        The columns to stratify by.
    matched : str or list of str, optional
        The column that says which matched set each row is in.
    exposed, case : value or list of values, optional
        The values that count as exposed, and as a case. Needed unless the column holds yes/no,
        Y/N, 1/0, true/false, 是/否 or case/control.
    unexposed, noncase : value or list of values, optional
        The values to compare them with; rows with any other are left out. By default, all other
        values. ``""`` names the empty cells. With several exposures, `exposed` and `unexposed` can
        be dicts by column, and a column of yes, no and unknown is compared as yes against no.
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
        By default "case-control" with `controls`, or if the non-cases are called controls, or
        with `matched` unless the sets were matched on exposure; and otherwise "cohort".
    labels : dict, optional
        The study's own words, as for `TwoByTwo`. By default they come from the columns' names or
        variable labels, and their values.
    **file_options
        `sheet`, `header`, `encoding`, `separator`, `decimal`, `names` and `zero`, as for `read`.

    Returns
    -------
    calculator
        A `TwoByTwo`, or with `by` a `Stratified`; with `time` a `PersonTime` or a
        `StratifiedPersonTime`; with `levels` a `DoseResponse`, or with `time` too a
        `DoseResponseRates`; with `matched` a `MatchedPairs` if each case has one control, and
        otherwise a matched `Stratified`; and with several exposures an `ExposureTable`. Its `notes`
        say which values were taken as exposed and as cases, and which rows were left out.

    Warns
    -----
    DataWarning
        If the comparison group mixes several values, a value may be a total, a population is
        repeated, the counts look like survey weights, the strata look like matched sets, or one of
        several exposures could not be analyzed.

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
    others = {"levels": levels, "same_people": same_people, "by": by, "matched": matched}
    _check_arguments({**columns, **values, **others}, design)
    names = {argument: column_names(argument, name) for argument, name in columns.items()}
    question = Question(
        exposure if isinstance(exposure, str) else "",
        outcome,
        column_names("by", by, many=True) + column_names("matched", matched, many=True),
        bool(column_names("matched", matched, many=True)),
        names["count"] + names["cases"] + names["controls"],
        time,
        values,
        None if levels is None else contrasts.listed_levels(levels),
        bands,
        missing,
        Selection(where, same_people),
        design,
        read_labels(labels),
    )
    calculator: Tabulated | ExposureTable
    if not isinstance(exposure, list | tuple | Mapping | pd.Index):
        column_names("exposure", exposure)
        calculator = _count_one(data, question, file_options)
    else:
        exposures = several.exposure_names(exposure)
        if levels is not None or time is not None:
            raise InputError(
                f"{'time' if levels is None else 'levels'}= takes one exposure at a time. Give "
                "exposure= one column's name, with no brackets."
            )
        calculator = several.count_each(data, exposures, question, file_options)
    warn_of(calculator.notes)
    return calculator


def _count_one(data: object, question: Question, file_options: Mapping[str, object]) -> Tabulated:
    tally = question.tally(question.open(data, question.keys, file_options))
    outcome, events = question.outcome, None
    if outcome and question.time and question.values["case"] is question.values["noncase"] is None:
        events = contrasts.event_counts(tally, outcome)
        if events is not None and tally.may_be_table(outcome):
            # The rows are counts after all, so they may have totals.
            missing = _without(question.missing, outcome)
            question = replace(question, outcome=None, counts=[outcome], missing=missing)
            return _count_one(data, question, file_options)
    return counting.count(question, tally, events).calculator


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


def _without(missing: object, name: str) -> object:
    if not isinstance(missing, Mapping):
        return missing
    return {key: v for key, v in missing.items() if not matching_columns(str(key), [name])}
