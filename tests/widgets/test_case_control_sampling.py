"""Which of a cohort's measures each kind of control recovers."""

import numpy as np
import pytest
from scipy import integrate, stats
from support import sentence

import epiwidgets as epi

COHORTS = [(0.04, 2.5, 10, 0.5), (0.08, 0.4, 15, 0.1), (0.1, 5, 30, 0.9), (1e-7, 3, 0.01, 0.3)]


@pytest.mark.parametrize(("rate", "ratio", "years", "share"), COHORTS)
def test_each_design_against_exponential_survival(rate, ratio, years, share):
    groups = stats.expon(scale=1 / (rate * ratio)), stats.expon(scale=1 / rate)
    sizes = np.array([share, 1 - share])
    risks = np.array([group.cdf(years) for group in groups])
    sources = {
        "cumulative": ("odds_ratio", [group.sf(years) for group in groups]),
        "case-cohort": ("risk_ratio", [1, 1]),
        "density": ("rate_ratio", [integrate.quad(group.sf, 0, years)[0] for group in groups]),
    }
    for sampling, (recovered, source) in sources.items():
        widget = epi.CaseControlSampling(
            sampling=sampling,
            base_rate=rate,
            rate_ratio=ratio,
            follow_up=years,
            exposed_share=share,
        )
        cases, controls = 10_000 * sizes * risks, sizes * source
        controls *= cases.sum() / controls.sum()
        expected = cases[0] / cases[1] / (controls[0] / controls[1])
        values = widget.values
        assert values["case_control_odds_ratio"] == pytest.approx(expected, rel=1e-10)
        assert values[recovered] == pytest.approx(expected, rel=1e-10)
        assert [values["exposed_risk"], values["base_risk"]] == pytest.approx(risks, rel=1e-12)
        cells = np.column_stack([cases, controls]).ravel()
        assert list(widget.table._cells) == pytest.approx(cells, rel=1e-10)


def test_its_table_gives_no_risks():
    with pytest.raises(epi.InputError, match="case-control"):
        epi.CaseControlSampling().table.risk_ratio()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "3.49 equals the cohort's odds ratio. It is further from 1 than the rate ratio"),
        ({"rate_ratio": 0.4}, "further from 1"),
        ({"sampling": "case-cohort"}, "1.92 equals the cohort's risk ratio. That needs no rare"),
        ({"sampling": "density"}, "2.50 equals the cohort's rate ratio. That needs no rare"),
        ({"rate_ratio": 1}, "all three ways of sampling give 1"),
        ({"base_rate": 0.001}, "The outcome is rare, at most 2.5% in either group"),
        (
            {"rate_ratio": 1.1},
            "stays well, so the three ways of sampling differ by only 4.1%",
        ),
    ],
)
def test_sentence(settings, words):
    assert words in sentence(epi.CaseControlSampling(**settings))


@pytest.mark.parametrize("rate_ratio", [0.2, 0.9, 1.1, 5])
@pytest.mark.parametrize("base_rate", [0.001, 0.003, 0.01, 0.1])
def test_what_the_sentence_claims_is_so(base_rate, rate_ratio):
    widget = epi.CaseControlSampling(base_rate=base_rate, rate_ratio=rate_ratio)
    risk, rate, odds = (
        abs(np.log(widget.values[f"{name}_ratio"])) for name in ("risk", "rate", "odds")
    )
    assert risk < rate < odds
    assert ("differ by only" in sentence(widget)) == (odds - risk < np.log(1.1))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"base_rate": 0}, "base rate must be"),
        ({"follow_up": 0}, "Follow-up must be"),
        ({"exposed_share": 50}, "write 0.3"),
        ({"base_rate": 4}, "almost no one well"),
        ({"sampling": "case cohort"}, "Did you mean 'case-cohort'"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(epi.InputError, match=words):
        epi.CaseControlSampling(**settings)
