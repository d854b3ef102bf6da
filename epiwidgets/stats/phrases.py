"""What every comparison of two groups says: the finding, and how sure it is.

All of it can be traced, so `interpret` and the explorers take their sentences from the same
templates and cannot differ. Each sentence is one whole template, chosen by looking at numbers.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epiwidgets.core.citations import Usage
from epiwidgets.core.display import Text, prose
from epiwidgets.core.formats import (
    count_text,
    effect_text,
    fill,
    rate_text,
    share_text,
    when,
)
from epiwidgets.core.labels import PERSON_TIME, Words, risk_word
from epiwidgets.core.measures import SLACK, Interval
from epiwidgets.core.primitives import capitalized, either, first_of, fixed, join, with_commas
from epiwidgets.core.results import Result, usage_of
from epiwidgets.core.tracing import Array, Symbol

#: Below this homogeneity p-value, strata are said to disagree.
DISAGREEMENT = 0.05
#: A null result is precise if its interval stays within this factor of no association.
SMALL = float(np.log(1.15))
#: An effect within this factor of none has no direction worth the name.
_NEGLIGIBLE = float(np.log(1.05))
#: A null result is uninformative if its limits are this factor apart.
WIDE = float(np.log(5))
#: With fewer cases than this in a group, a percentage is given with its counts.
_FEW_CASES = 20

# Standing cautions hold whatever the numbers are. They are set apart from the paragraph, and a
# report shows each once.
ONLY_AN_ASSOCIATION = (
    "A crude comparison adjusts for nothing, so whether the association is causal depends on how "
    "the study was done."
)
IF_CONFOUNDERS = (
    "Adjusting is right for a confounder, a cause of both exposure and outcome. It misleads for a "
    "variable that the exposure affects (a mediator or a collider), and the numbers alone cannot "
    "tell which it is."
)
KEEP_THE_MATCHING = (
    "People are compared only within their matched set. That allows for what they were matched "
    "on and for nothing else, and the effect of a matching factor cannot be estimated."
)
_OF_DESIGNS = {
    "case-control": "Case-control counts give no risks. The odds ratio estimates the rate ratio if "
    "controls were sampled as the cases arose, and the risk ratio if they were sampled from the "
    "whole cohort. If they were those still well at the end, it is near the risk ratio only for a "
    "rare outcome.",
    "cross-sectional": "Prevalence reflects how long cases last as well as how often they arise, "
    "and does not show whether the exposure came first.",
    PERSON_TIME: "A rate says how fast events arise; it is not the share of people who have one.",
}


def standing_cautions(design: str, *, is_adjusted: bool, is_matched: bool = False) -> list[str]:
    first = IF_CONFOUNDERS if is_adjusted else ONLY_AN_ASSOCIATION
    return [KEEP_THE_MATCHING if is_matched else first, _OF_DESIGNS.get(design, "")]


def textbook_names(words: Words) -> Array:
    """A good outcome has no risk, but a student must still know its measures in an exam."""
    return when(
        as_array(words.risk) == risk_word("cohort", good=True),
        "The probability ratio and difference are what textbooks call the risk ratio (RR, or "
        "relative risk) and the risk difference (RD), here of an outcome that is wanted.",
    )


class Reading(NamedTuple):
    """What `interpret` shows."""

    sentences: Sequence[Array]
    cited: Sequence[Result]  # the results that they quote
    standing: Sequence[str] = ()
    used: Usage | None = None  # by default, that of `cited`

    def as_text(self) -> Text:
        return prose(self.sentences, self.used or usage_of(self.cited), self.standing)


def in_a_row(*sentences: Array) -> Array:
    """The sentences that are not empty, as one text."""
    return join(np.hstack(sentences), " ")


def listed(items: Array) -> Array:
    """The items that are not empty, as "a and b" or "a, b, and c"."""
    is_given = items != ""
    count = np.count_nonzero(is_given)
    is_last = is_given & (np.cumsum(is_given) == count) & (count > 1)
    items = fill("{conjunction}{item}", conjunction=when(is_last, "and "), item=items)
    return either(count == 2, join(items, " "), join(items, ", "))


def as_array(value: Array) -> Array:
    """So that comparing it gives a truth value that ``~`` inverts, as Python's own does not."""
    return value if isinstance(value, Symbol) else np.asarray(value)


def amount_text(count: Array) -> Array:
    return with_commas(count_text(count))


def handy_unit(rate: Array) -> Array:
    """The power of ten of person-time in which at least one event arises."""
    return 10 ** np.maximum(np.ceil(-np.log10(rate) - SLACK), 0)


def unit_text(per: Array) -> Array:
    return either(per == 1, "unit", fill("{per} units", per=amount_text(per)))


def counted_share(part: Array, whole: Array) -> Array:
    """Such as "80% (43 of 54)"."""
    return fill(
        "{share} ({part} of {whole})",
        share=share_text(part / whole),
        part=amount_text(part),
        whole=amount_text(whole),
    )


