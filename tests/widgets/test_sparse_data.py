"""Zero cells and the 0.5 correction, against a list of every possible table."""

import numpy as np
import pytest
from scipy import special, stats
from support import sentence

import epiwidgets as epi
from epiwidgets.core.tracing import quietly
from epiwidgets.widgets.sparse_data.formulas import Binomial, Study

STUDIES = [
    (20, 20, 0.15, 0.05),
    (2, 2, 0.5, 0.5),
    (10, 200, 0.01, 0.02),
    (7, 3, 0.9, 0.6),
    (2, 1000, 0.9999, 0.0001),
    (1000, 300, 0.5, 0.3),
]


def widget_of(study, correction="always"):
    names = ("exposed_size", "unexposed_size", "exposed_risk", "base_risk")
    return epi.SparseData(**dict(zip(names, study, strict=True)), correction=correction)


@quietly
def every_table(study, correction):
    """Each table's chance, and its log odds ratio without and with the correction."""
    n1, n0, r1, r0 = study
    a, c = (grid.ravel() for grid in np.meshgrid(np.arange(n1 + 1), np.arange(n0 + 1)))
    b, d = n1 - a, n0 - c
    half = np.where((a * b * c * d == 0) | (correction == "always"), 0.5, 0)
    corrected = np.log((a + half) * (d + half) / ((b + half) * (c + half)))
    chances = stats.binom.pmf(a, n1, r1) * stats.binom.pmf(c, n0, r0)
    return chances, np.log(a * d / (b * c)), corrected


@pytest.mark.parametrize("correction", ["always", "if-zero"])
@pytest.mark.parametrize("study", STUDIES)
def test_readouts(study, correction):
    chances, plain, corrected = every_table(study, correction)
    truth, kept = special.logit(study[2]) - special.logit(study[3]), np.isfinite(plain)
    expected = {
        "odds_ratio": np.exp(truth),
        "zero_chance": chances[~kept].sum(),
        "bias": chances @ (corrected - truth),
        "mean_squared_error": chances @ (corrected - truth) ** 2,
        "discard_bias": np.average(plain[kept] - truth, weights=chances[kept]),
        "discard_mean_squared_error": np.average((plain[kept] - truth) ** 2, weights=chances[kept]),
    }
    assert widget_of(study, correction).values == pytest.approx(expected, rel=1e-9, abs=1e-11)


@pytest.mark.parametrize("correction", ["always", "if-zero"])
@pytest.mark.parametrize("study", STUDIES)
@quietly
def test_histograms(study, correction):
    chances, plain, corrected = every_table(study, correction)
    model = Study(Binomial.of(study[0], study[2]), Binomial.of(study[1], study[3]))
    failed = plain == -np.inf, plain == np.inf, np.isnan(plain)
    assert model.failures() == pytest.approx([chances[each].sum() for each in failed])
    edges = [-99, *(np.arange(1, 9) - 4.5) * 0.7, 99]
    for found, values in zip(model.histograms(correction, 0.7, 9), (plain, corrected), strict=True):
        kept = np.isfinite(values)
        expected, _ = np.histogram(values[kept], edges, weights=chances[kept])
        # Counts with a chance under one in a million are not drawn.
        assert found == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ((20, 20, 0.15, 0.05), "In 38.3% of such studies"),
        ((20, 20, 0.15, 0.05), "the bias is toward 1"),
        ((20, 20, 0.05, 0.15), "the bias is toward 1"),
        ((10, 200, 0.01, 0.02), "biased past 1"),
        ((10, 200, 0.01, 0.01), "an effect out of none"),
        ((10, 200, 0.02, 0.01), "away from 1"),
        ((20, 20, 0.1, 0.1), "there is no bias"),
        ((200, 200, 0.15, 0.05), "Fewer than 1 in 1,000"),
        ((200, 200, 0.15, 0.05), "there is little bias"),
        ((2, 2, 0.005, 0.005), "Nearly every"),
    ],
)
def test_sentence(study, words):
    assert words in sentence(widget_of(study))


def test_sizes_are_ints():
    assert repr(epi.SparseData(exposed_size=30.0).exposed_size) == "30"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"exposed_size": 2.5}, "whole number"),
        ({"exposed_size": 1e300}, "whole number"),
        ({"unexposed_size": 1}, "from 2 to 1,000"),
        ({"base_risk": 0}, "A risk must be"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(epi.InputError, match=words):
        epi.SparseData(**settings)
