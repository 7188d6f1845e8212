"""The fields of a frame: a header, blocks, and an end mark. No block is coded or decoded here."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from robustcode.codec.limits import FORMAT_VERSION, MAX_BLOCK_BYTES, MAX_SYMBOL_BYTES
from robustcode.codec.sections import check_table_size
from robustcode.codec.wire import Cursor, varint
from robustcode.errors import CorruptError

MAGIC = b"\x89RHC"
_EMBEDS_TABLE, _NAMES_TABLE = 1, 2
_END = 0
# A bit of a message gives at most one symbol. A header that claims more must not size a buffer.
_MAX_TEXT_PER_BYTE = 8 * MAX_SYMBOL_BYTES


class Coding(IntEnum):
    STORED = 1
    EMBEDDED = 2  # a message under the table in the header
    NAMED = 3  # a message under the table whose hash is in the header


class Header(NamedTuple):
    embedded: bytes | None
    named: str | None


class Block(NamedTuple):
    coding: int
    offset: int  # of its text, in the frame
    size: int  # of its text
    checksum: int
    payload: bytes | memoryview


class Progress(NamedTuple):
    """What the end mark vouches for."""

    blocks: int = 0
    size: int = 0
    chain: int = 0

    def after(self, block: Block) -> Progress:
        chain = checksum(block.checksum.to_bytes(4, "little"), self.chain)
        return Progress(self.blocks + 1, self.size + block.size, chain)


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
    return MAGIC + bytes([FORMAT_VERSION, flags]) + fields


def read_header(cursor: Cursor) -> Header:
    first = cursor.position == 0
    cursor.preamble(
        MAGIC, "not a robustcode file (.rhc)" if first else "trailing garbage after the last frame"
    )
    flags = cursor.integer(1)
    if not 0 < flags <= _EMBEDS_TABLE | _NAMES_TABLE:
        raise CorruptError("damaged: the frame's header has unknown flags")
    embedded = None
    if flags & _EMBEDS_TABLE:
        size = cursor.varint()
        check_table_size(size)
        if not size:
            raise CorruptError("damaged: the frame's table is empty")
        embedded = bytes(cursor.take(size))
    return Header(embedded, cursor.take(8).hex() if flags & _NAMES_TABLE else None)


def write_block_header(block: Block) -> bytes:
    payload_size = b"" if block.coding == Coding.STORED else varint(len(block.payload))
    return varint(block.size << 2 | block.coding) + payload_size + block.checksum.to_bytes(4, "little")


def write_end(progress: Progress) -> bytes:
    # The chain shows blocks that came from the same place in another file. A lone block needs none.
    chain = progress.chain.to_bytes(4, "little") if progress.blocks > 1 else b""
    return varint(_END) + varint(progress.size) + chain


def read_block(cursor: Cursor, header: Header, progress: Progress, *, hop: bool = False) -> Block | None:
    """The next block, or None after a true end mark. With `hop`, its payload is passed over."""
    tag = cursor.varint()
    if tag == _END:
        if cursor.varint() != progress.size or (progress.blocks > 1 and cursor.integer(4) != progress.chain):
            raise CorruptError("damaged: the frame's end mark does not match its blocks")
        return None
    size, coding = tag >> 2, tag & 3
    usable = (False, True, header.embedded, header.named)[coding]
    payload_size = size if coding == Coding.STORED else cursor.varint()
    if not (usable and 0 < payload_size <= size <= min(MAX_BLOCK_BYTES, _MAX_TEXT_PER_BYTE * payload_size)):
        raise CorruptError(
            f"damaged: the block at byte {progress.size:,} of the text has an impossible header"
        )
    check = cursor.integer(4)
    if hop:
        cursor.skip(payload_size)
    return Block(coding, progress.size, size, check, b"" if hop else cursor.take(payload_size))
