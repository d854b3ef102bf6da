"""What `StratifiedExplorer` shows."""

from types import SimpleNamespace

import numpy as np

from epiwidgets.charts.forest import Line, forest
from epiwidgets.core.formats import fill, interval_text, strata_text, when
from epiwidgets.core.labels import Words
from epiwidgets.core.measures import MEASURES, Interval, linearized, null_value
from epiwidgets.core.primitives import choose, first_of
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.reasons import undefined_test_note
from epiwidgets.stats.phrases import DISAGREEMENT, in_a_row, textbook_names
from epiwidgets.stats.strata import reasons, significance
from epiwidgets.stats.strata.interpret import verdict
from epiwidgets.stats.strata.pooling import split_gap
from epiwidgets.widgets.framework import scene
from epiwidgets.widgets.framework.analysis import WEIGHTINGS, Analysis, measure_menu
from epiwidgets.widgets.stratified_explorer import parts


def explorer_scene(s: SimpleNamespace, design: str) -> scene.Scene:
    cells, words = Cells.from_rows(s.counts), Words.traced(s)
    result = Analysis(cells, s.strata, s.measure, s.weighting, design, words)
    tests = _Tests(result)
    charts = {
        "forest": forest(
            result.title,
            result.ratio,
            [Line("adjusted", parts.adjusted_label(words), result.adjusted), result.crude_line],
            result.strata_line(s.strata),
            result.pooled.weights,
            heading=words.by_heading,
            higher=parts.higher_label(words),
            room=parts.ROOM,
        )
    }
    if result.has_risks:
        charts["rothman"] = result.rothman(s.strata, words)
    finding = verdict(cells, s.strata, words, design, s.measure, result.adjusted).short
    return {
        "title": s.title,
        "sentence": in_a_row(parts.edited_remark(s), finding),
        "readouts": [
            result.readout("crude", "Crude", result.crude, _limits(result, result.crude)),
            result.readout(
                "adjusted", "Adjusted", result.adjusted, _limits(result, result.adjusted)
            ),
            *(_split_readouts(result) if result.has_risks else []),
            *tests.readouts(),
        ],
        "charts": charts,
        "controls": _controls(s, words, result),
        "presets": [
            parts.preset(s, "10 times the sample", 10 * s.original),
            parts.preset(s, "Add 0.5 to each cell", s.original + 0.5),
        ],
        "notes": [*_notes(s, result), *tests.notes(), s.notes],
        "warning": s.warning,
        "fine_print": [
            _methods(s, result),
            _split_method(s, result),
            textbook_names(words),
            s.source,
        ],
    }


class _Tests:
    """The test of association, and the test of homogeneity that suits the measure."""

    def __init__(self, result: Analysis) -> None:
        self._result, cells = result, result.cells
        self._odds = result.measure == "odds_ratio"
        self.cmh = significance.cochran_mantel_haenszel(cells, corrected=False)
        self.homogeneity = result.by_measure(
            lambda measure: significance.usual_homogeneity(cells, measure)
        )
        self.are_tiny = significance.are_tiny(cells)
        self.homogeneity_name = np.where(self._odds, "Breslow-Day", "Woolf")

    def readouts(self) -> list[scene.Part]:
        return [
            parts.p_readout("cmh_p_value", "Association p", "CMH", self.cmh),
            parts.p_readout(
                "homogeneity_p_value", "Homogeneity p", self.homogeneity_name, self.homogeneity
            ),
        ]

    def notes(self) -> list[Array]:
        cells, labels = self._result.cells, self._result.labels
        woolf_cause = reasons.woolf_cause(self._result.woolf, labels)
        cause = np.where(self._odds, reasons.BRESLOW_DAY_CAUSE, woolf_cause)
        return [
            undefined_test_note("CMH", self.cmh.statistic, reasons.cmh_cause(cells)),
            undefined_test_note(
                "homogeneity", self.homogeneity.statistic, reasons.homogeneity_cause(cells, cause)
            ),
            when((self.cmh.df > 0) & significance.fails_mantel_fleiss(cells), reasons.SPARSE_CMH),
            when(
                (self.homogeneity.df > 0) & significance.is_sparse(cells),
                np.where(self.are_tiny, reasons.TINY_STRATA, reasons.SPARSE_HOMOGENEITY),
            ),
            when(self.homogeneity.p_value >= DISAGREEMENT, parts.NO_PROOF),
        ]


