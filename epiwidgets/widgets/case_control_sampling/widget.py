"""What a case-control study's odds ratio estimates depends on how its controls were sampled."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from epiwidgets.charts.captions import risk_label, share_label
from epiwidgets.charts.panel import Panel
from epiwidgets.core.formats import fill, percent_text, ratio_text
from epiwidgets.core.labels import LabelsArgument, Words
from epiwidgets.core.primitives import choose, first_of
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import CLOSE, odds_ratio, risk_ratio
from epiwidgets.widgets.case_control_sampling.chart import (
    COHORT,
    LONGEST_FOLLOW_UP,
    RATIOS,
    SOURCES,
    cohort_picture,
    ratio_curves,
)
from epiwidgets.widgets.case_control_sampling.formulas import Cohort
from epiwidgets.widgets.framework import scene, traits
from epiwidgets.widgets.framework.simulation import Simulation, titled

_COHORT_SIZE = 10_000
# At this product of a rate and the years of follow-up, 3 in 10 million people are still well.
_MOST_HAZARD = 15
_RARE = 0.1
_RECOVERS = {"cumulative": "odds ratio", "case-cohort": "risk ratio", "density": "rate ratio"}
_STORIES = {
    "Rare disease": (0.001, 2.5, 5),
    "Common disease": (0.04, 2.5, 10),
    "Long follow-up": (0.04, 2.5, 25),
    "Protective": (0.08, 0.4, 15),
}


class CaseControlSampling(Simulation):
    """Sample controls from one cohort in three ways, and see what each odds ratio recovers.

    The readouts are ``case_control_odds_ratio``; the whole cohort's ``odds_ratio``,
    ``risk_ratio`` and ``rate_ratio``; and its ``exposed_risk`` and ``base_risk`` by the end of
    follow-up.

    Parameters
    ----------
    sampling : {"cumulative", "case-cohort", "density"}
        Controls come from the non-cases at the end, from everyone at the start, or from the
        person-time at risk.
    base_rate : float
        Cases per person-year in the unexposed.
    rate_ratio : float
    follow_up : float
        In years.
    exposed_share : float
        The share of the cohort that is exposed. It changes none of the ratios.
    labels : dict, optional
        The example's own words, such as ``{"exposed": "smokers", "outcome": "death"}``.

    Examples
    --------
    >>> values = CaseControlSampling(sampling="case-cohort").values
    >>> round(values["case_control_odds_ratio"], 2), round(values["risk_ratio"], 2)
    (1.92, 1.92)
    """

    _KIND = "CaseControlSampling"
    _IS_STRATIFIED = False

    sampling = traits.one_of(SOURCES)
    base_rate = traits.number()
    rate_ratio = traits.number()
    follow_up = traits.number()
    exposed_share = traits.number()

    def __init__(
        self,
        *,
        sampling: str = "cumulative",
        base_rate: float = 0.04,
        rate_ratio: float = 2.5,
        follow_up: float = 10.0,
        exposed_share: float = 0.5,
        labels: LabelsArgument = None,
        **options: Any,
    ) -> None:
        cohort = {"base_rate": base_rate, "rate_ratio": rate_ratio, "follow_up": follow_up}
        super().__init__(
            {"sampling": sampling, **cohort, "exposed_share": exposed_share}, labels, options
        )

    @property
    @quietly
    def table(self) -> TwoByTwo:
        """The cases expected in a cohort of 10,000, and as many controls."""
        s = self._as_arrays(self._settings())
        a, b, c, d = (
            _COHORT_SIZE * n for n in _cohort(s).case_control_table(s.follow_up, s.sampling)
        )
        note = (
            f"These are expected counts, not observed ones. With {self.sampling} sampling, their "
            f"odds ratio estimates the cohort's {_RECOVERS[self.sampling]}."
        )
        return TwoByTwo(a, b, c, d, design="case-control")._described_by(
            self._table_provenance(note)
        )

    def _panels(self) -> tuple[Panel, ...]:
        return COHORT, RATIOS

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        rate = "The base rate must be from 0.0000001 to 10. For 4 per 100 person-years, write 0.04."
        share = "The share exposed must be from 0.001 to 0.999. For 30%, write 0.3."
        hazard = s.base_rate * np.maximum(s.rate_ratio, 1) * s.follow_up
        return [
            scene.outside("base_rate", s.base_rate, 1e-7, 10, rate),
            scene.ratio_rule("rate_ratio", s.rate_ratio),
            scene.outside(
                "follow_up", s.follow_up, 0.01, 100, "Follow-up must be from 0.01 to 100 years."
            ),
            scene.outside("exposed_share", s.exposed_share, 0.001, 0.999, share),
            scene.Rule(
                ("base_rate", "rate_ratio", "follow_up"),
                hazard > _MOST_HAZARD + 1e-9,
                "That would leave almost no one well in one of the groups, to serve as a control. "
                "Choose a lower rate or a shorter follow-up.",
            ),
        ]

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        cohort, words = _cohort(s), Words.traced(s)
        names = _ratio_names(words)
        whole, study = cohort.table(s.follow_up), cohort.case_control_table(s.follow_up, s.sampling)
        ratios = {
            "cumulative": odds_ratio(whole).value,
            "case-cohort": risk_ratio(whole).value,
            "density": s.rate_ratio,
        }
        estimate = odds_ratio(study).value
        risks = {
            "exposed_risk": (risk_label(words, words.in_exposed), whole.exposed_risk),
            "base_risk": (risk_label(words, words.in_unexposed), whole.base_risk),
        }
        return {
            "title": titled("Case-control sampling", s),
            "sentence": _sentence(s, whole, estimate, ratios),
            "readouts": [
                scene.readout(
                    "case_control_odds_ratio",
                    "Case-control OR",
                    estimate,
                    ratio_text(estimate),
                    fill("{sampling} sampling", sampling=s.sampling),
                    role="odds",
                ),
                *(
                    scene.readout(
                        measure.replace(" ", "_"),
                        fill("Cohort {measure}", measure=names[name]),
                        ratios[name],
                        ratio_text(ratios[name]),
                        np.where(s.sampling == name, "what the OR recovers", "for comparison"),
                        minor=name == "cumulative",
                    )
                    for name, measure in _RECOVERS.items()
                ),
                *(
                    scene.readout(name, label, risk, percent_text(risk), minor=True)
                    for name, (label, risk) in risks.items()
                ),
            ],
            "charts": {
                "cohort": cohort_picture(
                    cohort, s.follow_up, s.sampling, study, s.short_groups, words
                ),
                "ratios": ratio_curves(cohort, s.follow_up, s.sampling, s.rate_ratio, names),
            },
            "controls": [
                scene.choice(
                    "sampling", "Sampling", s.sampling, {k: k.capitalize() for k in SOURCES}
                ),
                scene.slider("base_rate", "Base rate, per year", s.base_rate, (0.001, 0.1), 0.001),
                scene.slider("rate_ratio", "Rate ratio", s.rate_ratio, (0.2, 5), 0.1),
                scene.slider(
                    "follow_up", "Follow-up, years", s.follow_up, (1, LONGEST_FOLLOW_UP), 0.5
                ),
                scene.slider(
                    "exposed_share", share_label(words), s.exposed_share, (0.1, 0.9), 0.01
                ),
            ],
            "presets": [
                scene.button(name, base_rate=rate, rate_ratio=ratio, follow_up=years)
                for name, (rate, ratio, years) in _STORIES.items()
            ],
            "notes": [],
            "fine_print": [
                "A closed cohort with constant rates, fixed exposure, no confounding, no losses "
                "and no competing risks, so that risk = 1 − exp(−rate × years). Every case is "
                "found, and controls are picked without regard to exposure. The numbers come from "
                "expected counts, with no sampling error.",
                "Case-cohort and density controls may also become cases. Density controls are "
                "drawn in proportion to person-time; if they are matched to cases on time, the "
                "analysis must be matched too.",
            ],
        }


def _ratio_names(words: Words) -> dict[str, Array]:
    return {sampling: words.measure(measure) for sampling, measure in _RECOVERS.items()}


def _cohort(s: SimpleNamespace) -> Cohort:
    return Cohort.from_rates(s.exposed_share, s.base_rate, s.rate_ratio)


def _sentence(s: SimpleNamespace, whole: Cells, estimate: Array, ratios: dict[str, Array]) -> Array:
    # The rate ratio lies between these two, so their gap is the widest.
    odds, risk = ratios["cumulative"], ratios["case-cohort"]
    gap = np.maximum(odds / risk, risk / odds) - 1
    highest = np.maximum(whole.exposed_risk, whole.base_risk)
    names = _ratio_names(Words.traced(s))
    words = {
        "risk_ratio": names["case-cohort"],
        "risk_of": s.word_risk_of,
        "faster": np.where(s.rate_ratio > 1, s.word_exposed, s.word_unexposed),
        "odds": ratio_text(odds),
        "highest": percent_text(highest),
        "gap": percent_text(gap),
    }
    agreement = "the three ways of sampling differ by only {gap}."
    sequel = first_of(
        (s.rate_ratio == 1, "With no effect, all three ways of sampling give 1."),
        (
            (gap < CLOSE) & (highest <= _RARE),
            fill(
                "The outcome is rare, at most {highest} in either group, so " + agreement, **words
            ),
        ),
        (
            gap < CLOSE,
            fill("Nearly the same share of each group stays well, so " + agreement, **words),
        ),
        (
            s.sampling == "cumulative",
            fill(
                "It is further from 1 than the rate ratio and the {risk_ratio}, because {faster} "
                "run short of non-cases.",
                **words,
            ),
        ),
        otherwise=fill(
            "That needs no rare disease: the {risk_of} reaches {highest}, and cumulative sampling "
            "would give {odds}.",
            **words,
        ),
    )
    return fill(
        "With controls from {source}, the case-control odds ratio of {estimate} equals the "
        "cohort's {measure}. {sequel}",
        source=choose(s.sampling, SOURCES),
        estimate=ratio_text(estimate),
        measure=choose(s.sampling, names),
        sequel=sequel,
    )
