"""A file of frames, opened for writing. Threads may share it, and it survives forks and exit."""

from __future__ import annotations

import atexit
import io
import os
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import cache
from itertools import product
from typing import IO, Any, TypeVar, cast
from weakref import WeakKeyDictionary

from robustcode.codec.wire import Buffer, byte_view
from robustcode.compression.encoder import End
from robustcode.compression.options import Options
from robustcode.files.sink import Sink
from robustcode.files.turns import Turn, Turns

T = TypeVar("T")

_TEXT_BUFFER_BYTES = 1 << 13
_SLICE_BYTES = 4 << 20  # a large write is encoded in slices, so that its output need not fit in memory

# Holding each writer's file keeps the garbage collector from closing that first, if both are in a cycle.
_open_writers: WeakKeyDictionary[FileWriter, IO[bytes]] = WeakKeyDictionary()
# The same goes for a text file's writer, which must outlive the buffer in front of it.
_text_buffers: WeakKeyDictionary[_TextBuffer, FileWriter] = WeakKeyDictionary()


class FileWriter(io.BufferedIOBase):
    """Writes one frame, and ends it on `close`. `position` is how much text the file already holds."""

    mode = "wb"

    def __init__(self, file: IO[bytes], options: Options, *, owned: bool, position: int = 0) -> None:
        self._file, self._owned, self._gather = file, owned, options.sizes.gather
        self._sink = Sink(file, options)
        self._position = position
        self._lock = threading.RLock()
        self._gathered: list[bytes] = []
        self._room = 0  # how much more may be gathered; 0 sends every write through `_write`
        self._turns: Turns | None = None  # from the first fork on
        self._writing = False  # whether this process has a frame to end
        self._owes_frame = True  # a file that is closed without a write holds an empty one
        self._busy = self._closing = self._exiting = False
        _open_writers[self] = file
        _end_frames_with_worker(os.getpid())

    @property
    def name(self) -> str:
        return self._file.name

    def fileno(self) -> int:
        """That of the compressed file, as with gzip."""
        return self._file.fileno()

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        """Only then does `io.TextIOWrapper` ask `tell` whether to write a byte order mark. `seek` refuses."""
        return True

    def tell(self) -> int:
        with self._lock:
            self._check_open()
            if self._writing and len(self._gathered) > 1 and not self._busy:
                self._encode(b"")
            return self._position + sum(map(len, self._gathered))

    def write(self, data: Buffer) -> int:
        # An append needs no lock, and `_room` only has to be about right.
        if type(data) is bytes and 0 < (size := len(data)) < self._room:
            self._room -= size
            self._gathered.append(data)
            return size
        with self._lock:
            return self._write(data)

    def flush(self) -> None:
        with self._lock:
            self._check_open()
            if self._writing and not (self._closing or self._sink.failed or self._busy):
                self._encode(b"", End.BLOCK)

    def close(self) -> None:
        # A daemon thread that was stopped in the middle of a write never gives the lock back.
        if not self._lock.acquire(blocking=not sys.is_finalizing()):
            return
        with ExitStack() as stack:
            stack.callback(self._lock.release)
            if self._busy:
                raise RuntimeError("the file cannot be closed from inside one of its own writes")
            if self.closed:
                return
            if self._owned:
                stack.callback(self._file.close)
            if self._turns:
                stack.callback(self._turns.close)
            stack.callback(super().close)
            self._closing, self._room = True, 0
            self._end_frame()

    def _write(self, data: Buffer) -> int:
        self._check_open()
        with byte_view(data) as text:
            if self._busy:  # a signal handler, inside another write
                self._gathered.append(bytes(text))
            elif text:
                if not self._begin():
                    raise OSError("another process is writing this file; give each process a file of its own")
                self._take(text)
                if self._exiting:
                    self._end_frame()
                elif not self._closing:
                    self._room = self._gather
            return len(text)

    def _take(self, text: memoryview) -> None:
        if len(text) <= self._gather:
            # Last, so that a write that raises has taken nothing: `io.BufferedWriter` will send it again.
            self._encode(b"")
            self._gathered += (bytes(text),)
            return
        for start in range(0, len(text), _SLICE_BYTES):
            self._encode(bytes(text[start : start + _SLICE_BYTES]))

    def _begin(self) -> bool:
        """Whether this process may write."""
        if self._turns and not self._writing:
            turn = self._turns.take()
            if turn == Turn.NONE:
                return False
            if turn == Turn.START:  # what a parent had left unwritten is in the file by now
                self._gathered.clear()
                self._sink.forget()
            _end_frames_with_worker(os.getpid())
        self._writing = True
        return True

    def _encode(self, text: bytes, flush: End = End.NONE) -> None:
        """What was gathered goes first."""
        try:
            self._busy = True
            taken = self._gathered[:]
            text = b"".join([*taken, text])
            # Python runs signal handlers only as a call starts or ends, so none comes between these two.
            del self._gathered[: len(taken)]
            self._sink.kept += (text,)
            self._position += len(text)
            self._sink.encode(text, flush)
        except BaseException:
            self._room = 0
            self._sink.interrupt()
            raise
        finally:
            self._busy = False

    def _end_frame(self) -> None:
        if (self._writing or self._owes_frame) and not self._sink.failed and self._begin():
            self._encode(b"", End.FRAME)
            self._writing = self._owes_frame = False
            if self._turns:
                self._turns.end()

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _at_exit(self) -> None:
        """End the frame while imports still work. Later exit handlers may write on, a frame at a time."""
        with self._lock:
            if not self.closed:
                self._exiting, self._room = True, 0
                self._end_frame()

    def _before_fork(self) -> None:
        if not (self._turns or self.closed):
            self._turns = Turns(writing=self._writing)
            self._sink.on_send = self._turns.changed

    def _after_fork(self) -> None:
        """The frame stays the parent's. The child may write once that has ended, or its parent is gone."""
        self._lock = threading.RLock()
        self._sink.failed |= self._busy  # another thread was in the middle of it
        self._sink.interrupt()  # the encoder's threads are gone
        self._room, self._busy, self._writing, self._owes_frame = 0, False, False, False


