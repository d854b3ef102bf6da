"""Why an adjustment set is valid or not, in words."""

from collections.abc import Collection, Iterable

import networkx as nx

from epiwidgets.stats.dag.graph import CausalGraph, Node


def listed(names: Iterable[Node]) -> str:
    *others, last = sorted(map(str, names))
    return f"{', '.join(others)} and {last}" if others else last


def why_no_set(graph: CausalGraph) -> str:
    """Adjusting for every usable cause of the two ends works whenever anything does."""
    if spoiled := sorted(map(str, graph.selected & graph.forbidden)):
        return f"There is no valid set: {_why_forbidden(graph, spoiled[0])}."
    ends = {graph.exposure, graph.outcome}
    usable = graph.causes_of(ends | graph.selected) & graph.observed - graph.forbidden - ends
    path = graph.open_biasing_path(usable) or []
    if len(path) == 2:
        return f"There is no valid set: {graph.outcome} causes {graph.exposure} in this diagram."
    colliders = graph.colliders_on(path)
    if colliders and graph.selected.issuperset(colliders):
        obstacle = f"is opened by selecting on {listed(colliders)}, and cannot be blocked"
    elif colliders:
        obstacle = (
            f"is opened by adjusting for {listed(set(colliders) - graph.selected)}, a collider, "
            "and another path stays open if one does not"
        )
    else:
        obstacle = "has no observed variable at which it can be blocked"
    return f"There is no valid set: the path {graph.spelled(path)} {obstacle}."


def faults(graph: CausalGraph, adjusted: Collection[str]) -> list[str]:
    """A clause for each thing that is wrong with the set, to follow "because"."""
    found = [f"{name} is unobserved" for name in adjusted if name not in graph.observed]
    held = dict.fromkeys([*adjusted, *sorted(map(str, graph.selected))])
    found += [_why_forbidden(graph, name) for name in held if name in graph.forbidden]
    if graph.selected & graph.forbidden:
        return found
    path = graph.open_biasing_path([name for name in adjusted if name not in graph.forbidden])
    if path is None:
        return found
    for collider in graph.colliders_on(path):
        name, role = str(collider), "a collider"
        if collider not in held:
            name = min(map(str, graph.effects_of(collider) & set(held)))
            role = f"an effect of the collider {collider}"
        found.append(
            f"{name} is {role}, and {_holding(graph, name)} opens the path {graph.spelled(path)}"
        )
    if not graph.colliders_on(path):
        kind = "backdoor path" if graph.arrows.has_edge(path[1], path[0]) else "path"
        found.append(f"the {kind} {graph.spelled(path)} stays open")
    return found


def on_selection(graph: CausalGraph) -> list[str]:
    """What selection leaves of the answer, beyond which sets are valid."""
    if not graph.selected:
        return []
    exposure, outcome, names = graph.exposure, graph.outcome, listed(graph.selected)
    said = [f"The study is selected on {names}, so every analysis is conditional on that."]
    if graph.selected & graph.forbidden:
        if graph.selection_is_on_the_outcome():
            said.append(
                f"Selection depends on {outcome} and not directly on {exposure}, as in a "
                "case-control study. That distorts risks but can spare the odds ratio."
            )
    elif graph.selection_is_linked_to_the_outcome():
        said.append(
            f"Selection is linked to {outcome}, so the effect among those selected may differ "
            "from that in the whole population."
        )
    return said


def _holding(graph: CausalGraph, name: str) -> str:
    return "selecting on it" if name in graph.selected else "adjusting for it"


def _why_forbidden(graph: CausalGraph, name: str) -> str:
    exposure, outcome, arrows = graph.exposure, graph.outcome, graph.arrows
    holding = _holding(graph, name)
    if name in graph.on_causal_paths:
        route = (
            nx.shortest_path(arrows, exposure, name) + nx.shortest_path(arrows, name, outcome)[1:]
        )
        return (
            f"{name} is a mediator ({graph.spelled(route)}), and {holding} hides part or "
            "all of the total effect"
        )
    if name not in graph.effects_of(outcome):
        mediators = (graph.causes_of([name]) & graph.on_causal_paths) - {outcome}
        return (
            f"{name} is an effect of the mediator {min(map(str, mediators))}, and {holding} "
            "distorts the total effect"
        )
    around_outcome = arrows.subgraph(arrows.nodes - {outcome})
    shared = graph.causes_of([name]) & graph.effects_of(outcome)
    shared &= nx.descendants(around_outcome, exposure)
    if not shared:
        return f"{name} is an effect of the outcome, and {holding} distorts the estimate"
    collider = min(shared, key=lambda node: (len(graph.causes_of([node])), str(node)))
    role = "a collider" if collider == name else f"an effect of the collider {collider}"
    return (
        f"{name} is {role}, a common effect of {exposure} and {outcome}, and {holding} "
        "creates an association that is not causal"
    )
