"""Call a user's function with stand-ins, and keep the steps that it takes."""

import dis
import inspect
import linecache
import math
import sys
import traceback
from collections.abc import Callable, Mapping
from itertools import product
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.tracing import quietly
from epiwidgets.widgets.function_explorer.operations import OPERATIONS
from epiwidgets.widgets.function_explorer.parameters import MAX_OPTIONS, Choice, Parameter, Slider
from epiwidgets.widgets.function_explorer.stand_ins import Recorder, StandIn
from epiwidgets.widgets.function_explorer.steps import Step, needed_for

Function = Callable[..., Any]
#: What a lambda is called.
UNNAMED = "function"

_NO_DISTRIBUTIONS = (
    "A page cannot run scipy.stats. For the normal distribution, write "
    "'from scipy.special import ndtr, ndtri', and use ndtr for norm.cdf and ndtri for norm.ppf."
)
_NO_CALCULATORS = (
    "A calculator needs plain numbers, so it cannot follow a slider. Write the formula with numpy, "
    "or give the calculator itself to epi.explore."
)
_LIBRARIES = {"epiwidgets", "numpy", "pandas", "scipy", "statsmodels", *sys.stdlib_module_names}


class Recording(NamedTuple):
    parameters: list[Parameter]
    steps: list[Step]
    #: The name of each output, and the place of its step.
    outputs: dict[str, int]


def name_of(function: Function) -> str:
    name = getattr(getattr(function, "func", function), "__name__", "")
    return name if name.isidentifier() else UNNAMED


def record(function: Function) -> Recording:
    parameters = _parameters(function)
    first, second = (_record(function, parameters) for _ in range(2))
    if first != second:
        raise InputError(
            f"{name_of(function)} gives another result each time it is called, as it would with "
            "random numbers, so a page could not repeat it. Draw them once, outside the function."
        )
    return first


def _parameters(function: Function) -> list[Parameter]:
    try:
        declared = inspect.signature(function).parameters.values()
    except ValueError:  # Some built-in functions tell nothing of themselves.
        declared = {}.values()
    found = []
    for each in declared:
        if each.default is each.empty and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            raise InputError(
                f"The parameter {each.name!r} of {name_of(function)} has no default. Give it a "
                f"control, as in {each.name}=epi.Slider(0.5, min=0, max=1), or a fixed value."
            )
        if isinstance(each.default, Slider | Choice | bool):
            found.append(Parameter(each.name, each.default))
    if not found:
        raise InputError(
            f"{name_of(function)} has nothing to move. Make a parameter's default a control, as in "
            "def f(risk=epi.Slider(0.2), test=epi.Choice('rapid', 'PCR'), twice=False)."
        )
    return found


@quietly
def _record(function: Function, parameters: list[Parameter]) -> Recording:
    """The function is called for every way to set its menus and checkboxes, so it may use `if`."""
    menus = {place: each for place, each in enumerate(parameters) if each.options}
    if (ways := math.prod(len(each.options) for each in menus.values())) > MAX_OPTIONS:
        raise InputError(
            f"The menus and checkboxes of {name_of(function)} can be set in {ways:,} ways, and a "
            f"page holds at most {MAX_OPTIONS}. Offer fewer, or use a Slider for a number."
        )
    recorder = Recorder()
    stand_ins = [recorder.parameter(place) for place in range(len(parameters))]
    outputs: dict[str, StandIn] = {}
    try:
        for picks in product(*(range(len(each.options)) for each in menus.values())):
            values: dict[str, Any] = {p.name: s for p, s in zip(parameters, stand_ins, strict=True)}
            is_picked: Any = True
            for (place, menu), pick in zip(menus.items(), picks, strict=True):
                values[menu.name] = menu.options[pick]
                is_picked &= stand_ins[place] == pick
            results = _outputs(function, _call(function, values), recorder)
            if outputs and results.keys() != outputs.keys():
                raise _BadResult(
                    f"It returns {shown(list(outputs))} for one option and {shown(list(results))} "
                    "for another. Return the same names each time."
                )
            for name, value in results.items():
                earlier = outputs.setdefault(name, value)
                if earlier.place != value.place:
                    outputs[name] = recorder.apply("where", is_picked, value, earlier)
        if recorder.refusal:
            raise recorder.refusal
    except Exception as error:
        raise _explained(function, error, recorder) from None
    return Recording(parameters, *_without_unused(recorder, outputs))


