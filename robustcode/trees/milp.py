"""The exact method: branch and bound by HiGHS, from the refined tree."""

import math
import time
from typing import Any

import numpy as np

from robustcode.errors import Error
from robustcode.trees import limits
from robustcode.trees.arrays import Floats, Ints
from robustcode.trees.bst import is_bst
from robustcode.trees.formulations import SCALE, Programme, bst_programme, huffman_programme
from robustcode.trees.huffman import is_prefix_code
from robustcode.trees.problem import Problem, Tree

TOLERANCE = 1e-8  # in the metric's units: HiGHS works in floating point, and proves no finer gap
_SPARE_LEVELS = 3
_OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}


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
        values, proved = _run(programme, deadline)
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


def _run(programme: Programme, deadline: float) -> tuple[Floats, float]:
    """The best values that HiGHS finds for the columns, and its bound on the objective."""
    import highspy

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    highs.passModel(_as_highs_model(programme))
    start = highspy.HighsSolution()
    start.col_value = np.concatenate([values for values, _, _ in programme.columns]).tolist()
    highs.setSolution(start)
    highs.setOptionValue("time_limit", max(0.0, deadline - time.monotonic()))

    # Python sees Ctrl-C only in the main thread and between calls, so HiGHS gets a thread of its own.
    highs.HandleUserInterrupt = True
    thread = highs.startSolve()
    try:
        while not highs.wait(0.1)[0]:
            pass
    except BaseException:
        highs.cancelSolve()
        raise
    finally:
        thread.join()

    status = highs.getModelStatus()
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
        raise Error(
            f"HiGHS gave up ({highs.modelStatusToString(status)}); the method refined needs no solver"
        )
    best = highs.getSolution()
    return np.array((best if best.value_valid else start).col_value), float(highs.getInfo().mip_dual_bound)


def _as_highs_model(programme: Programme) -> Any:
    import highspy

    model: Any = highspy.HighsLp()
    upper = np.concatenate([upper for _, upper, _ in programme.columns])
    model.num_col_ = len(upper)
    model.col_cost_ = (np.arange(len(upper)) == 0).astype(np.float64)
    model.col_lower_, model.col_upper_ = np.zeros(len(upper)), upper
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    model.integrality_ = [kinds[integer] for values, _, integer in programme.columns for _ in values]
    model.row_lower_, model.row_upper_ = (np.concatenate(side) for side in zip(*programme.rows, strict=True))
    model.num_row_ = len(model.row_lower_)

    row, column, coefficient = (np.concatenate(part) for part in zip(*programme.terms, strict=True))
    order = np.lexsort((row, column))
    model.a_matrix_.format_ = highspy.MatrixFormat.kColwise
    model.a_matrix_.start_ = column[order].searchsorted(np.arange(len(upper) + 1))
    model.a_matrix_.index_, model.a_matrix_.value_ = row[order], coefficient[order]
    return model
