"""Frequency files: a column of keys, and one column of figures for each scenario.

A file with one sensible meaning is accepted, and each decision gets a note. A file with two meanings is
refused, and the error names the row.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import TypeVar

from robustcode.errors import InputError, LimitError
from robustcode.inputs.csv.cells import Number, Row, parse_number, read_key
from robustcode.inputs.csv.columns import check_numeric_keys
from robustcode.inputs.csv.dialects import parse, read_list
from robustcode.inputs.csv.figures import read_figures
from robustcode.inputs.csv.headers import find_header
from robustcode.inputs.csv.totals import find_totals, says_total
from robustcode.inputs.text import Notes, plain_name

T = TypeVar("T")

_NO_KEY = 'the key is missing; quote a space or a delimiter, as in " " or ","'


@dataclass(frozen=True)
class Frequencies:
    """`rows[i][j]` is the exact figure of `keys[j]` in the scenario `names[i]`, in the file's order."""

    names: tuple[str, ...]
    keys: tuple[str, ...]
    rows: tuple[tuple[Number, ...], ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # those notes that say the result may be wrong


def read_frequencies(
    path: Path, *, encoding: str | None = None, max_keys: float = inf, whole: bool = True
) -> Frequencies:
    """Read a CSV of keys and figures. Without a header, the scenarios are named after the file.

    A file that clearly has more than `max_keys` is refused early. Unless `whole`, each column must have them.
    """
    notes: Notes = {}
    rows, delimiter = parse(read_list(path, encoding, notes), _is_entry)
    if len(rows) > max_keys and (count := sum(_has_key(row, whole) for row in rows)) > max_keys:
        raise LimitError(f"{path} has {count:,} keys; the limit is {max_keys:,}")
    header, body = find_header(rows, path, notes)
    if not body:
        raise InputError(
            f"{path}: no row holds a key and its frequency, such as a,8.2. "
            "Separate the columns with commas, semicolons, tabs or bars"
        )
    first = next((row for row in body if row.cells[0]), body[0])
    names = [cell.strip() for cell in header.cells[1:]] if header else _names(path, len(first.cells) - 1)
    keys = [_read_row(row, len(names), f"{path}, row {row.number}", notes) for row in body]
    columns = read_figures(body, names, delimiter, path, notes)

    places = [f"{row.number} ({key!r})" for row, key in zip(body, keys, strict=True)]
    total_rows, warnings = _totals("row", zip(*columns, strict=True), keys, places, notes)
    body, keys = _without(body, total_rows), _without(keys, total_rows)
    columns = [_without(column, total_rows) for column in columns]
    total_columns, more = _totals("column", columns, names, list(map(repr, names)), notes)
    columns, warnings = _without(columns, total_columns), warnings + more
    names = _without(names, total_columns) if header else _names(path, len(columns))

    check_numeric_keys(header.cells[0].strip() if header else None, keys, path, notes)
    _check_keys(keys, body, path)
    if header:
        _check_names(names, f"{path}, row {header.number}")
    for name, column in zip(names, columns, strict=True):
        if not any(column):
            raise InputError(f"{path}: scenario {name!r} is empty: every figure in its column is zero")
    return Frequencies(tuple(names), tuple(keys), tuple(map(tuple, columns)), (*notes, *warnings), warnings)


def _totals(
    what: str, lines: Iterable[Sequence[Number]], labels: list[str], places: list[str], notes: Notes
) -> tuple[set[int], tuple[str, ...]]:
    """The rows or columns to skip, and a warning if others may be totals too."""
    totals, suspects = find_totals(lines, labels, short=1 if what == "row" else 2)  # as "a" and "en" are
    if totals:
        notes[f"the totals in {what} {_some(places, totals)} were skipped"] = None
    warning = f"{what} {_some(places, suspects)} may hold totals, but was read as data; if it does, remove it"
    return totals, (warning,) if suspects else ()


def _has_key(row: Row, whole: bool) -> bool:
    used = (any(parse_number(cell).values()) for cell in row.cells[1:] or ("",))
    return (any(used) if whole else all(used)) and not says_total(row.cells[0])


def _is_entry(row: Row) -> bool:
    """Whether a row looks well split. If its key ends in a comma, the tab after it was only padding."""
    first, *others = row.cells
    has_figure = row.has_figure or bool(any(others) and parse_number(first))
    return has_figure and bool(first or len(others) > 1) and not re.fullmatch(".+[,;]", first)


def _names(path: Path, columns: int) -> list[str]:
    stem = plain_name(path).stem
    return [stem] if columns <= 1 else [f"{stem} {index + 1}" for index in range(columns)]


def _without(items: list[T], indexes: set[int]) -> list[T]:
    return [item for index, item in enumerate(items) if index not in indexes]


def _some(places: list[str], indexes: set[int]) -> str:
    first = ", ".join(places[index] for index in sorted(indexes)[:4])
    return first + (f" and {len(indexes) - 4} more" if len(indexes) > 4 else "")


def _read_row(row: Row, columns: int, place: str, notes: Notes) -> str:
    """Check the shape of a row, and return its key. A row of totals may have none."""
    if row.stray_quote:
        raise InputError(f'{place}: a quote is not closed; write the symbol " as """" or U+0022')
    key = read_key(row.cells[0], place)
    fits = 1 < row.width <= columns + 1 <= len(row.cells)
    if not fits and not key:
        raise InputError(f"{place}: {_NO_KEY}")
    if row.width == 1:
        raise InputError(f"{place}: {key!r} has no figure; write 0, or remove the row")
    if not fits:
        hint = "; quote any cell with a comma in it" if row.width > columns + 1 else ""
        raise InputError(f"{place}: {row.width} cells, but the file has {columns + 1} columns{hint}")
    if row.padded:
        notes["spaces around keys were dropped; quote a key to keep them"] = None
    return key


def _check_keys(keys: list[str], body: list[Row], path: Path) -> None:
    seen: dict[str, int] = {}
    for key, row in zip(keys, body, strict=True):
        if not key:
            raise InputError(f"{path}, row {row.number}: {_NO_KEY}")
        if seen.setdefault(key, row.number) != row.number:
            raise InputError(
                f"{path}, row {row.number}: {key!r} is already in row {seen[key]}; "
                "give each key one row, and each scenario a column"
            )


def _check_names(names: list[str], place: str) -> None:
    if not all(names):
        raise InputError(f"{place}: a column of figures has no name")
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"{place}: two columns are named {name!r}")
