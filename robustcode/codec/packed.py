"""Packed words: a message in the characters `A-Z a-z 0-9 - _`, with its table and a check.

A word is a mark, which names the table, and then digits in base 64. The last two are the check, and the
others hold the message's bits. `docs/format.md` specifies them.
"""

import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Sequence
from string import ascii_uppercase

from robustcode.codec.table import Table, wrong_table
from robustcode.codec.table_set import Tables, tables_in, writing_table
from robustcode.codec.tables import BUILTIN_NAMES, NEWEST_BUILTIN, builtin_name
from robustcode.errors import CorruptError, MissingTableError

BUILTIN_MARKS = dict(zip(BUILTIN_NAMES, ascii_uppercase, strict=False))
OWN_MARK = "Z"

DIGIT_BITS = 6
CHECK_DIGITS = 2
CHECK_BITS = CHECK_DIGITS * DIGIT_BITS
# A prime that fits the check. A wrong digit changes a word's number by d * 64**k, and two swapped neighbours
# by 63 * d * 64**k, with d below 64. Neither is a multiple of this prime, so both always show. Under the
# three larger primes that fit, two wrong digits near each other cancel more often.
MODULUS = 4073
# Not 0, which would stay 0 when the digit 0 is added at the end.
REMAINDER = 1


def pack(text: str, table: Table | Tables | None = None) -> str:
    """`text` as one word of `A-Z a-z 0-9 - _`. With no `table`, the newest built-in table is used."""
    if not isinstance(text, str):
        raise TypeError(f"text must be a str, not {type(text).__name__}; Table.encode takes bytes")
    table = writing_table(table) or Table.builtin(NEWEST_BUILTIN)
    return write_packed(table.encode(text.encode()), table)


def unpack(word: str, table: Table | Tables | None = None) -> str:
    """The text of a packed word. `table` is needed, and used, only if the word names no built-in table."""
    if not isinstance(word, str):
        raise TypeError(f"word must be a str, not {type(word).__name__}; Table.decode takes bytes")
    message, table = read_packed(word, tables_in(table))
    try:
        return table.decode(message).decode()
    except UnicodeDecodeError:
        raise CorruptError("the word is damaged, or it holds bytes that are not UTF-8 text") from None


def write_packed(message: bytes, table: Table) -> str:
    name = builtin_name(table.hash)
    return (BUILTIN_MARKS[name] if name else OWN_MARK) + _digits(message, table)


def read_packed(word: str, own: Sequence[Table]) -> tuple[bytes, Table]:
    """A word's message, and the table that decodes it. White space around the word is ignored."""
    word = word.strip()
    if not word:
        raise CorruptError("not a packed word: it is empty")
    if stray := re.search("[^A-Za-z0-9_-]", word):
        raise CorruptError(
            f"not a packed word: character {stray.start() + 1} is {stray[0]!r}, "
            "and a word has only A-Z a-z 0-9 - _"
        )
    mark, digits = word[0], word[1:]
    tables, message = _tables_of(mark, own), _message(digits[:-CHECK_DIGITS])
    if message and all(table.id not in (None, message[0]) for table in tables):
        raise wrong_table(message[0], tables)
    passing = [
        table for table in tables if table.id in (None, *message[:1]) and _digits(message, table) == digits
    ]
    if len(passing) > 1:  # by chance, and only if one of them is bare
        raise CorruptError("the word passes its check under several of the tables; give only its own")
    if not passing:
        other_cause = ", or it was packed with another table" if mark == OWN_MARK else ""
        raise CorruptError(f"the word fails its check: it is cut short or mistyped{other_cause}")
    return message, passing[0]


def _tables_of(mark: str, own: Sequence[Table]) -> Sequence[Table]:
    for name, builtin_mark in BUILTIN_MARKS.items():
        if mark == builtin_mark:
            return [Table.builtin(name)]
    if mark != OWN_MARK:
        raise CorruptError(f"not a packed word, or one from a later release: no table has the mark {mark!r}")
    if not own:
        raise MissingTableError("the word was packed with a table that is not built in; give that table")
    return own


def _digits(message: bytes, table: Table) -> str:
    """The fewest digits that `_message` reads as this message, and their check."""
    # Leaving out the message's padding pays for a third of the check.
    count = -(-(8 * len(message) - _final_ones(message)) // DIGIT_BITS)
    padded = message + b"\xff"
    body = int.from_bytes(padded) >> (8 * len(padded) - DIGIT_BITS * count)
    # The table's hash stands before the body, so that a word fails under another table.
    check = (REMAINDER - ((int(table.hash, 16) << DIGIT_BITS * count | body) << CHECK_BITS)) % MODULUS
    digits = urlsafe_b64encode(padded)[:count] + urlsafe_b64encode(check.to_bytes(3))[-CHECK_DIGITS:]
    return digits.decode()


def _message(body: str) -> bytes:
    """A last, partial byte is filled with ones, or dropped if it has only ones."""
    whole_groups = body + "_" * (-len(body) % 4)  # the digit of six ones
    message = urlsafe_b64decode(whole_groups)
    size, partial = divmod(DIGIT_BITS * len(body), 8)
    return message[: size + 1].removesuffix(b"\xff") if partial else message


def _final_ones(message: bytes) -> int:
    """How many ones at the message's end `_message` can put back."""
    if not message or message[-1] == 0xFF:
        return 0
    return (message[-1] ^ message[-1] + 1).bit_length() - 1
