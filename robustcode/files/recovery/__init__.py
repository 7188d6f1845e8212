"""Getting back what is left of a damaged file: every block that still verifies, and a record of each loss.

`resync` finds where the file goes on after damage. It asks `nesting` whether that is the file's own text.
`logs` does the same for log frames.
"""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain
from typing import IO

from robustcode.codec.frames.fields import NOT_A_FRAME
from robustcode.codec.frames.gaps import Bridge
from robustcode.codec.frames.reader import FrameReader, Place, ReaderState, decode_batch
from robustcode.codec.frames.runs import Decoders
from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables
from robustcode.compression.sizes import SIZES
from robustcode.errors import CorruptError, Error
from robustcode.files.cursor import FileCursor, can_seek
from robustcode.files.recovery.logs import LogResync
from robustcode.files.recovery.records import Records, Step
from robustcode.files.recovery.resync import Found, Resync

# Called with how far the work has come in the file, and the file's size.
Progress = Callable[[int, int], None]

_TORN = "a write was torn, or the bytes are zeros"


@dataclass(frozen=True)
class Loss:
    start: int  # the bytes of the compressed file that gave no text
    end: int
    offset: int  # how much text was recovered before it
    size: int | None  # how much text is missing, if that can be told
    cause: str
    doubtful: int | None = None  # where sound blocks lie among those bytes that seem to be another file's


def recover(
    file: IO[bytes], table: Table | Tables | None = None, progress: Progress = lambda *_: None
) -> Iterator[bytes | Loss]:
    """Verified text and losses, in order. The file was whole only if there is no `Loss`."""
    with ExitStack() as stack:
        if not can_seek(file):
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
            file.seek(0)
        records = Records(FileCursor(file), table)
        found = _Recovery(records, progress).run()
        yield from _in_pieces(found, lambda: progress(records.cursor.position, records.size))


def _in_pieces(found: Iterator[bytes | Loss], progress: Callable[[], None]) -> Iterator[bytes | Loss]:
    """The texts of short blocks, joined."""
    text = bytearray()
    for item in chain(found, [None]):
        if isinstance(item, bytes):
            text += item
        if text and (len(text) >= SIZES.block or not isinstance(item, bytes)):
            progress()
            yield bytes(text)
            text.clear()
        if isinstance(item, Loss):
            yield item


class _Recovery:
    def __init__(self, records: Records, progress: Progress) -> None:
        self._records, self._cursor = records, records.cursor
        self._reader = FrameReader(records.table)
        self._reader.decoders = Decoders(is_patient=True)
        self._bridge = Bridge(self._reader, records.cursor)
        self._resync = Resync(records, lambda position: progress(position, records.size))
        self._logs = LogResync(records, self._reader)
        self._recovered = 0
        self._last: Step | None = None
        self._chain_broken = False  # after a loss, the frame's end mark cannot match
        self._is_over = False

    def run(self) -> Iterator[bytes | Loss]:
        cursor, reader = self._cursor, self._reader
        while not (self._is_over or reader.finished(cursor)):
            place = Place(cursor.position, reader.state)
            try:
                text = self._step(place)
            except Error as error:
                if loss := self._go_on(place, str(error)):
                    self._logs.suspect_all()
                    yield loss
            else:
                self._recovered += len(text)
                yield text
        if reader.logs and not self._is_over:
            yield Loss(cursor.position, cursor.position, self._recovered, None, "")

    def _step(self, place: Place) -> bytes:
        coded = self._reader.step(self._cursor)
        try:
            text = b"".join(decode_batch([coded] if coded else []))
        except Error:
            self._reader.go_back(coded.place if coded else place)
            raise
        if coded and place.state.header:
            self._last = Step(place.position, place.state.header, coded.block, self._cursor.position)
        self._chain_broken &= self._reader.state.header is not None
        return text

    def _go_on(self, place: Place, cause: str) -> Loss | None:
        """Move past the record that has failed, and past all else that is of no use."""
        cursor, reader, (start, state, _) = self._cursor, self._reader, place
        if self._chain_broken and (following := self._records.after_frame(start, state)):
            cursor.position, reader.state = following, ReaderState(after_end_mark=True)
            self._chain_broken = False
            return None
        if not state.header and self._logs.is_suspect(start):
            cursor.position = self._logs.mend(start)
            return None
        gaps = reader.gaps
        if self._bridge.cross(place):
            self._chain_broken = False
            end = max(cursor.position, start)
            return Loss(start, end, self._recovered, None, _TORN) if reader.gaps != gaps else None
        return self._search(start, state, cause)

    def _search(self, start: int, state: ReaderState, cause: str) -> Loss | None:
        records, reader = self._records, self._reader
        if cause == NOT_A_FRAME:
            _refuse_plain_text(records)
        in_log = reader.logs and not state.header
        found, doubtful = (None, None) if in_log else self._resync.after(start, state, self._last)
        if reader.logs or not state.header:
            position = self._logs.search(start, found.position if found else records.end)
            if position is not None:
                found, doubtful = Found(position, ReaderState(), None), None
        if cause == NOT_A_FRAME:
            if found is None and doubtful is None:
                raise CorruptError(NOT_A_FRAME)
            cause = "damaged: the file does not start with a frame's header"
        if found is None:
            self._is_over = True
            # A log may have grown since its size was taken.
            return Loss(start, max(start, records.size), self._recovered, None, cause, doubtful)

        # A version that was guessed after a loss may prove wrong later. That is no new damage.
        is_new = not (self._chain_broken and found.position == start and found.missing == 0)
        self._is_over = found.position >= records.end
        self._cursor.position, reader.state = found.position, found.state
        self._chain_broken = found.state.header is not None
        loss = Loss(start, found.position, self._recovered, found.missing, cause, doubtful)
        return loss if is_new else None


def _refuse_plain_text(records: Records) -> None:
    """It would take a search of all the file to tell it from one of ours that has lost its start."""
    sample = 2 * SIZES.block  # which holds a block's header, even if the text is stored
    head, tail = records.read(0, sample), records.read(max(records.size - sample, 0), sample)
    ends = head.decode(errors="replace")[:-1] + tail.decode(errors="replace")[3:]  # without cut characters
    is_text = "\0" not in ends and "\ufffd" not in ends
    if len(records.table_at(0) or b"") not in (0, records.size):  # a frame's table, and its blocks
        return
    if is_text:
        raise CorruptError(f"{NOT_A_FRAME}; it is plain text")
