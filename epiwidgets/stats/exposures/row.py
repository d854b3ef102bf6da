"""One exposure's line in the table, from whichever calculator holds its counts."""

import math
from typing import NamedTuple, TypeAlias

from epiwidgets.core.results import Estimate, HypothesisTest
from epiwidgets.stats.matched.calculator import MatchedPairs
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.strata.calculator import Stratified

Compared: TypeAlias = TwoByTwo | Stratified | MatchedPairs


class Row(NamedTuple):
    column: str
    name: str
    table: Compared
    people: Cells
    ratio: Estimate
    test: HypothesisTest
    missing: float

    @property
    def rank(self) -> tuple[bool, float, float]:
        """The highest ratio comes first, and an undefined one last."""
        value, lower = self.ratio.value, self.ratio.lower
        if math.isnan(value):
            return True, 0, 0
        return False, -value, 0 if math.isnan(lower) else -lower


def row_of(column: str, table: Compared, missing: float, level: float) -> Row:
    """Where small counts leave no Wald interval or spoil the chi-square test, others stand in."""
    has_risks = table.design != "case-control"
    ratio = table.risk_ratio(level=level) if has_risks else table.odds_ratio(level=level)  # type: ignore[union-attr]
    is_thin = table._analysis.needs_exact if isinstance(table, Stratified) else table._needs_exact
    if isinstance(table, TwoByTwo):
        people, test = table._cells, table.test(method="fisher" if is_thin else "pearson")
    else:
        people = table._cells.collapsed() if isinstance(table, Stratified) else table._pairs.people
        test = table.test(method="exact") if is_thin else table.test()
    if not ratio.lower < ratio.upper and not math.isnan(ratio.value):
        if has_risks and isinstance(table, TwoByTwo):
            ratio = table.risk_ratio(method="score", level=level)
        elif is_thin and not has_risks:
            ratio = table.odds_ratio(method="exact", level=level)
    provenance = table._provenance
    name = table._words.exposure if provenance.exposure or provenance.labels.exposure else column
    return Row(column, name, table, people, ratio, test, missing)
