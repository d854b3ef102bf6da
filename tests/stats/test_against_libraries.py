"""Exact tests against scipy, and the long form against statsmodels."""

import numpy as np
import pytest
from scipy import stats

import epiwidgets as epi


@pytest.mark.parametrize("cells", [(43, 11, 3, 18), (1, 9, 6, 4), (0, 5, 3, 2), (5, 5, 5, 5)])
def test_midp_for_a_table(cells):
    a, b, c, d = cells
    count = stats.hypergeom(a + b + c + d, a + c, a + b)
    tail = min(count.cdf(a), count.sf(a - 1)) - count.pmf(a) / 2
    assert epi.TwoByTwo(*cells).test(method="midp").p_value == pytest.approx(2 * tail)


def test_the_exact_test_of_rates_agrees_with_the_exact_limits():
    table = epi.PersonTime(41, 28010, 15, 19017)
    level = 1 - table.test(method="exact").p_value
    assert table.rate_ratio(method="exact", level=level).lower == pytest.approx(1)
    assert epi.PersonTime(0, 5, 0, 9).test(method="midp").p_value == 1


def test_a_rate_ratio_standardized_to_the_exposed_is_observed_over_expected():
    doctors = epi.datasets.british_doctors()
    a, t1, c, t0 = np.transpose(doctors.counts)
    found = doctors.rate_ratio(method="standardized", weights="exposed")
    assert found.value == pytest.approx(a.sum() / (t1 @ (c / t0)))
    one_sided = epi.StratifiedPersonTime({"a": (3, 10, 2, 10), "b": (1, 5, 0, 0)})
    assert "no person-time in stratum b" in one_sided.rate_ratio(method="standardized").notes[0]


def test_the_long_form_goes_back_through_tabulate():
    table = epi.datasets.whickham()
    columns = {"exposure": "exposed", "outcome": "case", "by": "stratum", "count": "count"}
    assert epi.tabulate(table.counts_frame(), **columns).counts == table.counts


def test_the_long_form_gives_the_matching_models():
    sm, smf = map(pytest.importorskip, ["statsmodels.api", "statsmodels.formula.api"])

    def assert_matches(model, term, ours):
        fit = model.fit(tol=1e-12)
        theirs = np.exp([fit.params[term], *fit.conf_int().loc[term]])
        assert theirs == pytest.approx([ours.value, ours.lower, ours.upper], rel=1e-6)

    table = epi.Stratified([(30, 170, 12, 388), (66, 84, 25, 275)], design="case-control")
    cells = table.counts_frame()
    options = {"family": sm.families.Binomial(), "freq_weights": cells["count"]}
    assert_matches(smf.glm("case ~ exposed", cells, **options), "exposed", table.crude.odds_ratio())
    model = smf.glm("case ~ exposed * stratum", cells, **options)
    assert_matches(model, "exposed:stratum[T.2]", table.interaction(measure="multiplicative"))

    doctors = epi.datasets.british_doctors().crude
    groups = epi.datasets.british_doctors().counts_frame()
    options = {"family": sm.families.Poisson(), "exposure": groups["time"]}
    assert_matches(smf.glm("events ~ exposed", groups, **options), "exposed", doctors.rate_ratio())
