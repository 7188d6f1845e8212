"""A file of frames, opened for writing. Threads and processes may share it."""

import io
import os
import sys
import threading
from contextlib import ExitStack, suppress
from typing import IO, cast

from robustcode import hooks
from robustcode.codec.wire import Buffer, byte_view
from robustcode.compression.encoder import End
from robustcode.compression.options import Options
from robustcode.files.destination import Destination
from robustcode.files.sink import Sink

# After an error this buffer gives its text again. So that must be a short write, which then took nothing.
_TEXT_BUFFER_BYTES = 1 << 11
# A kill loses what waits in memory. Where others may write too, that is no more than a plain file lets wait.
_PLAIN_BUFFER_BYTES = 1 << 12
_RECORD_BYTES = 1 << 7  # what a header, a void and a block add to a short text
_NONE, _BLOCK, _FRAME = End  # to look one up takes long, for a line of a log
_flush_buffer = io.BufferedWriter.flush  # and so does `super`


class FileWriter(io.BufferedIOBase):
    """Writes a frame, and ends it on `close`. `tell` counts from `position`."""

    mode = "wb"

    def __init__(
        self, destination: Destination, options: Options, *, append: bool = False, position: int = 0
    ) -> None:
        self._sink, self._destination = Sink(destination, options), destination
        self._position, self._lock = position, threading.RLock()
        self._waiting = self._sink.waiting
        self._gather, self._piece = options.sizes.gather, options.sizes.window
        self._room = 0  # how much more may wait; 0 sends every write through `_write`
        self._busy = self._flush_due = False
        self._write_ends = _NONE  # what ends with each text that goes to the sink
        self._short = options.sizes.gather
        if append or destination.appends:
            self._sink.is_shared = True
            if not (options.lines or options.fit):  # these ask for tables that are fitted to much text
                self._write_often()
        self._room = self._gather + 1
        steps = {"before_fork": FileWriter._before_fork, "in_child": FileWriter._in_child}
        hooks.watch(self, needs=destination, at_exit=FileWriter._at_exit, **steps)
        hooks.watch_exit_of(os.getpid())

    @property
    def name(self) -> str:
        return self._destination.file.name

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        """Only then does `io.TextIOWrapper` ask `tell` whether to write a byte order mark. `seek` refuses."""
        return True

    def tell(self) -> int:
        if self._room and not self._waiting and not self._busy:  # as for each new wrapper, twice
            return self._position + self._sink.taken
        with self._lock:
            self._check_open()
            if len(self._waiting) > 1 and not self._busy:
                self._join_waiting()
            return self._position + self._sink.taken + sum(map(len, self._waiting))

    def write(self, data: Buffer) -> int:
        if type(data) is memoryview and data.nbytes < self._room:  # as from a text file's buffer
            data = data.tobytes()
        while not (type(data) is bytes and 0 < (size := len(data)) < self._room):
            with self._lock, byte_view(data) as text:
                self._check_open()
                if self._busy:  # a signal handler, inside another write
                    self._waiting.append(bytes(text))
                if self._busy or not text or self._write(text):
                    return len(text)
                data = bytes(text)
        # No call follows, so no signal or thread comes between: a short write that raises has taken nothing.
        self._room -= size
        self._waiting += (data,)
        return size

    def flush(self) -> None:
        with self._lock:
            if not self._room:
                self._check_open()
            self._flush_due = True
            if not self._busy:
                self._send(_BLOCK)

    def sync(self) -> None:
        """Flush, and wait until the disk has the text."""
        self.flush()
        os.fsync(self._destination.file.fileno())

    def close(self) -> None:
        # A daemon thread that was stopped in the middle of a write never gives the lock back.
        if not self._lock.acquire(blocking=not sys.is_finalizing()):
            return
        try:
            if self._busy:
                raise RuntimeError("the file cannot be closed from inside one of its own writes")
            if not self.closed:
                self._close()
        finally:
            self._lock.release()

    def _close(self) -> None:
        try:
            self._room = 0
            self._send(_FRAME)
        finally:
            self._busy = True  # so that the base class flushes nothing
            try:
                super().close()
            finally:
                self._busy = False
                self._destination.close()

    def _write(self, text: memoryview) -> bool:
        """Send the earlier text. Then take this one, or return False and make room for it."""
        hooks.watch_exit_of(os.getpid())
        self._send(min(self._write_ends, _BLOCK))
        if len(text) <= self._gather and self._write_ends is not _FRAME:
            self._room = self._gather + 1
            return False
        if len(text) <= min(self._short, self._piece) and self._write_ends is _BLOCK:
            self._waiting.append(bytes(text))
            with suppress(OSError):  # the text is taken, so it is the next call that must raise
                self._send(_BLOCK)
            return True
        start = 0
        while start < len(text):  # in pieces, so that its output need not fit in memory
            piece = bytes(text[start : start + self._piece])
            if self._sink.is_shared and start + len(piece) < len(text):
                piece = piece[: piece.rfind(b"\n") + 1] or piece  # another writer's text may come next
            self._waiting.append(piece)
            self._send(self._write_ends)
            start += len(piece)
        return True

    def _send(self, end: End) -> None:
        try:
            self._busy, self._flush_due = True, False
            self._sink.send(end)
        except BaseException:
            self._room = 0
            raise
        finally:
            self._busy = False
        if self._flush_due:  # a signal handler asked for it meanwhile
            self._send(max(end, _BLOCK))
        elif self._room and not self._waiting:
            self._room = self._gather + 1

    def _join_waiting(self) -> None:
        """So that `tell` after each write has little to add up."""
        count = len(self._waiting)
        self._waiting[:count] = (b"".join(self._waiting[:count]),)

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _write_often(self) -> None:
        self._sink.is_shared = True
        self._gather, self._room = min(self._gather, _PLAIN_BUFFER_BYTES), 0
        self._write_ends = max(self._write_ends, _BLOCK)

    def _at_exit(self) -> None:
        """End the frame while imports still work. Later exit handlers may write on, a frame at a time."""
        with self._lock, suppress(BrokenPipeError):
            if not self.closed:
                self._write_ends, self._room = _FRAME, 0
                self._send(_FRAME)

    def _before_fork(self) -> None:
        """The frame ends, so that neither process holds text or a frame that the other may go on with."""
        if self.closed or not self._destination.is_inherited:
            return
        self._sink.is_shared = self._destination.forked = True
        if longest := self._destination.longest_whole_write():
            self._write_often()
            self._gather = self._piece = max(longest - _RECORD_BYTES, _TEXT_BUFFER_BYTES)
        if self._lock.acquire(blocking=False):
            with suppress(Exception), ExitStack() as stack:  # the text is kept, and the next call raises
                stack.callback(self._lock.release)
                if not self._busy and (self._sink.is_open or self._waiting):
                    self._send(_FRAME)
                # If the child is killed, the parent's end mark shows that the file was not cut.
                self._sink.owes_frame = True

    def _in_child(self) -> None:
        self._lock, self._room, self._busy = threading.RLock(), 0, False
        if self.closed or self._destination.is_inherited:
            self._sink.forget()
            self._write_often()  # a pool's workers are killed, with no time to close


