"""Every public widget class, so that a new one is tested without being listed."""

import epiwidgets as epi
from epiwidgets.widgets.framework.base import EpiWidget
from epiwidgets.widgets.framework.simulation import Simulation

_CLASSES = [getattr(epi, name) for name in epi.__all__ if name[0].isupper()]
KINDS = [kind for kind in _CLASSES if issubclass(kind, EpiWidget)]
SIMULATIONS = [kind for kind in KINDS if issubclass(kind, Simulation)]
LABELS = {
    "exposure": "tea",
    "exposed": "tea drinkers",
    "unexposed": "abstainers",
    "outcome": "gout",
    "by": "weight",
    "strata": ["the light", "the heavy"],
}
