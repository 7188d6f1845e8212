"""`compress` and `Compressor`, as programs see them."""

from robustcode import hooks
from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables, writing_table
from robustcode.codec.wire import Buffer, byte_view
from robustcode.compression.encoder import End
from robustcode.compression.options import Lookup, Options
from robustcode.compression.stream import Stream
from robustcode.errors import Error


class Compressor:
    """Turns text into one frame, piece by piece. After a frame has ended, the next text starts another.

    With no `table`, each block gets the built-in table, a table fitted to the text, or zstd, and `level`
    (1 to 9) trades time for size. A `table`, or `fit=True`, gives prefix codes alone. In both cases, level 9
    adds a model that decodes as slowly as it encodes. The frame holds only the symbols of a table that its
    text uses, and names a built-in one. `embed=True` stores all of a table, and `embed=False` only its hash.
    `lines=True` adds the index that `Lines` needs. It gives prefix codes, or at level 9 primed messages.

    The bytes depend on the text and on where it was flushed, not on how it was cut or on `threads`.
    """

    FLUSH_BLOCK = End.BLOCK.value
    FLUSH_FRAME = End.FRAME.value

    def __init__(
        self,
        table: Table | Tables | None = None,
        *,
        level: int | None = None,
        embed: bool | None = None,
        fit: bool = False,
        threads: int = 1,
        lookup: Lookup = "direct",
        lines: bool = False,
    ) -> None:
        self._stream = Stream(
            Options(
                table=writing_table(table),
                level=level,
                embed=embed,
                fit=fit,
                lines=lines,
                lookup=lookup,
                threads=threads,
            )
        )
        self._lock = hooks.Lock()
        self._sound = True

    def compress(self, data: Buffer) -> bytes:
        """Take more text, and return whatever of the frame is ready."""
        with byte_view(data) as text:
            return self._encode(text, End.NONE)

    def flush(self, mode: int = FLUSH_FRAME) -> bytes:
        """End the frame, or with FLUSH_BLOCK only make all the text so far decodable."""
        if mode not in (self.FLUSH_BLOCK, self.FLUSH_FRAME):
            raise ValueError("mode must be Compressor.FLUSH_BLOCK or Compressor.FLUSH_FRAME")
        return self._encode(b"", End(mode))

    def _encode(self, text: bytes | memoryview, end: End) -> bytes:
        """A call that is cut short loses text, and the frame must then never end as if it were whole."""
        with self._lock:
            if not self._sound:
                raise Error("an earlier call was cut short")
            self._sound = False
            output = self._stream.encode(text, end)
            self._sound = True
            return output


def compress(
    data: Buffer,
    table: Table | Tables | None = None,
    *,
    level: int | None = None,
    embed: bool | None = None,
    fit: bool = False,
    threads: int = 1,
    lines: bool = False,
) -> bytes:
    """One whole frame. The options are those of `Compressor`."""
    stream = Stream(
        Options(table=writing_table(table), level=level, embed=embed, fit=fit, lines=lines, threads=threads)
    )
    with byte_view(data) as text:
        return stream.encode(text, End.FRAME)
