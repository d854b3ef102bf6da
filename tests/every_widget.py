"""Every public widget class, so that a new one is tested without being listed."""

import epiwidgets as epi
from epiwidgets.widgets.framework.base import EpiWidget

_CLASSES = [getattr(epi, name) for name in epi.__all__ if name[0].isupper()]
KINDS = [kind for kind in _CLASSES if issubclass(kind, EpiWidget)]
