"""One 2x2 table, with its risks and odds side by side."""

from collections.abc import Hashable, Sequence
from copy import copy
from types import SimpleNamespace
from typing import Any, Self, cast

from epiwidgets.charts.panel import Panel
from epiwidgets.core.checks import check_choice
from epiwidgets.core.errors import InputError
from epiwidgets.core.labels import DESIGNS, PERSON_TIME, Design, LabelsArgument, Words
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.person_time.calculator import PersonTime
from epiwidgets.stats.person_time.stratified import StratifiedPersonTime
from epiwidgets.stats.strata.arguments import read_row
from epiwidgets.stats.strata.calculator import Stratified
from epiwidgets.widgets.framework import own_data, scene, traits
from epiwidgets.widgets.framework.base import EpiWidget
from epiwidgets.widgets.framework.own_data import call_source
from epiwidgets.widgets.framework.person_time import time_rule
from epiwidgets.widgets.two_by_two_explorer.mosaic import MOSAIC
from epiwidgets.widgets.two_by_two_explorer.rates_view import RATE_AREAS, followed, rates_scene
from epiwidgets.widgets.two_by_two_explorer.risk_and_odds import RISK_AND_ODDS
from epiwidgets.widgets.two_by_two_explorer.view import two_by_two_scene

_MADE_UP_COUNTS = (40, 60, 20, 80)
#: The letters of a heading that the charts have room for.
LONGEST_ROW, LONGEST_COLUMN = 21, 14


