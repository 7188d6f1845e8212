"""Reading frames: from fields to checked text. No text leaves here before its checksum holds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from robustcode.codec.frame import Block, Header, Progress, checksum, read_block, read_header
from robustcode.codec.pipeline import Pipeline
from robustcode.codec.table import Table, builtin_name
from robustcode.codec.wire import Cursor
from robustcode.errors import CorruptError, Error, LimitError, MissingTableError, TruncatedError


class Frame(NamedTuple):
    header: Header
    embedded: Table | None
    named: Table | None


class Place(NamedTuple):
    """All that a reader must know to go on from some byte of its input."""

    frame: Frame | None = None  # None between frames
    progress: Progress = Progress()
    offset: int = 0  # in the text of all the frames


class Packed(NamedTuple):
    block: Block
    table: Table | None  # None if it is stored


class FrameReader:
    """`place` moves only when a field has been read whole, so a truncated read can be tried again."""

    def __init__(self, table: Table | None = None, max_size: int | None = None) -> None:
        if table is not None and not isinstance(table, Table):
            raise TypeError(f"table must be a robustcode.Table, not {type(table).__name__}")
        if max_size is not None and max_size < 0:
            raise ValueError("max_size must be at least 0")
        self._table = table
        self._max_size = max_size
        self._last_embedded: Table | None = None
        self.place = Place()

    def step(self, cursor: Cursor, *, hop: bool = False) -> Packed | None:
        """Read a header, a block or an end mark, and return it if it is a block."""
        frame, progress, offset = self.place
        if frame is None:
            header = read_header(cursor)
            self.place = Place(Frame(header, self._embedded(header), self._named(header)), Progress(), offset)
            return None
        block = read_block(cursor, frame.header, progress, hop=hop)
        if block is None:
            self.place = Place(offset=offset)
            return None
        if self._max_size is not None and offset + block.size > self._max_size:
            raise LimitError(f"the text is longer than the limit of {self._max_size:,} bytes")
        self.place = Place(frame, progress.after(block), offset + block.size)
        return Packed(block, (None, None, frame.embedded, frame.named)[block.coding])

    def finished(self, cursor: Cursor) -> bool:
        """Whether the input ends here, after at least one whole frame."""
        return self.place.frame is None and cursor.position > 0 and cursor.at_end()

    def _embedded(self, header: Header) -> Table | None:
        if header.embedded is None:
            return None
        # Joined frames often repeat one table.
        if self._last_embedded is None or self._last_embedded.to_bytes() != header.embedded:
            self._last_embedded = embedded_table(header.embedded)
        return self._last_embedded

    def _named(self, header: Header) -> Table | None:
        if header.named is None:
            return None
        if self._table and self._table.hash == header.named:
            return self._table
        if name := builtin_name(header.named):
            return Table.builtin(name)
        given = (
            f"the table given is {self._table.hash}"
            if self._table
            else "pass it with --table, or in Python as table="
        )
        raise MissingTableError(f"needs the table with hash {header.named}; {given}")


def embedded_table(data: bytes) -> Table:
    try:
        return Table.from_bytes(data)
    except TruncatedError:
        # More input would not help: the frame gave the table's size.
        raise CorruptError("damaged: the frame's table is cut short") from None


def unpack(packed: Sequence[Packed]) -> bytes:
    """The text of some blocks. Neighbours under one table go to the kernel together, to be interleaved."""
    texts = []
    for table, run in groupby(packed, key=lambda item: item.table):
        blocks = [item.block for item in run]
        payloads = [block.payload for block in blocks]
        try:
            text = (
                table._coder.decode_blocks(payloads, [b.size for b in blocks])
                if table
                else b"".join(payloads)
            )
        except CorruptError:
            if len(blocks) > 1:
                for block in blocks:  # to say which
                    unpack([Packed(block, table)])
            raise _damaged(blocks[0]) from None
        view = memoryview(text)
        for block in blocks:
            if checksum(view[: block.size], block.offset) != block.checksum:
                raise _damaged(block)
            view = view[block.size :]
        texts.append(text)
    return b"".join(texts)


def _damaged(block: Block) -> CorruptError:
    return CorruptError(f"damaged: the block at byte {block.offset:,} of the text fails its checksum")


def read_text(reader: FrameReader, cursor: Cursor, batch_bytes: int, threads: int = 1) -> Iterator[bytes]:
    """All the text from here on, about `batch_bytes` at a time. What precedes a fault comes before it."""
    pipeline: Pipeline[tuple[bytes, Error | None]] = Pipeline(threads)

    def results() -> Iterator[tuple[bytes, Error | None]]:
        for batch, fault in _batches(reader, cursor, batch_bytes):
            yield from pipeline.submit(_salvage, batch, fault)
        yield from pipeline.drain()

    for text, fault in results():
        if text:
            yield text
        if fault:
            raise fault


def _batches(reader: FrameReader, cursor: Cursor, size: int) -> Iterator[tuple[list[Packed], Error | None]]:
    batch: list[Packed] = []
    start = reader.place.offset
    try:
        while not reader.finished(cursor):
            if packed := reader.step(cursor):
                batch.append(packed)
            # A batch ends with its frame, so that it keeps at most that frame's tables alive.
            if batch and (
                reader.place.frame is None or reader.place.offset - start >= size or len(batch) > 4096
            ):
                yield batch, None
                batch, start = [], reader.place.offset
    except Error as fault:
        yield batch, fault


def _salvage(batch: list[Packed], fault: Error | None) -> tuple[bytes, Error | None]:
    """The text of a batch up to its first damaged block, and the first fault."""
    try:
        return unpack(batch), fault
    except CorruptError as damage:
        texts = []
        for packed in batch:
            try:
                texts.append(unpack([packed]))
            except CorruptError:
                break
        return b"".join(texts), damage
