"""Text whose values have only spaces between them, as from R or the Human Mortality Database."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from epiwidgets.data.levels import is_yes_or_no
from epiwidgets.data.numerals import is_number

_SAMPLE_LINES = 300
_QUOTED = r'"(?:[^"\\]|\\.|"")*"(?!\S)'
_WORD = re.compile(rf"{_QUOTED}|\S+")
#: Where two spaces or more part the columns, a value such as New York needs no quotes.
_PHRASE = re.compile(rf"{_QUOTED}|\S+(?: \S+)*")
_RULE = re.compile(r"\s*[-=_]{3,}[-=_+\s]*")
_ESCAPED = re.compile(r'\\(["\\])|"(")')
_DIGIT_COMMA = re.compile(r"(?<=\d),(?=\d)")


class Aligned:
    """Splits lines in the way that gives most of the first ones the same number of values."""

    def __init__(self, start: str) -> None:
        lines = start[: 1 << 16].splitlines()[:_SAMPLE_LINES]
        self._lines = [line for line in lines if line.strip() and not _RULE.fullmatch(line)]
        words, phrases = self._alike(_WORD), self._alike(_PHRASE)
        runs_together = any(
            " " in value and all(map(is_number, value.split())) and not is_number(value)
            for line in phrases
            for value in _PHRASE.findall(line)
        )
        gapped = [line for line in words if len(_PHRASE.findall(line)) > 1]
        has_phrases = len(phrases) >= max(len(gapped), len(words) / 2, 1) and not runs_together
        # A header's names may have only one space between them, above values that have more.
        has_phrases &= not (words and words[0] not in gapped and self._stands_over(words))
        self._value, self._table = (_PHRASE, phrases) if has_phrases else (_WORD, words)
        self._spans = self._column_spans()

    def _alike(self, value: re.Pattern[str]) -> list[str]:
        """The lines that have the most usual number of values, if that is two or more."""
        widths = [len(value.findall(line)) for line in self._lines]
        counts = Counter(width for width in widths if width > 1)
        usual = max(counts, key=lambda width: (counts[width], width), default=0)
        return [line for line, width in zip(self._lines, widths, strict=True) if width == usual]

    def _stands_over(self, lines: list[str]) -> bool:
        """Whether the first line's words start or end where the next line's values do."""
        spans = ([found.span() for found in _WORD.finditer(line)] for line in lines[:2])
        return len(lines) > 1 and all(
            a[0] == b[0] or a[1] == b[1] for a, b in zip(*spans, strict=True)
        )

    def _column_spans(self) -> list[tuple[int, int]]:
        """From where to where each column reaches, if they keep clear of one another."""
        lines = ([found.span() for found in self._value.finditer(line)] for line in self._table)
        spans = [
            (min(start for start, _ in column), max(end for _, end in column))
            for column in zip(*lines, strict=True)
        ]
        return spans if all(a[1] <= b[0] for a, b in pairwise(spans)) else []

    def fits_better_than(self, separator: str) -> bool:
        """Whether the lines make a table, in which the separator is at most part of some values."""
        rows = [self._value.findall(line) for line in self._table]
        bare = [re.sub(_QUOTED, "", line) for line in self._table]
        if separator == ",":
            # A comma in a number is no separator, unless a header has commas as well.
            has_header = any(re.search(r"[^\d\s],\S|,[^\d\s]", line) for line in self._lines)
            bare = bare if has_header else [_DIGIT_COMMA.sub("", line) for line in bare]
        if 2 * sum(separator in line for line in bare) >= len(rows):
            return False
        table = set(self._table)
        if sum(separator in line for line in self._lines if line not in table) > len(rows):
            return False
        if len(rows) > 1 and self._value is _PHRASE:
            return True
        # Sentences have spaces too, but no column of numbers, of answers or of quoted values.
        return any(
            all(is_number(value) or is_yes_or_no([value]) or value[0] == '"' for value in values)
            for column in zip(*rows, strict=True)
            if (values := [value for value in column[len(rows) > 1 :] if value != "NA"])
        )

    def split(self, lines: Iterable[str]) -> Iterator[list[str]]:
        for line in lines:
            values = [] if _RULE.fullmatch(line) else self._value.findall(line)
            if 1 < len(values) < len(self._spans) and "  " in line:
                values = self._by_position(line) or values
            yield [_unquoted(value) for value in values] if '"' in line else values

    def _by_position(self, line: str) -> list[str] | None:
        """The values of a line with empty cells, if each stands in just one column."""
        cells = [""] * len(self._spans)
        for found in self._value.finditer(line):
            places = [
                place
                for place, (start, end) in enumerate(self._spans)
                if found.start() < end and start < found.end()
            ]
            if len(places) != 1 or cells[places[0]]:
                return None
            cells[places[0]] = found[0]
        return cells


def _unquoted(value: str) -> str:
    is_quoted = len(value) > 1 and value[0] == value[-1] == '"'
    return _ESCAPED.sub(r"\1\2", value[1:-1]) if is_quoted else value
