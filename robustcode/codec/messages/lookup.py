"""Finding the symbols of a text: at each place, the longest one that matches. There are two ways to."""

import struct
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import groupby

from robustcode.canonical import children
from robustcode.codec import _kernel
from robustcode.codec.limits import MAX_SYMBOL_BYTES
from robustcode.codec.rht.case import characters, utf8

# The bytes, padded with zeros, and then their number. Records sort as their symbols do.
RECORD_BYTES = MAX_SYMBOL_BYTES + 1


def as_records(symbols: Sequence[bytes]) -> bytes:
    """The symbols as the kernel's parser takes them."""
    return b"".join(map(struct.Struct(f"{MAX_SYMBOL_BYTES}sB").pack, symbols, map(len, symbols)))


class Lookup(ABC):
    def __init__(self, symbols: Sequence[bytes]) -> None:
        self._symbols = symbols

    @abstractmethod
    def parse(self, text: bytes) -> list[int]:
        """Each symbol's place in the code. A byte that starts no symbol gets `len(symbols) + byte`."""

    def split(self, text: bytes) -> Iterator[bytes]:
        """The text as symbols. Each character that the code lacks is one symbol."""
        count = len(self._symbols)
        for known, numbers in groupby(self.parse(text), count.__gt__):
            if known:
                yield from map(self._symbols.__getitem__, numbers)
            else:
                yield from map(utf8, characters(bytes(number - count for number in numbers)))


class DirectLookup(Lookup):
    """In the kernel's trie."""

    def __init__(self, symbols: Sequence[bytes]) -> None:
        super().__init__(symbols)
        self._parser = _kernel.Parser(as_records(symbols))

    def parse(self, text: bytes) -> list[int]:
        numbers = self._parser.parse(text, struct.pack("2q", 0, len(text)))
        return memoryview(numbers).cast("I")[:-1].tolist()  # the last number marks the end


class TreeLookup(Lookup):
    """By comparisons alone, in the table's robust binary search tree. `keys` are the symbols of all codes."""

    def __init__(self, symbols: Sequence[bytes], keys: Sequence[bytes], levels: Sequence[int]) -> None:
        super().__init__(symbols)
        self._numbers = {symbol: number for number, symbol in enumerate(symbols)}
        self._keys = keys
        self._left, self._right = children(levels)
        self._root = levels.index(min(levels)) if levels else -1

    def parse(self, text: bytes) -> list[int]:
        found = []
        position = 0
        while position < len(text):
            window = text[position : position + MAX_SYMBOL_BYTES]
            # Every symbol that the window starts with is a prefix of the nearest key below it.
            symbol = self._key_below(window)
            while symbol and not (window.startswith(symbol) and symbol in self._numbers):
                symbol = symbol[:-1]
            found.append(self._numbers[symbol] if symbol else len(self._numbers) + window[0])
            position += len(symbol) or 1
        return found

    def _key_below(self, window: bytes) -> bytes:
        keys, node, below = self._keys, self._root, b""
        while node >= 0:
            key = keys[node]
            if window < key:
                node = self._left[node]
                continue
            below = key
            if window.startswith(key) and not (node + 1 < len(keys) and keys[node + 1].startswith(key)):
                break  # it matches, and no longer key could
            node = self._right[node]
        return below
