"""Frequency files: a column of keys, and one column of figures for each scenario."""

import re
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path

from robustcode.errors import InputError
from robustcode.inputs.csv import layout, totals
from robustcode.inputs.csv.figures import Number, decimal_mark, read_figure
from robustcode.inputs.csv.rows import KEY_HEADING, Row, find_delimiter, read_key, read_list, split_rows
from robustcode.inputs.text import Notes, plain_name

_DELIMITERS = "\t;|, "  # the comma comes late, since it also splits a;1,5
# A whole cell with a number: after a delimiter, first in its line, or after a lone word.
_NUMBER_CELL = re.compile(r'([,;\t|]|" ) *"?\d[\d.%eE+-]*"? *($|[,;\t|]| \d)|^\d+[,;\t|]\S|^\S+ \d+$')

Figures = tuple[Number, ...]


@dataclass(frozen=True)
class Frequencies:
    """`rows[i][j]` is the exact figure of `keys[j]` in the scenario `names[i]`, in the file's order."""

    names: tuple[str, ...]
    keys: tuple[str, ...]
    rows: tuple[Figures, ...]
    notes: tuple[str, ...] = ()


def looks_like_counts(text: str) -> bool:
    """Whether half of the first lines have a cell with a number."""
    lines = list(filter(None, text[:1000].splitlines()))
    return len(lines) > 1 and 2 * sum(bool(_NUMBER_CELL.search(line)) for line in lines) >= len(lines)


def read_frequencies(path: Path, *, encoding: str | None = None) -> Frequencies:
    """Read a CSV of keys and figures. Without a header, the scenarios are named after the file."""
    notes: Notes = {}
    text = read_list(path, encoding, notes)
    delimiter = find_delimiter(text, _DELIMITERS)
    header, body = layout.split_header(split_rows(text, delimiter, path), path, notes)
    headings = _headings(header, body, delimiter)
    columns = [[row[index] for row in body] for index in range(len(headings))]
    key = layout.key_column(headings, columns, path)
    wanted = layout.figure_columns(headings, columns, key, path, notes)
    for row in body:
        _check_shape(row, len(headings), wanted, path)

    names = [headings[index] for index in wanted] if header else _names(path, len(wanted))
    mark = decimal_mark((cell.strip() for index in wanted for cell in columns[index]), delimiter)
    figures = [_read_column(body, index, name, mark, path) for index, name in zip(wanted, names, strict=True)]

    # pandas puts the label of a total among its row numbers.
    labels = [row[0] if row[0].lower() == "total" else row[key] for row in body]
    places = [f"row {row.number} ({row[key]!r})" for row in body]
    rows = _without_total(labels, list(zip(*figures, strict=True)), places, path, notes)
    keys = _read_keys([body[index] for index in rows], key, path)
    _check_edges([body[index] for index in rows], keys, header, path)
    figures = [tuple(column[index] for index in rows) for column in figures]

    kept = _without_total(names, figures, [f"column {name!r}" for name in names], path, notes)
    found = Frequencies(tuple(names[i] for i in kept), keys, tuple(figures[i] for i in kept), tuple(notes))
    _check_scenarios(found, headings[key], path)
    return found


def _headings(header: Row | None, body: list[Row], delimiter: str) -> list[str]:
    if header is None:
        return [""] * len(body[0].cells)
    headings = [cell.strip() for cell in header.cells]
    # R's write.table has no heading above its row names. But a,8,25 may have an unquoted decimal comma.
    from_r = delimiter != "," or header.written.startswith('"')
    is_short = body and len(body[0].cells) == len(headings) + 1 and body[0].cells[-1]
    if from_r and is_short and (body[0][0].isdecimal() or not KEY_HEADING.fullmatch(headings[0])):
        return ["", *headings]
    return headings


def _names(path: Path, columns: int) -> list[str]:
    stem = plain_name(path).stem
    return [stem] if columns == 1 else [f"{stem} {index + 1}" for index in range(columns)]


