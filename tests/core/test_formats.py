import math

import numpy as np
import pytest

from epiwidgets.core.formats import difference_text, p_clause, percent_text, ratio_text, strata_text
from epiwidgets.core.tracing import Symbol, compile_program, quietly


@pytest.mark.parametrize(
    ("format_", "value", "expected"),
    [
        (ratio_text, 3.449, "3.45"),
        (ratio_text, 1.125, "1.13"),
        (ratio_text, 0.004, "0.0040"),
        (ratio_text, 0, "0.00"),
        (ratio_text, math.inf, "∞"),
        (ratio_text, math.nan, "undefined"),
        (difference_text, -0.0004, "-0.00040"),
        (difference_text, 0.3 - 0.1 - 0.2, "0.000"),
        (percent_text, 0.07, "7%"),
        (percent_text, 0.075, "7.5%"),
        (percent_text, 0.0002, "0.02%"),
        (p_clause, 0.0004, "p < 0.001"),
        (p_clause, 0.171, "p = 0.171"),
    ],
)
def test_numbers_as_text(format_, value, expected):
    assert str(quietly(format_)(np.float64(value))) == expected


def test_a_long_list_of_strata_is_cut_short():
    labels = np.array(list("abcdef"))
    assert str(strata_text(labels, labels != "b")) == "strata a, c, d and 2 more"


def test_a_repeated_step_is_recorded_once():
    x = Symbol("input", "x")
    program = compile_program({"y": np.log(x) + np.log(x)})
    assert program["steps"] == [["input", "x"], ["log", 0], ["add", 1, 1]]


def test_a_formula_that_branches_in_python_cannot_be_traced():
    with pytest.raises(TypeError, match="cannot branch"):
        max(Symbol("input", "x"), 0)
