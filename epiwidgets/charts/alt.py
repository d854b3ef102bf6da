"""Altair's names, each imported at first use.

Altair takes a second or two to import, and a widget whose specifications are kept never needs it.
So a chart module takes `alt` from here, uses it only inside functions, and starts with
``from __future__ import annotations``.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from altair import *  # noqa: F403, TID251
else:

    def __getattr__(name: str) -> object:
        if name.startswith("_"):  # Tools ask every loaded module for such names.
            raise AttributeError(name)
        return getattr(import_module("altair"), name)
