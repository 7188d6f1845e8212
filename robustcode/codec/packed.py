"""Packed words: a message in the characters `A-Z a-z 0-9 - _`, with its table and a check.

A word is a mark, which names the table, and then digits in base 64. The last two are the check, and the
others hold the message's bits. `docs/format.md` specifies them, and `kernel/rows/words.c` writes them.
"""

import re
from collections.abc import Sequence
from string import ascii_uppercase

from robustcode.codec import _kernel
from robustcode.codec.table import Table, wrong_table
from robustcode.codec.table_set import Tables, tables_in, writing_table
from robustcode.codec.tables import BUILTIN_HASHES, BUILTIN_NAMES, NEWEST_BUILTIN
from robustcode.errors import CorruptError, MissingTableError

BUILTIN_MARKS = dict(zip(BUILTIN_NAMES, ascii_uppercase, strict=False))
OWN_MARK = "Z"

_MARK_OF_HASH = {BUILTIN_HASHES[name]: mark for name, mark in BUILTIN_MARKS.items()}
_NAME_OF_MARK = {mark: name for name, mark in BUILTIN_MARKS.items()}
_STRAY = re.compile("[^A-Za-z0-9_-]")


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
    return write_words([message], table)[0].decode()


def write_words(messages: list[bytes], table: Table) -> list[bytes]:
    return _kernel.write_words(messages, _MARK_OF_HASH.get(table.hash, OWN_MARK), int(table.hash, 16))


def unpack_words(words: list[bytes], own: Sequence[Table]) -> list[bytes] | None:
    """Their texts, if all are sound words of one table, with no white space. Otherwise use `read_packed`."""
    tables, messages = _tables_of(words[0][:1].decode("latin-1"), own), _kernel.read_words(words)
    if len(tables) > 1 or write_words(messages, tables[0]) != words:
        return None
    return tables[0].decode_many(messages)


def read_packed(word: str, own: Sequence[Table]) -> tuple[bytes, Table]:
    """A word's message, and the table that decodes it. White space around the word is ignored."""
    word = word.strip()
    if not word:
        raise CorruptError("not a packed word: it is empty")
    if stray := _STRAY.search(word):
        raise CorruptError(
            f"not a packed word: character {stray.start() + 1} is {stray[0]!r}, "
            "and a word has only A-Z a-z 0-9 - _"
        )
    mark, words = word[0], [word.encode()]
    tables, [message] = _tables_of(mark, own), _kernel.read_words(words)
    if message and all(table.id not in (None, message[0]) for table in tables):
        raise wrong_table(message[0], tables)
    passing = [
        table
        for table in tables
        if table.id in (None, *message[:1])
        and _kernel.write_words([message], mark, int(table.hash, 16)) == words
    ]
    if len(passing) > 1:  # by chance, and only if one of them is bare
        raise CorruptError("the word passes its check under several of the tables; give only its own")
    if not passing:
        other_cause = ", or it was packed with another table" if mark == OWN_MARK else ""
        raise CorruptError(f"the word fails its check: it is cut short or mistyped{other_cause}")
    return message, passing[0]


def _tables_of(mark: str, own: Sequence[Table]) -> Sequence[Table]:
    if mark in _NAME_OF_MARK:
        return [Table.builtin(_NAME_OF_MARK[mark])]
    if mark != OWN_MARK:
        raise CorruptError(f"not a packed word, or one from a later release: no table has the mark {mark!r}")
    if not own:
        raise MissingTableError("the word was packed with a table that is not built in; give that table")
    return own
