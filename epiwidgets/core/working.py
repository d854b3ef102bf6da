"""A sheet of working, and its layout."""

import math
import re
from collections.abc import Sequence
from html import escape
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from epiwidgets.core.citations import Provenance
from epiwidgets.core.display import Table, cell_style, paragraph, table_of
from epiwidgets.core.formats import TIE_BREAK
from epiwidgets.core.labels import Words
from epiwidgets.core.mathml import mathml, width_of
from epiwidgets.core.measures import normal_quantile
from epiwidgets.core.tracing import Array

_SYMBOL = re.compile(r"[A-Za-zΣχ][A-Za-z₀₁]*")
_MAX_ROWS = 30
# In digits. What a printed page holds beside the name of a step: with ease, and at most.
_LONGEST_LINE, _WIDEST = 66, 85


def figure(value: Array) -> str:
    """Five significant figures: enough to check the next step on a pocket calculator."""
    number = float(value)
    if not math.isfinite(number):
        return "undefined" if math.isnan(number) else "∞" if number > 0 else "-∞"
    if abs(number) >= 1e4 or number == 0:
        return f"{number:z.{0 if abs(number) >= 1e6 or number % 1 == 0 else 2}f}"
    if abs(number) < 1e-6:
        return f"{number:.4e}"
    return np.format_float_positional(number * TIE_BREAK, precision=5, fractional=False, trim="-")


class Step(NamedTuple):
    """A formula, the same with the numbers put in, and its result."""

    name: str
    symbol: str
    formula: str
    numbers: str
    result: str

    @property
    def _start(self) -> str:
        return f"{self.symbol} = {self.formula}" if self.symbol else self.formula

    @property
    def _rest(self) -> str:
        return f"= {self.numbers} " * (self.numbers != self.result) + f"= {self.result}"

    def as_text(self) -> list[str]:
        return [f"{self.name}: {self._start}", f"    {self._rest}"]

    def as_html(self) -> str:
        lines = [f"{self._start} {self._rest}"]
        again = self.symbol or "…"  # LibreOffice cannot show a line that starts with "=".
        if width_of(lines[0]) > _LONGEST_LINE:
            lines = [self._start, f"{again} {self._rest}"]
        if width_of(lines[-1]) > _LONGEST_LINE:
            lines[1:] = (f"{again} = {text}" for text in (self.numbers, self.result))
        # Mathematics cannot wrap, so a line that no page could hold is left as text, which can.
        return "".join(
            f"<div>{escape(line) if width_of(line) > _WIDEST else mathml(line, alone=True)}</div>"
            for line in lines
        )


class Found(NamedTuple):
    """A step in words. Formulas among them stand between backticks."""

    name: str
    symbol: str
    how: str
    result: str  # empty if each row of a table has its own

    def as_text(self) -> list[str]:
        words = ", ".join(filter(None, [self.symbol, self.how.replace("`", "")]))
        return [f"{self.name}: {words}", *([f"    = {self.result}"] if self.result else [])]

    def as_html(self) -> str:
        outcome = " = ".join(filter(None, [self.symbol, self.result]))
        pieces = enumerate(f"`{outcome}`, {self.how}".split("`"))
        return "".join(mathml(text) if index % 2 else escape(text) for index, text in pieces)


class Rows(NamedTuple):
    """The rows of a table, which further columns can follow."""

    heading: str
    labels: Sequence[Any]
    used: Array  # their positions
    worked: int  # the position among those of the one that is worked in full
    worked_name: str
    known: dict[str, Array]  # the worked row's value of each symbol


