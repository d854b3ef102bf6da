"""A table corrected for errors in recording its exposure or its outcome."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, Literal

import numpy as np

from epiwidgets.core.errors import InputError
from epiwidgets.core.formats import fill, number_text, when
from epiwidgets.core.labels import LabelsArgument, Words, noncase_word
from epiwidgets.core.measures import SLACK, Measure
from epiwidgets.core.primitives import capitalized, either
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.widgets.bias_analysis.base import (
    BiasAnalysis,
    Input,
    Table,
    observed_cells,
    without_noise,
)
from epiwidgets.widgets.framework import scene, traits

_ACCURACY = ("sensitivity", "specificity")
_BOTH = np.zeros(2)


class Misclassification(BiasAnalysis):
    """Correct a table for the sensitivity and specificity of its exposure or its outcome.

    The readouts are ``observed`` and ``corrected``. Inputs that imply a negative count are refused.

    Parameters
    ----------
    table : TwoByTwo or four counts, optional
        The default is a made-up cohort.
    of : {"exposure", "outcome"}
        Which was recorded with error.
    sensitivity, specificity : float or pair of floats, optional
        One number if errors are non-differential. Or a pair: (cases, non-cases) for the exposure,
        and (exposed, unexposed) for the outcome. On your own table they start at 1.
    measure : {"risk_ratio", "odds_ratio", "risk_difference"}, optional
        By default the risk ratio or, in a case-control study, the odds ratio.
    labels : dict, optional
        The study's own words. They go over those of the table.

    Examples
    --------
    >>> widget = Misclassification((215, 668, 1449, 4296), sensitivity=0.78, specificity=0.99)
    >>> round(widget.values["observed"], 3), round(widget.values["corrected"], 3)
    (0.965, 0.961)
    """

    _KIND = _TITLE = "Misclassification"
    _METHOD = "bias-misclassification"

    of = traits.one_of(("exposure", "outcome"))
    sensitivity = traits.number_or_numbers()
    specificity = traits.number_or_numbers()

    def __init__(
        self,
        table: Table = None,
        *,
        of: Literal["exposure", "outcome"] = "exposure",
        sensitivity: float | Sequence[float] | None = None,
        specificity: float | Sequence[float] | None = None,
        measure: Measure | None = None,
        labels: LabelsArgument = None,
        **options: Any,
    ) -> None:
        usual = (0.8, 0.9) if table is None else (1, 1)
        settings = {
            "of": of,
            "sensitivity": usual[0] if sensitivity is None else sensitivity,
            "specificity": usual[1] if specificity is None else specificity,
        }
        super().__init__(table, settings, measure, labels, options)

    def _check_shapes(self, settings: dict[str, Any]) -> None:
        super()._check_shapes(settings)
        for name in _ACCURACY:
            if np.shape(settings[name]) not in ((), (2,)):
                raise InputError(
                    f"{name} must be one number or a pair, but has {len(settings[name])}. The pair "
                    "is (cases, non-cases) for the exposure, or (exposed, unexposed) for the "
                    "outcome."
                )

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        shares = np.hstack([found / (found + missed) for found, missed in _recorded(s)])
        needed = (np.where(np.isnan(shares), 0, each) for each in (shares, 1 - shares))
        least = (np.ceil(1000 * each - SLACK) / 1000 for each in needed)
        groups, limits = self._groups(s, Words.traced(s)), [number_text(x, 3) for x in least]
        remedy = fill(
            "The counts need a sensitivity of at least {s1} {first} and {s0} {second}, and a "
            "specificity of at least {t1} and {t0}.",
            **dict(zip(("first", "second"), groups, strict=True)),
            **{f"{x}{1 - i}": limits[k][i] for k, x in enumerate("st") for i in (0, 1)},
        )
        return [
            *(scene.risk_rule(name, getattr(s, name), f"A {name}") for name in _ACCURACY),
            scene.Rule(
                _ACCURACY,
                (s.sensitivity + s.specificity + _BOTH <= 1 + SLACK).any(),
                "Sensitivity and specificity must add up to more than 1, or the record is no "
                "better than a guess.",
            ),
            self._count_rule(s, _ACCURACY, remedy),
        ]

    def _groups(self, s: SimpleNamespace, words: Words) -> list[Array]:
        """The two groups within which people are classified."""
        others = f"in {noncase_word(self._table.design)}"
        return [
            either(s.of == "exposure", "in cases", words.in_exposed),
            either(s.of == "exposure", others, words.in_unexposed),
        ]

    def _inputs(self, s: SimpleNamespace, words: Words) -> list[Input]:
        sensitivity, specificity = s.sensitivity + _BOTH, s.specificity + _BOTH
        recorded = np.hstack([found / (found + missed) for found, missed in _recorded(s)])
        # No association means the same true share in both groups: the other group's.
        other = _truly_positive(recorded, 1, sensitivity, specificity)[np.array([1, 0])]
        tipping = {
            "sensitivity": (recorded - (1 - specificity) * (1 - other)) / other,
            "specificity": 1 - (recorded - sensitivity * other) / (1 - other),
        }
        inputs = []
        for name, values in zip(_ACCURACY, (sensitivity, specificity), strict=True):
            for row, group in enumerate(self._groups(s, words)):
                label = fill("{name} {group}", name=name, group=group)
                texts = capitalized(label), fill("the {label}", label=label)
                inputs.append(Input(f"{name}[{row}]", *texts, values[row], tipping[name][row]))
        return inputs

    def _implied(self, s: SimpleNamespace, values: Sequence[Array]) -> list[Cells]:
        counts = []
        for row, (found, missed) in enumerate(_recorded(s)):
            total = found + missed
            true = without_noise(_truly_positive(found, total, *values[row::2]), total)
            counts += [true, without_noise(total - true, total)]
        return [_turned(Cells(*counts), s)]

    def _is_possible(self, s: SimpleNamespace, values: Sequence[Array]) -> Array:
        first, second = (values[row] + values[row + 2] > 1 + SLACK for row in (0, 1))
        return first & second & super()._is_possible(s, values)

    def _controls(self, s: SimpleNamespace, inputs: list[Input]) -> list[scene.Part]:
        options = {"exposure": "Exposure errors", "outcome": "Outcome errors"}
        controls = [scene.choice("of", "Misclassification", s.of, options, in_header=True)]
        for name, pair in zip(_ACCURACY, (inputs[:2], inputs[2:]), strict=True):
            is_pair = np.size(getattr(s, name)) + _BOTH[0] > 1
            label, value = name.capitalize(), pair[0].value
            controls.append(scene.slider(name, label, value, (0, 1), 0.005, shown=~is_pair))
            controls += [
                scene.slider(name, each.label, each.value, (0, 1), 0.005, column=row, shown=is_pair)
                for row, each in enumerate(pair)
            ]
        return controls

    def _presets(self, s: SimpleNamespace) -> list[scene.Part]:
        pairs = {name: getattr(s, name) + _BOTH for name in _ACCURACY}
        return [
            # The better of two possible values is possible in both groups.
            scene.button("Non-differential", **{name: x.max() for name, x in pairs.items()}),
            scene.button("Differential", **pairs),
            scene.button("No errors", sensitivity=1, specificity=1),
        ]

    def _bias(self, s: SimpleNamespace) -> Array:
        outcome = np.where(s.word_outcome == "", "the outcome", s.word_outcome)
        what = np.where(s.of == "exposure", s.word_exposure, outcome)
        return fill("these errors in recording {what}", what=what)

    def _assumptions(self, s: SimpleNamespace) -> list[Array]:
        return [
            when(
                (s.of == "outcome") & self._is_sampled,
                "Cases and controls were sampled at different rates, so the sensitivity and "
                "specificity must be those in this sample, not those in the population.",
            ),
            "Errors are non-differential if they are as likely in both groups. They then pull a "
            "yes-or-no comparison toward no association on average, though not in every study.",
        ]


def _turned(cells: Cells, s: SimpleNamespace) -> Cells:
    """To or from a table with a row for each group, and those recorded as positive first."""
    a, b, c, d = cells
    return Cells(a, either(s.of == "exposure", c, b), either(s.of == "exposure", b, c), d)


def _recorded(s: SimpleNamespace) -> list[tuple[Array, ...]]:
    cells = _turned(observed_cells(s), s)
    return [cells[:2], cells[2:]]


def _truly_positive(found: Array, total: Array, sensitivity: Array, specificity: Array) -> Array:
    return (found - (1 - specificity) * total) / (sensitivity + specificity - 1)
