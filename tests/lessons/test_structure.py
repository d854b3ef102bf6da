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
MOST_WORDS_IN_A_LINE, MOST_WORDS_ON_A_SLIDE = 35, 90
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


def slides_of(name):
    slides = []
    for cell in NOTEBOOKS[name].cells:
        kind = cell.metadata.slideshow.slide_type
        if kind in STARTS:
            slides.append([])
        if kind not in ("notes", "skip"):
            slides[-1].append(cell)
    return slides


def words_by_line(cell):
    """Of the sentences on view: not answers, tables, formulas, code or credits."""
    text = re.sub(r"(?s:<details>.*|```.*?```)|^(?:\||\$\$|<small>).*", "", cell.source, flags=re.M)
    return [len(re.sub("`.*?`", "code", line).split()) for line in text.splitlines()]


@every_notebook
def test_no_slide_holds_paragraphs(name):
    for slide in slides_of(name):
        lines = [n for cell in slide if cell.cell_type == "markdown" for n in words_by_line(cell)]
        assert max(lines, default=0) <= MOST_WORDS_IN_A_LINE, slide[0].id
        assert sum(lines) <= MOST_WORDS_ON_A_SLIDE, slide[0].id


@every_lesson
def test_a_widget_shares_its_slide_with_the_question_and_the_things_to_try(name):
    for slide in slides_of(name):
        parts = [
            "widget" if widgets_in(cell) else "try" if "### Try these" in cell.source else "predict"
            for cell in slide
            if widgets_in(cell) or re.search(r"### Try these|\*\*Predict\.", cell.source)
        ]
        assert parts in ([], ["widget"], ["predict", "widget", "try"]), slide[0].id


def test_the_index_links_every_notebook():
    links = links_in(" ".join(cell.source for cell in NOTEBOOKS[INDEX].cells))
    assert sorted([f"{INDEX}.ipynb", *links]) == sorted(p.name for p in FOLDER.glob("*.ipynb"))


@every_lesson
def test_a_lesson_leads_to_the_next_in_the_order_of_the_index(name):
    course = links_in(passages_of(INDEX)["lessons"])
    following = course[course.index(f"{name}.ipynb") + 1 :][:1]
    assert links_in(passages_of(name)["next"]) == [*following, f"{INDEX}.ipynb", "glossary.ipynb"]


def test_counts_of_the_dose_and_sparse_examples_are_the_published_ones():
    def published(family, case_id):
        return next(case["input"] for case in reference(family)["cases"] if case["id"] == case_id)

    drinks, trials = variables_of(LESSONS[7])["drinks"], variables_of(LESSONS[10])["trials"]
    malformations = published("dose_response", "malformations")
    assert np.array_equal(drinks.cases, malformations["cases"])
    assert np.array_equal(drinks.noncases, malformations["non_cases"])
    assert np.array_equal(trials.counts, published("stratified", "catheters-sparse")["strata"])
