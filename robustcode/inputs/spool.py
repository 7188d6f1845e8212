"""Reading a pipe more than once, as if it were a file."""

import io
import shutil
import tempfile
import threading
import weakref
from pathlib import Path
from typing import Any, BinaryIO


class Spool:
    """The contents of a pipe, kept in a nameless temporary file so that they can be read again."""

    def __init__(self, pipe: BinaryIO) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the spool)
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)
        shutil.copyfileobj(pipe, self._file)

    def read_at(self, offset: int, size: int) -> bytes:
        with self._lock:
            self._file.seek(offset)
            return self._file.read(size)

    def __reduce__(self) -> tuple[type[bytes], tuple[bytes]]:
        return bytes, (self.read_at(0, -1),)  # another process cannot reach the file


class _SpoolReader(io.RawIOBase):
    """One reader's own position in a spool."""

    def __init__(self, spool: Spool) -> None:
        self._spool, self._offset = spool, 0

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._offset

    def readinto(self, buffer: Any) -> int:
        data = self._spool.read_at(self._offset, len(buffer))
        buffer[: len(data)] = data
        self._offset += len(data)
        return len(data)


def open_content(content: bytes | Path | Spool) -> io.BufferedReader:
    if isinstance(content, Path):
        return content.open("rb")
    raw: Any = _SpoolReader(content) if isinstance(content, Spool) else io.BytesIO(content)
    return io.BufferedReader(raw)
