"""An LP with rows held at levels that an earlier step attained, which rounding can make look infeasible."""

import numpy as np

from exact.errors import SolverFailure
from exact.lp.highs import HighsLP, Verdict
from exact.tolerances import ATTAINED_ALLOWANCES


def minimize_within(lp: HighsLP, rows: np.ndarray, levels: np.ndarray, cost: np.ndarray) -> Verdict:
    """Minimise ``cost`` with these rows at most ``levels``, eased as little as will do. Never ``INFEASIBLE``."""
    lp.set_cost(cost)
    size = 1 + abs(np.where(np.isfinite(levels), levels, 0))
    for allowance in ATTAINED_ALLOWANCES:
        lp.set_row_bounds(rows, -np.inf, levels + allowance * size)
        try:
            if (verdict := lp.solve()) is not Verdict.INFEASIBLE:
                return verdict
        except SolverFailure:
            if allowance == ATTAINED_ALLOWANCES[-1]:
                raise
    raise SolverFailure("An LP lost the objective values that an earlier step had reached.")
