"""Drawing an even sample of rows in one pass, before their number is known.

A **passage** is the rows that start within one short stretch of the source. Passages are taken whole, so that
tokens can form across line ends. Each has a rank, and the sample is the lowest ranks that fit.
All of it is in integers and depends on the rows alone, so every machine draws the same sample.
"""

import heapq
from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np

from robustcode.codec.primed import size_of

_PASSAGES = 256  # a sample comes from at least this many places, if its rows are short enough
_PASSAGE_BYTES = 1 << 12
_RANKS = 1 << 64
# Steps of the golden ratio spread evenly, and fall in with no rhythm of the text.
_STEP = 0x9E3779B97F4A7C15


def rank(number: int) -> int:
    """Of any run of numbers, those of the lowest ranks are evenly spread. 0 has the lowest of all."""
    return number * _STEP % _RANKS


def spread(count: int, among: int) -> set[int]:
    """So many of the numbers below `among`, evenly spread: those whose successors have the lowest ranks."""
    ranks = np.arange(1, among + 1, dtype=np.uint64) * np.uint64(_STEP)
    return set(np.argpartition(ranks, count - 1)[:count].tolist()) if count else set()


class Sampler:
    """It keeps `budget` bytes of rows at most, or else only one passage."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._passage_bytes = max(min(budget // _PASSAGES, _PASSAGE_BYTES), 1)
        self._passages: dict[int, list[bytes]] = {}  # by their numbers, in the source's order
        self._worst_first: list[tuple[int, int]] = []  # a heap of their negated ranks and their numbers
        self._refused = _RANKS  # the lowest rank that did not fit
        self._seen = self._kept = 0

    @property
    def rows(self) -> tuple[bytes, ...]:
        return tuple(chain.from_iterable(self._passages.values()))

    @property
    def is_whole(self) -> bool:
        return self._kept == self._seen

    def add(self, rows: Sequence[bytes]) -> None:
        sizes = np.fromiter(map(len, rows), np.int64, len(rows)) + 1
        starts = self._seen + np.concatenate([[0], np.cumsum(sizes)])
        self._seen = int(starts[-1])
        numbers = starts[:-1] // self._passage_bytes
        firsts = np.flatnonzero(np.diff(numbers, prepend=-1)).tolist()
        for first, end in pairwise([*firsts, len(rows)]):
            number = int(numbers[first])
            if rank(number) < self._refused:
                self._keep(number, rows[first:end], int(starts[end] - starts[first]))

    def _keep(self, number: int, rows: Sequence[bytes], size: int) -> None:
        if number not in self._passages:
            heapq.heappush(self._worst_first, (-rank(number), number))
        self._passages.setdefault(number, []).extend(rows)
        self._kept += size
        while self._kept > self._budget and len(self._passages) > 1:
            _, worst = heapq.heappop(self._worst_first)
            self._refused = rank(worst)
            self._kept -= size_of(self._passages.pop(worst))
