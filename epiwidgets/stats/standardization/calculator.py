"""A population's events by age: crude, age-specific and standardized rates."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epiwidgets.core.alerts import warn_of
from epiwidgets.core.checks import (
    are_whole,
    check_count,
    check_counts,
    check_labels,
    check_level,
    check_per,
    check_same_order,
)
from epiwidgets.core.display import MAX_PRINTED_ROWS, Table, table_of
from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.formats import count_text, list_text, rate_text
from epiwidgets.core.labels import LabelsArgument
from epiwidgets.core.measures import Interval
from epiwidgets.core.results import Estimate, explanation, interval_of
from epiwidgets.core.summary import Estimates, Results, result_rows, results_frame
from epiwidgets.core.tracing import quietly
from epiwidgets.stats.calculator import Calculator
from epiwidgets.stats.person_time.calculator import poisson_rate
from epiwidgets.stats.person_time.formulas import per_unit, poisson_interval
from epiwidgets.stats.phrases import Reading
from epiwidgets.stats.standardization import direct, formulas, indirect, interpret
from epiwidgets.stats.standardization.age_bands import age_alerts
from epiwidgets.stats.standardization.age_matching import read_ages, unlabeled_ages
from epiwidgets.stats.standardization.decomposition import RateDecomposition, decompose
from epiwidgets.stats.standardization.direct import AgeCounts
from epiwidgets.stats.standardization.indirect import Expected, Smr, SmrMethod

if TYPE_CHECKING:
    import pandas as pd


Standard: TypeAlias = str | Iterable[float] | Mapping[Any, float]
Reference: TypeAlias = "Rates | Mapping[Any, float] | Iterable[float]"


class Rates(Calculator):
    """Events and population (or person-time) in each age band.

    Parameters
    ----------
    events : list of float, or float
        One total for all ages is enough for `crude`, `expected` and `smr`.
    population : list of float
    ages : list, optional
        Labels such as "<1", "1-4" or "85+", in any order. Bands are matched to a standard or to
        another population by their ages, and the finer side is merged to fit. With no ages, rows
        can only be matched to a list of weights or to other `Rates` without ages.
    per : float
        Rates are quoted for this many people.
    labels : dict, optional
        The study's own words, such as ``{"outcome": "death", "cases": "deaths"}``.

    Examples
    --------
    >>> town = Rates([12, 85, 410], [52_000, 26_000, 15_000], ages=["0-44", "45-64", "65+"])
    >>> town.crude()
    545.2 (95% CI 498.7 to 594.7); Exact Poisson, per 100,000
    >>> round(town.direct("us-2000").value, 1)
    433.1
    """

    def __init__(
        self,
        events: Iterable[float] | float,
        population: Iterable[float],
        ages: Iterable[Hashable] | None = None,
        per: float = 100_000,
        *,
        labels: LabelsArgument = None,
    ) -> None:
        self._take_labels(labels)
        is_total = isinstance(events, Real)
        #: One number for each band, or one for all.
        self._given = (
            np.array([check_count("events", events)])
            if is_total
            else check_counts("events", events, "a list with a count for each band, or one total")
        )
        self._population = check_counts(
            "population", population, "a list with a size for each band"
        )
        size = len(self._population)
        self._has_bands = len(self._given) == size
        if not (self._has_bands or is_total):
            raise InputError(
                f"events has {len(self._given)} numbers and population has {size}. "
                "Give both a number for each age band."
            )
        if names := self._provenance.labels.strata:
            if ages is not None:
                raise InputError("ages and labels['strata'] both name the bands. Leave one out.")
            ages = names
        if ages is None:
            self._ages = unlabeled_ages(size)
        else:
            self._ages = read_ages(check_labels("ages", ages, size))
        check_same_order({"events": events, "population": population}, self.ages)
        people = self._population if self._has_bands else np.full(size, self._population.sum())
        if (impossible := (self._given > 0) & (people == 0)).any():
            bands = list_text(np.array(list(map(str, self._ages.labels))), impossible)
            raise InputError(
                f"population is 0 where there are events (band {bands}). Fill in the population, "
                "or merge the band with its neighbor."
            )
        self._per = check_per(per)
        if bands := self._ages.bands:
            remedy = "Give ages= the groups' labels, such as '0-4', or for years, such as '1 year'."
            known = self._given if self._has_bands else np.zeros(size)
            alerts = age_alerts(bands, self._ages.labels, known, self._population, remedy)
            self._ages = self._ages._replace(notes=[*alerts, *self._ages.notes])
            warn_of(alerts)

    @property
    def events(self) -> list[float]:
        """The events of each band, in the order given; or a list of just their total."""
        return list(self._given.tolist())

    @property
    def population(self) -> list[float]:
        """The population of each band, in the order given."""
        return list(self._population.tolist())

    @property
    def ages(self) -> list[Hashable] | None:
        """The labels as given, or None."""
        return list(self._ages.labels) if self._ages.is_labeled else None

    @property
    def per(self) -> float:
        """The population that rates are quoted for."""
        return self._per

    def crude(self, *, level: float = 0.95) -> Estimate:
        """All events over the whole population, with exact Poisson limits.

        Returns an `Estimate` (Garwood 1936), which has an upper limit even at 0 events.

        Examples
        --------
        >>> Rates([10, 90], [5000, 3000]).crude()
        1250.0 (95% CI 1017.0 to 1520.3); Exact Poisson, per 100,000
        """
        events, people = self._given.sum(), self._population.sum()
        return poisson_rate("crude rate", events, people, self.per, level, self._provenance)

    def age_specific(self, *, level: float = 0.95) -> Estimates:
        """Each band's rate, as a dict from its label to an `Estimate`.

        Returns `Estimates` with limits as for `crude`. A band with no people is NaN.

        Examples
        --------
        >>> [rate.value for rate in Rates([10, 90], [5000, 3000]).age_specific().values()]
        [200.0, 3000.0]
        """
        bands = zip(self._ages.labels, self._events, self._population, strict=True)
        return Estimates(
            (
                age,
                poisson_rate(
                    f"rate of band {age}", events, people, self.per, level, self._provenance
                ),
            )
            for age, events, people in bands
        )._named("Age-specific rates", "Band")

    def direct(
        self,
        standard: Standard,
        *,
        method: Literal["gamma", "tiwari", "dobson"] = "gamma",
        level: float = 0.95,
    ) -> Estimate:
        """The rate that this population would have with the ages of a standard.

        Returns an `Estimate`, NaN if the standard gives weight to a band with no people. At 0
        events the gamma methods still give an upper limit.

        Parameters
        ----------
        standard : str, dict or list
            A name such as "who-2000-2025", ``{age label: weight}``, or a weight for each row.
        method : {"gamma", "tiwari", "dobson"}
            The limits of Fay and Feuer (1997), Tiwari et al. (2006) or Dobson et al. (1991).
        level : float

        Examples
        --------
        >>> round(Rates([10, 90], [5000, 3000]).direct([3, 1]), 1)
        900.0
        """
        return direct.adjusted_rate(self._counts, standard, method, level)

    @quietly
    def variance_shares(self, standard: Standard) -> dict[str, float]:
        """Each band's share of the variance of the directly standardized rate.

        Returns a dict from label to share. The shares are NaN if there are no events.

        Examples
        --------
        >>> round(max(Rates([10, 90], [5000, 3000]).variance_shares([3, 1]).values()), 2)
        0.74
        """
        (bands,), _, _ = direct.on_common_bands([self._counts], standard)
        return dict(
            zip(bands.labels, formulas.variance_shares(*bands.arrays).tolist(), strict=True)
        )

    def ratio(self, other: "Rates", standard: Standard, *, level: float = 0.95) -> Estimate:
        """This population's directly standardized rate over another's, with log limits.

        Returns an `Estimate` (Breslow and Day 1987): 0 or ∞, with no interval, if one has no
        events.

        Examples
        --------
        >>> round(Rates([10, 90], [5000, 3000]).ratio(Rates([4, 40], [4000, 2000]), [3, 1]), 2)
        1.57
        """
        return direct.compared(self._counts, _counts_of("other", other), standard, True, level)

    def difference(self, other: "Rates", standard: Standard, *, level: float = 0.95) -> Estimate:
        """This population's directly standardized rate minus another's, with Wald limits.

        Returns an `Estimate` (Breslow and Day 1987), whose interval has no width at 0 events.

        Examples
        --------
        >>> round(Rates([10, 90], [5000, 3000]).difference(Rates([4, 40], [4000, 2000]), [3, 1]), 1)
        325.0
        """
        return direct.compared(self._counts, _counts_of("other", other), standard, False, level)

    def decompose(self, other: "Rates") -> RateDecomposition:
        """This crude rate minus another's, split into age structure and age-specific rates.

        Returns a `RateDecomposition` (Kitagawa 1955), in which ``difference == from_ages +
        from_rates``. A band with 0 events has a rate of 0. One where only one population has people
        counts wholly as age structure.

        Examples
        --------
        >>> parts = Rates([10, 90], [5000, 3000]).decompose(Rates([4, 40], [4000, 2000]))
        >>> round(parts.difference), round(parts.from_ages), round(parts.from_rates)
        (517, 98, 419)
        """
        return decompose(self._counts, _counts_of("other", other))

    def expected(self, reference: Reference) -> Expected:
        """The events to expect at the reference's age-specific rates: a float, with `notes`.

        Returns an `Expected`, NaN if the reference has no people in a band where this one has.

        Examples
        --------
        >>> Rates([10, 90], [5000, 3000]).expected(Rates([4, 40], [4000, 2000]))
        65
        """
        return indirect.expected(*self._with(reference))

    def smr(self, reference: Reference, *, method: SmrMethod = "exact", level: float = 0.95) -> Smr:
        """Observed over expected events.

        Returns an `Smr` (Breslow and Day 1987): NaN if no events are expected, and 0 with an upper
        limit if none were observed.

        Parameters
        ----------
        reference : Rates or dict
            Or its published rates, as ``{age label: rate}``, in this population's `per`. They
            count as known without error.
        method : {"exact", "byar", "midp"}
        level : float

        Examples
        --------
        >>> Rates([10, 90], [5000, 3000]).smr(Rates([4, 40], [4000, 2000]))
        1.54 (95% CI 1.25 to 1.87); SMR, exact Poisson interval
        >>> Rates(100, [5000, 3000], ["0-64", "65+"]).smr({"0-64": 100, "65+": 2000})
        1.54 (95% CI 1.25 to 1.87); SMR, exact Poisson interval
        """
        return indirect.ratio(*self._with(reference), method, level)

    def indirect(
        self, reference: "Rates", *, method: SmrMethod = "exact", level: float = 0.95
    ) -> Estimate:
        """The SMR times the crude rate of the reference; options as for `smr`.

        Returns an `Estimate`, which is NaN or 0 where the SMR is.

        Examples
        --------
        >>> round(Rates([10, 90], [5000, 3000]).indirect(Rates([4, 40], [4000, 2000])), 1)
        1128.2
        """
        return indirect.adjusted_rate(*self._with(reference), method, level)

    def to_frame(
        self,
        standard: Standard | None = None,
        *,
        reference: "Reference | None" = None,
        level: float = 0.95,
    ) -> "pd.DataFrame":
        """A row for each band's rate, the crude rate, and the adjusted rates that are asked for."""
        rows = [
            row
            for age, rate in (self.age_specific(level=level) if self._has_bands else {}).items()
            for row in result_rows({"Age-specific rate": rate}, age=age)
        ]
        frame = results_frame(rows + result_rows(self._results(standard, reference, level)), "age")
        frame.attrs.update(notes=list(self.notes), citation=self.citation, labels=self.labels)
        return frame

    def explain(
        self,
        standard: Standard | None = None,
        *,
        reference: "Reference | None" = None,
        level: float = 0.95,
    ) -> str:
        """The working of the crude rate, and of the adjusted rates that are asked for."""
        return explanation(self._results(standard, reference, level))

    @quietly
    def interpret(
        self,
        standard: Standard | None = None,
        *,
        reference: "Reference | None" = None,
        level: float = 0.95,
    ) -> str:
        """The crude rate as a paragraph, with the adjusted rates that are asked for.

        Given both a standard and a reference with the same ages, it compares the two populations.
        """
        return self._reading(check_level(level), standard, reference).as_text()

    @property
    def _events(self) -> NDArray[np.float64]:
        if not self._has_bands:
            raise InputError(
                "This needs the events in each age band, but Rates was given only their total. "
                "Give it a list, or use .smr(reference), for which the total is enough."
            )
        return self._given

    def _with(self, reference: Reference) -> tuple[AgeCounts, AgeCounts]:
        """For the indirect method, which only adds up this population's events."""
        own = AgeCounts(self._given, self._population, self._ages, self.per, self._provenance)
        if isinstance(reference, Rates):
            return own, reference._counts
        return own, indirect.reference_rates(reference, own)

    @property
    def _counts(self) -> AgeCounts:
        return AgeCounts(self._events, self._population, self._ages, self.per, self._provenance)

    @property
    def _count_method(self) -> SmrMethod:
        return "exact" if are_whole(self._given.sum()) else "byar"

    def _results(
        self, standard: Standard | None, reference: "Reference | None", level: float
    ) -> Results:
        results = dict(self._main_results(level))
        if standard is not None:
            results["Directly adjusted rate"] = self.direct(standard, level=level)
        if reference is not None:
            method = self._count_method
            results["SMR"] = self.smr(reference, method=method, level=level)
            if isinstance(reference, Rates):
                results["Indirectly adjusted rate"] = self.indirect(
                    reference, method=method, level=level
                )
        return results

    def _kind(self) -> str:
        return f"Rates per {self.per:,.15g}"

    def _counts_table(self) -> Table:
        events, population = (
            np.append(counts[:MAX_PRINTED_ROWS], counts.sum())
            for counts in (self._given, self._population)
        )
        is_known = np.append(np.full(len(population) - 1, self._has_bands), True)
        events = np.where(is_known, events if self._has_bands else events[-1], 0)
        rate = per_unit(poisson_interval(events, 0.95), population / self.per)
        value, lower, upper = map(rate_text, rate)
        limits = np.strings.add(np.strings.add(lower, " to "), upper)
        columns = [
            [*self._ages.labels[:MAX_PRINTED_ROWS], "All (crude)"],
            np.where(is_known, count_text(events), ""),
            count_text(population),
            np.where(is_known, value, ""),
            np.where(population > 0, np.where(is_known, limits, ""), "no population"),
        ]
        words, unnamed = self._words, "Age" if self._ages.bands else "Band"
        band = words.by_heading if self._provenance.labels.by else unnamed
        header = [band, words.cases_heading, "Population", "Rate", "95% CI"]
        return table_of(header, columns, hidden=len(self._population) - MAX_PRINTED_ROWS)

    def _main_results(self, level: float) -> Results:
        return {"Crude rate": self.crude(level=level)}

    def _reading(
        self, level: float, standard: Standard | None = None, reference: "Reference | None" = None
    ) -> Reading:
        cited, standing = [self.crude(level=level)], []
        by_band = self._given / self._population * self.per if self._has_bands else np.zeros(1)
        said = interpret.crude(cited[0], by_band, self._ages.labels, self.per, self._words)
        if standard is not None:
            name = direct.on_common_bands([self._counts], standard)[1].name
            cited.append(self.direct(standard, level=level))
            said += interpret.direct(cited[-1], name, self.per)
            standing.append(interpret.ONLY_AN_INDEX)
        if reference is not None:
            ratio = self.smr(reference, method=self._count_method, level=level)
            if (
                standard is not None
                and isinstance(reference, Rates)
                and direct.share_ages([self._counts, reference._counts])
            ):
                cited.append(self.ratio(reference, standard, level=level))
                said += self._against(reference, standard, cited[-1], ratio)
            cited.append(ratio)
            said += interpret.indirect(ratio, ratio.observed, ratio.expected)
            standing.append(interpret.OWN_WEIGHTS)
        return Reading(said, cited, standing)

    def _against(self, other: "Rates", standard: Standard, ratio: Estimate, smr: Smr) -> list[str]:
        bands, chosen, _ = direct.on_common_bands([self._counts, other._counts], standard)
        names = interpret.side_names(self._provenance.labels)
        first, second = (
            interpret.Side(name, each.events, each.population)
            for name, each in zip(names, bands, strict=True)
        )
        direct_ratio, indirect_ratio = (Interval(*np.array(interval_of(e))) for e in (ratio, smr))
        compared = interpret.Compared(
            first, second, np.array(bands[0].labels), bands[0].weights, direct_ratio, indirect_ratio
        )
        return interpret.comparison(compared, chosen.name, self._words, ratio.level)


def _counts_of(name: str, value: object) -> AgeCounts:
    if not isinstance(value, Rates):
        raise InputError(
            f"{name} must be a Rates, but got {shown(value)}. "
            "Make one with epi.Rates(events, population, ages=...)."
        )
    return value._counts
