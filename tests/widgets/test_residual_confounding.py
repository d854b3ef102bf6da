"""Bias and thin strata as a continuous confounder is cut into bands."""

import itertools

import numpy as np
import pytest
from scipy import integrate, special
from support import sentence

import epiwidgets as epi


def shares_by_band(bands, effect, exposure_link, outcome_link):
    def cells(age):
        exposed = special.expit(np.log(exposure_link) * (age - 60) / 10)
        risk = 0.2 * outcome_link ** ((age - (80 if outcome_link > 1 else 40)) / 10)
        risks = np.array([effect * risk, 1 - effect * risk, risk, 1 - risk])
        return np.repeat([exposed, 1 - exposed], 2) * risks / 40

    ages = itertools.pairwise(np.linspace(40, 80, bands + 1))
    return np.array([integrate.quad_vec(cells, *band, epsrel=1e-13)[0] for band in ages])


@pytest.mark.parametrize("bands", [1, 2, 7, 20])
@pytest.mark.parametrize("model", [(1, 4, 2), (5, 10, 10), (0.3, 0.1, 1.5), (2, 3, 0.1)])
def test_against_adaptive_integration(bands, model):
    settings = dict(zip(("effect", "exposure_link", "outcome_link"), model, strict=True))
    widget = epi.ResidualConfounding(bands=bands, **settings)
    a, b, c, d = shares = shares_by_band(bands, *model).T
    adjusted = (a * (c + d)).sum() / (c * (a + b)).sum()  # The bands are of one size.
    expected = {
        "crude": a.sum() / (a + b).sum() / (c.sum() / (c + d).sum()),
        "adjusted": adjusted,
        "bias": 100 * (adjusted / model[0] - 1),
    }
    assert {name: widget.values[name] for name in expected} == pytest.approx(expected, rel=1e-8)
    assert np.array(widget.table._cells) == pytest.approx(200 * shares, rel=1e-8)


@pytest.mark.parametrize(("bands", "people"), [(1, 2), (2, 5), (3, 4)])
def test_thin_bands_against_every_possible_sample(bands, people):
    chances = shares_by_band(bands, 1, 4, 2).reshape(-1, 2).sum(axis=1)
    lacking = unmatched = 0
    for sample in itertools.product(range(2 * bands), repeat=people):
        counts = np.bincount(sample, minlength=2 * bands).reshape(bands, 2)
        chance, thin = chances[list(sample)].prod(), counts.min(axis=1) == 0
        lacking += chance * thin.sum()
        unmatched += chance * counts[thin].sum() / people
    values = epi.ResidualConfounding(bands=bands, sample_size=people).values
    assert (values["one_group_bands"], values["unmatched_share"]) == pytest.approx(
        (lacking, unmatched)
    )


def test_bias_falls_and_thin_bands_rise():
    seen = [epi.ResidualConfounding(bands=bands).values for bands in range(1, 21)]
    assert (np.diff([values["bias"] for values in seen]) < 0).all()
    assert (np.diff([values["one_group_bands"] for values in seen]) > 0).all()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "1.34 is still too high by 33.8%, because within each band the exposed are older"),
        ({}, "With 2 bands"),
        (
            {"exposure_link": 0.25},
            "too low by 25.2%, because within each band the exposed are young",
        ),
        ({"outcome_link": 0.5}, "too low by 25.2%, because within each band the exposed are older"),
        ({"bands": 1}, "One band is no adjustment"),
        ({"bands": 10}, "little confounding is left"),
        ({"bands": 20, "sample_size": 60}, "on average 11.9 bands with only one group"),
        ({"exposure_link": 1}, "Age does not affect the exposure"),
        ({"outcome_link": 1}, "Age does not affect the risk"),
    ],
)
def test_sentence(settings, words):
    assert words in sentence(epi.ResidualConfounding(**settings))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"bands": 21}, "whole number from 1 to 20"),
        ({"bands": 2.5}, "whole number from 1 to 20"),
        ({"sample_size": 0}, "sample size"),
        ({"effect": 6}, "highest risk is 100%"),
        ({"outcome_link": 0}, "No link is 1"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(epi.InputError, match=words):
        epi.ResidualConfounding(**settings)
