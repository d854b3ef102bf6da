"""Paths and adjustment sets in a causal diagram."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from heapq import heappop, heappush
from itertools import pairwise
from operator import or_
from typing import NamedTuple, TypeAlias

import networkx as nx

from epiwidgets.core.errors import InputError


class SharedCause(NamedTuple):
    """The unobserved variable that ``first <-> second`` stands for."""

    first: str
    second: str


Node: TypeAlias = str | SharedCause


def _reach(beside: Mapping[Node, Iterable[Node]], nodes: Iterable[Node]) -> set[Node]:
    """The nodes themselves too."""
    reached = latest = set(nodes)
    while latest := set().union(*(beside[node] for node in latest)) - reached:
        reached |= latest
    return reached


def _places(bits: int) -> Iterator[int]:
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1


class _Links:
    """Each node's neighbors as the bits of an integer.

    Listing 1,000 paths or sets takes as many searches or more, too many for networkx.
    """

    def __init__(self, nodes: Sequence[Node], beside: Mapping[Node, Iterable[Node]]) -> None:
        bit = {node: 1 << place for place, node in enumerate(nodes)}
        self.of = [sum(bit[other] for other in beside[node]) for node in nodes]

    def join(self, group: int) -> None:
        for place in _places(group):
            self.of[place] |= group & ~(1 << place)

    def remove(self, place: int) -> None:
        for other in _places(self.of[place]):
            self.of[other] &= ~(1 << place)

    def _beside(self, group: int) -> int:
        return reduce(or_, map(self.of.__getitem__, _places(group)), 0)

    def rings(self, center: int, removed: int) -> Iterator[tuple[int, int]]:
        """Each distance from a node, and the nodes that are so far from it."""
        ring, distance = 1 << center, 0
        while ring:
            yield distance, ring
            removed |= ring
            ring, distance = self._beside(ring) & ~removed, distance + 1

    def border(self, center: int, removed: int) -> int:
        """The removed nodes that touch what is left around a node."""
        return self._beside(sum(ring for _, ring in self.rings(center, removed))) & removed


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
        selected: Collection[str] = (),
    ) -> None:
        self.exposure, self.outcome = exposure, outcome
        self.arrows: nx.DiGraph[Node] = nx.DiGraph()
        self.arrows.add_nodes_from(variables)
        self.arrows.add_edges_from(arrows)
        for pair in shared_causes:
            self.arrows.add_edges_from((SharedCause(*sorted(pair)), end) for end in pair)
        if not nx.is_directed_acyclic_graph(self.arrows):
            cycle = [str(edge[0]) for edge in nx.find_cycle(self.arrows)]
            raise InputError(
                f"The diagram has a cycle, {' -> '.join([*cycle, cycle[0]])}, but nothing can "
                "cause itself. Turn or remove an arrow, or give each time its own variable."
            )
        self.observed: set[Node] = {name for name in variables if name not in unobserved}
        #: Everyone in the study has one value of these, so they are always conditioned on.
        self.selected: set[Node] = set(selected)
        #: The mediators and the outcome, if the exposure affects it.
        self.on_causal_paths = self.effects_of(exposure) & self.causes_of([outcome])
        self.forbidden = _reach(self.arrows.succ, self.on_causal_paths)
        #: With the first arrow of each causal path cut, only paths that bias are left.
        self.biasing = self.arrows.copy()
        self.biasing.remove_edges_from((exposure, node) for node in self.on_causal_paths)

    def effects_of(self, node: Node) -> set[Node]:
        return nx.descendants(self.arrows, node)

    def causes_of(self, nodes: Collection[Node]) -> set[Node]:
        """The nodes themselves too."""
        return _reach(self.arrows.pred, nodes)

    def colliders_on(self, path: Sequence[Node]) -> list[Node]:
        triples = zip(path, path[1:], path[2:], strict=False)
        into = self.arrows.has_edge
        return [node for before, node, after in triples if into(before, node) and into(after, node)]

    def blocks_on(self, path: Sequence[Node]) -> list[Node]:
        """Where a path is blocked when nothing is adjusted for."""
        colliders, opened = self.colliders_on(path), self.causes_of(self.selected)
        return [n for n in path if (n not in opened if n in colliders else n in self.selected)]

    def backdoor_paths(self) -> Iterator[list[Node]]:
        """Shortest first. Unlike a depth-first search, this never works long between two paths."""
        nodes = list(self.arrows)
        skeleton = self.arrows.to_undirected()
        skeleton.remove_edges_from(self.arrows.out_edges(self.exposure))
        links = _Links(nodes, skeleton.adj)
        start, goal = nodes.index(self.exposure), nodes.index(self.outcome)
        # The start of a path waits its turn by the length of its shortest completion.
        waiting = [(0, 0, [start], 1 << start)]
        while waiting:
            length, _, path, used = heappop(waiting)
            if path[-1] == goal:
                yield [nodes[place] for place in path]
                continue
            onward = links.of[path[-1]] & ~used
            is_forced = len(path) > 1 and onward.bit_count() == 1
            steps = [(length - len(path), onward)] if is_forced else links.rings(goal, used)
            for distance, ring in steps:
                for place in _places(ring & onward):
                    longer = [*path, place], used | 1 << place
                    heappush(waiting, (len(path) + distance, -len(path), *longer))

    def open_biasing_path(self, adjusted: Collection[Node]) -> list[Node] | None:
        """A shortest non-causal path that is open after selecting and adjusting, if any is."""
        held = {*adjusted, *self.selected}
        opened = self.causes_of(held)
        # A walk's state is its node, and whether it came in by the head of an arrow.
        walks: list[tuple[list[Node], bool]] = [([self.exposure], False)]
        unseen = {by_head: set(self.arrows) - {self.exposure} for by_head in (False, True)}
        for walk, by_head in walks:
            if (node := walk[-1]) == self.outcome:
                return walk
            may_go_up = node in opened if by_head else node not in held
            for down, may_go in ((False, may_go_up), (True, node not in held)):
                beside = (self.biasing.succ if down else self.biasing.pred)[node] if may_go else ()
                if fresh := list(filter(unseen[down].__contains__, beside)):
                    unseen[down].difference_update(fresh)
                    walks += [([*walk, other], down) for other in fresh]
        return None

    def minimal_sets(self) -> Iterator[frozenset[Node]]:
        """The minimal separators of the moral graph, among the variables one may adjust for."""
        if self.selected & self.forbidden:
            return
        ends = [self.exposure, self.outcome]
        relevant = _reach(self.biasing.pred, [*ends, *self.selected])
        nodes = [*ends, *(node for node in self.arrows if node in relevant and node not in ends)]
        moral = _Links(nodes, self.biasing.pred)
        for place, parents in enumerate(list(moral.of)):
            moral.join(parents | 1 << place)
        for place, node in reversed(list(enumerate(nodes))[2:]):
            if node in self.selected:
                moral.remove(place)
            elif node in self.forbidden or node not in self.observed:
                moral.join(moral.of[place])
                moral.remove(place)
        exposure, outcome = range(2)
        if moral.of[exposure] >> outcome & 1:
            return
        # Pushing a separator past one of its variables toward the outcome reaches all the others
        # (Kloks and Kratsch 1998).
        found, seen = [1 << exposure], set()
        for separator in found:
            for place in _places(separator & ~moral.of[outcome]):
                pushed = moral.border(outcome, separator | moral.of[place])
                if pushed not in seen:
                    seen.add(pushed)
                    found.append(pushed)
                    yield frozenset(nodes[place] for place in _places(pushed))

    def selection_is_linked_to_the_outcome(self) -> bool:
        """Other than through the exposure (Correa, Tian and Bareinboim 2018)."""
        others = self.arrows.subgraph(self.arrows.nodes - {self.exposure})
        return bool(_reach(others.pred, self.selected) & _reach(others.pred, [self.outcome]))

    def selection_is_on_the_outcome(self) -> bool:
        """Whether the outcome and the observed causes of it hold all that the exposure tells."""
        held = self.causes_of([self.outcome, *self.selected]) & self.observed - self.forbidden
        held = held - self.selected - {self.exposure} | {self.outcome}
        later = self.selected & self.forbidden
        exposure: set[Node] = {self.exposure}
        return nx.is_d_separator(self.arrows, exposure, later, held | self.selected - later)

    def spelled(self, path: Sequence[Node]) -> str:
        """Such as "X ← Z → Y"."""
        text = str(path[0])
        for before, node in pairwise(path):
            if isinstance(before, SharedCause):
                text += f" ↔ {node}"
            elif not isinstance(node, SharedCause):
                text += f" {'→' if self.arrows.has_edge(before, node) else '←'} {node}"
        return text
