"""A 2x2 table for each level of a third variable."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np

from epiwidgets.stats import reasons
from epiwidgets.stats.calculator import Calculator
from epiwidgets.stats.checks import check_choice, check_level
from epiwidgets.stats.errors import InputError, shown
from epiwidgets.stats.formulas import measures, pooling, significance
from epiwidgets.stats.formulas.cells import Cells
from epiwidgets.stats.formulas.measures import MEASURES, is_ratio
from epiwidgets.stats.names import MH_INTERVALS, cell_names, measure_name, require_risks
from epiwidgets.stats.results import (
    Decomposition,
    Estimate,
    HypothesisTest,
    make_estimate,
    make_test,
    needs_note,
    sentences,
)
from epiwidgets.stats.strata_input import read_strata, read_weights
from epiwidgets.stats.summary import Table
from epiwidgets.stats.text import count_text, interval_text, ratio_text, strata_text
from epiwidgets.stats.tracing import Array, quietly
from epiwidgets.stats.two_by_two import TwoByTwo

Row: TypeAlias = Iterable[float] | TwoByTwo
Strata: TypeAlias = Mapping[Any, Row] | Iterable[Row]
Weights: TypeAlias = str | Iterable[float] | Mapping[Any, float] | None

_MAX_PRINTED_STRATA = 100


class Stratified(Calculator):
    """Exposure against outcome, within strata.

    Parameters
    ----------
    strata : dict or list
        ``{label: counts}``, or rows of counts, which are labeled 1, 2, 3 and so on. The counts
        are a `TwoByTwo` or four numbers: exposed cases, exposed non-cases, unexposed cases,
        unexposed non-cases.
    design : {"cohort", "cross-sectional", "case-control"}, optional
        By default that of the `TwoByTwo` tables given, or else "cohort".

    Examples
    --------
    >>> stones = Stratified({"small": (81, 6, 234, 36), "large": (192, 71, 55, 25)})
    >>> stones.crude.odds_ratio()
    0.75 (95% CI 0.51 to 1.09); Wald
    >>> stones.odds_ratio()
    1.45 (95% CI 0.92 to 2.29); Mantel-Haenszel, Robins-Breslow-Greenland interval
    """

    def __init__(self, strata: Strata, *, design: str | None = None) -> None:
        self._labels, self._counts, designs = read_strata(strata)
        if design is None and len(designs) > 1:
            raise InputError(
                f"The tables in strata have different designs: {shown(sorted(designs))}. "
                "Say which one holds with design=."
            )
        super().__init__(next(iter(designs), "cohort") if design is None else design)
        self._cells = Cells.from_rows(self._counts)

    @property
    def counts(self) -> list[list[float]]:
        """A row of four counts for each stratum."""
        rows: list[list[float]] = self._counts.tolist()
        return rows

    @property
    def crude(self) -> TwoByTwo:
        """All strata added together."""
        table = TwoByTwo(*self._cells.collapsed(), design=self.design)
        return table._described_by(replace(self._provenance, by=""))

    @property
    def strata(self) -> Mapping[Hashable, TwoByTwo]:
        """Each stratum's table, by label."""
        return MappingProxyType(self._tables)

    @cached_property
    def _tables(self) -> dict[Hashable, TwoByTwo]:
        rows = zip(self._labels, self.counts, strict=True)
        return {label: TwoByTwo(*row, design=self.design) for label, row in rows}

    @cached_property
    def _label_texts(self) -> Array:
        return np.array([str(label) for label in self._labels])

    def odds_ratio(
        self, *, method: str = "mh", weights: Weights = None, level: float = 0.95
    ) -> Estimate:
        """The adjusted odds ratio.

        Parameters
        ----------
        method : {"mh", "woolf", "woolf-haldane", "standardized"}
            "mh" (Mantel and Haenszel 1959) and "woolf" (1955) estimate the odds ratio within
            strata. "woolf-haldane" first adds 0.5 to the cells of strata that have a zero.
            "standardized" gives the marginal odds ratio of the two standardized risks.
        weights : {"total", "exposed", "unexposed"}, list or dict, optional
            The standard population, for "standardized" only. The default is "total".
        level : float
        """
        check_choice("method", method, ("mh", "woolf", "woolf-haldane", "standardized"))
        return self._adjusted("odds_ratio", method, weights, level)

    def risk_ratio(
        self, *, method: str = "mh", weights: Weights = None, level: float = 0.95
    ) -> Estimate:
        """The adjusted risk ratio.

        Parameters
        ----------
        method : {"mh", "woolf", "standardized"}
            "mh" has the interval of Greenland and Robins (1985). "woolf" weights the strata by
            their inverse variance.
        weights, level
            As for `odds_ratio`.
        """
        require_risks(self.design, "risk ratio")
        check_choice("method", method, ("mh", "woolf", "standardized"))
        return self._adjusted("risk_ratio", method, weights, level)

    def risk_difference(
        self, *, method: str = "mh", weights: Weights = None, level: float = 0.95
    ) -> Estimate:
        """The adjusted risk difference.

        Parameters
        ----------
        method : {"mh", "woolf", "standardized"}
            "mh" has Sato's (1989) interval. "woolf" weights the strata by their inverse variance.
        weights, level
            As for `odds_ratio`.
        """
        require_risks(self.design, "risk difference")
        check_choice("method", method, ("mh", "woolf", "standardized"))
        return self._adjusted("risk_difference", method, weights, level)

    @quietly
    def test(self, *, method: str = "cmh") -> HypothesisTest:
        """Test that there is no association within strata.

        Parameters
        ----------
        method : {"cmh", "cmh-corrected", "woolf"}
            The Cochran-Mantel-Haenszel test, without or with the continuity correction, or the
            Wald test of Woolf's pooled odds ratio.
        """
        check_choice("method", method, ("cmh", "cmh-corrected", "woolf"))
        cells, notes = self._cells, []
        if method == "woolf":
            name, result = "Woolf", significance.woolf_association(cells)
        else:
            corrected = method == "cmh-corrected"
            name = ("Continuity-corrected " if corrected else "") + "Cochran-Mantel-Haenszel"
            result = significance.cochran_mantel_haenszel(cells, corrected=corrected)
        if np.isnan(result.statistic):
            woolf = method == "woolf"
            cause = self._woolf_cause(cells, "odds_ratio") if woolf else reasons.cmh_cause(cells)
            notes.append(reasons.undefined_test_note(name, result.statistic, cause))
        elif method != "woolf" and significance.fails_mantel_fleiss(cells):
            notes.append(reasons.SPARSE_CMH)
        return make_test(result, name, notes + self._left_out("the test", cells.is_informative))

    @quietly
    def homogeneity(
        self, *, measure: str = "odds_ratio", method: str | None = None
    ) -> HypothesisTest:
        """Test that a measure is the same in every stratum.

        These tests have little power: a large p-value does not show that the strata agree.

        Parameters
        ----------
        measure : {"odds_ratio", "risk_ratio", "risk_difference"}
        method : {"breslow-day", "tarone", "woolf", "woolf-haldane"}, optional
            The default for the odds ratio is Breslow and Day's (1980) test. The other measures
            have only "woolf", the inverse-variance Q.
        """
        if check_choice("measure", measure, MEASURES) == "odds_ratio":
            methods = ["breslow-day", "tarone", "woolf", "woolf-haldane"]
        else:
            require_risks(self.design, measure_name(measure))
            methods = ["woolf"]
        chosen = methods[0] if method is None else method
        method = check_choice(f"method (for measure={measure!r})", chosen, methods)

        cells, notes = self._corrected_for(method)
        if method.startswith("woolf"):
            name, result = "Woolf", significance.woolf_homogeneity(cells, measure)
        else:
            name = "Breslow-Day-Tarone" if method == "tarone" else "Breslow-Day"
            result = significance.breslow_day(cells, tarone=method == "tarone")
        if np.isnan(result.statistic):
            woolf = name == "Woolf"
            cause = self._woolf_cause(cells, measure) if woolf else reasons.BRESLOW_DAY_CAUSE
            cause = reasons.homogeneity_cause(cells, cause)
            notes.append(reasons.undefined_test_note(name, result.statistic, cause))
        elif significance.is_sparse(cells):
            notes.append(reasons.SPARSE_HOMOGENEITY)
        return make_test(result, name, notes + self._left_out("the test", cells.is_informative))

    @quietly
    def decompose(self) -> Decomposition:
        """Split the gap between the crude and the Mantel-Haenszel odds ratio in two.

        Returns
        -------
        Decomposition
            The floats `crude`, `marginal` (standardized to the whole sample), `conditional`
            (Mantel-Haenszel), `confounding` (crude / marginal) and `noncollapsibility`
            (marginal / conditional), and `notes`.
        """
        require_risks(self.design, "split into confounding and non-collapsibility")
        parts = self.crude.odds_ratio(), self.odds_ratio(method="standardized"), self.odds_ratio()
        crude, marginal, conditional = (part.value for part in parts)
        factors = pooling.split_gap(np.float64(crude), np.float64(marginal), conditional, True)
        notes = [
            "The first factor is confounding only if the strata are confounders. The second also "
            "holds any difference between the strata's odds ratios.",
            *(note for part in parts for note in part.notes),
        ]
        confounding, noncollapsibility = map(float, factors)
        return Decomposition(
            crude, marginal, conditional, confounding, noncollapsibility, sentences(notes)
        )

    @quietly
    def _adjusted(self, measure: str, method: str, weights: Weights, level: float) -> Estimate:
        level = check_level(level)
        if weights is not None and method != "standardized":
            raise InputError(
                f"weights={shown(weights)} has no effect on method={method!r}, which has its own "
                "weights. Add method='standardized', or leave weights out."
            )
        cells, notes = self._corrected_for(method)
        if method == "standardized":
            require_risks(self.design, "standardized odds ratio")
            numbers, standard = read_weights(weights, cells, self._labels)
            pooled = pooling.standardized(cells, measure, numbers)
            kind, description = "standardized", f"Standardized to {standard}, Wald interval"
        elif method == "mh":
            pooled = pooling.mantel_haenszel(cells, measure)
            kind = "Mantel-Haenszel"
            description = f"{kind}, {MH_INTERVALS[measure]} interval"
        else:
            pooled = pooling.woolf(cells, measure)
            kind, description = "Woolf", "Woolf (inverse variance), Wald interval"

        interval = measures.wald_interval(pooled.fit, is_ratio(measure), level)
        if needs_note(interval):
            if method == "standardized":
                cause = reasons.standardized_cause(cells, numbers, measure, self._label_texts)
            elif method == "mh":
                cause = reasons.mantel_haenszel_cause(pooled, measure)
            else:
                cause = reasons.woolf_cause(pooled, self._label_texts)
            name = f"{kind} {measure_name(measure, self.design)}"
            notes.append(reasons.estimate_note(name, interval, cause))
        if method == "standardized":
            if not pooled.used.all():
                notes.append(f"No weight is given to {self._named(~pooled.used)}.")
        else:
            notes += self._left_out(f"the {kind} {measure_name(measure, self.design)}", pooled.used)
        return make_estimate(interval, level, description, notes, ratio=is_ratio(measure))

    def _corrected_for(self, method: str) -> tuple[Cells, list[str]]:
        """The cells that a method works on, and a note if it changes them."""
        if method == "woolf-haldane":
            chosen = self._cells.is_informative & self._cells.has_zero
            if chosen.any():
                note = f"0.5 was added to every cell of {self._named(chosen)}, which adds bias."
                return self._cells.with_half_added(chosen), [note]
        return self._cells, []

    def _named(self, chosen: Array) -> Array:
        return strata_text(self._label_texts, chosen)

    def _woolf_cause(self, cells: Cells, measure: str) -> Array:
        return reasons.woolf_cause(pooling.woolf(cells, measure), self._label_texts)

    def _left_out(self, what: str, used: Array) -> list[Array]:
        return [] if used.all() else [reasons.left_out_note(what, used, self._label_texts)]

    @property
    def _main_measure(self) -> str:
        return "odds_ratio" if self.design == "case-control" else "risk_ratio"

    @quietly
    def _counts_table(self) -> Table:
        measure = self._main_measure
        counts = np.vstack([self._counts[:_MAX_PRINTED_STRATA], self._counts.sum(axis=0)])
        cells = Cells.from_rows(counts)
        estimate = measures.wald_interval(measures.table_fit(cells, measure), True, 0.95)
        why = reasons.why_no_interval(cells, measure, estimate)
        columns = [
            [*self._label_texts[:_MAX_PRINTED_STRATA], "All (crude)"],
            *count_text(counts.T),
            ratio_text(estimate.value),
            np.where(why == "", interval_text(estimate.lower, estimate.upper, True), why),
        ]
        rows = [list(map(str, row)) for row in zip(*columns, strict=True)]
        if (hidden := len(self._counts) - _MAX_PRINTED_STRATA) > 0:
            rows.insert(-1, [f"({hidden} more)", *[""] * 6])
        name = measure_name(measure, self.design).capitalize()
        return Table(["Stratum", *cell_names(self.design), name, "95% CI"], rows, range(1, 7))

    def _main_results(self) -> tuple[dict[str, Estimate], dict[str, HypothesisTest]]:
        shown_measures = MEASURES[:1] if self.design == "case-control" else MEASURES
        estimates = {
            f"Adjusted {measure_name(measure, self.design)}": getattr(self, measure)()
            for measure in shown_measures
        }
        main = self._main_measure
        return estimates, {
            "No association within strata": self.test(),
            f"Equal {measure_name(main, self.design)}s": self.homogeneity(measure=main),
        }
