"""The exact method: branch and bound by HiGHS, from the refined tree."""

import math
import time

import numpy as np

from robustcode.errors import Error
from robustcode.trees import highs, limits
from robustcode.trees.arrays import Floats, Ints
from robustcode.trees.bst import is_bst
from robustcode.trees.formulations import SCALE, bst_programme, huffman_programme
from robustcode.trees.huffman import is_prefix_code
from robustcode.trees.problem import Problem, Tree

TOLERANCE = 1e-8  # in the metric's units: HiGHS works in floating point, and proves no finer gap
_SPARE_LEVELS = 3


def check_usable(keys: int, tree: Tree) -> None:
    """Refuse before any work, if the problem is too large or HiGHS is missing."""
    limit = limits.MAX_MILP_HUFFMAN_KEYS if tree == "huffman" else limits.MAX_MILP_BST_KEYS
    limits.check_limit(keys, limit, "keys", "the method milp (refined takes more)")
    try:
        import highspy  # noqa: F401
    except ImportError:
        raise Error("the method milp needs HiGHS; install it with: pip install 'robustcode[exact]'") from None


def improve(
    problem: Problem, levels: Ints, weights: Floats, bound: float, time_limit: float | None
) -> tuple[Ints, float]:
    """The best tree and the best bound, given those of `refined`. They meet unless time runs out."""
    deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
    n = len(levels)
    is_tree = is_prefix_code if problem.tree == "huffman" else is_bst
    depth = int(levels.max()) + _SPARE_LEVELS
    while True:
        if problem.tree == "huffman":
            programme = huffman_programme(problem, levels, min(depth, max(n - 1, 2)))
        else:
            programme = bst_programme(problem, levels, weights)
        values, proved = highs.run_in_child(programme, max(0.0, deadline - time.monotonic()))
        found = np.rint(values[1 : n + 1]).astype(np.int64)
        bound = max(bound, proved / SCALE)
        if is_tree(found.tolist()):
            levels = min(levels, found, key=problem.worst)
            break
        if problem.tree == "bst" or depth >= n - 1 or time.monotonic() >= deadline:
            break
        depth *= 2  # the relaxation crowded its last level
    worst = problem.worst(levels)
    return levels, worst if worst - bound <= TOLERANCE else bound
