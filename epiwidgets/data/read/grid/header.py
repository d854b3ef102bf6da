"""Find the line that names the columns, among titles, details of the export and units."""

import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median_high

from epiwidgets.core.errors import InputError, shown
from epiwidgets.data.levels import is_yes_or_no
from epiwidgets.data.numerals import is_number
from epiwidgets.data.read.grid.footer import REMARK
from epiwidgets.data.read.grid.layout import (
    SAMPLE_ROWS,
    Layout,
    Row,
    column,
    number_columns,
    odd_words,
    texts,
)
from epiwidgets.data.read.request import Request
from epiwidgets.data.spelling import counted, tidy

MAX_COLUMNS = 20_000
MAX_LINES_ABOVE = 100
ROW_NAMES = "row name"
_MOST_TIERS = 4
_UNIT = re.compile(r"\(\D*\)|\[\D*\]|\(per .*\)|-|%|[kmµc]?[gml]|n|years?|days?|units?|count")
_RULE = re.compile(r":?-{3,}:?")
_YEAR = re.compile(r"(1[7-9]|2[01])\d\d")


def find_header(
    file: str, rows: Sequence[Row], request: Request, *, allow_row_names: bool = False
) -> Layout:
    """Start a layout from the first rows."""
    if not rows:
        raise InputError(f"{file} is empty. It needs a header line and rows of data.")
    if (width := max(len(row.cells) for row in rows[:MAX_LINES_ABOVE])) > MAX_COLUMNS:
        raise InputError(
            f"{file} has {width:,} columns, and the limit is {MAX_COLUMNS:,}. Export only those "
            "that you need."
        )
    if request.header is not None:
        at = _given_place(file, rows, request.header)
        return _layout(file, rows, at, request, allow_row_names)
    if request.names is not None:
        return _without_header(file, rows, list(request.names))

    # The columns that a caller asks for only help where `read` would not find them.
    candidates = rows[: MAX_LINES_ABOVE + 1]
    asked = next((at for at, row in enumerate(candidates) if request.is_met_by(row.cells)), None)
    try:
        at = _inferred_place(file, rows, allow_row_names)
        layout = _layout(file, rows, at, request, allow_row_names)
        if asked in (None, at) or request.is_met_by(layout.columns):
            return layout
    except InputError:
        if asked is None:
            raise
    assert asked is not None
    return _layout(file, rows, asked, request, allow_row_names)


def _given_place(file: str, rows: Sequence[Row], line: int) -> int:
    for at, row in enumerate(rows):
        if row.line == line and any(map(tidy, row.cells)):
            return at
    raise InputError(
        f"header={line}, but that line of {file} is empty or past its end. Count lines from 1, "
        "empty ones too."
    )


def _inferred_place(file: str, rows: Sequence[Row], allow_row_names: bool) -> int:
    for at, row in enumerate(rows[: MAX_LINES_ABOVE + 1]):
        later = rows[at + 1 : at + SAMPLE_ROWS]
        if at and not later and row.is_sentence:
            break
        if allow_row_names and _lacks_row_names(row, later):
            return at
        if _could_be_header(row, later):
            if _is_data(row, later):
                raise InputError(
                    f"{file} seems to have no column names: line {row.line} looks like the rows "
                    f"below it. Pass names= with a list of {_width([row, *later])} names, one for "
                    f"each column, or header={row.line} if that line does name them."
                )
            return at
    raise InputError(
        f"Found no table in {file}, which starts with {shown(rows[0].filled[0])}. It needs a line "
        "that names two or more columns. Say which with header=, and in a text file what stands "
        "between the values with separator=."
    )


