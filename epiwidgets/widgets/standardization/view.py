"""What `Standardization` shows."""

from collections.abc import Mapping
from types import SimpleNamespace

import numpy as np

from epiwidgets.charts.forest import Line, forest
from epiwidgets.charts.panel import Content
from epiwidgets.charts.scales import round_up
from epiwidgets.core.formats import fill, rate_text, ratio_text, when
from epiwidgets.core.labels import heading
from epiwidgets.core.measures import SLACK, Interval
from epiwidgets.core.primitives import capitalized, first_of, hold, join, positions
from epiwidgets.core.tracing import Array
from epiwidgets.stats.standardization.formulas import direct_terms
from epiwidgets.widgets.framework import scene
from epiwidgets.widgets.framework.own_data import EDITED
from epiwidgets.widgets.standardization.analysis import Comparison, Population
from epiwidgets.widgets.standardization.chart import Side, pyramids
from epiwidgets.widgets.standardization.sentence import finding, gaps

EDITING = {"sizes": "Age structure", "rates": "Age-specific rates", "standard": "The standard"}
_OWN = "own"
_IS_FIRST = np.array([True, False])


def standardization_scene(s: SimpleNamespace, standards: Mapping[str, str]) -> scene.Scene:
    """`standards` has the key and the name of each row of `s.known_weights`."""
    result = Comparison(s)
    is_known = (s.known_weights == s.standard).sum(axis=-1) == np.size(s.standard)

    def of_standard(texts: Array, otherwise: str = "") -> Array:
        return np.where(is_known.any(), texts[is_known.argmax()], otherwise)

    is_edited = (s.sizes != s.original_sizes).any() | (s.rates != s.original_rates).any()
    sentence = finding(s, result, of_standard(s.known_names, "given weights"))
    return {
        "title": s.title,
        "sentence": join(np.hstack([when(s.is_own & is_edited, EDITED), sentence]), " "),
        "readouts": _readouts(s, result),
        "charts": {"pyramids": _pyramids(s, result), "forest": _forest(s, result)},
        "controls": _controls(s, standards, of_standard(s.known_keys, _OWN)),
        "presets": _presets(s),
        "notes": [*gaps(s, result), s.notes],
        "warning": s.warning,
        "fine_print": [
            "A directly standardized rate is for comparing, and is not a real burden. Rates "
            "adjusted to different standards cannot be compared, and two SMRs are not directly "
            "comparable.",
            fill(
                "The SMR is the events in {first} over those expected at the rates of {second}, "
                "which are taken as known.",
                first=result.first.name,
                second=result.second.name,
            ),
            "Intervals: Byar for a crude rate and the SMR; Dobson, with Byar's limits, for a "
            "direct rate; Wald, on the log scale, for a ratio of rates.",
            fill(
                "The crude difference is {first} minus {second}. Kitagawa's method splits it into "
                "two parts, and needs no standard.",
                first=result.first.name,
                second=result.second.name,
            ),
            "A standard with finer bands is added up to fit.",
            of_standard(s.known_sources),
            s.source,
        ],
    }


def _readouts(s: SimpleNamespace, result: Comparison) -> list[scene.Part]:
    def readout(
        name: str, label: Array, estimate: Interval, role: str, *, minor: bool = False
    ) -> scene.Part:
        text, lower, upper = map(rate_text if minor else ratio_text, estimate)
        limits = fill("95% CI {lower} to {upper}", lower=lower, upper=upper)
        detail = np.where(np.isnan(estimate.lower), "no interval", limits)
        return scene.readout(name, label, estimate.value, text, detail, role=role, minor=minor)

    def part(name: str, label: str, value: Array) -> scene.Part:
        gap = result.from_ages + result.from_rates
        # Two equal rates may differ by rounding alone, which would print as twenty decimals.
        noise = SLACK * (result.first.crude.value + result.second.crude.value)
        text, whole = (rate_text(np.where(np.abs(x) < noise, 0, x)) for x in (value, gap))
        detail = fill("of a crude difference of {whole} {unit}", whole=whole, unit=s.unit)
        return scene.readout(name, label, value, text, detail, role="crude", minor=True)

    def label(kind: str, index: int) -> Array:
        return fill("{kind}, {name}", kind=kind, name=s.short_names[index])

    return [
        readout("crude_ratio", "Crude ratio", result.crude_ratio, "crude"),
        readout("direct_ratio", "Direct ratio", result.direct_ratio, "marginal"),
        readout("smr", "SMR (indirect)", result.smr, "adjusted"),
        readout("first_crude_rate", label("Crude", 0), result.first.crude, "crude", minor=True),
        readout("second_crude_rate", label("Crude", 1), result.second.crude, "crude", minor=True),
        readout(
            "first_direct_rate", label("Direct", 0), result.first.direct, "marginal", minor=True
        ),
        readout(
            "second_direct_rate", label("Direct", 1), result.second.direct, "marginal", minor=True
        ),
        part("from_ages", "From age structure", result.from_ages),
        part("from_rates", "From age-specific rates", result.from_rates),
    ]


