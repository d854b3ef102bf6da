"""The numbers behind `DoseResponseExplorer`."""

from types import SimpleNamespace

import numpy as np

from epiwidgets.core import measures
from epiwidgets.core.formats import fill, number_text, p_text, when
from epiwidgets.core.measures import Fit
from epiwidgets.core.tracing import Array
from epiwidgets.stats.dose_response.formulas import (
    level_cells,
    mantel_trend,
    standardized_ratio,
    trend_terms,
)
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import odds_ratio, table_fit
from epiwidgets.stats.strata import pooling
from epiwidgets.widgets.framework import scene
from epiwidgets.widgets.framework.analysis import LEVEL

#: Below this p-value, a trend is called clear.
CLEAR = 0.05


class Trend:
    def __init__(self, cases: Array, noncases: Array, scores: Array) -> None:
        self.terms = trend_terms(cases, noncases, scores)
        self.statistic, _, self.p_value = mantel_trend(self.terms)
        self.is_clear = self.p_value < CLEAR
        self.rises = self.terms.excess.sum() > 0

    def readout(self, name: str, label: str, role: str) -> scene.Part:
        statistic = number_text(self.statistic, 2)
        way = when(statistic != number_text(0, 2), np.where(self.rises, ", upward", ", downward"))
        figures = fill("χ² {statistic}, 1 df{way}", statistic=statistic, way=way)
        detail = np.where(np.isnan(self.p_value), "see below", figures)
        return scene.readout(name, label, self.p_value, p_text(self.p_value), detail, role=role)


class LevelAnalysis:
    def __init__(self, s: SimpleNamespace, levels: int, design: str) -> None:
        self.cases, self.noncases = (
            np.hstack([counts[:, level].sum() for level in range(levels)])
            for counts in (s.cases, s.noncases)
        )
        one_row = np.ones((1, 1))
        self.crude_trend = Trend(one_row * self.cases, one_row * self.noncases, s.scores)
        self.trend = Trend(s.cases, s.noncases, s.scores)
        self.tables = [level_cells(s.cases, s.noncases, j) for j in range(1, levels)]
        self.pooled = [pooling.mantel_haenszel(cells, "odds_ratio") for cells in self.tables]
        self.crude = Cells(self.cases[1:], self.noncases[1:], self.cases[0], self.noncases[0])
        fits = {
            "crude": odds_ratio(self.crude),
            "adjusted": _stacked([pooled.fit for pooled in self.pooled]),
            "srr": _stacked([standardized_ratio(cells) for cells in self.tables]),
        }
        self.ratios = {name: measures.wald_interval(fit, True, LEVEL) for name, fit in fits.items()}
        self.has_risks = design != "case-control"
        #: The ratios that lead: of risks, if there are any.
        self.measure, self.main = "odds_ratio", self.ratios
        if self.has_risks:
            pooled = [pooling.mantel_haenszel(cells, "risk_ratio").fit for cells in self.tables]
            fits = {"crude": table_fit(self.crude, "risk_ratio"), "adjusted": _stacked(pooled)}
            self.measure = "risk_ratio"
            self.main = {
                name: measures.wald_interval(fit, True, LEVEL) for name, fit in fits.items()
            }


def _stacked(fits: list[Fit]) -> Fit:
    return Fit(*(np.hstack(parts) for parts in zip(*fits, strict=True)))
