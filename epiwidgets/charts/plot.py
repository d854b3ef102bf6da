"""The chart that goes with each calculator."""

from collections.abc import Sequence
from functools import singledispatch
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, overload

import numpy as np

from epiwidgets.charts import alt, theme
from epiwidgets.charts.dag import diagram
from epiwidgets.charts.estimates import age_curve, estimate_rows, predictive_curves
from epiwidgets.charts.forest import FOREST, Line, forest
from epiwidgets.charts.panel import Content, Panel, static_chart
from epiwidgets.charts.rate_comparison import rate_comparison
from epiwidgets.charts.rothman import ROTHMAN, crude_and_standardized, estimate_contours
from epiwidgets.core import measures
from epiwidgets.core.citations import METHODS_MIME_TYPE, Usage, usage
from epiwidgets.core.display import MAX_PRINTED_ROWS
from epiwidgets.core.errors import InputError
from epiwidgets.core.labels import Words, heading, measure_initials, risk_word
from epiwidgets.core.measures import Interval
from epiwidgets.core.results import Estimate, interval_of, usage_of
from epiwidgets.core.tracing import plain, quietly
from epiwidgets.stats.calculator import Calculator
from epiwidgets.stats.dag.calculator import Dag
from epiwidgets.stats.diagnostic.calculator import Diagnostic
from epiwidgets.stats.dose_response.calculator import DoseResponse, RatioMethod
from epiwidgets.stats.one_table import reasons
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.one_table.formulas import table_fit
from epiwidgets.stats.person_time.calculator import PersonTime
from epiwidgets.stats.person_time.formulas import compare_rates, mantel_haenszel_terms
from epiwidgets.stats.person_time.stratified import StratifiedPersonTime
from epiwidgets.stats.standardization.calculator import Rates
from epiwidgets.stats.standardization.indirect import Smr
from epiwidgets.stats.strata import pooling
from epiwidgets.stats.strata.calculator import Stratified
from epiwidgets.stats.strata.interaction import Interaction

if TYPE_CHECKING:
    import pandas as pd


#: The filled panels, and the estimates that they draw.
_Figure: TypeAlias = tuple[list[tuple[Panel, Content]], list[Estimate]]

_Chart = TypeVar("_Chart", alt.HConcatChart, alt.LayerChart)

_NO_STRATA = Line("stratum", np.array([], dtype=str), Interval(*np.empty((3, 0))))


@overload
def plot(calculator: Calculator | Smr | Interaction) -> alt.HConcatChart: ...
@overload
def plot(calculator: "Dag | pd.DataFrame") -> alt.LayerChart: ...
@quietly
def plot(
    calculator: "Calculator | Smr | Interaction | Dag | pd.DataFrame",
) -> alt.HConcatChart | alt.LayerChart:
    """A static Altair chart of a calculator, a `Dag` or a result of `standardize`.

    A notebook shows it with no network. To keep it, call its ``save("figure.svg")``.

    Returns
    -------
    altair.HConcatChart or altair.LayerChart
        For a calculator, its panels side by side, with 95% intervals. For a `Dag` or a result of
        `standardize`, one layered chart.

    Notes
    -----
    Nothing is added to a zero count. A ratio of 0 or infinity is an arrow at the end of its axis,
    and a row with no interval says so. A single table with small counts gets its score or exact
    interval, and the row's name says which.

    Examples
    --------
    >>> import epiwidgets as epi
    >>> chart = epi.plot(epi.datasets.kidney_stones())
    >>> chart.title.text
    'Open surgery and success, by stone size'
    """
    if isinstance(calculator, Dag):
        return diagram(calculator)
    if hasattr(calculator, "attrs"):
        facts = (calculator.attrs.get(name, []) for name in ("methods", "notes", "sources"))
        return _recording(rate_comparison(calculator), usage(*facts))  # type: ignore[arg-type]
    parts, drawn = _figure(calculator)
    chart = static_chart([panel for panel, _ in parts], {p.name: plain(c) for p, c in parts})
    chart = _recording(chart, usage_of(drawn))
    if isinstance(calculator, Smr):
        return chart
    if isinstance(calculator, Interaction):
        joint = calculator._joint
        return _titled(chart, joint.title, f"Reference: {joint.names[0]}")
    rows = len(getattr(calculator, "_labels", ()))
    cut = f"The first {MAX_PRINTED_ROWS} of {rows:,} strata are listed." * (rows > MAX_PRINTED_ROWS)
    return _titled(chart, calculator._provenance.title or calculator._kind(), cut)


