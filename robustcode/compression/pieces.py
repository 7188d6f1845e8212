"""Pieces and samples of a text."""

from collections.abc import Iterator
from typing import NamedTuple

from robustcode.codec.rht.case import character_start

SAMPLE_BYTES = 1 << 13  # enough to judge a block by


class Piece(NamedTuple):
    """Some of a frame's text."""

    text: memoryview
    offset: int  # in the frame

    @property
    def end(self) -> int:
        return self.offset + len(self.text)

    def cut(self, size: int) -> Iterator["Piece"]:
        for start in range(0, len(self.text), size):
            yield Piece(self.text[start : start + size], self.offset + start)


def sample_of(text: bytes | memoryview, size: int, slices: int = 4) -> bytes:
    """About `size` bytes, in slices at even distances that keep characters whole."""
    if len(text) <= size:
        return bytes(text)
    parts = []
    for number in range(slices):
        middle = (2 * number + 1) * len(text) // (2 * slices)
        start = middle - size // (2 * slices)
        end = start + size // slices
        parts.append(text[character_start(text, start) : character_start(text, end)])
    return b"".join(parts)
