"""Finding the voids that take back some bytes of a file. They stand later, so this looks ahead."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from robustcode.codec.frames import log
from robustcode.codec.frames.block import checksum
from robustcode.codec.wire import BufferCursor, Cursor
from robustcode.errors import Error

NEAR, FAR = 1 << 16, 8 << 20  # how far to look. The second is more than any one write.
_TRIES = 32  # only the nearest voids count
_MAGIC = re.compile(re.escape(log.VOID_MAGIC))


class Voids:
    """As a reader moves on, each part of the file is searched once. The methods move the cursor."""

    def __init__(self) -> None:
        self.frames: set[int] = set()  # the ids of those that have a void
        self._found: list[tuple[int, log.Void]] = []  # with their positions
        self.due = 0  # from this position on, a reader should look again
        self._start = self._end = 0  # of the part that has been searched

    def look(self, cursor: Cursor, start: int, reach: int, *, wait: bool = False) -> None:
        """Unless it may `wait`, it takes from a pipe only what is there."""
        if not self._start <= start <= self._end:
            self._found, self._start, self._end = [], start, start
        if start + reach <= self._end:
            self.due = self._end - reach
            return
        begin, size = self._end, start + 2 * reach - self._end
        data = cursor.at(begin, size) if wait else cursor.at_hand(begin, size)
        self._end += max(len(data) - log.VOID_BYTES + 1, 0)
        self.due = self._end - reach * (len(data) == size)
        for match in _MAGIC.finditer(data):
            with suppress(Error):
                void = log.read_void(BufferCursor(data[match.start() : match.start() + log.VOID_BYTES]))
                self._found.append((begin + match.start(), void))
                self.frames.add(log.id_of(void.link))

    def end_within(self, cursor: Cursor, start: int, ends: range) -> int | None:
        """One of the `ends`, if a single void takes back the bytes from `start` up to there."""
        voids = (void for _, void in self._nearest(start) if start + void.size in ends)
        return next((start + void.size for void in voids if _holds(cursor, start, void)), None)

    def ends(self, cursor: Cursor, start: int) -> Iterator[int]:
        """Each position such that voids take back all the bytes from `start` up to it."""
        ends = [start]
        for begin in islice(ends, _TRIES):  # which grow meanwhile
            for position, void in self._nearest(start):
                end = begin + void.size
                if end <= position and end not in ends and _holds(cursor, begin, void):
                    ends.append(end)
                    yield end

    def start_before(self, cursor: Cursor, end: int, least: int) -> int:
        """Of the bytes up to `end` that a void takes back, if it is after `least`. Otherwise `end`."""
        starts = ((end - void.size, void) for _, void in self._nearest(end))
        return next((start for start, void in starts if start > least and _holds(cursor, start, void)), end)

    def _nearest(self, position: int) -> list[tuple[int, log.Void]]:
        first = bisect_left(self._found, position, key=lambda found: found[0])
        return self._found[first : first + _TRIES]


def _holds(cursor: Cursor, start: int, void: log.Void) -> bool:
    return void.size > 0 and checksum(cursor.at_hand(start, void.size), 0) == void.check
