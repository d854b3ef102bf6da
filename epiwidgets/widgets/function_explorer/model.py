"""All that the widget keeps of a function: its controls, its steps and its words.

A new function and a saved record pass the same checks, so whatever Python accepts a report can
show, and a report runs nothing but the operations in the fixed table.
"""

import inspect
import keyword
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Self

from epiwidgets.core.checks import check_choice, check_list
from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.widgets.function_explorer.parameters import (
    MAX_LABEL,
    Choice,
    Control,
    Parameter,
    Slider,
    as_label,
    check_text,
)
from epiwidgets.widgets.function_explorer.recording import UNNAMED, Function, name_of, record
from epiwidgets.widgets.function_explorer.steps import (
    Step,
    conditions_among,
    needed_for,
    read_steps,
    step_text,
)
from epiwidgets.widgets.function_explorer.texts import FORMATS, check_sentence

MAX_PARAMETERS = 12
MAX_OUTPUTS = 12
MAX_CURVES = 4
MAX_SENTENCE = 1000


@dataclass(frozen=True)
class Model:
    name: str
    title: str
    parameters: list[Parameter]
    steps: list[Step]
    outputs: dict[str, int]
    #: The three options of `explore`. None is the default.
    plot: tuple[str, list[str]] | None
    say: str | None
    formats: dict[str, str]

    @classmethod
    def of(cls, function: Function, plot: object, say: object, formats: object) -> Self:
        parameters, steps, outputs = record(function)
        if not isinstance(formats, Mapping | None):
            raise InputError(
                f"formats must be a dict such as {{'risk': 'percent'}}, but got {shown(formats)}."
            )
        doc = inspect.getdoc(getattr(function, "func", function)) or ""
        name = name_of(function)
        untitled = as_label(str(next(iter(outputs), name)) if name == UNNAMED else name)
        return cls.restored(
            {
                "name": name,
                "title": (doc.partition("\n")[0].removesuffix(".") or untitled)[:MAX_LABEL],
                "parameters": [_saved_parameter(parameter) for parameter in parameters],
                "steps": list(map(step_text, steps)),
                "outputs": list(outputs.items()),
                "plot": plot,
                "say": say,
                "formats": list((formats or {}).items()),
            }
        )

    def saved(self) -> dict[str, Any]:
        """What has an order is a list, because a notebook file sorts the keys of a dict."""
        return {
            "name": self.name,
            "title": self.title,
            "parameters": [_saved_parameter(parameter) for parameter in self.parameters],
            "steps": list(map(step_text, self.steps)),
            "outputs": list(map(list, self.outputs.items())),
            "plot": self.plot and list(self.plot),
            "say": self.say,
            "formats": list(map(list, self.formats.items())),
        }

    @classmethod
    def restored(cls, saved: Mapping[str, Any]) -> Self:
        listed = _some("controls", saved["parameters"], MAX_PARAMETERS)
        parameters = [Parameter(_identifier(each["name"]), _control(each)) for each in listed]
        steps = read_steps(saved["steps"], len(parameters))
        pairs = _some("results", saved["outputs"], MAX_OUTPUTS)
        outputs = {check_text("A result's name", name): place for name, place in pairs}
        if not all(type(place) is int and 0 <= place < len(steps) for place in outputs.values()):
            raise InputError("A result comes from a step that is not there.")
        names = [parameter.name for parameter in parameters]
        if len(outputs) < len(pairs) or len(set(names)) < len(names):
            raise InputError("A name is used twice.")
        numbers = [*outputs, *(each.name for each in parameters if not each.options)]
        say = None if saved["say"] is None else check_text("say", saved["say"], MAX_SENTENCE)
        check_sentence(say or "", numbers, [name for name in names if name not in numbers])
        formats = {
            _known("formats", name, numbers): check_choice(f"formats[{name!r}]", style, FORMATS)
            for name, style in saved["formats"]
        }
        plot = None if saved["plot"] is None else _plot(saved["plot"], names, list(outputs))
        name, title = _identifier(saved["name"]), check_text("The title", saved["title"])
        return cls(name, title, parameters, steps, outputs, plot, say, formats)

    def format_of(self, output: str) -> str:
        is_condition = self.outputs[output] in self._conditions
        return self.formats.get(output, "yes_no" if is_condition else "number")

    @cached_property
    def _conditions(self) -> set[int]:
        return conditions_among(self.steps)

    @cached_property
    def curves(self) -> list[str]:
        return self.plot[1] if self.plot else list(self.outputs)[:1]

    @cached_property
    def across(self) -> Parameter:
        """What the curves are drawn against: by default the first slider that moves them."""
        if self.plot:
            return next(each for each in self.parameters if each.name == self.plot[0])
        needed = needed_for(self.steps, [self.outputs[name] for name in self.curves])
        used = [
            self.parameters[self.steps[n][1][0]] for n in needed if self.steps[n][0] == "parameter"
        ]
        return min(self.parameters, key=lambda each: (each not in used, bool(each.options)))


def _saved_parameter(parameter: Parameter) -> dict[str, Any]:
    match parameter.control:
        case Slider() as slider:
            numbers = {
                k: float(v)
                for k in ("value", "min", "max", "step")
                if (v := getattr(slider, k)) is not None
            }
            return {"name": parameter.name, "slider": asdict(slider) | numbers}
        case Choice(options):
            return {"name": parameter.name, "choice": list(options)}
    return {"name": parameter.name, "checkbox": parameter.control}


def _control(saved: Mapping[str, Any]) -> Control:
    if "slider" in saved:
        return Slider(**saved["slider"])
    if "choice" in saved:
        return Choice(*check_list("A menu", saved["choice"], "a list of options"))  # type: ignore[arg-type]
    if isinstance(saved["checkbox"], bool):
        return saved["checkbox"]
    raise InputError(f"A checkbox must be true or false, but got {shown(saved['checkbox'])}.")


def _some(what: str, items: Any, most: int) -> list[Any]:
    if not 1 <= len(items) <= most:
        raise InputError(f"A widget has room for 1 to {most} {what}, but got {len(items)}.")
    return list(items)


def _identifier(name: object) -> str:
    text = check_text("A name", name)
    if not text.isidentifier() or keyword.iskeyword(text):
        raise InputError(f"{shown(name)} is not a name that Python allows.")
    return text


def _known(option: str, name: object, known: list[str], what: str = "a result or a slider") -> str:
    if not isinstance(name, str) or name not in known:
        hint = suggestion(name, known) or f" Choose from {', '.join(known)}."
        raise InputError(
            f"{option} names {shown(name)}, which is not {what} of the function.{hint}"
        )
    return name


def _plot(plot: object, parameters: list[str], outputs: list[str]) -> tuple[str, list[str]]:
    if not isinstance(plot, list | tuple) or len(plot) != 2:
        raise InputError(
            f"plot must name a slider and then a result or a list of results, as in "
            f"plot={(parameters[0], outputs[0])}, but got {shown(plot)}."
        )
    across = _known("plot first", plot[0], parameters, "a control")
    names = plot[1] if isinstance(plot[1], list | tuple) else [plot[1]]
    curves = [
        _known("plot", name, outputs, "a result") for name in _some("curves", names, MAX_CURVES)
    ]
    return across, list(dict.fromkeys(curves))
