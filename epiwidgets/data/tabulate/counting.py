"""One exposure against the outcome: from the rows that were grouped to a calculator."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from epiwidgets.core.alerts import Alert
from epiwidgets.core.citations import Provenance
from epiwidgets.core.errors import InputError
from epiwidgets.core.labels import Design, Labels, Values
from epiwidgets.data.grouping import Codes, Groups, Mask, Numbers, combinations
from epiwidgets.data.levels import as_values
from epiwidgets.data.rows.populations import count_people_once
from epiwidgets.data.rows.rows import Selection
from epiwidgets.data.rows.totals import leave_out_totals
from epiwidgets.data.sources import Source, is_file_over, open_source
from epiwidgets.data.spelling import counted, matching_columns
from epiwidgets.data.strata import in_reading_order, stratum_label
from epiwidgets.data.tabulate import contrasts
from epiwidgets.data.tabulate.contrasts import Contrast
from epiwidgets.data.tabulate.tally import Side, Tally
from epiwidgets.stats.dose_response.calculator import DoseResponse
from epiwidgets.stats.dose_response.rates import DoseResponseRates
from epiwidgets.stats.matched.calculator import MatchedPairs
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.person_time.calculator import PersonTime
from epiwidgets.stats.person_time.stratified import StratifiedPersonTime
from epiwidgets.stats.strata.calculator import Stratified
from epiwidgets.stats.strata.matched_sets import Pairs, is_pair

Tabulated: TypeAlias = (
    TwoByTwo
    | Stratified
    | MatchedPairs
    | PersonTime
    | StratifiedPersonTime
    | DoseResponse
    | DoseResponseRates
)

# Rows of counts may have totals in any column, but reading every column of a huge file would cost
# far more than counting it.
_MOST_BYTES_TO_SEARCH = 50_000_000
_FEWEST_MATCHED_SETS = 3


@dataclass(frozen=True)
class Question:
    """The arguments of `tabulate`, checked as far as that needs no data."""

    exposure: str
    outcome: str | None
    factors: list[str]  # the columns of `by`, or of `matched`
    is_matched: bool
    counts: list[str]  # `count`, or `cases` and any `controls`
    time: str | None
    values: Mapping[str, object]  # `exposed`, `unexposed`, `case` and `noncase`
    levels: list[list[object]] | None
    bands: object
    missing: object
    selection: Selection
    design: Design | None
    labels: Labels

    @property
    def keys(self) -> list[str]:
        return [self.exposure, *filter(None, [self.outcome]), *self.factors]

    @property
    def names_groups(self) -> bool:
        return any(side.given is not None for side in self.sides("exposed", "unexposed"))

    def sides(self, *arguments: str) -> list[Side]:
        given = ((name, self.values[name]) for name in arguments)
        return [Side(name, None if value is None else as_values(value)) for name, value in given]

    def open(self, data: object, keys: list[str], file_options: Mapping[str, Any]) -> Source:
        keys = [*keys, *self.selection.columns(keys)]
        return open_source(
            data,
            [*keys, *self.counts, *filter(None, [self.time])],
            file_options,
            labels=[name for name in keys if not _is_cut(name, self.bands)],
            only_columns=not self.counts or is_file_over(data, _MOST_BYTES_TO_SEARCH),
        )

    def tally(self, source: Source, groups: Groups | None = None) -> Tally:
        levels = [Side("levels", values) for values in self.levels or ()]
        named = {self.exposure: [*self.sides("exposed", "unexposed"), *levels]}
        if self.outcome:
            named[self.outcome] = self.sides("case", "noncase")
        options = self.selection, self.bands, self.missing
        return Tally(source, named, self.factors, self.counts, self.time, *options, groups)


class Counted(NamedTuple):
    """A calculator, and the parts of its notes, for a table of several exposures to say once."""

    calculator: Tabulated
    coding: str  # such as "1 (against 0)"
    outcome_note: str
    missing: float  # the people who are in neither exposure group, but lack nothing else
    shared_gaps: str  # on those who do
    remarks: list[str]


def count(question: Question, tally: Tally, events: Numbers | None = None) -> Counted:
    """`events` are those of each group, if the outcome turned out to hold counts of them."""
    exposure, outcome, factors = question.exposure, question.outcome, question.factors
    if question.selection.same_people and not tally.counts:
        raise InputError("same_people= is for rows of counts, but these are people. Leave it out.")
    leave_out_totals(tally, tally.named_values, factors, are_strata=True)
    count_people_once(tally)
    eligible, shared_gaps = _lacking_nothing_else(tally, exposure)
    gaps = tally.leave_out_missing()
    groups = _exposure_groups(question, tally)
    people = np.sum([tally.sums(name) for name in tally.counts] or [tally.sizes], axis=0)
    missing = float(np.nansum(people[eligible & ~tally.used]))
    outcomes = None
    if outcome and events is None:
        outcomes = contrasts.split(tally, outcome, *question.sides("case", "noncase"))
    tally.check_numbers()
    tally.warn_of_weights(outcome)

    cases = outcome or question.counts[0]
    both, outcome_note = _outcomes(tally, outcomes, events, cases)
    strata, stratum_labels, strata_notes = _strata(tally, factors)
    cells = np.zeros((len(stratum_labels), len(groups.names) or 2, 2))
    np.add.at(cells, (strata, groups.places[tally.used]), both[tally.used])
    design, design_note = question.design, ""
    if design is None:
        design, design_note = (
            _matched_design(cells) if question.is_matched else _design(tally, outcomes, cells)
        )
    stratified = stratum_labels if factors else None
    calculator, unpaired = _calculator(cells, stratified, groups.names, design, question)
    said = groups.description if groups.names else f"Exposed: {groups.description}"
    remarks = [*groups.notes, *(outcomes.notes if outcomes else ()), design_note, *tally.notes]
    remarks += [*strata_notes, *tally.source.notes]
    provenance = Provenance(
        tally.source.title(exposure),
        tally.source.title(cases),
        " and ".join(map(tally.source.title, factors)),
        tuple(filter(None, [f"{said} {outcome_note}", *remarks, unpaired])),
        tally.source.citation,
        question.labels,
        groups.values,
        outcomes.values if outcomes else Values(),
        question.is_matched,
    )
    return Counted(
        calculator._described_by(provenance),
        groups.coding,
        outcome_note,
        missing,
        shared_gaps,
        [note for note in remarks if note is not gaps],
    )


def _lacking_nothing_else(tally: Tally, exposure: str) -> tuple[Mask, str]:
    """The rows that have all that they need besides the exposure, and a note on the rest."""
    lacking = {name: tally.levels[name].codes < 0 for name in tally.keys if name != exposure}
    names = " or ".join(name for name, rows in lacking.items() if (rows & tally.used).any())
    is_out = tally.used & np.any([*lacking.values(), np.zeros_like(tally.used)], axis=0)
    note = f"Left out {counted(tally.sizes[is_out].sum(), 'row')} with no value of {names}."
    return tally.used & ~is_out, note if names else ""


def _exposure_groups(question: Question, tally: Tally) -> Contrast:
    name, levels = question.exposure, question.levels
    bands = tally.bands.get(name, [])
    if levels is None and not question.names_groups and len(bands) > 2:
        levels = [[band] for band in bands if band in tally.present(name)]
    if levels is None:
        return contrasts.split(tally, name, *question.sides("exposed", "unexposed"))
    return contrasts.ordered_levels(tally, name, levels)


def _is_cut(name: str, bands: object) -> bool:
    return isinstance(bands, Mapping) and bool(matching_columns(name, list(bands)))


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
            "worked out. Name the column with matched= in place of by=, which suits matched sets. "
            "Otherwise pass design='case-control', or design='cohort' if it is a cohort."
        )
    return "cohort", ""


def _matched_design(cells: Numbers) -> tuple[Design, str]:
    """Each set has both sides of whatever it was sampled on, though a few may have lost one."""
    by_exposure, by_outcome = ((cells.sum(axis=axis) > 0).sum(axis=1) > 1 for axis in (2, 1))
    if by_exposure.mean() >= 0.8 > by_outcome.mean():
        return "cohort", (
            "Taken as a matched cohort, since the sets have exposed and unexposed people, and not "
            "always a case and a control. If it is not one, pass design=."
        )
    return "case-control", ""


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
    cells: Numbers, strata: list[str] | None, levels: list[str], design: Design, question: Question
) -> tuple[Tabulated, str]:
    """With any note. `cells` has an axis for strata, one for exposure, and one for the outcome."""
    labels, has_time = question.labels, question.time is not None
    if levels:
        cases, others = np.moveaxis(cells if strata else cells[0], -1, 0).tolist()
        if has_time:
            return DoseResponseRates(cases, others, levels, strata, labels=labels), ""
        return DoseResponse(cases, others, levels, strata, design=design, labels=labels), ""
    if question.is_matched and design == "case-control":
        sets = Cells.from_rows(cells.reshape(-1, 4))
        is_whole = (sets.cases > 0) & (sets.noncases > 0)
        if not is_whole.any():
            raise InputError(
                f"No value of {' and '.join(question.factors)} has both a case and a control. "
                "matched= names the column that is the same for a case and its controls."
            )
        if (is_pair(sets) == is_whole).all():
            note = f"Left out {counted((~is_whole).sum(), 'set')} with no case or no control."
            return MatchedPairs(*Pairs.among(sets), labels=labels), "" if is_whole.all() else note
    rows = cells.reshape(-1, 4).tolist()
    if strata is None:
        if has_time:
            return PersonTime(*rows[0], labels=labels), ""
        return TwoByTwo(*rows[0], design=design, labels=labels), ""
    named = dict(zip(strata, rows, strict=True))
    if has_time:
        return StratifiedPersonTime(named, labels=labels), ""
    return Stratified(named, design=design, labels=labels), ""
