"""The rows that `tabulate` can use, with a note on each kind that it cannot."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epiwidgets.core.alerts import Alert
from epiwidgets.core.checks import check_number
from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.data.grouping import Cuts, Groups
from epiwidgets.data.levels import as_values, level_text
from epiwidgets.data.read.grid.values import zero_advice
from epiwidgets.data.rows.rows import Rows, Selection
from epiwidgets.data.sources import Source
from epiwidgets.data.spelling import UNKNOWN_WORDS, counted, folded, matching_columns
from epiwidgets.data.strata import refuse_id

_MOST_LEVELS = _MOST_TABLE_ROWS = 100_000
# Whole counts this large, on as many rows, and with no table's layout, are survey weights.
_SMALLEST_WEIGHT, _FEWEST_WEIGHTED = 10, 12


class Side(NamedTuple):
    """An argument that names values of a column, and those values if it was given."""

    argument: str
    given: list[object] | None


class Tally(Rows):
    """Rows by exposure, outcome and stratum, with the options `bands` and `missing` applied."""

    def __init__(
        self,
        source: Source,
        named: Mapping[str, Sequence[Side]],
        by: Sequence[str],
        counts: Sequence[str],
        time: str | None,
        selection: Selection,
        bands: object,
        missing: object,
        groups: Groups | None = None,
    ) -> None:
        """`named` has the exposure and any outcome, with the arguments that name their values."""
        names = [*named, *by]
        blanks = _read_missing(missing, names)
        cuts = cuts_for(source, names, bands, missing)
        super().__init__(source, names, counts, time, selection, cuts, groups)
        self.bands = {name: cut.labels for name, cut in cuts.items()}
        for name in by:
            refuse_id(name, self.levels[name].only(self.used), self.sizes[self.used])
        for name, sides in named.items():
            if (levels := len(self.levels[name].values)) > _MOST_LEVELS:
                raise InputError(
                    f"Column {name!r} has {levels:,} different values, and the limit is "
                    f"{_MOST_LEVELS:,}. If it is a measurement, cut it with bands=."
                )
            self.count_empty(name, [value for side in sides for value in side.given or ()])
        for name, texts in blanks.items():
            self._blank_out(name, texts)
        self.named_values = {
            name: [v for s in sides if s.given for v in self.named(name, s.given, s.argument)]
            for name, sides in named.items()
        }

    def may_be_table(self, events: str) -> bool:
        return bool(self.sizes.sum() <= _MOST_TABLE_ROWS and self.levels[events].codes.min() >= 0)

    def _blank_out(self, name: str, values: Sequence[str]) -> None:
        codes, column = self.source.value_labels(name), self.levels[name]
        unwanted = {folded(v if v in column.values else codes.get(v, v)) for v in values}
        if found := {level for level in column.values if folded(level) in unwanted}:
            self.levels[name] = column.recoded([None if v in found else v for v in column.values])
        if named := values if name in self.bands else sorted(found):
            self.notes.append(f"Taken as missing in {name}: {', '.join(named)}.")

    def leave_out_missing(self) -> str:
        """The note that it adds, if any."""
        lacking = {name: self.levels[name].codes < 0 for name in self.keys}
        before, time = self.used, self.population
        if time is not None:
            sums, words, *_ = self.amounts[time]
            is_unknown = [folded(word) in UNKNOWN_WORDS for word in words.values]
            lacking[time] = np.isnan(sums) & words.where(is_unknown, missing=True)
        self.used = before & ~np.logical_or.reduce(list(lacking.values()))
        sizes = {name: self.sizes[rows & before].sum() for name, rows in lacking.items()}
        where = ", ".join(f"{name}: {size:.0f}" for name, size in sizes.items() if size)
        if not self.used.any():
            raise InputError(f"Every row has a missing value ({where}), so none can be counted.")
        out = before & ~self.used
        if rows := self.sizes[out].sum():
            people = np.array([self.sums(name)[out] for name in self.counts])
            total = f"{'at least ' * bool(np.isnan(people).any())}{np.nansum(people):.15g}"
            standing_for = f", with a total count of {total}," if self.counts else ""
            self.notes.append(
                f"{rows:.0f} of {self.sizes[before].sum():.0f} rows{standing_for} "
                f"{'was' if rows == 1 else 'were'} left out for missing values ({where})."
            )
        return self.notes[-1] if rows else ""

    def check_numbers(self) -> None:
        """A row that is used needs its count: how many people it stood for could not be said."""
        if not self.used.any():
            raise InputError("No row has values that were named in both columns. Check them.")
        for name, amount in self.amounts.items():
            sums, words, *_ = amount.only(self.used)
            if np.isnan(sums).any():
                kind = "person-time as numbers" if name == self.population else "counts"
                advice = next(filter(None, map(zero_advice, words.values)), "")
                raise InputError(
                    f"Column {name!r} must hold {kind} of 0 or more, but has "
                    f"{shown(words.values[0]) if words.values else 'a missing value'}. Write each "
                    "as a plain number, or leave out its group with where= or missing=. "
                    f"{advice}".strip()
                )

    def warn_of_weights(self, outcome: str | None) -> None:
        """Every interval and test takes a count for that many people who were observed."""
        for name in self.counts if self.population is None else ():
            sums, _, least, most = self.amounts[name].only(self.used)
            numbers = np.concatenate([sums, least, most])
            has_fractions = not np.allclose(numbers, np.rint(numbers), rtol=0, atol=1e-6)
            if has_fractions or (
                outcome and least.min() >= _SMALLEST_WEIGHT and self._are_people()
            ):
                remedy = (
                    "Leave out count= to count each row once"
                    if outcome
                    else "Give unweighted counts as cases= and controls="
                )
                self.notes.append(
                    Alert(
                        f"Check {name}: it looks like survey weights. "
                        f"{counted(self.sizes[self.used].sum(), 'row')} counted as "
                        f"{sums.sum():,.0f} people, so intervals and p-values are wrong. {remedy}, "
                        "or use software for surveys."
                    )
                )
                return

    def _are_people(self) -> bool:
        """A table has a row for each combination of its labels, so as many for either outcome."""
        sizes, (exposure, _, *by) = self.sizes[self.used], self.keys
        rows, cells, margins = sizes.sum(), self.cells(self.keys), self.cells([exposure, *by])
        each = np.bincount(cells, sizes)[cells]
        is_paired = len(np.unique([margins, each], axis=1)[0]) == margins.max() + 1
        if rows < _FEWEST_WEIGHTED or is_paired:
            return False
        counts = {name: len(self.present(name)) for name in self.pooled}
        labels = [name for name, count in counts.items() if count <= rows / 2]
        possible = (cells.max() + 1.0) * math.prod(counts[name] for name in self.needed())
        return bool(self.cells([*self.keys, *labels]).max() + 1 < 0.8 * rows or possible > 4 * rows)


def cuts_for(
    source: Source, names: Sequence[str], bands: object, missing: object
) -> dict[str, Cuts]:
    blanks = _read_missing(missing, names)
    return {
        name: Cuts(points, _with_labels(blanks.get(name, []), source.value_labels(name)))
        for name, points in _read_cuts(bands, names).items()
    }


def _with_labels(values: Sequence[str], labels: Mapping[str, str]) -> list[str]:
    return [*values, *(labels[value] for value in values if value in labels)]


def _read_missing(missing: object, names: Sequence[str]) -> dict[str, list[str]]:
    """The values that mean missing in each column."""
    if missing is None:
        return {}
    given = missing if isinstance(missing, Mapping) else dict.fromkeys(names, missing)
    return {
        column_among("missing", name, names): list(filter(None, map(level_text, as_values(values))))
        for name, values in given.items()
    }


def _read_cuts(bands: object, names: Sequence[str]) -> dict[str, list[float]]:
    """The points at which to cut each column."""
    if bands is None:
        return {}
    if not isinstance(bands, Mapping):
        raise InputError(
            "bands must give each column's cut points, as in bands={'age': [40, 60]}, but got "
            f"{shown(bands)}."
        )
    cuts = {}
    for name, given in bands.items():
        points = [check_number(f"A cut point of {name!r}", point) for point in as_values(given)]
        if not points or any(low >= high for low, high in pairwise(points)):
            raise InputError(
                f"The cut points of {name!r} must rise, as in [40, 60], but got {shown(given)}."
            )
        cuts[column_among("bands", name, names)] = points
    return cuts


def column_among(argument: str, name: object, names: Sequence[str]) -> str:
    if found := matching_columns(str(name), names):
        return names[found[0]]
    raise InputError(
        f"{argument} names {shown(name)}, which is not the exposure, the outcome or in by: "
        f"{shown(list(names))}.{suggestion(name, names)}"
    )
