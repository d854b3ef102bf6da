"""A trend over ordered levels of exposure, before and after stratifying."""

from collections.abc import Hashable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any, Self

from epiwidgets.charts.panel import Panel
from epiwidgets.core.errors import InputError
from epiwidgets.core.labels import LabelsArgument
from epiwidgets.data.datasets.published import parity
from epiwidgets.stats.dose_response.calculator import DoseResponse
from epiwidgets.widgets.dose_response_explorer.chart import CASE_SHARES, LEVEL_RATIOS
from epiwidgets.widgets.dose_response_explorer.view import MOST_BESIDE_SHARES, dose_response_scene
from epiwidgets.widgets.framework import own_data, scene, traits
from epiwidgets.widgets.framework.base import EpiWidget
from epiwidgets.widgets.framework.own_data import call_source

MOST_LEVELS, MOST_STRATA = 12, 100
_LARGEST_SCORE = 1e9


class DoseResponseExplorer(EpiWidget):
    """Edit the counts and scores of ordered exposure levels, and test for a trend.

    The readouts are ``crude_trend_p_value`` and ``adjusted_trend_p_value`` (Mantel's extension
    test), and the odds ratios of the last level against the first: ``crude``, ``adjusted``
    (Mantel-Haenszel) and ``srr`` (Miettinen's standardized ratio). Where the counts give risks,
    the chart and the sentence use risk ratios, which are also the readouts ``crude_risk_ratio``
    and ``adjusted_risk_ratio``.

    Parameters
    ----------
    table : DoseResponse, optional
        With up to 12 levels and 100 strata. The default is `datasets.parity`.
    scores : list or dict, optional
        A number for each level, such as its midpoint. The default is 0, 1, 2 and so on.
    cases, noncases : list of lists, optional
        A row for each stratum and a column for each level. They start as the table's, which
        `reset` brings back.
    labels : dict, optional
        The study's own words, which go over those that the table has.

    Examples
    --------
    >>> explorer = DoseResponseExplorer()
    >>> [round(explorer.values[name], 2) for name in ("crude", "adjusted", "srr")]
    [0.77, 1.0, 1.14]
    """

    _KIND = "DoseResponseExplorer"

    cases = traits.number_rows()
    noncases = traits.number_rows()
    scores = traits.numbers("level")

    def __init__(
        self,
        table: DoseResponse | None = None,
        *,
        scores: Sequence[float] | Mapping[Any, float] | None = None,
        cases: Sequence[Sequence[float]] | None = None,
        noncases: Sequence[Sequence[float]] | None = None,
        labels: LabelsArgument = None,
        **options: Any,
    ) -> None:
        self._original = original = _checked(parity() if table is None else table)
        if labels is not None:
            self._original = original = _relabeled(original, labels)
        settings = {
            "cases": original.cases if cases is None else cases,
            "noncases": original.noncases if noncases is None else noncases,
            "scores": original._read_scores(scores),
        }
        super().__init__(settings, options)

    @property
    def table(self) -> DoseResponse:
        """The table with its current counts. Its test at the current scores is
        ``widget.table.trend(widget.scores)``."""
        original = self._original
        if (self.cases, self.noncases) == (original.cases, original.noncases):
            return original
        edited = DoseResponse(
            self.cases, self.noncases, original.levels, original.strata, design=original.design
        )
        return edited._described_by(own_data.marked_as_edited(original._provenance))

    def _panels(self) -> tuple[Panel, ...]:
        has_room = len(self._original.levels) <= MOST_BESIDE_SHARES
        return (CASE_SHARES, LEVEL_RATIOS) if has_room else (LEVEL_RATIOS,)

    def _variant(self) -> Hashable:
        return len(self._original.levels), self._original.design

    def _labels(self) -> dict[str, list[str]]:
        original = self._original
        return {
            "levels": list(map(str, original.levels)),
            "strata": list(map(str, original.strata)),
        }

    def _constant_inputs(self) -> dict[str, Any]:
        original, labels = self._original, self._labels()
        provenance, levels = original._provenance, len(original.levels)
        letters = (40 if levels <= MOST_BESIDE_SHARES else 80) // levels - 1
        return {
            **labels,
            "short_levels": own_data.shortened(labels["levels"], letters),
            "short_strata": own_data.shortened(labels["strata"], 11),
            "original_cases": original.cases,
            "original_noncases": original.noncases,
            "title": provenance.title or "Dose-response",
            **original._words.inputs(),
            **own_data.note_inputs(provenance.notes),
            "source": provenance.source_line,
        }

    def _python_data(self) -> list[str]:
        table = self._original
        counts = table.cases, table.noncases
        words = own_data.labels_source(table._provenance, table.design)
        return [
            call_source("DoseResponse", *counts, **self._labels(), design=table.design, **words)
        ]

    def _settings_from_data(self) -> dict[str, Any]:
        return {"cases": self._original.cases, "noncases": self._original.noncases}

    def _methods(self) -> list[str]:
        has_risks = self._original.design != "case-control"
        return [
            "trend",
            *["wald-risk_ratio", "mh-risk_ratio"] * has_risks,
            "wald-odds_ratio",
            "mh-odds_ratio",
            "srr",
        ]

    def _sources(self) -> list[str]:
        return [self._original.citation]

    def _saved_data(self) -> dict[str, Any]:
        return {
            **self._settings_from_data(),
            **self._labels(),
            "design": self._original.design,
            "provenance": own_data.saved_provenance(self._original._provenance),
        }

    @classmethod
    def _rebuild(cls, settings: dict[str, Any], data: dict[str, Any]) -> Self:
        parts = (data[name] for name in ("cases", "noncases", "levels", "strata"))
        table = DoseResponse(*parts, design=data["design"])
        provenance = own_data.restored_provenance(data["provenance"])
        return cls(table._described_by(provenance), **settings)

    def _check_shapes(self, settings: dict[str, Any]) -> None:
        strata, levels = len(self._original.strata), len(self._original.levels)
        for name in ("cases", "noncases"):
            layout = "a row for each stratum and a column for each level"
            own_data.check_shape(name, settings[name], (strata, levels), layout)
        own_data.check_shape("scores", settings["scores"], (levels,), "a number for each level")

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        too_large = f"A score must be within {_LARGEST_SCORE:,.0f} of 0."
        return [
            scene.people_rule("cases", s.cases, "A count"),
            scene.people_rule("noncases", s.noncases, "A count"),
            scene.outside("scores", s.scores, -_LARGEST_SCORE, _LARGEST_SCORE, too_large),
            scene.Rule(
                ("scores",), s.scores.min() == s.scores.max(), "A trend needs two different scores."
            ),
        ]

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        return dose_response_scene(s, len(self._original.levels), self._original.design)


def _relabeled(table: DoseResponse, labels: LabelsArgument) -> DoseResponse:
    provenance = own_data.relabeled(table._provenance, labels)
    parts = table.cases, table.noncases, table.levels, table.strata
    copy = DoseResponse(*parts, design=table.design, labels=provenance.labels)
    return copy._described_by(provenance)


def _checked(table: object) -> DoseResponse:
    if not isinstance(table, DoseResponse):
        got = own_data.described(table)
        raise InputError(
            f"table must be a DoseResponse, but got {got}. Make one with "
            "epi.DoseResponse(cases, noncases), or with epi.tabulate(..., levels=[...])."
        )
    if table._provenance.is_matched:
        raise InputError(
            "DoseResponseExplorer compares crude results with adjusted ones, and matched sets have "
            "no valid crude result. Use epi.plot(table) or table.interpret()."
        )
    for what, count, most in (
        ("levels", len(table.levels), MOST_LEVELS),
        ("strata", len(table.strata), MOST_STRATA),
    ):
        if count > most:
            raise InputError(
                f"table has {count:,} {what}, and DoseResponseExplorer shows at most {most}. "
                f"Merge {what}, or use table.trend() and table.odds_ratios(), which have no limit."
            )
    return table