class TextWriter(io.TextIOWrapper):
    """It hands each text on at once, since threads lose what waits in a wrapper before Python 3.12.4."""

    def __init__(self, writer: FileWriter, encoding: str, errors: str | None, newline: str | None) -> None:
        self._writer = writer
        super().__init__(_TextBuffer(writer), encoding, errors, newline, write_through=True)

    def seekable(self) -> bool:
        return False

    def close(self) -> None:
        # The flush that comes first would end a block, and so commit the encoder before it has seen the end.
        self._writer._closing = True
        super().close()


class _TextBuffer(io.BufferedWriter):
    """It gathers a text wrapper's writes in C. A call of `FileWriter.write` for each would cost too much."""

    def __init__(self, writer: FileWriter) -> None:
        super().__init__(cast(io.RawIOBase, writer), _TEXT_BUFFER_BYTES)
        _text_buffers[self] = writer

    def flush(self) -> None:
        super().flush()
        self.raw.flush()

    def drain(self) -> None:
        super().flush()

    def bypass(self) -> None:
        vars(self)["write"] = self.raw.write


def _alive(registry: WeakKeyDictionary[T, Any]) -> list[T]:
    """Unlike iteration, this is safe while other threads open files."""
    return [key for reference in registry.keyrefs() if (key := reference()) is not None]


def _tell_all(
    buffer_steps: Sequence[Callable[[_TextBuffer], None]], step: Callable[[FileWriter], None]
) -> None:
    """First the text buffers, then the writers. One failure does not stop the rest."""
    with ExitStack() as stack:  # which calls the last first
        for writer in _alive(_open_writers):
            stack.callback(step, writer)
        for buffer, buffer_step in product(_alive(_text_buffers), reversed(buffer_steps)):
            if not buffer.closed:
                stack.callback(buffer_step, buffer)


@atexit.register
def _end_frames() -> None:
    _tell_all([_TextBuffer.drain, _TextBuffer.bypass], FileWriter._at_exit)


@cache
def _end_frames_with_worker(pid: int) -> None:
    """A worker of multiprocessing exits without running `atexit`."""
    if (util := sys.modules.get("multiprocessing.util")) and sys.modules["multiprocessing"].parent_process():
        util.Finalize(None, _end_frames, exitpriority=0)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=lambda: _tell_all([_TextBuffer.drain], FileWriter._before_fork),
        after_in_child=lambda: _tell_all([_TextBuffer.bypass], FileWriter._after_fork),
    )
