"""A stratified analysis of the user's own table."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from types import SimpleNamespace
from typing import Any, Self, TypeAlias

from epiwidgets.charts.forest import FOREST
from epiwidgets.charts.panel import Panel
from epiwidgets.charts.rothman import ROTHMAN
from epiwidgets.core.checks import check_choice, check_list
from epiwidgets.core.citations import Provenance
from epiwidgets.core.errors import InputError
from epiwidgets.core.labels import PERSON_TIME, LabelsArgument, measure_name, require_risks
from epiwidgets.core.measures import MEASURES
from epiwidgets.data.datasets.published import kidney_stones
from epiwidgets.stats.calculator import Calculator
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.person_time.calculator import PersonTime
from epiwidgets.stats.person_time.formulas import RATE_MEASURES
from epiwidgets.stats.person_time.stratified import StratifiedPersonTime
from epiwidgets.stats.strata.calculator import Strata, Stratified
from epiwidgets.stats.strata.matched_sets import is_pair
from epiwidgets.widgets.framework import own_data, scene, traits
from epiwidgets.widgets.framework.analysis import WEIGHTINGS
from epiwidgets.widgets.framework.base import EpiWidget
from epiwidgets.widgets.framework.own_data import call_source
from epiwidgets.widgets.framework.person_time import time_rule
from epiwidgets.widgets.stratified_explorer import parts
from epiwidgets.widgets.stratified_explorer.matched_view import SET_KINDS, matched_scene
from epiwidgets.widgets.stratified_explorer.rates_view import followed, rates_scene
from epiwidgets.widgets.stratified_explorer.view import explorer_scene

Table: TypeAlias = Stratified | StratifiedPersonTime
OneTable: TypeAlias = TwoByTwo | PersonTime


def _read_names(name: str, value: object) -> list[str]:
    return [str(item) for item in check_list(name, value, "a list with a name for each stratum")]


class StratifiedExplorer(EpiWidget):
    """Analyze a stratified table, and edit its cells to see what the result rests on.

    In the page, counts can be typed or pasted from a spreadsheet, and strata added, removed and
    renamed. The readouts are ``crude``, ``adjusted``, ``cmh_p_value`` and ``homogeneity_p_value``,
    and, where the counts give risks, ``marginal``, ``confounding`` and ``noncollapsibility``.
    Of matched sets it shows only the matched estimate and its test.

    Parameters
    ----------
    table : Stratified or StratifiedPersonTime, optional
        With up to 100 strata. A `TwoByTwo`, a `PersonTime`, or anything that `Stratified` takes,
        also works. The default is `datasets.kidney_stones`.
    measure : {"odds_ratio", "risk_ratio", "risk_difference", "rate_ratio", "rate_difference"}
        By default the risk ratio, the odds ratio for case-control data, and the rate ratio for
        person-time.
    weighting : {"mh", "woolf", "standardized"}
        Mantel-Haenszel, inverse variance, or standardized to the whole sample. Person-time has
        only the first.
    counts : list of lists, optional
        Four counts for each stratum. They start as the table's, which `reset` brings back.
    strata : list of str, optional
        The strata's names. To add or remove one, change this and `counts` together with `update`.
    labels : dict, optional
        The study's own words, as for `Stratified`. They go over those of the table.

    Examples
    --------
    >>> explorer = StratifiedExplorer(measure="odds_ratio")
    >>> round(explorer.values["crude"], 2), round(explorer.values["adjusted"], 2)
    (0.75, 1.45)
    """

    _KIND = "StratifiedExplorer"

    counts = traits.count_rows()
    measure = traits.one_of((*MEASURES, *RATE_MEASURES))
    weighting = traits.one_of(WEIGHTINGS)
    strata = traits.Setting(_read_names)

    def __init__(
        self,
        table: Table | OneTable | Strata | None = None,
        *,
        measure: str | None = None,
        weighting: str = "mh",
        counts: Sequence[Sequence[float]] | None = None,
        strata: Sequence[str] | None = None,
        labels: LabelsArgument = None,
        **options: Any,
    ) -> None:
        self._original = original = _checked(_labeled(_as_stratified(table), labels))
        self._design = original.design if isinstance(original, Stratified) else PERSON_TIME
        usual = original._main_measure if isinstance(original, Stratified) else "rate_ratio"
        settings = {
            "counts": original.counts if counts is None else counts,
            "measure": usual if measure is None else measure,
            "weighting": weighting,
            "strata": _names_of(original) if strata is None else strata,
        }
        super().__init__(settings, options)

    @property
    def table(self) -> Any:
        """The table with its current counts and strata. The one passed in is never changed."""
        original, provenance = self._original, self._original._provenance
        is_edited, is_renamed = self.counts != original.counts, self.strata != _names_of(original)
        if not (is_edited or is_renamed):
            return original
        if is_edited:
            provenance = own_data.marked_as_edited(provenance)
        if is_renamed:
            provenance = replace(provenance, labels=replace(provenance.labels, strata=()))
        names = self.strata if is_renamed else original._labels
        return _remade(original, dict(zip(names, self.counts, strict=True)), provenance)

    def _panels(self) -> tuple[Panel, ...]:
        if self._is_matched:
            return SET_KINDS, FOREST
        return (FOREST,) if self._design == "case-control" else (FOREST, ROTHMAN)

    @property
    def _is_matched(self) -> bool:
        return self._original._provenance.is_matched

    @property
    def _has_pairs(self) -> bool:
        if not self._is_matched or self._design != "case-control":
            return False
        return bool(is_pair(Cells.from_rows(self._original._counts)).all())

    def _variant(self) -> Hashable:
        return self._design, self._is_matched, self._has_pairs

    def _constant_inputs(self) -> dict[str, Any]:
        original, provenance = self._original, self._original._provenance
        return {
            "original_strata": _names_of(original),
            "original": original.counts,
            "title": provenance.title or "Stratified analysis",
            **({"per": original.per} if isinstance(original, StratifiedPersonTime) else {}),
            **original._words.inputs(),
            **own_data.note_inputs(provenance.notes),
            "source": provenance.source_line,
        }

    def _python_data(self) -> list[str]:
        table = self._original
        strata = dict(zip(_names_of(table), table.counts, strict=True))
        words = own_data.labels_source(table._provenance, self._design)
        return [call_source(type(table).__name__, strata, **_options_of(table), **words)]

    def _settings_from_data(self) -> dict[str, Any]:
        return {"counts": self._original.counts, "strata": _names_of(self._original)}

    def _methods(self) -> list[str]:
        if self._design == PERSON_TIME:
            homogeneity = "rate" if self.measure == "rate_ratio" else "woolf"
            estimates = [f"wald-{self.measure}", f"mh-{self.measure}"]
            return [*estimates, "rate-test", f"{homogeneity}-homogeneity"]
        if self._is_matched:
            pooled = f"mh-{self.measure}" if self.weighting == "mh" else self.weighting
            return [pooled, "mcnemar" if self._has_pairs else "cmh"]
        odds, has_risks = self.measure == "odds_ratio", self._design != "case-control"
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
            "labels": _names_of(original),
            "counts": original.counts,
            **_options_of(original),
            "provenance": own_data.saved_provenance(original._provenance),
        }

    @classmethod
    def _rebuild(cls, settings: dict[str, Any], data: dict[str, Any]) -> Self:
        strata = dict(zip(data["labels"], data["counts"], strict=True))
        table = (
            StratifiedPersonTime(strata, per=data["per"])
            if "per" in data
            else Stratified(strata, design=data["design"])
        )
        return cls(
            table._described_by(own_data.restored_provenance(data["provenance"])), **settings
        )

    def _check_shapes(self, settings: dict[str, Any]) -> None:
        rows, strata = len(settings["counts"]), len(settings["strata"])
        if rows != strata or not rows:
            raise InputError(
                f"counts must have a row for each of the {strata} strata, and at least one, but "
                f"got {rows}. To add or remove strata, give both: update(counts=..., strata=...)."
            )
        if self._design == PERSON_TIME:
            check_choice("measure (for person-time)", settings["measure"], RATE_MEASURES)
            check_choice("weighting (for person-time)", settings["weighting"], ("mh",))
            return
        check_choice("measure (for counts of people)", settings["measure"], MEASURES)
        if settings["measure"] != "odds_ratio":
            require_risks(self._design, measure_name(settings["measure"]))
        if settings["weighting"] == "standardized":
            require_risks(self._design, "standardized odds ratio")

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        return parts.rules(s) + ([time_rule(followed(s))] if self._design == PERSON_TIME else [])

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        if self._is_matched:
            return matched_scene(s, self._design, are_pairs=self._has_pairs)
        return rates_scene(s) if self._design == PERSON_TIME else explorer_scene(s, self._design)


def _names_of(table: Table) -> list[str]:
    return [str(label) for label in table._labels]


def _options_of(table: Table | OneTable) -> dict[str, Any]:
    if isinstance(table, StratifiedPersonTime | PersonTime):
        return {"per": table.per}
    is_matched = isinstance(table, Stratified) and table.matched
    return {"design": table.design} | ({"matched": True} if is_matched else {})


def _remade(like: Table | OneTable, strata: dict[Any, Any], provenance: Provenance) -> Table:
    """A stratified table of the same kind of study."""
    options = _options_of(like)
    kind = StratifiedPersonTime if "per" in options else Stratified
    return kind(strata, **options)._described_by(provenance)


def _as_stratified(table: Table | OneTable | Strata | None) -> Table:
    if table is None:
        return kidney_stones()
    if isinstance(table, TwoByTwo | PersonTime):
        return _remade(table, {"All": table.counts}, table._provenance)
    if isinstance(table, Stratified | StratifiedPersonTime):
        return table
    if isinstance(table, Calculator):
        raise InputError(
            f"table must be a Stratified or a StratifiedPersonTime, but got "
            f"{own_data.described(table)}. epi.explore(table) finds the widget that fits."
        )
    rows = table.values() if isinstance(table, dict) else table if isinstance(table, list) else ()
    has_rates = any(isinstance(row, PersonTime) for row in rows)
    return StratifiedPersonTime(table) if has_rates else Stratified(table)  # type: ignore[arg-type]


def _labeled(table: Table, labels: LabelsArgument) -> Table:
    if labels is None:
        return table
    provenance = own_data.relabeled(table._provenance, labels)
    names = provenance.labels.named_strata(table._labels)
    return _remade(table, dict(zip(names, table.counts, strict=True)), provenance)


def _checked(table: Table) -> Table:
    names = _names_of(table)
    if len(names) > parts.MOST_STRATA:
        raise InputError(
            f"table has {len(names):,} strata, and StratifiedExplorer shows at most "
            f"{parts.MOST_STRATA}. Use the epi.{type(table).__name__} calculator instead, which "
            "has no limit: show the table itself, or table.interpret(). Or merge strata."
        )
    if len(set(names)) < len(names):
        raise InputError("Two strata of table have labels that read the same. Rename one.")
    return table
