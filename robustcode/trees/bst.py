"""Binary search trees as level vectors, with the root at level 1: Knuth's optimum, and R-BST.

An interval of keys is half open throughout: `start` is its first key, and `stop` is one past its last.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robustcode.canonical import children
from robustcode.trees.arrays import Ints, checked, fixed_point, normalised
from robustcode.trees.limits import MAX_BST_KEYS, check_limit

# A cost and its root share one int64, so that one minimum finds both. The other 5 bits hold the average
# level of an optimal tree, which is about _ROOT_BITS at most.
_ROOT_BITS = MAX_BST_KEYS.bit_length()
_WEIGHT_BITS = 63 - 5 - _ROOT_BITS


def bst_levels(weights: ArrayLike) -> Ints:
    """The levels of an optimal BST for one vector of weights, in key order (Knuth 1971, O(n²)).

    Keys of weight zero hang below the others, in balanced subtrees.
    """
    floats = checked(weights, 1, "weights")
    check_limit(len(floats), MAX_BST_KEYS, "keys", "a BST")
    return optimal_levels(floats)


def optimal_levels(weights: NDArray[Any]) -> Ints:
    """`bst_levels` for weights that are known to be sound."""
    used = np.flatnonzero(weights)
    if len(used) == 0:
        return balanced_levels(len(weights))
    levels = _knuth(_in_units(weights[used]), np.zeros(len(used) + 1, dtype=np.int64))
    if len(used) == len(weights):
        return levels
    sparse = np.zeros((1, len(weights)), dtype=np.int64)
    sparse[0, used] = levels
    return rbst_levels(sparse)  # which copies a lone tree, and fills its gaps


def balanced_levels(n: int) -> Ints:
    """The levels of `n` keys under plain binary search."""
    if n < 0:
        raise ValueError(f"the number of keys must be at least 0, not {n}")
    return split(n, lambda start, stop: (start + stop) // 2)


def approximate_solver(weights: Ints, size: int) -> Callable[[Ints], Ints]:
    """A quick stand-in for `optimal_levels`, for many vectors of weights that resemble `weights`.

    The `size` heaviest keys form the top of the tree, and are arranged anew for each vector. The runs of
    keys between them hang below, in subtrees that are made once.
    """
    heavy = np.sort(np.argsort(-weights, kind="stable")[:size])
    starts, stops = np.append(0, heavy + 1), np.append(heavy, len(weights))
    below = np.zeros(len(weights), dtype=np.int64)
    for start, stop in zip(starts, stops, strict=True):
        below[start:stop] = optimal_levels(weights[start:stop])
    run_of_key = heavy.searchsorted(np.arange(len(weights)))

    def solve(mixture: Ints) -> Ints:
        units = _in_units(mixture)
        before = np.append(0, units.cumsum())
        top = _knuth(units[heavy], before[stops] - before[starts])
        # A run hangs from the lower of the two keys beside it.
        levels = below + np.maximum(np.append(0, top), np.append(top, 0))[run_of_key]
        levels[heavy] = top
        return np.asarray(levels)

    return solve


def rbst_levels(own_levels: Ints) -> Ints:
    """R-BST (Algorithms 1 and 2), from each scenario's own optimal levels, 0 for keys it does not use.

    The root of an interval is the upper median of the keys that stand highest in any scenario's tree.
    """
    highest = np.where(own_levels > 0, own_levels, np.iinfo(np.int64).max).min(axis=0)

    def median_of_highest(start: int, stop: int) -> int:
        candidates = np.flatnonzero(highest[start:stop] == highest[start:stop].min())
        return start + int(candidates[len(candidates) // 2])

    return split(len(highest), median_of_highest)


def split(n: int, root_of: Callable[[int, int], int]) -> Ints:
    """The levels of the tree in which `root_of(start, stop)` is the root of each interval."""
    levels = np.zeros(n, dtype=np.int64)
    pending = [(0, n, 1)]
    while pending:
        start, stop, level = pending.pop()
        if start < stop:
            root = root_of(start, stop)
            levels[root] = level
            pending += [(start, root, level + 1), (root + 1, stop, level + 1)]
    return levels


def is_bst(levels: Sequence[int]) -> bool:
    """Whether some BST has exactly these levels: Definition 2.1, and no level skipped on any path."""
    return min(levels, default=1) == 1 and all(
        child < 0 or levels[child] == level + 1
        for side in children(levels)
        for level, child in zip(levels, side, strict=True)
    )


def _in_units(weights: NDArray[Any]) -> Ints:
    return fixed_point(normalised(weights.astype(np.float64)), _WEIGHT_BITS)


def _knuth(weights: Ints, gaps: Ints) -> Ints:
    """Knuth's dynamic programme, with all the intervals of one length in one step.

    `gaps` holds the weight that hangs before each key, and after the last.
    """
    n = len(weights)
    # With the gaps at both its ends, an interval weighs through[stop] - before[start].
    before = np.append(0, np.cumsum(weights + gaps[:-1])) << _ROOT_BITS
    through = before + (gaps << _ROOT_BITS)
    keys = np.arange(n + 1)
    # A triangular table: the least cost of an interval stands at row[start] + stop.
    row = keys * n - keys * (keys - 1) // 2
    cost = np.zeros((n + 1) * (n + 2) // 2, dtype=np.int64)
    cost[row[:n] + keys[1:]] = through[1:] - before[:-1]
    roots = keys[:n]
    for length in range(2, n + 1):
        # The best root lies between the best roots of the two intervals that are one key shorter.
        count = n - length + 1
        choices = roots[1:] - roots[:-1] + 1
        first = choices.cumsum() - choices
        start = keys[:count].repeat(choices)
        root = np.arange(len(start)) - start + roots[0]
        subtrees = cost[row[start] + root] + cost[row[root + 1] + start + length]
        best = np.minimum.reduceat(subtrees + root, first)
        roots = (best & ((1 << _ROOT_BITS) - 1)).astype(np.intp)  # as `repeat` needs on a 32-bit machine
        cost[row[:count] + keys[length:]] = best - roots + through[length:] - before[:count]

    def best_root(start: int, stop: int) -> int:
        left = cost[row[start] + start : row[start] + stop]
        return start + int((left + cost[row[start + 1 : stop + 1] + stop]).argmin())

    return split(n, best_root)
