"""Paths and adjustment sets in a causal diagram."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, pairwise
from typing import NamedTuple, TypeAlias

import networkx as nx

from epiwidgets.core.errors import InputError


class SharedCause(NamedTuple):
    """The unobserved variable that ``first <-> second`` stands for."""

    first: str
    second: str


Node: TypeAlias = str | SharedCause


class CausalGraph:
    """The adjustment criterion of Shpitser, VanderWeele and Robins (2010), for a total effect."""

    def __init__(
        self,
        variables: Collection[str],
        arrows: Sequence[tuple[str, str]],
        shared_causes: Sequence[tuple[str, str]],
        exposure: str,
        outcome: str,
        unobserved: Collection[str],
    ) -> None:
        self.exposure, self.outcome = exposure, outcome
        self.arrows: nx.DiGraph[Node] = nx.DiGraph()
        self.arrows.add_nodes_from(variables)
        self.arrows.add_edges_from(arrows)
        for pair in shared_causes:
            self.arrows.add_edges_from((SharedCause(*sorted(pair)), end) for end in pair)
        with suppress(nx.NetworkXNoCycle):
            cycle = [str(edge[0]) for edge in nx.find_cycle(self.arrows)]
            raise InputError(
                f"The diagram has a cycle, {' -> '.join([*cycle, cycle[0]])}, but nothing can "
                "cause itself. Turn or remove an arrow, or give each time its own variable."
            )
        self.observed: set[Node] = {name for name in variables if name not in unobserved}
        #: The mediators and the outcome, if the exposure affects it.
        self.on_causal_paths = self.effects_of(exposure) & self.causes_of([outcome])
        self.forbidden = self.on_causal_paths.union(*map(self.effects_of, self.on_causal_paths))
        #: With the first arrow of each causal path cut, only paths that bias are left.
        self.biasing = self.arrows.copy()
        self.biasing.remove_edges_from((exposure, node) for node in self.on_causal_paths)

    def effects_of(self, node: Node) -> set[Node]:
        return nx.descendants(self.arrows, node)

    def causes_of(self, nodes: Collection[Node]) -> set[Node]:
        """The nodes themselves too."""
        return set(nodes).union(*(nx.ancestors(self.arrows, node) for node in nodes))

    def colliders_on(self, path: Sequence[Node]) -> list[Node]:
        triples = zip(path, path[1:], path[2:], strict=False)
        into = self.arrows.has_edge
        return [node for before, node, after in triples if into(before, node) and into(after, node)]

    def backdoor_paths(self) -> Iterator[list[Node]]:
        """Shortest first. Unlike a depth-first search, this never works long between two paths."""
        skeleton = self.arrows.to_undirected()
        skeleton.remove_edges_from(self.arrows.out_edges(self.exposure))
        with suppress(nx.NetworkXNoPath):
            yield from nx.shortest_simple_paths(skeleton, self.exposure, self.outcome)

    def open_biasing_path(self, adjusted: Collection[Node]) -> list[Node] | None:
        """A shortest non-causal path that is open after adjusting, if there is one."""
        opened = self.causes_of(adjusted)
        # A walk's state is its node, and whether it came in by the head of an arrow.
        walks: nx.DiGraph[tuple[Node, bool]] = nx.DiGraph()
        start, goal = (self.exposure, False), (self.outcome, False)
        walks.add_nodes_from([start, goal])
        for cause, effect in self.biasing.edges:
            if cause not in adjusted and effect != self.exposure:
                down = (effect, effect != self.outcome)
                walks.add_edges_from(((cause, by_head), down) for by_head in (False, True))
            if effect not in adjusted:
                walks.add_edge((effect, False), (cause, False))
            if effect in opened:
                walks.add_edge((effect, True), (cause, False))
        with suppress(nx.NetworkXNoPath):
            return [node for node, _ in nx.shortest_path(walks, start, goal)]
        return None

    def minimal_sets(self) -> Iterator[frozenset[Node]]:
        """The minimal separators of the moral graph, among the variables one may adjust for."""
        ends = (self.exposure, self.outcome)
        relevant = set(ends).union(*(nx.ancestors(self.biasing, end) for end in ends))
        moral = nx.moral_graph(self.biasing.subgraph(relevant))
        for node in relevant - (self.observed - self.forbidden) - set(ends):
            moral.add_edges_from(combinations(list(moral[node]), 2))
            moral.remove_node(node)
        if moral.has_edge(*ends):
            return

        def border_of_outcome(removed: set[Node]) -> frozenset[Node]:
            side = nx.node_connected_component(moral.subgraph(moral.nodes - removed), self.outcome)
            return frozenset(nx.node_boundary(moral, side))

        # Pushing a separator past one of its variables toward the outcome reaches all the others
        # (Kloks and Kratsch 1998).
        found = [border_of_outcome({self.exposure, *moral[self.exposure]})]
        seen = set(found)
        for separator in found:
            yield separator
            for node in separator - set(moral[self.outcome]):
                pushed = border_of_outcome({*separator, *moral[node]})
                if pushed not in seen:
                    seen.add(pushed)
                    found.append(pushed)

    def spelled(self, path: Sequence[Node]) -> str:
        """Such as "X ← Z → Y"."""
        text = str(path[0])
        for before, node in pairwise(path):
            if isinstance(before, SharedCause):
                text += f" ↔ {node}"
            elif not isinstance(node, SharedCause):
                text += f" {'→' if self.arrows.has_edge(before, node) else '←'} {node}"
        return text
