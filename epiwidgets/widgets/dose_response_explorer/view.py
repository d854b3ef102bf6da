"""What `DoseResponseExplorer` shows."""

from types import SimpleNamespace

import numpy as np

from epiwidgets.charts.panel import Content
from epiwidgets.charts.scales import clamp
from epiwidgets.core import measures
from epiwidgets.core.formats import count_text, fill, interval_text, ratio_text, when
from epiwidgets.core.labels import Words, measure_initials
from epiwidgets.core.measures import Interval
from epiwidgets.core.primitives import capitalized, join
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.formulas import exposed_risk_at
from epiwidgets.widgets.dose_response_explorer.analysis import LevelAnalysis
from epiwidgets.widgets.dose_response_explorer.chart import Series, case_shares, level_ratios
from epiwidgets.widgets.dose_response_explorer.sentence import finding, gaps
from epiwidgets.widgets.framework import scene
from epiwidgets.widgets.framework.own_data import EDITED

#: With more levels than this, the chart of ratios needs the whole width.
MOST_BESIDE_SHARES = 6
#: For each kind of ratio, its color and its name.
_METHODS = {
    "crude": ("crude", "Crude"),
    "adjusted": ("adjusted", "M-H"),
    "srr": ("marginal", "Miettinen"),
}


def dose_response_scene(s: SimpleNamespace, levels: int, design: str) -> scene.Scene:
    result = LevelAnalysis(s, levels, design)
    series = [Series(*_METHODS[name], ratios) for name, ratios in result.main.items()]
    words = Words.traced(s)
    of_risks = result.main if result.has_risks else {}
    initials = measure_initials("risk_ratio", design)
    chart = level_ratios(series, s.levels, s.short_levels, words, result.measure)
    charts = {"level_ratios": chart}
    if levels <= MOST_BESIDE_SHARES:
        charts = {"case_shares": _case_shares(s, result, levels, design), **charts}
    is_edited = (s.cases != s.original_cases).any() | (s.noncases != s.original_noncases).any()
    return {
        "title": s.title,
        "sentence": join(np.hstack([when(is_edited, EDITED), finding(s, result)]), " "),
        "readouts": [
            result.crude_trend.readout("crude_trend_p_value", "Trend p, crude", "crude"),
            result.trend.readout("adjusted_trend_p_value", "Trend p, within strata", "adjusted"),
            *(
                _last_level_readout(s, f"{kind}_risk_ratio", kind, initials, ratios)
                for kind, ratios in of_risks.items()
            ),
            *(
                _last_level_readout(s, kind, kind, "OR", ratios)
                for kind, ratios in result.ratios.items()
            ),
        ],
        "charts": charts,
        "controls": _controls(s, result, levels),
        "presets": _presets(s, levels),
        "notes": [*gaps(s, result), s.notes],
        "warning": s.warning,
        "fine_print": [
            "Trend: Mantel's extension test, on the scores. The ratios do not use the scores. "
            "M-H is Mantel-Haenszel, with the Robins-Breslow-Greenland interval for an odds ratio"
            f"{' and the Greenland-Robins one otherwise' * result.has_risks}; its weights "
            "differ from level to level. Miettinen's ratio standardizes every level to the first, "
            "so the levels can be compared with each other. Other intervals: Wald.",
            s.source,
        ],
    }


def _case_shares(s: SimpleNamespace, result: LevelAnalysis, levels: int, design: str) -> Content:
    is_sample = design == "case-control"
    of_risks = capitalized(s.word_risk_of)
    heading = "Share who are cases (not a risk)" if is_sample else of_risks
    shares = s.cases / (s.cases + s.noncases)
    crude = result.cases / (result.cases + result.noncases)
    strata = [shares[:, level] for level in range(levels)]
    return case_shares(strata, crude, s.scores, s.short_strata, heading, Words.traced(s))


def _last_level_readout(
    s: SimpleNamespace, name: str, kind: str, initials: str, ratios: Interval
) -> scene.Part:
    role, short_name = _METHODS[kind]
    value, lower, upper = (part[-1] for part in ratios)
    limits = interval_text(lower, upper, True)
    detail = fill(
        "{limits}; level {last} against {first}",
        last=s.short_levels[-1],
        first=s.short_levels[0],
        limits=np.where(limits == "", "no interval", fill("95% CI {limits}", limits=limits)),
    )
    label = f"{short_name} {initials}"
    return scene.readout(name, label, value, ratio_text(value), detail, role=role, minor=True)


def _controls(s: SimpleNamespace, result: LevelAnalysis, levels: int) -> list[scene.Part]:
    # Sliders take a line each, which a long table of counts cannot spare.
    has_room = np.less_equal(np.size(s.strata) + levels, 7)
    sliders = [
        scene.slider(
            "scores",
            fill("Score of level {level}", level=s.short_levels[level]),
            s.scores[level],
            (0, 10),
            0.5,
            column=level,
            shown=has_room,
        )
        for level in range(levels)
    ]
    tables = [
        scene.count_grid(
            name, s.strata, s.levels, getattr(s, name), label=label, totals=count_text(totals)
        )
        for name, label, totals in (
            ("cases", s.word_cases_heading, result.cases),
            ("noncases", s.word_noncases_heading, result.noncases),
        )
    ]
    scores = scene.count_grid(
        "scores", ["Score"], s.levels, s.scores, label="Level", shown=~has_room
    )
    return [*tables, *sliders, scores]


def _presets(s: SimpleNamespace, levels: int) -> list[scene.Part]:
    """The original strata, each with about its share of cases, dealt out anew among the levels."""
    original = s.original_cases + s.original_noncases
    sizes = original.sum(axis=-1)
    shares = s.original_cases.sum(axis=-1) / sizes
    usual = np.where(sizes > 0, shares, 0)[:, None]
    along = np.linspace(-1, 1, levels)

    def story(label: str, people: Array, odds_ratios: Array, enabled: Array = True) -> scene.Part:
        expected = people * exposed_risk_at(usual, odds_ratios, "odds_ratio")
        cases = np.minimum(_rounded(expected), people)
        return scene.button(label, enabled=enabled, cases=cases, noncases=people - cases)

    # The more of a stratum are cases, the more it leans to the high levels.
    low, high = measures.extremes(shares)
    lean = np.where(high > low, (2 * usual - low - high) / (high - low), 0)
    mix = 5 ** (clamp(lean, -1, 1) * along)
    # With three times the people, the thinnest cells still show their stratum's share.
    confounded = _rounded(mix * (3 * sizes / mix.sum(axis=-1))[:, None])
    peak = [story("Peak", original, 2 ** (0.5 - 1.5 * np.abs(along)))] if levels > 2 else []
    return [
        story("Confounding only", confounded, np.ones(levels), high > low),
        story("Steady rise", original, 1.5**along),
        *peak,
    ]


def _rounded(counts: Array) -> Array:
    return np.floor(counts + 0.499)
