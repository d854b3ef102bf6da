"""The sentence of `TwoByTwoExplorer`: that of `TwoByTwo.interpret`, and what the switch does."""

import numpy as np

from epiwidgets.core.formats import fill, ratio_text, when
from epiwidgets.core.labels import Words
from epiwidgets.core.primitives import either, first_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import CLOSE, odds_ratio, risk_ratio
from epiwidgets.stats.one_table.interpret import verdict
from epiwidgets.stats.phrases import in_a_row
from epiwidgets.widgets.framework.analysis import printed_side


def finding(cells: Cells, words: Words, design: Array, haldane: Array) -> Array:
    said = verdict(cells, words, design)
    odds = ratio_text(odds_ratio(cells).value)
    # The widget sets the two ratios side by side, so it speaks of the odds ratio in any case.
    remark = first_of(
        (said.caution != "", said.caution),
        (said.odds != "", said.odds),
        (
            design == "case-control",
            when(cells.is_informative, "A case-control sample gives no risks."),
        ),
        (~cells.is_informative | (cells.a * cells.c == 0), ""),
        (cells.has_zero, fill("An empty cell makes the odds ratio {odds}.", odds=odds)),
        (
            odds == ratio_text(risk_ratio(cells).value),
            fill("The odds ratio is also {odds}.", odds=odds),
        ),
        otherwise=fill(f"The odds ratio, {{odds}}, is within {CLOSE:.0%} of that.", odds=odds),
    )
    return in_a_row(said.finding, remark, either(haldane, _correction(cells), said.certainty))


def _correction(cells: Cells) -> Array:
    before, after = odds_ratio(cells).value, odds_ratio(cells.with_half_added(np.True_)).value
    text = ratio_text(after)
    templates = (
        (~cells.is_informative, "The odds ratio of {text} comes from adding 0.5, not from data."),
        (text == ratio_text(before), "Adding 0.5 to each cell hardly changes the odds ratio."),
        (
            printed_side(before) * printed_side(after) < 0,
            "Adding 0.5 to each cell makes the odds ratio {text}, on the other side of 1.",
        ),
        (
            cells.has_zero,
            "Adding 0.5 to each cell makes the odds ratio {text}, a number that rests on the 0.5.",
        ),
    )
    return first_of(
        *((applies, fill(template, text=text)) for applies, template in templates),
        otherwise=fill("Adding 0.5 to each cell makes the odds ratio {text}.", text=text),
    )
