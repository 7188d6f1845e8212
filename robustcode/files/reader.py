"""A file of frames, opened for reading."""

from __future__ import annotations

import io
import sys
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, NamedTuple

from robustcode import hooks
from robustcode.codec.frames.reader import FrameReader, ReaderState
from robustcode.codec.wire import byte_view
from robustcode.compression.batches import read_text
from robustcode.compression.sizes import SIZES, Sizes
from robustcode.errors import CorruptError, Error
from robustcode.files.cursor import FileCursor

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_BUFFER_BYTES = 1 << 16
_orphans: list[object] = []


class _Place(NamedTuple):
    """Where reading can start again: at a block that needs no earlier one."""

    state: ReaderState
    position: int  # in the compressed file


class FileReader(io.BufferedIOBase):
    """It holds an `io.BufferedReader` but is none: numpy would take that for a plain file, and read its
    descriptor instead.
    """

    mode = "rb"

    def __init__(
        self, file: IO[bytes], reader: FrameReader, *, owned: bool, threads: int = 1, sizes: Sizes = SIZES
    ) -> None:
        self._file = file
        self.raw = _RawReader(file, reader, owned, threads, sizes.batch)
        self._buffer = io.BufferedReader(self.raw, _BUFFER_BYTES)
        hooks.watch(self, in_child=FileReader._in_child)

    @property
    def name(self) -> str:
        return self._file.name

    def fileno(self) -> int:
        """That of the compressed file, as with gzip."""
        return self._file.fileno()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._buffer.seekable()

    def read(self, size: int | None = -1, /) -> bytes:
        return self._buffer.read(size)

    def read1(self, size: int = -1, /) -> bytes:
        return self._buffer.read1(size)

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        return self._buffer.readinto(buffer)

    def readline(self, size: int | None = -1, /) -> bytes:
        return self._buffer.readline(size)

    def peek(self, size: int = 0, /) -> bytes:
        return self._buffer.peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        return self._buffer.seek(offset, whence)

    def tell(self) -> int:
        return self._buffer.tell()

    def close(self) -> None:
        try:
            self._buffer.close()
        finally:
            super().close()

    def _in_child(self) -> None:
        if not self.closed and self.raw.after_fork():
            # The thread that is gone holds the buffer's lock. Even to free that buffer would wait for it.
            _orphans.append(self._buffer)
            self._buffer = io.BufferedReader(self.raw, _BUFFER_BYTES)


class _RawReader(io.RawIOBase):
    """It seeks by hopping over blocks, without decoding them."""

    def __init__(self, file: IO[bytes], reader: FrameReader, owned: bool, threads: int, batch: int) -> None:
        self._file = file
        self._owned = owned
        self._reader = reader
        self._threads = threads
        self._batch = batch
        self._cursor = FileCursor(file)
        self._position = 0  # in the text
        self._text = memoryview(b"")  # the batch in hand
        self._text_start = 0
        self._texts: Iterator[bytes] | None = None
        self._places = [_Place(ReaderState(), 0)]  # passed while hopping, at least a batch apart
        self._error: Exception | None = None
        self._busy = False  # a read or a hop is under way
        self._shared = False  # another process may move the position of the file

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._cursor.seekable

    def tell(self) -> int:
        if self.closed:
            raise ValueError("I/O operation on closed file")
        return self._position

    def readinto(self, buffer: WriteableBuffer) -> int:
        text = self._next(memoryview(buffer).nbytes)
        byte_view(buffer)[: len(text)] = text
        return len(text)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._next(sys.maxsize), b""))

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_SET:
            position = offset
        elif whence == io.SEEK_CUR:
            position = self._position + offset
        elif whence == io.SEEK_END:
            position = self._hop_to(sys.maxsize) + offset
        else:
            raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
        if position < 0:
            raise ValueError(f"negative seek position {position}")
        if self._error or not 0 <= position - self._text_start <= len(self._text):
            self._hop_to(position)
        self._position = position
        return position

    def close(self) -> None:
        if self._owned:
            self._file.close()
        self._texts = None
        super().close()

    def after_fork(self) -> bool:
        """Whether another thread was in the middle of a call."""
        self._shared = not self._cursor.leave_position()
        busy, self._busy = self._busy, False
        if busy:
            self._error = Error("a read in another thread was cut short by a fork; seek to go on")
        return busy

    def _next(self, size: int) -> memoryview:
        if self._error:
            raise self._error
        if self._position < self._text_start:  # a seek from the end was refused
            self._hop_to(self._position)
        if self._texts is None:
            self._texts = read_text(self._reader, self._cursor, self._batch, self._threads)
        while self._position >= self._text_start + len(self._text):
            with self._remembering_errors():
                text = next(self._texts, b"")
            self._text_start += len(self._text)
            self._text = memoryview(text)
            if not text:
                return self._text
        piece = self._text[self._position - self._text_start :][:size]
        self._position += len(piece)
        return piece

    def _hop_to(self, position: int) -> int:
        """Stand at the last block up to `position` that needs no earlier one.

        Returns how much text was hopped over on the way.
        """
        reader, cursor, places = self._reader, self._cursor, self._places
        self._text = memoryview(b"")
        self._texts = self._error = None
        cursor.forget()
        start = places[bisect_right(places, position, key=lambda place: place.state.offset) - 1]
        with self._remembering_errors():
            self._go_to(start)
            while reader.state.offset <= position and not reader.finished(cursor):
                here = _Place(reader.state, cursor.position)
                coded = reader.step(cursor, hop=True)
                if coded and not coded.block.continues:
                    start = here
                    if here.state.offset >= places[-1].state.offset + self._batch:
                        places.append(here)
            reached = reader.state.offset
            self._text_start = start.state.offset
            self._go_to(start)
        return reached

    def _go_to(self, place: _Place) -> None:
        self._reader.state = place.state
        self._cursor.position = place.position

    @contextmanager
    def _remembering_errors(self) -> Iterator[None]:
        """Whatever stops a read or a hop leaves the reader astray, so reads fail until the next seek."""
        try:
            self._busy = True
            yield
        except BaseException as error:
            cut_short = Error("an earlier read or seek of this file was cut short")
            self._error = error if isinstance(error, Error) else cut_short
            if self._shared and isinstance(error, CorruptError):
                self._error = OSError(
                    "this stream was opened before a fork; another process may be reading it"
                )
                raise self._error from error
            raise
        finally:
            self._busy = False
