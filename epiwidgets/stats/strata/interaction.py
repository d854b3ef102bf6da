"""Two factors against one reference: their joint effects, and whether those add or multiply."""

import math
from collections.abc import Sequence
from dataclasses import astuple, replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np

from epiwidgets.core.citations import Provenance
from epiwidgets.core.display import Displayed, Text, table_of
from epiwidgets.core.formats import count_text, interval_text, ratio_text
from epiwidgets.core.labels import Words, heading
from epiwidgets.core.measures import Fit, wald_interval
from epiwidgets.core.results import Estimate, Origin, make_estimate
from epiwidgets.core.summary import Estimates, result_rows, results_frame, summary
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.core.working import Sheet
from epiwidgets.stats.one_table import explain, reasons
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import table_fit
from epiwidgets.stats.phrases import Reading, standing_cautions
from epiwidgets.stats.strata.explain import Strata

if TYPE_CHECKING:
    import pandas as pd

InteractionMeasure: TypeAlias = Literal[
    "reri", "attributable_proportion", "synergy", "multiplicative"
]

#: The four groups: the first mark is 1 for the exposed, and the second for the second stratum.
_MARKS = ("₀₀", "₁₀", "₀₁", "₁₁")
_BOTH_CAUSAL = (
    "The two factors interact as causes only if neither one's association with the outcome is "
    "confounded."
)


class _Measure(NamedTuple):
    name: str
    symbol: str
    is_ratio: bool
    formula: str
    slopes: tuple[str, ...]  # of it, or a ratio's logarithm, in the logarithms of R₁₀, R₀₁ and R₁₁


_MEASURES = {
    "reri": _Measure(
        "Relative excess risk due to interaction (RERI)",
        "RERI",
        False,
        "R₁₁ − R₁₀ − R₀₁ + 1",
        ("−R₁₀", "−R₀₁", "R₁₁"),
    ),
    "attributable_proportion": _Measure(
        "Attributable proportion",
        "AP",
        False,
        "(R₁₁ − R₁₀ − R₀₁ + 1) / R₁₁",
        ("−R₁₀ / R₁₁", "−R₀₁ / R₁₁", "1 − AP"),
    ),
    "synergy": _Measure(
        "Synergy index",
        "S",
        True,
        "(R₁₁ − 1) / (R₁₀ + R₀₁ − 2)",
        ("−R₁₀ / (R₁₀ + R₀₁ − 2)", "−R₀₁ / (R₁₀ + R₀₁ − 2)", "R₁₁ / (R₁₁ − 1)"),
    ),
    "multiplicative": _Measure(
        "Multiplicative interaction", "M", True, "R₁₁ / (R₁₀ × R₀₁)", ("−1", "−1", "1")
    ),
}


def _with_slopes(measure: str, first: Array, second: Array, both: Array) -> tuple[Array, Array]:
    """A measure of the three ratios, and its slope in each of the four groups' log risk or odds."""
    excess, apart = both - first - second + 1, first + second - 2
    value, *slopes = {
        "reri": (excess, -first, -second, both),
        "attributable_proportion": (
            excess / both,
            -first / both,
            -second / both,
            1 - excess / both,
        ),
        "synergy": ((both - 1) / apart, -first / apart, -second / apart, both / (both - 1)),
        "multiplicative": (both / (first * second), -1, -1, 1),
    }[measure]
    return value, np.array([-sum(slopes), *slopes])


