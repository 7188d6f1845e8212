"""`Lines`: a compressed file as a sequence of its lines."""

from __future__ import annotations

import operator
import os
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, Self, SupportsIndex, TypeVar, overload

from xxhash import xxh3_64_intdigest

from robustcode.codec.frames.codings.lines import GROUP, GROUP_STEP
from robustcode.codec.table import Table, check_table
from robustcode.errors import Error, InputError
from robustcode.lines.indexed import IndexedFile, pread

Line = TypeVar("Line", str, bytes)
Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]

_group_at = GROUP.unpack_from


class Lines(Sequence[Line]):
    """The lines of a `.rhc` that was written with `lines=True`, without their ends.

    A line ends at LF or CR LF. With `encoding=None` the lines are bytes. `table` serves a file that names
    its table by hash. Threads and forked processes may share it, and a pickled one opens the file again.
    """

    @overload
    def __init__(
        self: Lines[str], path: Path, table: Table | None = None, *, encoding: str = ...
    ) -> None: ...
    @overload
    def __init__(self: Lines[bytes], path: Path, table: Table | None = None, *, encoding: None) -> None: ...
    def __init__(self, path: Path, table: Table | None = None, *, encoding: str | None = "utf-8") -> None:
        check_table(table)
        if encoding is not None and b"\r\n".decode(encoding, "replace") != "\r\n":
            raise InputError(
                f"Lines cannot read {encoding}, where a line does not end in the byte 0A; use UTF-8"
            )
        self._file, self._encoding = IndexedFile(os.fsdecode(path), table), encoding
        if encoding:
            self._file.refuse_wide()

    def __len__(self) -> int:
        return self._file.count.lines

    @overload
    def __getitem__(self, index: SupportsIndex) -> Line: ...
    @overload
    def __getitem__(self, index: slice) -> list[Line]: ...
    def __getitem__(self, index: Any) -> Any:
        # The usual case, without a call of ours: a whole line in a block that has been looked up.
        file = self._file
        cache = file.cache
        if type(index) is int and (firsts := cache.firsts):
            block = cache.blocks[firsts[bisect(firsts, index) - 1]]
            first, last, group_lines, directory, position, seed, decode_line, share, crlf, _ = block
            if first < index < last:
                number = index - first
                start, check, end = _group_at(directory, number // group_lines * GROUP_STEP)
                try:
                    group = pread(file.descriptor, end - start, position + start)
                    if xxh3_64_intdigest(group, seed) & 0xFFFFFFFF == check:
                        line = decode_line(group, share, number % group_lines)
                        line = line if crlf else line.removesuffix(b"\r")
                        return line.decode(self._encoding) if self._encoding else line
                except (Error, OSError, ValueError):
                    pass  # the long way says what is wrong
        return self._look_up(index)

    def __iter__(self) -> Iterator[Line]:
        return self._between(range(len(self)))

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Self:
        self._file.check_open()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<robustcode.Lines {self._file.name!r}: {len(self):,} line{'s' * (len(self) != 1)}>"

    def _look_up(self, index: Any) -> Any:
        self._file.check_open()
        if isinstance(index, slice):
            numbers = range(len(self))[index]
            return list(self._between(numbers)) if numbers.step == 1 else [self[n] for n in numbers]
        number = operator.index(index)
        if not -len(self) <= number < len(self):
            raise IndexError(f"line index out of range: {self._file.name} has {len(self):,}")
        if number < 0 or type(index) is not int:
            return self[number % len(self)]
        return next(self._between(range(number, number + 1)))

    def _between(self, numbers: range) -> Iterator[Any]:
        batches = self._file.batches(numbers)
        return (
            self._decoded(batches, numbers.start, self._encoding)
            if self._encoding
            else chain.from_iterable(batches)
        )

    def _decoded(self, batches: Iterator[list[bytes]], number: int, encoding: str) -> Iterator[str]:
        """One at a time, so that each can take the memory of the last, which is in the processor's cache."""
        for batch in batches:
            for line in batch:
                try:
                    text = line.decode(encoding)
                except UnicodeError as error:
                    place = f"{self._file.name}: line {number + batch.index(line) + 1:,}"
                    advice = "give the file's encoding=, or encoding=None for bytes"
                    raise InputError(f"{place} is not {encoding} ({error}); {advice}") from None
                yield text
            number += len(batch)
