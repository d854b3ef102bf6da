"""A trend in words, for `DoseResponse.interpret` and `DoseResponseExplorer` alike."""

import numpy as np

from epiwidgets.core.formats import fill, p_clause, ratio_text, strata_text, when
from epiwidgets.core.labels import Words
from epiwidgets.core.measures import Interval
from epiwidgets.core.primitives import either, first_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.dose_response import formulas
from epiwidgets.stats.one_table import reasons
from epiwidgets.stats.one_table.cells import sum_over
from epiwidgets.stats.phrases import DISAGREEMENT, in_a_row, limits_text, listed

EVEN_SCORES = (
    "The trend test takes the levels as evenly spaced. It describes the overall slope, which need "
    "not hold from each level to the next, and a large p-value does not show that there is none."
)


def trend_notes(
    name: str, cases: Array, noncases: Array, terms: formulas.TrendTerms, labels: Array
) -> list[Array]:
    used, statistic = terms.used, formulas.mantel_trend(terms).statistic
    cause = np.where(
        used.any(),
        reasons.UNDER_TWO_PEOPLE,
        "no stratum has cases, non-cases and two different scores",
    )
    fewest = np.minimum(*(sum_over(used, counts.sum(axis=-1)) for counts in (cases, noncases)))
    left_out = "Left out of the trend test, for lacking cases, non-cases or a second score: {s}."
    return [
        reasons.undefined_test_note(name, statistic, cause),
        when(
            used.any() & ~used.all(),
            fill(left_out, s=strata_text(labels, ~used)),
        ),
        when(
            ~np.isnan(statistic) & (fewest < 10),
            "With under 10 cases or non-cases, the p-value is rough.",
        ),
    ]


def rate_trend_notes(events: Array, terms: formulas.TrendTerms, labels: Array) -> list[Array]:
    used, statistic = terms.used, formulas.mantel_trend(terms).statistic
    cause = "no stratum has events and person-time at two different scores"
    left_out = "Left out of the trend test, for lacking events or a second score: {s}."
    return [
        reasons.undefined_test_note("trend", statistic, cause),
        when(used.any() & ~used.all(), fill(left_out, s=strata_text(labels, ~used))),
        when(used.any() & (events[used].sum() < 10), "With under 10 events, the p-value is rough."),
    ]


