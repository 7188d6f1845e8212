"""Getting back what is left of a damaged file: every block that still verifies, and a record of each loss.

`resync` finds where the file goes on after damage. It asks `nesting` whether that is the file's own text.
"""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import IO

from robustcode.codec.frames.fields import NOT_A_FRAME
from robustcode.codec.frames.reader import FrameReader, ReaderState, decode_batch
from robustcode.codec.table import Table
from robustcode.compression.sizes import SIZES
from robustcode.errors import CorruptError, Error
from robustcode.files.cursor import FileCursor, can_seek
from robustcode.files.recovery.records import Records, Step
from robustcode.files.recovery.resync import Resync

# Called with how far the work has come in the file, and the file's size.
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Loss:
    start: int  # the bytes of the compressed file that gave no text
    end: int
    offset: int  # how much text was recovered before it
    size: int | None  # how much text is missing, if that can be told
    cause: str
    doubtful: int | None = None  # where sound blocks lie among those bytes that seem to be another file's


def recover(
    file: IO[bytes], table: Table | None = None, progress: Progress = lambda *_: None
) -> Iterator[bytes | Loss]:
    """Verified text and losses, in order. The file was whole only if there is no `Loss`."""
    with ExitStack() as stack:
        if not can_seek(file):
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
            file.seek(0)
        yield from _recover(Records(FileCursor(file), table), progress)


def _recover(records: Records, progress: Progress) -> Iterator[bytes | Loss]:
    cursor, reader = records.cursor, FrameReader(records.table)
    resync = Resync(records, lambda position: progress(position, records.size))
    text, recovered = bytearray(), 0
    last: Step | None = None
    chain_broken = False  # after a loss, the frame's end mark cannot match
    while True:
        start, state, cause = cursor.position, reader.state, None
        try:
            finished = reader.finished(cursor)
            if not finished and (coded := reader.step(cursor)) and state.header:
                text += b"".join(decode_batch([coded]))
                last = Step(start, state.header, coded.block, cursor.position)
            chain_broken &= reader.state.header is not None
        except Error as error:
            finished, cause = False, str(error)
        if text and (finished or cause or len(text) >= SIZES.block):
            progress(start, records.size)
            recovered += len(text)
            yield bytes(text)
            text.clear()
        if finished:
            return
        if cause is None:
            continue
        if chain_broken and (following := records.after_frame(start, state)):
            cursor.position, reader.state, chain_broken = following, ReaderState(), False
            continue
        if cause == NOT_A_FRAME:
            _refuse_plain_text(records)
        found, doubtful = resync.after(start, state, last)
        if cause == NOT_A_FRAME:
            if found is None and doubtful is None:
                raise CorruptError(NOT_A_FRAME)
            cause = "damaged: the file does not start with a frame's header"
        if found is None:
            # A log may have grown since its size was taken.
            yield Loss(start, max(start, records.size), recovered, None, cause, doubtful)
            return
        # A version that was guessed after a loss may prove wrong later. That is no new damage.
        if not (chain_broken and found.position == start and found.missing == 0):
            yield Loss(start, found.position, recovered, found.missing, cause, doubtful)
        cursor.position, reader.state = found.position, found.state
        chain_broken = found.state.header is not None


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
