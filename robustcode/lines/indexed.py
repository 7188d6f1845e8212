"""An open file with an index. It finds the blocks that hold a line, joins their pieces, and caches them."""

from __future__ import annotations

from bisect import insort
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field
from typing import Any

from robustcode.codec.frames.index import MAX_BYTES as RECORD_BYTES
from robustcode.codec.frames.reader import embedded_table, named_table
from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables
from robustcode.errors import CorruptError, Error, InputError
from robustcode.lines.block import LineBlock, read_block
from robustcode.lines.index import Index, Listing
from robustcode.lines.source import Source

_CACHE_BYTES = 128 << 20  # when the cache comes to about this, all of it is dropped
_BLOCK_BYTES = 600  # what the objects of a block take, beside its directory
_TABLE_GROWTH = 30  # a loaded table's size over its size in the file


@dataclass(slots=True)
class Cache:
    blocks: dict[int, LineBlock] = field(default_factory=dict)  # by their first line
    firsts: list[int] = field(default_factory=list)  # the keys of `blocks`, ascending
    tables: dict[tuple[int, int], Table] = field(default_factory=dict)  # by position and size in the file
    entries: dict[int, bytes] = field(default_factory=dict)  # of the index, by record
    size: int = 0  # of the blocks and tables, in memory

    def is_full(self) -> bool:
        return self.size + RECORD_BYTES * len(self.entries) > _CACHE_BYTES


class IndexedFile:
    """Lines count from 0, and come as bytes without their ends. An error has the file's name in front."""

    def __init__(self, name: str, table: Table | Tables | None, digest: int | None = None) -> None:
        """`digest` is that of the index at an earlier opening. The file must still have those lines."""
        self.name = name
        self._table = table
        self.cache = Cache()
        self._source = Source(name)
        try:
            self._index = Index(self._source)
            if digest not in (None, self._index.digest):
                raise CorruptError("has changed since its lines were opened")
        except Error as error:
            self.close()
            raise self.named(error) from None
        self.length = self._index.count.lines

    def __reduce__(self) -> tuple[Any, ...]:
        self.check_open()
        return IndexedFile, (self._source.address, self._table, self._index.digest)

    def close(self) -> None:
        self._source.close()
        self.cache = Cache()

    def check_open(self) -> None:
        self._source.check_open()

    def refuse_utf16(self) -> None:
        if self._index.count.is_wide:
            self.close()
            cause = "its text seems to be UTF-16; convert it to UTF-8, and compress that"
            raise InputError(f"{self.name}: {cause}")

    def batches(self, numbers: range) -> Iterator[list[bytes]]:
        """These lines, in a list for each block. They must exist, and stand in a row."""
        if numbers:
            try:
                yield from self._join_pieces(numbers)
            except Error as error:
                raise self.named(error) from None

    def _join_pieces(self, numbers: range) -> Iterator[list[bytes]]:
        number = numbers.start  # the next line to give out
        begun: list[bytes] = []  # what earlier blocks hold of that line
        for listing in self._index.listings_from(number, self.cache.entries):
            block = self._block(listing)
            held = range(number, min(numbers.stop, block.last + 1))
            pieces = block.pieces(held)
            if number == block.first < block.last:  # the line ends at this block's first line feed
                line = b"".join([*begun, pieces[0]])
                pieces[0] = line.removesuffix(b"\r") if block.keeps_cr else line
                begun = []
            if block.last in held:  # that line goes on in the next block
                begun.append(pieces.pop())
            if pieces:
                yield pieces
            number += len(pieces)
            if number == numbers.stop:
                return
        yield [b"".join(begun)]  # the file's last line, which has no line feed

    def _block(self, listing: Listing) -> LineBlock:
        if self.cache.is_full():
            self.cache = Cache()
        cache = self.cache
        if listing.first == listing.last:  # it has no line feed, so the next block has the same first line
            return read_block(self._source, listing, self._table_of(listing, cache))
        if listing.first not in cache.blocks:
            block = read_block(self._source, listing, self._table_of(listing, cache))
            cache.blocks[block.first] = block
            insort(cache.firsts, block.first)
            cache.size += _BLOCK_BYTES + len(block.directory)
        return cache.blocks[listing.first]

    def _table_of(self, listing: Listing, cache: Cache) -> Table:
        entry = listing.entry
        if not entry.table_bytes:
            return named_table(f"{entry.table:016x}", self._table)
        place = listing.origin + entry.table, entry.table_bytes
        if place not in cache.tables:
            cache.tables[place] = embedded_table(self._source.read_exactly(*place))
            cache.size += _TABLE_GROWTH * entry.table_bytes
        return cache.tables[place]

    def named(self, error: Error) -> Error:
        named = copy(error)  # with its attributes, such as the hash of a missing table
        named.args = (f"{self.name}: {error}",)
        return named
