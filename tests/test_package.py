import zipfile

from hatchling.builders.wheel import WheelBuilder
from support import ROOT, python

import epiwidgets as epi

HEAVY = {
    "altair",
    "pandas",
    "scipy.stats",
    "networkx",
    "pyarrow",
    "ipywidgets",
    "vl_convert",
    "typst",
}


def loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    return set(python(script).split())


def test_calculators_load_nothing_heavy():
    code = "import epiwidgets as epi; repr(epi.Stratified([[1, 2, 3, 4]]))"
    assert not HEAVY & loaded_by(code)


def test_exporters_load_nothing_heavy():
    assert not HEAVY & loaded_by("import epiwidgets.report.exporters")


def test_every_public_name_loads_and_is_documented():
    assert set(epi.__all__) <= set(dir(epi))
    assert all(getattr(epi, name).__doc__ for name in epi.__all__)


def test_jupyter_shows_the_users_line_and_no_library_frames():
    code = """
from IPython.core.interactiveshell import InteractiveShell
InteractiveShell.instance().run_cell("import epiwidgets as epi\\nepi.TwoByTwo(1, 2, 3, -4)")
"""
    shown = python(code)
    line, message = shown.strip().splitlines()
    assert line == "Line 2: epi.TwoByTwo(1, 2, 3, -4)"
    assert message.startswith("InputError: unexposed_noncases must be")


def test_a_wheel_holds_the_lessons_the_templates_and_the_front_end(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    names = zipfile.ZipFile(wheel).namelist()
    for ending in (
        "share/epiwidgets/notebooks/04-confounding.ipynb",
        "share/jupyter/nbconvert/templates/epi_pdf/index.typ.j2",
        "widgets/framework/frontend/notebook.js",
        "report/convert_each.lua",
        "labconfig/default_setting_overrides.json",
        "data/datasets/oswego.csv",
    ):
        assert any(name.endswith(ending) for name in names), ending


def test_loading_a_name_leaves_the_garbage_collector_as_it_was():
    code = """
import gc, epiwidgets as epi
epi.TwoByTwo
print(gc.isenabled())
gc.disable()
epi.Stratified
print(gc.isenabled())
"""
    assert python(code).split() == ["True", "False"]


def test_loading_a_name_leaves_frozen_objects_frozen():
    code = """
import gc, epiwidgets as epi
kept = []
gc.freeze()
epi.TwoByTwo
print(any(found is kept for found in gc.get_objects()))
"""
    assert python(code).strip() == "False"