def limits_text(lower: Array, upper: Array, level: float, exists: Array) -> Array:
    """Such as " (95% CI 1.94 to 16.03)", to follow an estimate."""
    template = f" ({level * 100:.12g}% CI {{lower}} to {{upper}})"
    return when(exists, fill(template, lower=lower, upper=upper))


def includes(estimate: Interval, null: Array) -> Array:
    return (estimate.lower <= null + SLACK) & (estimate.upper >= null - SLACK)


def reverses(before: Array, after: Array, is_clear: Array) -> Array:
    """Whether an effect, on a scale where 0 is none, has changed direction.

    0.72 to 1.01 is no reversal: the new direction must be clear, or large enough to count.
    """
    was, now = np.abs(before), np.abs(after)
    return (
        (before * after < 0)
        & (np.minimum(was, now) > 0.005)
        & (is_clear | (now > np.maximum(np.minimum(was / 3, SMALL), _NEGLIGIBLE)))
        & (was > np.minimum(now / 3, _NEGLIGIBLE))
    )


class Groups(NamedTuple):
    """Cases, and the people or the person-time that they arose in: totals, or one per stratum."""

    a: Array
    exposed: Array
    c: Array
    unexposed: Array

    def totals(self) -> "Groups":
        return Groups(*(part.sum() for part in self))


