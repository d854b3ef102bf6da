"""The confounding that is left when a continuous confounder is cut into bands."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from epiwidgets.charts.panel import Panel
from epiwidgets.core.citations import Provenance
from epiwidgets.core.formats import count_text, fill, number_text, percent_text, ratio_text
from epiwidgets.core.primitives import first_of, fixed
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.strata.calculator import Stratified
from epiwidgets.stats.strata.pooling import mantel_haenszel
from epiwidgets.widgets.framework import scene, traits
from epiwidgets.widgets.framework.analysis import direction
from epiwidgets.widgets.framework.base import EpiWidget
from epiwidgets.widgets.framework.scene import whole_rule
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


class ResidualConfounding(EpiWidget):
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
        **options: Any,
    ) -> None:
        study = {"bands": bands, "sample_size": sample_size, "effect": effect}
        links = {"exposure_link": exposure_link, "outcome_link": outcome_link}
        super().__init__({**study, **links}, options)

    @property
    @quietly
    def table(self) -> Stratified:
        """The counts expected in each band."""
        shares = _population(self._as_arrays(self._settings())).in_bands(self.bands)
        edges = np.linspace(YOUNGEST, OLDEST, self.bands + 1)
        labels = [f"{edges[i]:.3g} to {edges[i + 1]:.3g}" for i in range(self.bands)]
        rows = self.sample_size * np.column_stack(shares)
        note = "These are expected counts, not observed ones."
        return Stratified(dict(zip(labels, rows, strict=True)))._described_by(
            Provenance(by="age", notes=(note,))
        )

    def _panels(self) -> tuple[Panel, ...]:
        return BANDS, TRADE_OFF

    def _methods(self) -> list[str]:
        return ["mh-risk_ratio"]

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        most = 1 / HIGHEST_BASE_RISK
        effect = (
            f"The true risk ratio must be from 0.1 to {most:g}, where the highest risk is 100%."
        )
        link = "A ratio for ten years of age must be from 0.1 to 10. No link is 1."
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
        return {
            "title": "Residual confounding",
            "sentence": _sentence(s, crude, adjusted, bias, thin),
            "readouts": [
                scene.readout(
                    "crude", "Crude RR", crude, ratio_text(crude), "ignores age", role="crude"
                ),
                scene.readout(
                    "adjusted",
                    "Adjusted RR",
                    adjusted,
                    ratio_text(adjusted),
                    "within age bands",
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
                    shares, one_group_chances(shares, s.sample_size), s.exposure_link
                ),
                "trade_off": trade_off(ratios, lacking / BAND_COUNTS, s.bands, s.effect),
            },
            "controls": [
                scene.slider("bands", "Age bands", s.bands, (1, MOST_BANDS), 1),
                scene.slider("sample_size", "Sample size", s.sample_size, (20, 2000), 10),
                scene.slider("effect", "True risk ratio", s.effect, (0.2, 4), 0.1),
                scene.slider(
                    "exposure_link", "Exposure OR per 10 years", s.exposure_link, (0.1, 10), 0.1
                ),
                scene.slider(
                    "outcome_link", "Outcome RR per 10 years", s.outcome_link, (0.3, 3), 0.1
                ),
            ],
            "presets": [
                scene.button(
                    name, bands=bands, sample_size=size, exposure_link=link, outcome_link=2
                )
                for name, (bands, size, link) in _STORIES.items()
            ],
            "notes": [
                "A one-group band has no exposed or no unexposed person in the sample, and adds "
                "nothing to the adjusted estimate."
            ],
            "fine_print": [
                f"Age is uniform from {YOUNGEST} to {OLDEST}, is measured without error, and is "
                "the only confounder. The log odds of exposure and the log risk are linear in it. "
                "Half of people are exposed, and the risk in the unexposed peaks at "
                f"{HIGHEST_BASE_RISK:.0%}.",
                "Adjusted is the Mantel-Haenszel risk ratio that ever larger samples approach; one "
                "sample's would also have random error. Both groups exist at every age, so in a "
                "random sample positivity fails only by chance, and a large enough one cures that.",
            ],
        }


def _population(s: SimpleNamespace) -> AgedPopulation:
    return AgedPopulation.of(s.effect, s.exposure_link, s.outcome_link)


def _sentence(s: SimpleNamespace, crude: Array, adjusted: Array, bias: Array, thin: Array) -> Array:
    words = {
        "bands": fixed(s.bands, 0),
        "crude": ratio_text(crude),
        "adjusted": ratio_text(adjusted),
        "truth": ratio_text(s.effect),
        "bias": percent_text(np.abs(bias)),
        "side": np.where(bias > 0, "high", "low"),
        "older": np.where(s.exposure_link > 1, "older", "younger"),
        "unrelated": np.where(s.exposure_link == 1, "exposure", "the risk"),
    }
    finding = first_of(
        (
            (s.exposure_link == 1) | (s.outcome_link == 1),
            fill(
                "Age does not affect {unrelated}, so it is no confounder: any number of bands "
                "gives the true risk ratio of {truth}.",
                **words,
            ),
        ),
        (
            words["adjusted"] == words["truth"],
            fill(
                "With {bands} {noun}, almost no confounding is left: the risk ratio rounds to the "
                "true {truth}.",
                noun=np.where(s.bands == 1, "band", "bands"),
                **words,
            ),
        ),
        (
            s.bands == 1,
            fill(
                "One band is no adjustment. The exposed are {older} on average, which makes the "
                "risk ratio of {crude} too {side} by {bias}.",
                **words,
            ),
        ),
        (
            np.abs(bias) < 0.05,
            fill(
                "With {bands} bands, little confounding is left: the risk ratio of {adjusted} is "
                "too {side} by {bias}.",
                **words,
            ),
        ),
        otherwise=fill(
            "With {bands} bands, the risk ratio of {adjusted} is still too {side} by {bias}, "
            "because within each band the exposed are {older} on average.",
            **words,
        ),
    )
    people = fixed(s.sample_size, 0)
    cost = np.where(
        thin < 0.05,
        fill("In a sample of {n}, a band rarely lacks exposed or unexposed people.", n=people),
        fill(
            "A sample of {n} has on average {thin} bands with no exposed or no unexposed people, "
            "where positivity fails and nothing can be compared.",
            n=people,
            thin=number_text(thin, 1),
        ),
    )
    return fill("{finding} {cost}", finding=finding, cost=cost)
