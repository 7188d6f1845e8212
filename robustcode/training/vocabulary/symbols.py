"""A set of symbols as one array, so that counting and valuing them has no loop over them in Python."""

from collections.abc import Iterable, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from robustcode.codec import _kernel
from robustcode.codec.messages.lookup import RECORD_BYTES, as_records
from robustcode.training.portable import Ints

Numbers = NDArray[np.uint32]

_RECORD = f"S{RECORD_BYTES}"


def union(*collections: Iterable[bytes]) -> Set[bytes]:
    """It keeps their order. Most symbols come sorted, and then to sort them again takes next to no time."""
    if len(collections) == 1 and isinstance(collections[0], Set):
        return collections[0]
    return dict.fromkeys(chain(*collections)).keys()


@dataclass(frozen=True)
class Symbols:
    records: NDArray[np.bytes_]  # ascending

    @staticmethod
    def of(symbols: Iterable[bytes]) -> "Symbols":
        return Symbols(np.frombuffer(as_records(sorted(symbols)), _RECORD))

    def to_list(self) -> list[bytes]:
        return [record[: record[-1]] for record in self.records.tolist()]

    def __len__(self) -> int:
        return len(self.records)

    def take(self, places: Ints) -> "Symbols":
        return Symbols(self.records[np.sort(places)])

    @cached_property
    def matrix(self) -> NDArray[np.uint8]:
        return self.records.view(np.uint8).reshape(-1, RECORD_BYTES)

    @cached_property
    def sizes(self) -> Ints:
        return self.matrix[:, -1].astype(np.int64)

    def parse(self, data: bytes, bounds: Ints) -> Numbers:
        """The greedy parse of some slices of `data`. Each row of `bounds` has a start and an end.

        A symbol's number is its place. A byte that starts no symbol is `len(self) + byte`.
        After each slice comes `len(self) + 256`.
        """
        return np.frombuffer(self._parser.parse(data, bounds.astype(np.int64).tobytes()), np.uint32)

    def parse_slices(self, starts: Ints, ends: Ints) -> Numbers:
        """The parse of a slice of each symbol."""
        offsets = RECORD_BYTES * np.arange(len(self))
        return self.parse(self.records.tobytes(), np.column_stack([offsets + starts, offsets + ends]))

    @cached_property
    def _parser(self) -> _kernel.Parser:
        return _kernel.Parser(self.records.tobytes())
