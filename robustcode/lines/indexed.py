"""A file with an index of lines, open for reading at any position. It finds the blocks that hold a line.

Threads and forked processes share it with no lock: nothing here moves the file's position, and whatever
is cached is whole before it can be found.
"""

from __future__ import annotations

import io
import os
import threading
import weakref
from bisect import bisect_left, insort
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import accumulate
from typing import Any, NamedTuple

from robustcode.codec.frames import index
from robustcode.codec.frames.block import checksum
from robustcode.codec.frames.codings import lines
from robustcode.codec.frames.codings.lines import TRAILER_BYTES
from robustcode.codec.frames.index import ENTRY, Count, Entry
from robustcode.codec.frames.reader import embedded_table, named_table
from robustcode.codec.table import Table, coder_of
from robustcode.errors import CorruptError, Error, InputError, TruncatedError
from robustcode.files.index import find_sections

_SEEKING = threading.Lock()
_CACHE_BYTES = 128 << 20  # when what is cached comes to about this, it is all dropped
_BLOCK_BYTES, _TABLE_GROWTH = 600, 30  # a block's objects; and a loaded table's size over its bytes


class LineBlock(NamedTuple):
    """It holds the lines from `first` to `last`, though perhaps only a piece of those two."""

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


def _seek_and_read(descriptor: int, size: int, position: int) -> bytes:
    with _SEEKING:
        os.lseek(descriptor, position, os.SEEK_SET)
        return os.read(descriptor, size)


pread = getattr(os, "pread", _seek_and_read)  # Windows lacks it, but has no fork either