def _titled(chart: alt.HConcatChart, text: str, subtitle: str) -> alt.HConcatChart:
    title = alt.Title(
        text,
        subtitle=subtitle or alt.Undefined,
        anchor="start",
        offset=14,
        color=theme.LIGHT["ink"],
        subtitleColor=theme.LIGHT["muted"],
    )
    return chart.properties(title=title)


def _recording(chart: _Chart, used: Usage) -> _Chart:
    """With the record from which a report lists its methods."""
    known = chart.usermeta if isinstance(chart.usermeta, dict) else {}
    return chart.properties(usermeta={**known, METHODS_MIME_TYPE: used})


@singledispatch
def _figure(calculator: object) -> _Figure:
    remedy = (
        "Its .chart is its figure."
        if hasattr(type(calculator), "chart")
        else ("Make one with epi.TwoByTwo, epi.Stratified or epi.tabulate.")
    )
    raise InputError(f"plot needs a calculator, but got {type(calculator).__name__}. {remedy}")


def _line(role: str, label: str, estimate: Estimate) -> Line:
    why = "no interval" if np.isnan(estimate.lower) else ""
    return Line(role, label, Interval(*np.array(interval_of(estimate))), why)


def _ratios(
    title: str,
    lines: Sequence[Line],
    strata: Line = _NO_STRATA,
    weights: Any = None,
    words: Words | None = None,
) -> tuple[Panel, Content]:
    by, higher = (words.by_heading, f"higher {words.in_exposed}") if words else ("", "")
    content = forest(title, True, lines, strata, weights, heading=by, higher=higher)
    rows, count = content["tables"]["forest_rows"], len(strata.label)
    kept = rows[: min(count, MAX_PRINTED_ROWS)] + rows[count:]
    content["tables"]["forest_rows"] = kept
    content["height"] = content["height"] * len(kept) // len(rows)
    return FOREST, content


@_figure.register
def _two_by_two(table: TwoByTwo) -> _Figure:
    is_thin, ratios = table._needs_exact, {}
    if table.design == "case-control":
        a, b, c, d = table.counts
        # Turned on its side, the table's risks are the shares exposed.
        heading, groups, turned = "Share exposed", ("Cases", "Controls"), TwoByTwo(a, c, b, d)
    else:
        risk = risk_word(table.design).capitalize()
        heading, groups, turned = risk, ("Exposed", "Unexposed"), table
        ratio = table.risk_ratio(method="score" if is_thin else "wald")
        ratios[f"{risk} ratio{', score' * is_thin}"] = ratio
    odds = table.odds_ratio(method="exact" if is_thin else "wald")
    ratios[f"Odds ratio{', exact' * is_thin}"] = odds
    shares = dict(zip(groups, (turned.risk(), turned.risk(group="unexposed")), strict=True))
    lines = [_line("stratum", label, ratio) for label, ratio in ratios.items()]
    parts = [estimate_rows(heading, shares, is_share=True), _ratios("Ratio", lines)]
    return parts, [*shares.values(), *ratios.values()]


