"""Where a writer's bytes go. No writer decides alone where its file ends.

Another writer may have added to the file, logrotate may have emptied it, and a write may have failed halfway.
One rule covers them all: hold a lock, and before each write check that the file ends where you left it.
If it does not, your frame is over, and the text goes into a new one.
"""

import io
import os
import stat
import struct
from contextlib import suppress
from functools import cached_property
from typing import IO, Any, NamedTuple

from robustcode.codec.frames.fields import MAGIC, Totals, write_end
from robustcode.codec.table import Table
from robustcode.errors import warn
from robustcode.files.appending import Ending, find_ending
from robustcode.files.cursor import can_seek, descriptor_of
from robustcode.files.locks import FileLock, appends, lock_of

# The size alone proves too little: after a truncation, another writer may have written just as much.
_TAIL_BYTES = 1 << 10
# The classes of io, tempfile and fsspec that only pass bytes on. Any other, even a subclass, may do more.
_INSIDE = dict(BufferedWriter="raw", BufferedRandom="raw", _TemporaryFileWrapper="file", LocalFileOpener="f")  # noqa: C408
_LEDGER = struct.Struct("q?3q")  # who wrote last, whether that write was torn, and the open frame's totals


class Left(NamedTuple):
    """How a writer left its file. It is replaced as a whole, so that Ctrl-C cannot leave it half true."""

    sent: int = 0  # how much of the writer's text is in the file
    frame: Totals | None = None  # of the frame that is open
    size: int = 0
    tail: bytes = b""

    def end_mark(self) -> bytes:
        return write_end(self.frame) if self.frame else b""


class Destination:
    """Any file object. Its end cannot be looked at, so after a fork the processes note it in a ledger."""

    def __init__(self, file: IO[bytes], table: Table | None, owner: IO[bytes] | None) -> None:
        self.file, self._table, self._owner = file, table, owner
        self.appends = False  # whether the caller opened it for appending
        self.left = Left()
        self.lock: FileLock | None = None
        self._torn = False  # the file may end in half a write
        self._ledger: IO[bytes] | None = None
        name = getattr(file, "name", None)
        self._name = os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else "the file"

    @cached_property
    def shared(self) -> bool:
        """With a forked child. It is asked only then, since asking moves a spooled file to the disk."""
        return descriptor_of(self.file) is not None

    def append(self) -> int:
        """Check and end the frames before ours, and return the size of their text."""
        if not ((position := self._position()) and getattr(self.file, "readable", bool)()):
            return position or 0
        try:
            ending = self._ending(self.file, None, position)
        finally:
            self.file.seek(position)
        return self._mend(ending, warn_if_open=True)

    def catch_up(self) -> bool:
        """Whether the file has changed. Afterwards `left` is true of it."""
        changed, torn = False, self._torn
        if self._ledger:
            writer, torn, *totals = _LEDGER.unpack(os.pread(self._ledger.fileno(), _LEDGER.size, 0))
            if changed := writer != os.getpid():
                self.left = Left(self.left.sent, Totals(*totals) if totals[0] >= 0 else None)
        if torn:
            raise OSError("an earlier write to this file failed, and cannot be taken back")
        return changed

    def write(self, data: bytes, sent: int, frame: Totals | None, *, flush: bool) -> bool:
        """All of the data, or in effect none. False if the file changed meanwhile."""
        file, rest, start = self.file, data, self._position()
        try:
            self._note(torn=True)
            while rest:
                # A raw file may take only a part; objects that are less than files often return nothing.
                if (written := file.write(rest)) is None and isinstance(file, io.RawIOBase):
                    raise BlockingIOError("the file is not ready to be written")
                rest = b"" if written is None else rest[written:]
            left = self._finish(data, sent, frame, flush)
        except BaseException as error:
            with suppress(OSError, ValueError):
                untouched = isinstance(error, OSError) and isinstance(file, io.RawIOBase) and rest is data
                if not untouched and start is not None and self._size() <= start + len(data):
                    self._cut(start)
                    untouched = True
                self._note(torn=not untouched)
            raise
        self.left, self._torn = left or self.left, False
        if self._ledger:
            self._note(torn=False)
        return left is not None

    def before_fork(self) -> None:
        if not self._ledger:
            import tempfile

            ledger = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (until `close`)
            self.lock, self._ledger = lock_of(ledger), ledger
            self._note(torn=self._torn)

    def in_child(self) -> None:
        """A write that another thread of the parent was making goes on there."""
        self._torn &= not self.shared

    def close(self) -> None:
        self.lock = None  # which frees its descriptor
        for file in filter(None, (self._ledger, self._owner)):
            file.close()

    def _position(self) -> int | None:
        return self.file.tell() if can_seek(self.file) else None

    def _finish(self, data: bytes, sent: int, frame: Totals | None, flush: bool) -> Left | None:
        # A forked child would write once more whatever waits in the file's own buffer.
        buffered = isinstance(self.file, io.BufferedWriter | io.BufferedRandom)
        if (flush or buffered or self._ledger) and hasattr(self.file, "flush"):
            self.file.flush()
        return Left(sent, frame)

    def _note(self, *, torn: bool) -> None:
        self._torn = torn
        if self._ledger:
            totals = (self.left.frame or Totals(blocks=-1))[:3]
            os.pwrite(self._ledger.fileno(), _LEDGER.pack(os.getpid(), torn, *totals), 0)

    def _ending(self, reader: IO[bytes] | None, start: int | None, size: int) -> Ending:
        """A caller's file may hold anything before our frame, or be unreadable. That is passed over."""
        ours = self._owner is self.file or self.left.frame
        if reader and (ours or MAGIC.startswith(_read(reader, start or 0, len(MAGIC)))):
            return find_ending(reader, start, self._table, self._name)
        if size and self.left.frame:
            raise OSError(f"{self._name} has changed, and cannot be read to find out how")
        return Ending(size, text_size=size, foreign=True)

    def _mend(self, ending: Ending, *, warn_if_open: bool) -> int:
        """Drop what is torn or only padding, and end the open frame. Returns the size of the text."""
        if ending.dropped:
            self._cut(ending.size)
        if ending.frame:
            self.write(write_end(ending.frame), self.left.sent, None, flush=True)
        if ending.torn:
            warn(f"{self._name} ended in a torn block, whose {ending.dropped:,} bytes were dropped")
        elif ending.frame and warn_if_open:
            warn(f"{self._name} had no end, and was given one: its writer was killed, or still has it open")
        return ending.text_size

    def _size(self) -> int:
        return self.file.seek(0, os.SEEK_END)

    def _cut(self, size: int) -> None:
        if self._size() > size:
            self.file.truncate(size)
            self.file.seek(size)


