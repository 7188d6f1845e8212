"""One robust-tree problem: the scenarios, their own optima, and the metric to minimise."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from robustcode.errors import InputError, LimitError
from robustcode.trees import bst, huffman, limits
from robustcode.trees.arrays import Floats, Ints, checked, fixed_point, normalised, total

Tree: TypeAlias = Literal["huffman", "bst"]
Metric: TypeAlias = Literal["regret", "ratio", "cost"]

SCORE_BITS = 40  # scores count in units of 2^-40
WEIGHT_BITS = 62 - SCORE_BITS  # so that a mixture of scenarios fits in an int64


@dataclass(frozen=True)
class Problem:
    """The scenarios stand in a canonical order, so that no tie depends on the caller's.

    Under every metric a scenario's score is linear in the levels: `rows @ levels - offsets`, in fixed
    point. The searches compare scores. What a caller sees comes from `shares`, in floating point.
    """

    tree: Tree
    order: list[int]  # the caller's index of each scenario
    shares: Floats  # k x n, each row with a sum of one
    own_levels: Ints  # k x n, each scenario's optimal tree; 0 for a key it does not use
    optima: Floats
    divisors: Floats  # a scenario's metric is its cost / divisor - baseline
    baselines: Floats
    rows: Ints
    offsets: Ints

    def scores(self, levels: Ints) -> Ints:
        return np.asarray(np.einsum("si,i->s", self.rows, levels) - self.offsets)

    def mixture(self, weights: Ints) -> Ints:
        """The key weights of the scenarios mixed by `weights`, which sum to about 2^WEIGHT_BITS."""
        return np.asarray(np.einsum("s,si->i", weights, self.rows))

    def costs(self, levels: Ints) -> Floats:
        return np.array([total(row * levels) for row in self.shares])

    def worst(self, levels: Ints) -> float:
        return float((self.costs(levels) / self.divisors - self.baselines).max())

    def bound(self, weights: Floats) -> float:
        """A tree's worst score is at least its weighted mean score, which the mixture's optimum minimises."""
        mixture = np.zeros(self.shares.shape[1])
        for factor, row in zip(weights / self.divisors, self.shares, strict=True):
            mixture += factor * row
        optimal_levels = huffman.optimal_levels if self.tree == "huffman" else bst.optimal_levels
        return max(0.0, total(mixture * optimal_levels(mixture)) - total(weights * self.baselines))

    def in_callers_order(self, values: Floats) -> tuple[float, ...]:
        return tuple(values[np.argsort(self.order)].tolist())


def checked_frequencies(frequencies: ArrayLike, tree: Tree, metric: Metric) -> Floats:
    check_choice("tree", tree, get_args(Tree))
    check_choice("metric", metric, get_args(Metric))
    given = checked(frequencies, 2)
    _check_size(given, tree)
    for index, row in enumerate(given):
        if not row.any():
            raise InputError(f"the frequencies of scenario {index} (counting from 0) are all zero")
    return given


def make_problem(frequencies: ArrayLike, tree: Tree, metric: Metric) -> Problem:
    """Check the frequencies, and find each scenario's own optimum."""
    given = checked_frequencies(frequencies, tree, metric)
    shares = np.array([normalised(row) for row in given])
    order = sorted(range(len(shares)), key=lambda index: shares[index].astype(">f8").tobytes())
    shares = shares[order]
    own_levels = np.zeros(shares.shape, dtype=np.int64)
    for levels, index in zip(own_levels, order, strict=True):
        used = np.flatnonzero(given[index])
        own_optimum = huffman.huffman_levels if tree == "huffman" else bst.bst_levels
        levels[used] = own_optimum(given[index, used])
    optima = np.array([total(row * levels) for row, levels in zip(shares, own_levels, strict=True)])
    divisors = optima if metric == "ratio" else np.ones_like(optima)
    baselines = optima if metric == "regret" else np.zeros_like(optima)
    rows, offsets = fixed_point(shares / divisors[:, None], SCORE_BITS), fixed_point(baselines, SCORE_BITS)
    return Problem(tree, order, shares, own_levels, optima, divisors, baselines, rows, offsets)


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def _check_size(frequencies: Floats, tree: Tree) -> None:
    k, n = frequencies.shape
    limits.check_limit(k, limits.MAX_SCENARIOS, "scenarios", "one tree")
    if tree == "huffman":
        limits.check_limit(n, limits.MAX_HUFFMAN_KEYS, "keys", "a Huffman tree")
    else:
        limits.check_limit(n, limits.MAX_BST_KEYS, "keys", "a BST")
        cells = int((np.count_nonzero(frequencies, axis=1) ** 2).sum())
        if cells > limits.MAX_BST_CELLS:
            raise LimitError(
                f"{k:,} scenarios over {n:,} keys are too many for a BST: the squares of the numbers of keys "
                f"that they use add up to {cells:,}, and the limit is {limits.MAX_BST_CELLS:,}"
            )
    limits.check_limit(k * n, limits.MAX_FREQUENCIES, "frequencies (scenarios times keys)", "one tree")
