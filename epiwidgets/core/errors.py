"""The errors that bad input raises, and plain answers to a wrong name or a wrong kind of call."""

import difflib
import functools
import inspect
import re
import reprlib
import traceback
from collections.abc import Callable, Iterable
from typing import Any


class BriefError(Exception):
    _LABEL = "Error"

    def _render_traceback_(self) -> list[str]:
        """What Jupyter shows: the user's own lines and the message, without library frames."""
        lines = [
            f"Line {frame.lineno}: {frame.line}"
            for frame in traceback.extract_tb(self.__traceback__)
            if frame.line and is_notebook_cell(frame.filename)
        ]
        return [*lines, f"{self._LABEL}: {self}"]


class InputError(BriefError, ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""

    _LABEL = "InputError"


def is_notebook_cell(filename: str) -> bool:
    return "ipykernel_" in filename or filename.startswith("<ipython-input")


_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 80
_BRIEF.maxlist = 8


def shown(value: object) -> str:
    """A value as it appears in a message, cut short if long."""
    return _BRIEF.repr(value)


def suggestion(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known words, or nothing if none is near."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(str(word).casefold(), by_folded, n=3)
    return f" Did you mean {' or '.join(repr(by_folded[n]) for n in near)}?" if near else ""


_SHORT_NAMES = {
    **dict.fromkeys(["or", "mh", "mh_or", "mantel_haenszel"], "odds_ratio"),
    **dict.fromkeys(["rr", "relative_risk"], "risk_ratio"),
    **dict.fromkeys(["p_value", "chi2", "chi_square", "cmh"], "test"),
    **{"rd": "risk_difference", "nnt": "number_needed", "mantelhaenszel": "Stratified"},
}


class UnknownName(BriefError, AttributeError):
    _LABEL = "AttributeError"


class WrongCall(InputError, TypeError):
    """Still a `TypeError`, as Python itself would raise."""


def unknown_name(owner: str, name: str, known: list[str]) -> UnknownName:
    meant = _SHORT_NAMES.get(name.casefold())
    hint = f" Did you mean {meant!r}?" if meant in known else suggestion(name, known)
    if name == "plot":
        hint = " Write epi.plot(calculator)."
    return UnknownName(f"{owner} has no {name!r}." + (hint or f" It has {', '.join(known)}."))


def explaining_calls(function: Callable[..., Any], owner: type) -> Callable[..., Any]:
    """The method itself, but a call that does not fit it is told what would."""

    @functools.wraps(function)
    def call(*values: Any, **options: Any) -> Any:
        try:
            return function(*values, **options)
        except TypeError as error:
            if error.__traceback__ and error.__traceback__.tb_next:
                raise  # The call fitted, and failed further in.
            raise WrongCall(_how_to_call(function, owner, options)) from None

    return call


def _how_to_call(function: Callable[..., Any], owner: type, options: dict[str, Any]) -> str:
    _, *parameters = inspect.signature(function).parameters.values()
    is_constructor = function.__name__ == "__init__"
    name = owner.__name__ if is_constructor else function.__name__
    names = [parameter.name for parameter in parameters]
    if unknown := [key for key in options if key not in names]:
        hint = suggestion(unknown[0], names) or f" It takes {', '.join(names) or 'none'}."
        return f"{name} has no option {unknown[0]!r}.{hint}"
    form = ", ".join(
        p.name if p.default is p.empty else f"{p.name}={p.default!r}" for p in parameters
    )
    example = re.search(rf"\b{name}\(.*?\)(?=\.\w|$)", owner.__doc__ or "", re.MULTILINE)
    advice = (
        f"For example: {example[0]}"
        if example and is_constructor
        else "Write each option with its name and an equals sign."
    )
    return f"The call does not fit {name}({form}). {advice}"
