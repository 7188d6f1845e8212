"""The records of a damaged file, read from any byte. What makes no sense there is no error, only nothing."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from robustcode.codec.frames.block import Block, checksum
from robustcode.codec.frames.fields import (
    CHAIN_BYTES,
    LANDMARK,
    LONGEST_END_MARK,
    MAGIC,
    EndMark,
    Header,
    Index,
    read_header,
    read_record,
)
from robustcode.codec.frames.reader import FrameReader, ReaderState
from robustcode.codec.rht import sections
from robustcode.codec.table import Table, in_frame
from robustcode.codec.table_set import Tables, tables_in
from robustcode.codec.tables import BUILTIN_HASHES
from robustcode.errors import Error
from robustcode.files.cursor import FileCursor

_LOST_TABLE = sections.MAGIC  # stands for one, so that its blocks can still be hopped over
_MAGICS = re.compile(b"|".join([MAGIC, LANDMARK, sections.MAGIC]))
_SEARCH_BYTES = 1 << 16


class Step(NamedTuple):
    position: int
    header: Header
    record: Block | EndMark  # without a block's payload or an end mark's chain
    following: int  # past the file's end, if the block is cut short

    @property
    def may_decode(self) -> bool:
        """Whether it is a block that needs no other, and no table that is lost."""
        block = self.record
        if isinstance(block, EndMark) or block.continues:
            return False
        return block.coding.table != "embedded" or self.header.embedded != _LOST_TABLE


class Records:
    def __init__(self, cursor: FileCursor, table: Table | Tables | None) -> None:
        self.cursor, self.table, self.size = cursor, table, cursor.size()
        self._reader = FrameReader(table)
        self._hashes = [*(each.hash for each in tables_in(table)), *reversed(BUILTIN_HASHES.values())]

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

    def magics(self, start: int, progress: Callable[[int], None]) -> Iterator[int]:
        """Where a frame, a table or a landmark seems to start, from here on."""
        for begin in range(start, self.end, _SEARCH_BYTES):
            progress(begin)
            for match in _MAGICS.finditer(self.read(begin, _SEARCH_BYTES + len(MAGIC) - 1)):
                yield begin + match.start()

    def guess(self, version: int, known: Header | None) -> Header:
        """A header under which every block can be hopped over, even if its table is lost."""
        embedded, named = known[1:3] if known else (None, None)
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
            return in_frame(self.read(position, sections.table_size(self.cursor))).to_bytes()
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

    def verify(self, step: Step, offset: int) -> Header | None:
        """The header under which a block that `may_decode` passes its checksum at this offset, if any."""
        if step.following > self.size:
            return None
        self.cursor.position = step.position
        block = read_record(self.cursor, step.header, 0)
        assert isinstance(block, Block)
        for named in dict.fromkeys([step.header.named, *self._hashes * (block.coding.table == "named")]):
            header = step.header._replace(named=named)
            with suppress(Error):
                if checksum(self._reader.decoder(header, block)([block]), offset) == block.checksum:
                    return header
        return None
