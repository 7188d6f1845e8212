"""The robust tree problems as mixed integer programmes, in arrays that any solver could take.

The two exact ones are tighter than the paper's and have the same optimum. Their constraints count nodes, with
coefficients of 1 and 2, so a solver's tolerances cannot let a false tree through as they can in Kraft's sum.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from robustcode.trees.arrays import Floats, Ints
from robustcode.trees.bst import split
from robustcode.trees.problem import Problem

SCALE = 1024.0  # of the objective: it shrinks the solver's absolute tolerances, in the metric's units
_KRAFT_SCALE = 2.0**16  # the same for Kraft's sum
_SAFETY = 1e-9
_SHIFTS = np.array([-4, -3, -2, -1, 1, 2, 3, 4])  # where each step takes a key, from its level in the start


@dataclass
class Programme:
    """Minimise column 0, which is SCALE times the worst score. The next columns are the keys' levels."""

    columns: list[tuple[Floats, ...]] = field(default_factory=list)  # start, upper bound, integer?
    rows: list[tuple[Floats, Floats]] = field(default_factory=list)  # lower and upper bound
    terms: list[tuple[Ints, Ints, Floats]] = field(default_factory=list)  # row, column, coefficient

    def add_columns(self, start: ArrayLike, upper: ArrayLike, *, integer: ArrayLike) -> Ints:
        """Variables from 0 to `upper`, with their values in the starting tree. Returns their indices."""
        first, values = sum(len(block[0]) for block in self.columns), np.asarray(start, dtype=np.float64)
        self.columns.append(tuple(part.ravel() for part in np.broadcast_arrays(values, upper, integer)))
        return first + np.arange(values.size).reshape(values.shape)

    def add_rows(self, lower: ArrayLike, upper: ArrayLike) -> Ints:
        first = sum(len(block[0]) for block in self.rows)
        self.rows.append((np.asarray(lower, dtype=np.float64), np.asarray(upper, dtype=np.float64)))
        return first + np.arange(np.size(lower))

    def add_terms(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike) -> None:
        row, column, coefficient = (part.ravel() for part in np.broadcast_arrays(rows, columns, coefficients))
        self.terms.append((row, column, coefficient.astype(np.float64)))


def kraft_programme(problem: Problem, start: Ints, integer: Ints, steps: Ints, space: float = 1) -> Programme:
    """Keys step up or down from `start`, and Kraft's sum stays within `space`.

    `steps` says how often each key may take each step. They need no rule for their order, since each step up
    takes more space than the one before, and each step down frees less. Keys in `integer` take whole steps.
    """
    programme, level = _minimax(problem, start, integer=False)
    is_integer = np.isin(np.arange(len(start)), integer)
    taken = programme.add_columns(np.zeros(steps.shape), steps, integer=is_integer[:, None])
    is_level = programme.add_rows(start, start)
    programme.add_terms(is_level, level, 1)
    programme.add_terms(is_level[:, None], taken, -np.sign(_SHIFTS))
    kraft = programme.add_rows([-np.inf], [_KRAFT_SCALE * max(0.0, space - (0.5**start).sum())])
    reached = start[:, None] + _SHIFTS
    programme.add_terms(kraft, taken, _KRAFT_SCALE * (0.5**reached - 0.5 ** (reached - np.sign(_SHIFTS))))
    return programme


def steps_nearby(start: Ints, max_level: int) -> Ints:
    """Two levels up or down. Every solution in whole levels is a code."""
    reached = start[:, None] + _SHIFTS
    return np.asarray((abs(_SHIFTS) <= 2) & (reached >= 1) & (reached <= max_level), dtype=np.int64)


def steps_to_any_code(start: Ints) -> Ints:
    """The outermost steps repeat, so a far level costs less than it should. No code is excluded."""
    steps = np.asarray(start[:, None] + _SHIFTS >= 1, dtype=np.int64)
    steps[:, 0] = np.maximum(start + _SHIFTS[0], 0)  # up to level 1
    steps[:, -1] = 2  # which frees all of the key's space, and so stands for every deeper level
    return steps


