"""Taking turns at a file, among threads and processes.

These are POSIX record locks: no child inherits one, and a process that dies loses it. They are for a whole
process, so its threads also share a lock of their own. Where the system has no such locks, only that holds.
"""

import errno
import os
import sys
import threading
import time
from contextlib import AbstractContextManager
from typing import IO
from weakref import WeakSet, WeakValueDictionary

from robustcode import hooks

if sys.platform != "win32":
    from fcntl import LOCK_EX, LOCK_NB, LOCK_SH, LOCK_UN, lockf
else:
    LOCK_EX = LOCK_NB = LOCK_SH = LOCK_UN = 0

# The bytes that are locked. Any would do, since the locks stop no read or write.
_TURN, _PRESENCE = 0x7FFFFFF0, 0x7FFFFFF1


class _Local:
    """What the users of one file share within a process."""

    def __init__(self) -> None:
        self._reset()
        hooks.watch(self, in_child=_Local._reset)

    def _reset(self) -> None:
        self.turn = threading.RLock()
        self.present: WeakSet[FileLock] = WeakSet()


_locals: WeakValueDictionary[tuple[int, int], _Local] = WeakValueDictionary()


class FileLock:
    """`with` waits for the turn. The file must be open for writing."""

    def __init__(self, file: IO[bytes]) -> None:
        status = os.fstat(file.fileno())
        self._file = file
        self._local = _locals.setdefault((status.st_dev, status.st_ino), _Local())

    def __enter__(self) -> None:
        self._local.turn.acquire()
        try:
            # The system sees a deadlock where threads of two processes merely wait for each other's files.
            while _lock(self._file, LOCK_EX, _TURN) == errno.EDEADLK:
                time.sleep(0.001)
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_: object) -> None:
        try:
            _lock(self._file, LOCK_UN, _TURN)
        finally:
            self._local.turn.release()

    def announce(self, readable: IO[bytes]) -> None:
        """Show that a writer is alive, until the file is closed. It needs the file open for reading."""
        self._local.present.add(self)
        _lock(readable, LOCK_SH | LOCK_NB, _PRESENCE)

    def has_company(self) -> bool:
        """Whether another writer has announced itself, and is still there."""
        if any(other is not self for other in self._local.present):
            return True
        refusal = _lock(self._file, LOCK_EX | LOCK_NB, _PRESENCE)
        _lock(self._file, LOCK_UN, _PRESENCE)
        return refusal in (errno.EAGAIN, errno.EACCES)

    def leaving(self) -> AbstractContextManager[object]:
        """To hold while closing the file. That frees the process's locks on it, another thread's too."""
        self._local.present.discard(self)
        return self._local.turn


def _lock(file: IO[bytes], command: int, byte: int) -> int | None:
    """The number of the error, if there is one."""
    if sys.platform != "win32":
        try:
            lockf(file, command, 1, byte)
        except OSError as error:
            if error.errno is None:  # from a signal handler
                raise
            return error.errno
    return None
