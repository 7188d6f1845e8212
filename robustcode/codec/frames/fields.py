"""The fields of a frame: a header, blocks, and an end mark. No block is coded or decoded here."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from robustcode.codec.limits import (
    FRAME_VERSION,
    MAX_BLOCK_BYTES,
    MAX_RUN_BLOCKS,
    MAX_RUN_BYTES,
    MAX_SYMBOL_BYTES,
)
from robustcode.codec.rht.sections import check_table_size
from robustcode.codec.wire import Cursor, varint
from robustcode.errors import CorruptError

MAGIC = b"\x89RHC"
NOT_A_FRAME = "not a robustcode file (.rhc)"
_EMBEDS_TABLE, _NAMES_TABLE = 1, 2
_END = 0
# How many low bits of a tag hold the coding, in each version.
_CODING_BITS = {1: 2, 2: 3}
_NEW_TABLE = 0  # in place of a coding
_CONTINUES, _BARE = 1, 2  # added to Coding.ZSTD
# A bit of a message gives at most one symbol. A header that claims more must not size a buffer.
_MAX_TEXT_PER_MESSAGE_BYTE = 8 * MAX_SYMBOL_BYTES


class Coding(IntEnum):
    STORED = 1
    EMBEDDED = 2  # a message under the table that the frame holds
    NAMED = 3  # a message under the table whose hash is in the header
    ZSTD = 4  # from version 2 on


_CODINGS = {coding.value: coding for coding in Coding}


class Header(NamedTuple):
    version: int
    embedded: bytes | None
    named: str | None


class Block(NamedTuple):
    coding: Coding
    offset: int  # of its text, in the frame
    size: int  # of its text
    checksum: int
    payload: bytes | memoryview
    continues: bool = False  # a zstd block that needs the one before it
    bare: bool = False  # a zstd payload without zstd's own block header


class Totals(NamedTuple):
    """A frame so far: what its end mark vouches for, and the run that its next block may continue."""

    blocks: int = 0
    size: int = 0
    chain: int = 0
    run_blocks: int = 0
    run_size: int = 0

    def after(self, block: Block) -> Totals:
        chain = checksum(block.checksum.to_bytes(4, "little"), self.chain)
        run = (1, block.size) if block.coding == Coding.ZSTD else (0, 0)
        if block.continues:
            run = self.run_blocks + 1, self.run_size + block.size
        return Totals(self.blocks + 1, self.size + block.size, chain, *run)

    def run_takes(self, size: int) -> bool:
        return 0 < self.run_blocks < MAX_RUN_BLOCKS and self.run_size + size <= MAX_RUN_BYTES


class EndMark(NamedTuple):
    size: int  # of the frame's text. The chain may follow.


def checksum(text: bytes | memoryview, seed: int) -> int:
    """A block's seed is its offset, so it fails anywhere else in a frame."""
    return xxh3_64_intdigest(text, seed) & 0xFFFFFFFF


def write_header(header: Header) -> bytes:
    flags, fields = 0, b""
    if header.embedded:
        flags |= _EMBEDS_TABLE
        fields += varint(len(header.embedded)) + header.embedded
    if header.named:
        flags |= _NAMES_TABLE
        fields += bytes.fromhex(header.named)
    return MAGIC + bytes([header.version, flags]) + fields


def read_header(cursor: Cursor) -> Header:
    complaint = "trailing garbage after the last frame" if cursor.position else NOT_A_FRAME
    version = cursor.preamble(MAGIC, complaint, FRAME_VERSION)
    flags = cursor.integer(1)
    if flags > _EMBEDS_TABLE | _NAMES_TABLE or (version == 1 and not flags):
        raise CorruptError("damaged: the frame's header has unknown flags")
    embedded = read_table(cursor, cursor.varint()) if flags & _EMBEDS_TABLE else None
    return Header(version, embedded, cursor.take(8).hex() if flags & _NAMES_TABLE else None)


def read_table(cursor: Cursor, size: int) -> bytes:
    check_table_size(size)
    if not size:
        raise CorruptError("damaged: the frame's table is empty")
    return bytes(cursor.take(size))


def write_tag(block: Block, version: int) -> bytes:
    coding = block.coding + _CONTINUES * block.continues + _BARE * block.bare
    return varint(block.size << _CODING_BITS[version] | coding)


def write_block_header(block: Block, version: int) -> bytes:
    payload_size = b"" if block.coding == Coding.STORED else varint(len(block.payload))
    return write_tag(block, version) + payload_size + block.checksum.to_bytes(4, "little")


def write_new_table(table: bytes, version: int) -> bytes:
    """The table that takes the place of the embedded one, for the blocks that follow."""
    return varint(len(table) << _CODING_BITS[version] | _NEW_TABLE) + table


def write_end(totals: Totals) -> bytes:
    # The chain shows blocks that came from the same place in another file. A lone block needs none.
    chain = totals.chain.to_bytes(4, "little") if totals.blocks > 1 else b""
    return varint(_END) + varint(totals.size) + chain


def read_record(
    cursor: Cursor, header: Header, offset: int, *, hop: bool = False
) -> Block | Header | EndMark:
    """What stands next in a frame, judged alone. A new table gives the header that holds from there on.

    With `hop`, a block's payload is passed over.
    """
    tag = cursor.varint()
    if tag == _END:
        return EndMark(cursor.varint())
    size, low = divmod(tag, 1 << _CODING_BITS[header.version])
    if low == _NEW_TABLE and header.version > 1:
        return header._replace(embedded=read_table(cursor, size))
    coding = _CODINGS.get(min(low, Coding.ZSTD))
    payload_size = size if coding == Coding.STORED else cursor.varint()
    largest = MAX_BLOCK_BYTES
    if coding in (Coding.EMBEDDED, Coding.NAMED):
        has_table = header.embedded if coding == Coding.EMBEDDED else header.named
        largest = min(largest, _MAX_TEXT_PER_MESSAGE_BYTE * payload_size) if has_table else 0
    if coding is None or not 0 < payload_size <= size <= largest:
        raise _impossible(offset)
    check = cursor.integer(4)
    if hop:
        cursor.skip(payload_size)
    payload, flags = b"" if hop else cursor.take(payload_size), low - coding
    return Block(coding, offset, size, check, payload, bool(flags & _CONTINUES), bool(flags & _BARE))


def read_next(cursor: Cursor, header: Header, totals: Totals, *, hop: bool = False) -> Block | Header | None:
    """The next record, which must fit those before it; or None after a true end mark."""
    record = read_record(cursor, header, totals.size, hop=hop)
    if isinstance(record, EndMark):
        if record.size != totals.size or (totals.blocks > 1 and cursor.integer(4) != totals.chain):
            raise CorruptError("damaged: the frame's end mark does not match its blocks")
        return None
    if isinstance(record, Block) and record.continues and not totals.run_takes(record.size):
        raise _impossible(totals.size)
    return record


def _impossible(offset: int) -> CorruptError:
    return CorruptError(f"damaged: the block at byte {offset:,} of the text has an impossible header")
