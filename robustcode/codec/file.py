"""Frames as Python file objects."""

from __future__ import annotations

import io
import sys
from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, Protocol, cast

from robustcode.codec.decompressor import BATCH_BYTES
from robustcode.codec.reader import FrameReader, Place, read_text
from robustcode.codec.wire import FileCursor, byte_view
from robustcode.errors import Error

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer

_LANDMARK_BYTES = 1 << 20


class RawReader(io.RawIOBase):
    """The text of a file of frames. It seeks by hopping over blocks, without decoding them."""

    mode = "rb"

    def __init__(self, file: IO[bytes], reader: FrameReader, *, owned: bool, threads: int = 1) -> None:
        self._file, self._owned = file, owned
        self._reader, self._threads = reader, threads
        self._cursor = FileCursor(file)
        self._position = 0
        self._text = memoryview(b"")  # the batch in hand
        self._text_start = 0
        self._texts: Iterator[bytes] | None = None
        self._landmarks = [(Place(), 0)]  # places passed while hopping, each with its position in the file
        self._fault: Error | None = None

    @property
    def name(self) -> str:
        return self._file.name

    def fileno(self) -> int:
        return self._file.fileno()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._cursor.seekable

    def tell(self) -> int:
        _check_open(self)
        return self._position

    def readinto(self, buffer: WriteableBuffer) -> int:
        target = byte_view(buffer)
        text = self._next(len(target))
        target[: len(text)] = text
        return len(text)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._next(sys.maxsize), b""))

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
        if whence == io.SEEK_END:
            self._hop_to(sys.maxsize)
        position = offset + (0, self._position, self._text_start)[whence]
        if position < 0:
            raise ValueError(f"negative seek position {position}")
        if not 0 <= position - self._text_start <= len(self._text) or self._fault:
            self._hop_to(position)
        self._position = position
        return position

    def close(self) -> None:
        if self._owned:
            self._file.close()
        self._texts = None
        super().close()

    def _next(self, size: int) -> memoryview:
        if self._fault:
            raise self._fault
        if self._position < self._text_start:  # a seek from the end was refused
            self._hop_to(self._position)
        if self._texts is None:
            # Waiting for a batch would hold back what a pipe's writer has flushed.
            batch = BATCH_BYTES if self.seekable() or self._threads > 1 else 0
            self._texts = read_text(self._reader, self._cursor, batch, self._threads)
        while self._position >= self._text_start + len(self._text):
            with self._remembering_faults():
                text = next(self._texts, b"")
            self._text_start += len(self._text)
            self._text = memoryview(text)
            if not text:
                break
        piece = self._text[self._position - self._text_start :][:size]
        self._position += len(piece)
        return piece

    def _hop_to(self, position: int) -> None:
        """Stand before the block that holds `position`, or at the end of the file."""
        reader, cursor, landmarks = self._reader, self._cursor, self._landmarks
        self._text, self._texts, self._fault = memoryview(b""), None, None
        place, at = landmarks[bisect_right(landmarks, position, key=lambda mark: mark[0].offset) - 1]
        reader.place = place
        with self._remembering_faults():
            cursor.move_to(at)
            while not reader.finished(cursor):
                reader.step(cursor, hop=True)
                if reader.place.offset > position:
                    break
                place, at = reader.place, cursor.position
                if place.offset >= landmarks[-1][0].offset + _LANDMARK_BYTES:
                    landmarks.append((place, at))
            reader.place, self._text_start = place, place.offset
            cursor.move_to(at)

    @contextmanager
    def _remembering_faults(self) -> Iterator[None]:
        """Whatever stops a read or a hop leaves the reader astray, so reads fail until the next seek."""
        try:
            yield
        except BaseException as fault:
            cut_short = Error("an earlier read or seek of this file was cut short")
            self._fault = fault if isinstance(fault, Error) else cut_short
            raise


class Encoder(Protocol):
    FLUSH_BLOCK: int

    def compress(self, data: ReadableBuffer) -> bytes: ...
    def flush(self, mode: int = ...) -> bytes: ...


class Writer(io.BufferedIOBase):
    """Writes one frame, and ends it on `close`."""

    mode = "wb"

    def __init__(self, file: IO[bytes], encoder: Encoder, *, owned: bool) -> None:
        self._file, self._owned = file, owned
        self._encoder = encoder
        self._position = 0
        self._writing = True  # false once the frame has ended, or has lost bytes and must never end

    @property
    def name(self) -> str:
        return self._file.name

    def fileno(self) -> int:
        return self._file.fileno()

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        _check_open(self)
        return self._position

    def write(self, data: ReadableBuffer) -> int:
        _check_open(self)
        text = byte_view(data)
        for start in range(0, len(text), 4 * BATCH_BYTES):
            self._send(text[start : start + 4 * BATCH_BYTES])
        self._position += len(text)
        return len(text)

    def flush(self) -> None:
        _check_open(self)
        if self._writing:
            self._send(None)
            if hasattr(self._file, "flush"):
                self._file.flush()

    def close(self) -> None:
        if self.closed:
            return
        try:
            if self._writing:
                self._writing = False
                self._write_all(self._encoder.flush())
                if hasattr(self._file, "flush"):
                    self._file.flush()
        finally:
            super().close()
            if self._owned:
                self._file.close()

    def as_text(self, wrap: Callable[[IO[bytes]], io.TextIOWrapper], *, continues: bool) -> io.TextIOWrapper:
        """With a byte order mark, if the encoding has one, unless this `continues` an earlier text."""
        # TextIOWrapper settles that as it is made, and gets it right only for a file that can seek.
        pose = {"seekable": lambda: True, "tell": lambda: int(continues)}
        vars(self).update(pose)
        try:
            return wrap(cast(IO[bytes], self))
        finally:
            for name in pose:
                delattr(self, name)

    def _send(self, text: memoryview | None) -> None:
        """Encode some text, or with None end the block."""
        if not self._writing:
            raise OSError("an earlier write to this file failed")
        self._writing = False
        encoder = self._encoder
        self._write_all(encoder.flush(encoder.FLUSH_BLOCK) if text is None else encoder.compress(text))
        self._writing = True

    def _write_all(self, data: bytes) -> None:
        while data:
            written = self._file.write(data)
            # A raw file may take only a part; objects that are less than files often return nothing.
            if written is None and isinstance(self._file, io.RawIOBase):
                raise BlockingIOError("the file is not ready to be written")
            data = b"" if written is None else data[written:]


def _check_open(file: io.IOBase) -> None:
    if file.closed:
        raise ValueError("I/O operation on closed file")
