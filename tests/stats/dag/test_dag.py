"""Diagrams: the syntax, the verdicts, and agreement with linear models that obey them."""

from itertools import chain, combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import HOSTILE

import epiwidgets as epi

M_SHAPE = "A -> X; A -> C; B -> C; B -> Y; X -> Y"


def dag(text):
    return epi.Dag(text, exposure="X", outcome="Y")


@st.composite
def diagrams(draw):
    names = draw(st.permutations(["X", "Y", *"ABCD"]))
    arrows = [pair for pair in combinations(names, 2) if draw(st.integers(0, 9)) < 4]
    hidden, selected = (draw(st.sets(st.sampled_from("ABCD"), max_size=n)) for n in (2, 1))
    return names, arrows, hidden, selected


@settings(max_examples=200)
@given(diagrams())
def test_a_set_is_valid_just_when_regression_on_it_gives_the_total_effect(diagram):
    names, arrows, hidden, selected = diagram
    at, random = names.index, np.random.default_rng(0)
    slopes = np.zeros((6, 6))
    for cause, effect in arrows:
        slopes[at(effect), at(cause)] = random.uniform(0.5, 1.5)
    effects = np.linalg.inv(np.eye(6) - slopes)
    covariance = effects @ np.diag(random.uniform(0.5, 2, 6)) @ effects.T

    def is_unbiased(adjusted):
        columns = [at("X"), *map(at, adjusted | selected)]
        fitted = np.linalg.solve(covariance[np.ix_(columns, columns)], covariance[columns, at("Y")])
        return abs(fitted[0] - effects[at("Y"), at("X")]) < 1e-9

    text = "; ".join([*names, *map(" -> ".join, arrows), *map("{} [selected]".format, selected)])
    graph = epi.Dag(text, exposure="X", outcome="Y", unobserved=hidden)
    observed = sorted(set("ABCD") - hidden)
    subsets = list(map(frozenset, chain(*(combinations(observed, n) for n in range(5)))))
    valid = set(filter(is_unbiased, subsets))
    assert {subset for subset in subsets if graph.check(subset).valid} == valid
    minimal = {subset for subset in valid if not any(other < subset for other in valid)}
    assert sorted(map(sorted, graph.adjustment_sets())) == sorted(map(sorted, minimal))
    assert ("no valid set" in graph.interpret()) == (not valid)
    skeleton = nx.Graph(arrow for arrow in arrows if arrow[0] != "X")
    skeleton.add_nodes_from("XY")
    paths = graph.backdoor_paths()
    assert sorted(map(list, paths)) == sorted(nx.all_simple_paths(skeleton, "X", "Y"))
    assert sorted(paths, key=len) == paths


@pytest.mark.parametrize(
    ("text", "adjust", "words"),
    [
        ("X -> Y", [], "Valid. There is nothing to adjust for"),
        ("X <- Z -> Y <- X; W -> Y", ["Z", "W"], "stays valid without W"),
        (
            "X <- U -> Y <- X; U [unobserved]",
            [],
            "no valid set: the path X ← U → Y has no observed",
        ),
        ("X <- U -> Y <- X; U [latent]", "U", "because U is unobserved"),
        ("X <-> Y; X -> Y", [], "X ↔ Y"),
        ("Y -> X", [], "Y causes X"),
        ("X -> M -> Y", ["M"], "Invalid, because M is a mediator (X → M → Y)"),
        ("X -> M -> Y; M -> D", ["D"], "D is an effect of the mediator M"),
        ("X -> Y -> D", ["D"], "D is an effect of the outcome"),
        ("X -> Y; X -> C <- Y", ["C"], "Invalid, because C is a collider"),
        ("X -> C <- Y", ["C"], "Invalid, because C is a collider"),
        ("X -> Y -> C <- X; C -> D", ["D"], "D is an effect of the collider C"),
        (M_SHAPE, ["C"], "C is a collider, and adjusting for it opens the path X ← A → C ← B → Y"),
        (M_SHAPE + "; C -> D", ["D"], "D is an effect of the collider C"),
        ("X <-> C <-> Y; C -> X -> Y; C -> Y", [], "is opened by adjusting for C, a collider"),
        ("X -> Y; X -> S <- Y; S [selected]", [], "Y, and selecting on it creates an association"),
        ("X -> M -> Y; M [selected]", [], "no valid set: M is a mediator"),
        ("X -> Y -> S; S [selected]", [], "can spare the odds ratio"),
        (M_SHAPE + "; C [selected]", [], "C is a collider, and selecting on it opens the path"),
        (M_SHAPE + "; C -> S; S [s]", [], "S is an effect of the collider C, and selecting on it"),
        ("X -> Y; X -> S <-> Y; S [s]", [], "X → S ↔ Y is opened by selecting on S"),
        ("X <- S -> Y <- X; S [selected]", [], "may differ from that in the whole population"),
    ],
)
def test_the_verdict_tells_the_cases_apart(text, adjust, words):
    assert words in dag(text).check(adjust=adjust).reason


