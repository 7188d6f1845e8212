"""Text in, frames out. It gathers text until the encoder can take it, and starts each new frame."""

from collections import Counter

from robustcode.codec.frames.block import Coding
from robustcode.codec.frames.codings import adaptive
from robustcode.codec.frames.codings.zstd import primer
from robustcode.codec.frames.fields import Totals
from robustcode.codec.frames.writer import Output
from robustcode.codec.table import Table
from robustcode.codec.tables import NEWEST_BUILTIN
from robustcode.compression.encoder import End, FrameEncoder
from robustcode.compression.options import Options


class Stream:
    """For one thread, and not to be used again after an exception. `Compressor` adds those guards."""

    def __init__(self, options: Options) -> None:
        self.text_bytes: Counter[Coding] = Counter()  # under each coding, in all that was returned
        self._options = options
        # None after a frame has ended.
        self._encoder: FrameEncoder | None = FrameEncoder(options, self.text_bytes)
        self._waiting = bytearray()

    @property
    def totals(self) -> Totals | None:
        """Of what has been returned of a frame that has not ended."""
        return self._encoder.writer.totals if self._encoder and self._encoder.writer else None

    def encode(self, data: bytes | memoryview, end: End = End.NONE) -> bytes:
        """What is ready of the frame. Some text always waits, so that the encoder can be told of an `end`."""
        if not (data or (end and self._encoder)):
            return b""
        encoder = self._encoder = self._encoder or FrameEncoder(self._options, self.text_bytes)
        text = data if isinstance(data, memoryview) else memoryview(data)
        start = 0
        output: Output = []
        while (ready := len(self._waiting) + len(text) - start - 1) >= encoder.unit:
            size = min(ready - ready % encoder.unit, self._options.sizes.window)
            stop = start + size - len(self._waiting)
            output += encoder.encode(self._take(text, start, stop), End.NONE)
            start = stop
        if end:
            self._encoder = None if end == End.FRAME else encoder
            output += encoder.encode(self._take(text, start, len(text)), end)
        else:
            self._waiting += text[start:]
        return b"".join(output)

    def _take(self, text: memoryview, start: int, stop: int) -> memoryview:
        """What waits, and a slice of the text. The caller may reuse its buffer while a thread reads this."""
        if not self._waiting and isinstance(text.obj, bytes):
            return text[start:stop]
        taken, self._waiting = self._waiting, bytearray()
        taken += text[start:stop]
        return memoryview(taken)


def preload(options: Options) -> None:
    """Load what a frame may need. A file may end while Python shuts down, too late to load it."""
    if options.table is None:
        primer()
        adaptive.preload()
        Table.builtin(NEWEST_BUILTIN).encode(b"")
