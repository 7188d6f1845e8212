"""Key lists: one key a line."""

import os
import re
from pathlib import Path

from robustcode.errors import InputError
from robustcode.training.cells import Row, read_key, split_rows
from robustcode.training.headers import is_remark, named_header
from robustcode.training.text import is_csv, read_list


def read_keys(path: str | os.PathLike[str], *, encoding: str | None = None) -> list[str]:
    """The keys in the file's order, repeats included. Blank lines and unquoted padding are dropped."""
    path = Path(path)
    text = read_list(path, encoding, {})
    # In a text file a comma is part of the key, as in "Washington, D.C.", and no line is a header.
    rows = _spreadsheet_rows(text) if is_csv(path) else list(split_rows(text, "\t"))
    keys = []
    for row in rows:
        place = f"{path}, row {row.number}"
        cells = [cell for cell in row.cells if cell.strip()] or [cell for cell in row.cells if cell]
        if len(cells) > 1:
            raise InputError(f"{place}: {len(cells)} columns; give one key a line, or quote the key")
        keys.append(read_key(cells[0], place))
    if not keys:
        raise InputError(f"{path} holds no keys; give one key a line")
    return keys


def _spreadsheet_rows(text: str) -> list[Row]:
    """The rows below any header, split at the first delimiter that stands outside quotes."""
    unquoted = re.sub('"[^"]*"', "", text)
    delimiter = next((mark for mark in "\t;" if mark in unquoted), ",")
    rows = [row for row in split_rows(text, delimiter) if not is_remark(row)]
    header = named_header(rows)
    return rows if header is None else rows[header + 1 :]
