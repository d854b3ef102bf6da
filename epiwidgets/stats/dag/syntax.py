"""Read the basic syntax of dagitty: ``dag { X [exposure]; U [latent]; X <- U -> Y; A <-> B }``."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from urllib.parse import unquote

from epiwidgets.core.alerts import Alert
from epiwidgets.core.errors import InputError, shown, suggestion

MAX_VARIABLES = 200
_MAX_LENGTH = 100_000
_MAX_DEPTH = 20
_GRAPH_KINDS = ("dag", "digraph", "pdag", "mag", "pag", "graph")

_TOKEN = re.compile(
    r"""[^\S\n]*(?:(?P<comment>(?:\#|//).*)|(?P<arrow><->|->|<-|↔|→|←)|(?P<mark>[{}\[\]=,;\n])"""
    r"""|"(?P<quoted>(?:\\"|[^"\n])*)"|(?P<word>-?[\d.]+e[-+]\d+|[\w.]+|-\.?\d[\d.]*)"""
    r"""|(?P<other>\S+))"""
)
_ARROWS = {"↔": "<->", "→": "->", "←": "<-"}
_ROLES = {
    **dict.fromkeys(["exposure", "source", "e"], "exposure"),
    **dict.fromkeys(["outcome", "target", "o"], "outcome"),
    **dict.fromkeys(["unobserved", "latent", "l", "u"], "unobserved"),
    **dict.fromkeys(["adjusted", "a"], "adjusted"),
    **dict.fromkeys(["selected", "s"], "selected"),
}
# dagitty's first format: a line for each variable and its role, then one for each cause.
_OLD_VARIABLE = re.compile(r"(\S+) +([1AEOU]+)(?: *@\S+)?")
_EXAMPLE = "Write arrows as in 'Z -> X; Z -> Y; X -> Y', and put a name with spaces in \"quotes\"."


@dataclass
class Diagram:
    variables: dict[str, None] = field(default_factory=dict)  # an ordered set
    arrows: list[tuple[str, str]] = field(default_factory=list)
    shared_causes: list[tuple[str, str]] = field(default_factory=list)  # written A <-> B
    roles: dict[str, list[str]] = field(default_factory=dict)
    alerts: list[Alert] = field(default_factory=list)


def _tokens(text: str) -> Iterator[tuple[str, str]]:
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        if kind == "other":
            raise InputError(f"Cannot read {shown(match[kind])} in the diagram. {_EXAMPLE}")
        if kind == "arrow":
            yield kind, _ARROWS.get(match[kind], match[kind])
        elif kind == "mark":
            yield match[kind], match[kind]
        elif kind != "comment":
            yield "name", match[kind].replace('\\"', '"')


class _Parser:
    def __init__(self, text: str) -> None:
        self._rest = [("end", "the end"), *reversed(list(_tokens(text)))]
        self.diagram = Diagram()
        #: Such as "X -> Y [outcome]", which holds unless the diagram marks that role properly.
        self.ends_after_arrows: dict[str, list[str]] = {}
        self._arrows_at_brace: list[int] = []  # how many had been read as each open brace began

    @property
    def _depth(self) -> int:
        return len(self._arrows_at_brace)

    def _next_is(self, *kinds: str) -> bool:
        return self._rest[-1][0] in kinds

    def _take(self, *kinds: str) -> bool:
        return self._next_is(*kinds) and bool(self._rest.pop())

    def _need(self, kind: str, wanted: str) -> str:
        if not self._next_is(kind):
            found = "the end" if self._next_is("end") else shown(self._rest[-1][1])
            raise InputError(f"The diagram has {found} where {wanted} should be. {_EXAMPLE}")
        return self._rest.pop()[1]

    def _skip(self, *kinds: str) -> None:
        while self._take(*kinds):
            pass

    def whole(self) -> None:
        self._skip("\n")
        if self._rest[-1][1] == "strict" and self._rest[-2][1].lower() in _GRAPH_KINDS:
            self._rest.pop()
        opening = [kind for kind, _ in self._rest[:-4:-1]]
        head = self._rest[-1][1].lower()
        if (
            head in _GRAPH_KINDS
            and opening[0] == "name"
            and "{" in opening
            and "arrow" not in opening
        ):
            if head not in ("dag", "digraph"):
                raise InputError(f"Only 'dag {{ ... }}' can be read, not {head!r}.")
            del self._rest[-opening.index("{") :]
            self._group()
            self._skip("\n", ";")
            self._need("end", "nothing more")
        else:
            self._statements("end")

    def _statements(self, closing: str) -> list[str]:
        """Up to the closing token. Returns every variable named on the way."""
        named: list[str] = []
        self._skip("\n", ";")
        after_comma = False
        while not self._take(closing):
            if self._next_is("end"):
                raise InputError("The diagram has a '{' but does not end with its '}'.")
            if self._next_is("name") and self._rest[-2][0] == "=":
                self._setting()
            else:
                names, is_lone = self._chain()
                named += names
                self._check_ending(names[-1], is_lone, after_comma)
            after_comma = self._take(",")
            self._skip("\n", ";")
        return list(dict.fromkeys(named))

    def _check_ending(self, name: str, is_lone: bool, after_comma: bool) -> None:
        """dagitty would read "lung cancer" as two variables, and "Z -> X, Y" as one arrow."""
        if self._next_is("name") and not self._depth:
            raise InputError(
                f"The diagram has {self._rest[-1][1]!r} right after {name!r}, with no arrow "
                f"or semicolon between. {_EXAMPLE}"
            )
        if is_lone and (after_comma or self._next_is(",")) and not self._is_in_a_list():
            raise InputError(
                f"A comma leaves {name!r} with no arrow. For several arrows at once, write "
                "'Z -> {X Y}' or '{A B} -> X'."
            )

    def _is_in_a_list(self) -> bool:
        """Whether only names are left before a closing brace, and the braces hold no arrow yet."""
        ahead = (kind for kind, _ in reversed(self._rest) if kind not in ("name", ","))
        return next(ahead) == "}" and self._arrows_at_brace[-1:] == [len(self.diagram.arrows)]

    def _setting(self) -> None:
        """Such as bb="0,0,1,1" or pos="1,2", which say nothing about the arrows."""
        if (word := self._rest[-1][1]) in _ROLES and len(word) > 1:
            raise InputError(f"Write [{word}] with no value after it.")
        del self._rest[-2:]
        self._need("name", "a value")

    def _chain(self) -> tuple[list[str], bool]:
        """The variables named, and whether that was one name and nothing else."""
        before = len(self._rest)
        named = names = self._group()
        self._mark(names, self._attributes())
        while self._next_is("arrow"):
            arrow = self._rest.pop()[1]
            self._skip("\n")
            others, marks = self._group(), self._attributes()
            if self._next_is("arrow"):
                self._mark(others, marks)
            else:
                self._mark_arrow(f"{names[-1]} {arrow} {others[-1]}", others, marks)
            pairs = product(others, names) if arrow == "<-" else product(names, others)
            (self.diagram.shared_causes if arrow == "<->" else self.diagram.arrows).extend(pairs)
            named, names = [*named, *others], others
        return named, before - len(self._rest) == 1

    def _mark(self, names: list[str], marks: list[str]) -> None:
        for word in marks:
            if word not in _ROLES:
                raise InputError(
                    f"[{word}] is not supported. A variable may be marked [exposure], [outcome], "
                    f"[unobserved], [adjusted] or [selected].{suggestion(word, _ROLES)}"
                )
            self.diagram.roles.setdefault(_ROLES[word], []).extend(names)

    def _mark_arrow(self, arrow: str, names: list[str], marks: list[str]) -> None:
        """In dagitty, what follows the last variable of a chain belongs to the arrows."""
        for word in filter(_ROLES.__contains__, marks):
            if _ROLES[word] in ("exposure", "outcome"):
                self.ends_after_arrows.setdefault(_ROLES[word], []).extend(names)
            else:
                self.diagram.alerts.append(
                    Alert(
                        f"[{word}] after {arrow} belongs to the arrow, as in dagitty, and has no "
                        f"effect. To mark the variable, write '{names[-1]} [{word}]' on its own."
                    )
                )

    def _group(self) -> list[str]:
        if not self._take("{"):
            return [self._variable()]
        self._arrows_at_brace.append(len(self.diagram.arrows))
        names = self._statements("}") if self._depth <= _MAX_DEPTH else []
        if not names:
            raise InputError(f"Braces must hold a variable, and nest at most {_MAX_DEPTH} deep.")
        self._arrows_at_brace.pop()
        return names

    def _variable(self) -> str:
        name = self._need("name", "a variable").strip()
        self.diagram.variables[name] = None
        if not name or len(self.diagram.variables) > MAX_VARIABLES:
            raise InputError(f"A diagram holds 2 to {MAX_VARIABLES} variables, each with a name.")
        return name

    def _attributes(self) -> list[str]:
        """The words in brackets that have no value."""
        words = []
        while self._take("["):
            self._skip("\n")
            while not self._take("]"):
                if self._next_is("name") and self._rest[-2][0] == "=":
                    self._setting()
                else:
                    words.append(self._need("name", "a role or ']'"))
                self._skip(",", ";", "\n")
        return words


def _modernized(text: str) -> str:
    """Older papers print their diagrams in dagitty's first format."""
    head, *rest = re.split(r"\n\s*\n", text.strip(), maxsplit=1)
    variables = [_OLD_VARIABLE.fullmatch(line.strip()) for line in head.splitlines()]
    if not rest or not all(variables):
        return text

    def quoted(name: str) -> str:
        return '"' + unquote(name).replace('"', '\\"') + '"'

    lines = [
        f"{quoted(found[1])} [{','.join(found[2].replace('1', '').lower())}]"
        for found in filter(None, variables)
    ]
    for line in rest[0].splitlines():
        names = [quoted(word) for word in line.split() if not word.startswith("@")]
        lines += [f"{names[0]} -> {effect}" for effect in names[1:]]
    return "\n".join(lines)


def parse(text: object) -> Diagram:
    if not isinstance(text, str) or len(text) > _MAX_LENGTH:
        raise InputError(
            f"A diagram must be text of up to {_MAX_LENGTH:,} characters, but got {shown(text)}. "
            + _EXAMPLE
        )
    parser = _Parser(_modernized(text))
    parser.whole()
    parser.diagram.roles = parser.ends_after_arrows | parser.diagram.roles
    spellings: dict[str, str] = {}
    for name in parser.diagram.variables:
        if (other := spellings.setdefault(name.casefold(), name)) != name:
            raise InputError(
                f"The diagram has both {other!r} and {name!r}. If they are one variable, spell it "
                "one way; if not, rename one."
            )
    for first, second in parser.diagram.shared_causes:
        if first == second:
            raise InputError(f"The diagram joins {first} to itself with <->. Remove that arrow.")
    return parser.diagram
