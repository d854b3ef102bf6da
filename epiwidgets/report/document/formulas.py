"""Carry a formula from the HTML into each format, with what pandoc would lose on the way."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from bs4 import Tag

from epiwidgets.report.pandoc import convert_each

_ARRAY = re.compile(
    r"\\begin\{array\}\s*\{([^{}]*)\}((?:(?!\\begin\{array\}).)*?)\\end\{array\}", re.DOTALL
)
_MARKED_MATRIX = re.compile(r'mat\(delim: "\[", upright\("array ([lcr]*) h([\d,]*) v([\d,]*)"\); ')
_BRACED_ARRAY = re.compile(rf"\\left\\\{{\s*{_ARRAY.pattern}\s*\\right\.", re.DOTALL)
_CASES = re.compile(r"\\begin\{cases\}.*?\\end\{cases\}", re.DOTALL)
_RELATION = r"[=<>]|\\(?:approx|[lg]eq?|neq?|sim|equiv|propto|times|cdot)(?![a-zA-Z])"
_PLAIN_BAR = re.compile(r"(\\(?:left|right|middle|[bB]igg?[lr]?)\s*)?\\vert\{\}")


class _Array(NamedTuple):
    columns: str
    rows: str
    #: The rules, each given by the count of rows or columns before it.
    horizontal: list[int]
    vertical: list[int]


def _array(match: re.Match[str]) -> _Array:
    columns, body = match.groups()
    rows = body.split("\\\\")
    filled = 1 + max(len(re.findall(r"(?<!\\)&", row)) for row in rows)
    bars = (bar.start() for bar in re.finditer(r"\|", columns))
    return _Array(
        columns,
        re.sub(r"\\\\\s*$", "", body.replace(r"\hline", "")),
        [index for index, row in enumerate(rows) if r"\hline" in row],
        sorted({min(len(re.findall("[lcr]", columns[:bar])), filled) for bar in bars}),
    )


def _tex(math: Tag) -> str:
    annotation = math.find("annotation")
    return annotation.get_text() if annotation else ""


def math_script(tex: str, *, is_display: bool) -> str:
    """In HTML, pandoc takes TeX in this old notation."""
    mode = "; mode=display" if is_display else ""
    return f'<script type="math/tex{mode}">{tex.replace("<", "< ")}</script>'


def _for_pandoc(math: Tag, tex: str) -> str:
    """pandoc reads TeX better than its own MathML."""
    return math_script(tex, is_display=math.get("display") == "block") if tex else str(math)


def add_rules(math: Tag) -> None:
    """Give the cells of each array classes for its rules, since browsers' MathML has none."""
    arrays, tables = list(map(_array, _ARRAY.finditer(_tex(math)))), math.find_all("mtable")
    if len(arrays) != len(tables):
        return
    for array, table in zip(arrays, tables, strict=True):
        for y, row in enumerate(table.find_all("mtr")):
            if y > array.rows.count("\\\\"):  # pandoc makes a row of a closing rule.
                row.decompose()
                continue
            for x, cell in enumerate(row.find_all("mtd")):
                sides = {
                    "epi-above": y == 0 and 0 in array.horizontal,
                    "epi-below": y + 1 in array.horizontal,
                    "epi-before": x == 0 and 0 in array.vertical,
                    "epi-after": x + 1 in array.vertical,
                }
                cell["class"] = " ".join(["epi-array", *filter(sides.get, sides)])


def word_math(math: Tag) -> str:
    """HTML for pandoc. LibreOffice cannot show an empty cell, and takes a plain bar for "or"."""

    def filled(match: re.Match[str]) -> str:
        array = _array(match)
        rows = re.sub(r"(^|(?<!\\)&|\\\\)\s*(?=&|\\\\|$)", r"\1\\text{ }", array.rows)
        return rf"\begin{{array}}{{{array.columns}}}{rows}\end{{array}}"

    tex = _PLAIN_BAR.sub(lambda bar: bar[0] if bar[1] else r"\text{|}", _tex(math))
    # It also wants something on each side of a relation, within the same cell.
    tex = re.sub(rf"(?<!\\)&\s*(?={_RELATION})", r"&\\text{ }", tex)
    tex = re.sub(rf"({_RELATION})\s*&", r"\1\\text{ }&", tex)
    return _for_pandoc(math, _ARRAY.sub(filled, tex))


def typst_math(formulas: Iterable[Tag]) -> dict[str, str]:
    """The Typst code of each ``math`` element, by its HTML. It may call ``texarray``."""
    snippets = {str(math): _for_pandoc(math, _for_typst(_tex(math))) for math in formulas}
    converted = convert_each(list(snippets.values()), "html", "typst-smart")
    return {
        html: _MARKED_MATRIX.sub(
            r'texarray(sides: #"\1", across: #(\2), down: #(\3), ', code.strip()
        )
        for html, code in zip(snippets, converted, strict=True)
    }


def _for_typst(tex: str) -> str:
    # Typst refuses an empty argument, as in a fraction left for students to fill in.
    tex = re.sub(r"(?:(?<=frac)|(?<=sqrt)|(?<=binom)|(?<=\}))\{\s*\}", r"{\\quad}", tex)
    tex = _BRACED_ARRAY.sub(lambda m: rf"\begin{{cases}}{_array(m).rows}\end{{cases}}", tex)
    # Typst would set a case hard against its condition.
    tex = _CASES.sub(lambda cases: re.sub(r"(?<!\\)&", r"&\\quad ", cases[0]), tex)
    return _ARRAY.sub(_marked, tex)


def _marked(match: re.Match[str]) -> str:
    """pandoc drops an array's rules, so they travel as text in the first row of a matrix."""
    array = _array(match)
    across, down = ("".join(f"{n}," for n in at) for at in (array.horizontal, array.vertical))
    mark = rf"\text{{array {re.sub('[^lcr]', '', array.columns)} h{across} v{down}}}"
    return rf"\begin{{bmatrix}}{mark}\\ {array.rows}\end{{bmatrix}}"