def _layout(
    file: str, rows: Sequence[Row], at: int, request: Request, allow_row_names: bool
) -> Layout:
    header, start, end = rows[at], at, at + 1
    if header.fault:
        raise InputError(header.fault)
    notes, names = [], None
    if request.names is not None:
        names = _checked_names(file, rows[at : at + SAMPLE_ROWS], list(request.names))
    elif allow_row_names and _lacks_row_names(header, rows[end : at + SAMPLE_ROWS]):
        header = Row(header.line, [ROW_NAMES, *header.cells])
        notes.append(
            "Each row has one value more than the header, as R writes them, so the first is in "
            f"the column {ROW_NAMES!r}."
        )
    elif request.header is None and not request.is_met_by(header.cells):
        start, end, names = _tiers(rows, at)
        if names:
            notes.append(
                f"Joined lines {rows[start].line} to {rows[end - 1].line} to name the columns. To "
                "take one line, pass header=."
            )
    if start:
        notes.insert(
            0,
            f"Skipped a title of {counted(start, 'line')}, and took the column names from line "
            f"{rows[start].line}. To take another, pass header=.",
        )
    body = rows[end : end + SAMPLE_ROWS]
    layout = Layout(file, header, rows[end - 1].line + 1, sample=body, own_names=names, notes=notes)
    layout.above = texts(rows[:start])
    if body and len(body[0].filled) > 1 and all(map(_RULE.fullmatch, body[0].filled)):
        layout.first, layout.sample = body[0].line + 1, body[1:]
    elif len(body) > 1 and _holds_units(body[0], body[1:]):
        notes.append(f"Skipped line {body[0].line}, which gives units.")
        layout.above += texts(body[:1])
        layout.first, layout.sample = body[0].line + 1, body[1:]
        layout.has_unit_rows = len(body[0].filled) == 1 and not body[0].cell(0)
    return layout


def _without_header(file: str, rows: Sequence[Row], names: list[str]) -> Layout:
    def is_title(row: Row) -> bool:
        return len(row.filled) < min(len(names), 2) or (
            row.is_sentence and len(row.cells) != len(names)
        )

    at = next((at for at, row in enumerate(rows[:MAX_LINES_ABOVE]) if not is_title(row)), 0)
    body = rows[at : at + SAMPLE_ROWS]
    header = Row(0, _checked_names(file, body, names))
    layout = Layout(file, header, body[0].line, sample=body, above=texts(rows[:at]))
    if at:
        layout.notes.append(f"Skipped a title of {counted(at, 'line')}.")
    if body[0].cells != header.cells and _answers_named(body[0], body[1:]):
        layout.notes.append(
            f"Check line {body[0].line}: it was read as data, but seems to name the columns. If it "
            f"does, pass header={body[0].line} as well as names=."
        )
    return layout


def _indent(rows: Sequence[Row]) -> int:
    """How many empty columns stand to the left of a table, as on a sheet."""
    return min(next(i for i, cell in enumerate(row.cells) if cell.strip()) for row in rows)


def _width(rows: Sequence[Row]) -> int:
    """How many columns the rows fill. Some may be short, and a footnote's commas do not count."""
    table = [row for row in rows if not row.is_sentence] or rows
    ends = (max(i for i, cell in enumerate(row.cells, 1) if cell.strip()) for row in table)
    return max(ends) - _indent(rows)


def _checked_names(file: str, rows: Sequence[Row], names: list[str]) -> list[str]:
    """One name for each cell. Empty columns at either side may have one or not."""
    if len(names) == _width(rows):
        return [""] * _indent(rows) + names
    if len(names) == median_high(len(row.cells) for row in rows):
        return names
    raise InputError(
        f"names= has {counted(len(names), 'name')}, but the rows of {file} have "
        f"{counted(_width(rows), 'value')}. Give one name for each column, from left to right."
    )


