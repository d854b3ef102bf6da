"""One 2x2 table."""

from typing import TYPE_CHECKING, Literal

import numpy as np

from epiwidgets.core import measures
from epiwidgets.core.checks import check_choice, check_count, check_level
from epiwidgets.core.display import Table, table_of
from epiwidgets.core.formats import count_text
from epiwidgets.core.labels import (
    CELL_ARGUMENTS,
    Design,
    Group,
    LabelsArgument,
    require_risks,
)
from epiwidgets.core.results import Estimate, HypothesisTest, make_estimate, make_test, needs_note
from epiwidgets.core.summary import Results, long_frame
from epiwidgets.core.tracing import quietly
from epiwidgets.stats.calculator import StudyCalculator
from epiwidgets.stats.one_table import (
    exact,
    explain,
    formulas,
    fractions,
    impact,
    interpret,
    reasons,
    score_limits,
)
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.fractions import Among
from epiwidgets.stats.one_table.proportions import ProportionMethod, proportion
from epiwidgets.stats.phrases import Reading, standing_cautions, textbook_names

if TYPE_CHECKING:
    import pandas as pd

_HALDANE_NOTE = "0.5 was added to every cell. That keeps the result finite, at the price of bias."


class TwoByTwo(StudyCalculator):
    """Exposure against outcome in one table.

    Parameters
    ----------
    exposed_cases, exposed_noncases, unexposed_cases, unexposed_noncases : float
        Counts. They may be fractional, as expected or weighted counts are.
    design : {"cohort", "cross-sectional", "case-control"}
        A cross-sectional study gives prevalence in place of risk. A case-control study gives
        neither, and offers only the odds ratio.
    labels : dict, optional
        The study's own words, such as ``{"exposed": "smokers", "outcome": "death"}``. The keys are
        exposure, exposed, unexposed, outcome, cases, noncases, by, strata and good.

    Examples
    --------
    >>> TwoByTwo(43, 11, 3, 18).risk_ratio()
    5.57 (95% CI 1.94 to 16.03); Wald
    """

    def __init__(
        self,
        exposed_cases: float,
        exposed_noncases: float,
        unexposed_cases: float,
        unexposed_noncases: float,
        *,
        design: Design = "cohort",
        labels: LabelsArgument = None,
    ) -> None:
        super().__init__(design)
        self._take_labels(labels)
        counts = (exposed_cases, exposed_noncases, unexposed_cases, unexposed_noncases)
        self._cells = Cells(*map(np.float64, map(check_count, CELL_ARGUMENTS, counts)))

    @property
    def counts(self) -> tuple[float, ...]:
        """The four counts, in the order they were given."""
        return tuple(map(float, self._cells))

    def counts_frame(self) -> "pd.DataFrame":
        """The counts in long form, for a regression or for `tabulate`.

        Returns a pandas frame with the columns ``exposed, case, count``.
        Exposure is coded 1 and 0, and rows of zero are kept.

        Examples
        --------
        >>> table = TwoByTwo(43, 11, 3, 18)
        >>> table.counts_frame()["count"].tolist()
        [43, 11, 3, 18]
        """
        return long_frame(self.counts, None, has_time=False)

    def risk(
        self, *, group: Group = "exposed", method: ProportionMethod = "wilson", level: float = 0.95
    ) -> Estimate:
        """The share of a group who are cases.

        Returns an `Estimate`: NaN for an empty group, and with an interval even at 0 cases.

        Parameters
        ----------
        group : {"exposed", "unexposed"}
        method : {"wilson", "exact"}
            Wilson's (1927) score interval, or that of Clopper and Pearson (1934).
        level : float

        Examples
        --------
        >>> TwoByTwo(43, 11, 3, 18).risk()
        0.796 (95% CI 0.671 to 0.882); Wilson
        """
        require_risks(self.design, "risk")
        is_exposed = check_choice("group", group, ("exposed", "unexposed")) == "exposed"
        cases, others = self._cells[:2] if is_exposed else self._cells[2:]
        words = self._words
        is_named = words.has_named_groups
        everyone = f"people among {getattr(words, group)}" if is_named else f"{group} people"
        counts = {str(words.people("cases", group)): cases, everyone: cases + others}
        name = f"{words.risk} {words.in_exposed if is_exposed else words.in_unexposed}"
        return proportion(name, counts, method, level, self._provenance)

    def risk_difference(
        self, *, method: Literal["wald", "newcombe", "score"] = "wald", level: float = 0.95
    ) -> Estimate:
        """Risk in the exposed minus risk in the unexposed.

        Returns an `Estimate`: NaN if a group is empty. The Wald interval has no width if both risks
        are 0 or 1.

        Parameters
        ----------
        method : {"wald", "newcombe", "score"}
            Wald limits are not kept within -1 and 1. Newcombe's (1998) method 10 and the score
            limits of Miettinen and Nurminen (1985) are better for small counts.
        level : float

        Examples
        --------
        >>> TwoByTwo(43, 11, 3, 18).risk_difference()
        0.653 (95% CI 0.469 to 0.838); Wald
        """
        require_risks(self.design, "risk difference")
        check_choice("method", method, ("wald", "newcombe", "score"))
        return self._effect("risk_difference", method, level)

    def risk_ratio(
        self, *, method: Literal["wald", "score"] = "wald", level: float = 0.95
    ) -> Estimate:
        """Risk in the exposed over risk in the unexposed.

        Returns an `Estimate`: 0 or ∞ if one group has no cases, and NaN if neither has.

        Parameters
        ----------
        method : {"wald", "score"}
            The log limits of Katz et al. (1978), or Koopman's (1984) score limits, which also
            exist when a group has no cases.
        level : float

        Examples
        --------
        >>> TwoByTwo(43, 11, 3, 18).risk_ratio(method="score")
        5.57 (95% CI 2.27 to 16.10); Koopman score
        """
        require_risks(self.design, "risk ratio")
        return self._effect("risk_ratio", check_choice("method", method, ("wald", "score")), level)

    def odds_ratio(
        self, *, method: Literal["wald", "haldane", "exact", "midp"] = "wald", level: float = 0.95
    ) -> Estimate:
        """The odds of being a case in the exposed, over those in the unexposed.

        Returns an `Estimate`. A zero cell makes it 0 or ∞, with no Wald interval; the exact methods
        (Breslow and Day 1980) still give one.

        Parameters
        ----------
        method : {"wald", "haldane", "exact", "midp"}
            "wald" is the cross-product ratio with Woolf's (1955) limits. "haldane" first adds 0.5
            to every cell, whether or not one is zero. "exact" gives the conditional maximum
            likelihood estimate, and "midp" the median-unbiased one.
        level : float

        Examples
        --------
        >>> TwoByTwo(43, 11, 3, 18).odds_ratio()
        23.45 (95% CI 5.84 to 94.18); Wald
        """
        check_choice("method", method, ("wald", "haldane", "exact", "midp"))
        return self._effect("odds_ratio", method, level)

    def attributable_fraction(self, *, among: Among = "exposed", level: float = 0.95) -> Estimate:
        """The share of cases that would not have arisen without the exposure.

        Returns an `Estimate`, negative if the exposure protects (see `prevented_fraction`), and 1
        with no interval if no unexposed person is a case. The population's limits are those of
        Fleiss (1979). In a case-control study the odds ratio stands in for the risk ratio.

        Parameters
        ----------
        among : {"exposed", "population"}
            "population" takes the exposure to be as common as it is in these data.
        level : float

        Examples
        --------
        >>> round(TwoByTwo(43, 11, 3, 18).attributable_fraction(), 2)
        0.82
        """
        return self._fraction("attributable", among, level)

    def prevented_fraction(self, *, among: Among = "exposed", level: float = 0.95) -> Estimate:
        """The share of the cases expected without the exposure that it prevented.

        Returns an `Estimate`, negative if the exposure harms. Among the exposed it is a vaccine's
        efficacy: 1 minus the risk ratio or, in a case-control study, the odds ratio. Where a zero
        leaves that ratio no Wald limits, its score or exact ones are used, as `method` then says.

        Parameters
        ----------
        among, level
            As for `attributable_fraction`.

        Examples
        --------
        >>> round(TwoByTwo(8, 18190, 162, 18163).prevented_fraction(), 2)
        0.95
        """
        return self._fraction("prevented", among, level)

    def _fraction(self, kind: fractions.Kind, among: Among, level: float) -> Estimate:
        cells, is_sampled = self._cells, self.design == "case-control"
        measure = "odds_ratio" if is_sampled else "risk_ratio"
        ratio, limits = self._effect(measure, "wald", level), "Wald"
        if fractions.is_population(among):
            ratio = fractions.in_one_table(cells, self.design, ratio)
        else:
            has_others = exact.is_quick(cells) if is_sampled else True
            if kind == "prevented" and ratio.value in (0, np.inf) and has_others:
                limits = "exact" if is_sampled else "score"
                ratio = self._effect(measure, limits, level)
            ratio = fractions.among_the_exposed(ratio, self._words.measure(measure), limits)
        return fractions.fraction(kind, among, ratio, self._words, self.design)

    def number_needed(
        self, *, method: Literal["wald", "newcombe", "score"] = "wald", level: float = 0.95
    ) -> Estimate:
        """How many people must be exposed for one case more (harm) or one fewer (treat).

        Returns an `Estimate` (Altman 1998), which is ∞ if the two risks are equal. The value is
        positive, and `method` of the result says which it is. If the interval of the risk
        difference includes 0, the upper limit is infinite and a note gives the far side.

        Parameters
        ----------
        method, level
            As for `risk_difference`.

        Examples
        --------
        >>> round(TwoByTwo(43, 11, 3, 18).number_needed(), 1)
        1.5
        """
        require_risks(self.design, "number needed to treat")
        difference = self.risk_difference(method=method, level=level)
        return impact.number_needed(difference, self._words)

    def e_value(
        self, *, outcome: Literal["rare", "common"] | None = None, level: float = 0.95
    ) -> Estimate:
        """How strong unmeasured confounding must be to explain the risk ratio away.

        Returns an `Estimate`, which is ∞ if the ratio is 0 or ∞. `lower` is the E-value of the
        confidence limit nearest to 1 (VanderWeele and Ding 2017).

        Parameters
        ----------
        outcome : {"rare", "common"}, optional
            Needed in a case-control study, and only there: the odds ratio stands in for the risk
            ratio of a rare outcome, and its square root for that of a common one.
        level : float

        Examples
        --------
        >>> round(TwoByTwo(43, 11, 3, 18).e_value(), 1)
        10.6
        """
        impact.check_outcome(outcome, self.design)
        ratio = self.risk_ratio(level=level) if outcome is None else self.odds_ratio(level=level)
        return impact.e_value(ratio, outcome, self._words)

    @quietly
    def test(
        self, *, method: Literal["pearson", "yates", "fisher", "midp"] = "pearson"
    ) -> HypothesisTest:
        """Test that there is no association.

        Returns a `HypothesisTest` (Pearson 1900, Yates 1934, Fisher 1935). The chi-square tests are
        NaN if a row or a column is empty.

        Parameters
        ----------
        method : {"pearson", "yates", "fisher", "midp"}
            The chi-square test without or with the continuity correction, or Fisher's exact test.
            "midp" (Lancaster 1961) doubles the smaller tail, in which the observed table counts
            half. It agrees with the mid-p limits of `odds_ratio`.

        Examples
        --------
        >>> TwoByTwo(43, 11, 3, 18).test()
        χ² = 27.22, 1 df, p < 0.001; Pearson
        """
        check_choice("method", method, ("pearson", "yates", "fisher", "midp"))
        cells = self._cells
        origin = self._origin(method, explain.association, cells, self.design, method)
        if method == "fisher":
            result = exact.test(cells, method, "pearson")
            return make_test(result, "Fisher's exact", [exact.NO_STATISTIC], origin)
        if method == "midp":
            result = exact.test(cells, method, "pearson")
            return make_test(result, "Mid-p exact", [exact.DOUBLED_TAIL], origin)
        name = method.capitalize()
        result = formulas.pearson(cells, corrected=method == "yates")
        cause = reasons.table_cause(cells, "odds_ratio", self._words)
        notes = [reasons.undefined_test_note(name, result.statistic, cause)]
        if self._has_small_counts:
            notes.append("An expected count is below 5, so the chi-square p-value is rough.")
        return make_test(result, name, notes, origin)

    @property
    @quietly
    def _has_small_counts(self) -> bool:
        return bool(self._cells.is_informative and formulas.smallest_expected(self._cells) < 5)

    @property
    def _needs_exact(self) -> bool:
        """Whether large-sample results fail here, and others can stand beside them."""
        cells = self._cells
        is_thin = self._has_small_counts or (cells.is_informative and cells.has_zero)
        return bool(is_thin) and exact.is_quick(cells)

    @quietly
    def _effect(self, measure: str, method: str, level: float) -> Estimate:
        level, cells, ratio = check_level(level), self._cells, measures.is_ratio(measure)
        key, notes = f"{method}-{measure}", []
        if method in ("exact", "midp"):
            interval, label = exact.odds_ratio(cells, method, "wald", level)
        elif method == "score" and ratio:
            interval, label = score_limits.koopman(cells, level), "Koopman score"
        elif method == "score":
            interval, label = (
                score_limits.miettinen_nurminen(cells, level),
                "Miettinen-Nurminen score",
            )
        elif method == "newcombe":
            interval, label, key = formulas.newcombe_interval(cells, level), "Newcombe", method
        else:
            fit = formulas.table_fit(cells.with_half_added(method == "haldane"), measure)
            interval, label = measures.wald_interval(fit, ratio, level), "Wald"

        if method == "haldane":
            label, key, notes = "Haldane-corrected Wald", "wald-odds_ratio haldane", [_HALDANE_NOTE]
            if not cells.is_informative:
                cause = reasons.table_cause(cells, measure, self._words)
                notes.append(f"This result comes from the correction alone: {cause}.")
        elif needs_note(interval) or (ratio and not 0 < interval.value < np.inf):
            cause = reasons.table_cause(cells, measure, self._words)
            if method == "score" and not ratio and cells.has_both_groups:
                notes.append("There is no score interval: the counts add up to 1 or less.")
            else:
                note = exact.end_note if ratio else reasons.estimate_note
                notes.append(note(self._words.measure(measure), interval, cause))
        elif not ratio and max(-interval.lower, interval.upper) > 1:
            notes.append("A limit beyond ±1 is impossible. With these counts, use method='score'.")
        origin = self._origin(key, explain.effect, cells, self.design, measure, method)
        return make_estimate(
            interval, level, label, notes, "ratio" if ratio else "difference", origin
        )

    def _counts_table(self) -> Table:
        words = self._words
        header = ["Group", words.cases_heading, words.noncases_heading]
        return margins_table(header, [words.exposed_heading, words.unexposed_heading], self._cells)

    def _main_results(self, level: float) -> Results:
        results: dict[str, Estimate | HypothesisTest] = {}
        words = self._words
        risk = words.risk.capitalize()
        if self.design != "case-control":
            results = {
                f"{risk} {words.in_exposed}": self.risk(level=level),
                f"{risk} {words.in_unexposed}": self.risk(group="unexposed", level=level),
                f"{risk} difference": self.risk_difference(level=level),
                f"{risk} ratio": self.risk_ratio(level=level),
            }
            if self._needs_exact:
                results[f"{risk} ratio, score"] = self.risk_ratio(method="score", level=level)
        results["Odds ratio"] = self.odds_ratio(level=level)
        if self._needs_exact:
            results["Odds ratio, exact"] = self.odds_ratio(method="exact", level=level)
        results["No association"] = self.test()
        if self._needs_exact:
            results["No association, exact"] = self.test(method="fisher")
        return results

    def _reading(self, level: float) -> Reading:
        cells, is_sampled = self._cells, self.design == "case-control"
        ratio = self.odds_ratio if is_sampled else self.risk_ratio
        said = interpret.verdict(cells, self._words, self.design, level)
        cited: list[Estimate | HypothesisTest] = [ratio(level=level)]
        safer = ""
        if self._needs_exact or (cells.is_informative and cells.has_zero and not is_sampled):
            method = "exact" if is_sampled else "score"
            estimate = self._effect("odds_ratio" if is_sampled else "risk_ratio", method, level)
            tests = [self.test(method="fisher")] if self._needs_exact else []
            safer = interpret.for_small_counts(estimate, method, *tests)
            cited += [estimate, *tests]
        # Where the association itself is in doubt, that is the one caution to give.
        odds = said.odds if said.certainty == "" else ""
        sentences = [said.finding, said.certainty, safer, said.caution, odds]
        standing = standing_cautions(self.design, is_adjusted=False)
        return Reading(sentences, cited, [*standing, str(textbook_names(self._words))])


def margins_table(header: list[str], groups: list[str], cells: Cells) -> Table:
    """Four counts with their totals."""
    columns = [
        (cells.a, cells.c, cells.cases),
        (cells.b, cells.d, cells.noncases),
        (cells.exposed, cells.unexposed, cells.total),
    ]
    return table_of([*header, "Total"], [[*groups, "Total"], *count_text(np.array(columns))])
