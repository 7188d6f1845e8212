"""What each column is: the keys, a scenario's figures, row numbers or remarks.

The cells decide. A heading helps only where the cells have two meanings.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from robustcode.errors import InputError
from robustcode.inputs.csv.cells import Row, parse_number
from robustcode.inputs.csv.totals import says_total
from robustcode.inputs.text import Notes

LANGUAGE_CODE = re.compile(r"([a-z]{2}|[A-Z]{2})([-_]\w+)?")  # but "No" heads row numbers
KEY_HEADING = re.compile(r"(?i)(symbol|key|letter|char|character|word|token|digit)s?")
NO_FIGURE = re.compile(r"(?i)|[-−][\d.,]+%?|[-–—?]+|#.+|=.+|n/?a|nan|-?inf(inity)?|null|none")
_NUMBER_HEADING = re.compile(r"(?i)(id|number|code|byte|value|year|length|size)s?")
_INDEX_HEADING = re.compile(
    r"(?i)|#|№|n[ro°º]\.?|id|index|idx|row|line|ran[kg]|x|unnamed: \d+|level_\d+|\.\.\.\d+"
)
_LONG_RUN = 5  # so many figures seldom count 1, 2, 3 by chance


def cells_of(rows: Sequence[Row], column: int) -> list[str]:
    return [row.cells[column] if column < len(row.cells) else "" for row in rows]


def select(rows: Sequence[Row], columns: Sequence[int]) -> list[Row]:
    return [
        replace(row, cells=tuple(row.cells[index] for index in columns if index < len(row.cells)) or ("",))
        for row in rows
    ]


def find_key_column(first: Row, below: Sequence[Row]) -> int:
    """The column with a heading such as "symbol", or else the one with the most different texts."""
    scores = [_text_score(cells_of(below, index)) for index in range(len(first.cells))]
    for index, heading in enumerate(first.cells):
        if KEY_HEADING.fullmatch(heading) and (scores[index] or not any(scores[:index])):
            return index
    return scores.index(max(scores))


def counts_rows(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2 or 1, 2, 3 in any order. A row of totals may have no number."""
    numbers = sorted(int(cell) for cell in cells if _is_whole(cell))
    consecutive = all(after == before + 1 for before, after in pairwise(numbers))
    return len(numbers) >= max(2, len(cells) / 2) and numbers[0] <= 2 and consecutive


def keys_and_figures(header: Row | None, body: list[Row], key: int, notes: Notes) -> list[Row]:
    """The header, if any, and the body, with the keys first and then only the columns of figures."""
    rows = [header, *body] if header else body
    keys, useful, skipped = cells_of(body, key), [], {}
    for index in range(len(rows[0].cells)):
        if index == key:
            continue
        heading, cells = header.cells[index].strip() if header else None, cells_of(body, index)
        if content := _other_content(heading, cells, keys, before_keys=index < key):
            skipped[index] = f"column {repr(heading) if heading else index + 1} holds {content}"
        else:
            useful.append(index)
            if len(cells) >= _LONG_RUN and cells == [str(number + 1) for number in range(len(cells))]:
                notes[f"column {index + 1} looks like row numbers, but was read as frequencies"] = None
    if not useful:  # the error will then name the first cell that is not a number
        useful, skipped = list(skipped), {}
    notes.update(dict.fromkeys(f"{reason} and was skipped" for reason in skipped.values()))
    beyond = range(len(rows[0].cells), max(len(row.cells) for row in rows))
    return select([_with_total_label(row, key) for row in rows], [key, *useful, *beyond])


def check_numeric_keys(heading: str | None, keys: Sequence[str], path: Path, notes: Notes) -> None:
    """Keys may be numbers. But a first column of numbers may also be a scenario in a file without keys."""
    if not all(parse_number(key) for key in keys if key) or not any(keys):
        return
    if heading and (KEY_HEADING.fullmatch(heading) or _NUMBER_HEADING.fullmatch(heading)):
        return
    like_keys = all(map(_is_whole, keys)) and (
        all(int(before) < int(after) for before, after in pairwise(keys))
        or len(set(keys)) == len(keys) == sum(len(key) == 1 for key in keys)
        or any(len(key) > 1 and key.startswith("0") for key in keys)
    )
    if heading is not None:
        row_numbers = _INDEX_HEADING.fullmatch(heading) and counts_rows(keys)
        like_keys &= len(keys) > 2 and not row_numbers and not LANGUAGE_CODE.fullmatch(heading)
    first = f"the first column, {heading!r}," if heading else "the first column"
    if not like_keys:
        raise InputError(
            f"{path} has no column of keys: {first} holds only numbers. Add a column with the symbol "
            "that each row counts. If these numbers are the keys, give their column the heading 'key'"
        )
    notes[f"{first} holds only numbers, which were read as the keys"] = None


def _is_whole(cell: str) -> bool:
    return cell.isdecimal() and len(cell) < 100


def _text_score(cells: Sequence[str]) -> int:
    """0 for a column of figures, even with a typing error in it. Single characters count twice."""
    texts = [cell for cell in cells if not parse_number(cell) and not NO_FIGURE.fullmatch(cell.strip())]
    figures = sum(len(cell) > 1 and bool(parse_number(cell)) for cell in cells)
    score = sum(1 + (len(text) == 1) for text in set(texts) if not says_total(text))
    return score if len(texts) > figures else 0


def _other_content(heading: str | None, cells: list[str], keys: list[str], before_keys: bool) -> str | None:
    """What a column holds, if that is not frequencies."""
    if heading and not any(map(parse_number, cells)) and not all(map(NO_FIGURE.fullmatch, cells)):
        return "text"
    if len(keys) > 1 and all(len(k) == 1 and c == str(ord(k)) for k, c in zip(keys, cells, strict=True)):
        return "code points"
    named_index = heading is not None and bool(_INDEX_HEADING.fullmatch(heading))
    language = bool(LANGUAGE_CODE.fullmatch(heading or ""))
    if before_keys:  # sorting and filtering leave the row numbers of pandas and R in any order, with gaps
        numbers = named_index or (counts_rows(cells) and not language)
    else:  # here 1, 2, 3 can well be counts, and "no" can be Norwegian
        may_be_counts = (language or heading in ("x", "X")) and len(cells) < _LONG_RUN
        numbers = named_index and counts_rows(cells) and not may_be_counts
    return "row numbers" if numbers else None


def _with_total_label(row: Row, key: int) -> Row:
    """A label such as "Total" often stands to the left of the keys, among row numbers or groups."""
    if key and key < len(row.cells) and len(row.cells[key]) != 1 and row.has_figure:
        label = row.cells[0]
        if says_total(label) and (not row.cells[key] or label.lower() in ("total", "sum")):
            return replace(row, cells=(*row.cells[:key], label, *row.cells[key + 1 :]))
    return row
