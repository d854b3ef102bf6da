"""Adjusting for more than age, standards in tables, ratios between groups, and trends."""

import numpy as np
import pandas as pd
import pytest
import vl_convert
from support import HOSTILE, assert_as_printed

import epiwidgets as epi

AGES = ["0-64", "65+"]
TOWNS = pd.DataFrame(
    {
        "town": list("AAAABBBB"),
        "sex": list("FFMM") * 2,
        "age": AGES * 4,
        "n": [30, 120, 20, 80, 20, 40, 120, 480],
        "pop": [30000, 6000, 10000, 2000, 20000, 2000, 60000, 12000],
    }
)


def rates(data=TOWNS, **options):
    given = {"age": "age", "events": "n", "population": "pop", "by": "town", "standard": "total"}
    return epi.standardize(data, **given | options)


def by_age(rows):
    sums = rows.groupby("age")[["n", "pop"]].sum()
    return epi.Rates(sums["n"].tolist(), sums["pop"].tolist(), AGES)


def test_age_and_sex_together():
    assert rates()["adjusted_rate"].round().tolist() == [493, 723]
    result = rates(adjust="sex")
    assert result["adjusted_rate"].round(1).tolist() == [640.8, 640.8]
    assert "age and sex" in repr(result)
    indirect = rates(adjust="sex", standard=None, reference=TOWNS)
    assert indirect["smr"].tolist() == pytest.approx([1, 1])


def test_a_standard_with_only_ages_weights_the_sexes_equally():
    each = rates(by=["town", "sex"], standard="us-2000")["adjusted_rate"]
    assert rates(adjust="sex", standard="us-2000")["adjusted_rate"][0] == pytest.approx(
        each[:2].mean()
    )


def test_a_group_that_lacks_a_sex_has_no_rate():
    result = rates(TOWNS[:6], adjust="sex")
    assert result["adjusted_rate"].isna().tolist() == [False, True]
    assert "65+ (M)" in result["note"][1]


def test_a_standard_in_a_frame_or_a_file(saved):
    expected, frame = rates(standard="segi-1960"), epi.datasets.standard_population("segi-1960")
    path = saved("Age group,World\nTotal,100\n65+,7\n0-64,93\n")
    for standard in (frame, path, str(path)):
        assert rates(standard=standard)["upper"].tolist() == pytest.approx(
            expected["upper"].tolist()
        )
    assert by_age(TOWNS[:4]).direct(frame).value == pytest.approx(expected["adjusted_rate"][0])
    own = rates(standard=TOWNS[::-1], adjust="sex")
    assert own["adjusted_rate"].round(1).tolist() == [640.8, 640.8]


def test_ratios_are_those_of_the_calculator():
    result = rates(compare="A", standard="us-2000")
    ratio = by_age(TOWNS[4:]).ratio(by_age(TOWNS[:4]), "us-2000")
    numbers = result[["ratio", "ratio_lower", "ratio_upper"]].to_numpy()
    assert numbers[1] == pytest.approx([ratio.value, ratio.lower, ratio.upper])
    assert numbers[0] == pytest.approx([1, np.nan, np.nan], nan_ok=True)
    assert f"a ratio of {ratio.value:.2f}" in result.interpret()
    assert f"{ratio.value:.2f} (" in vl_convert.vegalite_to_svg(epi.plot(result).to_dict())


def test_ratios_stay_within_the_other_groups():
    assert rates(by=["town", "sex"], compare="F")["ratio"].tolist() == pytest.approx([1, 2, 1, 2])
    with pytest.raises(epi.InputError, match="not a group"):
        rates(compare="C")


def test_a_total_keeps_its_row_and_is_counted_once():
    both = TOWNS[:4].groupby(["town", "age"], as_index=False).sum().assign(sex="Both sexes")
    result = rates(pd.concat([both, TOWNS]), by=["town", "sex"], compare={"sex": "F"})
    assert result["sex"].tolist() == ["Both sexes", "F", "M", "F", "M"]
    assert "total" in result["note"][0]
    assert result["ratio_lower"].notna().tolist() == [False, False, True, False, True]
    older = TOWNS.assign(pop=TOWNS["pop"] * [1, 1, 1, 1, 1, 3, 1, 3])
    plain, full = (rates(t, by=["town", "sex"]) for t in (older, pd.concat([both, older])))
    assert full["adjusted_rate"][1:].tolist() == pytest.approx(plain["adjusted_rate"].tolist())


