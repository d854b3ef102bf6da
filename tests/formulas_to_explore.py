"""Functions as a lecturer would write them, and random ones."""

import numpy as np
from hypothesis import strategies as st
from scipy import special

import epiwidgets as epi
from epiwidgets.widgets.function_explorer.operations import OPERATIONS, operand_count

SCREENING_OPTIONS = {
    "plot": ("prevalence", "PPV"),
    "say": "{PPV} of positive results are right.",
    "formats": {"PPV": "percent"},
}


def screening(
    sensitivity=epi.Slider(0.9), specificity=epi.Slider(0.95), prevalence=epi.Slider(0.02)
):
    """Predictive value against prevalence"""
    found, alarms = sensitivity * prevalence, (1 - specificity) * (1 - prevalence)
    return {"PPV": found / (found + alarms)}


def power(
    n=epi.Slider(200, min=10, max=10_000, log=True, label="People in each group"),
    risk_ratio=epi.Slider(1.5, min=1, max=3, step=0.1),
    alpha=epi.Choice(0.05, 0.01),
    base=epi.Choice("common", "rare"),
    two_sided=True,
):
    """Power against sample size"""
    r0 = {"common": 0.2, "rare": 0.02}[base]
    r1 = r0 * risk_ratio
    if two_sided:
        alpha /= 2
    z = (r1 - r0) / np.sqrt((r1 * (1 - r1) + r0 * (1 - r0)) / n) - special.ndtri(1 - alpha)
    return {"power": special.ndtr(z), "enough": special.ndtr(z) >= 0.8}


def real_operation(name):
    return getattr(np, name, None) or getattr(special, name)


AWKWARD = [0.0, 1.0, -1.0, 0.5, -0.5, 2.5, 0.1, 3.0, -7.25, 1e-3, 0.975, 40.0]
# Where the next operation jumps, a last bit that differs between two libraries would show. So
# only a formula's outermost operation may be inexact.
_INEXACT = ("sin", "cos", "tan", "exp", "log", "power", "cbrt", "hypot", "ndtr", "erf")
_EXACT = [n for n in OPERATIONS if "logical" in n or not any(part in n for part in _INEXACT)]


def _applied(names, operands):
    def to_operands(name):
        count = operand_count(name)
        return st.tuples(st.just(name), st.lists(operands, min_size=count, max_size=count))

    return st.sampled_from(sorted(names)).flatmap(to_operands)


_leaves = st.sampled_from(["x", "y", "x", "y", *AWKWARD])
trees = _applied(OPERATIONS, st.recursive(_leaves, lambda t: _applied(_EXACT, t), max_leaves=6))


def function_of(tree):
    def value(node, inputs):
        if isinstance(node, tuple):
            return 1.0 * real_operation(node[0])(*(value(each, inputs) for each in node[1]))
        return inputs.get(node, node)

    def formula(x=epi.Slider(0.5, min=-50, max=50), y=epi.Slider(2, min=-50, max=50)):
        return {"result": value(tree, {"x": x, "y": y})}

    return formula
