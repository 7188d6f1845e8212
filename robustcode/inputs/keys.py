"""Key lists: one key a line."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from robustcode.errors import InputError
from robustcode.inputs.csv.rows import KEY_HEADING, Row, find_delimiter, read_key, read_list, split_rows
from robustcode.inputs.text import Notes, is_csv

_TITLE_ROWS = 10


def read_keys(path: Path, *, encoding: str | None = None, notes: Notes | None = None) -> list[str]:
    """The keys in the file's order, repeats included. Blank lines and unquoted padding are dropped."""
    notes = {} if notes is None else notes
    text = read_list(path, encoding, notes)
    if is_csv(path):
        rows = _body(split_rows(text, find_delimiter(text, "\t;,"), path), path, notes)
    else:
        rows = list(_lines(text))
    keys = []
    for row in rows:
        place = f"{path}, row {row.number}"
        key, *others = row.filled or ["".join(row.cells)]  # beside its row number, a space is a key
        if others:
            raise InputError(
                f"{place}: {len(others) + 1} columns, but a key list has one, and every key counts the same. "
                f"Remove the column with {others[0]!r}, or quote the line if it is one key. "
                "For keys with frequencies, use `robustcode solve --tree bst`"
            )
        keys.append(read_key(key, place))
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


def _lines(text: str) -> Iterator[Row]:
    """In plain text a comma is part of the key, as in Washington, D.C., and no line is a header."""
    for number, line in enumerate(re.split("[\r\n]", text), 1):
        quoted = re.fullmatch(r'\s*"((?:[^"]|"")*)"\s*', line)
        row = Row(number, [quoted[1].replace('""', '"')] if quoted else line.split("\t"), line)
        if row.filled and not re.fullmatch(r"```\w* *", line):
            yield row


def _body(rows: list[Row], path: Path, notes: Notes) -> list[Row]:
    """The rows of a spreadsheet below its header, without their row numbers.

    Nothing but its heading tells a header such as "city" from a key, so the heading must be one we know.
    """
    if not rows:
        return []
    tops = (index for index, row in enumerate(rows[:_TITLE_ROWS]) if row.after_blank)
    top = next((index for index in tops if any(map(KEY_HEADING.fullmatch, rows[index].cells))), None)
    if top is None:
        raise InputError(
            f"{path}, row {rows[0].number}: {','.join(rows[0].filled)!r} may be a header or a key. "
            "Head the one column of keys with 'key', or rename the file to .txt if every line is a key"
        )
    header, *body = rows[top:]
    notes[f"row {header.number} was read as the header"] = None
    if KEY_HEADING.fullmatch(header[1]) and all(row[0].isdecimal() for row in body):
        notes["column 1 holds row numbers and was skipped"] = None
        return [replace(row, cells=row.cells[1:]) for row in body]
    return body
