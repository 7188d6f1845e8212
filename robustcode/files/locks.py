"""Taking turns at a file, among threads and processes.

A process takes a record lock, which it loses if it dies. Its threads share a lock of their own. POSIX drops
a record lock when any descriptor of the file is closed, so on Linux it is tied to a private descriptor.
"""

import errno
import os
import struct
import sys
import threading
from collections.abc import Callable
from functools import cache
from typing import IO, TypeVar
from weakref import WeakValueDictionary

from robustcode import hooks

if sys.platform != "win32":
    import fcntl

T = TypeVar("T")
_TURN, _PROBE = 0x7FFFFFF0, 0x7FFFFFF1  # the bytes that are locked; any would do


@cache
def _request(kind: int, start: int, size: int) -> bytes:
    return struct.pack("hhqqi0q", kind, os.SEEK_SET, start, size, 0)  # Linux's struct flock


class FileLock:
    """One for each file in a process. Get it from `lock_of`."""

    def __init__(self, descriptor: int) -> None:
        self._make_private(descriptor)
        hooks.watch(self, in_child=FileLock._in_child)

    def __del__(self, close: Callable[[int], None] = os.close) -> None:
        close(self._descriptor)

    def run(self, work: Callable[..., T], *arguments: object) -> T:
        """No context manager: Ctrl-C could strike as its `__exit__` starts, and leave the lock held."""
        with self._threads:
            if sys.platform == "win32":
                return work(*arguments)
            try:
                # A lock on more than our byte is a program's own way to take turns, and may be our caller's.
                while not self._set(fcntl.F_WRLCK, _TURN) and self._set(fcntl.F_RDLCK, _PROBE):
                    self._set(fcntl.F_WRLCK, _TURN, wait=True)
                return work(*arguments)
            finally:
                try:
                    self._set(fcntl.F_UNLCK, _TURN, 2)
                except KeyboardInterrupt:
                    self._set(fcntl.F_UNLCK, _TURN, 2)
                    raise

    def _make_private(self, descriptor: int) -> None:
        self._threads = threading.RLock()
        try:
            self._descriptor = os.open(f"/proc/self/fd/{descriptor}", os.O_RDWR)
            self._private = hasattr(fcntl, "F_OFD_SETLK")
        except OSError:
            self._descriptor, self._private = os.dup(descriptor), False

    def _in_child(self) -> None:
        """The inherited descriptor would share the parent's lock."""
        self._make_private(inherited := self._descriptor)
        os.close(inherited)

    def _set(self, kind: int, start: int, size: int = 1, *, wait: bool = False) -> bool:
        """False only if another process is in the way. A file system may have no locks at all."""
        try:
            if self._private:
                command = fcntl.F_OFD_SETLKW if wait else fcntl.F_OFD_SETLK
                fcntl.fcntl(self._descriptor, command, _request(kind, start, size))
            else:
                command = {fcntl.F_WRLCK: fcntl.LOCK_EX, fcntl.F_RDLCK: fcntl.LOCK_SH}.get(
                    kind, fcntl.LOCK_UN
                )
                blocks = wait or command == fcntl.LOCK_UN
                fcntl.lockf(self._descriptor, command if blocks else command | fcntl.LOCK_NB, size, start)
        except OSError as error:
            if error.errno is None:  # from a signal handler
                raise
            return error.errno not in (errno.EAGAIN, errno.EACCES)
        return True


_locks: WeakValueDictionary[tuple[int, int], FileLock] = WeakValueDictionary()


def lock_of(file: IO[bytes]) -> FileLock:
    status = os.fstat(file.fileno())
    key = status.st_dev, status.st_ino
    return _locks.get(key) or _locks.setdefault(key, FileLock(file.fileno()))


def appends(file: IO[bytes]) -> bool:
    """Whether the system puts each write at the file's end. A shell's >> shows only in the descriptor."""
    if sys.platform == "win32":
        return "a" in file.mode
    return bool(fcntl.fcntl(file, fcntl.F_GETFL) & os.O_APPEND)
