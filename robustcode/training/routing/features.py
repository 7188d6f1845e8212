"""Text as the router sees it, in bulk: `kernel/table/router.c` does the same one character at a time."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from robustcode.codec.rht.case import characters
from robustcode.codec.rht.router import FOLD, MULTIPLIER, PAGE_BITS, PAGES, SPACE
from robustcode.inputs.rows import as_lines
from robustcode.training.corpus import Corpus
from robustcode.training.portable import Ints, total

Points = NDArray[np.uint32]

_SCRAMBLED_CHARACTERS = 1 << 17


def corpus_points(corpus: Corpus) -> Points:
    """The corpus's text as folded code points. Without text, its characters in a scrambled order."""
    return folded_points(as_lines(corpus.lines)) if corpus.lines else _scrambled(corpus.counts)


def hashes(points: Points, order: int) -> NDArray[np.uint64]:
    """The hash of each character with the ones before it."""
    history = np.concatenate([[0] * order, [SPACE], points & 0xFFFF]).astype(np.uint64)
    key = np.zeros(len(points), np.uint64)
    for back in range(order):
        key |= history[order + 1 - back : len(history) - back] << np.uint64(16 * back)
    return key * np.uint64(MULTIPLIER)


def governing_pages(points: Points) -> Ints:
    """Each character's page, or for digits, spaces and stops that of the last other character."""
    pages = np.minimum(points >> PAGE_BITS, PAGES - 1).astype(np.int64)
    governing: Ints = pages[np.maximum.accumulate(np.where(pages > 0, np.arange(len(pages)), 0))]
    return governing


def rows_of(points: Points, pages: Ints, regions: Sequence[tuple[int, int]]) -> Ints:
    """Each character's row. The rows of all regions are numbered from 0."""
    orders, bits = np.array(regions).T
    region = pages[governing_pages(points)]
    hashed = np.where(orders[region] == 1, hashes(points, 1), hashes(points, int(orders.max())))
    first_rows = np.cumsum(1 << bits) - (1 << bits)
    rows: Ints = first_rows[region] + ((hashed >> np.uint64(48)).astype(np.int64) >> (16 - bits[region]))
    return rows


def code_points(text: bytes) -> Points:
    return np.frombuffer(characters(text).encode("utf-32-le", "surrogatepass"), "<u4")


@cache
def _folding() -> Points:
    table = np.arange(0x110000, dtype=np.uint32)
    table[list(FOLD)] = list(FOLD.values())
    return table


def folded_points(text: bytes) -> Points:
    return _folding()[code_points(text)]


def _scrambled(counts: Mapping[bytes, float]) -> Points:
    figures = np.array(list(counts.values()), dtype=np.float64)
    times = np.ceil(figures / total(figures) * _SCRAMBLED_CHARACTERS).astype(np.int64).tolist()
    points = folded_points(b"".join(symbol * n for symbol, n in zip(counts, times, strict=True)))
    return points[np.argsort(np.arange(len(points), dtype=np.uint64) * np.uint64(MULTIPLIER))]
