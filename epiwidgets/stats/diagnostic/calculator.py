"""A diagnostic test against the truth."""

import math
from typing import Literal

import numpy as np

from epiwidgets.core.checks import check_choice, check_count, check_level, check_number
from epiwidgets.core.display import Table
from epiwidgets.core.errors import InputError
from epiwidgets.core.formats import percent_text
from epiwidgets.core.labels import LabelsArgument, Words, heading
from epiwidgets.core.measures import Interval, wald_interval
from epiwidgets.core.primitives import first_of
from epiwidgets.core.results import Estimate, interval_of, make_estimate
from epiwidgets.core.summary import Results
from epiwidgets.core.tracing import quietly
from epiwidgets.stats.calculator import Calculator
from epiwidgets.stats.diagnostic import explain, interpret
from epiwidgets.stats.one_table import exact
from epiwidgets.stats.one_table.calculator import margins_table
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import chance_after, risk_ratio
from epiwidgets.stats.one_table.proportions import ProportionMethod, proportion
from epiwidgets.stats.one_table.score_limits import koopman
from epiwidgets.stats.phrases import Reading

_ARGUMENTS = ("true_positives", "false_positives", "false_negatives", "true_negatives")


class Diagnostic(Calculator):
    """A test's results in people with and without the condition.

    Parameters
    ----------
    true_positives, false_positives, false_negatives, true_negatives : float
    labels : dict, optional
        The study's own words, such as ``{"exposure": "ultrasound", "outcome": "thrombosis"}``:
        the exposure is the test, and the outcome is the condition.

    Examples
    --------
    >>> scan = Diagnostic(70, 1, 7, 142)
    >>> scan.sensitivity()
    0.909 (95% CI 0.824 to 0.955); Wilson
    >>> scan.ppv(prevalence=0.01)
    0.568 (95% CI 0.157 to 0.903); At a prevalence of 1%, logit interval
    """

    def __init__(
        self,
        true_positives: float,
        false_positives: float,
        false_negatives: float,
        true_negatives: float,
        *,
        labels: LabelsArgument = None,
    ) -> None:
        self._take_labels(labels)
        counts = (true_positives, false_positives, false_negatives, true_negatives)
        self._cells = Cells(*map(np.float64, map(check_count, _ARGUMENTS, counts)))

    @property
    def counts(self) -> tuple[float, ...]:
        """The four counts, in the order they were given."""
        return tuple(map(float, self._cells))

    def sensitivity(self, *, method: ProportionMethod = "wilson", level: float = 0.95) -> Estimate:
        """The share of people with the condition who test positive.

        Returns an `Estimate` (Wilson 1927, or Clopper and Pearson 1934), NaN if nobody has it.

        Parameters
        ----------
        method : {"wilson", "exact"}
        level : float

        Examples
        --------
        >>> Diagnostic(70, 1, 7, 142).sensitivity()
        0.909 (95% CI 0.824 to 0.955); Wilson
        """
        counts = {"true positives": self._cells.a, "people with the condition": self._cells.cases}
        return proportion("sensitivity", counts, method, level, self._provenance)

    def specificity(self, *, method: ProportionMethod = "wilson", level: float = 0.95) -> Estimate:
        """The share of people without the condition who test negative; options as `sensitivity`.

        Returns an `Estimate`, NaN if everybody has it.

        Examples
        --------
        >>> Diagnostic(70, 1, 7, 142).specificity()
        0.993 (95% CI 0.961 to 0.999); Wilson
        """
        cells = self._cells
        counts = {"true negatives": cells.d, "people without the condition": cells.noncases}
        return proportion("specificity", counts, method, level, self._provenance)

    def ppv(
        self,
        *,
        prevalence: float | None = None,
        method: Literal["wilson", "exact", "wald", "score"] | None = None,
        level: float = 0.95,
    ) -> Estimate:
        """The positive predictive value: the chance of the condition after a positive result.

        Returns an `Estimate`, NaN if no result is positive. At a given prevalence it follows Bayes'
        rule, and a zero count may leave only the score interval.

        Parameters
        ----------
        prevalence : float, optional
            Where the test will be used. By default, that of the sample.
        method : {"wilson", "exact"}, or with `prevalence` {"wald", "score"}, optional
            At a given prevalence, the limits come from those of the likelihood ratio.
        level : float

        Examples
        --------
        >>> Diagnostic(70, 1, 7, 142).ppv()
        0.986 (95% CI 0.924 to 0.998); Wilson
        """
        return self._predictive("positive", prevalence, method, level)

    def npv(
        self,
        *,
        prevalence: float | None = None,
        method: Literal["wilson", "exact", "wald", "score"] | None = None,
        level: float = 0.95,
    ) -> Estimate:
        """The chance of not having the condition after a negative result; options as `ppv`.

        Returns an `Estimate`, NaN if no result is negative.

        Examples
        --------
        >>> Diagnostic(70, 1, 7, 142).npv()
        0.953 (95% CI 0.906 to 0.977); Wilson
        """
        return self._predictive("negative", prevalence, method, level)

    def likelihood_ratio(
        self,
        *,
        result: Literal["positive", "negative"] = "positive",
        method: Literal["wald", "score"] = "wald",
        level: float = 0.95,
    ) -> Estimate:
        """How many times as likely a result is with the condition as without it.

        Returns an `Estimate` (Simel et al. 1991), 0 or ∞ if one group never has the result.

        Parameters
        ----------
        result : {"positive", "negative"}
        method : {"wald", "score"}
            Log limits, or Koopman's score limits, which also exist when a count is zero.
        level : float

        Examples
        --------
        >>> Diagnostic(70, 1, 7, 142).likelihood_ratio(result="negative")
        0.092 (95% CI 0.045 to 0.19); Wald
        """
        return self._likelihood_ratio(result, method, level)

    @quietly
    def _likelihood_ratio(self, result: str, method: str, level: float) -> Estimate:
        positive = check_choice("result", result, ("positive", "negative")) == "positive"
        level, (a, b, c, d) = check_level(level), self._cells
        # It is the risk ratio of having this result, with the condition as the exposure.
        table = Cells(a, c, b, d) if positive else Cells(c, a, d, b)
        fit = risk_ratio(table)
        if check_choice("method", method, ("wald", "score")) == "score":
            key, label, interval = "score-risk_ratio", "Koopman score", koopman(table, level)
        else:
            key, label, interval = "likelihood-ratio", "Wald", wald_interval(fit, True, level)
        cause = first_of(
            (table.exposed == 0, "nobody has the condition"),
            (table.unexposed == 0, "everybody has the condition"),
            (table.cases == 0, f"there are no {result} results"),
            (table.a == 0, f"nobody with the condition tested {result}"),
            otherwise=f"nobody without the condition tested {result}",
        )
        note = exact.end_note(f"likelihood ratio of a {result} result", interval, cause)
        if interval.lower == interval.upper:
            note = f"The interval has no width, because every result is {result}."
        origin = self._origin(
            key, explain.likelihood_ratio, self._cells, fit.variance, positive, method
        )
        return make_estimate(interval, level, label, [note], "ratio", origin)

    @quietly
    def _predictive(
        self, result: str, prevalence: float | None, method: str | None, level: float
    ) -> Estimate:
        positive, (a, b, c, d) = result == "positive", self._cells
        if prevalence is None:
            right, wrong = (a, b) if positive else (d, c)
            counts = {f"true {result}s": right, f"{result} results": right + wrong}
            name, method = f"{result} predictive value", "wilson" if method is None else method
            return proportion(name, counts, method, level, self._provenance)

        if not 0 < (prevalence := check_number("prevalence", prevalence)) < 1:
            raise InputError(
                f"prevalence must be between 0 and 1, but got {prevalence:g}. For 5%, write 0.05."
            )
        method = "wald" if method is None else method
        check_choice("method (with a prevalence)", method, ("wald", "score"))
        ratio = self._likelihood_ratio(result, method, level)
        value, lower, upper = interval_of(ratio)
        if positive:
            interval = Interval(*chance_after(prevalence, [value, lower, upper]))
        else:
            interval = Interval(*chance_after(1 - prevalence, 1 / np.array([value, upper, lower])))
        notes = list(ratio.notes)
        if math.isnan(lower) and not math.isnan(value):
            notes.append("So this value has no interval either; method='score' gives one.")
        key = "predictive-value" if method == "wald" else "score-risk_ratio"
        origin = self._origin(key, explain.predictive_value, ratio, prevalence, positive)
        kind = "logit" if method == "wald" else "score"
        label = f"At a prevalence of {100 * prevalence:.10g}%, {kind} interval"
        return make_estimate(interval, ratio.level, label, notes, "difference", origin)

    @property
    def _words(self) -> Words:
        return self._provenance.words("cross-sectional")

    def _kind(self) -> str:
        return "Diagnostic test"

    def _counts_table(self) -> Table:
        given = self._provenance.labels
        header = [
            given.exposure or "result",
            given.cases or f"with {given.outcome or 'the condition'}",
            given.noncases or "without it",
        ]
        results = [given.exposed or "positive", given.unexposed or "negative"]
        return margins_table([*map(heading, header)], [*map(heading, results)], self._cells)

    @quietly
    def _main_results(self, level: float) -> Results:
        cells = self._cells
        where = f" (prevalence {percent_text(cells.cases / cells.total)})" if cells.total else ""
        return {
            "Sensitivity": self.sensitivity(level=level),
            "Specificity": self.specificity(level=level),
            f"Positive predictive value{where}": self.ppv(level=level),
            f"Negative predictive value{where}": self.npv(level=level),
            **{f"Likelihood ratio, {result}": e for result, e in self._ratios(level).items()},
        }

    def _ratios(self, level: float) -> dict[str, Estimate]:
        method = "score" if self._cells.has_zero else "wald"
        return {r: self._likelihood_ratio(r, method, level) for r in ("positive", "negative")}

    def _reading(self, level: float) -> Reading:
        accuracy = self.sensitivity(level=level), self.specificity(level=level)
        return interpret.reading(
            self._cells, self._provenance.labels, accuracy, self._ratios(level)
        )
