"""What `TwoByTwoExplorer` shows."""

from collections.abc import Callable
from types import SimpleNamespace

import numpy as np

from epiwidgets.core import measures
from epiwidgets.core.formats import (
    count_text,
    effect_text,
    fill,
    interval_text,
    number_text,
    p_text,
    percent_text,
    when,
)
from epiwidgets.core.labels import DESIGNS, Words
from epiwidgets.core.measures import Interval
from epiwidgets.core.primitives import capitalized, choose, either, first_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table import reasons
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import (
    pearson,
    smallest_expected,
    table_fit,
    wilson_interval,
)
from epiwidgets.stats.phrases import in_a_row, textbook_names
from epiwidgets.widgets.framework import scene
from epiwidgets.widgets.framework.analysis import LEVEL
from epiwidgets.widgets.framework.own_data import EDITED, count_sliders
from epiwidgets.widgets.two_by_two_explorer.mosaic import mosaic
from epiwidgets.widgets.two_by_two_explorer.risk_and_odds import Pair, risk_and_odds
from epiwidgets.widgets.two_by_two_explorer.sentence import finding

_STORIES = {
    "Rare outcome": ([20, 980, 10, 990], "cohort", False),
    "Common outcome": ([80, 20, 40, 60], "cohort", False),
    # The same cohort, keeping every case and half of the non-cases.
    "Sample controls": ([80, 10, 40, 30], "case-control", False),
    "Zero cell": ([0, 10, 1, 999], "cohort", True),
}


class _Results:
    def __init__(self, s: SimpleNamespace) -> None:
        self.cells = cells = Cells(*(s.counts[index] for index in range(4)))
        self.design, self.has_risks = s.design, s.design != "case-control"
        self.words: Words = self.by_design(lambda design: Words.traced(s, design))
        self.exposed = self._if_risks(wilson_interval(cells.a, cells.exposed, LEVEL))
        self.unexposed = self._if_risks(wilson_interval(cells.c, cells.unexposed, LEVEL))
        self.estimates = {
            "risk_difference": self._if_risks(_wald(cells, "risk_difference")),
            "risk_ratio": self._if_risks(_wald(cells, "risk_ratio")),
            "odds_ratio": _wald(cells.with_half_added(s.haldane), "odds_ratio"),
        }
        self.test = pearson(cells, corrected=False)

    def by_design(self, words: Callable[[str], Array]) -> Array:
        return choose(self.design, {design: words(design) for design in DESIGNS})

    def name(self, measure: str) -> Array:
        return self.words.measure(measure)

    def title(self, text: str) -> Array:
        return capitalized(self.words.measure(text))

    def _if_risks(self, interval: Interval) -> Interval:
        return Interval(*(np.where(self.has_risks, part, np.nan) for part in interval))


def _wald(cells: Cells, measure: str) -> Interval:
    fit = table_fit(cells, measure)
    return measures.wald_interval(fit, measures.is_ratio(measure), LEVEL)


def two_by_two_scene(s: SimpleNamespace) -> scene.Scene:
    result = _Results(s)
    words, cells = result.words, result.cells
    short = result.by_design(lambda design: getattr(s, f"{design}_short"))
    odds_name = np.where(s.haldane, "Haldane odds ratio", "Odds ratio")
    sliders = count_sliders(
        list(cells), [s.original[at] for at in range(4)], words, are_strata=False
    )
    margins = [cells.exposed, cells.unexposed, cells.total, cells.cases, cells.noncases]
    designs = {design: design.capitalize() for design in DESIGNS}
    return {
        "title": s.title,
        "sentence": _sentence(s, result),
        "readouts": _readouts(result, odds_name),
        "charts": {
            "mosaic": mosaic(cells, np.hstack(words.cells), short, ~result.has_risks),
            "risk_and_odds": risk_and_odds(*_pairs(result, short, odds_name), result.has_risks),
        },
        "controls": [
            scene.choice("design", "Design", s.design, designs, in_header=True),
            scene.switch("haldane", "Haldane: add 0.5 to each cell", s.haldane, in_header=True),
            scene.fourfold_table(
                sliders,
                [words.exposed_heading, words.unexposed_heading, "Total"],
                [words.cases_heading, words.noncases_heading, "Total"],
                count_text(np.hstack(margins)),
            ),
        ],
        "presets": [
            scene.button(name, counts=counts, design=design, haldane=haldane)
            for name, (counts, design, haldane) in _STORIES.items()
        ],
        "notes": [*_notes(s, result), s.notes],
        "warning": s.warning,
        "fine_print": [
            "Intervals: Wilson for a share of one group, and Wald for a difference or a ratio. "
            "The table is not adjusted for anything, so an association need not be causal.",
            textbook_names(result.words),
            s.source,
        ],
    }


