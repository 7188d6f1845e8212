"""Brute force in exact arithmetic, which shares no code with the solvers."""

import heapq
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path

from hypothesis import strategies as st

TREES = ("huffman", "bst")
METRICS = ("regret", "ratio", "cost")


def letters():
    lines = (Path(__file__).parents[2] / "corpora" / "letters.csv").read_text("utf-8").splitlines()[1:]
    return [list(row) for row in zip(*(map(float, line.split(",")[1:]) for line in lines), strict=True)]


@st.composite
def scenarios(draw, max_keys=6, max_scenarios=4):
    n = draw(st.integers(1, max_keys))
    count = st.one_of(st.integers(0, 3), st.integers(0, 100), st.sampled_from([0, 1000, 10**6]))
    row = st.lists(count, min_size=n, max_size=n).filter(any)
    return draw(st.lists(row, min_size=1, max_size=max_scenarios))


def kraft(levels):
    return sum(Fraction(1, 2 ** int(level)) for level in levels)


@cache
def all_trees(tree, n):
    if tree == "huffman":
        return (
            [(1,)]
            if n == 1
            else [v for v in product(range(1, n), repeat=n) if sum(2**n >> x for x in v) == 2**n]
        )
    if n == 0:
        return [()]
    return [
        (*(level + 1 for level in left), 1, *(level + 1 for level in right))
        for root in range(n)
        for left in all_trees(tree, root)
        for right in all_trees(tree, n - 1 - root)
    ]


def dot(row, levels):
    return sum(count * int(level) for count, level in zip(row, levels, strict=True))


def cost(row, levels):
    return Fraction(dot(row, levels), sum(row))


@cache
def optimum(tree, row):
    used = [count for count in row if count]
    return min(cost(used, levels) for levels in all_trees(tree, len(used)))


def worst(rows, levels, tree, metric):
    pairs = [(cost(row, levels), optimum(tree, tuple(row))) for row in rows]
    return max({"cost": own, "ratio": own / best, "regret": own - best}[metric] for own, best in pairs)


def minimax(rows, tree, metric):
    return min(worst(rows, levels, tree, metric) for levels in all_trees(tree, len(rows[0])))


def huffman_total(weights):
    """The textbook algorithm: the least total length is the sum of all the merged weights."""
    heap, total = sorted(weights), 0
    while len(heap) > 1:
        merged = heapq.heappop(heap) + heapq.heappop(heap)
        heapq.heappush(heap, merged)
        total += merged
    return total or weights[0]


def bst_total(weights):
    """The cubic recurrence, which tries every root."""

    @cache
    def least(start, stop):
        splits = (least(start, root) + least(root + 1, stop) for root in range(start, stop))
        return sum(weights[start:stop]) + min(splits, default=0)

    return least(0, len(weights))


def regret_vector(groups, keys, levels):
    """Alone, a group's i-th key stands on the level that is the number of bits in i."""
    level_of = dict(zip(keys, levels, strict=True))
    return tuple(
        sum(level_of[key] for key in group) - sum(i.bit_length() for i in range(1, len(group) + 1))
        for group in groups
    )


def undominated(vectors):
    vectors = set(vectors)
    return sorted(v for v in vectors if not any(u != v and all(map(int.__le__, u, v)) for u in vectors))
