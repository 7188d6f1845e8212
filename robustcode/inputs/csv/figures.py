"""The figures of a sheet, and whether its 1,270 is about one or about a thousand."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import chain
from pathlib import Path

from robustcode.errors import InputError
from robustcode.inputs.csv.cells import Number, Row, parse_number
from robustcode.inputs.csv.dialects import DECIMAL_MARKS
from robustcode.inputs.text import Notes

# Within these bounds, any sum or ratio of figures still fits a float.
SMALLEST_FIGURE, LARGEST_FIGURE = Fraction(1, 10**100), 10**100
_DASHES = frozenset("-–—")  # the accounting format of spreadsheets shows 0 as a dash


def read_figures(
    body: list[Row], names: Sequence[str], delimiter: str, path: Path, notes: Notes
) -> list[list[Number]]:
    """One list of exact figures for each column after the keys."""
    cells = [[row.cells[index + 1].strip() for row in body] for index in range(len(names))]
    values = {cell: parse_number("0" if cell in _DASHES else cell or "0") for cell in chain(*cells)}
    if "" in values:
        notes["empty cells were read as 0"] = None
    if not _DASHES.isdisjoint(values):
        notes["cells with only a dash were read as 0"] = None
    # A figure with one meaning, such as 0,5 or 1,234,567, shows the decimal mark of the whole file.
    shown = {point for found in values.values() if len(found) == 1 for point in found}
    unclear = [cell for cell, found in values.items() if len(set(found.values())) > 1]
    if not shown and unclear and _are_thousands(unclear, values, delimiter):
        shown = {"." if "," in unclear[0] else ","}
        example = f"{unclear[0]} was read as {max(values[unclear[0]].values())}"
        notes[f"{example}, with a thousands separator"] = None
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
        columns.append(figures)
    return columns


def _are_thousands(unclear: list[str], cells: Collection[str], delimiter: str) -> bool:
    """Whether figures such as 1,270 are counts, when no figure shows the decimal mark."""
    marks = {mark for mark in ".," for cell in unclear if mark in cell}
    plain = max((int(cell) for cell in cells if cell.isdecimal() and len(cell) <= 100), default=0)
    if len(marks) > 1 or not all(cell[-4:-3] in marks and cell[-3:].isdecimal() for cell in unclear):
        return False
    # A program that writes 800 without decimals would write 1,27 and not 1,270.
    padded = any(cell.endswith("0") for cell in unclear)
    if delimiter not in DECIMAL_MARKS:
        return plain > 100 or (padded and plain > 0)
    if DECIMAL_MARKS[delimiter] in marks:
        return padded and 100 < plain < 1000  # above 100, the figures are not per cents
    return delimiter == "," or padded or plain >= 10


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
        if cell[0] in "-−" and parse_number(cell[1:]):
            raise ValueError("is negative")
        raise ValueError("is not a number; write a count, or 0 if there is none")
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
