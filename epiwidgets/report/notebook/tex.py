"""Rewrite the math in Markdown so that pandoc finds, and understands, what Jupyter does."""

import re
from collections.abc import Iterator
from itertools import accumulate, takewhile
from typing import TypeAlias

_LINE = r"(?:\\.|[^$\\\n`])"
# Code comes first, so that what looks like math inside it is left alone.
_CODE_OR_MATH = re.compile(
    r"(?P<fence>`+|~~~+).*?(?P=fence)"
    r"|\\\$"
    r"|\$\$(?P<display>(?:(?!\n\s*\n).)+?)\$\$"
    r"|\\\\\[(?P<bracketed>(?:(?!\n\s*\n).)+?)\\\\\]"
    r"|^(?P<bare>\\begin\{(?P<name>[a-z]+\*?)\}.*?\\end\{(?P=name)\})"
    r"|\\\\\((?P<parenthesized>[^\n]+?)\\\\\)"
    # A dollar sign before a digit is a price, and never ends math.
    rf"|\$(?!\s)(?P<tight>{_LINE}+)(?<!\s)\$(?!\d)"
    # With a space or a line break inside the signs, it must also look like TeX.
    r"|\$(?=[^$]*\\[a-zA-Z]|(?!\d)[^$\n]*[\^_=]| \w \$)"
    rf"(?P<loose>(?:{_LINE}|\n(?!\s*\n))+)\$(?!\d)",
    re.DOTALL | re.MULTILINE,
)

_FONT_SWITCHES = {rf"\{name}": rf"\math{name}" for name in ("rm", "bf", "it", "sf", "tt", "cal")}
_SWITCH_ENDS = ("&", "\\\\", r"\end", r"\right")
_DEFINERS = (r"\newcommand", r"\renewcommand", r"\def", r"\DeclareMathOperator")
# A report has one size and one color of math.
_DECORATION = re.compile(
    r"\\(?:tiny|scriptsize|footnotesize|small|normalsize|[lL]arge|LARGE|[hH]uge)(?![a-zA-Z])"
    r"|\\(?:text)?color\{[^{}]*\}"
)

#: Commands and characters, with a list for each pair of braces.
Group: TypeAlias = list["str | Group"]


class MathRewriter:
    """Takes a notebook's cells in order, since a macro holds for the cells after its own."""

    def __init__(self) -> None:
        self._macros: dict[str, str] = {}

    def __call__(self, markdown: str) -> str:
        """Jupyter finds math before it reads Markdown, and pandoc after.

        So pandoc takes a line of math that starts with + for a list, and P(D|E) for two cells of
        a table. It also wants no space inside the dollar signs, and drops equation numbers.
        """
        code = list(_indented_code(markdown))
        return _CODE_OR_MATH.sub(
            lambda m: m[0] if any(m.start() in span for span in code) else self._rewrite(m),
            markdown,
        )

    def _rewrite(self, match: re.Match[str]) -> str:
        inline = match["tight"] or match["loose"] or match["parenthesized"]
        tex = inline or match["display"] or match["bracketed"] or match["bare"]
        if tex is None:
            return match[0]
        tex = " ".join(re.sub(r"(?<!\\)%.*\n", "\n", tex).split())
        tex = re.sub(r"\\tag\*?\{([^{}]*)\}", r"\\qquad\\text{(\1)}", tex)
        tex = re.sub(r"\\newline\b", r"\\\\", _DECORATION.sub("", tex))
        if r"\begin{array}" not in tex:
            tex = tex.replace(r"\|", r"\Vert{}").replace("|", r"\vert{}")
        if (group := _parse(tex)) is not None:
            tex = _with_lines(_modernized(list(self._without_definitions(group)))).strip()
        if not tex:
            return ""
        if any(name in tex for name in self._macros):
            tex = "".join([*self._macros.values(), tex])
        # A final control space would end the math in a space, or escape the dollar sign.
        tex += " {}" if re.search(r"(?<!\\)(\\\\)*\\$", tex) else ""
        return f"${tex}$" if inline else f"$${tex}$$"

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


def _indented_code(markdown: str) -> Iterator[range]:
    """Indented paragraphs, but for those that belong to a list item or a footnote."""
    in_item = False
    for paragraph in re.finditer(r"(?:^.*\S.*\n?)+", markdown, re.MULTILINE):
        if not paragraph[0][0].isspace():
            in_item = bool(re.search(r"^([-*+] |\d+[.)] |\[\^)", paragraph[0], re.MULTILINE))
        elif not in_item and (lines := re.match(r"(?:(?: {4}|\t).*\n?)+", paragraph[0])):
            yield range(paragraph.start(), paragraph.start() + lines.end())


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
        if isinstance(item, str) and item in _FONT_SWITCHES:
            reach = list(takewhile(lambda part: part not in _SWITCH_ENDS, group[at + 1 :]))
            rest = group[at + 1 + len(reach) :]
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
