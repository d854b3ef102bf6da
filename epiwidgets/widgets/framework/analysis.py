"""A stratified analysis whose measure and weighting are picked from menus.

A trace must hold every choice, so all are written out here and the menus select among them.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from epiwidgets.charts.forest import Line
from epiwidgets.charts.panel import Content
from epiwidgets.charts.rothman import crude_and_standardized, estimate_contours
from epiwidgets.core.citations import Provenance
from epiwidgets.core.formats import effect_text, fill
from epiwidgets.core.labels import MH_INTERVALS, Words, measure_initials
from epiwidgets.core.measures import MEASURES, Fit, Interval, is_ratio, linearized, wald_interval
from epiwidgets.core.primitives import capitalized, choose
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import table_fit
from epiwidgets.stats.one_table.reasons import estimate_note, table_cause, why_no_interval
from epiwidgets.stats.strata import pooling, reasons
from epiwidgets.widgets.framework import scene

LEVEL = 0.95
WEIGHTINGS = {"mh": "Mantel-Haenszel", "woolf": "Woolf", "standardized": "Standardized"}


def direction(difference: Array) -> Array:
    """-1, 0 or 1, where a difference that is only rounding error counts as 0."""
    return np.where(np.abs(difference) > 1e-10, np.sign(difference), 0)


def printed_side(effect: Array, ratio: Array = True) -> Array:
    """Which side of the null an effect is on, or 0 if it prints as the null."""
    is_null = effect_text(effect, ratio) == effect_text(np.where(ratio, 1, 0), ratio)
    return np.where(is_null, 0, direction(linearized(effect, ratio)))


def measure_menu(
    value: Array,
    measures: Sequence[str],
    design: str = "cohort",
    carrying: Mapping[str, scene.Part] | None = None,
    words: Words | None = None,
) -> scene.Part:
    words = words or Provenance().words(design)
    options = {measure: capitalized(words.measure(measure)) for measure in measures}
    return scene.choice("measure", "Measure", value, options, carrying, in_header=True)


class Analysis:
    """Crude, adjusted and marginal estimates, with the words that go with them."""

    def __init__(
        self,
        cells: Cells,
        labels: Array,
        measure: Array,
        weighting: Array | None = None,
        design: str = "cohort",
        words: Words | None = None,
    ) -> None:
        words = words or Provenance().words(design)
        self.cells, self.labels, self.measure, self.design = cells, labels, measure, design
        self._words = words
        self.has_risks = design != "case-control"
        self.ratio = is_ratio(measure)
        self.name = self.by_measure(words.measure)
        self.title = capitalized(self.name)
        self.initials = self.by_measure(lambda m: measure_initials(m, design))

        def by_weighting(**options: Any) -> Any:
            return options["mh"] if weighting is None else choose(weighting, options)

        mh = self.by_measure(lambda m: pooling.mantel_haenszel(cells, m))
        self.woolf = self.by_measure(lambda m: pooling.woolf(cells, m))
        standardized = self.by_measure(lambda m: pooling.standardized(cells, m, cells.total))
        self.pooled = by_weighting(mh=mh, woolf=self.woolf, standardized=standardized)
        self.adjusted_interval_name = by_weighting(
            mh=choose(measure, MH_INTERVALS), woolf="Wald", standardized="Wald"
        )

        self.strata = self.interval_of(cells)
        self.conditional = mh.value
        self.crude = self.interval_of(cells.collapsed())
        self.adjusted = self._interval(self.pooled.fit)
        self.marginal = self._interval(standardized.fit)

        marginal_cause = reasons.standardized_cause(cells, cells.total, measure, labels, words)
        adjusted_cause = by_weighting(
            mh=reasons.mantel_haenszel_cause(mh, measure, words),
            woolf=reasons.woolf_cause(self.woolf, labels),
            standardized=marginal_cause,
        )
        crude_cause = table_cause(cells.collapsed(), measure, words)
        self.crude_note = self._note("crude", self.crude, crude_cause)
        self.adjusted_note = self._note("adjusted", self.adjusted, adjusted_cause)
        self.marginal_note = self._note("standardized", self.marginal, marginal_cause)

    def by_measure(self, compute: Callable[[str], Any]) -> Any:
        return choose(self.measure, {measure: compute(measure) for measure in MEASURES})

    def interval_of(self, cells: Cells) -> Interval:
        return self._interval(self.by_measure(lambda measure: table_fit(cells, measure)))

    def text(self, value: Array) -> Array:
        return effect_text(value, self.ratio)

    def readout(
        self, name: str, label: str, estimate: Interval, detail: Array, *, minor: bool = False
    ) -> scene.Part:
        heading = fill("{label} {initials}", label=label, initials=self.initials)
        text = self.text(estimate.value)
        return scene.readout(name, heading, estimate.value, text, detail, role=name, minor=minor)

    @property
    def crude_line(self) -> Line:
        why = why_no_interval(
            self.cells.collapsed(), self.measure, self.crude, self._words, is_narrow=True
        )
        return Line("crude", "Crude", self.crude, why)

    def strata_line(self, labels: Array) -> Line:
        why = why_no_interval(self.cells, self.measure, self.strata, self._words, is_narrow=True)
        return Line("stratum", labels, self.strata, why)

    def rothman(self, names: Array, words: Words | None = None) -> Content:
        contours = estimate_contours(self.crude.value, self.adjusted.value, self.initials)
        return crude_and_standardized(self.cells, names, self.measure, contours, words)

    def _interval(self, fit: Fit) -> Interval:
        return wald_interval(fit, self.ratio, LEVEL)

    def _note(self, kind: str, estimate: Interval, cause: Array) -> Array:
        name = fill("{kind} {name}", kind=kind, name=self.name)
        return estimate_note(name, estimate, cause)
