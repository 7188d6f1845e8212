"""`solve`, and the list of its methods. To add a solver, write a `_Solver` and name it in `METHODS`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from robustcode.errors import InputError
from robustcode.trees import milp, searches
from robustcode.trees.arrays import Floats, Ints, checked, normalised
from robustcode.trees.bst import rbst_levels
from robustcode.trees.huffman import huffman_levels, rht_levels
from robustcode.trees.milp import Monitor, Stopping
from robustcode.trees.problem import Metric, Problem, Tree, check_choice, make_problem
from robustcode.trees.refined import refine

Method: TypeAlias = Literal["refined", "rht", "rbst", "milp"]

# A tree's levels; then, if the method has them, a lower bound and the scenario weights behind it.
_Result: TypeAlias = tuple[Ints, float | None, Floats | None]
# A solver takes the problem, the paper's tree to start from, and when to stop.
_Solver: TypeAlias = Callable[[Problem, Ints, Stopping], _Result]

_ROUNDING = 1e-9  # a tree this close to a bound has reached it


@dataclass(frozen=True)
class Solution:
    """A tree, how each scenario fares in it, and how much better any tree could be."""

    levels: tuple[int, ...]
    """For each key, its codeword's length, or the comparisons that find it in the BST."""
    costs: tuple[float, ...]
    """For each scenario, the mean level."""
    optima: tuple[float, ...]
    """For each scenario, the cost of its own best tree over the keys that it uses."""
    metric: Metric
    lower_bound: float | None
    """No tree has a lower `worst`. The paper's algorithms give no bound."""
    proven: bool
    """Whether the tree is known to be optimal."""
    weights: tuple[float, ...] | None
    """The hardest mixture of scenarios found. It proves `refined`'s bound; `milp` goes beyond it."""

    @property
    def regrets(self) -> tuple[float, ...]:
        return tuple(max(0.0, cost - best) for cost, best in zip(self.costs, self.optima, strict=True))

    @property
    def ratios(self) -> tuple[float, ...]:
        return tuple(max(1.0, cost / best) for cost, best in zip(self.costs, self.optima, strict=True))

    @property
    def worst(self) -> float:
        """The worst scenario's value under `metric`."""
        return max({"cost": self.costs, "ratio": self.ratios, "regret": self.regrets}[self.metric])


def _as_published(problem: Problem, start: Ints, stopping: Stopping) -> _Result:
    return start, None, None


def _refined(problem: Problem, start: Ints, stopping: Stopping) -> tuple[Ints, float, Floats]:
    if len(problem.rows) == 1:
        return start, problem.worst(start), np.ones(1)
    levels, hardest = refine(problem, start)
    weights = normalised(hardest.astype(np.float64))
    return levels, problem.bound(weights), weights


def _exact(problem: Problem, start: Ints, stopping: Stopping) -> _Result:
    levels, bound, weights = _refined(problem, start, stopping)
    if problem.worst(levels) - bound > _ROUNDING:
        search = searches.best_code if problem.tree == "huffman" else partial(searches.best_bst, weights)
        levels, bound = milp.improve(problem, search, levels, bound, stopping)
    return levels, bound, weights


METHODS: dict[Tree, dict[Method, _Solver]] = {
    "huffman": {"refined": _refined, "rht": _as_published, "milp": _exact},
    "bst": {"refined": _refined, "rbst": _as_published, "milp": _exact},
}


def solve(
    frequencies: ArrayLike,
    *,
    tree: Tree = "huffman",
    method: Method = "refined",
    metric: Metric = "regret",
    time_limit: float | None = None,
    gap: float | None = None,
    monitor: Monitor | None = None,
) -> Solution:
    """Find one tree that is good for every scenario.

    `frequencies` has a row for each scenario and a column for each key; a BST's keys stand in their
    search order. Each row is scaled to a sum of one. Every key gets a level, even one that no scenario
    uses.

    `milp` returns its best tree so far after `time_limit` seconds, or when `worst` is at most 1 + `gap` times
    the bound. It calls `monitor(worst, bound)` about ten times a second, and stops if that returns True.

    >>> solve([[8, 1, 1], [1, 1, 8]], tree="bst").levels
    (2, 1, 2)
    """
    check_choice("tree", tree, tuple(METHODS))
    check_choice(f"the method for a {tree} tree", method, tuple(METHODS[tree]))
    stopping = Stopping(time_limit, gap, monitor)
    stopping.check(method)
    if method == "milp":
        milp.check_usable(checked(frequencies, 2).shape[1], tree)

    problem = make_problem(frequencies, tree, metric)
    if tree == "bst":
        start = rbst_levels(problem.own_levels)
    elif len(problem.rows) == 1:
        own = problem.own_levels[0]  # 0 for a key that it does not use
        start = own if own.all() else huffman_levels(np.asarray(frequencies)[0])
    else:
        start = rht_levels(problem.own_levels, problem.rows.sum(axis=0))
    levels, bound, weights = METHODS[tree][method](problem, start, stopping)
    worst = max(problem.worst(levels), 1.0 if metric == "ratio" else 0.0)
    proven = bound is not None and worst - bound <= _ROUNDING
    return Solution(
        levels=tuple(levels.tolist()),
        costs=problem.in_callers_order(problem.costs(levels)),
        optima=problem.in_callers_order(problem.optima),
        metric=metric,
        lower_bound=worst if proven else bound,
        proven=proven,
        weights=None if weights is None else problem.in_callers_order(weights),
    )


def lower_bound(
    frequencies: ArrayLike, weights: ArrayLike, *, tree: Tree = "huffman", metric: Metric = "regret"
) -> float:
    """The value that no tree's worst scenario can beat, as proved by one weight for each scenario."""
    given = checked(weights, 1, "weights")
    problem = make_problem(frequencies, tree, metric)
    count = len(problem.order)
    if len(given) != count or not given.any():
        raise InputError(f"there must be {count} weights, one for each scenario, and not all zero")
    return problem.bound(normalised(given[problem.order]))
