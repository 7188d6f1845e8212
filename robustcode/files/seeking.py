"""Finding where in a file some byte of its text can be decoded from, and how long the text is."""

from bisect import bisect_right
from typing import NamedTuple

from robustcode.codec.frames.hops import hops
from robustcode.codec.frames.reader import FrameReader, Place
from robustcode.codec.wire import Cursor

# A start keeps the payloads of the open log frames. So those starts lie this share of the text apart.
_LOG_SPACING = 1 / 16


class Start(NamedTuple):
    """Reading can begin here, with a copy of the reader."""

    position: int
    reader: FrameReader

    @property
    def offset(self) -> int:
        return self.reader.state.offset


class Starts:
    """It hops over the blocks once, and remembers a start for each `spacing` bytes of text."""

    def __init__(self, reader: FrameReader, spacing: int) -> None:
        self.spacing = spacing
        self._starts = [Start(0, reader.copy())]
        self._end = self._starts[0]  # as it was last seen

    def new_reader(self) -> FrameReader:
        """For the start of the file."""
        return self._starts[0].reader.copy()

    def before(self, offset: int, cursor: Cursor) -> Start:
        """The last start up to this offset. The cursor stays where it is, if there is no error."""
        known = self._starts[bisect_right(self._starts, offset, key=lambda start: start.offset) - 1]
        if known.offset <= self._end.offset <= offset:
            known = self._end
        reader, resume_at = known.reader.copy(), cursor.position
        cursor.position = known.position
        start = self._hop(reader, cursor, offset)
        cursor.position = resume_at
        return start

    def _hop(self, reader: FrameReader, cursor: Cursor, offset: int) -> Start:
        last: Place | None = None
        for place, _, _, block in hops(reader, cursor):
            if block is None:
                continue
            if block.sealed or not block.continues:
                last = place
                spacing = max(self.spacing, _LOG_SPACING * place.state.offset * bool(reader.logs))
                if place.state.offset >= self._starts[-1].offset + spacing:
                    self._starts.append(_start_at(place, reader))
            if last and place.state.offset + block.size > offset:
                return _start_at(last, reader)
        self._end = Start(cursor.position, reader)
        return self._end


def _start_at(place: Place, reader: FrameReader) -> Start:
    reader = reader.copy()
    return Start(reader.go_back(place), reader)
