"""When two spellings are the same word, and which column a name means."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from epiwidgets.core.errors import InputError, shown, suggestion

_NEEDLESS_ENDING = re.compile(r"^(-?\d+)\.0+$|([^\W\d])\.$")
_INVISIBLE = str.maketrans("\xa0", " ", "\0\ufeff\u200b\u200e\u200f")

#: Words that mark a row as the sum of others, as `folded` writes them.
TOTAL_WORDS = frozenset(
    {"total", "totals", "total:", "grand total", "subtotal", "合计", "总计", "小计"}
)
#: What people and programs write for a value that is not known.
UNKNOWN_WORDS = frozenset(
    {"na", "n/a", "n.a", "#n/a", "nan", "null", ".", "..", "?", "unknown", "unk", "missing"}
    | {"not stated", "not available", "not applicable", "不详"}
    | {"#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)


def tidy(text: str) -> str:
    """Text without the differences that cannot be seen."""
    if text.isascii() and "\0" not in text:
        return text.strip()
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def folded(text: str) -> str:
    """Letter case, spacing, full-width forms and a final "." or ".0" do not make another word."""
    if not text.isascii() or "\0" in text:
        text = unicodedata.normalize("NFKC", tidy(text))
    text = " ".join(text.casefold().split())
    return _NEEDLESS_ENDING.sub(r"\1\2", text) if "." in text else text


def matching_columns(name: str, present: Sequence[object]) -> list[int]:
    """The columns spelled just so, or else those that differ only in case or spacing."""
    for form in (tidy, folded):
        if found := [i for i, other in enumerate(present) if form(str(other)) == form(name)]:
            return found
    return []


def find_columns(wanted: Sequence[str], present: Sequence[object], aside: str = "") -> list[int]:
    """Where each wanted column is. `aside` ends the message about one that is absent."""
    places: list[int] = []
    for name in wanted:
        found = matching_columns(name, present)
        if len(found) > 1:
            raise InputError(
                f"The data have {len(found)} columns named {name!r}. Rename the others."
            )
        if not found:
            names = [tidy(str(other)) for other in present]
            hint = suggestion(name, names) or f" The columns are {shown(names)}."
            raise InputError(f"The data have no column {name!r}.{hint} {aside}".rstrip())
        if found[0] in places:
            raise InputError(
                f"Column {name!r} is given twice. Each argument must name a different column."
            )
        places.append(found[0])
    return places


def column_names(argument: str, value: object, *, many: bool = False) -> list[str]:
    """The names that an argument holds: none, one, or with `many` a list of them."""
    if value is None:
        return []
    is_list = many and hasattr(value, "__iter__") and not isinstance(value, str | set)
    names: list[Any] = list(value) if is_list else [value]  # type: ignore[call-overload]
    for name in names:
        if not isinstance(name, str):
            raise InputError(
                f"A column must be given by its name, in quotes, but got {type(name).__name__}. "
                f"Write {argument}='name', not {argument}=data['name']."
            )
    return names


def counted(number: float, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{number:,.15g} {noun}{'' if number == 1 else 's'}"
