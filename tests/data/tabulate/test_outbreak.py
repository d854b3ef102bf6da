"""Several exposures, doses and matched sets, from a line list."""

import math

import numpy as np
import pandas as pd
import pytest
from support import HOSTILE

import epiwidgets as epi

OSWEGO = epi.datasets.oswego()
FOODS = ["milk", "chocolate.ice.cream", "vanilla.ice.cream", "cakes"]
STEGEN = "tira wmousse dmousse beer redjelly fruitsalad tomato mince salmon horseradish"
STEGEN = [*STEGEN.split(), "chickenwin", "roastbeef", "pork"]


@pytest.mark.parametrize("options", [{}, {"by": "sex"}, {"design": "case-control"}], ids=str)
def test_each_row_is_the_exposure_on_its_own(options):
    table = epi.tabulate(OSWEGO, exposure=FOODS, outcome="ill", **options)
    frame = table.to_frame().set_index("exposure")
    assert list(frame.index) == list(table.tables)
    assert frame.value.is_monotonic_decreasing
    assert frame.missing.to_dict() == dict.fromkeys(FOODS, 0) | {"chocolate.ice.cream": 1}
    assert frame.share_of_cases["vanilla.ice.cream"] == 43 / 46
    assert frame.exposed_risk.isna().all() == ("design" in options)
    for food in FOODS:
        alone = epi.tabulate(OSWEGO, exposure=food, outcome="ill", **options)
        assert repr(table.tables[food]) == repr(alone)
        ratio = alone.odds_ratio() if "design" in options else alone.risk_ratio()
        assert frame.lower[food] == ratio.lower
    for text in repr(table), table.interpret(), table.explain(), epi.plot(table).to_json():
        assert f"{frame.value.max():.2f}" in text


def test_stegen(shared):
    path = shared / "stegen.csv"
    table = epi.tabulate(path, exposure=STEGEN, outcome="ill")
    frame = table.to_frame().set_index("exposure")
    assert frame.value[:2].round(2).to_dict() == {"tira": 18.31, "dmousse": 4.50}
    told = epi.tabulate(path, exposure=STEGEN, outcome="ill", missing=9).to_frame()
    pd.testing.assert_frame_equal(frame, told.set_index("exposure"))
    assert sum(" is 9" in note for note in table.notes) == 3
    doses = epi.tabulate(path, exposure="tportion", outcome="ill", levels=[0, 1, 2, 3])
    assert [round(ratio, 2) for ratio in doses.risk_ratios().values()] == [15.96, 21.33, 20.20]


MEAL = pd.DataFrame(
    {
        "ill": [1, 1, 1, 0, 0, 0, None],
        "pork": [1, 1, 9, 0, 1, 9, 1],
        "portions": [0, 1, 2, 0, 1, 2, 0],
        "water": 1,
        HOSTILE: ["Y", "N", "don't know", "Y", "N", None, "N"],
    }
)


@pytest.mark.parametrize("options", [{}, {"exposed": {"pork": 1}}, {"missing": {"pork": 9}}])
def test_an_awkward_column_does_not_stop_the_rest(options):
    with pytest.warns(epi.DataWarning, match="portions is not in the table"):
        table = epi.tabulate(MEAL, exposure=list(MEAL), outcome="ill", **options)
    assert list(table.tables) == ["pork", HOSTILE, "water"]
    assert table.tables["pork"].counts == (2, 1, 0, 1)
    frame = table.to_frame().set_index("exposure")
    assert frame.missing[:3].tolist() == [2, 2, 0]
    assert frame.value["pork"] == math.inf > frame.lower["pork"] > 0
    assert "0" in frame.note["portions"]
    assert "Left out 1 row with no value of ill." in table.notes
    assert "<b>" not in table._repr_html_() + table.interpret()._repr_html_()


def test_a_dict_names_the_exposures():
    table = epi.tabulate(MEAL, exposure={"pork": "roast pork"}, outcome="ill")
    assert "roast pork" in table.interpret()
    assert "roast pork" in table.tables["pork"].interpret()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exposure": []}, "empty list"),
        ({"exposure": ["pork", "Pork"]}, "twice"),
        ({"exposure": ["pork", "prok"]}, "prok"),
        ({"exposure": ["portions"]}, "not yes and no"),
        ({"exposure": ["pork"], "missing": {"prok": 9}}, "missing names"),
        ({"exposure": ["pork"], "levels": [0, 1]}, "one exposure at a time"),
        ({"exposure": "water", "matched": "ill", "by": "pork"}, "list both"),
    ],
)
def test_a_wrong_call_gets_a_remedy(options, message):
    with pytest.raises(epi.InputError, match=message):
        epi.tabulate(MEAL, outcome="ill", **options)


def test_rates_by_level():
    rows = pd.DataFrame({"dose": [0, 1, 2] * 2, "n": [3, 7, 20, 4, 9, 11], "years": range(90, 96)})
    rows["sex"] = list("FFFMMM")
    table = epi.tabulate(rows, exposure="dose", cases="n", time="years", levels=[0, 1, 2], by="sex")
    assert (table.events, table.time) == ([[3, 7, 20], [4, 9, 11]], [[90, 91, 92], [93, 94, 95]])
    assert f"{table.rate_ratios()['2']:.2f}" in epi.plot(table).to_json()


def pairs():
    exposed = np.repeat([[1, 1], [1, 0], [0, 1], [0, 0]], [4, 9, 3, 2], axis=0)
    return pd.DataFrame({"set": np.arange(36) // 2, "case": [1, 0] * 18, "x": exposed.ravel()})


MATCHED = {"exposure": "x", "outcome": "case", "matched": "set"}


def test_pairs_and_a_pair_that_lost_a_member():
    assert epi.tabulate(pairs(), **MATCHED).counts == (4, 9, 3, 2)
    broken = epi.tabulate(pairs()[1:], **MATCHED)
    assert broken.counts == (3, 9, 3, 2)
    assert "1 set" in broken.notes[-1]
    several = epi.tabulate(pairs().assign(y=1 - pairs().x), **MATCHED | {"exposure": ["y", "x"]})
    assert several.to_frame().value.tolist() == pytest.approx([3, 1 / 3])


def test_several_controls_make_matched_strata():
    rows = pd.concat([pairs(), pairs().query("case == 0")])
    table = epi.tabulate(rows, **MATCHED)
    assert (type(table), table.matched, table.design) == (epi.Stratified, True, "case-control")
    assert table.odds_ratio().value == pytest.approx(3)
    doses = epi.tabulate(rows, **MATCHED, levels=[0, 1])
    assert "3.00" in doses.interpret()
    assert "rude" not in repr(doses)


def test_sets_matched_on_exposure_are_a_cohort():
    table = epi.tabulate(pairs(), exposure="case", outcome="x", matched="set")
    assert table.risk_ratio().value == pytest.approx(13 / 7)
    assert "1.86" in table.interpret()
