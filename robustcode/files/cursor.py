"""The fields of a frame, read from a file or a pipe."""

import io
import os
import time
from collections import deque
from contextlib import suppress
from typing import IO

from robustcode.codec.wire import Cursor, Stalled, truncated

# How much one read asks for. More from a file would slow down hopping; less from a pipe, decoding.
_FILE_BYTES = 1 << 13
_PIPE_BYTES = 1 << 16
_MOST_BYTES = 1 << 20


def can_seek(file: IO[bytes]) -> bool:
    """An object that cannot say is a stream."""
    try:
        return file.seekable()
    except (AttributeError, NotImplementedError, OSError, ValueError):
        return False


def descriptor_of(file: object) -> int | None:
    try:
        number: int = file.fileno()  # type: ignore[attr-defined]
    except (AttributeError, NotImplementedError, OSError, ValueError):
        return None
    return number


def name_of(file: object) -> str | None:
    name = getattr(file, "name", None)
    return os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else None


class FileCursor(Cursor):
    """`position` counts from where the file stood when the cursor was made."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.seekable = can_seek(file)
        self._origin = file.tell() if self.seekable else 0
        self._data = b""  # what was last read
        self._data_start = 0
        self._file_at: int | None = 0  # where the file stands, if that is known
        self._past: deque[tuple[int, bytes]] = deque()  # what a pipe has given, and at which position
        self._mark: int | None = None  # where to go back to, if a pipe stalls
        self._patience = 0.0  # the seconds that are left until it counts as stalled
        self._descriptor: int | None = None  # set once the file's position must stay as it is
        self.position = 0

    def take(self, size: int) -> bytes:
        start = self.position - self._data_start
        if start < 0 or start + size > len(self._data):
            if not self._fill(size):
                raise truncated()
            start = self.position - self._data_start
        self.position += size
        return self._data[start : start + size]

    def peek(self) -> memoryview:
        if not 0 <= self.position - self._data_start < len(self._data):
            self._fill(1)
        return memoryview(self._data)[self.position - self._data_start :]

    def ahead(self, size: int) -> bytes:
        start = self.position - self._data_start
        if start < 0 or start + size > len(self._data):
            self._fill(size)
            start = self.position - self._data_start
        return self._data[start : start + size]

    def at_hand(self, position: int, size: int) -> bytes | memoryview:
        if not self.seekable:
            while (end := self._file_at or 0) < position + size and self._ready(0) and self._read(end, 1):
                pass
            size = min(size, end - position)
        elif 0 < (distance := position - self.position) <= size:
            # The reader comes back here. A `GzipFile` would start again for that, or fail on a pipe.
            return self.ahead(distance + size)[distance:]
        return self.at(position, size) if size > 0 else b""

    def skip(self, size: int) -> None:
        if self.seekable:
            self.position += size
        else:
            self.take(size)

    def mark(self, patience: float | None) -> None:
        if patience is None:
            self._mark = None
        elif not self.seekable:
            self._patience = patience if self._mark is None else self._patience
            self._mark = self.position

    def release(self, position: int) -> None:
        while len(self._past) > 1 and self._past[1][0] <= position:
            self._past.popleft()

    def size(self) -> int:
        """The position of the end of a file that can seek."""
        self._file_at = None
        self._file.seek(0, os.SEEK_END)
        return self._file.tell() - self._origin

    def leave_position(self) -> bool:
        """From now on, do not move the file's position, which a forked child shares. False if it must."""
        if self.seekable and isinstance(getattr(self._file, "raw", self._file), io.FileIO):
            self._descriptor = descriptor_of(self._file)
        return self._descriptor is not None or isinstance(self._file, io.BytesIO)

    def _fill(self, size: int) -> bool:
        """Have `size` bytes from `position` on in hand, if the file holds so many."""
        start = self.position if self.seekable else min(self.position, self._file_at or 0)
        pieces = [self._data[start - self._data_start :] if start >= self._data_start else b""]
        end = start + len(pieces[0])
        try:
            # In pieces, since `size` comes from a header and the file may not hold that much.
            while (missing := self.position + size - end) > 0:
                if self._mark is not None and end == self._file_at and not self._ready(self._patience):
                    self.position, self._mark = self._mark, None
                    raise Stalled
                if not (piece := self._read(end, min(missing, _MOST_BYTES))):
                    return False
                pieces.append(piece)
                end += len(piece)
        finally:
            self._data, self._data_start = b"".join(pieces), start
        return True

    def _ready(self, seconds: float) -> bool:
        """Whether a pipe has more within so many seconds. What cannot be asked counts as not ready."""
        import select

        began, ready = time.monotonic(), False
        with suppress(OSError, ValueError):
            if (descriptor := descriptor_of(self._file)) is not None:
                ready = bool(select.select([descriptor], [], [], max(seconds, 0))[0])
        self._patience -= time.monotonic() - began
        return ready

    def _read(self, position: int, size: int) -> bytes:
        """It takes more than `size` where that means no waiting."""
        file = self._file
        if self._descriptor is not None:
            return os.pread(file.fileno(), max(size, _FILE_BYTES), self._origin + position)
        if not self.seekable and position != self._file_at:
            start, kept = next(past for past in reversed(self._past) if past[0] <= position)
            return kept[position - start :]
        piece = None
        if self.seekable:
            size = max(size, _FILE_BYTES)
            stands_at, self._file_at = self._file_at, None  # unknown, should the seek or the read fail
            if stands_at != position:
                file.seek(self._origin + position)
        elif isinstance(file, io.RawIOBase):
            size = max(size, _PIPE_BYTES)
        elif isinstance(file, io.BufferedIOBase):
            with suppress(io.UnsupportedOperation):
                piece = file.read1(max(size, _PIPE_BYTES))  # which is also empty if the file is not ready
        piece = piece or file.read(size)
        if piece is None:
            raise BlockingIOError("the file is not ready to be read")
        if isinstance(piece, str):
            raise TypeError("the file must be opened in binary mode")
        if piece and not self.seekable:
            self._past.append((position, piece))
        self._file_at = position + len(piece)
        return piece
