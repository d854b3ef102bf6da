"""Each group's adjusted rate over that of a reference group."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.core.measures import Fit, wald_interval
from epiwidgets.core.tracing import quietly
from epiwidgets.data.grouping import Numbers
from epiwidgets.data.spelling import matching_columns
from epiwidgets.data.standardize.age_column import code_of
from epiwidgets.data.standardize.age_table import AgeTable
from epiwidgets.data.standardize.rate_frame import RATIO_COLUMNS
from epiwidgets.stats.person_time.formulas import ratio_of


class Comparison(NamedTuple):
    columns: dict[str, Numbers]
    #: The reference's value in each column that names it.
    reference: dict[str, str]


def _named(compare: object, table: AgeTable, names: Mapping[str, list[object]]) -> dict[str, int]:
    """For each column that `compare` names, a group that has the value."""
    by = list(table.labels)
    if not by:
        raise InputError("compare= names one of the groups, so give by= too.")

    def find(name: str, value: object) -> int | None:
        for labels in (table.labels[name], names[name]):
            if code_of(value) in (codes := list(map(code_of, labels))):
                return codes.index(code_of(value))
        return None

    if isinstance(compare, Mapping):
        places = {name: matching_columns(str(name), by) for name in compare}
        if not places or not all(places.values()):
            raise InputError(
                f"compare must name columns of by, {shown(by)}, but got {shown(compare)}."
            )
        wanted = {by[found[0]]: compare[name] for name, found in places.items()}
    elif isinstance(compare, tuple | list):
        if len(compare) != len(by):
            raise InputError(
                f"compare names one group, so it needs a value for each of {shown(by)}."
            )
        wanted = dict(zip(by, compare, strict=True))
    else:
        holders = [name for name in by if find(name, compare) is not None]
        if len(holders) > 1:
            raise InputError(
                f"{shown(compare)} is a value of {shown(holders)}. Say which, as in "
                f"compare={{{holders[0]!r}: {compare!r}}}."
            )
        wanted = {(holders or by)[0]: compare}
    groups = {}
    for name, value in wanted.items():
        if (group := find(name, value)) is None:
            present = list(dict.fromkeys(map(str, names[name])))
            raise InputError(
                f"compare names {shown(value)}, which is not a group. Column {name!r} has "
                f"{shown(present)}.{suggestion(value, present)}"
            )
        groups[name] = group
    return groups


@quietly
def compare_groups(
    compare: object, table: AgeTable, names: Mapping[str, list[object]], rates: Fit, level: float
) -> Comparison:
    """Within the columns that `compare` leaves out. `names` are the groups' labels as shown."""
    named, keys = _named(compare, table, names), table.keys()
    fixed = {name: table.labels[name][group] for name, group in named.items()}
    row_of = {key: row for row, key in enumerate(keys)}
    bases = np.array(
        [row_of.get(tuple(map(fixed.get, table.labels, key)), -1) for key in keys], dtype=np.intp
    )
    base = Fit(*(np.append(part, np.nan)[bases] for part in rates))
    ratio, lower, upper = wald_interval(ratio_of(rates, base), True, level)
    is_base, is_total = bases == np.arange(table.size), table.is_total(list(named))
    overlaps = ~is_base & (is_total | is_total[bases])
    is_rated = ~np.isnan(rates.value)
    causes = {
        "No ratio: the reference group has no rate.": np.isnan(base.value),
        "The ratio has no interval, since a rate is 0.": ~is_base & (rates.value * base.value == 0),
        "The ratio has no interval, since a total and its parts are not independent.": overlaps,
    }
    for text, marked in causes.items():
        for group in np.flatnonzero(marked & is_rated).tolist():
            table.remarks[group].append(text)
    limits = (np.where(is_base | overlaps, np.nan, limit) for limit in (lower, upper))
    columns = dict(zip(RATIO_COLUMNS, (ratio, *limits), strict=True))
    return Comparison(columns, {name: str(names[name][group]) for name, group in named.items()})
