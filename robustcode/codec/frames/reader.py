"""Reading frames: from fields to checked text. No text leaves here before its checksum holds."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from robustcode.codec.frames import fields
from robustcode.codec.frames.block import Block, Decoder, checksum
from robustcode.codec.frames.fields import Header, Totals
from robustcode.codec.table import Table, check_table
from robustcode.codec.tables import builtin_name
from robustcode.codec.wire import Cursor
from robustcode.errors import CorruptError, LimitError, MissingTableError, TruncatedError


class ReaderState(NamedTuple):
    """All that a reader must know to go on from some byte of its input, unless that is inside a run."""

    header: Header | None = None  # None between frames
    totals: Totals = Totals()
    offset: int = 0  # in the text of all the frames


class CodedBlock(NamedTuple):
    block: Block
    decoder: Decoder | None  # None if it was hopped over


class FrameReader:
    """`state` moves only when a field has been read whole, so a truncated read can be tried again."""

    def __init__(self, table: Table | None = None, max_size: int | None = None) -> None:
        check_table(table)
        if max_size is not None and max_size < 0:
            raise ValueError("max_size must be at least 0")
        self._table = table
        self._max_size = max_size
        self._last_embedded: Table | None = None
        self._decoder: Decoder | None = None
        self.state = ReaderState()

    def step(self, cursor: Cursor, *, hop: bool = False) -> CodedBlock | None:
        """Read one record, and return it if it is a block. A `hop` reads no payload and unpacks no table."""
        header, totals, offset = self.state
        record = fields.read_next(cursor, header, totals, hop=hop) if header else fields.read_header(cursor)
        if record is None:
            self.state = ReaderState(offset=offset)
            return None
        if isinstance(record, Header):
            if not hop:  # a bad table is refused even if no block uses it
                self._embedded(record)
                self._named(record)
            self.state = ReaderState(record, totals._replace(run=None), offset)  # these end a run
            return None
        if self._max_size is not None and offset + record.size > self._max_size:
            raise LimitError(f"the text is longer than the limit of {self._max_size:,} bytes")
        self.state = ReaderState(header, totals.after(record), offset + record.size)
        return CodedBlock(record, self.decoder(header, record) if header and not hop else None)

    def finished(self, cursor: Cursor) -> bool:
        """Whether the input ends here, after at least one whole frame. Tapes and `dd` add zeros to it."""
        if self.state.header or not cursor.position or any(cursor.peek()[:1]):
            return False
        while padding := bytes(cursor.peek()):
            if padding.lstrip(b"\0"):
                raise CorruptError(fields.TRAILING_GARBAGE)
            cursor.skip(len(padding))
        return True

    def decoder(self, header: Header, block: Block) -> Decoder:
        if not (block.continues and self._decoder):
            tables = {"embedded": self._embedded, "named": self._named}
            self._decoder = block.coding.decoder(block.coding.table and tables[block.coding.table](header))
        return self._decoder

    def _embedded(self, header: Header) -> Table | None:
        if header.embedded is None:
            return None
        # Joined frames often repeat one table.
        if self._last_embedded is None or self._last_embedded.to_bytes() != header.embedded:
            self._last_embedded = embedded_table(header.embedded)
        return self._last_embedded

    def _named(self, header: Header) -> Table | None:
        return None if header.named is None else named_table(header.named, self._table)


def named_table(wanted: str, given: Table | None) -> Table:
    if given and given.hash == wanted:
        return given
    if name := builtin_name(wanted):
        return Table.builtin(name)
    advice = f"the table given is {given.hash}" if given else "pass it with --table, or in Python as table="
    raise MissingTableError(f"needs the table with hash {wanted}; {advice}")


def embedded_table(data: bytes) -> Table:
    try:
        return Table.from_bytes(data)
    except TruncatedError:
        # More input would not help: the frame gave the table's size.
        raise CorruptError("damaged: the frame's table is cut short") from None


def decode_batch(batch: list[CodedBlock]) -> Iterator[bytes]:
    """The text of some blocks, up to the first damaged one, which raises.

    It empties the list as it goes, since a decoder that is done may hold many megabytes.
    """
    batch.reverse()
    emptying = (batch.pop() for _ in range(len(batch)))
    for decoder, neighbours in groupby(emptying, key=lambda coded: coded.decoder):
        blocks = [coded.block for coded in neighbours]
        # The kernel is faster on several blocks at once. Only if they fail must it be asked which did.
        if len(blocks) > 1 and blocks[0].coding.run_blocks == 1 and (text := _checked_text(decoder, blocks)):
            yield text
            continue
        for block in blocks:
            if not (text := _checked_text(decoder, [block])):
                raise fields.damaged_block(block.offset, "fails its checksum")
            yield text


def _checked_text(decoder: Decoder | None, blocks: Sequence[Block]) -> bytes | None:
    assert decoder
    try:
        text = decoder(blocks)
    except CorruptError:
        return None
    view = memoryview(text)
    for block in blocks:
        if checksum(view[: block.size], block.offset) != block.checksum:
            return None
        view = view[block.size :]
    return text
