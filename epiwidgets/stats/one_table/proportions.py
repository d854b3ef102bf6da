"""A proportion with its interval: a risk, a sensitivity, a predictive value."""

from typing import Literal, TypeAlias

import numpy as np

from epiwidgets.core.checks import check_choice, check_level, require_whole
from epiwidgets.core.citations import Provenance
from epiwidgets.core.labels import heading
from epiwidgets.core.results import Estimate, Origin, make_estimate, needs_note
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.one_table import explain, reasons
from epiwidgets.stats.one_table.formulas import wilson_interval
from epiwidgets.stats.one_table.score_limits import clopper_pearson

ProportionMethod: TypeAlias = Literal["wilson", "exact"]


@quietly
def proportion(
    name: str, counts: dict[str, Array], method: str, level: float, provenance: Provenance
) -> Estimate:
    """`counts` holds the numerator and then the denominator, each under its meaning."""
    level, (part, whole) = check_level(level), counts.values()
    if check_choice("method", method, ("wilson", "exact")) == "exact":
        require_whole([part, whole], method, "wilson")
        key, label = "clopper-pearson", "Exact (Clopper-Pearson)"
        interval = clopper_pearson(np.rint(part), np.rint(whole), level)
    else:
        key, label, interval = "wilson", "Wilson", wilson_interval(part, whole, level)
    cause = f"there are no {list(counts)[1]}"
    notes = [reasons.estimate_note(name, interval, cause)] if needs_note(interval) else []
    origin = Origin((key,), explain.proportion, (counts, heading(name), method), provenance)
    return make_estimate(interval, level, label, notes, "difference", origin)
