"""Each lesson has all its parts, in order, and the index leads to every notebook."""

import re

import nbformat
import numpy as np
import pytest
from every_widget import KINDS
from lessons.course import (
    FOLDER,
    INDEX,
    LESSONS,
    NOTEBOOKS,
    cells_of,
    number_of,
    passages_of,
    variables_of,
)
from reference_values import reference

WIDGETS = {kind.__name__ for kind in KINDS}
STARTS = ("slide", "subslide")
every_lesson = pytest.mark.parametrize("name", LESSONS)
every_notebook = pytest.mark.parametrize("name", NOTEBOOKS)


def widgets_in(cell):
    source = cell.source.replace("epi.explore(", "epi.FunctionExplorer(")
    return {kind for kind in WIDGETS if cell.cell_type == "code" and f"epi.{kind}(" in source}


def links_in(text):
    return re.findall(r"\]\((.+?)\)", text)


def is_folded(text):
    fold = r"\n\n<details><summary>[^<]+</summary>\n\n.+\n\n</details>$"
    return re.search(fold, text, re.DOTALL)


def test_the_course_is_numbered_and_uses_every_widget():
    assert list(map(number_of, NOTEBOOKS)) == list(range(17))
    cells = [cell for name in LESSONS for cell in NOTEBOOKS[name].cells]
    assert set().union(*map(widgets_in, cells)) == WIDGETS


@every_lesson
def test_a_lesson_has_every_part(name):
    cells, passages = cells_of(name), passages_of(name)
    exercises = ["exercise-1", "exercise-2", "exercise-3"]
    parts = ["aims", "predict", "widget", "try", "working", *exercises]
    assert [cell_id for cell_id in cells if cell_id in parts] == parts
    assert cells["aims"].source.startswith(f"# Lesson {number_of(name)}: ")
    assert "By the end you can" in cells["aims"].source
    assert "**Predict.**" in passages["predict"]
    assert widgets_in(cells["widget"])
    assert cells["working"].source.endswith(".explain()")
    assert any(re.search(r"^<small>Source: .*(19|20)\d\d", c.source, re.M) for c in cells.values())
    assert all(is_folded(passages[cell_id]) for cell_id in ["try", *exercises])


@every_notebook
def test_a_notebook_is_valid_and_has_not_been_run(name):
    nbformat.validate(NOTEBOOKS[name])
    for cell in NOTEBOOKS[name].cells:
        assert not cell.get("outputs")
        assert not cell.get("execution_count")


@every_notebook
def test_every_cell_has_its_place_on_the_slides(name):
    cells = NOTEBOOKS[name].cells
    kinds = [cell.metadata.slideshow.slide_type for cell in cells]
    assert kinds[0] == "slide"
    assert set(kinds) <= {*STARTS, "fragment", "-", "notes", "skip"}


def test_the_index_links_every_notebook():
    links = links_in(" ".join(cell.source for cell in NOTEBOOKS[INDEX].cells))
    assert sorted([f"{INDEX}.ipynb", *links]) == sorted(p.name for p in FOLDER.glob("*.ipynb"))


@every_lesson
def test_a_lesson_leads_to_the_next_in_the_order_of_the_index(name):
    course = links_in(passages_of(INDEX)["lessons"])
    following = course[course.index(f"{name}.ipynb") + 1 :][:1]
    assert links_in(passages_of(name)["next"]) == [*following, f"{INDEX}.ipynb"]


def test_counts_typed_into_a_lesson_are_the_published_ones():
    def published(family, case_id):
        return next(case["input"] for case in reference(family)["cases"] if case["id"] == case_id)

    drinks, trials = variables_of(LESSONS[7])["drinks"], variables_of(LESSONS[10])["trials"]
    malformations = published("dose_response", "malformations")
    assert np.array_equal(drinks.cases, malformations["cases"])
    assert np.array_equal(drinks.noncases, malformations["non_cases"])
    assert np.array_equal(trials.counts, published("stratified", "catheters-sparse")["strata"])
