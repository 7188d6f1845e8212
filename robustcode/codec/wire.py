"""Fields as they lie in a file: varints, little-endian integers and runs of bytes."""

from typing import TYPE_CHECKING

from robustcode.errors import CorruptError, TruncatedError, VersionError

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

    Buffer = ReadableBuffer
else:
    Buffer = bytes | bytearray | memoryview  # or any other; Python 3.11 has no name for them all

_VARINT_SHIFTS = tuple(range(0, 63, 7))  # it has at most 9 bytes


def varint(value: int) -> bytes:
    """Seven bits per byte, lowest first; the top bit says that more follow."""
    if value < 0x80:
        return value.to_bytes()
    out = []
    while value >= 0x80:
        out.append(value & 0x7F | 0x80)
        value >>= 7
    out.append(value)
    return bytes(out)


def byte_view(data: Buffer) -> memoryview:
    """Any buffer as a flat run of bytes, copied only if it has gaps."""
    if isinstance(data, str):
        raise TypeError("bytes are needed, not str; for a text, pass text.encode()")
    try:
        view = memoryview(data)
    except TypeError:
        raise TypeError(f"bytes are needed, not {type(data).__name__}") from None
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())


class Stalled(Exception):
    """A pipe has no more bytes for now. See `Cursor.mark`."""


class Cursor:
    """Reads fields in order, and raises `TruncatedError` when the bytes run out."""

    position: int

    def take(self, size: int) -> bytes | memoryview:
        raise NotImplementedError

    def peek(self) -> memoryview:
        """Some of the next bytes, and none only at the end."""
        raise NotImplementedError

    def ahead(self, size: int) -> bytes | memoryview:
        """The next `size` bytes, or all that are left. The cursor stays where it is."""
        raise NotImplementedError

    def at(self, position: int, size: int) -> bytes | memoryview:
        """The same, after moving to the position."""
        self.position = position
        return self.ahead(size)

    def at_hand(self, position: int, size: int) -> bytes | memoryview:
        """The same, but only as much as needs no waiting for a pipe."""
        return self.at(position, size)

    def at_end(self) -> bool:
        return not self.peek()

    def mark(self, patience: float | None) -> None:
        """If a pipe keeps the reader waiting so many seconds in all, come back here and raise `Stalled`."""

    def release(self, position: int) -> None:
        """The cursor will not go back further than this, so a pipe's earlier bytes need not be kept."""

    def skip(self, size: int) -> None:
        self.take(size)

    def byte(self) -> int:
        return self.take(1)[0]

    def integer(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def varint(self) -> int:
        value = 0
        for shift in _VARINT_SHIFTS:
            byte = self.byte()
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                return value
        raise CorruptError("damaged: a number does not end")

    def preamble(self, magic: bytes, complaint: str, newest: int) -> int:
        """Check the magic that opens a table or a frame, and return the version that follows it."""
        # Byte by byte, so that short junk is called junk and not a truncated file.
        for byte in magic:
            if self.byte() != byte:
                raise CorruptError(complaint)
        version = self.byte()
        if not 1 <= version <= newest:
            raise VersionError(f"written in format version {version}; this robustcode reads up to {newest}")
        return version


def truncated() -> TruncatedError:
    return TruncatedError("truncated: the data ends too early")


class BufferCursor(Cursor):
    def __init__(self, data: Buffer) -> None:
        self._data = byte_view(data)
        self.position = 0

    def take(self, size: int) -> memoryview:
        start, end = self.position, self.position + size
        if end > len(self._data):
            raise truncated()
        self.position = end
        return self._data[start:end]

    def byte(self) -> int:
        try:
            byte = self._data[self.position]
        except IndexError:
            raise truncated() from None
        self.position += 1
        return byte

    def rest(self) -> memoryview:
        return self.take(len(self._data) - self.position)

    def peek(self) -> memoryview:
        return self._data[self.position :]

    def ahead(self, size: int) -> memoryview:
        return self._data[self.position : self.position + size]