class Sheet:
    """Remembers the value of each symbol, so that a later formula can be filled in."""

    def __init__(self, provenance: Provenance) -> None:
        self.givens: list[str] = []
        self.parts: list[Step | Found | Table | str] = []  # A string heads the next steps.
        self._values: dict[str, Array] = {}
        self._provenance = provenance

    def words(self, design: str) -> Words:
        """The study's own. They may go into names and meanings, but never into a `how`."""
        return self._provenance.words(design)

    def given(self, symbol: str, meaning: str, value: Array = None) -> None:
        """Define a symbol. One with no value here has a value in each row of a table."""
        if value is None:
            self.givens.append(f"{symbol}: {meaning}")
        else:
            self.givens.append(f"{symbol} = {figure(value)} ({meaning})")
            self._values[symbol] = value

    def step(self, name: str, equation: str, result: Array) -> None:
        """`equation` is a formula, after "symbol = " if a later step needs the result."""
        symbol, _, formula = equation.rpartition(" = ")
        numbers = _filled(formula, self._values)
        self.parts.append(Step(name, symbol, formula, numbers, figure(result)))
        self._values[symbol] = result

    def found(self, name: str, how: str, result: Array = None, symbol: str = "") -> None:
        """A result that takes a search or a table of a distribution, not arithmetic."""
        self.parts.append(Found(name, symbol, how, "" if result is None else figure(result)))
        self._values[symbol] = result

    def table(
        self, noun: str, labels: Sequence[Any], columns: dict[str, Array], used: Array = True
    ) -> Rows:
        """Columns headed by a symbol, or by "symbol = formula"; one row is worked in full.

        A symbol after Σ then stands for its column's sum.
        """
        positions = np.flatnonzero(np.broadcast_to(used, len(labels)))
        values = [np.asarray(column)[positions[:_MAX_ROWS]] for column in columns.values()]
        # A row of zeros would teach little.
        worked = int(np.argmax(np.all(values, axis=0))) if len(positions) else 0
        name = f"In {noun} {labels[positions[worked]]}" if len(positions) else ""
        by = self._provenance.words().by_heading if noun == "stratum" else noun.capitalize()
        rows = Rows(by, labels, positions, worked, name, {})
        self.columns(rows, columns)
        return rows

    def interval_columns(self, rows: Rows, columns: dict[str, Array]) -> None:
        """The columns that only the interval needs. They come once the estimate is worked out."""
        self.parts.append("For the confidence interval")
        self.columns(rows, columns)

    def columns(self, rows: Rows, columns: dict[str, Array]) -> None:
        """A further table of the same rows, whose formulas may use the earlier columns."""
        values = {
            head.partition(" = ")[0]: np.asarray(column)[rows.used]
            for head, column in columns.items()
        }
        self._values |= {f"Σ{symbol}": column.sum() for symbol, column in values.items()}
        if not len(rows.used):
            return
        rows.known.update({symbol: column[rows.worked] for symbol, column in values.items()})
        for symbol, _, formula in (head.partition(" = ") for head in columns):
            if formula:
                numbers = _filled(formula, self._values | rows.known)
                result = figure(rows.known[symbol])
                self.parts.append(Step(rows.worked_name, symbol, formula, numbers, result))
        self.parts.append(
            table_of(
                [rows.heading, *values],
                [
                    [*(rows.labels[row] for row in rows.used[:_MAX_ROWS]), "Sum (Σ)"],
                    *([*map(figure, c[:_MAX_ROWS]), figure(c.sum())] for c in values.values()),
                ],
                hidden=len(rows.used) - _MAX_ROWS,
            )
        )

    def quantile(self, level: float) -> None:
        how = f"the normal quantile for {level * 100:.12g}%"
        self.found("Multiplier", how, normal_quantile(level), "z")

    def wald_limits(
        self, symbol: str, spread: str, variance: Array, result: Any, *, ratio: bool
    ) -> None:
        """The steps from the formula of a variance to the limits of `result`."""
        name = f"Standard error of {f'ln({symbol})' if ratio else symbol}"
        self.step(name, f"SE = √({spread})", np.sqrt(variance))
        self.quantile(result.level)
        self.limits(
            *(
                (f"{symbol} / exp(z × SE)", f"{symbol} × exp(z × SE)")
                if ratio
                else (f"{symbol} − z × SE", f"{symbol} + z × SE")
            ),
            result,
        )

    def limits(self, lower: str, upper: str, result: Any) -> None:
        self.step("Lower limit", lower, result.lower)
        self.step("Upper limit", upper, result.upper)

    def found_limits(self, lower: str, upper: str, result: Any) -> None:
        """Each says how its limit is found; "{tail}" stands for half of 1 - level."""
        tail = f"{(1 - result.level) / 2:.10g}"
        self.found("Lower limit", lower.replace("{tail}", tail), result.lower)
        self.found("Upper limit", upper.replace("{tail}", tail), result.upper)

    def chi_square(self, formula: str, result: Any) -> None:
        self.step("Statistic", f"χ² = {formula}", result.statistic)
        how = f"the area beyond `χ²` in the chi-square distribution with {figure(result.df)} df"
        self.found("p-value", how, result.p_value)

    def as_text(self, with_givens: bool) -> list[str]:
        lines = ["; ".join(self.givens)] if with_givens else []
        for part in self.parts:
            if isinstance(part, Table):
                lines += ["", *part.as_text().splitlines(), ""]
            else:
                lines += ["", f"{part}:"] if isinstance(part, str) else part.as_text()
        return lines

    def as_html(self, with_givens: bool) -> str:
        html = [paragraph("; ".join(self.givens), "small")] if with_givens else []
        for is_table, run in groupby(self.parts, lambda part: isinstance(part, Table)):
            parts: list[Any] = list(run)
            html += [table.as_html() for table in parts] if is_table else _steps_html(parts)
        return "".join(html)


def _steps_html(parts: Sequence[Step | Found | str]) -> list[str]:
    """Tables of steps, with a new one at each heading."""
    left = cell_style("left")
    tables, head = [], ""
    for is_heading, run in groupby(parts, lambda part: isinstance(part, str)):
        steps: list[Any] = list(run)
        if is_heading:
            head = f'<thead><tr><th colspan="2" {left}>{escape(steps[-1])}</th></tr></thead>'
            continue
        rows = (
            f"<tr><td {left}>{'' if index else escape(name)}</td>"
            f"<td {left}>{step.as_html()}</td></tr>"
            for name, named in groupby(steps, lambda step: step.name)
            for index, step in enumerate(named)
        )
        tables.append(f'<table class="epi-steps">{head}<tbody>{"".join(rows)}</tbody></table>')
    return tables


def _filled(formula: str, values: dict[str, Array]) -> str:
    def number(match: re.Match[str]) -> str:
        if formula.startswith("(", match.end()):  # A function, such as ln.
            return match[0]
        text = figure(values[match[0]])
        return f"({text})" if text.startswith("-") else text

    return _SYMBOL.sub(number, formula)