class IndexedFile:
    def __init__(self, name: str, table: Table | None, identity: int | None = None) -> None:
        """`identity` is that of an earlier opening, whose lines these must still be."""
        self.name, self.cache, self._table = name, Cache(), table
        if os.path.exists(name) and not os.path.isfile(name):  # to open a pipe would wait for its writer
            raise InputError(f"{name}: is not a regular file, so its lines cannot be read at any position")
        self.descriptor = os.open(name, os.O_RDONLY | getattr(os, "O_BINARY", 0))
        self._close = weakref.finalize(self, os.close, self.descriptor)
        self._close.atexit = False  # an exit handler may still read
        with ExitStack() as stack, self._naming_errors():
            stack.callback(self.close)
            self._path, self._size = os.path.realpath(name), os.fstat(self.descriptor).st_size
            self._sections = find_sections(io.FileIO(self.descriptor, closefd=False), self._size, self._read)
            self._identity = checksum(b"".join(section.digest.to_bytes(4) for section in self._sections), 0)
            if identity not in (None, self._identity):
                raise CorruptError("has changed since its lines were opened")
            stack.pop_all()
        counts = list(accumulate((section.count for section in self._sections), Count.then, initial=Count()))
        self.count, self._feeds = counts[-1], [count.feeds for count in counts]

    def __reduce__(self) -> tuple[Any, ...]:
        self.check_open()
        return IndexedFile, (self._path, self._table, self._identity)

    def close(self) -> None:
        self.descriptor, self.cache = -1, Cache()
        self._close()

    def check_open(self) -> None:
        if self.descriptor < 0:
            raise ValueError("I/O operation on closed file")

    def refuse_wide(self) -> None:
        if self.count.is_wide:
            self.close()
            raise InputError(
                f"{self.name}: its text seems to be UTF-16; convert it to UTF-8, and compress that"
            )

    def batches(self, numbers: range) -> Iterator[list[bytes]]:
        """These lines, which must exist and stand in a row."""
        with self._naming_errors():
            number, pieces = numbers.start, []
            for block in self._blocks(number) if numbers else ():
                stop = min(numbers.stop, block.last + 1)
                found, has_cr = self._pieces(block, number - block.first, stop - block.first)
                # The block's first piece may end a line of earlier blocks, and its last starts the next line.
                pieces.append(found[0])
                if number == block.last:
                    continue
                found[0] = b"".join(pieces)
                pieces = [found.pop()] if stop > block.last else []
                strips = not block.crlf and (has_cr or found[0].endswith(b"\r"))
                yield [line.removesuffix(b"\r") for line in found] if strips else found
                if (number := number + len(found)) == numbers.stop:
                    return
            if numbers:
                yield [b"".join(pieces)]

    def _pieces(self, block: LineBlock, start: int, stop: int) -> tuple[list[bytes], bool]:
        """What lies between the block's line feeds, and whether a CR is near. Only its groups are read."""
        first, skipped = divmod(start, block.group_lines)
        directory = lines.part_of(block.directory, first, (stop - 1) // block.group_lines)
        span = lines.span_of(directory)
        text = lines.decode_groups(block.table, self._read(block.position + span.start, len(span)), directory)
        found = text.split(b"\n")[skipped : skipped + stop - start]
        if len(found) < stop - start:
            raise lines.damaged()
        return found, b"\r" in text

    def _blocks(self, line: int) -> Iterator[LineBlock]:
        """From the first that holds some of this line, to the end of the file."""
        for number in range(bisect_left(self._feeds, line, 1) - 1, len(self._sections)):
            cache, section = self.cache, self._sections[number]
            if (entries := cache.entries.get(number)) is None:
                entries = cache.entries[number] = section.entries()
                cache.size += len(entries)
            yield from self._listed(entries, section.origin, self._feeds[number], line)

    def _listed(self, entries: bytes, origin: int, base: int, line: int) -> Iterator[LineBlock]:
        def entry(at: int) -> Entry:
            return Entry._make(ENTRY.unpack_from(entries, at))

        places = range(0, len(entries), ENTRY.size)
        for at in places[
            bisect_left(places, line - base, key=lambda at: ENTRY.unpack_from(entries, at)[3]) :
        ]:
            first = base + (at and entry(at - ENTRY.size).feeds)
            yield self._block(entry(at), origin, first, base + entry(at).feeds)

    def _block(self, entry: Entry, origin: int, first: int, last: int) -> LineBlock:
        if self.cache.size > _CACHE_BYTES:
            self.cache = Cache()
        cache, end = self.cache, origin + entry.end - TRAILER_BYTES
        if first < last and first in cache.blocks:
            return LineBlock._make(cache.blocks[first])
        trailer = lines.read_trailer(sealed := self._read(end, TRAILER_BYTES))
        if trailer.feeds != last - first or int.from_bytes(sealed[-4:], "little") != entry.check:
            raise lines.damaged()
        end -= trailer.directory_bytes
        directory = lines.read_directory(self._read(end, trailer.directory_bytes), trailer)
        table, share = self._table_of(entry, origin, cache), trailer.share
        place = share * trailer.group, directory, end - len(lines.span_of(directory)), lines.seed_of(table)
        coding = coder_of(table).decode_line, share, bool(trailer.flags & lines.CRLF), table
        block = LineBlock(first, last, *place, *coding)
        if first < last:  # so no other has this first line
            cache.blocks[first] = tuple(block)
            insort(cache.firsts, first)
            cache.size += _BLOCK_BYTES + len(directory)
        return block

    def _table_of(self, entry: Entry, origin: int, cache: Cache) -> Table:
        if not entry.table_bytes:
            return named_table(f"{entry.table:016x}", self._table)
        if (place := (origin + entry.table, entry.table_bytes)) not in cache.tables:
            cache.tables[place] = embedded_table(self._read(*place))
            cache.size += _TABLE_GROWTH * entry.table_bytes
        return cache.tables[place]

    def _read(self, position: int, size: int) -> bytes:
        self.check_open()
        if not 0 <= position <= position + size <= self._size:
            raise index.damaged()
        if len(data := pread(self.descriptor, size, position)) < size:
            raise TruncatedError("truncated: the file has become shorter since it was opened")
        return data

    @contextmanager
    def _naming_errors(self) -> Iterator[None]:
        try:
            yield
        except Error as error:
            raise type(error)(f"{self.name}: {error}") from None
