"""A 2x2 table for each level of a third variable."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

import numpy as np

from epiwidgets.core import measures
from epiwidgets.core.checks import check_choice, check_level
from epiwidgets.core.display import Table, are_too_many, table_of
from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.formats import count_text, interval_text, p_clause, ratio_text
from epiwidgets.core.labels import MH_INTERVALS, Design, LabelsArgument, measure_name, require_risks
from epiwidgets.core.measures import MEASURES, Measure
from epiwidgets.core.results import Decomposition, Estimate, HypothesisTest, interval_of, sentences
from epiwidgets.core.summary import (
    Results,
    long_frame,
    result_rows,
    results_frame,
    strata_frame,
    strata_summary,
)
from epiwidgets.core.tracing import quietly
from epiwidgets.stats.calculator import StudyCalculator
from epiwidgets.stats.one_table import fractions, impact, reasons
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import table_fit
from epiwidgets.stats.one_table.fractions import Among
from epiwidgets.stats.one_table.interpret import for_small_counts, groups_of
from epiwidgets.stats.phrases import Comparison, Reading, standing_cautions, textbook_names
from epiwidgets.stats.strata import explain, matched_sets, pooling
from epiwidgets.stats.strata.analysis import PooledAnalysis
from epiwidgets.stats.strata.arguments import Weights, read_strata
from epiwidgets.stats.strata.interaction import Interaction, InteractionMeasure, JointEffects
from epiwidgets.stats.strata.interpret import Verdict, verdict

if TYPE_CHECKING:
    import pandas as pd


Row: TypeAlias = Iterable[float] | TwoByTwo
Strata: TypeAlias = Mapping[Any, Row] | Iterable[Row]


class Stratified(StudyCalculator):
    """Exposure against outcome, within strata.

    Parameters
    ----------
    strata : dict or list
        ``{label: counts}``, or rows of counts, which are labeled 1, 2, 3 and so on. The counts
        are a `TwoByTwo` or four numbers: exposed cases, exposed non-cases, unexposed cases,
        unexposed non-cases. Each matched set is a stratum.
    design : {"cohort", "cross-sectional", "case-control"}, optional
        By default that of the `TwoByTwo` tables given, or else "cohort"; for matched sets,
        "case-control".
    matched : bool
        Whether the strata are matched sets. Then only the matched analysis is displayed,
        interpreted and plotted, and `crude` carries a warning.
    labels : dict, optional
        The study's own words, such as ``{"exposed": "smokers", "outcome": "death"}``. The keys are
        exposure, exposed, unexposed, outcome, cases, noncases, by, strata and good.

    Examples
    --------
    >>> stones = Stratified({"small": (81, 6, 234, 36), "large": (192, 71, 55, 25)})
    >>> stones.crude.odds_ratio()
    0.75 (95% CI 0.51 to 1.09); Wald
    >>> stones.odds_ratio()
    1.45 (95% CI 0.92 to 2.29); Mantel-Haenszel, Robins-Breslow-Greenland interval
    """

    def __init__(
        self,
        strata: Strata,
        *,
        design: Design | None = None,
        matched: bool = False,
        labels: LabelsArgument = None,
    ) -> None:
        names, self._counts, tables = read_strata(strata)
        self._take_labels(labels, tables)
        self._labels: Sequence[Hashable] = self._provenance.labels.named_strata(names)
        designs = {table.design for table in tables}
        if design is None and len(designs) > 1:
            raise InputError(
                f"The tables in strata have different designs: {shown(sorted(designs))}. "
                "Say which one holds with design=."
            )
        if not isinstance(matched, bool):
            raise InputError(
                f"matched must be True or False, but got {shown(matched)}. To name a column of "
                "matched sets, use epi.tabulate(data, ..., matched=column)."
            )
        if matched:
            self._provenance = replace(self._provenance, is_matched=True)
        usual: Design = "case-control" if matched else next(iter(designs), "cohort")
        super().__init__(usual if design is None else design)
        self._cells = Cells.from_rows(self._counts)

    @property
    def counts(self) -> list[list[float]]:
        """A row of four counts for each stratum."""
        rows: list[list[float]] = self._counts.tolist()
        return rows

    @property
    def matched(self) -> bool:
        """Whether the strata are matched sets."""
        return self._provenance.is_matched

    @property
    def crude(self) -> TwoByTwo:
        """All strata added together."""
        table = TwoByTwo(*self._cells.collapsed(), design=self.design)
        return table._described_by(self._provenance.unstratified())

    @property
    def strata(self) -> Mapping[Hashable, TwoByTwo]:
        """Each stratum's table, by label."""
        return MappingProxyType(self._tables)

    @cached_property
    def _tables(self) -> dict[Hashable, TwoByTwo]:
        rows = zip(self._labels, self.counts, strict=True)
        shared = self._provenance.unstratified(keep_notes=False)
        return {
            label: TwoByTwo(*row, design=self.design)._described_by(shared) for label, row in rows
        }

    @property
    def _analysis(self) -> PooledAnalysis:
        return PooledAnalysis(self._cells, self._labels, self.design, self._provenance)

    def counts_frame(self) -> "pd.DataFrame":
        """The counts in long form, for a regression or for `tabulate`.

        Returns a pandas frame with the columns ``stratum, exposed, case, count``.
        Exposure is coded 1 and 0, and rows of zero are kept.

        Examples
        --------
        >>> table = Stratified([(81, 6, 234, 36), (192, 71, 55, 25)])
        >>> table.counts_frame()["count"].tolist()
        [81, 6, 234, 36, 192, 71, 55, 25]
        """
        return long_frame(self._counts, self._labels, has_time=False)

    def odds_ratio(
        self,
        *,
        method: Literal["mh", "mh-hauck", "woolf", "woolf-haldane", "exact", "standardized"] = "mh",
        weights: Weights = None,
        level: float = 0.95,
    ) -> Estimate:
        """The adjusted odds ratio.

        Returns an `Estimate`. Strata with an empty row or column are left out, with a note. A zero
        cell does "mh" no harm, but makes "woolf" NaN.

        Parameters
        ----------
        method : {"mh", "mh-hauck", "woolf", "woolf-haldane", "exact", "standardized"}
            "mh" (Mantel and Haenszel 1959) and "woolf" (1955) estimate the odds ratio within
            strata. "mh-hauck" has Hauck's (1979) interval, which needs large strata.
            "woolf-haldane" first adds 0.5 to the cells of strata that have a zero. "exact" gives
            the conditional maximum likelihood estimate, with exact limits.
            "standardized" gives the marginal odds ratio of the two standardized risks.
        weights : {"total", "exposed", "unexposed"}, list or dict, optional
            The standard population, for "standardized" only. The default is "total".
        level : float

        Examples
        --------
        >>> round(Stratified([(81, 6, 234, 36), (192, 71, 55, 25)]).odds_ratio(), 2)
        1.45
        """
        methods = ("mh", "mh-hauck", "woolf", "woolf-haldane", "exact", "standardized")
        check_choice("method", method, methods)
        return self._analysis.adjusted("odds_ratio", method, weights, level)

    def risk_ratio(
        self,
        *,
        method: Literal["mh", "woolf", "standardized"] = "mh",
        weights: Weights = None,
        level: float = 0.95,
    ) -> Estimate:
        """The adjusted risk ratio.

        Returns an `Estimate`. With "mh", strata that lack a group are left out, with a note, and it
        is 0 or ∞ only if a group has no cases in any stratum.

        Parameters
        ----------
        method : {"mh", "woolf", "standardized"}
            "mh" has the interval of Greenland and Robins (1985). "woolf" weights the strata by
            their inverse variance.
        weights, level
            As for `odds_ratio`.

        Examples
        --------
        >>> round(Stratified([(81, 6, 234, 36), (192, 71, 55, 25)]).risk_ratio(), 2)
        1.07
        """
        require_risks(self.design, "risk ratio")
        check_choice("method", method, ("mh", "woolf", "standardized"))
        return self._analysis.adjusted("risk_ratio", method, weights, level)

    def risk_difference(
        self,
        *,
        method: Literal["mh", "woolf", "standardized"] = "mh",
        weights: Weights = None,
        level: float = 0.95,
    ) -> Estimate:
        """The adjusted risk difference.

        Returns an `Estimate`. With "mh", strata that lack a group are left out, with a note, and
        those with no cases count as differences of 0.

        Parameters
        ----------
        method : {"mh", "woolf", "standardized"}
            "mh" has Sato's (1989) interval. "woolf" weights the strata by their inverse variance.
        weights, level
            As for `odds_ratio`.

        Examples
        --------
        >>> round(Stratified([(81, 6, 234, 36), (192, 71, 55, 25)]).risk_difference(), 3)
        0.054
        """
        require_risks(self.design, "risk difference")
        check_choice("method", method, ("mh", "woolf", "standardized"))
        return self._analysis.adjusted("risk_difference", method, weights, level)

    def attributable_fraction(self, *, among: Among = "exposed", level: float = 0.95) -> Estimate:
        """The share of cases that would not have arisen without the exposure.

        Returns an `Estimate`, from the Mantel-Haenszel risk ratio or, in a case-control study, odds
        ratio. It is negative if the exposure protects, and has no interval if that ratio is 0 or
        ∞. The population's is the exposed's times the share of cases exposed (Greenland 1987).

        Parameters
        ----------
        among : {"exposed", "population"}
            "population" takes the exposure to be as common as it is in these data.
        level : float

        Examples
        --------
        >>> round(Stratified([(30, 170, 12, 388), (66, 84, 25, 275)]).attributable_fraction(), 2)
        0.81
        """
        return self._fraction("attributable", among, level)

    def prevented_fraction(self, *, among: Among = "exposed", level: float = 0.95) -> Estimate:
        """The share of the cases expected without the exposure that it prevented.

        Returns an `Estimate`, negative if the exposure harms. Among the exposed it is a vaccine's
        adjusted effectiveness. It has no interval if the Mantel-Haenszel ratio is 0 or ∞.

        Parameters
        ----------
        among, level
            As for `attributable_fraction`.

        Examples
        --------
        >>> round(Stratified([(12, 388, 30, 170), (25, 275, 66, 84)]).prevented_fraction(), 2)
        0.81
        """
        return self._fraction("prevented", among, level)

    @quietly
    def _fraction(self, kind: fractions.Kind, among: Among, level: float) -> Estimate:
        measure, cells = self._main_measure, self._cells
        ratio = self._analysis.adjusted(measure, "mh", None, level)
        name = f"Mantel-Haenszel {self._words.measure(measure)}"
        if fractions.is_population(among):
            variance = pooling.mantel_haenszel(cells, measure).variance
            overlap = pooling.mh_overlap(cells) if measure == "risk_ratio" else 0
            a, _, c, _ = cells.collapsed()
            ratio = fractions.in_strata(ratio, name, variance, a, c, overlap)
        else:
            ratio = fractions.among_the_exposed(ratio, name, MH_INTERVALS[measure])
        return fractions.fraction(kind, among, ratio, self._words, self.design)

    def number_needed(
        self,
        *,
        method: Literal["mh", "woolf", "standardized"] = "mh",
        weights: Weights = None,
        level: float = 0.95,
    ) -> Estimate:
        """How many people must be exposed for one case more or fewer, adjusted for the strata.

        Returns an `Estimate`, as `TwoByTwo.number_needed` does: ∞ if the difference is 0.

        Parameters
        ----------
        method, weights, level
            As for `risk_difference`.

        Examples
        --------
        >>> round(Stratified([(19, 33, 4, 40), (6, 4, 5, 11), (5, 7, 20, 35)]).number_needed(), 1)
        4.5
        """
        require_risks(self.design, "number needed to treat")
        difference = self.risk_difference(method=method, weights=weights, level=level)
        return impact.number_needed(difference, self._words)

    def e_value(
        self, *, outcome: Literal["rare", "common"] | None = None, level: float = 0.95
    ) -> Estimate:
        """How strong confounding beyond the strata must be to explain the adjusted ratio away.

        Returns an `Estimate`, from the Mantel-Haenszel ratio: ∞ if that is 0 or ∞.

        Parameters
        ----------
        outcome, level
            As for `TwoByTwo.e_value`.

        Examples
        --------
        >>> round(Stratified([(30, 170, 12, 388), (66, 84, 25, 275)]).e_value(), 1)
        9.9
        """
        impact.check_outcome(outcome, self.design)
        ratio = self._analysis.adjusted(self._main_measure, "mh", None, level)
        return impact.e_value(ratio, outcome, self._words, "adjusted ")

    def interaction(
        self, *, measure: InteractionMeasure = "reri", level: float = 0.95
    ) -> Interaction:
        """Whether the effects of the exposure and of the stratum add, or multiply.

        There must be two strata. The reference is the unexposed of the first, which should be the
        group at the lowest risk.

        Returns an `Interaction`: an `Estimate` that shows the table of joint effects and all four
        measures. The limits are Hosmer and Lemeshow's (1992), which need large counts, and there
        are none if a group has no cases. A case-control study uses odds ratios.

        Parameters
        ----------
        measure : {"reri", "attributable_proportion", "synergy", "multiplicative"}
            The relative excess risk due to interaction and its share of the joint ratio are 0, and
            the synergy index is 1, if effects add. "multiplicative" is the second stratum's ratio
            over the first's, which is 1 if effects multiply.
        level : float

        Examples
        --------
        >>> round(Stratified([(30, 170, 12, 388), (66, 84, 25, 275)]).interaction(), 2)
        7.89
        """
        check_choice("measure", measure, get_args(InteractionMeasure))
        if len(self._labels) != 2:
            raise InputError(
                f"interaction needs two strata, but there are {len(self._labels)}. Merge them into "
                "two, or pick two with epi.Stratified({name: table.strata[name] for name in "
                "[first, second]}). homogeneity() compares any number."
            )
        strata = explain.Strata(self._cells, self._labels, self.design)
        return JointEffects(strata, self._provenance, check_level(level)).interaction(measure)

    def test(
        self, *, method: Literal["cmh", "cmh-corrected", "woolf", "exact"] = "cmh"
    ) -> HypothesisTest:
        """Test that there is no association within strata.

        Returns a `HypothesisTest` (Mantel and Haenszel 1959). Strata with an empty row or column
        are left out, and the chi-square tests are NaN if none is left.

        Parameters
        ----------
        method : {"cmh", "cmh-corrected", "woolf", "exact"}
            The Cochran-Mantel-Haenszel test, without or with the continuity correction; the Wald
            test of Woolf's pooled odds ratio; or the exact conditional test.

        Examples
        --------
        >>> Stratified([(81, 6, 234, 36), (192, 71, 55, 25)]).test()
        χ² = 2.43, 1 df, p = 0.119; Cochran-Mantel-Haenszel
        """
        check_choice("method", method, ("cmh", "cmh-corrected", "woolf", "exact"))
        return self._analysis.association(method)

    def homogeneity(
        self,
        *,
        measure: Measure = "odds_ratio",
        method: Literal["breslow-day", "tarone", "woolf", "woolf-haldane"] | None = None,
    ) -> HypothesisTest:
        """Test that a measure is the same in every stratum.

        Returns a `HypothesisTest`, NaN unless two strata have both groups, cases and non-cases. A
        zero cell can make Woolf's NaN too. These tests have little power: a large p-value does not
        show that the strata agree.

        Parameters
        ----------
        measure : {"odds_ratio", "risk_ratio", "risk_difference"}
        method : {"breslow-day", "tarone", "woolf", "woolf-haldane"}, optional
            The default for the odds ratio is Breslow and Day's (1980) test. The other measures
            have only "woolf", the inverse-variance Q.

        Examples
        --------
        >>> Stratified([(81, 6, 234, 36), (192, 71, 55, 25)]).homogeneity()
        χ² = 0.97, 1 df, p = 0.325; Breslow-Day
        """
        if check_choice("measure", measure, MEASURES) == "odds_ratio":
            methods = ["breslow-day", "tarone", "woolf", "woolf-haldane"]
        else:
            require_risks(self.design, measure_name(measure))
            methods = ["woolf"]
        chosen = methods[0] if method is None else method
        check_choice(f"method (for measure={measure!r})", chosen, methods)
        return self._analysis.homogeneity(measure, chosen)

    @quietly
    def decompose(self) -> Decomposition:
        """Split the gap between the crude and the Mantel-Haenszel odds ratio in two.

        A factor is 0, ∞ or NaN where an odds ratio is. See Greenland, Robins and Pearl (1999).

        Returns
        -------
        Decomposition
            The floats `crude`, `marginal` (standardized to the whole sample), `conditional`
            (Mantel-Haenszel), `confounding` (crude / marginal) and `noncollapsibility`
            (marginal / conditional), and `notes`.

        Examples
        --------
        >>> round(Stratified([(81, 6, 234, 36), (192, 71, 55, 25)]).decompose().confounding, 2)
        0.53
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
        )._coming_from(self._origin("decomposition", explain.decomposition))

    @quietly
    def interpret(self, *, measure: Measure | None = None, level: float = 0.95) -> str:
        """The results as a paragraph in the study's words, fit for a report.

        It gives the finding, what adjusting did and why, how sure the result is, and whether the
        strata agree. If they do not, it leads with them.

        Parameters
        ----------
        measure : {"risk_ratio", "odds_ratio", "risk_difference"}, optional
            By default the risk ratio or, in a case-control study, the odds ratio.
        level : float

        Examples
        --------
        >>> stones = Stratified([(81, 6, 234, 36), (192, 71, 55, 25)], labels={"by": "size"})
        >>> stones.interpret(measure="odds_ratio").split(". ")[1]
        'Adjusting for size seems to reverse it: 1.45 (95% CI 0.92 to 2.29)'
        """
        if measure is not None and check_choice("measure", measure, MEASURES) != "odds_ratio":
            require_risks(self.design, measure_name(measure))
        return self._reading(check_level(level), measure).as_text()

    @property
    def _main_measure(self) -> Measure:
        return "odds_ratio" if self.design == "case-control" else "risk_ratio"

    @property
    def _measures(self) -> tuple[str, ...]:
        return MEASURES[:1] if self.design == "case-control" else MEASURES

    def _counts_table(self) -> Table:
        measure, words = self._main_measure, self._words
        if self.matched:
            return matched_sets.sets_table(self._cells, words, self.design)
        if are_too_many(np.isfinite(table_fit(self._cells, measure).variance)):
            return strata_summary(words.cells, self._counts, self._cells.is_informative)
        counts = np.vstack([self._counts, self._counts.sum(axis=0)])
        cells = Cells.from_rows(counts)
        estimate = measures.wald_interval(table_fit(cells, measure), True, 0.95)
        why = reasons.why_no_interval(cells, measure, estimate, words)
        columns = [
            [*self._labels, "All (crude)"],
            *count_text(counts.T),
            ratio_text(estimate.value),
            np.where(why == "", interval_text(estimate.lower, estimate.upper, True), why),
        ]
        header = [words.by_heading, *words.cells, words.measure(measure).capitalize(), "95% CI"]
        return table_of(header, columns)

    def _main_results(self, level: float) -> Results:
        results: dict[str, Estimate | HypothesisTest] = {
            f"Adjusted {self._words.measure(measure)}": getattr(self, measure)(level=level)
            for measure in self._measures
        }
        main = self._main_measure
        results["No association within strata"] = self.test()
        if self._analysis.needs_exact:
            results["Adjusted odds ratio, exact"] = self.odds_ratio(method="exact", level=level)
            results["No association within strata, exact"] = self.test(method="exact")
        if self.matched:
            return results
        return results | {f"Equal {self._words.measure(main)}s": self.homogeneity(measure=main)}

    def _frame(self, level: float) -> "pd.DataFrame":
        def effects(table: TwoByTwo) -> Results:
            return {
                self._words.measure(measure).capitalize(): getattr(table, measure)(level=level)
                for measure in self._measures
            }

        if self.matched:
            return results_frame(result_rows(self._main_results(level)), "stratum")
        return strata_frame(self.strata, self.crude, effects, self._main_results(level))

    def _verdict(self, measure: str, level: float = 0.95) -> Verdict:
        names = self._analysis.label_texts
        return verdict(self._cells, names, self._words, self.design, measure, None, level)

    def _remarks(self) -> list[str]:
        return [] if self.matched else [str(self._verdict(self._main_measure).scale_remark)]

    def _reading(self, level: float, measure: Measure | None = None) -> Reading:
        measure = measure or self._main_measure
        if self.matched:
            return self._matched_reading(measure, level)
        cited = [getattr(table, measure)(level=level) for table in (self.crude, self)]
        sentences = self._verdict(measure, level).paragraph
        if measure == "odds_ratio" and self._analysis.needs_exact:
            cited.append(self.odds_ratio(method="exact", level=level))
            sentences.append(for_small_counts(cited[-1], "exact"))
        elif np.isnan(cited[-1].lower) and self._analysis.needs_exact:
            # With no interval, nothing else would say whether chance could explain it.
            cited.append(test := self.test(method="exact"))
            sentences.append(f"An exact test of no association gives {p_clause(test.p_value)}.")
        is_adjusted = len(self._labels) > 1
        cited += [self.homogeneity(measure=measure)] * is_adjusted
        standing = standing_cautions(self.design, is_adjusted=is_adjusted)
        return Reading(sentences, cited, [*standing, str(textbook_names(self._words))])

    def _matched_reading(self, measure: Measure, level: float) -> Reading:
        cited, totals = [getattr(self, measure)(level=level)], groups_of(self._cells).totals()
        comparison = Comparison(totals, self._words, self.design, measure, level)
        sentences = [
            comparison.finding(np.float64("nan")),
            matched_sets.sets_that_differ(self._cells, self.design),
            matched_sets.matched_finding(comparison, interval_of(cited[0]), self.test().p_value),
        ]
        if measure == "odds_ratio" and self._analysis.needs_exact:
            cited.append(self.odds_ratio(method="exact", level=level))
            sentences.append(for_small_counts(cited[-1], "exact"))
        return Reading(
            sentences, cited, standing_cautions(self.design, is_adjusted=True, is_matched=True)
        )
