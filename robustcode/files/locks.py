"""Taking turns at a file, among threads and processes.

A process takes a record lock, which it loses if it dies. Its threads share a lock of their own. POSIX drops
a record lock when any descriptor of the file is closed, so on Linux it is tied to a private descriptor.
Windows always ties it to one.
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

T = TypeVar("T")

if sys.platform == "win32":
    from robustcode import windows

    # The bytes that are locked. Nobody else can read a locked byte here, so they lie beyond any file's end.
    _TURN, _PROBE = 1 << 62, (1 << 62) + 1

    class _RecordLocks:
        def __init__(self, descriptor: int) -> None:
            self._held: set[int] = set()  # Windows would let us wait for our own lock
            try:
                self.descriptor = windows.reopen(descriptor)
            except OSError:
                self.descriptor = os.dup(descriptor)

        def take(self, byte: int, *, wait: bool = False) -> bool:
            exclusive = byte == _TURN
            if byte in self._held or windows.lock_byte(self.descriptor, byte, exclusive=exclusive, wait=wait):
                self._held.add(byte)
            return byte in self._held

        def release(self) -> None:
            self._held.clear()
            for byte in (_TURN, _PROBE):
                windows.unlock_byte(self.descriptor, byte)

else:
    import fcntl

    _TURN, _PROBE = 0x7FFFFFF0, 0x7FFFFFF1  # the bytes that are locked; any would do

    @cache
    def _request(kind: int, start: int, size: int) -> bytes:
        return struct.pack("hhqqi0q", kind, os.SEEK_SET, start, size, 0)  # Linux's struct flock

    class _RecordLocks:
        def __init__(self, descriptor: int) -> None:
            try:
                self.descriptor = os.open(f"/proc/self/fd/{descriptor}", os.O_RDWR)
                self._private = hasattr(fcntl, "F_OFD_SETLK")
            except OSError:
                self.descriptor, self._private = os.dup(descriptor), False

        def take(self, byte: int, *, wait: bool = False) -> bool:
            """False only if another process is in the way. A file system may have no locks at all."""
            return self._set(fcntl.F_WRLCK if byte == _TURN else fcntl.F_RDLCK, byte, 1, wait)

        def release(self) -> None:
            self._set(fcntl.F_UNLCK, _TURN, 2, False)

        def _set(self, kind: int, start: int, size: int, wait: bool) -> bool:
            try:
                if self._private:
                    command = fcntl.F_OFD_SETLKW if wait else fcntl.F_OFD_SETLK
                    fcntl.fcntl(self.descriptor, command, _request(kind, start, size))
                elif kind == fcntl.F_UNLCK:
                    fcntl.lockf(self.descriptor, fcntl.LOCK_UN, size, start)
                else:
                    command = fcntl.LOCK_EX if kind == fcntl.F_WRLCK else fcntl.LOCK_SH
                    fcntl.lockf(self.descriptor, command if wait else command | fcntl.LOCK_NB, size, start)
            except OSError as error:
                if error.errno is None:  # from a signal handler
                    raise
                return error.errno not in (errno.EAGAIN, errno.EACCES)
            return True


class FileLock:
    """One for each file in a process. Get it from `lock_of`."""

    def __init__(self, descriptor: int) -> None:
        self._threads, self._records = threading.RLock(), _RecordLocks(descriptor)
        hooks.watch(self, in_child=FileLock._in_child)

    def __del__(self, close: Callable[[int], None] = os.close) -> None:
        close(self._records.descriptor)

    def run(self, work: Callable[..., T], *arguments: object) -> T:
        """No context manager: Ctrl-C could strike as its `__exit__` starts, and leave the lock held."""
        with self._threads:
            try:
                # A lock on more than our byte is a program's own way to take turns, and may be our caller's.
                while not self._records.take(_TURN) and self._records.take(_PROBE):
                    self._records.take(_TURN, wait=True)
                return work(*arguments)
            finally:
                try:
                    self._records.release()
                except KeyboardInterrupt:
                    self._records.release()
                    raise

    def _in_child(self) -> None:
        """The inherited descriptor would share the parent's lock."""
        inherited = self._records.descriptor
        self._threads, self._records = threading.RLock(), _RecordLocks(inherited)
        os.close(inherited)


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
