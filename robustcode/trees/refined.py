"""The default method: search the mixtures, then polish the best trees found.

The effort depends on the problem's size alone, never on a clock, so the result is the same everywhere.
"""

from collections.abc import Iterator

from robustcode.trees import bst, huffman
from robustcode.trees.arrays import Ints
from robustcode.trees.mixtures import Candidate, search
from robustcode.trees.polish import polish
from robustcode.trees.problem import Problem

_ROUNDS = 300
_TOP_KEYS = 500  # the most keys that Knuth's algorithm arranges in every round
_KNUTH_WORK = 40_000  # rounds times keys
_POLISHED_TREES = 16
_POLISH_STEPS = 60
_POLISH_CELLS = 1 << 20  # fewer trees are polished where scenarios times keys is large


def refine(problem: Problem, start: Ints) -> tuple[Ints, Ints]:
    """A tree that is no worse than the paper's, and the scenario weights that give the best bound."""
    count = min(_POLISHED_TREES, 1 + _POLISH_CELLS // problem.rows.size)
    best: dict[bytes, Candidate] = {}
    hardest = None
    for candidate in _candidates(problem):
        if hardest is None or candidate.mean > hardest.mean:
            hardest = candidate
        best.setdefault(candidate.levels.tobytes(), candidate)
        best = dict(sorted(best.items(), key=lambda item: item[1].worst)[:count])
        if next(iter(best.values())).worst <= hardest.mean:
            break
    assert hardest is not None

    mixture = problem.mixture(hardest.weights)
    starts = [*(candidate.levels for candidate in best.values()), start]
    starts.sort(key=lambda levels: problem.scores(levels).max())
    polished = [polish(problem, levels, mixture, _POLISH_STEPS) for levels in starts[:count]]
    winner = min(polished, key=lambda levels: problem.scores(levels).max())
    # Scores are rounded, so the promise about the paper's tree is checked on the figures that a caller sees.
    return min(winner, start, key=problem.worst), hardest.weights


def _candidates(problem: Problem) -> Iterator[Candidate]:
    n = problem.rows.shape[1]
    if problem.tree == "huffman":
        return search(problem, huffman.optimal_levels, _ROUNDS)
    rounds = min(_ROUNDS, _KNUTH_WORK // min(n, _TOP_KEYS))
    if n <= _TOP_KEYS:
        return search(problem, bst.optimal_levels, rounds)
    return search(problem, bst.approximate_solver(problem.rows.max(axis=0), _TOP_KEYS), rounds)
