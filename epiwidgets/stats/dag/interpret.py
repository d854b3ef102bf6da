"""Why an adjustment set is valid or not, in words."""

from collections.abc import Collection, Iterable

import networkx as nx

from epiwidgets.stats.dag.graph import CausalGraph, Node


def listed(names: Iterable[Node]) -> str:
    *others, last = sorted(map(str, names))
    return f"{', '.join(others)} and {last}" if others else last


def why_no_set(graph: CausalGraph) -> str:
    """Adjusting for every usable cause of the two ends works whenever anything does."""
    ends = {graph.exposure, graph.outcome}
    usable = graph.causes_of(ends) & graph.observed - graph.forbidden - ends
    path = graph.open_biasing_path(usable) or []
    if len(path) == 2:
        return f"There is no valid set: {graph.outcome} causes {graph.exposure} in this diagram."
    if colliders := graph.colliders_on(path):
        obstacle = (
            f"is opened by adjusting for {listed(colliders)}, a collider, and another path stays "
            "open if one does not"
        )
    else:
        obstacle = "has no observed variable at which it can be blocked"
    return f"There is no valid set: the path {graph.spelled(path)} {obstacle}."


def faults(graph: CausalGraph, adjusted: Collection[str]) -> list[str]:
    """A clause for each thing that is wrong with the set, to follow "because"."""
    found = [f"{name} is unobserved" for name in adjusted if name not in graph.observed]
    found += [_why_forbidden(graph, name) for name in adjusted if name in graph.forbidden]
    path = graph.open_biasing_path([name for name in adjusted if name not in graph.forbidden])
    if path is None:
        return found
    for collider in graph.colliders_on(path):
        role = f"{collider} is a collider"
        if collider not in adjusted:
            effects = graph.effects_of(collider) & set(adjusted)
            role = f"{min(map(str, effects))} is an effect of the collider {collider}"
        found.append(f"{role}, and adjusting for it opens the path {graph.spelled(path)}")
    if not graph.colliders_on(path):
        kind = "backdoor path" if graph.arrows.has_edge(path[1], path[0]) else "path"
        found.append(f"the {kind} {graph.spelled(path)} stays open")
    return found


def _why_forbidden(graph: CausalGraph, name: str) -> str:
    exposure, outcome, arrows = graph.exposure, graph.outcome, graph.arrows
    if name in graph.on_causal_paths:
        route = (
            nx.shortest_path(arrows, exposure, name) + nx.shortest_path(arrows, name, outcome)[1:]
        )
        return (
            f"{name} is a mediator ({graph.spelled(route)}), and adjusting for it hides part or "
            "all of the total effect"
        )
    if name not in graph.effects_of(outcome):
        mediators = (graph.causes_of([name]) & graph.on_causal_paths) - {outcome}
        return (
            f"{name} is an effect of the mediator {min(map(str, mediators))}, and adjusting for it "
            "distorts the total effect"
        )
    around_outcome = arrows.subgraph(arrows.nodes - {outcome})
    shared = graph.causes_of([name]) & graph.effects_of(outcome)
    shared &= nx.descendants(around_outcome, exposure)
    if not shared:
        return f"{name} is an effect of the outcome, and adjusting for it distorts the estimate"
    collider = min(shared, key=lambda node: (len(graph.causes_of([node])), str(node)))
    role = "a collider" if collider == name else f"an effect of the collider {collider}"
    return (
        f"{name} is {role}, a common effect of {exposure} and {outcome}, and adjusting for it "
        "creates an association that is not causal"
    )
