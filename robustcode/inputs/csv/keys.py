"""Key lists: one key a line."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from robustcode.errors import InputError
from robustcode.inputs.csv.rows import KEY_HEADING, Row, find_delimiter, read_key, read_list, split_rows
from robustcode.inputs.text import Notes, is_csv


def read_keys(path: Path, *, encoding: str | None = None, notes: Notes | None = None) -> list[str]:
    """The keys in the file's order, repeats included. Blank lines and unquoted padding are dropped."""
    notes = {} if notes is None else notes
    text = read_list(path, encoding, notes)
    rows = (
        _body(split_rows(text, find_delimiter(text, "\t;,"), path), notes) if is_csv(path) else _lines(text)
    )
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


def _body(rows: list[Row], notes: Notes) -> list[Row]:
    """The rows of a spreadsheet without its title, its header and its row numbers."""
    below_title = next((index for index, row in enumerate(rows[:10]) if index and row.after_blank), 0)
    top = next((index for index in (0, below_title) if rows and _has_header(rows[index:])), None)
    if top is not None:
        notes[f"row {rows[top].number} was read as the header"] = None
        rows = rows[top + 1 :]
    if _are_numbered(rows):
        notes["column 1 holds row numbers and was skipped"] = None
        return [replace(row, cells=row.cells[1:]) for row in rows]
    if rows and top is None:
        cure = "if it is a header, remove it or change it to 'key'"
        notes[f"the first row, {rows[0].filled[0]!r}, was read as a key; {cure}"] = None
    return rows


def _are_numbered(rows: list[Row]) -> bool:
    """Whether each row has a number in front of its key. Numbers in both columns are keys and counts."""
    numbered = all(row[0].isdecimal() and row[1] for row in rows)
    return bool(rows) and numbered and (rows[0][0] in ("0", "1") or not rows[0][1].isdecimal())


def _has_header(rows: list[Row]) -> bool:
    """A heading such as "key", a row without its number, or a word above numbers or names."""
    heading, *keys = (row.filled[0] for row in rows)
    if KEY_HEADING.fullmatch(heading) or (_are_numbered(rows[1:]) and not _are_numbered(rows[:1])):
        return True
    if len(heading) < 2 or not heading.isidentifier() or len(keys) < 2:
        return False
    # A short word in capitals is a name, such as USA.
    capitals = [cell for cell in (heading, *keys) if cell.isupper() and len(cell) > 3]
    is_no_name = heading.islower() or heading.lower() in ("name", "id") or capitals == [heading]
    are_names = any(key[0].isupper() for key in keys) and not any(key[0].islower() for key in keys)
    return (is_no_name and are_names) or all(map(str.isdecimal, keys))
