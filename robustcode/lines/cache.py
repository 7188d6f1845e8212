"""What is kept from call to call, for all the shards together: blocks, their tables, and entries."""

from bisect import insort

from robustcode.codec.frames.index import Entry
from robustcode.codec.frames.reader import embedded_table, named_table
from robustcode.codec.primed import model_bytes
from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables
from robustcode.lines.block import LineBlock, TextBlock
from robustcode.lines.index import Listing, Record
from robustcode.lines.shards import Shard
from robustcode.lines.source import Source

# When the cache comes to about this, all of it is dropped.
_CACHE_BYTES = 128 << 20
# Or to so many small items. They would take more memory than the file of small blocks that they describe.
_MOST_SMALL, _SMALL_BYTES = 1 << 14, 1 << 10
_TABLE_GROWTH = 30  # a loaded table's size over its size in the file


class Cache:
    def __init__(self, table: Table | Tables | None) -> None:
        """`table` is the user's."""
        self.blocks: dict[int, LineBlock | TextBlock] = {}  # by their first line
        self.firsts: list[int] = []  # the keys of `blocks`, ascending
        self._table = table
        self._embedded: dict[tuple[Shard, range], Table] = {}
        self._loaded: dict[bytes, Table] = {}  # shards often hold the same table
        self._entries: dict[tuple[Shard, int], bytes] = {}
        self._size = self._small = 0

    def is_full(self) -> bool:
        return self._size > _CACHE_BYTES or self._small > _MOST_SMALL

    def block(self, listing: Listing) -> LineBlock | TextBlock | None:
        """One with no line feed is never here, since the next block has the same first line."""
        return self.blocks.get(listing.first) if listing.first < listing.last else None

    def add(self, block: LineBlock | TextBlock) -> None:
        self.blocks[block.first] = block
        insort(self.firsts, block.first)
        self._count(block.memory)

    def entries(self, shard: Shard, record: Record) -> bytes:
        if not record.size:  # an empty frame's, which may have the position of the next record's
            return b""
        if (shard, record.position) not in self._entries:
            self._entries[shard, record.position] = shard.index.read_entries(record, shard.source)
            self._count(record.size)
        return self._entries[shard, record.position]

    # The table that a block needs. Nothing else knows where that lies, or how it is loaded.

    def table_to_fetch(self, shard: Shard, record: Record, entry: Entry) -> range:
        """What `table` would read of the file."""
        span = _table_span(record, entry)
        return range(0) if (shard, span) in self._embedded else span

    def table(self, shard: Shard, record: Record, entry: Entry, source: Source) -> Table:
        if not (span := _table_span(record, entry)):
            return named_table(f"{entry.table:016x}", self._table)
        if (shard, span) not in self._embedded:
            data = source.read_exactly(span.start, len(span))
            if data not in self._loaded:
                self._loaded[data] = embedded_table(data)
                self._count(_TABLE_GROWTH * len(data) + model_bytes(self._loaded[data]))
            self._embedded[shard, span] = self._loaded[data]
            self._count(0)
        return self._embedded[shard, span]

    def _count(self, size: int) -> None:
        self._size += size
        self._small += size < _SMALL_BYTES


def _table_span(record: Record, entry: Entry) -> range:
    """It is empty if the table is only named."""
    return range(record.origin + entry.table, record.origin + entry.table + entry.table_bytes)
