"""The chart that goes with each calculator."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from functools import singledispatch
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, overload

import numpy as np

from epiwidgets.charts import alt, theme
from epiwidgets.charts.captions import share_label
from epiwidgets.charts.dag import diagram
from epiwidgets.charts.estimates import age_curve, estimate_rows, parts_of_gap, predictive_curves
from epiwidgets.charts.forest import FOREST, NO_STRATA, Line, forest
from epiwidgets.charts.panel import Content, Panel, static_chart
from epiwidgets.charts.rate_comparison import rate_comparison
from epiwidgets.charts.rothman import ROTHMAN, crude_and_standardized, estimate_contours
from epiwidgets.core import measures
from epiwidgets.core.citations import METHODS_MIME_TYPE, Provenance, Usage, usage
from epiwidgets.core.display import MAX_PRINTED_ROWS
from epiwidgets.core.errors import InputError
from epiwidgets.core.labels import Words, heading, measure_initials
from epiwidgets.core.measures import Interval
from epiwidgets.core.results import Estimate, interval_of, usage_of
from epiwidgets.core.tracing import plain, quietly
from epiwidgets.stats.calculator import Calculator
from epiwidgets.stats.dag.calculator import Dag
from epiwidgets.stats.diagnostic.calculator import Diagnostic
from epiwidgets.stats.dose_response.levels import OrderedLevels
from epiwidgets.stats.dose_response.rates import DoseResponseRates
from epiwidgets.stats.exposures.calculator import ExposureTable
from epiwidgets.stats.matched.calculator import MatchedPairs
from epiwidgets.stats.one_table import reasons
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.one_table.formulas import table_fit
from epiwidgets.stats.person_time.calculator import PersonTime
from epiwidgets.stats.person_time.formulas import compare_rates, mantel_haenszel_terms
from epiwidgets.stats.person_time.stratified import StratifiedPersonTime
from epiwidgets.stats.standardization.calculator import Rates
from epiwidgets.stats.standardization.decomposition import RateDecomposition
from epiwidgets.stats.standardization.indirect import Smr
from epiwidgets.stats.strata import pooling
from epiwidgets.stats.strata.calculator import Stratified
from epiwidgets.stats.strata.interaction import Interaction

if TYPE_CHECKING:
    import pandas as pd


#: The filled panels, and the estimates that they draw.
_Figure: TypeAlias = tuple[list[tuple[Panel, Content]], list[Estimate]]

_Chart = TypeVar("_Chart", "alt.HConcatChart", "alt.LayerChart")

#: More rows than this go in two columns, since one would have to be printed too small to read.
_MOST_IN_A_COLUMN = 45
_LETTERS_IN_A_TITLE = 85
_LONGEST_GROUP_IN_A_ROW = 26


@overload
def plot(calculator: Calculator | Smr | RateDecomposition | Interaction) -> alt.HConcatChart: ...
@overload
def plot(calculator: Dag | pd.DataFrame) -> alt.LayerChart: ...
@quietly
def plot(
    calculator: Calculator | Smr | RateDecomposition | Interaction | Dag | pd.DataFrame,
) -> alt.HConcatChart | alt.LayerChart:
    """A static Altair chart of a calculator, a `Dag`, or a frame of rates or of their trends.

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
    used = calculator._usage(drawn) if isinstance(calculator, ExposureTable) else usage_of(drawn)
    chart = _recording(chart, used)
    if isinstance(calculator, RateDecomposition):
        return _titled(_recording(chart, usage_of([calculator])), calculator._heading(), "")
    if isinstance(calculator, Smr):
        return chart
    if isinstance(calculator, Interaction):
        joint = calculator._joint
        return _titled(chart, joint.title, f"Reference: {joint.names[0]}")
    rows = 0 if calculator._provenance.is_matched else len(getattr(calculator, "_labels", ()))
    cut = f"The first {MAX_PRINTED_ROWS} of {rows:,} strata are listed." * (rows > MAX_PRINTED_ROWS)
    method = "Adjusted by the Mantel-Haenszel method."
    is_pooled = isinstance(calculator, Stratified | StratifiedPersonTime)
    return _titled(chart, calculator._title or calculator._kind(), method * is_pooled, cut)


