"""From a file to its rows and cells."""

import csv
import io
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from robustcode.errors import InputError, LimitError
from robustcode.inputs.csv.figures import is_figure
from robustcode.inputs.text import Document, Notes, file_content

MAX_LIST_CHARACTERS = 1 << 24  # frequency files and key lists are read whole; corpora have no limit
KEY_HEADING = re.compile(r"(?i) *(keys?|symbol|letter|char|character|word|token|digits?) *")
_CODE_POINTS = re.compile(r"(?:[Uu]\+[0-9A-Fa-f]{4,6} ?)+")
# A comment, Excel's line that names the delimiter, the fence of Markdown, or a pivot table's (blank).
_REMARK = re.compile(r"(?i)# \S|sep=|```|\(\w{3,}\)$")


@dataclass(frozen=True, slots=True)
class Row:
    number: int  # as a spreadsheet counts them
    cells: list[str]
    written: str  # as it stands in the file
    after_blank: bool = False

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def unpadded(self, cell: str) -> str:
        """A cell without the spaces around it, unless it is quoted."""
        is_quoted = '"' + cell.replace('"', '""') + '"' in self.written
        return cell if is_quoted else cell.strip(" \t")

    @property
    def filled(self) -> list[str]:
        return list(filter(None, map(self.unpadded, self.cells)))


def read_list(path: Path, encoding: str | None, notes: Notes) -> str:
    text = ""
    for block in Document(str(path), file_content(path), encoding).text(notes):
        text += block
        if len(text) > MAX_LIST_CHARACTERS:
            raise LimitError(f"{path}: a list may have at most {MAX_LIST_CHARACTERS:,} characters")
    return text


def find_delimiter(text: str, delimiters: str) -> str:
    """The first of `delimiters` that many lines have, outside quotes."""
    lines = re.sub(r'"\\""|"[^"]*"', "", text[:10_000]).replace(",\t", ",").splitlines()
    counts = {mark: sum(mark in line for line in lines) for mark in delimiters}
    least = max(max(counts.values()) / 2, len(list(filter(None, lines))) / 4)
    return next((mark for mark in delimiters if counts[mark] > least), ",")


def split_rows(text: str, delimiter: str, path: Path) -> list[Row]:
    """The rows that are neither blank nor remarks."""
    text = re.sub(r'"\\""(?!")', '""""', text)  # R's write.table spells a key of one quote as "\""
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter == " ", strict=True)
    rows: list[Row] = []
    number = start = 0
    try:
        for number, cells in enumerate(reader, 1):
            after_blank = not rows or rows[-1].number < number - 1
            row = Row(number, cells, "".join(lines[start : reader.line_num]), after_blank)
            start = reader.line_num
            if row.filled and (not _REMARK.match(cells[0]) or any(map(is_figure, cells))):
                rows.append(row)
    except csv.Error as error:
        cure = 'close each quote at the end of its cell, and write the key " as U+0022'
        raise InputError(f"{path}, row {number + 1}: {error}; {cure}") from None
    return rows


def read_key(cell: str, place: str) -> str:
    """The key in a cell, where U+0020 stands for a space and "U+000D U+000A" for CR LF."""
    if not _CODE_POINTS.fullmatch(cell):
        return cell
    points = [int(digits, 16) for digits in re.findall("[0-9A-Fa-f]+", cell)]
    if any(point > sys.maxunicode or 0xD800 <= point <= 0xDFFF for point in points):
        raise InputError(f"{place}: {cell} is not a Unicode character")
    return "".join(map(chr, points))
