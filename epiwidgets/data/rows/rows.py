"""The rows of the data, summed by the columns that matter, and which of them are kept."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from epiwidgets.core.errors import InputError, shown
from epiwidgets.data.engine import TooManyGroups
from epiwidgets.data.grouping import Codes, Cuts, Groups, Mask, Numbers, check_range, group_rows
from epiwidgets.data.levels import as_values, either, named_levels
from epiwidgets.data.rows.dimensions import cells_of, unnamed_dimensions
from epiwidgets.data.sources import Source
from epiwidgets.data.spelling import column_names, counted, matching_columns
from epiwidgets.data.strata import as_texts

#: What an empty cell is called where it counts as a value. A user names it as "".
EMPTY = "empty"


class Selection:
    """The options `where` and `same_people`, checked."""

    def __init__(self, where: object = None, same_people: object = None) -> None:
        if not isinstance(where, Mapping | None):
            raise InputError(
                "where must give the values to keep in each column, as in where={'sex': 'F'} or "
                f"where={{'year': [2019, 2020]}}, but got {type(where).__name__}."
            )
        self.where = dict(where or {})
        self._names = column_names("where", list(self.where), many=True)
        self.same_people = column_names("same_people", same_people, many=True)
        #: ``same_people=[]`` says that no rows share their people.
        self.all_differ = same_people is not None and not self.same_people

    def for_reference(self, source: Source) -> "Selection":
        """A reference table has its own rows, but repeats a population as the data do."""
        shared = [name for name in self.same_people if source.has(name)]
        return Selection(None, shared if shared or self.all_differ else None)

    def columns(self, named: Sequence[str]) -> list[str]:
        """The columns that these options add to those `named`."""
        added: list[str] = []
        for name in (*self._names, *self.same_people):
            if not matching_columns(name, [*named, *added]):
                added.append(name)
        return added


class Rows:
    """Sums for each combination of some columns' values. `used` marks those that count."""

    def __init__(
        self,
        source: Source,
        keys: Sequence[str],
        counts: Sequence[str],
        population: str | None,
        selection: Selection,
        cuts: Mapping[str, Cuts] | None = None,
        groups: Groups | None = None,
    ) -> None:
        """With no `counts`, each row of the data is a person, and none can be a total.

        `groups` are given if the data have been grouped already.
        """
        self.source, self.keys, self.cuts = source, list(keys), cuts or {}
        self.counts, self.population = list(counts), population
        self.notes: list[str] = []
        groups = groups or self._group([*keys, *selection.columns(keys)])
        self.sizes, self.amounts, self._given = groups.rows, groups.amounts, groups.keys
        self.notes += groups.notes
        if not len(self.sizes):
            raise InputError("The data have no rows, so there is nothing to count.")
        # Rows are only ever left out, so how many are used says which.
        self._cells: dict[tuple[frozenset[str], int], Codes] = {}
        #: Each column's values as text.
        self.levels = {
            name: column.recoded([self.cuts[name].labels[int(band)] for band in column.values])
            if name in self.cuts
            else as_texts(column)
            for name, column in groups.keys.items()
        }
        #: The columns whose rows are added together.
        self.pooled = [name for name in self.levels if name not in keys]
        self.chosen = {self._name(name) for name in selection.where}
        self.same_people = [self._name(name) for name in selection.same_people]
        #: The columns whose values are known to be different people.
        self.distinct = set(self.pooled if selection.all_differ else ())
        self.all_differ = selection.all_differ
        #: In each column of groups, the values that are kept though they are sums of others.
        self.totals: dict[str, set[str]] = {}
        self.used: Mask = np.ones(len(self.sizes), dtype=bool)
        for name, values in selection.where.items():
            self._keep(self._name(name), values)
        for name, amount in self.amounts.items():
            check_range(name, amount.only(self.used))

    def _group(self, keys: list[str]) -> Groups:
        amounts = [*self.counts, *filter(None, [self.population])]
        if self.counts and (others := unnamed_dimensions(self.source, keys, amounts)):
            try:
                return group_rows(self.source, keys + others, amounts, self.cuts, is_table=True)
            except TooManyGroups:
                self.notes.append(f"The data are too large to look for totals in {shown(others)}.")
        return group_rows(self.source, keys, amounts, self.cuts, is_table=bool(self.counts))

    def _name(self, given: str) -> str:
        names = list(self.levels)
        return names[matching_columns(given, names)[0]]

    def _keep(self, name: str, given: object) -> None:
        self.count_empty(name, given)
        levels, before = self.named(name, given, "where"), self.sizes[self.used].sum()
        self.used &= self.is_one_of(name, levels)
        self.notes.append(
            f"Kept {self.sizes[self.used].sum():,.0f} of {counted(before, 'row')}, where {name} is "
            f"{either(levels)}."
        )

    def count_empty(self, name: str, given: object) -> None:
        """Make a value of a column's empty cells, if the user names them."""
        column = self.levels[name]
        if any(map(_is_empty_text, as_values(given))) and EMPTY not in column.values:
            codes = np.where(column.codes < 0, len(column.values), column.codes)
            self.levels[name] = column._replace(codes=codes, values=[*column.values, EMPTY])

    def named(self, name: str, given: object, argument: str) -> list[str]:
        """The levels that a user's value, or list of values, means."""
        values = [EMPTY if _is_empty_text(value) else value for value in as_values(given)]
        labels = self.source.value_labels(name)
        return named_levels(name, self.present(name), values, argument, labels)

    def restore(self, rows: Mask) -> None:
        """Count rows again that were left out."""
        self.used |= rows
        self._cells.clear()

    def sums(self, name: str) -> Numbers:
        return self.amounts[name].sums

    def present(self, name: str) -> list[str]:
        return self.levels[name].present(self.used)

    def is_one_of(self, name: str, levels: Collection[str]) -> Mask:
        column, chosen = self.levels[name], set(levels)
        return column.where([level in chosen for level in column.values])

    def kept(self) -> Groups:
        """The rows that count, without the values that only the others have."""
        if self.used.all():
            return Groups(self.sizes, self._given, self.amounts, [])
        return Groups(
            self.sizes[self.used],
            {name: self._given[name].only(self.used) for name in self.keys},
            {name: amount.only(self.used) for name, amount in self.amounts.items()},
            [],
        )

    def cells(self, names: Collection[str]) -> Codes:
        """For each row that is used, a number for its combination of these columns' values."""
        key = frozenset(names), int(self.used.sum())
        if key not in self._cells:
            columns = [self.levels[name].codes[self.used] for name in sorted(names)]
            self._cells[key] = cells_of(columns, key[1])
        return self._cells[key]

    def needed(self) -> list[str]:
        """The pooled columns that tell rows apart, besides those of `same_people`."""

        def count(others: Collection[str]) -> int:
            return int(self.cells([*self.keys, *self.same_people, *others]).max(initial=0))

        kept = [name for name in self.pooled if name not in self.same_people]
        # Of regions and their districts, the districts alone are enough.
        for name in sorted(kept, key=lambda name: len(self.levels[name].values)):
            if count(set(kept) - {name}) == count(kept):
                kept.remove(name)
        return kept

    def cuttings(self, name: str, without: Sequence[str] = ()) -> Iterator[Codes]:
        """Ways to cut the table into cells within which a column varies, the coarsest first.

        The finest may split a total from its parts, by a column that only flags small counts.
        """
        tried = []
        for others in ([], [*self.same_people, *self.needed()], self.pooled):
            names = {*self.keys, *others} - {name, *without}
            if names not in tried:
                tried.append(names)
                yield self.cells(names)


def _is_empty_text(value: object) -> bool:
    return isinstance(value, str) and not value
