"""A live widget from a plain numpy function."""

from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any, Self

import numpy as np

from epiwidgets.charts.panel import Panel
from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.core.formats import fill, when
from epiwidgets.core.primitives import concatenate, first_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.formulas import chance_after
from epiwidgets.widgets.framework import scene, traits
from epiwidgets.widgets.framework.base import EpiWidget
from epiwidgets.widgets.framework.own_data import literal
from epiwidgets.widgets.function_explorer.chart import (
    CURVES,
    Curve,
    curves_chart,
    places_along,
    roles_of,
)
from epiwidgets.widgets.function_explorer.model import Model
from epiwidgets.widgets.function_explorer.parameters import (
    Choice,
    Parameter,
    Slider,
    as_label,
    option_text,
    step_of,
)
from epiwidgets.widgets.function_explorer.recording import Function
from epiwidgets.widgets.function_explorer.steps import replay
from epiwidgets.widgets.function_explorer.texts import FORMATS, Format, figures_text, sentence

Plot = tuple[str, str | Sequence[str]]

_LARGE_READOUTS = 3
_OWN_OPTIONS = ("self", "function", "subject", "plot", "say", "formats")


def _screening(
    sensitivity: float = Slider(0.9),
    specificity: float = Slider(0.95),
    prevalence: float = Slider(0.02),
) -> dict[str, float]:
    """Predictive values against prevalence"""
    return {
        "PPV": chance_after(prevalence, sensitivity / (1 - specificity)),
        "NPV": 1 - chance_after(prevalence, (1 - sensitivity) / specificity),
    }


_SCREENING: dict[str, Any] = {
    "plot": ("prevalence", ["PPV", "NPV"]),
    "say": "At a prevalence of {prevalence}, {PPV} of positive results are right, and {NPV} of "
    "negative ones.",
    "formats": dict.fromkeys(["PPV", "NPV", "prevalence"], "percent"),
}


class FunctionExplorer(EpiWidget):
    """The widget that `explore` makes of a function. See there for the options.

    Each control is a trait, under its parameter's name, and each result is a readout. With no
    function, it shows a screening test's predictive values.

    Examples
    --------
    >>> round(FunctionExplorer(prevalence=0.5).values["PPV"], 3)
    0.947
    """

    _KIND = "FunctionExplorer"
    _KEEPS_PROGRAM = False

    def __init__(
        self,
        function: Function | None = None,
        *,
        plot: Plot | None = None,
        say: str | None = None,
        formats: Mapping[str, Format] | None = None,
        **options: Any,
    ) -> None:
        given = {"plot": plot, "say": say, "formats": formats}
        if function is None:
            function, given = _screening, {k: v or _SCREENING[k] for k, v in given.items()}
        self._begin(Model.of(function, **given), options)

    def _begin(self, model: Model, options: dict[str, Any]) -> None:
        for name in (parameter.name for parameter in model.parameters):
            if name.startswith("_") or name in _OWN_OPTIONS or hasattr(FunctionExplorer, name):
                raise InputError(
                    f"A widget has its own use for the name {name!r}. Rename that parameter of "
                    f"{model.name}, for example to {'the_' + name.strip('_')!r}."
                )
        # Traits belong to a class, and each function has its own.
        own = {parameter.name: _trait(parameter) for parameter in model.parameters}
        self.__class__ = type(type(self).__name__, (type(self),), {**own, "__module__": __name__})
        self.setup_instance()
        self._model = model
        settings = {each.name: options.pop(each.name, each.default) for each in model.parameters}
        super().__init__(settings, options)

    @classmethod
    def _rebuild(cls, settings: dict[str, Any], data: dict[str, Any]) -> Self:
        model, widget = Model.restored(data), cls.__new__(cls)
        if settings.keys() != {parameter.name for parameter in model.parameters}:
            raise InputError("Its settings are not those of its controls.")
        widget._begin(model, settings)
        return widget

    def _saved_data(self) -> dict[str, Any]:
        return self._model.saved()

    def _python_data(self) -> list[str]:
        """The function goes by its name: a report does not hold its source."""
        model = self._model
        given = {"plot": model.plot, "say": model.say, "formats": model.formats}
        named = [] if model.name == _screening.__name__ else [model.name]
        return [*named, *(f"{key}={literal(value)}" for key, value in given.items() if value)]

    def _panels(self) -> tuple[Panel, ...]:
        return (CURVES,)

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        return [
            scene.outside(
                each.name,
                getattr(s, each.name),
                slider.min,
                slider.max,
                f"{each.label} must be from {slider.min:.15g} to {slider.max:.15g}.",
            )
            for each in self._model.parameters
            if isinstance(slider := each.control, Slider)
        ]

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        model = self._model
        settings = {each.name: getattr(s, each.name) for each in model.parameters}
        inputs = {each.name: _as_number(each, settings[each.name]) for each in model.parameters}
        results = self._results(inputs, list(model.outputs))
        texts = {
            **{
                p.name: _input_text(p, inputs[p.name], model.formats.get(p.name))
                for p in model.parameters
            },
            **{name: FORMATS[model.format_of(name)](value) for name, value in results.items()},
        }
        across = model.across
        along = self._results({**inputs, across.name: places_along(across)}, model.curves)
        roles = dict(zip(model.curves, roles_of(model.curves), strict=True))
        curves = [Curve(role, as_label(n), along[n], results[n]) for n, role in roles.items()]
        styles = {model.format_of(name) for name in model.curves}
        clauses = [fill("{name} is {text}", name=n.replace("_", " "), text=texts[n]) for n in roles]
        stated = fill("At these settings, {results}.", results=_listed(clauses))
        description = fill(
            "{results} against {control}. {stated}",
            results=_listed([curve.label for curve in curves]),
            control=across.label,
            stated=stated,
        )
        axes = (model.formats.get(across.name, ""), styles.pop() if len(styles) == 1 else "")
        return {
            "title": model.title,
            "sentence": sentence(model.say, inputs | results, texts) if model.say else stated,
            "readouts": [
                scene.readout(
                    name,
                    as_label(name),
                    value,
                    texts[name],
                    role=roles.get(name, "ink"),
                    minor=n >= _LARGE_READOUTS,
                )
                for n, (name, value) in enumerate(results.items())
            ],
            "charts": {
                CURVES.name: curves_chart(across, inputs[across.name], curves, axes, description)
            },
            "controls": [_control(each, settings[each.name]) for each in model.parameters],
            "presets": [],
            "notes": [
                when(
                    np.isnan(value),
                    f"{as_label(name)} is undefined at these settings, as 0/0 and the logarithm "
                    "of a negative number are.",
                )
                for name, value in results.items()
            ],
            "fine_print": [],
        }

    def _results(self, inputs: dict[str, Array], names: list[str]) -> dict[str, Array]:
        places = [self._model.outputs[name] for name in names]
        values = replay(self._model.steps, list(inputs.values()), places)
        return dict(zip(names, values, strict=True))


