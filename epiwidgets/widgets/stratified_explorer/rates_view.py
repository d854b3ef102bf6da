"""What `StratifiedExplorer` shows of events and person-time."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from epiwidgets.charts.forest import Line, forest
from epiwidgets.charts.rothman import Point, estimate_contours, rothman
from epiwidgets.core.formats import fill, strata_text, when
from epiwidgets.core.labels import Words
from epiwidgets.core.primitives import choose
from epiwidgets.core.tracing import Array
from epiwidgets.stats.person_time import formulas
from epiwidgets.stats.person_time.formulas import RATE_MEASURES, Followed
from epiwidgets.stats.person_time.interpret import stratified_verdict
from epiwidgets.stats.phrases import DISAGREEMENT, in_a_row
from epiwidgets.stats.strata import reasons
from epiwidgets.widgets.framework import scene
from epiwidgets.widgets.framework.person_time import lacking, per_text, rate_interval, rate_readout
from epiwidgets.widgets.stratified_explorer import parts


def followed(s: SimpleNamespace) -> Followed:
    return Followed(*(s.counts[:, column] for column in range(4)))


def rates_scene(s: SimpleNamespace) -> scene.Scene:
    words, strata, ratio = Words.traced(s), followed(s), s.measure == "rate_ratio"
    everyone = Followed(*(column.sum() for column in strata))

    def by_measure(compute: Callable[[Followed, str], Any], table: Followed) -> Any:
        return choose(s.measure, {measure: compute(table, measure) for measure in RATE_MEASURES})

    def line(role: str, label: Array, table: Followed) -> Line:
        estimate = rate_interval(by_measure(formulas.compare_rates, table), ratio, s.per)
        return Line(role, label, estimate, lacking(table, ratio))

    def point(role: str, label: Array, table: Followed) -> Point:
        return Point(
            role, label, s.per * table.c / table.t0, s.per * table.a / table.t1, table.time
        )

    crude = line("crude", "Crude", everyone)
    adjusted = rate_interval(by_measure(formulas.mantel_haenszel_rates, strata), ratio, s.per)
    weights = by_measure(lambda *both: formulas.mantel_haenszel_terms(*both)[1], strata)
    association = formulas.equal_rates(strata)
    homogeneity = by_measure(formulas.usual_homogeneity, strata)
    initials, per = np.where(ratio, "RR", "RD"), per_text(s.per)
    title = np.where(ratio, "Rate ratio", fill("Rate difference{per}", per=per))
    verdict = stratified_verdict(strata, s.strata, words, s.measure, s.per)
    unit = words._replace(
        risk=fill("rate{per}", per=per), risk_of=fill("{rate}{per}", rate=words.risk_of, per=per)
    )
    return {
        "title": s.title,
        "sentence": in_a_row(parts.edited_remark(s), verdict.short),
        "readouts": [
            rate_readout("crude", fill("Crude {m}", m=initials), crude.estimate, ratio, "crude"),
            rate_readout("adjusted", fill("Adjusted {m}", m=initials), adjusted, ratio, "adjusted"),
            parts.p_readout("cmh_p_value", "Association p", "Score", association),
            parts.p_readout(
                "homogeneity_p_value",
                "Homogeneity p",
                np.where(ratio, "Breslow-Day", "Woolf"),
                homogeneity,
            ),
        ],
        "charts": {
            "forest": forest(
                title,
                ratio,
                [Line("adjusted", parts.adjusted_label(words), adjusted), crude],
                line("stratum", s.strata, strata),
                np.where(strata.has_both_groups, weights, 0),
                heading=words.by_heading,
                higher=parts.higher_label(words),
                room=parts.ROOM,
                of_rates=True,
            ),
            "rothman": rothman(
                point("stratum", s.strata, strata),
                np.where(ratio, "risk_ratio", "risk_difference"),
                [point("crude", "Crude", everyone)],
                estimate_contours(crude.estimate.value, adjusted.value, initials),
                unit,
                of_rates=True,
            ),
        },
        "controls": [
            scene.choice(
                "measure",
                "Measure",
                s.measure,
                {"rate_ratio": "Rate ratio", "rate_difference": "Rate difference"},
                in_header=True,
            ),
            parts.strata_table(s, words, of_rates=True),
        ],
        "presets": [parts.preset(s, "10 times the sample", 10 * s.original)],
        "notes": [
            _left_out("the adjusted value, for lacking a group", strata.has_both_groups, s.strata),
            _left_out("the tests, for lacking a group or events", strata.is_informative, s.strata),
            when(
                (homogeneity.df > 0)
                & formulas.is_sparse(strata, formulas.nearly_likeliest_rate_ratio(strata)),
                np.where(
                    formulas.are_tiny(strata), reasons.TINY_STRATA, reasons.SPARSE_HOMOGENEITY
                ),
            ),
            when(homogeneity.p_value >= DISAGREEMENT, parts.NO_PROOF),
            s.notes,
        ],
        "warning": s.warning,
        "fine_print": [
            "Adjusted: Mantel-Haenszel weights, Greenland-Robins interval. Other intervals: Wald.",
            s.source,
        ],
    }


def _left_out(of: str, used: Array, names: Array) -> Array:
    note = fill("Left out of {of}: {strata}.", of=of, strata=strata_text(names, ~used))
    return when(~used.all(), note)
