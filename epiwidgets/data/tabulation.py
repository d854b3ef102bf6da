"""From rows of data to a calculator."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, overload

from epiwidgets.data.grouping import Groups, group_rows
from epiwidgets.data.levels import level_text, natural_order, split_levels, unknown_values_note
from epiwidgets.stats.checks import check_choice, check_count, check_list
from epiwidgets.stats.errors import InputError, shown
from epiwidgets.stats.names import DESIGNS
from epiwidgets.stats.provenance import Provenance
from epiwidgets.stats.stratified import Stratified
from epiwidgets.stats.two_by_two import TwoByTwo

_MAX_LISTED_LEVELS = 12


@overload
def tabulate(
    data: object,
    *,
    exposure: str,
    outcome: str,
    by: None = None,
    exposed: object = None,
    case: object = None,
    count: str | None = None,
    design: str = "cohort",
) -> TwoByTwo: ...
@overload
def tabulate(
    data: object,
    *,
    exposure: str,
    outcome: str,
    by: str | Sequence[str],
    exposed: object = None,
    case: object = None,
    count: str | None = None,
    design: str = "cohort",
) -> Stratified: ...
def tabulate(
    data: object,
    *,
    exposure: str,
    outcome: str,
    by: str | Sequence[str] | None = None,
    exposed: object = None,
    case: object = None,
    count: str | None = None,
    design: str = "cohort",
) -> TwoByTwo | Stratified:
    """Count rows of data into a `TwoByTwo`, or with `by` into a `Stratified`.

    The result's `notes` say which values were taken as exposed and as cases, and how many rows
    were left out for missing values.

    Parameters
    ----------
    data : data frame or path
        A pandas or Polars frame, or a comma-separated UTF-8 file with a header line. In a file,
        an empty cell or ``NA`` is missing.
    exposure, outcome : str
        Column names.
    by : str or list of str, optional
        The columns to stratify by.
    exposed, case : value or list of values, optional
        The values that count as exposed, and as a case. Needed unless the column holds yes/no,
        Y/N, 1/0, true/false or 是/否. All other values form the comparison group.
    count : str, optional
        A column that says how many people each row stands for.
    design : {"cohort", "cross-sectional", "case-control"}

    Examples
    --------
    >>> import epiwidgets as epi
    >>> epi.tabulate(epi.datasets.oswego(), exposure="vanilla.ice.cream", outcome="ill").counts
    (43.0, 11.0, 3.0, 18.0)
    """
    check_choice("design", design, DESIGNS)
    factors = _stratifying_columns(by)
    columns = [exposure, outcome, *factors, *([] if count is None else [count])]
    _check_columns(columns)
    groups = group_rows(data, columns)
    people, missing_note = _complete_rows(groups, columns, count)

    exposed_levels, unexposed = split_levels(exposure, (k[0] for k in people), exposed, "exposed")
    case_levels, noncases = split_levels(outcome, (k[1] for k in people), case, "case")
    is_unexposed, is_noncase = set(unexposed), set(noncases)
    strata: defaultdict[tuple[str, ...], list[float]] = defaultdict(lambda: [0.0] * 4)
    for key, size in people.items():
        strata[key[2:]][2 * (key[0] in is_unexposed) + (key[1] in is_noncase)] += size

    notes = [
        f"Exposed: {exposure} is {_either(exposed_levels)} (against {_either(unexposed)}). "
        f"Case: {outcome} is {_either(case_levels)} (against {_either(noncases)}).",
        unknown_values_note(exposure, unexposed, "exposed"),
        unknown_values_note(outcome, noncases, "case"),
        missing_note,
        *(_letter_case_note(name, {key[i] for key in strata}) for i, name in enumerate(factors)),
    ]
    provenance = Provenance(
        exposure, outcome, " and ".join(factors), tuple(filter(None, notes)), groups.citation
    )
    if not factors:
        return TwoByTwo(*strata[()], design=design)._described_by(provenance)
    return Stratified(_labeled(strata, factors, groups), design=design)._described_by(provenance)


def _stratifying_columns(by: object) -> list[Any]:
    if by is None:
        return []
    return [by] if isinstance(by, str) else check_list("by", by, "a column name or a list of them")


def _check_columns(columns: list[Any]) -> None:
    for name in columns:
        if not isinstance(name, str):
            raise InputError(
                f"A column must be given by its name, in quotes, but got {type(name).__name__}. "
                "Write exposure='smoking', not exposure=data['smoking']."
            )
    for name, uses in Counter(columns).items():
        if uses > 1:
            raise InputError(
                f"Column {name!r} is given twice. exposure, outcome, by and count must name "
                "different columns."
            )


def _complete_rows(
    groups: Groups, columns: list[str], count: str | None
) -> tuple[dict[tuple[str, ...], float], str]:
    """People by their levels, and a note on the rows that lack one."""
    people: defaultdict[tuple[str, ...], float] = defaultdict(float)
    lacking: Counter[str] = Counter()
    rows_out, people_out = 0, 0.0
    for values, rows in groups.rows.items():
        levels = [level_text(value) for value in values]
        size = 1.0 if count is None else _row_count(count, levels.pop())
        if None in levels:
            lacking.update({columns[i]: rows for i, level in enumerate(levels) if level is None})
            rows_out += rows
            people_out += rows * size
        else:
            people[tuple(map(str, levels))] += rows * size

    where = ", ".join(f"{name}: {lacking[name]}" for name in columns if name in lacking)
    if not people:
        cause = f"Every row has a missing value ({where})" if lacking else "The data have no rows"
        raise InputError(f"{cause}, so there is nothing to count.")
    if not rows_out:
        return people, ""
    standing_for = "" if count is None else f", with a total count of {people_out:.15g},"
    return people, (
        f"{rows_out} of {sum(groups.rows.values())} rows{standing_for} "
        f"{'was' if rows_out == 1 else 'were'} left out for missing values ({where})."
    )


def _row_count(column: str, text: str | None) -> float:
    if text is not None:
        with suppress(ValueError):
            number = float(text)
            if number >= 0:
                return check_count(f"A value of column {column!r}", number)
    found = "a missing value" if text is None else shown(text)
    raise InputError(
        f"Column {column!r} must hold counts of 0 or more, but has {found}. "
        "Write each as a plain number, or remove that row."
    )


def _either(levels: list[str]) -> str:
    more = len(levels) - _MAX_LISTED_LEVELS
    listed = [*levels[:_MAX_LISTED_LEVELS], *([f"{more} more"] if more > 0 else [])]
    return " or ".join(listed) or "no value in these data"


def _letter_case_note(column: str, levels: set[str]) -> str:
    spellings = Counter(level.casefold() for level in levels)
    alike = sorted(level for level in levels if spellings[level.casefold()] > 1)
    if not alike:
        return ""
    return (
        f"Values of {column} that differ only in letter case are separate strata: {shown(alike)}."
    )


def _labeled(
    strata: dict[tuple[str, ...], list[float]], factors: list[str], groups: Groups
) -> dict[str, list[float]]:
    """The strata in reading order, under labels made of their levels."""
    ranks = [
        {level_text(level): rank for rank, level in enumerate(groups.orders.get(name, []))}
        for name in factors
    ]

    def order(key: tuple[str, ...]) -> list[Any]:
        pairs = zip(key, ranks, strict=True)
        return [(rank.get(level, 0), natural_order(level), level) for level, rank in pairs]

    def label(key: tuple[str, ...]) -> str:
        # Quoting keeps ("a, b", "c") and ("a", "b, c") apart.
        return ", ".join(repr(level) if len(key) > 1 and "," in level else level for level in key)

    return {label(key): strata[key] for key in sorted(strata, key=order)}
