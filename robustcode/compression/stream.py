"""Text in, frames out: it gathers text, and hands it to the encoder that the options call for."""

from collections import Counter

from robustcode.codec.frames.block import Coding
from robustcode.codec.frames.codings import adaptive
from robustcode.codec.frames.codings.zstd import primer
from robustcode.codec.frames.fields import Totals
from robustcode.codec.table import Table, coder_of
from robustcode.codec.tables import NEWEST_BUILTIN
from robustcode.compression.adaptive import AdaptiveEncoder
from robustcode.compression.automatic import AutomaticEncoder
from robustcode.compression.encoder import End, FrameEncoder, TableEncoder
from robustcode.compression.levels import effort_of
from robustcode.compression.lines import LinesEncoder
from robustcode.compression.options import Options
from robustcode.errors import warn_once


class Stream:
    """For one thread, and not to be used again after an exception. `Compressor` adds those guards."""

    def __init__(self, options: Options) -> None:
        self.text_bytes: Counter[Coding] = Counter()  # under each coding, in all that was returned
        self._options = options
        self._encoder: FrameEncoder | None = self._new_encoder()  # None after a frame has ended
        self._waiting = bytearray()

    @property
    def totals(self) -> Totals | None:
        """Of what has been returned of a frame that has not ended."""
        return self._encoder.writer.totals if self._encoder and self._encoder.writer else None

    def encode(self, data: bytes | memoryview, end: End = End.NONE) -> bytes:
        """What is ready of the frame. Some text always waits, so that the encoder can be told of an `end`."""
        if not (data or (end and self._encoder)):
            return b""
        encoder = self._encoder = self._encoder or self._new_encoder()
        text, start = data if isinstance(data, memoryview) else memoryview(data), 0
        output = encoder.begin() if data else []
        while (ready := len(self._waiting) + len(text) - start - 1) >= encoder.unit:
            stop = start + min(ready - ready % encoder.unit, self._options.sizes.window) - len(self._waiting)
            output += encoder.encode(self._take(text, start, stop), End.NONE)
            start = stop
        if end:
            self._encoder = None if end == End.FRAME else encoder
            output += encoder.encode(self._take(text, start, len(text)), end)
        else:
            self._waiting += text[start:]
        return b"".join(output)

    def _new_encoder(self) -> FrameEncoder:
        if self._options.lines:
            return LinesEncoder(self._options, self.text_bytes)
        if self._options.table or self._options.fit:
            return TableEncoder(self._options, self.text_bytes)
        if effort_of(self._options.level).adaptive and not self._options.embed:  # which rules out v2
            if coder_of(Table.builtin(NEWEST_BUILTIN)).is_native:
                return AdaptiveEncoder(self._options, self.text_bytes)
            warn_once("without the C kernel, level 9 compresses no better than level 8")
        return AutomaticEncoder(self._options, self.text_bytes)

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
