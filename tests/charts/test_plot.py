"""`plot` draws each calculator's own numbers."""

import re
import subprocess
import sys
from html import unescape

import altair as alt
import pandas as pd
import pytest
import vl_convert
from support import HOSTILE

import epiwidgets as epi
from epiwidgets.core.citations import METHODS_MIME_TYPE

DOCTORS = epi.datasets.british_doctors()
METHOD = "Adjusted by the Mantel-Haenszel method."
NAME = HOSTILE.replace('"', "")


def texts(calculator):
    svg = vl_convert.vegalite_to_svg(epi.plot(calculator).to_dict())
    assert "NaN" not in svg
    return [unescape(text) for text in re.findall(r"<text[^>]*>([^<]+)</text>", svg)]


@pytest.mark.parametrize(
    ("calculator", "expected"),
    [
        (epi.TwoByTwo(43, 11, 3, 18), ["Risk ratio", "5.57 (1.94 to 16.03)"]),
        (epi.TwoByTwo(7, 18, 0, 25, design="case-control"), ["Controls", "∞ (1.70 to ∞)"]),
        (epi.datasets.whickham().crude, ["Smokers", "Risk of death (95% CI)"]),
        (epi.TwoByTwo(3, 39_997, 1, 51_999), ["Risk per 100,000 (95% CI)", "7.50 (2.55 to 22.1)"]),
        (epi.TwoByTwo(950, 50, 930, 70, labels={"good": True}), ["Probability ratio", "90%"]),
        (epi.Stratified([[1, 2, 3, 4]] * 100), ["1", "100", "Crude"]),
        (epi.smr(23, 17.83, labels={"exposed": "miners"}), ["SMR in miners"]),
        (epi.TwoByTwo(0, 0, 0, 0), ["undefined"]),
        (epi.datasets.whickham(), ["Adjusted for age", "1.21 (1.04 to 1.42)", "Standardized"]),
        (epi.Stratified({HOSTILE: (1, 2, 3, 4)}), [HOSTILE]),
        (
            epi.Stratified([[1, 2, 3, 4]] * 150),
            [f"{METHOD} The first 100 of 150 strata are listed."],
        ),
        (DOCTORS, ["35-44", "5.74 (1.37 to 23.94)"]),
        (DOCTORS.crude, ["44.3 (40.9 to 47.9)", "1.72 (1.39 to 2.12)"]),
        (epi.StratifiedPersonTime([[0, 0, 0, 0]]), ["undefined (no interval)"]),
        (epi.datasets.parity(), ["4-9, Miettinen", "1.14 (0.73 to 1.78)"]),
        (epi.datasets.ultrasound(), ["90.9% (82.4% to 95.5%)", "Prevalence"]),
        (epi.Diagnostic(5, 0, 0, 0), ["undefined"]),
        (epi.Rates([5, 1, 0], [100, 200, 0], ages=["5-9", "0-4", "10+"]), ["Crude 2000.0", "0-4"]),
        (epi.smr(23, 17.83), ["1.29 (0.82 to 1.94)"]),
        (epi.Rates([0], [0]), ["Band"]),
        (epi.Dag(f'X <- "{NAME}" -> Y; X -> Y; X <-> Y; W', "X", "Y"), [NAME, "?", "W"]),
    ],
    ids=lambda value: type(value).__name__,
)
def test_the_chart_shows(calculator, expected):
    assert set(expected) <= set(texts(calculator))


def test_anything_else_is_refused_with_a_remedy():
    with pytest.raises(epi.InputError, match=r"epi\.tabulate"):
        epi.plot([1, 2, 3, 4])
    with pytest.raises(epi.InputError, match=r"\.chart"):
        epi.plot(epi.OddsRiskGap())


def test_a_shown_chart_records_the_methods_that_it_draws():
    data, _ = epi.plot(DOCTORS).properties(title="Mine")._repr_mimebundle_()
    names = [method["name"] for method in data[METHODS_MIME_TYPE]["methods"]]
    assert names == ["Rate ratio with a log interval", "Mantel-Haenszel rate ratio"]
    assert data[METHODS_MIME_TYPE]["sources"] == [DOCTORS.citation]


def test_years_run_across_and_the_ages_are_named():
    rows = [
        (year, age, 30 + year % 7, 1000) for year in range(2001, 2007) for age in ("25-64", "65+")
    ]
    deaths = pd.DataFrame(rows, columns=["year", "age", "deaths", "people"]).drop(index=4)
    columns = {"age": "age", "events": "deaths", "population": "people", "by": "year"}
    rates = epi.standardize(deaths, standard="total", **columns)
    assert repr(rates).startswith("Deaths per 100,000 at ages 25+, adjusted")
    assert epi.plot(rates).to_dict()["layer"][0]["encoding"]["x"]["field"] == "year"
    svg = vl_convert.vegalite_to_svg(epi.plot(rates).to_dict())
    assert "Deaths at ages 25+" in svg
    lines = re.findall(r'mark-line[^>]*><path[^>]* d="([^"]*)"', svg)
    assert [line.count("M") for line in lines] == [2, 2]  # 2003 has no rate.


def test_each_chart_is_of_the_class_that_an_editor_is_told():
    rates = pd.DataFrame({"age": ["0-44", "45+"], "deaths": [30, 400], "people": [9e4, 5e4]})
    frame = epi.standardize(
        rates, age="age", events="deaths", population="people", standard="us-2000"
    )
    assert isinstance(epi.plot(epi.TwoByTwo(0, 50, 5, 45)), alt.HConcatChart)
    assert isinstance(epi.plot(epi.Dag("a -> b", exposure="a", outcome="b")), alt.LayerChart)
    assert isinstance(epi.plot(frame), alt.LayerChart)


def test_altair_waits_until_something_is_drawn():
    code = "import sys, epiwidgets.charts.plot; sys.exit('altair' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