def _titled(chart: alt.HConcatChart, text: str, *notes: str) -> alt.HConcatChart:
    lines = textwrap.wrap(text, _LETTERS_IN_A_TITLE)
    title = alt.Title(
        lines if len(lines) > 1 else text,
        subtitle=" ".join(filter(None, notes)) or alt.Undefined,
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


def _ratios(title: str, lines: Sequence[Line], **words: Any) -> tuple[Panel, Content]:
    return FOREST, forest(title, True, lines, NO_STRATA, **words)


def _strata_ratios(
    measure: str, strata: Line, weights: Any, crude: Estimate, adjusted: Estimate, words: Words
) -> list[tuple[Panel, Content]]:
    """One forest plot, or its two halves side by side."""
    name = f"Adjusted for {words.by}" if words.by != Provenance().words().by else "Adjusted"
    # The name of the pooled row must not be what widens the column of names.
    name = name if len(name) <= max(24, *map(len, strata.label)) else "Adjusted"
    summaries = [_line("adjusted", name, adjusted), _line("crude", "Crude", crude)]
    title, higher = heading(words.measure(measure)), f"higher {words.in_exposed}"
    # Around a strong effect, an axis that stopped at 10 would cut off nearly every interval.
    middle = adjusted.value if 0 < adjusted.value < np.inf else 1
    reach = min(middle, 1) / 10, max(middle, 1) * 10
    content = forest(
        title,
        True,
        summaries,
        strata,
        weights,
        heading=words.by_heading,
        higher=higher,
        reach=reach,
    )
    if np.isinf(strata.estimate.value).any() and np.isfinite(adjusted.value):
        # Or the adjusted value could lie above every stratum that has weight, with no reason given.
        content["caption"] = (
            f"{content['caption']} A stratum at ∞ has no weight, but its cases still raise the "
            "adjusted value."
        )
    rows, count = content["tables"]["forest_rows"], len(strata.label)
    row_height = content["height"] // len(rows)
    rows = rows[: min(count, MAX_PRINTED_ROWS)] + rows[count:]
    split = len(rows) if len(rows) <= _MOST_IN_A_COLUMN else (len(rows) + 1) // 2
    content["tables"]["forest_rows"], content["height"] = rows[:split], row_height * split
    if split == len(rows):
        return [(FOREST, content)]
    rest: Content = {
        "tables": {_SECOND_COLUMN.name: rows[split:]},
        "params": {},
        "description": "",
        "width": content["width"],
        "height": row_height * (len(rows) - split),
    }
    return [(FOREST, content), (_SECOND_COLUMN, rest)]


def _second_column_layers(colors: theme.Palette) -> Sequence[alt.Chart]:
    layers: Sequence[Any] = FOREST.layers(colors)
    for layer in layers:
        if layer.data.name == FOREST.row_table:
            layer.data = alt.NamedData(name=_SECOND_COLUMN.name)
    return layers


_SECOND_COLUMN = replace(FOREST, name="forest_rest", layers=_second_column_layers)


def _beside_ratios(
    rows: tuple[Panel, Content], lines: Sequence[Line], words: Words
) -> list[tuple[Panel, Content]]:
    """Two groups' own estimates, and the ratios that compare them."""
    panel, content = _ratios("Ratio", lines, higher=f"higher {words.in_exposed}")
    content["caption"] = f"On the right, {words.exposed} are compared with {words.unexposed}."
    return [rows, (panel, content)]


def _groups(words: Words) -> tuple[str, str]:
    """Headings that differ only by a capital, which `heading` takes away, keep their own forms."""
    first, second = words.exposed_heading, words.unexposed_heading
    return (first, second) if first != second else (words.exposed, words.unexposed)


@_figure.register
def _two_by_two(table: TwoByTwo) -> _Figure:
    is_thin, words, ratios = table._needs_exact, table._words, {}
    if table.design == "case-control":
        a, b, c, d = table.counts
        # Turned on its side, the table's risks are the shares exposed.
        title, groups, turned = share_label(words), ("Cases", "Controls"), TwoByTwo(a, c, b, d)
    else:
        title, groups, turned = heading(words.risk_of), _groups(words), table
        ratio = table.risk_ratio(method="score" if is_thin else "wald")
        ratios[heading(words.measure("risk_ratio")) + ", score" * is_thin] = ratio
    odds = table.odds_ratio(method="exact" if is_thin else "wald")
    ratios[f"Odds ratio{', exact' * is_thin}"] = odds
    shares = dict(zip(groups, (turned.risk(), turned.risk(group="unexposed")), strict=True))
    lines = [_line("stratum", label, ratio) for label, ratio in ratios.items()]
    parts = _beside_ratios(estimate_rows(str(title), shares, is_share=True), lines, words)
    return parts, [*shares.values(), *ratios.values()]


@_figure.register
def _stratified(table: Stratified) -> _Figure:
    measure, cells = table._main_measure, table._cells
    crude, adjusted = (getattr(each, measure)() for each in (table.crude, table))
    if table.matched:
        return _matched(measure, "Matched", adjusted, table._words)
    estimates = measures.wald_interval(table_fit(cells, measure), True, 0.95)
    words, names = table._words, table._analysis.label_texts
    is_long = max(len(words.in_exposed), len(words.in_unexposed)) > _LONGEST_GROUP_IN_A_ROW
    why = reasons.why_no_interval(cells, measure, estimates, words, is_narrow=is_long)
    strata, weights = (
        Line("stratum", names, estimates, why),
        pooling.mantel_haenszel(cells, measure).weights,
    )
    figure = _strata_ratios(measure, strata, weights, crude, adjusted, words)
    if table.design != "case-control" and len(figure) == 1:
        initials = measure_initials(measure, table.design)
        contours = estimate_contours(np.float64(crude.value), np.float64(adjusted.value), initials)
        beside = crude_and_standardized(cells, names, measure, contours, words)
        beside["caption"] = (
            f"On the right, each circle is a stratum's {words.risk_of} {words.in_exposed} against "
            f"that {words.in_unexposed}, and each line joins points with the same ratio. The crude "
            "point pools everyone; the standardized one gives both groups the same mix of strata."
        )
        figure.append((ROTHMAN, beside))
    return figure, [crude, adjusted]


@_figure.register
def _person_time(table: PersonTime) -> _Figure:
    words, rates = table._words, (table.rate(), table.rate(group="unexposed"))
    groups = dict(zip(_groups(words), rates, strict=True))
    ratio = table.rate_ratio(method="exact" if table._needs_exact else "wald")
    line = _line("stratum", "Rate ratio" + ", exact" * table._needs_exact, ratio)
    rows = estimate_rows(f"{heading(words.risk_of)} per {table.per:,.15g}", groups, is_share=False)
    return _beside_ratios(rows, [line], words), [*rates, ratio]


@_figure.register
def _stratified_person_time(table: StratifiedPersonTime) -> _Figure:
    followed = table._followed
    estimates = measures.wald_interval(compare_rates(followed, "rate_ratio"), True, 0.95)
    why = np.where(np.isnan(estimates.lower), "a group has no events", "")
    crude, adjusted = table.crude.rate_ratio(), table.rate_ratio()
    strata = Line("stratum", np.array(list(map(str, table._labels))), estimates, why)
    weights = np.nan_to_num(mantel_haenszel_terms(followed, "rate_ratio")[1])
    figure = _strata_ratios("rate_ratio", strata, weights, crude, adjusted, table._words)
    return figure, [crude, adjusted]


@_figure.register
def _levels(table: OrderedLevels) -> _Figure:
    words, by_kind = table._words, table._ratios(0.95)
    kinds = [("crude", "crude"), ("adjusted", "Mantel-Haenszel"), ("marginal", "Miettinen")]
    if not table._shows_crude:
        kinds = [("adjusted", "matched")]
    elif len(by_kind) == 1:
        kinds = [("stratum", "")]
    lines = [
        _line(role, ", ".join(filter(None, [str(level), name])), ratio)
        for (role, name), ratios in zip(kinds, by_kind.values(), strict=False)
        for level, ratio in ratios.items()
    ]
    title = f"{heading(words.measure(table._measure))} against level {table.levels[0]}"
    panel, content = _ratios(title, lines, heading=heading(words.dose))
    drawn = [ratio for ratios in by_kind.values() for ratio in ratios.values()]
    frequencies = table._frequencies(0.95)
    if not (frequencies and table._shows_crude):
        return [(panel, content)], drawn
    rows = {str(level): estimate for level, estimate in frequencies.items()}
    has_rates = isinstance(table, DoseResponseRates)
    what = f"Rate per {table.per:,.15g}" if has_rates else heading(words.risk_of)  # type: ignore[attr-defined]
    parts = [estimate_rows(what, rows, is_share=not has_rates), (panel, content)]
    return parts, [*frequencies.values(), *drawn]


@_figure.register
def _matched_pairs(pairs: MatchedPairs) -> _Figure:
    is_thin = pairs._needs_exact
    ratio = pairs.odds_ratio(method="exact" if is_thin else "wald")
    return _matched("odds_ratio", "Matched" + ", exact" * is_thin, ratio, pairs._words)


def _matched(measure: str, name: str, ratio: Estimate, words: Words) -> _Figure:
    title, lines = heading(words.measure(measure)), [_line("adjusted", name, ratio)]
    return [_ratios(title, lines, higher=f"higher {words.in_exposed}")], [ratio]


@_figure.register
def _exposures(table: ExposureTable) -> _Figure:
    rows = table._rows(0.95)
    lines = [_line("stratum", heading(row.name), row.ratio) for row in rows]
    by = heading(table._provenance.labels.exposure or "exposure")
    return [_ratios(heading(table._ratio_name), lines, heading=by)], [row.ratio for row in rows]


@_figure.register
def _diagnostic(test: Diagnostic) -> _Figure:
    shares = {
        "Sensitivity": test.sensitivity(),
        "Specificity": test.specificity(),
        "Positive predictive value": test.ppv(),
        "Negative predictive value": test.npv(),
    }
    parts = [
        estimate_rows("Accuracy in this sample", shares, is_share=True),
        predictive_curves(test),
    ]
    return parts, list(shares.values())


@_figure.register
def _rates(population: Rates) -> _Figure:
    return [age_curve(population)], [population.crude()]


@_figure.register
def _rate_decomposition(result: RateDecomposition) -> _Figure:
    return [parts_of_gap(result._parts)], []


@_figure.register
def _smr(ratio: Smr) -> _Figure:
    given = ratio._origin.provenance.labels
    counted = given.cases or given.outcome
    title = f"{heading(counted)}, observed over expected" if counted else "Observed over expected"
    line = _line("adjusted", f"SMR in {given.exposed}" if given.exposed else "SMR", ratio)
    return [_ratios(title, [line])], [ratio]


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
