"""Going on where a writer was stopped: by a kill, a full disk, a power cut or a rotation.

No writer mends a file, so others append after whatever it left. That is a frame with no end, perhaps the
start of a record, and perhaps zeros. This module tells such a **gap** from damage, which stays an error:

- A torn record is shorter than it claims to be, since the next sound record starts inside it.
- Nothing of its frame comes later, since a writer never goes on with a frame after a failed write.

A file that was cut and then joined to another looks the same. So each gap is reported, unless its writer
took it back with a void, and wrote the text again.
"""

import re
from bisect import bisect_left
from contextlib import suppress
from itertools import islice, product
from typing import NamedTuple

from robustcode.codec.frames import fields, log
from robustcode.codec.frames.block import Block, checksum
from robustcode.codec.frames.fields import EndMark, Header, Totals
from robustcode.codec.frames.reader import FrameReader, Gaps, Place, ReaderState, decode_batch
from robustcode.codec.wire import BufferCursor, Cursor, truncated
from robustcode.errors import CorruptError, Error, TruncatedError

# A torn record passes for whole if the next one starts with the bytes that it lacks. That one lies behind us.
LOOK_BACK = len(fields.MAGIC) - 1
_MAGIC = re.compile(b"%s|%s" % (re.escape(fields.MAGIC), re.escape(log.VOID_MAGIC)))
_FILLERS = (b"\0", *(fields.MAGIC[:size] for size in (1, 2, 3)))  # these may fill up a torn record
_LONGEST_HEADER = 32  # but for its table
_LONGEST_HEAD = 16  # of a block, with its landmark
# A void is looked for so far ahead, which is more than any one write. Only the nearest are tried.
_VOID_REACH, _VOID_TRIES = 8 << 20, 32
_TAPE_BLOCK, _TAR_RECORD = 512, 10240
_SHORTEST_FRAME = 8
AS_IS = 0.75  # a block that keeps this share of its size may hold a compressed file


class _Gap(NamedTuple):
    end: int
    reported: bool


class _Claim(NamedTuple):
    """What a record that has failed says of itself."""

    end: int  # or where it turns out to be impossible, or where the file ends
    is_possible: bool = False
    block: Block | None = None  # unless it is of a log frame


class _Head(BufferCursor):
    """The first bytes of a block, whose payload may be missing."""

    def skip(self, size: int) -> None:
        self.position += size


