"""Tables and prose that read well in a terminal and in a notebook."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from epiwidgets.core.citations import METHODS_MIME_TYPE, Usage
from epiwidgets.core.printable import printable

MAX_PRINTED_ROWS = 100
_FEW_STRATA = 20
_WARNING = "Warning"
_WARNING_STYLE = "padding: 6px 10px; border-left: 4px solid #d99a00; background: #d99a0026"


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: range  # the columns that are set flush right

    def as_text(self) -> str:
        rows = [self.header, *self.rows]
        widths = [max(map(columns_taken, column)) for column in zip(*rows, strict=True)]

        def pad(column: int, text: str) -> str:
            space = " " * (widths[column] - columns_taken(text))
            return space + text if column in self.numeric else text + space

        return "\n".join("  ".join(pad(*cell) for cell in enumerate(row)).rstrip() for row in rows)

    def as_html(self) -> str:
        def row_html(tag: str, row: Sequence[str]) -> str:
            cells = (
                f"<{tag} {cell_style('right' if column in self.numeric else 'left')}>"
                f"{escape(text)}</{tag}>"
                for column, text in enumerate(row)
            )
            return f"<tr>{''.join(cells)}</tr>"

        body = "".join(row_html("td", row) for row in self.rows)
        return f"<table><thead>{row_html('th', self.header)}</thead><tbody>{body}</tbody></table>"


def cell_style(side: str) -> str:
    """Jupyter pads a table's cells by as much, but marimo would run them together."""
    return f'style="text-align: {side}; padding-inline: 0.5em"'


def columns_taken(text: str) -> int:
    """Chinese characters take two columns of a terminal."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def table_of(
    header: Sequence[str], columns: Sequence[Any], *, hidden: int = 0, totals: int = 1
) -> Table:
    """Labels and then numbers. If rows are hidden, a line above the totals says how many."""
    rows = [list(map(str, row)) for row in zip(*columns, strict=True)]
    if hidden > 0:
        rows.insert(len(rows) - totals, [f"({hidden} more)", *[""] * (len(header) - 1)])
    return Table(header, rows, range(1, len(header)))


def are_too_many(is_telling: Any) -> bool:
    """Whether strata are better summed than listed. `is_telling` marks those with an estimate."""
    count = len(is_telling)
    return count > MAX_PRINTED_ROWS or (count > _FEW_STRATA and 2 * sum(is_telling) <= count)


def paragraph(text: str, tag: str = "") -> str:
    return f"<p><{tag}>{escape(text)}</{tag}></p>" if tag else f"<p>{escape(text)}</p>"


def warning_line(text: str) -> str:
    return f"{_WARNING}: {text}"


def warning_paragraph(text: str) -> str:
    """A notebook has no style sheet of ours. A report drops the style, and goes by the class."""
    return (
        f'<p class="epi-warning" style="{_WARNING_STYLE}"><strong>{_WARNING}:</strong> '
        f"{escape(text)}</p>"
    )


def with_warnings(kind: str, plain: str, html: str, used: Usage) -> "Text":
    """A display, below any warnings about its data."""
    warnings = used.get("warnings", [])
    lines = "\n\n".join([*map(warning_line, warnings), plain])
    return rich_text(lines, block(kind, "".join(map(warning_paragraph, warnings)) + html), used)


def block(kind: str, html: str) -> str:
    # The last two classes stop MathJax from reading dollar signs in labels as math.
    return f'<div class="epi-{kind} tex2jax_ignore mathjax_ignore">{html}</div>'


class Text(str):
    """A string that shows itself as it would print, and in a notebook as HTML."""

    _html: str
    _usage: Usage

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._html

    def _repr_mimebundle_(self, **_options: object) -> dict[str, Any]:
        return {"text/plain": str(self), "text/html": self._html, METHODS_MIME_TYPE: self._usage}


def rich_text(plain: str, html: str, used: Usage) -> Text:
    text = Text(printable(plain))
    text._html, text._usage = printable(html), printable(used)
    return text


def prose(sentences: Sequence[Any], used: Usage, standing: Sequence[str] = ()) -> Text:
    """Standing cautions are small print in a notebook, and no part of the text itself."""
    text = " ".join(filter(None, map(str, sentences)))
    small = "".join(
        f'<p class="epi-standing"><small>{escape(each)}</small></p>' for each in standing if each
    )
    return with_warnings("interpretation", text, paragraph(text) + small, used)


class Displayed:
    """Shows itself as the `Text` that `_shown` returns."""

    def _shown(self) -> Text:
        raise NotImplementedError

    def __repr__(self) -> str:
        return str(self._shown())

    def _repr_html_(self) -> str:
        return self._shown()._repr_html_()

    def _repr_mimebundle_(self, **_options: object) -> dict[str, Any]:
        return self._shown()._repr_mimebundle_()
