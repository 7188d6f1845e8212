"""A file of frames, opened for reading."""

from __future__ import annotations

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING

from robustcode import hooks
from robustcode.codec.frames.reader import FrameReader
from robustcode.codec.wire import byte_view
from robustcode.compression.batches import read_text
from robustcode.compression.sizes import SIZES, Sizes
from robustcode.errors import CorruptError, Error, TruncatedError, warn
from robustcode.files.cursor import FileCursor, name_of
from robustcode.files.seeking import Starts

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_BUFFER_BYTES = 1 << 16
_orphans: list[object] = []


class FileReader(io.BufferedIOBase):
    """It holds an `io.BufferedReader` but is none, and it has no `fileno`.

    Otherwise numpy, polars and others would take it for a plain file, and read the compressed bytes.
    """

    mode = "rb"

    def __init__(
        self, file: IO[bytes], reader: FrameReader, *, owned: bool, threads: int = 1, sizes: Sizes = SIZES
    ) -> None:
        self._file = file
        self.raw = RawReader(file, Starts(reader, sizes.batch), owned=owned, threads=threads)
        self._buffer = io.BufferedReader(self.raw, _BUFFER_BYTES)
        hooks.watch(self, in_child=FileReader._in_child)

    @property
    def name(self) -> str:
        return self._file.name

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


class RawReader(io.RawIOBase):
    """A seek only notes the position. So to ask for the size and come back loses nothing that was decoded."""

    def __init__(
        self,
        file: IO[bytes],
        starts: Starts,
        *,
        owned: bool = False,
        threads: int = 1,
        report: Callable[[str], None] = warn,
    ) -> None:
        self._file = file
        self._owned = owned
        self._starts = starts
        self._reader = starts.new_reader()
        self._threads = threads
        self._warn = report
        self._cursor = FileCursor(file)
        self._position = 0  # in the text
        self._text = memoryview(b"")  # the batch in hand
        self._text_start = 0
        self._texts: Iterator[bytes] | None = None
        self._astray = False  # the reader does not stand at the end of the batch in hand
        self._error: Exception | None = None
        self._name, self._notes = name_of(file), set[str]()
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
        text = self.next_piece(memoryview(buffer).nbytes)
        byte_view(buffer)[: len(text)] = text
        return len(text)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self.next_piece(sys.maxsize), b""))

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_SET:
            position = offset
        elif whence == io.SEEK_CUR:
            position = self._position + offset
        elif whence == io.SEEK_END:
            with self._remembering_errors():
                position = self._starts.before(sys.maxsize, self._cursor).offset + offset
        else:
            raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
        if position < 0:
            raise ValueError(f"negative seek position {position}")
        self._position, self._error = position, None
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
            self._astray = True
            self._error = Error("a read in another thread was cut short by a fork; seek to go on")
        return busy

    def next_piece(self, size: int) -> memoryview:
        """At most so many bytes, and none only at the end."""
        if self._error:
            raise self._error
        if self._astray or not 0 <= self._position - self._text_start <= len(self._text):
            with self._remembering_errors():
                self._move()
        while self._position >= self._text_start + len(self._text):
            self._texts = self._texts or read_text(
                self._reader, self._cursor, self._starts.spacing, self._threads, self._report
            )
            with self._remembering_errors(resumes=True):
                text = next(self._texts, b"")
            if not text:
                self._texts = None  # the file may grow
                return memoryview(b"")
            self._text_start += len(self._text)
            self._text = memoryview(text)
        piece = self._text[self._position - self._text_start :][:size]
        self._position += len(piece)
        return piece

    def _move(self) -> None:
        """Towards the position, unless to decode on from here is no more work."""
        start = self._starts.before(self._position, self._cursor)
        if self._astray or not start.offset <= self._text_start + len(self._text) <= self._position:
            self._reader, self._cursor.position = start.reader.copy(), start.position
            self._text, self._text_start = memoryview(b""), start.offset
            self._texts, self._astray = None, False

    def _report(self, note: str) -> None:
        if note not in self._notes:
            self._notes.add(note)
            self._warn(f"{self._name}: {note}" if self._name else note)

    @contextmanager
    def _remembering_errors(self, *, resumes: bool = False) -> Iterator[None]:
        """After an error, reads fail until the next seek. One that `resumes` can wait for a log to grow."""
        try:
            self._busy = True
            yield
        except BaseException as error:
            self._texts, self._astray = None, not (resumes and isinstance(error, TruncatedError))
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
