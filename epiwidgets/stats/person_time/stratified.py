"""Events and person-time for each level of a third variable."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from epiwidgets.core.checks import check_choice, check_level, check_per
from epiwidgets.core.display import Table, are_too_many, table_of
from epiwidgets.core.errors import InputError
from epiwidgets.core.formats import count_text, interval_text, name_strata, ratio_text
from epiwidgets.core.labels import PERSON_TIME, LabelsArgument
from epiwidgets.core.measures import wald_interval
from epiwidgets.core.results import Estimate, HypothesisTest, make_estimate, make_test
from epiwidgets.core.summary import Results, long_frame, strata_frame, strata_summary
from epiwidgets.core.tracing import quietly
from epiwidgets.stats.calculator import Calculator
from epiwidgets.stats.one_table import fractions, reasons
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.fractions import Among
from epiwidgets.stats.person_time import explain, formulas, interpret
from epiwidgets.stats.person_time.calculator import (
    ARGUMENTS,
    PersonTime,
    check_time,
    difference_estimate,
    equal_rates_test,
)
from epiwidgets.stats.person_time.formulas import RATE_MEASURES, Followed, likeliest_rate_ratio
from epiwidgets.stats.phrases import Reading, standing_cautions
from epiwidgets.stats.strata.arguments import Weights, read_strata, read_weights, refuse_weights
from epiwidgets.stats.strata.interpret import Verdict
from epiwidgets.stats.strata.reasons import SPARSE_HOMOGENEITY, TINY_STRATA
from epiwidgets.stats.strata.significance import inverse_variance_q

if TYPE_CHECKING:
    import pandas as pd


Row: TypeAlias = Iterable[float] | PersonTime


class StratifiedPersonTime(Calculator):
    """Two incidence rates, within strata.

    Parameters
    ----------
    strata : dict or list
        ``{label: numbers}``, or rows of numbers, which are labeled 1, 2, 3 and so on. The numbers
        are a `PersonTime` or exposed events, exposed time, unexposed events, unexposed time.
    per : float, optional
        As for `PersonTime`. By default that of the tables given, or else 1.
    labels : dict, optional
        The study's own words, such as ``{"exposed": "smokers", "outcome": "death"}``. The keys are
        exposure, exposed, unexposed, outcome, cases, noncases, by, strata and good.

    Examples
    --------
    >>> table = StratifiedPersonTime({"young": (32, 52407, 2, 18790), "old": (102, 5317, 31, 1462)})
    >>> table.rate_ratio()
    1.18 (95% CI 0.81 to 1.72); Mantel-Haenszel, Greenland-Robins interval
    """

    def __init__(
        self,
        strata: Mapping[Any, Row] | Iterable[Row],
        *,
        per: float | None = None,
        labels: LabelsArgument = None,
    ) -> None:
        names, self._counts, tables = read_strata(strata, PersonTime, ARGUMENTS)
        self._take_labels(labels, tables)
        self._labels: Sequence[Hashable] = self._provenance.labels.named_strata(names)
        self._followed = Followed(*self._counts.T)
        check_time(self._followed, self._labels)
        units = {table.per for table in tables} or {1}
        if per is None and len(units) > 1:
            raise InputError(
                f"The tables in strata quote rates per {sorted(units)}. Say which holds with per=."
            )
        self._per = check_per(min(units) if per is None else per)

    @property
    def counts(self) -> list[list[float]]:
        """A row of four numbers for each stratum."""
        rows: list[list[float]] = self._counts.tolist()
        return rows

    @property
    def per(self) -> float:
        """The amount of person-time that rates are quoted for."""
        return self._per

    @property
    def crude(self) -> PersonTime:
        """All strata added together."""
        table = PersonTime(*self._counts.sum(axis=0), per=self.per)
        return table._described_by(self._provenance.unstratified())

    @property
    def strata(self) -> Mapping[Hashable, PersonTime]:
        """Each stratum's table, by label."""
        return MappingProxyType(self._tables)

    @cached_property
    def _tables(self) -> dict[Hashable, PersonTime]:
        rows = zip(self._labels, self.counts, strict=True)
        shared = self._provenance.unstratified(keep_notes=False)
        return {label: PersonTime(*row, per=self.per)._described_by(shared) for label, row in rows}

    def counts_frame(self) -> "pd.DataFrame":
        """The counts in long form, for a regression or for `tabulate`.

        Returns a pandas frame with the columns ``stratum, exposed, events, time``.
        Exposure is coded 1 and 0, and rows of zero are kept.

        Examples
        --------
        >>> table = StratifiedPersonTime([(32, 52407, 2, 18790), (102, 5317, 31, 1462)])
        >>> table.counts_frame()["events"].tolist()
        [32, 2, 102, 31]
        """
        return long_frame(self._counts, self._labels, has_time=True)

    @quietly
    def rate_ratio(
        self,
        *,
        method: Literal["mh", "standardized"] = "mh",
        weights: Weights = None,
        level: float = 0.95,
    ) -> Estimate:
        """The adjusted rate ratio.

        Returns an `Estimate`, 0 or ∞ if a group has no events in any stratum. "mh" leaves out the
        strata that lack a group, with a note; "standardized" is NaN if it gives one any weight.

        Parameters
        ----------
        method : {"mh", "standardized"}
            The Mantel-Haenszel ratio, with the interval of Greenland and Robins (1985), or the
            ratio of two standardized rates, which needs no common ratio across strata.
        weights : {"total", "exposed", "unexposed"}, list or dict, optional
            The standard's person-time, for "standardized" only. The default is "total", and
            "exposed" gives the standardized mortality or incidence ratio.
        level : float

        Examples
        --------
        >>> table = StratifiedPersonTime([(32, 52407, 2, 18790), (102, 5317, 31, 1462)])
        >>> round(table.rate_ratio(), 2)
        1.18
        """
        level, table = check_level(level), self._followed
        if check_choice("method", method, ("mh", "standardized")) == "standardized":
            return self._standardized_ratio(weights, level)
        refuse_weights(weights, method)
        interval = wald_interval(formulas.mantel_haenszel_rates(table, "rate_ratio"), True, level)
        name = "Mantel-Haenszel rate ratio"
        notes = [reasons.estimate_note(name, interval, self._cause()), *self._one_sided(name)]
        origin = self._origin(
            "mh-rate_ratio", explain.mantel_haenszel, table, self._labels, "rate_ratio", self.per
        )
        label = "Mantel-Haenszel, Greenland-Robins interval"
        return make_estimate(interval, level, label, notes, "ratio", origin)

    def _standardized_ratio(self, weights: Weights, level: float) -> Estimate:
        table, labels = self._followed, self._labels
        numbers, standard = read_weights(weights, Cells(0, table.t1, 0, table.t0), labels)
        exposed, base = formulas.standardized_rates(table, numbers)
        interval = wald_interval(formulas.ratio_of(exposed, base), True, level)
        if not numbers.any():
            cause = "the standard has no person-time"
        elif (one_sided := (numbers > 0) & ~table.has_both_groups).any():
            cause = f"a group has no person-time in {name_strata(labels, one_sided)}"
        else:
            group = "unexposed " if exposed.value else "exposed " if base.value else ""
            cause = f"the weighted strata have no {group}events"
        notes = [reasons.estimate_note("standardized rate ratio", interval, cause)]
        if not numbers.all():
            notes.append(f"No weight is given to {name_strata(labels, numbers == 0)}.")
        origin = self._origin("direct-ratio", explain.standardized, table, labels, numbers)
        label = f"Standardized to {standard}, Wald interval"
        return make_estimate(interval, level, label, notes, "ratio", origin)

    @quietly
    def rate_difference(self, *, level: float = 0.95) -> Estimate:
        """The Mantel-Haenszel rate difference (Greenland and Robins 1985).

        Returns an `Estimate`, whose interval has no width if there are no events.

        Examples
        --------
        >>> table = StratifiedPersonTime([(32, 52407, 2, 18790), (102, 5317, 31, 1462)])
        >>> round(table.rate_difference(), 5)
        0.00031
        """
        level, table, measure = check_level(level), self._followed, "rate_difference"
        interval = wald_interval(formulas.mantel_haenszel_rates(table, measure), False, level)
        origin = self._origin(
            f"mh-{measure}", explain.mantel_haenszel, table, self._labels, measure, self.per
        )
        notes = self._one_sided("Mantel-Haenszel rate difference")
        label = "Mantel-Haenszel, Greenland-Robins interval"
        return difference_estimate(interval, level, label, self._cause(), notes, self.per, origin)

    def attributable_fraction(self, *, among: Among = "exposed", level: float = 0.95) -> Estimate:
        """The share of cases that would not have arisen without the exposure.

        Returns an `Estimate`, from the Mantel-Haenszel rate ratio. It is negative if the exposure
        protects, and has no interval if that ratio is 0 or ∞. The population's is the exposed's
        times the share of events exposed (Greenland 1987).

        Parameters
        ----------
        among : {"exposed", "population"}
            "population" takes the exposure to be as common as it is in these data.
        level : float

        Examples
        --------
        >>> table = StratifiedPersonTime([(32, 52407, 2, 18790), (102, 5317, 31, 1462)])
        >>> round(table.attributable_fraction(), 2)
        0.15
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
        >>> table = StratifiedPersonTime([(2, 18790, 32, 52407), (31, 1462, 102, 5317)])
        >>> round(table.prevented_fraction(), 2)
        0.15
        """
        return self._fraction("prevented", among, level)

    @quietly
    def _fraction(self, kind: fractions.Kind, among: Among, level: float) -> Estimate:
        table, name = self._followed, "Mantel-Haenszel rate ratio"
        ratio = self.rate_ratio(level=level)
        if fractions.is_population(among):
            variance = formulas.mantel_haenszel_rates(table, "rate_ratio").variance
            ratio = fractions.in_strata(ratio, name, variance, table.a.sum(), table.c.sum())
        else:
            ratio = fractions.among_the_exposed(ratio, name, "Greenland-Robins")
        return fractions.fraction(kind, among, ratio, self._words, PERSON_TIME)

    def test(self) -> HypothesisTest:
        """The chi-square (score) test that the two rates are equal within strata.

        Returns a `HypothesisTest` (Breslow and Day 1987), NaN if there are no events.

        Examples
        --------
        >>> StratifiedPersonTime([(32, 52407, 2, 18790), (102, 5317, 31, 1462)]).test()
        χ² = 0.75, 1 df, p = 0.388; Score test
        """
        origin = self._origin("rate-test", explain.equal_rates, self._followed, self._labels)
        return equal_rates_test(self._followed, self._cause(), self._uninformative(), origin)

    @quietly
    def homogeneity(
        self, *, method: Literal["breslow-day", "woolf"] = "breslow-day"
    ) -> HypothesisTest:
        """Test that the rate ratio is the same in every stratum.

        Returns a `HypothesisTest`, NaN unless two strata have events and time in both groups. A
        large p-value does not show that the strata agree.

        Parameters
        ----------
        method : {"breslow-day", "woolf"}
            Pearson's chi-square at the maximum likelihood rate ratio (Breslow and Day 1987), or
            the inverse-variance Q, which a stratum with no events in one group spoils.

        Examples
        --------
        >>> StratifiedPersonTime([(32, 52407, 2, 18790), (102, 5317, 31, 1462)]).homogeneity()
        χ² = 7.47, 1 df, p = 0.006; Breslow-Day
        """
        table, used = self._followed, self._followed.is_informative
        ratio, cause = likeliest_rate_ratio(table), self._cause()
        if check_choice("method", method, ("breslow-day", "woolf")) == "woolf":
            name = "Woolf"
            result = inverse_variance_q(formulas.compare_rates(table, "rate_ratio"), used, True)
            origin = self._origin(
                "woolf-homogeneity", explain.woolf_homogeneity, table, self._labels
            )
            if (zeros := used & (table.a * table.c == 0)).any():
                cause = f"a group has no events in {name_strata(self._labels, zeros)}"
        else:
            name, result = "Breslow-Day", formulas.equal_rate_ratios(table, ratio)
            origin = self._origin(
                "rate-homogeneity", explain.equal_ratios, table, self._labels, ratio
            )
        if used.sum() < 2:
            cause = "it needs two strata that have events and time in both groups"
        notes = [reasons.undefined_test_note(name, result.statistic, cause)]
        if result.df > 0 and formulas.is_sparse(table, ratio):
            notes.append(TINY_STRATA if formulas.are_tiny(table) else SPARSE_HOMOGENEITY)
        return make_test(result, name, [*notes, *self._uninformative()], origin)

    @quietly
    def interpret(
        self,
        *,
        measure: Literal["rate_ratio", "rate_difference"] = "rate_ratio",
        level: float = 0.95,
    ) -> str:
        """The results as a paragraph, as for `Stratified.interpret`.

        Parameters
        ----------
        measure : {"rate_ratio", "rate_difference"}
        level : float
        """
        check_choice("measure", measure, RATE_MEASURES)
        return self._reading(check_level(level), measure).as_text()

    def _cause(self) -> str:
        table, used = self._followed, self._followed.has_both_groups
        if not used.any():
            return "no stratum has both exposed and unexposed person-time"
        group = "unexposed " if table.a[used].any() else "exposed " if table.c[used].any() else ""
        return f"the strata with both exposure groups have no {group}events"

    def _one_sided(self, name: str) -> list[str]:
        left = ~self._followed.has_both_groups
        strata = name_strata(self._labels, left)
        return [f"Left out of the {name}, for lacking a group: {strata}."] if left.any() else []

    def _uninformative(self) -> list[str]:
        left = ~self._followed.is_informative
        strata = name_strata(self._labels, left)
        return [f"Left out of the test, for lacking a group or events: {strata}."] * bool(
            left.any()
        )

    def _kind(self) -> str:
        return self.crude._kind()

    def _counts_table(self) -> Table:
        followed = self._followed
        if are_too_many((followed.a > 0) & (followed.c > 0)):
            return strata_summary(self._words.cells, self._counts, followed.is_informative)
        counts = np.vstack([self._counts, self._counts.sum(axis=0)])
        ratio = wald_interval(formulas.compare_rates(Followed(*counts.T), "rate_ratio"), True, 0.95)
        columns = [
            [*self._labels, "All (crude)"],
            *count_text(counts.T),
            ratio_text(ratio.value),
            np.where(
                np.isnan(ratio.lower), "a group has no events", interval_text(*ratio[1:], True)
            ),
        ]
        header = [self._words.by_heading, *self._words.cells, "Rate ratio", "95% CI"]
        return table_of(header, columns)

    def _main_results(self, level: float) -> Results:
        return {
            "Adjusted rate ratio": self.rate_ratio(level=level),
            "Adjusted rate difference": self.rate_difference(level=level),
            "Equal rates within strata": self.test(),
            "Equal rate ratios": self.homogeneity(),
        }

    def _frame(self, level: float) -> "pd.DataFrame":
        def effects(table: PersonTime) -> Results:
            return {
                "Rate ratio": table.rate_ratio(level=level),
                "Rate difference": table.rate_difference(level=level),
            }

        return strata_frame(self.strata, self.crude, effects, self._main_results(level))

    def _verdict(self, measure: str, level: float = 0.95) -> Verdict:
        names = np.array(list(map(str, self._labels)))
        return interpret.stratified_verdict(
            self._followed, names, self._words, measure, self.per, level
        )

    def _remarks(self) -> list[str]:
        return [str(self._verdict("rate_ratio").scale_remark)]

    def _reading(self, level: float, measure: str = "rate_ratio") -> Reading:
        cited = [getattr(table, measure)(level=level) for table in (self.crude, self)]
        is_adjusted = len(self._labels) > 1
        cited += [self.homogeneity()] * is_adjusted
        standing = standing_cautions(PERSON_TIME, is_adjusted=is_adjusted)
        return Reading(self._verdict(measure, level).paragraph, cited, standing)
