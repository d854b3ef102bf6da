import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import altair as alt
import pytest
from every_widget import KINDS
from support import ROOT, python

import epiwidgets as epi
from epiwidgets import cache
from epiwidgets.charts.marks import drawing_panel


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("EPIWIDGETS_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "_in_memory", {})
    return cache._folder()


def test_once_prepared_widgets_and_their_reports_load_nothing_slow(folder):
    python("from epiwidgets.widgets.prepare import prepare; prepare()")
    code = """
import json, sys
import epiwidgets as epi
from epiwidgets.report.notebook import saved_widgets

saved_widgets.draw = lambda spec: None
blueprints = []
for name in sys.argv[1:]:
    widget = getattr(epi, name)()
    outputs = [{"data": widget._repr_mimebundle_()[0]}]
    saved = saved_widgets.SavedWidgets({"metadata": {}, "cells": [{"outputs": outputs}]})
    blueprints.append(saved.rebuilt(widget.model_id).blueprint)
print(json.dumps([list(sys.modules), blueprints]))
"""
    modules, blueprints = json.loads(python(code, *(kind.__name__ for kind in KINDS)))
    slow = {"altair", "pandas", "scipy", "networkx", "vl_convert"}
    assert not slow & set(modules)
    for kind, blueprint in zip(KINDS, map(json.loads, blueprints), strict=True):
        widget = kind()
        assert blueprint["program"] == json.loads(widget._traced_program())
        fresh = [json.loads(panel._compile()) for panel in widget._panels()]
        assert [panel["spec"] for panel in blueprint["panels"]] == fresh


def test_an_entry_is_made_once(folder):
    assert cache.kept("key", lambda: "×\r\n") == cache.kept("key", lambda: "again") == "×\r\n"
    assert cache.kept("other key", lambda: "other") == "other"


@pytest.mark.parametrize(
    "damage",
    [
        lambda own, other: b"",
        lambda own, other: own[:-1],
        lambda own, other: own.replace(b"right", b"wrong"),
        lambda own, other: b"\xff\xfe\n\x00",
        lambda own, other: other,
    ],
)
def test_a_damaged_entry_is_made_again(folder, damage):
    cache.kept("key", lambda: "right")
    (own,) = folder.iterdir()
    cache.kept("other key", lambda: "other")
    (other,) = set(folder.iterdir()) - {own}
    own.write_bytes(damage(own.read_bytes(), other.read_bytes()))
    assert cache.kept("key", lambda: "mended") == cache.kept("key", lambda: "again") == "mended"


def test_a_widget_is_made_where_nothing_can_be_written(folder):
    folder.write_text("A file is where the folder should be.")
    assert json.loads(epi.OddsRiskGap()._blueprint)["program"]["steps"]


def test_the_entries_unused_for_longest_make_room(folder, monkeypatch):
    monkeypatch.setattr(cache, "_MOST_BYTES", 2500)
    for key in "ab":
        cache.kept(key, lambda: "x" * 1000)
    for path in folder.iterdir():
        os.utime(path, (1, 1))
    cache.kept("a", str)
    cache.kept("c", lambda: "x" * 1000)
    assert [len(cache.kept(key, str)) for key in "abc"] == [1000, 0, 1000]


def test_writers_that_overlap_and_prune_never_read_half_an_entry(folder, monkeypatch):
    monkeypatch.setattr(cache, "_MOST_BYTES", 250_000)
    keys = list("abcd" * 25)
    with ThreadPoolExecutor(8) as pool:
        texts = list(pool.map(lambda key: cache.kept(key, lambda: key * 100_000), keys))
    assert texts == [key * 100_000 for key in keys]


def test_an_edit_is_seen_and_a_kernel_that_missed_it_keeps_nothing(folder, tmp_path):
    copy = tmp_path / "checkout"
    skipped = shutil.ignore_patterns("__pycache__", "data", "report", "widgets")
    shutil.copytree(ROOT / "epiwidgets", copy / "epiwidgets", ignore=skipped)
    code = """
import sys, time
from epiwidgets.cache import compiled
if sys.argv[1] == "outdated":
    import os
    with open("epiwidgets/core/formats.py", "a") as file:
        file.write("# An edit")
    os.utime(file.name, (time.time(), time.time()))
print(compiled("key", lambda: sys.argv[1]), end="")
"""
    run = partial(python, code, cwd=copy)
    runs = ["first", "second", "outdated", "edited", "last"]
    assert list(map(run, runs)) == ["first", "first", "outdated", "edited", "edited"]


@pytest.mark.parametrize("library", ["altair", "vl_convert"])
def test_another_version_of_a_library_has_its_own_entries(folder, tmp_path, library):
    code = "import sys; from epiwidgets import cache; print(cache.compiled(1, lambda: sys.argv[1]))"
    run = partial(python, code, cwd=tmp_path)
    answers = []
    for version in "12":
        (tmp_path / f"{library}.py").write_text(f"__version__ = {version}")
        os.utime(tmp_path / f"{library}.py", (1, 1))  # As some installers leave it.
        answers += [run(f"made with {version}"), run("made again")]
    assert answers == ["made with 1\n"] * 2 + ["made with 2\n"] * 2


def test_panels_of_one_name_do_not_share_a_specification(folder):
    low, high = (drawing_panel("a", width=9, height=h, left=0, right=0) for h in (100, 200))
    assert (low.live_spec["height"], high.live_spec["height"]) == (100, 200)


def test_the_users_altair_theme_is_not_kept():
    panel = drawing_panel("a", width=9, height=9, left=0, right=0)
    with alt.theme.enable("dark"):
        themed = panel._compile()
        assert alt.theme.active == "dark"
    assert themed == panel._compile()


def test_a_users_subclass_and_a_kind_that_opts_out_have_their_own_programs(folder, monkeypatch):
    class Retitled(epi.OddsRiskGap):
        def _scene(self, s):
            return {**super()._scene(s), "title": "My own title"}

    assert "My own title" not in epi.OddsRiskGap()._blueprint
    before = set(folder.glob("*")), dict(cache._in_memory)
    assert "My own title" in Retitled()._blueprint
    monkeypatch.setattr(epi.OddsRiskGap, "_KEEPS_PROGRAM", False)
    monkeypatch.setattr(epi.OddsRiskGap, "_traced_program", lambda self: '"Traced anew"')
    assert "Traced anew" in epi.OddsRiskGap()._blueprint
    assert (set(folder.glob("*")), cache._in_memory) == before
