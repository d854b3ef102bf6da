"""What people write gives what it gives in plain Python, or is refused with its line."""

import inspect
import itertools
import math
import random

import numpy as np
import pytest
from formulas_to_explore import AWKWARD, power, real_operation
from scipy import special, stats

import epiwidgets as epi
from epiwidgets.widgets.function_explorer.operations import OPERATIONS, operand_count

WEIGHTS = np.array([0.5, 0.3, 0.2])


def explored(formula, **settings):
    def mine(x=epi.Slider(0.3), y=epi.Slider(2, min=-5, max=5)):
        return {"result": formula(x, y)}

    return epi.explore(mine, **settings)


@pytest.mark.parametrize("name", OPERATIONS)
@np.errstate(all="ignore")
def test_each_operation_is_numpys(name):
    values = [*AWKWARD, math.inf, -math.inf, math.nan]
    columns = np.array(list(itertools.product(values, repeat=operand_count(name)))).T
    expected = real_operation(name)(*columns).astype(float)
    assert OPERATIONS[name](*columns) == pytest.approx(expected, rel=1e-12, nan_ok=True)


def accumulated(x, y):
    total = np.zeros(3)
    for _ in range(3):
        total += x * WEIGHTS
        total[0] *= y
        x += 1
    return total.sum()


def epidemic(x, y):
    susceptible, ill = 0.99, 0.01
    for _ in range(500):
        new = x * susceptible * ill
        susceptible, ill = susceptible - new, 0.9 * ill + new
    return susceptible


WORKING = [
    lambda x, y: -(x**2) + 2**y - x % 0.25 + y // 0.7 + abs(x - y) + +x,
    lambda x, y: np.where((x > 0.2) & (y <= 2) | (x == y), np.square(x), np.log10(x)),
    lambda x, y: np.where(~np.greater(x, 0.5) ^ (y != 2), 1, 2),
    lambda x, y: (x > 0.1) + 2 * (y > 1) + sum(x > cut for cut in (0.1, 0.2, 0.9)),
    lambda x, y: np.clip(y, 0, 1) + np.clip(5, x, y) + np.clip(x, None, 0.1),
    lambda x, y: round(10 * x) + np.round(x / 7, 2) + math.ceil(x) + math.floor(y / 3),
    lambda x, y: special.ndtr(y) + special.ndtri(x) + special.expit(y) + special.logit(x),
    lambda x, y: (WEIGHTS * x).sum() + np.sum(y / WEIGHTS) + sum(x * WEIGHTS) + np.sum([x, y]),
    lambda x, y: np.array([x, y, 1]) @ WEIGHTS + np.dot(WEIGHTS, x**WEIGHTS) + np.mean([x, y]),
    lambda x, y: np.log(np.array([x, 2 * x])).sum() + (np.array([x, y]) * y).max(),
    lambda x, y: np.exp(x * WEIGHTS).mean() + np.prod(1 - x * WEIGHTS) + np.min(y * WEIGHTS),
    lambda x, y: np.cumsum(x * WEIGHTS)[1] + np.cumprod(y + WEIGHTS)[-1] + np.diff(x / WEIGHTS)[0],
    lambda x, y: np.where(np.arange(10) < 10 * x, y, 0).sum() + (x < WEIGHTS).sum(),
    lambda x, y: np.any(np.stack([x, y]) > 1) * 1 + np.all(x < WEIGHTS) * 2 + (x < WEIGHTS).any(),
    lambda x, y: (
        np.average(x / WEIGHTS, weights=WEIGHTS) + np.average(WEIGHTS, weights=x + WEIGHTS)
    ),
    lambda x, y: np.outer(x * WEIGHTS, WEIGHTS + y).sum(axis=0)[1] + (x * np.eye(3)).T.sum(),
    lambda x, y: np.clip(y * WEIGHTS, 0.5, 0.9).sum() + (y * WEIGHTS).clip(max=0.5).sum(),
    lambda x, y: np.select([x < 0.1, x < 0.5], [y, 2 * y], 7) + np.exp(np.hstack([x, 1]))[1:].sum(),
    lambda x, y: np.trapezoid(x**WEIGHTS, WEIGHTS) + len(x * WEIGHTS) + np.asarray(x) * y,
    lambda x, y: np.round(x * WEIGHTS, 1).sum() + np.append(x * WEIGHTS, y).max(),
    lambda x, y: np.exp(x).sum() + np.square(y).max(),
    lambda x, y: 4,
    accumulated,
    epidemic,
]


