"""Typeset a report's math, number its equations, and fill in the references to them."""

import re
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from html import escape
from itertools import count

from bs4.element import NavigableString, Tag

from epiwidgets.report.document.blocks import Block, Warn
from epiwidgets.report.document.formulas import add_rules, math_script
from epiwidgets.report.document.markup import fragment
from epiwidgets.report.notebook.delimiters import DOLLAR, Span, math_spans
from epiwidgets.report.notebook.tex import TexRewriter
from epiwidgets.report.pandoc import convert_each

# What stands for a formula until it is typeset. No notebook can have it, and Markdown leaves it be.
_MARK = f"m{uuid.uuid4().hex}"
_MARKED = re.compile(rf"{_MARK}(\d+)m")
_QUARTO_NAME = r"eq-[\w-]*[^\W_]"
_QUARTO_LABEL = re.compile(rf"\s*\{{#({_QUARTO_NAME})[^{{}}]*\}}")
_QUARTO_REFERENCE = re.compile(rf"(\[)?(?<![\w@])@({_QUARTO_NAME})(?(1)\])")
_LABEL = re.compile(r"\\label\s*\{([^{}]*)\}")
_TAG = re.compile(r"\\tag(\*?)\s*\{((?:[^{}]|\{[^{}]*\})*)\}")
_REFERENCE = re.compile(r"\\(eq)?ref\s*\{([^{}]*)\}")
_ROWS = re.compile(r"(.*?\\begin\{(?:align|alignat|flalign|gather|eqnarray)\*?\})(.*)(\\end\{.*)")
_LEFT_RAW = re.compile(r"\\[a-zA-Z]{2,}[{_^]\S*|\$[^$\n]{0,40}\\[a-zA-Z]{2,}\S*")
_LITERAL = ("pre", "code", "math")
_IGNORED = {"tex2jax_ignore", "mathjax_ignore"}


@dataclass
class _Formula:
    typed: str
    tex: str
    is_display: bool
    anchor: str = ""