def huffman_programme(problem: Problem, start: Ints, depth: int) -> Programme:
    """Each key picks a level, and each level has two places for every inner node of the level above.

    The last level, `depth`, stands for all deeper ones too and holds any number of keys. So this is a
    relaxation: its bound is true at any depth, and its optimum is exact whenever it is a prefix code.
    """
    n = len(start)
    programme, level = _minimax(problem, start, integer=True)
    choices = np.arange(1, depth + 1)
    picks = programme.add_columns(start[:, None] == choices, 1, integer=True)
    programme.add_terms(programme.add_rows(np.ones(n), np.ones(n))[:, None], picks, 1)
    is_level = programme.add_rows(np.zeros(n), np.zeros(n))
    programme.add_terms(is_level[:, None], picks, choices)
    programme.add_terms(is_level, level, -1)

    inner_at_start = [0]
    for leaves in np.bincount(start, minlength=depth + 1)[:1:-1].tolist():
        inner_at_start.append((inner_at_start[-1] + leaves + 1) // 2)
    inner = programme.add_columns(inner_at_start[:0:-1], n, integer=True)  # on the levels 1 to depth - 1
    places = programme.add_rows(np.full(depth, -np.inf), np.where(choices == 1, 2.0, 0.0))
    programme.add_terms(places[:-1], picks[:, :-1], 1)
    programme.add_terms(places[:-1], inner, 1)
    programme.add_terms(places[1:-1], inner[:-1], -2)
    if depth >= n - 1:  # no optimal tree is deeper, so the last level can be an ordinary one
        programme.add_terms(places[-1], picks[:, -1], 1)
        programme.add_terms(places[-1], inner[-1], -2)
    else:
        has_parent = programme.add_rows(np.full(n, -np.inf), np.zeros(n))
        programme.add_terms(has_parent, picks[:, -1], 1)
        programme.add_terms(has_parent, inner[-1], -1)
    return programme


def bst_programme(problem: Problem, start: Ints, weights: Floats, integer: Ints) -> Programme:
    """One variable says that a key is the root of a subtree over an interval. Each subtree picks one root.

    A choice is left out if even the best tree with it has a weighted mean score above the start's worst.
    Only the keys in `integer` must be whole roots, so this is exact if that is all of them.
    """
    n = len(start)
    mixture = (problem.shares * (weights / problem.divisors)[:, None]).sum(axis=0)
    budget = problem.worst(start) + float((weights * problem.baselines).sum()) + _SAFETY
    first, root, stop = _promising(mixture, budget)

    in_start = np.full((n + 1, n + 1), -1)

    def root_in_start(a: int, b: int) -> int:
        in_start[a, b] = a + start[a:b].argmin()
        return int(in_start[a, b])

    split(n, root_in_start)
    programme, level = _minimax(problem, start, integer=np.isin(np.arange(n), integer))
    picks = programme.add_columns(in_start[first, stop] == root, 1, integer=np.isin(root, integer))

    # An interval picks as many roots as it has parents, except the whole, which picks one.
    sides = [(first, stop, 1), (first, root, -1), (root + 1, stop, -1)]
    is_subtree = np.zeros((n + 1, n + 1), dtype=np.bool_)
    for a, b, _ in sides:
        is_subtree[a, b] = a < b
    wanted = np.zeros(is_subtree.shape)
    wanted[0, n] = 1
    balance = np.zeros(is_subtree.shape, dtype=np.int64)
    balance[is_subtree] = programme.add_rows(wanted[is_subtree], wanted[is_subtree])
    for a, b, sign in sides:
        programme.add_terms(balance[a, b][a < b], picks[a < b], sign)

    # A key's level is the number of subtrees that hold it: its neighbour's, plus those that start here,
    # less those that stop here.
    step = programme.add_rows(np.zeros(n), np.zeros(n))
    programme.add_terms(step, level, -1)
    programme.add_terms(step[1:], level[:-1], 1)
    programme.add_terms(step[first], picks, 1)
    programme.add_terms(step[stop[stop < n]], picks[stop < n], -1)
    return programme


def _minimax(problem: Problem, start: Ints, *, integer: ArrayLike) -> tuple[Programme, Ints]:
    """What all programmes share: the worst score is at least each scenario's. Returns the level columns."""
    programme = Programme()
    worst = programme.add_columns([SCALE * max(0.0, problem.worst(start))], np.inf, integer=False)
    level = programme.add_columns(start, np.inf, integer=integer)
    scores = programme.add_rows(np.full(len(problem.baselines), -np.inf), SCALE * problem.baselines)
    scenario, key = np.nonzero(problem.shares)
    coefficients = SCALE * problem.shares[scenario, key] / problem.divisors[scenario]
    programme.add_terms(scores[scenario], level[key], coefficients)
    programme.add_terms(scores, worst, -1)
    return programme, level


def _promising(weights: Floats, budget: float) -> tuple[Ints, Ints, Ints]:
    """Every (first key, root, stop) of a subtree of some BST that costs at most `budget`."""
    n = len(weights)
    before = np.concatenate([[0.0], np.cumsum(weights)])
    inside = np.zeros((n + 1, n + 1))  # the least cost of a subtree over an interval
    outside = np.full((n + 1, n + 1), np.inf)  # the least that the rest of a tree around it adds
    outside[0, n] = 0.0

    def choices(length: int) -> tuple[Ints, Ints, Ints, Floats]:
        first = np.repeat(np.arange(n - length + 1), length).reshape(-1, length)
        root, stop = first + np.arange(length), first + length
        return first, root, stop, before[stop] - before[first] + inside[first, root] + inside[root + 1, stop]

    for length in range(1, n + 1):
        first, _, stop, cost = choices(length)
        inside[first[:, 0], stop[:, 0]] = cost.min(axis=1)
    kept = []
    for length in range(n, 0, -1):
        first, root, stop, cost = choices(length)
        whole = outside[first, stop] + cost
        for side in (first, root), (root + 1, stop):
            np.minimum.at(outside, side, whole - inside[side])
        kept.append(np.stack([first, root, stop])[:, whole <= budget])
    first, root, stop = np.concatenate(kept, axis=1)
    return first, root, stop
