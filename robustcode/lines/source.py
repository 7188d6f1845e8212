"""Where the bytes of a file come from. The rest of this folder only asks for so many bytes at a position."""

import os
import threading
import weakref

from robustcode.codec.frames import index
from robustcode.errors import InputError, TruncatedError

_SEEKING = threading.Lock()


def _seek_and_read(descriptor: int, size: int, position: int) -> bytes:
    with _SEEKING:
        os.lseek(descriptor, position, os.SEEK_SET)
        return os.read(descriptor, size)


_pread = getattr(os, "pread", _seek_and_read)  # Windows lacks it, but has no fork either


class Source:
    """A regular file, with the size that it had when it was opened."""

    def __init__(self, name: str) -> None:
        if os.path.exists(name) and not os.path.isfile(name):  # to open a pipe would wait for its writer
            raise InputError(f"{name}: is not a regular file, so its lines cannot be read at any position")
        self._descriptor = os.open(name, os.O_RDONLY | getattr(os, "O_BINARY", 0))
        self._close = weakref.finalize(self, os.close, self._descriptor)
        self._close.atexit = False  # an exit handler may still read
        self.address = os.path.realpath(name)  # finds the file again, from any working folder
        self.size = os.fstat(self._descriptor).st_size

    def read(self, position: int, size: int) -> bytes:
        """Fewer bytes, if the file has become shorter."""
        return _pread(self._descriptor, size, position)

    def read_exactly(self, position: int, size: int) -> bytes:
        """For numbers that come from the file itself. A wrong one must not size a buffer."""
        self.check_open()
        if not 0 <= position <= position + size <= self.size:
            raise index.damaged()
        data = self.read(position, size)
        if len(data) < size:
            raise TruncatedError("truncated: the file has become shorter since it was opened")
        return data

    def close(self) -> None:
        self._descriptor = -1  # the next file that is opened may get its number
        self._close()

    def check_open(self) -> None:
        if self._descriptor < 0:
            raise ValueError("I/O operation on closed file")