def test_paths_and_sets():
    (path,) = dag(M_SHAPE).backdoor_paths()
    assert (path, path.is_open, repr(path)) == (tuple("XACBY"), False, "X ← A → C ← B → Y")
    assert dag(M_SHAPE).adjustment_sets() == [set()]
    assert dag("X <-> Y").adjustment_sets() == []
    assert dag(M_SHAPE + "; C -> {X Y}").adjustment_sets() == [{"A", "C"}, {"B", "C"}]
    assert dag(M_SHAPE).to_frame().values.tolist() == [[repr(path), False, "C", "A, B"]]
    assert "blocked at C" in dag(M_SHAPE).explain()


def test_a_model_as_dagitty_exports_it():
    graph = epi.Dag("""dag {
        bb="-3,-0.5,2,1.2"
        "Lung cancer" [outcome,pos="1.4,1.6"]
        Smoking [exposure,pos="-2.2,1.6"]
        年龄 [adjusted]
        Genes [latent]  # not measured
        年龄 -> { Smoking "Lung cancer" }
        Smoking -> "Lung cancer" [pos="0,1"]
        Genes -> Smoking Genes -> 年龄
    }""")
    assert (graph.exposure, graph.outcome) == ("Smoking", "Lung cancer")
    assert graph.adjustment_sets() == [{"年龄"}]
    assert graph.check()


def test_selection_opens_and_blocks_paths():
    opened, blocked = dag(M_SHAPE + "; C [selected]"), dag(M_SHAPE + "; C [s]; A [s]")
    assert [graph.backdoor_paths()[0].is_open for graph in (opened, blocked)] == [True, False]
    assert (opened.adjustment_sets(), blocked.adjustment_sets()) == ([{"A"}, {"B"}], [set()])
    assert "blocked at A" in repr(blocked)
    assert "whole population" not in dag("S -> X -> Y; S [selected]").interpret()
    assert "odds ratio" not in dag("X -> Y -> S <- X; S [selected]").interpret()


@pytest.mark.parametrize("mark", ["latent", "adjusted", "selected", "u"])
def test_what_follows_an_arrow_belongs_to_the_arrow(mark):
    with pytest.warns(epi.DataWarning, match=rf"write 'Z \[{mark}\]' on its own"):
        graph = dag(f"X <- Z [{mark}]; Z -> Y; X -> Y")
    assert (graph.adjustment_sets(), graph.check().valid) == ([{"Z"}], False)
    assert "belongs to the arrow" in repr(graph)


def test_an_end_that_is_marked_after_an_arrow_yields_to_one_marked_on_its_own():
    assert epi.Dag("X [exposure] -> Y [outcome]").outcome == "Y"
    assert epi.Dag("X [e]; Y [o]; X -> Y; X -> Z [outcome]").outcome == "Y"


def test_the_first_format_of_dagitty():
    graph = epi.Dag(
        "Smoking E @-2.2,1.6\r\nLung%20cancer O @1.4,1.6\r\nAge A @0,0\r\nGenes U @1,1\r\nSex 1\r\n"
        "\r\nSmoking Lung%20cancer @0.1,2\r\nAge Smoking Lung%20cancer\r\nGenes Age\r\n"
    )
    assert (graph.exposure, graph.outcome) == ("Smoking", "Lung cancer")
    assert (graph.adjustment_sets(), graph.check().valid) == ([{"Age"}], True)


