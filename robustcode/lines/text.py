"""A file's text from any offset, for the parts that have no index. It seeks as `robustcode.open` does."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, cast

from robustcode import hooks
from robustcode.codec.frames.reader import FrameReader
from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables
from robustcode.compression.sizes import SIZES
from robustcode.errors import CorruptError
from robustcode.files.reader import RawReader
from robustcode.files.seeking import Starts
from robustcode.lines.source import Source

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_REQUEST_BYTES = 1 << 20

ReadText = Callable[[int, int], bytes]  # so many bytes, at an offset


class Text:
    """It remembers only where decoding can start. The decoders, which may be large, are in its readers."""

    def __init__(self, source: Source, table: Table | Tables | None) -> None:
        self._source = source
        self._starts = Starts(FrameReader(table), SIZES.batch)
        self._lock = hooks.Lock()

    def reader(self) -> ReadText:
        """It decodes on from its last read, if that is the shortest way. Gaps were reported on opening."""
        file = RawReader(stream_of(self._source), self._starts, report=lambda _: None)

        def read(offset: int, size: int) -> bytes:
            pieces = []
            with self._lock:
                file.seek(offset)
                while size:
                    if not (piece := file.next_piece(size)):
                        raise CorruptError("has less text than its blocks had when it was opened")
                    pieces.append(piece)
                    size -= len(piece)
            return b"".join(pieces)

        return read


def stream_of(source: Source) -> IO[bytes]:
    """A source as a file with a position of its own, which is what a cursor reads."""
    stream = _Stream(source)
    return io.BufferedReader(stream, _REQUEST_BYTES) if source.is_remote else cast(IO[bytes], stream)


class _Stream(io.RawIOBase):
    def __init__(self, source: Source) -> None:
        self._source = source
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        self._position = offset + (0, self._position, self._source.size)[whence]
        return self._position

    def read(self, size: int = -1, /) -> bytes:
        start = min(self._position, self._source.size)
        data = self._source.read_exactly(start, min(size, self._source.size - start))
        self._position += len(data)
        return data

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        view = memoryview(buffer)
        data = self.read(len(view))
        view[: len(data)] = data
        return len(data)
