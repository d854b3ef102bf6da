"""What counts of people and of person-time at ordered levels of exposure share."""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epiwidgets.core.checks import (
    check_counts,
    check_labels,
    check_list,
    check_number,
    check_same_order,
    labels_of,
)
from epiwidgets.core.display import Table, are_too_many, table_of
from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.formats import count_text
from epiwidgets.core.labels import PERSON_TIME, heading
from epiwidgets.core.measures import Interval
from epiwidgets.core.results import Estimate, HypothesisTest, interval_of, make_test
from epiwidgets.core.summary import Estimates, Results, result_rows, results_frame
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.calculator import Calculator
from epiwidgets.stats.dose_response import explain, formulas, interpret
from epiwidgets.stats.phrases import Reading, standing_cautions

if TYPE_CHECKING:
    import pandas as pd


Counts: TypeAlias = Iterable[Iterable[float]] | Iterable[float]
Scores: TypeAlias = Iterable[float] | Mapping[Any, float] | None


@dataclass(frozen=True, repr=False)
class TrendTest(HypothesisTest):
    """Also holds, for each stratum, the sum of the cases' scores with its mean and variance."""

    observed: tuple[float, ...] = ()
    expected: tuple[float, ...] = ()
    variance: tuple[float, ...] = ()


class OrderedLevels(Calculator):
    """Cases beside non-cases or person-time, with a row for each stratum."""

    def _take_counts(
        self,
        counts: dict[str, Counts],
        levels: Iterable[Hashable] | None,
        strata: Iterable[Hashable] | None,
    ) -> None:
        """`counts` has the cases and then the others, each under its argument's name."""
        self._cases, self._others = (_read_counts(*item) for item in counts.items())
        if self._cases.shape != self._others.shape:
            raise InputError(
                f"{' and '.join(counts)} must have the same shape, but have {self._cases.shape} "
                f"and {self._others.shape}. Give each a row per stratum and a column per level."
            )
        rows, columns = self._cases.shape
        self._levels = check_labels("levels", range(columns) if levels is None else levels, columns)
        names = check_labels("strata", range(1, rows + 1) if strata is None else strata, rows)
        self._strata: list[Hashable] = self._provenance.labels.named_strata(names)
        check_same_order(counts, self._levels)

    @property
    def levels(self) -> list[Hashable]:
        """The labels of the columns."""
        return list(self._levels)

    @property
    def strata(self) -> list[Hashable]:
        """The labels of the rows."""
        return list(self._strata)

    @property
    def crude(self) -> Self:
        """All strata added together."""
        table = copy(self)
        table._cases, table._others = (
            counts.sum(axis=0, keepdims=True) for counts in (self._cases, self._others)
        )
        table._strata, table._provenance = ["All"], self._provenance.unstratified()
        return table

    @property
    @abstractmethod
    def _study(self) -> str:
        """The design, or `PERSON_TIME`."""

    @abstractmethod
    def _ratios(self, level: float) -> dict[str, Estimates]:
        """By the name of each kind of ratio that is displayed."""

    @abstractmethod
    def _main_ratios(self, method: Any, level: float) -> Estimates:
        """Those that lead, by the method "crude" or "mh"."""

    @abstractmethod
    def _frequencies(self, level: float) -> Estimates:
        """The risk or the rate at each level; empty in a case-control study."""

    @abstractmethod
    def _frequencies_text(self) -> Array:
        """The same as a sentence."""

    @property
    def _measure(self) -> str:
        return "odds_ratio" if self._study == "case-control" else "risk_ratio"

    @property
    def _shows_crude(self) -> bool:
        return not self._provenance.is_matched

    @property
    def _stratum_texts(self) -> NDArray[np.str_]:
        return np.array(list(map(str, self._strata)))

    @property
    def _level_names(self) -> Array:
        """As they can stand in a sentence."""
        return self._words.name_level(np.array(list(map(str, self._levels))))

    def _against_the_first(self, name: str, ratio: Callable[[int], Estimate]) -> Estimates:
        """`ratio` gives the estimate for a column."""
        ratios = Estimates()
        for column, label in enumerate(self._levels[1:], 1):
            estimate = ratio(column)
            where = f"Level {label} (exposed) against {self._levels[0]}: "
            notes = tuple(where + note[0].lower() + note[1:] for note in estimate.notes)
            ratios[label] = replace(estimate, notes=notes)._coming_from(estimate._origin)
        return ratios._named(f"{name}s against level {self._levels[0]}", "Level")

    def _terms(self, scores: NDArray[np.float64]) -> formulas.TrendTerms:
        terms = formulas.rate_trend_terms if self._study == PERSON_TIME else formulas.trend_terms
        return terms(self._cases, self._others, scores)

    @quietly
    def _trend(self, scores: Scores) -> TrendTest:
        numbers = self._read_scores(scores)
        terms, counts = self._terms(numbers), (self._cases, self._others)
        working: Callable[..., None]
        if self._study == PERSON_TIME:
            name, key, working = "Score test", "rate-trend", explain.rate_trend
            notes = interpret.rate_trend_notes(self._cases, terms, self._stratum_texts)
        else:
            name, key, working = "Mantel extension", "trend", explain.mantel_trend
            notes = interpret.trend_notes("trend", *counts, terms, self._stratum_texts)
        origin = self._origin(key, working, *counts, numbers, self._strata)
        label = f"{name}, scores {', '.join(f'{score:.15g}' for score in numbers)}"
        test = make_test(formulas.mantel_trend(terms), label, notes, origin)
        fields = (test.statistic, test.df, test.p_value, test.method, test.notes)
        observed, expected, variance = (tuple(term.tolist()) for term in terms[:3])
        return TrendTest(*fields, observed, expected, variance)._coming_from(origin)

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
        words, both = self._words, (self._cases, self._others)
        headings = [words.cases_heading, words.noncases_heading]
        is_full = (self._cases > 0).all(axis=1)
        if len(self._strata) == 1 or are_too_many(is_full) or not self._shows_crude:
            sums = [counts.sum(axis=0) for counts in both]
            if self._study != PERSON_TIME:
                headings, sums = [*headings, "Total"], [*sums, sums[0] + sums[1]]
            title = heading(words.dose)
            if len(self._strata) > 1:
                title += f" ({len(self._strata):,} strata together)"
            columns = (count_text(np.append(column, column.sum())) for column in sums)
            return table_of([title, *headings], [[*self._levels, "Total"], *columns])
        cases, others = (count_text(np.vstack([counts, counts.sum(axis=0)]).T) for counts in both)
        pairs = np.strings.add(np.strings.add(cases, " / "), others)
        header = [" / ".join(headings), *map(str, self._levels)]
        return table_of(header, [[*self._strata, "All"], *pairs])

    def _trends(self) -> Results:
        if len(self._strata) == 1:
            return {"No trend": self._trend(None)}
        crude = {"No trend, crude": self.crude._trend(None)} if self._shows_crude else {}
        return {**crude, "No trend within strata": self._trend(None)}

    def _main_results(self, level: float) -> Results:
        estimates: dict[str, Estimate | HypothesisTest] = {
            f"{heading(self._words.risk)}, {self._words.dose} {label}": estimate
            for label, estimate in self._frequencies(level).items()
            if self._shows_crude
        }
        for name, ratios in self._ratios(level).items():
            for label, estimate in ratios.items():
                estimates[f"{name}, {label} against {self._levels[0]}"] = estimate
        return {**estimates, **self._trends()}

    def _framed(self, level: float) -> dict[str, Estimates]:
        frequencies = self._frequencies(level) if self._shows_crude else Estimates()
        return {heading(self._words.risk): frequencies, **self._ratios(level)}

    def _frame(self, level: float) -> "pd.DataFrame":
        rows = [
            row
            for name, estimates in self._framed(level).items()
            for label, estimate in estimates.items()
            for row in result_rows({name: estimate}, exposure=label)
        ]
        return results_frame(rows + result_rows(self._trends()), "exposure")

    def _reading(self, level: float) -> Reading:
        is_adjusted, scores = len(self._strata) > 1, self._read_scores(None)
        after = self._main_ratios("mh" if is_adjusted else "crude", level).values()
        # Matching leaves no valid crude result, so the verdict has no change to speak of.
        crude = self.crude if self._shows_crude else self
        before = crude._main_ratios("crude", level).values() if self._shows_crude else after
        strata = self._stratum_texts
        verdict = interpret.Verdict(
            self._words,
            (np.array(list(map(str, self._levels))), strata),
            scores,
            (crude._terms(scores), self._terms(scores)),
            np.array([estimate.value for estimate in before]),
            Interval(*np.transpose([interval_of(estimate) for estimate in after])),
            level,
            measure=self._measure,
            is_matched=not self._shows_crude,
        )
        standing = standing_cautions(
            self._study, is_adjusted=is_adjusted, is_matched=not self._shows_crude
        )
        trend, *ratios = verdict.paragraph
        sentences = [trend, self._frequencies_text() if self._shows_crude else "", *ratios]
        return Reading(sentences, [*after, self._trend(None)], [interpret.EVEN_SCORES, *standing])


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
