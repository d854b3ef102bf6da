"""One 2x2 table, with its risks and odds side by side."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, Self

from epiwidgets.charts.panel import Panel
from epiwidgets.core.errors import InputError
from epiwidgets.core.labels import DESIGNS
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.strata.arguments import read_row
from epiwidgets.stats.strata.calculator import Stratified
from epiwidgets.widgets.framework import own_data, scene, traits
from epiwidgets.widgets.framework.base import EpiWidget
from epiwidgets.widgets.framework.own_data import call_source
from epiwidgets.widgets.two_by_two_explorer.mosaic import MOSAIC
from epiwidgets.widgets.two_by_two_explorer.risk_and_odds import RISK_AND_ODDS
from epiwidgets.widgets.two_by_two_explorer.view import two_by_two_scene

_MADE_UP_COUNTS = (40, 60, 20, 80)


class TwoByTwoExplorer(EpiWidget):
    """Edit the four cells of a table, and compare its risks with its odds.

    The readouts are ``risk_difference``, ``risk_ratio``, ``odds_ratio``, ``exposed_risk``,
    ``unexposed_risk`` and ``p_value`` (Pearson). In a case-control study, those that need risks
    are NaN.

    Parameters
    ----------
    table : TwoByTwo or four counts, optional
        The default is a made-up cohort of 200 people.
    counts : list of float, optional
        Exposed cases, exposed non-cases, unexposed cases and unexposed non-cases. They start as
        the table's, which `reset` brings back.
    design : {"cohort", "cross-sectional", "case-control"}, optional
        By default the table's.
    haldane : bool
        Whether 0.5 is added to every cell for the odds ratio. The other measures are not changed.

    Examples
    --------
    >>> explorer = TwoByTwoExplorer(TwoByTwo(43, 11, 3, 18))
    >>> round(explorer.values["risk_ratio"], 2), round(explorer.values["odds_ratio"], 2)
    (5.57, 23.45)
    """

    _KIND = "TwoByTwoExplorer"

    counts = traits.Setting(read_row)
    design = traits.one_of(DESIGNS)
    haldane = traits.flag()

    def __init__(
        self,
        table: TwoByTwo | Sequence[float] | None = None,
        *,
        counts: Sequence[float] | None = None,
        design: str | None = None,
        haldane: bool = False,
        **options: Any,
    ) -> None:
        self._is_own = table is not None
        self._original = _as_two_by_two(table, design)
        settings = {
            "counts": self._original.counts if counts is None else counts,
            "design": self._original.design if design is None else design,
            "haldane": haldane,
        }
        super().__init__(settings, options)

    @property
    def table(self) -> TwoByTwo:
        """The table with its current counts and design. The one passed in is never changed."""
        original, provenance = self._original, self._original._provenance
        is_edited = tuple(self.counts) != original.counts
        if not is_edited and self.design == original.design:
            return original
        if is_edited and self._is_own:
            provenance = own_data.marked_as_edited(provenance)
        return TwoByTwo(*self.counts, design=self.design)._described_by(provenance)

    def _panels(self) -> tuple[Panel, ...]:
        return MOSAIC, RISK_AND_ODDS

    def _constant_inputs(self) -> dict[str, Any]:
        provenance = self._original._provenance
        return {
            "is_own": self._is_own,
            "original": list(self._original.counts),
            "original_design": self._original.design,
            **{k: word for d in DESIGNS for k, word in provenance.words(d).inputs(d).items()},
            "title": provenance.title or "The 2×2 table",
            **own_data.note_inputs(provenance.notes),
            "source": provenance.source_line,
        }

    def _python_data(self) -> list[str]:
        table = self._original
        return [call_source("TwoByTwo", *table.counts, design=table.design)] if self._is_own else []

    def _settings_from_data(self) -> dict[str, Any]:
        if not self._is_own:
            return {}
        return {"counts": list(self._original.counts), "design": self._original.design}

    def _methods(self) -> list[str]:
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
            return {}
        provenance = own_data.saved_provenance(self._original._provenance)
        return {**self._settings_from_data(), "provenance": provenance}

    @classmethod
    def _rebuild(cls, settings: dict[str, Any], data: dict[str, Any]) -> Self:
        if not data:
            return cls(**settings)
        table = TwoByTwo(*data["counts"], design=data["design"])
        return cls(
            table._described_by(own_data.restored_provenance(data["provenance"])), **settings
        )

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        return [scene.people_rule("counts", s.counts, "A count")]

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        return two_by_two_scene(s)


def _as_two_by_two(table: object, design: str | None) -> TwoByTwo:
    if isinstance(table, TwoByTwo):
        return table
    if isinstance(table, Stratified):
        raise InputError(
            "table must be one 2x2 table, but got a Stratified. Pass table.crude or one of "
            "table.strata, or use epi.StratifiedExplorer(table)."
        )
    if hasattr(table, "_repr_html_"):
        raise InputError(
            f"table must be a TwoByTwo, but got {own_data.described(table)}. Make one from four "
            "counts, or with epi.tabulate(frame, exposure=..., outcome=...)."
        )
    counts = read_row("table", _MADE_UP_COUNTS if table is None else table)
    return TwoByTwo(*counts, design="cohort" if design is None else design)
