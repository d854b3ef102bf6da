"""The controls that a function asks for with its defaults."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from epiwidgets.core.checks import check_number
from epiwidgets.core.errors import InputError, shown

MAX_OPTIONS = 64
MAX_LABEL = 200
#: Beyond this a float no longer holds every whole number, and an axis has no room for the digits.
_LARGEST = 1e15

Option = str | float


def check_text(name: str, value: object, most: int = MAX_LABEL) -> str:
    if not isinstance(value, str) or not value.strip() or len(value) > most:
        raise InputError(f"{name} must be text of 1 to {most} characters, but got {shown(value)}.")
    return str(value)


def _check_size(name: str, value: object) -> float:
    number = check_number(name, value)
    if abs(number) > _LARGEST:
        raise InputError(f"{name} must be at most {_LARGEST:.0e} in size, but got {number:g}.")
    return number


# To a type checker a default of either kind stands for the value that the function will be given.
if TYPE_CHECKING:
    _Default = Any
else:
    _Default = object


@dataclass(frozen=True)
class Slider(_Default):  # type: ignore[misc]
    """A slider, as the default of a parameter of a function for `explore`.

    Parameters
    ----------
    value : float
        Where it starts.
    min, max : float
        Its ends. A value beyond them is refused.
    step : float, optional
        By default about a hundredth of the range, or two significant figures on a log scale.
    label : str, optional
        By default the parameter's name.
    log : bool
        Give equal ratios equal room, on the slider and on the chart's axis.

    Examples
    --------
    >>> Slider(200, min=10, max=10_000, log=True, label="People in each group").value
    200
    """

    value: float
    min: float = 0
    max: float = 1
    step: float | None = None
    label: str | None = None
    log: bool = False

    def __post_init__(self) -> None:
        value, low, high = (_check_size(n, getattr(self, n)) for n in ("value", "min", "max"))
        if not high - low > 1e-9 * max(abs(low), abs(high), 1e-6):
            raise InputError(
                f"A Slider's max must be above its min, but got min={low:g} and max={high:g}."
            )
        if not low <= value <= high:
            raise InputError(
                f"A Slider that runs from {low:g} to {high:g} cannot start at {value:g}. Give its "
                f"ends, as in Slider({value:g}, min={min(low, 2 * value):g}, "
                f"max={max(high, 2 * value):g})."
            )
        if self.step is not None and not 0 < check_number("step", self.step) <= high - low:
            raise InputError(
                f"A Slider's step must be above 0 and at most its range of {high - low:g}, but "
                f"got {self.step:g}."
            )
        if self.label is not None:
            check_text("label", self.label)
        if not isinstance(self.log, bool):
            raise InputError(f"log must be True or False, but got {shown(self.log)}.")
        if self.log and low < 1 / _LARGEST:
            raise InputError(
                f"A log scale never reaches 0, so log=True needs a min above 0, but got {low:g}. "
                f"For example, write min={(value if value > 0 else 1) / 10:g}."
            )


@dataclass(frozen=True, init=False)
class Choice(_Default):  # type: ignore[misc]
    """A menu of words or numbers, as the default of a parameter of a function for `explore`.

    It starts at the first. The function gets the option itself, and may branch on it with ``if``.

    Examples
    --------
    >>> Choice(0.05, 0.01).options
    (0.05, 0.01)
    """

    options: tuple[Option, ...]

    def __init__(self, *options: Option) -> None:
        if len(options) == 1 and isinstance(options[0], list | tuple):
            raise InputError("Give a Choice's options one by one: Choice('a', 'b'), Choice(*mine).")
        if not 2 <= len(options) <= MAX_OPTIONS:
            raise InputError(f"A Choice needs 2 to {MAX_OPTIONS} options, but got {len(options)}.")
        plain = tuple(map(_option, options))
        if len({option_text(option) for option in plain}) < len(plain):
            raise InputError(f"A Choice's options must all differ, but got {shown(plain)}.")
        object.__setattr__(self, "options", plain)


def _option(value: object) -> Option:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, str):
        return check_text("A Choice's option", value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(
            f"A Choice's options must be words or numbers, but got {shown(value)}. Offer a word, "
            "and look up what it stands for inside the function. For a checkbox, use True or False."
        )
    _check_size("A Choice's option", value)
    return value


def option_text(option: Option | bool) -> str:
    if isinstance(option, bool):
        return "yes" if option else "no"
    return option if isinstance(option, str) else f"{option:.15g}"


#: A bool is a checkbox.
Control = Slider | Choice | bool


@dataclass(frozen=True)
class Parameter:
    name: str
    control: Control

    @property
    def label(self) -> str:
        given = self.control.label if isinstance(self.control, Slider) else None
        return given or as_label(self.name)

    @property
    def options(self) -> tuple[Option, ...]:
        """What a menu or a checkbox can be. Recorded steps know an option by its place here."""
        if isinstance(self.control, Slider):
            return ()
        return self.control.options if isinstance(self.control, Choice) else (False, True)

    @property
    def default(self) -> Any:
        if isinstance(self.control, Slider):
            return self.control.value
        return self.control.options[0] if isinstance(self.control, Choice) else self.control


def as_label(name: str) -> str:
    """A name as a label. One that is a symbol, such as p0 or pH, keeps its case."""
    words = name.replace("_", " ").strip() or name
    first = words.split()[0]
    return words[0].upper() + words[1:] if first.islower() and len(first) > 2 else words


def step_of(slider: Slider) -> float:
    """The step given, or else a round one. On a log scale 0 leaves it to the page."""
    if slider.step is not None or slider.log:
        return float(slider.step or 0)
    span = slider.max - slider.min
    power = math.floor(math.log10(span / 100))
    step = next(s for m in (1, 2, 5, 10) if (s := float(f"{m}e{power}")) >= span / 100.001)
    counts_things = span >= 20 and all(n % 1 == 0 for n in (slider.value, slider.min, slider.max))
    return max(step, 1) if counts_things else step