class Comparison:
    """The exposed against the unexposed, on one measure and in the study's words.

    A rate difference is taken to be in units of `per` already.
    """

    def __init__(
        self,
        totals: Groups,
        words: Words,
        design: Array,
        measure: Array,
        level: float = 0.95,
        per: Array = 1,
    ) -> None:
        design, measure = as_array(design), as_array(measure)
        self.totals, self.words, self.level, self._per = totals, words, level, as_array(per)
        self.has_rates, self.is_sampled = design == PERSON_TIME, design == "case-control"
        #: Whether it is right to speak of being "at risk".
        self.has_bad_risks = (design == "cohort") & ~as_array(words.is_good)
        self.is_odds = measure == "odds_ratio"
        self.is_ratio = (measure != "risk_difference") & (measure != "rate_difference")
        self.null = np.where(self.is_ratio, 1, 0)
        self.name = first_of(
            (self.is_odds, "odds ratio"),
            (self.is_ratio, words.measure("risk_ratio")),
            otherwise=words.measure("risk_difference"),
        )
        self._overall = (totals.a + totals.c) / (totals.exposed + totals.unexposed)

    def text(self, value: Array) -> Array:
        is_rate = self.has_rates & ~self.is_ratio
        return either(is_rate, rate_text(value), effect_text(value, self.is_ratio))

    def limits(self, estimate: Interval) -> Array:
        _, lower, upper = estimate
        return limits_text(self.text(lower), self.text(upper), self.level, lower < upper)

    def quoted(self, estimate: Interval) -> Array:
        return fill(
            "{value}{limits}", value=self.text(estimate.value), limits=self.limits(estimate)
        )

    def size(self, value: Array) -> Array:
        """An effect as a relative change, so that one set of thresholds serves every measure.

        That is the logarithm of a ratio, and a difference over the risk or rate of the whole.
        """
        return np.where(self.is_ratio, np.log(value), value / (self._overall * self._per))

    def finding(self, value: Array, limits: Array = "", *, is_crude: Array = False) -> Array:
        """Both groups' risks, and then the measure if there is one."""
        a, exposed, c, unexposed = self.totals
        parts = {"name": self.name, "value": self.text(value), "limits": limits}
        measure = first_of(
            (~np.isfinite(self.size(value)), ""),
            (is_crude, fill(", a crude {name} of {value}{limits}", **parts)),
            (self.is_odds, fill(", an odds ratio of {value}{limits}", **parts)),
            otherwise=fill(", a {name} of {value}{limits}", **parts),
        )
        words = {**self.words._asdict(), "measure": measure}
        words |= {"n1": amount_text(exposed), "n0": amount_text(unexposed)}
        return first_of(
            (exposed + unexposed == 0, "The table is empty."),
            (exposed == 0, fill("There are no data on {exposed}, so no comparison.", **words)),
            (unexposed == 0, fill("There are no data on {unexposed}, so no comparison.", **words)),
            (self.has_rates, self._rates(words)),
            (
                a + c == 0,
                fill(
                    "There were no cases: 0 of {n1} {in_exposed} and 0 of {n0} {in_the_rest}.",
                    **words,
                ),
            ),
            (self.is_sampled, self._exposure_shares(words)),
            otherwise=self._risks(words),
        )

    def _risks(self, words: dict[str, Array]) -> Array:
        a, exposed, c, unexposed = self.totals
        first, second = _told_apart(a / exposed, c / unexposed)
        words = {**words, "a": amount_text(a), "c": amount_text(c), "p1": first, "p0": second}
        return first_of(
            (
                (words["outcome"] == "") & (words["counted"] != ""),
                fill(
                    "{Counted}: {a} of {n1} ({p1}) {in_exposed}, and {c} of {n0} ({p0}) "
                    "{in_the_rest}{measure}.",
                    Counted=capitalized(words["counted"]),
                    **words,
                ),
            ),
            (
                np.minimum(a, c) < _FEW_CASES,
                fill(
                    "The {risk_of} was {p1} ({a} of {n1}) {in_exposed} and {p0} ({c} of {n0}) "
                    "{in_the_rest}{measure}.",
                    **words,
                ),
            ),
            otherwise=fill(
                "The {risk_of} was {p1} {in_exposed} and {p0} {in_the_rest}{measure}.", **words
            ),
        )

    def _exposure_shares(self, words: dict[str, Array]) -> Array:
        a, exposed, c, unexposed = self.totals
        controls = exposed + unexposed - a - c
        words = {
            **words,
            "Exposed": capitalized(words["exposed"]),
            "of_cases": counted_share(a, a + c),
            "of_controls": counted_share(exposed - a, controls),
        }
        return first_of(
            (controls <= 0, "There are no controls, so no comparison."),
            (
                words["outcome"] == "",
                fill(
                    "{Exposed} made up {of_cases} of the cases and {of_controls} of the "
                    "controls{measure}.",
                    **words,
                ),
            ),
            otherwise=fill(
                "{Exposed} made up {of_cases} of the cases of {outcome} and {of_controls} of the "
                "controls{measure}.",
                **words,
            ),
        )

    def _rates(self, words: dict[str, Array]) -> Array:
        a, exposed, c, unexposed = self.totals
        # Rates per single unit are hard to read. A ratio has no unit, so a handier one can be used.
        per = np.where((self._per == 1) & self.is_ratio, handy_unit(self._overall), self._per)
        words = {
            **words,
            "r1": rate_text(a / exposed * per),
            "r0": rate_text(c / unexposed * per),
            "unit": unit_text(per),
        }
        return either(
            a + c == 0,
            fill("There were no events, either {in_exposed} or {in_the_rest}.", **words),
            fill(
                "Per {unit} of person-time, the {risk_of} was {r1} {in_exposed} and {r0} "
                "{in_the_rest}{measure}.",
                **words,
            ),
        )

    def certainty(self, estimate: Interval, *p_values: Array) -> Array:
        """What the interval leaves open. Of a clear result, the interval says enough.

        `p_values` are those of other tests of no association, or NaN where one does not apply.
        """
        has_interval = estimate.lower < estimate.upper
        spans = has_interval & includes(estimate, self.null)
        says_yes, says_no = has_interval & ~spans, spans
        for p_value in p_values:
            says_yes = says_yes | (p_value < 1 - self.level)
            says_no = says_no | (p_value >= 1 - self.level)
        low, high = self.size(estimate.lower), self.size(estimate.upper)
        null, null_text = fixed(self.null, 0), self.text(self.null)
        touches = (self.text(estimate.lower) == null_text) | (
            self.text(estimate.upper) == null_text
        )
        return first_of(
            (
                says_yes & says_no,
                "The evidence is borderline: methods disagree on whether chance could explain it.",
            ),
            (~has_interval, when(says_no, "With counts this small, chance could explain it.")),
            (~spans, when(touches, fill("The interval only just excludes {null}.", null=null))),
            (
                np.maximum(-low, high) < SMALL,
                fill(
                    "The interval includes {null} and is narrow, so any association is small.",
                    null=null,
                ),
            ),
            (
                high - low > WIDE,
                "The interval is too wide to tell: it fits both no association and a strong one.",
            ),
            otherwise=fill(
                "The interval includes {null}, so the data neither show an association nor rule "
                "one out.",
                null=null,
            ),
        )

    def near_the_ceiling(self) -> Array:
        """A ratio of two shares near 100% is near 1, however the groups differ."""
        a, exposed, c, unexposed = self.totals
        rest = 1 - a / exposed, 1 - c / unexposed
        first, second = _told_apart(*rest)
        is_risk_ratio = self.is_ratio & ~self.is_odds & ~self.has_rates
        return when(
            is_risk_ratio & (np.maximum(*rest) < 0.15 - SLACK) & (np.maximum(*rest) > 0),
            fill(
                "So close to 100%, a {name} cannot be far from 1; the rest were {first} "
                "{in_exposed} and {second} {in_the_rest}.",
                name=self.name,
                first=first,
                second=second,
                **self.words._asdict(),
            ),
        )


def _told_apart(first: Array, second: Array) -> tuple[Array, Array]:
    """Two percentages, with a decimal more if they would print alike while their ratio is not 1."""
    extra = (share_text(first) == share_text(second)) & (np.abs(first / second - 1) > 0.005)
    return share_text(first, extra), share_text(second, extra)
