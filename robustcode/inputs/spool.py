"""Reading a pipe more than once, as if it were a file."""

import shutil
import tempfile
import threading
import weakref
from collections.abc import Iterator
from typing import BinaryIO


class Spool:
    """The contents of a pipe, kept in a nameless temporary file so that they can be read again."""

    def __init__(self, pipe: BinaryIO) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the spool)
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)
        shutil.copyfileobj(pipe, self._file)

    def blocks(self, size: int) -> Iterator[bytes]:
        offset = 0  # each reader has its own
        while block := self._read_at(offset, size):
            offset += len(block)
            yield block

    def _read_at(self, offset: int, size: int) -> bytes:
        with self._lock:
            self._file.seek(offset)
            return self._file.read(size)

    def __reduce__(self) -> tuple[type[bytes], tuple[bytes]]:
        return bytes, (self._read_at(0, -1),)  # another process cannot reach the file
