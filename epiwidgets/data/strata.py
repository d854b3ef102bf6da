"""The groups that `by` makes: their levels, their order and their labels."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from epiwidgets.core.errors import InputError, shown
from epiwidgets.data.grouping import Coded, Numbers
from epiwidgets.data.levels import case_matters, level_text, natural_order
from epiwidgets.data.spelling import folded

_FEWEST_IDS = 20


def as_texts(column: Coded) -> Coded:
    return column.recoded([level_text(value) for value in column.values])


def in_reading_order(
    name: str, column: Coded, rows: Numbers, declared: Sequence[Any]
) -> tuple[Coded, str]:
    """A column of texts with each level once and in order, and a note on spellings that met."""
    column, note = _one_spelling_each(name, column, rows)
    levels = sorted(sorted(column.values), key=natural_order)
    if ranks := {level_text(level): rank for rank, level in enumerate(declared)}:
        levels.sort(key=lambda level: ranks.get(level, 0))
    return column.in_order(levels), note


def _one_spelling_each(name: str, column: Coded, rows: Numbers) -> tuple[Coded, str]:
    texts: list[str] = column.values
    words = list(map(folded, texts))
    if len(set(words)) == len(texts):
        return column, ""
    sizes = np.bincount(column.codes + 1, rows, len(texts) + 1)[1:].tolist()
    spellings: defaultdict[str, list[tuple[float, str]]] = defaultdict(list)
    for word, text, size in zip(words, texts, sizes, strict=True):
        spellings[word].append((-size, text))
    alike = sorted(text for found in spellings.values() if len(found) > 1 for _, text in found)
    start = f"Values of {name} that differ only in letter case"
    if case_matters(texts):
        return column, f"{start} are separate strata: {shown(alike)}."
    usual = [min(spellings[word], key=_preference)[1] for word in words]
    return column.recoded(usual), f"{start} or the like were taken as one: {shown(alike)}."


def _preference(spelling: tuple[float, str]) -> tuple[float, bool, bool, int, str]:
    """The most common spelling, and among equals the neatest."""
    rarity, text = spelling
    return rarity, text.islower(), text.isupper(), len(text), text


def stratum_label(levels: Sequence[str]) -> str:
    # Quoting keeps ("a, b", "c") and ("a", "b, c") apart.
    return ", ".join(repr(v) if len(levels) > 1 and "," in v else v for v in levels)


def refuse_id(name: str, column: Coded, rows: Numbers) -> None:
    """Nothing can be compared within a group of one row. Matched pairs have two."""
    sizes = np.bincount(column.codes + 1, rows, 1)[1:]
    total = sizes.sum()
    if total >= _FEWEST_IDS and (sizes == 1).sum() > 0.9 * total:
        raise InputError(
            f"by={name!r} has {len(sizes):,} different values in {total:,.0f} rows, so it looks "
            "like an ID or a measurement, and nothing could be compared within its groups. Use a "
            "column that many rows share, or cut this one into bands."
        )
