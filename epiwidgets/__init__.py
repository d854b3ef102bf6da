"""Stratified epidemiology in Jupyter: calculators, live widgets and reports.

The public names are those in ``__all__``. Modules inside the package are private.
"""

import gc as _gc
import time as _time

import lazy_loader as _lazy_loader

__version__ = "0.1.0"
#: For the cache, which must know whether the source on disk is still the source that is running.
_IMPORTED_AT = _time.time()

# Altair, pandas and ipywidgets take seconds to import, so each name loads on first use.
_load, _, __all__ = _lazy_loader.attach_stub(__name__, __file__)


def _load_without_collecting(name: str) -> object:
    """Importing makes many objects and little garbage. Searching them takes a fifth of its time."""
    if not _gc.isenabled():
        return _load(name)
    _gc.disable()
    try:
        return _load(name)
    finally:
        if not _gc.get_freeze_count():  # What the program has frozen must stay so.
            # This makes them old objects, or the next allocation would start that search.
            _gc.freeze()
            _gc.unfreeze()
        _gc.enable()


def __getattr__(name: str) -> object:
    if name not in __all__:
        from epiwidgets.core.errors import unknown_name

        raise unknown_name("epiwidgets", name, __all__)
    value = globals()[name] = _load_without_collecting(name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