class DiskFile(Destination):
    """A regular file, written at its end. Python's buffer is passed by, since it would keep failed writes."""

    def __init__(self, raw: IO[bytes], file: IO[bytes], table: Table | None, owner: IO[bytes] | None) -> None:
        super().__init__(raw, table, owner)
        self._buffered, self._reader, self.lock = file, _reopen(raw), lock_of(raw)
        self.appends = owner is not raw and appends(raw)
        self._start = self._size()  # where the frames begin
        self.left = Left(size=self._start)

    def append(self) -> int:
        return lock_of(self.file).run(self._follow, None)

    def catch_up(self) -> bool:
        if self._buffered is not self.file:
            self._buffered.flush()
        _, _, size, tail = self.left
        found = _read(self._reader, size - len(tail), len(tail) + 1)
        if self._torn or (found == tail and (tail or self._size() == size)):
            return self._torn and super().catch_up()
        # Another writer begins by ending our frame. Then only what it added needs checking.
        ended = tail + self.left.end_mark()
        if tail and _read(self._reader, size - len(tail), len(ended)) == ended:
            self._follow(size - len(tail) + len(ended))
        else:
            self._follow(self._start if self._start <= self._size() else 0)
        return True

    def before_fork(self) -> None:
        """The file itself shows where it ends."""

    def close(self) -> None:
        if self._reader:
            self._reader.close()
        super().close()

    def _position(self) -> int:
        return self.left.size

    def _finish(self, data: bytes, sent: int, frame: Totals | None, flush: bool) -> Left | None:
        if (end := self.file.tell()) == self.left.size + len(data):
            tail = (self.left.tail + data[-_TAIL_BYTES:])[-_TAIL_BYTES:] if self._reader else b""
            return Left(sent, frame, end, tail)
        # logrotate takes no lock. It came after the check, so the data has landed in the wrong place.
        if end == self._size() >= len(data):
            self._cut(end - len(data))
        return None

    def _follow(self, start: int | None) -> int:
        """Move to the file's end, over the frames from `start` on, or over all."""
        ending = self._ending(self._reader, start, self._size())
        self._start = ending.size if ending.foreign else min(self._start, start or 0)
        kept = min(ending.size - self._start, _TAIL_BYTES)
        tail = _read(self._reader, ending.size - kept, kept)
        self.left = Left(self.left.sent, ending.frame, ending.size, tail)
        return self._mend(ending, warn_if_open=start is None)


def destination_of(file: IO[bytes], table: Table | None, owner: IO[bytes] | None = None) -> Destination:
    """`owner` is closed with it: the file, or a wrapper of it. Without one, the file is the caller's."""
    raw: Any = file
    while inner := _INSIDE.get(type(raw).__name__):
        raw = getattr(raw, inner)
    if isinstance(raw, io.FileIO) and raw.writable():
        file.flush()
        status = os.fstat(raw.fileno())
        # A file without a name has no other writers, and its caller may empty it as a queue.
        named = stat.S_ISREG(status.st_mode) and status.st_nlink
        if named and (raw.tell() == status.st_size or appends(raw)):
            return DiskFile(raw, file, table, owner)
    return Destination(file, table, owner)


def _reopen(file: IO[bytes]) -> IO[bytes] | None:
    """The same regular file, for reading. Standard output has no name, but Linux gives it one."""
    for path in (file.name, f"/proc/self/fd/{file.fileno()}"):
        with suppress(OSError, TypeError):
            if os.path.isfile(os.fspath(path)) and os.path.samestat(os.fstat(file.fileno()), os.stat(path)):
                return open(path, "rb", buffering=0)
    return None


def _read(file: IO[bytes] | None, position: int, size: int) -> bytes:
    if type(file) is io.FileIO and hasattr(os, "pread"):  # one call is quicker than two
        return os.pread(file.fileno(), size, position)
    if file:
        file.seek(position)
    return file.read(size) if file else b""
