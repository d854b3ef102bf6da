"""The rows that `tabulate` can use, with a note on each kind that it cannot."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from epiwidgets.core.checks import check_number
from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.data.grouping import Cuts, Mask, Numbers, group_rows
from epiwidgets.data.levels import as_values, level_text
from epiwidgets.data.sources import Source
from epiwidgets.data.spelling import TOTAL_WORDS, UNKNOWN_WORDS, counted, folded, matching_columns
from epiwidgets.data.strata import as_texts, refuse_id
from epiwidgets.data.totals import words_for_everyone

_MOST_LEVELS = 100_000


class Tally:
    """Totals for each combination of some columns' levels. `used` marks those that count."""

    def __init__(
        self,
        source: Source,
        keys: Sequence[str],
        by: Sequence[str],
        amounts: Sequence[str],
        bands: object,
        missing: object,
        others: Sequence[str],
    ) -> None:
        """`others` are columns that nobody asked for, but that may mark totals."""
        names = [*keys, *by]
        blanks = _read_missing(missing, names)
        cuts = {
            name: Cuts(points, _with_labels(blanks.get(name, []), source.value_labels(name)))
            for name, points in _read_cuts(bands, names).items()
        }
        groups = group_rows(source, [*names, *others], amounts, cuts)
        for name in by:
            refuse_id(name, groups.keys[name], groups.rows)
        for name in keys:
            if (levels := len(groups.keys[name].values)) > _MOST_LEVELS:
                raise InputError(
                    f"Column {name!r} has {levels:,} different values, and the limit is "
                    f"{_MOST_LEVELS:,}. If it is a measurement, cut it with bands=."
                )
        self.source, self.rows = source, groups.rows
        self.bands = {name: _band_labels(cut.points) for name, cut in cuts.items()}
        self.levels = {
            name: column.recoded([self.bands[name][int(band)] for band in column.values])
            if name in cuts
            else as_texts(column)
            for name, column in groups.keys.items()
        }
        self._amounts, self._keys, self._others = groups.amounts, keys, others
        self.used: Mask = np.ones(len(self.rows), dtype=bool)
        self.notes = list(groups.notes)
        for name, values in blanks.items():
            self._blank_out(name, values)

    def sums(self, name: str) -> Numbers:
        return self._amounts[name].sums

    def present(self, name: str) -> list[str]:
        return self.levels[name].present(self.used)

    def is_one_of(self, name: str, levels: Sequence[str]) -> Mask:
        column, chosen = self.levels[name], set(levels)
        return column.where([level in chosen for level in column.values])

    def _blank_out(self, name: str, values: Sequence[str]) -> None:
        codes, column = self.source.value_labels(name), self.levels[name]
        unwanted = {folded(v if v in column.values else codes.get(v, v)) for v in values}
        if found := {level for level in column.values if folded(level) in unwanted}:
            self.levels[name] = column.recoded([None if v in found else v for v in column.values])
        if named := values if name in self.bands else sorted(found):
            self.notes.append(f"Taken as missing in {name}: {', '.join(named)}.")

    def leave_out_missing(self, counts: Sequence[str], time: str | None) -> None:
        """A row with no count is an error: how many people it stood for could not be said."""
        for name in self._amounts:
            self._check_numbers(name, may_be_missing=name == time)
        lacking = {n: col.codes < 0 for n, col in self.levels.items() if n not in self._others}
        if time is not None:
            lacking[time] = np.isnan(self.sums(time))
        out = np.logical_or.reduce(list(lacking.values()))
        self.used = ~out
        where = ", ".join(f"{n}: {self.rows[m].sum():.0f}" for n, m in lacking.items() if m.any())
        if not self.used.any():
            cause = f"Every row has a missing value ({where})" if where else "The data have no rows"
            raise InputError(f"{cause}, so there is nothing to count.")
        if rows := self.rows[out].sum():
            people = sum(self.sums(name)[out].sum() for name in counts)
            standing_for = f", with a total count of {people:.15g}," if counts else ""
            self.notes.append(
                f"{rows:.0f} of {self.rows.sum():.0f} rows{standing_for} "
                f"{'was' if rows == 1 else 'were'} left out for missing values ({where})."
            )

    def _check_numbers(self, name: str, *, may_be_missing: bool) -> None:
        sums, words, *_ = self._amounts[name]
        strays = [w for w in words.values if not (may_be_missing and folded(w) in UNKNOWN_WORDS)]
        if strays or (not may_be_missing and np.isnan(sums).any()):
            kind = "person-time as numbers" if may_be_missing else "counts"
            raise InputError(
                f"Column {name!r} must hold {kind} of 0 or more, but has "
                f"{shown(strays[0]) if strays else 'a missing value'}. "
                "Write each as a plain number, or remove that row."
            )

    def leave_out_totals(self, counts: Sequence[str]) -> None:
        """Total may be a real level, as of hip replacement, so its counts must be the sum."""
        for name in self.levels:
            levels = self.present(name)
            marks = TOTAL_WORDS if name in self._keys else words_for_everyone(name)
            words = [level for level in levels if folded(level) in marks] if counts else []
            if not words:
                continue
            is_total, is_other = self.is_one_of(name, words), name in self._others
            if is_total[self.used].all() if is_other else len(levels) - len(words) < 2:
                continue
            stated, added = (
                sum(self.sums(count)[self.used & rows].sum() for count in counts)
                for rows in (is_total, ~is_total)
            )
            if np.isclose(stated, added, rtol=1e-9):
                rows = counted(self.rows[self.used & is_total].sum(), "row")
                self.notes.append(
                    f"Removed {rows} where {name} is {words[0]}; the other rows add up to them."
                )
                self.used &= ~is_total
            else:
                fate = "was counted with the rest" if is_other else "was kept as a level"
                remedy = "remove those rows" if is_other else f"name {words[0]!r} in missing="
                self.notes.append(
                    f"Check {name}: {words[0]!r} {fate}, because its count, {stated:.15g}, is not "
                    f"the sum of the others, {added:.15g}. If it marks totals, {remedy}."
                )


def _with_labels(values: Sequence[str], labels: Mapping[str, str]) -> list[str]:
    return [*values, *(labels[value] for value in values if value in labels)]


def _read_missing(missing: object, names: Sequence[str]) -> dict[str, list[str]]:
    """The values that mean missing in each column."""
    if missing is None:
        return {}
    given = missing if isinstance(missing, Mapping) else dict.fromkeys(names, missing)
    return {
        _one_of("missing", name, names): list(filter(None, map(level_text, as_values(values))))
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
        cuts[_one_of("bands", name, names)] = points
    return cuts


def _one_of(argument: str, name: object, names: Sequence[str]) -> str:
    if found := matching_columns(str(name), names):
        return names[found[0]]
    raise InputError(
        f"{argument} names {shown(name)}, which is not the exposure, the outcome or in by: "
        f"{shown(list(names))}.{suggestion(name, names)}"
    )


def _band_labels(cuts: Sequence[float]) -> list[str]:
    """Each band starts at its cut point. "40-59" would misstate where 59.5 belongs."""
    texts = [f"{cut:.15g}" for cut in cuts]
    inner = (f"{low} to <{high}" for low, high in pairwise(texts))
    return [f"<{texts[0]}", *inner, f"≥{texts[-1]}"]
