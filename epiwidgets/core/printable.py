"""Text that SVG, Word and PDF can hold. On a character that XML forbids, vl-convert aborts."""

import re
from typing import Any, TypeVar

_T = TypeVar("_T")

_FORBIDDEN = re.compile("\x1b\\[[0-?]*[@-~]|[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Labels that differ should still differ, so each kind of break gets a space of its own.
_STAND_INS = {"\0": "", "\b": "", "\v": "\u2004", "\f": "\u2005"}


def _stand_in(match: re.Match[str]) -> str:
    if len(found := match[0]) > 1:  # a terminal's code for a color
        return ""
    return _STAND_INS.get(found, f"^{chr(ord(found) + 64)}" if found < " " else "\ufffd")


def printable(value: _T) -> _T:
    """A copy of text, or of JSON data, with stand-ins such as ^Z for what XML forbids."""
    given: Any = value
    if isinstance(value, str) and _FORBIDDEN.search(value):
        given = _FORBIDDEN.sub(_stand_in, value)
    elif isinstance(value, dict):
        given = type(value)({printable(key): printable(item) for key, item in value.items()})
    elif isinstance(value, list):
        given = list(map(printable, value))
    copy: _T = given
    return copy
