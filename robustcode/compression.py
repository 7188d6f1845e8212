"""Writing frames, where the codec meets training: with no table given, one may be fitted to the text."""

from __future__ import annotations

import builtins
import io
import os
from collections.abc import Callable
from functools import partial
from typing import IO, TYPE_CHECKING, Any, Literal, cast, overload

from robustcode.codec.file import RawReader, Writer
from robustcode.codec.pipeline import check_threads
from robustcode.codec.reader import FrameReader
from robustcode.codec.table import Table, builtin_name
from robustcode.codec.wire import byte_view, can_seek
from robustcode.codec.writer import FrameWriter, Pieces, coder_for
from robustcode.errors import Error

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

# A stream's table is chosen on this much of its start.
HEAD_BYTES = 4 << 20
# No frame with a table in it is smaller than this.
_SMALLEST_FITTED_BYTES = 64


class Compressor:
    """Turns text into one frame, piece by piece. After a frame has ended, the next text starts another.

    With no `table` it takes the built-in table or one fitted to the text, whichever gives the smaller frame;
    `fit=True` always fits. A table goes into the header unless it is built in; `embed` overrules that.
    """

    FLUSH_BLOCK = 1
    FLUSH_FRAME = 2

    def __init__(
        self,
        table: Table | None = None,
        *,
        embed: bool | None = None,
        fit: bool = False,
        threads: int = 1,
        lookup: Literal["direct", "bst"] = "direct",
    ) -> None:
        if table is not None and not isinstance(table, Table):
            raise TypeError(f"table must be a robustcode.Table, not {type(table).__name__}")
        if fit and table:
            raise ValueError("give a table or fit=True, not both")
        if fit and embed is False:
            raise ValueError("a fitted table exists nowhere else, so it must be embedded")
        if lookup not in ("direct", "bst") or (lookup == "bst" and not table):
            raise ValueError('lookup must be "direct", or "bst" with a table that has an index')
        check_threads(threads)
        if table:
            coder_for(table, lookup)  # refuse now what cannot work later
        self._table = Table.builtin() if table is None and embed is False else table
        self._embed, self._fit = embed, fit
        self._new_writer = partial(FrameWriter, threads=threads, lookup=lookup)
        self._writer: FrameWriter | None = None
        self._head = bytearray()
        self._ended = False
        self._sound = True

    def compress(self, data: ReadableBuffer) -> bytes:
        """Take more text, and return whatever of the frame is ready."""
        return self._output(self._write, byte_view(data))

    def flush(self, mode: int = FLUSH_FRAME) -> bytes:
        """End the frame, or with FLUSH_BLOCK only make all the text so far decodable."""
        if mode not in (self.FLUSH_BLOCK, self.FLUSH_FRAME):
            raise ValueError("mode must be Compressor.FLUSH_BLOCK or Compressor.FLUSH_FRAME")
        return self._output(self._finish if mode == self.FLUSH_FRAME else self._end_block)

    def _output(self, step: Callable[..., Pieces], *text: memoryview) -> bytes:
        """A step that is cut short loses text, and the frame must then never end as if it were whole."""
        if not self._sound:
            raise Error("an earlier call was cut short")
        self._sound = False
        output = b"".join(step(*text))
        self._sound = True
        return output

    def _write(self, text: memoryview) -> Pieces:
        self._ended = self._ended and not text
        if self._ended:
            return []
        if self._writer is None and self._table:
            self._writer = self._writer_for(self._table)
        if self._writer:
            return self._writer.write(text)
        room = HEAD_BYTES - len(self._head)
        self._head += text[:room]
        if len(text) <= room:
            return []
        # The head is whole blocks, so this flush cuts none short.
        return self._choose(FrameWriter.flush) + self._write(text[room:])

    def _end_block(self) -> Pieces:
        if self._writer:
            return self._writer.flush()
        return self._choose(FrameWriter.flush) if self._head else []

    def _finish(self) -> Pieces:
        if self._ended:
            return []
        pieces = self._write(memoryview(b""))
        pieces += self._writer.finish() if self._writer else self._choose(FrameWriter.finish)
        self._writer, self._ended = None, True
        return pieces

    def _writer_for(self, table: Table) -> FrameWriter:
        embed = builtin_name(table.hash) is None if self._embed is None else self._embed
        return self._new_writer(embedded=table) if embed else self._new_writer(named=table)

    def _choose(self, end: Callable[[FrameWriter], Pieces]) -> Pieces:
        """Write the head under each table that is allowed, and go on with the one that did best."""
        head, self._head = bytes(self._head), bytearray()

        def trial(writer: FrameWriter) -> tuple[bytes, FrameWriter]:
            return b"".join(writer.write(memoryview(head)) + end(writer)), writer

        trials = [] if self._fit else [trial(self._writer_for(Table.builtin()))]
        if not trials or len(trials[0][0]) > _SMALLEST_FITTED_BYTES:
            from robustcode.training.fitting import fit_table

            # What follows the head may be in another language, and can then fall back on the built-in table.
            more = end is not FrameWriter.finish and not self._embed
            trials.append(
                trial(self._new_writer(embedded=fit_table(head), named=Table.builtin() if more else None))
            )
        output, self._writer = min(trials, key=lambda done: len(done[0]))
        return [output]


