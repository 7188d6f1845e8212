"""Openings: the codeword that starts each part of a message.

An opening names the part's code, and says how the coded text differs from the real one. A sentence is
cheaper as " hello" than as "Hello.", because its first word then shares a token with the same word
elsewhere, and the full stop costs a fraction of a bit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from robustcode.codec.limits import MAX_ENDING_BYTES, MAX_OPENINGS
from robustcode.codec.rht.case import swap_all, swap_first
from robustcode.codec.rht.code import KRAFT_ONE, kraft_sum
from robustcode.codec.wire import BufferCursor
from robustcode.errors import LimitError, TableError

# No opening starts with eight ones, so this first byte can mark a message that is stored as it is.
STORED = b"\xff"
OPENINGS_KRAFT = KRAFT_ONE - (KRAFT_ONE >> 8)


class Style(IntEnum):
    PLAIN = 0
    SPACED = 1  # coded as if after a space
    SENTENCE = 2  # the same, and the first character's case is swapped
    CAPITALS = 3  # the same, and every character's case is swapped


@dataclass(frozen=True)
class Opening:
    code: int
    style: Style
    ending: bytes  # left off the coded text
    length: int  # of its codeword, in bits

    def coded(self, text: bytes) -> bytes:
        """The bytes that the symbols encode, for a text that ends with `ending`."""
        body = self._swap(text[: len(text) - len(self.ending)])
        return body if self.style == Style.PLAIN else b" " + body

    def restored(self, coded: bytes) -> bytes:
        return self._swap(coded if self.style == Style.PLAIN else coded[1:]) + self.ending

    def _swap(self, text: bytes) -> bytes:
        if self.style == Style.SENTENCE:
            return swap_first(text)
        return swap_all(text) if self.style == Style.CAPITALS else text


ONLY_OPENING = Opening(0, Style.PLAIN, b"", 1)  # of a table with one code, whose texts are never styled


def check_openings(openings: Sequence[Opening], codes: int) -> None:
    keys = [(opening.code, opening.style, opening.ending) for opening in openings]
    if keys != sorted(set(keys)):
        raise TableError("invalid table: an opening stands twice, or out of order")
    if any(code >= codes or len(ending) > MAX_ENDING_BYTES for code, _, ending in keys):
        raise TableError("invalid table: an opening has an unknown code, or too long an ending")
    if sum(style == Style.PLAIN and not ending for _, style, ending in keys) != codes:
        raise TableError("invalid table: a code has no plain opening")
    if kraft_sum(bytes(opening.length for opening in openings)) > OPENINGS_KRAFT:
        raise TableError("invalid table: the openings leave no room for stored messages")


def write_openings(openings: Sequence[Opening]) -> bytes:
    return b"".join(bytes([o.code, o.style, o.length, len(o.ending)]) + o.ending for o in openings)


def read_openings(content: bytes, codes: int) -> tuple[Opening, ...]:
    cursor, styles = BufferCursor(content), tuple(Style)
    openings: list[Opening] = []
    while not cursor.at_end():
        code, style, length, size = cursor.take(4)
        if style >= len(styles):
            raise TableError("invalid table: an opening has an unknown style")
        if len(openings) == MAX_OPENINGS:
            raise LimitError(f"the table has too many openings; the limit is {MAX_OPENINGS:,}")
        openings.append(Opening(code, styles[style], bytes(cursor.take(size)), length))
    check_openings(openings, codes)
    return tuple(openings)
