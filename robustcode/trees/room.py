"""Fitting a code under a length limit, with a share of the code space kept free."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from robustcode.errors import LimitError
from robustcode.trees.arrays import Ints, fixed_point, normalised
from robustcode.trees.huffman import is_prefix_code
from robustcode.trees.mixtures import search
from robustcode.trees.problem import SCORE_BITS, Metric, checked_frequencies, make_problem

_ROUNDS = 60
_DEEPEST = 62  # code space is counted in an int64


def make_room(
    frequencies: ArrayLike,
    levels: ArrayLike,
    *,
    reserved: Fraction,
    max_level: int,
    metric: Metric = "regret",
) -> Ints:
    """Change a prefix code so that no level passes `max_level` and Kraft's sum is at most 1 - `reserved`.

    The codewords that harm the worst scenario least grow, and any space left over shortens others. For
    one scenario the result is the optimal code under both conditions.
    """
    if not 0 <= reserved < 1:
        raise ValueError(f"reserved must be at least 0 and less than 1, not {reserved}")
    if not 1 <= max_level <= _DEEPEST:
        raise ValueError(f"max_level must be from 1 to {_DEEPEST}, not {max_level}")
    rows = checked_frequencies(frequencies, "huffman", metric)
    k, n = rows.shape
    given = np.asarray(levels)
    if given.shape != (n,) or given.dtype.kind not in "iu" or not is_prefix_code(given.tolist()):
        raise ValueError(f"levels must be the {n:,} codeword lengths of a prefix code")
    space = math.floor((1 - Fraction(reserved)) * (1 << max_level))
    if n > space:
        raise LimitError(f"{n:,} keys are too many for codewords of {max_level} bits: {space:,} fit")

    ones, longest = np.ones(n, dtype=np.int64), np.full(n, max_level, dtype=np.int64)
    if k == 1:
        return _cheapest(fixed_point(normalised(rows[0]), SCORE_BITS), ones, longest, space, max_level)
    problem = make_problem(frequencies, "huffman", metric)
    clamped = np.minimum(given.astype(np.int64), max_level)

    def fit(mixture: Ints) -> Ints:
        lengthened = _cheapest(mixture >> 6, clamped, longest, space, max_level)  # 62 levels of sums must fit
        return _cheapest(mixture >> 6, ones, lengthened, space, max_level)

    return min(search(problem, fit, _ROUNDS), key=lambda candidate: candidate.worst).levels


def _cheapest(weights: Ints, shortest: Ints, longest: Ints, space: int, max_level: int) -> Ints:
    """The cheapest levels between two bounds that fill at most `space` units of 2^-max_level.

    This is package-merge (Larmore and Hirschberg 1990) as a knapsack. From `longest`, lifting a key out
    of level l gains its weight and takes 2^-l of the space. Going up from the deepest level, the best item
    is taken if the free space has that bit set, and the rest pair off into the items of the next level.
    """
    free = space - int((1 << (max_level - longest)).sum())
    heaviest_first = np.argsort(-weights, kind="stable")
    losses = -1 - weights[heaviest_first]  # the 1 lets keys of weight zero have what no other can use
    shortest, longest = shortest[heaviest_first], longest[heaviest_first]
    packages = np.zeros(0, dtype=np.int64)
    lists = []
    for level in range(max_level, 0, -1):
        keys = np.flatnonzero((shortest < level) & (level <= longest))
        items = np.concatenate([losses[keys], packages])
        order = items.argsort(kind="stable")
        bit = free >> (max_level - level) & 1
        rest = items[order[bit:]]
        packages = rest[::2].copy()
        packages[: len(rest) // 2] += rest[1::2]
        lists.append((keys, order < len(keys), bit))

    taken = 0  # packages, by the level above
    for keys, is_key, bit in reversed(lists):
        chosen = is_key[: bit + 2 * taken]
        lifted = int(chosen.sum())
        longest[keys[:lifted]] -= 1
        taken = len(chosen) - lifted
    levels = np.empty_like(longest)
    levels[heaviest_first] = longest
    return levels