def _check_shape(row: Row, width: int, figures: list[int], path: Path) -> None:
    place = f"{path}, row {row.number}"
    if any(cell.strip() for cell in row.cells[width:]):
        cure = 'quote a cell that holds the delimiter, as in "," or "8,2"'
        raise InputError(f"{place}: {len(row.cells)} cells, but the file has {width} columns; {cure}")
    if len(row.cells) <= figures[-1] or not any(row[index].strip() for index in figures):
        raise InputError(f"{place}: {row.filled[0]!r} lacks a figure; write 0, or remove the row")


def _read_column(body: list[Row], index: int, name: str, mark: str | None, path: Path) -> Figures:
    has_per_cents = any("%" in row[index] for row in body)
    figures = []
    for row in body:
        place = f"{path}, row {row.number}, column {name!r}"
        figure = read_figure(row[index].strip(), mark, place)
        if figure and has_per_cents and "%" not in row[index]:
            raise InputError(f"{place}: {row[index]!r} stands among per cents; write all with %, or none")
        figures.append(figure)
    return tuple(figures)


def _without_total(
    labels: list[str], lines: list[Figures], places: list[str], path: Path, notes: Notes
) -> list[int]:
    """The indexes of the rows or columns that hold data."""
    total = totals.find_total(labels, lines)
    if total is not None:
        notes[f"the totals in {places[total]} were skipped"] = None
    kept = [index for index in range(len(lines)) if index != total]
    doubt = totals.find_doubt([labels[index] for index in kept], [lines[index] for index in kept])
    if doubt is not None:
        spelled = " ".join(f"U+{ord(character):04X}" for character in labels[kept[doubt]])
        raise InputError(
            f"{path}: {places[kept[doubt]]} may hold totals or data. Remove totals and averages. "
            f"To keep it, write a key as {spelled}, or give a column another heading or a file of its own"
        )
    return kept


def _read_keys(body: list[Row], column: int, path: Path) -> tuple[str, ...]:
    rows: dict[str, int] = {}
    for row in body:
        place = f"{path}, row {row.number}"
        cell = row.unpadded(row[column]) or row[column]
        key = read_key(cell, place)
        if cell != row[column] and len(key) > 1:  # pandas writes the key " the" without quotes
            raise InputError(f"{place}: {row[column]!r} may be padded; remove its spaces, or quote it")
        if not key:
            cure = 'remove a row of units or subtotals, and quote a space or a delimiter, as in " " or ","'
            raise InputError(f"{place}: the key is missing; {cure}")
        if rows.setdefault(key, row.number) != row.number:
            cure = "give each key one row, and each scenario a column"
            raise InputError(f"{place}: {key!r} is already in row {rows[key]}; {cure}")
    return tuple(rows)


def _check_edges(body: list[Row], keys: tuple[str, ...], header: Row | None, path: Path) -> None:
    """A header or a footnote with a number in it has the shape of a row, but its key is unlike the others."""
    first, last = body[0], body[-1]
    is_word = len(keys[0]) > 1 and keys[0].isalpha() and keys[0].lower() != "space"
    if header is None and is_word and len(keys) > 1 and all(len(key) == 1 for key in keys[1:]):
        raise layout.may_be_a_header(first, path)
    if last.after_blank and len(keys[-1].split()) > 1 and last is not first:
        raise InputError(
            f"{path}, row {last.number}: {keys[-1]!r} may be a footnote or a key; "
            "remove the footnote, or the blank row above the key"
        )


def _check_scenarios(found: Frequencies, key_heading: str, path: Path) -> None:
    for name, figures in zip(found.names, found.rows, strict=True):
        if not name or found.names.count(name) > 1:
            raise InputError(f"{path}: give each column of figures a heading of its own, not {name!r}")
        if not any(figures):
            raise InputError(f"{path}: scenario {name!r} is empty: every figure in its column is zero")
    for name, (before, figures) in zip(found.names[1:], pairwise(found.rows), strict=True):
        if len(set(before)) > 3 and figures == tuple(accumulate(before)):
            raise InputError(f"{path}: column {name!r} is a running total; remove it")
    if len(found.names) > 2 and max(map(len, found.names)) == 1 and not KEY_HEADING.fullmatch(key_heading):
        raise InputError(f"{path}: the keys may run across; put them in a column with the heading 'key'")
