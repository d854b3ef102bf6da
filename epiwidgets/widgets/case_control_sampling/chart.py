"""Where a case-control study's controls come from, and which ratio that recovers."""

import numpy as np

from epiwidgets.charts.marks import Band, Drawing, drawing_panel, shape_or_upright_arrow
from epiwidgets.charts.panel import Content
from epiwidgets.charts.scales import clamp, effect_axis, is_off_scale, pixels_taken, round_up
from epiwidgets.core.formats import count_text, fill, number_text, percent_text, ratio_text
from epiwidgets.core.labels import Words
from epiwidgets.core.primitives import capitalized, choose, hold
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import odds_ratio, risk_ratio
from epiwidgets.widgets.case_control_sampling.formulas import Cohort

COHORT = drawing_panel("cohort", width=300, height=296, left=4, right=14, is_answer=False)
RATIOS = drawing_panel("ratios", width=200, height=296, left=38, right=108)

#: For each way of sampling, where the controls come from.
SOURCES = {
    "cumulative": "those still well at the end",
    "case-cohort": "everyone at the start",
    "density": "the person-time at risk",
}

_PEOPLE, _CURVES = Band(42, 204), Band(28, 256)
# The steps are short at first, where a high rate bends the curves most.
_ALONG = np.linspace(0, 1, 25) ** 1.5
_EDGE = 0.045  # The width of the cohort's first and last moment, as drawn.
_TIME = _EDGE + (1 - 2 * _EDGE) * _ALONG
LONGEST_FOLLOW_UP = 30


def cohort_picture(
    cohort: Cohort, years: Array, sampling: Array, study: Cells, groups: Array, words: Words
) -> Content:
    """Those at risk narrow toward the line between the groups, and cases fill the corners."""
    drawing = Drawing(COHORT, layout=sampling)
    divide = _PEOPLE.at(cohort.unexposed.share)
    upper = _PEOPLE.at(cohort.unexposed.share + cohort.exposed.noncases(years * _ALONG))
    lower = _PEOPLE.at(cohort.unexposed.cases(years * _ALONG))

    def paint(name: str, opacity: float) -> dict[str, Array]:
        chosen = sampling == name
        return {
            "role": np.where(chosen, "odds", "rule"),
            "opacity": np.where(chosen, opacity, 0.4),
        }

    for curve, edge in ((upper, _PEOPLE.top), (lower, _PEOPLE.bottom)):
        drawing.shape(np.append(_TIME, _TIME[-1]), np.hstack([curve, edge]), "stratum")
    outline = np.hstack([upper, lower[np.arange(len(_TIME))[::-1]]])
    drawing.shape(np.append(_TIME, _TIME[::-1]), outline, **paint("density", 0.45))
    drawing.box((0, _EDGE - 0.008), _PEOPLE, **paint("case-cohort", 1))
    drawing.box((1.008 - _EDGE, 1), (upper[-1], lower[-1]), **paint("cumulative", 1))
    drawing.rule((0, 1), (divide, divide), "paper", width=2)

    source = choose(sampling, SOURCES)
    drawing.text(0, 8, fill("Controls: {source}", source=source), "odds", bold=True)
    whole = cohort.table(years)
    risks = percent_text(whole.exposed_risk), percent_text(whole.base_risk)
    for y, risk in zip((32, 215), risks, strict=True):
        label = fill("{risk} become cases", risk=risk)
        drawing.text(1 - _EDGE, y, label, "stratum", align="right")
    drawing.text(0, 32, fill("Year 0 → {end}", end=count_text(years)), "muted")
    for name, offset in ((groups[0], -10), (groups[1], 11)):
        drawing.text(_EDGE, clamp(divide, 62, 184) + offset, name, dx=5, halo=True)

    fits = words.has_named_groups & (pixels_taken(words.exposed) < 160)
    among = np.where(fits, fill("are {exposed}", exposed=words.exposed), "exposed")
    shares = study.a / study.cases, study.b / study.noncases
    for y, name, share, role in zip(
        (239, 273), ("Cases", "Controls"), shares, ("stratum", "odds"), strict=True
    ):
        label = fill("{name}: {share} {group}", name=name, share=percent_text(share), group=among)
        drawing.text(0, y, label, role, bold=True)
        drawing.box((0, 1), (y + 9, y + 21), role, opacity=0.18)
        drawing.box((0, share), (y + 9, y + 21), role)
    return drawing.content(
        fill(
            "The cohort over time. By year {years}, the {risk_of} is {r1} {in_exposed} and {r0} "
            "{in_the_rest}. Controls come from {source}. {Exposed} make up {cases} of the cases "
            "and {controls} of the controls.",
            **words._asdict(),
            Exposed=capitalized(words.exposed),
            years=count_text(years),
            r1=risks[0],
            r0=risks[1],
            source=source,
            cases=percent_text(shares[0]),
            controls=percent_text(shares[1]),
        ),
        "The cohort over time, with the source of the controls in color, and under it the share "
        "exposed among the cases and the controls.",
    )


