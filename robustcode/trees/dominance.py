"""Which of many small integer vectors are on the Pareto front. Lower is better."""

import math

import numpy as np
from numpy.typing import NDArray

from robustcode.trees.arrays import Ints

_CELLS_A_VECTOR = 4  # a grid pays while it is not much larger than its contents
_INDEX_BITS = 32
_BLOCK = 32


def undominated(costs: NDArray[np.int16]) -> Ints:
    """The indices of the columns that no other dominates, with the first of each set of equals."""
    shifted = costs - costs.min(axis=1, keepdims=True)
    shape = tuple((shifted[:-1].max(axis=1) + 1).tolist())
    if math.prod(shape) <= _CELLS_A_VECTOR * costs.shape[1]:
        return _by_grid(shifted, shape)
    return _by_elimination(shifted)


def _by_grid(costs: NDArray[np.int16], shape: tuple[int, ...]) -> Ints:
    """All costs but the last name a cell. A cell's best column stays if it beats all the cells before it."""
    cell = np.zeros(costs.shape[1], dtype=np.int64)
    for row, size in zip(costs, shape, strict=False):
        cell = cell * size + row
    best = np.full(math.prod(shape), np.iinfo(np.int64).max)
    np.minimum.at(best, cell, costs[-1].astype(np.int64) << _INDEX_BITS | np.arange(len(cell)))

    last = (best >> _INDEX_BITS).reshape(shape or 1)
    so_far = last
    for axis in range(last.ndim):
        so_far = np.minimum.accumulate(so_far, axis=axis)
    kept = last <= costs[-1].max()
    for axis in range(last.ndim):
        kept.swapaxes(0, axis)[1:] &= last.swapaxes(0, axis)[1:] < so_far.swapaxes(0, axis)[:-1]
    return np.asarray(best[kept.ravel()] & ((1 << _INDEX_BITS) - 1))


def _by_elimination(costs: NDArray[np.int16]) -> Ints:
    """Sorted by their sums, columns dominate only later ones. Each block strikes out all that it can."""
    sums = costs.sum(axis=0, dtype=np.int32)
    narrow = sums.astype(np.min_scalar_type(sums.max()))
    rest = narrow.argsort(kind="stable")  # a radix sort, if they are small
    kept = []
    while len(rest):
        remaining = costs.take(rest, axis=1)
        block = remaining[:, :_BLOCK]
        is_new = ~np.triu((block[:, :, None] <= block[:, None, :]).all(axis=0), 1).any(axis=0)
        kept.append(rest[:_BLOCK][is_new])
        covered = np.ones((int(is_new.sum()), len(rest)), dtype=np.bool_)
        for winners, others in zip(block[:, is_new], remaining, strict=True):
            covered &= winners[:, None] <= others
        rest = rest[~covered.any(axis=0)]
    return np.concatenate(kept)
