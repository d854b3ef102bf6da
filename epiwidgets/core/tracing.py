"""Record numpy code as a program that the browser can run.

A `Symbol` stands in for an array. Passing it through a formula computes nothing: numpy hands each
operation to the symbol, which remembers it. `compile_program` lists the distinct steps, and
`program.js` in the front end replays them. A step works on whole arrays, so a program's size does
not depend on the number of strata.
"""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

#: A number, a string, a numpy array of either, or a `Symbol`.
Array: TypeAlias = Any

#: As numpy's own number, so that dividing by it or comparing it behaves as it does for arrays.
UNDEFINED = np.float64("nan")

_P = ParamSpec("_P")
_R = TypeVar("_R")


class Symbol(NDArrayOperatorsMixin):
    """The result of `operation` applied to `operands`, not yet computed."""

    def __init__(self, operation: str, *operands: Array) -> None:
        self.operation = operation
        self.operands = operands

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Array, **options: Any) -> Any:
        if method != "__call__" or options:
            return NotImplemented
        return Symbol(ufunc.__name__, *inputs)

    def __array_function__(
        self, function: Callable[..., Any], types: object, args: tuple[Any, ...], options: object
    ) -> Any:
        if function is np.hstack:
            return Symbol("hstack", *args[0])
        if function in (np.where, np.cumsum, np.size, np.count_nonzero) and not options:
            return Symbol(function.__name__, *args)
        return NotImplemented

    def __bool__(self) -> bool:
        raise TypeError("A traced formula cannot branch in Python; use np.where.")

    def __iter__(self) -> Any:
        raise TypeError("A traced formula cannot loop over an array; use array operations.")

    def __getitem__(self, index: Any) -> "Symbol":
        match index:
            case (slice(start=None, stop=None), None):
                return Symbol("column", self)
            case (slice(start=None, stop=None), int(column)):
                return Symbol("take", Symbol("transpose", self), column)
            case slice(step=None):
                return Symbol("slice", self, index.start or 0, index.stop)
            case int() | np.ndarray() | Symbol():
                return Symbol("take", self, index)
        raise TypeError(f"A traced formula cannot index with {index!r}.")

    def _reduce(self, operation: str, axis: int | None) -> "Symbol":
        if axis not in (None, -1):
            raise TypeError("A traced formula reduces a whole array or its last axis.")
        return Symbol(operation, Symbol("ravel", self) if axis is None else self)

    def sum(self, axis: int | None = None) -> "Symbol":
        return self._reduce("sum", axis)

    def min(self, axis: int | None = None) -> "Symbol":
        return self._reduce("min", axis)

    def max(self, axis: int | None = None) -> "Symbol":
        return self._reduce("max", axis)

    def argmax(self, axis: int | None = None) -> "Symbol":
        return self._reduce("argmax", axis)

    def any(self) -> "Symbol":
        return self._reduce("any", None)

    def all(self) -> "Symbol":
        return self._reduce("all", None)


def quietly(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Run without numpy's warnings: a division by zero is reported in a note instead."""
    return np.errstate(all="ignore")(function)


def plain(tree: Any) -> Any:
    """Nested dicts and lists, with numpy values turned into Python's own."""
    if isinstance(tree, dict):
        return {key: plain(value) for key, value in tree.items()}
    if isinstance(tree, list | tuple):
        return [plain(value) for value in tree]
    return tree.tolist() if isinstance(tree, np.ndarray | np.generic) else tree


def compile_program(outputs: dict[str, Any]) -> dict[str, Any]:
    """Turn nested dicts and lists that hold symbols into JSON.

    Each step is ``[operation, *operands]``, where an operand is the index of an earlier step.
    In the outputs, ``{"$": index}`` takes the place of each symbol.
    """
    steps: list[list[Any]] = []
    by_content: dict[str, int] = {}
    by_identity: dict[int, int] = {}

    def add(step: list[Any]) -> int:
        index = by_content.setdefault(repr(step), len(steps))
        if index == len(steps):
            steps.append(step)
        return index

    def visit(node: Array) -> int:
        if not isinstance(node, Symbol):
            is_float = isinstance(node, float) or getattr(node, "dtype", None) == np.float64
            if is_float and not (finite := np.isfinite(node)).all():  # JSON has no such numbers.
                top = np.nan_to_num(node, posinf=1, neginf=-1)
                return add(["divide", visit(top), visit(finite.astype(float))])
            return add(["constant", plain(node)])
        waiting = [node]  # A user's loop can make a chain too long for recursion.
        while waiting:
            last = waiting[-1]
            if id(last) in by_identity:
                waiting.pop()
            elif new := [
                x for x in last.operands if isinstance(x, Symbol) and id(x) not in by_identity
            ]:
                waiting += reversed(new)
            else:
                operands = last.operands if last.operation == "input" else map(visit, last.operands)
                by_identity[id(last)] = add([last.operation, *operands])
        return by_identity[id(node)]

    def link(tree: Any) -> Any:
        if isinstance(tree, dict):
            return {key: link(value) for key, value in tree.items()}
        if isinstance(tree, list | tuple):
            return [link(value) for value in tree]
        return {"$": visit(tree)} if isinstance(tree, Symbol | float) else plain(tree)

    return {"outputs": link(outputs), "steps": steps}
