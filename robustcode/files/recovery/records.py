"""The records of a damaged file, read from any byte. What makes no sense there is no error, only nothing."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from robustcode.codec.frames.block import Block, checksum
from robustcode.codec.frames.fields import (
    CHAIN_BYTES,
    LONGEST_END_MARK,
    MAGIC,
    EndMark,
    Header,
    Index,
    Totals,
    read_header,
    read_record,
)
from robustcode.codec.frames.reader import FrameReader, ReaderState, decode_batch
from robustcode.codec.rht import sections
from robustcode.codec.table import Table
from robustcode.codec.tables import BUILTIN_HASHES
from robustcode.errors import Error
from robustcode.files.cursor import FileCursor

_LOST_TABLE = sections.MAGIC  # stands for one, so that its blocks can still be hopped over


class Step(NamedTuple):
    position: int
    header: Header
    record: Block | EndMark  # without a block's payload or an end mark's chain
    following: int  # past the file's end, if the block is cut short


def may_decode(step: Step) -> bool:
    """Whether it is a block that needs no other, and no table that is lost."""
    block = step.record
    if isinstance(block, EndMark) or block.continues:
        return False
    return block.coding.table != "embedded" or step.header.embedded != _LOST_TABLE


def verifies(step: Step, text: bytes, offset: int) -> bool:
    return isinstance(step.record, Block) and offset >= 0 and checksum(text, offset) == step.record.checksum


class Records:
    def __init__(self, cursor: FileCursor, table: Table | None) -> None:
        self.cursor, self.table, self.size = cursor, table, cursor.size()
        self._reader = FrameReader(table)
        self._hashes = [*([table.hash] if table else []), *reversed(BUILTIN_HASHES.values())]

    @cached_property
    def end(self) -> int:
        """Where the zeros begin that fill the rest of the file."""
        end = self.size
        while end and not (kept := len(self.read(start := max(end - 4096, 0), end - start).rstrip(b"\0"))):
            end = start
        return end and start + kept

    def read(self, position: int, size: int) -> bytes:
        self.cursor.position = position
        return self.cursor.take(min(size, self.size - position)) if position < self.size else b""

    def guess(self, version: int, known: Header | None) -> Header:
        """A header under which every block can be hopped over, even if its table is lost."""
        embedded, named = known[1:] if known else (None, None)
        return Header(version, embedded or _LOST_TABLE, named or self._hashes[0])

    def header_at(self, position: int) -> Header | None:
        """The cursor then stands after it."""
        if self.read(position, len(MAGIC)) == MAGIC:
            self.cursor.position = position
            with suppress(Error):
                return read_header(self.cursor)
        return None

    def table_at(self, position: int) -> bytes | None:
        """A table says how long it is, so it outlives the fields before it."""
        self.cursor.position = position
        with suppress(Error):
            return Table.from_bytes(self.read(position, sections.table_size(self.cursor))).to_bytes()
        return None

    def walk(self, position: int, header: Header) -> Iterator[Step]:
        """From header to header, up to an end mark or to the first that is impossible."""
        while position < self.size:
            self.cursor.position = position
            try:
                record = read_record(self.cursor, header, 0, hop=True)
            except Error:
                return
            following = self.cursor.position
            if isinstance(record, Block | EndMark):
                yield Step(position, header, record, following)
            elif isinstance(record, Header) and (record.embedded or b"").startswith(sections.MAGIC):
                header = record
            elif not isinstance(record, Index):
                return
            position = self.size if isinstance(record, EndMark) else following

    def after_end_mark(self, step: Step) -> int | None:
        """Where the next frame starts or the file ends, if either follows."""
        for position in (step.following, step.following + CHAIN_BYTES):
            if self.end <= position <= self.size or self.read(position, len(MAGIC)) == MAGIC:
                return position
        return None

    def after_frame(self, position: int, state: ReaderState) -> int | None:
        """The same, if an end mark stands here that has the right total, whatever its chain."""
        step = next(self.walk(position, state.header), None) if state.header else None
        return self.after_end_mark(step) if step and step.record == EndMark(state.totals.size) else None

    def end_mark_before(self, position: int, least: int) -> int | None:
        """Where an end mark starts that ends at `position`, and whose total is at least `least`."""
        for start in range(max(position - LONGEST_END_MARK, 0), position):
            if self.read(start, 1) == b"\0":
                with suppress(Error):
                    if self.cursor.varint() >= least and position - self.cursor.position in (0, CHAIN_BYTES):
                        return start
        return None

    def decode(self, step: Step) -> tuple[Step, bytes] | None:
        """The unchecked text of a block that needs no other, and the step with the header that gave it."""
        if not may_decode(step) or step.following > self.size:
            return None
        self.cursor.position = step.position
        block = read_record(self.cursor, step.header, 0)
        assert isinstance(block, Block)
        for named in dict.fromkeys([step.header.named, *self._hashes * (block.coding.table == "named")]):
            header = step.header._replace(named=named)
            with suppress(Error):
                return step._replace(header=header), self._reader.decoder(header, block)([block])
        return None

    def verify(self, step: Step, offset: int, blocks: int) -> bool:
        """Whether so many blocks in a row pass their checksums, if the first has this offset."""
        self.cursor.position = step.position
        self._reader.state = ReaderState(step.header, Totals(size=offset))
        with suppress(Error):
            while blocks and self._reader.state.header:
                if coded := self._reader.step(self.cursor):
                    blocks -= len(list(decode_batch([coded])))
        return not blocks
