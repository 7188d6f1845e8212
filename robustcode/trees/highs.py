"""Running HiGHS on a programme."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from robustcode.errors import Error
from robustcode.trees.arrays import Floats
from robustcode.trees.formulations import Programme

_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    # The start is nearly optimal, so the work is in the proof. These would double its time or worse.
    # A version of HiGHS that lacks an option ignores it.
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


@dataclass(frozen=True)
class Effort:
    """When HiGHS may stop. By default it goes on to a proof."""

    gap: float = 0.0  # between its best objective and its bound
    nodes: int = 2**31 - 1  # of branch and bound
    heuristics: bool = False  # whether it searches near its solutions

    def as_options(self) -> dict[str, float]:
        return {
            "mip_abs_gap": self.gap,
            "mip_max_nodes": self.nodes,
            "mip_heuristic_run_rens": self.heuristics,
            "mip_heuristic_run_rins": self.heuristics,
        }


def run(programme: Programme, watch: Callable[[Floats | None, float], None], effort: Effort) -> Floats:
    """The best values that HiGHS finds for the columns.

    `watch` gets the bound on the objective often, and the values when they are new. It may raise to stop.
    """
    import highspy

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for option, value in (_OPTIONS | effort.as_options()).items():
        highs.setOptionValue(option, value)
    highs.passModel(_as_highs_model(programme))
    start = highspy.HighsSolution()
    start.col_value = np.concatenate([values for values, _, _ in programme.columns]).tolist()
    highs.setSolution(start)
    columns = range(highs.getNumCol())
    raised: list[BaseException] = []

    def tell(solution: Any, bound: float) -> bool:
        try:  # before highspy 1.11, a solution can only be indexed
            watch(None if solution is None else np.array([solution[at] for at in columns]), bound)
        except BaseException as error:  # HiGHS would take it for a failure of its own
            raised.append(error)
        return bool(raised)

    def on_check(event: Any) -> None:
        event.data_in.user_interrupt = tell(None, event.data_out.mip_dual_bound)

    highs.cbMipImprovingSolution += lambda event: tell(event.data_out.mip_solution, -np.inf)
    highs.cbMipInterrupt += on_check
    highs.run()
    if raised:
        raise raised[0]

    status = highs.getModelStatus()  # a limit on nodes counts as one on solutions
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kSolutionLimit):
        raise Error(f"its status is {highs.modelStatusToString(status)!r}")
    best = highs.getSolution()
    values = np.array((best if best.value_valid else start).col_value)
    watch(values, highs.getInfo().mip_dual_bound)
    return values


def _as_highs_model(programme: Programme) -> Any:
    import highspy

    model: Any = highspy.HighsLp()
    upper = np.concatenate([upper for _, upper, _ in programme.columns])
    model.num_col_ = len(upper)
    model.col_cost_ = (np.arange(len(upper)) == 0).astype(np.float64)
    model.col_lower_, model.col_upper_ = np.zeros(len(upper)), upper
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    model.integrality_ = [kinds[whole] for _, _, integer in programme.columns for whole in integer.tolist()]
    model.row_lower_, model.row_upper_ = (np.concatenate(side) for side in zip(*programme.rows, strict=True))
    model.num_row_ = len(model.row_lower_)

    row, column, coefficient = (np.concatenate(part) for part in zip(*programme.terms, strict=True))
    order = np.lexsort((row, column))
    model.a_matrix_.format_ = highspy.MatrixFormat.kColwise
    model.a_matrix_.start_ = column[order].searchsorted(np.arange(len(upper) + 1))
    model.a_matrix_.index_, model.a_matrix_.value_ = row[order], coefficient[order]
    return model
