"""Greedy parsing in Python: at each place, the longest symbol that matches."""

import struct
from array import array
from collections.abc import Sequence

from robustcode.canonical import children
from robustcode.codec.limits import MAX_SYMBOL_BYTES


class Parser:
    """Turns text into symbol numbers. A byte that starts no symbol gets `len(symbols) + byte`."""

    def __init__(self, symbols: Sequence[bytes]) -> None:
        self._count = len(symbols)
        self._numbers = {bytes([byte]): self._count + byte for byte in range(256)}
        self._numbers.update(zip(symbols, range(self._count), strict=True))
        sizes: dict[bytes, set[int]] = {}
        for symbol in symbols:
            if len(symbol) > 1:
                sizes.setdefault(symbol[:2], set()).add(len(symbol))
        self._sizes = {head: (*sorted(found, reverse=True), 1) for head, found in sizes.items()}

    def parse_one(self, text: bytes) -> list[int]:
        numbers, sizes, found, position = self._numbers, self._sizes, [], 0
        while position < len(text):
            for size in sizes.get(text[position : position + 2], (1,)):
                symbol = text[position : position + size]
                if symbol in numbers:
                    break
            found.append(numbers[symbol])
            position += len(symbol)
        return found

    def parse(self, data: bytes, bounds: bytes) -> bytes:
        """The numbers of several slices of `data`, with `len(symbols) + 256` after each.

        Both are packed for numpy: `bounds` as pairs of 64-bit integers, the result as 32-bit ones.
        """
        numbers = array("I")
        for start, end in struct.iter_unpack("2q", bounds):
            numbers.extend(self.parse_one(data[start:end]))
            numbers.append(self._count + 256)
        return numbers.tobytes()


class TreeParser:
    """The same parse, found by comparisons alone: it walks the table's binary search tree."""

    def __init__(self, symbols: Sequence[bytes], keys: Sequence[bytes], levels: Sequence[int]) -> None:
        self._count = len(symbols)
        self._numbers = dict(zip(symbols, range(self._count), strict=True))
        self._keys = keys
        self._left, self._right = children(levels)
        self._root = levels.index(min(levels)) if levels else -1

    def parse_one(self, text: bytes) -> list[int]:
        found, position = [], 0
        while position < len(text):
            window = text[position : position + MAX_SYMBOL_BYTES]
            # Every symbol that the window starts with is a prefix of the nearest key below it.
            symbol = self._key_below(window)
            while symbol and not (window.startswith(symbol) and symbol in self._numbers):
                symbol = symbol[:-1]
            found.append(self._numbers[symbol] if symbol else self._count + window[0])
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
