"""The index of one file, which says where each block lies and which lines it holds.

A file may have a record for every line. So records stay packed, and entries stay in a file on disk.
"""

import struct
from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from robustcode.codec.frames.block import checksum
from robustcode.codec.frames.index import ENTRY, Count, Entry, damaged
from robustcode.lines.source import Source

_FEEDS = Entry._fields.index("feeds")
RECORD = struct.Struct("<QQIIIB?")


class Record(NamedTuple):
    """A part of the index. It lists up to 1,024 blocks, or is a **stretch**: some text without an index."""

    origin: int  # in the file; the positions in its entries count from here
    position: int  # of its entries; or of the stretch, in the file's text
    size: int  # of the same
    digest: int  # of the same
    feeds: int
    flags: int
    is_stretch: bool = False


@dataclass(slots=True)
class Listing:
    """What the index says of one block of lines, or of a stretch."""

    first: int  # the line that it starts in, which is the number of line feeds before it
    last: int  # the line that it ends in
    record: Record
    entry: Entry | None = None  # a stretch has none
    after: int = 0  # the block starts no earlier in the file


class Index:
    def __init__(self, records: bytes | bytearray, entries: bytes | None) -> None:
        """If `entries` is given, the records' positions count in that, and not in the file."""
        self._records, self._entries = records, entries
        self._firsts, count = array("Q", [0]), Count()  # the line that each record starts in
        for record in self.records():
            count = count.then(Count(record.feeds, record.flags))
            self._firsts.append(count.feeds)
        self.length = count.lines

    def __reduce__(self) -> tuple[Any, ...]:
        return Index, (bytes(self._records), self._entries)

    def records(self) -> Iterator[Record]:
        return map(Record._make, RECORD.iter_unpack(self._records))

    def read_entries(self, record: Record, source: Source) -> bytes:
        if self._entries is None:
            entries = source.read_exactly(record.position, record.size)
        else:
            entries = self._entries[record.position : record.position + record.size]
        if checksum(entries, 0) != record.digest:
            raise damaged()
        return entries

    def listings_from(self, line: int, base: int, entries_of: Callable[[Record], bytes]) -> Iterator[Listing]:
        """From the first that holds some of this line, to the file's last. Its first line is `base`."""
        start = bisect_left(self._firsts, line - base, lo=1) - 1
        for number in range(start, len(self._firsts) - 1):
            record = Record._make(RECORD.unpack_from(self._records, number * RECORD.size))
            first = base + self._firsts[number]
            if record.is_stretch:
                yield Listing(first, first + record.feeds, record)
            else:
                yield from _listings(record, entries_of(record), first, line)


def _listings(record: Record, entries: bytes, base: int, line: int) -> Iterator[Listing]:
    """Those of one record, which starts in the line `base`. Only the entries that are needed are unpacked."""

    def last_line(place: int) -> int:
        feeds: int = ENTRY.unpack_from(entries, place)[_FEEDS]
        return base + feeds

    places = range(0, len(entries), ENTRY.size)
    start = bisect_left(places, line, key=last_line)
    before = Entry._make(ENTRY.unpack_from(entries, places[start - 1])) if start else Entry(0, 0, 0, 0, 0)
    for place in places[start:]:
        entry = Entry._make(ENTRY.unpack_from(entries, place))
        yield Listing(base + before.feeds, base + entry.feeds, record, entry, record.origin + before.end)
        before = entry