class TwoByTwoExplorer(EpiWidget):
    """Edit the four cells of a table, and compare its risks with its odds.

    The readouts are ``risk_difference``, ``risk_ratio``, ``odds_ratio``, ``exposed_risk``,
    ``unexposed_risk`` and ``p_value`` (Pearson). In a case-control study, those that need risks
    are NaN. For person-time they are ``rate_difference``, ``rate_ratio``, ``exposed_rate``,
    ``unexposed_rate`` and ``p_value`` (score).

    Parameters
    ----------
    table : TwoByTwo, PersonTime or four counts, optional
        The default is a made-up cohort of 200 people.
    counts : list of float, optional
        Exposed cases, exposed non-cases, unexposed cases and unexposed non-cases. They start as
        the table's, which `reset` brings back.
    design : {"cohort", "cross-sectional", "case-control"}, optional
        By default the table's. That of a `PersonTime` is "person-time", and cannot be changed.
    haldane : bool
        Whether 0.5 is added to every cell for the odds ratio. The other measures are not changed.
    labels : dict, optional
        The study's own words, as for `TwoByTwo`. They go over those of the table.

    Examples
    --------
    >>> explorer = TwoByTwoExplorer(TwoByTwo(43, 11, 3, 18))
    >>> round(explorer.values["risk_ratio"], 2), round(explorer.values["odds_ratio"], 2)
    (5.57, 23.45)
    """

    _KIND = "TwoByTwoExplorer"

    counts = traits.Setting(read_row)
    design = traits.one_of((*DESIGNS, PERSON_TIME))
    haldane = traits.flag()

    def __init__(
        self,
        table: TwoByTwo | PersonTime | Sequence[float] | None = None,
        *,
        counts: Sequence[float] | None = None,
        design: str | None = None,
        haldane: bool = False,
        labels: LabelsArgument = None,
        **options: Any,
    ) -> None:
        self._is_own = table is not None
        original = _as_one_table(table, design)
        if labels is not None:
            original = copy(original)._described_by(
                own_data.relabeled(original._provenance, labels)
            )
        self._original = original
        self._has_rates = isinstance(original, PersonTime)
        self._original_design = original.design if isinstance(original, TwoByTwo) else PERSON_TIME
        settings = {
            "counts": self._original.counts if counts is None else counts,
            "design": self._original_design if design is None else design,
            "haldane": haldane,
        }
        super().__init__(settings, options)

    @property
    def table(self) -> Any:
        """The table with its current counts and design. The one passed in is never changed."""
        original, provenance = self._original, self._original._provenance
        is_edited = tuple(self.counts) != original.counts
        if not is_edited and self.design == self._original_design:
            return original
        if is_edited and self._is_own:
            provenance = own_data.marked_as_edited(provenance)
        if isinstance(original, PersonTime):
            return PersonTime(*self.counts, per=original.per)._described_by(provenance)
        return TwoByTwo(*self.counts, design=self.design)._described_by(provenance)

    def _panels(self) -> tuple[Panel, ...]:
        return (RATE_AREAS,) if self._has_rates else (MOSAIC, RISK_AND_ODDS)

    def _variant(self) -> Hashable:
        return self._has_rates

    def _constant_inputs(self) -> dict[str, Any]:
        provenance = self._original._provenance
        designs = (PERSON_TIME,) if self._has_rates else DESIGNS
        return {
            "is_own": self._is_own,
            "original": list(self._original.counts),
            "original_design": self._original_design,
            **{k: v for d in designs for k, v in _word_inputs(provenance.words(d), d).items()},
            **self._rate_unit(),
            "title": provenance.title or ("Two rates" if self._has_rates else "The 2×2 table"),
            **own_data.note_inputs(provenance.notes),
            "source": provenance.source_line,
        }

    def _rate_unit(self) -> dict[str, float]:
        return {"per": self._original.per} if isinstance(self._original, PersonTime) else {}

    def _python_data(self) -> list[str]:
        table = self._original
        words = own_data.labels_source(table._provenance, self._original_design)
        if not self._is_own:
            return [f"{name}={own_data.literal(value)}" for name, value in words.items()]
        study: dict[str, Any] = self._rate_unit() or {"design": self._original_design}
        return [call_source(type(table).__name__, *table.counts, **study, **words)]

    def _settings_from_data(self) -> dict[str, Any]:
        if not self._is_own:
            return {}
        return {"counts": list(self._original.counts), "design": self._original_design}

    def _methods(self) -> list[str]:
        if self._has_rates:
            return ["wald-rate_difference", "wald-rate_ratio", "rate-test"]
        of_risks = ["wilson", "wald-risk_difference", "wald-risk_ratio"]
        return [
            *([] if self.design == "case-control" else of_risks),
            "wald-odds_ratio",
            *(["haldane"] if self.haldane else []),
            "pearson",
        ]

    def _sources(self) -> list[str]:
        return [self._original.citation]

    def _saved_data(self) -> dict[str, Any]:
        if not self._is_own:
            return {"labels": self._original.labels} if self._original.labels else {}
        provenance = own_data.saved_provenance(self._original._provenance)
        return {**self._settings_from_data(), **self._rate_unit(), "provenance": provenance}

    @classmethod
    def _rebuild(cls, settings: dict[str, Any], data: dict[str, Any]) -> Self:
        if "counts" not in data:
            return cls(**settings, labels=data.get("labels"))
        table = (
            PersonTime(*data["counts"], per=data["per"])
            if "per" in data
            else TwoByTwo(*data["counts"], design=data["design"])
        )
        return cls(
            table._described_by(own_data.restored_provenance(data["provenance"])), **settings
        )

    def _check_shapes(self, settings: dict[str, Any]) -> None:
        if not self._has_rates:
            check_choice("design (for counts of people)", settings["design"], DESIGNS)
            return
        check_choice("design (for a PersonTime)", settings["design"], (PERSON_TIME,))
        if settings["haldane"]:
            raise InputError("haldane corrects an odds ratio, and person-time gives none.")

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        of_rates = [time_rule(followed(s))] if self._has_rates else []
        return [scene.people_rule("counts", s.counts, "A count"), *of_rates]

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        return rates_scene(s) if self._has_rates else two_by_two_scene(s)


def _word_inputs(words: Words, design: str) -> dict[str, Any]:
    """With the headings of the rows and of the columns, cut to fit the charts."""
    rows = own_data.shortened([words.exposed_heading, words.unexposed_heading], LONGEST_ROW)
    columns = own_data.shortened([words.cases_heading, words.noncases_heading], LONGEST_COLUMN)
    return {**words.inputs(design), f"{design}_short": rows + columns}


def _as_one_table(table: object, design: str | None) -> TwoByTwo | PersonTime:
    if isinstance(table, TwoByTwo | PersonTime):
        return table
    if isinstance(table, Stratified | StratifiedPersonTime):
        raise InputError(
            f"table must be one 2x2 table, but got {own_data.described(table)}. Pass table.crude "
            "or one of table.strata, or use epi.StratifiedExplorer(table)."
        )
    if hasattr(table, "_repr_html_"):
        raise InputError(
            f"table must be a TwoByTwo or a PersonTime, but got {own_data.described(table)}. "
            "Make one from four counts, or with epi.tabulate(frame, exposure=..., outcome=...)."
        )
    counts = read_row("table", _MADE_UP_COUNTS if table is None else table)
    return TwoByTwo(*counts, design=cast(Design, "cohort" if design is None else design))
