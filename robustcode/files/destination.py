"""Where a writer's bytes go. It only appends, with one call for whole records, and it takes no lock.

A record is of use only while the start of its frame is in the file. logrotate may empty the file at any
time, so a file on disk is asked before and after each write whether it still has our last one.
"""

import io
import os
import stat
import sys
from functools import cached_property
from typing import IO, Any

from robustcode.files.cursor import can_seek, descriptor_of

# The size alone proves too little: after a truncation, other writers may have written just as much.
_TAIL_BYTES = 1 << 10
# Forked processes share a file's position. So another's short writes may have moved it before we ask.
_DRIFT_BYTES = 1 << 13
# The classes of io, tempfile and fsspec that only pass bytes on. Any other, even a subclass, may do more.
_INSIDE = dict(BufferedWriter="raw", BufferedRandom="raw", _TemporaryFileWrapper="file", LocalFileOpener="f")  # noqa: C408


class Destination:
    """Any file object. `owned` are closed with it."""

    appends = False  # whether the caller opened it for appending
    is_crowded = False  # whether others write to it, and we cannot see what they do

    def __init__(self, file: IO[bytes], owned: tuple[IO[bytes], ...] = ()) -> None:
        self.file, self._owned = file, owned
        self.reader: IO[bytes] | None = None
        self.forked = False
        self._start: int | None = None  # of the last write

    @cached_property
    def is_inherited(self) -> bool:
        """By a forked child. It is asked only then, since asking moves a spooled file to the disk."""
        return descriptor_of(self.file) is not None

    def longest_whole_write(self) -> int | None:
        """A pipe mixes longer writes of several processes."""
        if stat.S_ISREG(os.fstat(self.file.fileno()).st_mode):
            return None
        import select

        return select.PIPE_BUF

    def write(self, data: bytes, counts: list[int | None], in_frame: bool, flush: bool) -> bool:
        """Whether all went well. `counts` gets how much each call of the file took, even if Ctrl-C comes."""
        file, rest, self._start = self.file, data, self._position()
        while rest:
            counts += map(file.write, (rest,))
            # A raw file may take only a part; objects that are less than files often return nothing.
            if counts[-1] is None and isinstance(file, io.RawIOBase):
                raise BlockingIOError("the file is not ready to be written")
            rest = b"" if counts[-1] is None else rest[counts[-1] :]
        if flush or isinstance(file, io.BufferedWriter | io.BufferedRandom):
            self.flush()
        return True

    def flush(self) -> None:
        if hasattr(self.file, "flush"):
            self.file.flush()

    def written(self, data: bytes, counts: list[int | None]) -> int:
        """How much of the data is in the file, after a write that did not go well."""
        count = sum(filter(None, counts))
        if isinstance(self.file, io.RawIOBase) or not data:  # such a file takes nothing in a call that raises
            return count
        if None in counts or count == len(data):
            return len(data)
        if self._start is None:
            raise OSError("an earlier write to this file failed, and it cannot tell how much it took")
        return self.file.tell() - self._start

    def is_stranded(self, data: bytes) -> bool:
        """Whether the data has come into a file that lost the start of its frame just before."""
        return False

    def is_empty(self) -> bool:
        return False

    def close(self) -> None:
        for file in self._owned:
            file.close()

    def _position(self) -> int | None:
        return self.file.tell() if can_seek(self.file) else None


class DiskFile(Destination):
    """A regular file, written at its end. Python's buffer is passed by, since it would keep failed writes."""

    def __init__(
        self, raw: IO[bytes], file: IO[bytes], reader: IO[bytes] | None, owned: tuple[IO[bytes], ...]
    ) -> None:
        super().__init__(raw, owned)
        self.reader, self._buffered = reader, file if file is not raw else None
        self._descriptor = reader.fileno() if reader else -1
        self._end, self._tail = -1, b""  # of our last write

    def write(self, data: bytes, counts: list[int | None], in_frame: bool, flush: bool) -> bool:
        file, size = self.file, len(data)
        if self._buffered:
            self._buffered.flush()
        if not self.reader:
            # To open it for reading is no way out, since to close that would drop the caller's locks.
            self.is_crowded = file.seek(0, os.SEEK_END) != self._end >= 0
            if in_frame and self.is_crowded:
                return False
        elif in_frame and not self._holds(self._end, self._tail):
            return False

        counts += map(file.write, (data,))
        end = file.tell()
        if counts[0] != size:
            return False
        if in_frame and end != self._end + size:  # others have written, or the file was emptied
            is_sound = self.reader and self._holds(self._end, self._tail)
            if not is_sound and self.is_stranded(data):
                return False
        self._end, self._tail = end, data[-_TAIL_BYTES:]
        return True

    def is_stranded(self, data: bytes) -> bool:
        end = self.file.tell()
        if not self.reader:
            return end - len(data) < self._end
        return not self._holds(self._end, self._tail) and self._holds(end, data[-_TAIL_BYTES:])

    def is_empty(self) -> bool:
        return not self.file.seek(0, os.SEEK_END)

    def _holds(self, end: int, tail: bytes) -> bool:
        if _pread(self._descriptor, len(tail), end - len(tail)) == tail:
            return True
        start = max(end - len(tail) - _DRIFT_BYTES, 0)
        return self.forked and tail in _pread(self._descriptor, end - start, start)


def destination_of(file: IO[bytes], *, owned: bool = False) -> Destination:
    """Of a file object that the caller has opened."""
    raw: Any = file
    while inner := _INSIDE.get(type(raw).__name__):
        raw = getattr(raw, inner)
    if isinstance(raw, io.FileIO) and raw.writable():
        file.flush()
        status = os.fstat(raw.fileno())
        # A file without a name has no other writers, and its caller may empty it as a queue.
        named = stat.S_ISREG(status.st_mode) and status.st_nlink
        if named and ((appends := _appends(raw)) or raw.tell() == status.st_size):
            destination = DiskFile(raw, file, raw if raw.readable() else None, (file,) * owned)
            destination.appends = appends
            return destination
    return Destination(file, (file,) * owned)


def destination_at(path: str | bytes | os.PathLike[str] | os.PathLike[bytes], action: str) -> Destination:
    """It appends in every mode, so that a write after a truncation leaves no hole."""
    file = io.FileIO(path, action, opener=_appending)
    status = os.fstat(file.fileno())
    if not stat.S_ISREG(status.st_mode):
        return Destination(file, (file,))
    try:
        reader = io.FileIO(path)
    except OSError:  # it may only be written, or it has just been renamed
        return DiskFile(file, file, None, (file,))
    is_same = os.path.samestat(status, os.fstat(reader.fileno()))
    return DiskFile(file, file, reader if is_same else None, (reader, file))


if sys.platform == "win32":
    from robustcode import windows

    def _appending(path: str, flags: int) -> int:
        return windows.appending(os.open(path, flags | os.O_APPEND, 0o666))

    def _appends(file: IO[bytes]) -> bool:
        return "a" in file.mode

    def _pread(descriptor: int, size: int, position: int) -> bytes:
        os.lseek(descriptor, position, os.SEEK_SET)
        data = os.read(descriptor, size)
        os.lseek(descriptor, 0, os.SEEK_END)  # since it may be the one that we write
        return data

else:
    import fcntl

    def _appending(path: str, flags: int) -> int:
        return os.open(path, flags | os.O_APPEND, 0o666)

    def _appends(file: IO[bytes]) -> bool:
        """A shell's >> shows only in the descriptor."""
        return bool(fcntl.fcntl(file, fcntl.F_GETFL) & os.O_APPEND)

    _pread = os.pread
