"""What all widgets share."""

import copy
import gc
import json
import re
import weakref
from xml.etree import ElementTree

import altair as alt
import ipywidgets
import numpy as np
import pytest
from every_widget import KINDS

import epiwidgets as epi
from epiwidgets.charts.offline import offline


@pytest.mark.parametrize("kind", KINDS)
def test_chart_is_a_valid_altair_chart_that_shows_itself(kind):
    chart = kind().chart.properties(title="Figure 1")
    json.dumps(chart.to_dict(validate=True), allow_nan=False)
    svg = chart._repr_mimebundle_()[0]["image/svg+xml"]
    assert "Figure 1" in svg
    assert svg.count("<text") > 10
    assert "NaN" not in svg
    assert alt.renderers.active == "default"


def test_panels_side_by_side_are_laid_out_by_their_own_size():
    svg = epi.StratifiedExplorer().chart._repr_mimebundle_()[0]["image/svg+xml"]
    places = {
        text.text: [float(n) for n in re.findall(r"-?[\d.]+", text.get("transform"))]
        for text in ElementTree.fromstring(svg).findall(".//{*}text")
    }
    assert "Small stones" in places  # not cut short
    assert places["0.94 (0.88 to 1.02)"][0] > 250
    assert places["Probability in percutaneous removals"][1] > 215


def test_offline_charts_combine_and_give_way_to_a_chosen_renderer():
    plain = alt.Chart(alt.Data(values=[{"x": 1}])).mark_point().encode(x="x:Q")
    chart = offline(plain)
    for combined in (chart + plain, chart | plain, chart & plain):
        assert "image/svg+xml" in combined._repr_mimebundle_()[0]
    assert list(plain._repr_mimebundle_()) == ["text/html"]
    with alt.renderers.enable("json"):
        assert "application/json" in chart._repr_mimebundle_()[0]


@pytest.mark.parametrize("kind", KINDS)
def test_every_preset_names_its_methods(kind):
    widget = kind()
    for preset in [{"settings": {}}, *widget._current_scene()["presets"]]:
        widget.reset()
        widget.update(**preset["settings"])
        assert all(method["citations"] for method in widget._usage()["methods"])


def test_the_methods_follow_the_settings():
    widget = epi.StratifiedExplorer(epi.datasets.oral_contraceptives(), weighting="woolf")
    assert widget._methods() == ["wald-odds_ratio", "woolf", "cmh", "breslow-day"]
    assert widget._usage()["sources"] == [widget.table.citation]
    assert "mh-risk_ratio" in epi.Confounding(measure="risk_ratio")._methods()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: epi.OddsRiskGap(base_risk=0.6), "base_risk=0.6 with risk_ratio=2.0.* 120%"),
        (lambda: epi.OddsRiskGap(base_risk=30), "For 30%, write 0.3"),
        (lambda: epi.OddsRiskGap(risk_ratio=0), "must be positive"),
        (lambda: epi.OddsRiskGap(risk_ratio="2"), "without quotes"),
        (lambda: epi.OddsRiskGap(baserisk=0.1), "Did you mean 'base_risk'"),
        (lambda: epi.Confounding(measure="risk_ratio", effect=4), "120% in stratum 2"),
        (lambda: epi.Confounding(measure="risk_difference", effect=-0.1), "-5% in stratum 1"),
        (lambda: epi.Confounding(measure="oddsratio"), "Did you mean 'odds_ratio'"),
        (lambda: epi.Confounding(sizes=[1, 2, 3]), "3 in sizes, 2 in exposed_shares"),
        (lambda: epi.Confounding(sizes=[1, np.nan]), r"sizes\[1\] must be a finite"),
        (lambda: epi.Confounding(effect=[2, 2, 2]), "2 in base_risks, 3 in effect"),
        (lambda: epi.Confounding(effect=[2, 0]), "must be positive"),
        (lambda: epi.Confounding(effect=[2, 4], measure="risk_ratio"), "120% in stratum 2"),
        (lambda: epi.Confounding(sizes=5), "must be a list"),
        (lambda: epi.NonCollapsibility(weights=[1] * 7, base_risks=[0.1] * 7), "2 to 6 strata"),
        (lambda: epi.NonCollapsibility(weights=[0, 0]), "weight above 0"),
        (lambda: epi.StratifiedExplorer([[1, 2, 3, 4]] * 101), "Use the epi.Stratified calculator"),
        (lambda: epi.StratifiedExplorer(counts=[[1, 2, 3, 4]]), "each of the 2 strata"),
    ],
)
def test_impossible_settings_are_refused(make, message):
    with pytest.raises(epi.InputError, match=message):
        make()


def test_a_refused_change_leaves_the_widget_as_it_was():
    widget = epi.OddsRiskGap()
    with pytest.raises(epi.InputError):
        widget.base_risk = 0.6
    with pytest.raises(epi.InputError):
        widget.update(risk_ratio=3, base_risk=0.5)
    with pytest.raises(epi.InputError, match="Did you mean 'risk_ratio'"):
        widget.riskratio = 3
    assert (widget.base_risk, widget.risk_ratio) == (0.3, 2)


def test_update_passes_through_states_that_cannot_exist():
    widget = epi.NonCollapsibility()
    widget.update(weights=np.ones(3), base_risks=(0.1, 0.2, 0.3))
    assert len(widget.table.strata) == 3
    widget.reset()
    assert widget.weights == [0.5, 0.5]


def test_editing_a_list_in_place_is_a_checked_change():
    widget, seen = epi.StratifiedExplorer(), []
    widget.observe(seen.append, "counts")
    widget.counts[1][2] = 7
    with pytest.raises(epi.InputError):
        widget.counts[0][0] = -1
    copy.deepcopy(widget.counts)[0][0] = 0
    assert widget.counts == [[81, 6, 234, 36], [192, 71, 7, 25]]
    assert len(seen) == 1


def test_link_and_box():
    widget, control = epi.Confounding(), ipywidgets.FloatSlider(value=3)
    ipywidgets.link((control, "value"), (widget, "effect"))
    assert ipywidgets.VBox([control, widget]).children[1].values["adjusted"] == pytest.approx(3)


@pytest.mark.parametrize("kind", KINDS)
def test_closing_frees_a_widget(kind):
    widget = kind()
    reference = weakref.ref(widget)
    widget.close()
    del widget
    gc.collect()
    assert reference() is None


def test_the_state_that_a_notebook_saves_is_small():
    states = [kind().get_state() for kind in KINDS]
    assert max(len(json.dumps(state, indent=1)) for state in states) < 160_000
