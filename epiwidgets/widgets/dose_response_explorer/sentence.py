"""The sentence and the notes of `DoseResponseExplorer`."""

from collections.abc import Callable
from types import SimpleNamespace

import numpy as np

from epiwidgets.core.formats import fill, list_text, ratio_text, when
from epiwidgets.core.primitives import first_of, join
from epiwidgets.core.tracing import Array
from epiwidgets.stats.dose_response.interpret import opposite_trends, trend_notes
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.widgets.dose_response_explorer.analysis import LevelAnalysis


def finding(s: SimpleNamespace, result: LevelAnalysis) -> Array:
    crude, adjusted = result.ratios["crude"], result.ratios["adjusted"]
    last = adjusted.value[-1]
    above, below = adjusted.lower > np.maximum(last, 1), adjusted.upper < np.minimum(last, 1)
    # Scores that put a level beyond both ends can describe a peak or a dip there.
    is_between = (s.scores[1:] - s.scores[0]) * (s.scores[1:] - s.scores[-1]) <= 0
    is_bent = (above | below) & is_between
    middle = is_bent.argmax()
    words = {
        "by": s.by,
        "before": result.crude_trend.verdict,
        "after": result.trend.verdict,
        "p": result.crude_trend.evidence,
        "adjusted_p": result.trend.evidence,
        "first": s.levels[0],
        "last": s.levels[-1],
        "crude": ratio_text(crude.value[-1]),
        "adjusted": ratio_text(last),
        "middle": s.levels[1:][middle],
        "side": np.where(above[middle], "above", "below"),
    }
    tests = first_of(
        (np.size(s.strata) == 1, fill("With nothing to adjust for, {before}{p}.", **words)),
        (
            words["before"] == words["after"],
            fill("Ignoring {by}, {before}{p}; the same holds within strata{adjusted_p}.", **words),
        ),
        otherwise=fill("Ignoring {by}, {before}{p}. Within strata, {after}{adjusted_p}.", **words),
    )
    ratios = first_of(
        (
            is_bent.any(),
            fill(
                "The odds ratio of level {middle} lies {side} both ends, a shape that a trend "
                "test does not describe.",
                **words,
            ),
        ),
        (~np.isfinite(np.log(last)), ""),
        (
            words["crude"] == words["adjusted"],
            fill("The odds ratio of level {last} against level {first} is {adjusted}.", **words),
        ),
        otherwise=fill(
            "The odds ratio of level {last} against level {first} moves from {crude} to "
            "{adjusted}; if the strata are confounders, prefer the adjusted value.",
            **words,
        ),
    )
    disagreement = opposite_trends(result.trend.terms, s.strata)
    pooled = fill("One trend test for all of them{adjusted_p} hides that.", **words)
    agree = disagreement == ""
    return join(np.hstack([disagreement, np.where(agree, tests, pooled), when(agree, ratios)]), " ")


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
    return [
        *trend_notes("stratified trend", s.cases, s.noncases, result.trend.terms, s.strata),
        at_levels(
            lacks_interval["adjusted"] | (lacks_interval["srr"] & ~is_blocked),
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
