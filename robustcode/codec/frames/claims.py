"""What a record that has failed says of its own size, and whether it has all those bytes.

If it has, it is damaged. If not, a write may have been torn.
"""

from contextlib import suppress
from itertools import product
from typing import NamedTuple

from robustcode.codec.frames import fields, log
from robustcode.codec.frames.block import Block
from robustcode.codec.frames.fields import EndMark, Header, Totals
from robustcode.codec.frames.reader import FrameReader, ReaderState
from robustcode.codec.wire import BufferCursor, Cursor
from robustcode.errors import Error, TruncatedError

AS_IS = 0.75  # a block that keeps this share of its size may hold a compressed file
LONGEST_HEAD = 32  # of any record, and of a header but for its table
_FIELD_BYTES = 16  # of a block, with its landmark
# These may fill up a torn record exactly: a power cut's zeros, or the first bytes of the next torn one.
_FILLERS = (b"\0", *(fields.MAGIC[:size] for size in (1, 2, 3)))


class Claim(NamedTuple):
    start: int
    end: int  # or where the record turns out to be impossible, or where the file ends
    is_possible: bool = False
    block: Block | None = None  # unless it is of a log frame
    is_plain_header: bool = False  # whose table may only be missing

    @property
    def may_hold_a_file(self) -> bool:
        size = self.end - self.start
        return self.block is not None and size >= max(log.LONG_BYTES, AS_IS * self.block.size)


class _Head(BufferCursor):
    """The first bytes of a block, whose payload may be missing."""

    def skip(self, size: int) -> None:
        self.position += size


def claim_at(cursor: Cursor, start: int, reader: FrameReader) -> Claim:
    header, totals, _, _ = reader.state
    head = _Head(cursor.at(start, LONGEST_HEAD))
    magic = head.ahead(len(fields.MAGIC))
    with suppress(Error):
        if header and isinstance(block := fields.read_record(head, header, totals.size, hop=True), Block):
            return Claim(start, start + head.position, is_possible=True, block=block)
    try:
        if header:
            record = fields.read_record(cursor, header, totals.size)
            cursor.skip(fields.CHAIN_BYTES * (isinstance(record, EndMark) and totals.blocks > 1))
        elif magic == log.VOID_MAGIC:  # it has no text to lose
            return Claim(start, start + log.VOID_BYTES)
        elif reader.logs and magic != fields.MAGIC:
            log.read_record(cursor)
        elif fields.read_header(cursor).is_log:
            cursor.skip(log.LINK_BYTES)
        else:
            return Claim(start, cursor.position, is_possible=True, is_plain_header=True)
    except TruncatedError:
        while rest := len(cursor.peek()):
            cursor.skip(rest)
        return Claim(start, cursor.position)
    except Error:
        return Claim(start, cursor.position)
    return Claim(start, cursor.position, is_possible=True)


def has_all_its_bytes(cursor: Cursor, claim: Claim, state: ReaderState, following: int) -> bool:
    """Even if it holds a compressed file, or claims a wrong size. A sound record starts at `following`."""
    data = bytearray(cursor.at(claim.start, max(following - claim.start, 0)))
    if claim.is_possible and following == claim.end:
        return not data.endswith(_FILLERS)
    if claim.block:
        landmark = fields.write_landmark(state.totals.size + claim.block.size)
        if cursor.at(claim.end, len(landmark)) == landmark:
            return True
    if 0 not in data[-fields.LONGEST_END_MARK :]:
        return False
    return _is_rest_of_frame(data, state.header, state.totals) or _is_one_bit_off(data, state)


def _is_one_bit_off(data: bytearray, state: ReaderState) -> bool:
    for at, bit in product(range(min(len(data), _FIELD_BYTES)), range(8)):
        data[at] ^= 1 << bit
        if _is_rest_of_frame(data, state.header, state.totals):
            return True
        data[at] ^= 1 << bit
    return False


def _is_rest_of_frame(data: bytearray, header: Header | None, totals: Totals) -> bool:
    """Up to a true end mark. The payloads are not checked."""
    cursor = BufferCursor(data)
    try:
        header = header or fields.read_header(cursor)
        while record := fields.read_next(cursor, header, totals, hop=True):
            if isinstance(record, Block):
                totals = totals.after(record)
            else:
                header = record
    except Error:
        return False
    return cursor.at_end()
