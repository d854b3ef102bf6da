"""The browser computes what Python computes, in the widgets that model a concept."""

import pytest
from every_widget import LABELS, SIMULATIONS
from hypothesis import example, given, settings
from hypothesis import strategies as st
from parity import check

import epiwidgets as epi


def steps(low, high, per_unit):
    """The values of a slider, with its two ends more often than the rest."""
    first, last = round(low * per_unit), round(high * per_unit)
    return (st.sampled_from([first, last]) | st.integers(first, last)).map(lambda n: n / per_unit)


def options_of(**strategies):
    return given(options=st.fixed_dictionaries(strategies))


arrows = st.just(0) | steps(-0.5, 0.5, 100)
links = st.just(1) | steps(0.1, 10, 10)


@settings(max_examples=30)
@options_of(
    sampling=st.sampled_from(["cumulative", "case-cohort", "density"]),
    base_rate=steps(0.001, 0.1, 1000),
    rate_ratio=st.just(1) | steps(0.2, 5, 10),
    follow_up=steps(1, 30, 2),
    exposed_share=steps(0.1, 0.9, 100),
)
@example(options={"base_rate": 10, "rate_ratio": 100, "follow_up": 0.01})
@example(options={"base_rate": 1e-7, "rate_ratio": 1e-6, "follow_up": 100})
@example(options={"base_rate": 4})
def test_case_control_sampling(runner_page, options):
    check(runner_page, epi.CaseControlSampling, options)


@settings(max_examples=30)
@options_of(
    role=st.sampled_from(["confounder", "mediator", "collider"]),
    adjust=st.booleans(),
    direct_effect=arrows,
    exposure_link=arrows,
    outcome_link=arrows,
)
@example(options={"direct_effect": 0.6})
def test_causal_roles(runner_page, options):
    check(runner_page, epi.CausalRoles, options)


@settings(max_examples=30)
@options_of(
    exposed_size=steps(2, 200, 1),
    unexposed_size=steps(2, 200, 1),
    exposed_risk=steps(0.005, 0.6, 200),
    base_risk=steps(0.005, 0.6, 200),
    correction=st.sampled_from(["always", "if-zero"]),
)
@example(options={"exposed_size": 1000, "exposed_risk": 0.9999, "base_risk": 0.0001})
@example(options={"exposed_size": 2.5})
def test_sparse_data(runner_page, options):
    check(runner_page, epi.SparseData, options)


@settings(max_examples=30)
@options_of(
    bands=steps(1, 20, 1),
    sample_size=steps(2, 2000, 1),
    effect=steps(0.1, 5, 10),
    exposure_link=links,
    outcome_link=links,
)
@example(options={"bands": 20, "sample_size": 1_000_000})
@example(options={"bands": 0})
def test_residual_confounding(runner_page, options):
    check(runner_page, epi.ResidualConfounding, options)


@pytest.mark.parametrize("kind", SIMULATIONS)
def test_a_lecturers_own_words(runner_page, kind):
    check(runner_page, kind, {"labels": {**LABELS, "good": True}})
