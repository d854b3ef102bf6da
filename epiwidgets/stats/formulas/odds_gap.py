"""How far an odds ratio lies from the risk ratio behind it."""

import numpy as np

from epiwidgets.stats.formulas.cells import Cells
from epiwidgets.stats.formulas.measures import exposed_risk_at, odds_ratio
from epiwidgets.stats.tracing import Array

#: The relative gap below which the two ratios count as close.
CLOSE = 0.1


def odds_ratio_at(base_risk: Array, risk_ratio: Array) -> Array:
    exposed_risk = exposed_risk_at(base_risk, risk_ratio, "risk_ratio")
    return odds_ratio(Cells.from_risks(exposed_risk, base_risk)).value


def first_order_odds_ratio(base_risk: Array, risk_ratio: Array) -> Array:
    """The tangent to the odds ratio at a base risk of zero."""
    return risk_ratio + base_risk * risk_ratio * (risk_ratio - 1)


def close_until(risk_ratio: Array) -> Array:
    """The base risk at which odds ratio / risk ratio first leaves 1 ± `CLOSE`."""
    gap = np.where(risk_ratio >= 1, CLOSE, -CLOSE)
    return np.minimum(gap / ((1 + gap) * risk_ratio - 1), 1)