@pytest.mark.parametrize("formula", WORKING)
def test_a_formula_gives_what_python_gives(formula):
    widget = explored(formula)
    for x, y in [(0.3, 2.0), (0.83, -1.5)]:
        widget.update(x=x, y=y)
        assert widget.values["result"] == pytest.approx(formula(x, y), rel=1e-12)


def test_menus_and_checkboxes_can_be_branched_on():
    widget = epi.explore(power)
    for picks in itertools.product([0.05, 0.01], ["common", "rare"], [True, False]):
        widget.update(**dict(zip(["alpha", "base", "two_sided"], picks, strict=True)))
        assert widget.values == pytest.approx(
            {k: float(v) for k, v in power(200, 1.5, *picks).items()}
        )


def test_a_checkbox_can_be_negated_and_a_plain_default_stays_fixed():
    def mine(x=epi.Slider(0.3), /, times=10, *, off=True):
        return np.where(~off & (x > 0), x, times * x)

    assert [epi.explore(mine, off=off).values for off in (True, False)] == [
        {"mine": 3},
        {"mine": 0.3},
    ]


def swallowing(x, y):
    try:
        return math.log(x)
    except Exception:
        return 0


def filling(x, y):
    risks = np.zeros(2)
    risks[0] = x


@pytest.mark.parametrize(
    ("formula", "remedy"),
    [
        (lambda x, y: 1 if x > 0.5 else 0, "np.where"),
        (lambda x, y: x > 0 and y > 0, "(a < x) & (x < b)"),
        (lambda x, y: max(x, y), "np.maximum"),
        (lambda x, y: (np.array([x, y]) > 1).sum(), "np.stack"),
        (lambda x, y: np.exp(np.array([x, 1])).sum(), "np.stack"),
        (lambda x, y: math.log(x), "np.log"),
        (lambda x, y: int(x), "np.floor"),
        (lambda x, y: f"{x:.2f}", "say="),
        (lambda x, y: str(x), "say="),
        (lambda x, y: x + " people", "say="),
        (lambda x, y: sum(range(y)), "np.arange(100)"),
        (lambda x, y: {1: 2}[x], "Choice"),
        (lambda x, y: x > 0 & y, "parentheses"),
        (lambda x, y: x ^ 2, "**"),
        (lambda x, y: special.gammaln(x), "gammaln"),
        (lambda x, y: np.median(x * WEIGHTS), "np.median"),
        (lambda x, y: np.nan_to_num(x), "np.nan_to_num"),
        (lambda x, y: np.divide(x, y, where=y > 0), "np.where"),
        (lambda x, y: stats.norm.cdf(x), "ndtr"),
        (lambda x, y: stats.norm.ppf(x), "ndtri"),
        (lambda x, y: epi.TwoByTwo(x, 1, 2, 3), "calculator"),
        (lambda x, y: (x * np.arange(5000)).sum(), "4,000 steps"),
        (lambda x, y: x * undefined, "NameError"),  # noqa: F821
    ],
)
def test_what_cannot_work_is_refused_with_the_line_and_the_remedy(formula, remedy):
    with pytest.raises(epi.InputError) as refusal:
        explored(formula)
    message = str(refusal.value)
    if "Its result" not in message:
        assert f"line {formula.__code__.co_firstlineno}:" in message
        assert inspect.getsource(formula).strip() in message
    assert remedy in message.splitlines()[-1]


@pytest.mark.parametrize(
    ("formula", "line"), [(swallowing, "math.log(x)"), (filling, "risks[0] = x")]
)
def test_a_refusal_that_is_caught_on_the_way_still_counts(formula, line):
    with pytest.raises(epi.InputError, match=r"np\.stack") as refusal:
        explored(formula)
    assert line in str(refusal.value)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x=epi.Slider(0.5): None, "returns nothing"),
        (lambda x=epi.Slider(0.5): (x, x), "no names"),
        (lambda x=epi.Slider(0.5): {}, "1 to 12 results"),
        (lambda x=epi.Slider(0.5): {1: x}, "must be text"),
        (lambda x=epi.Slider(0.5): {"a": "high"}, "say="),
        (lambda x=epi.Slider(0.5): x * WEIGHTS, r"\.sum\(\)"),
        (lambda x=epi.Slider(0.5): x * random.random(), "random numbers"),
        (lambda x=epi.Slider(0.5), on=True: {"a" if on else "b": x}, "same names"),
        (lambda x: x, "has no default"),
        (lambda x=0.5: x, "nothing to move"),
        (lambda values=epi.Slider(0.5): values, "Rename"),
        (lambda a=epi.Choice(*range(9)), b=epi.Choice(*range(9)): a, "81 ways"),
    ],
)
def test_a_function_of_the_wrong_form(function, message):
    with pytest.raises(epi.InputError, match=message):
        epi.explore(function)