class Verdict:
    """The trend before and after adjusting, and the ratios of the levels.

    `adjusted` and `crude` hold the ratio of each level after the first.
    """

    def __init__(
        self,
        words: Words,
        names: tuple[Array, Array],
        scores: Array,
        trends: tuple[formulas.TrendTerms, formulas.TrendTerms],
        crude: Array,
        adjusted: Interval,
        level: float = 0.95,
        *,
        measure: str = "odds_ratio",
        is_matched: bool = False,
    ) -> None:
        """`names` are those of the levels and the strata; `trends` are crude and stratified.

        The measure "risk_ratio" is that of whatever `words` call the risk, which may be a rate.
        """
        is_odds, self._is_matched = measure == "odds_ratio", is_matched
        self._levels, self._strata = words.name_level(names[0]), names[1]
        self._scores, self._trends, self._ratios, self._level = scores, trends, adjusted, level
        self._is_crude = np.size(self._strata) == 1
        noun = "odds" if is_odds else words.risk
        self._words = {
            **words._asdict(),
            "odds": first_of(
                (words.outcome != "", fill("{noun} of {of}", noun=noun, of=words.outcome)),
                (words.counted != "", fill("{noun} ({of})", noun=noun, of=words.counted)),
                otherwise=noun,
            ),
            "ratio": words.measure(measure),
            "kind": "matched" if is_matched else "adjusted",
            # "Odds" is plural, and a risk or a rate is not.
            "s": "" if is_odds else "s",
            "they": "they" if is_odds else "it",
            "first": self._levels[0],
            "last": self._levels[-1],
            "span": fill("{first} to {last}", first=names[0][0], last=names[0][-1]),
            "crude": ratio_text(crude[-1]),
            "adjusted": ratio_text(adjusted.value[-1]),
        }

    @property
    def short(self) -> Array:
        opposite = self._opposite_trends()
        return either(opposite == "", in_a_row(*self._tests(), self._shape()), opposite)

    @property
    def paragraph(self) -> list[Array]:
        opposite = self._opposite_trends()
        tests = either(opposite == "", in_a_row(*self._tests()), opposite)
        return [tests, self._each_level(), when(opposite == "", self._shape())]

    def _direction(self, terms: formulas.TrendTerms) -> tuple[Array, dict[str, Array]]:
        """1 or -1 for a clear trend, 0 for none and NaN for no test; and the words to say it."""
        p_value, sign = formulas.mantel_trend(terms).p_value, np.sign(terms.excess.sum())
        direction = np.where(
            np.isnan(p_value), np.nan, np.where(p_value < 1 - self._level, sign, 0)
        )
        way = np.where(sign > 0, "rise", "fall")
        return direction, {**self._words, "p": p_clause(p_value), "way": way}

    def _tests(self) -> tuple[Array, Array]:
        (before, crude), (after, adjusted) = map(self._direction, self._trends)
        follows_levels = (self._scores[1:] >= self._scores[:-1]).all()
        first = first_of(
            (np.isnan(before), "The counts allow no test for a trend."),
            (
                before == 0,
                fill(
                    "The {odds} show{s} no clear trend across the levels of {exposure} ({p}).",
                    **crude,
                ),
            ),
            (
                follows_levels,
                fill(
                    "The {odds} tend{s} to {way} across the levels of {exposure}, from {span} "
                    "({p}).",
                    **crude,
                ),
            ),
            otherwise=fill("The {odds} tend{s} to {way} with the score ({p}).", **crude),
        )
        second = first_of(
            (np.isnan(before) | self._is_crude | self._is_matched, ""),
            (np.isnan(after), fill("Adjusting for {by} leaves no test for a trend.", **adjusted)),
            (after == before, fill("The same holds after adjusting for {by} ({p}).", **adjusted)),
            (
                after == 0,
                fill("After adjusting for {by}, no clear trend is left ({p}).", **adjusted),
            ),
            otherwise=fill("After adjusting for {by}, {they} tend{s} to {way} ({p}).", **adjusted),
        )
        return first, second

    def _opposite_trends(self) -> Array:
        """They can cancel in one test, so they must be said first. Empty if there are none."""
        rising, falling = formulas.clear_directions(self._trends[1], DISAGREEMENT)
        return when(
            rising.any() & falling.any(),
            fill(
                "The strata disagree, so report them separately: the {odds} rise{s} with the score "
                "in {rising} and fall{s} in {falling}. One trend test for all of them ({p}) hides "
                "that.",
                rising=strata_text(self._strata, rising),
                falling=strata_text(self._strata, falling),
                **self._direction(self._trends[1])[1],
            ),
        )

    def _shape(self) -> Array:
        """A peak or a dip if there is one, and otherwise what adjusting did to the last level."""
        (value, lower, upper), scores = self._ratios, self._scores
        above, below = lower > np.maximum(value[-1], 1), upper < np.minimum(value[-1], 1)
        # Scores that put a level beyond both ends can describe a peak or a dip there.
        is_bent = (above | below) & ((scores[1:] - scores[0]) * (scores[1:] - scores[-1]) <= 0)
        middle = is_bent.argmax()
        words = {
            **self._words,
            "middle": self._levels[1:][middle],
            "side": np.where(above[middle], "above", "below"),
        }
        return first_of(
            (
                is_bent.any(),
                fill(
                    "The {ratio} for {middle} lies {side} both ends, a shape that a trend test "
                    "does not describe.",
                    **words,
                ),
            ),
            (~np.isfinite(np.log(value[-1])) | (words["crude"] == words["adjusted"]), ""),
            otherwise=fill(
                "Adjusting moves the {ratio} for {last} from {crude} to {adjusted}.", **words
            ),
        )

    def _each_level(self) -> Array:
        value, lower, upper = self._ratios
        limits = limits_text(ratio_text(lower), ratio_text(upper), self._level, lower < upper)
        items = fill(
            "{value}{limits} for {level}",
            value=ratio_text(value),
            limits=limits,
            level=self._levels[1:],
        )
        words = {**self._words, "ratios": listed(items)}
        return in_a_row(
            either(
                self._is_crude,
                fill("Against {first}, the {ratio} is {ratios}.", **words),
                fill("Against {first}, the {kind} {ratio} is {ratios}.", **words),
            ),
            when(np.isnan(lower).any(), "Where no interval is given, a cell is empty."),
        )
