"""Whether to adjust for a third variable depends on which way its arrows point."""

import textwrap
from types import SimpleNamespace
from typing import Any

import numpy as np

from epiwidgets.charts.panel import Panel
from epiwidgets.core.formats import difference_text, fill
from epiwidgets.core.labels import LabelsArgument, Words, heading
from epiwidgets.core.primitives import capitalized, choose, either, first_of
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import risk_difference
from epiwidgets.stats.strata.calculator import Stratified
from epiwidgets.stats.strata.pooling import mantel_haenszel
from epiwidgets.widgets.causal_roles import formulas
from epiwidgets.widgets.causal_roles.chart import (
    ESTIMATES,
    LETTERS_IN_A_BOX,
    LETTERS_IN_A_PATH,
    TRIANGLE,
    Triangle,
    estimates,
    triangle,
)
from epiwidgets.widgets.framework import own_data, scene, traits
from epiwidgets.widgets.framework.analysis import direction
from epiwidgets.widgets.framework.simulation import Simulation, titled

_PEOPLE = 10_000
_ARROWS = ("direct_effect", "exposure_link", "outcome_link")
#: For each role: the exposure, the third variable and the outcome, as written in a sentence.
_CASTS = {
    "confounder": ("coffee", "smoking", "death"),
    "mediator": ("smoking", "COPD", "death"),
    "collider": ("diabetes", "admission", "gallstones"),
}
_UNNAMED = ("the exposure", "the third variable", "the outcome")
#: For each role: the sentence without adjustment, and with it.
_VERDICTS = {
    "confounder": (
        "{Z} affects both {x} and {y}. That open backdoor path moves the crude {difference} to "
        "{crude}, from the true effect of {truth}. Adjust for {z}.",
        "Adjusting for {z} blocks the backdoor path, and leaves the true effect of {truth}. "
        "The crude {difference} of {crude} was confounded.",
    ),
    "mediator": (
        "{X} acts on {y} through {z}, so the crude {difference} of {crude} is the true total "
        "effect. To estimate that, do not adjust for {z}.",
        "Adjusting for {z} blocks a causal path, and hides the part of the effect that runs "
        "through it ({indirect}). What is left, {adjusted}, is the direct effect, not the total "
        "effect of {truth}.",
    ),
    "collider": (
        "{X} and {y} both affect {z}. A path is blocked where two arrows collide, so the crude "
        "{difference} of {crude} is the true effect. Do not adjust for {z}.",
        "Adjusting for {z} opens the path through it: once {z} is known, each of its causes is a "
        "clue about the other. The {difference} becomes {adjusted}, not the true {truth}.",
    ),
}
_STORIES = {
    "Spurious effect": ("confounder", 0, False),
    "Hidden effect": ("mediator", 0, True),
    "Berkson's bias": ("collider", 0, True),
}