def simulated(groups, years, seed, change=-0.02):
    rows = pd.MultiIndex.from_product([groups, years, AGES], names=["town", "year", "age"])
    rows = rows.to_frame(index=False)
    is_old = rows["age"] == "65+"
    rows["pop"] = np.where(is_old, 2000, 30_000) * (1 + (rows["year"] - years[0]) // 3)
    mean = rows["pop"] * np.where(is_old, 0.03, 0.001) * (1 + change) ** (rows["year"] - years[0])
    return rows.assign(n=np.random.default_rng(seed).poisson(mean))


def test_coverage_of_the_ratio():
    rows = simulated(range(600), [2000, 2010], seed=1)
    result = rates(rows, by=["town", "year"], compare={"year": 2000}).query("year == 2010")
    is_covered = (result["ratio_lower"] < 0.98**10) & (result["ratio_upper"] > 0.98**10)
    assert 0.93 < is_covered.mean() < 0.97


def test_seer_stats_annual_percent_change(shared):
    """SEER*Stat's method, worked with statsmodels on CDC WONDER's deaths from pancreatic cancer."""
    columns = {"age": "Ten-Year Age Groups", "events": "Deaths", "population": "Population"}
    path = shared / "wonder_pancreas_by_age_year.txt"
    change = epi.annual_change(rates(path, by="Year", standard="us-2000", **columns), year="Year")
    printed = {"annual_change": "0.22615", "lower": "0.17074", "upper": "0.28159"}
    for column, text in printed.items():
        assert_as_printed(change[column][0], text)


@pytest.mark.parametrize("method", ["gamma", "tiwari", "dobson"])
def test_the_change_is_a_weighted_regression(method):
    models = pytest.importorskip("statsmodels.api")
    rows = simulated(["A"], range(2000, 2008), seed=2)
    parts = rows.assign(step=np.where(rows["age"] == "65+", 0.2, 0.8) / rows["pop"])
    rate, variance = (
        (parts["step"] ** k * parts["n"]).groupby(parts["year"]).sum() for k in (1, 2)
    )
    fit = models.WLS(
        np.log(rate.values), models.add_constant(rate.index.values), rate**2 / variance
    ).fit()
    yearly = rates(rows, by="year", standard=[0.8, 0.2], method=method, level=0.9)
    row = epi.annual_change(yearly.sort_values("events")).iloc[0]
    expected = 100 * np.expm1([fit.params[1], *fit.conf_int()[1]])
    assert row.tolist()[:4] == pytest.approx([*expected, fit.pvalues[1]])


def test_zeros_gaps_and_bends_are_noted():
    rows = simulated(["bent", "gap", "steady", "zero"], range(2000, 2012), seed=3)
    rows.loc[(rows["town"] == "zero") & (rows["year"] == 2003), "n"] = 0
    rows.loc[rows["town"] == "bent", "n"] *= 1 + (rows["year"] - 2006).abs()
    rows = rows[(rows["town"] != "gap") | (rows["year"] != 2005) | (rows["age"] == "65+")]
    change = epi.annual_change(rates(rows, by=["town", "year"]))
    assert change["annual_change"].isna().tolist() == [False, False, False, True]
    bent, gap, steady, zero = change["note"]
    assert ("not steady" in bent, "2005" in gap, steady, "2003" in zero) == (True, True, "", True)
    assert (
        f"In steady, the adjusted rate fell by {-change['annual_change'][2]:.2f}%"
        in change.interpret()
    )
    assert "ΣP / ΣQ" in change.explain()


def test_names_stay_text_in_a_trend():
    yearly = rates(simulated([HOSTILE, "B"], range(2000, 2005), seed=4), by=["town", "year"])
    change = epi.annual_change(yearly)
    assert "<script" not in change._repr_html_() + change.explain()._repr_html_()
    assert "% a year" in vl_convert.vegalite_to_svg(epi.plot(change).to_dict())
