"""Nearly feasible points made feasible, without solving an LP."""

import numpy as np

from exact.jit.threads import must_stop, spread
from exact.lp.first_order.projection import Projection
from exact.run import Run
from exact.standard import StandardForm
from exact.tolerances import FEASIBILITY, LP_PRIMAL

_USER_SLACK = FEASIBILITY / 200
_SCALED_SLACK = 10 * LP_PRIMAL  # holds rows with tiny coefficients to the same standard as the others


class Repair:
    """Moves points to nearby feasible ones. ``lower`` and ``upper`` must hold every feasible point."""

    def __init__(self, form: StandardForm, lower: np.ndarray, upper: np.ndarray) -> None:
        self.form = form
        self.project = Projection(form.A, lower, upper)
        entries = form.problem.A.tocoo()
        row_sizes = np.ones(form.A.shape[0])
        np.maximum.at(row_sizes, entries.row, abs(entries.data))
        self.slack = np.minimum(_USER_SLACK * row_sizes * form.row_scale, _SCALED_SLACK)
        # With larger entries in a point, rounding alone could make two sums of a row disagree by its slack.
        self.safe_size = 1 / (np.finfo(float).eps * (abs(form.A).sum(axis=1) / self.slack).max(initial=1))
        sweeps = 30 if (form.row_lower == form.row_upper).any() else 4
        self.work_per_point = 2e-5 + 2e-9 * sweeps * (form.A.nnz + sum(form.A.shape))

    def __call__(self, X: np.ndarray, run: Run) -> tuple[np.ndarray, np.ndarray]:
        """The moved points, and a mask of the feasible ones. Once the run must stop, the rest count as infeasible."""
        form, moved = self.form, np.empty(X.shape)

        def repair(k: int) -> bool:
            x = moved[k]
            x[:] = X[k]
            if must_stop(run) or not self.project(x, form.row_lower, form.row_upper, self.slack, run):
                return False
            is_safe = max(x.max(), -x.min()) <= self.safe_size
            return bool(is_safe or form.problem.violation(form.original(x)) <= 2 * _USER_SLACK)

        return moved, np.array(spread(repair, range(len(X)), self.work_per_point * len(X)), dtype=bool)