class Bridge:
    """It takes one reader over the gaps of one file."""

    def __init__(self, reader: FrameReader, cursor: Cursor) -> None:
        self._reader, self._cursor = reader, cursor
        self._voids: list[tuple[int, log.Void]] = []  # with their positions
        self._searched = 0  # for voids, up to here
        self._crossed = 0  # no look goes back to before this, so that reading always moves on
        self._probed = 0  # up to here, the records are known to lead on
        self._is_probing = False

    def cross(self, place: Place) -> bool:
        """Whether the record that has failed at this place is a gap. The reader then stands after it."""
        reader, cursor, start = self._reader, self._cursor, place.position
        cursor.mark(None)
        cursor.position = reader.go_back(place)
        gap = None if place.frame or cursor.at_end() else self._gap_at(start)
        cursor.position = gap.end if gap else start
        if gap is None:
            return False
        self._crossed = max(self._crossed, start + 1)
        if gap.reported:
            skipped = max(gap.end - start, 0)
            unended, earlier, first = reader.gaps
            reader.gaps = Gaps(
                unended + bool(place.state.header), earlier + skipped, first if earlier else start
            )
        reader.state = place.state if not place.state.header else ReaderState(offset=place.state.offset)
        return True

    def _gap_at(self, start: int) -> _Gap | None:
        in_frame = self._reader.state.header is not None
        if in_frame and self._starts_record(start):
            return _Gap(start, reported=self._read(start, len(log.VOID_MAGIC)) != log.VOID_MAGIC)
        if end := self._voided(start):
            return _Gap(end, reported=False)
        if not in_frame and (gap := self._zeros(start)):
            return gap
        claim = self._claim(start)
        found = self._next_record(start, claim)
        if found is None or self._has_all_its_bytes(start, claim, found):
            return None
        return _Gap(found, reported=True) if self._leads_on(start, found, claim) else None

    def _voided(self, start: int) -> int | None:
        """Where the next sound record starts, if voids take back all the bytes before it."""
        if self._searched < start + _VOID_REACH:
            self._search_voids(max(self._searched, start), start + 2 * _VOID_REACH)
        nearest = bisect_left(self._voids, start, key=lambda found: found[0])
        ends = [start]
        for begin in islice(ends, _VOID_TRIES):  # which grow meanwhile
            for position, (_, size, check) in self._voids[nearest : nearest + _VOID_TRIES]:
                if 0 < size <= position - begin and checksum(self._read(begin, size), 0) == check:
                    if self._starts_record(begin + size):
                        return begin + size
                    ends += {begin + size} - {*ends}
        return None

    def _search_voids(self, start: int, end: int) -> None:
        data = self._read(start, end - start)
        self._searched = start + max(len(data) - log.VOID_BYTES + 1, 0)
        for match in re.finditer(re.escape(log.VOID_MAGIC), data):
            self._cursor.position = position = start + match.start()
            if position < self._searched:
                with suppress(Error):
                    self._voids.append((position, log.read_void(self._cursor)))

    def _zeros(self, start: int) -> _Gap | None:
        """Zeros between frames, or after the last. Unless they have the size of padding, text may be lost."""
        end = self._after_zeros(start)
        if end == start or not (self._starts_record(end) or (start and not self._read(end, 1))):
            return None
        return _Gap(end, reported=not _is_padding(start, end, self._reader.frames))

    def _claim(self, start: int) -> _Claim:
        cursor, (header, totals, _, _) = self._cursor, self._reader.state
        head = _Head(self._read(start, _LONGEST_HEADER))
        with suppress(Error):
            if header and isinstance(block := fields.read_record(head, header, totals.size, hop=True), Block):
                return _Claim(start + head.position, is_possible=True, block=block)
        try:
            if header:
                record = fields.read_record(cursor, header, totals.size)
                cursor.skip(fields.CHAIN_BYTES * (isinstance(record, EndMark) and totals.blocks > 1))
            elif cursor.ahead(len(log.VOID_MAGIC)) == log.VOID_MAGIC:
                cursor.skip(log.VOID_BYTES)
            elif self._reader.logs and cursor.ahead(len(fields.MAGIC)) != fields.MAGIC:
                log.read_record(cursor)
            elif fields.read_header(cursor).is_log:
                cursor.skip(log.LINK_BYTES)
        except TruncatedError:
            while rest := len(cursor.peek()):
                cursor.skip(rest)
            return _Claim(cursor.position)
        except Error:
            return _Claim(cursor.position)
        return _Claim(cursor.position, is_possible=True)

    def _next_record(self, start: int, claim: _Claim) -> int | None:
        """The first sound one that may follow a torn record. More torn records may lie before it."""
        first = max(start - LOOK_BACK, min(self._crossed, start))
        if self._reader.logs:
            # Nothing marks the start of a short record, so one that is torn too may end anywhere.
            for position in range(first, claim.end + log.LONG_BYTES):
                if position != start and self._starts_record(position):
                    return position
                if self._link_at(position) is not None or not self._read(position, 1):
                    return None  # a record of its frame is missing, or the file ends
        else:
            data = self._read(first, claim.end + _LONGEST_HEADER - first)
            magic = next((m.start() for m in _MAGIC.finditer(data) if first + m.start() != start), None)
            if magic is not None and first + len(bytes(data[:magic]).rstrip(fields.MAGIC[:-1])) < claim.end:
                return first + magic
        # After a power cut, zeros stand for what had not reached the disk.
        end = self._after_zeros(claim.end - 1)
        return end if end > claim.end and self._starts_record(end) else None

    def _has_all_its_bytes(self, start: int, claim: _Claim, found: int) -> bool:
        """Then it is damaged and not torn, even if it holds a compressed file or claims a wrong size."""
        if claim.is_possible and found == claim.end:
            return not bytes(self._read(found - LOOK_BACK, LOOK_BACK)).endswith(_FILLERS)
        header, totals, _, _ = self._reader.state
        if header and claim.block:
            landmark = fields.write_landmark(totals.size + claim.block.size)
            if self._read(claim.end, len(landmark)) == landmark:
                return True
        return _is_one_bit_off(bytearray(self._read(start, max(found - start, 0))), header, totals)

    def _leads_on(self, start: int, found: int, claim: _Claim) -> bool:
        """Whether sound records fill the place of the torn one. A file that a block holds leads nowhere."""
        if found < self._probed or self._is_probing:
            return True
        real, crossed, self._is_probing = self._reader, self._crossed, True
        self._reader = real.copy()
        self._reader.state, self._cursor.position = ReaderState(offset=real.state.offset), found
        try:
            error = self._first_error(claim.end)
        finally:
            self._reader, self._crossed, self._is_probing = real, crossed, False
        # If the file is cut there too, it may be a log. But a long block that did not shrink is an archive's.
        is_archive = claim.block and claim.end - start >= max(log.LONG_BYTES, AS_IS * claim.block.size)
        is_cut = isinstance(error, TruncatedError)
        leads_on = not is_archive if is_cut else not isinstance(error, CorruptError)
        self._probed = claim.end * leads_on
        return leads_on

    def _first_error(self, stop: int) -> Error | None:
        reader, cursor = self._reader, self._cursor
        while cursor.position <= stop and not cursor.at_end():
            place = Place(cursor.position, reader.state)
            try:
                if (coded := reader.step(cursor)) and not coded.block.sealed:
                    list(decode_batch([coded]))
            except Error as error:
                if not self.cross(place):
                    rest = cursor.ahead(log.LONG_BYTES)
                    may_be_torn = reader.logs or fields.MAGIC[0] in rest
                    return truncated() if may_be_torn and len(rest) < log.LONG_BYTES else error
        return truncated() if reader.state.header and cursor.at_end() else None

    def _starts_record(self, position: int) -> bool:
        """A sound one, or one with a magic, which is judged in its turn."""
        magic = self._read(position, len(fields.MAGIC))
        if _MAGIC.match(magic) or (magic == log.LONG_MARK and self._reader.logs):
            return True
        link = self._link_at(position)
        return link is not None and self._reader.logs[log.id_of(link)].link == link

    def _link_at(self, position: int) -> int | None:
        """If a sound record of an open log frame starts there."""
        self._cursor.position = position
        with suppress(Error):
            if (
                self._reader.logs
                and log.id_of(link := log.read_record(self._cursor).link) in self._reader.logs
            ):
                return link
        return None

    def _after_zeros(self, position: int) -> int:
        self._cursor.position = position
        while (data := bytes(self._cursor.peek()[:_TAR_RECORD])).startswith(b"\0"):
            self._cursor.skip(len(data) - len(data.lstrip(b"\0")))
        return self._cursor.position

    def _read(self, position: int, size: int) -> bytes | memoryview:
        self._cursor.position = position
        return self._cursor.ahead(size)


