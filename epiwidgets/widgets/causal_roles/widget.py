"""Whether to adjust for a third variable depends on which way its arrows point."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from epiwidgets.charts.panel import Panel
from epiwidgets.core.citations import Provenance
from epiwidgets.core.formats import difference_text, fill
from epiwidgets.core.primitives import choose, either, first_of
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import risk_difference
from epiwidgets.stats.strata.calculator import Stratified
from epiwidgets.stats.strata.pooling import mantel_haenszel
from epiwidgets.widgets.causal_roles import formulas
from epiwidgets.widgets.causal_roles.chart import ESTIMATES, TRIANGLE, Triangle, estimates, triangle
from epiwidgets.widgets.framework import scene, traits
from epiwidgets.widgets.framework.analysis import direction
from epiwidgets.widgets.framework.base import EpiWidget

_PEOPLE = 10_000
_ARROWS = ("direct_effect", "exposure_link", "outcome_link")
#: For each role: the exposure, the third variable and the outcome, as written in a sentence.
_CASTS = {
    "confounder": ("coffee", "smoking", "death"),
    "mediator": ("smoking", "COPD", "death"),
    "collider": ("diabetes", "admission", "gallstones"),
}
#: For each role: the sentence without adjustment, and with it.
_VERDICTS = {
    "confounder": (
        "Smoking affects both coffee drinking and death, and that backdoor path is open. The "
        "crude risk difference is {crude}, which is {gap} away from the true effect of {truth}. "
        "Adjust for smoking.",
        "Adjusting for smoking blocks the backdoor path, and leaves the true effect of {truth}. "
        "The crude risk difference of {crude} was confounded.",
    ),
    "mediator": (
        "Smoking acts on death through COPD, and that path is part of its effect. The crude risk "
        "difference of {crude} is the true total effect. To estimate that, do not adjust for COPD.",
        "Adjusting for COPD blocks a causal path, and hides the part of the effect that runs "
        "through it ({indirect}). What is left, {adjusted}, is the direct effect, not the total "
        "effect of {truth}.",
    ),
    "collider": (
        "Diabetes and gallstones both affect admission to a hospital. A path is blocked where two "
        "arrows collide, so the crude risk difference of {crude} is the true effect. Do not adjust "
        "for admission.",
        "Adjusting for admission opens the path through it: among people in the hospital, or among "
        "the rest, one disease is a clue about the other. The risk difference becomes {adjusted}, "
        "which is {gap} away from the true effect of {truth}.",
    ),
}
_STORIES = {
    "Spurious effect": ("confounder", 0, False),
    "Hidden effect": ("mediator", 0, True),
    "Berkson's bias": ("collider", 0, True),
}


class CausalRoles(EpiWidget):
    """Adjust for a confounder, a mediator or a collider, and compare the result with the truth.

    The readouts are the risk differences ``total_effect`` (the truth), ``crude`` and ``adjusted``,
    and ``bias``: the one that `adjust` picks, less the truth.

    Parameters
    ----------
    role : {"confounder", "mediator", "collider"}
        The part that the third variable plays.
    adjust : bool
        Whether the analysis stratifies by it.
    direct_effect : float
        The arrow from exposure to outcome. Each arrow is a risk difference, from -0.5 to 0.5.
    exposure_link, outcome_link : float
        The arrows that join the third variable to the exposure and to the outcome.

    Examples
    --------
    >>> values = CausalRoles(role="mediator", adjust=True).values
    >>> {name: round(value, 2) for name, value in values.items()}
    {'total_effect': 0.26, 'crude': 0.26, 'adjusted': 0.1, 'bias': -0.16}
    """

    _KIND = "CausalRoles"

    role = traits.one_of(_CASTS)
    adjust = traits.flag()
    direct_effect = traits.number()
    exposure_link = traits.number()
    outcome_link = traits.number()

    def __init__(
        self,
        *,
        role: str = "confounder",
        adjust: bool = False,
        direct_effect: float = 0.1,
        exposure_link: float = 0.4,
        outcome_link: float = 0.4,
        **options: Any,
    ) -> None:
        arrows = dict(zip(_ARROWS, (direct_effect, exposure_link, outcome_link), strict=True))
        super().__init__({"role": role, "adjust": adjust, **arrows}, options)

    @property
    @quietly
    def table(self) -> Stratified:
        """The counts expected in 10,000 people, stratified by the third variable."""
        exposure, third, outcome = _CASTS[self.role]
        rows = _PEOPLE * np.column_stack(_population(self._as_arrays(self._settings())))
        note = f"These are expected counts in a made-up population, where {third} is a {self.role}."
        strata = Stratified({_capital(third): rows[0], f"No {third}": rows[1]})
        return strata._described_by(Provenance(exposure, outcome, third, notes=(note,)))

    def _panels(self) -> tuple[Panel, ...]:
        return TRIANGLE, ESTIMATES

    def _methods(self) -> list[str]:
        return ["backdoor"]

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        most = formulas.STRONGEST_ARROW
        message = f"An arrow is a risk difference, and must be from {-most} to {most}. None is 0."
        return [scene.outside(name, getattr(s, name), -most, most, message) for name in _ARROWS]

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        cells, arrows = _population(s), [getattr(s, name) for name in _ARROWS]
        truth = formulas.total_effect(s.role, *arrows)
        crude = risk_difference(cells.collapsed()).value
        adjusted = mantel_haenszel(cells, "risk_difference").value
        bias = np.where(s.adjust, adjusted, crude) - truth
        x, z, y = (
            choose(s.role, {role: _capital(cast[i]) for role, cast in _CASTS.items()})
            for i in range(3)
        )
        diagram = Triangle(
            x, z, y, s.role, s.direct_effect, s.exposure_link, s.outcome_link, s.adjust
        )
        third = choose(s.role, {role: cast[1] for role, cast in _CASTS.items()})
        ends = (
            (x, y),
            (either(s.role == "confounder", z, x), either(s.role == "confounder", x, z)),
            (either(s.role == "collider", y, z), either(s.role == "collider", z, y)),
        )

        def readout(name: str, label: str, value: Array, detail: Array, role: str) -> scene.Part:
            return scene.readout(name, label, value, difference_text(value), detail, role=role)

        which = np.where(s.adjust, "adjusted − true", "crude − true")
        limits = -formulas.STRONGEST_ARROW, formulas.STRONGEST_ARROW
        return {
            "title": "Causal roles",
            "sentence": _sentence(diagram, truth, crude, adjusted),
            "readouts": [
                readout("total_effect", "True total effect", truth, "risk difference", "marginal"),
                readout("crude", "Crude RD", crude, fill("ignores {z}", z=third), "crude"),
                readout("adjusted", "Adjusted RD", adjusted, fill("for {z}", z=third), "adjusted"),
                readout("bias", "Bias", bias, which, "ink"),
            ],
            "charts": {
                "triangle": triangle(diagram),
                "estimates": estimates(truth, crude, adjusted, s.adjust),
            },
            "controls": [
                scene.choice("role", "Role", s.role, {role: _capital(role) for role in _CASTS}),
                scene.switch("adjust", fill("Adjust for {z}", z=third), s.adjust),
                *(
                    scene.slider(name, fill("{a} → {b}", a=a, b=b), value, limits, 0.01)
                    for name, value, (a, b) in zip(_ARROWS, arrows, ends, strict=True)
                ),
            ],
            "presets": [
                scene.button(
                    name,
                    role=role,
                    adjust=adjust,
                    direct_effect=direct,
                    exposure_link=0.4,
                    outcome_link=0.4,
                )
                for name, (role, direct, adjust) in _STORIES.items()
            ],
            "notes": [
                "The numbers are made up. With equally strong arrows, a confounder and a mediator "
                "give the same table: data alone cannot tell them apart."
            ],
            "fine_print": [
                "Each variable is yes or no, and present in half of people. An arrow is the change "
                "in the probability of its head when its tail goes from no to yes. Arrows add, "
                "with no interaction, and there are no other common causes; without those two "
                "assumptions, adjusting for a mediator need not give the direct effect.",
                "The numbers are exact for the population. Adjusted is the Mantel-Haenszel risk "
                "difference, which here is the same in both strata.",
            ],
        }


def _capital(name: str) -> str:
    return name[0].upper() + name[1:]


def _population(s: SimpleNamespace) -> Cells:
    return formulas.population(s.role, s.direct_effect, s.exposure_link, s.outcome_link)


def _sentence(t: Triangle, truth: Array, crude: Array, adjusted: Array) -> Array:
    words = {
        "truth": difference_text(truth),
        "crude": difference_text(crude),
        "adjusted": difference_text(adjusted),
        "gap": difference_text(np.abs(crude - adjusted)),
        "indirect": difference_text(truth - t.direct),
    }
    harmless = direction(adjusted - truth) == 0
    verdicts = {
        role: either(t.adjusted, fill(adjusting, **words), fill(ignoring, **words))
        for role, (ignoring, adjusting) in _VERDICTS.items()
    }
    return first_of(
        (
            ~t.has_side_path & harmless,
            fill(
                "With an arrow at 0, no path joins exposure and outcome through the third "
                "variable. Crude and adjusted both equal the true effect of {truth}.",
                **words,
            ),
        ),
        (
            ~t.has_side_path,
            fill(
                "With one arrow into it, admission is no collider, but it is still an effect of "
                "the outcome. Adjusting for it moves the risk difference {gap} away from the true "
                "effect of {truth}. The crude one is right.",
                **words,
            ),
        ),
        (
            t.adjusted & (t.role == "collider") & harmless,
            fill(
                "Adjusting for admission opens the path through it. With these very arrows the "
                "distortions cancel and leave the true {truth}, but that is a coincidence.",
                **words,
            ),
        ),
        (
            words["crude"] == words["adjusted"],
            fill(
                "Crude and adjusted both round to {truth}, but they differ by {gap}. With a "
                "{role}, only the {right} one is exactly the true total effect.",
                role=t.role,
                right=np.where(t.role == "confounder", "adjusted", "crude"),
                **words,
            ),
        ),
        otherwise=choose(t.role, verdicts),
    )
