"""One 2x2 table."""

import numpy as np

from epiwidgets.stats import reasons
from epiwidgets.stats.calculator import Calculator
from epiwidgets.stats.checks import check_choice, check_count, check_level
from epiwidgets.stats.formulas import measures, significance
from epiwidgets.stats.formulas.cells import Cells
from epiwidgets.stats.names import (
    CELL_ARGUMENTS,
    measure_name,
    noncase_word,
    require_risks,
    risk_word,
)
from epiwidgets.stats.results import Estimate, HypothesisTest, make_estimate, make_test, needs_note
from epiwidgets.stats.summary import Table
from epiwidgets.stats.text import count_text
from epiwidgets.stats.tracing import quietly

_HALDANE_NOTE = "0.5 was added to every cell. That keeps the result finite, at the price of bias."


class TwoByTwo(Calculator):
    """Exposure against outcome in one table.

    Parameters
    ----------
    exposed_cases, exposed_noncases, unexposed_cases, unexposed_noncases : float
        Counts. They may be fractional, as expected or weighted counts are.
    design : {"cohort", "cross-sectional", "case-control"}
        A cross-sectional study gives prevalence in place of risk. A case-control study gives
        neither, and offers only the odds ratio.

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
        design: str = "cohort",
    ) -> None:
        super().__init__(design)
        counts = (exposed_cases, exposed_noncases, unexposed_cases, unexposed_noncases)
        self._cells = Cells(*map(np.float64, map(check_count, CELL_ARGUMENTS, counts)))

    @property
    def counts(self) -> tuple[float, ...]:
        """The four counts, in the order they were given."""
        return tuple(map(float, self._cells))

    @quietly
    def risk(
        self, *, group: str = "exposed", method: str = "wilson", level: float = 0.95
    ) -> Estimate:
        """The share of a group who are cases, with Wilson's (1927) score interval.

        Parameters
        ----------
        group : {"exposed", "unexposed"}
        method : {"wilson"}
        level : float
        """
        require_risks(self.design, "risk")
        check_choice("group", group, ("exposed", "unexposed"))
        check_choice("method", method, ("wilson",))
        level, cells = check_level(level), self._cells
        cases, people = (
            (cells.a, cells.exposed) if group == "exposed" else (cells.c, cells.unexposed)
        )
        interval = measures.wilson_interval(cases, people, level)
        name = f"{risk_word(self.design)} in the {group}"
        note = reasons.estimate_note(name, interval, f"there are no {group} people")
        return make_estimate(interval, level, "Wilson", [note], ratio=False)

    @quietly
    def risk_difference(self, *, method: str = "wald", level: float = 0.95) -> Estimate:
        """Risk in the exposed minus risk in the unexposed.

        Parameters
        ----------
        method : {"wald", "newcombe"}
            Wald limits are not kept within -1 and 1. Newcombe's (1998) method 10 is better for
            small counts.
        level : float
        """
        require_risks(self.design, "risk difference")
        if check_choice("method", method, ("wald", "newcombe")) == "wald":
            return self._wald("risk_difference", level)
        level = check_level(level)
        interval = measures.newcombe_interval(self._cells, level)
        return self._estimate("risk_difference", interval, level, "Newcombe")

    @quietly
    def risk_ratio(self, *, method: str = "wald", level: float = 0.95) -> Estimate:
        """Risk in the exposed over risk in the unexposed, with log limits (Katz et al. 1978).

        Parameters
        ----------
        method : {"wald"}
        level : float
        """
        require_risks(self.design, "risk ratio")
        check_choice("method", method, ("wald",))
        return self._wald("risk_ratio", level)

    @quietly
    def odds_ratio(self, *, method: str = "wald", level: float = 0.95) -> Estimate:
        """The cross-product ratio, with log limits (Woolf 1955).

        Parameters
        ----------
        method : {"wald", "haldane"}
            "haldane" first adds 0.5 to every cell, whether or not one is zero.
        level : float
        """
        if check_choice("method", method, ("wald", "haldane")) == "wald":
            return self._wald("odds_ratio", level)
        level = check_level(level)
        fit = measures.odds_ratio(self._cells.with_half_added(True))
        notes = [_HALDANE_NOTE]
        if not self._cells.is_informative:
            cause = reasons.table_cause(self._cells, "odds_ratio")
            notes.append(f"This result comes from the correction alone: {cause}.")
        interval = measures.wald_interval(fit, True, level)
        return make_estimate(interval, level, "Haldane-corrected Wald", notes, ratio=True)

    @quietly
    def test(self, *, method: str = "pearson") -> HypothesisTest:
        """The chi-square test of no association.

        Parameters
        ----------
        method : {"pearson", "yates"}
            "yates" applies the continuity correction.
        """
        corrected = check_choice("method", method, ("pearson", "yates")) == "yates"
        name = "Yates" if corrected else "Pearson"
        result = significance.pearson(self._cells, corrected=corrected)
        cause = reasons.table_cause(self._cells, "odds_ratio")
        notes = [reasons.undefined_test_note(name, result.statistic, cause)]
        if self._cells.is_informative and significance.smallest_expected(self._cells) < 5:
            notes.append("An expected count is below 5, so the chi-square p-value is rough.")
        return make_test(result, name, notes)

    def _wald(self, measure: str, level: float) -> Estimate:
        level = check_level(level)
        fit = measures.table_fit(self._cells, measure)
        interval = measures.wald_interval(fit, measures.is_ratio(measure), level)
        return self._estimate(measure, interval, level, "Wald")

    def _estimate(
        self, measure: str, interval: measures.Interval, level: float, method: str
    ) -> Estimate:
        notes = []
        if needs_note(interval):
            cause = reasons.table_cause(self._cells, measure)
            notes.append(reasons.estimate_note(measure_name(measure, self.design), interval, cause))
        return make_estimate(interval, level, method, notes, ratio=measures.is_ratio(measure))

    @quietly
    def _counts_table(self) -> Table:
        cells = self._cells
        rows = {
            "Exposed": (cells.a, cells.b, cells.exposed),
            "Unexposed": (cells.c, cells.d, cells.unexposed),
            "Total": (cells.cases, cells.noncases, cells.total),
        }
        return Table(
            ["Group", "Cases", noncase_word(self.design).capitalize(), "Total"],
            [[name, *count_text(np.array(counts)).tolist()] for name, counts in rows.items()],
            range(1, 4),
        )

    def _main_results(self) -> tuple[dict[str, Estimate], dict[str, HypothesisTest]]:
        estimates = {}
        if self.design != "case-control":
            risk = risk_word(self.design).capitalize()
            estimates = {
                f"{risk} in the exposed": self.risk(),
                f"{risk} in the unexposed": self.risk(group="unexposed"),
                f"{risk} difference": self.risk_difference(),
                f"{risk} ratio": self.risk_ratio(),
            }
        return {**estimates, "Odds ratio": self.odds_ratio()}, {"No association": self.test()}
