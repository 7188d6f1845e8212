"""A `Lines` that release 1.2.0 pickled names this module, and `lines.py`."""

from robustcode.codec.frames.block import checksum
from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables
from robustcode.lines.reader import LineReader
from robustcode.lines.shards import changed, named, open_shards


def IndexedFile(name: str, table: Table | Tables | None, digest: int) -> LineReader:
    [shard] = open_shards(name, table, None)
    if digest != checksum(b"".join(record.digest.to_bytes(4) for record in shard.index.records()), 0):
        raise named(changed(), shard.source)
    return LineReader([shard], table)