def _readouts(result: _Results, odds_name: Array) -> list[scene.Part]:
    def readout(
        name: str, label: Array, estimate: Interval, text: Array, limits: Array
    ) -> scene.Part:
        is_odds = name == "odds_ratio"
        exists = is_odds | result.has_risks
        detail = first_of(
            (~exists, "not in this design"),
            (np.isnan(estimate.lower), "no interval"),
            otherwise=fill("95% CI {limits}", limits=limits),
        )
        return scene.readout(
            name,
            label,
            estimate.value,
            np.where(exists, text, "n/a"),
            detail,
            role="odds" if is_odds else "ink",
            minor=name not in result.estimates,
        )

    def effect(measure: str, label: Array) -> scene.Part:
        estimate, ratio = result.estimates[measure], measures.is_ratio(measure)
        limits = interval_text(estimate.lower, estimate.upper, ratio)
        return readout(measure, label, estimate, effect_text(estimate.value, ratio), limits)

    def risk(group: str, estimate: Interval) -> scene.Part:
        value, lower, upper = map(percent_text, estimate)
        limits = fill("{lower} to {upper}", lower=lower, upper=upper)
        among = getattr(result.words, f"in_{group}")
        label = fill("{risk} {among}", risk=result.title("risk"), among=among)
        return readout(f"{group}_risk", label, estimate, value, limits)

    statistic, _, p_value = result.test
    test = fill("Pearson χ² {statistic}", statistic=number_text(statistic, 2))
    return [
        effect("risk_difference", result.title("risk_difference")),
        effect("risk_ratio", result.title("risk_ratio")),
        effect("odds_ratio", odds_name),
        risk("exposed", result.exposed),
        risk("unexposed", result.unexposed),
        scene.readout("p_value", "Association p", p_value, p_text(p_value), test, minor=True),
    ]


def _pairs(result: _Results, short: Array, odds_name: Array) -> tuple[Pair, Pair]:
    """A case-control study compares the odds of exposure, whose ratio is the same number."""
    cells, has_risks = result.cells, result.has_risks
    groups, cases = short[:2], np.hstack([cells.a, cells.c])
    risks = Pair(
        fill("{risk} = cases / everyone", risk=result.title("risk")),
        groups,
        cases,
        np.hstack([cells.exposed, cells.unexposed]),
        result.title("risk_ratio"),
        result.estimates["risk_ratio"],
    )
    odds = Pair(
        np.where(has_risks, "Odds = cases / non-cases", "Odds = exposed / unexposed"),
        either(has_risks, groups, short[2:]),
        either(has_risks, cases, np.hstack([cells.a, cells.b])),
        np.hstack([np.where(has_risks, cells.b, cells.c), cells.d]),
        odds_name,
        result.estimates["odds_ratio"],
    )
    return risks, odds


def _sentence(s: SimpleNamespace, result: _Results) -> Array:
    warning = when(
        s.is_own & (s.original_design == "case-control") & result.has_risks,
        "The original study was case-control, so these are not true risks.",
    )
    edited = when(s.is_own & (s.counts != s.original).any(), EDITED)
    return in_a_row(edited, warning, finding(result.cells, result.words, s.design, s.haldane))


def _notes(s: SimpleNamespace, result: _Results) -> list[Array]:
    cells = result.cells
    gaps = [
        when(
            cells.has_both_groups & ((measure == "odds_ratio") | result.has_risks),
            reasons.estimate_note(
                result.name(measure), estimate, reasons.table_cause(cells, measure, result.words)
            ),
        )
        for measure, estimate in result.estimates.items()
    ]
    cause = reasons.table_cause(cells, "odds_ratio", result.words)
    return [
        when(~cells.has_both_groups, fill("The data allow no comparison: {cause}.", cause=cause)),
        *gaps,
        when(
            s.haldane,
            "For the odds ratio only, 0.5 was added to every cell: that keeps it finite, at the "
            "price of bias.",
        ),
        when(
            cells.has_both_groups,
            reasons.undefined_test_note("Pearson", result.test.statistic, cause),
        ),
        when(
            cells.is_informative & (smallest_expected(cells) < 5),
            "An expected count is below 5, so the p-value and the Wald intervals are rough.",
        ),
    ]
