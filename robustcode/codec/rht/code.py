"""A code: symbols, and the lengths of their codewords."""

import operator
from dataclasses import dataclass

from robustcode.codec import _kernel
from robustcode.codec.limits import MAX_CODE_SYMBOLS, MAX_CODEWORD_BITS, MAX_SYMBOL_BYTES
from robustcode.codec.wire import BufferCursor, varint
from robustcode.errors import LimitError, TableError

KRAFT_ONE = 1 << MAX_CODEWORD_BITS


@dataclass(frozen=True)
class Code:
    """One prefix code. It is checked here, once; whatever uses it may rely on it."""

    symbols: tuple[bytes, ...]  # in ascending order
    lengths: bytes  # of each symbol's codeword, in bits
    escape: int  # the length of the escape's codeword
    switch: int = 0  # the length of the switch's codeword; 0 if there is none

    def __post_init__(self) -> None:
        _check_count(len(self.symbols))
        if len(self.symbols) != len(self.lengths):
            raise TableError("invalid table: a code has not one length for each symbol")
        if not set(map(len, self.symbols)) <= set(range(1, MAX_SYMBOL_BYTES + 1)):
            raise TableError(f"invalid table: a symbol is not 1 to {MAX_SYMBOL_BYTES} bytes long")
        if not all(map(operator.lt, self.symbols, self.symbols[1:])):
            raise TableError("invalid table: a symbol stands twice, or out of order")
        lengths = self.all_lengths
        if kraft_sum(lengths) == KRAFT_ONE and max(lengths) < 8:
            raise TableError("invalid table: a code would read a message's padding as a symbol")

    @property
    def all_lengths(self) -> bytes:
        """The symbols' lengths, then the escape's, then the switch's if there is one."""
        return self.lengths + bytes([self.escape, self.switch] if self.switch else [self.escape])


def _check_count(count: int) -> None:
    if count > MAX_CODE_SYMBOLS:
        raise LimitError(f"a code has {count:,} symbols; the limit is {MAX_CODE_SYMBOLS:,}")


def kraft_sum(lengths: bytes) -> int:
    """Kraft's sum in units of 1 / KRAFT_ONE. Raises unless a prefix code has these lengths."""
    used = set(lengths)
    if not used <= set(range(1, MAX_CODEWORD_BITS + 1)):
        raise TableError(f"invalid table: a codeword is not 1 to {MAX_CODEWORD_BITS} bits long")
    total = sum(lengths.count(length) * (KRAFT_ONE >> length) for length in used)
    if total > KRAFT_ONE:
        raise TableError("invalid table: a code is over-full (no prefix code has its lengths)")
    return total


def write_code(code: Code) -> bytes:
    head = bytes([code.escape, code.switch]) + varint(len(code.symbols))
    return head + code.lengths + _kernel.front_coded(code.symbols)


def code_pieces(content: bytes) -> list[bytes]:
    """A sound section, cut where its kind of bytes changes: before the shapes, and before the suffixes."""
    cursor = BufferCursor(content)
    cursor.skip(2)
    count = cursor.varint()
    shapes = cursor.position + count
    return [content[:shapes], content[shapes : shapes + count], content[shapes + count :]]


def read_code(content: bytes) -> Code:
    cursor = BufferCursor(content)
    escape, switch = cursor.take(2)
    count = cursor.varint()
    _check_count(count)
    lengths, shapes, suffixes = bytes(cursor.take(count)), cursor.take(count), bytes(cursor.rest())
    symbols, symbol, start = [], b"", 0
    for shape in shapes:
        shared, end = shape >> 4, start + (shape & 15) + 1
        if shared > len(symbol):
            raise TableError("invalid table: a symbol shares more bytes than the one before it has")
        symbol = symbol[:shared] + suffixes[start:end]
        symbols.append(symbol)
        start = end
    if start != len(suffixes):
        raise TableError("invalid table: a code's symbols do not fill their section")
    return Code(tuple(symbols), lengths, escape, switch)
