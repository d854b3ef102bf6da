"""Events and person-time at ordered levels of exposure, within strata."""

from collections.abc import Hashable, Iterable
from typing import Any, Literal

import numpy as np

from epiwidgets.core.checks import check_choice, check_level, check_per
from epiwidgets.core.errors import InputError
from epiwidgets.core.formats import fill, rate_text
from epiwidgets.core.labels import PERSON_TIME, LabelsArgument
from epiwidgets.core.results import Estimate
from epiwidgets.core.summary import Estimates
from epiwidgets.core.tracing import Array
from epiwidgets.stats.dose_response import formulas
from epiwidgets.stats.dose_response.levels import Counts, OrderedLevels, Scores, TrendTest
from epiwidgets.stats.person_time.calculator import PersonTime, poisson_rate
from epiwidgets.stats.person_time.stratified import StratifiedPersonTime
from epiwidgets.stats.phrases import handy_unit, listed, unit_text

_NAMES = {"crude": "Crude rate ratio", "mh": "Adjusted rate ratio"}


class DoseResponseRates(OrderedLevels):
    """Incidence rates at ordered levels of exposure.

    Parameters
    ----------
    events, time : rows of numbers
        A row for each stratum, or one plain list if there are no strata. The columns are the
        levels in order, and the first is the reference.
    levels, strata : list, optional
        Labels. By default the levels are 0, 1, 2 and the strata 1, 2, 3.
    per : float
        Rates are quoted for this many units of time.
    labels : dict, optional
        The study's own words, as for `TwoByTwo`.

    Examples
    --------
    >>> DoseResponseRates([10, 20, 30], [2000, 2000, 1500]).rate_ratios(method="crude")[2]
    4.00 (95% CI 1.96 to 8.18); Wald
    """

    def __init__(
        self,
        events: Counts,
        time: Counts,
        levels: Iterable[Hashable] | None = None,
        strata: Iterable[Hashable] | None = None,
        *,
        per: float = 1,
        labels: LabelsArgument = None,
    ) -> None:
        self._take_labels(labels)
        self._take_counts({"events": events, "time": time}, levels, strata)
        self._per = check_per(per)
        for row, column in np.argwhere((self._cases > 0) & (self._others == 0))[:1]:
            where = f" in stratum {self._strata[row]}" * (len(self._strata) > 1)
            raise InputError(
                f"time is 0 at level {self._levels[column]}{where}, but there are events. Check "
                "the order: events, time."
            )

    @property
    def events(self) -> list[list[float]]:
        """A row for each stratum, a column for each level."""
        return [row.tolist() for row in self._cases]

    @property
    def time(self) -> list[list[float]]:
        """Laid out as `events`."""
        return [row.tolist() for row in self._others]

    @property
    def per(self) -> float:
        """The amount of person-time that rates are quoted for."""
        return self._per

    def rates(self, *, level: float = 0.95) -> Estimates:
        """The rate at each level, with all strata together and exact Poisson limits.

        Returns `Estimates` (Garwood 1936): NaN with no time, and with an upper limit at 0 events.

        Examples
        --------
        >>> DoseResponseRates([10, 20, 30], [2000, 2000, 1500], per=1000).rates()[2]
        20.0 (95% CI 13.5 to 28.6); Exact Poisson, per 1,000
        """
        sums = zip(self._levels, self._cases.sum(axis=0), self._others.sum(axis=0), strict=True)
        rates = Estimates()
        for label, events, time in sums:
            name = f"rate at level {label}"
            rates[label] = poisson_rate(name, events, time, self.per, level, self._provenance)
        return rates._named("Rates", "Level")

    def rate_ratios(
        self, *, method: Literal["mh", "crude"] = "mh", level: float = 0.95
    ) -> Estimates:
        """Each level against the first, as a dict from its label to an `Estimate`.

        Returns `Estimates`. A level with no events makes a ratio 0, ∞ or NaN, with a note.

        Parameters
        ----------
        method : {"mh", "crude"}
            Mantel-Haenszel, with the interval of Greenland and Robins (1985), or all strata
            together. Without strata they are the same.
        level : float

        Examples
        --------
        >>> round(DoseResponseRates([10, 20, 30], [2000, 2000, 1500]).rate_ratios()[1], 2)
        2.0
        """
        check_choice("method", method, ("mh", "crude"))
        level = check_level(level)

        def ratio(column: int) -> Estimate:
            rows = np.column_stack(formulas.level_cells(self._cases, self._others, column))
            table = (
                PersonTime(*rows.sum(axis=0))
                if method == "crude"
                else StratifiedPersonTime(dict(zip(self._strata, rows, strict=True)))
            )
            return table._described_by(self._provenance).rate_ratio(level=level)

        return self._against_the_first(_NAMES[method], ratio)

    def trend(self, scores: Scores = None) -> TrendTest:
        """The score test for a trend in the rates across the levels (Breslow and Day 1987).

        Returns a `TrendTest`. Strata that lack events or a second score are left out, with a note,
        and it is NaN if none is left.

        Parameters
        ----------
        scores : list or dict, optional
            A number for each level, such as its midpoint. The default is 0, 1, 2 and so on.

        Examples
        --------
        >>> DoseResponseRates([10, 20, 30], [2000, 2000, 1500]).trend()
        χ² = 17.19, 1 df, p < 0.001; Score test, scores 0, 1, 2
        """
        return self._trend(scores)

    @property
    def _study(self) -> str:
        return PERSON_TIME

    def _kind(self) -> str:
        return f"Rates per {unit_text(self.per)} of person-time"

    def _main_ratios(self, method: Any, level: float) -> Estimates:
        return self.rate_ratios(method=method, level=level)

    def _ratios(self, level: float) -> dict[str, Estimates]:
        methods = ["crude", "mh"] if len(self._strata) > 1 else ["crude"]
        return {_NAMES[method]: self._main_ratios(method, level) for method in methods}

    def _frequencies(self, level: float) -> Estimates:
        return self.rates(level=level)

    def _frequencies_text(self) -> Array:
        events, time = self._cases.sum(axis=0), self._others.sum(axis=0)
        if not events.any():
            return "There were no events."
        per = handy_unit(events.sum() / time.sum()) if self.per == 1 else self.per
        rates = rate_text(events / time * per)
        return fill(
            "Per {unit} of person-time, the {crude}rate was {rates}.",
            unit=unit_text(per),
            crude="crude " * (len(self._strata) > 1),
            rates=listed(fill("{rate} for {level}", rate=rates, level=self._level_names)),
        )
