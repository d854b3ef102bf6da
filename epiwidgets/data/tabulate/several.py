"""A list of exposures, each counted on its own rows, as one table."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import narwhals as nw

from epiwidgets.core.alerts import Alert
from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.labels import Values, read_labels
from epiwidgets.data.engine import MAX_GROUPS
from epiwidgets.data.grouping import Groups, group_each
from epiwidgets.data.levels import is_yes_or_no, yes_among
from epiwidgets.data.numerals import plain_number
from epiwidgets.data.sources import Source
from epiwidgets.data.spelling import column_names, matching_columns
from epiwidgets.data.tabulate.counting import Counted, Question, count
from epiwidgets.data.tabulate.tally import Tally, column_among, cuts_for
from epiwidgets.stats.exposures.calculator import ExposureTable

# Beside 0 and 1, these are codes for unknown. A 2 or a 3 may be a dose.
_UNKNOWN_CODE = re.compile(r"-\d+|9*[789]|77+|88+")
_SIDES = ("exposed", "unexposed")


def exposure_names(exposure: object) -> dict[str, str]:
    """Each column, with the name that the call gives it, if any."""
    columns = column_names("exposure", exposure, many=True)
    if not columns:
        raise InputError("exposure is an empty list. Name the columns to compare.")
    for place, column in enumerate(columns):
        if matching_columns(column, columns[:place]):
            raise InputError(f"exposure names {shown(column)} twice. Give each column once.")
    if not isinstance(exposure, Mapping):
        return dict.fromkeys(columns, "")
    return {column: read_labels({"exposure": name}).exposure for column, name in exposure.items()}


def count_each(
    data: object, names: dict[str, str], question: Question, file_options: Mapping[str, Any]
) -> ExposureTable:
    """`question` has all but the exposure. A column that fails is left out, with an alert."""
    shared = [*filter(None, [question.outcome]), *question.factors]
    columns = [name for name in names if not matching_columns(name, shared)]
    if not columns:
        raise InputError("exposure names only the outcome or the strata. Name other columns.")
    questions = {name: _about(name, names, shared, question) for name in columns}
    source = question.open(data, [*columns, *shared], file_options)
    source, groups = _read_once(source, columns, shared, question)
    counted: dict[str, Counted] = {}
    errors: dict[str, InputError] = {}
    for name, own in questions.items():
        try:
            tally = own.tally(source, groups.get(name))
            if len(tally.bands.get(name, ())) > 2 and not own.names_groups:
                raise InputError(f"Say which bands of {name!r} count, with exposed=.")
            # The first table settles the design, so that all have one measure.
            design = next((each.calculator.design for each in counted.values()), own.design)  # type: ignore[union-attr]
            counted[name] = count(replace(_yes_against_no(own, tally), design=design), tally)
        except InputError as error:
            errors[name] = error
    if not counted:
        raise next(iter(errors.values()))
    skipped = {
        name: Alert(
            f"{name} is not in the table. {error} With several exposures, an option can name its "
            f"column, as in exposed={{{name!r}: ...}}."
        )
        for name, error in errors.items()
    }
    notes = [*skipped.values(), *_notes(counted)]
    notes += [
        f"{n} is the outcome or a stratum, so it has no row." for n in names if n not in columns
    ]
    table = ExposureTable({name: each.calculator for name, each in counted.items()})  # type: ignore[misc]
    table._missing = {name: each.missing for name, each in counted.items()}
    table._skipped = skipped
    return table._described_by(
        replace(
            next(iter(counted.values())).calculator._provenance,
            exposure="",
            exposure_values=Values(),
            labels=question.labels,
            notes=tuple(dict.fromkeys(notes)),
        )
    )


def _about(name: str, names: dict[str, str], shared: list[str], question: Question) -> Question:
    """The question for one exposure, without what the options say of the others."""

    def own(argument: str, option: Any, allowed: list[str], kept: list[str]) -> Any:
        if not isinstance(option, Mapping):
            return option
        found = {column_among(argument, key, allowed): value for key, value in option.items()}
        return {key: value for key, value in found.items() if key in kept}

    values = dict(question.values)
    for side in _SIDES:
        if isinstance(values[side], Mapping):
            values[side] = own(side, values[side], list(names), [name]).get(name)
    everything, kept = [*shared, *names], [name, *shared]
    return replace(
        question,
        exposure=name,
        values=values,
        bands=own("bands", question.bands, everything, kept),
        missing=own("missing", question.missing, everything, kept),
        labels=replace(question.labels, exposure=names[name], exposed="", unexposed=""),
    )


def _read_once(
    source: Source, columns: list[str], shared: list[str], question: Question
) -> tuple[Source, dict[str, Groups]]:
    """A lazy frame would run its whole query for each exposure. Others are in memory by now."""
    frame = source.frame
    if not isinstance(frame, nw.LazyFrame):
        return source, {}
    shared = [*shared, *question.selection.columns(shared)]
    if not question.counts and not frame.implementation.is_polars():
        varied = [name for name in columns if not matching_columns(name, shared)]
        cuts = cuts_for(source, [*varied, *shared], question.bands, question.missing)
        return source, group_each(source, varied, shared, cuts)
    # Polars holds these columns in memory to group them anyway. Rows of counts are few, and any of
    # their columns may have totals.
    whole = frame.head(MAX_GROUPS + 1).collect() if question.counts else None
    if whole is None or len(whole) > MAX_GROUPS:
        needed = dict.fromkeys(map(source.column, [*columns, *shared, *question.counts]))
        whole = frame.select(*needed).collect()
    return replace(source, frame=whole, schema=whole.schema), {}


def _yes_against_no(question: Question, tally: Tally) -> Question:
    """Where a column of yes and no has other answers too, compare just those two."""
    present, given = tally.present(question.exposure), question.values["exposed"]
    answers = [level for level in present if is_yes_or_no([level])]
    yes, others = yes_among(answers), set(present) - set(answers)
    no = [level for level in answers if level not in yes]
    is_scale = any(plain_number(v, ".") and not _UNKNOWN_CODE.fullmatch(v) for v in others)
    if question.values["unexposed"] is not None or is_scale or not (yes and no and others):
        return question
    if given is not None and {*tally.named(question.exposure, given, "exposed")} - {*yes}:
        return question
    return replace(question, values={**question.values, "exposed": yes, "unexposed": no})


def _notes(counted: dict[str, Counted]) -> list[str]:
    """Each thing once. The rows that lack an exposure are in the table itself."""
    codings: dict[str, list[str]] = {}
    for name, each in counted.items():
        codings.setdefault(each.coding, []).append(name)
    usual = max(codings, key=lambda coding: len(codings[coding]))
    said = [f"{', '.join(names)}: {how}" for how, names in codings.items() if how != usual]
    exposed = f"Exposed: {usual}" + (f", except in {'; '.join(said)}." if said else ".")
    first = next(iter(counted.values()))
    notes = [f"{exposed} {first.outcome_note}", first.shared_gaps]
    if any(each.missing for each in counted.values()):
        notes.append("Someone who lacks one exposure is left out of that row only.")
    notes += [note for each in counted.values() for note in each.remarks]
    return list(filter(None, notes))
