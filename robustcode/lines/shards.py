"""The files of a corpus: opening them, and knowing them again in another process."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

from robustcode.codec.frames.block import checksum
from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables
from robustcode.errors import CorruptError, Error
from robustcode.lines.finding import find_index
from robustcode.lines.index import Index
from robustcode.lines.remote import Backwards, Prefetcher, RemoteFile, is_url
from robustcode.lines.source import DiskFile, FileObject, Source

File = str | bytes | os.PathLike[str] | os.PathLike[bytes] | IO[bytes]
Files = File | Iterable["File | Shard"]

_TAIL_BYTES = 64  # they hold the last footer, or the frame's chain of checksums
_OPENING_THREADS = 32


@dataclass(frozen=True, eq=False)
class Shard:
    """An open file. Its pickle holds its index, so a worker need not find that again."""

    source: Source
    index: Index
    tail_digest: int  # tells this file from another that was later saved under the same name


def open_shards(files: Files, table: Table | Tables | None, options: Mapping[str, Any] | None) -> list[Shard]:
    is_one = isinstance(files, str | bytes) or hasattr(files, "read") or not isinstance(files, Iterable)
    given: Any = [files] if is_one else files
    each = [os.fsdecode(file) if _is_path(file) else file for file in given]
    open_one = partial(_open_shard, table=table, options=options or {})
    if sum(isinstance(file, str) and is_url(file) for file in each) < 2:
        return list(map(open_one, each))

    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(_OPENING_THREADS) as pool:
        return list(pool.map(open_one, each))


def check_unchanged(shards: Sequence[Shard]) -> None:
    """A file may have grown, since its first lines are then still there."""
    prefetcher = Prefetcher()
    prefetcher.fetch((shard.source, _tail(shard.source)) for shard in shards)
    for shard in shards:
        if _tail_digest(prefetcher.view(shard.source)) != shard.tail_digest:
            raise named(changed(), shard.source)


def changed() -> CorruptError:
    return CorruptError("has changed since its lines were opened")


def named(error: Error, source: Source) -> Error:
    """The same error, with the file's name in front, once."""
    error.args = (f"{source.name}: {str(error).removeprefix(f'{source.name}: ')}",)
    return error


def _is_path(file: Any) -> bool:
    """fsspec's local files are both."""
    return isinstance(file, str | bytes | os.PathLike) and not hasattr(file, "read")


def _open_shard(file: Any, table: Table | Tables | None, options: Mapping[str, Any]) -> Shard:
    if isinstance(file, Shard):  # it is open already
        return file
    source: Source
    if isinstance(file, str):
        source = RemoteFile(file, options) if is_url(file) else DiskFile(file)
    elif hasattr(file, "read"):
        source = FileObject(file)
    else:
        raise TypeError(f"a path, a URL or an open binary file is needed, not {type(file).__name__}")
    backwards = Backwards(source) if source.is_remote else source
    try:
        tail_digest = _tail_digest(backwards)
        return Shard(source, find_index(source, backwards, table), tail_digest)
    except Error as error:
        source.close()
        raise named(error, source) from None


def _tail(source: Source) -> range:
    return range(source.size)[-_TAIL_BYTES:]


def _tail_digest(source: Source) -> int:
    tail = _tail(source)
    return checksum(source.read(tail.start, len(tail)), 0)
