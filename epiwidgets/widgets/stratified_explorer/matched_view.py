"""What `StratifiedExplorer` shows of matched sets: one estimate, and no row for each."""

from types import SimpleNamespace

import numpy as np

from epiwidgets.charts.forest import NO_STRATA, Line, forest
from epiwidgets.charts.marks import Drawing, drawing_panel
from epiwidgets.charts.panel import Content
from epiwidgets.core.formats import count_text, fill, interval_text
from epiwidgets.core.labels import Words
from epiwidgets.core.measures import MEASURES
from epiwidgets.core.primitives import join
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.interpret import groups_of
from epiwidgets.stats.phrases import KEEP_THE_MATCHING, Comparison, in_a_row
from epiwidgets.stats.strata import matched_sets, significance
from epiwidgets.widgets.framework import scene
from epiwidgets.widgets.framework.analysis import Analysis, measure_menu
from epiwidgets.widgets.stratified_explorer import parts

#: A case and a non-case trade exposures, which keeps every margin of their set.
_TO_THE_CASE = np.array([1, -1, -1, 1])
SET_KINDS = drawing_panel("set_kinds", width=250, height=220, left=4, right=48)


def matched_scene(s: SimpleNamespace, design: str, *, are_pairs: bool) -> scene.Scene:
    sets, words = Cells.from_rows(s.counts), Words.traced(s)
    result = Analysis(sets, s.strata, s.measure, s.weighting, design, words)
    test = significance.cochran_mantel_haenszel(sets, corrected=False)
    homogeneity = result.by_measure(lambda measure: significance.usual_homogeneity(sets, measure))
    comparison = Comparison(groups_of(sets).totals(), words, design, s.measure)
    limits = interval_text(result.adjusted.lower, result.adjusted.upper, result.ratio)
    detail = np.where(limits == "", "no interval", fill("95% CI {limits}", limits=limits))
    line = Line("adjusted", "Matched", result.adjusted, np.where(limits == "", "no interval", ""))
    other = "non-case" if result.has_risks else "control"
    shown: scene.Scene = {
        "title": s.title,
        "sentence": in_a_row(
            parts.edited_remark(s),
            matched_sets.sets_that_differ(sets, design),
            matched_sets.matched_finding(comparison, result.adjusted, test.p_value),
        ),
        "readouts": [
            _not_valid("crude", "Unmatched", result.crude.value, "it ignores the matching"),
            result.readout("adjusted", "Matched", result.adjusted, detail),
            parts.p_readout("cmh_p_value", "Association p", "McNemar" if are_pairs else "CMH", test)
            | {"minor": False},
            _not_valid(
                "homogeneity_p_value", "Homogeneity p", homogeneity.p_value, "sets are too small"
            ),
        ],
        "charts": {
            "set_kinds": _set_kinds(sets, other, are_pairs),
            "forest": forest(
                result.title, result.ratio, [line], NO_STRATA, higher=parts.higher_label(words)
            ),
        },
        "controls": [
            measure_menu(
                s.measure, MEASURES if result.has_risks else MEASURES[:1], design, words=words
            )
        ],
        "presets": [
            _trade(s, f"Move one exposure from a case to a {other}", sets.a, sets.d, -1),
            _trade(s, f"Move one from a {other} to a case", sets.b, sets.c, 1),
        ],
        "notes": [result.adjusted_note, s.notes],
        "warning": s.warning,
        "fine_print": [
            KEEP_THE_MATCHING,
            fill("Interval: {name}.", name=result.adjusted_interval_name),
            s.source,
        ],
    }
    if are_pairs:
        shown["counts"] = _pair_table(Cells(*matched_sets.Pairs.among(sets)), words)
    return shown


def _set_kinds(sets: Cells, other: str, are_pairs: bool) -> Content:
    """A bar for each kind of set. Only the first two kinds move the odds ratio from 1."""
    lean = sets.a * sets.d - sets.b * sets.c
    kinds = {
        f"Cases more often exposed than {other}s": np.count_nonzero(lean > 0),
        "Cases less often exposed": np.count_nonzero(lean < 0),
        "No difference": np.count_nonzero(lean == 0),
    }
    if are_pairs:
        pairs = matched_sets.Pairs.among(sets)
        kinds = {
            "Only the case exposed": pairs.case_only,
            "Only the control exposed": pairs.control_only,
            "Both exposed": pairs.both_exposed,
            "Neither exposed": pairs.neither,
        }
    title = "Pairs, by who was exposed" if are_pairs else "Matched sets"
    drawing, counts = Drawing(SET_KINDS), np.hstack(list(kinds.values()))
    drawing.text(0, 9, title, bold=True)
    for row, (name, count) in enumerate(kinds.items()):
        y, role = 58 + 48 * row, "adjusted" if row < 2 else "muted"
        length = count / np.maximum(counts.max(), 1)
        drawing.text(0, y - 19, name, role)
        drawing.rule((0, length), (y, y), role, width=18, shown=count > 0)
        drawing.text(length, y, count_text(count), role, dx=6, bold=True)
    spoken = fill("{name}: {count}", name=np.array(list(kinds)), count=count_text(counts))
    return drawing.content(fill("Bar chart. {all}.", all=join(spoken, "; ")), f"{title}.")


def _not_valid(name: str, label: str, value: Array, why: str) -> scene.Part:
    """Code can still read the number, but the page does not offer it."""
    return scene.readout(name, label, value, "not valid", why, minor=True)


def _trade(s: SimpleNamespace, label: str, exposed: Array, others: Array, way: int) -> scene.Part:
    """In the first set that has the two people for it."""
    can = (exposed >= 1) & (others >= 1)
    step = np.where(can & (np.cumsum(can) == 1), way, 0)
    return scene.button(label, enabled=can.any(), counts=s.counts + step[:, None] * _TO_THE_CASE)


def _pair_table(pairs: Cells, words: Words) -> scene.Part:
    groups = np.hstack([words.exposed_heading, words.unexposed_heading])
    columns = [
        (fill("Control: {group}", group=groups[0]), (pairs.a, pairs.c, pairs.cases)),
        (fill("Control: {group}", group=groups[1]), (pairs.b, pairs.d, pairs.noncases)),
        ("Total", (pairs.exposed, pairs.unexposed, pairs.total)),
    ]
    return scene.counts_behind(
        "Pairs of one case and one control",
        np.hstack([fill("Case: {group}", group=groups), "Total"]),
        [(heading, count_text(np.hstack(counts))) for heading, counts in columns],
    )