def _could_be_header(row: Row, later: Sequence[Row]) -> bool:
    names = [name for name in map(tidy, row.cells) if name]
    # pandas and R leave the first column, of row names, without a name.
    if len(names) + (len(row.cells) == 2 and not row.cells[0]) < 2:
        return False
    if not later:
        return True
    if names[0].endswith((":", "\uff1a")) or (REMARK.match(names[0]) and ":" in names[0]):
        return False
    widths = [width for other in later if (width := len(other.filled)) > 1] or [0]
    if 2 * len(names) < median_high(widths) and not _heads_groups(row, later):
        return False
    is_sentence = row.is_sentence and not later[0].is_sentence
    signs = is_sentence + _has_numbers([row]) + (later[0].line > row.line + 1)
    for at, other in enumerate(later[:10]):
        rest = later[at + 1 :]
        # One word above a column of numbers may be a row's "Suppressed", so it takes more.
        doubt = signs + 2 * (len(other.cells) < len(row.cells))
        if doubt and _answers_named(other, rest) >= (1 if doubt > 1 else 2):
            return False
        if _has_numbers([other]):
            if (at or other.cell(0)) and _names_years_better(other, row, rest):
                return False
            break
    # Details of the export, or names of groups of columns, have a fuller line of names below.
    for at, other in enumerate(later[:10]):
        following = other.filled
        if len(following) > len(set(names)):
            is_names = len(set(following)) == len(following) and not any(map(is_number, following))
            is_apart = other.line > row.line + at + 1 or len(other.cells) > len(row.cells)
            return not (is_names and (is_apart or _has_numbers(later[at + 1 : at + 4])))
        if len(following) > 2:
            break
    return True


def _heads_groups(row: Row, later: Sequence[Row]) -> bool:
    """Whether a sparse row has a year over each column of numbers, or is a header's upper tier."""
    if row.cell(0):
        return not later[0].cell(0) and len(later[0].filled) > len(row.filled)
    return _is_years(row, number_columns(later), later)


def _answers_named(row: Row, later: Sequence[Row]) -> int:
    """How many columns of figures, or of yes and no, a row names; 0 unless it names them all."""
    names = row.filled
    if len(set(names)) < len(names) or any(name[0].isdigit() for name in names) or not later:
        return 0
    answers = set(number_columns(later)) | {
        place
        for place in range(len(row.cells))
        if (values := column(later[:20], place))
        and (is_yes_or_no(values) or all(value[0].isdigit() for value in values))
    }
    is_whole = len(names) >= len(later[0].filled) > 1
    return len(answers) if is_whole and len(odd_words(row, answers, later)) == len(answers) else 0


def _names_years_better(row: Row, above: Row, later: Sequence[Row]) -> bool:
    """A count can look like a year, so a row of years needs some other sign of being names."""
    places = number_columns(later)
    if not _is_years(row, places, later):
        return False
    return not all(map(above.cell, places)) or _holds_units(later[0], later[1:])


def _is_years(row: Row, places: Sequence[int], later: Sequence[Row]) -> bool:
    """Whether the row's numbers are years, over columns of other numbers."""
    found = [place for place in places if is_number(row.cell(place))]
    return bool(found) and all(
        _YEAR.fullmatch(row.cell(place)) and not all(map(_YEAR.fullmatch, column(later, place)))
        for place in found
    )


def _is_scale(numbers: Sequence[str]) -> bool:
    """Whether they step evenly, as ages do. Infants may have a column of their own."""
    if not all(text.isdecimal() and len(text) < 4 for text in numbers):
        return False
    values = list(map(int, numbers))
    steps = {high - low for low, high in pairwise(values[2:] if len(values) > 4 else values)}
    return len(steps) == 1 and min(steps) > 0 and (len(values) > 3 or values[0] <= min(steps) == 1)


def _is_data(row: Row, later: Sequence[Row]) -> bool:
    """Whether a row is like those below it, so that the table has no header."""
    if not later:
        return all(map(is_number, row.filled))
    if _has_numbers([row]) and not _has_numbers(later[:1]):
        later = later[1:] or later  # The header may have a second tier.
    recurring = _recurring(row, later)
    answers = [text for text in recurring if is_yes_or_no([text])]
    if len(recurring) == len(row.filled) or 2 * len(answers) > len(row.filled):
        return True
    places = number_columns(later)
    numbers = [text for place in places if is_number(text := row.cell(place))]
    if len(numbers) <= len(odd_words(row, places, later)):
        return False
    if not all(map(is_number, recurring)):
        return True
    is_corner = not row.cell(0) and later[0].cell(0)
    is_scale = _is_scale(numbers) and not is_number(row.cell(0)) and len(recurring) < 2
    return not (is_corner or is_scale or _is_years(row, places, later))


