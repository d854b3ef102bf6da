"""How a function's numbers are written, and the sentence that holds them."""

import re
import string
from collections.abc import Callable, Collection, Mapping
from typing import Literal, TypeAlias

import numpy as np

from epiwidgets.core import formats
from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.core.formats import TIE_BREAK, number_text
from epiwidgets.core.primitives import concatenate, either, first_of, fixed
from epiwidgets.core.tracing import Array

Format: TypeAlias = Literal[
    "number", "percent", "ratio", "difference", "rate", "count", "integer", "p_value", "yes_no"
]

_SPECIFICATION = re.compile(r"\.[0-9][f%]")


def figures_text(value: Array, figures: int = 3, *, trimmed: bool = False) -> Array:
    """Significant figures, with a power of ten where the digits would be too many to read."""
    power = np.floor(np.log10(np.abs(value) * TIE_BREAK))
    is_extreme = np.isfinite(power) & ((power < -6) | (power >= 12))
    digits = np.where(is_extreme, value / 10.0**power, value)
    most = np.where(is_extreme, figures - 1, np.minimum(np.maximum(figures - 1 - power, 0), 20))
    most = np.where(np.isnan(most), 0, most)
    decimals = most
    for dropped in range(1, figures) if trimmed else ():
        fewer = np.maximum(most - dropped, 0)
        decimals = np.where(_shows_all(digits, fewer), fewer, decimals)
    text = number_text(digits, np.where(_shows_all(digits, 0), 0, decimals))
    return concatenate(text, either(is_extreme, concatenate("e", fixed(power, 0)), ""))


def _shows_all(value: Array, decimals: Array) -> Array:
    scaled = value * 10.0**decimals
    return np.abs(scaled - np.floor(scaled + 0.5)) <= 1e-11 * np.abs(scaled)


def _readable(write: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """A user's function can give any size of number, which the calculators' formats do not meet."""
    return lambda value: either(np.abs(value) >= 1e12, figures_text(value), write(value))


FORMATS: dict[str, Callable[[Array], Array]] = {
    "number": figures_text,
    "percent": _readable(formats.percent_text),
    "ratio": _readable(formats.ratio_text),
    "difference": _readable(formats.difference_text),
    "rate": _readable(formats.rate_text),
    "count": _readable(formats.count_text),
    "integer": _readable(lambda value: number_text(value, 0)),
    "p_value": _readable(formats.p_text),
    "yes_no": lambda value: first_of(
        (np.isnan(value), "undefined"), (value == 0, "no"), otherwise="yes"
    ),
}


def check_sentence(template: str, numbers: Collection[str], words: Collection[str]) -> None:
    """`numbers` and `words` are the names that may stand in braces."""
    try:
        fields = [parts[1:] for parts in string.Formatter().parse(template) if parts[1] is not None]
    except ValueError:
        raise InputError(
            f"say has a brace with no partner: {shown(template)}. To print one, write it twice."
        ) from None
    known = [*numbers, *words]
    for name, specification, conversion in fields:
        if name not in known:
            hint = suggestion(name, known) or f" It has {', '.join(known)}."
            raise InputError(f"say names {{{name}}}, which the function does not have.{hint}")
        is_plain = not specification or (
            name in numbers and _SPECIFICATION.fullmatch(specification)
        )
        if conversion or not is_plain:
            raise InputError(
                f"say cannot write {name} in that format. Write {{{name}}}, or for a number "
                f"{{{name}:.2f}} or {{{name}:.1%}}, or choose one with formats=."
            )


def sentence(template: str, numbers: Mapping[str, Array], texts: Mapping[str, Array]) -> Array:
    pieces = []
    for literal, name, specification, _ in string.Formatter().parse(template):
        pieces.append(literal)
        if name is not None:
            pieces.append(
                _as_specified(numbers[name], specification) if specification else texts[name]
            )
    return concatenate(*pieces)


def _as_specified(value: Array, specification: str) -> Array:
    decimals, factor, unit = (
        int(specification[1]),
        *((100, "%") if "%" in specification else (1, "")),
    )
    return _readable(lambda number: number_text(factor * number, decimals, unit))(value)
