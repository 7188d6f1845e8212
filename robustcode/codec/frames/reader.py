"""Reading frames: from fields to checked text. No text leaves here before its checksum holds.

This reader is strict. `gaps.py` takes it past what a killed writer or a full disk leaves in a file.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property, partial
from itertools import groupby
from typing import NamedTuple

from robustcode.codec.frames import fields, index, log
from robustcode.codec.frames.block import Block, Decoder, checksum
from robustcode.codec.frames.fields import Header, Totals
from robustcode.codec.frames.runs import Decoders, Run
from robustcode.codec.frames.voids import NEAR, Voids
from robustcode.codec.table import Table, in_frame
from robustcode.codec.table_set import Tables, tables_in
from robustcode.codec.tables import builtin_name
from robustcode.codec.wire import Cursor
from robustcode.errors import CorruptError, Error, LimitError, MissingTableError, TruncatedError

# A torn record passes for whole if the next one starts with the bytes that it lacks: up to so many.
LOOK_BACK = len(fields.MAGIC) - 1


class ReaderState(NamedTuple):
    """Apart from the log frames, all that a reader must know to go on, unless it stands inside a run."""

    header: Header | None = None  # None between frames, and between the records of log frames
    totals: Totals = Totals()
    offset: int = 0  # in the text of all the frames
    after_end_mark: bool = False  # only there may a file end


class LogFrame(NamedTuple):
    """One that has not ended."""

    header: Header
    link: int  # of its next record
    totals: Totals = Totals()
    run: Run | None = None


class Place(NamedTuple):
    """Where a reader stood before a record."""

    position: int
    state: ReaderState
    frame: LogFrame | None = None  # if the record is a block of one


class CodedBlock(NamedTuple):
    block: Block
    decoder: Decoder | None  # None if it was hopped over
    place: Place


class Gaps(NamedTuple):
    """What a reader has passed over."""

    unended: int = 0  # frames that were left without an end
    skipped: int = 0  # bytes that gave no text, and that no writer took back
    first: int = 0  # the position of the first of those


class FrameReader:
    """It moves only when a record has been read whole, so a truncated read can be tried again."""

    def __init__(self, table: Table | Tables | None = None, max_size: int | None = None) -> None:
        tables_in(table)
        if max_size is not None and max_size < 0:
            raise ValueError("max_size must be at least 0")
        self._table = table
        self._max_size = max_size
        self._last_embedded: Table | None = None
        self._decoder: Decoder | None = None
        self.voids = Voids()
        self.state = ReaderState()
        self.logs: dict[int, LogFrame] = {}  # by their ids
        self.header: Header | None = None  # of the frame that the last record belongs to
        self.frames = 0  # that have begun
        self.gaps = Gaps()

    @cached_property
    def decoders(self) -> Decoders:
        """Only log frames need them."""
        return Decoders()

    def copy(self) -> FrameReader:
        """It can go on from here, unless that is inside a run of a frame that is no log frame."""
        other = copy(self)
        vars(other).update(decoders=self.decoders, logs=dict(self.logs), voids=Voids(), _decoder=None)
        return other

    def go_back(self, place: Place) -> int:
        """Returns the position to read from. No later record of a log frame may have been read."""
        self.state = place.state
        if place.frame:
            self.logs[log.id_of(place.frame.link)] = place.frame
        return place.position

    def all_gaps(self) -> Gaps:
        """At the file's end, where the log frames that are open count too."""
        return self.gaps._replace(unended=self.gaps.unended + len(self.logs))

    def finished(self, cursor: Cursor) -> bool:
        return self.state.after_end_mark and cursor.at_end()

    def step(self, cursor: Cursor, *, hop: bool = False) -> CodedBlock | None:
        """Read one record, and return it if it is a block. A `hop` decodes nothing and unpacks no table."""
        if self.state.header:
            return self._step_in_frame(cursor, self.state.header, hop)
        magic = cursor.ahead(len(fields.MAGIC))
        if magic == log.VOID_MAGIC:
            self.logs.pop(log.id_of(log.read_void(cursor).link), None)
            self.state = ReaderState(offset=self.state.offset)
        elif magic == fields.MAGIC or not self.logs:
            self._begin_frame(cursor, hop)
        else:
            return self._step_in_log(cursor, hop)
        return None

    def decoder(self, header: Header, block: Block) -> Decoder:
        if not (block.continues and self._decoder):
            self._decoder = self._new_decoder(header, block)
        return self._decoder

    def _begin_frame(self, cursor: Cursor, hop: bool) -> None:
        start = cursor.position
        header = fields.read_header(cursor)
        link = log.read_link(cursor, start) if header.is_log else None
        self._take_header(header, hop)
        self.frames += 1
        if link is not None:
            self.logs[log.id_of(link)] = LogFrame(header, link)
        self.state = ReaderState(None if header.is_log else header, offset=self.state.offset)

    def _step_in_frame(self, cursor: Cursor, header: Header, hop: bool) -> CodedBlock | None:
        place = Place(cursor.position, self.state)
        _, totals, offset, _ = self.state
        record = fields.read_next(cursor, header, totals, hop=hop)
        if record is None:
            self.state = ReaderState(offset=offset, after_end_mark=True)
            return None
        if isinstance(record, Header):
            self._take_header(record, hop)
            self.state = ReaderState(record, totals._replace(run=None), offset)  # these end a run
            return None
        self._check_size(offset + record.size)
        self.header, self.state = header, ReaderState(header, totals.after(record), offset + record.size)
        return CodedBlock(record, None if hop else self.decoder(header, record), place)

    def _step_in_log(self, cursor: Cursor, hop: bool) -> CodedBlock | None:
        position = cursor.position
        if position >= self.voids.due:
            self.voids.look(cursor, position, NEAR)
            cursor.position = position
        record = log.read_record(cursor)
        frame_id = log.id_of(record.link)
        frame = self.logs.get(frame_id)
        if frame is None:
            raise CorruptError(f"damaged: the record at byte {position:,} fails its checksum")
        header, link, totals, run = frame
        if frame_id in self.voids.frames and self._is_taken_back(cursor, position):
            raise CorruptError(f"damaged: the record at byte {position:,} was taken back")
        if link != record.link:
            raise CorruptError(f"damaged: a record is missing before byte {position:,}")
        block = record.block(totals.size)
        if block is None:
            self._take_log_record(frame, record, cursor.position, hop)
            return None

        fields.check_place(block, header, totals)
        offset = self.state.offset + block.size
        self._check_size(offset)
        if run and block.continues:
            run.add(block)
        else:
            has_runs = block.coding.run_blocks > 1
            run = Run(block, partial(self._new_decoder, header), self.decoders) if has_runs else None
        decoder = None if hop else run or self._new_decoder(header, block)
        place = Place(position, self.state, frame)
        self.logs[frame_id] = LogFrame(header, log.next_link(link), totals.after(block), run)
        self.header, self.state = header, ReaderState(None, self.state.totals, offset)
        return CodedBlock(block, decoder, place)

    def _is_taken_back(self, cursor: Cursor, start: int) -> bool:
        """A voided record looks sound if the next bytes complete it, or if its frame is in a joined file.

        Earlier records may have the same bytes, so only what follows the voided ones can tell.
        """
        whole, is_taken_back = cursor.position, False
        if end := self.voids.end_within(cursor, start, range(whole - LOOK_BACK, whole + 1)):
            is_taken_back = cursor.at(end, len(fields.MAGIC)) in (fields.MAGIC, log.VOID_MAGIC)
            with suppress(Error):
                is_taken_back |= end < whole and log.id_of(log.read_record(cursor).link) in self.logs
        cursor.position = whole
        return is_taken_back

    def _take_log_record(self, frame: LogFrame, record: log.Sealed, end: int, hop: bool) -> None:
        """One that is no block."""
        header, frame_id = frame.header, log.id_of(frame.link)
        if record.is_end_mark:
            if record.size != frame.totals.size:
                raise fields.wrong_end_mark()
            del self.logs[frame_id]
        else:
            if record.low == fields.INDEX:
                index.read_entries(record.payload)
            else:
                header = fields.with_table(header, bytes(record.payload), end)
            self._take_header(header, hop)
            self.logs[frame_id] = LogFrame(header, log.next_link(frame.link), frame.totals._replace(run=None))
        self.state = ReaderState(offset=self.state.offset, after_end_mark=record.is_end_mark)

    def _take_header(self, header: Header, hop: bool) -> None:
        if not hop:  # a bad table is refused even if no block uses it
            self._embedded(header)
            self._named(header)
        self.header = header

    def _check_size(self, size: int) -> None:
        if self._max_size is not None and size > self._max_size:
            raise LimitError(f"the text is longer than the limit of {self._max_size:,} bytes")

    def _new_decoder(self, header: Header, block: Block) -> Decoder:
        which = block.coding.table
        table = which and (self._embedded(header) if which == "embedded" else self._named(header))
        return block.coding.decoder(table)

    def _embedded(self, header: Header) -> Table | None:
        if header.embedded is None:
            return None
        # Joined frames often repeat one table.
        if self._last_embedded is None or self._last_embedded.to_bytes() != header.embedded:
            self._last_embedded = embedded_table(header.embedded)
        return self._last_embedded

    def _named(self, header: Header) -> Table | None:
        return None if header.named is None else named_table(header.named, self._table)


def named_table(wanted: str, given: Table | Tables | None) -> Table:
    by_hash = {table.hash: table for table in tables_in(given)} if given else {}
    if wanted in by_hash:
        return by_hash[wanted]
    if name := builtin_name(wanted):
        return Table.builtin(name)
    advice = "pass it with --table, or in Python as table="
    if by_hash:
        advice = f"the {'tables given are' if len(by_hash) > 1 else 'table given is'} {', '.join(by_hash)}"
        advice += ". For several tables, repeat --table, or in Python use Tables"
    raise MissingTableError(f"needs the table with hash {wanted}; {advice}", hash=wanted)


def embedded_table(data: bytes) -> Table:
    try:
        return in_frame(data)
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
        # Several blocks at once are faster. Only if they fail must the decoder be asked which did.
        can_try_again = blocks[0].coding.run_blocks == 1 or blocks[0].sealed
        if len(blocks) > 1 and can_try_again and (text := _checked_text(decoder, blocks)):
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
        if not block.sealed and checksum(view[: block.size], block.offset) != block.checksum:
            return None
        view = view[block.size :]
    return text
