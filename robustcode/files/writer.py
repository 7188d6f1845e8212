"""A file of frames, opened for writing. Threads and processes may share it."""

import io
import os
import sys
import threading
from contextlib import ExitStack, suppress
from typing import cast

from robustcode import hooks
from robustcode.codec.wire import Buffer, byte_view
from robustcode.compression.encoder import End
from robustcode.compression.options import Options
from robustcode.files.destination import Destination
from robustcode.files.sink import Sink

_TEXT_BUFFER_BYTES = 1 << 13


def open_writer(destination: Destination, options: Options, *, append: bool = False) -> "FileWriter":
    try:
        position = destination.append() if append or destination.appends else 0
        return FileWriter(
            Sink(destination, options, whole_writes=append or destination.appends), position * append
        )
    except BaseException:
        destination.close()
        raise


class FileWriter(io.BufferedIOBase):
    """Writes one frame, and ends it on `close`. `position` is how much text the file already holds."""

    mode = "wb"

    def __init__(self, sink: Sink, position: int) -> None:
        self._sink, self._destination, self._position = sink, sink.destination, position
        self._file, self._sizes, self._lock = sink.destination.file, sink.options.sizes, threading.RLock()
        self._gathered: list[bytes] = []
        self._room = 0  # how much more may be gathered; 0 sends every write through `_write`
        self._busy = self._flush_due = False
        self._write_ends = End.NONE  # at exit, each write ends a frame
        steps = {"before_fork": FileWriter._before_fork, "in_child": FileWriter._in_child}
        hooks.watch(self, needs=self._destination, at_exit=FileWriter._at_exit, **steps)
        hooks.watch_exit_of(os.getpid())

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
            if not self._busy:
                self._keep()
            return self._position + self._sink.taken + sum(map(len, self._gathered))

    def write(self, data: Buffer) -> int:
        if type(data) is memoryview and data.nbytes < self._room:  # as from a text file's buffer
            data = data.tobytes()
        while not (type(data) is bytes and 0 < (size := len(data)) < self._room):
            with self._lock, byte_view(data) as text:
                self._check_open()
                if self._busy:  # a signal handler, inside another write
                    self._gathered.append(bytes(text))
                if self._busy or not text or self._write(text):
                    return len(text)
                data = bytes(text)
        # No call follows, so no signal or thread comes between: a short write that raises has taken nothing.
        self._room -= size
        self._gathered += (data,)
        return size

    def flush(self) -> None:
        with self._lock:
            self._check_open()
            self._flush_due = True
            if not self._busy:
                self._send(End.BLOCK)

    def close(self) -> None:
        # A daemon thread that was stopped in the middle of a write never gives the lock back.
        if not self._lock.acquire(blocking=not sys.is_finalizing()):
            return
        try:
            if self._busy:
                raise RuntimeError("the file cannot be closed from inside one of its own writes")
            if not self.closed:
                with ExitStack() as stack:
                    stack.callback(self._destination.close)
                    stack.callback(super().close)
                    stack.callback(self._sink.forget, text=True)  # so that this flushes nothing
                    self._room = 0
                    self._send(End.FRAME)
        finally:
            self._lock.release()

    def _write(self, text: memoryview) -> bool:
        """Send the earlier text. Then take this one, or return False and make room for it."""
        hooks.watch_exit_of(os.getpid())
        self._send(End.NONE)
        if len(text) <= self._sizes.gather and not self._write_ends:
            self._room = self._sizes.gather + 1
            return False
        for start in range(0, len(text), self._sizes.window):  # so that its output need not fit in memory
            self._send(self._write_ends, bytes(text[start : start + self._sizes.window]))
        return True

    def _send(self, end: End, text: bytes | None = None) -> None:
        """The text, or else what was gathered."""
        try:
            self._busy, self._flush_due = True, False
            self._keep(text)
            self._sink.send(end)
        except BaseException:
            self._room = 0
            raise
        finally:
            self._busy = False
        if self._flush_due:  # a signal handler asked for it meanwhile
            self._send(max(end, End.BLOCK))

    def _keep(self, text: bytes | None = None) -> None:
        pieces = [] if text else self._gathered[:]
        if text := text or b"".join(pieces):
            entry, count = (self._sink.taken + len(text), text), len(pieces)
            # Python runs signal handlers only as a call starts or ends, so none comes between these.
            del self._gathered[:count]
            self._sink.kept += (entry,)
            self._sink.owes_frame = True

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _at_exit(self) -> None:
        """End the frame while imports still work. Later exit handlers may write on, a frame at a time."""
        with self._lock, suppress(BrokenPipeError):
            if not self.closed:
                self._write_ends, self._room = End.FRAME, 0
                self._send(End.FRAME)

    def _before_fork(self) -> None:
        """The text so far goes into the file, so that neither process holds text that the other may write."""
        if self._destination.shared and not self.closed:
            if self._lock.acquire(blocking=False):
                with suppress(Exception), ExitStack() as stack:  # the text is kept, and the next call raises
                    stack.callback(self._lock.release)
                    self.flush()
            self._destination.before_fork()

    def _in_child(self) -> None:
        self._lock, self._room, self._busy = threading.RLock(), 0, False
        self._keep()
        self._destination.in_child()
        self._sink.forget(text=self._destination.shared)


class TextWriter(io.TextIOWrapper):
    """It hands each text on at once, since threads lose what waits in a wrapper before Python 3.12.4."""

    def __init__(self, writer: FileWriter, encoding: str, errors: str | None, newline: str | None) -> None:
        super().__init__(_TextBuffer(writer), encoding, errors, newline, write_through=True)

    def seekable(self) -> bool:
        return False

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
        super().flush()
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
