"""The odds ratio changes on pooling, even with no confounding."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from epiwidgets.charts.captions import base_label
from epiwidgets.charts.panel import Panel
from epiwidgets.charts.rothman import ROTHMAN, Contour, Point, points_of, rothman
from epiwidgets.core.formats import (
    effect_text,
    fill,
    list_text,
    percent_text,
    ratio_text,
    when,
)
from epiwidgets.core.labels import LabelsArgument, Words, measure_name
from epiwidgets.core.measures import MEASURES, is_ratio
from epiwidgets.core.primitives import either, first_of, join
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.one_table import reasons
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import exposed_risk_at, table_fit
from epiwidgets.stats.strata.calculator import Stratified
from epiwidgets.stats.strata.pooling import mantel_haenszel
from epiwidgets.widgets.framework import population, scene, traits
from epiwidgets.widgets.framework.simulation import titled
from epiwidgets.widgets.non_collapsibility.chart import STRIPS, strips

_GROUP_SIZE = 1000
_EXPECTED = f"These are expected counts, with {_GROUP_SIZE:,} people in each exposure group."
_STORIES = {
    "Rare outcome": [0.01, 0.04],
    "Same base risk": [0.3, 0.3],
    "Far apart": [0.05, 0.8],
}
_MARGINAL_READOUTS = {
    "odds_ratio": ("Marginal OR", "everyone together"),
    "risk_ratio": ("Marginal RR", "mean of the strata"),
    "risk_difference": ("Marginal RD", "mean of the strata"),
}


class NonCollapsibility(population.StrataSimulation):
    """Watch the marginal odds ratio leave the conditional one, in a perfect randomized trial.

    The readouts are ``conditional_odds_ratio``, ``marginal_odds_ratio``, ``marginal_risk_ratio``
    and ``marginal_risk_difference``.

    Parameters
    ----------
    weights : list of float
        The relative sizes of 2 to 6 strata.
    base_risks : list of float
        Each stratum's risk in the unexposed.
    odds_ratio : float
        The odds ratio within every stratum.
    labels : dict, optional
        The example's own words, such as ``{"exposed": "smokers", "outcome": "death",
        "strata": ["the young", "the old"]}``. A stratum with no name is numbered.

    Examples
    --------
    >>> round(NonCollapsibility().values["marginal_odds_ratio"], 3)
    3.449
    """

    _KIND = "NonCollapsibility"

    weights = traits.numbers()
    base_risks = traits.numbers()
    odds_ratio = traits.number()

    def __init__(
        self,
        *,
        weights: Sequence[float] = (0.5, 0.5),
        base_risks: Sequence[float] = (0.2, 0.5),
        odds_ratio: float = 4.0,
        labels: LabelsArgument = None,
        **options: Any,
    ) -> None:
        settings = {"weights": weights, "base_risks": base_risks, "odds_ratio": odds_ratio}
        super().__init__(settings, labels, options)

    @property
    @quietly
    def table(self) -> Stratified:
        """The counts expected in 1,000 exposed and 1,000 unexposed people."""
        cells = _expected_cells(self._as_arrays(self._settings()))
        return self._stratified(cells, _EXPECTED)

    def _panels(self) -> tuple[Panel, ...]:
        return ROTHMAN, STRIPS

    def _methods(self) -> list[str]:
        return ["decomposition"]

    def _check_shapes(self, settings: dict[str, Any]) -> None:
        population.check_lengths(settings, ("weights", "base_risks"))

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        return [
            scene.people_rule("weights", s.weights, "A weight"),
            scene.Rule(
                ("weights",), s.weights.sum() == 0, "At least one stratum needs a weight above 0."
            ),
            scene.risk_rule("base_risks", s.base_risks),
            scene.ratio_rule("odds_ratio", s.odds_ratio),
        ]

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        cells = _expected_cells(s)
        everyone = cells.collapsed()
        conditional = mantel_haenszel(cells, "odds_ratio").value
        marginal = {measure: table_fit(everyone, measure).value for measure in MEASURES}
        contours = (
            Contour("adjusted", "Conditional OR", conditional),
            Contour("marginal", "Marginal OR", marginal["odds_ratio"]),
        )
        point = Point("marginal", "Marginal", everyone.base_risk, everyone.exposed_risk)
        names, words = population.Names.of(s, s.weights), Words.traced(s)
        diagram = rothman(points_of(cells, names.heading), "odds_ratio", [point], contours, words)
        hints = "Drag this stratum along the curve", "Drag to change the strata's weights"
        return {
            "title": titled("Non-collapsibility", s),
            "sentence": _sentence(s, conditional, marginal["odds_ratio"]),
            "readouts": [
                scene.readout(
                    "conditional_odds_ratio",
                    "Conditional OR",
                    conditional,
                    ratio_text(conditional),
                    "within strata",
                    role="adjusted",
                ),
                *(
                    scene.readout(
                        f"marginal_{measure}",
                        label,
                        marginal[measure],
                        effect_text(marginal[measure], is_ratio(measure)),
                        detail,
                        role="marginal",
                        minor=measure != "odds_ratio",
                    )
                    for measure, (label, detail) in _MARGINAL_READOUTS.items()
                ),
            ],
            "charts": {"rothman": diagram, "strips": strips(cells, words)},
            "handles": population.rothman_handles(diagram, cells, hints),
            "counts": population.strata_counts(cells, names, words, _EXPECTED),
            "controls": [
                scene.slider(
                    "odds_ratio", "Odds ratio within strata", s.odds_ratio, (0.1, 20), 0.1
                ),
                scene.strata_grid(
                    names.heading,
                    [
                        scene.slider("weights", "Weight", s.weights, (0, 1), 0.01),
                        scene.slider("base_risks", base_label(words), s.base_risks, (0, 1), 0.01),
                    ],
                    population.resize_buttons(weights=s.weights, base_risks=s.base_risks),
                ),
            ],
            "presets": [
                scene.button(name, weights=[0.5, 0.5], base_risks=risks, odds_ratio=4)
                for name, risks in _STORIES.items()
            ],
            "fine_print": [
                fill(
                    "The conditional odds ratio describes a single stratum, and the marginal one "
                    "the whole population. Half of each stratum is exposed. The strata's sizes are "
                    "{shares}. The marginal RD weights them by size, and the marginal RR by their "
                    "unexposed cases.",
                    shares=join(percent_text(s.weights / s.weights.sum()), ", "),
                )
            ],
            "notes": _notes(s, cells, marginal),
        }

    def _dragged(self, s: SimpleNamespace, grab: scene.Grab) -> dict[str, Any]:
        weights = population.tilted(
            s.weights / s.weights.sum(),
            s.base_risks - s.base_risks.sum() / np.size(s.base_risks),
            lambda weights: _expected_cells(SimpleNamespace(**vars(s) | {"weights": weights})),
            grab,
        )
        return {
            "weights": either(grab.handle == population.EVERYONE, weights, s.weights),
            "base_risks": population.slid_along(s.base_risks, s.odds_ratio, "odds_ratio", grab),
        }


def _expected_cells(s: SimpleNamespace) -> Cells:
    people = _GROUP_SIZE * (s.weights / s.weights.sum())
    exposed_risks = exposed_risk_at(s.base_risks, s.odds_ratio, "odds_ratio")
    return Cells.from_risks(exposed_risks, s.base_risks, people, people)


def _sentence(s: SimpleNamespace, conditional: Array, marginal: Array) -> Array:
    words = {"conditional": ratio_text(conditional), "marginal": ratio_text(marginal)}
    names = population.Names.of(s, s.weights)
    words |= {"risk": s.word_risk, "risk_of": s.word_risk_of}
    are_named = (np.size(s.weights) == 2) & (names.given != "").all() & (s.weights > 0).all()
    are_named = are_named & (s.base_risks > 0).all() & (s.base_risks < 1).all()
    words["within"] = np.where(are_named, join(names.phrase, " and "), "within strata")
    return first_of(
        (
            np.isnan(conditional),
            "There is no odds ratio within strata: at a base risk of 0 no one is a case, and at 1 "
            "everyone is, whatever the exposure.",
        ),
        (s.odds_ratio == 1, "With no effect there is no gap: every odds ratio is 1."),
        (
            population.all_equal(s.base_risks, s.weights > 0),
            fill(
                "Everyone has the same base {risk_of}, so the marginal and the conditional odds "
                "ratio are both {marginal}. A gap needs strata that differ in {risk}.",
                **words,
            ),
        ),
        (
            words["conditional"] == words["marginal"],
            fill(
                "The marginal odds ratio is closer to 1 than the conditional {conditional}, but by "
                "too little to show. A large gap needs a strong effect, and base risks far apart.",
                **words,
            ),
        ),
        otherwise=fill(
            "Nothing is confounded, yet the marginal odds ratio of {marginal} is closer to 1 than "
            "the {conditional} {within}. That is non-collapsibility, not bias.",
            **words,
        ),
    )


def _notes(s: SimpleNamespace, cells: Cells, marginal: dict[str, Array]) -> list[Array]:
    certain = (s.weights > 0) & ~cells.is_informative
    return [
        *(
            when(
                np.isnan(marginal[measure]),
                fill(
                    f"The marginal {measure_name(measure)} is undefined: {{cause}}.",
                    cause=reasons.table_cause(cells.collapsed(), measure),
                ),
            )
            for measure in ("odds_ratio", "risk_ratio")
        ),
        when(
            certain.any(),
            fill(
                "The odds ratio is undefined {strata}, where the {risk} is 0 or 1.",
                strata=list_text(population.Names.of(s, s.weights).phrase, certain),
                risk=s.word_risk,
            ),
        ),
    ]
