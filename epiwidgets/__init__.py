"""Stratified epidemiology in Jupyter: calculators, live widgets and reports.

The public names are those in ``__all__``. Modules inside the package are private.
"""

import importlib as _importlib
import typing as _typing

__version__ = "0.1.0"

__all__ = [
    "CaseControlSampling",
    "CausalRoles",
    "Confounding",
    "Dag",
    "Diagnostic",
    "DoseResponse",
    "DoseResponseExplorer",
    "Estimate",
    "HypothesisTest",
    "InputError",
    "NonCollapsibility",
    "OddsRiskGap",
    "PersonTime",
    "Rates",
    "ResidualConfounding",
    "SparseData",
    "Standardization",
    "Stratified",
    "StratifiedExplorer",
    "StratifiedPersonTime",
    "TwoByTwo",
    "TwoByTwoExplorer",
    "datasets",
    "plot",
    "read",
    "smr",
    "standardize",
    "tabulate",
]

if _typing.TYPE_CHECKING:
    from epiwidgets import datasets
    from epiwidgets.charts.plot import plot
    from epiwidgets.core.errors import InputError
    from epiwidgets.core.results import Estimate, HypothesisTest
    from epiwidgets.data.read.reading import read
    from epiwidgets.data.standardize.standardization import standardize
    from epiwidgets.data.tabulate.tabulation import tabulate
    from epiwidgets.stats.dag.calculator import Dag
    from epiwidgets.stats.diagnostic.calculator import Diagnostic
    from epiwidgets.stats.dose_response.calculator import DoseResponse
    from epiwidgets.stats.one_table.calculator import TwoByTwo
    from epiwidgets.stats.person_time.calculator import PersonTime
    from epiwidgets.stats.person_time.stratified import StratifiedPersonTime
    from epiwidgets.stats.standardization.calculator import Rates
    from epiwidgets.stats.standardization.indirect import smr
    from epiwidgets.stats.strata.calculator import Stratified
    from epiwidgets.widgets.case_control_sampling.widget import CaseControlSampling
    from epiwidgets.widgets.causal_roles.widget import CausalRoles
    from epiwidgets.widgets.confounding.widget import Confounding
    from epiwidgets.widgets.dose_response_explorer.widget import DoseResponseExplorer
    from epiwidgets.widgets.non_collapsibility.widget import NonCollapsibility
    from epiwidgets.widgets.odds_risk_gap.widget import OddsRiskGap
    from epiwidgets.widgets.residual_confounding.widget import ResidualConfounding
    from epiwidgets.widgets.sparse_data.widget import SparseData
    from epiwidgets.widgets.standardization.widget import Standardization
    from epiwidgets.widgets.stratified_explorer.widget import StratifiedExplorer
    from epiwidgets.widgets.two_by_two_explorer.widget import TwoByTwoExplorer

# Altair, pandas and ipywidgets take seconds to import, so each name loads on first use.
_HOMES = {
    "CaseControlSampling": "widgets.case_control_sampling.widget",
    "CausalRoles": "widgets.causal_roles.widget",
    "Confounding": "widgets.confounding.widget",
    "Dag": "stats.dag.calculator",
    "Diagnostic": "stats.diagnostic.calculator",
    "DoseResponse": "stats.dose_response.calculator",
    "DoseResponseExplorer": "widgets.dose_response_explorer.widget",
    "Estimate": "core.results",
    "HypothesisTest": "core.results",
    "InputError": "core.errors",
    "NonCollapsibility": "widgets.non_collapsibility.widget",
    "OddsRiskGap": "widgets.odds_risk_gap.widget",
    "PersonTime": "stats.person_time.calculator",
    "Rates": "stats.standardization.calculator",
    "ResidualConfounding": "widgets.residual_confounding.widget",
    "SparseData": "widgets.sparse_data.widget",
    "Standardization": "widgets.standardization.widget",
    "Stratified": "stats.strata.calculator",
    "StratifiedExplorer": "widgets.stratified_explorer.widget",
    "StratifiedPersonTime": "stats.person_time.stratified",
    "TwoByTwo": "stats.one_table.calculator",
    "TwoByTwoExplorer": "widgets.two_by_two_explorer.widget",
    "plot": "charts.plot",
    "read": "data.read.reading",
    "smr": "stats.standardization.indirect",
    "standardize": "data.standardize.standardization",
    "tabulate": "data.tabulate.tabulation",
}


def __getattr__(name: str) -> object:
    if name == "datasets":
        return _importlib.import_module("epiwidgets.datasets")
    if name not in _HOMES:
        from epiwidgets.core.errors import unknown_name

        raise unknown_name("epiwidgets", name, __all__)
    value = getattr(_importlib.import_module(f"epiwidgets.{_HOMES[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
