"""The starter notebooks make a report as shipped, and run on another file."""

import re

import nbformat
import pytest
from support import ROOT, pdf_text

import epiwidgets as epi
from epiwidgets.cli import main

STRATIFIED, RATES = (
    ROOT / "notebooks" / f"starter-{name}.ipynb"
    for name in ("stratified-analysis", "age-adjusted-rates")
)


def run(path, /, **parameters):
    """The notebook's variables, with these set after its parameters cell, as papermill does."""
    names = {}
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "code":
            assert not cell.outputs
            exec(cell.source, names)
            if "parameters" in cell.metadata.get("tags", []):
                assert parameters.keys() <= names.keys()
                names.update(parameters)
    return names


def test_stratified_analysis_of_another_file(saved):
    path = saved("Smokes;Status;Site\nY;dead;A\nN;alive;A\nY;alive;B\nN;dead;B\n")
    names = run(STRATIFIED, path=path, exposure="smokes", outcome="status", by="site", case="dead")
    assert names["table"].counts == [[1, 0, 0, 1], [0, 1, 1, 0]]


def test_rows_of_cases_and_controls_are_a_case_control_study(saved):
    path = saved(epi.datasets.esoph().to_csv(index=False))
    columns = {"exposure": "alcgp", "by": "agegp", "cases": "ncases", "controls": "ncontrols"}
    table = run(STRATIFIED, path=path, outcome=None, exposed=["80-119", "120+"], **columns)["table"]
    assert table.design == "case-control"
    assert table.odds_ratio().value == pytest.approx(5.158, abs=5e-4)


def test_a_stratified_report_speaks_of_the_study(shared, tmp_path, capsys):
    notebook = nbformat.read(STRATIFIED, as_version=4)
    labels = {"exposure": "*beer* ($2 or $3)", "outcome": "illness", "by": "tiramisu"}
    labels |= {"exposed": "drinkers", "unexposed": "abstainers", "strata": ["none", "some"]}
    parameters = {"path": str(shared / "stegen.csv"), "exposure": "beer", "by": "tira"}
    parameters["labels"] = labels
    notebook.cells[1].source += "".join(f"\n{k} = {v!r}" for k, v in parameters.items())
    nbformat.write(notebook, path := tmp_path / "beer.ipynb")
    assert main(["report", str(path), "--execute", "-o", str(tmp_path / "beer.pdf")]) == 0
    assert capsys.readouterr().err == ""
    text = " ".join(pdf_text((tmp_path / "beer.pdf").read_bytes()).split())
    assert text.startswith("*beer* ($2 or $3) and illness, by tiramisu Findings")
    assert "Adjusting for tiramisu raises it by 15%, to 0.80 (95% CI 0.62 to 1.03)" in text
    assert "25 of 291 rows were left out" in text
    assert text.count("a confounder") == 1
    # Only the notes on how the file was read name its columns.
    assert not re.search(r"\btira\b|\w=|exposed", text.split("Exposed: beer is 1")[0])


def test_rates_of_another_file(saved):
    path = saved("age,n,people\n0-64,10,1000\n65+,90,1000\n")
    names = run(RATES, path=path, events="n", population="people", by=None, standard="us-2000")
    expected = epi.Rates([10, 90], [1000, 1000], ["0-64", "65+"]).direct("us-2000")
    assert names["rates"]["adjusted_rate"].tolist() == pytest.approx([expected.value])


@pytest.mark.parametrize(
    ("path", "words"),
    [
        (STRATIFIED, "The risk of illness was 80% (43 of 54) with vanilla ice cream"),
        (RATES, "Down syndrome per 100,000, adjusted"),
    ],
    ids=["stratified", "rates"],
)
def test_a_report_as_shipped(path, words, tmp_path, capsys):
    assert main(["report", str(path), "--execute", "-o", str(tmp_path / "report.pdf")]) == 0
    assert capsys.readouterr().err == ""
    assert words in pdf_text((tmp_path / "report.pdf").read_bytes())


def test_a_trend_from_swedens_two_files(shared, tmp_path, capsys):
    notebook = nbformat.read(RATES, as_version=4)
    parameters = {
        "path": str(shared / "sweden_deaths.csv"),
        "denominators": str(shared / "sweden_population.csv"),
        "events": None,
        "population": None,
        "by": "gender",
        "year": "year",
        "standard": "european-2013",
        "compare": "Women",
        "labels": {"outcome": "deaths"},
    }
    notebook.cells[1].source += "".join(f"\n{k} = {v!r}" for k, v in parameters.items())
    nbformat.write(notebook, path := tmp_path / "sweden.ipynb")
    assert main(["report", str(path), "--execute", "-o", str(tmp_path / "sweden.pdf")]) == 0
    assert capsys.readouterr().err == ""
    text = " ".join(pdf_text((tmp_path / "sweden.pdf").read_bytes()).split())
    for words in ("fell by 1.29% a year from 1968 to 2023", "719.8", "SEER*Stat"):
        assert words in text
