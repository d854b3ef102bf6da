"""The sentence of `StratifiedExplorer`."""

import numpy as np

from epiwidgets.core.formats import fill, p_clause, when
from epiwidgets.core.measures import are_alike, extremes, linearized, null_value
from epiwidgets.core.primitives import first_of, fixed
from epiwidgets.core.tracing import Array
from epiwidgets.stats.phrases import DISAGREEMENT
from epiwidgets.widgets.framework.analysis import Analysis, direction, printed_side


def finding(result: Analysis, by: Array, homogeneity_p: Array, are_tiny: Array) -> Array:
    """Leads with the strata when they disagree, or differ in a way that cannot be tested."""
    least, most = extremes(result.strata.value)
    low, high = result.text(least), result.text(most)
    spread = fill("{name}s run from {low} to {high}", name=result.name, low=low, high=high)
    disagree = fill(
        "The strata disagree: their {spread} (homogeneity {p}). Report them separately, since "
        "one adjusted value would hide that.",
        spread=spread,
        p=p_clause(homogeneity_p),
    )
    untested = when(
        np.isnan(homogeneity_p) & (low != high),
        fill("The strata's {spread}, and their agreement cannot be tested. ", spread=spread),
    )
    # With enough people, the test finds differences that are too small to matter.
    differ, alike = (homogeneity_p < DISAGREEMENT) & ~are_tiny, are_alike(least, most, result.ratio)
    slight = fill(
        "The strata differ (homogeneity {p}), but only slightly. ", p=p_clause(homogeneity_p)
    )
    return first_of(
        (differ & ~alike, disagree),
        otherwise=fill(
            "{lead}{change}",
            lead=np.where(differ, slight, untested),
            change=_change(result, by, are_tiny),
        ),
    )


def _change(result: Analysis, by: Array, are_tiny: Array) -> Array:
    """What adjusting does to the estimate."""
    null = null_value(result.measure)
    crude, adjusted = result.text(result.crude.value), result.text(result.adjusted.value)

    def side(value: Array) -> Array:
        return direction(linearized(value, result.ratio))

    before, after = (printed_side(e.value, result.ratio) for e in (result.crude, result.adjusted))
    marginal = result.text(result.marginal.value)
    # Confounding one way can offset non-collapsibility, or the choice of weights, the other way.
    is_offset = (
        result.has_risks
        & np.isfinite(result.marginal.value)
        & (marginal != crude)
        & ~are_alike(result.crude.value, result.marginal.value, result.ratio)
    )
    lower, upper = result.adjusted.lower, result.adjusted.upper
    spans_null = (lower < upper) & (side(lower) <= 0) & (side(upper) >= 0)
    words = {
        "name": result.name,
        "by": by,
        "crude": crude,
        "adjusted": adjusted,
        "marginal": marginal,
        "matched": when(are_tiny, "matched sets or "),
        "turn": when(
            before * after < 0, fill(", on the other side of {null}", null=fixed(null, 0))
        ),
        "doubt": when(
            spans_null,
            fill(" Its interval includes {null}, so there may be no effect.", null=fixed(null, 0)),
        ),
        "cause": np.where(
            result.measure == "odds_ratio",
            "non-collapsibility or unequal odds ratios",
            "how the strata are weighted",
        ),
    }
    moves = "Adjusting for {by} moves the {name} from {crude} to {adjusted}{turn}. "
    return first_of(
        (
            np.isnan(result.adjusted.value),
            fill("The adjusted {name} is undefined, for the reason given below.", **words),
        ),
        (
            np.size(result.labels) == 1,
            fill("The {name} is {crude}. With one stratum, nothing is adjusted for.", **words),
        ),
        (
            (crude == adjusted) & is_offset,
            fill(
                "Adjusting for {by} leaves the {name} at {adjusted}. That does not rule out "
                "confounding: the standardized value is {marginal}.",
                **words,
            ),
        ),
        (
            crude == adjusted,
            fill("Adjusting for {by} leaves the {name} at {adjusted}.{doubt}", **words),
        ),
        (
            np.isinf(linearized(result.adjusted.value, result.ratio)),
            fill(moves + "That comes from empty cells, so do not take it at face value.", **words),
        ),
        (
            result.has_risks & (crude == marginal),
            fill(
                moves + "That comes from {cause}, not from confounding: the crude and the "
                "standardized value agree.",
                **words,
            ),
        ),
        otherwise=fill(
            moves + "If the strata are {matched}confounders, prefer the adjusted value.{doubt}",
            **words,
        ),
    )
