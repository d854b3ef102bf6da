"""The examples in the manual run, and give what their comments say."""

import ast
import re

import numpy as np
import pytest
from support import ROOT

import epiwidgets as epi

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [
    pytest.param(code, id=page.name)
    for page in PAGES
    for code in re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
]


@pytest.mark.parametrize("code", EXAMPLES)
def test_example(code):
    names, checked = {}, 0
    for statement in ast.parse(code).body:
        comment = code.splitlines()[statement.end_lineno - 1].partition("  # ")[2]
        if not isinstance(statement, ast.Expr):
            exec(ast.unparse(statement), names)
        elif (value := eval(ast.unparse(statement), names)) is not None and comment:
            assert repr(value) == comment
            checked += 1
        elif isinstance(value, epi.FunctionExplorer):
            assert np.isfinite(list(value.values.values())).all()
            checked += 1
    assert checked
