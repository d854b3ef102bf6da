"""Strata in words, for `interpret` and `StratifiedExplorer` alike.

`verdict` takes 2x2 tables; `person_time.interpret` has its twin for rates. Both give a `Verdict`,
whose `short` is a widget's sentence and whose `paragraph` is that of `interpret`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from epiwidgets.core.formats import fill, p_clause, share_text, when
from epiwidgets.core.labels import Words
from epiwidgets.core.measures import (
    MEASURES,
    SLACK,
    Interval,
    are_alike,
    extremes,
    is_ratio,
    wald_interval,
)
from epiwidgets.core.primitives import (
    capitalized,
    choose,
    either,
    first_of,
    fixed,
    with_commas,
)
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells, sum_over
from epiwidgets.stats.one_table.formulas import table_fit, wilson_interval
from epiwidgets.stats.one_table.interpret import groups_of
from epiwidgets.stats.phrases import (
    DISAGREEMENT,
    SMALL,
    Comparison,
    Groups,
    as_array,
    in_a_row,
    includes,
    listed,
    reverses,
)
from epiwidgets.stats.strata import pooling, significance

_MOST_LISTED = 4
#: By the usual rule of thumb, a change of under a tenth does not matter.
_TENTH = float(np.log(1.1))


class Spread(NamedTuple):
    """The strata's values of one measure, and the p-value of the test that they are equal."""

    strata: Interval
    p_value: Array
    is_ratio: Array

    @property
    def is_wide(self) -> Array:
        """With enough people, a test finds differences that are too small to matter."""
        return ~are_alike(*extremes(self.strata.value), self.is_ratio)


class Evidence(NamedTuple):
    """The numbers that a verdict rests on."""

    groups: Groups
    names: Array
    crude: Interval
    adjusted: Interval
    marginal: Array  # standardized to the whole sample; NaN if there is none
    association_p: Array
    spread: Spread
    other_spread: Spread  # of the difference if the measure is a ratio, and the reverse
    are_tiny: Array  # as matched sets are
    are_sparse: Array
    are_apart: Array = False  # plainly different, though an empty cell leaves no test


def verdict(
    cells: Cells,
    names: Array,
    words: Words,
    design: Array,
    measure: Array,
    adjusted: Interval | None = None,
    level: float = 0.95,
) -> "Verdict":
    """`adjusted` is by default the Mantel-Haenszel estimate."""
    measure, has_risks = as_array(measure), as_array(design) != "case-control"
    ratio = is_ratio(measure)

    def by_measure(compute: Callable[[str], Any]) -> Any:
        return choose(measure, {name: compute(name) for name in MEASURES})

    def interval(table: Cells, key: Array) -> Interval:
        fit = choose(key, {name: table_fit(table, name) for name in MEASURES})
        return wald_interval(fit, is_ratio(key), level)

    if adjusted is None:
        fit = by_measure(lambda name: pooling.mantel_haenszel(cells, name).fit)
        adjusted = wald_interval(fit, ratio, level)
    tests = {name: significance.usual_homogeneity(cells, name).p_value for name in MEASURES}
    other = np.where(ratio, "risk_difference", "risk_ratio")
    marginal = by_measure(lambda name: pooling.standardized(cells, name, cells.total).value)
    evidence = Evidence(
        groups_of(cells),
        names,
        interval(cells.collapsed(), measure),
        adjusted,
        np.where(has_risks, marginal, np.nan),
        significance.cochran_mantel_haenszel(cells, corrected=False).p_value,
        Spread(interval(cells, measure), choose(measure, tests), ratio),
        Spread(interval(cells, other), np.where(has_risks, choose(other, tests), np.nan), ~ratio),
        significance.are_tiny(cells),
        significance.is_sparse(cells),
        by_measure(lambda name: _are_apart(cells, name)),
    )
    return Verdict(Comparison(evidence.groups.totals(), words, design, measure, level), evidence)


