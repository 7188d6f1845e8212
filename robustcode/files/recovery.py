"""Getting back what is left of a damaged file: every block that still verifies, and a record of each loss."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import IO

from robustcode.codec.frames.fields import NOT_A_FRAME
from robustcode.codec.frames.reader import FrameReader, ReaderState, decode_batch
from robustcode.codec.table import Table
from robustcode.errors import CorruptError, Error
from robustcode.files.cursor import FileCursor, can_seek
from robustcode.files.resync import Resync


@dataclass(frozen=True)
class Loss:
    start: int  # the bytes of the compressed file that gave no text
    end: int
    offset: int  # how much text was recovered before it
    size: int | None  # how much text is missing, if that can be told
    cause: str


def recover(file: IO[bytes], table: Table | None = None) -> Iterator[bytes | Loss]:
    """Verified text and losses, in order. The file was whole only if there is no `Loss`."""
    with ExitStack() as stack:
        if not can_seek(file):
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
            file.seek(0)
        yield from _recover(FileCursor(file), table)


def _recover(cursor: FileCursor, table: Table | None) -> Iterator[bytes | Loss]:
    reader, recovered = FrameReader(table), 0
    resync = Resync(cursor, table)
    chain_broken = False  # after a loss, the frame's end mark cannot match
    while not reader.finished(cursor):
        start, place = cursor.position, reader.state
        try:
            if chain_broken and resync.passes_end_mark(place):
                reader.state, chain_broken = ReaderState(), False
            elif coded := reader.step(cursor):
                (text,) = decode_batch([coded])
                recovered += len(text)
                yield text
            continue
        except Error as error:
            cause = str(error)
        found = resync.next_place(start, place)
        if found is None and cause == NOT_A_FRAME:
            raise CorruptError(NOT_A_FRAME)
        if cause == NOT_A_FRAME:
            cause = "damaged: the file does not start with a frame's header"
        if found is None:
            yield Loss(start, resync.size, recovered, None, cause)
            return
        position, reader.state, missing = found
        yield Loss(start, position, recovered, missing, cause)
        chain_broken = reader.state.header is not None
        cursor.move_to(position)