@_figure.register
def _stratified(table: Stratified) -> _Figure:
    measure, cells = table._main_measure, table._cells
    crude, adjusted = (getattr(each, measure)() for each in (table.crude, table))
    estimates = measures.wald_interval(table_fit(cells, measure), True, 0.95)
    why = reasons.why_no_interval(cells, measure, estimates)
    has_diagram = table.design != "case-control" and len(table._labels) <= MAX_PRINTED_ROWS
    words, names = table._words, table._analysis.label_texts
    figure = [
        _ratios(
            heading(words.measure(measure)),
            [_line("adjusted", "Mantel-Haenszel", adjusted), _line("crude", "Crude", crude)],
            Line("stratum", names, estimates, why),
            pooling.mantel_haenszel(cells, measure).weights,
            words,
        )
    ]
    if has_diagram:
        initials = measure_initials(measure, table.design)
        contours = estimate_contours(np.float64(crude.value), np.float64(adjusted.value), initials)
        figure.append((ROTHMAN, crude_and_standardized(cells, names, measure, contours, words)))
    return figure, [crude, adjusted]


@_figure.register
def _person_time(table: PersonTime) -> _Figure:
    groups = {group.capitalize(): table.rate(group=group) for group in ("exposed", "unexposed")}
    ratio = table.rate_ratio(method="exact" if table._needs_exact else "wald")
    line = _line("stratum", "Rate ratio" + ", exact" * table._needs_exact, ratio)
    rows = estimate_rows(f"Rate per {table.per:,.15g}", groups, is_share=False)
    return [rows, _ratios("Ratio", [line])], [*groups.values(), ratio]


@_figure.register
def _stratified_person_time(table: StratifiedPersonTime) -> _Figure:
    followed = table._followed
    estimates = measures.wald_interval(compare_rates(followed, "rate_ratio"), True, 0.95)
    why = np.where(np.isnan(estimates.lower), "a group has no events", "")
    crude, adjusted = table.crude.rate_ratio(), table.rate_ratio()
    summaries = [_line("adjusted", "Mantel-Haenszel", adjusted), _line("crude", "Crude", crude)]
    strata = Line("stratum", np.array(list(map(str, table._labels))), estimates, why)
    weights = np.nan_to_num(mantel_haenszel_terms(followed, "rate_ratio")[1])
    return [_ratios("Rate ratio", summaries, strata, weights, table._words)], [crude, adjusted]


@_figure.register
def _dose_response(table: DoseResponse) -> _Figure:
    kinds: dict[RatioMethod, tuple[str, str]] = {"crude": ("crude", "crude")}
    if len(table.strata) > 1:
        kinds |= {"mh": ("adjusted", "Mantel-Haenszel"), "srr": ("marginal", "Miettinen")}
    ratios = {method: table.odds_ratios(method=method) for method in kinds}
    lines = [
        _line(role, f"{level}, {name}", ratios[method][level])
        for method, (role, name) in kinds.items()
        for level in table.levels[1:]
    ]
    drawn = [ratio for by_level in ratios.values() for ratio in by_level.values()]
    return [_ratios(f"Odds ratio against level {table.levels[0]}", lines)], drawn


@_figure.register
def _diagnostic(test: Diagnostic) -> _Figure:
    shares = {
        "Sensitivity": test.sensitivity(),
        "Specificity": test.specificity(),
        "Positive predictive value": test.ppv(),
        "Negative predictive value": test.npv(),
    }
    parts = [estimate_rows("In this sample", shares, is_share=True), predictive_curves(test)]
    return parts, list(shares.values())


@_figure.register
def _rates(population: Rates) -> _Figure:
    return [age_curve(population)], [population.crude()]


@_figure.register
def _smr(ratio: Smr) -> _Figure:
    return [_ratios("Observed over expected", [_line("adjusted", "SMR", ratio)])], [ratio]


@_figure.register
def _interaction(result: Interaction) -> _Figure:
    joint, effects = result._joint, result.joint_effects
    lines = [_line("stratum", str(name), estimate) for name, estimate in effects.items()]
    first, second, _ = (estimate.value for estimate in effects.values())
    expected = {"If effects added": first + second - 1, "If effects multiplied": first * second}
    lines += [
        Line("marginal", name, Interval(*np.array([ratio, np.nan, np.nan])), "expected")
        for name, ratio in expected.items()
        if 0 < ratio < np.inf
    ]
    return [_ratios(heading(joint.ratio_name), lines)], list(effects.values())