def test_lists_that_are_too_long_are_refused_at_the_largest_size():
    graph = dag("; ".join(f"X <- A{i} -> B{i} -> Y; B{i} -> B{i + 1}" for i in range(98)))
    for listing in (graph.adjustment_sets, graph.backdoor_paths):
        with pytest.raises(epi.InputError, match="over 1,000"):
            listing()


@pytest.mark.parametrize(
    "text",
    [
        "Z -> X, Z -> Y, X -> Y",
        "Z -> {X, Y}; X -> Y [beta=-0.5]",
        "Z -> {X -> Y}",
        'strict DAG\n{ Z [label="a \\"b\\"",\n pos="1,2"]; Z -> X [dashed][a=1e-3] Z -> Y <- X }',
        "# A comment\ndag G { X Y Z X -> Y X <- Z -> Y }",
        "Y ← Z → X [exposure] → Y [outcome]",
    ],
)
def test_ways_to_write_one_triangle(text):
    assert set(dag(text)._graph.arrows.edges) == {("Z", "X"), ("Z", "Y"), ("X", "Y")}


def test_a_dense_diagram_still_gets_its_verdict():
    names = [f"V{i}" for i in range(14)]
    graph = dag("; ".join(map(" -> ".join, combinations([*names, "X", "Y"], 2))))
    assert graph.adjustment_sets() == [set(names)]
    assert "20 shortest paths" in repr(graph)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dag("X -> Y -> Z -> X"), "cycle, X -> Y -> Z -> X"),
        (lambda: dag("X -> Y; Z <-> Z"), "itself"),
        (lambda: dag("X -- Y"), "Cannot read '--'"),
        (lambda: dag("X -> Y; X ->"), "the end where a variable should be"),
        (lambda: dag("X -> Y; X -> lung cancer"), "'cancer' right after 'lung'"),
        (lambda: dag("X -> Y; old age -> Y"), "'age' right after 'old'"),
        (lambda: dag("X -> Y; Z [latnet]"), "mean|marked"),
        (lambda: dag("X <- social class -> Y"), "'class' right after 'social'"),
        (lambda: dag("Z -> X, Y; X -> Y"), "comma leaves 'Y'"),
        (lambda: dag("dag { X -> Y; Z -> X, Y }"), "comma leaves 'Y'"),
        (lambda: dag("A, B -> X -> Y"), "comma leaves 'A'"),
        (lambda: dag("X -> Y; U [latent=true]"), "no value"),
        (lambda: dag("age -> X; Age -> Y"), "both 'age' and 'Age'"),
        (lambda: dag("X -> Y; Y [selected]"), r"write 'Y -> S; S \[selected\]'"),
        (lambda: dag("{" * 5000), "nest at most"),
        (lambda: dag("pag { X -> Y }"), "Only 'dag"),
        (lambda: dag("dag { X -> Y"), "end with"),
        (lambda: dag("x -> Y"), "exposure names 'X'.*mean 'x'"),
        (lambda: dag(None), "must be text"),
        (lambda: epi.Dag("X -> Y"), "exposure="),
        (lambda: epi.Dag("X -> Y", "X", "X"), "two different"),
        (lambda: dag("X -> Y").check(["Y"]), "Remove Y"),
        (lambda: dag("Age -> X -> Y").check(["age"]), "mean 'Age'"),
    ],
)
def test_bad_input_names_the_cause(call, message):
    with pytest.raises(epi.InputError, match=message):
        call()


PIECES = [*'XYZ{}[]=;,"\n# ', "->", "<-", "<->", "latent", "dag"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=10).map("".join) | st.text(max_size=20))
def test_any_text_gives_a_diagram_or_an_input_error(text):
    try:
        graph = dag(f"X -> Y; {text}")
    except epi.InputError:
        return
    assert graph.interpret()


def test_names_stay_text():
    name = HOSTILE.replace('"', "")
    html = dag(f'X <- "{name}" -> Y')._repr_html_()
    assert "&lt;b&gt;" in html
    assert "<b>" not in html
