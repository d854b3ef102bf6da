"""Which exposure stands out, in words."""

from collections.abc import Sequence

import numpy as np

from epiwidgets.core.formats import ratio_text
from epiwidgets.core.results import estimate_text
from epiwidgets.core.tracing import Array
from epiwidgets.stats.exposures.row import Row
from epiwidgets.stats.one_table.interpret import groups_of
from epiwidgets.stats.phrases import Comparison, counted_share, listed

MANY_COMPARISONS = (
    "Among many exposures, an interval can exclude 1 by chance alone. The source of an outbreak "
    "usually has both a high ratio and a large share of the cases exposed to it."
)
_MOST_NAMED = 6


def paragraph(rows: Sequence[Row], measure: str, ratio_name: str, level: float) -> list[Array]:
    """`rows` are sorted. `ratio_name` is such as "risk ratio" or "matched odds ratio"."""
    above = [row for row in rows if row.ratio.lower > 1]
    below = [row for row in rows if row.ratio.upper < 1]
    first = (above or rows)[0]
    if np.isnan(first.ratio.value):
        return [f"The counts give no {ratio_name} for any exposure."]
    top = f"{first.name}: {estimate_text(first.ratio)}"
    if not above:
        lead = f"No {ratio_name} is clearly above 1. The highest is that for {top}."
    elif first is rows[0]:
        lead = f"Of {len(rows)} exposures, the highest {ratio_name} is that for {top}."
    else:
        lead = f"Of the {ratio_name}s that are clearly above 1, the highest is that for {top}."
    if len(rows) == 1:
        lead = f"The table has one {ratio_name}, that for {top}."
    table, people = first.table, first.people
    comparison = Comparison(groups_of(people), table._words, table.design, measure, level)
    sentences = [lead, comparison.finding(np.float64("nan"))]
    if measure == "risk_ratio" and people.cases:
        sentences.append(f"Of the cases, {counted_share(people.a, people.cases)} were exposed.")
    if others := above[1:]:
        sentences.append(
            f"The ratio is also clearly above 1 for {_named(others)}. Exposures that go together "
            f"share an association, so compare the others within strata of {first.name}."
        )
    elif above and len(rows) > 1:
        sentences.append("No other ratio is clearly above 1.")
    if below := [row for row in below if row is not first]:
        sentences.append(f"The ratio is clearly below 1 for {_named(below[::-1])}.")
    return sentences


def _named(rows: Sequence[Row]) -> Array:
    items = [f"{row.name} ({ratio_text(row.ratio.value)})" for row in rows[:_MOST_NAMED]]
    more = len(rows) - _MOST_NAMED
    return listed(np.array([*items, f"{more} more" * (more > 0)]))
