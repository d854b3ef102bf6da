"""Rewrite TeX so that pandoc understands what MathJax does."""

import re
from collections.abc import Iterator
from itertools import accumulate, takewhile
from typing import TypeAlias

_FONT_SWITCHES = {rf"\{name}": rf"\math{name}" for name in ("rm", "bf", "it", "sf", "tt", "cal")}
_FONT_SWITCHES[r"\unseen"] = r"\phantom"
_PHANTOMS = (r"\phantom", r"\hphantom", r"\vphantom")
_UNSEEN = re.compile(r"\\(?:text)?color\s*\{(?:white|transparent|#fff|#ffffff)\}\s*", re.IGNORECASE)
_SWITCH_ENDS = ("&", "\\\\", r"\end", r"\right")
# There MathJax takes % and the like as they are.
_TEXT = re.compile(r"\\(?:text(?:bf|it|rm)?|mbox)\s*\{(?:[^{}$#]|#(?!\d))*\}")
# MathJax's commands that pandoc lacks, with the nearest that it has.
_SYNONYMS = {
    **dict.fromkeys((r"\newline", r"\cr"), r"\\"),
    **dict.fromkeys((r"\space", r"\thinspace", r"\hfill"), r"\,"),
    **dict.fromkeys((r"\mathstrut", r"\strut", r"\smash"), " "),
    r"\hbox": r"\text",
    r"\emph": r"\textit",
    r"\cfrac": r"\dfrac",
    r"\LaTeX": r"\text{LaTeX}",
}
_DEFINERS = (r"\newcommand", r"\renewcommand", r"\def", r"\DeclareMathOperator")
# A report has one size and one color of math, and numbers the equations that have a label.
_DECORATION = re.compile(
    r"\\(?:tiny|scriptsize|footnotesize|small|normalsize|[lL]arge|LARGE|[hH]uge)(?![a-zA-Z])"
    r"|\\(?:text)?color\{[^{}]*\}"
    r"|\\(?:nonumber|notag)(?![a-zA-Z])|\\require\{[^{}]*\}|\\(?:begin|end)\{equation\*?\}"
    r"|\\bbox\[[^\]]*\]|\\vspace\{[^{}]*\}|\\m?kern\s*-?[\d.]+[a-z]{2}"
)

#: Commands and characters, with a list for each pair of braces.
Group: TypeAlias = list["str | Group"]


class TexRewriter:
    """Takes a notebook's formulas in order, since a macro holds for those after its own."""

    def __init__(self) -> None:
        self._macros: dict[str, str] = {}

    def __call__(self, tex: str) -> str:
        """Empty for a formula that only defines macros."""
        tex = _TEXT.sub(lambda text: re.sub(r"(?<!\\)[%#&_]", r"\\\g<0>", text[0]), tex)
        tex = " ".join(re.sub(r"(?<!\\)%.*\n", "\n", tex).split())
        tex = _DECORATION.sub("", _UNSEEN.sub(_as_phantom, tex))
        tex = re.sub(r"\\(?:[a-zA-Z]+|.)", lambda name: _SYNONYMS.get(name[0], name[0]), tex)
        tex = re.sub(r"\\unicode\{x([0-9a-fA-F]{1,4})\}", _character, tex)
        if r"\begin{array}" not in tex:
            tex = tex.replace(r"\|", r"\Vert{}").replace("|", r"\vert{}")
        if (group := _parse(tex)) is not None:
            tex = _with_lines(_modernized(list(self._without_definitions(group)))).strip()
        if any(name in tex for name in self._macros):
            tex = "".join([*self._macros.values(), tex])
        # A final control space has just lost its space.
        return f"{tex} {{}}" if re.search(r"(?<!\\)(\\\\)*\\$", tex) else tex

    def _without_definitions(self, group: Group) -> Iterator[str | Group]:
        items = iter(group)
        for item in items:
            if item not in _DEFINERS:
                yield item
                continue
            name = _written([next((part for part in items if part not in (" ", "*")), "")])
            name, parameters = name.strip("{ }"), ""
            for part in items:
                if isinstance(part, str):
                    parameters += part.strip()
                    continue
                body = _written(_modernized(part))
                if item == r"\DeclareMathOperator":
                    body = rf"\operatorname{{{body}}}"
                elif item == r"\def" and parameters:
                    parameters = f"[{parameters.count('#')}]"
                self._macros[name] = rf"\newcommand{{{name}}}{parameters}{{{body}}}"
                break


def _as_phantom(unseen: re.Match[str]) -> str:
    r"""``\color`` holds to the end of its group, and the others take an argument."""
    return r"\unseen " if unseen[0].startswith(r"\color") else r"\phantom"


def _character(code: re.Match[str]) -> str:
    letter = chr(int(code[1], 16))
    return letter if letter.isprintable() else code[0]


def _blanked(group: Group) -> Group:
    """As wide, near enough, but with nothing to read in the report's source."""
    return [
        _blanked(item) if isinstance(item, list) else "0" if item.isalnum() else item
        for item in group
    ]


def _parse(tex: str) -> Group | None:
    """None if the braces do not match."""
    open_groups: list[Group] = [[]]
    for token in re.findall(r"\\[a-zA-Z]+|\\.|.", tex):
        if token == "{":
            open_groups.append([])
        elif token != "}":
            open_groups[-1].append(token)
        elif len(open_groups) == 1:
            return None
        else:
            closed = open_groups.pop()
            open_groups[-1].append(closed)
    return open_groups[0] if len(open_groups) == 1 else None


def _written(group: Group) -> str:
    return "".join(item if isinstance(item, str) else f"{{{_written(item)}}}" for item in group)


def _modernized(group: Group) -> Group:
    r"""Plain TeX's ``{\rm a}`` and ``{a \over b}`` as LaTeX writes them."""
    if r"\over" in group and not any(end in group for end in _SWITCH_ENDS):
        at = group.index(r"\over")
        return [r"\frac", _modernized(group[:at]), _modernized(group[at + 1 :])]
    result: Group = []
    for at, item in enumerate(group):
        if item in _PHANTOMS and isinstance(argument := [*group, ""][at + 1], list):
            argument[:] = _blanked(argument)
        if isinstance(item, str) and item in _FONT_SWITCHES:
            reach = list(takewhile(lambda part: part not in _SWITCH_ENDS, group[at + 1 :]))
            rest = group[at + 1 + len(reach) :]
            reach = _blanked(reach) if _FONT_SWITCHES[item] in _PHANTOMS else reach
            return [*result, _FONT_SWITCHES[item], _modernized(reach), *_modernized(rest)]
        result.append(item if isinstance(item, str) else _modernized(item))
    return result


def _with_lines(group: Group) -> str:
    """MathJax breaks a line anywhere, and pandoc only within an environment."""
    depths = accumulate((item == r"\begin") - (item == r"\end") for item in group)
    outside = [item for item, depth in zip(group, depths, strict=True) if depth == 0]
    if "\\\\" not in outside:
        return _written(group)
    name = "aligned" if "&" in outside else "gathered"
    return rf"\begin{{{name}}}{_written(group)}\end{{{name}}}"
