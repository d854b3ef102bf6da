"""Take a table's totals out of its rows, or warn where the numbers cannot tell."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

import numpy as np

from epiwidgets.core.alerts import Alert
from epiwidgets.core.errors import shown
from epiwidgets.data.grouping import Codes, Mask
from epiwidgets.data.levels import either
from epiwidgets.data.rows.rows import EMPTY, Rows
from epiwidgets.data.rows.sums import Comparison, Numbered, Total, subtotals
from epiwidgets.data.spelling import TOTAL_WORDS, counted, folded
from epiwidgets.stats.standardization.age_labels import read_label

_KINDS = ("persons", "people", "sexes", "genders", "races", "origins", "ethnicities", "causes")
# A total needs none of these names. A value that has one need only add up, however small the
# table, and gets a warning if it does not.
_NAMES = (
    TOTAL_WORDS
    | {"all", "both", "both sexes", "both genders", "persons", "overall", "男女合计"}
    | {"totaal", "totale", "totalt", "gesamt", "insgesamt", "i alt", "всего", "合計", "総数"}
    | {f"all {kind}" for kind in (*_KINDS, "ages", "areas", "regions", "years")}
)
_MOST_TO_LIST = 12


def leave_out_totals(
    rows: Rows,
    compared: Mapping[str, Collection[str]],
    by: Sequence[str],
    *,
    are_strata: bool,
    within: Sequence[str] = (),
) -> None:
    """`compared` has the exposure and the outcome, with the values that the call names in each.

    A total among strata spoils the pooled estimate. Among groups with a rate each, it is harmless,
    so it stays and is listed in `rows.totals`. `within` are strata within such groups.
    """
    if not rows.counts:
        return
    strata, groups = ([*by, *within], []) if are_strata else (within, by)
    columns = [
        _Column(rows, name, compared.get(name, ())) for name in (*rows.pooled, *compared, *strata)
    ]
    # One column's totals can hide another's, so the search goes on until it finds no more.
    while any([column.remove_sure_totals() for column in columns]):  # noqa: C419
        pass
    for column in columns:
        if column.name in compared:
            continue  # Either its values are named, or `tabulate` warns that they are mixed.
        column.warn()
    for name in groups:
        _Column(rows, name, ()).mark_total_groups()


def totals_among_ages(rows: Rows, name: str) -> list[str]:
    """A label that is no age has nothing else to be, so it takes less evidence."""
    ages = rows.present(name)
    if len(_separate_ranges(ages)) == len(ages):
        return []
    column = _Column(rows, name, ())
    labels = {column.label(total.level): total.is_sure for total in column.find()[0]}
    return [label for label, is_sure in labels.items() if is_sure or not read_label(label)]


class _Column:
    """The search in one column. Its levels count from 1, since an empty cell can mark a total."""

    def __init__(self, rows: Rows, name: str, spared: Collection[str]) -> None:
        self._rows, self.name, self._spared = rows, name, spared
        self._is_pooled, self._is_chosen = name in rows.pooled, name in rows.chosen
        # Eurostat writes T for both sexes.
        names = _NAMES | {"t"} if "sex" in name.casefold() else _NAMES
        values = enumerate(rows.levels[name].values, start=1)
        self._called = [level for level, text in values if folded(text) in names]
        self._kept: list[Total] = []
        self._seen: set[int] = set()
        self._searched_rows = -1

    def label(self, level: int) -> str:
        return str(self._rows.levels[self.name].values[level - 1]) if level else EMPTY

    @cached_property
    def _ranges(self) -> set[str]:
        return _separate_ranges(self._rows.present(self.name))

    def _levels(self) -> Codes:
        return self._rows.levels[self.name].codes[self._rows.used] + 1

    def _named(self) -> list[int]:
        is_present = np.bincount(self._levels(), minlength=max(self._called, default=0) + 1) > 0
        named = [level for level in self._called if is_present[level]]
        return named if len(named) < is_present.sum() else []

    def find(self) -> tuple[list[Total], Codes]:
        """The sure totals and the cells that show them, or if there are none the doubtful."""
        rows, present = self._rows, self._rows.present(self.name)
        doubts: list[Total] = []
        cells = levels = self._levels()
        if self.name in rows.cuts or len(present) < (1 if self._is_pooled else 3):
            return doubts, cells
        named = self._named()
        amounts = np.stack([amount.sums[rows.used] for amount in rows.amounts.values()], axis=1)

        def is_allowed(level: int) -> bool:
            label = self.label(level)
            if not level:
                return self._is_pooled
            return label not in self._spared and label not in self._ranges

        for cells in rows.cuttings(self.name):
            table = Numbered(levels, cells, rows.sizes[rows.used], amounts, bool(rows.population))
            comparison = Comparison(table)
            likely = sorted({*named, *comparison.candidates()})
            found = [comparison.judge(level, is_named=level in named) for level in likely]
            if self._is_pooled and not any(total and total.is_sure for total in found):
                found.append(comparison.repeats())
            totals = [total for total in found if total and is_allowed(total.level)]
            if not any(total.is_sure for total in totals):
                partial = (total for total in subtotals(table) if total.level not in named)
                totals += [total for total in partial if is_allowed(total.level)]
            if sure := [total for total in totals if total.is_sure]:
                return sure, cells
            doubts += totals
        return doubts, cells

    def remove_sure_totals(self) -> bool:
        """Whether there were any. A group that ``where=`` asks for stays."""
        if self._searched_rows == self._rows.used.sum():
            return False
        self._searched_rows = int(self._rows.used.sum())
        totals, cells = self.find()
        self._seen.update(total.level for total in totals)
        is_asked_for = self._is_chosen and not self._is_pooled
        self._kept = [total for total in totals if is_asked_for or not total.is_sure]
        if self._kept or not totals:
            return False
        self._remove(totals, cells)
        return True

    def _remove(self, totals: list[Total], cells: Codes) -> None:
        rows, levels = self._rows, self._levels()
        is_total, is_part = np.zeros((2, len(levels)), dtype=bool)
        for total in totals:
            is_own = levels == total.level
            if self._is_pooled:
                # Only the sum matters here, so a total can stand in for parts that are lacking.
                stands_in = np.isin(cells, total.incomplete)
                is_part |= stands_in & ~is_own
                is_own &= np.isin(cells, total.divided) & ~stands_in
            is_total |= is_own
        if rows.population and not any(total.shares_people for total in totals):
            rows.distinct.add(self.name)
        which = f"where {self.name} is {either([self.label(total.level) for total in totals])}"
        check = "the other rows add up to them"
        if difference := next(filter(None, (total.difference for total in totals)), None):
            place, stated, added = difference
            check = (
                f"the other rows nearly add up to them (at worst, {list(rows.amounts)[place]}: "
                f"{added:,.10g} against {stated:,.10g})"
            )
        sizes = rows.sizes[rows.used]
        if is_total.any():
            rows.notes.append(f"Removed {counted(sizes[is_total].sum(), 'row')} {which}; {check}.")
        if is_part.any():
            replaced = counted(sizes[is_part].sum(), "row")
            rows.notes.append(f"Counted the rows {which} in place of {replaced} that they include.")
        self._drop(is_total | is_part)

    def _drop(self, among_used: Mask) -> None:
        self._rows.used[np.flatnonzero(self._rows.used)[among_used]] = False

    def _unexplained(self) -> list[int]:
        """The levels that are called totals, but were not seen to add up."""
        return [] if self._is_chosen else [n for n in self._named() if n not in self._seen]

    def mark_total_groups(self) -> None:
        """A group that is only called "Total" is a table's margin, and goes."""
        rows, hidden = self._rows, np.zeros(len(self._rows.used), dtype=bool)
        # Each total is hidden for a while, since it would mask the subtotals beneath it.
        while True:
            totals, cells = self.find()
            self._seen.update(total.level for total in totals)
            if not (sure := {self.label(t.level): t for t in totals if t.is_sure}):
                break
            margins = [name for name in sure if folded(name) in TOTAL_WORDS and not self._is_chosen]
            if margins:
                self._remove([sure.pop(name) for name in margins], cells)
            rows.totals.setdefault(self.name, set()).update(sure)
            hidden |= rows.used & rows.is_one_of(self.name, sure)
            rows.used &= ~hidden
        if hidden.any():
            rows.restore(hidden)
        for level in self._unexplained():
            if folded(label := self.label(level)) in TOTAL_WORDS:
                self._drop(self._levels() == level)
                self._rows.notes.append(
                    f"Removed the rows where {self.name} is {label}, though the others were not "
                    f"seen to add up to them. For their rate, pass {self._where(label)}."
                )

    def warn(self) -> None:
        notes, start = self._rows.notes, f"Check {self.name}:"
        for total in self._kept[:1]:
            label = shown(self.label(total.level))
            if not self._is_chosen:
                found = f"{label} matches the sum of other values, which may be chance, so it was"
                notes.append(Alert(f"{start} {found} counted too. {self._remedy(total.level)}"))
            elif total.is_sure:
                notes.append(f"{start} {label} is the sum of other values, but where= names it.")
        for level in self._unexplained()[:1]:
            self._warn_of_name(level)

    def _warn_of_name(self, level: int) -> None:
        """Total may be a real value, as of hip replacement, so a name alone removes nothing."""
        rows, label, is_total = self._rows, self.label(level), self._levels() == level
        cells = rows.cells(rows.keys)
        has_total, has_parts = (np.bincount(cells, m)[cells] > 0 for m in (is_total, ~is_total))
        start = f"Check {self.name}: {label!r} is not the sum of the other values, so"
        if not self._is_pooled:
            if len(rows.present(self.name)) > 2:
                rows.notes.append(Alert(f"{start} it was kept as a stratum. {self._remedy(level)}"))
        elif not (has_total & has_parts).any():
            # A total over the whole table leaves the other columns empty.
            is_blank = np.any([rows.levels[key].codes[rows.used] < 0 for key in rows.keys], axis=0)
            if size := rows.sizes[rows.used][is_total & is_blank].sum():
                rows.notes.append(f"Removed {counted(size, 'row')} where {self.name} is {label}.")
                self._drop(is_total & is_blank)
        elif rows.population:
            self._drop(has_total & ~is_total)
            remedy = f"Say which values to count, as in {self._where(label)}."
            rows.notes.append(Alert(f"{start} only its own rows were counted. {remedy}"))
        else:
            rows.notes.append(Alert(f"{start} it was counted with the rest. {self._remedy(level)}"))

    def _where(self, values: object) -> str:
        return f"where={{{self.name!r}: {values!r}}}"

    def _remedy(self, level: int) -> str:
        others = [self.label(n) if n else "" for n in np.unique(self._levels()) if n != level]
        if len(others) > _MOST_TO_LIST:
            return f"List the values to count, as in {self._where(others[:2])}."
        return f"If it is a total, pass {self._where(others)}; if not, add it to that list."


def _separate_ranges(labels: Sequence[str]) -> set[str]:
    """The labels that are ranges, as of ages, and hold no other label's. None is a total."""
    read = {label: found for label in labels if (found := read_label(label))}
    starts = np.array([found.start or 0 for found in read.values()])
    ends = np.array([found.end or (found.start or 0) + 1 for found in read.values()])
    has_ranges = len(read) > 1 and not all(found.is_bare for found in read.values())
    # A lone number may be a code, unless it fills a gap among the ranges.
    overlaps = (
        (starts <= start) & (start < ends) if found.is_bare else (start <= starts) & (starts < end)
        for found, start, end in zip(read.values(), starts, ends, strict=True)
    )
    return {
        label for label, met in zip(read, overlaps, strict=True) if has_ranges and met.sum() == 1
    }