def _recurring(row: Row, later: Sequence[Row]) -> list[str]:
    """The row's values that other rows have in the same column."""
    others = [other for other in later if other.cells != row.cells]
    return [
        text
        for place in range(len(row.cells))
        if (text := row.cell(place)) and any(other.cell(place) == text for other in others)
    ]


def _lacks_row_names(row: Row, later: Sequence[Row]) -> bool:
    """R's write.table gives the row names, which start each row, no place in the header."""
    if not later or later[0].line > row.line + 1 or row.is_sentence or later[0].is_sentence:
        return False
    if any(len(other.cells) != len(row.cells) + 1 for other in later):
        return False
    if len(set(column(later, 0))) < len(later) or not column(later, len(row.cells)):
        return False
    first, *rest = later
    has_values = _has_numbers([first]) and not _is_years(first, number_columns(rest), rest)
    return not _has_numbers([row]) and (has_values or bool(_recurring(first, rest)))


def _has_numbers(rows: Sequence[Row]) -> bool:
    return any(is_number(cell) for row in rows for cell in row.cells)


def _holds_units(row: Row, later: Sequence[Row]) -> bool:
    """Whether it has words over the numbers and no label of its own, or names only units."""
    places = number_columns(later)
    words = odd_words(row, places, later)
    if words and not _has_numbers([row]):
        has_no_label = len(words) == len(row.filled) and not row.cell(0) and later[0].cell(0)
        # A cell that is merged across the columns fills only the first.
        is_merged = len(places) > 2 and [i for i in places if row.cell(i)] == places[:1]
        if has_no_label or (is_merged and len(row.cells) > places[-1]):
            return True
    return all(_UNIT.fullmatch(cell.casefold()) for cell in row.filled) and any(
        row.cell(place) and all(map(is_number, column(later[:20], place))) for place in places
    )


def _tiers(rows: Sequence[Row], at: int) -> tuple[int, int, list[str] | None]:
    """Where a header of several lines starts and ends, and its names, such as "Men 2020".

    Lines are only added while some columns of numbers lack a name of their own.
    """
    start, end = at, at + 1
    while end - start <= _MOST_TIERS:
        later = rows[end : end + SAMPLE_ROWS]
        places = number_columns(later)
        names = _joined(rows[start:end], places)
        distinct = {names[place] for place in places if place < len(names)} - {""}
        if not places or len(distinct) == len(places):
            return start, end, names if end - start > 1 else None
        if _is_lower_tier(later[0], later[1:], places):
            end += 1
        elif start and _is_upper_tier(rows[start - 1], rows[start], places):
            start -= 1
        else:
            break
    return at, at + 1, None


def _is_lower_tier(row: Row, later: Sequence[Row], places: Sequence[int]) -> bool:
    if not later or not all(map(row.cell, places)) or len(places) < 2:
        return False
    if _is_years(row, places, later):
        return not row.cell(0)
    words = odd_words(row, places, later)
    return len(words) == len(places) and not _has_numbers([row]) and not _recurring(row, later)


def _is_upper_tier(row: Row, below: Row, places: Sequence[int]) -> bool:
    return row.line == below.line - 1 and bool(row.cell(places[0]))


def _spread(cells: list[str]) -> list[str]:
    """A name that spans several columns stands only in the first."""
    for place in range(1, len(cells)):
        cells[place] = cells[place] or cells[place - 1]
    return cells


def _joined(tiers: Sequence[Row], places: Sequence[int]) -> list[str]:
    """A name that spans all the columns tells none apart, so it is left out."""
    *upper, lowest = tiers
    width = max(len(row.cells) for row in tiers)
    first = places[0] if places else width
    spread = [_spread([row.cell(place) for place in range(first, width)]) for row in upper]
    parts = [part for part in spread if len(set(part)) > 1]
    parts.append([lowest.cell(place) for place in range(first, width)])
    labels = [(column(tiers, place) or [""])[-1] for place in range(min(first, width))]
    return [*labels, *(" ".join(filter(None, words)) for words in zip(*parts, strict=True))]
