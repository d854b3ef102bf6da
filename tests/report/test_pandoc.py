"""Where the bundled pandoc is built for another processor."""

import os

import pytest

import epiwidgets as epi
from epiwidgets.report import pandoc

pytestmark = pytest.mark.skipif(os.name == "nt", reason="The stand-in programs are shell scripts.")
WORKING = pandoc._BUNDLED


def program(folder, content):
    folder.mkdir()
    (folder / "pandoc").write_bytes(content)
    (folder / "pandoc").chmod(0o755)
    return folder / "pandoc"


@pytest.fixture(
    params=[b"\xcf\xfa\xed\xfe\x07\0\0\x01", b"#!/bin/sh\nkill -KILL $$"], ids=["cpu", "dies"]
)
def old(request, tmp_path, monkeypatch):
    monkeypatch.setattr(pandoc, "_BUNDLED", program(tmp_path / "bundled", request.param))
    pandoc._program.cache_clear()
    yield program(tmp_path / "old", b"#!/bin/sh\necho pandoc 2.19.2").parent
    pandoc._program.cache_clear()


def test_the_advice_says_what_to_install_and_works_with_no_restart(old, monkeypatch):
    for path, words in [(old / "none", "no other on PATH"), (old, "only version 2.19.2")]:
        monkeypatch.setenv("PATH", str(path))
        with pytest.raises(epi.InputError, match=f"{words}. Install pandoc 3.8.2 or later"):
            pandoc.convert_each(["*a*"], "gfm", "html")
    monkeypatch.setenv("PATH", f"{old}{os.pathsep}{WORKING.parent}")
    assert pandoc.convert_each(["*a*"], "gfm", "html") == ["<p><em>a</em></p>"]