def _are_apart(cells: Cells, measure: str) -> Array:
    """Whether two strata differ even with each risk at the limit that brings them closest."""
    exposed = wilson_interval(cells.a, cells.exposed, 0.95)
    base = wilson_interval(cells.c, cells.unexposed, 0.95)
    least = table_fit(Cells.from_risks(exposed.lower, base.upper), measure).value
    most = table_fit(Cells.from_risks(exposed.upper, base.lower), measure).value
    return extremes(least)[1] > extremes(most)[0]


class Verdict:
    """What adjusting did and why, how sure the result is, and whether the strata agree."""

    def __init__(self, comparison: Comparison, evidence: Evidence) -> None:
        self._comparison, self._evidence = comparison, evidence
        spread, other, can_test = evidence.spread, evidence.other_spread, ~evidence.are_tiny
        self._words = {
            **comparison.words._asdict(),
            "name": comparison.name,
            "crude": comparison.text(evidence.crude.value),
            "adjusted": comparison.quoted(evidence.adjusted),
            "marginal": comparison.text(evidence.marginal),
            "p": p_clause(spread.p_value),
        }
        self._before = comparison.size(evidence.crude.value)
        self._after = comparison.size(evidence.adjusted.value)
        self._is_single = np.size(evidence.names) == 1
        self._has_shift = np.isfinite(self._after - self._before) & ~self._are_close(
            evidence.crude.value, evidence.adjusted.value
        )
        self._is_tested_unequal = can_test & (spread.p_value < DISAGREEMENT)
        is_apart = np.isnan(spread.p_value) & evidence.are_apart
        self.strata_disagree = (self._is_tested_unequal | is_apart) & spread.is_wide
        # The test of differences finds too much in sparse strata.
        other_disagrees = (
            can_test & ~evidence.are_sparse & (other.p_value < DISAGREEMENT) & other.is_wide
        )
        self.scales_disagree = (other_disagrees & (spread.p_value >= DISAGREEMENT)) | (
            self.strata_disagree & ~evidence.are_sparse & (other.p_value >= DISAGREEMENT)
        )

    @property
    def short(self) -> Array:
        crude = either(
            np.isnan(self._evidence.crude.value),
            self._comparison.finding(self._evidence.crude.value),
            fill("The crude {name} for {exposed} is {crude}.", **self._words),
        )
        remarks = (
            self._if_matched(),
            self._cause(in_full=False),
            self._certainty(),
            when(self._is_tested_unequal, self._agreement()),
        )
        closing = first_of(*((each != "", each) for each in remarks), otherwise="")
        return either(
            self.strata_disagree,
            in_a_row(self._disagreement(), "Report the strata separately."),
            in_a_row(crude, self._change(), closing),
        )

    @property
    def paragraph(self) -> list[Array]:
        comparison, crude, disagree = self._comparison, self._evidence.crude, self.strata_disagree
        is_kept = ~self._has_shift & ~disagree & (self._is_single | ~self._evidence.are_tiny)
        limits = when(is_kept, comparison.limits(crude))
        average = fill(
            "Adjusting for {by} gives {adjusted}, an average that hides this interaction (effect "
            "modification), so report the strata separately.",
            **self._words,
        )
        return [
            when(disagree, self._disagreement()),
            when(disagree, self.scale_remark),
            comparison.finding(crude.value, limits, is_crude=disagree),
            either(disagree, average, self._change()),
            when(~disagree, self._certainty()),
            self._cause(),
            when(~disagree, either(self.scales_disagree, self.scale_remark, self._agreement())),
            self._caution(),
        ]

    @property
    def scale_remark(self) -> Array:
        """Empty unless the strata agree on one scale and not on the other."""
        comparison, evidence = self._comparison, self._evidence
        ratio, difference = map(comparison.words.measure, ("risk_ratio", "risk_difference"))
        words = {
            **self._words,
            "other": either(comparison.is_ratio, difference, ratio),
            "other_p": p_clause(evidence.other_spread.p_value),
        }
        return when(
            self.scales_disagree,
            either(
                self.strata_disagree,
                fill(
                    "The {other}, unlike the {name}, does not clearly vary {across} ({other_p}), "
                    "so the interaction depends on the scale.",
                    **words,
                ),
                fill(
                    "The {name} does not clearly vary {across} (homogeneity {p}), but the "
                    "{other} does ({other_p}): whether the strata agree depends on the scale.",
                    **words,
                ),
            ),
        )

    # What adjusting did.

    def _are_close(self, crude: Array, other: Array) -> Array:
        """Within a tenth, and by little next to the effect itself or to its uncertainty."""
        size, adjusted = self._comparison.size, self._evidence.adjusted
        shift = np.abs(size(other) - size(crude)) + SLACK
        width = size(adjusted.upper) - size(adjusted.lower)
        is_slight = (shift < 0.1 * np.abs(size(crude))) | (shift < width / 4)
        prints_alike = self._comparison.text(crude) == self._comparison.text(other)
        return prints_alike | (is_slight & (shift < _TENTH))

    def _change(self) -> Array:
        comparison, before, after = self._comparison, self._before, self._after
        crude, adjusted = self._evidence.crude.value, self._evidence.adjusted
        spans, null = includes(adjusted, comparison.null), comparison.text(comparison.null)
        after_text = comparison.text(adjusted.value)
        has_turned = (
            reverses(before, after, ~spans) & (self._words["crude"] != null) & (after_text != null)
        )
        is_gone = spans & (np.abs(after) < np.minimum(np.abs(before) / 3, SMALL))
        percent = with_commas(fixed(np.floor(100 * np.abs(adjusted.value / crude - 1) + 0.5), 0))
        words = {**self._words, "percent": percent}
        rises, is_ratio = after > before, comparison.is_ratio
        return first_of(
            (np.isnan(crude), ""),
            (self._is_single, "With one stratum, nothing is adjusted for."),
            (
                np.isnan(adjusted.value),
                fill(
                    "Adjusting for {by} gives no {name}, since no stratum allows the comparison.",
                    **words,
                ),
            ),
            (
                np.isinf(after),
                fill(
                    "Adjusting for {by} gives {adjusted}, which comes from empty cells and cannot "
                    "be taken at face value.",
                    **words,
                ),
            ),
            (
                words["crude"] == after_text,
                fill("Adjusting for {by} leaves it at {adjusted}.", **words),
            ),
            (~self._has_shift, fill("Adjusting for {by} barely changes it: {adjusted}.", **words)),
            (
                has_turned & spans,
                fill("Adjusting for {by} seems to reverse it: {adjusted}.", **words),
            ),
            (has_turned, fill("Adjusting for {by} reverses it: {adjusted}.", **words)),
            (
                is_gone,
                fill("Adjusting for {by} all but removes the association: {adjusted}.", **words),
            ),
            (
                is_ratio & rises,
                fill("Adjusting for {by} raises it by {percent}%, to {adjusted}.", **words),
            ),
            (is_ratio, fill("Adjusting for {by} lowers it by {percent}%, to {adjusted}.", **words)),
            (rises, fill("Adjusting for {by} raises it to {adjusted}.", **words)),
            otherwise=fill("Adjusting for {by} lowers it to {adjusted}.", **words),
        )

    def _certainty(self) -> Array:
        return self._comparison.certainty(self._evidence.adjusted, self._evidence.association_p)

    # Why.

    def _cause(self, *, in_full: bool = True) -> Array:
        """Why the estimate moved, as far as the counts show it."""
        comparison, evidence, words = self._comparison, self._evidence, self._words
        crude, before, after = evidence.crude.value, self._before, self._after
        marginal = comparison.size(evidence.marginal)
        has_marginal = np.isfinite(marginal) & ~evidence.are_tiny
        is_unconfounded = has_marginal & self._are_close(crude, evidence.marginal)
        imbalance = self._imbalance(np.where(has_marginal, before - marginal, before - after))

        def is_diluted(size: Array) -> Array:
            """Non-collapsibility only moves an odds ratio toward 1."""
            return comparison.is_odds & (size * after > 0) & (np.abs(size) < np.abs(after))

        is_split = has_marginal & ~self._are_close(evidence.marginal, evidence.adjusted.value)
        partly = fill(
            "Part of the change is non-collapsibility, which is not bias: the standardized odds "
            "ratio is {marginal}.",
            **words,
        )
        return first_of(
            (
                ~self._has_shift,
                when(
                    comparison.is_odds & is_split & ~is_unconfounded & ~evidence.are_sparse,
                    fill(
                        "That does not rule out confounding: the standardized value is {marginal}.",
                        **words,
                    ),
                ),
            ),
            (
                is_unconfounded & is_split & is_diluted(before) & ~self.strata_disagree,
                fill(
                    "That is non-collapsibility, not confounding: standardized to the whole "
                    "sample, the odds ratio is {marginal}.",
                    **words,
                ),
            ),
            (
                is_unconfounded & is_split,
                fill(
                    "The change comes from how the strata are weighted, not from confounding: "
                    "standardized to the whole sample, the {name} is {marginal}.",
                    **words,
                ),
            ),
            (evidence.are_tiny, ""),
            (
                imbalance != "",
                in_a_row(
                    imbalance,
                    when(in_full & is_split & is_diluted(marginal) & ~self.strata_disagree, partly),
                ),
            ),
            otherwise=when(
                comparison.is_sampled & is_diluted(before),
                "Odds ratios are not collapsible, so unless the outcome is rare, some of the "
                "change can come without confounding.",
            ),
        )

    def _imbalance(self, bias: Array) -> Array:
        """Where the exposed were, if that pushes the crude value the way it was in fact pushed."""
        comparison, (a, exposed, c, unexposed) = self._comparison, self._evidence.groups
        base = np.where(unexposed > 0, c / unexposed, a / exposed)
        # Controls show how exposure is spread in the population that the cases came from.
        mixes = [
            np.where(comparison.is_sampled, everyone - cases, everyone)
            for everyone, cases in ((exposed, a), (unexposed, c))
        ]
        with_exposed, with_unexposed = (pooling.weighted_mean(base, mix) for mix in mixes)
        push = np.log(with_exposed / with_unexposed)
        explains = (np.abs(push) > 0.02) & (push * bias > 0)
        explains = explains & (push * (self._before - self._after) > 0)

        first, second = (mix / mix.sum() for mix in mixes)
        favored = (first - second).argmax()
        is_high = push > 0
        words = {
            **self._words,
            "Exposed": capitalized(comparison.words.exposed),
            "stratum": self._named(favored),
            "first": share_text(first[favored]),
            "second": share_text(second[favored]),
            "level": np.where(is_high, "high", "low"),
            "than": np.where(is_high, "higher", "lower"),
        }
        is_pair = np.size(base) == 2
        templates = (
            (
                comparison.is_sampled,
                "Among the controls, {exposed} were more often in the {groups} with a {level} "
                "share of cases.",
            ),
            (
                is_pair & ~comparison.has_rates,
                "Of {exposed}, {first} were in the stratum with the {than} {risk} ({stratum}), "
                "against {second} of {unexposed}.",
            ),
            (
                comparison.has_bad_risks,
                "{Exposed} were more often in the {groups} at {level} risk.",
            ),
        )
        return when(
            explains,
            first_of(
                *((applies, fill(template, **words)) for applies, template in templates),
                otherwise=fill(
                    "{Exposed} were more often in the {groups} with a {level} {risk_of}.", **words
                ),
            ),
        )

    # Whether the strata agree.

    def _named(self, rows: Array) -> Array:
        return self._comparison.words.name_stratum(self._evidence.names[rows])

    def _values(self) -> Array:
        """Such as "3.77 for F and 1.20 for M". Of many strata, it gives a low and a high one."""
        comparison, strata = self._comparison, self._evidence.spread.strata
        first = Interval(*(part[:_MOST_LISTED] for part in strata))
        is_known = ~np.isnan(first.value)
        count = np.count_nonzero(is_known)
        items = fill(
            "{value} for {stratum}",
            value=either(count == 2, comparison.quoted(first), comparison.text(first.value)),
            stratum=self._named(slice(_MOST_LISTED)),
        )

        # A 0 or an ∞ from an empty cell is quoted only if the other strata do not show the spread.
        is_firm = strata.lower < strata.upper
        firm = np.where(is_firm, strata.value, np.nan)
        is_enough = (np.count_nonzero(is_firm) > 1) & ~are_alike(
            *extremes(firm), comparison.is_ratio
        )
        values = np.where(is_enough, firm, strata.value)
        low, high = ((values == end).argmax() for end in extremes(values))
        ends = fill(
            "as low as {low} for {lowest} and as high as {high} for {highest}",
            low=comparison.text(values[low]),
            high=comparison.text(values[high]),
            lowest=self._named(low),
            highest=self._named(high),
        )
        return either(np.size(strata.value) <= _MOST_LISTED, listed(when(is_known, items)), ends)

    def _disagreement(self) -> Array:
        words = {**self._words, "values": self._values()}
        return first_of(
            (
                ~self._is_tested_unequal,
                fill("The {name} for {exposed} differs {across}: it is {values}.", **words),
            ),
            (
                self._evidence.are_sparse,
                fill(
                    "The {name} for {exposed} seems to differ {across} (homogeneity {p}, on small "
                    "counts): it is {values}.",
                    **words,
                ),
            ),
            otherwise=fill(
                "The {name} for {exposed} differs {across} (homogeneity {p}): it is {values}.",
                **words,
            ),
        )

    def _agreement(self) -> Array:
        """What can be said of strata that do not clearly disagree."""
        evidence = self._evidence
        count, is_untested = np.size(evidence.names), np.isnan(evidence.spread.p_value)
        words = {**self._words, "first": self._named(0), "second": self._named(-1)}
        return first_of(
            (self._is_single | ~np.isfinite(self._after), ""),
            (
                self._is_tested_unequal,
                fill("The {name} differs {across} (homogeneity {p}), but only slightly.", **words),
            ),
            (
                (count == 2) & (is_untested | evidence.are_sparse | evidence.are_tiny),
                fill("The counts are too small to compare {first} with {second}.", **words),
            ),
            (evidence.are_tiny, "Most strata are too small to compare with each other."),
            (is_untested, "Empty cells leave no test of whether the strata agree."),
            (
                evidence.are_sparse,
                fill(
                    "The {name} does not clearly vary {across} (homogeneity {p}), but many of "
                    "the counts are small.",
                    **words,
                ),
            ),
            otherwise=fill(
                "The {name} does not clearly vary {across} (homogeneity {p}), which does not "
                "prove that the strata agree.",
                **words,
            ),
        )

    def _if_matched(self) -> Array:
        return when(
            self._evidence.are_tiny
            & self._comparison.is_sampled
            & (np.size(self._evidence.names) > 2),
            "If the strata are matched sets, only the adjusted value is valid.",
        )

    def _caution(self) -> Array:
        comparison, evidence = self._comparison, self._evidence
        _, exposed, _, unexposed = evidence.groups
        everyone = exposed + unexposed
        unused = sum_over((exposed == 0) | (unexposed == 0), everyone) / everyone.sum()
        return first_of(
            (np.isnan(self._after), ""),
            (self._if_matched() != "", self._if_matched()),
            (
                unused > 0.1,
                fill(
                    "Strata that lack one of the two groups hold {share} of the data, and add "
                    "nothing to the adjusted value.",
                    share=share_text(unused),
                ),
            ),
            otherwise=comparison.near_the_ceiling(),
        )
