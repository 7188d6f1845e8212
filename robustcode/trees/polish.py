"""Local search: small changes to a tree, for as long as they lower its worst score."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from robustcode.canonical import children
from robustcode.trees.arrays import Ints
from robustcode.trees.problem import Problem

_HEAVY_KEYS = 24  # of the worst scenario: the keys that a move may lift
_LIGHT_KEYS = 8  # of each level: the keys that a move may lower

# What each move adds to the scores (k x moves), and a function that makes the move with a given index.
_Moves: TypeAlias = tuple[Ints, Callable[[int], Ints]]


def polish(problem: Problem, levels: Ints, mixture: Ints, steps: int) -> Ints:
    """Make the best move, at most `steps` times. `mixture` tells which keys are cheap to lower."""
    for _ in range(steps):
        scores = problem.scores(levels)
        if problem.tree == "huffman":
            changes, make = _exchanges(problem.rows, levels, problem.rows[scores.argmax()], mixture)
        else:
            changes, make = _rotations(problem.rows, levels)
        worst = (scores[:, None] + changes).max(axis=0)
        if len(worst) == 0 or worst.min() >= scores.max():
            break
        levels = make(int(worst.argmin()))
    return levels


def _exchanges(rows: Ints, levels: Ints, wanted: Ints, mixture: Ints) -> _Moves:
    """Moves of two or three codewords that keep Kraft's sum."""
    heavy = np.argsort(-wanted, kind="stable")[:_HEAVY_KEYS]
    by_level = np.lexsort((mixture, levels))
    rank = np.arange(len(levels)) - levels[by_level].searchsorted(levels[by_level])
    light = by_level[rank < _LIGHT_KEYS]

    def triples(second: Ints, third: Ints, second_at: int, third_at: int) -> Ints:
        """Three different keys: a heavy one, and two whose levels differ from its own as given."""
        fits_second = levels[second] == levels[heavy, None] + second_at
        fits_third = levels[third] == levels[heavy, None] + third_at
        a, b, c = np.nonzero(fits_second[:, :, None] & fits_third[:, None, :])
        keys = np.stack([heavy[a], second[b], third[c]], axis=1)
        return np.asarray(keys[(keys != np.roll(keys, 1, axis=1)).all(axis=1)])

    # A move has three keys, and a shift for each. A swap names its second key twice, and shifts it once.
    a, b = np.nonzero(levels[heavy, None] > levels[light])
    swaps = np.stack([heavy[a], light[b], light[b]], axis=1)
    swap_shifts = (levels[heavy[a]] - levels[light[b]])[:, None] * [-1, 1, 0]
    one_up = triples(light, light, 0, 0)  # one key rises a level, and two beside it sink
    two_up = triples(heavy, light, 0, -2)  # two keys rise, and one sinks from two levels above them
    keys = np.concatenate([swaps, one_up, two_up])
    triple_shifts = np.repeat([[-1, 1, 1], [-1, -1, 1]], [len(one_up), len(two_up)], axis=0)
    shifts = np.concatenate([swap_shifts, triple_shifts])

    def make(move: int) -> Ints:
        moved = levels.copy()
        np.add.at(moved, keys[move], shifts[move])
        return moved

    return np.einsum("smj,mj->sm", rows[:, keys], shifts), make


def _rotations(rows: Ints, levels: Ints) -> _Moves:
    """Single and double rotations. Each adds a constant to the levels of a few runs of keys."""
    parent = _parents(levels)
    start, stop = _subtree_intervals(levels, parent)

    # A key rises to the place of `top`: its parent or, round a bend, its grandparent.
    single = np.flatnonzero(levels > 1)
    deep = np.flatnonzero(levels > 2)
    double = deep[(deep < parent[deep]) != (parent[deep] < parent[parent[deep]])]
    key = np.concatenate([single, double])
    top = np.concatenate([parent[single], parent[parent[double]]])
    bend = levels[key] - levels[top] - 1
    on_left = key < top
    # Four runs: `top` with its far subtree sinks, and the key rises with one subtree, or with both.
    firsts = [np.where(on_left, top, start[top]), key, start[key], key + 1]
    stops = [np.where(on_left, stop[top], top + 1), key + 1, key, stop[key]]
    shifts = [np.ones_like(key), -1 - bend, -(on_left | bend), -(~on_left | bend)]
    runs = list(zip(firsts, stops, shifts, strict=True))

    def make(move: int) -> Ints:
        moved = levels.copy()
        for first, last, shift in runs:
            moved[first[move] : last[move]] += shift[move]
        return moved

    before = np.pad(rows.cumsum(axis=1), ((0, 0), (1, 0)))
    changes = sum((before[:, last] - before[:, first]) * shift for first, last, shift in runs)
    return np.asarray(changes), make


def _parents(levels: Ints) -> Ints:
    """Each key's parent in a BST, or -1 for the root."""
    left, right = (np.array(side) for side in children(levels.tolist()))
    parent = np.full(len(levels) + 1, -1)  # the spare place takes the writes for missing children
    parent[left] = parent[right] = np.arange(len(levels))
    return parent


def _subtree_intervals(levels: Ints, parent: Ints) -> tuple[Ints, Ints]:
    """Where each key's subtree starts and stops."""
    start = np.arange(len(levels))
    stop = start + 1
    for level in range(int(levels.max()), 1, -1):
        keys = np.flatnonzero(levels == level)
        np.minimum.at(start, parent[keys], start[keys])
        np.maximum.at(stop, parent[keys], stop[keys])
    return start, stop
