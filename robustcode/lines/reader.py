"""The lines of some shards, as bytes. It finds the blocks that hold them, and joins their pieces.

Local and remote files are read in the same way. For remote ones, `_fetch_ahead` first gets the bytes that
this will ask for, in two rounds: the blocks' directories and tables, and then their groups.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, repeat
from typing import Any, NamedTuple

from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables
from robustcode.errors import Error
from robustcode.lines.block import LineBlock, TextBlock, read_block, read_stretch, tail_of
from robustcode.lines.cache import Cache
from robustcode.lines.index import Listing
from robustcode.lines.remote import Prefetcher
from robustcode.lines.shards import Shard, check_unchanged, named
from robustcode.lines.source import Source, closed
from robustcode.lines.text import ReadText, Text

# How far an iteration over a remote file fetches ahead.
_AHEAD_BYTES, _AHEAD_BLOCKS = 4 << 20, 4096


class _Want(NamedTuple):
    shard: Shard
    listing: Listing
    numbers: range  # the wanted lines that the block holds, if only in part


class LineReader:
    """Lines count from 0 through all shards, and come without their ends. An error has its file's name."""

    def __init__(self, shards: Sequence[Shard], table: Table | Tables | None) -> None:
        self.shards, self._table = shards, table
        *self._bases, self.length = accumulate((shard.index.length for shard in shards), initial=0)
        self.is_remote = any(shard.source.is_remote for shard in shards)
        self.cache = Cache(table)
        self._texts: dict[Shard, Text] = {}
        self._is_closed = False

    def __reduce__(self) -> tuple[Any, ...]:
        self.check_open()
        return reopen, (self.shards, self._table)

    def close(self) -> None:
        self._is_closed, self.cache, self._texts = True, Cache(None), {}
        for shard in self.shards:
            shard.source.close()

    def check_open(self) -> None:
        if self._is_closed:
            raise closed()

    def locate(self, number: int) -> tuple[Shard, int]:
        """The shard that has this line, and the number of that shard's first line."""
        place = bisect(self._bases, number) - 1
        return self.shards[place], self._bases[place]

    def batches(self, numbers: range) -> Iterator[list[bytes]]:
        """These lines, in a list for each block. They must exist, and stand in a row."""
        start = numbers.start
        while start < numbers.stop:
            shard, base = self.locate(start)
            stop = min(numbers.stop, base + shard.index.length)
            wants, start = self._wants(shard, base, start, stop), stop
            sources = self._fetching(wants) if shard.source.is_remote else zip(wants, repeat(shard.source))
            yield from self._join_pieces(shard, sources)

    def scattered(self, numbers: Sequence[int]) -> list[bytes]:
        """Any lines that exist. All their reads are fetched together."""
        plans = [list(self._wants(*self.locate(number), number, number + 1)) for number in numbers]
        prefetcher = self._fetch_ahead([want for wants in plans for want in wants])
        lines = []
        for wants in plans:
            shard = wants[0].shard
            [[line]] = self._join_pieces(shard, zip(wants, repeat(prefetcher.view(shard.source))))
            lines.append(line)
        return lines

    def _wants(self, shard: Shard, base: int, start: int, stop: int) -> Iterator[_Want]:
        """For the lines from `start` to before `stop`, of a shard whose first line is `base`."""
        try:
            for listing in shard.index.listings_from(
                start, base, lambda record: self.cache.entries(shard, record)
            ):
                yield _Want(shard, listing, range(max(start, listing.first), min(stop, listing.last + 1)))
                if listing.last >= stop:
                    return
        except Error as error:
            raise named(error, shard.source) from None

    def _join_pieces(self, shard: Shard, wants: Iterable[tuple[_Want, Source]]) -> Iterator[list[bytes]]:
        begun: list[bytes] = []  # what earlier blocks hold of the next line
        read_text = None
        try:
            for want, source in wants:
                self.check_open()
                if not (want.listing.entry or read_text):
                    read_text = self._texts.setdefault(shard, Text(shard.source, self._table)).reader()
                block = self._block(want, source, read_text)
                pieces = block.pieces(want.numbers, source)
                if want.numbers.start == block.first < block.last:  # the line ends at the first line feed
                    line = b"".join([*begun, pieces[0]])
                    pieces[0] = line.removesuffix(b"\r") if block.keeps_cr else line
                    if not any(begun):
                        block.whole_from = block.first
                    begun = []
                if block.last in want.numbers:  # that line goes on in the next block
                    begun.append(pieces.pop())
                if pieces:
                    yield pieces
        except Error as error:
            raise named(error, shard.source) from None
        if begun:
            yield [b"".join(begun)]  # the shard's last line, which has no line feed

    def _block(self, want: _Want, source: Source, read_text: ReadText | None = None) -> LineBlock | TextBlock:
        cache, (shard, listing, numbers) = self.cache, want
        if cached := cache.block(listing):
            return cached
        if cache.is_full():
            cache = self.cache = Cache(self._table)
        block: LineBlock | TextBlock
        if listing.entry:
            table = cache.table(shard, listing.record, listing.entry, source)
            block = read_block(listing, listing.entry, table, source, shard.source)
        else:
            assert read_text
            block = read_stretch(listing, read_text)
        # A block that is read whole is not kept, so an iteration leaves little behind.
        if len(numbers) <= listing.last - listing.first:
            cache.add(block)
        return block

    def _fetching(self, wants: Iterator[_Want]) -> Iterator[tuple[_Want, Source]]:
        """Each with a source that has fetched it, and some of the next."""
        for first in wants:
            some = [first]
            for want in wants:
                some.append(want)
                if len(some) == _AHEAD_BLOCKS or want.listing.after - first.listing.after >= _AHEAD_BYTES:
                    break
            yield from zip(some, repeat(self._fetch_ahead(some).view(first.shard.source)))

    def _fetch_ahead(self, wants: Sequence[_Want]) -> Prefetcher:
        self.check_open()
        prefetcher = Prefetcher()
        wants = [want for want in wants if want.shard.source.is_remote and want.listing.entry]
        prefetcher.fetch((want.shard.source, span) for want in wants for span in self._spans_of_block(want))
        groups = []
        for want in wants:
            with suppress(Error):  # it is raised again when its line's turn comes
                block = self._block(want, prefetcher.view(want.shard.source))
                assert isinstance(block, LineBlock)
                groups.append((want.shard.source, block.span_of(want.numbers)))
        prefetcher.fetch(groups)
        return prefetcher

    def _spans_of_block(self, want: _Want) -> Iterator[range]:
        shard, listing, numbers = want
        if listing.entry and not self.cache.block(listing):
            yield tail_of(listing, listing.entry, with_groups=listing.last in numbers)
            yield self.cache.table_to_fetch(shard, listing.record, listing.entry)


def reopen(shards: Sequence[Shard], table: Table | Tables | None) -> LineReader:
    """Of shards that have come from another process."""
    check_unchanged(shards)
    return LineReader(shards, table)
