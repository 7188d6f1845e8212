"""Running HiGHS on a programme, in a child process.

Some of its phases ignore a request to stop for half a minute, and a thread that is left running can abort
the interpreter at exit. A process can be killed, so Ctrl-C works at once.
"""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

import numpy as np

from robustcode.errors import Error
from robustcode.trees.arrays import Floats
from robustcode.trees.formulations import Programme

_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    # The start is nearly optimal, so the work is in the proof. These would double its time or worse.
    # A version of HiGHS that lacks an option ignores it.
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_CHILD = "import sys; sys.path[:] = sys.argv[1:]; from robustcode.trees.highs import serve; serve()"


def run(programme: Programme, seconds: float) -> tuple[Floats, float]:
    """The best values that HiGHS finds for the columns, and its bound on the objective."""
    import highspy

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for option, value in {**_OPTIONS, "time_limit": float(seconds)}.items():
        highs.setOptionValue(option, value)
    highs.passModel(_as_highs_model(programme))
    start = highspy.HighsSolution()
    start.col_value = np.concatenate([values for values, _, _ in programme.columns]).tolist()
    highs.setSolution(start)
    highs.run()

    status = highs.getModelStatus()
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
        raise Error(f"its status is {highs.modelStatusToString(status)!r}")
    best = highs.getSolution()
    return np.array((best if best.value_valid else start).col_value), float(highs.getInfo().mip_dual_bound)


def run_in_child(programme: Programme, seconds: float) -> tuple[Floats, float]:
    """`run`, in a process that ends when this call does."""
    if getattr(sys, "frozen", False):  # in a bundle sys.executable is the program itself, and no Python
        return run(programme, seconds)
    command = [sys.executable, "-c", _CHILD, *map(str, sys.path)]
    pipe = subprocess.PIPE
    answer: tuple[Floats, float] | str = "its process ended early, perhaps for lack of memory"
    with (
        suppress(BrokenPipeError, EOFError, pickle.UnpicklingError),
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as child,
    ):
        try:
            assert child.stdin is not None
            assert child.stdout is not None
            pickle.dump((programme, seconds), child.stdin)
            child.stdin.flush()
            answer = pickle.load(child.stdout)
        finally:
            child.kill()
    if isinstance(answer, str):
        raise Error(f"HiGHS failed: {answer}. The method refined needs no solver")
    return answer


def serve() -> None:
    """The child's side: one programme in, and one answer or one cause of failure out."""

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)  # returns when the parent's end closes, even if it was killed
        os._exit(1)

    programme, seconds = pickle.load(sys.stdin.buffer)
    threading.Thread(target=end_with_parent, daemon=True).start()
    # The answer gets the pipe to itself, whatever HiGHS may print.
    with open(os.dup(sys.stdout.fileno()), "wb") as answers:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        try:
            pickle.dump(run(programme, seconds), answers)
        except Exception as error:
            pickle.dump(str(error) or type(error).__name__, answers)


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
