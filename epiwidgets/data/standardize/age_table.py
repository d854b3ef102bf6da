"""Events and population, with a row for each group and a column for each age band."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from epiwidgets.core.alerts import alerts_among
from epiwidgets.core.errors import InputError, shown
from epiwidgets.data.grouping import Amount, Coded, Codes, Mask, Numbers, combinations
from epiwidgets.data.levels import level_text
from epiwidgets.data.read.grid.values import zero_advice
from epiwidgets.data.read.wonder import hides, suppressed_range
from epiwidgets.data.rows.populations import count_people_once, extremes
from epiwidgets.data.rows.rows import Rows, Selection
from epiwidgets.data.rows.sums import TOLERANCE
from epiwidgets.data.rows.totals import leave_out_totals, totals_among_ages
from epiwidgets.data.sources import Source
from epiwidgets.data.spelling import UNKNOWN_WORDS, counted, folded
from epiwidgets.data.standardize.adjusting import each_pattern
from epiwidgets.data.standardize.age_column import (
    finest_cover,
    queried_ages,
    read_age_column,
    with_absent_bands,
    with_bands_of,
)
from epiwidgets.data.strata import as_texts, in_reading_order, refuse_id, stratum_label
from epiwidgets.stats.standardization.age_matching import Ages, age_range, bands_within

MAX_CELLS = 20_000_000
_SUPPRESSED = {"suppressed", "*", "**", "***", "x", "s", "c", "[c]", "[x]", "(s)", "(x)", "^", "~"}
_MISSING = UNKNOWN_WORDS | {":", "...", "[z]"}


class AgeTable:
    """Each matrix is NaN where a number is not known, and a mask beside it says why."""

    def __init__(
        self,
        source: Source,
        age: str,
        events: str | None,
        population: str | None,
        by: Sequence[str],
        selection: Selection,
        age_labels: object = None,
        *,
        adjust: Sequence[str] = (),
        apart: Sequence[str] = (),
        zeros_within: Ages | None = None,
    ) -> None:
        """A table may have only `events`, only `population`, or neither: a row for each case.

        The groups are also divided by `adjust`, until `spread`, and by `apart`, columns of the
        selection that are to be added up later. At the ages `zeros_within`, no row means no events.
        """
        self.notes: list[str] = []
        #: Notes on single groups, by their row.
        self.remarks: defaultdict[int, list[str]] = defaultdict(list)
        self.hidden = [
            k.lower() for k in ("Zero Values", "Suppressed") if hides(source.attributes, k)
        ]
        self._suppressed_range = suppressed_range(source.attributes)
        self._names = events or "the events", population or "the population"
        self._is_list = not (events or population)
        self._has_events = bool(events) or self._is_list
        #: The values of `adjust`, once the matrices repeat their bands for each.
        self.strata: list[tuple[Any, ...]] = []
        age = self._label_column(source, age) if age_labels is None else age
        counts = [name for name in (events, population) if name][:1]
        rows = Rows(source, [*by, *adjust, age], counts, events and population, selection)
        if not self._has_events:
            rows.chosen.update(by)  # Any group of a population may be looked up, even "Total".
        leave_out_totals(rows, {}, by, are_strata=False, within=adjust)
        rows.population = population
        count_people_once(rows)
        age_totals = totals_among_ages(rows, age) if counts else []
        #: In each column of the groups, the values that are sums of others.
        self.totals = rows.totals
        present = {name: rows.present(name) for name in rows.pooled if name not in apart}
        #: The values of each other column whose rows were added up.
        self.added_over = {name: values for name, values in present.items() if len(values) > 1}
        rows.keys += apart
        grouped, by = rows.kept(), [*by, *adjust, *apart]
        grouped.keys.update({name: _with_unknown(grouped.keys[name]) for name in apart})
        self._rows = grouped.rows
        stand_ins = (self._rows * self._is_list, self._rows * 0)
        no_words = Coded(np.full(len(self._rows), -1), [])
        self._amounts = {
            name: grouped.amounts.get(name) or Amount(sums, no_words, sums, sums)
            for name, sums in zip(self._names, stand_ins, strict=True)
        }
        self.notes += rows.notes
        self._are_people_settled = bool(
            rows.all_differ or rows.same_people or rows.distinct or alerts_among(rows.notes)
        )

        texts = as_texts(grouped.keys[age])
        if not (events and population) and _codes_of_another_table(age_labels, texts):
            age_labels = None
        self.ages = read_age_column(age, texts, age_labels, age_totals, of_people=self._is_list)
        if zeros_within:
            self.ages = with_bands_of(self.ages, zeros_within, keeps_range=age in rows.chosen)
        elif self.hidden:
            self.ages = with_absent_bands(self.ages, queried_ages(source.attributes["query"]))
        #: The bands to use for a group that has numbers for all.
        self.finest = finest_cover(age, self.ages)
        self.notes += self.ages.notes

        factors = [self._factor(source, name, grouped.keys[name]) for name in by]
        parts = self._form_groups(by, factors, grouped.keys) & ~self.ages.is_total
        self._leave_out(by, factors, parts)
        self._fill(parts & (self.ages.column.codes >= 0))
        self._check_totals(age, parts)
        self._check_wide_bands()
        self.notes += self.ages.alerts(self.finest, self.events, self.population)
        listed = self.events[~self.absent]
        #: Whether half or more of the cells have rows, and all of those the same events.
        self.is_even = 2 * len(listed) >= self.absent.size and len(np.unique(listed)) == 1
        if zeros_within:
            if "suppressed" in self.hidden or len(self.finest) < len(self.ages.labels):
                cause = "suppressed rows are hidden" if self.hidden else "some age bands overlap"
                raise InputError(
                    f"An age with no row cannot be taken to have no events, since {cause}. Use a "
                    "table with a row for each age."
                )
            self.count_absent_as_zero()

    def _label_column(self, source: Source, age: str) -> str:
        """WONDER's code for "< 1 year" is 1, so its labels are read in place of its codes."""
        label = re.sub(r"(?i) code$", "", age.strip())
        if label == age.strip() or not source.has(label):
            return age
        self.notes.append(f"The ages were read from {label}, which labels the codes in {age}.")
        return label

    def _factor(self, source: Source, name: str, column: Coded) -> Coded:
        texts = as_texts(column)
        if len(self.ages.labels) > 1 and not self._is_list:
            refuse_id(name, texts, self._rows)
        ordered, note = in_reading_order(name, texts, self._rows, source.order(name))
        self.notes.append(note)
        return ordered

    def _form_groups(
        self, by: Sequence[str], factors: list[Coded], originals: dict[str, Coded]
    ) -> Mask:
        """Number the groups, and say which rows are in one."""
        in_group = np.ones(len(self._rows), dtype=bool)
        for column in factors:
            in_group &= column.codes >= 0
        if not in_group.any():
            raise InputError(f"Every row lacks a value of {shown(list(by))}.")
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

    def _leave_out(self, by: Sequence[str], factors: list[Coded], parts: Mask) -> None:
        for name, column in zip(by, factors, strict=True):
            if rows := self._rows[(column.codes < 0) & ~self.ages.is_total].sum():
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
        held = f", with {held}" if self._has_events else ""
        self.notes.append(f"Left out {left_out} of unknown age{held}.")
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
        if rows.max() > 1 and not self._is_list:
            self._note_added_rows(rows, cells, used)

    def _note_added_rows(self, rows: Numbers, cells: Codes, used: Mask) -> None:
        """Signs in single groups, which the rules for the whole table do not see."""
        self.notes.append("Rows that share a group and an age band were added up.")
        people = self._amounts[self._names[1]].only(used)
        least, most = extremes(cells, people.least, people.most, rows.size)
        is_added, is_same = (rows > 1) & (self.population > 0), (least == most).reshape(rows.shape)
        is_repeated = is_added.any(axis=1) & (is_same | ~is_added).all(axis=1)
        for group in np.flatnonzero(is_repeated & (not self._are_people_settled)).tolist():
            self.remarks[group].append(
                "Check the population: rows that were added up all have the same one. If they are "
                "the same people, name the column that tells them apart in same_people=."
            )
        rows = np.where(self.absent, 0, rows)[:, self.finest]
        labels = [self.ages.labels[place] for place in self.finest]
        usual = rows.max(axis=1, keepdims=True)
        is_regular = 2 * (rows == usual).sum(axis=1, keepdims=True) > len(labels)
        for groups, ages in each_pattern(is_regular & (rows > 0) & (rows < usual), labels):
            for group in groups.tolist():
                self.remarks[group].append(
                    f"Check {ages}: fewer rows were added up than at the other ages."
                )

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

    def _check_totals(self, age: str, parts: Mask) -> None:
        """Compare each group's total over all ages with its bands and its unknown ages."""
        if not self.ages.is_total.any():
            return
        is_total = self.ages.is_total & (self._group >= 0)
        is_unknown = parts & (self.ages.column.codes < 0)

        def by_group(values: Numbers, rows: Mask) -> Numbers:
            return np.bincount(self._group[rows], values[rows], self.size).astype(float)

        stated, added = [], []
        for name, matrix in zip(self._names, (self.events, self.population), strict=True):
            sums = self._amounts[name].sums
            unknown = by_group(sums if matrix is self.events else np.nan_to_num(sums), is_unknown)
            stated.append(
                np.where(by_group(self._rows, is_total), by_group(sums, is_total), np.nan)
            )
            added.append(matrix[:, self.finest].sum(axis=1) + unknown)
        wrong = self._compare("total", stated, added)
        removed = f"Removed {counted(self._rows[self.ages.is_total].sum(), 'total row')} in {age}"
        if wrong:
            self.notes.append(f"{removed}. Not all totals match the other rows: see the notes.")
        else:
            is_checked = np.isfinite(np.add(stated, added)).any()
            self.notes.append(f"{removed}{'; the other rows add up to them' * bool(is_checked)}.")

    def _compare(self, kind: str, stated: list[Numbers], added: list[Numbers]) -> bool:
        """Note where a row's events or population are not the sum of its parts; True if any."""
        is_wrong = False
        for name, limit, own, sums in zip(
            self._names, (1e-9, TOLERANCE), stated, added, strict=True
        ):
            for group in np.flatnonzero(np.abs(own - sums) > limit * own).tolist():
                is_wrong = True
                self.remarks[group].append(
                    f"Check {name}: the {kind} row says {own[group]:,.10g}, but its parts add up "
                    f"to {sums[group]:,.10g}."
                )
        return is_wrong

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
            added = [numbers[:, inside].sum(axis=1) for numbers in matrices]
            self._compare(
                self.ages.labels[place], [numbers[:, place] for numbers in matrices], added
            )

    def blocks(self) -> Iterator[tuple[Any, list[int]]]:
        """Sets of groups that use the same bands, and those bands."""
        if len(self.finest) == len(self.ages.labels):
            yield np.arange(self.size), self.finest
            return
        is_known = ~np.isnan(self.events + self.population)
        by_stratum = (is_known + 1 * ~self.absent).reshape(self.size, -1, len(self.ages.labels))
        states, kinds = np.unique(by_stratum.min(axis=1), axis=0, return_inverse=True)
        covers: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
        for kind, state in enumerate(states):
            known, listed = (np.flatnonzero(state >= least).tolist() for least in (2, 1))
            covers[tuple(self.ages.cover(known) or self.ages.cover(listed) or self.finest)].append(
                kind
            )
        for places, alike in covers.items():
            yield np.flatnonzero(np.isin(kinds, alike)), list(places)

    def keys(self) -> list[tuple[Any, ...]]:
        """Each group's labels."""
        return list(zip(*self.labels.values(), strict=True)) or [()]

    def name_groups(self, names: Sequence[str], keys: Sequence[tuple[Any, ...]]) -> None:
        self.labels = {name: [key[place] for key in keys] for place, name in enumerate(names)}

    def is_total(self, names: Sequence[str]) -> Mask:
        """Which groups are sums of others, by any of these columns."""
        marked = np.zeros(self.size, dtype=bool)
        for name in names:
            if totals := self.totals.get(name):
                marked |= [level_text(value) in totals for value in self.labels[name]]
        return marked

    @property
    def stratum_names(self) -> list[str]:
        return [stratum_label(list(map(str, key))) for key in self.strata]

    def columns(self, places: Sequence[int]) -> Codes:
        """Where these bands are in the matrices, for one stratum after another."""
        starts = len(self.ages.labels) * np.arange(max(len(self.strata), 1))
        return np.ravel(starts[:, None] + np.array(places))

    def column_names(self, places: Sequence[int]) -> list[str]:
        return bands_within([self.ages.labels[place] for place in places], self.stratum_names)

    def count_absent_as_zero(self, groups: Mask | None = None) -> None:
        cells = self.absent if groups is None else self.absent & groups[:, None]
        self.events = np.where(cells, 0, self.events)
        self.absent = self.absent & ~cells

    def merge_bands(self, places: Codes, labels: list[str]) -> None:
        """`places` says where among the new bands each of the finest goes; -1 for nowhere."""
        columns = np.full(len(self.ages.labels), -1)
        columns[self.finest] = places
        self._move(np.arange(self.size), columns, (self.size, len(labels)))
        self.finest = list(range(len(labels)))
        bands = (old := self.ages.bands) and [
            age_range([old[i] for i in np.flatnonzero(columns == place)]) for place in self.finest
        ]
        self.ages = replace(self.ages, column=Coded(np.empty(0, np.intp), labels), bands=bands)

    def add_up(self, groups: Codes, size: int) -> None:
        """`groups` says where among `size` new ones each group goes; -1 for nowhere."""
        self._move(groups, np.arange(len(self.ages.labels)), (size, len(self.ages.labels)))

    def spread(self, adjust: Sequence[str]) -> None:
        """Move the last columns of the groups beside the ages."""
        width, bands, keys = len(self.labels) - len(adjust), len(self.ages.labels), self.keys()
        groups, strata = (
            {key: place for place, key in enumerate(dict.fromkeys(key[part] for key in keys))}
            for part in (slice(width), slice(width, None))
        )
        self.strata = list(strata)
        names, places = self.stratum_names, np.array([strata[key[width:]] for key in keys])
        for group, remarks in self.remarks.items():
            remarks[:] = [f"{names[places[group]]}: {remark}" for remark in remarks]
        rows = np.array([groups[key[:width]] for key in keys])
        columns = places[:, None] * bands + np.arange(bands)
        self._move(rows, columns, (len(groups), len(strata) * bands))
        self.name_groups(list(self.labels)[:width], list(groups))

    def _move(self, groups: Codes, columns: Codes, shape: tuple[int, int]) -> None:
        """Add each cell to its place in new matrices. A place that gets none is absent."""
        used = (groups[:, None] >= 0) & (columns >= 0)
        cells = (groups[:, None] * shape[1] + columns)[used]

        def moved(matrix: Numbers | Mask) -> Numbers:
            sums = np.bincount(cells, matrix[used], shape[0] * shape[1])
            return sums.reshape(shape).astype(float)

        is_empty = moved(used) == 0
        self.events = np.where(is_empty, np.nan, moved(self.events))
        self.population = np.where(is_empty, np.nan, moved(self.population))
        self.fewest, self.most = moved(self.fewest), moved(self.most)
        self.absent = is_empty | (moved(self.absent) > 0)
        self.suppressed = moved(self.suppressed) > 0
        remarks, self.remarks, self.size = self.remarks, defaultdict(list), shape[0]
        for group, texts in remarks.items():
            if groups[group] >= 0:
                self.remarks[int(groups[group])] += texts


def _with_unknown(column: Coded) -> Coded:
    filled = Coded(column.codes % (len(column.values) + 1), [*column.values, "unknown"])
    return filled.recoded(["unknown" if level_text(v) is None else v for v in filled.values])


def _codes_of_another_table(age_labels: object, ages: Coded) -> bool:
    """Labels for one file's codes 1 to 18 must not rename the other's single years."""
    codes = list(age_labels) if isinstance(age_labels, Mapping) else []
    are_codes = len(codes) > 3 and all(str(code).isdigit() for code in codes)
    return are_codes and sum(text.isdigit() for text in ages.values) > 2 * len(codes)
