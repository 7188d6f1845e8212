"""CSV dialects: the delimiter, and what programs write around the rows. Add a new dialect here."""

import re
from collections.abc import Callable
from itertools import islice
from pathlib import Path

from robustcode.errors import LimitError
from robustcode.inputs.csv.cells import Row, split_rows
from robustcode.inputs.text import Document, Notes, file_content

MAX_LIST_CHARACTERS = 1 << 24  # frequency files and key lists are read whole; corpora have no limit
DELIMITERS = "\t;|,"  # the comma is last, since it also splits "a;1,5" into a key and a number
DECIMAL_MARKS = {",": ".", ";": ","}  # what spreadsheet programs use with each delimiter
_TRIAL_ROWS = 200
_DECLARATION = re.compile(r'(?i)"?sep=([^"\r\n])"?(?=[\r\n])')  # Excel's first line
_SPACED = re.compile(r'"\w+"( "\w+")*\n"[^"]*"( "[^"]*")? \d')  # the default of R's write.table
_FENCED = re.compile(r"(\s*)```\w* *(\n.*\n)```\s*", re.DOTALL)


def read_list(path: Path, encoding: str | None, notes: Notes) -> str:
    """The whole decoded text of a frequency file or a key list."""
    document = Document(str(path), file_content(path), encoding, if_binary="save it as CSV or plain text")
    text = ""
    for part in document.text(notes):
        text += part
        if len(text) > MAX_LIST_CHARACTERS:
            raise LimitError(f"{path}: a list may have at most {MAX_LIST_CHARACTERS:,} characters")
    if fenced := _FENCED.fullmatch(text):
        notes["the Markdown fence (```) was skipped"] = None
        return fenced[1] + fenced[2]  # every row keeps its number
    return text


def parse(text: str, fits: Callable[[Row], bool], delimiters: str = DELIMITERS) -> tuple[list[Row], str]:
    """The rows without comments, and their delimiter: the first one that makes many rows fit."""
    if declared := _DECLARATION.match(text):
        text, delimiter = text[declared.end() :], declared[1]
    elif _SPACED.match(text):
        text, delimiter = re.sub(r'("[^"]*")| ', lambda match: match[1] or "\t", text), "\t"
    else:
        scores = {mark: sum(map(fits, islice(split_rows(text, mark), _TRIAL_ROWS))) for mark in delimiters}
        delimiter = next((mark for mark, score in scores.items() if 2 * score > max(scores.values())), ",")
    rows = split_rows(text, delimiter)
    return [row for row in rows if row.has_figure or not re.match("# .", row.cells[0])], delimiter
