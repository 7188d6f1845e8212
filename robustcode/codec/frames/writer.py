"""Writing one frame, with no I/O: blocks in, records out."""

import os
from collections import Counter
from collections.abc import Iterable
from copy import copy
from typing import NamedTuple

from robustcode.codec.frames import fields, index, log
from robustcode.codec.frames.block import Block, Coding
from robustcode.codec.frames.fields import LOG_VERSION, Header, Totals, write_block_head
from robustcode.codec.frames.log import write_record
from robustcode.codec.wire import BufferCursor, varint

# A landmark has about 7 bytes, which is too much for each short block. They share one for this much payload.
_LANDMARK_SPACING = 4096


class Record(NamedTuple):
    """A reader can use it only if it has both parts whole."""

    head: bytes
    payload: bytes | memoryview = b""
    text_size: int = 0

    @property
    def size(self) -> int:
        return len(self.head) + len(self.payload)


def join(records: Iterable[Record]) -> bytes:
    return b"".join([part for record in records for part in record[:2]])


class PlainRecords:
    """Those of a frame that lies in one piece."""

    link = 0

    def __init__(self, header: Header) -> None:
        self._header = header
        self._totals = Totals()
        self._unmarked = 0  # bytes of payload since the last landmark

    def header(self) -> Record:
        return Record(fields.write_header(self._header))

    def block(self, block: Block) -> Record:
        head = fields.write_block_header(block, self._header.version)
        self._unmarked += len(block.payload)
        if self._needs_landmark(block):
            head, self._unmarked = fields.write_landmark(block.offset) + head, 0
        self._totals = self._totals.after(block)
        return Record(head, block.payload, block.size)

    def other(self, low: int, payload: bytes) -> Record:
        """A new table, or a record of the index."""
        return Record(fields.write_tag(len(payload), low, self._header.version), payload)

    def end_mark(self) -> Record:
        return Record(fields.write_end(self._totals))

    def _needs_landmark(self, block: Block) -> bool:
        """After damage, reading can go on only at a block that has one and needs no other block."""
        if self._header.version in fields.UNMARKED_VERSIONS or not block.offset or block.continues:
            return False
        starts_much = block.coding.run_blocks > 1 or block.coding.trailer > 0  # a run, or a block of lines
        return starts_much or self._unmarked >= _LANDMARK_SPACING


class LogRecords:
    """Those of a log frame. Each is sealed, so they must be written in the order in which they are made."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._size = self._count = 0
        self.link = log.id_of(int.from_bytes(os.urandom(4)))  # the first

    def header(self) -> Record:
        return Record(log.write_header(self._header, self.link))

    def block(self, block: Block) -> Record:
        return Record(self.line(block.coding, block.flags, block.size, bytes(block.payload)), b"", block.size)

    def line(self, coding: Coding, flags: int, size: int, payload: bytes) -> bytes:
        """A block, with no objects around it."""
        head = write_block_head(coding, flags, size, len(payload), LOG_VERSION)
        self._size += size
        self._count = (count := self._count) + 1
        return write_record(head, payload, self.link, count)

    def other(self, low: int, payload: bytes) -> Record:
        self._count = (count := self._count) + 1
        return Record(
            write_record(fields.write_tag(len(payload), low, LOG_VERSION), payload, self.link, count)
        )

    def end_mark(self) -> Record:
        return Record(write_record(varint(fields.END) + varint(self._size), b"", self.link, self._count))


class FrameWriter:
    """The header goes out with the first thing that follows it. `text_bytes` is told each block's size."""

    def __init__(self, header: Header, text_bytes: Counter[Coding]) -> None:
        self.records = LogRecords(header) if header.is_log else PlainRecords(header)
        self._unwritten = [self.records.header()]
        self._text_bytes = text_bytes

    def blocks(self, blocks: Iterable[Block]) -> list[Record]:
        output, self._unwritten = self._unwritten, []
        for block in blocks:
            output.append(self.records.block(block))
            self._text_bytes[block.coding] += block.size
        return output

    def new_table(self, table: bytes) -> list[Record]:
        """It takes the place of the embedded one, for the blocks that follow."""
        return [*self.blocks(()), self.records.other(fields.NEW_TABLE, table)]

    def end(self) -> list[Record]:
        return [*self.blocks(()), self.records.end_mark()]


class IndexedWriter(FrameWriter):
    """For blocks of lines. A record of the index follows each 1,024 of them, and the last.

    Its positions hold only if no other writer comes between. If one does, a reader hops over the blocks.
    """

    def __init__(self, header: Header, text_bytes: Counter[Coding]) -> None:
        super().__init__(header, text_bytes)
        self._named, self._entries = header.named, index.Entries()
        self._embedded = fields.read_header(BufferCursor(self._unwritten[0].head)).table_place
        self._position = self._previous = 0

    def blocks(self, blocks: Iterable[Block]) -> list[Record]:
        output = self._counted(super().blocks(()))
        for block in blocks:
            output += self._record(closing=0) if len(self._entries) == index.MAX_ENTRIES else []
            output += self._counted(super().blocks([block]))
            self._entries.add(block, self._position, self._embedded, self._named)
        return output

    def new_table(self, table: bytes) -> list[Record]:
        output = self.blocks(()) + self._counted(super().new_table(table))
        self._embedded = range(self._position - len(table), self._position)
        return output

    def end(self) -> list[Record]:
        output = self.blocks(())
        output += self._record(closing=self.records.end_mark().size)
        return [*output, self.records.end_mark()]

    def _record(self, closing: int) -> list[Record]:
        size = len(self._entries.data) + index.FOOTER_BYTES
        head_size = copy(self.records).other(fields.INDEX, bytes(size)).size - size  # a trial, on a copy
        entries = self._entries.record(self._position + head_size, self._previous, closing)
        output = self._counted([self.records.other(fields.INDEX, entries)])
        self._entries, self._previous = index.Entries(), self._position
        return output

    def _counted(self, output: list[Record]) -> list[Record]:
        self._position += sum(record.size for record in output)
        return output
