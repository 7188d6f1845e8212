"""Reading frames: from fields to checked text. No text leaves here before its checksum holds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from robustcode.codec.frames.fields import Block, Coding, Header, Totals, checksum, read_header, read_next
from robustcode.codec.frames.pipeline import Pipeline
from robustcode.codec.frames.zstd import RunDecoder
from robustcode.codec.table import Table, check_table
from robustcode.codec.tables import builtin_name
from robustcode.codec.wire import Cursor
from robustcode.errors import CorruptError, Error, LimitError, MissingTableError, TruncatedError

BATCH_BYTES = 1 << 20
_BATCH_BLOCKS = 4096  # each is several Python objects, however short its text


class Place(NamedTuple):
    """All that a reader must know to go on from some byte of its input, unless that is inside a run."""

    header: Header | None = None  # None between frames
    totals: Totals = Totals()
    offset: int = 0  # in the text of all the frames


class CodedBlock(NamedTuple):
    block: Block
    decoder: Table | RunDecoder | None  # None if it is stored, or was hopped over


class FrameReader:
    """`place` moves only when a field has been read whole, so a truncated read can be tried again."""

    def __init__(self, table: Table | None = None, max_size: int | None = None) -> None:
        check_table(table)
        if max_size is not None and max_size < 0:
            raise ValueError("max_size must be at least 0")
        self._table = table
        self._max_size = max_size
        self._last_embedded: Table | None = None
        self._run = RunDecoder()
        self.place = Place()

    def step(self, cursor: Cursor, *, hop: bool = False) -> CodedBlock | None:
        """Read one record, and return it if it is a block. A `hop` reads no payload and unpacks no table."""
        header, totals, offset = self.place
        record = read_next(cursor, header, totals, hop=hop) if header else read_header(cursor)
        if record is None:
            self.place = Place(offset=offset)
            return None
        if isinstance(record, Header):
            if not hop:  # a bad table is refused even if no block uses it
                self._embedded(record)
                self._named(record)
            self.place = Place(record, totals._replace(run_blocks=0), offset)  # a new table ends a run
            return None
        if self._max_size is not None and offset + record.size > self._max_size:
            raise LimitError(f"the text is longer than the limit of {self._max_size:,} bytes")
        self.place = Place(header, totals.after(record), offset + record.size)
        return CodedBlock(record, self.decoder(header, record) if header and not hop else None)

    def finished(self, cursor: Cursor) -> bool:
        """Whether the input ends here, after at least one whole frame."""
        return self.place.header is None and cursor.position > 0 and cursor.at_end()

    def decoder(self, header: Header, block: Block) -> Table | RunDecoder | None:
        match block.coding:
            case Coding.STORED:
                return None
            case Coding.EMBEDDED:
                return self._embedded(header)
            case Coding.NAMED:
                return self._named(header)
            case Coding.ZSTD:
                self._run = self._run if block.continues else RunDecoder()
                return self._run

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


def decode_payloads(decoder: Table | RunDecoder | None, blocks: Sequence[Block]) -> bytes:
    """The blocks' text, of the right size but not yet checked."""
    if isinstance(decoder, RunDecoder):
        return b"".join(map(decoder.decode, blocks))
    payloads = [block.payload for block in blocks]
    return decoder._coder.decode_blocks(payloads, [b.size for b in blocks]) if decoder else b"".join(payloads)


def decode_batch(batch: Sequence[CodedBlock]) -> Iterator[bytes]:
    """The text of some blocks, up to the first damaged one, which raises."""
    for decoder, neighbours in groupby(batch, key=lambda coded: coded.decoder):
        blocks = [coded.block for coded in neighbours]
        # The kernel is faster on several blocks at once. Only if they fail must it be asked which did.
        if isinstance(decoder, Table) and len(blocks) > 1 and (text := _checked_text(decoder, blocks)):
            yield text
            continue
        for block in blocks:
            if not (text := _checked_text(decoder, [block])):
                raise CorruptError(
                    f"damaged: the block at byte {block.offset:,} of the text fails its checksum"
                )
            yield text


def _checked_text(decoder: Table | RunDecoder | None, blocks: Sequence[Block]) -> bytes | None:
    try:
        text = decode_payloads(decoder, blocks)
    except CorruptError:
        return None
    view = memoryview(text)
    for block in blocks:
        if checksum(view[: block.size], block.offset) != block.checksum:
            return None
        view = view[block.size :]
    return text


def read_text(reader: FrameReader, cursor: Cursor, batch_bytes: int, threads: int = 1) -> Iterator[bytes]:
    """All the text from here on, about `batch_bytes` at a time. What precedes an error comes before it."""
    pipeline: Pipeline[tuple[bytes, Error | None]] = Pipeline(threads)

    def results() -> Iterator[tuple[bytes, Error | None]]:
        for batch, error in _batches(reader, cursor, batch_bytes, whole_runs=threads > 1):
            yield from pipeline.submit(_text_until_error, batch, error)
        yield from pipeline.drain()

    for text, error in results():
        if text:
            yield text
        if error:
            raise error


def _batches(
    reader: FrameReader, cursor: Cursor, size: int, *, whole_runs: bool
) -> Iterator[tuple[list[CodedBlock], Error | None]]:
    """With `whole_runs`, no batch needs the one before it, so each may go to a thread of its own."""
    batch: list[CodedBlock] = []
    held = 0
    try:
        while not reader.finished(cursor):
            coded = reader.step(cursor)
            # A batch ends where the tables may change, so that it keeps few of them alive.
            due = coded is None or held >= size or len(batch) >= _BATCH_BLOCKS
            if batch and due and not (coded and coded.block.continues):
                yield batch, None
                batch, held = [], 0
            if coded:
                batch.append(coded)
                held += coded.block.size
            # Reading on first could mean waiting for a pipe.
            if batch and held >= size and not (whole_runs and reader.place.totals.run_blocks):
                yield batch, None
                batch, held = [], 0
    except Error as error:
        yield batch, error


def _text_until_error(batch: list[CodedBlock], error: Error | None) -> tuple[bytes, Error | None]:
    texts = []
    try:
        for text in decode_batch(batch):
            texts.append(text)
    except CorruptError as damage:
        error = damage
    return b"".join(texts), error
