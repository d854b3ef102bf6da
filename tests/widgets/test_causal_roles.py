"""Crude, adjusted and true effects for a confounder, a mediator and a collider."""

import itertools

import numpy as np
import pytest
from support import sentence

import epiwidgets as epi

ROLES = ["confounder", "mediator", "collider"]
ARROWS = [(0.1, 0.4, 0.4), (-0.5, 0.5, -0.5), (0, -0.2, 0.3), (0.3, 0, 0.5), (0.2, 0.4, 0)]


def widget_of(role, arrows, adjust=False):
    names = ("direct_effect", "exposure_link", "outcome_link")
    return epi.CausalRoles(role=role, adjust=adjust, **dict(zip(names, arrows, strict=True)))


def joint(role, arrows, forced_exposure=None):
    """The chance of each (x, y, z), from the causes of each variable."""
    direct, first, second = arrows
    causes = {
        "confounder": {"x": {"z": first}, "y": {"x": direct, "z": second}, "z": {}},
        "mediator": {"x": {}, "y": {"x": direct, "z": second}, "z": {"x": first}},
        "collider": {"x": {}, "y": {"x": direct}, "z": {"x": first, "y": second}},
    }[role]
    chances = np.ones((2, 2, 2))
    for person in itertools.product((0, 1), repeat=3):
        has = dict(zip("xyz", person, strict=True))
        for name, parents in causes.items():
            yes = 0.5 + sum(size * (has[parent] - 0.5) for parent, size in parents.items())
            if name == "x" and forced_exposure is not None:
                yes = forced_exposure
            chances[person] *= yes if has[name] else 1 - yes
    return chances


def difference(table):
    return table[1, 1] / table[1].sum() - table[0, 1] / table[0].sum()


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("arrows", ARROWS)
def test_against_enumeration_and_intervention(role, arrows):
    chances = joint(role, arrows)
    truth = joint(role, arrows, 1)[:, 1].sum() - joint(role, arrows, 0)[:, 1].sum()
    crude, within = difference(chances.sum(axis=2)), difference(chances[..., 1])
    assert difference(chances[..., 0]) == pytest.approx(within)
    for adjust, used in ((False, crude), (True, within)):
        widget = widget_of(role, arrows, adjust)
        expected = {"total_effect": truth, "crude": crude, "adjusted": within, "bias": used - truth}
        assert widget.values == pytest.approx(expected)
    assert widget.table.risk_difference().value == pytest.approx(within)


def test_a_confounder_and_a_mediator_give_the_same_counts():
    first, second = (np.array(epi.CausalRoles(role=role).table._cells) for role in ROLES[:2])
    assert first == pytest.approx(second)


@pytest.mark.parametrize(
    ("role", "adjust", "state", "words"),
    [
        ("confounder", False, "Open", "to 0.260, from the true effect of 0.100"),
        ("confounder", True, "Blocked", "leaves the true effect of 0.100"),
        ("mediator", False, "Open", "0.260 is the true total effect"),
        ("mediator", True, "Blocked", "(0.160). What is left, 0.100, is the direct effect"),
        ("collider", False, "Blocked", "0.100 is the true effect"),
        ("collider", True, "Open", "opens the path"),
    ],
)
def test_sentence_and_path(role, adjust, state, words):
    widget = epi.CausalRoles(role=role, adjust=adjust)
    assert words in sentence(widget)
    assert widget._current_scene()["charts"]["triangle"]["description"].endswith(f": {state}.")


@pytest.mark.parametrize("role", ROLES)
def test_with_no_path_through_the_third_variable(role):
    assert "both equal the true effect of 0.200" in sentence(widget_of(role, (0.2, 0.4, 0)))


def test_adjusting_for_an_effect_of_the_outcome_is_not_called_harmless():
    widget = widget_of("collider", (0.3, 0, 0.5), adjust=True)
    assert widget.values["bias"] < -0.05
    assert "still an effect of gallstones" in sentence(widget)


def test_an_open_path_whose_bias_cancels():
    widget = widget_of("collider", (0.5, -0.25, 0.5), adjust=True)
    assert widget.values["bias"] == pytest.approx(0)
    assert "coincidence" in sentence(widget)


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"direct_effect": 2}, "risk difference"), ({"adjust": "yes"}, "True or False")],
)
def test_refusals(settings, words):
    with pytest.raises(epi.InputError, match=words):
        epi.CausalRoles(**settings)
