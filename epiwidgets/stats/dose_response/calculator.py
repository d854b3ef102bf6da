"""Cases and non-cases at ordered levels of exposure, within strata."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epiwidgets.core.checks import (
    check_choice,
    check_counts,
    check_labels,
    check_level,
    check_list,
    check_number,
    check_same_order,
    labels_of,
)
from epiwidgets.core.display import MAX_PRINTED_ROWS, Table, table_of
from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.formats import count_text, name_strata
from epiwidgets.core.labels import Design, LabelsArgument
from epiwidgets.core.measures import Interval, wald_interval
from epiwidgets.core.results import Estimate, HypothesisTest, interval_of, make_estimate, make_test
from epiwidgets.core.summary import Estimates, Results, result_rows, results_frame
from epiwidgets.core.tracing import quietly
from epiwidgets.stats.calculator import StudyCalculator
from epiwidgets.stats.dose_response import explain, formulas, interpret
from epiwidgets.stats.dose_response.interpret import trend_notes
from epiwidgets.stats.one_table import reasons
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.phrases import Reading, standing_cautions
from epiwidgets.stats.strata.analysis import PooledAnalysis
from epiwidgets.stats.strata.explain import Strata

if TYPE_CHECKING:
    import pandas as pd


Counts: TypeAlias = Iterable[Iterable[float]] | Iterable[float]

RatioMethod: TypeAlias = Literal["mh", "crude", "srr"]

_NAMES: dict[RatioMethod, str] = {
    "crude": "Crude odds ratio",
    "mh": "Adjusted odds ratio",
    "srr": "Standardized ratio",
}


@dataclass(frozen=True, repr=False)
class TrendTest(HypothesisTest):
    """Also holds, for each stratum, the sum of the cases' scores with its mean and variance."""

    observed: tuple[float, ...] = ()
    expected: tuple[float, ...] = ()
    variance: tuple[float, ...] = ()


