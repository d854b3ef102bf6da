"""Coronary deaths of British doctors (Doll and Hill 1966), checked against Poisson regression."""

import numpy as np
import pytest
from reference_values import reference
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

import epiwidgets as epi

DOCTORS = epi.datasets.british_doctors()
AGE = np.repeat(np.eye(5), 2, axis=0)


def fit(design):
    events, time = np.reshape(DOCTORS.counts, (-1, 2)).T
    return GLM(events, design, family=Poisson(), exposure=time).fit(tol=1e-12)


def test_the_bundled_counts_are_those_of_the_reference():
    assert DOCTORS.counts == reference("person_time")["cases"][0]["input"]["strata"]


def test_the_tests_are_those_of_poisson_regression():
    smoking = np.tile([1, 0], 5)[:, None]
    common = fit(np.hstack([AGE, smoking]))
    homogeneity = DOCTORS.homogeneity()
    assert (homogeneity.statistic, homogeneity.df) == pytest.approx((common.pearson_chi2, 4))
    assert DOCTORS.test().statistic == pytest.approx(fit(AGE).score_test(smoking)[0].item())


def test_the_reading_leads_with_the_strata():
    assert DOCTORS.interpret().startswith("The rate ratio for ")
    assert "as high as 5.74" in DOCTORS.interpret()