class TextWriter(io.TextIOWrapper):
    """It hands each text on at once, since threads lose what waits in a wrapper before Python 3.12.4."""

    def __init__(
        self,
        writer: FileWriter,
        encoding: str,
        errors: str | None,
        newline: str | None,
        watched: IO[bytes] | None = None,
    ) -> None:
        super().__init__(_TextBuffer(writer), encoding, errors, newline, write_through=True)
        self._writer, self._watched = writer, watched

    def fileno(self) -> int:
        """Only a log has one, which `logging` needs to see a rotation. If it can be, it is read-only."""
        return self._watched.fileno() if self._watched else super().fileno()

    def seekable(self) -> bool:
        return False

    def sync(self) -> None:
        """Flush, and wait until the disk has the text."""
        self.flush()
        self._writer.sync()

    def close(self) -> None:
        # The flush that comes first would end a block, and so commit the encoder before it has seen the end.
        cast(_TextBuffer, self.buffer).closing = True
        super().close()


class _TextBuffer(io.BufferedWriter):
    """It gathers a text wrapper's writes in C. A call of `FileWriter.write` for each would cost too much."""

    closing = False

    def __init__(self, writer: FileWriter) -> None:
        super().__init__(cast(io.RawIOBase, writer), _TEXT_BUFFER_BYTES)
        steps = {"before_fork": _TextBuffer._drain, "in_child": _TextBuffer._bypass}
        hooks.watch(self, needs=writer, at_exit=_TextBuffer._at_exit, **steps)

    def flush(self) -> None:
        _flush_buffer(self)
        if not self.closing:
            self.raw.flush()

    def _drain(self) -> None:
        with suppress(Exception):  # the text stays here, and the next call raises
            super().flush()

    def _bypass(self) -> None:
        """In a child, what still waits here is the parent's, and a thread that is gone may hold the lock."""
        vars(self).update(write=self.raw.write, flush=self.raw.flush, close=self.raw.close)

    def _at_exit(self) -> None:
        if "flush" not in vars(self):
            self._drain()
        self._bypass()
