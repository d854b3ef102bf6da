"""What `StratifiedExplorer` shows."""

from types import SimpleNamespace

import numpy as np

from epiwidgets.charts.forest import Line, forest
from epiwidgets.charts.scales import round_up
from epiwidgets.core.formats import fill, interval_text, number_text, p_text, strata_text, when
from epiwidgets.core.labels import Words, cell_names
from epiwidgets.core.measures import MEASURES, ChiSquare, Interval, linearized, null_value
from epiwidgets.core.primitives import choose, first_of, fixed
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.reasons import undefined_test_note
from epiwidgets.stats.phrases import DISAGREEMENT
from epiwidgets.stats.strata import reasons, significance
from epiwidgets.stats.strata.interpret import verdict
from epiwidgets.stats.strata.pooling import split_gap
from epiwidgets.widgets.framework import scene
from epiwidgets.widgets.framework.analysis import WEIGHTINGS, Analysis, measure_menu
from epiwidgets.widgets.framework.own_data import EDITED


def explorer_scene(s: SimpleNamespace, design: str) -> scene.Scene:
    cells = Cells.from_rows(s.counts)
    result = Analysis(cells, s.labels, s.measure, s.weighting, design)
    tests = _Tests(result)
    labels = s.labels
    summaries = [result.crude_line, Line("adjusted", "Adjusted", result.adjusted)]
    strata = result.strata_line(labels)
    charts = {"rothman": result.rothman(labels)} if result.has_risks else {}
    charts["forest"] = forest(result.title, result.ratio, summaries, strata, result.pooled.weights)
    edited = when((s.counts != s.original).any(), EDITED + " ")
    return {
        "title": s.title,
        "sentence": fill(
            "{edited}{finding}",
            edited=edited,
            finding=verdict(
                cells, s.labels, Words.traced(s), design, s.measure, result.adjusted
            ).short,
        ),
        "readouts": [
            result.readout("crude", "Crude", result.crude, _limits(result, result.crude)),
            result.readout(
                "adjusted", "Adjusted", result.adjusted, _limits(result, result.adjusted)
            ),
            *(_split_readouts(result) if result.has_risks else []),
            *tests.readouts(),
        ],
        "charts": charts,
        "controls": _controls(s, labels, result),
        "presets": [
            scene.button("10 times the sample", counts=10 * s.original),
            scene.button("Add 0.5 to each cell", counts=s.original + 0.5),
        ],
        "notes": [*_notes(s, result), *tests.notes(), s.notes],
        "warning": s.warning,
        "fine_print": [_methods(s, result), _split_method(s, result), s.source],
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
        def readout(name: str, label: str, method: Array, test: ChiSquare) -> scene.Part:
            figures = fill(
                " χ² {statistic}, {df} df",
                statistic=number_text(test.statistic, 2),
                df=fixed(test.df, 0),
            )
            detail = fill("{method}{figures}", method=method, figures=when(test.df > 0, figures))
            return scene.readout(
                name, label, test.p_value, p_text(test.p_value), detail, minor=True
            )

        return [
            readout("cmh_p_value", "Association p", "CMH", self.cmh),
            readout(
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
            when(
                self.homogeneity.p_value >= DISAGREEMENT,
                "A large homogeneity p-value does not show that the strata agree.",
            ),
        ]


def _limits(result: Analysis, estimate: Interval) -> Array:
    limits = interval_text(estimate.lower, estimate.upper, result.ratio)
    return np.where(limits == "", "no interval; see below", fill("95% CI {limits}", limits=limits))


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
            "marginal", "Standardized", result.marginal, _limits(result, result.marginal)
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
            reasons.left_out_note("the adjusted value and the tests", used, s.labels),
            reasons.left_out_note("the adjusted value", used, s.labels),
        ),
        when(
            weightless.any() & np.isfinite(result.adjusted.value),
            fill(
                "A ratio of ∞ has no Mantel-Haenszel weight, yet still raises the adjusted value "
                "({strata}).",
                strata=strata_text(s.labels, weightless),
            ),
        ),
        when(~same, reasons.left_out_note("the tests", informative, s.labels)),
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
            fill("The diagram has no point for {strata}.", strata=strata_text(s.labels, one_sided)),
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


def _controls(s: SimpleNamespace, labels: Array, result: Analysis) -> list[scene.Part]:
    weightings = {
        k: name for k, name in WEIGHTINGS.items() if result.has_risks or k != "standardized"
    }
    # One scale for a stratum's four cells, so that the thumbs show which is large.
    reach = round_up(np.maximum(1.5 * s.original.max(axis=-1), 10)[:, None])
    sliders = [
        scene.slider("counts", name, s.counts[:, column], (0, reach), 1, column=column)
        for column, name in enumerate(cell_names(result.design))
    ]
    return [
        measure_menu(s.measure, MEASURES if result.has_risks else MEASURES[:1], result.design),
        scene.choice("weighting", "Weighting", s.weighting, weightings),
        scene.strata_grid(labels, sliders),
    ]
