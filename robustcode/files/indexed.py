"""A file with an index of lines, open for reading at any position. It finds the blocks that hold a line.

Threads and forked processes share it with no lock: nothing here moves the file's position, and whatever
is cached is whole before it can be found.
"""

from __future__ import annotations

import io
import os
import stat
import threading
import weakref
from bisect import bisect_left, insort
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import Any, NamedTuple

from robustcode.codec.frames import index
from robustcode.codec.frames.codings import lines
from robustcode.codec.frames.codings.lines import TRAILER_BYTES
from robustcode.codec.frames.index import ENTRY, Count, Entry
from robustcode.codec.frames.reader import embedded_table, named_table
from robustcode.codec.table import Table, coder_of
from robustcode.errors import CorruptError, InputError, TruncatedError
from robustcode.files.index import find_sections

_CACHE_BYTES = 128 << 20  # when what is cached comes to about this, it is all dropped
_BLOCK_BYTES, _TABLE_GROWTH = 600, 30  # a block's objects; and a loaded table's size over its bytes


class LineBlock(NamedTuple):
    """A block that has been looked up. It holds the lines from `first` to `last`, and those two only in part."""

    first: int
    last: int
    group_lines: int
    directory: bytes
    position: int  # of its body
    seed: int
    decode_line: Callable[[bytes, int, int], bytes]
    share: int
    crlf: bool
    table: Table


class Cache:
    def __init__(self) -> None:
        self.firsts: list[int] = []  # the keys of `blocks`, ascending
        self.blocks: dict[int, tuple[Any, ...]] = {}  # a plain tuple is quicker to unpack than a LineBlock
        self.entries: dict[int, bytes] = {}
        self.tables: dict[tuple[int, int], Table] = {}
        self.size = 0


def _seek_and_read(descriptor: int, size: int, position: int, lock: Any = threading.Lock()) -> bytes:  # noqa: B008
    with lock:
        os.lseek(descriptor, position, os.SEEK_SET)
        return os.read(descriptor, size)


pread = getattr(os, "pread", _seek_and_read)  # Windows lacks it, but has no fork either


class IndexedFile:
    def __init__(self, path: str, table: Table | None, identity: int | None = None) -> None:
        """`identity` is that of an earlier opening, whose lines these must still be."""
        self.cache, self._table = Cache(), table
        # Without O_NONBLOCK, to open a pipe would wait for its writer.
        self.descriptor = os.open(path, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0))
        self._close = weakref.finalize(self, os.close, self.descriptor)
        self._close.atexit = False  # an exit handler may still read
        try:
            if not stat.S_ISREG((status := os.fstat(self.descriptor)).st_mode):
                raise InputError("is not a regular file, so its lines cannot be read at any position")
            self._size = status.st_size
            self._sections = find_sections(io.FileIO(self.descriptor, closefd=False), self._size, self.read)
            counts = list(accumulate((s.count for s in self._sections), Count.then, initial=Count()))
            self.count, self._feeds = counts[-1], [count.feeds for count in counts]
            self._path, self._identity = os.path.realpath(path), hash(tuple(s.digest for s in self._sections))
            if identity not in (None, self._identity):
                raise CorruptError("has changed since its lines were opened")
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.descriptor, self.cache = -1, Cache()
        self._close()

    def check_open(self) -> None:
        if self.descriptor < 0:
            raise ValueError("I/O operation on closed file")

    def __reduce__(self) -> tuple[Any, ...]:
        self.check_open()
        return IndexedFile, (self._path, self._table, self._identity)

    def read(self, position: int, size: int) -> bytes:
        self.check_open()
        if not 0 <= position <= position + size <= self._size:
            raise index.damaged()
        if len(data := pread(self.descriptor, size, position)) < size:
            raise TruncatedError("truncated: the file has become shorter since it was opened")
        return data

    def blocks(self, line: int) -> Iterator[LineBlock]:
        """From the first that holds some of this line, to the end of the file."""
        for number in range(bisect_left(self._feeds, line, 1) - 1, len(self._sections)):
            if self.cache.size > _CACHE_BYTES:
                self.cache = Cache()
            cache, section, base = self.cache, self._sections[number], self._feeds[number]
            if (entries := cache.entries.get(number)) is None:
                entries = cache.entries[number] = section.entries()
                cache.size += len(entries)
            yield from self._listed(entries, section.origin, base, line)

    def _listed(self, entries: bytes, origin: int, base: int, line: int) -> Iterator[LineBlock]:
        def entry(at: int) -> Entry:
            return Entry._make(ENTRY.unpack_from(entries, at))

        places = range(0, len(entries), ENTRY.size)
        for at in places[bisect_left(places, line - base, key=lambda at: ENTRY.unpack_from(entries, at)[3]) :]:
            first = base + (at and entry(at - ENTRY.size).feeds)
            yield self._block(entry(at), origin, first, base + entry(at).feeds)

    def _block(self, entry: Entry, origin: int, first: int, last: int) -> LineBlock:
        cache, end = self.cache, origin + entry.end - TRAILER_BYTES
        if first < last and first in cache.blocks:
            return LineBlock._make(cache.blocks[first])
        trailer = lines.read_trailer(sealed := self.read(end, TRAILER_BYTES))
        if trailer.feeds != last - first or int.from_bytes(sealed[-4:], "little") != entry.check:
            raise lines.damaged()
        end -= trailer.directory_bytes
        directory = lines.read_directory(self.read(end, trailer.directory_bytes), trailer)
        table, share = self._table_of(entry, origin, cache), trailer.share
        place = share * trailer.group, directory, end - lines.body_bytes(directory), lines.seed_of(table)
        coding = coder_of(table).decode_line, share, bool(trailer.flags & lines.CRLF), table
        block = LineBlock(first, last, *place, *coding)
        if first < last:  # so no other has this first line
            cache.blocks[first] = tuple(block)
            insort(cache.firsts, first)
            cache.size += _BLOCK_BYTES + len(directory)
            self.cache = self.cache if cache.size <= _CACHE_BYTES else Cache()
        return block

    def _table_of(self, entry: Entry, origin: int, cache: Cache) -> Table:
        if not entry.table_bytes:
            return named_table(f"{entry.table:016x}", self._table)
        if (place := (origin + entry.table, entry.table_bytes)) not in cache.tables:
            cache.tables[place] = embedded_table(self.read(*place))
            cache.size += _TABLE_GROWTH * entry.table_bytes
        return cache.tables[place]
