"""The index of lines: records that list a frame's blocks, and that a reader finds from the file's end.

A record is an entry for each block since the last record, and then a footer. It holds nothing that the blocks
do not, so a frame that has lost its last record can be indexed again.
"""

from __future__ import annotations

import struct
from typing import NamedTuple

from robustcode.codec.frames.block import Block, checksum, seal, unseal
from robustcode.codec.frames.codings.lines import OPEN, WIDE, Trailer
from robustcode.codec.frames.codings.lines import read_trailer as read_trailer
from robustcode.errors import CorruptError

MAGIC = b"\x89RHX"
MAX_ENTRIES = 1024
ENTRY = struct.Struct("<QQIII")
_FOOTER = struct.Struct("<QQHIBBI")
FOOTER_BYTES = _FOOTER.size + 4 + len(MAGIC)
MAX_BYTES = MAX_ENTRIES * ENTRY.size + FOOTER_BYTES


class Count(NamedTuple):
    """The lines of a text. It can be added up from those of its pieces."""

    feeds: int = 0
    flags: int = 0  # OPEN and WIDE

    @property
    def lines(self) -> int:
        return self.feeds + bool(self.flags & OPEN)

    @staticmethod
    def of(text: bytes) -> Count:
        return Count(text.count(b"\n"), 0 if text[-1:] in b"\n" else OPEN)

    def then(self, piece: Count | Footer | Trailer) -> Count:
        kept = self.flags & (WIDE if piece.feeds else WIDE | OPEN)
        return Count(self.feeds + piece.feeds, kept | piece.flags & (WIDE | OPEN))


class Entry(NamedTuple):
    """Positions count from the start of the frame."""

    end: int  # of the block
    table: int  # the position of the embedded table, or the hash of the named one
    table_bytes: int  # 0 for the named table
    feeds: int  # in this block and the record's earlier ones
    check: int  # the block's last four bytes, which are its trailer's checksum


class Footer(NamedTuple):
    start: int  # of the record's entries
    previous: int  # the end of the frame's previous record, or 0
    entries: int
    feeds: int
    flags: int
    closing: int  # the size of the end mark, if that follows; otherwise 0
    digest: int  # of the entries

    @property
    def record_bytes(self) -> int:
        return self.entries * ENTRY.size + FOOTER_BYTES


class Entries:
    """Those of one record, as they are gathered."""

    def __init__(self) -> None:
        self.data, self.count = bytearray(), Count()

    def __len__(self) -> int:
        return len(self.data) // ENTRY.size

    def add(self, block: Block, end: int, embedded: range, named: str | None) -> None:
        self.count = self.count.then(read_trailer(block.payload))
        table = (
            (int(named or "", 16), 0) if block.coding.table == "named" else (embedded.start, len(embedded))
        )
        self.data += ENTRY.pack(end, *table, self.count.feeds, int.from_bytes(block.payload[-4:], "little"))

    def record(self, start: int, previous: int, closing: int) -> bytes:
        footer = Footer(
            start, previous, len(self), *self.count, closing, checksum(data := bytes(self.data), 0)
        )
        return data + seal(_FOOTER.pack(*footer)) + MAGIC


def damaged() -> CorruptError:
    return CorruptError("damaged: the index of lines fails its checksum")


def read_footer(data: bytes | memoryview) -> Footer | None:
    """The one that the data ends with."""
    if len(data) < FOOTER_BYTES or data[-len(MAGIC) :] != MAGIC:
        return None
    fields = unseal(data[-FOOTER_BYTES : -len(MAGIC)])
    return Footer(*_FOOTER.unpack(fields)) if fields else None


def read_entries(record: bytes | memoryview) -> bytes:
    footer, entries = read_footer(record), bytes(record[:-FOOTER_BYTES])
    if not footer or footer.record_bytes != len(record) or footer.digest != checksum(entries, 0):
        raise damaged()
    return entries
