"""`Lines`: a compressed file as a sequence of its lines."""

from __future__ import annotations

import operator
import os
from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice, repeat
from typing import Any, Self, SupportsIndex, TypeVar, overload

from xxhash import xxh3_64_intdigest

from robustcode.codec.frames.block import checksum
from robustcode.codec.frames.codings import lines
from robustcode.codec.frames.codings.lines import GROUP, GROUP_STEP, WIDE
from robustcode.codec.table import Table, check_table
from robustcode.errors import Error, InputError
from robustcode.files.indexed import IndexedFile, pread

Line = TypeVar("Line", str, bytes)
Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]

_group_at = GROUP.unpack_from
_FEW_LINES = 1000  # to decode a whole block takes about as long as to read so many of its lines


class Lines(Sequence[Line]):
    """The lines of a `.rhc` that was written with `lines=True`, without their ends.

    A line ends at LF or CR LF. With `encoding=None` the lines are bytes. `table` serves a file that names
    its table by hash. Threads and forked processes may share it, and a pickled one opens the file again.
    """

    @overload
    def __init__(self: Lines[str], path: Path, table: Table | None = None, *, encoding: str = ...) -> None: ...
    @overload
    def __init__(self: Lines[bytes], path: Path, table: Table | None = None, *, encoding: None) -> None: ...
    def __init__(self, path: Path, table: Table | None = None, *, encoding: str | None = "utf-8") -> None:
        check_table(table)
        if encoding is not None and b"\r\n".decode(encoding, "replace") != "\r\n":
            raise ValueError(f"Lines cannot read {encoding}, where a line does not end in the byte 0A; use UTF-8")
        self._name, self._encoding = os.fsdecode(path), encoding
        with self._naming_file():
            self._file = IndexedFile(self._name, table)
            if encoding and self._file.count.flags & WIDE:
                self.close()
                raise InputError("its text seems to be UTF-16 or UTF-32; convert it to UTF-8, and compress that")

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
        return chain.from_iterable(self._batches(0))

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Self:
        self._file.check_open()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<robustcode.Lines {self._name!r}: {len(self):,} line{'s' * (len(self) != 1)}>"

    def _look_up(self, index: Any) -> Any:
        self._file.check_open()
        if isinstance(index, slice):
            numbers = range(len(self))[index]
            if numbers.step == 1 and len(numbers) > _FEW_LINES:
                return list(islice(chain.from_iterable(self._batches(numbers.start)), len(numbers)))
            return [self[number] for number in numbers]
        number = operator.index(index)
        if not -len(self) <= number < len(self):
            raise IndexError(f"line index out of range: {self._name} has {len(self):,}")
        if number < 0 or type(index) is not int:
            return self[number % len(self)]
        with self._naming_file():
            return self._decoded(self._line(number), number)

    def _line(self, number: int) -> bytes:
        pieces = []
        for block in self._file.blocks(number):
            group, within = divmod(number - block.first, block.group_lines)
            start, check, end = _group_at(block.directory, group * GROUP_STEP)
            if checksum(data := self._file.read(block.position + start, end - start), block.seed) != check:
                raise lines.damaged()
            pieces.append(block.decode_line(data, block.share, within))
            if number < block.last:
                return b"".join(pieces).removesuffix(b"" if block.crlf else b"\r")
        return b"".join(pieces)

    def _batches(self, number: int) -> Iterator[Iterable[Line]]:
        """The lines from this one on, a block at a time."""
        pieces: list[bytes] = []
        with self._naming_file():
            for block in self._file.blocks(number):
                body = self._file.read(block.position, lines.body_bytes(block.directory))
                text = lines.decode_body(block.table, body, block.directory)
                # The first piece may end a line of earlier blocks, and the last one starts the next line.
                has_cr = not block.crlf and b"\r" in text
                found = text.split(b"\n")[number - block.first :]
                if len(found) != block.last - number + 1:
                    raise lines.damaged()
                pieces.append(found[0])
                if len(found) > 1:
                    found[0], pieces = b"".join(pieces), [found.pop()]
                    if has_cr or (not block.crlf and found[0].endswith(b"\r")):
                        found = list(map(bytes.removesuffix, found, repeat(b"\r")))
                    yield self._all_decoded(found, number) if self._encoding else found
                    number = block.last
            if number < len(self):
                yield [self._decoded(b"".join(pieces), number)]

    def _all_decoded(self, found: list[bytes], number: int) -> Iterator[Any]:
        """One at a time, so that each can take the memory of the last, which is in the processor's cache."""
        rest = iter(found)
        try:
            for line in rest:
                yield line.decode(self._encoding)
        except UnicodeError:
            yield self[number + len(found) - operator.length_hint(rest) - 1]  # which says what is wrong

    def _decoded(self, line: bytes, number: int) -> Any:
        try:
            return line.decode(self._encoding) if self._encoding else line
        except UnicodeError as error:
            raise InputError(
                f"line {number + 1:,} is not {self._encoding} ({error}); give its encoding=, or None for bytes"
            ) from None

    @contextmanager
    def _naming_file(self) -> Iterator[None]:
        try:
            yield
        except Error as error:
            raise type(error)(f"{self._name}: {error}") from None
