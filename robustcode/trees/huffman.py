"""Prefix codes as level vectors: Huffman's optimum for one scenario, and R-HT for several."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robustcode.trees.arrays import Ints, checked, normalised


def huffman_levels(weights: ArrayLike) -> Ints:
    """The codeword lengths of an optimal prefix code for one vector of weights.

    Every key gets a codeword, even at weight zero, and a lone key gets one bit. Of two keys with the
    same weight, the earlier never has the longer codeword.
    """
    floats = checked(weights, 1, "weights")
    exact = np.asarray(weights)
    if exact.dtype.kind in "iu" and int(exact.max()) * len(exact) < 1 << 63:
        return optimal_levels(exact.astype(np.int64))
    return optimal_levels(normalised(floats) if floats.any() else floats)


def optimal_levels(weights: NDArray[Any]) -> Ints:
    """`huffman_levels` for weights that are known to be sound, and whose sum does not overflow."""
    order = len(weights) - 1 - np.argsort(weights[::-1], kind="stable")
    return _levels_in_order(weights, order)


def rht_levels(own_levels: Ints, pooled: Ints) -> Ints:
    """R-HT (Algorithm 3), from each scenario's own optimal levels, which are 0 for keys it does not use.

    The paper gives each key its shortest codeword behind ⌈log2 k⌉ bits that name the scenario, then
    compacts the tree. Here the compaction is a Huffman tree on the weights 2^-length. With powers of two
    for weights, at most one node in the queue is not a power of two, and rounding it up keeps Kraft's
    sum within one. So no codeword grows, and Theorem 3.2 holds. Ties go to the key with more `pooled` weight.
    """
    unused = np.iinfo(np.int64).max
    shortest = np.where(own_levels > 0, own_levels, unused).min(axis=0).tolist()
    deepest = int(own_levels.max())
    # Python's integers, since the levels may span more than 63 bits.
    weights = np.array([0 if level == unused else 1 << (deepest - level) for level in shortest], dtype=object)
    return _levels_in_order(weights, np.lexsort((-np.arange(len(pooled)), pooled, np.negative(shortest))))


def is_prefix_code(levels: Sequence[int]) -> bool:
    """Whether codewords of these lengths exist: Kraft's inequality, in exact arithmetic."""
    shares = (Fraction(count, 1 << level) for level, count in Counter(levels).items())
    return min(levels) >= 1 and sum(shares) <= 1


def _levels_in_order(weights: NDArray[Any], order: NDArray[np.intp]) -> Ints:
    """Huffman's two-queue algorithm, many merges at a time. `order` sorts the weights, lightest first.

    No node still to be made can weigh less than the two lightest together, so all the nodes up to that
    weight pair off in order, in one step. The steps number about the tree's height.
    """
    n = len(weights)
    if n == 1:
        return np.ones(1, dtype=np.int64)
    weight = np.concatenate([weights[order], np.zeros(n - 1, dtype=weights.dtype)])
    leaves = weight[:n]
    leaf, inner, end = 0, n, n  # the queues are the nodes leaf..n and inner..end
    steps = []
    while end < 2 * n - 1:
        first, second, *_ = sorted([*leaves[leaf : leaf + 2], *weight[inner : min(inner + 2, end)]])
        stop = max(leaf, int(leaves.searchsorted(first + second, side="right")))
        nodes = np.concatenate([np.arange(leaf, stop), np.arange(inner, end)])
        nodes = nodes[weight[nodes].argsort(kind="stable")]
        leaf, inner = stop, end
        if len(nodes) % 2:  # the heaviest waits for the next step
            leaf, inner = (leaf - 1, inner) if nodes[-1] < n else (leaf, inner - 1)
        left, right = nodes[0:-1:2], nodes[1::2]
        parents = slice(end, end + len(left))
        weight[parents] = weight[left] + weight[right]
        steps.append((parents, left, right))
        end = parents.stop

    depth = np.zeros(2 * n - 1, dtype=np.int64)
    for parents, left, right in reversed(steps):
        depth[left] = depth[right] = depth[parents] + 1
    levels = np.empty(n, dtype=np.int64)
    levels[order] = depth[:n]
    return levels
