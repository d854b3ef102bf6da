"""Pairs of a case and a control."""

from typing import Literal

import numpy as np

from epiwidgets.core.checks import are_whole, check_choice, check_count, check_level, require_whole
from epiwidgets.core.display import Table
from epiwidgets.core.labels import LabelsArgument
from epiwidgets.core.measures import wald_interval
from epiwidgets.core.results import Estimate, HypothesisTest, interval_of, make_estimate, make_test
from epiwidgets.core.summary import Results
from epiwidgets.core.tracing import quietly
from epiwidgets.stats.calculator import StudyCalculator
from epiwidgets.stats.matched import explain
from epiwidgets.stats.matched.formulas import discordant, midp_odds_ratio
from epiwidgets.stats.one_table import exact, reasons
from epiwidgets.stats.one_table.interpret import for_small_counts, groups_of
from epiwidgets.stats.person_time import formulas
from epiwidgets.stats.phrases import Comparison, Reading, standing_cautions
from epiwidgets.stats.strata import matched_sets
from epiwidgets.stats.strata.matched_sets import Pairs

#: With fewer discordant pairs, or under five of either kind, exact results are shown as well.
_FEW_PAIRS = 25
_NONE_DIFFER = "no pair differs in exposure"


class MatchedPairs(StudyCalculator):
    """A case-control study in which each case was matched to one control.

    Each number counts pairs, not people. For several controls to a case, or for a line list, use
    ``tabulate(..., matched=column)``.

    Parameters
    ----------
    both_exposed, case_only, control_only, neither : float
        Pairs, by who was exposed. Only the middle two, the discordant pairs, bear on the result.
    labels : dict, optional
        The study's own words, as for `TwoByTwo`.

    Examples
    --------
    >>> MatchedPairs(27, 29, 3, 4).odds_ratio()
    9.67 (95% CI 2.94 to 31.73); Matched pairs, Wald interval
    """

    def __init__(
        self,
        both_exposed: float,
        case_only: float,
        control_only: float,
        neither: float,
        *,
        labels: LabelsArgument = None,
    ) -> None:
        super().__init__("case-control")
        self._take_labels(labels)
        counts = (both_exposed, case_only, control_only, neither)
        self._pairs = Pairs(*map(np.float64, map(check_count, Pairs._fields, counts)))

    @property
    def counts(self) -> tuple[float, ...]:
        """The four counts of pairs, in the order they were given."""
        return tuple(map(float, self._pairs))

    @quietly
    def odds_ratio(
        self, *, method: Literal["wald", "exact", "midp"] = "wald", level: float = 0.95
    ) -> Estimate:
        """The pairs in which only the case was exposed, over those in which only the control was.

        Returns an `Estimate` (Breslow and Day 1980). With none of one kind it is 0 or ∞, and has
        no Wald interval; with none of either it is NaN.

        Parameters
        ----------
        method : {"wald", "exact", "midp"}
            Log limits, or exact or mid-p binomial limits. The value is the same for all three.
        level : float

        Examples
        --------
        >>> MatchedPairs(84, 17, 3, 166).odds_ratio(method="exact")
        5.67 (95% CI 1.64 to 30.18); Matched pairs, exact interval
        """
        check_choice("method", method, ("wald", "exact", "midp"))
        level, pairs = check_level(level), self._pairs
        if method != "wald":
            require_whole(pairs[1:3], method, "wald")
        if method == "wald":
            fit = formulas.compare_rates(discordant(pairs), "rate_ratio")
            name, interval = "Wald", wald_interval(fit, True, level)
        elif method == "exact":
            name, interval = "exact", formulas.exact_rate_ratio(discordant(pairs), level)
        else:
            name, interval = "mid-p", midp_odds_ratio(pairs, level)
        cause = _NONE_DIFFER
        if discordant(pairs).events:
            cause = f"in no pair was only the {'control' if pairs.case_only else 'case'} exposed"
        notes = [exact.end_note("matched odds ratio", interval, cause)]
        origin = self._origin(f"pairs-{method}", explain.odds_ratio, pairs, method)
        label = f"Matched pairs, {name} interval"
        return make_estimate(interval, level, label, notes, "ratio", origin)

    @quietly
    def test(
        self, *, method: Literal["mcnemar", "mcnemar-corrected", "exact", "midp"] = "mcnemar"
    ) -> HypothesisTest:
        """Test that the two kinds of discordant pair are equally common.

        Returns a `HypothesisTest` (McNemar 1947). If no pair differs in exposure, the chi-square
        tests are NaN and the others give 1.

        Parameters
        ----------
        method : {"mcnemar", "mcnemar-corrected", "exact", "midp"}
            The chi-square test without or with the continuity correction, or twice the smaller
            binomial tail. In "midp" the observed count has half its weight.

        Examples
        --------
        >>> MatchedPairs(84, 17, 3, 166).test()
        χ² = 9.80, 1 df, p = 0.002; McNemar
        """
        check_choice("method", method, ("mcnemar", "mcnemar-corrected", "exact", "midp"))
        pairs, midp = self._pairs, method == "midp"
        differ = discordant(pairs)
        if method in ("exact", "midp"):
            require_whole(pairs[1:3], method, "mcnemar")
            keys = "mcnemar-exact" + " midp" * midp
            note = exact.DOUBLED_TAIL if differ.events else f"Nothing is tested: {_NONE_DIFFER}."
            return make_test(
                (np.nan, np.nan, formulas.exact_p_value(differ, midp=midp)),
                "Mid-p McNemar" if midp else "Exact McNemar",
                [note],
                self._origin(keys, explain.mcnemar, pairs, method),
            )
        corrected = method != "mcnemar"
        one_stratum = formulas.Followed(*map(np.atleast_1d, differ))
        result = formulas.equal_rates(one_stratum, corrected=corrected)
        notes = [reasons.undefined_test_note("McNemar", result.statistic, _NONE_DIFFER)]
        if 0 < differ.events < 10:
            notes.append("With under 10 discordant pairs, the chi-square p-value is rough.")
        origin = self._origin(method, explain.mcnemar, pairs, method)
        return make_test(result, "Continuity-corrected " * corrected + "McNemar", notes, origin)

    @property
    def _needs_exact(self) -> bool:
        differ = self._pairs[1:3]
        is_thin = sum(differ) < _FEW_PAIRS or min(differ) < 5
        return bool(is_thin and any(differ)) and are_whole(differ)

    def _kind(self) -> str:
        return "Matched case-control study"

    def _counts_table(self) -> Table:
        return matched_sets.pair_table(self._pairs, self._words)

    def _main_results(self, level: float) -> Results:
        results: dict[str, Estimate | HypothesisTest] = {
            "Matched odds ratio": self.odds_ratio(level=level),
            "No association": self.test(),
        }
        if self._needs_exact:
            results["Matched odds ratio, exact"] = self.odds_ratio(method="exact", level=level)
            results["No association, exact"] = self.test(method="exact")
        return results

    def _reading(self, level: float) -> Reading:
        ratio, test = self.odds_ratio(level=level), self.test()
        groups = groups_of(self._pairs.people)
        comparison = Comparison(groups, self._words, self.design, "odds_ratio", level)
        cited: list[Estimate | HypothesisTest] = [ratio]
        safer = ""
        if self._needs_exact:
            exactly, test = self.odds_ratio(method="exact", level=level), self.test(method="exact")
            safer = for_small_counts(exactly, "exact")
            cited.append(exactly)
        sentences = [
            comparison.finding(np.float64("nan")),
            matched_sets.pairs_that_differ(self._pairs),
            matched_sets.matched_finding(comparison, interval_of(ratio), test.p_value),
            safer,
        ]
        standing = standing_cautions(self.design, is_adjusted=True, is_matched=True)
        return Reading(sentences, cited, standing)
