import copy
import json

import numpy as np
import pytest
from formulas_to_explore import SCREENING_OPTIONS, power, screening
from report.read_back import Report, every_format
from support import HOSTILE, notebook_of, notes, sentence, shown

import epiwidgets as epi
from epiwidgets.widgets.framework.record import MIME_TYPE


def chart_texts(widget):
    return [row["text"] for row in widget.chart.datasets["curves_texts"]]


def test_the_readout_sentence_and_traits():
    widget, heard = epi.explore(screening, **SCREENING_OPTIONS), []
    assert sentence(widget) == "26.9% of positive results are right."
    widget.observe(lambda change: heard.append(change.new), "prevalence")
    widget.prevalence = 0.5
    assert (heard, widget.values) == ([0.5], {"PPV": pytest.approx(0.45 / 0.475)})
    with pytest.raises(epi.InputError, match="Prevalence must be from 0 to 1"):
        widget.prevalence = 2
    widget.reset()
    assert widget.prevalence == 0.02
    assert {"PPV", "Prevalence", "100%"} <= set(chart_texts(widget))


def test_with_no_options_the_first_result_is_drawn_against_a_slider_that_moves_it():
    widget = epi.explore(
        lambda unused=epi.Slider(0.1), risk=epi.Slider(0.025): {"odds": risk / (1 - risk)}
    )
    assert sentence(widget) == "At these settings, odds is 0.0256."
    assert "Risk" in chart_texts(widget)


def test_a_changed_formula_under_the_same_name_shows():
    def twice(x=epi.Slider(0.25)):
        return 2 * x

    first = epi.explore(twice)

    def twice(x=epi.Slider(0.25)):
        return 3 * x

    second = epi.explore(twice)
    assert (first.values, second.values) == ({"twice": 0.5}, {"twice": 0.75})
    assert first._blueprint != second._blueprint


def test_an_undefined_result_has_a_note_and_the_curve_breaks_there():
    widget = epi.explore(lambda x=epi.Slider(0, min=-2, max=2): np.sqrt(x * x - 1))
    assert "undefined" in notes(widget)
    assert len({row["path"] for row in widget.chart.datasets["curves_lines"]}) == 2


def test_ratios_go_on_a_log_axis():
    widget = epi.explore(
        lambda x=epi.Slider(0, min=-2, max=2): {"RR": np.exp(x)}, formats={"RR": "ratio"}
    )
    heights = [row["y"] for row in widget.chart.datasets["curves_lines"]]
    assert np.diff(heights) == pytest.approx(heights[1] - heights[0])


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (12345.6, "12346"), (0.5, "0.500"), (-2.5e-9, "-2.50e-9"), (3e200, "3e200")],
)
def test_any_size_of_number_is_readable(value, text):
    assert sentence(epi.explore(lambda x=epi.Slider(1): value * x, say="{result}")) == text


def test_a_sentence_can_hold_controls_and_formats():
    widget = epi.explore(
        power, say="{n} {base} {two_sided} {alpha}: {power:.0%} {n:.1f} {enough} {{}}"
    )
    assert sentence(widget) == "200 common yes 0.05: 64% 200.0 no {}"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"plot": ("prevalance", "PPV")}, "Did you mean 'prevalence'"),
        ({"plot": ("prevalence", "NPV")}, "not a result"),
        ({"plot": "PPV"}, r"plot=\('sensitivity', 'PPV'\)"),
        ({"say": "{ppv}"}, "Did you mean 'PPV'"),
        ({"say": "{PPV"}, "brace"),
        ({"say": "{PPV.real}"}, "does not have"),
        ({"say": "{PPV:>999}"}, "format"),
        ({"formats": {"PPV": "%"}}, "percent"),
        ({"formats": "percent"}, "must be a dict"),
        ({"prevalance": 0.1}, "Did you mean 'prevalence'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(epi.InputError, match=message):
        epi.explore(screening, **options)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: epi.Slider(50), "max=100"),
        (lambda: epi.Slider(1, min=1, max=1), "above its min"),
        (lambda: epi.Slider(0.5, log=True), "min=0.05"),
        (lambda: epi.Slider(0.5, step=0), "step"),
        (lambda: epi.Slider("0.5"), "without quotes"),
        (lambda: epi.Choice(["a", "b"]), "one by one"),
        (lambda: epi.Choice(1, "1"), "differ"),
        (lambda: epi.Choice(np.exp, np.log), "words or numbers"),
        (lambda: epi.explore(power, base="commn"), "Did you mean 'common'"),
    ],
)
def test_bad_controls(make, message):
    with pytest.raises(epi.InputError, match=message):
        make()


@every_format
def test_a_users_words_stay_text(to):
    def mine(x=epi.Slider(0.5, label=HOSTILE), kind=epi.Choice(HOSTILE, "b")):
        return {"<i>{x}": x}

    mine.__doc__ = HOSTILE
    report = Report(to, notebook_of(shown(epi.explore(mine, say="{kind}."))))
    assert (report.lacks(HOSTILE + ".", "<i>{x}"), report.warnings) == ([], [])


def places(tree, path=()):
    items = (
        tree.items()
        if isinstance(tree, dict)
        else enumerate(tree)
        if isinstance(tree, list)
        else ()
    )
    for key, value in items:
        yield (*path, key)
        yield from places(value, (*path, key))


def test_no_saved_field_is_trusted():
    """Each is replaced in turn with things that it can never be."""
    widget = epi.explore(power, plot=("n", ["power"]), say="{power}", formats={"power": "percent"})
    saved = json.loads(json.dumps(widget._record()["data"]))
    for *within, last in places(saved):
        for wrong in ({"a": 1}, "x" * 2000, 1e300, [[]] * 5000):
            parent = data = copy.deepcopy(saved)
            for key in within:
                parent = parent[key]
            parent[last] = wrong
            with pytest.raises((ValueError, LookupError, TypeError)):
                epi.FunctionExplorer._rebuild(widget._settings(), data)


@pytest.mark.parametrize(
    "step",
    ["system 0", "add 0 99", "add 0", "parameter 3", "number x", "__class__ 0", "exp -1", ""],
)
def test_an_unknown_step_gets_a_placeholder(step):
    cell = shown(epi.explore(screening))
    cell.outputs[0].data[MIME_TYPE]["data"]["steps"][-1] = step
    report = Report("html", notebook_of(cell, "The rest."))
    assert not report.lacks("[Not shown here: a damaged", "The rest.")
    assert len(report.warnings) == 1
