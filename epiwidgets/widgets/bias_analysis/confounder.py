"""A table corrected for a confounder that nobody measured."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from epiwidgets.core.formats import fill
from epiwidgets.core.labels import LabelsArgument, Words, noncase_word
from epiwidgets.core.measures import Measure
from epiwidgets.core.primitives import either
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import odds_ratio, risk_ratio
from epiwidgets.widgets.bias_analysis.base import (
    BiasAnalysis,
    Input,
    Table,
    observed_cells,
    without_noise,
)
from epiwidgets.widgets.bias_analysis.chart import WIDEST_RATIO
from epiwidgets.widgets.framework import scene, traits

_SHARES = ("among_exposed", "among_unexposed")


class UnmeasuredConfounder(BiasAnalysis):
    """Correct a table for a yes-or-no confounder of assumed strength and prevalence.

    The readouts are ``observed`` and ``corrected``. Inputs that imply a negative count are refused.

    Parameters
    ----------
    table : TwoByTwo or four counts, optional
        The default is a made-up cohort.
    effect : float, optional
        The confounder's risk ratio with the outcome or, if the measure is the odds ratio, its odds
        ratio. On your own table it starts at 1.
    among_exposed, among_unexposed : float
        The share who have the confounder. For the odds ratio, the share of non-cases.
    measure : {"risk_ratio", "odds_ratio", "risk_difference"}, optional
        As for `Misclassification`. The difference is standardized to the exposed.
    labels : dict, optional
        The study's own words. ``"by"`` names the confounder.

    Examples
    --------
    >>> shares = {"among_exposed": 0.8, "among_unexposed": 0.05}
    >>> widget = UnmeasuredConfounder((105, 527, 85, 93), effect=0.63, **shares)
    >>> round(widget.values["observed"], 2), round(widget.values["corrected"], 2)
    (0.35, 0.49)
    """

    _KIND = "UnmeasuredConfounder"
    _TITLE = "Unmeasured confounder"
    _IMPLIED = ("With confounder", "Without it")
    _METHOD = "bias-confounder"

    effect = traits.number()
    among_exposed = traits.number()
    among_unexposed = traits.number()

    def __init__(
        self,
        table: Table = None,
        *,
        effect: float | None = None,
        among_exposed: float = 0.6,
        among_unexposed: float = 0.2,
        measure: Measure | None = None,
        labels: LabelsArgument = None,
        **options: Any,
    ) -> None:
        usual = 3 if table is None else 1
        shares = {"among_exposed": among_exposed, "among_unexposed": among_unexposed}
        settings = {"effect": usual if effect is None else effect, **shares}
        super().__init__(table, settings, measure, labels, options)

    def _constant_inputs(self) -> dict[str, Any]:
        return {**super()._constant_inputs(), "confounder": self._table.labels.get("by", "")}

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        remedy = "Some group would have more cases than people. Bring the effect nearer to 1."
        return [
            scene.ratio_rule("effect", s.effect),
            *(scene.risk_rule(name, getattr(s, name), "A prevalence") for name in _SHARES),
            self._count_rule(s, ("effect", *_SHARES), remedy),
        ]

    def _inputs(self, s: SimpleNamespace, words: Words) -> list[Input]:
        cells, is_odds = observed_cells(s), s.measure == "odds_ratio"
        seen = either(is_odds, odds_ratio(cells).value, risk_ratio(cells).value)
        ratio = either(is_odds, "odds ratio", words.measure("risk_ratio"))
        exposed, unexposed = (_raised_by(s.effect, getattr(s, name)) for name in _SHARES)
        effect = Input(
            "effect",
            fill("Confounder's {ratio}", ratio=ratio),
            fill("the confounder's {ratio}", ratio=ratio),
            s.effect,
            1 + (seen - 1) / (s.among_exposed - seen * s.among_unexposed),
            is_ratio=True,
        )
        shares = (
            Input(
                name,
                fill("Its prevalence {group}", group=group),
                fill("the confounder's prevalence {group}", group=group),
                getattr(s, name),
                (needed - 1) / (s.effect - 1),
            )
            for name, group, needed in (
                ("among_exposed", words.in_exposed, seen * unexposed),
                ("among_unexposed", words.in_unexposed, exposed / seen),
            )
        )
        return [effect, *shares]

    def _implied(self, s: SimpleNamespace, values: Sequence[Array]) -> list[Cells]:
        (effect, *shares), cells = values, observed_cells(s)
        having = []
        for (cases, others), share in zip((cells[:2], cells[2:]), shares, strict=True):
            theirs = cases * share * effect / _raised_by(effect, share)
            rest = share * (cases + others) - theirs
            having += [theirs, either(s.measure == "odds_ratio", share * others, rest)]
        lacking = (count - part for count, part in zip(cells, having, strict=True))
        return [Cells(*(without_noise(n, cells.total) for n in part)) for part in (having, lacking)]

    def _corrected(self, s: SimpleNamespace, values: Sequence[Array]) -> Cells:
        """The unexposed, had they the confounder as often as the exposed."""
        (effect, exposed, unexposed), (a, b, c, d) = values, observed_cells(s)
        cases = c * _raised_by(effect, exposed) / _raised_by(effect, unexposed)
        return Cells(a, b, cases, either(s.measure == "odds_ratio", d, c + d - cases))

    def _controls(self, s: SimpleNamespace, inputs: list[Input]) -> list[scene.Part]:
        effect, *shares = inputs
        limits = 1 / WIDEST_RATIO, WIDEST_RATIO
        return [
            scene.slider("effect", effect.label, effect.value, limits, 0, log=True),
            *(scene.slider(each.name, each.label, each.value, (0, 1), 0.01) for each in shares),
        ]

    def _presets(self, s: SimpleNamespace) -> list[scene.Part]:
        return [
            scene.button("No effect", effect=1),
            scene.button("Equally common", among_unexposed=s.among_exposed),
        ]

    def _bias(self, s: SimpleNamespace) -> Array:
        named = fill("this confounding by {name}", name=s.confounder)
        return np.where(s.confounder == "", "such a confounder", named)

    def _assumptions(self, s: SimpleNamespace) -> list[Array]:
        return [
            "The confounder is present or absent, and has the same ratio with the outcome in both "
            "exposure groups.",
            np.where(
                s.measure == "odds_ratio",
                f"Its prevalences are those among {noncase_word(self._table.design)}.",
                "The corrected estimate is standardized to the exposed.",
            ),
        ]


def _raised_by(effect: Array, share: Array) -> Array:
    """The factor by which the confounder raises a group's risk or odds (Schlesselman 1978)."""
    return 1 + share * (effect - 1)
