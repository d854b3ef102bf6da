"""docs/api.md pins the public surface. What it lists is released: add to it, never change it."""

import argparse
import dataclasses
import inspect
import re
from importlib.metadata import entry_points

from every_widget import KINDS
from support import ROOT

import epiwidgets as epi
from epiwidgets.cli import _parser
from epiwidgets.widgets.framework.base import EpiWidget

IPYWIDGETS_OWN = {"close", "notify_change", "observe"}


def signature(name, function):
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def members(kind, inherited=()):
    owners = [each for each in kind.__mro__ if each.__module__.startswith("epiwidgets")]
    fields = [*vars(kind).get("__annotations__", ())] if issubclass(kind, tuple) else []
    if dataclasses.is_dataclass(kind):
        fields = [field.name for field in dataclasses.fields(kind)]
    names = [*fields, *(name for each in owners if each not in inherited for name in vars(each))]
    for name in dict.fromkeys(names):
        if not name.startswith("_") and name not in IPYWIDGETS_OWN:
            member = getattr(kind, name, None)
            yield signature(f".{name}", member) if inspect.isfunction(member) else f".{name}"


def surface():
    """For each public name, its signature and then its members."""
    found = {}
    for name in set(epi.__all__) - {"datasets", "InputError", "DataWarning"}:
        thing = getattr(epi, name)
        is_builtin = inspect.isclass(thing) and issubclass(thing, dict | float | tuple | frozenset)
        found[name] = [name if is_builtin else signature(name, thing)]
        if thing in KINDS:
            readouts = [f'.values["{readout}"]' for readout in thing().values]
            found[name] += [*members(thing, [EpiWidget]), *readouts]
        elif inspect.isclass(thing):
            found[name] += members(thing)
    for kind in (epi.InputError, epi.DataWarning):
        found[kind.__name__] = [f"{kind.__name__}({kind.__bases__[-1].__name__})"]
    found["Every widget"] = list(members(EpiWidget))
    found["datasets"] = [signature(n, getattr(epi.datasets, n)) for n in epi.datasets.__all__]
    (commands,) = (a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    found["Commands"] = [
        *(
            f"epiwidgets {name} {' '.join(action.option_strings) or action.metavar}"
            + (f" {'|'.join(action.choices)}" if action.choices else "")
            for name, command in commands.choices.items()
            for action in command._actions[1:]
        ),
        *(
            f"jupyter nbconvert --to {name}"
            for name in sorted(entry_points(group="nbconvert.exporters").names)
            if name.startswith("epi_")
        ),
    ]
    return found


def test_the_public_surface_is_the_documented_one():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    sections = re.findall(r"^#+ ([^\n]+)\n[^#]*?```text\n(.*?)```", page, re.DOTALL | re.MULTILINE)
    documented = {name: "".join(text.split()) for name, text in sections}
    assert documented == {
        name: "".join("".join(lines).split()) for name, lines in surface().items()
    }
