"""The sentence and the notes of `DoseResponseExplorer`."""

from collections.abc import Callable
from types import SimpleNamespace

import numpy as np

from epiwidgets.core.formats import fill, list_text, when
from epiwidgets.core.labels import Words
from epiwidgets.core.tracing import Array
from epiwidgets.stats.dose_response.interpret import Verdict, trend_notes
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.widgets.dose_response_explorer.analysis import LevelAnalysis


def finding(s: SimpleNamespace, result: LevelAnalysis) -> Array:
    return Verdict(
        Words.traced(s),
        (s.levels, s.strata),
        s.scores,
        (result.crude_trend.terms, result.trend.terms),
        result.main["crude"].value,
        result.main["adjusted"],
        measure=result.measure,
    ).short


def gaps(s: SimpleNamespace, result: LevelAnalysis) -> list[Array]:
    """One sentence for each kind of gap, however many levels have it."""
    levels = s.levels[1:]

    def at_levels(flags: Array, sentence: str) -> Array:
        noun = np.where(flags.sum() == 1, "level", "levels")
        return when(flags.any(), fill(sentence, noun=noun, levels=list_text(levels, flags)))

    def in_any_stratum(flags: Callable[[Cells], Array]) -> Array:
        return np.hstack([flags(cells).any() for cells in result.tables])

    is_blocked = in_any_stratum(lambda cells: (cells.total > 0) & (cells.b == 0))
    lacks_interval = {name: np.isnan(ratios.lower) for name, ratios in result.ratios.items()}
    lacks_main = np.isnan(result.main["adjusted"].lower)
    return [
        *trend_notes("stratified trend", s.cases, s.noncases, result.trend.terms, s.strata),
        at_levels(
            lacks_main | lacks_interval["adjusted"] | (lacks_interval["srr"] & ~is_blocked),
            "Empty cells leave a ratio at 0, ∞ or undefined, with no interval, at {noun} {levels}.",
        ),
        at_levels(
            is_blocked,
            "Miettinen's ratio is undefined at {noun} {levels}: a stratum has no non-cases there.",
        ),
        at_levels(
            in_any_stratum(lambda cells: (cells.c > 0) & (cells.d == 0)) & ~is_blocked,
            "Miettinen's ratio may be too low at {noun} {levels}: a stratum has only cases at the "
            "first level.",
        ),
    ]