def _limits(result: Analysis, estimate: Interval) -> Array:
    limits = interval_text(estimate.lower, estimate.upper, result.ratio)
    return np.where(limits == "", "no interval", fill("95% CI {limits}", limits=limits))


def _split_readouts(result: Analysis) -> list[scene.Part]:
    confounding, rest = split_gap(
        result.crude.value, result.marginal.value, result.conditional, result.ratio
    )
    odds, sign = result.measure == "odds_ratio", np.where(result.ratio, "/", "−")
    # What is left for a collapsible measure comes of weighting unequal strata in two ways.
    noncollapsibility = np.where(odds, rest, null_value(result.measure))
    has_rest = np.isfinite(rest) & (result.text(rest) != result.text(noncollapsibility))
    detail = first_of(
        (odds, "standardized / Mantel-Haenszel"),
        (has_rest, fill("none; the weights give {rest}", rest=result.text(rest))),
        otherwise=fill("none: the {m} is collapsible", m=result.initials),
    )
    return [
        result.readout(
            "marginal",
            "Standardized",
            result.marginal,
            _limits(result, result.marginal),
            minor=True,
        ),
        scene.readout(
            "confounding",
            "Confounding",
            confounding,
            result.text(confounding),
            fill("crude {sign} standardized", sign=sign),
            minor=True,
        ),
        scene.readout(
            "noncollapsibility",
            "Non-collapsibility",
            noncollapsibility,
            result.text(noncollapsibility),
            detail,
            minor=True,
        ),
    ]


def _notes(s: SimpleNamespace, result: Analysis) -> list[Array]:
    used, informative = result.pooled.used, result.cells.is_informative
    same = (used == informative).all()
    weightless = (s.weighting == "mh") & used & np.isinf(result.strata.value)
    notes = [
        result.crude_note,
        result.adjusted_note,
        np.where(
            same,
            reasons.left_out_note("the adjusted value and the tests", used, s.strata),
            reasons.left_out_note("the adjusted value", used, s.strata),
        ),
        when(
            weightless.any() & np.isfinite(result.adjusted.value),
            fill(
                "A ratio of ∞ has no Mantel-Haenszel weight, yet still raises the adjusted value "
                "({strata}).",
                strata=strata_text(s.strata, weightless),
            ),
        ),
        when(~same, reasons.left_out_note("the tests", informative, s.strata)),
    ]
    if not result.has_risks:
        return notes
    one_sided = ~result.cells.has_both_groups
    estimates = np.hstack([result.crude.value, result.marginal.value, result.conditional])
    return [
        *notes,
        when(s.weighting != "standardized", result.marginal_note),
        when(
            one_sided.any(),
            fill("The diagram has no point for {strata}.", strata=strata_text(s.strata, one_sided)),
        ),
        when(
            ~np.isfinite(linearized(estimates, result.ratio)).all(),
            "The gap cannot be split while an estimate is 0, ∞ or undefined.",
        ),
    ]


def _split_method(s: SimpleNamespace, result: Analysis) -> Array:
    if not result.has_risks:
        return "Case-control counts give no risks, so only odds ratios are offered."
    rest = np.where(
        s.measure == "odds_ratio",
        "The step from Mantel-Haenszel to standardized is non-collapsibility, which is not "
        "bias. It also holds any difference between the strata's odds ratios.",
        fill(
            "The {name} is collapsible, so any step from Mantel-Haenszel to standardized "
            "comes only from weighting the strata differently.",
            name=result.name,
        ),
    )
    return fill(
        "The step from standardized (to the whole sample) to crude is confounding, if the strata "
        "are confounders; the numbers cannot tell them from mediators or colliders. {rest}",
        rest=rest,
    )


def _methods(s: SimpleNamespace, result: Analysis) -> Array:
    weights = choose(s.weighting, {**WEIGHTINGS, "standardized": "whole-sample"})
    return fill(
        "Adjusted: {weights} weights, {interval} interval. Other intervals: Wald.",
        weights=weights,
        interval=result.adjusted_interval_name,
    )


def _controls(s: SimpleNamespace, words: Words, result: Analysis) -> list[scene.Part]:
    weightings = {
        k: name for k, name in WEIGHTINGS.items() if result.has_risks or k != "standardized"
    }
    measures = MEASURES if result.has_risks else MEASURES[:1]
    return [
        measure_menu(s.measure, measures, result.design, words=words),
        scene.choice("weighting", "Weighting", s.weighting, weightings, in_header=True),
        parts.strata_table(s, words),
    ]
