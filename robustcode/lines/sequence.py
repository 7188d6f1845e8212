"""`Lines`: a compressed file as a sequence of its lines."""

from __future__ import annotations

import operator
import os
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import Any, Self, SupportsIndex, TypeVar, overload

from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables, tables_in
from robustcode.errors import Error, InputError
from robustcode.lines.indexed import IndexedFile

Line = TypeVar("Line", str, bytes)
Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]


class Lines(Sequence[Line]):
    """The lines of a `.rhc` that was written with `lines=True`, without their ends.

    A line ends at LF or CR LF. With `encoding=None` the lines are bytes. `table` serves a file that names
    its table by hash. Threads and forked processes may share it, and a pickled one opens the file again.
    """

    @overload
    def __init__(
        self: Lines[str], path: Path, table: Table | Tables | None = None, *, encoding: str = ...
    ) -> None: ...
    @overload
    def __init__(
        self: Lines[bytes], path: Path, table: Table | Tables | None = None, *, encoding: None
    ) -> None: ...
    def __init__(
        self, path: Path, table: Table | Tables | None = None, *, encoding: str | None = "utf-8"
    ) -> None:
        tables_in(table)
        if encoding is not None and b"\r\n".decode(encoding, "replace") != "\r\n":
            raise InputError(
                f"Lines cannot read {encoding}, where a line does not end in the byte 0A; use UTF-8"
            )
        self._file = IndexedFile(os.fsdecode(path), table)
        self._encoding = encoding
        if encoding:
            self._file.refuse_utf16()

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
        if not block.first < index < block.last:
            return self._look_up(index)
        try:
            line = block.line(index)
            return line.decode(self._encoding) if self._encoding else line
        except UnicodeError as error:
            raise self._not_text(index, error) from None
        except Error as error:
            raise self._file.named(error) from None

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
        return f"<robustcode.Lines {self._file.name!r}: {len(self):,} line{'s' * (len(self) != 1)}>"

    def _look_up(self, index: SupportsIndex | slice) -> Any:
        """All but a whole line of a block that is in the cache. This puts the line's block there."""
        self._file.check_open()
        if isinstance(index, slice):
            numbers = range(len(self))[index]
            return list(self._iterate(numbers)) if numbers.step == 1 else [self[n] for n in numbers]
        number = operator.index(index)
        if not -len(self) <= number < len(self):
            raise IndexError(f"line index out of range: {self._file.name} has {len(self):,}")
        if number < 0 or type(index) is not int:
            return self[number % len(self)]
        [line] = self._iterate(range(number, number + 1))
        return line

    def _iterate(self, numbers: range) -> Iterator[Any]:
        if self._encoding:
            return self._decode(numbers, self._encoding)
        return chain.from_iterable(self._file.batches(numbers))

    def _decode(self, numbers: range, encoding: str) -> Iterator[str]:
        """One at a time, so that each can take the memory of the last, which is in the processor's cache."""
        first = numbers.start
        for batch in self._file.batches(numbers):
            rest = iter(batch)
            try:
                yield from map(bytes.decode, rest, repeat(encoding))
            except UnicodeError as error:
                raise self._not_text(first + len(batch) - len(list(rest)) - 1, error) from None
            first += len(batch)

    def _not_text(self, number: int, error: UnicodeError) -> InputError:
        return InputError(
            f"{self._file.name}: line {number + 1:,} is not {self._encoding} ({error}); "
            "give the file's encoding=, or encoding=None for bytes"
        )
