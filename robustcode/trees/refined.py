"""The default method: search the mixtures, then polish the best trees found.

The effort depends on the problem's size alone, never on a clock, so the result is the same everywhere.
"""

from collections.abc import Iterator
from functools import partial

from robustcode.trees import bst
from robustcode.trees.arrays import Ints
from robustcode.trees.mixtures import Round, equal_weights, search
from robustcode.trees.polish import polish
from robustcode.trees.problem import WEIGHT_BITS, Problem, optimal_levels

_ROUNDS = 300
_KNUTH_CELLS = 1 << 27  # for all the rounds together
_FEWEST_KNUTH_ROUNDS = 3
_POLISHED_TREES = 16
_POLISH_STEPS = 60
_POLISH_CELLS = 1 << 20  # fewer trees are polished where scenarios times keys is large


def refine(problem: Problem, papers_levels: Ints) -> tuple[Ints, Ints]:
    """A tree that is no worse than the paper's, and the scenario weights that give the best bound."""
    count = min(_POLISHED_TREES, 1 + _POLISH_CELLS // problem.rows.size)
    best: dict[bytes, Round] = {}
    hardest = None
    for played in _play(problem):
        if hardest is None or played.mean > hardest.mean:
            hardest = played
        best.setdefault(played.levels.tobytes(), played)
        best = dict(sorted(best.items(), key=lambda item: item[1].worst)[:count])
    assert hardest is not None

    mixture = problem.mixture(hardest.weights)
    starts = [*(played.levels for played in best.values()), papers_levels]
    starts.sort(key=lambda levels: problem.scores(levels).max())
    polished = [polish(problem, levels, mixture, _POLISH_STEPS) for levels in starts[:count]]
    winner = min(polished, key=lambda levels: problem.scores(levels).max())
    # Scores are rounded, so the promise about the paper's tree is checked on the figures that a caller sees.
    return min(winner, papers_levels, key=problem.worst), hardest.weights


def _play(problem: Problem) -> Iterator[Round]:
    """Rounds whose trees are the optima of their mixtures."""
    k, n = problem.rows.shape
    optimum = partial(optimal_levels, problem.tree)
    affordable = max(_FEWEST_KNUTH_ROUNDS, _KNUTH_CELLS // (n * (n + 1000)))
    if problem.tree == "huffman" or affordable >= _ROUNDS:
        return search(problem, optimum, equal_weights(k), _ROUNDS)
    # Knuth's algorithm is too slow for every round, so a quick rule brings the weights close first.
    rough = search(
        problem, lambda mixture: bst.bisected_levels(mixture >> WEIGHT_BITS), equal_weights(k), _ROUNDS
    )
    start = max(rough, key=lambda played: played.mean).weights
    return search(problem, optimum, start, affordable, first_step=0.2)
