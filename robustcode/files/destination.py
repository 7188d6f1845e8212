"""Where a writer's bytes go. No writer decides alone where its file ends.

Another writer may have added to the file, logrotate may have emptied it, and a write may have failed halfway.
One rule covers them all: hold a lock, and before each write check that the file ends where you left it.
If it does not, your frame is over, and the text goes into a new one.
"""

import io
import os
import stat
import struct
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import IO, NamedTuple, cast

from robustcode.codec.frames.fields import MAGIC, Totals, write_end
from robustcode.codec.table import Table
from robustcode.errors import warn
from robustcode.files.appending import Ending, find_ending
from robustcode.files.cursor import can_seek, descriptor_of
from robustcode.files.locks import FileLock

# The size alone proves too little: after a truncation, another writer may have written just as much.
_TAIL_BYTES = 1 << 10
_LEDGER = struct.Struct("q?3q")  # who wrote last, whether that write is over, and the open frame's totals


class Left(NamedTuple):
    """How a writer left its file. It is replaced as a whole, so that Ctrl-C cannot leave it half true."""

    sent: int = 0  # how much of the writer's text is in the file
    frame: Totals | None = None  # of the frame that is open
    size: int = 0
    tail: bytes = b""

    @property
    def end_mark(self) -> bytes:
        return write_end(self.frame) if self.frame else b""


class Destination:
    """Any file object. Its end cannot be looked at, so after a fork the processes note it in a ledger."""

    def __init__(self, file: IO[bytes], table: Table | None, owner: IO[bytes] | None) -> None:
        self.file, self._table, self._owner = file, table, owner
        self.shared = descriptor_of(file) is not None  # with a forked child
        self.left = Left()
        self.lock: AbstractContextManager[None] = nullcontext()
        self._torn: range | None = None  # where a write that has not come to its end may have left bytes
        self._ledger: IO[bytes] | None = None
        name = getattr(file, "name", None)
        self._name = os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else "the file"

    def append(self) -> int:
        """Check and end the frames before ours, and return the size of their text.

        A caller's file may hold anything else, or be unreadable. Then the answer is only 0 or more than 0.
        """
        position = self.file.tell() if can_seek(self.file) else 0
        with self._reading(position) as file:
            if not (file and file.seek(0) == 0 and MAGIC.startswith(file.read(len(MAGIC)))):
                return position
            ending = find_ending(file, None, self._table, self._name)
        self._mend(ending)
        return ending.text_size

    def catch_up(self) -> bool:
        """Whether the file has changed. Afterwards `left` is true of it."""
        if self._torn is not None:
            if not (self._torn and self.file.seek(0, os.SEEK_END) in self._torn):
                raise OSError("an earlier write to this file failed, and cannot be taken back")
            self._cut(self._torn.start)
            self._torn = None
            self._note()
        if not self._ledger:
            return False
        writer, sure, *totals = _LEDGER.unpack(os.pread(self._ledger.fileno(), _LEDGER.size, 0))
        if changed := bool(writer != os.getpid()):
            if not sure:
                raise OSError("another process stopped in the middle of a write to this file")
            self.left = self.left._replace(frame=Totals(*totals) if totals[0] >= 0 else None)
        return changed

    def write(self, data: bytes, sent: int, frame: Totals | None, *, flush: bool) -> bool:
        """All of the data, or in effect none. False if the file changed meanwhile."""
        file, rest = self.file, data
        start = file.tell() if can_seek(file) else None
        self._torn = range(0) if start is None else range(start, start + len(data) + 1)
        self._note()
        try:
            while rest:
                rest = _write_some(file, rest)
        except OSError:
            if isinstance(file, io.RawIOBase) and rest is data:
                self._torn = None
                self._note()
            raise
        # A forked child would write once more whatever waits in the file's own buffer.
        if (flush or self.shared) and hasattr(file, "flush"):
            file.flush()
        self.left, self._torn = Left(sent, frame), None
        self._note()
        return True

    def before_fork(self, *, idle: bool) -> None:
        if self.shared and not self._ledger:
            import tempfile

            ledger = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (until `close`)
            self.lock, self._ledger = FileLock(ledger), ledger
            self._note(sure=idle)

    def close(self) -> None:
        if self._ledger:
            self._ledger.close()
        if self._owner:
            self._owner.close()

    def _note(self, *, sure: bool = True) -> None:
        if self._ledger:
            totals = (self.left.frame or Totals(blocks=-1))[:3]
            os.pwrite(
                self._ledger.fileno(), _LEDGER.pack(os.getpid(), sure and self._torn is None, *totals), 0
            )

    @contextmanager
    def _reading(self, position: int) -> Iterator[IO[bytes] | None]:
        if position and getattr(self.file, "readable", bool)():
            try:
                yield self.file
            finally:
                self.file.seek(position)
        else:
            with (position and _reopen(self.file)) or nullcontext() as file:
                yield file

    def _cut(self, size: int) -> None:
        self.file.seek(size)
        self.file.truncate()

    def _mend(self, ending: Ending, *, quietly: bool = False) -> None:
        """Drop what is torn or only padding, and end the open frame."""
        if ending.dropped:
            self._cut(ending.size)
        if ending.frame:
            self.write(write_end(ending.frame), self.left.sent, None, flush=True)
        if ending.torn or (ending.frame and not quietly):
            torn = f", and a torn block of {ending.dropped:,} bytes was dropped" if ending.torn else ""
            warn(f"{self._name} was not closed by its last writer; its frame has been ended{torn}")


