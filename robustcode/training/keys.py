"""Key lists: one key a line."""

import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from robustcode.errors import InputError
from robustcode.training.cells import Row, read_key, split_rows
from robustcode.training.headers import is_remark, named_header
from robustcode.training.text import Notes, is_csv, read_list


def read_keys(
    path: str | os.PathLike[str], *, encoding: str | None = None, notes: Notes | None = None
) -> list[str]:
    """The keys in the file's order, repeats included. Blank lines and unquoted padding are dropped."""
    path = Path(path)
    notes = {} if notes is None else notes
    text = read_list(path, encoding, notes)
    # In a text file a comma is part of the key, as in "Washington, D.C.", and no line is a header.
    rows = _spreadsheet_rows(text, notes) if is_csv(path) else list(split_rows(text, "\t"))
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


def spelling_notes(keys: Iterable[str]) -> tuple[str, ...]:
    """A warning if two keys look alike, as when one list comes from macOS, which splits accents off."""
    spellings: dict[str, str] = {}
    for key in keys:
        if spellings.setdefault(composed := unicodedata.normalize("NFC", key), key) != key:
            return (f"{composed!r} is spelled in two ways (Unicode NFC and NFD), which count as two keys",)
    return ()


def _spreadsheet_rows(text: str, notes: Notes) -> list[Row]:
    """The rows below any header, split at the first delimiter that stands outside quotes."""
    unquoted = re.sub('"[^"]*"', "", text)
    delimiter = next((mark for mark in "\t;" if mark in unquoted), ",")
    rows = [row for row in split_rows(text, delimiter) if not is_remark(row)]
    header = named_header(rows)
    if header is None:
        return rows
    notes[f"row {rows[header].number} was read as the header"] = None
    return rows[header + 1 :]
