"""Whose turn it is to write a file that several processes hold since a fork. Frames must not interleave."""

import os
import time
from enum import Enum, auto

# A daemon's parent exits right after the fork, but the child may come first.
_GRACE_SECONDS, _POLL_SECONDS = 0.5, 0.01
_BETWEEN_FRAMES = bytes(8)


class Turn(Enum):
    CONTINUE = auto()  # the file is as this process knows it, and its writer is gone
    START = auto()  # the file is between frames
    NONE = auto()


class Turns:
    """A lock, which no child inherits and a dead process loses, and a stamp of the file's last change."""

    def __init__(self, *, writing: bool) -> None:
        import tempfile

        self._shared = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (until `close`)
        self._stamp = _BETWEEN_FRAMES
        self._patient = True
        self.end()
        if writing:
            self.take()

    def take(self) -> Turn:
        deadline, self._patient = time.monotonic() + _GRACE_SECONDS * self._patient, False
        while not self._lock(os.F_TLOCK):
            if time.monotonic() >= deadline:
                return Turn.NONE
            time.sleep(_POLL_SECONDS)
        stamp = os.pread(self._shared.fileno(), len(_BETWEEN_FRAMES), 0)
        if stamp not in (self._stamp, _BETWEEN_FRAMES):  # another process died within its frame
            self._lock(os.F_ULOCK)
            return Turn.NONE
        self.changed()
        return Turn.START if stamp == _BETWEEN_FRAMES else Turn.CONTINUE

    def changed(self) -> None:
        self._set_stamp(os.urandom(len(_BETWEEN_FRAMES)))

    def end(self) -> None:
        self._set_stamp(_BETWEEN_FRAMES)
        self._lock(os.F_ULOCK)

    def close(self) -> None:
        self._shared.close()

    def _set_stamp(self, stamp: bytes) -> None:
        self._stamp = stamp
        os.pwrite(self._shared.fileno(), stamp, 0)

    def _lock(self, command: int) -> bool:
        try:
            os.lockf(self._shared.fileno(), command, 0)
        except (BlockingIOError, PermissionError):
            return False
        return True