class JointEffects:
    """Two strata as four groups, in the order of `_MARKS`."""

    @quietly
    def __init__(self, strata: Strata, provenance: Provenance, level: float) -> None:
        self.design, self.provenance, self.level = strata.design, provenance, level
        self.is_sampled = self.design == "case-control"
        self.measure = "odds_ratio" if self.is_sampled else "risk_ratio"
        a, b, c, d = strata.cells
        self.cases, self.others = np.ravel([c, a], order="F"), np.ravel([d, b], order="F")
        self.cells = Cells(self.cases, self.others, self.cases[0], self.others[0])
        self.ratios = table_fit(self.cells, self.measure)
        #: Of each group's log odds or log risk.
        self.variances = 1 / self.cases + (
            1 / self.others if self.is_sampled else -1 / self.cells.exposed
        )
        words = self.words
        self.strata = [str(words.name_stratum(np.array(str(name)))) for name in strata.labels]
        groups = words.unexposed_heading, words.exposed_heading
        self.names = [f"{group}, {stratum}" for stratum in self.strata for group in groups]

    @property
    def words(self) -> Words:
        return self.provenance.words(self.design)

    @property
    def ratio_name(self) -> str:
        return str(self.words.measure(self.measure))

    @property
    def title(self) -> str:
        return ": ".join(filter(None, ["Joint effects", self.provenance.title]))

    @quietly
    def estimates(self) -> Estimates:
        found = Estimates()._named(f"{heading(self.ratio_name)} against {self.names[0]}", "Group")
        for row in (1, 2, 3):
            cells = Cells(self.cases[row], self.others[row], self.cases[0], self.others[0])
            interval = wald_interval(table_fit(cells, self.measure), True, self.level)
            name = f"{self.ratio_name} of “{self.names[row]}”"
            notes = [reasons.estimate_note(name, interval, self._cause((0, row)))]
            inputs = (cells, self.design, self.measure, "wald")
            origin = Origin((f"wald-{self.measure}",), explain.effect, inputs, self.provenance)
            estimate = make_estimate(interval, self.level, "Wald", notes, "ratio", origin)
            found[self.names[row]] = estimate
        return found

    def _cause(self, rows: Sequence[int] = range(4)) -> str:
        for row in rows:
            if not self.cases[row] or (self.is_sampled and not self.others[row]):
                lacking = "controls" if self.cases[row] else "cases"
                return f"“{self.names[row]}” has no {lacking}"
        return ""

    def fit(self, measure: str) -> tuple[Fit, Array]:
        value, slopes = _with_slopes(measure, *self.ratios.value[1:])
        return Fit(value, slopes**2 @ self.variances), slopes

    @quietly
    def interaction(self, measure: str) -> "Interaction":
        kind = _MEASURES[measure]
        interval = wald_interval(self.fit(measure)[0], kind.is_ratio, self.level)
        notes = []
        if cause := self._cause():
            notes.append(f"Interaction has no interval, and may be ∞ or undefined: {cause}.")
        elif math.isnan(interval.lower):
            notes.append(
                "The synergy index has no interval: it needs the joint effect and the sum of the "
                "separate effects to lie on the same side of no effect."
            )
        elif min(self.cases.min(), self.others.min()) < 5:
            notes.append("A count is below 5, so the intervals of interaction are rough.")
        if measure != "multiplicative":
            notes += self.cautions()
        keys = ("interaction", *["interaction-protective"] * bool(self._protective()))
        origin = Origin(keys, _explain, (self, measure), self.provenance)
        label = f"{kind.name}, delta-method interval"
        plain = make_estimate(interval, self.level, label, notes, "ratio", origin)
        result = Interaction(*astuple(plain))._coming_from(origin)
        object.__setattr__(result, "_joint", self)
        return result

    def _protective(self) -> str:
        ratios = np.nan_to_num(self.ratios.value, nan=1)
        if ratios.min() >= 1:
            return ""
        lowest = self.names[ratios.argmin()]
        return (
            f"A factor seems protective: the {self.ratio_name} of “{lowest}” is "
            "below 1. The additive measures, above all the attributable proportion and the synergy "
            "index, can then mislead. Make that group the reference, by swapping the exposure "
            "groups or the order of the strata."
        )

    def cautions(self) -> list[str]:
        from_odds = (
            "The additive measures take odds ratios for risk or rate ratios, and are wrong if "
            "controls were matched on either factor."
        )
        return [self._protective(), from_odds * self.is_sampled]


def _explain(sheet: Sheet, result: Estimate, joint: JointEffects, measure: str) -> None:
    kind, words, (fit, slopes) = _MEASURES[measure], joint.words, joint.fit(measure)
    sizes = joint.others if joint.is_sampled else joint.cells.exposed
    for mark, name, cases, size in zip(_MARKS, joint.names, joint.cases, sizes, strict=True):
        sheet.given(f"x{mark}", f"{name}: {words.cases_heading}", cases)
        sheet.given(f"n{mark}", words.noncases_heading if joint.is_sampled else "Total", size)
    for mark, name, ratio in list(zip(_MARKS, joint.names, joint.ratios.value, strict=True))[1:]:
        sheet.step(name, f"R{mark} = (x{mark} / n{mark}) / (x₀₀ / n₀₀)", ratio)
    sheet.step(kind.name, f"{kind.symbol} = {kind.formula}", result.value)
    sign = "+" if joint.is_sampled else "−"
    for mark, variance in zip(_MARKS, joint.variances, strict=True):
        sheet.step("Variances of the logs", f"V{mark} = 1/x{mark} {sign} 1/n{mark}", variance)
    for mark, formula, slope in zip(_MARKS[1:], kind.slopes, slopes[1:], strict=True):
        sheet.step("Slopes", f"G{mark} = {formula}", slope)
    sheet.step("Slopes", "G₀₀ = −(G₁₀ + G₀₁ + G₁₁)", slopes[0])
    spread = " + ".join(f"G{mark}² × V{mark}" for mark in _MARKS)
    sheet.wald_limits(kind.symbol, spread, fit.variance, result, ratio=kind.is_ratio)