def _trait(parameter: Parameter) -> traits.Setting:
    if not isinstance(parameter.control, Choice):
        return traits.flag() if parameter.options else traits.number()

    def read(name: str, value: object) -> object:
        if isinstance(value, str | int | float | np.generic) and value in parameter.options:
            return next(option for option in parameter.options if option == value)
        hint = (
            suggestion(value, map(option_text, parameter.options)) if isinstance(value, str) else ""
        )
        options = ", ".join(map(repr, parameter.options))
        raise InputError(f"{name} must be one of {options}, but got {shown(value)}.{hint}")

    return traits.Setting(read)


def _as_number(parameter: Parameter, setting: Array) -> Array:
    """A slider's value (never -0, which JSON may not keep), or the place of an option."""
    if not parameter.options:
        return setting + 0.0
    places = ((setting == option, float(n)) for n, option in enumerate(parameter.options))
    return first_of(*places, otherwise=0.0)


def _input_text(parameter: Parameter, number: Array, style: str | None) -> Array:
    if parameter.options:
        texts = ((number == n, option_text(option)) for n, option in enumerate(parameter.options))
        return first_of(*texts, otherwise="")
    return FORMATS[style](number) if style else figures_text(number, 6, trimmed=True)


def _listed(items: list[Array]) -> Array:
    *others, last = items
    joints = [*[", "] * (len(others) - 1), " and "]
    return concatenate(*(part for pair in zip(others, joints, strict=False) for part in pair), last)


def _control(parameter: Parameter, value: Array) -> scene.Part:
    name, label = parameter.name, parameter.label
    match parameter.control:
        case Slider() as slider:
            ends, origin = (slider.min, slider.max), slider.min if slider.step else 0
            return scene.slider(
                name, label, value, ends, step_of(slider), log=slider.log, origin=origin
            )
        case Choice(options):
            return scene.choice(name, label, value, {each: option_text(each) for each in options})
    return scene.switch(name, label, value)
