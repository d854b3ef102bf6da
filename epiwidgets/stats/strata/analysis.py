"""Estimates and tests over 2x2 strata, with their notes. `Stratified` has checked the options."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from epiwidgets.core.checks import check_level
from epiwidgets.core.citations import Provenance
from epiwidgets.core.formats import name_strata
from epiwidgets.core.labels import MH_INTERVALS, Words, require_risks
from epiwidgets.core.measures import is_ratio, wald_interval
from epiwidgets.core.results import (
    Estimate,
    HypothesisTest,
    Origin,
    make_estimate,
    make_test,
    needs_note,
)
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.one_table import exact
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.reasons import estimate_note, undefined_test_note
from epiwidgets.stats.strata import explain, pooling, reasons, significance
from epiwidgets.stats.strata.arguments import read_weights, refuse_weights


class PooledAnalysis(NamedTuple):
    cells: Cells
    labels: Sequence[Hashable]
    design: str
    provenance: Provenance

    @property
    @quietly
    def needs_exact(self) -> bool:
        """Whether large-sample results fail here, and exact ones can stand beside them."""
        if not self.cells.is_informative.any():
            return False
        odds_ratio = pooling.mh_odds_ratio(self.cells).value
        is_thin = significance.fails_mantel_fleiss(self.cells) or odds_ratio in (0, np.inf)
        return bool(is_thin) and exact.is_quick(self.cells)

    @quietly
    def adjusted(self, measure: str, method: str, weights: object, level: float) -> Estimate:
        level = check_level(level)
        if method == "standardized":
            return self._standardized(measure, weights, level)
        refuse_weights(weights, method)
        if method == "exact":
            return self._exact_odds_ratio(level)
        if method.startswith("woolf"):
            return self._woolf(measure, method, level)

        return self._mantel_haenszel(measure, method, level)

    def _mantel_haenszel(self, measure: str, method: str, level: float) -> Estimate:
        cells, is_odds = self.cells, measure == "odds_ratio"
        if method == "mh-hauck":
            fit, variance = pooling.hauck(cells).fit, "Hauck"
            origin = self._origin(method, explain.hauck)
        else:
            # The odds ratio has a path that does not spell out each stratum's weight.
            fit = (
                pooling.mh_odds_ratio(cells)
                if is_odds
                else pooling.mantel_haenszel(cells, measure).fit
            )
            variance = MH_INTERVALS[measure]
            origin = self._origin(f"mh-{measure}", explain.mantel_haenszel, measure)
        name = f"Mantel-Haenszel {self._name(measure)}"
        interval, notes = wald_interval(fit, is_ratio(measure), level), []
        if method == "mh-hauck" and needs_note(interval) and 0 < fit.value < np.inf:
            zeros = self._named(cells.is_informative & cells.has_zero)
            notes.append(
                f"Hauck's variance gives no interval: there is a zero cell in {zeros}. "
                "method='mh' does give one."
            )
        elif needs_note(interval):
            pooled = pooling.mantel_haenszel(cells, measure)
            cause = reasons.mantel_haenszel_cause(pooled, measure, self._words)
            notes.append(estimate_note(name, interval, cause))
        used = cells.is_informative if is_odds else cells.has_both_groups
        notes += self._left_out(f"the {name}", used)
        label = f"Mantel-Haenszel, {variance} interval"
        return make_estimate(interval, level, label, notes, _style(measure), origin)

    def _woolf(self, measure: str, method: str, level: float) -> Estimate:
        own, extra_key, notes = self._corrected_for(method)
        pooled = pooling.woolf(own.cells, measure)
        name = f"Woolf {self._name(measure)}"
        interval = wald_interval(pooled.fit, is_ratio(measure), level)
        if needs_note(interval):
            notes.append(estimate_note(name, interval, own._woolf_cause(measure)))
        notes += self._left_out(f"the {name}", pooled.used)
        origin = own._origin(f"woolf {extra_key}", explain.woolf, measure)
        label = "Woolf (inverse variance), Wald interval"
        return make_estimate(interval, level, label, notes, _style(measure), origin)

    def _standardized(self, measure: str, weights: object, level: float) -> Estimate:
        require_risks(self.design, "standardized odds ratio")
        numbers, standard = read_weights(weights, self.cells, self.labels)
        pooled, notes = pooling.standardized(self.cells, measure, numbers), []
        interval = wald_interval(pooled.fit, is_ratio(measure), level)
        if needs_note(interval):
            cause = reasons.standardized_cause(
                self.cells, numbers, measure, self.label_texts, self._words
            )
            name = f"standardized {self._name(measure)}"
            notes.append(estimate_note(name, interval, cause))
        if not pooled.used.all():
            notes.append(f"No weight is given to {self._named(~pooled.used)}.")
        origin = self._origin("standardized", explain.standardized, measure, numbers)
        label = f"Standardized to {standard}, Wald interval"
        return make_estimate(interval, level, label, notes, _style(measure), origin)

    def _exact_odds_ratio(self, level: float) -> Estimate:
        interval, label = exact.odds_ratio(self.cells, "exact", "mh", level)
        pooled = pooling.mantel_haenszel(self.cells, "odds_ratio")
        cause = reasons.mantel_haenszel_cause(pooled, "odds_ratio", self._words)
        notes = [exact.end_note("exact odds ratio", interval, cause)]
        notes += self._left_out("the exact odds ratio", pooled.used)
        origin = self._origin("exact-odds_ratio", explain.exact)
        return make_estimate(interval, level, label, notes, "ratio", origin)

    @quietly
    def association(self, method: str) -> HypothesisTest:
        cells, notes = self.cells, []
        if method == "exact":
            name, result = "Exact conditional", exact.test(cells, method, "cmh")
            origin, notes = self._origin("exact-test", explain.exact), [exact.NO_STATISTIC]
        elif method == "woolf":
            name, result = "Woolf", significance.woolf_association(cells)
            origin = self._origin("woolf-test", explain.woolf_association)
        else:
            corrected = method == "cmh-corrected"
            name = ("Continuity-corrected " if corrected else "") + "Cochran-Mantel-Haenszel"
            result = significance.cochran_mantel_haenszel(cells, corrected=corrected)
            origin = self._origin(method, explain.cochran_mantel_haenszel, corrected)
        if math.isnan(result.p_value):
            woolf = method == "woolf"
            cause = self._woolf_cause("odds_ratio") if woolf else reasons.cmh_cause(cells)
            notes.append(undefined_test_note(name, result.statistic, cause))
        elif method.startswith("cmh") and significance.fails_mantel_fleiss(cells):
            notes.append(reasons.SPARSE_CMH)
        notes += self._left_out("the test", cells.is_informative)
        return make_test(result, name, notes, origin)

    @quietly
    def homogeneity(self, measure: str, method: str) -> HypothesisTest:
        own, extra_key, notes = self._corrected_for(method)
        cells, woolf, tarone = own.cells, method.startswith("woolf"), method == "tarone"
        if woolf:
            name, result = "Woolf", significance.woolf_homogeneity(cells, measure)
            keys = f"woolf-homogeneity {extra_key}"
            origin = own._origin(keys, explain.woolf_homogeneity, measure)
        else:
            name = "Breslow-Day-Tarone" if tarone else "Breslow-Day"
            result = significance.breslow_day(cells, tarone=tarone)
            origin = self._origin(method, explain.breslow_day, tarone)
        if math.isnan(result.statistic):
            cause = own._woolf_cause(measure) if woolf else reasons.BRESLOW_DAY_CAUSE
            cause = reasons.homogeneity_cause(cells, cause)
            notes.append(undefined_test_note(name, result.statistic, cause))
        elif significance.is_sparse(cells):
            is_tiny = significance.are_tiny(cells)
            notes.append(reasons.TINY_STRATA if is_tiny else reasons.SPARSE_HOMOGENEITY)
        notes += self._left_out("the test", cells.is_informative)
        return make_test(result, name, notes, origin)

    def _corrected_for(self, method: str) -> tuple["PooledAnalysis", str, list[Array]]:
        """The strata that a method works on and, if it changes them, its key and a note."""
        if method == "woolf-haldane":
            chosen = self.cells.is_informative & self.cells.has_zero
            if chosen.any():
                note = f"0.5 was added to every cell of {self._named(chosen)}, which adds bias."
                return self._replace(cells=self.cells.with_half_added(chosen)), "haldane", [note]
        return self, "", []

    def _origin(self, methods: str, work: Callable[..., None], *inputs: Any) -> Origin:
        strata = explain.Strata(self.cells, self.labels, self.design)
        return Origin(tuple(methods.split()), work, (strata, *inputs), self.provenance)

    @property
    def label_texts(self) -> Array:
        return np.array(list(map(str, self.labels)))

    @property
    def _words(self) -> Words:
        return self.provenance.words(self.design)

    def _name(self, measure: str) -> str:
        return str(self._words.measure(measure))

    def _named(self, chosen: Array) -> str:
        return name_strata(self.labels, chosen)

    def _woolf_cause(self, measure: str) -> Array:
        return reasons.woolf_cause(pooling.woolf(self.cells, measure), self.label_texts)

    def _left_out(self, what: str, used: Array) -> list[Array]:
        if np.count_nonzero(used) == len(used):
            return []
        if self.provenance.is_matched:
            return [reasons.CONCORDANT.format(sets=np.count_nonzero(~used), of=len(used))]
        return [reasons.LEFT_OUT.format(what=what, strata=self._named(~used))]


def _style(measure: str) -> str:
    return "ratio" if is_ratio(measure) else "difference"
