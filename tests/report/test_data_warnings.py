"""A warning about the data stands out wherever the result goes."""

from dataclasses import replace

import nbformat
import pytest
from report.read_back import Report, every_format
from support import HOSTILE, notebook_of, shown

import epiwidgets as epi
from epiwidgets.core.alerts import Alert

TEXT = f"Check {HOSTILE}: it mixes two values."


def doubted(table):
    return table._described_by(replace(table._provenance, notes=("A note.", Alert(TEXT))))


def raised(cell, text=TEXT):
    stream = nbformat.v4.new_output("stream", name="stderr", text=f"DataWarning: {text}\n")
    cell.outputs.insert(0, stream)
    return cell


@pytest.mark.parametrize(
    "table",
    [
        epi.TwoByTwo(6, 4, 2, 8),
        epi.Stratified([[6, 4, 2, 8]] * 2),
        epi.PersonTime(6, 400, 2, 800),
        epi.StratifiedPersonTime([[6, 400, 2, 800]] * 2),
        epi.DoseResponse([1, 2, 3], [9, 8, 7]),
    ],
    ids=lambda table: type(table).__name__,
)
def test_a_display_starts_with_the_warning(table):
    for display in (doubted(table), table.interpret()):
        assert repr(display).startswith(f"Warning: {TEXT}\n")
        assert repr(display).count(TEXT) == 1
        assert 'class="epi-warning"' in display._repr_html_()
        assert "<b>" not in display._repr_html_()


@every_format
def test_a_report_marks_it_once_for_each_result(to):
    table = doubted(epi.TwoByTwo(6, 4, 2, 8))
    cells = [
        raised(shown(table._repr_mimebundle_())),
        shown(table.risk_ratio()._repr_mimebundle_()),
        raised(shown({"text/plain": "3.0"}), "Check y."),
        shown(epi.TwoByTwoExplorer(table)),
    ]
    report = Report(to, notebook_of(*cells))
    assert report.text.count("Warning: Check") == 4
    assert "DataWarning" not in report.text
    assert not report.lacks("Warning: Check y.", f"Warning: {TEXT}", "Warnings about the data")
