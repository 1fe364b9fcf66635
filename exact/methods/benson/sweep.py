"""The whole front of two objectives, edge by edge: the parametric method of Gass and Saaty (1955).

The reduced costs show the weights at which the basis stops being optimal. There, a search among the tied points
reaches the far end of the next edge. The two halves of the front run on two cores.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from exact.jit.compile import kernel, lean_routine
from exact.lp.simplex.pricing import Pricing, freeze_ties, gain, optimise
from exact.lp.simplex.simplex_oracle import SLICE, SimplexOracle
from exact.lp.simplex.tableau import OPTIMAL, PAUSED, PIVOTS, UNBOUNDED, WORK, Tableau
from exact.run import Run
from exact.standard import StandardForm
from exact.tolerances import REDUCED_COST

BUFFER_VALUES = 500_000


class Sweep:
    """Collects vertices and the bounds ``(w, b)`` that prove the edges between them.

    A half that meets trouble just ends: whatever it leaves unproved is then found by LPs.
    """

    def __init__(self, form: StandardForm, run: Run) -> None:
        self.form, self.run = form, run
        self._halves: list[list[tuple[np.ndarray, np.ndarray]]] = [[], []]

    @property
    def X(self) -> np.ndarray:
        return np.vstack([np.empty((0, len(self.form.lower))), *(X for half in self._halves for X, _ in half)])

    @property
    def bounds(self) -> np.ndarray:
        return np.vstack([np.empty((0, len(self.form.C) + 1)), *(rows for half in self._halves for _, rows in half)])

    def run_from(self, centre: np.ndarray) -> None:
        """Sweep both ways from an efficient basis."""
        oracles = {objective: SimplexOracle(self.form, self.run) for objective in (0, 1)}
        for oracle in oracles.values():
            oracle.restart(centre)
        with ThreadPoolExecutor(2) as pool:
            while oracles := {objective: oracle for objective, oracle in oracles.items() if oracle.ready}:
                self.run.check()
                list(pool.map(self._advance, oracles, oracles.values()))
                for oracle in oracles.values():
                    oracle.settle_accounts()
                self.run.report(sum(len(X) for half in self._halves for X, _ in half))

    def _advance(self, objective: int, oracle: SimplexOracle) -> None:
        n = len(self.form.lower)
        X = np.empty((BUFFER_VALUES // n + 2, n))
        weights = np.empty((len(X), 2))
        count, oracle.ready = _follow_edges(oracle.tableau, oracle.pricing, objective, X, weights, SLICE)
        X, weights = np.clip(X[:count], self.form.lower, self.form.upper), weights[:count]
        self._halves[objective].append((X, np.c_[weights, (weights * (X @ self.form.C.T)).sum(axis=1)]))


@lean_routine
def _next_share(t: Tableau, objective: int) -> float:
    """The weight on ``objective`` at which the first variable that improves it becomes worth its cost; 1 if none."""
    reduced, side, share = t.reduced, t.side, 1.0
    for j in range(len(side)):
        benefit = gain(side[j], reduced[j, objective])
        if benefit > REDUCED_COST:
            cost = max(-np.sign(reduced[j, objective]) * reduced[j, 1 - objective], 0.0)
            share = min(share, cost / (cost + benefit))
    return share


@kernel
def _follow_edges(
    t: Tableau, pricing: Pricing, objective: int, X: np.ndarray, weights: np.ndarray, work_limit: int
) -> tuple[int, bool]:
    """Fill rows of ``X`` with points optimal under the rows of ``weights``. Returns their count and if more follow."""
    towards = np.zeros(2)
    towards[objective] = 1
    for count in range(len(X)):
        if t.tally[WORK] > work_limit:
            return count, True
        share, pivots = _next_share(t, objective), t.tally[PIVOTS]
        weights[count, objective], weights[count, 1 - objective] = share, 1 - share
        outcome = OPTIMAL
        for phase in range(2):
            among_ties = phase == 1
            if outcome == OPTIMAL:
                outcome = optimise(t, pricing, towards if among_ties else weights[count], 10 * work_limit, among_ties)
                if outcome != OPTIMAL and not (among_ties and outcome in (UNBOUNDED, PAUSED)):
                    return count, False
                freeze_ties(t, pricing, weights[count])
        for j in range(X.shape[1]):
            X[count, j] = t.x[j]
        if outcome != OPTIMAL or t.tally[PIVOTS] == pivots:
            return count + 1, False
    return len(X), True
