"""The exact method: HiGHS improves on the refined tree, until it has a proof or must stop."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from robustcode.errors import Error
from robustcode.trees import child, limits
from robustcode.trees.arrays import Ints
from robustcode.trees.problem import Problem, Tree
from robustcode.trees.searches import Best

TOLERANCE = 1e-8  # in the metric's units: HiGHS works in floating point, and proves no finer gap

# It gets the best tree's worst value and the bound, and returns whether to stop.
Monitor: TypeAlias = Callable[[float, float], bool | None]


@dataclass(frozen=True)
class Stopping:
    """When to stop without a proof."""

    time_limit: float | None = None
    gap: float | None = None
    monitor: Monitor | None = None

    def check(self, method: str) -> None:
        for name, value in ("time_limit", self.time_limit), ("gap", self.gap):
            if value is not None and method != "milp":
                raise ValueError(f"{name} is for the method milp only")
        if self.time_limit is not None and not self.time_limit > 0:
            raise ValueError(f"time_limit must be more than 0 seconds, not {self.time_limit}")
        if self.gap is not None and not 0 <= self.gap < math.inf:
            raise ValueError(f"gap must be a share of at least 0, such as 0.005, not {self.gap}")


class _Stop(Exception):
    """Ends a search from within its report."""


def check_usable(keys: int, tree: Tree) -> None:
    """Refuse before any work, if the problem is too large or HiGHS is missing."""
    limit = limits.MAX_MILP_HUFFMAN_KEYS if tree == "huffman" else limits.MAX_MILP_BST_KEYS
    limits.check_limit(keys, limit, "keys", "the method milp (refined takes more)")
    try:
        import highspy  # noqa: F401
    except ImportError:
        raise Error('the method milp needs HiGHS; install it with: pip install "robustcode[exact]"') from None


def improve(
    problem: Problem, search: Callable[..., None], levels: Ints, bound: float, stopping: Stopping
) -> tuple[Ints, float]:
    """The best tree and the best bound that one of the `searches` finds, from the given ones."""
    # On Windows, `time.monotonic` moves in steps of 16 ms.
    deadline = time.perf_counter() + (stopping.time_limit or math.inf)
    best = Best(levels, problem.worst(levels), bound)

    def report(latest: Best) -> None:
        nonlocal best
        best = latest
        is_close = best.worst - best.bound <= max(TOLERANCE, (stopping.gap or 0) * best.bound)
        is_stopped = stopping.monitor and stopping.monitor(best.worst, min(best.bound, best.worst))
        if is_close or is_stopped or time.perf_counter() >= deadline:
            raise _Stop

    with suppress(_Stop):
        report(best)
        child.run(partial(search, problem), best, report)
    return best.levels, best.worst if best.worst - best.bound <= TOLERANCE else best.bound
