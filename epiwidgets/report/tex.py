"""Rewrite the math in Markdown so that pandoc finds what Jupyter finds."""

import re

# Code comes first, so that what looks like math inside it is left alone.
_CODE_OR_MATH = re.compile(
    r"(?P<fence>`+|~~~+).*?(?P=fence)"
    r"|\\\$"
    r"|\$\$(?P<display>(?:(?!\n\s*\n).)+?)\$\$"
    r"|^(?P<bare>\\begin\{(?P<name>[a-z]+\*?)\}.*?\\end\{(?P=name)\})"
    # A dollar sign before a digit is a price, and never ends math.
    r"|\$(?P<inline>(?:\\.|[^$\\\n`])+)\$(?!\d)",
    re.DOTALL | re.MULTILINE,
)


def normalize_math(markdown: str) -> str:
    """Jupyter finds math before it reads Markdown, and pandoc after.

    So pandoc takes a line of math that starts with + for a list, and P(D|E) for two cells of a
    table. It also wants no space inside the dollar signs, and drops equation numbers.
    """
    return _CODE_OR_MATH.sub(_rewrite, markdown)


def _rewrite(match: re.Match[str]) -> str:
    inline = match["inline"]
    tex = inline or match["display"] or match["bare"]
    if tex is None:
        return match[0]
    if inline and inline != inline.strip() and not re.search(r"[\\^_=]|^ \w $", inline):
        return match[0]  # Prose between two dollar signs.
    tex = " ".join(re.sub(r"(?<!\\)%.*\n", "\n", tex).split())
    tex = re.sub(r"\\tag\{([^{}]*)\}", r"\\qquad\\text{(\1)}", tex)
    if r"\begin{array}" not in tex:
        tex = tex.replace(r"\|", r"\Vert{}").replace("|", r"\vert{}")
    return f"${tex}$" if inline else f"$${tex}$$"
