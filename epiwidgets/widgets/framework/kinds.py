"""Find a widget's class from the name under which a notebook saved it."""

import epiwidgets
from epiwidgets.widgets.framework.base import EpiWidget


def widget_kind(name: str) -> type[EpiWidget] | None:
    """Only the package's own public names are tried, so a notebook can make nothing else load."""
    found = getattr(epiwidgets, name) if name in epiwidgets.__all__ else None
    return found if isinstance(found, type) and issubclass(found, EpiWidget) else None