class DiskFile(Destination):
    """A regular file, written at its end. Python's buffer is passed by, since it would keep failed writes."""

    lock: FileLock

    def __init__(self, file: IO[bytes], table: Table | None, owner: IO[bytes] | None) -> None:
        super().__init__(file, table, owner)
        self._raw: IO[bytes] = getattr(file, "raw", file)
        self._reader = _reopen(file)
        self.lock = FileLock(file)
        self.left = self._start = Left(size=file.tell())  # where the frames begin

    def append(self) -> int:
        with self.lock:
            self.left = self._start = Left()
            return self._follow(None)

    def catch_up(self) -> bool:
        self.file.flush()
        if self._torn is not None:
            raise OSError("an earlier write to this file failed, and cannot be taken back")
        left = self.left
        if self._read(left.size - len(left.tail), len(left.tail) + 1) == left.tail and (
            left.tail or self._size() == left.size
        ):
            return False
        # Another writer begins by ending our frame. Then only what it added needs checking.
        expected = left.tail + left.end_mark
        if left.tail and self._read(left.size - len(left.tail), len(expected)) == expected:
            self._follow(left.size + len(left.end_mark))
        else:
            self._start = self._start if self._start.size <= self._size() else Left()
            self._follow(self._start.size)
        return True

    def write(self, data: bytes, sent: int, frame: Totals | None, *, flush: bool) -> bool:
        left, rest = self.left, data
        if self._reader and not left.frame:
            self.lock.announce(self._reader)
        try:
            while rest:
                rest = _write_some(self._raw, rest)
            # logrotate takes no lock. If it came after the check, the data has landed at the wrong place.
            if (end := self._raw.tell()) != left.size + len(data):
                if end == self._size() >= len(data):
                    self._cut(end - len(data))
                return False
            tail = (left.tail + data[-_TAIL_BYTES:])[-_TAIL_BYTES:] if self._reader else b""
            self.left = Left(sent, frame, end, tail)
        except BaseException:
            self.left, self._torn = left, range(0)
            self._cut(min(left.size, self._size()))
            self._torn = None
            raise
        return True

    def before_fork(self, *, idle: bool) -> None:
        """The file itself shows where it ends."""

    def close(self) -> None:
        with self.lock.leaving():
            if self._reader:
                self._reader.close()
            super().close()

    def _follow(self, start: int | None) -> int:
        """Move to the file's end, over the frames from `start` on. Returns the size of their text."""
        size = self._size()
        foreign = not (self._owner or self.left.frame or MAGIC.startswith(self._read(start or 0, 4)))
        if self._reader and not foreign:
            ending = find_ending(self._reader, start, self._table, self._name)
        elif size and self.left.frame:
            raise OSError(f"{self._name} has changed, and cannot be read to find out how")
        else:
            ending, self._start = Ending(size, text_size=size), Left(size=size)
        kept = min(ending.size - self._start.size, _TAIL_BYTES)
        self._raw.seek(ending.size)
        self.left = Left(self.left.sent, ending.frame, ending.size, self._read(ending.size - kept, kept))
        self._mend(ending, quietly=self.lock.has_company())
        return ending.text_size

    def _read(self, position: int, size: int) -> bytes:
        if not self._reader or position < 0:
            return b""
        if hasattr(os, "pread"):  # one call is quicker than two
            return os.pread(self._reader.fileno(), size, position)
        self._reader.seek(position)
        return self._reader.read(size)

    def _size(self) -> int:
        return os.fstat(self._raw.fileno()).st_size

    def _cut(self, size: int) -> None:
        if size < self._size():
            self._raw.truncate(size)
        self._raw.seek(size)


def destination_of(file: IO[bytes], table: Table | None, owner: IO[bytes] | None = None) -> Destination:
    """`owner` is closed with it: the file, or a wrapper of it. Without one, the file is the caller's."""
    # A wrapper or a subclass of a buffered file may do more than write, so it is not passed by.
    raw = file.raw if type(file) in (io.BufferedWriter, io.BufferedRandom) else file  # type: ignore[attr-defined]
    if isinstance(raw, io.FileIO) and raw.writable():
        file.flush()
        status = os.fstat(raw.fileno())
        if stat.S_ISREG(status.st_mode) and (_appends(raw) or raw.tell() == status.st_size):
            raw.seek(0, os.SEEK_END)
            return DiskFile(file, table, owner)
    return Destination(file, table, owner)


def _appends(file: io.FileIO) -> bool:
    """A shell's >> shows only in the descriptor's flags."""
    with suppress(ImportError):
        import fcntl

        return bool(fcntl.fcntl(file, fcntl.F_GETFL) & os.O_APPEND)
    return "a" in file.mode


def _reopen(file: IO[bytes]) -> IO[bytes] | None:
    """The same regular file, for reading."""
    number = descriptor_of(file)
    for path in (getattr(file, "name", None), f"/proc/self/fd/{number}") if number is not None else ():
        if isinstance(path, str | bytes | os.PathLike):
            with suppress(OSError):
                if os.path.isfile(path) and os.path.samestat(os.fstat(file.fileno()), os.stat(path)):
                    return cast(IO[bytes], io.FileIO(path))
    return None


def _write_some(file: IO[bytes], data: bytes) -> bytes:
    """The rest. A raw file may take only a part; objects that are less than files often return nothing."""
    written: int | None = file.write(data)
    if written is None and isinstance(file, io.RawIOBase):
        raise BlockingIOError("the file is not ready to be written")
    return b"" if written is None else data[written:]
