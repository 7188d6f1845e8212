"""Text in, frames out. It gathers text until the encoder can take it, and starts each new frame."""

from collections import Counter
from functools import cache

from robustcode.codec.frames.block import Coding
from robustcode.codec.frames.codings import adaptive
from robustcode.codec.frames.codings.zstd import primer
from robustcode.codec.frames.writer import Record, join
from robustcode.codec.table import Table
from robustcode.codec.tables import NEWEST_BUILTIN
from robustcode.compression.encoder import End, FrameEncoder, longest_short_frame, short_frame
from robustcode.compression.options import Options


class Stream:
    """For one thread, and not to be used again after an exception. `Compressor` adds those guards.

    `text_bytes` is told how much text goes under each coding.
    """

    def __init__(self, options: Options, text_bytes: Counter[Coding] | None = None) -> None:
        self.text_bytes: Counter[Coding] = Counter() if text_bytes is None else text_bytes
        self.link = 0  # of the last frame that has begun, if that is a log frame
        self.longest_line = 0  # that `line` can take now
        self._options = options
        self._encoder: FrameEncoder | None = None
        self.owes_frame = True  # whether the next frame is written even if it is empty
        self._waiting = bytearray()

    def encode(self, data: bytes | memoryview, end: End = End.NONE) -> bytes:
        return join(self.records(data, end))

    def records(self, data: bytes | memoryview, end: End, *, is_log: bool = False) -> list[Record]:
        """What is ready of the frame. Some text always waits, so that the encoder can be told of an `end`.

        With `is_log`, a frame whose header goes out now is a log frame, unless it also ends now.
        """
        if not (data or (end and (self._encoder or self._waiting or self.owes_frame))):
            return []
        is_short = 0 < len(self._waiting) + len(data) <= longest_short_frame(self._options)
        if is_short and not (self._encoder or is_log or end == End.BLOCK):
            self._waiting += data
            self.link = 0
            if not end:
                return []
            whole, self._waiting, self.owes_frame = self._waiting, bytearray(), False
            return short_frame(self._options, memoryview(whole), self.text_bytes)
        encoder = self._encoder = self._encoder or FrameEncoder(self._options, self.text_bytes)
        encoder.is_log = is_log
        text = data if isinstance(data, memoryview) else memoryview(data)
        start = 0
        output: list[Record] = []
        while (ready := len(self._waiting) + len(text) - start - 1) >= encoder.unit:
            size = min(ready - ready % encoder.unit, self._options.sizes.window)
            stop = start + size - len(self._waiting)
            output += encoder.encode(self._take(text, start, stop), End.NONE)
            start = stop
        if end:
            self._encoder, self.owes_frame = None if end == End.FRAME else encoder, False
            output += encoder.encode(self._take(text, start, len(text)), end)
        else:
            self._waiting += text[start:]
        self.link = encoder.writer.records.link if encoder.writer else 0
        self.longest_line = encoder.longest_line if end == End.BLOCK else 0
        return output

    @property
    def is_busy(self) -> bool:
        """Whether threads have text of which nothing has come out yet."""
        return self._encoder is not None and self._encoder.is_busy

    def finished(self) -> bytes:
        """What threads have finished meanwhile. It does not wait, and it changes no byte of the frame."""
        return join(self._encoder.finished()) if self._encoder else b""

    def line(self, text: bytes) -> bytes:
        """A shorter way to flush a text of up to `longest_line` bytes. It gives one record."""
        assert self._encoder
        return self._encoder.line(text)

    def _take(self, text: memoryview, start: int, stop: int) -> memoryview:
        """What waits, and a slice of the text. The caller may reuse its buffer while a thread reads this."""
        if not self._waiting and isinstance(text.obj, bytes):
            return text[start:stop]
        taken, self._waiting = self._waiting, bytearray()
        taken += text[start:stop]
        return memoryview(taken)


def preload(options: Options) -> None:
    """Load what a frame may need. A file may end while Python shuts down, too late to load it."""
    if options.table is None or options.allows_model or options.lines:
        _preload()


@cache
def _preload() -> None:
    primer()
    adaptive.preload()
    Table.builtin(NEWEST_BUILTIN).encode(b"")
