"""Key lists: one key a line."""

import unicodedata
from collections.abc import Iterable
from itertools import islice, pairwise
from pathlib import Path

from robustcode.errors import InputError
from robustcode.inputs.csv.cells import Row, read_key, split_rows
from robustcode.inputs.csv.columns import cells_of, counts_rows, select
from robustcode.inputs.csv.dialects import parse, read_list
from robustcode.inputs.csv.headers import MOST_TITLE_ROWS, apart, named_header
from robustcode.inputs.text import Notes, is_csv


def read_keys(path: Path, *, encoding: str | None = None, notes: Notes | None = None) -> list[str]:
    """The keys in the file's order, repeats included. Blank lines and unquoted padding are dropped."""
    notes = {} if notes is None else notes
    text = read_list(path, encoding, notes)
    if is_csv(path):
        rows = _body(parse(text, lambda row: len(row.cells) > 1, "\t;")[0], notes)
    else:  # a comma is part of the key, as in "Washington, D.C.", and no line is a header
        rows = list(split_rows(text, "\t"))
    if not rows:
        raise InputError(f"{path} holds no keys; give one key a line")
    keys = []
    for row in rows:
        place, cells = f"{path}, row {row.number}", _filled(row)
        if len(cells) > 1:
            raise InputError(
                f"{place}: {len(cells)} columns, but a key list has only one, and every key counts the same. "
                f"Remove the column with {cells[1]!r}, or quote the line if it is one key. "
                "For keys with frequencies, use `robustcode solve --tree bst`"
            )
        keys.append(read_key(cells[0], place))
    return keys


def spelling_notes(keys: Iterable[str]) -> tuple[str, ...]:
    """A warning if two keys look alike, as when one list comes from macOS, which splits accents off."""
    spellings: dict[str, str] = {}
    for key in keys:
        if spellings.setdefault(composed := unicodedata.normalize("NFC", key), key) != key:
            return (f"{composed!r} is spelled in two ways (Unicode NFC and NFD), which count as two keys",)
    return ()


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell.strip()] or [cell for cell in row.cells if cell]


def _body(rows: list[Row], notes: Notes) -> list[Row]:
    """The rows of a spreadsheet without its header and its row numbers."""
    if not rows:
        return rows
    header = named_header(rows)
    numbers = cells_of(rows[(header or 0) + 1 :], 0)
    # pandas and R leave the heading of their row numbers empty, and sorting leaves those in any order.
    unnamed = not rows[header or 0].cells[0] and all(map(str.isdecimal, numbers))
    numbered = unnamed or counts_rows(numbers) or counts_rows(cells_of(rows, 0))
    if numbered and numbers and all(any(row.cells[1:]) for row in rows[(header or 0) + 1 :]):
        notes["column 1 holds row numbers and was skipped"] = None
        if header is None and not (rows[0].cells[0].isdecimal() and any(rows[0].cells[1:])):
            header = 0
        rows = select(rows, range(1, max(len(row.cells) for row in rows)))
    elif header is None:
        header = _unnamed_header(rows)
    if header is None:
        advice = "if it is a header, remove it or change it to 'key'"
        notes[f"the first row, {_filled(rows[0])[0]!r}, was read as a key; {advice}"] = None
        return rows
    notes[f"row {rows[header].number} was read as the header"] = None
    return rows[header + 1 :]


def _unnamed_header(rows: list[Row]) -> int | None:
    """A word above numbers, or one above names that is not written like them. A title may come first."""
    gaps = (index for index, pair in enumerate(pairwise(rows[:MOST_TITLE_ROWS]), 1) if apart(*pair))
    for start in (0, *islice(gaps, 1)):
        first, *keys = (_filled(row)[0] for row in rows[start:])
        names = any(key[0].isupper() for key in keys) and not any(key[0].islower() for key in keys)
        word = len(first) > 1 and first.isidentifier()
        unlike = first.islower() or (_in_capitals(first) and not any(map(_in_capitals, keys)))
        heading = unlike or first.lower() in ("name", "id")
        if word and len(keys) > 1 and ((names and heading) or all(map(str.isdecimal, keys))):
            return start
    return None


def _in_capitals(word: str) -> bool:
    return word.isupper() and len(word) > 3  # a shorter one is likely a name, such as USA
