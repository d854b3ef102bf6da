"""Every figure in a lesson is the calculators', and every thing to try does what it says."""

import pytest
from lessons import (  # noqa: F401
    claims_beyond_pooling,
    claims_bias,
    claims_one_table,
    claims_outbreak_and_chance,
    claims_strata,
)
from lessons.course import LESSONS, number_of, passages_of
from lessons.student import CLAIMS, Student, agrees, tokens

PROSE = [(lesson, passage) for lesson in LESSONS for passage in passages_of(lesson)]


@pytest.mark.parametrize(("lesson", "cell_id"), PROSE)
def test_a_cell_says_only_what_is_computed(lesson, cell_id):
    student = Student(lesson, cell_id)
    if follow := CLAIMS.get((number_of(lesson), cell_id)):
        follow(student)
    assert student.unread == []


def test_every_claim_is_about_a_cell():
    assert CLAIMS.keys() <= {(number_of(lesson), cell_id) for lesson, cell_id in PROSE}


def test_figures_are_told_from_other_numbers():
    text = "1. In 1973 (lesson 4), set **Size** to 0: 1 of 1,742 aged 25-29, or −0.5%, is near 1."
    assert tokens(text, with_labels=True) == ["**Size**", "0", "1", "1,742", "−0.5%"]


@pytest.mark.parametrize(
    ("figure", "right", "wrong"),
    [("1.44", 1.4356, 1.434), ("57%", 0.5677, 0.564), ("2", 2, 2.4), ("< 0.001", 1e-4, 0.001)],
)
def test_a_wrong_figure_is_caught(figure, right, wrong):
    assert agrees(figure, right)
    assert not agrees(figure, wrong)
