"""Finding the header and the body of a sheet, among titles, footnotes and empty columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from robustcode.errors import InputError
from robustcode.inputs.csv import columns
from robustcode.inputs.csv.cells import Row, parse_number
from robustcode.inputs.csv.columns import KEY_HEADING, LANGUAGE_CODE, NO_FIGURE
from robustcode.inputs.text import Notes

_SCENARIO_HEADING = re.compile(r"(?i)(scenario|lang|language)s?")
_PIVOT_BLANK = re.compile(r"\(\w{3,}\)")  # "(blank)", in the language of the spreadsheet program
MOST_TITLE_ROWS = 10


def find_header(rows: list[Row], path: Path, notes: Notes) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the body. The keys come first, and then only figures."""
    rows = _without_empty_cells(rows)
    if all(row.width == 1 for row in rows):
        return None, []
    rows = _without_footnotes(_with_row_names(rows), notes)
    named = named_header(rows)
    start = _title_length(rows) if named is None else named
    first, *below = rows[start:]
    key = columns.find_key_column(first, below)
    has_header = named is not None or _is_header(first, below, key, path, notes)
    # Without a header, only a blank row tells a title from a key that lacks its figure.
    if start and not has_header and not apart(rows[start - 1], first):
        return None, rows
    if start:
        notes[f"the title above row {first.number} was skipped"] = None
    if not has_header:
        return None, columns.keys_and_figures(None, rows[start:], key, notes)
    if start and below and rows[start - 1].width == first.width and not any(below[0].cells[key + 1 :]):
        del below[0]  # under a header of several rows, pandas gives the keys' heading a row of its own
    if below and len(below[0].cells) == len(first.cells) and _holds_units(below[0], key):
        notes[f"row {below.pop(0).number} has no key and no figure, and was skipped"] = None
    header, *body = columns.keys_and_figures(first, below, key, notes)
    return header, body


def named_header(rows: Sequence[Row]) -> int | None:
    """The index of an early row that calls one of its columns "key", "symbol" or the like."""
    wide = any(row.width > 1 for row in rows)
    for index, row in enumerate(rows[:MOST_TITLE_ROWS]):
        # In a single column, a "word" further down is just a word, unless a blank row sets it off.
        placed = row.width > 1 if wide else index == 0 or apart(rows[index - 1], row)
        if placed and any(map(KEY_HEADING.fullmatch, row.cells)) and not any(map(parse_number, row.cells)):
            return index
        if len(row.cells[0]) == 1:
            break
    return None


def apart(above: Row, below: Row) -> bool:
    return above.number + 1 < below.number


def _holds_units(row: Row, key: int) -> bool:
    return not row.cells[key] and not any(map(parse_number, row.cells))


def _without_empty_cells(rows: list[Row]) -> list[Row]:
    """Drop empty columns, and the empty row and column that a pivot table calls "(blank)"."""
    rows = [row for row in rows if row.width > 1 or not _PIVOT_BLANK.fullmatch(row.cells[0])]
    cells = (pair for row in rows for pair in enumerate(row.cells))
    used = {index for index, cell in cells if cell.strip() and not _PIVOT_BLANK.fullmatch(cell)}
    if any(row.cells[0] for row in rows):
        used.add(0)  # a space is a key
    return columns.select(rows, sorted(used))


def _with_row_names(rows: list[Row]) -> list[Row]:
    """R's write.table leaves out the header's first cell, above the row names."""
    first, *below = rows
    if not below or first.has_figure or any(len(row.cells) != len(first.cells) + 1 for row in below):
        return rows
    # An unquoted decimal comma, as in a,8,25, also makes every row one cell longer than the header.
    numbered = columns.counts_rows(columns.cells_of(below, 0)) and columns.find_key_column(below[0], below)
    quoted = first.quoted and below[0].quoted
    if below[0].has_figure and (numbered or (quoted and not KEY_HEADING.fullmatch(first.cells[0]))):
        return [replace(first, cells=("", *first.cells)), *below]
    return rows


def _without_footnotes(rows: list[Row], notes: Notes) -> list[Row]:
    end = 1 + max(index for index, row in enumerate(rows) if row.width > 1)
    if end < len(rows) and apart(rows[end - 1], rows[end]) and len(rows[end].cells[0]) > 1:
        notes[f"the text below row {rows[end - 1].number} was skipped"] = None
        return rows[:end]
    return rows


def _title_length(rows: list[Row]) -> int:
    """The number of rows above the header: titles, a pivot table's filters, and headings of headings."""
    usual = Counter(row.width for row in rows if row.width > 1).most_common(1)[0][0]

    def is_title(row: Row, below: Row) -> bool:
        if len(row.cells[0]) == 1:
            return False
        if row.has_figure:
            return row.width < usual and apart(row, below) and not below.has_figure
        if any(map(parse_number, below.cells)):  # a header may lack the name of a last column of totals
            return row.width < usual and (row.width < max(2, usual - 1) or apart(row, below))
        names = row.cells[1:usual]
        return apart(row, below) or len(set(filter(None, names))) < usual - 1

    return next((index for index, pair in enumerate(pairwise(rows)) if not is_title(*pair)), len(rows) - 1)


def _is_header(row: Row, below: list[Row], key_column: int, path: Path, notes: Notes) -> bool:
    """Judge a first row that has no obvious heading. A row of data with a bad figure is still data."""
    key, others = row.cells[key_column], row.cells[:key_column] + row.cells[key_column + 1 :]
    place = f"{path}, row {row.number}"
    languages = _SCENARIO_HEADING.fullmatch(key) or (
        not key and all(LANGUAGE_CODE.fullmatch(cell) for cell in columns.cells_of(below, key_column))
    )
    if languages and below and len(others) > 1 and all(len(cell) == 1 for cell in others):
        raise InputError(f"{place}: the keys run across; give each key a row, and each scenario a column")
    if key_column and not parse_number(others[0]) and columns.counts_rows(columns.cells_of(below, 0)):
        return True
    if any(map(parse_number, others)):
        unquoted_delimiter = not key and below and len(row.cells) > len(below[0].cells)
        if unquoted_delimiter or (key and not KEY_HEADING.fullmatch(key)):
            if len(key) > 1 and all(re.fullmatch(r"(19|20)\d\d", cell) for cell in others):
                raise InputError(
                    f"{place}: this may be a header of years or a row of counts; "
                    "begin the file with a header whose first cell is 'key'"
                )
            return False
    elif all(NO_FIGURE.fullmatch(cell.strip()) for cell in others):
        return False
    if any(character.isdecimal() for cell in others for character in cell):
        if len(key) == 1:
            return False
        notes[f"row {row.number} was read as the header, though it holds numbers"] = None
    return True
