"""The LP that walks from a point to the boundary of the upper image (Hamel, Löhne and Rudloff, 2014)."""

import numpy as np
import scipy.sparse as sp

from exact.errors import SolverFailure
from exact.lp.attained import minimize_within
from exact.lp.highs import HighsLP, Verdict
from exact.lp.oracle import DualProof
from exact.run import Run
from exact.standard import StandardForm
from exact.tolerances import PROVED_CUT, WEIGHT_FLOOR


class BoundaryLP:
    """Minimise ``t`` subject to ``y(x) <= target + t``, where ``y(x) = (C x - origin) / unit``."""

    def __init__(self, form: StandardForm, origin: np.ndarray, unit: np.ndarray, weights: np.ndarray, run: Run) -> None:
        (m, n), q = form.A.shape, len(unit)
        self.C, self.shift = form.C / unit[:, None], origin / unit
        self.unit, self.proof = unit, DualProof(form)
        self.order = np.vstack([np.eye(q), form.cone_rays / unit])
        self.order /= abs(self.order).max(axis=1, keepdims=True)
        self.rows = np.arange(m, m + q)
        # A vast front has tiny coefficients, whose reduced costs would pass for zero. Rows and cost share the remedy.
        self.gain = max(1.0, 1 / (abs(self.C).max() or 1.0)) ** 0.5
        A = sp.block_array([[form.A, None], [sp.csr_array(self.gain * self.C), sp.csr_array(-np.ones((q, 1)))]])
        sides = np.r_[form.row_lower, np.full(q, -np.inf)], np.r_[form.row_upper, np.full(q, np.inf)]
        self.walk = HighsLP(A, *sides, np.r_[form.lower, -np.inf], np.r_[form.upper, np.inf], run)
        self.walk.set_cost(np.r_[np.zeros(n), self.gain])
        self.descent = HighsLP(A, *sides, np.r_[form.lower, 0], np.r_[form.upper, 0], run)
        self.descent_cost = np.r_[self.gain**2 * weights @ self.C, 0]

    def outcomes(self, X: np.ndarray) -> np.ndarray:
        return X @ self.C.T - self.shift

    def solve(self, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A weakly efficient ``x``, and from the duals a row ``(w, b)`` that supports the upper image at it.

        Raises ``SolverFailure`` unless the duals prove that.
        """
        self.walk.set_row_bounds(self.rows, -np.inf, self.gain * (target + self.shift))
        if self.walk.solve() is Verdict.OPTIMAL and (total := -self.walk.row_duals[self.rows].clip(max=0).sum()) > 0:
            x, duals = self.walk.x[:-1], self.walk.row_duals / total
            weights, y = np.maximum(-duals[self.rows], 0), self.outcomes(x)
            shortfall = self.proof.answer(weights / self.unit, x, duals[: self.rows[0]] / self.gain).shortfall
            if (y - target).max() - weights @ (y - target) + shortfall <= PROVED_CUT:
                return x, np.append(weights, weights @ y)
        raise SolverFailure("The LPs contradict each other on a vertex of the front.")

    def efficient(self, x: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """An efficient point no worse than ``x``, which is optimal under ``weights``."""
        if (self.order @ weights).min() >= WEIGHT_FLOOR:
            return x
        if minimize_within(self.descent, self.rows, self.gain * self.C @ x, self.descent_cost) is not Verdict.OPTIMAL:
            raise SolverFailure("The LPs contradict each other on a point of the front.")
        return self.descent.x[:-1]
