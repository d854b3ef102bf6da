"""Person-time tables in words."""

from typing import TYPE_CHECKING, Any

from epiwidgets.core.formats import rate_text
from epiwidgets.stats import phrases
from epiwidgets.stats.person_time import formulas
from epiwidgets.stats.strata import reasons
from epiwidgets.stats.strata.interpret import adjustment

if TYPE_CHECKING:
    from epiwidgets.stats.person_time.calculator import PersonTime
    from epiwidgets.stats.person_time.stratified import StratifiedPersonTime


def person_time(table: "PersonTime", level: float) -> tuple[list[str], list[Any]]:
    is_thin = table._needs_exact
    ratio = table.rate_ratio(method="exact" if is_thin else "wald", level=level)
    if not table._followed.has_both_groups:
        return list(ratio.notes), [ratio]
    exposed, base = (table.rate(group=group).value for group in ("exposed", "unexposed"))
    subject = "The rate in the exposed was"
    return [
        f"There were {rate_text(exposed)} events {table._unit} in the exposed, and "
        f"{rate_text(base)} in the unexposed.",
        *phrases.ratio_sentences("rate ratio", subject, ratio, "that in the unexposed"),
        "The events are few, so this is the exact interval." if is_thin else "",
        "A rate says how fast events arise; it is not the share of people who have one.",
        phrases.ONLY_AN_ASSOCIATION,
    ], [ratio]


def stratified_person_time(
    table: "StratifiedPersonTime", level: float
) -> tuple[list[str], list[Any]]:
    if len(table._labels) == 1:
        said, cited = table.crude._reading(level)
        return ["With one stratum, nothing is adjusted for.", *said], cited
    estimates = table.crude.rate_ratio(level=level), table.rate_ratio(level=level)
    values = formulas.compare_rates(table._followed, "rate_ratio").value
    homogeneity = table.homogeneity()
    are_tiny = reasons.TINY_STRATA in homogeneity.notes
    said = adjustment(table, "rate ratio", values, estimates, homogeneity, "", are_tiny=are_tiny)
    return said, [estimates[1], homogeneity]
