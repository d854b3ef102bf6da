import math

import numpy as np
import pytest

from epiwidgets.stats import text
from epiwidgets.stats.tracing import Symbol, compile_program, quietly


@pytest.mark.parametrize(
    ("format_", "value", "expected"),
    [
        (text.ratio_text, 3.449, "3.45"),
        (text.ratio_text, 1.125, "1.13"),
        (text.ratio_text, 0.004, "0.0040"),
        (text.ratio_text, 0, "0.00"),
        (text.ratio_text, math.inf, "∞"),
        (text.ratio_text, math.nan, "undefined"),
        (text.difference_text, -0.0004, "-0.00040"),
        (text.difference_text, 0.3 - 0.1 - 0.2, "0.000"),
        (text.percent_text, 0.07, "7%"),
        (text.percent_text, 0.075, "7.5%"),
        (text.percent_text, 0.0002, "0.02%"),
        (text.p_clause, 0.0004, "p < 0.001"),
        (text.p_clause, 0.171, "p = 0.171"),
    ],
)
def test_numbers_as_text(format_, value, expected):
    assert str(quietly(format_)(np.float64(value))) == expected


def test_a_long_list_of_strata_is_cut_short():
    labels = np.array(list("abcdef"))
    assert str(text.strata_text(labels, labels != "b")) == "strata a, c, d and 2 more"


def test_a_repeated_step_is_recorded_once():
    x = Symbol("input", "x")
    program = compile_program({"y": np.log(x) + np.log(x)})
    assert program["steps"] == [["input", "x"], ["log", 0], ["add", 1, 1]]


def test_a_formula_that_branches_in_python_cannot_be_traced():
    with pytest.raises(TypeError, match="cannot branch"):
        max(Symbol("input", "x"), 0)
