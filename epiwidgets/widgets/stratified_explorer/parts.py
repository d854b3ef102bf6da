"""The parts of `StratifiedExplorer` that are the same for people and for person-time."""

from types import SimpleNamespace

import numpy as np

from epiwidgets.charts.scales import pixels_taken
from epiwidgets.core.formats import count_text, fill, number_text, p_text, when
from epiwidgets.core.labels import Words
from epiwidgets.core.measures import ChiSquare
from epiwidgets.core.primitives import either, fixed, positions
from epiwidgets.core.tracing import Array
from epiwidgets.widgets.framework import scene
from epiwidgets.widgets.framework.own_data import EDITED, count_sliders

MOST_STRATA = 100
#: The pixels that the forest plot's rows share.
ROOM = 280
NO_PROOF = "A large homogeneity p-value does not show that the strata agree."


def _originals(s: SimpleNamespace) -> list[Array]:
    """The original columns. A stratum that has been added is given those of the last."""
    rows = np.minimum(positions(s.strata), np.size(s.original_strata) - 1)
    return [s.original[:, column][rows] for column in range(4)]


def edited_remark(s: SimpleNamespace) -> Array:
    is_edited = np.not_equal(np.size(s.strata), np.size(s.original_strata))
    for column, original in enumerate(_originals(s)):
        is_edited = is_edited | (s.counts[:, column] != original).any()
    return when(is_edited, EDITED)


def strata_table(s: SimpleNamespace, words: Words, *, of_rates: bool = False) -> scene.Part:
    columns = [s.counts[:, column] for column in range(4)]
    sliders = count_sliders(columns, _originals(s), words, are_strata=True, of_rates=of_rates)
    totals = count_text(np.hstack([column.sum() for column in columns]))
    return scene.strata_table("strata", s.strata, sliders, totals, words)


def preset(s: SimpleNamespace, label: str, counts: Array) -> scene.Part:
    """`counts` are made from the original ones, so the original strata come back with them."""
    is_same_size = np.equal(np.size(s.strata), np.size(s.original_strata))
    return scene.button(
        label, counts=counts, strata=either(is_same_size, s.strata, s.original_strata)
    )


def rules(s: SimpleNamespace) -> list[scene.Rule]:
    count = np.size(s.strata)
    return [
        scene.Rule(
            ("strata",),
            np.greater(count, MOST_STRATA),
            f"At most {MOST_STRATA} strata can be shown.",
        ),
        scene.people_rule("counts", s.counts, "A count"),
        scene.Rule(
            ("strata",),
            np.greater(np.count_nonzero(s.strata[:, None] == s.strata), count),
            "Two strata cannot have the same name.",
        ),
    ]


def adjusted_label(words: Words) -> Array:
    label = fill("Adjusted for {by}", by=words.by)
    return np.where((words.by == words.stratum) & (pixels_taken(label) < 150), label, "Adjusted")


def higher_label(words: Words) -> Array:
    return fill("higher {group}", group=words.in_exposed)


def p_readout(name: str, label: str, method: Array, test: ChiSquare) -> scene.Part:
    figures = fill(
        " χ² {statistic}, {df} df", statistic=number_text(test.statistic, 2), df=fixed(test.df, 0)
    )
    detail = fill("{method}{figures}", method=method, figures=when(test.df > 0, figures))
    return scene.readout(name, label, test.p_value, p_text(test.p_value), detail, minor=True)
