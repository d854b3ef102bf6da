"""`epiwidgets site`: its pages, its links, and the files that it must leave alone."""

import json

import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell
from support import HOSTILE, notebook_of, save

from epiwidgets.cli import main
from epiwidgets.core.errors import InputError
from epiwidgets.report.site.folder import SiteFolder


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_own_notebooks_are_linked_in_order_and_lose_their_answers(tmp_path, capsys):
    (tmp_path / "more").mkdir()
    first = notebook_of(
        "# First\n\n[on](more/calculator.ipynb#A-Part) [gone](gone.ipynb) [data](data.csv)",
        "<details><summary>Answer</summary>SECRET</details>",
    )
    paths = [
        save(first, tmp_path / "week #1.ipynb"),
        save(notebook_of("## A part", title=HOSTILE), tmp_path / "more/calculator.ipynb"),
    ]
    assert main(["site", *map(str, paths), "-o", str(tmp_path / "out"), "--no-answers"]) == 0
    files = contents(tmp_path / "out")
    assert not [name for name in files if b"SECRET" in files[name]]
    index, one, two = (
        BeautifulSoup(files[f"{name}.html"], "html.parser")
        for name in ("index", "week #1", "calculator-2")
    )
    assert [link["href"] for link in index.select("li a")] == [
        *("week%20%231.html", "week%20%231.slides.html"),
        *("calculator-2.html", "calculator-2.slides.html"),
    ]
    page, place = one.find("a", string="on")["href"].split("#")
    assert (page, two.find(id=place).parent.text) == ("calculator-2.html", "A part")
    assert one.find(rel="next").text.endswith(HOSTILE)
    assert (one.find(rel="prev"), two.find(rel="next"), one.find("a", string="gone")) == (None,) * 3
    gone, data = capsys.readouterr().err.splitlines()
    assert ("gone.ipynb" in gone, "data.csv" in data) == (True, True)


def test_nothing_is_written_if_a_notebook_fails(tmp_path, capsys):
    unrun = save(notebook_of(new_code_cell("1")), tmp_path / "unrun.ipynb")
    assert main(["site", str(unrun), "-o", str(tmp_path / "out")]) == 1
    assert "--execute" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_new_site_replaces_only_the_untouched_files_of_the_old(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    SiteFolder(tmp_path).write({"a.html": b"1", "stale.html": b"1", "edited.html": b"1"})
    (tmp_path / "edited.html").write_text("mine")
    SiteFolder(tmp_path).write({"a.html": b"2"})
    found = {name: text for name, text in contents(tmp_path).items() if "/" not in name}
    assert found == {"a.html": b"2", "edited.html": b"mine", "notes.txt": b"mine"}


@pytest.mark.parametrize("name", ["edited.html", "foreign.html"])
def test_another_persons_file_stops_the_site(tmp_path, name):
    SiteFolder(tmp_path).write({"a.html": b"1", "edited.html": b"1"})
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=name):
        SiteFolder(tmp_path).write({"a.html": b"2", name: b"2"})
    assert contents(tmp_path) == before


def test_a_record_cannot_claim_a_file_outside_the_site(tmp_path):
    (tmp_path / "thesis.txt").write_text("1")
    SiteFolder(tmp_path / "out").write({"a.html": b"1"})
    (record,) = tmp_path.rglob("*.json")
    digests = json.loads(record.read_text())["epiwidgets"]["a.html"]
    record.write_text(json.dumps({"epiwidgets": {"../thesis.txt": digests}}))
    SiteFolder(tmp_path / "out").write({})
    assert (tmp_path / "thesis.txt").exists()
