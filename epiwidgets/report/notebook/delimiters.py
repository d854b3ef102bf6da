"""Find the math in Markdown or in a page's text, by JupyterLab's rules.

Math ends at its closing delimiter, outside any braces and before a blank line, wherever it stands.
The one departure is that prices stay prose.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

#: The TeX of a span that is only an escaped dollar sign.
DOLLAR = r"\$"
_ENVIRONMENT_OR_REFERENCE = r"\\begin\s*\{[a-zA-Z]+\*?\}|(?P<reference>\\(?:eq)?ref\s*\{[^{}]*\})"
_IN_MARKDOWN = re.compile(
    r"(?P<code>(?P<fence>```+|~~~+)[^`\n]*\n.*?(?:(?P=fence)|\Z)"
    r"|(?<![`\\])(?P<ticks>`+)(?!`)(?:(?!\n\s*\n).)*?(?<!`)(?P=ticks)(?!`)"
    r"|<!--.*?-->|<(?P<tag>svg|style|script|pre|code)\b.*?</(?P=tag)>)"
    rf"|(?P<dollar>\\\\?\$)|\$\$?|\\\\[(\[]|{_ENVIRONMENT_OR_REFERENCE}",
    re.DOTALL,
)
_IN_PAGE = re.compile(rf"(?P<dollar>\\\$)|\$\$?|\\[(\[]|{_ENVIRONMENT_OR_REFERENCE}")
_OUT_OF_BOUNDS = r"\n[ \t>]*\n|`|</(?:td|th|p|div|li)>"


class Span(NamedTuple):
    start: int
    end: int
    tex: str
    is_display: bool = False


def math_spans(text: str, *, is_markdown: bool) -> Iterator[Span]:
    opening = _IN_MARKDOWN if is_markdown else _IN_PAGE
    at = 0
    while found := opening.search(text, at):
        at = found.end()
        if found.groupdict().get("code"):
            continue
        if found["dollar"] or found["reference"]:
            yield Span(*found.span(), found["reference"] or DOLLAR)
        elif span := _closed(text, found):
            at = span.end
            yield span


def _closed(text: str, opening: re.Match[str]) -> Span | None:
    start, is_environment = opening[0], opening[0].startswith(r"\begin")
    end = start.replace("begin", "end", 1).replace("(", ")").replace("[", "]")
    # An environment cannot be mistaken, so it may hold a blank line.
    bounds = "(?!)" if is_environment else _OUT_OF_BOUNDS
    tokens = re.compile(rf"{re.escape(end)}|{re.escape(start)}|(?P<stop>{bounds})|\\.|[{{}}]")
    depth, closing = 0, None
    for token in tokens.finditer(text, opening.end()):
        if token["stop"]:
            break
        if token[0] == end:
            closing = token if depth == 0 else closing or token
            if depth == 0:
                break
        opens, closes = ("{", start), ("}", end)
        if is_environment or token[0] in "{}":
            depth = max(0, depth + (token[0] in opens) - (token[0] in closes))
    if closing is None:
        return None
    tex = text[opening.end() : closing.start()]
    before = text[text.rfind("\n", 0, opening.start()) + 1 : opening.start()]
    if start == "$" and _is_price(before[-1:], tex, text[closing.end() : closing.end() + 2]):
        return None
    if before.lstrip().startswith(">"):  # Each line of a quotation starts with its mark.
        tex = re.sub(r"\n[ \t>]*", "\n", tex)
    is_display = start[-1] != "(" and start != "$"
    whole = f"{start}{tex}{end}" if is_environment else tex
    return Span(opening.start(), closing.end(), whole, is_display)


def _is_price(before: str, between: str, after: str) -> bool:
    """Whether two dollar signs are those of "$5 and $10", "5$ or 10$" or "Cost ($), gain ($)"."""
    if re.search(r"\\[a-zA-Z]", between) and not re.match(r"[\d.,]+\s+[a-z]{2,}\s.*\s$", between):
        return False
    starts_amount = re.match(r" ?\.?\d", between)
    has_words = re.search(r"\s[^\W\d_]{2,}\s", between)
    return bool(
        not between.strip(" |\n")
        or between.startswith(")")
        or (between.endswith("(") and after.startswith(")"))
        or (after[:1].isdigit() and (starts_amount or between[-1].isspace()))
        or (re.match(r" \d", after) and re.match(r" \d", between) and has_words)
        or (
            starts_amount
            and has_words
            and between[0] != " "
            and re.search(r"[\s(][A-Z]*\Z", between)
        )
        or (before.isdigit() and between[-1].isdigit() and between[0] not in "^_")
    )
