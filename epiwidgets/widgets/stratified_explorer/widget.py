"""A stratified analysis of the user's own table."""

from collections.abc import Hashable, Sequence
from types import SimpleNamespace
from typing import Any, Self

from epiwidgets.charts.forest import FOREST
from epiwidgets.charts.panel import Panel
from epiwidgets.charts.rothman import ROTHMAN
from epiwidgets.core.errors import InputError
from epiwidgets.core.labels import measure_name, require_risks
from epiwidgets.core.measures import MEASURES
from epiwidgets.data.datasets.published import kidney_stones
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.strata.calculator import Strata, Stratified
from epiwidgets.widgets.framework import own_data, scene, traits
from epiwidgets.widgets.framework.analysis import WEIGHTINGS
from epiwidgets.widgets.framework.base import EpiWidget
from epiwidgets.widgets.framework.own_data import call_source
from epiwidgets.widgets.stratified_explorer.view import explorer_scene

MOST_STRATA = 100


class StratifiedExplorer(EpiWidget):
    """Analyze a stratified table, and edit its cells to see what the result rests on.

    The readouts are ``crude``, ``adjusted``, ``cmh_p_value`` and ``homogeneity_p_value``, and,
    except for case-control data, ``marginal``, ``confounding`` and ``noncollapsibility``.

    Parameters
    ----------
    table : Stratified, optional
        With up to 100 strata. A `TwoByTwo`, or anything that `Stratified` takes, also works. The
        default is `datasets.kidney_stones`.
    measure : {"odds_ratio", "risk_ratio", "risk_difference"}, optional
        By default the odds ratio for case-control data, and otherwise the risk ratio.
    weighting : {"mh", "woolf", "standardized"}
        Mantel-Haenszel, inverse variance, or standardized to the whole sample.
    counts : list of lists, optional
        Four counts for each stratum. They start as the table's, which `reset` brings back.

    Examples
    --------
    >>> explorer = StratifiedExplorer(measure="odds_ratio")
    >>> round(explorer.values["crude"], 2), round(explorer.values["adjusted"], 2)
    (0.75, 1.45)
    """

    _KIND = "StratifiedExplorer"

    counts = traits.count_rows()
    measure = traits.one_of(MEASURES)
    weighting = traits.one_of(WEIGHTINGS)

    def __init__(
        self,
        table: Stratified | TwoByTwo | Strata | None = None,
        *,
        measure: str | None = None,
        weighting: str = "mh",
        counts: Sequence[Sequence[float]] | None = None,
        **options: Any,
    ) -> None:
        self._original = _as_stratified(table)
        settings = {
            "counts": self._original.counts if counts is None else counts,
            "measure": self._original._main_measure if measure is None else measure,
            "weighting": weighting,
        }
        super().__init__(settings, options)

    @property
    def table(self) -> Stratified:
        """The table with its current counts. The one passed in is never changed."""
        original, provenance = self._original, self._original._provenance
        if self.counts == original.counts:
            return original
        edited = Stratified(
            dict(zip(original.strata, self.counts, strict=True)), design=original.design
        )
        return edited._described_by(own_data.marked_as_edited(provenance))

    def _panels(self) -> tuple[Panel, ...]:
        return (FOREST,) if self._original.design == "case-control" else (ROTHMAN, FOREST)

    def _variant(self) -> Hashable:
        return self._original.design

    def _constant_inputs(self) -> dict[str, Any]:
        provenance = self._original._provenance
        return {
            "labels": _labels_of(self._original),
            "original": self._original.counts,
            "title": provenance.title or "Stratified analysis",
            **self._original._words.inputs(),
            **own_data.note_inputs(provenance.notes),
            "source": provenance.source_line,
        }

    def _python_data(self) -> list[str]:
        table = self._original
        strata = dict(zip(_labels_of(table), table.counts, strict=True))
        return [call_source("Stratified", strata, design=table.design)]

    def _settings_from_data(self) -> dict[str, Any]:
        return {"counts": self._original.counts}

    def _methods(self) -> list[str]:
        odds, has_risks = self.measure == "odds_ratio", self._original.design != "case-control"
        return [
            f"wald-{self.measure}",
            f"mh-{self.measure}" if self.weighting == "mh" else self.weighting,
            *(["standardized", f"mh-{self.measure}"] if has_risks else []),
            *(["decomposition"] if has_risks and odds else []),
            "cmh",
            "breslow-day" if odds else "woolf-homogeneity",
        ]

    def _sources(self) -> list[str]:
        return [self._original._provenance.citation]

    def _saved_data(self) -> dict[str, Any]:
        original = self._original
        return {
            "labels": _labels_of(original),
            "counts": original.counts,
            "design": original.design,
            "provenance": own_data.saved_provenance(original._provenance),
        }

    @classmethod
    def _rebuild(cls, settings: dict[str, Any], data: dict[str, Any]) -> Self:
        strata = dict(zip(data["labels"], data["counts"], strict=True))
        provenance = own_data.restored_provenance(data["provenance"])
        return cls(Stratified(strata, design=data["design"])._described_by(provenance), **settings)

    def _check_shapes(self, settings: dict[str, Any]) -> None:
        design, strata = self._original.design, len(self._original.counts)
        if len(settings["counts"]) != strata:
            raise InputError(
                f"counts must have a row for each of the {strata} strata, but got "
                f"{len(settings['counts'])}. For other strata, make a new StratifiedExplorer."
            )
        if settings["measure"] != "odds_ratio":
            require_risks(design, measure_name(settings["measure"]))
        if settings["weighting"] == "standardized":
            require_risks(design, "standardized odds ratio")

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        return [scene.people_rule("counts", s.counts, "A count")]

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        return explorer_scene(s, self._original.design)


def _labels_of(table: Stratified) -> list[str]:
    return [str(label) for label in table._labels]


def _as_stratified(table: Stratified | TwoByTwo | Strata | None) -> Stratified:
    if table is None:
        return kidney_stones()
    if isinstance(table, TwoByTwo):
        return Stratified({"All": table})._described_by(table._provenance)
    if not isinstance(table, Stratified):
        table = Stratified(table)
    labels = _labels_of(table)
    if len(labels) > MOST_STRATA:
        raise InputError(
            f"table has {len(labels):,} strata, and StratifiedExplorer shows at most "
            f"{MOST_STRATA}. Use the epi.Stratified calculator instead, which has no limit: "
            "table.odds_ratio(), table.test() and table.homogeneity(). Or merge strata."
        )
    if len(set(labels)) < len(labels):
        raise InputError("Two strata of table have labels that read the same. Rename one.")
    return table