def ratio_curves(
    cohort: Cohort, years: Array, sampling: Array, rate_ratio: Array, names: dict[str, Array]
) -> Content:
    """The cohort's three ratios, had follow-up been shorter or longer."""
    drawing = Drawing(RATIOS)
    rising = rate_ratio >= 1
    axis = effect_axis(np.hstack([np.where(rising, 4 * rate_ratio, rate_ratio / 4)]), True)
    longest = hold(np.where(years > LONGEST_FOLLOW_UP, round_up(years), LONGEST_FOLLOW_UP))
    # At the very start there are no cases, and every ratio is 0/0.
    along = np.maximum(np.linspace(0, 1, 41) ** 1.5, 1e-9)
    # Far beyond the chosen follow-up, no one may be left to give a ratio.
    latest = 500 / np.maximum(cohort.exposed.rate, cohort.unexposed.rate)
    then, now = cohort.table(np.minimum(longest * along, latest)), cohort.table(years)
    curves = {
        "case-cohort": (risk_ratio(then).value, risk_ratio(now).value, -1),
        "density": (rate_ratio + 0 * along, rate_ratio, 0),
        "cumulative": (odds_ratio(then).value, odds_ratio(now).value, 1),
    }

    drawing.text(0, 8, "The cohort's ratios (log scale)", dx=-30)
    drawing.ratio_axis(_CURVES, axis)
    ticks = np.where(longest == LONGEST_FOLLOW_UP, np.arange(4) / 3, np.arange(4) / 2)
    drawing.axis_below(_CURVES.bottom, ticks, number_text(ticks * longest, 0), ticks <= 1)
    drawing.text(0.5, 288, "Years of follow-up", align="center")
    x = clamp(years / longest, 0, 1)
    drawing.rule((x, x), _CURVES, "muted", dashed=True)

    middle = clamp(_CURVES.at(axis.fraction(rate_ratio)), _CURVES.top + 36, _CURVES.bottom - 44)
    for name, (values, value, side) in curves.items():
        chosen, fractions = sampling == name, axis.fraction(values)
        role = np.where(chosen, "odds", "stratum")
        # A curve that leaves the plot stops there.
        last = np.where(np.cumsum(is_off_scale(fractions)) <= 1, along, 0).max()
        y = _CURVES.at(fractions)
        drawing.line(np.minimum(along, last), y, role, width=np.where(chosen, 3, 1.5))
        shape = shape_or_upright_arrow(axis.fraction(value), "circle")
        drawing.point(x, _CURVES.at(axis.fraction(value)), role, shape, np.where(chosen, 170, 70))
        down = np.where(rising, -side, side)
        place = middle + down * np.maximum(down * (y[-1] - middle), 32)
        drawing.text(1, place - 6, capitalized(names[name]), role, dx=9, bold=True)
        drawing.text(1, place + 8, name, role, dx=9)

    return drawing.content(
        fill(
            "Three ratios against years of follow-up. All start at the rate ratio of {rate}. By "
            "year {years} the risk ratio is {risk} and the odds ratio is {odds}.",
            rate=ratio_text(rate_ratio),
            years=count_text(years),
            risk=ratio_text(risk_ratio(now).value),
            odds=ratio_text(odds_ratio(now).value),
        ),
        "The cohort's three ratios against the length of follow-up, each with the way of sampling "
        "that recovers it.",
    )
