"""Where the bytes of a file come from. The rest of this folder only asks for so many bytes at a position."""

import io
import os
import stat
import sys
import threading
import weakref
from contextlib import suppress
from typing import IO, Any

from robustcode import hooks
from robustcode.codec.frames import index
from robustcode.errors import InputError, TruncatedError
from robustcode.files.cursor import name_of

_NO_POSITIONS = "so its lines cannot be read at any position"
_READ_ONLY = os.O_RDONLY | getattr(os, "O_BINARY", 0)
_SEEKING = threading.Lock()


def _seek_and_read(descriptor: int, size: int, position: int) -> bytes:
    with _SEEKING:
        os.lseek(descriptor, position, os.SEEK_SET)
        return os.read(descriptor, size)


_pread = getattr(os, "pread", _seek_and_read)  # Windows lacks it, but has no fork either


class Source:
    """A file, with the size that it had when it was opened."""

    is_remote = False  # whether a read takes so long that it pays to plan them
    _is_closed = False

    def __init__(self, name: str, size: int) -> None:
        self.name, self.size = name, size

    def read(self, position: int, size: int) -> bytes:
        """Fewer bytes, if the file has become shorter."""
        raise NotImplementedError

    def read_exactly(self, position: int, size: int) -> bytes:
        """For numbers that come from the file itself. A wrong one must not size a buffer."""
        if self._is_closed:
            raise closed()
        if not 0 <= position <= position + size <= self.size:
            raise index.damaged()
        data = self.read(position, size)
        if len(data) < size:
            raise TruncatedError("truncated: the file has become shorter since it was opened")
        return data

    def close(self) -> None:
        self._is_closed = True


def closed() -> ValueError:
    return ValueError("I/O operation on closed file")


class DiskFile(Source):
    """It keeps a descriptor while the process has plenty. Otherwise it opens the file for each read."""

    def __init__(self, name: str, size: int | None = None) -> None:
        mode = os.stat(name).st_mode
        if not stat.S_ISREG(mode):  # to open a pipe would wait for its writer
            why = "but a folder; give the list of its files" if stat.S_ISDIR(mode) else _NO_POSITIONS
            raise InputError(f"{name}: is not a regular file, {why}")
        self._descriptor = os.open(name, _READ_ONLY)
        self._finalizer = weakref.finalize(self, os.close, self._descriptor)
        self._finalizer.atexit = False  # an exit handler may still read
        self._address = os.path.realpath(name)  # finds the file again, from any working folder
        super().__init__(name, os.fstat(self._descriptor).st_size if size is None else size)
        # A new descriptor gets the lowest free number. So that says how many are in use.
        if 2 * self._descriptor > _descriptor_limit():
            self._give_back_descriptor()

    def __reduce__(self) -> tuple[Any, ...]:
        return DiskFile, (self._address, self.size)

    def read(self, position: int, size: int) -> bytes:
        if self._descriptor >= 0:
            return _pread(self._descriptor, size, position)
        descriptor = os.open(self._address, _READ_ONLY)
        try:
            return _pread(descriptor, size, position)
        finally:
            os.close(descriptor)

    def close(self) -> None:
        super().close()
        self._give_back_descriptor()

    def _give_back_descriptor(self) -> None:
        self._descriptor = -1  # the next file that is opened may get its number
        self._finalizer()


def _descriptor_limit() -> int:
    if sys.platform == "win32":
        return 8192  # of its C library
    return os.sysconf("SC_OPEN_MAX")


class FileObject(Source):
    """All of the caller's file, wherever it stands. It is left open."""

    def __init__(self, file: IO[bytes], size: int | None = None) -> None:
        name = name_of(file) or getattr(file, "full_name", "the file")  # fsspec's files have the second
        if isinstance(file, io.TextIOBase):
            raise TypeError("the file must be opened in binary mode")
        self._file = file
        # A subclass may give other bytes than its descriptor does.
        raw = file.raw if type(file) in (io.BufferedReader, io.BufferedRandom) else file  # type: ignore[attr-defined]
        self._is_plain = type(raw) is io.FileIO
        with _FILE_OBJECTS:
            try:
                file.seek(0, os.SEEK_END)
            except (AttributeError, OSError) as error:  # a streamed tar's member raises the first
                raise InputError(f"{name}: cannot seek, {_NO_POSITIONS}") from error
            super().__init__(name, file.tell() if size is None else size)

    def __reduce__(self) -> tuple[Any, ...]:
        """An open file cannot be pickled, but its path can."""
        with suppress(OSError):
            if self._is_plain and os.path.samestat(os.stat(self.name), os.fstat(self._file.fileno())):
                return DiskFile, (os.path.realpath(self.name), self.size)
        return FileObject, (self._file, self.size)

    def read(self, position: int, size: int) -> bytes:
        if self._is_plain and hasattr(os, "pread"):  # forked processes share its position
            return os.pread(self._file.fileno(), size, position)
        with _FILE_OBJECTS:
            self._file.seek(position)
            data = self._file.read(size)
            while len(data) < size and (more := self._file.read(size - len(data))):
                data += more
        return data


_FILE_OBJECTS = hooks.Lock()  # one for all, since the members of an archive share the archive's position