class Interaction(Displayed, Estimate):
    """One measure of interaction. It displays with the joint effects and the other measures."""

    _joint: ClassVar[JointEffects]

    @property
    def joint_effects(self) -> Estimates:
        """The ratios of the three other groups against the reference."""
        return self._joint.estimates()

    def to_frame(self) -> "pd.DataFrame":
        """The joint effects and the four measures, with the columns of `Stratified.to_frame`."""
        ratio = self._joint.measure.replace("_", " ").capitalize()
        rows: list[dict[str, Any]] = []
        for group, estimate in self.joint_effects.items():
            rows += result_rows({ratio: estimate}, group=group)
        return results_frame(rows + result_rows(self._all()), "group")

    @quietly
    def interpret(self) -> str:
        """The joint effects, and whether they add or multiply, as a paragraph."""
        joint, effects = self._joint, list(self.joint_effects.values())
        words, (base, other) = joint.words, joint.strata
        first, second, both = joint.ratios.value[1:]
        finding = (
            f"Against {words.unexposed} ({base}), the {joint.ratio_name} was {ratio_text(first)} "
            f"for {words.exposed} ({base}), {ratio_text(second)} for {words.unexposed} ({other}), "
            f"and {ratio_text(both)} for {words.exposed} ({other})."
        )
        reri, ratio = joint.interaction("reri"), joint.interaction("multiplicative")
        sentences = [finding]
        if not math.isnan(reri.lower):
            sentences += [
                _on_a_scale(reri, 0, "added", first + second - 1, "RERI"),
                _on_a_scale(ratio, 1, "multiplied", first * second, "ratio of ratios"),
            ]
        standing = [_BOTH_CAUSAL, standing_cautions(joint.design, is_adjusted=False)[1]]
        return Reading([*sentences, *reri.notes], [*effects, reri], standing).as_text()

    def _all(self) -> dict[str, Estimate]:
        return {kind.name: self._joint.interaction(key) for key, kind in _MEASURES.items()}

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else self._headline()

    @quietly
    def _shown(self) -> Text:
        joint, words = self._joint, self._joint.words
        value, lower, upper = wald_interval(joint.ratios, True, joint.level)
        header = ["Group", words.cases_heading, words.noncases_heading, heading(joint.ratio_name)]
        columns = [
            joint.names,
            *count_text(np.array([joint.cases, joint.others])),
            ["1", *ratio_text(value[1:])],
            ["reference", *interval_text(lower[1:], upper[1:], True)],
        ]
        counts = table_of([*header, f"{joint.level * 100:.12g}% CI"], columns)
        measures = {}
        for name, each in sorted(self._all().items(), key=lambda m: m[1].method != self.method):
            measures[name] = replace(each, method="Delta method")._coming_from(each._origin)
        notes = [*joint.provenance.notes, joint.provenance.source_line]
        return summary(joint.title, [counts], measures, notes)


def _on_a_scale(found: Estimate, null: float, combined: str, expected: float, name: str) -> str:
    start = f"If the two effects {combined}, the last would be {ratio_text(expected)}"
    if found.lower > null:
        return f"{start}; it is more than that ({name} {_quoted(found)})."
    if found.upper < null:
        return f"{start}; it is less than that ({name} {_quoted(found)})."
    return f"{start}, which the data do not rule out ({name} {_quoted(found)})."


def _quoted(estimate: Estimate) -> str:
    limits = interval_text(estimate.lower, estimate.upper, True)
    return f"{ratio_text(estimate.value)}, {estimate.level * 100:.12g}% CI {limits}"
