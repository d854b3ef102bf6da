"""Cases and non-cases at ordered levels of exposure, within strata."""

from collections.abc import Hashable, Iterable
from typing import Any, Literal, TypeAlias

from epiwidgets.core.checks import check_choice, check_level
from epiwidgets.core.formats import fill, name_strata, when
from epiwidgets.core.labels import Design, LabelsArgument, heading, require_risks
from epiwidgets.core.measures import wald_interval
from epiwidgets.core.results import Estimate, make_estimate
from epiwidgets.core.summary import Estimates
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.calculator import StudyCalculator
from epiwidgets.stats.dose_response import explain, formulas
from epiwidgets.stats.dose_response.levels import Counts, OrderedLevels, Scores, TrendTest
from epiwidgets.stats.one_table import reasons
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.proportions import ProportionMethod, proportion
from epiwidgets.stats.phrases import counted_share, listed
from epiwidgets.stats.strata.analysis import PooledAnalysis
from epiwidgets.stats.strata.explain import Strata

RatioMethod: TypeAlias = Literal["mh", "crude", "srr"]


class DoseResponse(OrderedLevels, StudyCalculator):
    """An outcome against ordered levels of exposure.

    Parameters
    ----------
    cases, noncases : rows of counts
        A row for each stratum, or one plain list if there are no strata. The columns are the
        levels in order, and the first is the reference.
    levels, strata : list, optional
        Labels. By default the levels are 0, 1, 2 and the strata 1, 2, 3.
    design : {"cohort", "cross-sectional", "case-control"}
    labels : dict, optional
        The study's own words, such as ``{"exposed": "smokers", "outcome": "death"}``. The keys are
        exposure, exposed, unexposed, outcome, cases, noncases, by, strata and good.

    Examples
    --------
    >>> table = DoseResponse([[5, 6, 9], [3, 4, 7]], [[30, 20, 15], [22, 12, 8]])
    >>> table.odds_ratios()[2]
    4.50 (95% CI 1.69 to 11.98); Mantel-Haenszel, Robins-Breslow-Greenland interval
    """

    def __init__(
        self,
        cases: Counts,
        noncases: Counts,
        levels: Iterable[Hashable] | None = None,
        strata: Iterable[Hashable] | None = None,
        *,
        design: Design = "cohort",
        labels: LabelsArgument = None,
    ) -> None:
        super().__init__(design)
        self._take_labels(labels)
        self._take_counts({"cases": cases, "noncases": noncases}, levels, strata)

    @property
    def cases(self) -> list[list[float]]:
        """A row for each stratum, a column for each level."""
        return [row.tolist() for row in self._cases]

    @property
    def noncases(self) -> list[list[float]]:
        """Laid out as `cases`."""
        return [row.tolist() for row in self._others]

    def trend(self, scores: Scores = None) -> TrendTest:
        """Mantel's (1963) extension test for a trend in the odds across the levels.

        Returns a `TrendTest`. Strata that lack cases, non-cases or a second score are left out,
        with a note, and it is NaN if none is left. The result also has `observed`, `expected` and
        `variance`, with a number for each stratum.

        Parameters
        ----------
        scores : list or dict, optional
            A number for each level, such as its midpoint. The default is 0, 1, 2 and so on.

        Examples
        --------
        >>> DoseResponse([5, 6, 9], [30, 20, 15]).trend()
        χ² = 4.14, 1 df, p = 0.042; Mantel extension, scores 0, 1, 2
        """
        return self._trend(scores)

    def risks(self, *, method: ProportionMethod = "wilson", level: float = 0.95) -> Estimates:
        """The share who are cases at each level, with all strata together.

        Returns `Estimates`: NaN for an empty level, and with an interval even at 0 cases. A
        case-control study has none.

        Parameters
        ----------
        method : {"wilson", "exact"}
            Wilson's (1927) score interval, or that of Clopper and Pearson (1934).
        level : float

        Examples
        --------
        >>> DoseResponse([5, 60, 90], [95, 40, 10]).risks()[1]
        0.600 (95% CI 0.502 to 0.691); Wilson
        """
        require_risks(self.design, "risks")
        risk, risks = self._words.risk, Estimates()
        sums = zip(self._levels, self._cases.sum(axis=0), self._others.sum(axis=0), strict=True)
        for label, cases, others in sums:
            counts = {"cases at this level": cases, "people at this level": cases + others}
            name = f"{risk} at level {label}"
            risks[label] = proportion(name, counts, method, level, self._provenance)
        return risks._named(f"{heading(risk)} at each level", "Level")

    def risk_ratios(
        self, *, method: Literal["mh", "crude"] = "mh", level: float = 0.95
    ) -> Estimates:
        """The risk at each level over that at the first, as a dict from its label to an `Estimate`.

        Returns `Estimates`. A level with no cases makes a ratio 0, ∞ or NaN, with a note. A
        case-control study has none.

        Parameters
        ----------
        method : {"mh", "crude"}
            Mantel-Haenszel, with the interval of Greenland and Robins (1985), or all strata
            together. Without strata they are the same.
        level : float

        Examples
        --------
        >>> DoseResponse([5, 60, 90], [95, 40, 10]).risk_ratios(method="crude")[1]
        12.00 (95% CI 5.03 to 28.62); Wald
        """
        require_risks(self.design, "risk ratios")
        return self._compared("risk_ratio", check_choice("method", method, ("mh", "crude")), level)

    def odds_ratios(self, *, method: RatioMethod = "mh", level: float = 0.95) -> Estimates:
        """Each level against the first, as a dict from its label to an `Estimate`.

        Returns `Estimates`. Empty cells make a ratio 0, ∞ or NaN, with a note.

        Parameters
        ----------
        method : {"mh", "crude", "srr"}
            Mantel-Haenszel weights differ from level to level. Miettinen's (1972) standardized
            ratio, "srr", has the reference level as its one standard, so that the levels can be
            compared with each other; it needs non-cases in every stratum.
        level : float
            The confidence level.

        Examples
        --------
        >>> DoseResponse([5, 6, 9], [30, 20, 15]).odds_ratios(method="crude")[2]
        3.60 (95% CI 1.02 to 12.65); Wald
        """
        check_choice("method", method, ("mh", "crude", "srr"))
        return self._compared("odds_ratio", method, level)

    @quietly
    def _compared(self, measure: str, method: str, level: float) -> Estimates:
        level = check_level(level)

        def ratio(column: int) -> Estimate:
            cells = formulas.level_cells(self._cases, self._others, column)
            if method == "crude":
                table = TwoByTwo(*cells.collapsed(), design=self.design)
                provenance = self._provenance.unstratified()
                return table._described_by(provenance)._effect(measure, "wald", level)
            if method == "srr":
                return self._standardized_ratio(cells, level)
            analysis = PooledAnalysis(cells, self._strata, self.design, self._provenance)
            return analysis.adjusted(measure, "mh", None, level)

        return self._against_the_first(self._name_of(measure, method), ratio)

    def _name_of(self, measure: str, method: str) -> str:
        if method == "srr":
            return "Standardized ratio"
        return f"{'Crude' if method == 'crude' else 'Adjusted'} {self._words.measure(measure)}"

    def _standardized_ratio(self, cells: Cells, level: float) -> Estimate:
        interval = wald_interval(formulas.standardized_ratio(cells), True, level)
        if (blocking := (cells.total > 0) & (cells.b == 0)).any():
            cause = f"there are no exposed non-cases in {name_strata(self._strata, blocking)}"
        elif not cells.c.any():
            cause = "there are no unexposed cases"
        else:
            cause = "no stratum has both exposed cases and unexposed non-cases"
        notes = [reasons.estimate_note("standardized ratio", interval, cause)]
        if (unseen := (cells.c > 0) & (cells.d == 0)).any() and not blocking.any():
            notes.append(
                f"The ratio may be too low: {name_strata(self._strata, unseen)} adds unexposed "
                "cases to its denominator but, having no unexposed non-cases, nothing above it."
            )
        strata = Strata(cells, self._strata, self.design)
        origin = self._origin("srr", explain.standardized_ratio, strata)
        label = "Miettinen's standardized ratio, log interval"
        return make_estimate(interval, level, label, notes, "ratio", origin)

    @property
    def _study(self) -> str:
        return self.design

    def _main_ratios(self, method: Any, level: float) -> Estimates:
        return self._compared(self._measure, method, level)

    def _methods_for(self, measure: str) -> list[str]:
        if not self._shows_crude:
            return ["mh"]
        if len(self._strata) == 1:
            return ["crude"]
        return ["crude", "mh", "srr"] if measure == "odds_ratio" else ["crude", "mh"]

    def _ratios(self, level: float, measure: str = "") -> dict[str, Estimates]:
        measure = measure or self._measure
        return {
            self._name_of(measure, method): self._compared(measure, method, level)
            for method in self._methods_for(measure)
        }

    def _framed(self, level: float) -> dict[str, Estimates]:
        return super()._framed(level) | self._ratios(level, "odds_ratio")

    def _frequencies(self, level: float) -> Estimates:
        return Estimates() if self.design == "case-control" else self.risks(level=level)

    def _frequencies_text(self) -> Array:
        cases, people = self._cases.sum(axis=0), (self._cases + self._others).sum(axis=0)
        if self.design == "case-control" or not people.any():
            return ""
        shares = counted_share(cases, people)
        items = when(people > 0, fill("{share} for {level}", share=shares, level=self._level_names))
        template = "The {risk} was {risks}."
        if len(self._strata) > 1:
            template = "With all strata together, the {risk} was {risks}."
        return fill(template, risk=self._words.risk, risks=listed(items))
