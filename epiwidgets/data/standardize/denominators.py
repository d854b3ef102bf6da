"""Join a table of events, or a list of cases, to a table of populations."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epiwidgets.core.alerts import Alert
from epiwidgets.core.errors import InputError, shown
from epiwidgets.data.grouping import group_rows
from epiwidgets.data.levels import either, level_text, natural_order
from epiwidgets.data.read.request import FileOptions
from epiwidgets.data.rows.rows import Selection
from epiwidgets.data.sources import Source
from epiwidgets.data.spelling import UNKNOWN_WORDS, counted, find_columns, matching_columns
from epiwidgets.data.standardize.age_column import code_of
from epiwidgets.data.standardize.age_table import AgeTable
from epiwidgets.data.standardize.layouts import (
    YEAR,
    Layout,
    as_source,
    in_memory,
    long_layout,
    open_table,
    year_of,
)
from epiwidgets.data.strata import stratum_label
from epiwidgets.stats.standardization.age_matching import match_ages

#: A group's value in each of some columns.
Key = tuple[Any, ...]
_RENAME = "rename={'gender': 'sex'} for a column, or rename={'sex': {'M': 'Men'}} for its values"
_FEWEST_ALIKE = 3


class Request(NamedTuple):
    """The arguments of `standardize` that say how to read its tables."""

    age: str | None
    events: str | None
    population: str | None
    by: list[str]
    adjust: list[str]
    selection: Selection
    age_labels: object


@contextmanager
def _in_denominators() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        names_option = any(f"{option}=" in str(error) for option in FileOptions.__annotations__)
        remedy = " Such options go in denominators=epi.read(path, ...)." * names_option
        raise InputError(f"In the denominators: {error}{remedy}") from None


def _about_denominators(note: str) -> str:
    return type(note)(f"In the denominators: {note}")


def join(
    data: Source, denominators: object, request: Request, rename: object, absent_is_zero: bool
) -> tuple[AgeTable, Layout, Source]:
    """The joined table, with a row for each group and value of `adjust`; and its two sources."""
    groups, selection = [*request.by, *request.adjust], request.selection
    counts = long_layout(data, request.age, request.events, "events", groups)
    with _in_denominators():
        sizes = _population_layout(denominators, request, counts.age, rename)
    _check_columns(counts, sizes.source, request)
    shared, notes = _shared_columns(counts, sizes, [*groups, *selection.same_people])
    keys = [name for name in (*groups, *shared) if sizes.source.has(name)]

    with _in_denominators():
        own = _selection_for(sizes.source, selection, without=counts.age)
        people = AgeTable(
            sizes.source, sizes.age, None, sizes.amount, keys, own, request.age_labels
        )
    has_zeros = absent_is_zero or counts.amount is None
    cases = AgeTable(
        counts.source,
        counts.age,
        counts.amount,
        None,
        request.by,
        _selection_for(counts.source, selection, [*shared, YEAR]),
        request.age_labels,
        adjust=request.adjust,
        apart=shared,
        zeros_within=people.ages.ages(people.finest) if has_zeros else None,
    )
    notes += _years_differ(cases, people, selection)
    notes += [
        f"The population was added up over {name}, where it is {_some(values)}."
        for name, values in people.added_over.items()
    ]
    tables = {"the data": cases, "the denominators": people}
    matching = match_ages({name: t.ages.ages(t.finest) for name, t in tables.items()})
    for place, table in enumerate(tables.values()):
        table.merge_bands(matching.places[place], matching.labels)
    if counts.amount is None:
        notes += _as_a_list_of_cases(cases)
    elif cases.absent.any():
        notes.append("If the data have no row where there are no events, pass absent='zero'.")
    notes += _Pairing(cases, people, request, shared).join(has_zeros)
    theirs = filter(None, [*sizes.notes, *people.notes, *sizes.source.notes])
    cases.notes = [*counts.notes, *cases.notes, *map(_about_denominators, theirs)]
    cases.notes += [*matching.notes, *notes]
    return cases, counts, sizes.source


def _population_layout(data: object, request: Request, age: str, rename: object) -> Layout:
    source = open_table(data, request.population, {})
    source = as_source(_renamed(in_memory(source), rename), source)
    groups = [*request.by, *request.adjust]
    layout = long_layout(source, age, request.population, "population", groups)
    if layout.amount is None:
        raise InputError(
            "Neither ages nor years head the columns, so name the one that holds the people with "
            f"population=. The columns are {shown(source.schema.names())}."
        )
    if isinstance(rename, Mapping) and YEAR in rename and not source.has(YEAR):
        long = _renamed(in_memory(layout.source), {YEAR: rename[YEAR]})
        return layout._replace(source=as_source(long, source))
    return layout


def _renamed(frame: pd.DataFrame, rename: object) -> pd.DataFrame:
    if rename is None:
        return frame
    if not isinstance(rename, Mapping) or not all(
        isinstance(new, str | Mapping) for new in rename.values()
    ):
        raise InputError(f"Write {_RENAME}, but got {shown(rename)}.")
    # The columns get their new names first, and the year may yet have to be made of headings.
    for name, new in sorted(rename.items(), key=lambda pair: isinstance(pair[1], Mapping)):
        if name == YEAR and not matching_columns(YEAR, list(frame.columns)):
            continue
        names = list(frame.columns)
        wanted = str(name)
        column = names[find_columns([wanted], names, f"Write {_RENAME}.")[0]]
        if isinstance(new, str):
            frame = frame.rename(columns={column: new})
        else:
            known = {code_of(old): value for old, value in new.items()}
            values = {
                v: level_text(known.get(code_of(v), v)) for v in frame[column].dropna().unique()
            }
            frame = frame.assign(**{column: frame[column].astype(object).map(values)})
    return frame


def _check_columns(counts: Layout, sizes: Source, request: Request) -> None:
    groups, selection = [*request.by, *request.adjust], request.selection
    either_has = [name for name in selection.columns(groups) if not sizes.has(name)]
    ages = [request.age or counts.age]  # Only the denominators may call them something else.
    either_has = [name for name in either_has if not matching_columns(name, ages)]
    find_columns([*ages, *groups, *either_has], counts.source.schema.names())
    for name in groups:
        if not sizes.has(name) and not matching_columns(name, selection.same_people):
            raise InputError(
                f"The denominators have no column {name!r}, only {shown(sizes.schema.names())}. If "
                f"it has another name there, pass rename={{that name: {name!r}}}. If each {name} "
                f"has the same population, as causes of death do, pass same_people={name!r}."
            )


def _selection_for(
    source: Source, selection: Selection, seen: Sequence[str] = (), without: str = ""
) -> Selection:
    """The part that applies to one table. The columns `seen` are grouped by, and then added up."""
    where = {
        source.column(name): values
        for name, values in selection.where.items()
        if source.has(name) and not matching_columns(name, [without])
    }
    same = [source.column(name) for name in (*selection.same_people, *seen) if source.has(name)]
    return Selection(where, same if same or selection.all_differ else None)


def _shared_columns(
    counts: Layout, sizes: Layout, named: Sequence[str]
) -> tuple[list[str], list[str]]:
    """Unnamed columns that divide both tables. Their rows must be paired before they are added."""
    frame, ages = in_memory(sizes.source), sizes.source.column(sizes.age)
    taken = [*named, counts.age, sizes.age, counts.amount, sizes.amount]
    shared, notes = [], []
    for name in frame.columns:
        is_free = isinstance(name, str) and not matching_columns(name, taken)
        if not is_free or not counts.source.has(name) or 2 * frame[name].count() <= len(frame):
            continue
        # A count or a rate has few ages for each of its values, and a second age column one.
        spread = frame[ages].groupby(frame[name], observed=True).nunique()
        if 2 * spread.median() <= frame[ages].nunique():
            continue
        if len(spread) == 1:
            values = group_rows(counts.source, [name]).keys[name].values
            if code_of(spread.index[0]) not in set(map(code_of, values)):
                notes.append(
                    f"Check {name}: it is {spread.index[0]} in the denominators, but "
                    f"{either(list(map(str, values)))} in the data. It was not used to match them."
                )
                continue
        shared.append(counts.source.column(name))
    return shared, notes


def _years_differ(cases: AgeTable, people: AgeTable, selection: Selection) -> list[Alert]:
    """Years that only one table tells apart are added up on one side of the rate."""
    spans = []
    for table in (cases, people):
        years = {n: v for n, v in table.added_over.items() if all(map(year_of, v))}
        if selection.all_differ or any(matching_columns(n, selection.same_people) for n in years):
            return []
        spans.append(max(map(len, years.values()), default=1))
    if spans[0] == spans[1]:
        return []
    return [
        Alert(
            f"Check the years: the events were added up over {spans[0]} and the population over "
            f"{spans[1]}, so these are not annual rates. Keep the same years with where=, or give "
            "the two columns one name with rename=. If the sums are right, pass same_people=[]."
        )
    ]


def _as_a_list_of_cases(cases: AgeTable) -> list[str]:
    if cases.events.size >= _FEWEST_ALIKE and cases.is_even:
        return [
            Alert(
                "Each row was counted as one case, but every age has the same number of rows, as "
                "in a table of counts. If it is one, name its column of counts with events=."
            )
        ]
    return ["Each row was counted as one case."]


class _Pairing:
    """Each group of the events with its population, added up over the `shared` columns."""

    def __init__(
        self, cases: AgeTable, people: AgeTable, request: Request, shared: list[str]
    ) -> None:
        self._cases, self._people, self._shared = cases, people, shared
        self._names = list(cases.labels)
        self._width = len(self._names) - len(shared)
        self._chosen = list(request.selection.where)
        #: Where the denominators' columns are among those of the events.
        self._common = [self._names.index(name) for name in people.labels]
        self._keys = cases.keys()
        self._row_of = {_codes(key): row for row, key in enumerate(people.keys())}
        self._notes: list[str] = []

    def _row(self, key: Key) -> int:
        return self._row_of.get(_codes([key[place] for place in self._common]), -1)

    def join(self, has_zeros: bool) -> list[str]:
        cases, people, keys = self._cases, self._people, self._keys
        rows = [self._row(key) for key in keys]
        if max(rows) < 0:
            raise InputError(
                f"No group of the data is in the denominators. By {shown(list(people.labels))}, "
                f"the data have {self._listed([[k[i] for i in self._common] for k in keys])}, and "
                f"the denominators {self._listed(people.keys())}. Match them with {_RENAME}."
            )
        self._refuse_totals_beside_parts(rows)
        added = self._without_events(rows) if has_zeros else []
        self._note_unused({*rows, *map(self._row, added)})
        keys, rows = [*keys, *added], [*rows, *map(self._row, added)]

        groups = list(dict.fromkeys(key[: self._width] for key in keys))
        if added:
            groups.sort(key=lambda key: [natural_order(str(value)) for value in key])
        place_of = {group: place for place, group in enumerate(groups)}
        places = np.array([place_of[key[: self._width]] for key in keys])
        is_paired = np.array(rows) >= 0
        has_people = np.bincount(places, is_paired) > 0
        # Cases of unknown sex still belong in a rate for both sexes.
        is_unknown = np.array([self._is_unknown(key) for key in keys]) & ~is_paired
        is_lost = ~is_paired & ~is_unknown & has_people[places]
        self._report(np.flatnonzero(is_lost), np.flatnonzero(~has_people[places]))

        population = np.zeros((len(groups), len(cases.finest)))
        np.add.at(population, places[is_paired], people.population[np.array(rows)[is_paired]])
        population[~has_people] = np.nan
        cases.count_absent_as_zero(is_unknown[: cases.size])
        cases.add_up(np.where(is_lost, -1, places)[: cases.size], len(groups))
        if has_zeros:
            cases.count_absent_as_zero()
        cases.population = population
        cases.name_groups(self._names[: self._width], groups)
        for name in set(people.totals) & set(cases.labels):
            marked = set(map(code_of, people.totals[name]))
            found = {str(level_text(v)) for v in cases.labels[name] if code_of(v) in marked}
            cases.totals[name] = cases.totals.get(name, set()) | found
        for place, row in zip(places.tolist(), rows, strict=True):
            if remarks := people.remarks.get(row):
                cases.remarks[place] += map(_about_denominators, remarks)
        return self._notes

    def _is_unknown(self, key: Key) -> bool:
        return any(code_of(value) in UNKNOWN_WORDS for value in key[self._width :])

    @staticmethod
    def _listed(keys: Sequence[Sequence[Any]]) -> str:
        return shown(list(dict.fromkeys(stratum_label(list(map(str, key))) for key in keys)))

    def _refuse_totals_beside_parts(self, rows: list[int]) -> None:
        for name in self._shared:
            values = {str(level_text(self._people.labels[name][row])) for row in rows if row >= 0}
            if (totals := values & self._people.totals.get(name, set())) and values - totals:
                raise InputError(
                    f"In {name}, {shown(min(totals))} includes other values, so their sum would "
                    f"count people twice. Choose, as in where={{{name!r}: {min(totals)!r}}}."
                )

    def _without_events(self, rows: list[int]) -> list[Key]:
        """The groups that have people and no row of events, within the years that have some."""
        people = self._people
        is_wanted = ~people.is_total(list(people.labels))
        spellings = []
        for name, values in people.labels.items():
            own = self._cases.labels[name]
            spellings.append({code_of(value): value for value in own})
            if name in self._shared and people.is_total([name])[[r for r in rows if r >= 0]].any():
                is_wanted[:] = False  # The events are of the whole, and so is their population.
            years = [year_of(value) or 0 for value in values]
            span = [year for value in own if (year := year_of(value))]
            if all(years) and span and not matching_columns(name, self._chosen):
                is_wanted &= (min(span) <= np.array(years)) & (np.array(years) <= max(span))
        theirs = [
            [known.get(code_of(value), value) for known, value in zip(spellings, key, strict=True)]
            for key, wanted in zip(people.keys(), is_wanted, strict=True)
            if wanted
        ]
        rest = [place for place in range(len(self._names)) if place not in self._common]
        order = np.argsort([*self._common, *rest]).tolist()
        grid = (
            tuple([*key, *others][place] for place in order)
            for others in dict.fromkeys(tuple(key[place] for place in rest) for key in self._keys)
            for key in theirs
        )
        present = set(map(_codes, self._keys))
        added = [key for key in grid if _codes(key) not in present]
        for name in self._shared:
            place = self._names.index(name)
            known = set(map(code_of, self._cases.labels[name]))
            new = list(
                dict.fromkeys(str(k[place]) for k in added if code_of(k[place]) not in known)
            )
            if new and not matching_columns(name, self._chosen) and not all(map(year_of, new)):
                self._notes.append(
                    Alert(
                        f"Check {name}: there are no events where it is {either(new)}, but those "
                        "people were counted. Say which values the events cover, as in "
                        f"where={{{name!r}: [{self._cases.labels[name][0]!r}, ...]}}."
                    )
                )
        if added:
            self._notes.append(f"Counted 0 events where there is no row: {self._listed(added)}.")
        return added

    def _note_unused(self, used: set[int]) -> None:
        people = self._people
        unused = [key for row, key in enumerate(people.keys()) if row not in used]
        parts = []
        for name, values in people.labels.items():
            found = {values[row] for row in used if row >= 0}
            if lacking := [value for value in dict.fromkeys(values) if value not in found]:
                parts.append(f"{name} is {_some(lacking)}")
        if unused:
            which = f"where {', or '.join(parts)}" if parts else f"of {self._listed(unused)}"
            self._notes.append(
                f"The denominators {which} match no rows of the data, and were not used."
            )

    def _report(self, lost: Any, unrated: Any) -> None:
        cases = self._cases
        for groups, outcome in (lost, "were left out"), (unrated, "have no rate"):
            if len(groups):
                events = counted(np.nansum(cases.events[groups]), "event")
                self._notes.append(
                    Alert(
                        f"The denominators lack {self._listed([self._keys[g] for g in groups])}, "
                        f"whose rows, with {events}, {outcome}. If they are spelled differently "
                        "there, pass rename={column: {their spelling: yours}}; if not, keep the "
                        "other rows with where=."
                    )
                )


def _some(values: Sequence[Any]) -> str:
    """Such as "F or M"; each run of years as "1860 to 1967"."""
    years = np.sort([year_of(value) or 0 for value in values])
    if not years.all():
        return either(list(map(str, values)))
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return either([f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs])


def _codes(key: Sequence[Any]) -> tuple[str, ...]:
    return tuple(map(code_of, key))
