import json
import subprocess
import sys

import docx
import nbformat
import pypdf
import pytest
from support import notebook_of, pdf_text, save, shown

import epiwidgets as epi
from epiwidgets.cli import main
from epiwidgets.core.citations import METHODS_MIME_TYPE, usage
from epiwidgets.lab import copy_lessons

ENDINGS = {"html": ".html", "pdf": ".pdf", "docx": ".docx", "slides": ".slides.html"}


def words_in(path):
    if path.suffix == ".docx":
        return " ".join(paragraph.text for paragraph in docx.Document(path).paragraphs)
    return pdf_text(path.read_bytes()) if path.suffix == ".pdf" else path.read_text("utf-8")


def unrun(path, *sources):
    return str(save(notebook_of(*map(nbformat.v4.new_code_cell, sources)), path))


@pytest.fixture
def saved(tmp_path):
    return save(notebook_of("# Odds", shown(epi.OddsRiskGap())), tmp_path / "my 报告.v2.ipynb")


def nbconvert(*arguments, **options):
    command = [sys.executable, "-m", "nbconvert", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


@pytest.mark.parametrize("to", ENDINGS)
def test_nbconvert_knows_the_formats(saved, to):
    assert nbconvert("--to", f"epi_{to}", saved.name, cwd=saved.parent).returncode == 0
    assert "odds ratio of 3.50" in words_in(saved.with_suffix(ENDINGS[to]))


def test_nbconvert_runs_removed_cells_and_takes_our_options(tmp_path):
    setup = nbformat.v4.new_code_cell("x = 6", metadata={"tags": ["remove-cell"]})
    path = save(notebook_of(setup, nbformat.v4.new_code_cell("7 * x")), tmp_path / "a.ipynb")
    nbconvert("--to", "epi_pdf", "--execute", "--EpiPDFExporter.paper=letter", path)
    (page,) = pypdf.PdfReader(path.with_suffix(".pdf")).pages
    assert (page.mediabox.height, "42" in page.extract_text()) == (792, True)


def test_nbconvert_gives_no_traceback_for_a_damaged_notebook(tmp_path):
    (tmp_path / "broken.ipynb").write_text("{")
    refusal = nbconvert("--to", "epi_pdf", tmp_path / "broken.ipynb")
    assert refusal.returncode == 1
    assert "damaged" in refusal.stderr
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


@pytest.mark.parametrize(
    ("options", "name", "start"),
    [
        (["--to", "slides"], "a.slides.html", b"epi-deck"),
        (["-o", "b.slides.html"], "b.slides.html", b"epi-deck"),
        (["--to", "slides", "-o", "b.html"], "b.html", b"epi-deck"),
        (["-o", "é 报/b.DOCX"], "é 报/b.DOCX", b"word/document.xml"),
    ],
)
def test_the_format_and_the_name_follow_each_other(tmp_path, monkeypatch, options, name, start):
    monkeypatch.chdir(tmp_path)
    assert main(["report", str(save(notebook_of("Text."), "a.ipynb")), *options]) == 0
    assert start in (tmp_path / name).read_bytes()


def test_layout_options(tmp_path):
    table = shown({"text/plain": "2", METHODS_MIME_TYPE: usage(["wilson"])})
    path = save(notebook_of("# T", "## A", "## B", "## C", table), tmp_path / "a.ipynb")
    options = ["--paper", "Letter", "--no-methods", "--no-contents", "--show-code"]
    assert main(["report", str(path), "--to", "pdf", *options]) == 0
    assert pypdf.PdfReader(path.with_suffix(".pdf")).pages[0].mediabox.height == 792
    assert words_in(path.with_suffix(".pdf")) == "T A B C secret_code() 2 Page 1 of 1"


def test_an_old_notebook_exports(tmp_path):
    output = {"output_type": "pyout", "prompt_number": 1, "text": ["42"], "metadata": {}}
    cells = [
        {"cell_type": "heading", "level": 1, "source": ["Old"], "metadata": {}},
        {"cell_type": "code", "input": ["x"], "language": "python", "outputs": [output]},
    ]
    old = {"nbformat": 3, "nbformat_minor": 0, "metadata": {}, "worksheets": [{"cells": cells}]}
    (tmp_path / "old.ipynb").write_text(json.dumps(old), encoding="utf-8-sig")
    assert main(["report", str(tmp_path / "old.ipynb"), "--to", "docx"]) == 0
    assert words_in(tmp_path / "old.docx") == "Old 42"


def test_nothing_runs_unless_asked(tmp_path):
    cell = shown({"text/plain": "saved"})
    cell.source = "open('ran', 'w')"
    path = save(notebook_of(cell), tmp_path / "a.ipynb")
    before = path.read_bytes()
    assert main(["report", str(path)]) == 0
    assert not (tmp_path / "ran").exists()
    assert main(["report", str(path), "--execute"]) == 0
    assert (tmp_path / "ran").exists()
    assert path.read_bytes() == before


def test_a_notebook_that_was_never_run_points_to_execute(tmp_path, capsys):
    path = unrun(
        tmp_path / "new.ipynb",
        "import epiwidgets as epi\nw = epi.OddsRiskGap()\nw",
        "w.base_risk = 0.4",
    )
    assert main(["report", path]) == 1
    assert "--execute" in capsys.readouterr().err
    refusal = nbconvert("--to", "epi_html", path)
    assert refusal.returncode == 1
    assert "--execute" in refusal.stderr
    assert "Traceback" not in refusal.stderr
    assert main(["report", path, "--execute"]) == 0
    assert "Odds ratio: 6.00" in (tmp_path / "new.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("code", "timeout", "message"),
    [
        ("1 / 0", "0", "Cell 1 failed with ZeroDivisionError"),
        ("import time; time.sleep(600)", "1", "Cell 1 was stopped at the time limit of 1 s"),
    ],
)
def test_a_failing_cell_leaves_the_old_report(tmp_path, capfd, code, timeout, message):
    (tmp_path / "bad.html").write_text("old")
    path = unrun(tmp_path / "bad.ipynb", code)
    assert main(["report", path, "--execute", "--timeout", timeout]) == 1
    (line,) = capfd.readouterr().err.splitlines()
    assert message in line
    assert (tmp_path / "bad.html").read_text() == "old"


def test_a_private_report_stays_private(tmp_path):
    (tmp_path / "a.html").touch(0o600)
    assert main(["report", str(save(notebook_of("Text."), tmp_path / "a.ipynb"))]) == 0
    assert "Text." in words_in(tmp_path / "a.html")
    assert (tmp_path / "a.html").stat().st_mode & 0o777 == 0o600


def test_an_unwritable_path_leaves_nothing_behind(tmp_path, capsys):
    path = save(notebook_of("Text."), tmp_path / "a.ipynb")
    (tmp_path / "a.html").mkdir()
    for options in ([], ["-o", str(path / "b.html")]):
        assert main(["report", str(path), *options]) == 1
        (line,) = capsys.readouterr().err.splitlines()
        assert "Cannot write" in line
    assert sorted(file.name for file in tmp_path.rglob("*")) == ["a.html", "a.ipynb"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "Cannot read it"),
        (b"", "damaged"),
        (b"[]", "damaged"),
        (b'{"cells": 1, "nbformat": 4}', "damaged"),
        (b"\xff\xfe", "damaged"),
        (b'{"cells": [], "nbformat": 9}', "version 9 of Jupyter's format"),
    ],
)
def test_a_damaged_notebook_does_not_stop_the_others(tmp_path, capsys, content, message):
    bad, good = tmp_path / "damaged.ipynb", save(notebook_of("Text."), tmp_path / "good.ipynb")
    if content is not None:
        bad.write_bytes(content)
    assert main(["report", str(bad), str(good)]) == 1
    progress, errors = (text.splitlines() for text in capsys.readouterr())
    assert [message in line for line in errors] == [True]
    wrote = f"Wrote {good.with_suffix('.html')}"
    assert progress == [f"[1/2] {bad}", f"[2/2] {good}", wrote, "1 of 2 reports written."]
    assert "Text." in words_in(good.with_suffix(".html"))


def test_lessons_are_copied_without_overwriting(tmp_path):
    copied, _ = copy_lessons(tmp_path / "course")
    copied[0].write_text("my answers")
    copied[1].unlink()
    assert copy_lessons(tmp_path / "course")[0] == [copied[1]]
    assert copied[0].read_text() == "my answers"
