"""Adapt a block of HTML to paper, before pandoc turns it into Typst."""

import base64
import copy
import re
from collections.abc import Callable

from bs4 import BeautifulSoup, Tag

# In letters of the tables' font: the width of the page, and the padding of a column.
_LINE_LETTERS, _PADDING_LETTERS = 100, 2
_ARRAY = re.compile(r"\\begin\{array\}.*?\\end\{array\}", re.DOTALL)


def for_print(html: str, add_file: Callable[[bytes, str], str]) -> str:
    """`add_file` stores an image's bytes under an extension, and returns the file's name."""
    page = BeautifulSoup(html, "html.parser")
    for image in page.find_all("img"):
        header, _, body = str(image["src"]).partition(",")
        image["src"] = add_file(base64.b64decode(body), re.split("[/+;]", header)[1])
    for fold in page.find_all("details"):
        fold.name = "blockquote"
    for summary in page.find_all("summary"):
        summary.name = "strong"
        summary.wrap(page.new_tag("div", attrs={"typst:sticky": "true"}))
    for small in page.select("p > small:only-child"):
        small.name = "span"
        small["typst:text:size"] = "0.82em"
    for code in page.select("pre.python"):
        code["class"] = "python"
        code.string = code.get_text()
    # Typst stops at a link to a label that does not exist, and paper has no use for the others.
    for link in page.select("a:not([role])"):
        if not re.match("https?:|mailto:", str(link.get("href"))):
            link.unwrap()
    for table in page.find_all("table"):
        _split_if_wide(table)
    # pandoc reads the original TeX better than its own MathML, and takes it in this old notation.
    for math in page.select("math:has(annotation)"):
        mode = "; mode=display" if math.get("display") == "block" else ""
        tex = math.select("annotation")[0].get_text().replace("<", "< ")
        # An array becomes aligned equations, whose columns would run together in pairs.
        tex = _ARRAY.sub(lambda array: re.sub(r"(?<!\\)&", r"& \\quad &", array[0]), tex)
        math.replace_with(page.new_tag("script", attrs={"type": f"math/tex{mode}"}, string=tex))
    return str(page)


def _cells(row: Tag) -> list[Tag]:
    return list(row.find_all(["th", "td"], recursive=False))


def _split_if_wide(table: Tag) -> None:
    """Continue a table whose columns would overprint in further tables, each with column one."""
    rows = [_cells(row) for row in table.find_all("tr")]
    if len({len(row) for row in rows}) != 1 or table.select("[colspan], [rowspan], table, math"):
        return
    widths = [
        _PADDING_LETTERS
        + max((len(word) for cell in column for word in cell.text.split()), default=0)
        for column in zip(*rows, strict=True)
    ]
    parts: list[list[int]] = [[0]]
    for column in range(1, len(widths)):
        if len(parts[-1]) > 1 and sum(widths[i] for i in [*parts[-1], column]) > _LINE_LETTERS:
            parts.append([0])
        parts[-1].append(column)
    if len(parts) == 1:
        return
    copies = [copy.copy(table) for _ in parts]
    for part, kept in zip(copies, parts, strict=True):
        for row in part.find_all("tr"):
            for column, cell in enumerate(_cells(row)):
                if column not in kept:
                    cell.decompose()
    table.replace_with(*copies)