def _is_padding(start: int, end: int, frames: int) -> bool:
    """Whether these zeros are too few to stand for a frame like the earlier ones, or as many as tar adds."""
    size = end - start
    if size < _SHORTEST_FRAME or (size < _TAPE_BLOCK and 2 * size * frames < start):
        return True
    # Zeros that start where a block does are rather a bad sector.
    fills_blocks = start % _TAPE_BLOCK and not (end % _TAPE_BLOCK and size % _TAPE_BLOCK)
    return size <= _TAR_RECORD and bool(fills_blocks or not end % _TAR_RECORD)


def _is_one_bit_off(data: bytearray, header: Header | None, totals: Totals) -> bool:
    """Whether the data is the whole rest of a frame, but for one wrong bit in its first fields."""
    if 0 not in data[-fields.LONGEST_END_MARK :]:
        return False
    for at, bit in product(range(min(len(data), _LONGEST_HEAD)), range(8)):
        data[at] ^= 1 << bit
        if _is_rest_of_frame(BufferCursor(data), header, totals):
            return True
        data[at] ^= 1 << bit
    return False


def _is_rest_of_frame(cursor: Cursor, header: Header | None, totals: Totals) -> bool:
    try:
        header = header or fields.read_header(cursor)
        while record := fields.read_next(cursor, header, totals, hop=True):
            if isinstance(record, Block):
                totals = totals.after(record)
            else:
                header = record
    except Error:
        return False
    return cursor.at_end()


def describe(gaps: Gaps) -> str:
    """What a user should know of them."""
    notes = []
    if gaps.unended:
        who = "a writer" if gaps.unended == 1 else f"{gaps.unended:,} writers"
        notes.append(f"{who} did not close the file: killed, still writing, or cut off")
    if gaps.skipped:
        notes.append(
            f"{gaps.skipped:,} bytes gave no text, the first at byte {gaps.first:,}: "
            "a write was torn, or text is lost"
        )
    return "; ".join(notes)
