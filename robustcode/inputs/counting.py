"""Counting the characters or the bytes of text, one block after another."""

import numpy as np

from robustcode.codec.rht.case import characters, utf8


class TextCounter:
    def __init__(self, *, binary: bool) -> None:
        self._binary = binary
        self._totals = np.zeros(256, np.int64)  # by byte, or by code point

    def add(self, block: bytes) -> None:
        """It must be cut between characters. A byte that is not UTF-8 is a character of its own."""
        if self._binary or block.isascii():
            found = np.bincount(np.frombuffer(block, np.uint8))
        else:
            # Signed, because on 32 bits bincount refuses to cast from uint32.
            found = np.bincount(np.frombuffer(characters(block).encode("utf-32-le", "surrogatepass"), "<i4"))
        if len(found) > len(self._totals):
            self._totals = np.pad(self._totals, (0, len(found) - len(self._totals)))
        self._totals[: len(found)] += found

    @property
    def counts(self) -> dict[bytes, int]:
        return {
            bytes([point]) if self._binary else utf8(chr(point)): int(self._totals[point])
            for point in map(int, np.flatnonzero(self._totals > 0))
        }
