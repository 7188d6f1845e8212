"""Frequency files: a key in the first column, then one column of figures for each scenario.

Whatever has one sensible reading is accepted, and noted if it took a decision. Whatever has two is refused
with its row.
"""

import math
import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from pathlib import Path

from robustcode.errors import InputError
from robustcode.training.cells import Number, Row, read_key, readings, split_rows
from robustcode.training.headers import find_table
from robustcode.training.text import Notes, plain_name, read_list

# Within these bounds, any sum or ratio of figures still fits a float.
SMALLEST_FIGURE, LARGEST_FIGURE = Fraction(1, 10**100), 10**100

_TOTAL = re.compile(r"(?i)(grand )?(totals?|totale|totaal|sum|summe|summa|suma|gesamt|итого):?")


@dataclass(frozen=True)
class Frequencies:
    """`rows[i][j]` is the exact figure of `keys[j]` in the scenario `names[i]`, in the file's order."""

    names: tuple[str, ...]
    keys: tuple[str, ...]
    rows: tuple[tuple[Number, ...], ...]
    notes: tuple[str, ...] = ()


def read_frequencies(path: str | os.PathLike[str], *, encoding: str | None = None) -> Frequencies:
    """Read a CSV of keys and figures. Without a header, the scenarios are named after the file."""
    path = Path(path)
    notes: Notes = {}
    text = read_list(path, encoding, notes)
    delimiter = _find_delimiter(text)
    header, body = find_table(list(split_rows(text, delimiter)), path, notes)
    if not body:
        raise InputError(f"{path}: no row holds a key and its frequency, such as a,8.2")
    names = _read_names(header, body[0], path)
    keys = _read_keys(body, len(names), path, notes)
    columns = _read_figures(body, names, delimiter, path, notes)
    if len(keys) > 2 and _TOTAL.fullmatch(keys[-1]) and all(map(_ends_with_its_sum, columns)):
        notes[f"the totals in row {body[-1].number} were skipped"] = None
        keys, columns = keys[:-1], [column[:-1] for column in columns]
    for name, column in zip(names, columns, strict=True):
        if not any(column):
            raise InputError(f"{path}: scenario {name!r} is empty: every figure in its column is zero")
    return Frequencies(names, keys, tuple(columns), tuple(notes))


def _find_delimiter(text: str) -> str:
    """Commas come last, since decimal commas make "a;1,5" look like the key "a;1" and the figure 5."""
    if declared := re.match(r'"?sep=([^"\r\n])"?[\r\n]', text):
        return declared[1]
    scores = {mark: sum(map(_is_entry, islice(split_rows(text, mark), 200))) for mark in "\t;|,"}
    return next((mark for mark, score in scores.items() if 2 * score > max(scores.values())), ",")


def _is_entry(row: Row) -> bool:
    """Whether a row looks well split. If its key ends in a comma, the tab after it was only padding."""
    key = row.cells[0]
    return row.has_figure and bool(key or len(row.cells) > 2) and not re.fullmatch(".+[,;]", key)


def _read_names(header: Row | None, first: Row, path: Path) -> tuple[str, ...]:
    if header is None:
        stem, columns = plain_name(path).stem, len(first.cells) - 1
        return (stem,) if columns <= 1 else tuple(f"{stem} {index + 1}" for index in range(columns))
    names = tuple(cell.strip() for cell in header.cells[1 : header.width])
    if not names or not all(names):
        raise InputError(f"{path}, row {header.number}: a column of figures has no name")
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"{path}, row {header.number}: two columns are named {name!r}")
    return names


def _read_keys(body: list[Row], columns: int, path: Path, notes: Notes) -> tuple[str, ...]:
    rows: dict[str, int] = {}
    for row in body:
        place = f"{path}, row {row.number}"
        if row.stray_quote:
            raise InputError(f'{place}: a quote is not closed; write the symbol " as """" or U+0022')
        key = read_key(row.cells[0], place)
        if not key:
            raise InputError(f'{place}: the key is missing; quote a space or a delimiter, as in " " or ","')
        if row.width == 1:
            raise InputError(f"{place}: {key!r} has no figure")
        if not row.width <= columns + 1 <= len(row.cells):
            hint = "; quote any cell with a comma in it" if row.width > columns + 1 else ""
            raise InputError(f"{place}: {row.width} cells, where the table has {columns + 1} columns{hint}")
        if key in rows:
            raise InputError(f"{place}: {key!r} is already in row {rows[key]}")
        if row.padded:
            notes["spaces around keys were dropped; quote a key to keep them"] = None
        rows[key] = row.number
    return tuple(rows)


def _read_figures(
    body: list[Row], names: Sequence[str], delimiter: str, path: Path, notes: Notes
) -> list[tuple[Number, ...]]:
    cells = [[row.cells[index + 1].strip() for row in body] for index in range(len(names))]
    values = {cell: readings(cell or "0") for column in cells for cell in column}
    if "" in values:
        notes["empty cells were read as 0"] = None
    # A figure with one reading, such as 0,5 or 1,234,567, shows the whole file's decimal mark.
    shown = {point for found in values.values() if len(found) == 1 for point in found}
    columns = []
    for name, column in zip(names, cells, strict=True):
        nonzero = [cell for cell in column if any(values[cell].values())]
        percent = bool(nonzero) and nonzero[0].endswith("%")
        points = shown if len(shown) == 1 else _likely_points(nonzero, delimiter)
        figures = []
        for row, cell in zip(body, column, strict=True):
            try:
                figures.append(_figure(cell, values[cell], points, percent))
            except ValueError as cause:
                raise InputError(f"{path}, row {row.number}, column {name!r}: {cell!r} {cause}") from None
        columns.append(tuple(figures))
    return columns


def _likely_points(cells: list[str], delimiter: str) -> set[str]:
    """The decimal mark of a column in which no figure shows it, where that is safe to assume."""
    marks = {mark for mark in ".," if any(mark in cell for cell in cells)}
    if len(marks) != 1:
        return set()
    # If every figure has the mark, both readings give the same proportions. Per cents stay below 1,000.
    harmless = all(marks & set(cell) or cell.endswith("%") for cell in cells)
    return marks if harmless or (marks == {"."} and delimiter == ",") else set()


def _figure(cell: str, values: dict[str, Number], points: set[str], percent: bool) -> Number:
    if not values:
        negative = cell[0] in "-−" and readings(cell[1:])
        raise ValueError("is negative" if negative else "is not a number")
    choices = set(values.values())
    if len(choices) > 1:
        choices = {values[point] for point in points}
    if len(choices) != 1:
        raise ValueError(
            "may have a decimal mark or a thousands separator; drop the separators, or add a decimal place"
        )
    value = choices.pop()
    if value and cell.endswith("%") != percent:
        raise ValueError("is in a column where only some figures are per cents")
    if value and not SMALLEST_FIGURE <= value <= LARGEST_FIGURE:
        raise ValueError("is outside the range from 1e-100 to 1e100")
    return value


def _ends_with_its_sum(column: tuple[Number, ...]) -> bool:
    *figures, total = map(float, column)
    return math.isclose(sum(figures), total, rel_tol=0.02)  # rounded figures add up only roughly
