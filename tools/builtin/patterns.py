"""Made-up lines for the kinds of message that no corpus has. Their patterns.txt is model-written.

In a pattern, `d` between backticks stands for one choice of the field d, `d*4` for four, and `d*2-5` for
two to five. A choice is a pattern itself. Bars part the choices, and ×3 makes one three times as likely.
A code sees one token at a time, so tags need not match.
"""

import itertools
import re
from collections.abc import Mapping, Sequence
from importlib.resources import files
from string import ascii_letters, ascii_lowercase, ascii_uppercase, digits

from tools.builtin.chance import pick

Fields = Mapping[str, Sequence[str]]

_FIELD = re.compile(r"`([\w ]+)(?:\*(\d+)(?:-(\d+))?)?`")


def made_up_lines(field: str, count: int, fields: Fields) -> list[str]:
    """`fields` adds what comes from real text: word, Word, Name and escaped."""
    draws, known = itertools.count(), {**FIELDS, **fields}

    def fill(found: re.Match[str]) -> str:
        least = int(found[2] or 1)
        times = pick(range(least, int(found[3]) + 1), draws) if found[3] else least
        chosen = "".join([pick(known[found[1]], draws) for _ in range(times)])
        return _FIELD.sub(fill, chosen) if "`" in chosen else chosen

    return [_FIELD.sub(fill, f"`{field}`") + "\n" for _ in range(count)]


def _read(grammar: str) -> dict[str, list[str]]:
    fields: dict[str, list[str]] = {}
    for rule in filter(None, grammar.replace("\n    |", "|").split("\n")):
        name, _, choices = rule.partition(" = ")
        weighted = (choice.partition("×") for choice in choices.split("|"))
        fields[name] = [choice for choice, _, times in weighted for _ in range(int(times or 1))]
    return fields


def _padded(first: int, last: int) -> list[str]:
    return [f"{number:02}" for number in range(first, last + 1)]


FIELDS: Fields = {
    "d": digits,
    "x": "0123456789abcdef",
    "X": "0123456789ABCDEF",
    "a": ascii_lowercase,
    "A": ascii_uppercase,
    "b": ascii_letters + digits,
    "b64": ascii_letters + digits + "+/",
    "year": [str(year) for year in (*range(1970, 2040), *[*range(2018, 2032)] * 12)],
    "month": _padded(1, 12),
    "day": _padded(1, 31),
    "hour": _padded(0, 23),
    "sixty": _padded(0, 59) + ["00"] * 8 + ["30", "59"] * 2,
    "byte": [str(number) for number in (*range(256), *range(20), *[0, 1, 255] * 12)],
    **_read(files(__package__).joinpath("patterns.txt").read_text("utf-8")),
}