def _call(function: Function, values: dict[str, Any]) -> object:
    # With Python's own True, ~checkbox would be -2, which counts as true.
    if hasattr(function, "__code__") and any(
        step.opname == "UNARY_INVERT" for step in dis.get_instructions(function)
    ):
        values = {name: np.bool_(v) if isinstance(v, bool) else v for name, v in values.items()}
    bound = inspect.signature(function).bind_partial()
    bound.apply_defaults()
    bound.arguments.update(values)
    return function(*bound.args, **bound.kwargs)


class _BadResult(Exception):
    """The fault is in what the function returns."""


def _outputs(function: Function, result: Any, recorder: Recorder) -> dict[str, StandIn]:
    if hasattr(result, "_asdict"):
        result = result._asdict()
    if result is None or isinstance(result, tuple | list):
        raise _BadResult(
            f"It returns {'nothing' if result is None else 'numbers with no names'}. End it with "
            'a line such as: return {"PPV": ppv, "NPV": npv}'
        )
    if not isinstance(result, Mapping):
        result = {name_of(function) if name_of(function) != UNNAMED else "result": result}
    outputs = {}
    for name, value in result.items():
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()
        if not isinstance(value, StandIn | Real | np.bool_):
            remedy = (
                "Add it up with .sum(), or return each item under its own name."
                if isinstance(value, np.ndarray | list | tuple)
                else "Return numbers, and put words in say=."
            )
            kind = "an array" if isinstance(value, np.ndarray) else f"a {type(value).__name__}"
            raise _BadResult(f"Its result {shown(name)} is {kind}, not one number. {remedy}")
        outputs[name] = recorder.number(value)
    return outputs


def _without_unused(
    recorder: Recorder, outputs: dict[str, StandIn]
) -> tuple[list[Step], dict[str, int]]:
    """A report then holds no number that the function merely looked at."""
    steps: list[Step] = [(name, tuple(operands)) for name, *operands in recorder.steps]
    kept = needed_for(steps, [output.place for output in outputs.values()])
    moved = {old: new for new, old in enumerate(kept)}
    return [
        (name, tuple(moved[each] for each in operands) if name in OPERATIONS else operands)
        for name, operands in (steps[place] for place in kept)
    ], {name: moved[output.place] for name, output in outputs.items()}


def _explained(function: Function, error: Exception, recorder: Recorder) -> InputError:
    """The user's own line, with the cause and the remedy."""
    frames = list(traceback.walk_tb(error.__traceback__))
    if recorder.refusal and recorder.refusal is not error:
        frames += traceback.walk_tb(recorder.refusal.__traceback__)
    modules = [str(frame.f_globals.get("__name__")) for frame, _ in frames]
    if any(module.startswith("scipy.stats") for module in modules):
        reason = _NO_DISTRIBUTIONS
    elif any(module.startswith("epiwidgets.stats") for module in modules) and recorder.refusal:
        reason = _NO_CALCULATORS
    elif recorder.refusal or isinstance(error, _BadResult | InputError):
        reason = str(recorder.refusal or error)
    else:
        reason = f"It stops with {type(error).__name__}: {error}"
        if isinstance(error, TypeError) and "ufunc" in reason:
            reason = "numpy cannot use this array. Make an array of sliders with np.stack([a, b])."
    own = [
        (frame.f_code, line)
        for (frame, line), module in zip(frames, modules, strict=True)
        if module.partition(".")[0] not in _LIBRARIES
    ]
    if not own:
        return InputError(f"{name_of(function)} cannot be made into a widget. {reason}")
    code, number = own[-1]
    source = linecache.getline(code.co_filename, number).strip()
    name = code.co_name if code.co_name.isidentifier() else name_of(function)
    return InputError(
        f"{name} cannot be made into a widget, because of line {number}"
        + (f":\n    {source}\n" if source else f" of {Path(code.co_filename).name}. ")
        + reason
    )
