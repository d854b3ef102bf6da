"""What to adjust for, given a causal diagram."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from epiwidgets.core.alerts import warn_of
from epiwidgets.core.checks import check_list
from epiwidgets.core.citations import Usage, usage
from epiwidgets.core.display import Displayed, Table, Text, prose
from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.core.summary import report
from epiwidgets.stats.dag.syntax import Diagram, parse

if TYPE_CHECKING:
    import pandas as pd


_T = TypeVar("_T")

MAX_LISTED = 1000
_MAX_SHOWN = 20
_ASSUMED = "This rests on the diagram being right: each missing arrow is an assumption."


class BackdoorPath(tuple[str, ...]):
    """The variables along a path. It prints with its arrows."""

    #: Whether the path carries association when nothing is adjusted for.
    is_open: bool
    _text: str

    def __repr__(self) -> str:
        return self._text


class AdjustmentSet(frozenset[str]):
    """Variables to adjust for. It equals a set of their names, and prints them in order."""

    def __repr__(self) -> str:
        return "{" + ", ".join(map(repr, sorted(self))) + "}"


@dataclass(frozen=True, repr=False)
class AdjustmentCheck(Displayed):
    """Whether adjusting for a set of variables gives the total effect, and why."""

    valid: bool
    reason: str

    def __bool__(self) -> bool:
        return self.valid

    def _shown(self) -> Text:
        return prose([self.reason], _usage())


class Dag(Displayed):
    """A causal diagram, and what it says about estimating one total effect.

    Parameters
    ----------
    diagram : str
        Arrows in the basic syntax of dagitty. ``U [unobserved]`` marks a variable that cannot be
        adjusted for, and ``A <-> B`` stands for an unobserved common cause. ``S [selected]``
        marks one that the study was selected on, so that every analysis is conditional on it.
    exposure, outcome : str, optional
        Needed unless the diagram marks them, as in ``X [exposure]``.
    unobserved : list of str, optional

    Examples
    --------
    >>> dag = Dag("Z -> X; Z -> Y; X -> Y", exposure="X", outcome="Y")
    >>> dag.backdoor_paths()
    [X ← Z → Y]
    >>> dag.adjustment_sets()
    [{'Z'}]
    >>> dag.check(adjust=[])
    Invalid, because the backdoor path X ← Z → Y stays open. Adjust for Z.
    """

    def __init__(
        self,
        diagram: str,
        exposure: str | None = None,
        outcome: str | None = None,
        *,
        unobserved: Iterable[str] = (),
    ) -> None:
        from epiwidgets.stats.dag.graph import CausalGraph

        self._diagram = parsed = parse(diagram)
        ends = _end(parsed, "exposure", exposure), _end(parsed, "outcome", outcome)
        hidden = {*parsed.roles.get("unobserved", []), *_names(parsed, "unobserved", unobserved)}
        if ends[0] == ends[1] or hidden & set(ends):
            raise InputError(
                "exposure and outcome must be two different, observed variables, but got "
                f"{ends[0]!r} and {ends[1]!r}, with {shown(sorted(hidden))} unobserved."
            )
        selected = parsed.roles.get("selected", [])
        if both := [name for name in ends if name in selected]:
            raise InputError(
                f"{both[0]} cannot be [selected], since it would not vary in the study. If it "
                f"affects who is selected, write '{both[0]} -> S; S [selected]'."
            )
        self._graph = CausalGraph(
            parsed.variables, parsed.arrows, parsed.shared_causes, *ends, hidden, selected
        )
        warn_of(parsed.alerts)

    @property
    def exposure(self) -> str:
        return self._graph.exposure

    @property
    def outcome(self) -> str:
        return self._graph.outcome

    def backdoor_paths(self) -> list[BackdoorPath]:
        """Every path to the outcome that starts with an arrow into the exposure, shortest first.

        Each is a tuple of variables, whose `is_open` is false if a collider or selection blocks it.
        """
        return _all_of(self._paths(), "backdoor paths")

    def adjustment_sets(self) -> list[AdjustmentSet]:
        """The minimal sets of variables that give the total effect, smallest first.

        One empty set means that there is nothing to adjust for. No sets mean that none is valid.
        """
        return _smallest_first(_all_of(self._graph.minimal_sets(), "minimal sets"))

    def check(self, adjust: Iterable[str] | None = None) -> AdjustmentCheck:
        """Whether adjusting for these variables gives the total effect: `valid` and `reason`.

        Parameters
        ----------
        adjust : list of str, optional
            By default, the variables that the diagram marks ``[adjusted]``.
        """
        from epiwidgets.stats.dag.interpret import faults, listed, on_selection

        marked = self._diagram.roles.get("adjusted", [])
        names = _names(self._diagram, "adjust", marked if adjust is None else adjust)
        if ends := {self.exposure, self.outcome} & set(names):
            raise InputError(
                f"adjust cannot hold the exposure or the outcome. Remove {listed(ends)}."
            )
        names = [name for name in names if name not in self._graph.selected]
        if found := faults(self._graph, names):
            return AdjustmentCheck(
                False, f"Invalid, because {'; and '.join(found)}. {self._advice()}"
            )
        if not names:
            return AdjustmentCheck(True, f"Valid. {self._advice()}")
        reason = (
            f"Valid: with {listed(names)} adjusted for, no path that biases is open and no part of "
            "the effect is blocked."
        )
        if spare := [n for n in names if not faults(self._graph, [m for m in names if m != n])]:
            which = spare[0] if len(spare) == 1 else f"any one of {listed(spare)}"
            reason += f" It stays valid without {which}."
        return AdjustmentCheck(True, " ".join([reason, *on_selection(self._graph)]))

    def interpret(self) -> str:
        """What to adjust for and what not to, in a few plain sentences."""
        from epiwidgets.stats.dag.interpret import listed

        graph, said = self._graph, [self._advice()]
        if mediators := graph.on_causal_paths & graph.observed - {self.outcome}:
            said.append(f"Do not adjust for what carries the effect: {listed(mediators)}.")
        if not graph.on_causal_paths:
            said.append(
                f"No directed path leads from {self.exposure} to {self.outcome}, so the "
                "diagram says that there is no effect."
            )
        return prose([*said, _ASSUMED], _usage())

    def explain(self) -> str:
        """The rule, each backdoor path with what blocks it, and the conclusion."""
        rule = (
            "A path is blocked by adjusting for a variable on it that is not a collider, or by a "
            "collider if neither it nor an effect of it is adjusted for. A valid set blocks every "
            "path that is not causal, and holds no mediator and no effect of one or of the outcome."
        )
        return self._report([rule, self._advice()], with_remedies=True)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each backdoor path: `path`, `is_open`, `colliders` and `blocked_by`."""
        import pandas as pd

        paths = _all_of(self._graph.backdoor_paths(), "backdoor paths")
        columns = ["path", "is_open", "colliders", "blocked_by"]
        return pd.DataFrame(map(self._path_row, paths), columns=columns)

    def _paths(self) -> Iterator[BackdoorPath]:
        for nodes in self._graph.backdoor_paths():
            path = BackdoorPath(node for node in nodes if isinstance(node, str))
            path._text, path.is_open, *_ = self._path_row(nodes)
            yield path

    def _path_row(self, nodes: list[Any]) -> tuple[str, bool, str, str]:
        graph = self._graph
        colliders = graph.colliders_on(nodes)
        usable = graph.observed - graph.forbidden - graph.selected - set(colliders)
        blockers = [node for node in nodes[1:-1] if node in usable]
        return (
            graph.spelled(nodes),
            not graph.blocks_on(nodes),
            ", ".join(map(str, colliders)),
            ", ".join(blockers),
        )

    def _advice(self) -> str:
        from epiwidgets.stats.dag.interpret import listed, on_selection, why_no_set

        found = list(islice(self._graph.minimal_sets(), _MAX_SHOWN))
        if not found:
            advice = why_no_set(self._graph)
        elif not found[0]:
            advice = "There is nothing to adjust for: no backdoor path is open."
        else:
            options = [listed(names) for names in _smallest_first(found)]
            more = " There are other minimal sets too." if len(options) > 3 else ""
            advice = f"Adjust for {'; or for '.join(options[:3])}.{more}"
        return " ".join([advice, *on_selection(self._graph)])

    def _report(self, notes: list[str], *, with_remedies: bool) -> Text:
        paths = list(islice(self._graph.backdoor_paths(), _MAX_SHOWN + 1))
        rows = []
        for path in paths[:_MAX_SHOWN]:
            text, is_open, _, blockers = self._path_row(path)
            blocks = ", ".join(map(str, self._graph.blocks_on(path)))
            rows.append(
                [text, "open" if is_open else f"blocked at {blocks}", blockers or "nothing usable"]
            )
        header = ["Backdoor path", "With no adjustment", "Adjusting blocks it at"]
        width = 3 if with_remedies else 2
        tables = [Table(header[:width], [row[:width] for row in rows], range(0))] if rows else []
        if len(paths) > _MAX_SHOWN:
            notes = [f"Only the {_MAX_SHOWN} shortest paths are shown.", *notes]
        title = f"Causal diagram: the total effect of {self.exposure} on {self.outcome}"
        return report(title, tables, [*self._diagram.alerts, *notes], _usage(), footnotes=False)

    def _shown(self) -> Text:
        return self._report([self._advice()], with_remedies=False)


