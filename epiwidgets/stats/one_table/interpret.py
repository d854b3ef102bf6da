"""A 2x2 table in words."""

from typing import TYPE_CHECKING, Any

from epiwidgets.core.formats import count_text, percent_text, ratio_text
from epiwidgets.core.labels import risk_word
from epiwidgets.stats import phrases
from epiwidgets.stats.one_table.formulas import CLOSE

if TYPE_CHECKING:
    from epiwidgets.stats.one_table.calculator import TwoByTwo


SAMPLING = (
    "Case-control counts give no risks. The odds ratio estimates the rate ratio if controls were "
    "sampled as the cases arose, and the risk ratio if they were sampled from the whole cohort. "
    "If they were those still well at the end, it is near the risk ratio only for a rare outcome."
)
PREVALENCE = (
    "Prevalence reflects how long cases last as well as how often they arise, and does not show "
    "whether the exposure came first."
)


def share(part: float, whole: float) -> str:
    percent = str(percent_text(part / whole)).replace("100.0%", "over 99.9%")
    return f"{percent} ({count_text(part)} of {count_text(whole)})"


def two_by_two(table: "TwoByTwo", level: float) -> tuple[list[str], list[Any]]:
    cells, is_thin = table._cells, table._needs_exact
    if table.design == "case-control":
        odds, said = table.odds_ratio(level=level), []
        exact = [table.odds_ratio(method="exact", level=level)] if is_thin else []
        if cells.cases and cells.noncases:
            said.append(
                f"Of the cases, {share(cells.a, cells.cases)} were exposed, and of the controls, "
                f"{share(cells.b, cells.noncases)}."
            )
        subject = "The odds of exposure in the cases were"
        said += phrases.ratio_sentences("odds ratio", subject, odds, "those in the controls")
        said += map(phrases.exact_result, exact)
        return [*said, SAMPLING, phrases.ONLY_AN_ASSOCIATION], [odds, *exact]

    risk = risk_word(table.design)
    needs_score = bool(is_thin or (cells.has_both_groups and cells.has_zero))
    ratio = table.risk_ratio(method="score" if needs_score else "wald", level=level)
    if not cells.has_both_groups:
        return list(ratio.notes), [ratio]
    said = [
        f"The {risk} was {share(cells.a, cells.exposed)} in the exposed and "
        f"{share(cells.c, cells.unexposed)} in the unexposed.",
        *phrases.ratio_sentences(
            f"{risk} ratio", f"The {risk} in the exposed was", ratio, "that in the unexposed"
        ),
        "A count is small, so this is the score interval." if needs_score else "",
    ]
    odds = table.odds_ratio(level=level)
    if phrases.is_ordinary(odds) and abs(odds.value / ratio.value - 1) > CLOSE:
        said.append(
            f"The odds ratio, {ratio_text(odds.value)}, lies further from 1, and must not be read "
            f"as a ratio of {risk}s."
        )
    said.append(PREVALENCE if table.design == "cross-sectional" else "")
    return [*said, phrases.ONLY_AN_ASSOCIATION], [ratio]