def _pyramids(s: SimpleNamespace, result: Comparison) -> Content:
    standard, is_direct = s.standard / s.standard.sum(), s.editing == "standard"

    def side(population: Population, name: Array) -> Side:
        weights = np.where(is_direct, standard, population.shares)
        mean = np.where(is_direct, population.direct.value, population.crude.value)
        return Side(capitalized(name), population.shares, population.rates, weights, mean)

    sides = side(result.first, s.short_names[0]), side(result.second, s.short_names[1])
    return pyramids(sides, standard, s.short_ages, is_direct, s.unit)


def _forest(s: SimpleNamespace, result: Comparison) -> Content:
    first, second = result.first, result.second
    why = first_of(
        ((first.sizes == 0) | (second.sizes == 0), "no people"),
        ((first.events == 0) & (second.events == 0), "no events"),
        ((first.events == 0) | (second.events == 0), "no events in one"),
        (np.isnan(result.band_ratios.lower), "too few events"),
        otherwise="",
    )
    summaries = [
        Line("marginal", "Direct", result.direct_ratio),
        Line("adjusted", "SMR", result.smr),
        Line("crude", "Crude", result.crude_ratio),
    ]
    return forest(
        "Rate ratio",
        True,
        summaries,
        Line("stratum", s.ages, result.band_ratios, why),
        heading=capitalized(s.by),
        higher=fill("higher in {first}", first=s.short_names[0]),
        is_brief=True,
    )


def _controls(s: SimpleNamespace, standards: Mapping[str, str], in_use: Array) -> list[scene.Part]:
    def pair(setting: str, what: Array, reach: list[Array]) -> list[scene.Part]:
        return [
            scene.slider(
                setting,
                fill("{name}, {what}", name=s.short_names[column], what=what),
                getattr(s, setting)[:, column],
                (0, reach[column]),
                reach[column] / 200,
                column=column,
                shown=s.editing == setting,
            )
            for column in (0, 1)
        ]

    # One scale for a population's bands, so that the thumbs trace its age structure; and one for
    # a band's two rates, so that they show which is higher.
    most_people = [round_up(1.5 * s.original_sizes[:, column].max()) for column in (0, 1)]
    rates = s.original_rates.max(axis=-1)
    usual = np.where(rates > 0, rates, np.where(rates.max() > 0, rates.max() / 10, s.per / 100))
    highest = round_up(2 * usual[:, None])
    heaviest = hold(round_up(1.25 * s.standard.max()))
    sliders = [
        *pair("sizes", "people", most_people),
        *pair("rates", s.unit, [highest, highest]),
        scene.slider(
            "standard",
            "Standard weight",
            s.standard,
            (0, heaviest),
            heaviest / 200,
            shown=s.editing == "standard",
        ),
    ]
    names = {key: heading(name) for key, name in standards.items()} | {_OWN: "Your own weights"}
    weights = {
        **{
            key: scene.carried("", standard=s.known_weights[row])
            for row, key in enumerate(standards)
        },
        _OWN: scene.carried(
            "Move a slider to set a weight.", standard=s.standard, editing="standard"
        ),
    }
    return [
        scene.choice("standard", "Standard", in_use, names, weights),
        scene.choice("editing", "Sliders", s.editing, EDITING),
        scene.strata_grid(s.ages, sliders),
    ]


def _presets(s: SimpleNamespace) -> list[scene.Part]:
    """Each story starts from the original data, so that they do not pile up."""
    sizes, rates = s.original_sizes, s.original_rates

    def story(label: str, editing: str, **changes: Array) -> scene.Part:
        settings = {"sizes": sizes, "rates": rates, **changes}
        return scene.button(label, editing=editing, **settings)

    def with_first(rows: Array, column: Array) -> Array:
        return np.where(_IS_FIRST, column[:, None], rows)

    # The band that adds most to the direct rate is left with about two events.
    own_sizes, own_rates = sizes[:, 0], rates[:, 0]
    parts = direct_terms(s.original_events[:, 0], own_sizes, s.standard).value
    is_heaviest = positions(own_sizes) == np.where(np.isnan(parts), 0, parts).argmax()
    few = np.minimum(np.ceil(2 * s.per / own_rates - SLACK), own_sizes)
    # Five times the other's rate in the youngest band, and three quarters of it in the oldest.
    age = positions(own_sizes) / np.maximum(np.size(own_sizes) - 1, 1)
    crossing = _three_figures(rates[:, 1] * 5 * 0.15**age)
    return [
        story("Same ages", "sizes", sizes=with_first(sizes, sizes[:, 1])),
        story("Same rates", "rates", rates=with_first(rates, rates[:, 1])),
        story("Tiny band", "sizes", sizes=with_first(sizes, np.where(is_heaviest, few, own_sizes))),
        story("Rates cross", "standard", rates=with_first(rates, crossing)),
    ]


def _three_figures(values: Array) -> Array:
    """Rounded so as to read well in a number box."""
    scale = 10 ** np.maximum(2 - np.floor(np.log10(values) + SLACK), 0)
    return np.where(values > 0, np.floor(values * scale + 0.499) / scale, 0)
