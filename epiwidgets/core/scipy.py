"""scipy's packages, each imported at first use, since most results and widgets need none."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["optimize", "special", "stats"]

if TYPE_CHECKING:
    from scipy import optimize, special, stats
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(name)
        package = globals()[name] = import_module(f"scipy.{name}")
        return package
