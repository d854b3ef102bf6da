"""What `TwoByTwoExplorer` shows of events and person-time."""

from types import SimpleNamespace

import numpy as np

from epiwidgets.charts.marks import Band, Drawing, drawing_panel
from epiwidgets.charts.panel import Content
from epiwidgets.charts.scales import clamp, effect_axis, round_up
from epiwidgets.core.formats import (
    count_text,
    fill,
    number_text,
    p_text,
    rate_text,
    ratio_text,
    when,
)
from epiwidgets.core.labels import PERSON_TIME, Words
from epiwidgets.core.measures import Interval
from epiwidgets.core.primitives import hold, join
from epiwidgets.core.tracing import Array
from epiwidgets.stats.person_time import formulas
from epiwidgets.stats.person_time.formulas import Followed
from epiwidgets.stats.person_time.interpret import verdict
from epiwidgets.stats.phrases import in_a_row
from epiwidgets.widgets.framework import scene
from epiwidgets.widgets.framework.own_data import EDITED, count_sliders
from epiwidgets.widgets.framework.person_time import lacking, per_text, rate_interval, rate_readout
from epiwidgets.widgets.two_by_two_explorer.risk_and_odds import draw_ratio

RATE_AREAS = drawing_panel("rate_areas", width=460, height=288, left=14, right=16)

# In pixels from the top.
_AREAS = Band(42, 172)
_RATIO, _AXIS = 250, 266


def followed(s: SimpleNamespace) -> Followed:
    return Followed(*(s.counts[index] for index in range(4)))


def rates_scene(s: SimpleNamespace) -> scene.Scene:
    words, table, per = Words.traced(s, PERSON_TIME), followed(s), per_text(s.per)
    events = np.hstack([table.a, table.c, table.events])
    rates = s.per * formulas.rate(events, np.hstack([table.t1, table.t0, table.time])).value
    ratio = rate_interval(formulas.compare_rates(table, "rate_ratio"), True, s.per)
    difference = rate_interval(formulas.compare_rates(table, "rate_difference"), False, s.per)
    statistic, _, p_value = formulas.equal_rates(Followed(*(np.ones(1) * part for part in table)))
    original = [s.original[index] for index in range(4)]
    missing = lacking(table, np.True_)

    def rate(index: int, name: str, group: Array) -> scene.Part:
        label = fill("Rate{per} {group}", per=per, group=group)
        return scene.readout(name, label, rates[index], rate_text(rates[index]), minor=True)

    return {
        "title": s.title,
        "sentence": in_a_row(
            when((s.counts != s.original).any(), EDITED), verdict(table, words, s.per).text
        ),
        "readouts": [
            rate_readout("rate_difference", fill("Rate difference{p}", p=per), difference, False),
            rate_readout("rate_ratio", "Rate ratio", ratio, True),
            rate(0, "exposed_rate", words.in_exposed),
            rate(1, "unexposed_rate", words.in_unexposed),
            scene.readout(
                "p_value",
                "Association p",
                p_value,
                p_text(p_value),
                fill("Score χ² {statistic}", statistic=number_text(statistic, 2)),
                minor=True,
            ),
        ],
        "charts": {
            "rate_areas": _areas(table, rates[:2], ratio, getattr(s, f"{PERSON_TIME}_short"), per)
        },
        "controls": [
            scene.fourfold_table(
                count_sliders(list(table), original, words, are_strata=False, of_rates=True),
                [words.exposed_heading, words.unexposed_heading, "Total"],
                [words.cases_heading, words.noncases_heading, fill("Rate{per}", per=per)],
                np.hstack([rate_text(rates), count_text(table.events), count_text(table.time)]),
            )
        ],
        "presets": [scene.button("10 times the sample", counts=10 * s.original)],
        "notes": [
            when(missing != "", fill("With {what}, the rate ratio has no interval.", what=missing)),
            when(
                table.is_informative & (np.minimum(table.a, table.c) < 5),
                "A group has fewer than 5 events, so the p-value and the intervals are rough.",
            ),
            s.notes,
        ],
        "warning": s.warning,
        "fine_print": [
            "Intervals: Wald. The table is not adjusted for anything, so an association need not "
            "be causal.",
            s.source,
        ],
    }


def _areas(table: Followed, rates: Array, ratio: Interval, short: Array, per: Array) -> Content:
    """Each group as a rectangle of person-time by rate, whose area is its events."""
    known = np.where(np.isfinite(rates), rates, 0)
    top = hold(np.where(known.max() > 0, round_up(known.max()), 1))
    times = np.hstack([table.t1, table.t0])
    widths = np.where(times > 0, 0.98 * times / table.time, 0)
    sides, align = np.array([0, 1]), np.array(["left", "right"])
    labels = fill("{group}: {rate}", group=short[:2], rate=rate_text(rates))
    ratio_label = fill("Rate ratio {value}", value=ratio_text(ratio.value))
    axis = effect_axis(np.hstack(list(ratio)), True)

    drawing = Drawing(RATE_AREAS)
    drawing.text(0, 9, fill("Height: rate{per}. Area: events", per=per), "muted")
    drawing.text(sides, _AREAS.top - 12, labels, align=align, size=14, bold=True)
    drawing.box(
        (sides, np.where(sides, 1 - widths, widths)),
        (_AREAS.bottom, _AREAS.at(clamp(known / top, 0, 1))),
        np.array(["stratum", "rule"]),
    )
    drawing.rule((0, 1), (_AREAS.bottom, _AREAS.bottom), "muted")
    drawing.text(0, _AREAS.bottom + 12, "Width: person-time", "muted")
    drawing.text(0, _RATIO - 35, "Ratio, with 95% CI", bold=True)
    drawing.rule((axis.null, axis.null), (_RATIO - 24, _AXIS), "muted")
    draw_ratio(drawing, ratio, ratio_label, axis, _RATIO, "ink", True)
    drawing.axis_below(_AXIS, axis.fraction(axis.ticks), axis.labels, axis.has_tick)
    caption = "Each group's person-time and rate as a rectangle, whose area is its events."
    spoken = fill("{what} {all}. {ratio}.", what=caption, all=join(labels, "; "), ratio=ratio_label)
    return drawing.content(spoken, caption)
