"""Stratified epidemiology in Jupyter: calculators, live widgets and reports.

The public names are those in ``__all__``. Modules inside the package are private.
"""

import importlib as _importlib
import typing as _typing

__version__ = "0.1.0"

__all__ = [
    "Confounding",
    "Estimate",
    "HypothesisTest",
    "InputError",
    "NonCollapsibility",
    "OddsRiskGap",
    "Stratified",
    "StratifiedExplorer",
    "TwoByTwo",
    "datasets",
    "tabulate",
]

if _typing.TYPE_CHECKING:
    from epiwidgets import datasets
    from epiwidgets.data.tabulation import tabulate
    from epiwidgets.stats.errors import InputError
    from epiwidgets.stats.results import Estimate, HypothesisTest
    from epiwidgets.stats.stratified import Stratified
    from epiwidgets.stats.two_by_two import TwoByTwo
    from epiwidgets.widgets.confounding import Confounding
    from epiwidgets.widgets.non_collapsibility import NonCollapsibility
    from epiwidgets.widgets.odds_risk_gap import OddsRiskGap
    from epiwidgets.widgets.stratified_explorer import StratifiedExplorer

# Altair, pandas and ipywidgets take seconds to import, so each name loads on first use.
_HOMES = {
    "Confounding": "widgets.confounding",
    "Estimate": "stats.results",
    "HypothesisTest": "stats.results",
    "InputError": "stats.errors",
    "NonCollapsibility": "widgets.non_collapsibility",
    "OddsRiskGap": "widgets.odds_risk_gap",
    "Stratified": "stats.stratified",
    "StratifiedExplorer": "widgets.stratified_explorer",
    "TwoByTwo": "stats.two_by_two",
    "tabulate": "data.tabulation",
}


def __getattr__(name: str) -> object:
    if name == "datasets":
        return _importlib.import_module("epiwidgets.datasets")
    if name not in _HOMES:
        raise AttributeError(f"module 'epiwidgets' has no attribute {name!r}", name=name)
    value = getattr(_importlib.import_module(f"epiwidgets.{_HOMES[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
