"""Finding the table in a spreadsheet: under its title and comments, and between its empty columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from robustcode.errors import InputError
from robustcode.training.cells import Row, readings
from robustcode.training.text import Notes

_KEY_HEADING = re.compile(r"(?i)(symbol|key|letter|char|character|word|token)s?")
_INDEX_HEADING = re.compile(r"(?i)|#|no\.?|index|rank")
_SCENARIO_HEADING = re.compile(r"(?i)(scenario|lang|language)s?")
_FAILED_FIGURE = re.compile(r"(?i)|[-−][\d.,]+%?|[-–—?]+|#.+|=.+|n/?a|nan|-?inf(inity)?|null|none")
_MOST_TITLE_ROWS = 10


def find_table(rows: list[Row], path: Path, notes: Notes) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the body, with the keys in the first column."""
    rows = _without_empty_columns([row for row in rows if not is_remark(row)])
    if all(row.width == 1 for row in rows):
        return None, []
    start = named_header(rows)
    if start is not None:
        header, *body = _useful_columns(rows[start:], notes)
    else:
        start = _title_length(rows)
        header, *body = rows[start:]
        if not _is_header(header, body, path, notes):
            # With no header to go by, only a blank row tells a title from a key that lacks its figure.
            if start and rows[start - 1].number + 1 == header.number:
                return None, rows
            _note_title(start, header, notes)
            return None, [header, *body]
    _note_title(start, header, notes)
    return header, body


def named_header(rows: Sequence[Row]) -> int | None:
    """The index of an early row that calls one of its columns "key", "symbol" or the like."""
    wide = any(row.width > 1 for row in rows)
    for index, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        # In a single column, a "word" further down is just a word, unless a blank row sets it off.
        placed = row.width > 1 if wide else index == 0 or rows[index - 1].number + 1 < row.number
        if placed and any(map(_KEY_HEADING.fullmatch, row.cells)) and not row.has_figure:
            return index
        if len(row.cells[0]) == 1:
            break
    return None


def is_remark(row: Row) -> bool:
    """Excel's "sep=;" line, or a comment. A lone # is a symbol."""
    first = row.cells[0]
    declares = row.number == 1 and re.fullmatch("sep=.?", first)
    return bool(declares or (re.match("# .", first) and not row.has_figure))


def _note_title(length: int, below: Row, notes: Notes) -> None:
    if length:
        notes[f"the title above row {below.number} was skipped"] = None


def _select(rows: list[Row], columns: Sequence[int]) -> list[Row]:
    return [
        replace(row, cells=tuple(row.cells[index] for index in columns if index < len(row.cells)) or ("",))
        for row in rows
    ]


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    used = {index for row in rows for index, cell in enumerate(row.cells) if cell.strip()}
    if any(row.cells[0] for row in rows):
        used.add(0)  # a space is a key
    return _select(rows, sorted(used))


def _useful_columns(rows: list[Row], notes: Notes) -> list[Row]:
    """Bring the column of keys to the front, and leave out row numbers and columns of remarks."""
    header, *body = rows
    key = next(index for index, cell in enumerate(header.cells) if _KEY_HEADING.fullmatch(cell))
    useful, idle = list[int](), list[int]()
    for index, name in enumerate(header.cells):
        cells = [row.cells[index] for row in body if index < len(row.cells)]
        words = name and not any(map(readings, cells)) and not all(map(_FAILED_FIGURE.fullmatch, cells))
        if index != key:
            (idle if words or (index < key and _INDEX_HEADING.fullmatch(name)) else useful).append(index)
    if not useful:
        useful, idle = idle, []  # so that the first cell that is no number gets named
    for index in idle:
        notes[f"the column {header.cells[index]!r} holds no frequencies and was skipped"] = None
    beyond = range(len(header.cells), max(len(row.cells) for row in rows))
    return _select(rows, [key, *useful, *beyond])


def _title_length(rows: list[Row]) -> int:
    """A title is narrower than the table, and looks like no key with a figure."""
    usual = Counter(row.width for row in rows if row.width > 1).most_common(1)[0][0]
    return next(
        index
        for index, row in enumerate(rows)
        if row.width >= usual or row.has_figure or len(row.cells[0]) == 1
    )


def _is_header(row: Row, below: list[Row], path: Path, notes: Notes) -> bool:
    """Judge a first row that has no obvious heading. A row of data with a bad figure is still data."""
    key, *others = row.cells
    place = f"{path}, row {row.number}"
    if _SCENARIO_HEADING.fullmatch(key) and len(others) > 1 and all(len(cell) == 1 for cell in others):
        raise InputError(f"{place}: the keys run across; give each key a row instead")
    if row.has_figure:
        unquoted_delimiter = not key and below and len(row.cells) > len(below[0].cells)
        if unquoted_delimiter or (key and not _KEY_HEADING.fullmatch(key)):
            if len(key) > 1 and all(re.fullmatch(r"(19|20)\d\d", cell) for cell in others):
                raise InputError(
                    f"{place}: this may be a header of years or a row of counts; "
                    "begin the file with a header whose first cell is 'key'"
                )
            return False
    elif all(_FAILED_FIGURE.fullmatch(cell.strip()) for cell in others):
        return False
    if any(character.isdecimal() for cell in others for character in cell):
        if len(key) == 1:
            return False
        notes[f"row {row.number} was read as the header, though it holds numbers"] = None
    return True
