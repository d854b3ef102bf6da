"""A calculator's results laid out as tables, for a terminal or a notebook."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from epiwidgets.stats.results import Estimate, HypothesisTest, chi_square_text, estimate_texts


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: range  # the columns that are set flush right


@dataclass(frozen=True)
class Summary:
    title: str
    tables: Sequence[Table]
    notes: Sequence[str]

    def as_text(self) -> str:
        parts = [self.title, *map(_table_text, self.tables), "\n".join(self.notes)]
        return "\n\n".join(filter(None, parts))

    def as_html(self) -> str:
        tables = "".join(map(_table_html, self.tables))
        notes = "".join(f"<p><small>{escape(note)}</small></p>" for note in self.notes)
        # The two classes stop MathJax from reading dollar signs in labels as math.
        return (
            '<div class="epi-summary tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{escape(self.title)}</strong></p>{tables}{notes}</div>"
        )


def results_table(estimates: dict[str, Estimate], tests: dict[str, HypothesisTest]) -> list[Table]:
    estimate_rows = [[name, *estimate_texts(e), e.method] for name, e in estimates.items()]
    test_rows = [[name, chi_square_text(test), test.method] for name, test in tests.items()]
    return [
        Table(["Measure", "Estimate", "95% CI", "Method"], estimate_rows, range(1, 3)),
        Table(["Test of", "Result", "Method"], test_rows, range(0)),
    ]


def _columns_taken(text: str) -> int:
    """Chinese characters take two columns of a terminal."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def _table_text(table: Table) -> str:
    rows = [table.header, *table.rows]
    widths = [max(map(_columns_taken, column)) for column in zip(*rows, strict=True)]

    def pad(column: int, text: str) -> str:
        space = " " * (widths[column] - _columns_taken(text))
        return space + text if column in table.numeric else text + space

    return "\n".join("  ".join(pad(*cell) for cell in enumerate(row)).rstrip() for row in rows)


def _table_html(table: Table) -> str:
    def row_html(tag: str, row: Sequence[str]) -> str:
        cells = (
            f'<{tag} style="text-align: {"right" if column in table.numeric else "left"}">'
            f"{escape(text)}</{tag}>"
            for column, text in enumerate(row)
        )
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(row_html("td", row) for row in table.rows)
    return f"<table><thead>{row_html('th', table.header)}</thead><tbody>{body}</tbody></table>"
