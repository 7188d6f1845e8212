"""Going on where a writer was stopped: by a kill, a full disk, a power cut or a rotation.

No writer mends a file, so others append after whatever it left. That is a frame with no end, perhaps the
start of a record, and perhaps zeros. This module tells such a **gap** from damage, which stays an error:

- A torn record is shorter than it claims to be, since the next sound record starts inside it.
- Nothing of its frame comes later, since a writer never goes on with a frame after a failed write.

A file that was cut and then joined to another looks the same. So each gap is reported, unless its writer
took it back with a void, and wrote the text again.
"""

import re
from contextlib import suppress
from typing import NamedTuple

from robustcode.codec.frames import fields, log
from robustcode.codec.frames.claims import LONGEST_HEAD, Claim, claim_at, has_all_its_bytes
from robustcode.codec.frames.reader import LOOK_BACK, FrameReader, Gaps, Place, ReaderState, decode_batch
from robustcode.codec.frames.voids import FAR
from robustcode.codec.wire import Cursor, truncated
from robustcode.errors import CorruptError, Error, TruncatedError

_MAGIC = re.compile(b"%s|%s" % (re.escape(fields.MAGIC), re.escape(log.VOID_MAGIC)))
_TAPE_BLOCK, _TAR_RECORD = 512, 10240
_SHORTEST_FRAME = 8
_MANY_FRAMES = 64  # with more, stray bytes may give the id of one by chance


class _Gap(NamedTuple):
    end: int
    reported: bool


