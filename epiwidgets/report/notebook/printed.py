"""Text that a cell printed, and the warnings among it."""

import re
from collections.abc import Collection
from html import escape

from nbconvert.filters.ansi import strip_ansi

from epiwidgets.core.alerts import DataWarning
from epiwidgets.core.display import warning_paragraph

_PLACE = r"(?:[^\n]*(?:\.pyx?|\.ipynb|>|\]|^sys)|[^\n]*[/\\][^\s:]+):\d+: "
_START = rf"{_PLACE}(?:\w*(?:Warning|Deprecat)\w*): "
# Python prints the place and the message, and then, if it can find it, the line of code.
_PYTHON_WARNING = re.compile(
    rf"^(?={_START}){_PLACE}(?=(?P<kind>\w+): )"
    rf"(?:(?P<long>.*\n(?:(?!{_START}).*\n)*?)  \S.*|(?P<short>.*))\n?",
    re.MULTILINE,
)
_R_WARNING = re.compile(r"^Warning messages?\b[^“\"]*(?:“[^”]*”|\"(?s:.*?)\"$)\n?", re.MULTILINE)
_DATA_WARNING = re.compile(rf"^{DataWarning.__name__}: (.+)\n?", re.MULTILINE)


def without_warnings(text: str, *, is_error_stream: bool, wanted: bool | None) -> str:
    """No warning keeps its path, and a `DataWarning` always stays.

    Other warnings stay if they are `wanted`. If that is False, as Quarto's ``warning: false``
    makes it, so does nothing else on the error stream.
    """

    def kept(warning: re.Match[str]) -> str:
        is_kept = wanted or warning["kind"] == DataWarning.__name__
        return f"{(warning['long'] or warning['short']).rstrip()}\n" if is_kept else ""

    text = strip_ansi(text)
    if "Warning" in text or "Deprecat" in text:
        text = _PYTHON_WARNING.sub(kept, text)
    if not is_error_stream or wanted:
        return text
    if wanted is False:
        return "".join(found[0] for found in _DATA_WARNING.finditer(text))
    return _R_WARNING.sub("", text)


def without_repeats(text: str, displayed: Collection[str]) -> str:
    """A result that is displayed starts with its own warnings."""
    return _DATA_WARNING.sub(lambda found: "" if found[1] in displayed else found[0], text)


def printed_html(text: str) -> str:
    """Printed text, where a `DataWarning` stands out."""
    return "".join(
        warning_paragraph(piece) if place % 2 else preformatted(piece)
        for place, piece in enumerate(_DATA_WARNING.split(text))
    )


def preformatted(text: str, kind: str = "epi-printed") -> str:
    # A progress bar goes back to the start of its line, and only its last state is seen.
    lines = (line.rstrip("\r").rpartition("\r")[2] for line in strip_ansi(text).split("\n"))
    seen = "\n".join(lines).rstrip()
    return f'<pre class="{kind}"><code>{escape(seen)}</code></pre>' if seen else ""
