"""Rows in: a list, a generator, or a column of pandas, polars or Arrow. None of those is imported here.

A row is what `Table.encode` will get. So it is never unpacked or converted, as a file's text is.
"""

import marshal
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from math import isnan
from typing import Any

from robustcode.codec.primed import size_of
from robustcode.errors import InputError
from robustcode.inputs.spool import Spool
from robustcode.inputs.text import BLOCK

_STEP_ROWS, _STEP_BYTES = 512, BLOCK // 4  # that are taken from a source at once
_BUFFERS = (bytearray, memoryview)  # a generator may fill the same one again and again
_GAP_TYPES = ("NoneType", "NAType", "NaTType", "MaskedConstant")  # of Python, pandas and numpy


@dataclass(frozen=True)
class Rows:
    label: str  # how messages name it
    source: Iterable[Any] | Spool
    encoding: str | None = None  # of the rows that are bytes, if they are to be converted to UTF-8
    binary: bool = False

    def batches(self) -> Iterator[list[bytes]]:
        """The rows without the gaps, about a block of them at a time."""
        if isinstance(self.source, Spool):
            yield from map(marshal.loads, self.source.blocks())
            return
        source = _values(self.source)
        batch: list[bytes] = []
        number, size, count = 0, 0, 1
        while values := list(islice(source, count)):
            rows = self._rows(number, values)
            batch += rows
            added = size_of(rows)
            number, size = number + len(values), size + added
            # Many at a time, which is fast. But rows may be large, so their number grows with care.
            count = min(2 * count, count * _STEP_BYTES // (added + 1) + 1, _STEP_ROWS)
            if size >= BLOCK:
                yield batch
                batch, size = [], 0
        if batch:
            yield batch

    def blocks(self) -> Iterator[bytes]:
        return map(as_lines, self.batches())

    def kept(self) -> "Rows":
        """The same rows, to be read any number of times. Only a sequence promises that by itself."""
        if isinstance(self.source, Sequence):
            return self
        return replace(self, source=Spool(map(marshal.dumps, self.batches())))

    def _rows(self, first: int, values: list[Any]) -> list[bytes]:
        types = set(map(type, values))
        if types == {str}:
            return list(map(str.encode, values))
        if types == {bytes} and self.encoding is None:
            return values
        rows = (self._row(number, value) for number, value in enumerate(values, first))
        return [row for row in rows if row is not None]

    def _row(self, number: int, value: Any) -> bytes | None:
        if hasattr(value, "as_py"):  # a scalar of Arrow
            value = value.as_py()
        if isinstance(value, str):
            return value.encode()
        if isinstance(value, bytes | bytearray | memoryview):
            return self._converted(number, bytes(value))
        if type(value).__name__ in _GAP_TYPES or (isinstance(value, float) and isnan(value)):
            return None
        cure = "; to read files, map a name to each Path" if isinstance(value, os.PathLike) else ""
        raise TypeError(f"{self.label}: row {number} must be str or bytes, not {type(value).__name__}{cure}")

    def _converted(self, number: int, row: bytes) -> bytes:
        if self.encoding is None or self.binary:
            return row
        try:
            return row.decode(self.encoding).encode()
        except UnicodeError as error:
            raise InputError(f"{self.label}: row {number} is not {self.encoding}: {error}") from None


def rows_of(label: str, source: object, encoding: str | None, binary: bool) -> Rows:
    """This refuses what can be iterated, but would give other rows than were meant."""
    if hasattr(type(source), "columns"):
        raise TypeError(f"{label} is a {type(source).__name__}; give one of its columns")
    if not isinstance(source, Iterable):
        raise TypeError(f"{label} must be text, bytes, rows, a path or counts, not {type(source).__name__}")
    if isinstance(source, list | tuple) and source and all(map(_names_file, source)):
        raise InputError(
            f"{label}: its rows name files. To read those, pass the Path of their folder. "
            "If the names are the text, pass them as bytes"
        )
    rows = Rows(label, source, encoding, binary)
    if isinstance(source, set | frozenset):  # its own order changes from run to run
        return Rows(label, sorted(row for batch in rows.batches() for row in batch), binary=binary)
    return rows


def as_lines(rows: Iterable[bytes]) -> bytes:
    return b"\n".join([*rows, b""])


def _values(source: Any) -> Iterator[Any]:
    """The values of a source, which stay as they are while the next ones are taken."""
    if isinstance(source, list | tuple):
        return iter(source)
    if type(source).__module__ == "pyarrow.lib" and hasattr(source, "to_pylist"):
        # its iterator makes a scalar of each value, which is slow
        chunks = getattr(source, "chunks", [source])
        parts = (chunk[at : at + _STEP_ROWS] for chunk in chunks for at in range(0, len(chunk), _STEP_ROWS))
        return chain.from_iterable(part.to_pylist() for part in parts)
    return (bytes(value) if isinstance(value, _BUFFERS) else value for value in source)


def _names_file(row: object) -> bool:
    return isinstance(row, str) and os.path.isfile(row)