class Bridge:
    """It takes one reader over the gaps of one file."""

    def __init__(self, reader: FrameReader, cursor: Cursor) -> None:
        self._reader, self._cursor = reader, cursor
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
            unended, skipped, first = reader.gaps
            first = first if skipped else start
            reader.gaps = Gaps(unended + bool(place.state.header), skipped + max(gap.end - start, 0), first)
        reader.state = place.state if not place.state.header else ReaderState(offset=place.state.offset)
        return True

    def _gap_at(self, start: int) -> _Gap | None:
        in_frame = self._reader.state.header is not None
        if in_frame and self._starts_record(start):
            return _Gap(start, reported=self._cursor.at(start, len(log.VOID_MAGIC)) != log.VOID_MAGIC)
        if gap := self._voided(start, wait=False):
            return gap
        if not in_frame and (gap := self._zeros(start) or self._stranded(start)):
            return gap
        return self._torn(start) or self._voided(start, wait=True)

    def _voided(self, start: int, *, wait: bool) -> _Gap | None:
        self._reader.voids.look(self._cursor, start, FAR, wait=wait)
        end = next(filter(self._starts_record, self._reader.voids.ends(self._cursor, start)), None)
        return _Gap(end, reported=False) if end else None

    def _stranded(self, start: int) -> _Gap | None:
        """At a file's start: a record that came just after a rotation, and whose writer was then killed."""
        end = stranded_end(self._cursor) if not start else None
        return _Gap(end, reported=True) if end and self._starts_record(end) else None

    def _torn(self, start: int) -> _Gap | None:
        cursor, reader = self._cursor, self._reader
        if not reader.state.header and self._is_sealed(start):
            return None  # it fails for another reason, such as a missing table
        claim = claim_at(cursor, start, reader)
        if (found := self._next_record(start, claim)) is None:
            return None
        end = reader.voids.start_before(cursor, found, start)  # a second torn record may lie before it
        if claim.is_plain_header and end >= claim.end and any(cursor.at(claim.end - 1, 1)):
            return None
        if has_all_its_bytes(cursor, claim, reader.state, end):
            return None
        return _Gap(found, reported=True) if self._leads_on(found, claim) else None

    def _zeros(self, start: int) -> _Gap | None:
        """Zeros between frames, or after the last. Unless they are padding, text may be lost."""
        end = self._after_zeros(start)
        if end == start or not (self._starts_record(end) or (start and not self._cursor.at(end, 1))):
            return None
        is_last = not self._cursor.at(end, 1)
        is_harmless = (
            _is_padding(start, end, self._reader.frames) if is_last else end - start < _SHORTEST_FRAME
        )
        return _Gap(end, reported=not is_harmless)

    def _is_sealed(self, start: int) -> bool:
        self._cursor.position = start
        with suppress(Error):
            if fields.read_header(self._cursor).is_log:
                log.read_link(self._cursor, start)
                return True
        return self._comes_next(start)

    def _next_record(self, start: int, claim: Claim) -> int | None:
        """The first sound one that may follow a torn record. More torn records may lie before it."""
        first = max(start - LOOK_BACK, min(self._crossed, start))
        if self._reader.logs:
            proofs = 1 if len(self._reader.logs) < _MANY_FRAMES else 2
            # Nothing marks the start of a short record, so one that is torn too may end anywhere.
            for position in range(first, claim.end + log.LONG_BYTES):
                if position != start and self._starts_record(position):
                    return position
                proofs -= self._link_at(position) is not None
                if not (proofs and self._cursor.at(position, 1)):
                    return None  # a record of its frame is missing, or the file ends
        else:
            data = self._cursor.at(first, claim.end + LONGEST_HEAD - first)
            magic = next((m.start() for m in _MAGIC.finditer(data) if first + m.start() != start), None)
            if magic is not None and first + len(bytes(data[:magic]).rstrip(fields.MAGIC[:-1])) < claim.end:
                return first + magic
        # After a power cut, zeros stand for what had not reached the disk.
        end = self._after_zeros(claim.end - 1)
        return end if end > claim.end and self._starts_record(end) else None

    def _leads_on(self, found: int, claim: Claim) -> bool:
        """Whether sound records fill the place of the torn one. A file that a block holds leads nowhere."""
        if found < self._probed or self._is_probing:
            return True
        real, crossed, self._is_probing = self._reader, self._crossed, True
        self._reader = real.copy()
        self._reader.voids = real.voids  # so that nothing is searched twice
        self._reader.state, self._cursor.position = ReaderState(offset=real.state.offset), found
        try:
            error = self._first_error(claim.end)
        finally:
            self._reader, self._crossed, self._is_probing = real, crossed, False
        # If the file is cut there too, it may be a log. But it may as well be an archive.
        is_cut = isinstance(error, TruncatedError)
        leads_on = not claim.may_hold_a_file if is_cut else not isinstance(error, CorruptError)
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
        magic = self._cursor.at(position, len(fields.MAGIC))
        if _MAGIC.match(magic) or (magic == log.LONG_MARK and self._reader.logs):
            return True
        return self._comes_next(position)

    def _comes_next(self, position: int) -> bool:
        """Whether the next record of an open log frame starts there."""
        link = self._link_at(position)
        return link is not None and self._reader.logs[log.id_of(link)].link == link

    def _link_at(self, position: int) -> int | None:
        """If a sound record of an open log frame starts there."""
        self._cursor.position = position
        with suppress(Error):
            if self._reader.logs:
                link = log.read_record(self._cursor).link
                return link if log.id_of(link) in self._reader.logs else None
        return None

    def _after_zeros(self, position: int) -> int:
        self._cursor.position = position
        while (data := bytes(self._cursor.peek()[:_TAR_RECORD])).startswith(b"\0"):
            self._cursor.skip(len(data) - len(data.lstrip(b"\0")))
        return self._cursor.position


def stranded_end(cursor: Cursor) -> int | None:
    """Where the block of a log frame ends that the file starts with, if it seems to."""
    cursor.position = 0
    with suppress(Error):
        if log.read_record(cursor).block(0):
            return cursor.position
    return None


def _is_padding(start: int, end: int, frames: int) -> bool:
    """Whether these zeros are too few to stand for a frame like the earlier ones, or as many as tar adds."""
    size = end - start
    if size < _SHORTEST_FRAME or (size < _TAPE_BLOCK and 2 * size * frames < start):
        return True
    # Zeros that start where a block does are rather a bad sector.
    fills_blocks = start % _TAPE_BLOCK and not (end % _TAPE_BLOCK and size % _TAPE_BLOCK)
    return size <= _TAR_RECORD and bool(fills_blocks or not end % _TAR_RECORD)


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
