"""Find where the rows of data end, and the footnotes or a total begin."""

import re
from collections.abc import Sequence

from epiwidgets.data.numerals import is_number, plain_number
from epiwidgets.data.read.grid.layout import SAMPLE_ROWS, Layout, Row, column, odd_words, texts
from epiwidgets.data.spelling import TOTAL_WORDS, counted, folded

#: How a remark starts: with a sign, with "a)" or the like, or with one of the usual headings.
#: A spreadsheet's error, such as #N/A, is none.
REMARK = re.compile(
    r"(data )?(sources?|notes?|footnotes?|quelle|fuente|注|备注|说明|(资料|数据)?来源)\s*[:\uff1a]"
    r"|(?!#\S+[!?]$|#N/?\w$)[*†‡§©#※]+\s*[^\W\d]"
    r"|(\(\w\)|\[\w\]|\w\))\s+[^\W\d]|```|[-_=]{3,}$|\x1a",
    re.IGNORECASE,
)
# "Fußnoten:", "Källa: SCB" or "Источник: Росстат", but not the time 12:30.
_HEADING = re.compile(r"[^\W\d][^:\uff1a]{0,60}(:(\s|$)|\uff1a)")
_FOOTNOTE_MARK = re.compile(r"[(\[]?(\d{1,3}|[^\W\d])[)\].]?|[^\w\s]{1,3}")
_MOST_FOOTNOTES = 2000
_UNSPACED = re.compile("[\u3040-\u30ff\u4e00-\u9fff]")


def find_footer(layout: Layout, rows: Sequence[Row]) -> None:
    """Finish a layout from the last rows."""
    header, body = layout.header, [row for row in rows if row.line >= layout.first]
    end = _footer_place(layout, body)
    body, footer = body[:end], body[end:]
    if footer:
        layout.below = texts(footer)
        layout.notes.append(
            f"Skipped {counted(len(footer), 'line')} of footnotes, from line {footer[0].line} on."
        )
    if len(body) > 2 and len(body[-1].cells) == len(header.cells) and _is_total(body):
        layout.total, body = body[-1], body[:-1]
    layout.last = body[-1].line if body else (rows[0].line if rows else layout.last) - 1


def _footer_place(layout: Layout, body: Sequence[Row]) -> int:
    """Where the footnotes start. A last line that only lacks values is not one of them."""
    start = len(body)
    while start > max(len(body) - _MOST_FOOTNOTES, 0) and _could_be_footnote(
        body[start - 1], layout
    ):
        if _has_known_label(body[start - 1], layout):
            break
        start -= 1
    above = body[max(start - SAMPLE_ROWS, 0) : start]
    for at in range(start, len(body)):
        if REMARK.match(body[at].filled[0]):
            return at
        above = above or body[: min(at, 1)]
        is_apart = body[at].line > body[at - 1].line + 1
        if above and _starts_footnotes(body[at : at + 2], is_apart, above, layout):
            return at
    return len(body)


def _has_known_label(row: Row, layout: Layout) -> bool:
    """Whether the row starts with the same words as an earlier one that has all its values."""
    label, width = row.cell(0), len(layout.header.filled)
    return any(char.isalpha() for char in label[1:]) and any(
        other.cell(0) == label and other.line < row.line and len(other.filled) >= width
        for other in layout.sample
    )


def _could_be_footnote(row: Row, layout: Layout) -> bool:
    first, *rest = row.filled
    if not rest or first.endswith((":", "\uff1a")):
        return True
    if REMARK.match(first):
        return ":" in first or len(row.filled) < len(layout.header.filled) or _words(first) > 2
    if row.is_sentence and (_words(first) > 2 or len(row.cells) != len(layout.header.cells)):
        return _words(first) > 2 or not all(map(is_number, rest))
    if layout.is_aligned and len(row.cells) != len(layout.header.cells):
        return 2 * sum(map(is_number, row.filled)) < len(row.filled)
    if any(map(is_number, rest)):
        return _is_marked_note(Row(row.line, row.cells[::-1])) and _is_ended(first)
    is_narrow = len(rest) == 1 and len(layout.header.filled) > 2
    is_split = row.is_sentence and not layout.header.is_sentence
    return is_narrow or is_split or _is_marked_note(row) or bool(_misplaced(row, layout))


