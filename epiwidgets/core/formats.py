"""Numbers and sentences as text. All of it can be traced, so Python and the browser agree."""

import string
from collections.abc import Sequence

import numpy as np

from epiwidgets.core.primitives import concatenate, contains, either, first_of, fixed, join
from epiwidgets.core.tracing import Array

# Sums can differ in their last bit between numpy and a browser. Pushing a value this little way
# from zero makes a tie such as 0.125 round up in both, as it would by hand.
TIE_BREAK = 1 + 1e-12
_MAX_NAMED = 3


def fill(template: str, **parts: Array) -> Array:
    """Like `str.format`, for parts that are already text."""
    pieces = []
    for literal, field, _, _ in string.Formatter().parse(template):
        if literal:
            pieces.append(literal)
        if field is not None:
            pieces.append(parts[field])
    return concatenate(*pieces)


def when(condition: Array, text: Array) -> Array:
    """The text if the condition holds, and otherwise nothing."""
    return either(condition, text, "")


def number_text(value: Array, decimals: Array, unit: str = "") -> Array:
    """A number, or the word for its absence."""
    return first_of(
        (np.isnan(value), "undefined"),
        (value == np.inf, "∞"),
        (value == -np.inf, "-∞"),
        otherwise=concatenate(fixed(value * TIE_BREAK, decimals), unit),
    )


def _decimals(value: Array, usual: int, figures: int) -> Array:
    """The usual count of decimals, or more if that would show too few significant figures."""
    size = np.abs(value) * TIE_BREAK
    needed = np.minimum(figures - 1 - np.floor(np.log10(size)), 20)
    return np.where(size > 0, np.maximum(needed, usual), usual)


def _without_noise(value: Array) -> Array:
    """Zero for what is left when two equal risks are subtracted in floating point."""
    return np.where(np.abs(value) < 1e-12, 0, value)


def ratio_text(value: Array) -> Array:
    """Two decimals, or two significant figures below 0.1."""
    return number_text(value, _decimals(value, 2, 2))


def difference_text(value: Array) -> Array:
    """Three decimals, or two significant figures below 0.01."""
    value = _without_noise(value)
    return number_text(value, _decimals(value, 3, 2))


def effect_text(value: Array, is_ratio: Array) -> Array:
    return either(is_ratio, ratio_text(value), difference_text(value))


def rate_text(value: Array) -> Array:
    """One decimal, or three significant figures below 10."""
    return number_text(value, _decimals(value, 1, 3))


def rate_effect_text(value: Array, is_ratio: Array) -> Array:
    """A rate ratio or a rate difference."""
    return either(is_ratio, ratio_text(value), rate_text(value))


def percent_text(share: Array) -> Array:
    """A percentage with one decimal, or none if it is whole."""
    percent = 100 * _without_noise(share)
    return number_text(percent, np.where(_is_whole(percent), 0, _decimals(percent, 1, 1)), "%")


def share_text(share: Array, extra_decimals: Array = 0) -> Array:
    """A percentage for prose: two figures, or what it takes to tell it from 100%."""
    percent, rest = 100 * _without_noise(share), 100 * _without_noise(1 - share)
    decimals = np.maximum(_decimals(percent, 0, 2), _decimals(rest, 0, 1)) + extra_decimals
    return number_text(percent, np.where(_is_whole(percent), 0, decimals), "%")


def count_text(count: Array) -> Array:
    """A whole count as it is, and an expected or weighted one with decimals."""
    return number_text(count, np.where(_is_whole(count), 0, _decimals(count, 1, 1)))


def _is_whole(value: Array) -> Array:
    return np.abs(value - np.floor(value + 0.5)) <= 1e-11 * np.abs(value)


def p_text(p_value: Array) -> Array:
    return np.where(p_value < 0.001, "< 0.001", number_text(p_value, 3))


def p_clause(p_value: Array) -> Array:
    """Such as "p = 0.171" or "p < 0.001"."""
    return concatenate(np.where(p_value >= 0.001, "p = ", "p "), p_text(p_value))


def interval_text(lower: Array, upper: Array, is_ratio: Array) -> Array:
    """Such as "1.94 to 16.03"; empty where there is no interval."""
    limits = concatenate(effect_text(lower, is_ratio), " to ", effect_text(upper, is_ratio))
    return when(~np.isnan(lower), limits)


def kept_whole(names: Array) -> Array:
    """In quotes if it has a comma, as a stratum of two variables has, or a list would run on."""
    return np.where(contains(names, ", "), concatenate("“", names, "”"), names)


def _first_few(items: Array, chosen: Array, separator: str) -> Array:
    return join(when(chosen & (np.cumsum(chosen) <= _MAX_NAMED), items), separator)


def _and_more(first: Array, count: Array) -> Array:
    more = count - _MAX_NAMED
    return concatenate(first, when(more > 0, fill(" and {n} more", n=fixed(more, 0))))


def list_text(items: Array, chosen: Array, separator: str = ", ") -> Array:
    """The first few chosen items, and how many more there are."""
    return _and_more(_first_few(items, chosen, separator), chosen.sum())


def _named_strata(first: Array, count: Array) -> Array:
    return concatenate(np.where(count == 1, "stratum ", "strata "), _and_more(first, count))


def strata_text(labels: Array, chosen: Array) -> Array:
    """Such as "stratum F" or "strata 1, 2, 5 and 4 more"."""
    return _named_strata(_first_few(kept_whole(labels), chosen, ", "), chosen.sum())


def name_strata(labels: Sequence[object], chosen: Array) -> str:
    """`strata_text` for numbers only, which spells out no more labels than it shows."""
    rows = np.flatnonzero(chosen)
    first = np.array([str(labels[row]) for row in rows[:_MAX_NAMED]], dtype=str)
    return str(_named_strata(join(kept_whole(first), ", "), len(rows)))
