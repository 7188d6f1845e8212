"""The fields of a frame: a header, blocks, and an end mark. No block is coded or decoded here."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from robustcode.codec.frames import index
from robustcode.codec.frames.block import Block, Coding, checksum
from robustcode.codec.frames.codings import CODINGS
from robustcode.codec.limits import MAX_BLOCK_BYTES
from robustcode.codec.rht.sections import check_table_size
from robustcode.codec.wire import BufferCursor, Cursor, varint
from robustcode.errors import CorruptError

MAGIC = b"\x89RHC"
NOT_A_FRAME = "not a robustcode file (.rhc)"
TRAILING_GARBAGE = "trailing garbage after the last frame"
_EMBEDS_TABLE, _NAMES_TABLE, _IS_LOG = 1, 2, 4
LOG_VERSION = 4  # the first that has that flag
END = 0
CHAIN_BYTES = 4
LONGEST_END_MARK = 1 + 9 + CHAIN_BYTES
NEW_TABLE, INDEX = 0, 1  # in place of a coding. An index needs version 3.
_FREE_TABLES = 2  # from this version on, a frame may have no table, or change its table
_FLAGS_APART = 3  # from this version on, a tag keeps the coding's number apart from the flags
# Also from then on, this and a block's offset may stand before its tag. Read as a tag, it has no coding.
LANDMARK = b"\x89RHL"
_LANDMARK_TAG = BufferCursor(LANDMARK).varint()


def _low_bits(coding: Coding, flags: int, version: int) -> int:
    return coding.number * (8 if version >= _FLAGS_APART else 1) + flags


NEWEST_VERSION = max(coding.version for coding in CODINGS)
# For each version: the coding and flags that the low bits of a tag stand for, and how many bits those are.
TAGS = {
    version: {
        _low_bits(c, f, version): (c, f)
        for c in CODINGS
        if c.version <= version
        for f in range(c.flag_values)
    }
    for version in range(1, NEWEST_VERSION + 1)
}
TAG_BITS = {version: 7 if version >= _FLAGS_APART else version + 1 for version in TAGS}
UNMARKED_VERSIONS = range(1, _FLAGS_APART)
# From this version on, the usual blocks of a flushed stream keep a part of their size in the low bits,
# so their tags are as short as in version 2. For their usual low bits: those that stand in their place.
SHORT_TAGS = 4
_SHORT_LOWS = {
    16: range(96, 112),
    24: range(112, 128),
    41: range(80, 96),
    73: range(16, 32),
    81: range(50, 56),
    89: range(58, 64),
    97: range(74, 80),
}
_USUAL_LOWS = {short: (low, shorts) for low, shorts in _SHORT_LOWS.items() for short in shorts}
# That leaves no room for other tags of the codings from 10 on. Their low bits stand in the size, and this
# mark in the tag.
_FIRST_HIGH_LOW, _HIGH_LOW_MARK = 80, 7


class Header(NamedTuple):
    version: int
    embedded: bytes | None
    named: str | None
    is_log: bool = False  # whether its records are those of log.py
    table_place: range = range(0)  # of the embedded table, in the file that it was read from


class Totals(NamedTuple):
    """A frame so far: what its end mark vouches for, and the run that its next block may continue."""

    blocks: int = 0
    size: int = 0
    chain: int = 0
    run: Coding | None = None
    run_blocks: int = 0
    run_size: int = 0

    def after(self, block: Block) -> Totals:
        chain = 0 if block.sealed else checksum(block.checksum.to_bytes(4, "little"), self.chain)
        run = (self.run_blocks + 1, self.run_size + block.size) if block.continues else (1, block.size)
        return Totals(self.blocks + 1, self.size + block.size, chain, block.coding, *run)

    def open_run(self, size: int = 1) -> Coding | None:
        """The coding of the run, if that has room for a block of this size."""
        run = self.run
        fits = run and self.run_blocks < run.run_blocks and self.run_size + size <= run.run_bytes
        return run if fits else None


class EndMark(NamedTuple):
    size: int  # of the frame's text. The chain may follow.


class Index(NamedTuple):
    record: bytes | memoryview


def header_for(codings: Iterable[Coding], embedded: bytes | None, named: str | None) -> Header:
    """With the lowest version that has these codings, so that the most readers can open the frame."""
    least = 1 if embedded or named else _FREE_TABLES
    return Header(max([least, *(coding.version for coding in codings)]), embedded, named)


def write_header(header: Header) -> bytes:
    flags, fields = _IS_LOG * header.is_log, b""
    if header.embedded:
        flags |= _EMBEDS_TABLE
        fields += varint(len(header.embedded)) + header.embedded
    if header.named:
        flags |= _NAMES_TABLE
        fields += bytes.fromhex(header.named)
    return MAGIC + bytes([header.version, flags]) + fields


def read_header(cursor: Cursor) -> Header:
    complaint = TRAILING_GARBAGE if cursor.position else NOT_A_FRAME
    version = cursor.preamble(MAGIC, complaint, NEWEST_VERSION)
    flags = cursor.byte()
    known = _EMBEDS_TABLE | _NAMES_TABLE | _IS_LOG * (version >= LOG_VERSION)
    if flags > known or (version < _FREE_TABLES and not flags):
        raise CorruptError("damaged: the frame's header has unknown flags")
    embedded = read_table(cursor, cursor.varint()) if flags & _EMBEDS_TABLE else None
    end = cursor.position
    named = cursor.take(8).hex() if flags & _NAMES_TABLE else None
    header = Header(version, None, named, bool(flags & _IS_LOG))
    return with_table(header, embedded, end) if embedded else header


def with_table(header: Header, table: bytes, end: int) -> Header:
    """The header that holds after an embedded table, which ends at the position `end`."""
    return header._replace(embedded=table, table_place=range(end - len(table), end))


def read_table(cursor: Cursor, size: int) -> bytes:
    check_table_size(size)
    if not size:
        raise CorruptError("damaged: the frame's table is empty")
    return bytes(cursor.take(size))


def write_tag(size: int, low: int, version: int) -> bytes:
    if version >= SHORT_TAGS and low in _SHORT_LOWS:
        shorts = _SHORT_LOWS[low]
        size, low = size // len(shorts), shorts[size % len(shorts)]
    elif low >= _FIRST_HIGH_LOW:
        size, low = 256 * size + low, _HIGH_LOW_MARK
    return varint(size << TAG_BITS[version] | low)


def split_tag(tag: int, version: int) -> tuple[int, int]:
    """Its size, and its low bits as they usually are."""
    size, low = divmod(tag, 1 << TAG_BITS[version])
    if version >= SHORT_TAGS and low in _USUAL_LOWS:
        usual, shorts = _USUAL_LOWS[low]
        return len(shorts) * size + low - shorts.start, usual
    if version >= SHORT_TAGS and low == _HIGH_LOW_MARK and size % 256 >= _FIRST_HIGH_LOW:
        return divmod(size, 256)
    return size, low


@lru_cache(1 << 12)  # the lines of a log have the same few sizes
def write_block_head(coding: Coding, flags: int, size: int, payload_size: int, version: int) -> bytes:
    """The tag, and the size of the payload."""
    tag = write_tag(size, _low_bits(coding, flags, version), version)
    return tag if coding.verbatim else tag + varint(payload_size)


def read_payload_size(cursor: Cursor, size: int, low: int, version: int) -> int | None:
    """None if no block can have these fields. One that claims too much must not size a buffer."""
    if low not in TAGS[version]:
        return None
    coding = TAGS[version][low][0]
    payload_size = size if coding.verbatim else cursor.varint()
    if (
        0 < size <= MAX_BLOCK_BYTES
        and size <= coding.expansion * payload_size
        and coding.trailer <= payload_size <= size + coding.slack
    ):
        return payload_size
    return None


def write_block_header(block: Block, version: int) -> bytes:
    head = write_block_head(block.coding, block.flags, block.size, len(block.payload), version)
    return head + block.checksum.to_bytes(4, "little")


def write_landmark(offset: int) -> bytes:
    return LANDMARK + varint(offset)


def write_end(totals: Totals) -> bytes:
    # The chain shows blocks that came from the same place in another file. A lone block needs none.
    chain = totals.chain.to_bytes(4, "little") if totals.blocks > 1 else b""
    return varint(END) + varint(totals.size) + chain


def read_record(
    cursor: Cursor, header: Header, offset: int, *, hop: bool = False, trailer: bool = False
) -> Block | Header | Index | EndMark:
    """What stands next in a frame, judged alone. A new table gives the header that holds from there on.

    With `hop`, a block's payload is passed over, or all but its `trailer`. A landmark overrules `offset`.
    """
    tag = cursor.varint()
    if marked := tag == _LANDMARK_TAG and header.version >= _FLAGS_APART and cursor.take(2) == LANDMARK[2:]:
        offset, tag = cursor.varint(), cursor.varint()
    elif tag == END:
        return EndMark(cursor.varint())
    size, low = split_tag(tag, header.version)
    if low == NEW_TABLE and header.version >= _FREE_TABLES and not marked:
        return with_table(header, read_table(cursor, size), cursor.position)
    if low == INDEX and header.version >= _FLAGS_APART and not marked and size <= index.MAX_BYTES:
        return Index(cursor.take(size))
    payload_size = read_payload_size(cursor, size, low, header.version)
    if payload_size is None or (marked and not offset):
        raise damaged_block(offset)
    coding, flags = TAGS[header.version][low]
    _check_table(coding, header, offset)
    check = cursor.integer(4)
    if hop:
        cursor.skip(payload_size - coding.trailer * trailer)
        payload_size = coding.trailer * trailer
    return Block(coding, offset, size, check, cursor.take(payload_size) if payload_size else b"", flags)


def read_next(cursor: Cursor, header: Header, totals: Totals, *, hop: bool = False) -> Block | Header | None:
    """The next record, which must fit those before it; or None after a true end mark.

    An index is checked, and gives the header as it was.
    """
    record = read_record(cursor, header, totals.size, hop=hop, trailer=True)
    if isinstance(record, Index):
        index.read_entries(record.record)
        return header
    if isinstance(record, EndMark):
        if record.size != totals.size or (totals.blocks > 1 and cursor.integer(4) != totals.chain):
            raise wrong_end_mark()
        return None
    if isinstance(record, Block):
        check_place(record, header, totals)
    return record


def check_place(block: Block, header: Header, totals: Totals) -> None:
    """That the block can come next in its frame."""
    _check_table(block.coding, header, totals.size)
    if block.offset != totals.size or (block.continues and totals.open_run(block.size) is not block.coding):
        raise damaged_block(totals.size)


def _check_table(coding: Coding, header: Header, offset: int) -> None:
    if coding.table and not getattr(header, coding.table):
        raise damaged_block(offset)


def wrong_end_mark() -> CorruptError:
    return CorruptError("damaged: the frame's end mark does not match its blocks")


def damaged_block(offset: int, symptom: str = "has an impossible header") -> CorruptError:
    return CorruptError(f"damaged: the block at byte {offset:,} of the text {symptom}")