class CausalRoles(Simulation):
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
    labels : dict, optional
        The three variables, as ``{"exposure": "coffee", "by": "smoking", "outcome": "death"}``.
        By default each role has an example of its own.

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
        labels: LabelsArgument = None,
        **options: Any,
    ) -> None:
        arrows = dict(zip(_ARROWS, (direct_effect, exposure_link, outcome_link), strict=True))
        super().__init__({"role": role, "adjust": adjust, **arrows}, labels, options)

    @property
    @quietly
    def table(self) -> Stratified:
        """The counts expected in 10,000 people, stratified by the third variable."""
        exposure, third, outcome = self._cast(self.role)
        rows = _PEOPLE * np.column_stack(_population(self._as_arrays(self._settings())))
        note = f"These are expected counts in a made-up population, where {third} is a {self.role}."
        bare = third.removeprefix("the ")
        names = self._labels.named_strata([heading(bare), f"No {bare}"])
        strata = Stratified(dict(zip(names, rows, strict=True)))
        return strata._described_by(
            self._table_provenance(note, exposure=exposure, outcome=outcome, by=third)
        )

    def _cast(self, role: str) -> tuple[str, ...]:
        """One example's words are never mixed with another's."""
        given = self._labels.exposure, self._labels.by, self._labels.outcome
        if not any(given):
            return _CASTS[role]
        return tuple(word or unnamed for word, unnamed in zip(given, _UNNAMED, strict=True))

    def _constant_inputs(self) -> dict[str, Any]:
        self._labels.named_strata(["with", "without"])  # Refuses any other number of names.
        inputs = super()._constant_inputs()
        for role in _CASTS:
            nodes = [heading(word.removeprefix("the ")) for word in self._cast(role)]
            inputs[f"{role}_cast"] = list(self._cast(role))
            inputs[f"{role}_nodes"] = own_data.shortened(nodes, LETTERS_IN_A_PATH)
            lines = [
                textwrap.wrap(n, LETTERS_IN_A_BOX, max_lines=2, placeholder="…") for n in nodes
            ]
            inputs[f"{role}_lines"] = [[*each, "", ""][:2] for each in lines]
        return inputs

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
        cast, nodes, lines = (
            choose(s.role, {role: getattr(s, f"{role}_{kind}") for role in _CASTS})
            for kind in ("cast", "nodes", "lines")
        )
        x, z, y, third = nodes[0], nodes[1], nodes[2], cast[1]
        difference = Words.traced(s).measure("risk_difference")
        diagram = Triangle(
            x, z, y, s.role, s.direct_effect, s.exposure_link, s.outcome_link, s.adjust
        )
        ends = (
            (x, y),
            (either(s.role == "confounder", z, x), either(s.role == "confounder", x, z)),
            (either(s.role == "collider", y, z), either(s.role == "collider", z, y)),
        )

        def readout(name: str, label: str, value: Array, detail: Array, role: str) -> scene.Part:
            text = difference_text(value)
            return scene.readout(name, label, value, text, detail, role=role, minor=name == "bias")

        which = np.where(s.adjust, "adjusted − true", "crude − true")
        limits = -formulas.STRONGEST_ARROW, formulas.STRONGEST_ARROW
        return {
            "title": titled("Causal roles", s),
            "sentence": _sentence(diagram, cast, difference, truth, crude, adjusted),
            "readouts": [
                readout("total_effect", "True total effect", truth, difference, "marginal"),
                readout("crude", "Crude RD", crude, fill("ignores {z}", z=third), "crude"),
                readout("adjusted", "Adjusted RD", adjusted, fill("for {z}", z=third), "adjusted"),
                readout("bias", "Bias", bias, which, "ink"),
            ],
            "charts": {
                "triangle": triangle(diagram, lines),
                "estimates": estimates(truth, crude, adjusted, s.adjust, capitalized(difference)),
            },
            "controls": [
                scene.choice("role", "Role", s.role, {role: heading(role) for role in _CASTS}),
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
            "notes": ["The numbers are made up."],
            "fine_print": [
                "With equally strong arrows, a confounder and a mediator give the same table: data "
                "alone cannot tell them apart.",
                "Each variable is yes or no, and present in half of people. An arrow is the change "
                "in the probability of its head when its tail goes from no to yes. Arrows add, "
                "with no interaction, and there are no other common causes; without those two "
                "assumptions, adjusting for a mediator need not give the direct effect.",
                "The numbers are exact for the population. Adjusted is the Mantel-Haenszel risk "
                "difference, which here is the same in both strata.",
            ],
        }


def _population(s: SimpleNamespace) -> Cells:
    return formulas.population(s.role, s.direct_effect, s.exposure_link, s.outcome_link)


def _sentence(
    t: Triangle, cast: Array, difference: Array, truth: Array, crude: Array, adjusted: Array
) -> Array:
    words = {
        "x": cast[0],
        "z": cast[1],
        "y": cast[2],
        "X": capitalized(cast[0]),
        "Z": capitalized(cast[1]),
        "difference": difference,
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
                "With an arrow at 0, no path joins {x} and {y} through {z}. Crude and adjusted "
                "both equal the true effect of {truth}.",
                **words,
            ),
        ),
        (
            ~t.has_side_path,
            fill(
                "With one arrow into it, {z} is no collider, but it is still an effect of "
                "{y}. Adjusting for it moves the {difference} {gap} away from the true "
                "effect of {truth}. The crude one is right.",
                **words,
            ),
        ),
        (
            t.adjusted & (t.role == "collider") & harmless,
            fill(
                "Adjusting for {z} opens the path through it. With these very arrows the "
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
