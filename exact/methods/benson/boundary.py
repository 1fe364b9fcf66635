"""The LP that walks from a point to the boundary of the upper image (Hamel, Löhne and Rudloff, 2014), in two ways."""

import numpy as np
import scipy.sparse as sp

from exact.errors import SolverFailure
from exact.lp.highs import HighsLP, Verdict
from exact.lp.oracle import DualProof, Oracle
from exact.methods.benson.frame import Frame
from exact.run import Run
from exact.standard import StandardForm
from exact.tolerances import LP_PRIMAL, NEW_VERTEX, WEIGHT_FLOOR

_MOST_ROUNDS = 200
_NEAREST = 20  # known points with which a mixture starts
_MAGNIFIED = 1e3  # lifts what matters in a mixture above the solver's tolerances
_AGREEMENT = 3 * NEW_VERTEX  # between the distance that a point attains and the one that the duals prove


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
        self.descent.set_cost(np.r_[self.gain**2 * weights @ self.C, 0])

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
            if (y - target).max() - weights @ (y - target) + shortfall <= _AGREEMENT:
                return x, np.append(weights, weights @ y)
        raise SolverFailure("The LPs contradict each other on a vertex of the front.")

    def efficient(self, x: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """An efficient point no worse than ``x``, which is optimal under ``weights``."""
        if (self.order @ weights).min() >= WEIGHT_FLOOR:
            return x
        for slack in (0, LP_PRIMAL):  # on the boundary, rounding can leave no point at all
            self.descent.set_row_bounds(self.rows, -np.inf, self.gain * (self.C @ x + slack))
            if self.descent.solve() is Verdict.OPTIMAL:
                return self.descent.x[:-1]
        raise SolverFailure("The LPs contradict each other on a point of the front.")


class GeneratedColumns:
    """The same LP by column generation (Dantzig and Wolfe, 1960), for a target on which the first way fails.

    A small LP mixes known outcomes, and a weighted sum under its duals offers a better one. No LP then has the
    objectives as rows, whose coefficients can span many orders of magnitude.
    """

    def __init__(self, frame: Frame, oracle: Oracle, X: np.ndarray, rays: np.ndarray, run: Run) -> None:
        """``X`` are efficient points, and ``rays`` span the recession cone of the upper image."""
        self.frame, self.oracle, self.rays, self.run = frame, oracle, rays, run
        self.points, self.Y = list(X), frame.outcomes(X)

    def solve(self, target: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
        """As ``BoundaryLP.solve``, and the efficient points of which ``x`` is a mixture."""
        chosen = np.argsort(abs(self.Y - target).max(axis=1))[:_NEAREST].tolist()
        for _ in range(_MOST_ROUNDS):
            shares, weights = self._best_mixture(self.Y[chosen] - target)
            x, halfspace, shortfall = self.frame.probe(self.oracle, weights, self.frame.safe_weights)
            if x is None:
                break
            level = weights @ halfspace[:-1]
            if level >= (self.Y[chosen] @ weights).min() - NEW_VERTEX / 10:
                if shortfall > _AGREEMENT:
                    break
                parts = [self.points[chosen[k]] for k in np.flatnonzero(shares)]
                return shares[shares > 0] @ np.array(parts), np.append(weights, level), parts
            chosen.append(len(self.points))
            self.points.append(x)
            self.Y = np.vstack([self.Y, halfspace[:-1]])
        raise SolverFailure("The LPs contradict each other on a vertex of the front.")

    def _best_mixture(self, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The shares of the outcomes at these offsets from the target, and the weights under which they are best."""
        (count, q), others = offsets.shape, len(self.rays) + 1
        A = np.vstack(
            [np.c_[_MAGNIFIED * offsets.T, self.rays.T, -np.ones(q)], np.r_[np.ones(count), np.zeros(others)]]
        )
        lower = np.r_[np.zeros(count + others - 1), -np.inf]
        lp = HighsLP(A, np.r_[np.full(q, -np.inf), 1], np.r_[np.zeros(q), 1], lower, np.inf, self.run)
        lp.set_cost(np.isinf(lower))
        if lp.solve() is not Verdict.OPTIMAL:
            raise SolverFailure("The LPs contradict each other on the rays of the front.")
        shares, weights = lp.x[:count], np.maximum(-lp.row_duals[:q], 0)
        return shares / shares.sum(), weights / weights.sum()
