"""Timing two pieces of work in turn, so that a busy machine slows both."""

import time
from collections.abc import Callable
from statistics import median
from typing import NamedTuple

Work = Callable[[], object]


class Race(NamedTuple):
    ratio: float
    ours: float  # seconds
    theirs: float


def race(ours: Work, theirs: Work, pairs: int) -> Race:
    def seconds(work: Work) -> float:
        began = time.perf_counter()
        work()
        return time.perf_counter() - began

    ours(), theirs()  # load tables and warm the caches
    times = [(seconds(ours), seconds(theirs)) for _ in range(pairs)]
    return Race(*(median(column) for column in zip(*((b / a, a, b) for a, b in times), strict=True)))
