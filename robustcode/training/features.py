"""Text as the router sees it, in bulk: `codec/router.py` does the same one character at a time."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from robustcode.codec.case import characters
from robustcode.codec.router import FOLD, MULTIPLIER, SPACE
from robustcode.training.corpus import Corpus
from robustcode.training.portable import total

Points = NDArray[np.uint32]

_STAND_IN_CHARACTERS = 1 << 17


def weighted_points(corpus: Corpus) -> list[tuple[Points, float]]:
    """The corpus's text as folded code points. Without text, its characters in a scrambled order."""
    if not corpus.raw:
        return [(_stand_in(corpus.counts), 1.0)]
    return [(_points(text.pieces), text.weight) for text in corpus.raw]


def hashes(points: Points, order: int) -> NDArray[np.uint64]:
    """The hash of each character with the ones before it."""
    history = np.concatenate([[0] * order, [SPACE], points & 0xFFFF]).astype(np.uint64)
    key = np.zeros(len(points), np.uint64)
    for back in range(order):
        key |= history[order + 1 - back : len(history) - back] << np.uint64(16 * back)
    return key * np.uint64(MULTIPLIER)


def code_points(text: bytes) -> Points:
    return np.frombuffer(characters(text).encode("utf-32-le", "surrogatepass"), "<u4")


@cache
def _folding() -> Points:
    table = np.arange(0x110000, dtype=np.uint32)
    table[list(FOLD)] = list(FOLD.values())
    return table


def _points(pieces: Sequence[bytes]) -> Points:
    return _folding().take(code_points(b"".join(pieces)))


def _stand_in(counts: Mapping[bytes, float]) -> Points:
    figures = np.array(list(counts.values()), dtype=np.float64)
    times = np.ceil(figures / total(figures) * _STAND_IN_CHARACTERS).astype(np.int64).tolist()
    points = _points([symbol * n for symbol, n in zip(counts, times, strict=True)])
    return points[np.argsort(np.arange(len(points), dtype=np.uint64) * np.uint64(MULTIPLIER))]
