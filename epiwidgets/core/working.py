"""A sheet of working, and its layout."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from epiwidgets.core.display import Table, paragraph, table_of
from epiwidgets.core.formats import TIE_BREAK
from epiwidgets.core.measures import normal_quantile
from epiwidgets.core.tracing import Array

_SYMBOL = re.compile(r"[A-Za-zΣχ][A-Za-z₀₁]*")
_MAX_ROWS = 30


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
    name: str
    formula: str
    numbers: str  # empty where the formula is in words
    result: str


class Sheet:
    """Remembers the value of each symbol, so that a later formula can be filled in."""

    def __init__(self) -> None:
        self.givens: list[str] = []
        self.parts: list[Step | Table] = []
        self._values: dict[str, Array] = {}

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
        self.parts.append(Step(name, equation, _filled(formula, self._values), figure(result)))
        self._values[symbol] = result

    def found(self, name: str, how: str, result: Array, symbol: str = "") -> None:
        """A result that takes a search or a table of a distribution, not arithmetic."""
        self.parts.append(Step(name, f"{symbol}, {how}" if symbol else how, "", figure(result)))
        self._values[symbol] = result

    def table(
        self, noun: str, labels: Sequence[Any], columns: dict[str, Array], used: Array = True
    ) -> None:
        """Columns headed by a symbol, or by "symbol = formula"; one row is worked in full.

        A symbol after Σ then stands for its column's sum.
        """
        rows = np.flatnonzero(np.broadcast_to(used, len(labels)))
        symbols = [head.partition(" = ")[0] for head in columns]
        values = [np.asarray(column)[rows] for column in columns.values()]
        sums = {f"Σ{symbol}": column.sum() for symbol, column in zip(symbols, values, strict=True)}
        self._values |= sums
        if not len(rows):
            return
        row = np.argmax(np.all(values, axis=0)[:_MAX_ROWS])  # A row of zeros would teach little.
        known = self._values | {s: column[row] for s, column in zip(symbols, values, strict=True)}
        for head, symbol in zip(columns, symbols, strict=True):
            if formula := head.partition(" = ")[2]:
                name = f"In {noun} {labels[rows[row]]}"
                self.parts.append(Step(name, head, _filled(formula, known), figure(known[symbol])))
        self.parts.append(
            table_of(
                [noun.capitalize(), *symbols],
                [
                    [*(labels[row] for row in rows[:_MAX_ROWS]), "Sum (Σ)"],
                    *(
                        [*map(figure, column[:_MAX_ROWS]), figure(column.sum())]
                        for column in values
                    ),
                ],
                hidden=len(rows) - _MAX_ROWS,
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
        how = f"the area beyond χ² in the chi-square distribution with {figure(result.df)} df"
        self.found("p-value", how, result.p_value)

    def as_text(self, with_givens: bool) -> list[str]:
        lines = ["; ".join(self.givens)] if with_givens else []
        for part in self.parts:
            if isinstance(part, Table):
                lines += ["", *part.as_text().splitlines(), ""]
            elif part.numbers not in ("", part.result):
                lines += [f"{part.name}: {part.formula}", f"    = {part.numbers} = {part.result}"]
            else:
                lines += [f"{part.name}: {part.formula}", f"    = {part.result}"]
        return lines

    def as_html(self, with_givens: bool) -> str:
        tables: list[Table] = []
        steps: list[Step] = []
        for part in self.parts:
            if isinstance(part, Table):
                tables.append(part)
                steps = []
            else:
                if not steps:
                    header = ["Step", "Formula", "With the numbers", "Result"]
                    tables.append(Table(header, steps, range(3, 4)))
                steps.append(part)
        givens = paragraph("; ".join(self.givens), "small") if with_givens else ""
        return givens + "".join(table.as_html() for table in tables)


def _filled(formula: str, values: dict[str, Array]) -> str:
    def number(match: re.Match[str]) -> str:
        if match[0] in ("exp", "ln", "max"):
            return match[0]
        text = figure(values[match[0]])
        return f"({text})" if text.startswith("-") else text

    return _SYMBOL.sub(number, formula)