def compress(
    data: ReadableBuffer,
    table: Table | None = None,
    *,
    embed: bool | None = None,
    fit: bool = False,
    threads: int = 1,
) -> bytes:
    """One whole frame. The options are those of `Compressor`."""
    compressor = Compressor(table, embed=embed, fit=fit, threads=threads)
    return b"".join(compressor._write(byte_view(data)) + compressor._finish())


File = str | bytes | os.PathLike[str] | os.PathLike[bytes] | IO[bytes]


@overload
def open(file: File, mode: Literal["rt", "wt", "xt", "at"], **options: Any) -> io.TextIOWrapper: ...
@overload
def open(file: File, mode: str = "rb", **options: Any) -> io.BufferedIOBase: ...
def open(  # type: ignore[misc]
    file: File,
    mode: str = "rb",
    *,
    table: Table | None = None,
    embed: bool | None = None,
    fit: bool = False,
    max_size: int | None = None,
    threads: int = 1,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.BufferedIOBase | io.TextIOWrapper:
    """Open a `.rhc` by path or file object. `mode` is r, w, x or a, with b (the default) or t.

    Text is UTF-8 unless `encoding` says otherwise. A file object that was passed in is left open.
    """
    action, form = mode[:1], mode[1:]
    if action not in ("r", "w", "x", "a") or form not in ("", "b", "t"):
        raise ValueError(f"invalid mode: {mode!r}")
    if form != "t" and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline need a text mode")
    if action == "r" and (embed is not None or fit):
        raise ValueError("embed and fit are for writing")
    if action != "r" and max_size is not None:
        raise ValueError("max_size is for reading")
    # Every option is tried before the file is opened, which may empty it.
    check_threads(threads)
    wrap = partial(io.TextIOWrapper, encoding=encoding or "utf-8", errors=errors, newline=newline)
    wrap(io.BytesIO())
    codec = (
        FrameReader(table, max_size)
        if action == "r"
        else Compressor(table, embed=embed, fit=fit, threads=threads)
    )

    owned = isinstance(file, str | bytes | os.PathLike)
    if not owned and not hasattr(file, "read" if action == "r" else "write"):
        raise TypeError("file must be a path or a binary file object")
    raw = builtins.open(file, action + "b") if owned else file  # type: ignore[arg-type]  # noqa: SIM115
    raw = cast(IO[bytes], raw)
    if isinstance(codec, FrameReader):
        reader = io.BufferedReader(RawReader(raw, codec, owned=owned, threads=threads), 1 << 16)
        return wrap(reader) if form == "t" else reader
    writer = Writer(raw, codec, owned=owned)
    if form != "t":
        return writer
    return writer.as_text(wrap, continues=action == "a" and can_seek(raw) and raw.tell() > 0)
