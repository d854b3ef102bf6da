"""What calculators return."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

from epiwidgets.core.alerts import Alert, alerts_among
from epiwidgets.core.citations import METHODS_MIME_TYPE, Provenance, Usage, usage
from epiwidgets.core.display import Text, block, paragraph, rich_text, warning_line
from epiwidgets.core.formats import difference_text, number_text, p_clause, rate_text, ratio_text
from epiwidgets.core.measures import Interval
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.core.working import Sheet

_FORMATS = {"ratio": ratio_text, "difference": difference_text, "rate": rate_text}


class Origin(NamedTuple):
    """How a result came about."""

    methods: tuple[str, ...] = ()  # keys of `METHODS`
    #: Called as ``working(sheet, result, *inputs)``, and only if the working is asked for.
    working: Callable[..., None] | None = None
    inputs: tuple[Any, ...] = ()
    provenance: Provenance = Provenance()
    source: str = ""  # of a standard population


class Result:
    """What estimates and tests share. None of it is a field, so none of it affects equality."""

    notes: tuple[str, ...]
    _origin: ClassVar[Origin] = Origin()

    def explain(self) -> str:
        """Each formula behind this result, with the numbers put in."""
        return explanation({"": self})

    def _headline(self) -> str:
        raise NotImplementedError

    def _heading(self) -> str:
        """What stands above the working."""
        return self._headline()

    def _coming_from(self, origin: Origin) -> Self:
        object.__setattr__(self, "_origin", origin)
        return self

    def __repr__(self) -> str:
        alerts = alerts_among([*self.notes, *self._origin.provenance.notes])
        notes = (f"Note: {note}" for note in self.notes if note not in alerts)
        return "\n".join([self._headline(), *map(warning_line, alerts), *notes])

    def _repr_mimebundle_(self, **_options: object) -> dict[str, Any]:
        return {"text/plain": repr(self), METHODS_MIME_TYPE: usage_of([self])}


@dataclass(frozen=True, repr=False)
class Estimate(Result):
    """A value with its confidence limits.

    An undefined number is NaN and an infinite one is ``inf``; `notes` says why.
    """

    value: float
    lower: float
    upper: float
    level: float
    method: str
    notes: tuple[str, ...] = ()

    _style: ClassVar[str] = "ratio"  # a key of `_FORMATS`

    def _headline(self) -> str:
        return f"{estimate_text(self)}; {self.method}"

    def __float__(self) -> float:
        return self.value

    def __round__(self, digits: int | None = None) -> float:
        return round(self.value, digits)

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)


@dataclass(frozen=True, repr=False)
class HypothesisTest(Result):
    """A test statistic, its degrees of freedom and its p-value. All are NaN if undefined.

    An exact test has only the p-value.
    """

    statistic: float
    df: float
    p_value: float
    method: str
    notes: tuple[str, ...] = ()

    def _headline(self) -> str:
        return f"{outcome_text(self)}; {self.method}"


@dataclass(frozen=True, repr=False)
class Decomposition(Result):
    """Odds ratios for which ``crude == conditional * noncollapsibility * confounding``."""

    crude: float
    marginal: float
    conditional: float
    confounding: float
    noncollapsibility: float
    notes: tuple[str, ...] = ()

    def _heading(self) -> str:
        return "Crude odds ratio = conditional × non-collapsibility × confounding"

    @quietly
    def _headline(self) -> str:
        lines = {
            "Crude odds ratio": self.crude,
            "Marginal odds ratio (standardized to the whole sample)": self.marginal,
            "Conditional odds ratio (Mantel-Haenszel)": self.conditional,
            "Confounding (crude / marginal)": self.confounding,
            "Non-collapsibility (marginal / conditional)": self.noncollapsibility,
        }
        width = max(map(len, lines))
        return "\n".join(f"{name:{width}}  {ratio_text(value)}" for name, value in lines.items())


def sentences(notes: Iterable[Array]) -> tuple[str, ...]:
    """The notes that are not empty, each once, as plain strings or alerts."""
    texts = (note if isinstance(note, Alert) else str(note) for note in notes)
    return tuple(dict.fromkeys(filter(None, texts))) if notes else ()


def make_estimate(
    interval: Interval,
    level: float,
    method: str,
    notes: Iterable[Array],
    style: str,
    origin: Origin,
) -> Estimate:
    value, lower, upper = map(float, interval)
    estimate = Estimate(value, lower, upper, level, method, sentences(notes))
    object.__setattr__(estimate, "_style", style)
    return estimate._coming_from(origin)


def make_test(
    result: Iterable[Array], method: str, notes: Iterable[Array], origin: Origin
) -> HypothesisTest:
    statistic, df, p_value = map(float, result)
    whole_df = df if math.isnan(df) else int(df)
    test = HypothesisTest(statistic, whole_df, p_value, method, sentences(notes))
    return test._coming_from(origin)


def interval_of(estimate: Estimate) -> Interval:
    return Interval(estimate.value, estimate.lower, estimate.upper)


def needs_note(interval: Interval) -> bool:
    """Whether the interval is absent or has no width. Composing a note is slow; most need none."""
    return not interval.lower < interval.upper


@quietly
def estimate_texts(estimate: Estimate) -> tuple[str, str]:
    """The value and the interval, as printed."""
    value, lower, upper = (str(_FORMATS[estimate._style](x)) for x in interval_of(estimate))
    return value, "" if math.isnan(estimate.lower) else f"{lower} to {upper}"


def estimate_text(estimate: Estimate) -> str:
    value, interval = estimate_texts(estimate)
    return f"{value} ({estimate.level * 100:.12g}% CI {interval})" if interval else value


@quietly
def outcome_text(test: HypothesisTest) -> str:
    if math.isnan(test.p_value):
        return "undefined"
    if math.isnan(test.statistic):
        return str(p_clause(test.p_value))
    return f"χ² = {number_text(test.statistic, 2)}, {test.df} df, {p_clause(test.p_value)}"


def usage_of(results: Iterable[Result]) -> Usage:
    origins = [(result._origin, result.notes) for result in results]
    return usage(
        (key for origin, _ in origins for key in origin.methods),
        (note for origin, notes in origins for note in (*notes, *origin.provenance.notes)),
        (text for origin, _ in origins for text in (origin.provenance.citation, origin.source)),
    )


@quietly
def explanation(results: Mapping[str, Result]) -> Text:
    """The working of each result, under its name."""
    texts, html = [], []
    known: list[str] = []
    for name, result in results.items():
        origin = result._origin
        sheet = Sheet(origin.provenance)
        if origin.working:
            origin.working(sheet, result, *origin.inputs)
        heading = ": ".join(filter(None, [name, result._heading()]))
        notes = [f"Note: {note}" for note in result.notes]
        notes += [f"Source: {origin.source}"] if origin.source else []
        has_new_symbols = not set(sheet.givens) <= set(known)
        known = sheet.givens if has_new_symbols else known
        lines = (f"  {line}".rstrip() for line in [*sheet.as_text(has_new_symbols), *notes])
        texts.append("\n".join([heading, *lines]))
        html.append(paragraph(heading, "strong"))
        html += [sheet.as_html(has_new_symbols), *(paragraph(note, "small") for note in notes)]
    return rich_text(
        "\n\n".join(texts), block("working", "".join(html)), usage_of(results.values())
    )
