"""The fields of a frame, read from a file or a pipe."""

import os
from typing import IO

from robustcode.codec.wire import Cursor, truncated

_READ_BYTES = 1 << 20


def can_seek(file: IO[bytes]) -> bool:
    """An object that cannot say is a stream."""
    try:
        return file.seekable()
    except (AttributeError, NotImplementedError, OSError, ValueError):
        return False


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
                raise truncated()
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