def _usage() -> Usage:
    return usage(["backdoor"], [_ASSUMED])


def _smallest_first(sets: Iterable[Any]) -> list[AdjustmentSet]:
    return sorted(map(AdjustmentSet, sets), key=lambda names: (len(names), sorted(names)))


def _all_of(items: Iterator[_T], what: str) -> list[_T]:
    found = list(islice(items, MAX_LISTED + 1))
    if len(found) > MAX_LISTED:
        raise InputError(
            f"The diagram has over {MAX_LISTED:,} {what}, too many to list. "
            "interpret() and check(adjust=[...]) work at any size."
        )
    return found


def _names(diagram: Diagram, argument: str, value: object) -> list[str]:
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    names: list[Any] = (
        [value] if isinstance(value, str) else check_list(argument, value, "a list of variables")
    )
    for name in names:
        if not isinstance(name, str) or name not in diagram.variables:
            hint = (
                suggestion(name, diagram.variables) or f" It has {shown(list(diagram.variables))}."
            )
            raise InputError(f"{argument} names {shown(name)}, which is not in the diagram.{hint}")
    return list(dict.fromkeys(names))


def _end(diagram: Diagram, role: str, given: str | None) -> str:
    names = _names(diagram, role, diagram.roles.get(role, []) if given is None else given)
    if len(names) != 1:
        raise InputError(
            f"A diagram needs exactly one {role}, but has {shown(names)}. Name it with {role}=."
        )
    return names[0]
