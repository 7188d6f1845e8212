"""Fields as they lie in a file: varints, little-endian integers and runs of bytes."""

from __future__ import annotations

import os
from typing import IO, TYPE_CHECKING

from robustcode.errors import CorruptError, TruncatedError, VersionError

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_MAX_VARINT_BYTES = 9
_READ_BYTES = 1 << 20


def varint(value: int) -> bytes:
    """Seven bits a byte, lowest first; the top bit says that more follow."""
    out = bytearray()
    while value >= 0x80:
        out.append(value & 0x7F | 0x80)
        value >>= 7
    out.append(value)
    return bytes(out)


def byte_view(data: ReadableBuffer) -> memoryview:
    """Any buffer as a flat run of bytes, copied only if it has gaps."""
    if isinstance(data, str):
        raise TypeError("bytes are needed, not str; for a text, pass text.encode()")
    view = memoryview(data)
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())


def can_seek(file: IO[bytes]) -> bool:
    """An object that cannot say is a stream."""
    try:
        return file.seekable()
    except (AttributeError, NotImplementedError, OSError, ValueError):
        return False


class Cursor:
    """Reads fields in order, and raises `TruncatedError` when the bytes run out."""

    position: int

    def take(self, size: int) -> bytes | memoryview:
        raise NotImplementedError

    def at_end(self) -> bool:
        raise NotImplementedError

    def skip(self, size: int) -> None:
        self.take(size)

    def integer(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def varint(self) -> int:
        value = 0
        for shift in range(0, 7 * _MAX_VARINT_BYTES, 7):
            byte = self.take(1)[0]
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                return value
        raise CorruptError("damaged: a number does not end")

    def preamble(self, magic: bytes, complaint: str, newest: int) -> int:
        """Check the magic that opens a table or a frame, and return the version that follows it."""
        # Byte by byte, so that short junk is called junk and not a truncated file.
        if any(self.take(1)[0] != byte for byte in magic):
            raise CorruptError(complaint)
        version = self.integer(1)
        if not 1 <= version <= newest:
            raise VersionError(f"written in format version {version}; this robustcode reads up to {newest}")
        return version


def _truncated() -> TruncatedError:
    return TruncatedError("truncated: the data ends too early")


class BufferCursor(Cursor):
    def __init__(self, data: ReadableBuffer) -> None:
        self._data = byte_view(data)
        self.position = 0

    def take(self, size: int) -> memoryview:
        start, end = self.position, self.position + size
        if end > len(self._data):
            raise _truncated()
        self.position = end
        return self._data[start:end]

    def rest(self) -> memoryview:
        return self.take(len(self._data) - self.position)

    def at_end(self) -> bool:
        return self.position == len(self._data)


class FileCursor(Cursor):
    """`position` counts from where the file stood when the cursor was made."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._ahead = b""
        self.position = 0
        self.seekable = can_seek(file)

    def take(self, size: int) -> bytes:
        pieces, self._ahead = [self._ahead[:size]], self._ahead[size:]
        missing = size - len(pieces[0])
        while missing:
            # In pieces, since `size` comes from a header and the file may not hold that much.
            piece = self._read(min(missing, _READ_BYTES))
            self.position += len(piece)
            if not piece:
                raise _truncated()
            pieces.append(piece)
            missing -= len(piece)
        self.position += len(pieces[0])
        return b"".join(pieces)

    def skip(self, size: int) -> None:
        if self.seekable:
            self.move_to(self.position + size)
        else:
            self.take(size)

    def move_to(self, position: int) -> None:
        self._file.seek(position - self.position - len(self._ahead), os.SEEK_CUR)
        self._ahead = b""
        self.position = position

    def size(self) -> int:
        """The position of the end of a file that can seek."""
        here = self._file.tell()
        end = self._file.seek(0, os.SEEK_END)
        self._file.seek(here)
        return self.position + len(self._ahead) + end - here

    def at_end(self) -> bool:
        self._ahead = self._ahead or self._read(1)
        return not self._ahead

    def _read(self, size: int) -> bytes:
        piece: bytes | None = self._file.read(size)
        if piece is None:
            raise BlockingIOError("the file is not ready to be read")
        if isinstance(piece, str):
            raise TypeError("the file must be opened in binary mode")
        return piece
