"""What `milp` asks of HiGHS: a series of programmes, each from the best tree so far.

Only common keys need whole levels. With the other keys continuous, a programme is quick to solve, and its
bound still holds for every tree. Each round makes twice as many keys integer. An exact programme comes last.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from robustcode.trees import formulations, highs
from robustcode.trees.arrays import Floats, Ints
from robustcode.trees.bst import split
from robustcode.trees.formulations import SCALE, Programme
from robustcode.trees.highs import Effort
from robustcode.trees.huffman import is_prefix_code, rht_levels
from robustcode.trees.polish import polish
from robustcode.trees.problem import Problem

_CODE_KEYS, _BST_KEYS = 40, 20  # that are integer in the first round
_NODES_PER_KEY = 20  # of branch and bound, for each integer key
_GAP_SHARE = 1 / 50  # a relaxation is solved to within this share of the gap that is left
_POLISH_STEPS = 60
_SPARE_LEVELS = 3


@dataclass(frozen=True)
class Best:
    levels: Ints
    worst: float
    bound: float


Report: TypeAlias = Callable[[Best], None]


@dataclass
class Search:
    """The best tree and bound so far. Only a code that must leave room has less than all the `space`."""

    problem: Problem
    best: Best
    report: Report
    space: float = 1.0

    def run(self, programme: Programme, effort: Effort, *, proves: bool) -> tuple[Ints, float]:
        """The levels, rounded up, and the objective. A programme that `proves` excludes no better tree."""
        levels = slice(1, len(self.best.levels) + 1)

        def watch(values: Floats | None, bound: float) -> None:
            if values is not None:
                tree = self._tree_near(values[levels])
                if (worst := self.problem.worst(tree)) < self.best.worst:
                    self.best = Best(tree, worst, self.best.bound)
            if proves:
                self.best = replace(self.best, bound=max(self.best.bound, bound / SCALE))
            self.report(self.best)

        values = highs.run(programme, watch, effort)
        return _rounded_up(values[levels]), values[0] / SCALE

    def effort(self, integer_keys: int) -> Effort:
        """A relaxation is not worth a proof."""
        gap = _GAP_SHARE * (self.best.worst - self.best.bound)
        return Effort(SCALE * gap, _NODES_PER_KEY * integer_keys)

    def _tree_near(self, levels: Floats) -> Ints:
        """A true tree, whatever the relaxation or the solver's tolerances did to the levels."""
        whole, pooled = _rounded_up(levels), self.problem.rows.sum(axis=0)
        if self.space < 1:
            return whole if (0.5**whole).sum() <= self.space else self.best.levels
        if self.problem.tree == "huffman":
            tree = rht_levels(whole[None], pooled)  # which lengthens no codeword of a prefix code
        else:
            tree = split(len(levels), lambda start, stop: start + int(levels[start:stop].argmin()))
        return polish(self.problem, tree, pooled, _POLISH_STEPS)


def best_bst(weights: Floats, problem: Problem, best: Best, report: Report) -> None:
    search = Search(problem, best, report)
    keys = _commonest_first(problem)
    for count in _rounds(_BST_KEYS, len(keys)):
        programme = formulations.bst_programme(problem, search.best.levels, weights, keys[:count])
        effort = search.effort(count) if count < len(keys) else Effort()
        search.run(programme, effort, proves=True)


def best_code(problem: Problem, best: Best, report: Report) -> None:
    search = Search(problem, best, report)
    keys = _commonest_first(problem)
    for count in _rounds(_CODE_KEYS, len(keys)):
        start = search.best.levels
        steps = formulations.steps_to_any_code(start)
        programme = formulations.kraft_programme(problem, start, keys[:count], steps)
        search.run(programme, search.effort(count), proves=True)
        _relax_and_fix(search, count, len(keys))
    spare, deepest = _SPARE_LEVELS, max(len(keys) - 1, 2)
    while True:
        depth = min(int(search.best.levels.max()) + spare, deepest)
        programme = formulations.huffman_programme(problem, search.best.levels, depth)
        levels, _ = search.run(programme, Effort(), proves=True)
        if is_prefix_code(levels.tolist()) or depth == deepest:
            return
        spare += depth  # the programme crowded its last level


def best_code_within(space: float, max_level: int, problem: Problem, best: Best, report: Report) -> None:
    """Improve a code that leaves room. No proof is asked for, so one round is enough."""
    _relax_and_fix(Search(problem, best, report, space), _CODE_KEYS, max_level)


def _relax_and_fix(search: Search, batch: int, max_level: int) -> None:
    """Give the commonest keys whole levels, and fix them there. Then take the next batch of keys."""
    problem, levels = search.problem, search.best.levels
    effort = search.effort(batch)
    keys = _commonest_first(problem)
    fixed = 0
    while fixed < len(keys):
        stop = fixed + max(batch, fixed)  # rare keys are easy, so their batches can be large
        steps = formulations.steps_nearby(levels, max_level)
        steps[keys[:fixed]] = 0
        programme = formulations.kraft_programme(problem, levels, keys[fixed:stop], steps, search.space)
        effort = replace(effort, heuristics=stop >= len(keys))  # they pay in the last batch only
        levels, objective = search.run(programme, effort, proves=False)
        if search.best.worst <= objective + effort.gap / SCALE:
            return  # to fix more keys can only raise the objective
        fixed = stop


def _rounds(first: int, keys: int) -> list[int]:
    """The number of integer keys in each round."""
    return [first, *_rounds(2 * first, keys)] if first < keys else [keys]


def _commonest_first(problem: Problem) -> Ints:
    return np.argsort(-problem.rows.max(axis=0), kind="stable")


def _rounded_up(levels: Floats) -> Ints:
    return np.ceil(levels - 1e-4).astype(np.int64)  # HiGHS's whole numbers may be 1e-6 too high
