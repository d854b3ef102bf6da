import subprocess
import sys

import nbformat
import pytest
from support import notebook_of, pdf_text, save, shown

import epiwidgets as epi
from epiwidgets.cli import main
from epiwidgets.lab import copy_lessons


def unrun(path, *sources):
    return str(save(notebook_of(*map(nbformat.v4.new_code_cell, sources)), path))


@pytest.fixture
def saved(tmp_path):
    return save(notebook_of("# Odds", shown(epi.OddsRiskGap())), tmp_path / "my 报告.v2.ipynb")


@pytest.mark.parametrize("to", ["html", "pdf"])
def test_nbconvert_knows_the_formats(saved, to):
    command = [sys.executable, "-m", "nbconvert", "--to", f"epi_{to}", saved.name]
    subprocess.run(command, cwd=saved.parent, check=True, capture_output=True)
    content = saved.with_suffix(f".{to}").read_bytes()
    assert "is 3.50" in (pdf_text(content) if to == "pdf" else content.decode())


def test_nbconvert_gives_no_traceback_when_typesetting_fails(tmp_path):
    path = save(notebook_of(shown({"image/svg+xml": "<svg <"})), tmp_path / "broken.ipynb")
    command = [sys.executable, "-m", "nbconvert", "--to", "epi_pdf", path]
    refusal = subprocess.run(command, capture_output=True, text=True, check=False)
    assert refusal.returncode == 1
    assert "could not be typeset" in refusal.stderr
    assert "Traceback" not in refusal.stderr


def test_where_reports_go(saved, tmp_path):
    before = saved.read_bytes()
    for options in ([], ["-o", str(tmp_path / "a.pdf")], ["-o", str(tmp_path / "out")]):
        assert main(["report", str(saved), *options]) == 0
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "out/my 报告.v2.html").exists()
    assert "<title>Odds</title>" in saved.with_suffix(".html").read_text(encoding="utf-8")
    assert main(["report", str(saved), "--to", "html", "-o", str(saved)]) == 1
    assert saved.read_bytes() == before


def test_a_notebook_that_was_never_run_points_to_execute(tmp_path, capsys):
    path = unrun(
        tmp_path / "new.ipynb",
        "import epiwidgets as epi\nw = epi.OddsRiskGap()\nw",
        "w.base_risk = 0.4",
    )
    assert main(["report", path]) == 1
    assert "--execute" in capsys.readouterr().err
    command = [sys.executable, "-m", "nbconvert", "--to", "epi_html", path]
    refusal = subprocess.run(command, capture_output=True, text=True, check=False)
    assert refusal.returncode == 1
    assert "--execute" in refusal.stderr
    assert "Traceback" not in refusal.stderr
    assert main(["report", path, "--execute"]) == 0
    assert "Odds ratio: 6.00" in (tmp_path / "new.html").read_text(encoding="utf-8")


def test_a_failing_cell_leaves_the_old_report(tmp_path, capsys):
    (tmp_path / "bad.html").write_text("old")
    assert main(["report", unrun(tmp_path / "bad.ipynb", "1", "1 / 0"), "--execute"]) == 1
    assert "Cell 2 failed with ZeroDivisionError" in capsys.readouterr().err
    assert (tmp_path / "bad.html").read_text() == "old"


@pytest.mark.parametrize("content", [None, b"", b"[]", b'{"cells": 1, "nbformat": 4}', b"\xff\xfe"])
def test_a_damaged_notebook_does_not_stop_the_others(saved, tmp_path, capsys, content):
    if content is not None:
        (tmp_path / "damaged.ipynb").write_bytes(content)
    assert main(["report", str(tmp_path / "damaged.ipynb"), str(saved)]) == 1
    assert capsys.readouterr().err.count("\n") == 1
    assert saved.with_suffix(".html").exists()


def test_lessons_are_copied_without_overwriting(tmp_path):
    copied, _ = copy_lessons(tmp_path / "course")
    copied[0].write_text("my answers")
    copied[1].unlink()
    assert copy_lessons(tmp_path / "course")[0] == [copied[1]]
    assert copied[0].read_text() == "my answers"
