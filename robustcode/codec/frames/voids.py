"""Finding the voids that take back some bytes of a file. They stand later, so this looks ahead."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from robustcode.codec.frames import log
from robustcode.codec.frames.block import checksum
from robustcode.codec.wire import Cursor
from robustcode.errors import Error

_REACH = 8 << 20  # more than any one write
_TRIES = 32  # only the nearest voids count
_MAGIC = re.compile(re.escape(log.VOID_MAGIC))


class Voids:
    """Each part of the file is searched once, however often it is asked."""

    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._found: list[tuple[int, log.Void]] = []  # with their positions
        self._searched = 0

    def ends(self, start: int) -> Iterator[int]:
        """Each position such that voids take back all the bytes from `start` up to it."""
        if self._searched < start + _REACH:
            self._search(max(self._searched, start), start + 2 * _REACH)
        nearest = bisect_left(self._found, start, key=lambda found: found[0])
        ends = [start]
        for begin in islice(ends, _TRIES):  # which grow meanwhile
            for position, (_, size, check) in self._found[nearest : nearest + _TRIES]:
                is_new = begin + size <= position and begin + size not in ends
                if is_new and checksum(self._cursor.at(begin, size), 0) == check:
                    ends.append(begin + size)
                    yield begin + size

    def _search(self, start: int, end: int) -> None:
        data = self._cursor.at(start, end - start)
        self._searched = start + max(len(data) - log.VOID_BYTES + 1, 0)
        for match in _MAGIC.finditer(data):
            self._cursor.position = position = start + match.start()
            if position < self._searched:
                with suppress(Error):
                    self._found.append((position, log.read_void(self._cursor)))
