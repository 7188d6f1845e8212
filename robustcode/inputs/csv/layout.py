"""Where the parts of a sheet are: its header, its body, its column of keys and its columns of figures."""

import re
from pathlib import Path

from robustcode.errors import InputError
from robustcode.inputs.csv.figures import is_figure
from robustcode.inputs.csv.rows import KEY_HEADING, Row
from robustcode.inputs.text import Notes

# Of row numbers and running totals.
_OTHER_HEADING = re.compile(r"(?i)#|№|index|idx|ran[kg]|[ck]umul.*|unnamed: \d+|level_\d+|\.\.\.\d+")
_NUMBERS_AS_HEADINGS = re.compile(r"0( 1( 2( \d+)*)?)?|((19|20)\d\d ?)+")  # those of pandas, or years
_TITLE_ROWS = 10
_LONG_RUN = 4  # so many counts are seldom 1, 2, 3 by chance


def split_header(rows: list[Row], path: Path, notes: Notes) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the body, without a title or footnotes."""
    wide = [index for index, row in enumerate(rows) if any(row.cells[1:])]
    start = next((index for index in wide if any(map(is_figure, rows[index].cells))), None)
    if start is None:
        raise InputError(f"{path}: no row holds a key and its frequency, such as a,8.2")
    end = wide[-1] + 1
    if end < len(rows) and rows[end].after_blank:
        notes[f"the text from row {rows[end].number} on was skipped"] = None
        rows = rows[:end]
    header = _find_header(rows, start, path)
    # Without a header, only a blank row tells a title from a key that lacks its figure.
    first = rows[start] if rows[start].after_blank else rows[0]
    top = rows.index(header or first)
    if top:
        notes[f"the title above row {rows[top].number} was skipped"] = None
    return header, rows[top + 1 :] if header else rows[top:]


def _find_header(rows: list[Row], start: int, path: Path) -> Row | None:
    """A row that names the keys, or else the fullest row above `start`, the first row with a figure."""
    first = rows[start]
    numbers = " ".join(cell.strip() for cell in first.cells if is_figure(cell))
    like_headings = _NUMBERS_AS_HEADINGS.fullmatch(numbers)
    for row in rows[: max(start, _TITLE_ROWS)]:
        names_keys = len(row.filled) > 1 and any(map(KEY_HEADING.fullmatch, row.cells))
        if names_keys and (not any(map(is_figure, row.cells)) or (row is first and like_headings)):
            return row
    if like_headings and not first[0]:
        return first
    # Above a vector, R writes the one heading x. A row such as e,about 9 holds a wrong count.
    above = [row for row in rows[:start] if any(row.cells[1:]) or row.cells == ["x"]]
    above = [row for row in above if len(row[0]) != 1 or not re.search(r"\b\d", row.written)]
    if above:
        return max(above, key=lambda row: (sum(map(bool, row.cells[1:])), row.after_blank * row.number))
    is_symbol = len(first[0]) == 1 and not first[0].isdecimal()
    if KEY_HEADING.fullmatch(first[0]) or (like_headings and not is_symbol):
        raise may_be_a_header(first, path)
    return None


def may_be_a_header(row: Row, path: Path) -> InputError:
    return InputError(
        f"{path}, row {row.number}: {','.join(row.filled)!r} may be a header or a row of counts; "
        "begin the file with a header of words, such as key,count"
    )


def key_column(headings: list[str], columns: list[list[str]], path: Path) -> int:
    """The column with a heading such as "key", or else the only one that is mostly different texts."""
    texts = [{cell for cell in cells if cell and not is_figure(cell)} for cells in columns]
    found = (
        [index for index, heading in enumerate(headings) if heading.lower() == "key"]
        or [index for index, heading in enumerate(headings) if KEY_HEADING.fullmatch(heading)]
        or [index for index, cells in enumerate(columns) if 2 * len(texts[index]) > len(cells)]
    )
    if len(found) != 1:
        cause = f"columns {found[0] + 1} and {found[1] + 1} both look" if found else "no column looks"
        raise InputError(f"{path}: {cause} like keys; give the column of keys the heading 'key'")
    return found[0]


def figure_columns(
    headings: list[str], columns: list[list[str]], key: int, path: Path, notes: Notes
) -> list[int]:
    """The columns of scenarios: those with figures, apart from row numbers and code points."""
    others = [index for index in range(len(columns)) if index != key]
    numeric = [index for index in others if any(map(is_figure, columns[index]))]
    code_points = [str(ord(cell)) if len(cell) == 1 else "" for cell in columns[key]]
    kept = []
    for index in others:
        heading, cells = headings[index], columns[index]
        name = f"column {heading!r}" if heading else f"column {index + 1}"
        in_front = index < key < max(numeric, default=0)  # with figures on both sides of the keys
        counts_rows = cells in ([str(n) for n in range(first, first + len(cells))] for first in (0, 1))
        is_index = in_front and (counts_rows or not heading)
        if index not in numeric or is_index or cells == code_points or _OTHER_HEADING.fullmatch(heading):
            if heading or any(cells):
                notes[f"{name} holds no counts and was skipped"] = None
        elif in_front or (counts_rows and len(cells) >= _LONG_RUN and len(numeric) > 1):
            raise InputError(
                f"{path}: {name} may hold row numbers or counts. Remove row numbers. "
                "Put counts after the keys, with the rows in an order that is not 1, 2, 3"
            )
        else:
            kept.append(index)
    if not kept:
        raise InputError(f"{path} has no column of counts beside its keys")
    return kept
