"""Events and population, with a row for each group and a column for each age band."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from epiwidgets.core.errors import InputError, shown
from epiwidgets.data import totals
from epiwidgets.data.grouping import Amount, Coded, Codes, Mask, Numbers, combinations, group_rows
from epiwidgets.data.read.grid.values import zero_advice
from epiwidgets.data.read.wonder import hides, suppressed_range
from epiwidgets.data.sources import Source
from epiwidgets.data.spelling import UNKNOWN_WORDS, counted, folded
from epiwidgets.data.standardize.added_rows import added_row_cautions
from epiwidgets.data.standardize.age_column import (
    finest_cover,
    queried_ages,
    read_age_column,
    with_absent_bands,
)
from epiwidgets.data.strata import as_texts, in_reading_order, refuse_id

MAX_CELLS = 20_000_000
_SUPPRESSED = {"suppressed", "*", "**", "***", "x", "s", "c", "[c]", "[x]", "(s)", "(x)", "^", "~"}
_MISSING = UNKNOWN_WORDS | {":", "...", "[z]"}


class AgeTable:
    """Each matrix is NaN where a number is not known, and a mask beside it says why."""

    def __init__(
        self,
        source: Source,
        age: str,
        events: str,
        population: str,
        by: Sequence[str],
        age_labels: object = None,
    ) -> None:
        self.notes: list[str] = []
        #: Notes on single groups, by their row.
        self.remarks: defaultdict[int, list[str]] = defaultdict(list)
        self.hidden = [
            k.lower() for k in ("Zero Values", "Suppressed") if hides(source.attributes, k)
        ]
        self._suppressed_range = suppressed_range(source.attributes)
        self._names = events, population
        age = self._label_column(source, age) if age_labels is None else age
        others = totals.other_columns_with_totals(source, [age, events, population, *by])
        grouped = group_rows(source, [*by, age, *others], self._names, may_repeat=True)
        self._rows, self._amounts = grouped.rows, grouped.amounts
        self.notes += grouped.notes
        if not len(self._rows):
            raise InputError("The data have no rows, so there is nothing to standardize.")

        self.ages = read_age_column(age, as_texts(grouped.keys[age]), age_labels)
        if self.hidden:
            self.ages = with_absent_bands(self.ages, queried_ages(source.attributes["query"]))
        #: The bands to use for a group that has numbers for all.
        self.finest = finest_cover(age, self.ages)
        self.notes += self.ages.notes

        factors = [self._factor(source, name, grouped.keys[name]) for name in by]
        in_by = [totals.totals_in_by(column) for column in factors]
        in_group = self._form_groups(by, factors, in_by, grouped.keys)
        columns = [as_texts(grouped.keys[name]) for name in others]
        in_others = [
            totals.totals_in_other(name, column, self._group + 1)
            for name, column in zip(others, columns, strict=True)
        ]
        is_total = [*in_by, self.ages.is_total, *in_others]
        parts = in_group & ~np.logical_or.reduce(is_total)
        self._leave_out(by, factors, np.logical_or.reduce(is_total), parts)
        self._fill(parts & (self.ages.column.codes >= 0))
        self._check_totals(
            [*factors, self.ages.column, *columns], is_total, parts, [*by, age, *others]
        )
        self._check_wide_bands()
        self.notes += self.ages.alerts(self.finest, self.events, self.population)

    def _label_column(self, source: Source, age: str) -> str:
        """WONDER's code for "< 1 year" is 1, so its labels are read in place of its codes."""
        label = re.sub(r"(?i) code$", "", age.strip())
        if label == age.strip() or not source.has(label):
            return age
        self.notes.append(f"The ages were read from {label}, which labels the codes in {age}.")
        return label

    def _factor(self, source: Source, name: str, column: Coded) -> Coded:
        texts = as_texts(column)
        if len(self.ages.labels) > 1:
            refuse_id(name, texts, self._rows)
        ordered, note = in_reading_order(name, texts, self._rows, source.order(name))
        self.notes.append(note)
        return ordered

    def _form_groups(
        self,
        by: Sequence[str],
        factors: list[Coded],
        in_by: list[Mask],
        originals: dict[str, Coded],
    ) -> Mask:
        """Number the groups, and say which rows are in one."""
        in_group = np.ones(len(self._rows), dtype=bool)
        for column, is_total in zip(factors, in_by, strict=True):
            in_group &= (column.codes >= 0) & ~is_total
        if not in_group.any():
            raise InputError(f"Every row lacks a value of {shown(list(by))}, or is a total.")
        groups, examples = combinations([c.codes[in_group] for c in factors], in_group.sum())
        self._group = np.full(len(in_group), -1)
        self._group[in_group] = groups
        self.size = len(examples)
        if self.size * len(self.ages.labels) > MAX_CELLS:
            raise InputError(
                f"{self.size:,} groups by {len(self.ages.labels)} ages pass the limit of "
                f"{MAX_CELLS:,} cells. Standardize part of the groups at a time."
            )
        #: Each group's value of each `by` column: tidied if it is text, and otherwise as it was.
        self.labels: dict[str, list[Any]] = {}
        rows = np.flatnonzero(in_group)[examples]
        for name, column in zip(by, factors, strict=True):
            given = originals[name]
            pairs = zip(given.codes[rows].tolist(), column.codes[rows].tolist(), strict=True)
            self.labels[name] = [
                column.values[tidied] if isinstance(given.values[raw], str) else given.values[raw]
                for raw, tidied in pairs
            ]
        return in_group

    def _leave_out(
        self, by: Sequence[str], factors: list[Coded], is_total: Mask, parts: Mask
    ) -> None:
        for name, column in zip(by, factors, strict=True):
            if rows := self._rows[(column.codes < 0) & ~is_total].sum():
                self.notes.append(f"Left out {counted(rows, 'row')} with no value of {name}.")
        unknown = parts & (self.ages.column.codes < 0)
        if not unknown.any():
            return
        events = self._amounts[self._names[0]].sums
        known = np.bincount(self._group[unknown], np.nan_to_num(events[unknown]), self.size)
        held = counted(known.sum(), "event")
        if np.isnan(events[unknown]).any():
            held = f"at least {held}" if known.any() else "an unknown number of events"
        left_out = counted(self._rows[unknown].sum(), "row")
        self.notes.append(f"Left out {left_out} of unknown age, with {held}.")
        for group in np.flatnonzero(known).tolist():
            self.remarks[group].append(
                f"Leaves out {counted(known[group], 'event')} of unknown age."
            )

    def _fill(self, used: Mask) -> None:
        shape = self.size, len(self.ages.labels)
        cells = (self._group * shape[1] + self.ages.column.codes)[used]

        def matrix(values: Numbers | Mask) -> Numbers:
            return (
                np.bincount(cells, values[used], shape[0] * shape[1]).reshape(shape).astype(float)
            )

        events, population = (self._amounts[name] for name in self._names)
        rows = matrix(self._rows)
        # Where rows are hidden, a cell that adds up fewer rows than its neighbors lacks some.
        self.absent: Mask = rows < (rows.max(axis=1, keepdims=True) if self.hidden else 1)
        self.absent |= rows == 0
        self.events = np.where(self.absent, np.nan, matrix(events.sums))
        self.population = np.where(self.absent, np.nan, matrix(population.sums))
        low, high = self._bounds(self._names[0], events)
        self._bounds(self._names[1], population)
        for amount in (events, population):
            for code, word in enumerate(amount.words.values):
                if advice := zero_advice(word):
                    for group in np.unique(self._group[used & (amount.words.codes == code)]):
                        self.remarks[int(group)] += {advice} - set(self.remarks[int(group)])
        is_suppressed = np.isnan(events.sums) & ~np.isnan(low)
        self.suppressed: Mask = matrix(is_suppressed) > 0
        #: What the events lie between, if some are suppressed.
        self.fewest, self.most = matrix(low), matrix(high)
        if np.isnan(population.sums[used]).all():
            found = shown(population.words.values[0]) if population.words.values else "empty"
            raise InputError(
                f"There are no denominators, so no rate can be worked out: {self._names[1]} is "
                f"{found} in every row. Get the data with their population. CDC WONDER gives none "
                "for a query by place of death, month, weekday or autopsy."
            )
        if rows.max() > 1:
            self._note_added_rows(rows, cells, used)

    def _note_added_rows(self, rows: Numbers, cells: Codes, used: Mask) -> None:
        self.notes.append("Rows that share a group and an age band were added up, populations too.")
        population = self._amounts[self._names[1]]
        least, most = np.full((2, rows.size), np.nan)
        np.fmin.at(least, cells, population.least[used])
        np.fmax.at(most, cells, population.most[used])
        matrices = np.where(self.absent, 0, rows), self.population, least, most
        rows, people, least, most = (m.reshape(rows.shape)[:, self.finest] for m in matrices)
        labels = [self.ages.labels[place] for place in self.finest]
        for which, text in added_row_cautions(rows, people, least, most, labels):
            for group in np.arange(self.size)[which].tolist():
                self.remarks[group].append(text)

    def _bounds(self, name: str, amount: Amount) -> tuple[Numbers, Numbers]:
        """The least and the most that each sum can be. Both are NaN if it is simply missing."""
        ranges = [self._range(name, word) for word in amount.words.values]
        each = np.array([*ranges, (np.nan, np.nan)], dtype=float)[amount.words.codes]
        low, high = (
            np.where(np.isnan(amount.sums), bound * self._rows, amount.sums) for bound in each.T
        )
        return low, high

    def _range(self, name: str, word: str) -> tuple[float, float]:
        text = folded(word)
        if text == "suppressed":
            return self._suppressed_range
        if match := re.fullmatch(r"(<|<=|≤) ?(\d{1,3})", text):
            return 0, int(match[2]) - (match[1] == "<")
        if match := re.fullmatch(r"(\d{1,2}) ?(?:-|–|to) ?(\d{1,3})", text):
            return int(match[1]), int(match[2])
        if text in _SUPPRESSED:
            return 0, np.inf
        if text in _MISSING or zero_advice(word):
            return np.nan, np.nan
        raise InputError(
            f"Column {name!r} must hold counts, but has {shown(word)}. Write it as a plain number, "
            "as 'Suppressed' or '<5' if it is withheld, or leave the cell empty if it is missing."
        )

    def _tolerances(self) -> dict[str, float]:
        return dict(zip(self._names, (1e-9, totals.POPULATION_TOLERANCE), strict=True))

    def _check_totals(
        self, columns: list[Coded], is_total: list[Mask], parts: Mask, names: list[str]
    ) -> None:
        rows = self._rows[np.logical_or.reduce(is_total)].sum()
        if not rows:
            return
        is_wide = self.ages.column.where(
            [i not in self.finest for i in range(len(self.ages.labels))]
        )
        # Where groups differ in their bands, the finest are not all the parts of a total.
        is_whole = ~np.any(self.absent[:, self.finest], axis=1) | (not is_wide.any())
        amounts = {
            name: (
                np.where(parts & ~is_whole[self._group], np.nan, self._amounts[name].sums),
                limit,
            )
            for name, limit in self._tolerances().items()
        }
        unknown_age = parts & (self.ages.column.codes < 0)
        people, limit = amounts[self._names[1]]
        amounts[self._names[1]] = np.where(unknown_age, np.nan_to_num(people), people), limit
        checked, wrong = totals.total_mismatches(
            [column.codes for column in columns], is_total, parts & ~is_wide, amounts
        )
        marked = [name for name, mask in zip(names, is_total, strict=True) if mask.any()]
        removed = f"Removed {counted(rows, 'total row')}, marked in {' and '.join(marked)}"
        for row, text in wrong:
            if self._group[row] >= 0:
                self.remarks[int(self._group[row])].append(text)
        if wrong:
            self.notes.append(f"{removed}. Not all totals match the other rows. {wrong[0].text}")
        else:
            self.notes.append(f"{removed}{'; the other rows add up to them' if checked else ''}.")

    def _check_wide_bands(self) -> None:
        bands = self.ages.bands or []
        wide = [place for place in range(len(bands)) if place not in self.finest]
        if not wide:
            return
        self.notes.append(
            f"Some bands overlap others: {', '.join(self.ages.labels[i] for i in wide)}. Each age "
            "was counted once, in the finest bands that a group has numbers for."
        )
        matrices = self.events, self.population
        for place in wide:
            start, end = bands[place]
            inside = [i for i in self.finest if start <= bands[i].start < end]
            for (name, limit), numbers in zip(self._tolerances().items(), matrices, strict=True):
                added = numbers[:, inside].sum(axis=1)
                kind = self.ages.labels[place]
                for group, text in totals.differences(name, kind, numbers[:, place], added, limit):
                    self.remarks[group].append(text)

    def blocks(self) -> Iterator[tuple[Any, list[int]]]:
        """Sets of groups that use the same bands, and those bands."""
        if len(self.finest) == len(self.ages.labels):
            yield np.arange(self.size), self.finest
            return
        is_known = ~np.isnan(self.events + self.population)
        states, kinds = np.unique(is_known + 1 * ~self.absent, axis=0, return_inverse=True)
        covers: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
        for kind, state in enumerate(states):
            known, listed = (np.flatnonzero(state >= least).tolist() for least in (2, 1))
            covers[tuple(self.ages.cover(known) or self.ages.cover(listed) or self.finest)].append(
                kind
            )
        for places, alike in covers.items():
            yield np.flatnonzero(np.isin(kinds, alike)), list(places)
