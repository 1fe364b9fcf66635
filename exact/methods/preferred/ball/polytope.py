"""The feasible set as inequalities within its affine hull, where it has an interior and can hold a ball."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from exact.errors import SolverFailure
from exact.lp.highs import HighsLP, Verdict
from exact.run import Run
from exact.standard import StandardForm
from exact.tolerances import LP_PRIMAL

NO_ROOM = 100 * LP_PRIMAL  # a smaller slack or radius is none
_CONSTANT = 1e-6  # a row with no more than this share of its length left in the hull is constant there
_RIDGE = 1e-12  # lets dependent equalities be factorised
_SLACK_CAP = 1e-3  # small, so that one point can show many inequalities loose at once
_BLOCK_ENTRIES = 2_000_000


class Polytope:
    """``G x <= h`` and ``E x = e`` in the units of the form. Lengths and angles are those of the user's variables.

    ``tight`` marks the inequalities, as numbered without it, that hold with equality throughout.
    """

    def __init__(self, form: StandardForm, run: Run, tight: np.ndarray | None = None) -> None:
        self.run, form = run, form.compact
        m, n = form.A.shape
        rows = sp.vstack([form.A, sp.eye_array(n)], format="csr")
        lower, upper = np.r_[form.row_lower, form.lower], np.r_[form.row_upper, form.upper]
        used = abs(rows).sum(axis=1) > 0
        equal = np.flatnonzero(used & (lower == upper))
        below, above = (np.flatnonzero(used & np.isfinite(side) & (lower != upper)) for side in (lower, upper))
        G, h = sp.vstack([-rows[below], rows[above]], format="csr"), np.r_[-lower[below], upper[above]]
        tight = np.zeros(len(h), bool) if tight is None else tight
        self.G, self.h = G[~tight], h[~tight]
        self.E, self.e = sp.vstack([rows[equal], G[tight]], format="csr"), np.r_[upper[equal], h[tight]]
        self.bounded_variable = np.r_[below, above][~tight] - m  # negative for a row of A
        self.unit = float(np.median(form.column_scale))  # the user's length of a radius of 1
        self._stretch = self.unit / form.column_scale
        normals = self.E @ sp.diags_array(self._stretch)
        self._normals = sp.csr_array(sp.diags_array(1 / np.sqrt(normals.power(2).sum(axis=1))) @ normals)
        if len(self.e):
            gram = sp.csc_array(self._normals @ self._normals.T + _RIDGE * sp.eye_array(len(self.e)))
            self._gram = splu(gram, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
        self.lengths, _ = self.measure(self.G)

    def measure(self, rows: sp.csr_array) -> tuple[np.ndarray, np.ndarray]:
        """The length of each row's projection on the hull, and whether the row varies there."""
        rows = sp.csr_array(rows @ sp.diags_array(self._stretch))
        whole = rows.power(2).sum(axis=1)
        left = whole.copy()
        if len(self.e):
            block = max(1, _BLOCK_ENTRIES // len(self.e))
            for start in range(0, len(whole), block):
                self.run.check()
                across = (self._normals @ rows[start : start + block].T).toarray()
                left[start : start + block] -= (across * self._gram.solve(across)).sum(axis=0)
        least = _CONSTANT**2 * whole
        return np.sqrt(np.maximum(left, least)), left > 10 * least

    def steepest(self, row: np.ndarray) -> np.ndarray:
        """The direction in the hull along which ``row @ x`` rises fastest, as long as the row's projection."""
        direction = row * self._stretch
        for _ in range(3 if len(self.e) else 0):  # each pass removes most of what the ridge left
            direction = direction - self._normals.T @ self._gram.solve(self._normals @ direction)
        return direction * self._stretch

    def implied_equalities(self) -> np.ndarray:
        """Which inequalities no feasible point leaves slack: maximise the capped slacks of those still in doubt."""
        count, n = self.G.shape
        lp = HighsLP(
            sp.block_array([[self.G, sp.eye_array(count)], [self.E, None]]),
            np.r_[np.full(count, -np.inf), self.e],
            np.r_[self.h, self.e],
            np.r_[np.full(n, -np.inf), np.zeros(count)],
            np.r_[np.full(n, np.inf), np.full(count, _SLACK_CAP)],
            self.run,
        )
        tight = np.ones(count, bool)
        while True:
            lp.set_cost(np.r_[np.zeros(n), -1.0 * tight])
            if lp.solve() is not Verdict.OPTIMAL:
                raise SolverFailure("The search for implied equalities lost the feasible set.")
            loose = tight & (self.h - self.G @ lp.x[:n] > NO_ROOM)
            if not loose.any():
                return tight
            tight &= ~loose
