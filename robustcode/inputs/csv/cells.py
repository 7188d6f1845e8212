"""The rows and cells of a CSV file, and the keys and numbers that they spell.

The `csv` module does not say whether a cell was quoted, and here that matters: quotes are what tells the
symbol " a" from a padded "a".
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from robustcode.errors import InputError

Number = int | Fraction

_CODE_POINTS = re.compile(r"(?:[Uu]\+[0-9A-Fa-f]{4,6} ?)+")
_SPACERS = "[ '’_\u00a0\u2009\u202f]"  # these only ever group digits
_OTHER_MARKS = str.maketrans("．，％٫٬٪", ".,%.'%")  # East Asian and Arabic marks
_NUMBER = {
    point: re.compile(
        rf"\+?(?=[{point}]?\d)(?P<whole>\d{{0,100}}"
        rf"|[1-9]\d{{0,2}}(?:(?:[{group}]|{_SPACERS})\d{{3}}){{1,30}}"
        rf"|[1-9]\d?(?:[{group}]\d\d){{1,30}}[{group}]\d{{3}})"  # lakhs and crores
        rf"(?:[{point}](?P<part>\d{{0,100}}))?(?:[eE](?P<power>[-+]?\d{{1,3}}))?\s*(?P<percent>%?)"
    )
    for point, group in (".,", ",.")
}


@dataclass(frozen=True)
class Row:
    number: int  # as a spreadsheet counts them
    cells: tuple[str, ...]  # without their quotes, or else their padding
    padded: bool = False  # whether the first cell lost any padding
    stray_quote: bool = False
    quoted: bool = False  # whether the first cell was

    @property
    def width(self) -> int:
        """The number of cells up to the last that holds something."""
        return max((index + 1 for index, cell in enumerate(self.cells) if cell.strip()), default=1)

    @property
    def has_figure(self) -> bool:
        return any(map(parse_number, self.cells[1:]))


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank. A cell of nothing but white space is kept, since it may be a symbol."""
    stop = re.escape(delimiter) + r"\r\n"
    cell = re.compile(rf'(?: *"((?:[^"]|"")*+)" *|([^{stop}]*))([{stop}]|\Z)')
    number, cells = 1, list[str]()
    padded = stray_quote = first_quoted = filled = False
    for match in cell.finditer(text):
        quoted, bare, end = match.groups()
        if quoted is None:
            value = bare.strip(" \t") or bare
            padded |= not cells and value != bare
            stray_quote |= value.startswith('"')
            filled |= bool(value.strip(" \t"))
        else:
            value = quoted.replace('""', '"')
            first_quoted |= not cells
            filled |= bool(value)
        cells.append(value)
        if end != delimiter:
            if filled:
                yield Row(number, tuple(cells), padded, stray_quote, first_quoted)
            number, cells = number + 1, []
            padded = stray_quote = first_quoted = filled = False


def read_key(cell: str, place: str) -> str:
    """The key in a cell, where U+0020 stands for a space and "U+000D U+000A" for CRLF."""
    if not _CODE_POINTS.fullmatch(cell):
        return cell
    points = [int(digits, 16) for digits in re.findall("[0-9A-Fa-f]+", cell)]
    if any(point > sys.maxunicode or 0xD800 <= point <= 0xDFFF for point in points):
        raise InputError(f"{place}: {cell} is not a Unicode character")
    return "".join(map(chr, points))


def parse_number(cell: str) -> dict[str, Number]:
    """What a cell is worth under each decimal mark that makes it a number: "1,234" has two values."""
    cell = cell.strip()
    if cell.isdecimal() and len(cell) <= 100:
        return dict.fromkeys(_NUMBER, int(cell))
    cell, values = cell.translate(_OTHER_MARKS), dict[str, Number]()
    for point, pattern in _NUMBER.items():
        if match := pattern.fullmatch(cell):
            part = match["part"] or ""
            power = int(match["power"] or 0) - len(part) - 2 * len(match["percent"])
            value = int(re.sub(r"\D", "", match["whole"]) + part) * Fraction(10) ** power
            values[point] = value.numerator if value.denominator == 1 else value
    return values
