"""One simplex dictionary at a time, on the compiled tableau, and the pivots that lead from it to its neighbours.

A basis is the tableau's array ``side``: which variables are basic, and at which bound each other one rests.
"""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from exact.errors import SolverFailure
from exact.lp.simplex.simplex_oracle import SimplexOracle
from exact.lp.simplex.tableau import AT_LOWER, AT_UPPER, BASIC, FIXED, FREE, load_column
from exact.tolerances import LEAST_PIVOT, LP_DUAL, LP_PRIMAL

Move = tuple[int, int]  # a nonbasic variable, and 1 if it rises or -1 if it falls


class Dictionary:
    """Starts from the oracle's basis, which must be optimal under ``weights``.

    Attributes:
        moves: the ways in which a nonbasic variable can leave its bound.
        costs: for each move, the change of the objectives in ``unit``, scaled to a largest entry of 1.
        at_lower, at_upper: which variables, basic or not, are at that bound.
    """

    def __init__(self, oracle: SimplexOracle, weights: np.ndarray, unit: np.ndarray) -> None:
        if oracle.sides is None:
            raise SolverFailure("The LPs gave no reliable first basis.")
        self.oracle, self.unit, self.tableau = oracle, unit, oracle.tableau
        t, A = self.tableau, oracle.form.A
        self._system = sp.hstack([A, sp.eye_array(A.shape[0], format="csr")], format="csc")
        self._push = np.zeros(A.shape[0])
        self.load(oracle.sides)
        self._admit_free_variables()
        self._expel_fixed_variables(weights)
        inwards = np.random.default_rng(0).uniform(1, 2, len(t.basis)) * np.where(self.at_upper[t.basis], -1, 1)
        self._push = self._system[:, t.basis] @ inwards
        self.first = t.side.copy()

    def load(self, basis: np.ndarray) -> None:
        """Factorise afresh, so that no error passes from one dictionary to the next."""
        t = self.tableau
        self.oracle.run.check()
        self.oracle.restart(basis)
        if not self.oracle.ready:
            raise SolverFailure("A pivot led to a singular or infeasible basis.")
        self.oracle.run.counts["pivots"] += 1
        rising, falling = (np.flatnonzero((t.side == side) | (t.side == FREE)) for side in (AT_LOWER, AT_UPPER))
        self.moves: list[Move] = [(j, 1) for j in rising.tolist()] + [(j, -1) for j in falling.tolist()]
        costs = np.concatenate([t.reduced[rising], -t.reduced[falling]])
        costs = np.where(abs(costs) > LP_DUAL / 10 * np.maximum(abs(costs).max(axis=1, keepdims=True), 1), costs, 0)
        costs /= self.unit
        self.costs = costs / np.maximum(abs(costs).max(axis=1, keepdims=True), 1e-300)
        near = LP_PRIMAL * (1 + abs(t.x))
        self.at_lower, self.at_upper = t.x - t.lower <= near, t.upper - t.x <= near
        self._shift: np.ndarray | None = None

    @property
    def key(self) -> bytes:
        return self.tableau.side.tobytes()

    def direction(self, move: Move) -> np.ndarray:
        """How all variables, the rows' among them, change along a move."""
        (j, sign), t = move, self.tableau
        load_column(t, j)
        direction = np.zeros(len(t.x))
        direction[t.basis] = np.where(abs(t.column) > LEAST_PIVOT, -sign * t.column, 0)
        direction[j] = sign
        return direction

    def blockers(self, direction: np.ndarray) -> np.ndarray:
        """The ratio test: all variables that are first to meet a bound. None do along a ray."""
        t = self.tableau
        moving = np.flatnonzero(direction)
        rates, x = direction[moving], t.x[moving]
        lengths = np.maximum((np.where(rates > 0, t.upper[moving], t.lower[moving]) - x) / rates, 0)
        if lengths.min() == np.inf:
            return moving[:0]
        near = LP_PRIMAL / 10 * (1 + abs(x) + abs(x + lengths.min() * rates))
        return moving[lengths <= (lengths + near / abs(rates)).min()]

    def exchanged(self, entering: int, leaving: int, at_upper: bool) -> np.ndarray:
        """The basis after a pivot. A variable that only crosses to its other bound both enters and leaves."""
        t, basis = self.tableau, self.tableau.side.copy()
        basis[entering] = BASIC
        basis[leaving] = FIXED if t.lower[leaving] == t.upper[leaving] else AT_UPPER if at_upper else AT_LOWER
        return basis

    def neighbour(self, move: Move, direction: np.ndarray) -> np.ndarray | None:
        """The basis at the far end of a move, or ``None`` along a ray.

        Ties are broken as if the right-hand side had one fixed, tiny perturbation. That problem is not degenerate, so
        a walk over it cannot cycle and meets few of the bases of a degenerate vertex.
        """
        tied = self.blockers(direction)
        if not len(tied):
            return None
        leaving = tied[0] if len(tied) == 1 else tied[np.argmin(-self._perturbation()[tied] / direction[tied])]
        return self.exchanged(move[0], leaving, direction[leaving] > 0)

    def _perturbation(self) -> np.ndarray:
        if self._shift is None:
            basic = self.tableau.basis
            self._shift = np.zeros(len(self.tableau.x))
            try:
                self._shift[basic] = splu(self._system[:, basic]).solve(self._push)
            except RuntimeError:
                raise SolverFailure("A pivot led to a singular basis.") from None
        return self._shift

    def _admit_free_variables(self) -> None:
        """At an extreme point they are all basic. One that nothing blocks spans a line, and stays at zero."""
        for j in np.flatnonzero(self.tableau.side == FREE).tolist():
            for move in ((j, 1), (j, -1)):
                if (basis := self.neighbour(move, self.direction(move))) is not None:
                    self.load(basis)
                    break

    def _expel_fixed_variables(self, weights: np.ndarray) -> None:
        """By dual pivots, which keep the basis optimal. One that cannot leave belongs to a redundant equation."""
        t = self.tableau
        for fixed in np.flatnonzero((t.side == BASIC) & (t.lower == t.upper)).tolist():
            picked = (t.basis == fixed).astype(float)
            row = abs(splu(self._system[:, t.basis]).solve(picked, trans="T") @ self._system)
            able = np.flatnonzero((abs(t.side) == 1) & (row > LEAST_PIVOT))
            if len(able):
                prices = abs(t.reduced[able] @ weights)
                able = able[prices / row[able] <= ((prices + LP_DUAL / 10) / row[able]).min()]
                self.load(self.exchanged(able[row[able].argmax()], fixed, False))
