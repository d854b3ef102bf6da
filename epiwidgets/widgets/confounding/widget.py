"""Confounding, in a population whose true effect is known."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from epiwidgets.charts.captions import base_label, share_label
from epiwidgets.charts.forest import FOREST, Line, forest
from epiwidgets.charts.panel import Panel
from epiwidgets.charts.rothman import ROTHMAN
from epiwidgets.charts.scales import clamp
from epiwidgets.core.checks import check_choice
from epiwidgets.core.formats import (
    count_text,
    effect_text,
    fill,
    list_text,
    percent_text,
    when,
)
from epiwidgets.core.labels import LabelsArgument, Words
from epiwidgets.core.measures import MEASURES, is_ratio, null_value
from epiwidgets.core.primitives import capitalized, choose, either, positions
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import exposed_risk_at, exposed_risk_under, table_fit
from epiwidgets.stats.phrases import textbook_names
from epiwidgets.stats.strata.calculator import Stratified
from epiwidgets.stats.strata.pooling import weighted_mean
from epiwidgets.widgets.confounding.sentence import is_modified, unequal_starts, verdict
from epiwidgets.widgets.framework import population, scene, traits
from epiwidgets.widgets.framework.analysis import Analysis
from epiwidgets.widgets.framework.simulation import EXPECTED, titled

_LISTS = ("sizes", "exposed_shares", "base_risks")
_TWO_STRATA = {"sizes": [1000, 1000], "base_risks": [0.05, 0.3]}
_STORIES: dict[str, dict[str, Any]] = {
    "Simpson's paradox": {"exposed_shares": [0.9, 0.1], "effect": 2},
    "Toward the null": {"exposed_shares": [0.6, 0.4], "effect": 2},
    "Away from the null": {"exposed_shares": [0.2, 0.8], "effect": 2},
    "Effect modification": {"exposed_shares": [0.5, 0.5], "effect": [4, 0.5]},
}


class Confounding(population.StrataSimulation):
    """Watch a crude association drift from the true effect, or reverse it.

    Parameters
    ----------
    sizes : list of float
        The people in each of 2 to 6 strata.
    exposed_shares : list of float
        The share of each stratum that is exposed, from 0 to 1.
    base_risks : list of float
        Each stratum's risk in the unexposed.
    effect : float or list of float, optional
        The true effect: one for all strata, or, for effect modification, a list with one for each.
        By default 2, or 0.1 for a risk difference.
    measure : {"odds_ratio", "risk_ratio", "risk_difference"}
        The scale of `effect` and of the readouts ``crude``, ``adjusted`` and ``marginal``.
    labels : dict, optional
        The example's own words, such as ``{"exposed": "smokers", "outcome": "death",
        "strata": ["the young", "the old"]}``. A stratum with no name is numbered.

    Examples
    --------
    >>> {name: round(value, 2) for name, value in Confounding().values.items()}
    {'crude': 0.4, 'adjusted': 2.0, 'marginal': 1.82}
    """

    _KIND = "Confounding"

    sizes = traits.numbers()
    exposed_shares = traits.numbers()
    base_risks = traits.numbers()
    effect = traits.number_or_numbers()
    measure = traits.one_of(MEASURES)

    def __init__(
        self,
        *,
        sizes: Sequence[float] = (1000, 1000),
        exposed_shares: Sequence[float] = (0.9, 0.1),
        base_risks: Sequence[float] = (0.05, 0.30),
        effect: float | Sequence[float] | None = None,
        measure: str = "odds_ratio",
        labels: LabelsArgument = None,
        **options: Any,
    ) -> None:
        lists = {"sizes": sizes, "exposed_shares": exposed_shares, "base_risks": base_risks}
        if effect is None:
            effect = _usual_effect(check_choice("measure", measure, MEASURES))
        super().__init__({**lists, "effect": effect, "measure": measure}, labels, options)

    @property
    @quietly
    def table(self) -> Stratified:
        """The counts expected under the current settings."""
        cells = _expected_cells(self._as_arrays(self._settings()))
        return self._stratified(cells, EXPECTED)

    def _panels(self) -> tuple[Panel, ...]:
        return ROTHMAN, FOREST

    def _check_shapes(self, settings: dict[str, Any]) -> None:
        separate = ["effect"] if isinstance(settings["effect"], list) else []
        population.check_lengths(settings, [*_LISTS, *separate])

    def _methods(self) -> list[str]:
        return [f"wald-{self.measure}", f"mh-{self.measure}", "standardized"]

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        risks = exposed_risk_under(s.base_risks, s.effect, s.measure)
        worst = np.abs(risks - 0.5).argmax()
        impossible = fill(
            "That would make the {kind} {in_exposed} {risk} {stratum}, and a {kind} "
            "cannot be {bound}. Choose a weaker effect or a {other} base {kind}.",
            kind=s.word_risk,
            in_exposed=s.word_in_exposed,
            risk=percent_text(risks[worst]),
            stratum=population.Names.of(s, risks).phrase[worst],
            bound=np.where(risks[worst] > 1, "above 100%", "below 0"),
            other=np.where(risks[worst] > 1, "lower", "higher"),
        )
        return [
            scene.people_rule("sizes", s.sizes, "A stratum's size"),
            scene.risk_rule("exposed_shares", s.exposed_shares, "A share"),
            scene.risk_rule("base_risks", s.base_risks),
            scene.ratio_rule("effect", s.effect, is_ratio(s.measure)),
            scene.Rule(("effect", "measure", "base_risks"), ~_are_risks(risks), impossible),
        ]

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        cells, words, names = _expected_cells(s), Words.traced(s), population.Names.of(s, s.sizes)
        result = Analysis(cells, names.heading, s.measure)
        name = result.by_measure(words.measure)
        one_sided = (s.sizes > 0) & ~cells.has_both_groups
        summaries = [
            Line("adjusted", "Adjusted", result.adjusted),
            Line("marginal", "Standardized", result.marginal),
            result.crude_line,
        ]
        strata = result.strata_line(names.heading)
        modified = is_modified(s)
        ratio_measure = np.where(s.measure == "risk_ratio", s.measure, "odds_ratio")
        diagram = result.rothman(names.heading, words)
        hints = "Drag to move this stratum", "Drag to change who is exposed"
        return {
            "title": titled("Confounding", s),
            "sentence": verdict(s, exposed_risk_under(s.base_risks, s.effect, s.measure), result),
            "readouts": [
                result.readout("crude", "Crude", result.crude, fill("ignores {by}", by=words.by)),
                result.readout(
                    "adjusted",
                    "Adjusted",
                    result.adjusted,
                    np.where(modified, "pools unequal effects", "within strata"),
                ),
                result.readout("marginal", "Standardized", result.marginal, "whole population"),
            ],
            "charts": {
                "rothman": diagram,
                "forest": forest(
                    capitalized(name),
                    result.ratio,
                    summaries,
                    strata,
                    higher=fill("higher {group}", group=words.in_exposed),
                    room=250,
                    is_brief=True,
                ),
            },
            "handles": population.rothman_handles(diagram, cells, hints),
            "counts": population.strata_counts(cells, names, words, EXPECTED),
            "controls": _controls(s, words, names),
            "presets": [
                *(
                    scene.button(name, measure=ratio_measure, **_TWO_STRATA, **story)
                    for name, story in _STORIES.items()
                ),
                scene.button("Randomize", exposed_shares=0 * s.exposed_shares + 0.5),
            ],
            "notes": [
                result.crude_note,
                result.adjusted_note,
                result.marginal_note,
                when(
                    one_sided.any() & np.isfinite(result.adjusted.value),
                    fill(
                        "With one exposure group only, {strata} cannot add to the adjusted value.",
                        strata=list_text(names.plain, one_sided),
                    ),
                ),
                unequal_starts(s, cells),
            ],
            "fine_print": [
                fill(
                    "Expected counts in {people} people. Adjusted is Mantel-Haenszel "
                    "({interval} interval); the other intervals are Wald.{aside}",
                    people=count_text(s.sizes.sum()),
                    interval=result.adjusted_interval_name,
                    aside=np.where(
                        modified,
                        " Effect modification depends on the scale: it is no bias, and another "
                        "measure can show more or less of it.",
                        when(
                            s.measure == "odds_ratio",
                            " Any gap between standardized and adjusted is non-collapsibility.",
                        ),
                    ),
                ),
                textbook_names(words),
            ],
        }

    def _dragged(self, s: SimpleNamespace, grab: scene.Grab) -> dict[str, Any]:
        """A stratum keeps to any common effect, and the crude point keeps the number exposed."""
        is_grabbed, separate = positions(s.sizes) == grab.handle, np.size(s.effect) > 1
        x, y = (clamp(np.floor(100 * at + 0.5) / 100, 0.01, 0.99) for at in (grab.x, grab.y))
        there = Cells.from_risks(y, x)
        effect = choose(s.measure, {each: table_fit(there, each).value for each in MEASURES})
        shares = population.tilted(
            s.exposed_shares,
            s.base_risks - weighted_mean(s.base_risks, s.sizes),
            lambda shares: _expected_cells(SimpleNamespace(**vars(s) | {"exposed_shares": shares})),
            grab,
        )
        return {
            "exposed_shares": either(grab.handle == population.EVERYONE, shares, s.exposed_shares),
            "base_risks": either(
                separate,
                np.where(is_grabbed, x, s.base_risks),
                population.slid_along(s.base_risks, s.effect, s.measure, grab),
            ),
            "effect": either(separate, np.where(is_grabbed, effect, s.effect), s.effect),
        }


def _usual_effect(measure: str) -> float:
    return 2.0 if is_ratio(measure) else 0.1


def _are_risks(values: Array) -> Array:
    return ((values >= 0) & (values <= 1)).all()


def _expected_cells(s: SimpleNamespace) -> Cells:
    risks = exposed_risk_under(s.base_risks, s.effect, s.measure)
    groups = s.sizes * s.exposed_shares, s.sizes * (1 - s.exposed_shares)
    return Cells.from_risks(risks, s.base_risks, *groups)


def _controls(s: SimpleNamespace, words: Words, names: population.Names) -> list[scene.Part]:
    ratio = is_ratio(s.measure)
    limits = np.where(ratio, 0.1, -0.5), np.where(ratio, 10, 0.5)
    carrying = {measure: _effect_under(measure, s) for measure in MEASURES}
    step, null = np.where(ratio, 0.1, 0.01), null_value(s.measure)
    separate, effects = np.greater(np.size(s.effect), 1), s.effect + 0 * s.sizes
    # No effect is possible at any base risk, so the buttons fall back on it.
    suits_all = _are_risks(exposed_risk_under(s.base_risks, effects[0], s.measure))
    buttons = [
        *population.resize_buttons(
            adding={"effect": either(separate, np.hstack([effects, null]), s.effect)},
            removing={"effect": either(separate, effects[:-1], s.effect)},
            **{name: getattr(s, name) for name in _LISTS},
        ),
        scene.button(
            np.where(separate, "One effect", "Separate effects"),
            effect=either(separate, np.where(suits_all, effects[0], null), effects),
        ),
    ]
    measures = {measure: capitalized(words.measure(measure)) for measure in MEASURES}
    share, base = share_label(words), base_label(words)
    return [
        scene.choice("measure", "Measure", s.measure, measures, carrying, in_header=True),
        scene.slider("effect", "True effect", effects[0], limits, step, shown=~separate),
        scene.strata_grid(
            names.heading,
            [
                scene.slider("sizes", "Size", s.sizes, (0, 5000), 50),
                scene.slider("exposed_shares", share, s.exposed_shares, (0, 1), 0.01),
                scene.slider("base_risks", base, s.base_risks, (0, 1), 0.01),
                scene.slider("effect", "True effect", effects, limits, step, shown=separate),
            ],
            buttons,
        ),
    ]


def _effect_under(measure: str, s: SimpleNamespace) -> scene.Part:
    """The effect to use when the menu turns to a measure on which the present one cannot hold."""

    def possible(effect: Array) -> Array:
        return _are_risks(exposed_risk_at(s.base_risks, effect, measure))

    ratio = is_ratio(measure)
    usual = _usual_effect(measure)
    keep = (is_ratio(s.measure) == ratio) & possible(s.effect)
    fresh = np.where(possible(usual), usual, null_value(measure))
    notice = fill(
        "The true effect is now {effect}: the old value does not carry over to this measure.",
        effect=effect_text(fresh, ratio),
    )
    return scene.carried(when(~keep, notice), effect=either(keep, s.effect, fresh))
