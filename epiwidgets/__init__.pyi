# The one list of public names. `__init__.py` reads it, and so do editors and type checkers.

from . import datasets as datasets
from .charts.plot import plot as plot
from .core.alerts import DataWarning as DataWarning
from .core.errors import InputError as InputError
from .core.results import Decomposition as Decomposition
from .core.results import Estimate as Estimate
from .core.results import HypothesisTest as HypothesisTest
from .core.summary import Estimates as Estimates
from .data.read.reading import read as read
from .data.standardize.annual_change import annual_change as annual_change
from .data.standardize.standardization import standardize as standardize
from .data.tabulate.tabulation import tabulate as tabulate
from .stats.dag.calculator import AdjustmentCheck as AdjustmentCheck
from .stats.dag.calculator import AdjustmentSet as AdjustmentSet
from .stats.dag.calculator import BackdoorPath as BackdoorPath
from .stats.dag.calculator import Dag as Dag
from .stats.diagnostic.calculator import Diagnostic as Diagnostic
from .stats.dose_response.calculator import DoseResponse as DoseResponse
from .stats.dose_response.levels import TrendTest as TrendTest
from .stats.dose_response.rates import DoseResponseRates as DoseResponseRates
from .stats.exposures.calculator import ExposureTable as ExposureTable
from .stats.matched.calculator import MatchedPairs as MatchedPairs
from .stats.one_table.calculator import TwoByTwo as TwoByTwo
from .stats.person_time.calculator import PersonTime as PersonTime
from .stats.person_time.stratified import StratifiedPersonTime as StratifiedPersonTime
from .stats.standardization.calculator import Rates as Rates
from .stats.standardization.decomposition import RateDecomposition as RateDecomposition
from .stats.standardization.indirect import Expected as Expected
from .stats.standardization.indirect import Smr as Smr
from .stats.standardization.indirect import smr as smr
from .stats.strata.calculator import Stratified as Stratified
from .stats.strata.interaction import Interaction as Interaction
from .widgets.bias_analysis.confounder import UnmeasuredConfounder as UnmeasuredConfounder
from .widgets.bias_analysis.misclassification import Misclassification as Misclassification
from .widgets.bias_analysis.selection import SelectionBias as SelectionBias
from .widgets.case_control_sampling.widget import CaseControlSampling as CaseControlSampling
from .widgets.causal_roles.widget import CausalRoles as CausalRoles
from .widgets.confounding.widget import Confounding as Confounding
from .widgets.dose_response_explorer.widget import DoseResponseExplorer as DoseResponseExplorer
from .widgets.explore import explore as explore
from .widgets.function_explorer.parameters import Choice as Choice
from .widgets.function_explorer.parameters import Slider as Slider
from .widgets.function_explorer.widget import FunctionExplorer as FunctionExplorer
from .widgets.non_collapsibility.widget import NonCollapsibility as NonCollapsibility
from .widgets.odds_risk_gap.widget import OddsRiskGap as OddsRiskGap
from .widgets.residual_confounding.widget import ResidualConfounding as ResidualConfounding
from .widgets.sparse_data.widget import SparseData as SparseData
from .widgets.standardization.widget import Standardization as Standardization
from .widgets.stratified_explorer.widget import StratifiedExplorer as StratifiedExplorer
from .widgets.two_by_two_explorer.widget import TwoByTwoExplorer as TwoByTwoExplorer

__all__: list[str]
__version__: str
