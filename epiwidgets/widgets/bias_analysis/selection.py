"""A table corrected for unequal chances of getting into the study."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from epiwidgets.core.errors import InputError
from epiwidgets.core.formats import fill
from epiwidgets.core.labels import CELL_ARGUMENTS, LabelsArgument, Words, noncase_word
from epiwidgets.core.measures import Measure
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import odds_ratio
from epiwidgets.widgets.bias_analysis.base import BiasAnalysis, Input, Table, observed_cells
from epiwidgets.widgets.framework import scene, traits

_LEAST_CHANCE = 1e-9


class SelectionBias(BiasAnalysis):
    """Correct a table for each cell's chance of being selected, or of staying in the study.

    The readouts are ``observed`` and ``corrected``.

    Parameters
    ----------
    table : TwoByTwo or four counts, optional
        The default is a made-up cohort.
    chances : four floats, optional
        Of exposed cases, exposed non-cases, unexposed cases and unexposed non-cases. On your own
        table they start at 1.
    measure, labels
        As for `Misclassification`.

    Examples
    --------
    >>> widget = SelectionBias((136, 297, 107, 165), chances=(0.94, 0.64, 0.85, 0.25))
    >>> round(widget.values["observed"], 2), round(widget.values["corrected"], 2)
    (0.8, 1.48)
    """

    _KIND = "SelectionBias"
    _TITLE = "Selection bias"
    _METHOD = "bias-selection"

    chances = traits.numbers("cell")

    def __init__(
        self,
        table: Table = None,
        *,
        chances: Sequence[float] | None = None,
        measure: Measure | None = None,
        labels: LabelsArgument = None,
        **options: Any,
    ) -> None:
        usual = (0.9, 0.6, 0.7, 0.7) if table is None else (1, 1, 1, 1)
        settings = {"chances": usual if chances is None else chances}
        super().__init__(table, settings, measure, labels, options)

    def _check_shapes(self, settings: dict[str, Any]) -> None:
        super()._check_shapes(settings)
        if (count := len(settings["chances"])) != 4:
            raise InputError(
                f"chances must have four numbers ({', '.join(CELL_ARGUMENTS)}), but has {count}."
            )

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        message = "A chance of selection must be above 0 and at most 1. For 30%, write 0.3."
        return [scene.outside("chances", s.chances, _LEAST_CHANCE, 1, message)]

    def _inputs(self, s: SimpleNamespace, words: Words) -> list[Input]:
        chances = [s.chances[cell] for cell in range(4)]
        left = odds_ratio(self._corrected(s, chances)).value
        outcomes = "cases", noncase_word(self._table.design)
        inputs = []
        for cell, chance in enumerate(chances):
            outcome, is_exposed = outcomes[cell % 2], cell < 2
            where = words.in_exposed if is_exposed else words.in_unexposed
            label = fill("{outcome} {where}", outcome=outcome.capitalize(), where=where)
            phrase = fill(
                "the chance of selection for {outcome} among {group}",
                outcome=outcome,
                group=words.exposed if is_exposed else words.unexposed,
            )
            tipping = chance * left if cell in (0, 3) else chance / left
            inputs.append(Input(f"chances[{cell}]", label, phrase, chance, tipping))
        return inputs

    def _implied(self, s: SimpleNamespace, values: Sequence[Array]) -> list[Cells]:
        return [Cells(*(n / chance for n, chance in zip(observed_cells(s), values, strict=True)))]

    def _controls(self, s: SimpleNamespace, inputs: list[Input]) -> list[scene.Part]:
        return [
            scene.slider("chances", each.label, each.value, (0.01, 1), 0.01, column=cell)
            for cell, each in enumerate(inputs)
        ]

    def _presets(self, s: SimpleNamespace) -> list[scene.Part]:
        return [
            scene.button("By exposure", chances=[0.9, 0.9, 0.5, 0.5]),
            scene.button("By outcome", chances=[0.9, 0.5, 0.9, 0.5]),
            scene.button("By both", chances=[0.9, 0.5, 0.5, 0.5]),
        ]

    def _bias(self, s: SimpleNamespace) -> Array:
        return "these chances of selection"

    def _assumptions(self, s: SimpleNamespace) -> list[Array]:
        return [
            "Each count is divided by its chance of selection. Selection by exposure alone biases "
            "no measure, and selection by outcome alone leaves the odds ratio as it is."
        ]
