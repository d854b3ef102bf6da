"""How far the odds ratio strays from the risk ratio."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from epiwidgets.charts.captions import base_label, risk_label
from epiwidgets.charts.panel import Panel
from epiwidgets.charts.scales import clamp
from epiwidgets.core.formats import count_text, fill, percent_text, ratio_text, when
from epiwidgets.core.labels import LabelsArgument, Words
from epiwidgets.core.primitives import capitalized, first_of
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import (
    CLOSE,
    close_until,
    exposed_risk_at,
    first_order_odds_ratio,
    odds_ratio_at,
)
from epiwidgets.stats.one_table.interpret import inflates_effect
from epiwidgets.widgets.framework import scene, traits
from epiwidgets.widgets.framework.simulation import EXPECTED, Simulation, titled
from epiwidgets.widgets.odds_risk_gap.gap_curve import GAP_CURVE, gap_curve, ratio_axis
from epiwidgets.widgets.odds_risk_gap.icon_array import ICON_ARRAY, icon_array

_GROUP_SIZE = 1000
_ODDS_HANDLE, _RISK_HANDLE = 0, 1
_STORIES = {"Rare outcome": (0.01, 2), "Common outcome": (0.45, 2), "Protective": (0.6, 0.5)}


class OddsRiskGap(Simulation):
    """Watch the odds ratio pull away from the risk ratio as an outcome becomes common.

    The readouts are ``risk_ratio``, ``odds_ratio``, ``overstatement`` (100 × (OR / RR - 1), so
    negative for a protective exposure), ``approximation`` (to first order), ``exposed_risk`` and
    ``close_until`` (the base risk up to which the gap is under 10%).

    Parameters
    ----------
    base_risk : float
        The risk in the unexposed.
    risk_ratio : float
    labels : dict, optional
        The example's own words, such as ``{"exposed": "smokers", "outcome": "death"}``.

    Examples
    --------
    >>> round(OddsRiskGap(base_risk=0.3, risk_ratio=2).values["odds_ratio"], 2)
    3.5
    """

    _KIND = "OddsRiskGap"
    _IS_STRATIFIED = False

    base_risk = traits.number()
    risk_ratio = traits.number()

    def __init__(
        self,
        *,
        base_risk: float = 0.3,
        risk_ratio: float = 2.0,
        labels: LabelsArgument = None,
        **options: Any,
    ) -> None:
        super().__init__({"base_risk": base_risk, "risk_ratio": risk_ratio}, labels, options)

    @property
    @quietly
    def table(self) -> TwoByTwo:
        """The counts expected in 1,000 exposed and 1,000 unexposed people."""
        cells = _expected_cells(self._as_arrays(self._settings()))
        return TwoByTwo(*cells)._described_by(self._table_provenance())

    def _panels(self) -> tuple[Panel, ...]:
        return GAP_CURVE, ICON_ARRAY

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        impossible = fill(
            "That would make the {risk} {in_exposed} {value}, and a {risk} cannot be above 100%. "
            "Choose a lower base {risk} or {risk} ratio.",
            value=percent_text(_exposed_risk(s)),
            **Words.traced(s)._asdict(),
        )
        return [
            scene.risk_rule("base_risk", s.base_risk),
            scene.ratio_rule("risk_ratio", s.risk_ratio),
            scene.Rule(("base_risk", "risk_ratio"), _exposed_risk(s) > 1, impossible),
        ]

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        odds_ratio = odds_ratio_at(s.base_risk, s.risk_ratio)
        gap, limit = odds_ratio / s.risk_ratio - 1, close_until(s.risk_ratio)
        approximation = first_order_odds_ratio(s.base_risk, s.risk_ratio)
        risk, words = _exposed_risk(s), Words.traced(s)
        ratio_name = capitalized(words.measure("risk_ratio"))
        return {
            "title": titled(fill("Odds ratio against {risk} ratio", risk=words.risk), s),
            "sentence": _sentence(s, odds_ratio, gap),
            "readouts": [
                scene.readout(
                    "risk_ratio", ratio_name, s.risk_ratio, ratio_text(s.risk_ratio), "as set"
                ),
                scene.readout(
                    "odds_ratio",
                    "Odds ratio",
                    odds_ratio,
                    ratio_text(odds_ratio),
                    "from the same counts",
                    role="odds",
                ),
                scene.readout(
                    "overstatement",
                    "Overstatement",
                    100 * gap,
                    percent_text(gap),
                    first_of(
                        (gap < -1e-9, "OR below RR, further from 1"),
                        (gap > 1e-9, "OR above RR"),
                        otherwise="OR against RR",
                    ),
                    role="odds",
                ),
                scene.readout(
                    "exposed_risk",
                    risk_label(words, words.in_exposed),
                    risk,
                    percent_text(risk),
                    minor=True,
                ),
                scene.readout(
                    "approximation",
                    "First-order OR",
                    approximation,
                    ratio_text(approximation),
                    minor=True,
                ),
                scene.readout(
                    "close_until",
                    fill(f"Gap under {CLOSE:.0%} up to base {{risk}}", risk=words.risk),
                    limit,
                    percent_text(limit),
                    minor=True,
                ),
            ],
            "charts": {
                "gap": gap_curve(s.base_risk, s.risk_ratio, words),
                "icons": icon_array(s.base_risk, risk, s.short_groups, words),
            },
            "handles": _handles(s, odds_ratio),
            "counts": _counts(_expected_cells(s), words),
            "controls": [
                scene.slider("base_risk", base_label(words), s.base_risk, (0, 1), 0.01),
                scene.slider("risk_ratio", ratio_name, s.risk_ratio, (0.1, 10), 0.1),
            ],
            "presets": [
                scene.button(name, base_risk=base_risk, risk_ratio=risk_ratio)
                for name, (base_risk, risk_ratio) in _STORIES.items()
            ],
            "notes": [],
            "fine_print": [
                "With R0 the base risk and R1 the risk in the exposed, "
                "OR = RR (1 − R0) / (1 − R1). For small R0 that is about RR + R0 RR (RR − 1)."
            ],
        }

    def _dragged(self, s: SimpleNamespace, grab: scene.Grab) -> dict[str, Any]:
        ratio = np.where(grab.handle == _RISK_HANDLE, np.exp(grab.y), s.risk_ratio)
        return {"base_risk": grab.x, "risk_ratio": ratio}


def _handles(s: SimpleNamespace, odds_ratio: Array) -> scene.Part:
    axis = ratio_axis(s.risk_ratio)
    odds, risk = (clamp(np.log(r), axis.start, axis.end) for r in (odds_ratio, s.risk_ratio))
    return scene.handles(
        "gap",
        (0, 1),
        (axis.start, axis.end),
        scene.handle(_ODDS_HANDLE, s.base_risk, odds, "Drag along the curve"),
        scene.handle(_RISK_HANDLE, s.base_risk, risk, "Drag across, up or down"),
    )


def _counts(cells: Cells, words: Words) -> scene.Part:
    a, b, c, d = cells
    cases, noncases = np.hstack([a, c, a + c]), np.hstack([b, d, b + d])
    columns = [
        (words.cases_heading, count_text(cases)),
        (words.noncases_heading, count_text(noncases)),
        ("Total", count_text(cases + noncases)),
        (capitalized(words.risk), percent_text(cases / (cases + noncases))),
        ("Odds", ratio_text(cases / noncases)),
    ]
    rows = np.hstack([words.exposed_heading, words.unexposed_heading, "All"])
    return scene.counts_behind(EXPECTED, rows, columns)


def _expected_cells(s: SimpleNamespace) -> Cells:
    return Cells.from_risks(_exposed_risk(s), s.base_risk, _GROUP_SIZE, _GROUP_SIZE)


def _exposed_risk(s: SimpleNamespace) -> Array:
    return exposed_risk_at(s.base_risk, s.risk_ratio, "risk_ratio")


def _sentence(s: SimpleNamespace, odds_ratio: Array, gap: Array) -> Array:
    words = {
        **Words.traced(s)._asdict(),
        "r0": percent_text(s.base_risk),
        "r1": percent_text(_exposed_risk(s)),
        "rr": ratio_text(s.risk_ratio),
        "odds": ratio_text(odds_ratio),
        "gap": percent_text(np.abs(gap)),
        "side": np.where(gap > 0, "higher", "lower"),
        "effect": np.where(gap > 0, "rise", "fall"),
    }
    caution = when(
        inflates_effect(odds_ratio, s.risk_ratio),
        fill(
            " Even so, read as a {risk} ratio it turns a {effect} of {true} into one of {claimed}.",
            risk=words["risk"],
            effect=words["effect"],
            true=percent_text(np.abs(s.risk_ratio - 1)),
            claimed=percent_text(np.abs(odds_ratio - 1)),
        ),
    )
    opening = "The {risk_of} is {r1} {in_exposed} and {r0} {in_the_rest}, a {risk} ratio of {rr}. "
    return first_of(
        (
            s.base_risk == 0,
            "At a base risk of 0 there are no cases, so the odds ratio is undefined. As the base "
            "risk nears 0, the odds ratio nears the risk ratio.",
        ),
        (np.isnan(odds_ratio), "The odds ratio is undefined, because everyone is a case."),
        (s.risk_ratio == 1, "With no effect, both ratios are 1 however common the outcome is."),
        (
            np.isinf(odds_ratio),
            fill(opening + "The odds ratio is ∞, because every exposed person is a case.", **words),
        ),
        (
            odds_ratio == 0,
            fill(opening + "The odds ratio is 0, as every unexposed person is a case.", **words),
        ),
        (
            np.abs(gap) < CLOSE - 1e-9,
            fill(
                opening + "The odds ratio of {odds} is close to it: {gap} {side}.{caution}",
                caution=caution,
                **words,
            ),
        ),
        otherwise=fill(
            opening
            + "The odds ratio of {odds} is further from 1, and would overstate the {effect} "
            "if read as a {risk} ratio.",
            **words,
        ),
    )
