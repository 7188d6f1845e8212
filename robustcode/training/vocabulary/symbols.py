"""A set of symbols as one array, so that a round of token learning has no loop over them in Python."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from robustcode.codec.limits import MAX_SYMBOL_BYTES
from robustcode.codec.messages.backend import Parser, make_parser
from robustcode.training.portable import Ints

Flags = NDArray[np.bool_]
Numbers = NDArray[np.uint32]

# The bytes, padded with zeros, and then their number. Records sort as their symbols do.
RECORD_BYTES = MAX_SYMBOL_BYTES + 1
_RECORD = f"S{RECORD_BYTES}"
_COLUMNS = np.arange(MAX_SYMBOL_BYTES)


@dataclass(frozen=True)
class Symbols:
    records: NDArray[np.bytes_]  # ascending

    @staticmethod
    def of(symbols: Iterable[bytes]) -> "Symbols":
        records = [symbol.ljust(MAX_SYMBOL_BYTES, b"\0") + bytes([len(symbol)]) for symbol in sorted(symbols)]
        return Symbols(np.array(records, _RECORD))

    def to_list(self) -> list[bytes]:
        return [record[: record[-1]] for record in self.records.tolist()]

    def __len__(self) -> int:
        return len(self.records)

    def __or__(self, other: "Symbols") -> "Symbols":
        return _distinct(np.concatenate([self.records, other.records]))

    def take(self, places: Ints) -> "Symbols":
        return Symbols(self.records[np.sort(places)])

    def places(self, subset: "Symbols") -> Ints:
        return np.searchsorted(self.records, subset.records)

    @cached_property
    def matrix(self) -> NDArray[np.uint8]:
        return self.records.view(np.uint8).reshape(-1, RECORD_BYTES)

    @cached_property
    def sizes(self) -> Ints:
        return self.matrix[:, -1].astype(np.int64)

    def joined(self, left: Ints, right: Ints) -> "Symbols":
        """Each left symbol with its right one. They must fit in a symbol."""
        both = np.zeros((len(left), 2 * MAX_SYMBOL_BYTES), np.uint8)
        both[:, :MAX_SYMBOL_BYTES] = self.matrix[left, :-1]
        np.put_along_axis(both, self.sizes[left, None] + _COLUMNS, self.matrix[right, :-1], axis=1)
        both[:, MAX_SYMBOL_BYTES] = self.sizes[left] + self.sizes[right]
        return _distinct(np.ascontiguousarray(both[:, :RECORD_BYTES]).view(_RECORD).ravel())

    def extensions_end(self) -> Ints:
        """For each symbol, where those that start with it end."""
        highest = np.where(np.arange(RECORD_BYTES) < self.sizes[:, None], self.matrix, np.uint8(0xFF))
        return np.searchsorted(self.records, highest.view(_RECORD).ravel())

    def parse(self, data: bytes, bounds: Ints) -> Numbers:
        """See `parser.Parser.parse`; `bounds` has a start and an end in each row."""
        return np.frombuffer(self._parser.parse(data, bounds.astype(np.int64).tobytes()), np.uint32)

    def parse_slices(self, starts: Ints, ends: Ints) -> Numbers:
        """The parse of a slice of each symbol."""
        offsets = RECORD_BYTES * np.arange(len(self))
        return self.parse(self.records.tobytes(), np.column_stack([offsets + starts, offsets + ends]))

    @cached_property
    def _parser(self) -> Parser:
        return make_parser(self.records.tobytes())


def _distinct(records: NDArray[np.bytes_]) -> Symbols:
    """A stable sort merges sorted runs in one pass. `np.unique` would also take 20 ms to import `np.ma`."""
    records = np.sort(records, kind="stable")
    return Symbols(np.concatenate([records[:1], records[1:][records[1:] != records[:-1]]]))
