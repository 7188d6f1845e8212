"""`Compressor`: it gathers text, and hands it to the encoder that its options call for."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Literal

from robustcode.codec.frames import sink
from robustcode.codec.frames.fields import Coding, Totals
from robustcode.codec.frames.pipeline import check_threads
from robustcode.codec.frames.writer import Output
from robustcode.codec.frames.zstd import primer
from robustcode.codec.table import Table, check_table
from robustcode.codec.tables import NEWEST_BUILTIN
from robustcode.codec.wire import byte_view
from robustcode.compression.automatic import AutomaticEncoder
from robustcode.compression.encoder import WINDOW_BYTES, End, FrameEncoder, TableEncoder, coder_for
from robustcode.compression.levels import effort_of
from robustcode.errors import Error

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class Compressor:
    """Turns text into one frame, piece by piece. After a frame has ended, the next text starts another.

    With no `table`, each block gets the built-in table, a table fitted to the text, or zstd, and `level`
    (1 to 9) trades time for size. A `table`, or `fit=True`, gives prefix codes alone. A table goes into the
    frame unless it is built in; `embed` overrules that.

    The bytes depend on the text and on where it was flushed, not on how it was cut or on `threads`.
    """

    FLUSH_BLOCK = sink.FLUSH_BLOCK
    FLUSH_FRAME = sink.FLUSH_FRAME

    def __init__(
        self,
        table: Table | None = None,
        *,
        level: int | None = None,
        embed: bool | None = None,
        fit: bool = False,
        threads: int = 1,
        lookup: Literal["direct", "bst"] = "direct",
    ) -> None:
        check_table(table)
        if fit and table:
            raise ValueError("give a table or fit=True, not both")
        if fit and embed is False:
            raise ValueError("a fitted table exists nowhere else, so it must be embedded")
        if lookup not in ("direct", "bst") or (lookup == "bst" and not table):
            raise ValueError('lookup must be "direct", or "bst" with a table that has an index')
        check_threads(threads)
        effort = effort_of(level)
        self._table = table
        self._text_bytes: Counter[Coding] = Counter()  # under each coding, in all that was returned
        self._new_encoder: Callable[[], FrameEncoder]
        if table or fit:
            given = (table, coder_for(table, lookup)) if table else None
            self._new_encoder = partial(TableEncoder, given, effort, embed, threads, self._text_bytes)
        else:
            self._new_encoder = partial(AutomaticEncoder, effort, embed, threads, self._text_bytes)
        self._encoder: FrameEncoder | None = self._new_encoder()  # None after a frame has ended
        self._waiting = bytearray()
        self._lock = threading.RLock()
        self._sound = True

    def compress(self, data: ReadableBuffer) -> bytes:
        """Take more text, and return whatever of the frame is ready."""
        with byte_view(data) as text:
            return self._output(self._write, text)

    def flush(self, mode: int = FLUSH_FRAME) -> bytes:
        """End the frame, or with FLUSH_BLOCK only make all the text so far decodable."""
        if mode not in (self.FLUSH_BLOCK, self.FLUSH_FRAME):
            raise ValueError("mode must be Compressor.FLUSH_BLOCK or Compressor.FLUSH_FRAME")
        return self._output(self._flush, End.FRAME if mode == self.FLUSH_FRAME else End.BLOCK)

    def _output(self, step: Callable[..., Output], argument: object) -> bytes:
        """A step that is cut short loses text, and the frame must then never end as if it were whole."""
        with self._lock:
            if not self._sound:
                raise Error("an earlier call was cut short")
            self._sound = False
            output = b"".join(step(argument))
            self._sound = True
            return output

    def _write(self, text: memoryview, last: bool = False) -> Output:
        """Some text always waits, so that the encoder can be told when it is the `last`."""
        if not (text or last):
            return []
        encoder = self._encoder = self._encoder or self._new_encoder()
        output, start = encoder.begin(), 0
        while (ready := len(self._waiting) + len(text) - start - 1) >= encoder.unit:
            stop = start + min(ready - ready % encoder.unit, WINDOW_BYTES) - len(self._waiting)
            output += encoder.encode(self._take(text, start, stop), End.NONE)
            start = stop
        if last:
            return output + encoder.encode(self._take(text, start, len(text)), End.FRAME)
        self._waiting += text[start:]
        return output

    def _take(self, text: memoryview, start: int, stop: int) -> memoryview:
        """What waits, and a slice of the text. The caller may reuse its buffer while a thread reads this."""
        if not self._waiting and isinstance(text.obj, bytes):
            return text[start:stop]
        taken, self._waiting = self._waiting, bytearray()
        taken += text[start:stop]
        return memoryview(taken)

    def _flush(self, end: End) -> Output:
        encoder, self._encoder = self._encoder, None if end == End.FRAME else self._encoder
        return encoder.encode(self._take(memoryview(b""), 0, 0), end) if encoder else []

    def _totals(self) -> Totals | None:
        """Of what has been returned of a frame that has not ended."""
        return self._encoder.writer.totals if self._encoder and self._encoder.writer else None

    def _preload(self) -> None:
        """Load what a frame may need. A file may end while Python shuts down, too late to load it."""
        if self._table is None:
            primer()
            Table.builtin(NEWEST_BUILTIN).encode(b"")


def compress(
    data: ReadableBuffer,
    table: Table | None = None,
    *,
    level: int | None = None,
    embed: bool | None = None,
    fit: bool = False,
    threads: int = 1,
) -> bytes:
    """One whole frame. The options are those of `Compressor`."""
    compressor = Compressor(table, level=level, embed=embed, fit=fit, threads=threads)
    with byte_view(data) as text:
        return b"".join(compressor._write(text, last=True))
