"""Events and person-time in an exposed and an unexposed group."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np

from epiwidgets.core.checks import (
    are_whole,
    check_choice,
    check_count,
    check_level,
    check_per,
    require_whole,
)
from epiwidgets.core.citations import Provenance
from epiwidgets.core.display import Table, table_of
from epiwidgets.core.errors import InputError
from epiwidgets.core.formats import count_text, name_strata
from epiwidgets.core.labels import PERSON_TIME, Group, LabelsArgument
from epiwidgets.core.measures import Interval, wald_interval
from epiwidgets.core.primitives import first_of
from epiwidgets.core.results import Estimate, HypothesisTest, Origin, make_estimate, make_test
from epiwidgets.core.summary import Results, long_frame
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.calculator import Calculator
from epiwidgets.stats.one_table import exact, fractions
from epiwidgets.stats.one_table.fractions import Among
from epiwidgets.stats.one_table.interpret import for_small_counts
from epiwidgets.stats.person_time import explain, formulas, interpret
from epiwidgets.stats.person_time.formulas import Followed, exact_rate_ratio
from epiwidgets.stats.phrases import Reading, standing_cautions

if TYPE_CHECKING:
    import pandas as pd


@quietly
def poisson_rate(
    name: str, events: Array, time: Array, per: float, level: float, provenance: Provenance
) -> Estimate:
    level = check_level(level)
    count = formulas.poisson_interval(events, level)
    label, notes = "Exact Poisson", []
    if not time:
        notes.append(f"The {name} is undefined: there is no person-time.")
    elif not are_whole(events):
        label = "Gamma"
        notes.append("The events are fractional, so their limits lie between exact Poisson ones.")
    label += "" if per == 1 else f", per {per:,.15g}"
    origin = Origin(("poisson",), explain.rate, (count, time, per), provenance)
    return make_estimate(formulas.per_unit(count, time / per), level, label, notes, "rate", origin)


ARGUMENTS = ("exposed_events", "exposed_time", "unexposed_events", "unexposed_time")
NO_WIDTH = "The interval has no width, because there are no events. It understates the uncertainty."


class PersonTime(Calculator):
    """Two incidence rates.

    Parameters
    ----------
    exposed_events, exposed_time, unexposed_events, unexposed_time : float
        Both times must be in the same unit, such as person-years.
    per : float
        Rates and their difference are quoted for this many units of time.
    labels : dict, optional
        The study's own words, such as ``{"exposed": "smokers", "outcome": "death"}``. The keys are
        exposure, exposed, unexposed, outcome, cases, noncases, by, strata and good.

    Examples
    --------
    >>> doctors = PersonTime(630, 142_247, 101, 39_220, per=1000)
    >>> doctors.rate()
    4.43 (95% CI 4.09 to 4.79); Exact Poisson, per 1,000
    >>> doctors.rate_ratio()
    1.72 (95% CI 1.39 to 2.12); Wald
    """

    def __init__(
        self,
        exposed_events: float,
        exposed_time: float,
        unexposed_events: float,
        unexposed_time: float,
        *,
        per: float = 1,
        labels: LabelsArgument = None,
    ) -> None:
        self._take_labels(labels)
        given = (exposed_events, exposed_time, unexposed_events, unexposed_time)
        self._followed = Followed(*map(np.float64, map(check_count, ARGUMENTS, given)))
        check_time(self._followed)
        self._per = check_per(per)

    @property
    def counts(self) -> tuple[float, ...]:
        """The four numbers, in the order they were given."""
        return tuple(map(float, self._followed))

    @property
    def per(self) -> float:
        """The amount of person-time that rates are quoted for."""
        return self._per

    def counts_frame(self) -> "pd.DataFrame":
        """The counts in long form, for a regression or for `tabulate`.

        Returns a pandas frame with the columns ``exposed, events, time``.
        Exposure is coded 1 and 0, and rows of zero are kept.

        Examples
        --------
        >>> table = PersonTime(40, 1800, 20, 2100)
        >>> table.counts_frame()["events"].tolist()
        [40, 20]
        """
        return long_frame(self.counts, None, has_time=True)

    def rate(self, *, group: Group = "exposed", level: float = 0.95) -> Estimate:
        """Events over person-time, with exact Poisson limits.

        Returns an `Estimate` (Garwood 1936): NaN with no time, and with an upper limit at 0 events.

        Parameters
        ----------
        group : {"exposed", "unexposed"}
        level : float

        Examples
        --------
        >>> PersonTime(40, 1800, 20, 2100, per=1000).rate()
        22.2 (95% CI 15.9 to 30.3); Exact Poisson, per 1,000
        """
        is_exposed = check_choice("group", group, ("exposed", "unexposed")) == "exposed"
        events, time = self._followed[:2] if is_exposed else self._followed[2:]
        return poisson_rate(f"rate in the {group}", events, time, self.per, level, self._provenance)

    @quietly
    def rate_ratio(
        self, *, method: Literal["wald", "exact"] = "wald", level: float = 0.95
    ) -> Estimate:
        """The rate in the exposed over that in the unexposed.

        Returns an `Estimate` (Breslow and Day 1987). If one group has no events it is 0 or ∞, and
        only "exact" gives an interval.

        Parameters
        ----------
        method : {"wald", "exact"}
            Log limits, or exact ones given the total of events.
        level : float

        Examples
        --------
        >>> PersonTime(40, 1800, 20, 2100, per=1000).rate_ratio()
        2.33 (95% CI 1.36 to 3.99); Wald
        """
        level, table = check_level(level), self._followed
        if check_choice("method", method, ("wald", "exact")) == "exact":
            require_whole([table.a, table.c], method, "wald")
            label, interval = "Exact conditional", exact_rate_ratio(table, level)
        else:
            label, fit = "Wald", formulas.compare_rates(table, "rate_ratio")
            interval = wald_interval(fit, True, level)
        notes = [exact.end_note("rate ratio", interval, self._cause())]
        origin = self._origin(
            f"{method}-rate_ratio", explain.compared, table, "rate_ratio", method, self.per
        )
        return make_estimate(interval, level, label, notes, "ratio", origin)

    @quietly
    def rate_difference(self, *, level: float = 0.95) -> Estimate:
        """The rate in the exposed minus that in the unexposed, with Wald limits.

        Returns an `Estimate` (Rothman et al. 2008), whose interval has no width at 0 events.

        Examples
        --------
        >>> PersonTime(40, 1800, 20, 2100, per=1000).rate_difference()
        12.7 (95% CI 4.65 to 20.8); Wald, per 1,000
        """
        level, table = check_level(level), self._followed
        fit = formulas.compare_rates(table, "rate_difference")
        origin = self._origin(
            "wald-rate_difference", explain.compared, table, "rate_difference", "wald", self.per
        )
        interval = wald_interval(fit, False, level)
        return difference_estimate(interval, level, "Wald", self._cause(), [], self.per, origin)

    def attributable_fraction(self, *, among: Among = "exposed", level: float = 0.95) -> Estimate:
        """The share of cases that would not have arisen without the exposure.

        Returns an `Estimate`, negative if the exposure protects. Its limits come from the exact
        limits of the rate ratio, so they exist at 0 events; with fractional events, from Wald's.

        Parameters
        ----------
        among : {"exposed", "population"}
            "population" takes the exposure to be as common as it is in these data.
        level : float

        Examples
        --------
        >>> round(PersonTime(41, 28010, 15, 19017).attributable_fraction(), 2)
        0.46
        """
        return self._fraction("attributable", among, level)

    def prevented_fraction(self, *, among: Among = "exposed", level: float = 0.95) -> Estimate:
        """The share of the cases expected without the exposure that it prevented.

        Returns an `Estimate`, negative if the exposure harms. Among the exposed it is a vaccine's
        efficacy, 1 minus the rate ratio. The limits are as for `attributable_fraction`.

        Parameters
        ----------
        among, level
            As for `attributable_fraction`.

        Examples
        --------
        >>> round(PersonTime(8, 2214, 162, 2222).prevented_fraction(), 2)
        0.95
        """
        return self._fraction("prevented", among, level)

    @quietly
    def _fraction(self, kind: fractions.Kind, among: Among, level: float) -> Estimate:
        table = self._followed
        is_exact = are_whole([table.a, table.c])
        ratio = self.rate_ratio(method="exact" if is_exact else "wald", level=level)
        limits = "exact" if is_exact else "Wald"
        if fractions.is_population(among):
            ratio = fractions.in_person_time(table.t1 / table.time, ratio, limits)
        else:
            ratio = fractions.among_the_exposed(ratio, "rate ratio", limits)
        return fractions.fraction(kind, among, ratio, self._words, PERSON_TIME)

    def test(self, *, method: Literal["score", "exact", "midp"] = "score") -> HypothesisTest:
        """Test that the two rates are equal.

        Returns a `HypothesisTest` (Breslow and Day 1987). With no events the score test is NaN, and
        the others give 1.

        Parameters
        ----------
        method : {"score", "exact", "midp"}
            The chi-square test, or twice the smaller binomial tail given the total of events. In
            "midp" the observed count has half its weight. "exact" agrees with the exact limits
            of `rate_ratio`.

        Examples
        --------
        >>> PersonTime(40, 1800, 20, 2100, per=1000).test()
        χ² = 10.16, 1 df, p = 0.001; Score test
        """
        if check_choice("method", method, ("score", "exact", "midp")) != "score":
            return self._exact_test(method)
        table = Followed(*map(np.atleast_1d, self._followed))
        origin = self._origin("rate-test", explain.equal_rates, table, ["of all"])
        return equal_rates_test(table, self._cause(), [], origin)

    def _exact_test(self, method: str) -> HypothesisTest:
        table, midp = self._followed, method == "midp"
        require_whole([table.a, table.c], method, "score")
        note = exact.DOUBLED_TAIL
        if not table.is_informative:
            note = f"The test can show nothing: {self._cause()}."
        keys = "rate-test-exact" + " midp" * midp
        origin = self._origin(keys, explain.exact_test, table, midp)
        result = (np.nan, np.nan, formulas.exact_p_value(table, midp=midp))
        return make_test(result, "Mid-p exact" if midp else "Exact binomial", [note], origin)

    def _cause(self) -> Array:
        a, t1, c, t0 = self._followed
        return first_of(
            (t1 == 0, "there is no exposed person-time"),
            (t0 == 0, "there is no unexposed person-time"),
            (a + c == 0, "there are no events"),
            (a == 0, f"there are no {self._words.people('events', 'exposed')}"),
            otherwise=f"there are no {self._words.people('events', 'unexposed')}",
        )

    @property
    def _needs_exact(self) -> bool:
        a, _, c, _ = table = self._followed
        return bool(table.is_informative and min(a, c) < 5) and are_whole([a, c])

    @property
    def _unit(self) -> str:
        return f"per {'unit' if self.per == 1 else f'{self.per:,.15g} units'} of person-time"

    def _kind(self) -> str:
        return f"Rates {self._unit}"

    def _counts_table(self) -> Table:
        a, t1, c, t0 = self._followed
        columns = count_text(np.array([[a, c, a + c], [t1, t0, t1 + t0]]))
        words = self._words
        groups = [words.exposed_heading, words.unexposed_heading, "Total"]
        return table_of(["Group", words.cases_heading, "Person-time"], [groups, *columns])

    def _main_results(self, level: float) -> Results:
        results: dict[str, Estimate | HypothesisTest] = {
            f"Rate {self._words.in_exposed}": self.rate(level=level),
            f"Rate {self._words.in_unexposed}": self.rate(group="unexposed", level=level),
            "Rate difference": self.rate_difference(level=level),
            "Rate ratio": self.rate_ratio(level=level),
        }
        if self._needs_exact:
            results["Rate ratio, exact"] = self.rate_ratio(method="exact", level=level)
        return results | {"Equal rates": self.test()}

    def _reading(self, level: float) -> Reading:
        sentences = list(interpret.verdict(self._followed, self._words, self.per, level))
        cited = [self.rate_ratio(level=level)]
        if self._needs_exact:
            cited.append(self.rate_ratio(method="exact", level=level))
            sentences.append(for_small_counts(cited[-1], "exact"))
        return Reading(sentences, cited, standing_cautions(PERSON_TIME, is_adjusted=False))


def check_time(table: Followed, labels: Sequence[Hashable] | None = None) -> None:
    for group, events, time in ("exposed", *table[:2]), ("unexposed", *table[2:]):
        if (impossible := (events > 0) & (time == 0)).any():
            where = "" if labels is None else f" in {name_strata(labels, impossible)}"
            raise InputError(
                f"{group}_time is 0{where}, but there are {group} events. "
                f"Check the order: {', '.join(ARGUMENTS)}."
            )


def difference_estimate(
    interval: Interval,
    level: float,
    label: str,
    cause: Array,
    notes: list[str],
    per: float,
    origin: Origin,
) -> Estimate:
    if np.isnan(interval.value):
        notes = [f"The rate difference is undefined: {cause}.", *notes]
    elif interval.lower == interval.upper:
        notes = [NO_WIDTH, *notes]
    label += "" if per == 1 else f", per {per:,.15g}"
    return make_estimate(formulas.scaled(interval, per), level, label, notes, "rate", origin)


@quietly
def equal_rates_test(
    table: Followed, cause: Array, notes: list[str], origin: Origin
) -> HypothesisTest:
    result, used = formulas.equal_rates(table), table.is_informative
    expected = formulas.fitted_exposed_events(table, 1).value[used].sum()
    if np.isnan(result.statistic):
        notes = [f"The test is undefined: {cause}.", *notes]
    elif min(expected, table.events[used].sum() - expected) < 5:
        notes = ["An expected count is below 5, so the chi-square p-value is rough.", *notes]
    return make_test(result, "Score test", notes, origin)
