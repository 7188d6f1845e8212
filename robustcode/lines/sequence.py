"""`Lines`: compressed files as a sequence of their lines."""

from __future__ import annotations

import codecs
import operator
from bisect import bisect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, repeat
from typing import Any, Self, SupportsIndex, TypeVar, overload

from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables, tables_in
from robustcode.errors import Error, InputError
from robustcode.lines.reader import LineReader
from robustcode.lines.shards import Files, named, open_shards

Line = TypeVar("Line", str, bytes)


class Lines(Sequence[Line]):
    """The lines of a `.rhc`, without their ends. What was written without `lines=True` is decoded on opening.

    `source` is a path, an fsspec URL, a binary file that can seek, or a list of these. `storage_options` go
    to fsspec. `table` serves a file that names its table by hash.

    A line ends at LF or CR LF, and where a file does. With `encoding=None` the lines are bytes.
    Threads and forked processes may share it, and a pickled one opens its files again.
    """

    _errors = "strict"  # also for a pickle of release 1.2.0

    @overload
    def __init__(
        self: Lines[str],
        source: Files,
        table: Table | Tables | None = None,
        *,
        encoding: str = ...,
        errors: str = ...,
        storage_options: Mapping[str, Any] | None = None,
    ) -> None: ...
    @overload
    def __init__(
        self: Lines[bytes],
        source: Files,
        table: Table | Tables | None = None,
        *,
        encoding: None,
        storage_options: Mapping[str, Any] | None = None,
    ) -> None: ...
    def __init__(
        self,
        source: Files,
        table: Table | Tables | None = None,
        *,
        encoding: str | None = "utf-8",
        errors: str = "strict",
        storage_options: Mapping[str, Any] | None = None,
    ) -> None:
        tables_in(table)
        codecs.lookup_error(errors)
        if encoding is None and errors != "strict":
            raise ValueError("errors needs an encoding")
        if encoding is not None and b"\r\n".decode(encoding, "replace") != "\r\n":
            raise InputError(
                f"Lines cannot read {encoding}, where a line does not end in the byte 0A; use UTF-8"
            )
        self._file = LineReader(open_shards(source, table, storage_options), table)
        self._encoding, self._errors = encoding, errors

    def __len__(self) -> int:
        return self._file.length

    @overload
    def __getitem__(self, index: SupportsIndex) -> Line: ...
    @overload
    def __getitem__(self, index: slice) -> list[Line]: ...
    def __getitem__(self, index: Any) -> Any:
        # The cache is searched here, since every call on the way adds to the time for a line.
        cache = self._file.cache
        if type(index) is not int or not cache.firsts:
            return self._look_up(index)
        block = cache.blocks[cache.firsts[bisect(cache.firsts, index) - 1]]
        if not block.whole_from <= index < block.last:
            return self._look_up(index)
        try:
            line = block.line(index)
            return line.decode(self._encoding, self._errors) if self._encoding else line
        except UnicodeError as error:
            raise self._not_text(index, error) from None
        except Error as error:
            raise named(error, self._file.locate(index)[0].source) from None

    def __getitems__(self, numbers: Iterable[SupportsIndex]) -> list[Line]:
        """A batch, as PyTorch's loader asks for it. From a server, its reads are joined and overlapped."""
        if not self._file.is_remote:
            return [self[number] for number in numbers]
        wanted = list(map(self._number, numbers))
        lines: list[Any] = self._file.scattered(wanted)
        if self._encoding:
            for place, number in enumerate(wanted):
                [lines[place]] = self._decode(number, [[lines[place]]], self._encoding)
        return lines

    def __iter__(self) -> Iterator[Line]:
        return self._iterate(range(len(self)))

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Self:
        self._file.check_open()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<robustcode.Lines {self._name()}: {len(self):,} line{'s' * (len(self) != 1)}>"

    def _name(self) -> str:
        shards = self._file.shards
        return repr(shards[0].source.name) if len(shards) == 1 else f"of {len(shards):,} shards"

    def _number(self, index: SupportsIndex) -> int:
        number, length = operator.index(index), self._file.length
        if not -length <= number < length:
            raise IndexError(f"line index out of range: Lines {self._name()} has {length:,}")
        return number % length

    def _look_up(self, index: SupportsIndex | slice) -> Any:
        """All but a whole line of a block that is in the cache. This puts the line's block there."""
        self._file.check_open()
        if isinstance(index, slice):
            numbers = range(self._file.length)[index]
            return list(self._iterate(numbers)) if numbers.step == 1 else self.__getitems__(numbers)
        number = self._number(index)
        if type(index) is not int or number != index:
            return self[number]
        [line] = self._iterate(range(number, number + 1))
        return line

    def _iterate(self, numbers: range) -> Iterator[Any]:
        batches = self._file.batches(numbers)
        if self._encoding:
            return self._decode(numbers.start, batches, self._encoding)
        return chain.from_iterable(batches)

    def _decode(self, first: int, batches: Iterable[list[bytes]], encoding: str) -> Iterator[str]:
        """One at a time, so that each can take the memory of the last, which is in the processor's cache."""
        for batch in batches:
            rest = iter(batch)
            try:
                if self._errors == "strict":  # each argument takes time
                    yield from map(bytes.decode, rest, repeat(encoding))
                else:
                    yield from map(bytes.decode, rest, repeat(encoding), repeat(self._errors))
            except UnicodeError as error:
                raise self._not_text(first + len(batch) - len(list(rest)) - 1, error) from None
            first += len(batch)

    def _not_text(self, number: int, error: UnicodeError) -> InputError:
        shard, base = self._file.locate(number)
        return InputError(
            f"{shard.source.name}: line {number - base + 1:,} is not {self._encoding} ({error}); "
            'give the file\'s encoding=, errors="replace", or encoding=None for bytes'
        )


def names_of(lines: Lines[Any]) -> list[str]:
    """Of its files. As an attribute it would be public for good."""
    return [shard.source.name for shard in lines._file.shards]