class Equations:
    """Takes a notebook's cells in order, since a macro holds for the cells after its own."""

    def __init__(self, warn: Warn) -> None:
        self._warn, self._rewrite = warn, TexRewriter()
        self._formulas: list[_Formula] = []
        #: For each label, the number and the anchor of its equation.
        self._labels: dict[str, tuple[str, str]] = {}

    def set_aside(self, text: str, *, is_markdown: bool = True, dollars: bool = True) -> str:
        """Put a mark in the place of each formula, as Jupyter does before it reads Markdown."""
        pieces, done = [], 0
        for span in math_spans(text, is_markdown=is_markdown):
            if not dollars and text[span.start] == "$":
                continue
            if span.is_display and (label := _QUARTO_LABEL.match(text, span.end)):
                span = Span(span.start, label.end(), rf"{span.tex} \label{{{label[1]}}}", True)
            pieces.append(text[done : span.start])
            done = span.end
            pieces.append(f"{_MARK}{len(self._formulas)}m")
            typed = text[span.start : span.end]
            self._formulas.append(_Formula(typed, self._rewrite(span.tex), span.is_display))
        return "".join([*pieces, text[done:]])

    def set_aside_in(self, page: Tag, *, was_markdown: bool) -> None:
        """In what was Markdown, each dollar sign that is left is meant as one."""
        for text in _prose(page, re.compile(r"[$\\]")):
            text.replace_with(self.set_aside(text, is_markdown=False, dollars=not was_markdown))

    def typeset(self, blocks: list[Block]) -> None:
        for block in blocks:
            self._restore_literals(block.page)
            for text in _prose(block.page, _LEFT_RAW)[:1]:
                self._warn(
                    block.cell,
                    f"{self._as_typed(_LEFT_RAW.findall(text)[0])[:60]} looks like math, but is "
                    "shown as typed. Put it between two $ signs, with no blank line inside.",
                )
        texts = [(b.cell, text) for b in blocks for text in b.page.find_all(string=_MARKED)]
        shown = {int(index): cell for cell, text in texts for index in _MARKED.findall(text)}
        self._number(shown)
        scripts = [self._script(cell, self._formulas[index]) for index, cell in shown.items()]
        converted = dict(zip(shown, convert_each(scripts, "html", "html"), strict=True))
        for cell, text in texts:
            html = _MARKED.sub(partial(self._html, cell, converted), escape(text))
            text.replace_with(fragment(html))
        for block in blocks:
            for math in block.page.find_all("math"):
                add_rules(math)
            for text in _prose(block.page, _QUARTO_REFERENCE) if block.role == "prose" else []:
                link = partial(self._quarto_link, block.cell)
                text.replace_with(fragment(_QUARTO_REFERENCE.sub(link, escape(text))))

    def _as_typed(self, text: str) -> str:
        return _MARKED.sub(lambda mark: self._formulas[int(mark[1])].typed, text)

    def _restore_literals(self, page: Tag) -> None:
        for text in page.find_all(string=_MARKED):
            if _is_literal(text):
                text.replace_with(self._as_typed(text))
        for tag in page.find_all(True):
            for name, value in tag.attrs.items():
                if isinstance(value, str) and _MARK in value:
                    tag[name] = self._as_typed(value)

    def _number(self, shown: dict[int, int]) -> None:
        """An equation with a label gets the next number that no ``\\tag`` has taken."""
        taken = {tag[2] for index in shown for tag in _TAG.finditer(self._formulas[index].tex)}
        numbers, anchors = (str(n) for n in count(1) if str(n) not in taken), count(1)

        def numbered(row: str, formula: _Formula, cell: int) -> str:
            tag, labels = _TAG.search(row), _LABEL.findall(row)
            if not (tag or labels):
                return row
            number = tag[2].replace("$", "") if tag else next(numbers)
            formula.anchor = formula.anchor or f"epi-eq-{next(anchors)}"
            for label in labels:
                if label in self._labels:
                    self._warn(
                        cell, f"the label {label} is already in use. References go to the first."
                    )
                self._labels.setdefault(label, (number, formula.anchor))
            written = number if tag and tag[1] else f"({number})"
            return _with_number(_LABEL.sub("", _TAG.sub("", row)), written)

        for index, cell in shown.items():
            formula = self._formulas[index]
            several = _ROWS.fullmatch(formula.tex)
            start, body, end = several.groups() if several else ("", formula.tex, "")
            rows = _rows(body) if several else [body]
            formula.tex = start + r"\\".join(numbered(row, formula, cell) for row in rows) + end

    def _target(self, cell: int, label: str) -> tuple[str, str]:
        if label not in self._labels:
            self._warn(
                cell, f"no equation of the report has the label {label}. Check its spelling."
            )
        return self._labels.get(label, ("?", ""))

    def _script(self, cell: int, formula: _Formula) -> str:
        def number(reference: re.Match[str]) -> str:
            text = self._target(cell, reference[2])[0]
            return rf"\text{{({text})}}" if reference[1] else rf"\text{{{text}}}"

        if formula.tex in ("", DOLLAR) or _REFERENCE.fullmatch(formula.tex):
            return ""
        return math_script(_REFERENCE.sub(number, formula.tex), is_display=formula.is_display)

    def _html(self, cell: int, converted: dict[int, str], mark: re.Match[str]) -> str:
        formula, html = self._formulas[int(mark[1])], converted[int(mark[1])].strip()
        if formula.tex == DOLLAR:
            return "$"
        if reference := _REFERENCE.fullmatch(formula.tex):
            number, anchor = self._target(cell, reference[2])
            return _link(f"({number})" if reference[1] else number, anchor)
        if html and not html.startswith("<math"):
            self._warn(
                cell,
                f"the math {' '.join(formula.typed.split())[:60]} could not be read, and is shown "
                "as typed. Check its braces, and write it with standard LaTeX commands.",
            )
            html = escape(formula.typed)
        return f'<span id="{formula.anchor}">{html}</span>' if formula.anchor else html

    def _quarto_link(self, cell: int, reference: re.Match[str]) -> str:
        number, anchor = self._target(cell, reference[2])
        return _link(f"Equation\N{NO-BREAK SPACE}{number}", anchor) if anchor else reference[0]


def _with_number(row: str, number: str) -> str:
    """At the end of the last line, and among aligned lines in a column of its own."""
    end = re.search(r"(\\\\)?\s*\\end\{(split|aligned|gathered|multline)\*?\}\s*$|$", row)
    at = end.start() if end else len(row)
    is_aligned = row[:at].rpartition("\\\\")[2].count("&") == 1 and r"\end" not in row[:at]
    return rf"{row[:at]}{'&' * is_aligned}\qquad\text{{{number}}}{row[at:]}"


def _link(text: str, anchor: str) -> str:
    return f'<a href="#{anchor}">{escape(text)}</a>' if anchor else escape(text)


def _is_literal(text: NavigableString) -> bool:
    return any(
        parent.name in _LITERAL or _IGNORED.intersection(parent.get_attribute_list("class"))
        for parent in text.parents
    )


def _prose(page: Tag, pattern: re.Pattern[str]) -> list[NavigableString]:
    return [text for text in page.find_all(string=pattern) if not _is_literal(text)]


def _rows(body: str) -> Iterator[str]:
    depth = start = 0
    for token in re.finditer(r"\\begin|\\end|\\.|[{}]", body):
        depth += (token[0] in (r"\begin", "{")) - (token[0] in (r"\end", "}"))
        if token[0] == r"\\" and depth == 0:
            yield body[start : token.start()]
            start = token.end()
    yield body[start:]
