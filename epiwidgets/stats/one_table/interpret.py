"""A 2x2 table in words, for `TwoByTwo.interpret` and `TwoByTwoExplorer` alike."""

from typing import NamedTuple

import numpy as np

from epiwidgets.core.formats import fill, p_clause, ratio_text, share_text, when
from epiwidgets.core.labels import Words
from epiwidgets.core.measures import SLACK, Interval, wald_interval
from epiwidgets.core.primitives import choose, first_of
from epiwidgets.core.results import Estimate, HypothesisTest, estimate_texts
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table import formulas
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.phrases import Comparison, Groups, as_array, in_a_row


class Verdict(NamedTuple):
    """Sentences, any of which but the first may be empty."""

    finding: Array
    certainty: Array
    caution: Array = ""
    odds: Array = ""  # that the odds ratio is no risk ratio

    @property
    def text(self) -> Array:
        return in_a_row(*self)


def groups_of(cells: Cells) -> Groups:
    return Groups(cells.a, cells.exposed, cells.c, cells.unexposed)


def crude_verdict(comparison: Comparison, estimate: Interval, *p_values: Array) -> Verdict:
    """On one table of counts or of person-time."""
    finding = comparison.finding(estimate.value, comparison.limits(estimate))
    extreme = fill(
        "An empty cell makes the {name} {value}.",
        name=comparison.name,
        value=comparison.text(estimate.value),
    )
    is_extreme = np.isinf(comparison.size(estimate.value))
    return Verdict(
        in_a_row(finding, when(is_extreme, extreme)), comparison.certainty(estimate, *p_values)
    )


def verdict(cells: Cells, words: Words, design: Array, level: float = 0.95) -> Verdict:
    """On the risk ratio or, in a case-control study, the odds ratio."""
    measure = np.where(as_array(design) == "case-control", "odds_ratio", "risk_ratio")
    comparison = Comparison(groups_of(cells), words, design, measure, level)
    fits = {name: formulas.table_fit(cells, name) for name in ("odds_ratio", "risk_ratio")}
    estimate = wald_interval(choose(measure, fits), True, level)
    # Yates's test is close to Fisher's, which cannot be traced.
    plain, corrected = (formulas.pearson(cells, corrected=each).p_value for each in (False, True))
    is_thin = formulas.smallest_expected(cells) < 5
    said = crude_verdict(comparison, estimate, plain, np.where(is_thin, corrected, np.nan))

    odds, ceiling = fits["odds_ratio"].value, comparison.near_the_ceiling()
    parts = {"name": comparison.name, "odds": ratio_text(odds)}
    caution = first_of(
        (~cells.has_both_groups | comparison.is_sampled, ""),
        (cells.cases == 0, _highest_risks(cells, words, level)),
        (cells.noncases == 0, "Everyone is a case, so the groups cannot be told apart."),
        otherwise=ceiling,
    )
    is_far = ~comparison.is_sampled & ~cells.has_zero & ~is_close(odds, estimate.value)
    far = fill("The odds ratio, {odds}, is further from 1, so do not read it as a {name}.", **parts)
    return said._replace(caution=caution, odds=when(is_far & (caution == ""), far))


def inflates_effect(odds_ratio: Array, risk_ratio: Array) -> Array:
    """Near 1, two ratios can be close although one claims a far larger change than the other."""
    return (odds_ratio - 1) / (risk_ratio - 1) > 1.251


def is_close(odds_ratio: Array, risk_ratio: Array) -> Array:
    is_near = np.abs(odds_ratio / risk_ratio - 1) < formulas.CLOSE - SLACK
    is_near = is_near & ~inflates_effect(odds_ratio, risk_ratio)
    return is_near | (ratio_text(odds_ratio) == ratio_text(risk_ratio))


def _highest_risks(cells: Cells, words: Words, level: float) -> Array:
    first, second = (
        share_text(formulas.wilson_interval(cells.cases, people, level).upper)
        for people in (cells.exposed, cells.unexposed)
    )
    return fill(
        "That gives no ratio, and still allows a {risk} of up to {first} {in_exposed} and "
        "{second} {in_the_rest}.",
        first=first,
        second=second,
        **words._asdict(),
    )


def for_small_counts(ratio: Estimate, method: str, test: HypothesisTest | None = None) -> str:
    """The results that iterate, which a widget cannot show."""
    interval = f"{ratio.level * 100:.12g}% CI is {estimate_texts(ratio)[1]}"
    if test is None:
        return f"The {method} method suits small counts better, and its {interval}."
    return (
        f"By methods that suit small counts, the {interval} ({method}) and "
        f"{p_clause(test.p_value)} (Fisher's exact test)."
    )
