"""The index of a file, which says where each block lies and which lines it holds.

The file stores it as records, whose footers lead from the file's end to its start. To open it, only those
footers are read. Where they do not lead there, as after padding, a hop over all the blocks gives the same.
"""

from __future__ import annotations

import io
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import IO, cast

from robustcode.codec.frames import fields, index
from robustcode.codec.frames.block import checksum
from robustcode.codec.frames.gaps import describe
from robustcode.codec.frames.hops import hops
from robustcode.codec.frames.index import ENTRY, Count, Entries, Entry, Footer
from robustcode.codec.frames.reader import FrameReader
from robustcode.errors import CorruptError, InputError, TruncatedError, warn
from robustcode.files.cursor import FileCursor
from robustcode.lines.source import Source

_IF_NO_INDEX = "To make one, run `robustcode -dc OLD.rhc | robustcode --lines > NEW.rhc`"
_IF_NO_FRAME = "to make one with an index of lines, run `robustcode --lines FILE` on the plain text"
_IF_NO_END = 'If it is being written, close it first. If its writer was killed, open it with "a" and close it'

_FEEDS = Entry._fields.index("feeds")


@dataclass(frozen=True, slots=True)
class Record:
    """A part of the index. It lists up to 1,024 blocks."""

    origin: int  # in the file; the positions in its entries count from here
    count: Count
    digest: int  # of its entries
    read_entries: Callable[[], bytes]


@dataclass(slots=True)
class Listing:
    """What the index says of one block."""

    entry: Entry
    origin: int  # of its record
    first: int  # the line that the block starts in, which is the number of line feeds before it
    last: int  # the line that it ends in


class Index:
    def __init__(self, source: Source) -> None:
        self._records = _find_records(source)
        counts = list(accumulate((record.count for record in self._records), Count.then, initial=Count()))
        self._firsts = [count.feeds for count in counts]  # the line that each record starts in
        self.count = counts[-1]
        # Tells this text from another that was later saved under the same name.
        self.digest = checksum(b"".join(record.digest.to_bytes(4) for record in self._records), 0)

    def listings_from(self, line: int, cache: dict[int, bytes]) -> Iterator[Listing]:
        """From the first block that holds some of this line, to the last of the file.

        `cache` keeps the entries of the records that have been read.
        """
        start = bisect_left(self._firsts, line, lo=1) - 1
        for number in range(start, len(self._records)):
            record = self._records[number]
            if number not in cache:
                cache[number] = record.read_entries()
            yield from _listings(cache[number], record.origin, self._firsts[number], line)


def _listings(entries: bytes, origin: int, base: int, line: int) -> Iterator[Listing]:
    """Those of one record, which starts in the line `base`. Only the entries that are needed are unpacked."""

    def last_line(place: int) -> int:
        feeds: int = ENTRY.unpack_from(entries, place)[_FEEDS]
        return base + feeds

    places = range(0, len(entries), ENTRY.size)
    for place in places[bisect_left(places, line, key=last_line) :]:
        entry = Entry._make(ENTRY.unpack_from(entries, place))
        first = last_line(place - ENTRY.size) if place else base
        yield Listing(entry, origin, first, base + entry.feeds)


def _find_records(source: Source) -> list[Record]:
    try:
        return _follow_footers(source) or _hop_over_blocks(source)
    except TruncatedError as error:
        raise TruncatedError(f"{error}. {_IF_NO_END}") from None
    except CorruptError as error:
        if str(error) == fields.NOT_A_FRAME:
            raise CorruptError(f"{error}; {_IF_NO_FRAME}") from None
        raise


def _follow_footers(source: Source) -> list[Record]:
    """Nothing, unless they lead from frame to frame, and exactly to the start of the file."""
    records = []
    end = source.size
    frame = None  # where the frame starts that `end` lies in; None if a frame ends there
    while end:
        footer = _footer_before(source, end, ends_frame=frame is None)
        if not footer:
            return []
        position = end - footer.closing - footer.record_bytes
        origin = position - footer.start
        if origin < 0 or frame not in (None, origin) or footer.previous >= footer.start:
            return []
        # If another writer has come between the records of a frame, its positions no longer hold.
        if not footer.previous and source.read_exactly(origin, len(fields.MAGIC)) != fields.MAGIC:
            return []
        read_entries = partial(_read_entries, source, position, footer)
        records.append(Record(origin, Count().then(footer), footer.digest, read_entries))
        end = origin + footer.previous
        frame = origin if footer.previous else None
    return records[::-1]


def _footer_before(source: Source, end: int, *, ends_frame: bool) -> Footer | None:
    """An end mark follows the last footer of a frame, and nothing follows the others."""
    size = min(end, index.FOOTER_BYTES + (fields.LONGEST_END_MARK if ends_frame else 0))
    sealed, magic, end_mark = source.read_exactly(end - size, size).rpartition(index.MAGIC)
    footer = index.read_footer(sealed + magic)
    if footer and footer.closing == len(end_mark) and bool(end_mark) == ends_frame:
        return footer
    return None


def _read_entries(source: Source, position: int, footer: Footer) -> bytes:
    record = source.read_exactly(position, footer.record_bytes)
    if index.read_footer(record) != footer:  # the file has changed since it was opened
        raise index.damaged()
    return index.read_entries(record)


def _hop_over_blocks(source: Source) -> list[Record]:
    """For a file with padding, or that had a killed writer or several at once. It also finds any damage."""
    cursor = FileCursor(cast(IO[bytes], _Stream(source)))
    reader = FrameReader()
    gathered = [Entries()]
    for _, end, header, block in hops(reader, cursor):
        if header and block:
            if not block.coding.trailer:
                subject = "a part of it has" if gathered[0] else "has"
                raise InputError(f"{subject} no index of lines. {_IF_NO_INDEX}")
            if len(gathered[-1]) == index.MAX_ENTRIES:
                gathered.append(Entries())
            gathered[-1].add(block, end, header.table_place, header.named)
    if note := describe(reader.all_gaps()):
        warn(f"{source.address}: {note}")
    return [
        Record(0, entries.count, checksum(bytes(entries.data), 0), partial(bytes, entries.data))
        for entries in gathered
    ]


class _Stream(io.RawIOBase):
    """A source as a file with a position of its own, which is what a cursor reads."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._position = 0

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        self._position = offset + (0, self._position, self._source.size)[whence]
        return self._position

    def read(self, size: int = -1, /) -> bytes:
        start = min(self._position, self._source.size)
        self._position = min(start + size, self._source.size)
        return self._source.read_exactly(start, self._position - start)
