"""Spending a table's bytes: each next symbol goes to the scenario furthest from a table of its own."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

import numpy as np

from robustcode.training.vocabulary.learning import Ranking

_CLOSE_ENOUGH = 0.997
_MAX_TRIALS = 12


class Sized(Protocol):
    @property
    def size(self) -> int: ...


T = TypeVar("T", bound=Sized)


def allocate(rankings: Sequence[Ranking], count: int) -> list[set[bytes]]:
    """Each scenario's symbols, when all together have `count`."""
    owners = np.repeat(np.arange(len(rankings)), [len(ranking.symbols) for ranking in rankings])
    neediest = np.argsort(-np.concatenate([ranking.losses for ranking in rankings]), kind="stable")[:count]
    shares = np.bincount(owners[neediest], minlength=len(rankings)).tolist()
    return [set(ranking.symbols[:share]) for ranking, share in zip(rankings, shares, strict=True)]


def largest_within(limit: int, build: Callable[[int], T], least: T, most: int, most_size: int) -> T:
    """The result of about the largest count whose size is within `limit`.

    `least` is the result of count 0, which fits, and `most` gives `most_size`, which does not. Size is
    nearly linear in the count, so interpolating needs only a few builds.
    """
    low, best, high, high_size = 0, least, most, most_size
    for _ in range(_MAX_TRIALS):
        if high - low < 2 or best.size >= _CLOSE_ENOUGH * limit:
            break
        aim = (1 + _CLOSE_ENOUGH) / 2 * limit
        count = low + int((high - low) * (aim - best.size) / (high_size - best.size))
        count = min(max(count, low + 1), high - 1)
        trial = build(count)
        if trial.size <= limit:
            low, best = count, trial
        else:
            high, high_size = count, trial.size
    return best
