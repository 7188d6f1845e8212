"""A corpus as a Dask Bag of lines. Its index lets each worker read only its own part of a file."""

import pickle
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables
from robustcode.errors import MissingModuleError
from robustcode.lines.sequence import Lines
from robustcode.lines.shards import Files, check_unchanged, open_shards

try:
    from dask.bag import from_delayed
    from dask.delayed import delayed
except ImportError as error:
    raise MissingModuleError(
        f'read_lines needs Dask ({error}); install it with: pip install "robustcode[dask]"'
    ) from None

__all__ = ["read_lines"]

# By default there are about so many partitions, as long as each has this much of the compressed files.
_PARTITIONS = 32
_LEAST_BYTES, _MOST_BYTES = 1 << 20, 16 << 20


def read_lines(
    source: Files,
    npartitions: int | None = None,
    *,
    table: Table | Tables | None = None,
    encoding: str | None = "utf-8",
    errors: str = "strict",
    storage_options: Mapping[str, Any] | None = None,
) -> Any:
    """A Bag of the lines of `robustcode.Lines(source, ...)`, in order. Each partition has equally many."""
    if npartitions is not None and npartitions < 1:
        raise ValueError("npartitions must be at least 1")
    options: dict[str, Any] = {"encoding": encoding, "errors": errors}
    shards = open_shards(source, table, storage_options)
    with Lines(shards, table, **options) as lines:
        # As bytes, since a scheduler unpickles the graph, and it may not see the files.
        pickles = [_shared(pickle.dumps(shard)) for shard in shards]
    bases = list(accumulate((shard.index.length for shard in shards), initial=0))
    count = npartitions or _default_count(sum(shard.source.size for shard in shards))
    count = max(min(count, len(lines)), 1)

    read, shared_table = delayed(_read_partition, pure=True), _shared(table)
    partitions = []
    for start, stop in pairwise(len(lines) * number // count for number in range(count + 1)):
        first, end = bisect_right(bases, start) - 1, bisect_left(bases, stop)
        base = bases[first]
        partitions.append(read(pickles[first:end], start - base, stop - base, shared_table, options))
    return from_delayed(partitions)  # type: ignore[no-untyped-call]


def _shared(value: object) -> Any:
    """It stands once in the graph, however many partitions need it."""
    return delayed(value, pure=True, traverse=False)


def _default_count(size: int) -> int:
    return size // min(max(size // _PARTITIONS, _LEAST_BYTES), _MOST_BYTES)


def _read_partition(
    pickles: Sequence[bytes], start: int, stop: int, table: Table | Tables | None, options: dict[str, Any]
) -> list[Any]:
    shards = list(map(pickle.loads, pickles))
    with Lines(shards, table, **options) as lines:
        check_unchanged(shards)
        return lines[start:stop]