def _starts_footnotes(
    rows: Sequence[Row], is_apart: bool, above: Sequence[Row], layout: Layout
) -> bool:
    """Whether the first of these rows is plainly unlike the data above it."""
    row = rows[0]
    text = row.filled[0]
    labels = column(above, next(i for i, cell in enumerate(row.cells) if cell.strip()))
    if (text in labels and not is_number(text)) or (row.fault and not is_apart):
        return False
    if _HEADING.match(text) and not any(map(_HEADING.match, labels)):
        return len(row.filled) == 1 or not any(map(is_number, row.filled)) or text[-1] in ":\uff1a"
    is_narrow = len(row.filled) < min(len(other.filled) for other in above)
    is_unlike = is_narrow and not any(map(is_number, labels))
    if _is_marked_note(row) and (is_unlike or _misplaced(row, layout)):
        return True
    # A small table of footnotes may have a header of its own.
    following = rows[-1].filled
    is_heading = len(row.filled) == len(following) == 2 and not re.search(
        r"\d", "".join(row.filled)
    )
    if is_heading and is_unlike and following[0].isdecimal():
        return True
    if len(row.filled) > 1 and len(row.cells) == len(layout.header.cells):
        if is_apart and is_narrow and _misplaced(row, layout):
            return True
        if not row.is_sentence or any(other.is_sentence for other in above):
            return False
    if layout.is_aligned:
        return is_apart or not any(map(is_number, row.filled[1:])) or text.endswith(":")
    longest = max((len(label.split()) for label in labels), default=0)
    is_prose = _words(text) > max(longest + 1, 2, *map(_words, labels))
    if is_prose and (len(row.filled) == 1 or row.is_sentence):
        return True
    is_misfit = (len(row.filled) == 1 and not is_number(text)) or bool(_misplaced(row, layout))
    return is_apart and len(row.cells) != len(layout.header.cells) and is_misfit


def _misplaced(row: Row, layout: Layout) -> list[str]:
    """The row's words that stand where the data have numbers."""
    return odd_words(row, layout.numbers, [r for r in layout.sample if r.line < row.line])


def _is_marked_note(row: Row) -> bool:
    """Such as ``1,"Counts are rounded."``: a mark, and then a sentence."""
    mark, *rest = row.filled
    sentence = " ".join(rest)
    is_long = _words(sentence) >= (2 if _is_ended(sentence) else 5)
    return is_long and (len(rest) == 1 or row.is_sentence) and bool(_FOOTNOTE_MARK.fullmatch(mark))


def _is_ended(sentence: str) -> bool:
    return sentence.endswith((".", "。"))


def _words(text: str) -> int:
    """Chinese and Japanese have no spaces, and about two characters to a word."""
    return len(text.split()) + len(_UNSPACED.findall(text)) // 2


def _is_total(body: Sequence[Row]) -> bool:
    """Whether the last row is the only Total, and has a number above all others in its column."""
    last, rest = body[-1], body[:-1]
    words = [i for i, cell in enumerate(last.cells) if cell.strip() and not is_number(cell)]
    if not words or any(folded(last.cells[i]) not in TOTAL_WORDS for i in words):
        return False
    if any(folded(text) in TOTAL_WORDS for i in words for text in set(column(rest, i))):
        return False
    return any(
        sizes and _size(cell) > max(sizes)
        for i, cell in enumerate(last.cells)
        if is_number(cell)
        for sizes in [[_size(text) for text in column(rest[-SAMPLE_ROWS:], i) if is_number(text)]]
    )


def _size(text: str) -> float:
    return max(float(plain_number(text, mark) or "-inf") for mark in ".,")
