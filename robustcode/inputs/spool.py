"""Reading a pipe or a generator more than once, as if it were a file."""

import tempfile
import threading
import weakref
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise, starmap


class Spool:
    """Blocks of bytes, kept in a nameless temporary file so that they can be read again."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the spool)
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)
        self._edges = list(accumulate(map(self._file.write, blocks), initial=0))

    def blocks(self) -> Iterator[bytes]:
        return starmap(self._read, pairwise(self._edges))

    def _read(self, start: int, end: int) -> bytes:
        with self._lock:
            self._file.seek(start)
            return self._file.read(end - start)

    def __reduce__(self) -> tuple[type["Spool"], tuple[list[bytes]]]:
        return Spool, (list(self.blocks()),)  # another process cannot reach the file