class DoseResponse(StudyCalculator):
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
        self._cases, self._noncases = (
            _read_counts("cases", cases),
            _read_counts("noncases", noncases),
        )
        if self._cases.shape != self._noncases.shape:
            raise InputError(
                f"cases and noncases must have the same shape, but have {self._cases.shape} and "
                f"{self._noncases.shape}. Give each a row per stratum and a column per level."
            )
        rows, columns = self._cases.shape
        self._levels = check_labels("levels", range(columns) if levels is None else levels, columns)
        names = check_labels("strata", range(1, rows + 1) if strata is None else strata, rows)
        self._strata: list[Hashable] = self._provenance.labels.named_strata(names)
        check_same_order({"cases": cases, "noncases": noncases}, self._levels)

    @property
    def cases(self) -> list[list[float]]:
        """A row for each stratum, a column for each level."""
        return [row.tolist() for row in self._cases]

    @property
    def noncases(self) -> list[list[float]]:
        """Laid out as `cases`."""
        return [row.tolist() for row in self._noncases]

    @property
    def levels(self) -> list[Hashable]:
        """The labels of the columns."""
        return list(self._levels)

    @property
    def strata(self) -> list[Hashable]:
        """The labels of the rows."""
        return list(self._strata)

    @property
    def crude(self) -> "DoseResponse":
        """All strata added together."""
        sums = (counts.sum(axis=0) for counts in (self._cases, self._noncases))
        table = DoseResponse(next(sums), next(sums), self._levels, ["All"], design=self.design)
        return table._described_by(self._provenance.unstratified())

    @quietly
    def trend(self, scores: Iterable[float] | Mapping[Any, float] | None = None) -> TrendTest:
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
        numbers = self._read_scores(scores)
        terms = self._terms(numbers)
        result = formulas.mantel_trend(terms)
        notes = trend_notes("trend", self._cases, self._noncases, terms, self._stratum_texts)
        origin = self._origin(
            "trend", explain.mantel_trend, self._cases, self._noncases, numbers, self._strata
        )
        label = f"Mantel extension, scores {', '.join(f'{score:.15g}' for score in numbers)}"
        test = make_test(result, label, notes, origin)
        fields = (test.statistic, test.df, test.p_value, test.method, test.notes)
        observed, expected, variance = (tuple(term.tolist()) for term in terms[:3])
        return TrendTest(*fields, observed, expected, variance)._coming_from(origin)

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
        level = check_level(level)
        ratios = Estimates(
            (label, self._odds_ratio(column, method, level))
            for column, label in enumerate(self._levels)
            if column
        )
        return ratios._named(f"{_NAMES[method]}s against level {self._levels[0]}", "Level")

    @quietly
    def _odds_ratio(self, column: int, method: str, level: float) -> Estimate:
        cells = formulas.level_cells(self._cases, self._noncases, column)
        if method == "crude":
            table = TwoByTwo(*cells.collapsed(), design=self.design)
            estimate = table._described_by(self._provenance).odds_ratio(level=level)
        elif method == "mh":
            analysis = PooledAnalysis(cells, self._strata, self.design, self._provenance)
            estimate = analysis.adjusted("odds_ratio", "mh", None, level)
        else:
            estimate = self._standardized_ratio(cells, level)
        where = f"Level {self._levels[column]} (exposed) against {self._levels[0]}: "
        notes = tuple(where + note[0].lower() + note[1:] for note in estimate.notes)
        return replace(estimate, notes=notes)._coming_from(estimate._origin)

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
    def _stratum_texts(self) -> NDArray[np.str_]:
        return np.array(list(map(str, self._strata)))

    def _read_scores(self, scores: Any) -> NDArray[np.float64]:
        if scores is None:
            return np.arange(len(self._levels), dtype=float)
        if (labels := labels_of(scores)) is not None:
            if set(labels) != set(self._levels):
                raise InputError(
                    f"scores must have the labels of the levels, {shown(self._levels)}, but got "
                    f"{shown(labels)}. Or give a list, in the order of the levels."
                )
            scores = [scores[label] for label in self._levels]
        items = check_list("scores", scores, "a list with a number for each level")
        numbers = np.array([check_number(f"scores[{i}]", item) for i, item in enumerate(items)])
        if len(numbers) != len(self._levels) or len(set(numbers)) < 2:
            raise InputError(
                f"scores must have a number for each of the {len(self._levels)} levels, not all "
                f"the same, but got {shown(items)}. Midpoints of the levels are a common choice."
            )
        return numbers

    def _counts_table(self) -> Table:
        shown_rows = slice(MAX_PRINTED_ROWS if len(self._strata) > 1 else 0)
        cases, others = (
            count_text(np.vstack([counts[shown_rows], counts.sum(axis=0)]).T)
            for counts in (self._cases, self._noncases)
        )
        columns = [
            np.strings.add(np.strings.add(a, " / "), b) for a, b in zip(cases, others, strict=True)
        ]
        words = self._words
        header = [f"{words.cases_heading} / {words.noncases_heading}", *map(str, self._levels)]
        labels = [*self._strata[shown_rows], "All"]
        return table_of(header, [labels, *columns], hidden=len(self._strata) - MAX_PRINTED_ROWS)

    def _ratios(self, level: float) -> dict[str, Estimates]:
        return {
            name: self.odds_ratios(method=method, level=level)
            for method, name in _NAMES.items()
            if len(self._strata) > 1 or method == "crude"
        }

    def _trends(self) -> Results:
        if len(self._strata) == 1:
            return {"No trend": self.trend()}
        return {"No trend, crude": self.crude.trend(), "No trend within strata": self.trend()}

    def _main_results(self, level: float) -> Results:
        estimates: dict[str, Estimate | HypothesisTest] = {
            f"{name}, {label} against {self._levels[0]}": estimate
            for name, ratios in self._ratios(level).items()
            for label, estimate in ratios.items()
        }
        return {**estimates, **self._trends()}

    def _frame(self, level: float) -> "pd.DataFrame":
        rows = [
            row
            for name, ratios in self._ratios(level).items()
            for label, estimate in ratios.items()
            for row in result_rows({name: estimate}, exposure=label)
        ]
        return results_frame(rows + result_rows(self._trends()), "exposure")

    def _reading(self, level: float) -> Reading:
        is_adjusted, crude, scores = len(self._strata) > 1, self.crude, self._read_scores(None)
        before = crude.odds_ratios(method="crude", level=level).values()
        after = self.odds_ratios(method="mh" if is_adjusted else "crude", level=level).values()
        verdict = interpret.Verdict(
            self._words,
            (np.array(list(map(str, self._levels))), self._stratum_texts),
            scores,
            (crude._terms(scores), self._terms(scores)),
            np.array([estimate.value for estimate in before]),
            Interval(*np.transpose([interval_of(estimate) for estimate in after])),
            level,
        )
        standing = [interpret.EVEN_SCORES, *standing_cautions(self.design, is_adjusted=is_adjusted)]
        return Reading(verdict.paragraph, [*after, self.trend()], standing)

    def _terms(self, scores: NDArray[np.float64]) -> formulas.TrendTerms:
        return formulas.trend_terms(self._cases, self._noncases, scores)


def _read_counts(name: str, counts: Any) -> NDArray[np.float64]:
    expected = "rows of counts: a row for each stratum and a column for each level"
    if hasattr(counts, "columns"):
        raise InputError(
            f"{name} must be {expected}, but got a data frame. Use epi.tabulate(frame, ..., "
            "levels=) to count its rows, or pass frame.to_numpy() if it already holds the counts."
        )
    items = check_list(name, counts, expected)
    if any(isinstance(item, Iterable) and not isinstance(item, str) for item in items):
        rows = [
            check_counts(f"{name}[{i}]", item, "a row of counts") for i, item in enumerate(items)
        ]
    else:
        rows = [check_counts(name, items, expected)]
    widths = sorted({len(row) for row in rows})
    if len(widths) > 1 or widths[0] < 2:
        raise InputError(
            f"Every row of {name} must have a count for each level, of which there are two or "
            f"more, but the rows have {shown(widths)}. Write 0 for an empty cell."
        )
    return np.array(rows)
