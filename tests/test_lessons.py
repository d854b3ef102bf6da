"""The lessons run and export, and every figure that their prose quotes is right."""

import re

import nbformat
import pytest
from support import ROOT, pdf_text

import epiwidgets as epi
from epiwidgets.cli import main

LESSONS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def ratios(*results):
    return {f"{getattr(result, 'value', result):.2f}" for result in results}


def confounding():
    stones, pills = epi.datasets.kidney_stones(), epi.datasets.oral_contraceptives()
    large, everyone = stones.strata["Large stones"].counts, stones.crude.counts
    by_age = [table.odds_ratio().value for table in pills.strata.values()]
    edited = epi.Stratified([[4, 62, 0, 224], *pills.counts[1:]])
    return {
        *ratios(stones.crude.risk_ratio(), pills.crude.odds_ratio(), pills.odds_ratio()),
        *ratios(pills.odds_ratio(method="woolf"), edited.odds_ratio(), min(by_age), max(by_age)),
        f"{sum(large[:2]) / sum(everyone[:2]):.0%}",
        f"{sum(large[2:]) / sum(everyone[2:]):.0%}",
        f"{pills.homogeneity().p_value:.3f}",
    }


def non_collapsibility():
    marginal = epi.NonCollapsibility().values["marginal_odds_ratio"]
    women = epi.datasets.whickham()
    parts = women.decompose()
    return {
        *ratios(marginal, parts.crude, parts.marginal, parts.conditional),
        *ratios(women.risk_ratio(), women.risk_ratio(method="standardized")),
        f"{4 / marginal - 1:.0%}",
    }


def odds_and_risk():
    ate = {"data": epi.datasets.oswego(), "exposure": "vanilla.ice.cream", "outcome": "ill"}
    ill, well, trial = epi.tabulate(**ate), epi.tabulate(**ate, case="N"), epi.datasets.ugdp().crude
    newspaper = epi.TwoByTwo(2, 1, 1, 1)
    assert newspaper.odds_ratio().value == 2
    limits = [epi.OddsRiskGap(base_risk=0.01, risk_ratio=rr).values["close_until"] for rr in (2, 8)]
    return {
        *ratios(ill.risk_ratio(), ill.odds_ratio(), trial.risk_ratio(), trial.odds_ratio()),
        *ratios(newspaper.risk_ratio(), well.risk_ratio(), 1 / ill.risk_ratio().value),
        *(f"{limit:.1%}" for limit in limits),
        f"{newspaper.risk(group='unexposed').value:.0%}",
        f"{epi.OddsRiskGap().values['odds_ratio']:.1f}",
        f"{well.odds_ratio().value:.3f}",
    }


FIGURES = {
    "1-confounding": confounding,
    "2-non-collapsibility": non_collapsibility,
    "3-odds-ratio-and-risk-ratio": odds_and_risk,
}


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_figures_in_prose(path):
    cells = nbformat.read(path, as_version=4).cells
    prose = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert set(re.findall(r"\d+\.\d+%?|\d+%", prose)) == FIGURES[path.stem]()
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_lesson_runs_and_exports(path, tmp_path, capsys):
    assert main(["report", str(path), "--execute", "-o", str(tmp_path / "lesson.pdf")]) == 0
    assert capsys.readouterr().err == ""
    assert "Settings." in pdf_text((tmp_path / "lesson.pdf").read_bytes())
