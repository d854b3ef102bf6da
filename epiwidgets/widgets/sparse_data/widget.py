"""How often a small study has an empty cell, and what adding 0.5 costs."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from epiwidgets.charts.captions import risk_label
from epiwidgets.charts.panel import Panel
from epiwidgets.core.formats import fill, ratio_text
from epiwidgets.core.labels import LabelsArgument, Words
from epiwidgets.core.primitives import choose, first_of
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import odds_ratio
from epiwidgets.widgets.framework import scene, traits
from epiwidgets.widgets.framework.analysis import direction, printed_side
from epiwidgets.widgets.framework.scene import whole_rule
from epiwidgets.widgets.framework.simulation import Simulation, titled
from epiwidgets.widgets.framework.traits import whole_number
from epiwidgets.widgets.sparse_data.chart import (
    ERRORS,
    SPREAD,
    chance_text,
    error_text,
    errors,
    spread,
)
from epiwidgets.widgets.sparse_data.formulas import Accuracy, Binomial, Study

_CORRECTIONS = {"always": "Always", "if-zero": "If a cell is 0"}
_SIZES, _RISKS = ("exposed_size", "unexposed_size"), ("exposed_risk", "base_risk")
# A group of one always has a zero cell.
_FEWEST, _MOST = 2, 1000
_RAREST = 0.0001
# A bias of the log odds ratio this small is about 5% of the odds ratio.
_SLIGHT = 0.05
_STORIES = {
    "Small study": (20, 20, 0.15, 0.05),
    "Large study": (200, 200, 0.15, 0.05),
    "Rare outcome": (50, 50, 0.02, 0.005),
    "Unequal groups": (10, 200, 0.01, 0.02),
}


class SparseData(Simulation):
    """See how often a 2x2 table has a zero, and what adding 0.5 does to the odds ratio.

    The readouts are the true ``odds_ratio``; ``zero_chance``, that at least one cell is zero; and
    the ``bias`` and ``mean_squared_error`` of the corrected log odds ratio. For comparison,
    ``discard_bias`` and ``discard_mean_squared_error`` are those of the uncorrected one, among the
    tables with no zero. All are sums over the binomial distribution, not simulations.

    Parameters
    ----------
    exposed_size, unexposed_size : int
        The people in each group, from 2 to 1,000.
    exposed_risk, base_risk : float
        The true risks in the exposed and in the unexposed.
    correction : {"always", "if-zero"}
        Add 0.5 to every cell of every table, or only of a table that has a zero.
    labels : dict, optional
        The example's own words, such as ``{"exposed": "smokers", "outcome": "death"}``.

    Examples
    --------
    >>> round(SparseData(exposed_size=20, unexposed_size=20).values["zero_chance"], 3)
    0.383
    """

    _KIND = "SparseData"
    _IS_STRATIFIED = False

    exposed_size = whole_number()
    unexposed_size = whole_number()
    exposed_risk = traits.number()
    base_risk = traits.number()
    correction = traits.one_of(_CORRECTIONS)

    def __init__(
        self,
        *,
        exposed_size: int = 20,
        unexposed_size: int = 20,
        exposed_risk: float = 0.15,
        base_risk: float = 0.05,
        correction: str = "always",
        labels: LabelsArgument = None,
        **options: Any,
    ) -> None:
        groups = _groups(exposed_size, unexposed_size, exposed_risk, base_risk)
        super().__init__({**groups, "correction": correction}, labels, options)

    @property
    @quietly
    def table(self) -> TwoByTwo:
        """The counts expected under the current settings."""
        cells = _expected_cells(self._as_arrays(self._settings()))
        return TwoByTwo(*cells)._described_by(self._table_provenance())

    def _panels(self) -> tuple[Panel, ...]:
        return SPREAD, ERRORS

    def _methods(self) -> list[str]:
        return ["haldane"]

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        message = f"A risk must be from {_RAREST} to {1 - _RAREST}. For 30%, write 0.3."
        return [
            *(whole_rule(n, getattr(s, n), _FEWEST, _MOST, "A group's size") for n in _SIZES),
            *(scene.outside(n, getattr(s, n), _RAREST, 1 - _RAREST, message) for n in _RISKS),
        ]

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        study = Study(
            Binomial.of(s.exposed_size, s.exposed_risk), Binomial.of(s.unexposed_size, s.base_risk)
        )
        truth = odds_ratio(_expected_cells(s)).value
        accuracies = study.accuracies(truth)
        corrected = choose(s.correction, {key: accuracies[key] for key in _CORRECTIONS})
        zero, discard = study.zero_chance, accuracies["discard"]

        words = Words.traced(s)
        sizes = fill("{group}, people", group=s.short_groups)

        def error(name: str, label: str, value: Array, **style: Any) -> scene.Part:
            return scene.readout(name, label, value, error_text(value), **style)

        with_half: dict[str, Any] = {"detail": "of log OR, 0.5 added", "role": "odds"}
        without: dict[str, Any] = {"role": "stratum", "minor": True}
        return {
            "title": titled("Sparse data", s),
            "sentence": _sentence(s, zero, truth, corrected),
            "readouts": [
                scene.readout(
                    "odds_ratio",
                    "True OR",
                    truth,
                    ratio_text(truth),
                    "in the population",
                    role="marginal",
                ),
                scene.readout(
                    "zero_chance", "A cell is zero", zero, chance_text(zero), "of studies"
                ),
                error("bias", "Bias", corrected.bias, **with_half),
                error(
                    "mean_squared_error",
                    "Mean squared error",
                    corrected.mean_squared_error,
                    minor=True,
                    **with_half,
                ),
                error(
                    "discard_bias",
                    "Bias if tables with a zero are discarded",
                    discard.bias,
                    **without,
                ),
                error(
                    "discard_mean_squared_error",
                    "Mean squared error if they are",
                    discard.mean_squared_error,
                    **without,
                ),
            ],
            "charts": {
                "spread": spread(study, s.correction, truth),
                "errors": errors(accuracies, s.correction),
            },
            "controls": [
                scene.choice("correction", "Add 0.5", s.correction, _CORRECTIONS),
                scene.slider("exposed_size", sizes[0], s.exposed_size, (_FEWEST, 200), 1),
                scene.slider("unexposed_size", sizes[1], s.unexposed_size, (_FEWEST, 200), 1),
                scene.slider(
                    "exposed_risk",
                    risk_label(words, words.in_exposed),
                    s.exposed_risk,
                    (0.005, 0.6),
                    0.005,
                ),
                scene.slider(
                    "base_risk",
                    risk_label(words, words.in_unexposed),
                    s.base_risk,
                    (0.005, 0.6),
                    0.005,
                ),
            ],
            "presets": [scene.button(name, **_groups(*story)) for name, story in _STORIES.items()],
            "notes": [],
            "fine_print": [
                "The two groups' cases are independent binomial counts. Each number is a sum over "
                "every table that they can give, weighted by its chance. Errors are on the natural "
                "log scale, where a bias of 0.1 is a factor of about 1.1.",
                "The uncorrected log odds ratio has no bias or mean squared error, since it can be "
                "infinite or undefined. Discarding those tables gives it both, but judges it only "
                "on the studies that are left, so a smaller error there does not make it the "
                "better method.",
            ],
        }


def _groups(*values: float) -> dict[str, Any]:
    return dict(zip((*_SIZES, *_RISKS), values, strict=True))


def _expected_cells(s: SimpleNamespace) -> Cells:
    return Cells.from_risks(s.exposed_risk, s.base_risk, s.exposed_size, s.unexposed_size)


def _sentence(s: SimpleNamespace, zero: Array, truth: Array, corrected: Accuracy) -> Array:
    center, side = truth * np.exp(corrected.bias), printed_side(truth)
    verdict = first_of(
        (direction(corrected.bias) == 0, "there is no bias"),
        (np.abs(corrected.bias) < _SLIGHT, "there is little bias"),
        (side * printed_side(center) < 0, "they are biased past 1"),
        (side == 0, "bias makes an effect out of none"),
        (side * corrected.bias < 0, "the bias is toward 1"),
        otherwise="the bias is away from 1",
    )
    return fill(
        "{opening} With 0.5 added {when}, the estimates center on {center} (their geometric mean) "
        "and the truth is {truth}: {verdict}.",
        opening=first_of(
            (zero < 0.001, "Fewer than 1 in 1,000 such studies have a zero cell."),
            (
                zero > 0.999,
                "Nearly every such study has a zero cell, and no finite log odds ratio.",
            ),
            otherwise=fill(
                "In {chance} of such studies a cell is zero, and the odds ratio is 0, ∞ or "
                "undefined.",
                chance=chance_text(zero),
            ),
        ),
        when=np.where(s.correction == "always", "to every table", "where there is a zero"),
        center=ratio_text(center),
        truth=ratio_text(truth),
        verdict=verdict,
    )
