"""The confounding that is left when a continuous confounder is cut into bands."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from epiwidgets.charts.panel import Panel
from epiwidgets.core.formats import count_text, fill, number_text, percent_text, ratio_text, when
from epiwidgets.core.labels import LabelsArgument, Words, heading
from epiwidgets.core.primitives import first_of, fixed
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.phrases import in_a_row
from epiwidgets.stats.strata.calculator import Stratified
from epiwidgets.stats.strata.pooling import mantel_haenszel
from epiwidgets.widgets.framework import scene, traits
from epiwidgets.widgets.framework.analysis import direction
from epiwidgets.widgets.framework.scene import whole_rule
from epiwidgets.widgets.framework.simulation import Simulation, titled
from epiwidgets.widgets.framework.traits import whole_number
from epiwidgets.widgets.residual_confounding.chart import (
    BAND_COUNTS,
    BANDS,
    TRADE_OFF,
    age_bands,
    trade_off,
)
from epiwidgets.widgets.residual_confounding.formulas import (
    HIGHEST_BASE_RISK,
    MOST_BANDS,
    OLDEST,
    YOUNGEST,
    AgedPopulation,
    one_group_chances,
    unmatched_share,
)

_LINKS = ("exposure_link", "outcome_link")
_STORIES = {
    "Two bands": (2, 200, 4),
    "Five bands": (5, 200, 4),
    "Too many bands": (20, 60, 4),
    "Little overlap": (10, 200, 10),
}


class ResidualConfounding(Simulation):
    """Cut age into more bands, and watch the bias fall while the strata thin out.

    The readouts are the ``crude`` and ``adjusted`` risk ratios; ``bias``, which is
    100 × (adjusted / `effect` - 1); ``one_group_bands``, the expected number of bands with no
    exposed or no unexposed person; ``unmatched_share``, the expected share of the sample in those
    bands; and ``people_per_band``.

    Parameters
    ----------
    bands : int
        Ages 40 to 80 are cut into this many equal bands, from 1 to 20.
    sample_size : int
    effect : float
        The true risk ratio, the same at every age.
    exposure_link : float
        Ten years of age multiply the odds of exposure by this.
    outcome_link : float
        Ten years of age multiply the risk by this.
    labels : dict, optional
        The example's own words, such as ``{"exposed": "smokers", "outcome": "death"}``.
        ``"by"`` names another confounder than age, which then runs from 40 to 80 units.

    Examples
    --------
    >>> [round(ResidualConfounding(bands=k).values["adjusted"], 2) for k in (1, 2, 5, 20)]
    [2.47, 1.34, 1.05, 1.0]
    """

    _KIND = "ResidualConfounding"

    bands = whole_number()
    sample_size = whole_number()
    effect = traits.number()
    exposure_link = traits.number()
    outcome_link = traits.number()

    def __init__(
        self,
        *,
        bands: int = 2,
        sample_size: int = 200,
        effect: float = 1.0,
        exposure_link: float = 4.0,
        outcome_link: float = 2.0,
        labels: LabelsArgument = None,
        **options: Any,
    ) -> None:
        study = {"bands": bands, "sample_size": sample_size, "effect": effect}
        links = {"exposure_link": exposure_link, "outcome_link": outcome_link}
        super().__init__({**study, **links}, labels, options)

    @property
    @quietly
    def table(self) -> Stratified:
        """The counts expected in each band."""
        shares = _population(self._as_arrays(self._settings())).in_bands(self.bands)
        edges = np.linspace(YOUNGEST, OLDEST, self.bands + 1)
        labels = [f"{edges[i]:.3g} to {edges[i + 1]:.3g}" for i in range(self.bands)]
        rows = self.sample_size * np.column_stack(shares)
        return Stratified(dict(zip(labels, rows, strict=True)))._described_by(
            self._table_provenance(by="age")
        )

    def _panels(self) -> tuple[Panel, ...]:
        return BANDS, TRADE_OFF

    def _constant_inputs(self) -> dict[str, Any]:
        by = self._labels.by or "age"
        return {
            **super()._constant_inputs(),
            "word_by": by,
            "word_by_heading": heading(by),
            "is_age": by.casefold() == "age",
        }

    def _methods(self) -> list[str]:
        return ["mh-risk_ratio"]

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        most = 1 / HIGHEST_BASE_RISK
        effect = (
            f"The true risk ratio must be from 0.1 to {most:g}, where the highest risk is 100%."
        )
        link = fill("A ratio {step} must be from 0.1 to 10. No link is 1.", step=_per_ten(s))
        return [
            whole_rule("bands", s.bands, 1, MOST_BANDS, "The number of bands"),
            whole_rule("sample_size", s.sample_size, 2, 1_000_000, "The sample size"),
            scene.outside("effect", s.effect, 0.1, most, effect),
            *(scene.outside(name, getattr(s, name), 0.1, 10, link) for name in _LINKS),
        ]

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        population = _population(s)
        every = [population.in_bands(count) for count in BAND_COUNTS]
        ratios = np.hstack([mantel_haenszel(cells, "risk_ratio").value for cells in every])
        lacking = np.hstack([one_group_chances(cells, s.sample_size).sum() for cells in every])
        shares = population.in_bands(s.bands)
        crude, adjusted, thin = ratios[0], ratios[s.bands - 1], lacking[s.bands - 1]
        bias = adjusted / s.effect - 1
        bias = np.where(direction(bias) == 0, 0, bias)
        unmatched, per_band = unmatched_share(shares, s.sample_size), s.sample_size / s.bands
        words = Words.traced(s)
        ratio_name = words.measure("risk_ratio")
        return {
            "title": titled("Residual confounding", s),
            "sentence": _sentence(s, crude, adjusted, bias, thin),
            "readouts": [
                scene.readout(
                    "crude",
                    "Crude RR",
                    crude,
                    ratio_text(crude),
                    fill("ignores {by}", by=words.by),
                    role="crude",
                ),
                scene.readout(
                    "adjusted",
                    "Adjusted RR",
                    adjusted,
                    ratio_text(adjusted),
                    "within bands",
                    role="adjusted",
                ),
                scene.readout(
                    "bias",
                    "Bias left",
                    100 * bias,
                    percent_text(bias),
                    fill("true RR is {truth}", truth=ratio_text(s.effect)),
                ),
                scene.readout(
                    "one_group_bands",
                    "One-group bands",
                    thin,
                    number_text(thin, 1),
                    fill("of {bands}, on average", bands=fixed(s.bands, 0)),
                    role="stratum",
                    minor=True,
                ),
                scene.readout(
                    "people_per_band", "People per band", per_band, count_text(per_band), minor=True
                ),
                scene.readout(
                    "unmatched_share",
                    "People in one-group bands",
                    unmatched,
                    number_text(100 * unmatched, 1, "%"),
                    minor=True,
                ),
            ],
            "charts": {
                "bands": age_bands(
                    shares, one_group_chances(shares, s.sample_size), s.exposure_link, words
                ),
                "trade_off": trade_off(
                    ratios, lacking / BAND_COUNTS, s.bands, s.effect, ratio_name
                ),
            },
            "controls": [
                scene.slider(
                    "bands", fill("{by} bands", by=words.by_heading), s.bands, (1, MOST_BANDS), 1
                ),
                scene.slider("sample_size", "Sample size", s.sample_size, (20, 2000), 10),
                scene.slider(
                    "effect", fill("True {ratio}", ratio=ratio_name), s.effect, (0.2, 4), 0.1
                ),
                scene.slider(
                    "exposure_link",
                    fill("Exposure OR {step}", step=_per_ten(s)),
                    s.exposure_link,
                    (0.1, 10),
                    0.1,
                ),
                scene.slider(
                    "outcome_link",
                    fill("Outcome RR {step}", step=_per_ten(s)),
                    s.outcome_link,
                    (0.3, 3),
                    0.1,
                ),
            ],
            "presets": [
                scene.button(
                    name, bands=bands, sample_size=size, exposure_link=link, outcome_link=2
                )
                for name, (bands, size, link) in _STORIES.items()
            ],
            "notes": [],
            "fine_print": [
                "A one-group band has no exposed or no unexposed person in the sample, and adds "
                "nothing to the adjusted estimate.",
                fill(
                    f"{{by_heading}} is uniform from {YOUNGEST} to {OLDEST}, is measured without "
                    "error, and is the only confounder. The log odds of exposure and the log "
                    "{risk} are linear in it. Half of people are exposed, and the {risk_of} "
                    f"{{in_unexposed}} peaks at {HIGHEST_BASE_RISK:.0%}.",
                    **words._asdict(),
                ),
                "Adjusted is the Mantel-Haenszel risk ratio that ever larger samples approach; one "
                "sample's would also have random error. Both groups exist in any band, so in a "
                "random sample positivity fails only by chance, and a large enough one cures that.",
            ],
        }


def _per_ten(s: SimpleNamespace) -> Array:
    return np.where(s.is_age, "per 10 years", "per 10 units")


def _population(s: SimpleNamespace) -> AgedPopulation:
    return AgedPopulation.of(s.effect, s.exposure_link, s.outcome_link)


def _sentence(s: SimpleNamespace, crude: Array, adjusted: Array, bias: Array, thin: Array) -> Array:
    study, rises = Words.traced(s), s.exposure_link > 1
    words = {
        "By": study.by_heading,
        "ratio": study.measure("risk_ratio"),
        "bands": fixed(s.bands, 0),
        "crude": ratio_text(crude),
        "adjusted": ratio_text(adjusted),
        "truth": ratio_text(s.effect),
        "bias": percent_text(np.abs(bias)),
        "side": np.where(bias > 0, "high", "low"),
        "gap": first_of(
            (s.is_age & rises, fill("{exposed} are older on average", **study._asdict())),
            (s.is_age, fill("{exposed} are younger on average", **study._asdict())),
            (rises, fill("{by} is higher on average {in_exposed}", **study._asdict())),
            otherwise=fill("{by} is lower on average {in_exposed}", **study._asdict()),
        ),
        "unrelated": np.where(
            s.exposure_link == 1, study.exposure, fill("the {risk_of}", risk_of=study.risk_of)
        ),
    }
    finding = first_of(
        (
            (s.exposure_link == 1) | (s.outcome_link == 1),
            fill(
                "{By} does not affect {unrelated}, so it is no confounder: any number of bands "
                "gives the true {ratio} of {truth}.",
                **words,
            ),
        ),
        (
            words["adjusted"] == words["truth"],
            fill(
                "With {bands} {noun}, almost no confounding is left: the {ratio} rounds to the "
                "true {truth}.",
                noun=np.where(s.bands == 1, "band", "bands"),
                **words,
            ),
        ),
        (
            s.bands == 1,
            fill(
                "One band is no adjustment: {gap}, which makes the {ratio} of {crude} too {side} "
                "by {bias}.",
                **words,
            ),
        ),
        (
            np.abs(bias) < 0.05,
            fill(
                "With {bands} bands, little confounding is left: the {ratio} of {adjusted} is "
                "too {side} by {bias}.",
                **words,
            ),
        ),
        otherwise=fill(
            "With {bands} bands, the {ratio} of {adjusted} is still too {side} by {bias}, "
            "because within each band {gap}.",
            **words,
        ),
    )
    cost = fill(
        "A sample of {n} has on average {thin} bands with only one group, where positivity fails.",
        n=fixed(s.sample_size, 0),
        thin=number_text(thin, 1),
    )
    return in_a_row(finding, when(thin >= 0.05, cost))
