"""A function's arithmetic as a list of steps that can be saved, checked and replayed.

A step is ``parameter 0`` (a slider's value, or the place of a menu's option), ``number 0.5``, or
an operation and the places of earlier steps, as in ``multiply 0 1``.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.tracing import Array
from epiwidgets.widgets.function_explorer.operations import CONDITIONS, OPERATIONS, operand_count

MAX_STEPS = 4000
_LONGEST_STEP = 40

Step = tuple[str, tuple[Any, ...]]


def step_text(step: Step) -> str:
    return " ".join(map(str, [step[0], *step[1]]))


def read_steps(texts: object, parameters: int) -> list[Step]:
    if not isinstance(texts, list) or len(texts) > MAX_STEPS:
        raise InputError(f"The steps must be a list of at most {MAX_STEPS:,}.")
    return [_read_step(text, place, parameters) for place, text in enumerate(texts)]


def _read_step(text: object, place: int, parameters: int) -> Step:
    if isinstance(text, str) and len(text) <= _LONGEST_STEP:
        name, *words = text.split(" ")
        if name == "number" and len(words) == 1:
            return name, (float(words[0]),)
        count, limit = (1, parameters) if name == "parameter" else (None, place)
        count = operand_count(name) if name in OPERATIONS else count
        if len(words) == count and all(word.isdecimal() and int(word) < limit for word in words):
            return name, tuple(map(int, words))
    raise InputError(f"Step {place} is not one that epiwidgets knows: {shown(text)}.")


def needed_for(steps: Sequence[Step], results: Sequence[int]) -> list[int]:
    """The places, in order, of the steps on which these results depend."""
    needed = set(results)
    for place in reversed(range(len(steps))):
        if place in needed and steps[place][0] in OPERATIONS:
            needed.update(steps[place][1])
    return sorted(needed)


def conditions_among(steps: Sequence[Step]) -> set[int]:
    """The places of the steps that can only be true or false."""
    found: set[int] = set()
    for place, (name, operands) in enumerate(steps):
        if name in CONDITIONS or (name == "where" and found.issuperset(operands[1:])):
            found.add(place)
    return found


def replay(
    steps: Sequence[Step], parameters: Sequence[Array], results: Sequence[int]
) -> list[Array]:
    """Numbers give numbers, symbols give a page's program, and an array gives a curve."""
    values: dict[int, Array] = {}
    for place in needed_for(steps, results):
        name, operands = steps[place]
        if name == "number":
            values[place] = np.float64(operands[0])
        elif name == "parameter":
            values[place] = parameters[operands[0]]
        else:
            values[place] = OPERATIONS[name](*(values[operand] for operand in operands))
    return [values[place] for place in results]
